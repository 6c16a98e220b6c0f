"""Plots of the joint density of (Z, U)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...arguments import rounded_parameter
from ...hints import Array
from ...laws.joint import JointLaw
from ...process import Start
from .style import axes_or_new, colour, finish, law_label, line_style, sample_list, several

_Z_LABEL, _U_LABEL = (
    r"$z$, the limit of $\sqrt{c}\,(\hat\beta - 1)$",
    r"$t$, the limit of $\tau_c / \sqrt{c}$",
)


def density_grid(law: JointLaw, count: int = 120) -> tuple[Array, Array, Array]:
    """z, t and the density, on a grid that follows the edge of the support, where the density is steepest."""
    fixed, spread = not Start.of(law.x0).stationary, 4.5 * math.sqrt(law.v)
    first, last = law.stopping_time.interval(1 - 1e-5)
    t = first + (last - first) * np.linspace(0, 1, count)[:, None] ** 1.5
    low, high = np.full(t.shape, law.delta * law.v - spread), np.full(t.shape, law.delta * law.v + spread)
    if not Start.of(law.x0).stationary:
        mean, square = law.bessel_moment(1, 0), law.bessel_moment(2, 0)
        edge = -(float(law.x0) ** 2 + t) / 2
        low = np.maximum(low, edge)
        high = np.maximum(np.minimum(high, edge + (mean + 9 * math.sqrt(square - mean**2)) / 2), low + spread / 1000)
    z = low + (high - low) * np.linspace(0, 1, count) ** (1.5 if fixed else 1)
    t = np.broadcast_to(t, z.shape)
    return z, t, law.pdf(z, t)


def enclosing_heights(z: Array, t: Array, density: Array, probabilities: Sequence[float]) -> Array:
    """The heights of the contours that enclose these probabilities."""
    mass = (density * np.gradient(z, axis=1) * np.gradient(t, axis=0)).ravel()
    order = np.argsort(-density.ravel())
    return np.interp(probabilities, np.cumsum(mass[order]) / mass.sum(), density.ravel()[order])


def _label_places(lines: Any, share: float) -> list[tuple[float, float]]:
    """A place this share of the way up each contour, on the right, since on the left they crowd the edge."""
    places = []
    for k, path in enumerate(path for path in lines.get_paths() if len(path.vertices)):
        z, t = path.vertices.T
        off_level = np.abs(t - t.min() - (share - 0.02 * k) * np.ptp(t)) / np.ptp(t)
        best = np.argmax(np.where(off_level <= off_level.min() + 0.02, z, -np.inf))
        places.append((z[best], t[best]))
    return places


def _marginals(ax: Axes, laws: Sequence[JointLaw]) -> None:
    top, side = ax.inset_axes((0, 1.02, 1, 0.16), sharex=ax), ax.inset_axes((1.02, 0, 0.16, 1), sharey=ax)
    z, t = np.linspace(*ax.get_xlim(), 300), np.linspace(*ax.get_ylim(), 300)
    for k, law in enumerate(laws):
        top.plot(
            z,
            np.exp(-((z - law.delta * law.v) ** 2) / (2 * law.v)) / math.sqrt(2 * math.pi * law.v),
            **line_style(k),
        )
        side.plot(law.stopping_time.pdf(t), t, **line_style(k))
    top.set_ylim(bottom=0)
    side.set_xlim(left=0)
    for margin, kept in (top, "bottom"), (side, "left"):
        margin.tick_params(left=False, bottom=False, labelleft=False, labelbottom=False)
        for name, spine in margin.spines.items():
            spine.set_visible(name == kept)


def contours(
    laws: JointLaw | Sequence[JointLaw],
    ax: Axes | None = None,
    *,
    levels: Sequence[float] = (0.5, 0.8, 0.95),
    marginals: bool = True,
    samples: Any = None,
) -> Axes:
    """Contours of one joint density or of several, each labelled with the probability that it encloses.

    Parameters
    ----------
    laws
        A `JointLaw`, or a list of them. The region outside the support is shaded.
    ax
        Where to draw. By default on a new figure.
    levels
        The probabilities to enclose.
    marginals
        Whether to draw the densities of Z and U along the sides.
    samples
        An array of (z, u) pairs for each law.

    Examples
    --------
    >>> import besseldist as bd
    >>> ax = bd.plots.contours([bd.JointLaw(0), bd.JointLaw(-2)])
    """
    laws, ax = several(laws), axes_or_new(ax)
    levels = sorted({rounded_parameter("levels", p, at_least=0.01, at_most=0.999) for p in levels}, reverse=True)
    samples = sample_list(samples, 2)
    corners, drawn = [], []
    for k, law in enumerate(laws):
        z, t, density = density_grid(law)
        *heights, outermost = enclosing_heights(z, t, density, [*levels, max(0.99, levels[0])])
        corners += [(f(z[density >= outermost]), f(t[density >= outermost])) for f in (np.min, np.max)]
        if k < len(samples):
            ax.plot(
                *np.asarray(samples[k])[:2000].T,
                ".",
                color=colour(k),
                ms=2,
                alpha=0.35,
                mew=0,
                rasterized=True,
            )
        lines = ax.contour(
            z, t, density, heights, colors=colour(k), linestyles=line_style(k)["linestyle"], linewidths=1.3
        )
        drawn.append((lines, {height: f"{100 * p:g}%" for height, p in zip(heights, levels, strict=True)}))
        ax.plot([], [], label=law_label(law), **line_style(k))
    (left, bottom), (right, top) = np.min(corners, axis=0), np.max(corners, axis=0)
    ax.set(
        xlim=(left - 0.3 * (pad := (right - left) / 10), right + pad),
        ylim=(max(bottom - (top - bottom) / 4, 0), top),
    )
    # Each law is labelled toward the end of its contours that lies away from the others.
    ranks = np.argsort(np.argsort([law.typical_time() for law in laws]))
    for (lines, labels), share in zip(drawn, 0.32 + 0.36 * ranks / max(len(laws) - 1, 1), strict=True):
        for text in ax.clabel(lines, fmt=labels, fontsize=8, inline=False, manual=_label_places(lines, share)):
            text.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.3})

    t = np.array(ax.get_ylim())
    starts = sorted({float(law.x0) ** 2 for law in laws if not Start.of(law.x0).stationary})
    for x in (x for x in starts if -(x + t[0]) / 2 > ax.get_xlim()[0]):
        ax.plot(
            -(x + t) / 2,
            t,
            color="0.45",
            linewidth=0.8,
            label="edge of the support" if x == starts[0] else None,
        )
        if x == starts[-1] and not any(Start.of(law.x0).stationary for law in laws):
            ax.fill_betweenx(t, ax.get_xlim()[0], -(x + t) / 2, color="0.94", linewidth=0, zorder=0)
    if marginals:
        _marginals(ax, laws)
    finish(ax, _Z_LABEL, _U_LABEL, legend=False).legend(frameon=False, loc="upper right")
    return ax


def surface(law: JointLaw, ax: Any = None) -> Any:
    """The joint density as a surface, on three-dimensional axes.

    Parameters
    ----------
    law
        A `JointLaw`.
    ax
        Axes made with `projection="3d"`. By default new ones.

    Examples
    --------
    >>> import besseldist as bd
    >>> ax = bd.plots.surface(bd.JointLaw())
    """
    ax = axes_or_new(ax, projection="3d")
    if ax.name != "3d":
        raise ValueError("ax must be made with projection='3d'")
    z, t, density = density_grid(law)
    kept = t[:, 0] <= law.stopping_time.isf(0.002)
    ax.plot_surface(
        z[kept],
        t[kept],
        density[kept],
        cmap="viridis",
        rcount=90,
        ccount=90,
        linewidth=0,
        antialiased=False,
        rasterized=True,
    )
    if not Start.of(law.x0).stationary:
        along = t[kept, 0]
        edge = -(float(law.x0) ** 2 + along) / 2
        if (near := edge >= z[kept].min()).any():
            ax.computed_zorder = False
            ax.plot(edge[near], along[near], 0, color=colour(1), linewidth=2, zorder=3, label="edge of the support")
            ax.legend(frameon=False, loc="upper left")
    ax.set(xlabel="$z$", ylabel="$t$", zlabel="density", title=law_label(law))
    ax.zaxis.labelpad = 10
    ax.view_init(elev=32, azim=-112)  # from outside the support, so that its edge is in front
    ax.set_box_aspect(None, zoom=0.9)
    return ax
