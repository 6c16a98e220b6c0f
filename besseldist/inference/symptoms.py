"""Signs that a series is not the autoregression that a test assumes. Each shows in under 1% of random walks.

The series is in a unit near 1, and the caller silences NumPy: a score that is NaN shows nothing.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, stdtr

from ..hints import Array
from .autoregression import Nested, detrended

_CORRELATION_LEVEL = 0.003  # of each of three tests
_LEAST_GAIN = 0.005  # of the variance, that further lags must explain
_MEAN_REVERSION = -3.9  # the Dickey-Fuller t-ratio with a constant is below this 0.2% of the time
# The 1% points of that ratio with a constant and with a line, and about the 0.5% point with a step at the best place.
_ABOUT_A_LEVEL, _ABOUT_A_LINE, _ABOUT_A_STEP = -3.43, -3.96, -5.1
_REMOTE_LEVEL = 8.0  # standard deviations; a walk's mean is so far from its start under 0.1% of the time
_JUMP_LEVEL = 0.003  # of the largest error
_OUTLIER_SHARE, _BREAK_SHARE = 0.05, 0.15  # of the errors' sum of squares. A lesser jump does a test little harm
_JUMP_OVER_NEIGHBOURS = 3.5  # of their root mean square, or it may belong to a wilder stretch
_NEIGHBOURS = 10
_BREAK_OVER_OTHERS = 2.75  # of the next largest error. The heavy tails of t(3) give so lone a jump in 6% of series
_VARIANCE_SCORE = 3.6  # the largest of the splits' scores is above this 0.5% of the time
_LEAST_SCALE_RATIO = 1.4  # a lesser change of sigma moves a test's size by about a point
PERIODS = (4, 5, 7, 12, 24, 52)
"""Quarters, working days, days, months, hours and weeks."""
_SEASON_LEVEL = 0.0006  # of each period
_SEASON_SHARE = 0.05  # of the errors' variance, beyond what chance explains
_LINE_SCORE, _STEP_SCORE = 3.0, 3.6  # standard errors
_MOVING_AVERAGES = -np.array([0.0, 0.15, 0.3, 0.4, 0.5, 0.6, 0.7, 0.76, 0.82, 0.87, 0.91, 0.94, 0.97, 0.99, 1.0])
_STRONG = -0.4  # a moving-average coefficient
_LEAST_MOVING_GAIN = 7.5  # twice the log-likelihood over a random walk's
_LEAST_WANDERING = 2.0  # the same, over that of white noise
_EXPLOSION = 100.0  # the root to the power n. A drift or a second unit root gives far less
_LEAST_ANGLE, _WIDER = 0.2, 5.0  # of a root that oscillates, and of its last changes over its first
_PERSISTENT = 0.6  # a root, above which KPSS's own lags are too few


class Fit(NamedTuple):
    """The change on a constant, the level and one lagged change. errors[k] is that of y[k + 1] - y[k]."""

    changes: Array
    errors: Array
    slope: float
    ratio: float
    memory: float  # the changes' first autocorrelation

    @classmethod
    def of(cls, y: Array) -> "Fit":
        change, n = y[1:] - y[:-1], len(y) - 1
        centred, level = change - change.sum() / n, y[:-1] - y[:-1].sum() / n
        lagged = np.concatenate([[0.0], centred[:-1]])
        memory, squares = lagged @ centred, lagged @ lagged + 1e-300
        level, errors = level - lagged * (lagged @ level / squares), centred - lagged * (memory / squares)
        slope = level @ errors / (size := level @ level)
        errors -= slope * level
        errors[0] *= math.sqrt(max(1 - (memory / squares) ** 2, 0.01))  # no lag explains the first change
        return cls(
            change, errors, slope, slope * np.sqrt(size * (n - 3) / (errors @ errors)), memory / (centred @ centred)
        )


def is_correlated(y: Array, terms: int, lags: int) -> bool:
    """Whether the next lag, the next 4 or the next 12 explain much of what the first `lags` leave."""
    if (more := min(12, (len(y) - 2 * lags - 10) // 8 + 1)) < 1:
        return False
    fits = Nested.of_each(y[None] - y[0], terms, lags + more)
    rss, dof = fits.rss[0].tolist(), fits.dof
    for extra in {min(count, more) for count in (1, 4, 12)}:
        gain, free = rss[lags] / rss[lags + extra] - 1, dof[lags + extra]
        if free > 0 and gain > _LEAST_GAIN and fdtrc(extra, free, gain * free / extra) < _CORRELATION_LEVEL:
            return True
    return False


def drifts(y: Array, fit: Fit, least_score: float) -> bool:
    """Whether the mean change is so many standard errors from 0."""
    n = len(fit.changes)
    centred, memory = fit.changes - (mean := (y[-1] - y[0]) / n), min(max(fit.memory, 0.0), 0.9)
    if not abs(mean) > least_score * math.sqrt(centred @ centred * (1 + memory) / (1 - memory)) / n:
        return False
    level = y[:-1] - y[:-1].mean()  # changes that grow with it are an explosion, not a drift
    return not ((centred @ level) ** 2 > (centred @ centred) * (level @ level) / 2 and centred @ level > 0)


def is_elsewhere(y: Array, fit: Fit, anchor: float) -> bool:
    """Whether the series keeps far from `anchor`, or plainly returns to a mean that is not there."""
    centred = y - (mean := y.sum() / len(y))
    distance = abs(mean - anchor) / np.sqrt(centred @ centred / len(y))
    returns = fit.ratio < _MEAN_REVERSION and distance > max(0.5, 3 * math.sqrt(2 / (-fit.slope * len(y))))
    return bool(distance > _REMOTE_LEVEL or returns)


class Jump(NamedTuple):
    """y[at] is `size` standard deviations from its place. After an outlier the series comes straight back."""

    at: int
    size: float
    is_outlier: bool


def jump(fit: Fit) -> Jump | None:
    """The largest error, if it is far too large. The fit spreads an outlier over the two errors after it too."""
    squares, n = fit.errors * fit.errors, len(fit.errors)
    k, total = int(squares.argmax()), squares.sum()
    if not squares[k] > _OUTLIER_SHARE * total:
        return None
    rest = np.concatenate([squares[: max(k - 1, 0)], squares[k + 3 :]])
    score, near = np.sqrt(squares[k] * (len(rest) - 3) / rest.sum()), rest[max(k - 1 - _NEIGHBOURS, 0) :]
    if not 2 * n * stdtr(len(rest) - 3, -score) < _JUMP_LEVEL:
        return None
    if squares[k] < _JUMP_OVER_NEIGHBOURS**2 * near[: 2 * _NEIGHBOURS].mean():
        return None
    change = fit.changes - np.median(fit.changes)
    if not change[k] ** 2 > 4 * np.mean(change * change):  # a smooth series has no jump, whatever its errors
        return None
    undone = {at: -change[other] / change[k] for at, other in ((k + 1, k + 1), (k, k - 1)) if 0 <= other < n}
    at = max(undone, key=undone.__getitem__)
    if undone[at] > 0.5:
        return Jump(at, score, True)
    is_break = squares[k] > max(_BREAK_SHARE * total, _BREAK_OVER_OTHERS**2 * rest.max())
    return Jump(k + 1, score, False) if is_break else None


def _best_split(x: Array, least: int) -> tuple[int, float]:
    """The k at which means of x[:k] and x[k:] explain most of x, which sums to 0, and the squares that they explain."""
    n = len(x)
    k = np.arange(least, n - least + 1.0)
    explained = x.cumsum()[least - 1 : n - least] ** 2 / (k * (n - k))
    return least + int(best := explained.argmax()), n * explained[best]


def variance_change(fit: Fit) -> tuple[int, float] | None:
    """Where sigma changes, and by what factor. The root of an error's size is nearly normal, even if it is not."""
    roots, n = np.sqrt(np.abs(fit.errors)), len(fit.errors)
    centred = roots - roots.sum() / n
    k, explained = _best_split(centred, max(n // 10, 5))
    if not explained * n > _VARIANCE_SCORE**2 * (centred @ centred):
        return None
    factor = (roots[k:].mean() / roots[:k].mean()) ** 2
    return None if 1 / _LEAST_SCALE_RATIO < factor < _LEAST_SCALE_RATIO else (k + 1, factor)


def season(fit: Fit) -> int | None:
    """The period whose means explain the changes best, beside one lag, if that is far beyond chance.

    A lag that is fitted first would take up a smooth season, so persistent changes are taken as they are.
    """
    is_smooth = fit.memory > 0.15 and fit.changes[-1] ** 2 < 0.1 * (fit.changes @ fit.changes)  # and not exploding
    x, best, least = fit.changes - fit.changes.mean() if is_smooth else fit.errors, None, _SEASON_LEVEL
    for period in PERIODS:
        if (turns := len(x) // period) < 3:
            break
        used = x[: turns * period]
        sums, squares, products = used.reshape(turns, period).sum(axis=0), used @ used, used[1:] @ used[:-1]
        left = squares - sums @ sums / turns
        lagged = products - (sums[1:] @ sums[:-1] + sums[0] * sums[-1] * (1 - 1 / turns)) / turns
        kept = (left - min(lagged * lagged / left, 0.95 * left)) / (squares - products * products / squares)
        if 1 - kept - period / len(used) > _SEASON_SHARE:
            dof = len(used) - period - 2
            chance = max(fdtrc(period - 1, dof, (1 / max(kept, 1e-300) - 1) * dof / (period - 1)), 1e-300)
            if chance < least:
                best, least = period, chance
    return best


def _reversion(residuals: Array) -> tuple[float, float]:
    """The root of an AR(1) fit, and its Dickey-Fuller t-ratio."""
    level, change = residuals[:-1], residuals[1:] - residuals[:-1]
    slope = level @ change / (size := level @ level)
    return 1 + slope, slope * np.sqrt(size * (len(change) - 2) / (change @ change - slope * slope * size))


def _bound(limit: float, count: int) -> float:
    """A limiting quantile of the t-ratio, moved out as a short sample's is."""
    return limit * (1 + 4 / count)


class Shape(NamedTuple):
    """What a series plainly returns to: a step at y[at], or if that is None a line."""

    at: int | None
    residuals: Array


def _noise(residuals: Array, bound: float) -> float:
    """The long-run variance of residuals whose t-ratio is below the bound, and otherwise infinity."""
    root, ratio = _reversion(residuals)
    if not ratio < _bound(bound, len(residuals)):
        return math.inf
    return float(residuals @ residuals / len(residuals) * max((1 + root) / (1 - root), 1.0))


def shape(y: Array, terms: int) -> Shape | None:
    """A step that fits far better than a line, or else a line that the first `terms` polynomials leave out."""
    n, time, centred = len(y), np.arange(len(y)) - (len(y) - 1) / 2, y - y.sum() / len(y)
    slope = centred @ time / (size := time @ time)
    by_line, (at, by_step) = slope * slope * size, _best_split(centred, max(n // 20, 3))
    if by_step > by_line:
        residuals = np.concatenate([y[:at] - y[:at].sum() / at, y[at:] - y[at:].sum() / (n - at)])
        noise = _noise(residuals, _ABOUT_A_STEP)
        if by_step > _STEP_SCORE**2 * noise and by_step - by_line > _LINE_SCORE**2 * noise:
            return Shape(at, residuals)
    if terms < 2 and by_line > _LINE_SCORE**2 * _noise(residuals := centred - slope * time, _ABOUT_A_LINE):
        return Shape(None, residuals)
    return None


def _cosine_squares(y: Array) -> tuple[Array, Array]:
    """The squares of y's cosine transform, less its mean; and the cosines of their frequencies."""
    n = len(y)
    return np.abs(np.fft.rfft(np.r_[y, y[::-1]])[1:n]) ** 2, np.cos(np.pi * np.arange(1, n) / n)


def _deviance(squares: Array, spectra: Array) -> Array:
    """Whittle's -2 log L for each row of `spectra`, at its best scale."""
    return len(squares) * np.log((squares / spectra).sum(axis=-1)) + np.log(spectra).sum(axis=-1)


def autoregression_deviance(residuals: Array) -> float:
    """That of the best stationary AR(1) series."""
    (squares, cosines), root = _cosine_squares(residuals), _reversion(residuals)[0]
    return float(_deviance(squares, 1 / (1 + root * root - 2 * root * cosines)))


def best_walk(y: Array, fit: Fit) -> tuple[float, float | None]:
    """The least deviance of a walk with MA(1) or AR(1) differences, and its MA coefficient if that is strong.

    The moving average must then also beat a plain walk and white noise.
    """
    (squares, cosines), theta = _cosine_squares(y), _MOVING_AVERAGES[:, None]
    walk = 1 / (2 - 2 * cosines)
    deviances = _deviance(squares, walk * (1 + theta * theta + 2 * theta * cosines))
    coefficient, least = float(_MOVING_AVERAGES[deviances.argmin()]), float(deviances.min())
    by_lag = float(_deviance(squares, walk / (1 + fit.memory**2 - 2 * fit.memory * cosines)))
    is_best = least < min(deviances[0] - _LEAST_MOVING_GAIN, deviances[-1] - _LEAST_WANDERING, by_lag)
    return min(least, by_lag), coefficient if is_best and coefficient <= _STRONG else None


def persistent_root(y: Array, terms: int) -> float | None:
    """The root of a series that is stationary at the 1% level, if it is large."""
    with np.errstate(all="ignore"):
        root, ratio = _reversion(detrended(y, terms))
    return (
        float(root)
        if root > _PERSISTENT and ratio < _bound(_ABOUT_A_LEVEL if terms == 1 else _ABOUT_A_LINE, len(y))
        else None
    )


class Explosion(NamedTuple):
    modulus: float
    oscillates: bool


def _roots(y: Array, order: int) -> Array:
    """Of an autoregression with a constant."""
    rows = detrended(np.array([y[order - k : len(y) - k] for k in range(order + 1)]), 1)
    return np.roots(np.r_[1, -np.linalg.lstsq(rows[1:].T, rows[0])[0]])


def explosion(y: Array) -> Explosion | None:
    """A root of an AR(2) fit that swings ever wider, as the changes then must; or that of an AR(1) fit, if it explodes.

    The second must do so without the last value too, which may be an outlier.
    """
    y, n = y / np.abs(y).max(), len(y)
    least, sizes = _EXPLOSION ** (1 / n), np.abs(np.diff(y))
    swinging = max((abs(root) for root in _roots(y, 2) if abs(np.angle(root)) > _LEAST_ANGLE), default=0.0)
    if swinging > least and np.median(sizes[-max(n // 10, 5) :]) > _WIDER * np.median(sizes[: n // 2]):
        return Explosion(float(swinging), True)
    root, earlier = (float(_roots(x, 1)[0]) for x in (y, y[:-1]))
    return Explosion(root, False) if min(root, earlier) > least else None
