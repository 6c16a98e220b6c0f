"""Plots of the tests, the control chart and the M-estimates."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...inference import regions
from ...inference.chart import ChartResult
from ...inference.efficiency import efficiency_ratios
from ...inference.planning import Design, expected_time, null_region
from ...inference.results import SequentialResult
from ...inference.sampler import information_path
from ...inference.series import observations
from ...numerics.inputs import choice
from .style import as_text, axes_or_new, colour, finish, line_style


def _time_axis(dates: Any, positions: Any) -> tuple[Any, str]:
    if dates is None or not len(dates):
        return positions, "observation"
    return [date.to_timestamp() if hasattr(date, "to_timestamp") else date for date in dates], ""


def stopping(y: Any, result: SequentialResult, axes: Sequence[Axes] | None = None) -> Sequence[Axes]:
    """On two axes, the series that gave `result` and its information, with the point at which the test decided."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(2, sharex=True, layout="constrained")[1]
    given, information, n = observations(y), information_path(y, result), result.nobs
    time, label = _time_axis(given.dates, np.arange(len(given.values)))
    for ax, path in zip(axes, (given.values, information), strict=True):
        first = 0 if path is given.values else min(n, 2 * result.lags + 4)
        ax.plot(time[first : n + 1], path[first : n + 1], color=colour(0), label="used by the test")
        if n + 1 < len(path):
            ax.plot(time[n:], path[n:], color="0.7", linewidth=1, label="not needed")
        if result.decision != "continue":
            ax.axvline(time[n], color=colour(1), linewidth=1)
            ax.plot(time[n], path[n], "o", color=colour(1), label=f"{result.decision}, at N = {n:,}")
    axes[1].axhline(result.c, color="black", linestyle="--", linewidth=1, label=f"c = {result.c:g}")
    axes[1].set_ylim(0, 1.7 * max(result.c, information[n]))
    axes[0].set_title(result.name)
    finish(axes[0], "", as_text(result.series or "series"), legend=False)
    finish(axes[1], label, "observed information", legend=False).legend(frameon=False, loc="upper left", ncols=2)
    return axes


def control_chart(result: ChartResult, ax: Axes | None = None) -> Axes:
    """The weighted Dickey-Fuller statistic, its control limit, and any signal."""
    ax = axes_or_new(ax)
    time, label = _time_axis(result.dates, result.times)
    ax.plot(time, result.statistics, color=colour(0), label="statistic $D_t$")
    ax.step(time, result.limits, where="post", color="black", linestyle="--", linewidth=1, label="control limit")
    if result.signal is not None:
        ax.plot(time[-1], result.statistic, "o", color=colour(1), label=f"signal at t = {result.signal}")
    ax.set_title(as_text(result.title()))
    return finish(ax, label, "weighted Dickey-Fuller statistic")


def _across_beta(plan: Design, ax: Axes | None, f: Callable[[regions.Region, float], float], label: str) -> Axes:
    ax, deltas = axes_or_new(ax), plan.delta * np.linspace(0, 1.6, 17)
    for k, test in enumerate(regions.TESTS):
        region = null_region(test, plan.alternative, plan.alpha)
        ax.plot(1 + deltas * plan.se, [f(region, delta) for delta in deltas], label=test, **line_style(k))
    ax.axvline(plan.beta, color="0.7", linewidth=1, zorder=0)
    ax.set_ylim(bottom=0)
    ax.set_title(f"$c$ = {plan.c:.5g}, level {100 * plan.alpha:g}%")
    return finish(ax, r"$\beta$", label)


def power(plan: Design, ax: Axes | None = None) -> Axes:
    """The power of each test across beta, at the c of a `design`."""
    return _across_beta(plan, ax, lambda region, delta: region.probability(delta), "power")


def sample_size(plan: Design, ax: Axes | None = None) -> Axes:
    """The expected sample size of each test across beta, at the c of a `design`."""
    return _across_beta(plan, ax, lambda region, delta: expected_time(region, delta) / plan.se, "expected sample size")


def efficiency(
    ax: Axes | None = None,
    *,
    score: str = "least-squares",
    information: Sequence[float] = ((math.pi / 3) ** 2, 1.5, 2),
) -> Axes:
    """The mean squared error of a score over the optimal one's: Cox and Llatas's Figures 3 and 4."""
    which = ["least-squares", "maximum-likelihood"]
    ax, deltas = axes_or_new(ax), -20 * np.linspace(0, 1, 31) ** 1.5
    ratios = efficiency_ratios(deltas, np.array(information)[:, None])[which.index(choice("score", score, which))]
    for k, (info, ratio) in enumerate(zip(information, ratios, strict=True)):
        ax.plot(deltas, ratio, label=f"information {info:.3g}", **line_style(k))
    ax.locator_params(axis="x", nbins=5)
    ax.set_title(score.replace("-", " ").capitalize())
    return finish(ax, r"$\delta$", "mean squared error over the optimal")
