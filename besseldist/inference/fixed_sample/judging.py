"""The three ways to judge a unit-root statistic: by its limit law, by its exact law, or by a bootstrap."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...arguments import choice
from ...hints import Array, Statistic, Trend
from ...laws.dickey_fuller import DickeyFuller
from ...notices import option
from ...numerics.engine.dispatch import compiled
from .bootstrap import MAX_REPLICATES
from .samples import LEVELS, limit_remarks

LONG = 200
"""The fewest values that the default judges by the limit law."""
_METHODS = ("auto", "limit", "exact", "bootstrap")
_REMOTE = {"t": 40.0, "coefficient": 4000.0}  # beyond these each tail of the limit law is below LEAST_PVALUE
_EXACT_REACH = 3000.0  # of the t-ratio. Beyond it an exact tail takes many seconds, and is below 1e-13
_NEAR_ZERO = 2.5  # steps' standard deviations, within which a start moves the exact law's size by under a point
_TIE = 1e-9  # a replicate that repeats the sample has the same statistic to this, but for rounding


class Judgement(NamedTuple):
    """`notices` call for an action, and `remarks` only qualify the result."""

    pvalue: float
    critical_values: dict[str, float]
    notices: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    replicates: Array | None = None


class Null(NamedTuple):
    """Which statistic is judged, against which alternative and at what level."""

    statistic: Statistic
    trend: Trend
    gls: bool
    alternative: str
    alpha: float

    @property
    def sides(self) -> dict[str, bool]:
        """The suffix of each side's critical values, and whether it is the upper side."""
        return {"stationary": {"": False}, "explosive": {"": True}}.get(
            self.alternative, {" lower": False, " upper": True}
        )

    @property
    def levels(self) -> dict[str, float]:
        """By name, the level of each one-sided critical value."""
        return {f"{100 * level:g}%": level / len(self.sides) for level in sorted({*LEVELS, self.alpha})}


def check_method(method: str, has_lags: bool) -> None:
    if choice("method", method, _METHODS) == "exact" and has_lags:
        raise ValueError(
            f"the exact law is for a test with no lags: give {option('lags', 0)}, or {option('method', 'bootstrap')}"
        )


def _starts_near_zero(y: Array) -> bool:
    return bool(abs(y[0]) <= _NEAR_ZERO * np.sqrt(np.mean(np.diff(y) ** 2)))


def chosen_method(method: str, y: Array, trend: Trend, has_lags: bool, long: int = LONG) -> Any:
    """With no constant, the exact law is that of a start at 0. Uncompiled, it would take a quarter of an hour."""
    if method != "auto":
        return method
    if len(y) >= long:
        return "limit"
    return "exact" if compiled and not has_lags and (trend != "n" or _starts_near_zero(y)) else "bootstrap"


@cache
def limit_law(statistic: Statistic, trend: Trend, gls: bool) -> DickeyFuller[float, Any]:
    return DickeyFuller(statistic, trend=trend, gls=gls)


@lru_cache(maxsize=256)
def _law(null: Null, nobs: int | None) -> DickeyFuller[float, Any]:
    if nobs is None:
        return limit_law(null.statistic, null.trend, null.gls)
    return DickeyFuller(null.statistic, trend=null.trend, gls=null.gls, nobs=nobs)


@lru_cache(maxsize=1024)
def _critical_values(null: Null, nobs: int | None) -> dict[str, float]:
    law, levels = _law(null, nobs), np.array(list(null.levels.values()))
    return {
        name + side: float(bound)
        for side, upper in null.sides.items()
        for name, bound in zip(null.levels, law.isf(levels) if upper else law.ppf(levels), strict=True)
    }


def _by_limit(value: float, null: Null, rows: int) -> Judgement:
    law, point = _law(null, None), value if abs(value) < _REMOTE[null.statistic] else math.copysign(math.inf, value)
    tail = min(law._recurring_tail(point, upper) for upper in null.sides.values())
    return Judgement(len(null.sides) * tail, dict(_critical_values(null, None)), (), limit_remarks(rows))


def _by_exact_law(value: float, null: Null, y: Array) -> Judgement:
    law = _law(null, len(y) - 1)
    point = min(max(value, -_EXACT_REACH), _EXACT_REACH) if null.statistic == "t" else value
    if len(null.sides) == 2:  # the lower tail is near 1 only if the statistic is positive
        tail = law.sf(point) if point > 0 else law.cdf(point)
        tail = min(tail, 1 - tail)
    else:
        tail = law.sf(point) if null.sides[""] else law.cdf(point)
    notices: tuple[str, ...] = ()
    if null.trend == "n" and not _starts_near_zero(y):
        notices = (
            f"The exact law is for a series from 0, and this starts far off. Use {option('method', 'bootstrap')}.",
        )
    remarks = ("The statistic is so remote that the p-value is an upper bound.",) * bool(point != value and tail < 0.5)
    return Judgement(len(null.sides) * float(tail), dict(_critical_values(null, len(y) - 1)), notices, remarks)


def _by_replicates(value: float, null: Null, replicates: Array) -> Judgement:
    """The sample counts as one more replicate. So does, on each side, any whose statistic is undefined."""
    tails, bounds, total = [], {}, len(replicates) + 1
    for side, upper in null.sides.items():
        sign = -1.0 if upper else 1.0
        ordered = np.sort(np.where(np.isnan(replicates), -np.inf, sign * replicates))
        tails.append(1 + int(ordered.searchsorted(sign * value + _TIE * max(abs(value), 1), "right")))
        for name, level in null.levels.items():
            most = math.ceil(level * total - 1e-9) - 2  # replicates as extreme as a sample that rejects
            bounds[name + side] = sign * (float(ordered[most]) if most >= 0 else -math.inf)
    least, notices = len(null.sides) / total, []
    if least >= null.alpha:
        enough = min(round(10 / null.alpha), MAX_REPLICATES) - 1
        more = f"{option('replicates', enough)}, or " * (enough >= total)
        notices.append(
            f"With {total - 1:,} replicates no p-value is below {least:.3g}, so the test cannot reject at this "
            f"significance level. Use {more}{option('method', 'limit')}."
        )
    return Judgement(min(len(null.sides) * min(tails) / total, 1.0), bounds, tuple(notices), (), replicates)


def judged(method: str, value: float, null: Null, y: Array, rows: int, draw: Callable[[], Array]) -> Judgement:
    """By a `chosen_method`. Only the bootstrap calls `draw`, for its replicates of the statistic."""
    if method == "bootstrap":
        return _by_replicates(value, null, draw())
    if method == "exact":
        return _by_exact_law(value, null, y)
    return _by_limit(value, null, rows)
