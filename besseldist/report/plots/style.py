"""What the plots share: colours, labels, new axes and saving."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from ...hints import Array
from ...laws.kpss import KPSS
from ...process import Start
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
        if not isinstance(ax, Axes):
            raise TypeError(f"ax must be Matplotlib axes, not {type(ax).__name__}; the options after it go by keyword")
        return ax
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot(**options)


def two_axes(axes: Any, *layout: int, **options: Any) -> Sequence[Axes]:
    if axes is None:
        from matplotlib import pyplot

        return pyplot.subplots(*layout, layout="constrained", **options)[1]
    if not hasattr(axes, "__len__") or len(axes) != 2 or not all(isinstance(ax, Axes) for ax in axes):
        raise TypeError("axes must be two Matplotlib axes, such as those of pyplot.subplots(2)")
    return axes


def finish(ax: Axes, xlabel: str, ylabel: str, legend: bool = True) -> Axes:
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if isinstance(locator := ax.xaxis.get_major_locator(), AutoDateLocator):  # whole dates would overprint
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    ax.spines[["top", "right"]].set_visible(False)
    if legend and ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
    return ax


def as_text(name: str) -> str:
    """A user's name for a series, so that Matplotlib does not read mathematics into it."""
    return name.replace("$", r"\$")


def law_label(law: Any) -> str:
    """The parameters that tell this law from others."""
    trend = {"c": "a constant", "ct": "a line", "ctt": "a quadratic"}.get(getattr(law, "trend", ""))
    terms = (f", {trend}" + " by GLS" * getattr(law, "gls", False)) if trend else ""
    terms += f", $n$ = {law.nobs:,}" if getattr(law, "nobs", None) else ""
    if not hasattr(law, "delta"):
        name = "KPSS" if isinstance(law, KPSS) else type(law).__name__
        return rf"$\beta$ = {law.beta:g}, $c$ = {law.c:g}" if hasattr(law, "beta") else name + terms
    label = rf"$\delta$ = {float(law.delta):.4g}"
    if hasattr(law, "dim"):
        end = "" if law.y is None else f" to {float(law.y):.4g}"
        return f"dim {float(law.dim):.4g}, from {float(law.x):.4g}{end}, $t$ = {float(law.t):.4g}, {label}"
    if law.x0:
        label += ", stationary start" if Start.of(law.x0).stationary else f", $x_0$ = {float(law.x0):.4g}"
    label += f", $v$ = {float(law.v):g}" if getattr(law, "v", 1) != 1 else ""
    return (f"{law.statistic}, {label}" if hasattr(law, "statistic") else label) + terms


def several(laws: Any) -> list[Any]:
    """Laws with scalar parameters."""
    listed = list(laws) if isinstance(laws, list | tuple) else [laws]
    return [
        law._take(shape, k) if shape else law
        for law in listed
        for shape in [getattr(law, "_shape", ())]
        for k in range(math.prod(shape))
    ]


def sample_list(samples: Any, ndim: int) -> list[Array]:
    """One sample of this many dimensions, or several, by position whatever their index."""
    if samples is None:
        return []
    parts = samples if isinstance(samples, list | tuple) else np.asarray(samples, dtype=float)
    return [
        np.asarray(part, dtype=float)
        for part in (parts if len(parts) and np.ndim(parts[0]) == ndim else [parts])
        if len(part)
    ]


def picture_format(path: Path) -> str:
    if (kind := path.suffix[1:].lower()) not in FORMATS:
        raise ValueError(f"a picture's name must end in .png, .pdf or .svg, not {path.name!r}")
    return kind


def render(figure: Any, kind: str) -> bytes:
    data = io.BytesIO()
    figure.savefig(data, format=kind, dpi=150)
    return data.getvalue()


def save(drawing: Any, path: str | Path) -> Path:
    """Write a picture, whole or not at all.

    Parameters
    ----------
    drawing
        A figure, a subfigure, or one or several axes of a figure. The whole figure is written.
    path
        A name that ends in .png, .pdf or .svg.

    Examples
    --------
    >>> import besseldist as bd
    >>> bd.plots.save(bd.plots.density(bd.U1()), "u1.svg").name
    'u1.svg'
    """
    kind, figures = picture_format(Path(path)), set()
    for part in np.ravel(np.array(list(drawing.values()) if isinstance(drawing, dict) else drawing, dtype=object)):
        if getattr(part, "figure", None) is None:
            raise TypeError(f"drawing must be a Matplotlib figure or axes, not {type(part).__name__}")
        figures.add(part.figure.figure)  # a subfigure's own `figure` is the whole one
    if len(figures) != 1:
        raise ValueError(f"drawing must belong to one figure, not {len(figures)}")
    return write_whole(Path(path), render(figures.pop(), kind))
