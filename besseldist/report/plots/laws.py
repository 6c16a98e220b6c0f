"""Plots of one-dimensional laws, and of the models of the stopping time against each other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from ... import simulate
from ...arguments import choice
from ...hints import Array, Scalar
from ...laws.comparison import Comparison
from ...laws.stopping_time import StoppingTime
from ...laws.u1 import U1
from ...process import Start
from .style import axes_or_new, colour, finish, law_label, line_style, sample_list, several

_QUANTITIES = {"mean": r"E $\tau$", "se": r"SE $\tau$", "cov": r"Cov($\hat\beta$, $\tau$)"}


def _grid(law: Any, low: float, high: float) -> Array:
    """Points over the common range, with more of them where this law has its mass."""
    count = 30 if hasattr(law, "pmf") else 300
    first, last = law.interval(0.998)
    points = np.union1d(np.linspace(low, high, count), np.linspace(first, last, count))
    return np.unique(np.round(points)) if hasattr(law, "pmf") else points


def _curves(laws: Any, ax: Axes | None, samples: Any, cumulative: bool) -> Axes:
    laws, ax = several(laws), axes_or_new(ax)
    ends = np.array([law.interval(0.998) for law in laws])
    low, high = ends[:, 0].min(), ends[:, 1].max()
    low = 0.0 if 0 <= low < high / 4 else low
    samples = sample_list(samples, 1)
    for k, law in enumerate(laws):
        x, whole = _grid(law, low, high), hasattr(law, "pmf")
        if k < len(samples):
            edges = np.linspace(ends[k, 0], ends[k, 1], 50)
            edges = np.arange(ends[k, 0] - 0.5, ends[k, 1] + 1, math.ceil(edges[1] - edges[0]) or 1) if whole else edges
            shares = np.histogram(samples[k], np.r_[-np.inf, edges])[0] / len(samples[k])
            label = "simulated" if k == 0 else None
            if cumulative:
                ax.plot(
                    edges[::2],
                    np.cumsum(shares)[::2],
                    "o",
                    color=colour(k),
                    fillstyle="none",
                    ms=4,
                    label=label,
                )
            else:
                ax.stairs(shares[1:] / np.diff(edges), edges, fill=True, color=colour(k), alpha=0.2, label=label)
        y = law.cdf(x) if cumulative else law.pmf(x) if whole else getattr(law, "_drawn_density", law.pdf)(x)
        ax.plot(
            x,
            y,
            label=law_label(law),
            drawstyle="steps-post" if whole and cumulative else "default",
            **line_style(k),
        )
    ax.set_ylim(bottom=0)
    ax.margins(x=0)
    return finish(
        ax, "$t$" if isinstance(laws[0], U1) else "$x$", "cumulative probability" if cumulative else "density"
    )


def density(laws: Any, ax: Axes | None = None, *, samples: Any = None) -> Axes:
    """The density of one law or of several, over a histogram of each one's sample if `samples` are given.

    Parameters
    ----------
    laws
        A law, or a list of laws. One with an array of parameters stands for its members.
    ax
        Where to draw. By default on a new figure.
    samples
        A sample for each law.

    Examples
    --------
    >>> import besseldist as bd
    >>> ax = bd.plots.density(bd.U1([0, -2]))
    """
    return _curves(laws, ax, samples, cumulative=False)


def cdf(laws: Any, ax: Axes | None = None, *, samples: Any = None) -> Axes:
    """The distribution function of one law or of several, with that of each one's sample.

    Parameters
    ----------
    laws
        A law, or a list of laws. One with an array of parameters stands for its members.
    ax
        Where to draw. By default on a new figure.
    samples
        A sample for each law.

    Examples
    --------
    >>> import besseldist as bd
    >>> ax = bd.plots.cdf(bd.U1([0, -2]))
    """
    return _curves(laws, ax, samples, cumulative=True)


def exact_cdfs(
    beta: Scalar,
    c: Scalar,
    x0: Scalar = 0,
    ax: Axes | None = None,
    *,
    sigma: Scalar = 1,
    size: int = 10_000,
    seed: Any = 0,
) -> Axes:
    """The limit, exact and simulated cdfs of tau / sqrt(c): Jin and Nagai's Figures 3 to 6.

    Parameters
    ----------
    beta, c, x0, sigma
        As for `StoppingTime`.
    ax
        Where to draw. By default on a new figure.
    size, seed
        Of the simulation. A size of 0 leaves it out.

    Examples
    --------
    >>> import besseldist as bd
    >>> ax = bd.plots.exact_cdfs(0.95, 600)
    """
    exact, limit, ax = StoppingTime(beta, c, x0, sigma), U1.from_ar1(beta, c, x0, sigma), axes_or_new(ax)
    root = math.sqrt(exact.c)
    ends = np.r_[exact.interval(0.998), np.multiply(limit.interval(0.998), root)]
    n = np.unique(np.round(np.linspace(max(ends.min() - 1, 0), ends.max() + 1, 400)))
    t = np.linspace(n[0], n[-1], 400) / root
    ax.plot(t, limit.cdf(t), label="limit", **line_style(0))
    ax.step(n / root, exact.cdf(n), where="post", label="exact", color=colour(1), linewidth=1)
    if size:
        tau, marks = np.sort(simulate.ar1(beta, c, x0, sigma, size, seed).tau), n[:: max(1, len(n) // 25)]
        shares = np.searchsorted(tau, marks, side="right") / size
        ax.plot(marks / root, shares, "o", color="black", fillstyle="none", ms=4, label="simulated")
    start = "stationary start" if Start.of(exact.x0).stationary else f"$x_0$ = {exact.x0:.4g}"
    ax.set_title(f"{law_label(exact)}, {start}")
    return finish(ax, r"$\tau_c / \sqrt{c}$", "cumulative probability")


def models(
    comparisons: Sequence[Comparison], ax: Axes | None = None, *, quantity: Literal["mean", "se", "cov"] = "mean"
) -> Axes:
    """The "mean", "se" or "cov" of each model across beta: Jin and Nagai's Figures 7 to 9.

    Parameters
    ----------
    comparisons
        Results of `compare_models`.
    ax
        Where to draw. By default on a new figure.
    quantity
        "mean", "se" or "cov".

    Examples
    --------
    >>> import besseldist as bd
    >>> ax = bd.plots.models([bd.compare_models(beta, 400, size=500) for beta in (0.8, 0.9)])
    """
    choice("quantity", quantity, _QUANTITIES)
    ax, ordered = axes_or_new(ax), sorted(comparisons, key=lambda comparison: comparison.beta)
    for k, name in enumerate(["stationary", "local-to-unity", "exact", "simulated"]):
        points = [(c.beta, getattr(c.models().get(name), quantity, None)) for c in ordered]
        if points := [point for point in points if point[1] is not None]:
            marks = {"marker": "o", "color": "black", "fillstyle": "none", "ms": 4, "linestyle": ""}
            ax.plot(*zip(*points, strict=True), label=name, **(marks if name == "simulated" else line_style(k)))
    return finish(ax, r"$\beta$", _QUANTITIES[quantity])
