"""What the plots share: colours, labels, new axes and saving."""

import io
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..output import write_whole

# Okabe and Ito's palette, which colour-blind readers can tell apart. The dashes serve print.
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
_DASHES = ["-", "--", "-.", ":"]
FORMATS = ("png", "pdf", "svg")


def line_style(k: int) -> dict[str, Any]:
    return {"color": _COLOURS[k % len(_COLOURS)], "linestyle": _DASHES[k % len(_DASHES)]}


def colour(k: int) -> str:
    return line_style(k)["color"]


def new_figure(width: float = 6.4, height: float = 4.4) -> Figure:
    """A figure that needs no window."""
    return Figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Axes | None, **options: Any) -> Any:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot(**options)


def finish(ax: Axes, xlabel: str, ylabel: str, legend: bool = True) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.spines[["top", "right"]].set_visible(False)
    if legend and ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
    return ax


def as_text(name: str) -> str:
    """A user's name for a series, so that Matplotlib does not read mathematics into it."""
    return name.replace("$", r"\$")


def law_label(law: Any) -> str:
    """The parameters that tell this law from others."""
    if not hasattr(law, "delta"):
        return rf"$\beta$ = {law.beta:g}, $c$ = {law.c:g}" if hasattr(law, "beta") else type(law).__name__
    label = rf"$\delta$ = {law.delta:.4g}"
    if law.x0:
        label += ", stationary start" if isinstance(law.x0, str) else f", $x_0$ = {law.x0:.4g}"
    label += f", $v$ = {law.v:g}" if getattr(law, "v", 1) != 1 else ""
    return f"{law.statistic}, {label}" if hasattr(law, "statistic") else label


def several(items: Any) -> list[Any]:
    return list(items) if isinstance(items, list | tuple) else [items]


def picture_format(path: Path) -> str:
    if (kind := path.suffix[1:].lower()) not in FORMATS:
        raise ValueError(f"a picture's name must end in .png, .pdf or .svg, not {path.name!r}")
    return kind


def render(figure: Any, kind: str) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format=kind, dpi=150)
    return data.getvalue()


def save(drawing: Any, path: str | Path) -> Path:
    """Write a figure, or the figure of some axes, as PNG, PDF or SVG: whole or not at all."""
    return write_whole(Path(path), render(drawing.figure, picture_format(Path(path))))
