"""Plots of a user's series, each with what a test made of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...display import shown
from ...inference.monitoring.chart import ChartResult
from ...inference.results import FixedSampleResult, SequentialResult
from ...inference.series import observations
from ...inference.stopping.planning import null_region
from ...inference.stopping.regions import TREND_OF
from ...inference.stopping.sequential import NAMES
from ...inference.stopping.stream import information_path
from ...laws.dickey_fuller import DickeyFuller
from ...laws.kpss import KPSS
from .style import as_text, axes_or_new, colour, finish, two_axes

_UNUSED = "0.7"
_SHOWN = 3  # times the used sample: more of the series goes into an inset
_EXACT_NODES = 20
_SPREADS = 6  # interquartile ranges of the replicates, beyond which they are left out of the picture


def _time_axis(dates: Any, positions: Any) -> tuple[Any, str]:
    """Dates of several levels have no place on an axis."""
    if dates is None or not len(dates) or isinstance(dates[0], tuple):
        return positions, "observation"
    if hasattr(dates, "to_timestamp"):
        return dates.to_timestamp(), ""
    return [date.to_timestamp() if hasattr(date, "to_timestamp") else date for date in dates], ""


def _require(result: Any, kind: type, source: str) -> None:
    if not isinstance(result, kind):
        raise TypeError(f"result must be a {kind.__name__}, from {source}, not {type(result).__name__}")


def _two_axes(axes: Sequence[Axes] | None, sharex: bool) -> Sequence[Axes]:
    return two_axes(axes, 2, sharex=sharex, figsize=(8, 6))


def _legend_below(ax: Axes, xlabel: str, ylabel: str) -> Axes:
    """Outside the axes, where no line can cross it."""
    from matplotlib.transforms import offset_copy

    below = offset_copy(ax.transAxes, ax.figure.figure, y=-32 if xlabel else -18, units="points")
    labels = finish(ax, xlabel, ylabel, legend=False).get_legend_handles_labels()[1]
    ax.legend(
        frameon=False,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=3 if len(labels) < 4 else 2,
    )
    return ax


def _overview(ax: Axes, values: Any, shown_count: int) -> None:
    """The whole series, in a strip above the part that is shown."""
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.5 * (high - low))
    strip = ax.inset_axes((0.02, 0.72, 0.96, 0.26), xticks=[], yticks=[], xmargin=0.005, facecolor="0.97", zorder=6)
    strip.plot(values, color=_UNUSED, linewidth=0.6)
    strip.plot(values[:shown_count], color=colour(0), linewidth=0.8)
    strip.axvspan(0, shown_count, color=colour(0), alpha=0.2, linewidth=0)
    strip.set_ylim(np.min(values), np.max(values) + 0.5 * np.ptp(values))
    strip.text(0.995, 0.93, f"all {len(values):,} values", ha="right", va="top", size=8, transform=strip.transAxes)


def _critical_values(result: SequentialResult, start: float) -> dict[str, float]:
    """An undecided test has none, so these are the ones that it would have with the present estimates."""
    test = next((test for test, name in NAMES.items() if name == result.name), "t")
    if result.decision != "continue" or test == "t" or not (result.remaining and result.variance):
        return result.critical_values
    x0 = abs(start) / (result.sigma or result.variance**0.5) / result.c**0.25 * (result.adjust == "none")
    return null_region(test, result.alternative, result.alpha, x0, TREND_OF[result.adjust]).critical_values()


def _bounds_on_n(result: SequentialResult, start: float) -> dict[str, int]:
    """The N at which u would reach each of its critical values."""
    bounds = _critical_values(result, start)
    rows = result.nobs - (0 if result.automatic_lags else result.lags)
    words = {"u_upper": "stationary if c is not reached by", "u_lower": "explosive if c is reached before"}
    return {
        text: result.nobs - rows + int(rows * bounds[name] / result.statistics["u"]) + 1
        for name, text in words.items()
        if name in bounds
    }


def stopping(y: Any, result: SequentialResult, axes: Sequence[Axes] | None = None) -> Sequence[Axes]:
    """On two axes, the series that gave `result` and its information, with the point at which the test decided.

    A test on the stopping time shows its bounds on N. Of a long series, the used part is shown large.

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
    _require(result, SequentialResult, "a sequential test")
    axes, given, n = _two_axes(axes, True), observations(y), result.nobs
    bounds = _bounds_on_n(result, given.values[0])
    count = max(_SHOWN * n, *(int(1.15 * bound) + 2 for bound in bounds.values()), 0)
    count = count if len(given.values) > 2 * count else len(given.values)
    values, information = given.values[:count], information_path(given.values[:count], result)
    time, label = _time_axis(None if given.dates is None else given.dates[:count], np.arange(count))
    for ax, path in zip(axes, (values, information), strict=True):
        first = 0 if path is values else min(n, 2 * result.lags + 4)
        ax.plot(time[first : n + 1], path[first : n + 1], color=colour(0), label="used by the test")
        if n + 1 < len(path):
            ax.plot(time[n:], path[n:], color=_UNUSED, linewidth=1, label="not needed")
        if result.decision != "continue":
            ax.axvline(time[n], color=colour(1), linewidth=1)
            ax.plot(time[n], path[n], "o", color=colour(1), label=f"{result.decision}, at N = {n:,}")
    axes[1].axhline(result.c, color="black", linestyle="--", linewidth=1, label=f"c = {result.c:g}")
    for k, (words, bound) in enumerate(bounds.items(), 2):
        if bound < count:
            axes[1].axvline(time[bound], color=colour(k), linestyle="-.", label=f"{words} N = {bound:,}")
        else:
            axes[1].plot([], [], "-.", color=colour(k), label=f"{words} N = {bound:,}, past the end")
    axes[1].set_ylim(0, 1.5 * max(result.c, information[n]))
    if result.decision == "continue":
        axes[1].plot(time[n], information[n], "o", color=colour(1), fillstyle="none", label="undecided: the data ended")
    if count < len(given.values):
        _overview(axes[0], given.values, count)
    axes[0].set_title(result.name + ": undecided" * (result.decision == "continue"))
    finish(axes[0], "", as_text(result.series or "series"), legend=False)
    _legend_below(axes[1], label, "observed information")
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
    _require(result, ChartResult, "a control chart")
    ax = _chart(result, axes_or_new(ax))
    if len(result.times) == 1:  # one point gives the axis no scale
        (place,) = np.asarray(ax.lines[0].get_xydata())[:, 0]
        ax.set_xticks([place], [shown(result.times[0] if result.date is None else result.date)])
        ax.set_xlim(place - 1, place + 1)
    ax.set_title(as_text(result.title()))
    return ax


