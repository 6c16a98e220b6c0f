"""Random walks at a fixed sample size, beside those at fixed information: Chang and Park's Figures 1 to 3."""

from __future__ import annotations

import math
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from ...arguments import choice, whole
from ...laws.dickey_fuller import DickeyFuller
from ...seeds import Seed, entropy
from ...simulate.contours import SQUARES, cut_walks, t_ratios_of
from .style import axes_or_new, colour, finish, line_style

Fixed = Literal["size", "information"]


def _by_squares(fixed: str) -> bool:
    return choice("fixed", fixed, ("size", "information")) == "information"


def sample_paths(fixed: Fixed = "size", axes: Any = None, *, seed: Seed = 0) -> Any:
    """Ten of 10,000 random walks, from the most informative to the least: Chang and Park's Figures 1 and 2.

    Parameters
    ----------
    fixed
        "size" for 100 steps each, or "information" for a sum of squares of 2,300 each.
    axes
        Ten axes, for the percentiles 5, 15, ..., 95.
    seed
        Of the simulation.

    Examples
    --------
    >>> import besseldist as bd
    >>> bd.plots.sample_paths("information").shape
    (2, 5)
    """
    by_squares = _by_squares(fixed)
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(2, 5, sharex=True, sharey=True, figsize=(12, 4), layout="constrained")[1]
    if np.size(axes) != 10:
        raise ValueError(f"axes must be ten, not {np.size(axes)}")
    blocks = cut_walks(100, by_squares, 10_000, np.random.default_rng(entropy(seed, 2)))
    walks, last = map(np.concatenate, zip(*blocks, strict=True))
    squares = (walks[:, :-1] ** 2).sum(axis=1)
    for ax, k in zip(np.ravel(axes), np.argsort(last if by_squares else -squares)[500::1000], strict=True):
        ax.axhline(0, color="0.8", linewidth=0.8)
        ax.plot(walks[k, : last[k] + 1], color=colour(by_squares), linewidth=1)
        ax.set_title(f"$n$ = {last[k]}" if by_squares else rf"$\Sigma y^2$ = {squares[k]:,.0f}", fontsize=10)
        finish(ax, "step", "$y$").label_outer()
    return axes


def t_ratios(fixed: Fixed = "size", ax: Axes | None = None, *, size: int = 100_000, seed: Seed = 0) -> Axes:
    """Simulated densities of the t-ratio at n = 10, 25, 50 and 100, beside the normal: Chang and Park's Figure 3.

    Parameters
    ----------
    fixed
        "size" for n steps, or "information" for a sum of squares of 0.23 n^2.
    ax
        Where to draw.
    size, seed
        Of the simulation.

    Examples
    --------
    >>> import besseldist as bd
    >>> bd.plots.t_ratios("size", size=1000).get_title()
    'Equal sample size'
    """
    from scipy.ndimage import gaussian_filter1d

    by_squares, size, rng = _by_squares(fixed), whole("size", size, 100, 10**7), np.random.default_rng(entropy(seed, 2))
    ax, edges = axes_or_new(ax), np.linspace(-4, 4, 201)
    x, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    for k, n in enumerate((10, 25, 50, 100)):
        counts = sum(np.histogram(t_ratios_of(*block), edges)[0] for block in cut_walks(n, by_squares, size, rng))
        ax.plot(
            x,
            gaussian_filter1d(counts / size / width, size**-0.2 / width),
            label=f"$n$ = {n}",
            linewidth=1.2,
            **line_style(k),
        )
    ax.fill_between(x, np.exp(-x * x / 2) / math.sqrt(2 * math.pi), color="0.9", label="normal", zorder=0)
    if not by_squares:
        ax.plot(x, DickeyFuller().pdf(x), color="black", linewidth=0.7, label="Dickey-Fuller")
    ax.set(
        ylim=(0, 0.5),
        xlim=(-4, 4),
        title=f"Equal sum of squares, {SQUARES} $n^2$" if by_squares else "Equal sample size",
    )
    return finish(ax, "t-ratio", "density")
