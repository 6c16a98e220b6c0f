"""Noticing that a series visibly breaks a test's assumptions. Together the checks fire on under 3% of random walks."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import errstate, fdtrc

from ..hints import Array
from .autoregression import Nested, detrended
from .series import unit_of

_LEAST_VALUES = 15
_MOST_VALUES = 5000  # more would find departures too small to matter
_CORRELATION_LEVEL = 0.003  # of each of three tests
_LEAST_GAIN = 0.005  # of the variance, that further lags must explain
_DRIFT_SCORE = 2.8
_STOPPED_DRIFT_SCORE = 4.0  # a walk that reaches c early has drifted by chance
_MEAN_REVERSION = -3.9  # the Dickey-Fuller t-ratio with a constant is below this 0.2% of the time
_REMOTE_LEVEL = 8.0  # standard deviations; a walk's mean is so far from its start under 0.1% of the time


class Remedies(NamedTuple):
    """The option to name for each trouble, or None if the test is not open to it."""

    lags: str | None = None
    trend: str | None = None
    mean: str | None = None


def _correlated(y: Array, terms: int, lags: int) -> bool:
    """Whether the next lag, the next 4 or the next 12 explain much of what the first `lags` leave."""
    if (more := min(12, (len(y) - 2 * lags - 10) // 8 + 1)) < 1:
        return False
    fits = Nested.of(y, terms, lags + more)
    rss, dof = fits.rss, fits.dof
    for extra in {min(count, len(rss) - 1 - lags) for count in (1, 4, 12)}:
        if extra > 0 and dof[lags + extra] > 0 and (gain := rss[lags] / rss[lags + extra] - 1) > _LEAST_GAIN:
            chance = fdtrc(extra, dof[lags + extra], gain * dof[lags + extra] / extra)
            if chance < _CORRELATION_LEVEL:
                return True
    return False


def _drifts(y: Array, least_score: float) -> bool:
    change = np.diff(y)
    centred, level = change - change.mean(), detrended(y[:-1], 1)
    if (centred @ level) ** 2 > (centred @ centred) * (level @ level) / 2 and centred @ level > 0:
        return False  # the changes grow with the level: that is an explosion, not a drift
    memory = min(max(centred[1:] @ centred[:-1] / (centred @ centred), 0.0), 0.9)
    return bool(abs(change.mean()) > least_score * centred.std() * math.sqrt((1 + memory) / (1 - memory) / len(change)))


def _elsewhere(y: Array, anchor: float) -> bool:
    """Whether the series keeps far from `anchor`, or plainly returns to a mean that is not there."""
    distance, fits = abs(y.mean() - anchor) / y.std(), Nested.of(y, 1, 1)
    if distance > _REMOTE_LEVEL or len(fits.rss) < 2:
        return bool(distance > _REMOTE_LEVEL)
    slope, error = fits.level(1)
    return bool(slope < _MEAN_REVERSION * error and distance > max(0.5, 3 * math.sqrt(2 / (-slope * len(y)))))


def troubles(y: Array, lags: int, anchor: float, remedies: Remedies, stopped_here: bool = False) -> list[str]:
    """What a test with these lags, whose alternative returns to `anchor`, should be warned of.

    `stopped_here` says that the series ends where a sequential test stopped.
    """
    if len(y) < _LEAST_VALUES or np.ptp(y) == 0:
        return []
    unit = unit_of(np.abs(y).max())
    y, found = y / unit, []
    with np.errstate(all="ignore"), errstate(all="ignore"):
        drifts = remedies.trend and _drifts(y, _STOPPED_DRIFT_SCORE if stopped_here else _DRIFT_SCORE)
        if remedies.lags and _correlated(y[:_MOST_VALUES] - y[0], 1 if remedies.trend and not drifts else 2, lags):
            used = f"beyond the {lags} lag{'s' * (lags > 1)} used" if lags else "and no lags were used"
            found.append(
                f"The differences are correlated {used}, so the stated level may be far off. Use {remedies.lags}."
            )
        if drifts:
            found.append(
                "The series drifts and no trend was allowed for, so the result may reflect the drift alone. "
                f"Use {remedies.trend}."
            )
        elif remedies.mean and _elsewhere(y[:_MOST_VALUES], anchor / unit):
            found.append(
                f"The alternative returns to {anchor:.6g}, but the series' own level is near {y.mean() * unit:.6g}, so "
                f"a test has little power and the estimate of beta is biased. Use {remedies.mean}."
            )
    return found