def _chart(result: ChartResult, ax: Axes) -> Axes:
    time, label = _time_axis(result.dates, result.times)
    alone = len(time) == 1  # one point makes no line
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
        ax.margins(y=0.5)
    if result.signal is not None:
        ax.plot(time[-1], result.statistic, "o", color=colour(1), label=f"signal at t = {result.signal}")
    return _legend_below(ax, label, "weighted statistic")


def monitoring(y: Any, result: ChartResult, axes: Sequence[Axes] | None = None) -> Sequence[Axes]:
    """On two axes, the series that gave `result` as far as the horizon, and its control chart.

    Parameters
    ----------
    y, result
        A series, and a `ControlChart`'s result on it.
    axes
        Two axes. By default new ones.

    Examples
    --------
    >>> import besseldist as bd
    >>> y = bd.read_series(bd.example_path())
    >>> axes = bd.plots.monitoring(y, bd.ControlChart(150, 30, 30, seed=0, lags=1, replicates=1000).run(y))
    """
    _require(result, ChartResult, "a control chart")
    axes, given, n = _two_axes(axes, True), observations(y), result.nobs
    values = given.values[: result.horizon + 1]
    time, _ = _time_axis(given.dates[: len(values)] if result.dates else None, np.arange(len(values)))
    _chart(result, axes[1])
    axes[0].plot(time[: n + 1], values[: n + 1], color=colour(0))
    axes[0].plot(time[n:], values[n:], color=_UNUSED, linewidth=1)
    if result.signal is not None:
        axes[0].plot(time[n], values[n], "o", color=colour(1))
    axes[0].set_title(as_text(result.title()))
    finish(axes[0], "", as_text(result.series or "series"), legend=False)
    return axes


