"""Plots of the tests, the control chart and the M-estimates."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from ...arguments import choice
from ...display import shown
from ...hints import Array
from ...inference.estimation.efficiency import efficiency_ratios
from ...inference.monitoring.chart import ChartResult
from ...inference.results import SequentialResult
from ...inference.series import observations
from ...inference.stopping import regions
from ...inference.stopping.planning import Design, Experiment
from ...inference.stopping.stream import information_path
from ...process import Start
from .style import as_text, axes_or_new, colour, finish, line_style


def _time_axis(dates: Any, positions: Any) -> tuple[Any, str]:
    if dates is None or not len(dates):
        return positions, "observation"
    return [date.to_timestamp() if hasattr(date, "to_timestamp") else date for date in dates], ""


def stopping(y: Any, result: SequentialResult, axes: Sequence[Axes] | None = None) -> Sequence[Axes]:
    """On two axes, the series that gave `result` and its information, with the point at which the test decided.

    Parameters
    ----------
    y, result
        A series, and a sequential test's result on it.
    axes
        Two axes. By default new ones.

    Examples
    --------
    >>> import besseldist as bd
    >>> y = bd.read_series(bd.example_path())
    >>> axes = bd.plots.stopping(y, bd.sequential_test(y, 500, adjust="mean", lags="auto"))
    """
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
    if result.decision == "continue":
        axes[1].plot(time[n], information[n], "o", color=colour(1), fillstyle="none", label="undecided: the data ended")
    axes[0].set_title(result.name + ": undecided" * (result.decision == "continue"))
    finish(axes[0], "", as_text(result.series or "series"), legend=False)
    finish(axes[1], label, "observed information", legend=False).legend(frameon=False, loc="upper left", ncols=2)
    return axes


def control_chart(result: ChartResult, ax: Axes | None = None) -> Axes:
    """The weighted Dickey-Fuller statistic, its control limit, and any signal.

    Parameters
    ----------
    result
        Of a `ControlChart`.
    ax
        Where to draw. By default on a new figure.

    Examples
    --------
    >>> import besseldist as bd
    >>> y = bd.read_series(bd.example_path())
    >>> ax = bd.plots.control_chart(bd.ControlChart(150, 30, 30, seed=0, lags=1, replicates=1000).run(y))
    """
    ax = axes_or_new(ax)
    time, label = _time_axis(result.dates, result.times)
    alone = len(time) == 1  # one point makes no line, and gives the axis no scale
    ax.plot(time, result.statistics, "o" if alone else "-", color=colour(0), ms=10, label="statistic $D_t$")
    ax.step(
        time,
        result.limits,
        "_" if alone else "--",
        where="post",
        color="black",
        ms=22,
        linewidth=1,
        label="control limit",
    )
    if alone:
        (place,) = np.asarray(ax.lines[-1].get_xydata())[:, 0]
        ax.set_xticks([place], [shown(result.times[0] if result.date is None else result.date)])
        ax.set_xlim(place - 1, place + 1)
        ax.margins(y=0.5)
    if result.signal is not None:
        ax.plot(time[-1], result.statistic, "o", color=colour(1), label=f"signal at t = {result.signal}")
    ax.set_title(as_text(result.title()))
    return finish(ax, label, "weighted Dickey-Fuller statistic")


def _curve(experiment: Experiment, root: float, betas: Array, power: bool) -> list[float]:
    if experiment.has_law:
        return [experiment.power(root, beta) if power else experiment.sample_size(root, beta).mean for beta in betas]
    return [experiment.rehearsal(beta).outcomes(root)[0 if power else 1].mean() for beta in betas]


def _across_beta(plan: Design, ax: Axes | None, power: bool) -> Axes:
    ax, start = axes_or_new(ax), Start.of(plan.x0)
    for k, test in enumerate(regions.TESTS):
        experiment = Experiment(plan.beta, plan.alpha, test, plan.alternative, plan.adjust, start)
        if test == plan.test or (experiment.has_law and (test != "joint" or experiment.trend == "n")):
            betas = 1 + (plan.beta - 1) * np.linspace(0, 1.6, 17 if experiment.has_law else 9)
            betas = betas[betas > -1]
            ax.plot(betas, _curve(experiment, 1 / plan.se, betas, power), label=test, **line_style(k))
    ax.axvline(plan.beta, color="0.7", linewidth=1, zorder=0)
    ax.set_ylim(bottom=0)
    ax.set_title(f"$c$ = {plan.c:.5g}, level {100 * plan.alpha:g}%")
    return finish(ax, r"$\beta$", "power" if power else "expected sample size")


def power(plan: Design, ax: Axes | None = None) -> Axes:
    """The power of each test across beta, at the c of a `design`.

    Parameters
    ----------
    plan
        A `Design`, whose adjustment and start are kept.
    ax
        Where to draw. By default on a new figure.

    Examples
    --------
    >>> import besseldist as bd
    >>> ax = bd.plots.power(bd.design(0.95))
    """
    return _across_beta(plan, ax, power=True)


def sample_size(plan: Design, ax: Axes | None = None) -> Axes:
    """The expected sample size of each test across beta, at the c of a `design`.

    Parameters
    ----------
    plan
        A `Design`, whose adjustment and start are kept.
    ax
        Where to draw. By default on a new figure.

    Examples
    --------
    >>> import besseldist as bd
    >>> ax = bd.plots.sample_size(bd.design(0.95))
    """
    return _across_beta(plan, ax, power=False)


def efficiency(
    ax: Axes | None = None,
    *,
    score: Literal["least-squares", "maximum-likelihood"] = "least-squares",
    information: Sequence[float] = ((math.pi / 3) ** 2, 1.5, 2),
) -> Axes:
    """The mean squared error of a score over the optimal one's: Cox and Llatas's Figures 3 and 4.

    Parameters
    ----------
    ax
        Where to draw. By default on a new figure.
    score
        "least-squares" or "maximum-likelihood".
    information
        The Fisher information of errors with unit variance, for each curve.

    Examples
    --------
    >>> import besseldist as bd
    >>> ax = bd.plots.efficiency(information=[2])
    """
    which = ["least-squares", "maximum-likelihood"]
    ax, deltas = axes_or_new(ax), -20 * np.linspace(0, 1, 31) ** 1.5
    ratios = efficiency_ratios(deltas, np.array(information)[:, None])[which.index(choice("score", score, which))]
    for k, (info, ratio) in enumerate(zip(information, ratios, strict=True)):
        ax.plot(deltas, ratio, label=f"information {info:.3g}", **line_style(k))
    ax.locator_params(axis="x", nbins=5)
    ax.set_title(score.replace("-", " ").capitalize())
    return finish(ax, r"$\delta$", "mean squared error over the optimal")
