"""Notices that a series visibly breaks a test's assumptions, each with its remedy. `symptoms` finds them."""

import math
import shlex
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import errstate

from ..hints import Array, Trend
from ..notices import either, option
from . import symptoms
from .autoregression import detrended
from .cleaning import seasonal_pattern
from .series import Observations, unit_of

_LEAST_VALUES = 15
_MOST_VALUES = 5000  # more would find departures too small to matter
_DRIFT_SCORE = 2.8
_STOPPED_DRIFT_SCORE = 4.0  # a walk that reaches c early has drifted by chance
_LEAST_REVERSAL = 0.15  # the size of the changes' autocorrelation, below which there is no strong moving average
# Twice the log-likelihood by which AR(1) noise about a line or a step must beat the best walk, to be believed.
_MARGIN_FOR_LINE, _MARGIN_FOR_STEP = 4.0, 9.0


def by_another(command: str, function: str, **options: str) -> str:
    """The advice to run another procedure with these options."""
    named = [option(name, value) for name, value in options.items()]
    in_python = f"{function} with {' and '.join(named)}" if named else function
    return either("'" + " ".join(["besseldist", command, *named]) + "'", in_python)


def by_bootstrap() -> str:
    return by_another("test", "dickey_fuller_test", method="bootstrap")


def by_maic() -> str:
    return by_another("test", "dickey_fuller_test", criterion="maic", method="bootstrap")


class Remedies(NamedTuple):
    """What to name for each trouble, or None if the procedure is not open to it.

    Outliers and seasons trouble every procedure, and are mended in the series. So is a jump in the mean, unless the
    procedure `allows_jumps`.
    """

    lags: str | None = None
    trend: str | None = None
    mean: str | None = None
    variance: str | None = None
    moving_average: str | None = None
    allows_jumps: bool = False

    @classmethod
    def of_regression(cls, trend: Trend, has_enough_lags: bool, method: str) -> "Remedies":
        """For a procedure on a whole sample."""
        bootstrap = option("method", "bootstrap")
        return cls(
            lags=None if has_enough_lags else option("lags", "auto") + f" with {bootstrap}" * (method == "exact"),
            trend=option("trend", "ct") if trend in ("n", "c") else None,
            mean=option("trend", "c") if trend == "n" else None,
            variance=None if method == "bootstrap" else bootstrap,
        )


def _break_notice(given: Observations, at: int, how: str) -> str:
    y = "y.sort_index()" if given.was_sorted else "y"
    if 2 * at < len(given.values):
        part = either(f"--from {shlex.quote(given.label(at))}", f"{y}[{given.first + at}:]")
    else:
        part = either(f"--to {shlex.quote(given.label(at - 1))}", f"{y}[:{given.first + at}]")
    return (
        f"The mean {how} at {given.place(at)}. A break can be mistaken for a unit root, or for a return to a mean. "
        f"Use the longer part alone: {part}."
    )


def _jump_notice(given: Observations, jump: symptoms.Jump) -> str:
    if not jump.is_outlier:
        return _break_notice(given, jump.at, f"jumps by {jump.size:.3g} standard deviations")
    remedy = either(f"--outlier {shlex.quote(given.label(jump.at))}", f"remove_outlier(y, {given.first + jump.at})")
    return (
        f"The value at {given.place(jump.at)} is an outlier of {jump.size:.3g} standard deviations, and the way back "
        f"from it can be mistaken for stationarity. Use {remedy}."
    )


def _explanation(y: Array, fit: symptoms.Fit, terms: int) -> symptoms.Shape | float | None:
    """A line or a step that the series returns to, or its differences' MA coefficient, whichever is more likely."""
    shape = symptoms.shape(y, terms)
    if not fit.memory < -max(_LEAST_REVERSAL, 2 / math.sqrt(len(y))):
        return shape
    deviance, coefficient = symptoms.best_walk(plain := detrended(y, terms), fit)
    margin = _MARGIN_FOR_LINE if shape and shape.at is None else _MARGIN_FOR_STEP
    if shape and symptoms.autoregression_deviance(shape.residuals) + margin < deviance:
        return shape
    return coefficient if deviance < symptoms.autoregression_deviance(plain) else None


def _notices(given: Observations, lags: int, anchor: float, remedies: Remedies, stopped_here: bool) -> Iterator[str]:
    y = given.values / (unit := unit_of(np.abs(given.values).max()))
    fit = symptoms.Fit.of(y)
    if (jump := symptoms.jump(fit)) and (jump.is_outlier or not remedies.allows_jumps):
        yield _jump_notice(given, jump)
        return  # it would show as other troubles too
    if period := symptoms.season(fit):
        if lags < period - 1:
            yield (
                f"The series has seasons of {period} values, which can mislead a test either way. "
                f"Use {either(f'--seasons {period}', f'remove_seasons(y, {period})')}."
            )
        fit = symptoms.Fit.of(y := y - seasonal_pattern(y, period))
    drifts = remedies.trend and symptoms.drifts(y, fit, _STOPPED_DRIFT_SCORE if stopped_here else _DRIFT_SCORE)
    terms = 1 if remedies.trend and not drifts else 2
    found = _explanation(y, fit, terms)
    step = found.at if isinstance(found, symptoms.Shape) else None
    drifts = drifts or (isinstance(found, symptoms.Shape) and step is None)
    if step:
        yield _break_notice(given, step, "seems to shift")
    elif remedies.lags and symptoms.is_correlated(y[:_MOST_VALUES], 2 if drifts else terms, lags):
        used = f"beyond the {lags} lag{'s' * (lags > 1)} used" if lags else "and no lags were used"
        yield f"The differences are correlated {used}, so the p-value may be far off. Use {remedies.lags}."
    if isinstance(found, float) and remedies.moving_average:
        yield (
            f"The series may be a walk whose differences have a strong negative moving-average part, near {found:g}. "
            f"Such a walk can be mistaken for a stationary series. Use {remedies.moving_average}."
        )
    if remedies.variance and (change := symptoms.variance_change(fit)):
        at, factor = change
        yield (
            f"The errors' standard deviation {'rises' if factor > 1 else 'falls'} {max(factor, 1 / factor):.2g}-fold "
            f"near {given.place(at)}, so the p-value may be far off. Use {remedies.variance}."
        )
    if drifts:
        yield (
            "The series drifts and no trend was allowed for, so the result may reflect the drift alone. "
            f"Use {remedies.trend}."
        )
    elif remedies.mean and symptoms.is_elsewhere(y, fit, anchor / unit):
        yield (
            f"The alternative returns to {anchor:.6g}, but the series' own mean is near {y.mean() * unit:.6g}, so "
            f"a test has little power and the estimate of beta is biased. Use {remedies.mean}."
        )


def troubles(
    given: Observations, lags: int, anchor: float, remedies: Remedies, stopped_here: bool = False
) -> list[str]:
    """What a test with these lags, whose alternative returns to `anchor`, should be warned of.

    `stopped_here` says that the series ends where a sequential test stopped.
    """
    if len(given.values) < _LEAST_VALUES or np.ptp(given.values) == 0:
        return []
    with np.errstate(all="ignore"), errstate(all="ignore"):
        return list(_notices(given, lags, anchor, remedies, stopped_here))