def _null_density(result: FixedSampleResult, ax: Axes) -> None:
    if result.replicates is not None:
        drawn = result.replicates[np.isfinite(result.replicates)]
        first, low, high, last = np.quantile(drawn, [0, 0.25, 0.75, 1])
        ends = max(first, low - _SPREADS * (high - low)), min(last, high + _SPREADS * (high - low))
        counts, edges = np.histogram(drawn, 50, ends)
        heights = counts / np.diff(edges) / len(drawn)
        ax.stairs(heights, edges, fill=True, color=colour(0), alpha=0.35, label=f"{len(drawn):,} replicates")
        return
    law: Any = (
        KPSS(result.trend)  # type: ignore[arg-type]
        if result.alternative == "unit root"
        else DickeyFuller(
            "coefficient" if "coefficient" in result.name else "t",
            trend=result.trend,
            gls="GLS" in result.name,
            nobs=result.nobs if result.method == "exact" else None,
        )
    )
    first, last = law.interval(0.999)
    x = np.linspace(first, last, 300)
    if result.method == "exact":  # each point is dear, and the logit of the cdf is smooth
        from scipy.interpolate import CubicSpline

        nodes = np.linspace(first, last, _EXACT_NODES)
        logits = CubicSpline(nodes, np.log((p := law.cdf(nodes)) / (1 - p)))
        density = logits(x, 1) / (2 + 2 * np.cosh(logits(x)))
    else:
        density = law.pdf(x)
    ax.plot(x, density, color=colour(0), label=f"the {result.method} law")


def verdict(y: Any, result: FixedSampleResult, axes: Sequence[Axes] | None = None) -> Sequence[Axes]:
    """On two axes, the series that gave `result`, and its statistic on the law that it has under the null.

    Parameters
    ----------
    y, result
        A series, and the result of a test on the whole of it.
    axes
        Two axes. By default new ones.

    Examples
    --------
    >>> import besseldist as bd
    >>> y = bd.read_series(bd.example_path())
    >>> axes = bd.plots.verdict(y, bd.dickey_fuller_test(y))
    """
    _require(result, FixedSampleResult, "dickey_fuller_test, phillips_perron_test or kpss_test")
    (above, below), given = (axes := _two_axes(axes, False)), observations(y)
    time, label = _time_axis(given.dates, np.arange(len(given.values)))
    above.plot(time, given.values, color=colour(0))
    above.set_title(f"{result.name}: {result.decision}")
    finish(above, label, as_text(result.series or "series"), legend=False)
    _null_density(result, below)
    level = f"{100 * result.alpha:g}%"
    bounds = [x for name, x in result.critical_values.items() if name.split()[0] == level and np.isfinite(x)]
    for k, bound in enumerate(bounds):
        below.axvline(bound, color="black", linestyle="--", linewidth=1, label=None if k else f"{level} critical value")
    low, high = below.get_xlim()
    at = min(max(result.statistic, 2 * low - high), 2 * high - low)  # a remote one would flatten the law
    words = f"statistic {result.statistic:.4g}{', off the scale' * (at != result.statistic)}, p = {result.pvalue:.2g}"
    below.axvline(at, color=colour(1), label=words)
    below.set_ylim(bottom=0)
    _legend_below(below, "statistic", "density under the null")
    return axes
