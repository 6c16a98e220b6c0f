"""How persistent a series is: Hansen's (1999) grid bootstrap, with wild errors.

At each candidate beta, series are drawn from the autoregression that fits best with that beta. The interval holds the
candidates whose t-ratio, centred at the candidate, is not extreme among theirs. At the median-unbiased estimate it is
their median.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import errstate, ndtri

from ...arguments import rounded_parameter
from ...display import Result
from ...hints import Array, Lags, Scalar, Trend, Vector
from ...notices import either, is_in_use, option, quietly
from ...process import trend_terms
from ...seeds import Seed, entropy
from ..autoregression import Nested, autoregressions, detrended
from ..diagnostics import Remedies, troubles
from ..results import ASSUMING, TERMS, FixedSampleResult
from ..series import lag_option
from .bootstrap import Signs
from .dickey_fuller import dickey_fuller_test
from .half_life import half_lives
from .samples import announce, checked_fit, full_fit, prepared, schwert_lags

MAX_VALUES = 100_000
MAX_LAGS = 50
_LEAST_VALUES = 15
_MAX_WORK = 10**10  # products of a value and a lag, at each of some fifteen candidates
_IN_TAIL = 50  # replicates beyond each end's quantile
_DRAWS, _DRAWS_IN_TAIL = 1000, 10  # of the coefficients, for the half-life's interval
_FIRST_GRID = (-1.5, 0.0, 1.5, 3.0)  # standard errors from least squares
_SETTLED = 0.04  # of a standard error: the most that a quantile may bend between the candidates about a crossing
_MOST_CANDIDATES = 40
_PLAIN_PUSH = 2.5  # standard errors
_EXPLOSIVE_GROWTH = 1e3  # of the fitted path. Beyond it the level and the lags can hardly be told apart
_MOST_GROWTH = 1e5  # of a series' path, beyond which the replicates' normal equations lose their digits


@dataclass(frozen=True, kw_only=True)
class Persistence(Result):
    """An estimate of how long a series remembers a shock.

    Attributes
    ----------
    beta_hat
        The median-unbiased estimate of the root or, with lags, of the sum of the autoregressive coefficients.
    confidence_interval
        For beta, at the confidence level 1 - `alpha`.
    least_squares
        The usual estimate, which is too low near 1.
    nobs, trend, lags
        The regression's rows, deterministic terms and lagged differences.
    half_life, half_life_interval
        The time, in observations, after which the impulse response stays below one half. With no lags it is
        log(1/2) / log(beta), or 0 for a beta between -1 and 0. It is infinite if the response never dies out.
    test_pvalue, test_lags
        With automatic lags, those of `dickey_fuller_test`. Where it disagrees with the interval, the summary says why.
    """

    beta_hat: float
    confidence_interval: tuple[float, float]
    half_life: float
    half_life_interval: tuple[float, float]
    least_squares: float
    alpha: float
    nobs: int
    trend: Trend
    lags: int
    date: Any = None
    series: str | None = None
    notes: tuple[str, ...] = ()
    test_pvalue: float | None = None
    test_lags: int | None = None

    def title(self) -> str:
        return "Persistence" + (f": {self.series}" if self.series else "")

    def table(self) -> list[list[Any]]:
        level = f"{100 - 100 * self.alpha:g}% interval"
        rows: list[list[Any]] = [
            ["median-unbiased beta", _rounded(self.beta_hat, 4)],
            [f"{level} for beta", tuple(_rounded(end, 4) for end in self.confidence_interval)],
            ["half-life", _rounded(self.half_life, 3)],
            [f"{level} for the half-life", tuple(_rounded(end, 3) for end in self.half_life_interval)],
            ["least-squares beta", self.least_squares],
            ["observations", self.nobs],
            ["last date", self.date],
            ["deterministic terms", TERMS[self.trend]],
            ["lags", self.lags],
        ]
        return [row for row in rows if row[1] is not None]

    def _verdict(self) -> str:
        shortest, longest = (_rounded(end, 3) for end in self.half_life_interval)
        if self.confidence_interval[0] >= 1:
            found = "shocks do not die out: the interval holds no beta below 1"
        elif math.isinf(self.half_life_interval[0]):
            found = "shocks do not die out: the response to one keeps swinging"
        elif math.isinf(self.half_life_interval[1]):
            found = f"a shock's half-life is at least {shortest} observations, and it may never die out"
        elif self.half_life_interval[1] > 0:
            found = f"shocks die out: the response to one stays below half after {shortest} to {longest} observations"
        else:
            found = "shocks do not persist: the response to one is at once reversed"
        return f"{ASSUMING[self.trend].capitalize()}, {found}."

    def _beside_the_test(self) -> list[str]:
        """Why the Dickey-Fuller test, at the same alpha, says otherwise of a unit root."""
        if self.test_pvalue is None or (rejects := self.test_pvalue < self.alpha) == (self.confidence_interval[1] < 1):
            return []
        causes = [f"it is one-sided, where the interval leaves {50 * self.alpha:g}% on each side"] * rejects
        if self.test_lags != self.lags:
            causes.append(f"it chose {self.test_lags} lag{'s' * (self.test_lags != 1)}, where this has {self.lags}")
        return [
            f"The Dickey-Fuller test {'rejects' if rejects else 'does not reject'} a unit root here, with "
            f"p = {self.test_pvalue:.2g}. The two differ because "
            f"{', and '.join(causes) or 'each has its own approximation to the law of the statistic'}."
        ]

    def remarks(self) -> list[str]:
        beta = " Beta is the sum of the autoregressive coefficients." * bool(self.lags)
        return [self._verdict() + beta, *self._beside_the_test(), *self.notes]


def _rounded(x: float, digits: int) -> str:
    """A simulated figure has few digits. One near 1 keeps enough of them to show its distance from 1."""
    if math.isinf(x):
        return "infinite"
    return f"{x:.{digits + (min(max(int(-math.log10(abs(x - 1))) - 1, 0), 6) if digits > 3 and x != 1 else 0)}g}"


class _Grid:
    """The quantiles of the centred t-ratio at the candidates tried so far, for a series less its polynomial."""

    def __init__(self, y: Array, terms: int, lags: int, signs: Signs, levels: Array) -> None:
        self._y, self._terms, self._lags, self._signs, self._levels = y, terms, lags, signs, levels
        self.slope, self.error = map(float, full_fit(y, terms, lags).level(lags))
        changes = sliding_window_view(np.diff(y), lags + 1)[:, ::-1]
        columns = detrended(np.vstack([changes.T, y[lags:-1]]), terms).T
        lagged, targets = columns[:, 1:-1], columns[:, [0, -1]]
        self._on_lags = np.linalg.lstsq(lagged, targets)[0]  # of the change and of the level
        self._errors = (targets - lagged @ self._on_lags) @ [1, -self.slope]
        self._errors *= math.sqrt(len(lagged) / (len(lagged) - terms - lags - 1))
        influence = np.linalg.pinv(lagged) * self._errors
        self._root = np.linalg.qr(influence.T, mode="r")  # of the lags' covariance at a given beta, by White's formula
        self.quantiles: dict[float, Array] = {}

    def _coefficients(self, slope: Array | float, noise: Array | None = None) -> Array:
        """Of the levels' autoregression that fits best with this beta - 1, or lies at these normal scores from it.

        Several slopes give a row each.
        """
        slopes = np.asarray(slope)[..., None]
        on_changes = self._on_lags[:, 0] - slopes * self._on_lags[:, 1] + (0 if noise is None else noise @ self._root)
        return np.diff(on_changes, prepend=-1 - slopes, append=0.0)

    def half_lives(self, betas: list[float], seed: Seed) -> tuple[float, float, float]:
        """The interval's lower end, the estimate and the upper end, from those of beta.

        With lags the half-life depends on every coefficient. So the ends are its quantiles over draws of them all: beta
        from the two half-normal laws that have those ends, and the rest from their normal law at that beta.
        """
        low, median, high = betas
        if not self._lags:
            roots = np.array([0.0 if -1 < beta < 0 else beta for beta in betas])
            lives = half_lives(roots[:, None], len(self._y)).tolist()
            return min(lives), lives[1], max(lives)
        tail = self._levels[2]
        count = max(_DRAWS, round(_DRAWS_IN_TAIL / tail))
        with errstate(all="ignore"):
            scores = ndtri((np.arange(count) + 0.5) / count) / -ndtri(tail)
        drawn = median + scores * np.where(scores < 0, median - low, high - median)
        noises = np.random.default_rng(entropy(seed, 2)).standard_normal((count, self._lags))
        rows = np.vstack([self._coefficients(median - 1), self._coefficients(drawn - 1, noises)])
        estimate, *lives = half_lives(rows, len(self._y)).tolist()
        lives.sort()
        beyond = math.floor(tail * count)
        return (
            math.inf if low >= 1 else min(lives[beyond], estimate),
            estimate,
            math.inf if high >= 1 else max(lives[-1 - beyond], estimate),
        )

    def _start(self, slope: float) -> Array:
        """The first values, as distances from the level that the series returns to, or flees.

        Past 1 that level is not the series' mean. It is taken to be the first value, unless the data say otherwise.
        """
        start = self._y[: self._lags + 1]
        if slope <= 0 or not self._terms:
            return start
        pushes = np.convolve(self._y - start[0], np.r_[1, -self._coefficients(slope)], "valid")
        is_elsewhere = self._terms == 1 and abs(pushes.mean()) > _PLAIN_PUSH * pushes.std() / math.sqrt(len(pushes))
        return start - start[0] + (pushes.mean() / slope if is_elsewhere else 0.0)

    def growth(self, slope: float) -> float:
        """The logarithm of how far a path grows."""
        return len(self._y) * math.log(max(np.abs(np.roots(np.r_[1, -self._coefficients(slope)])).max(initial=0), 1))

    def add(self, slope: float) -> None:
        """A series that grows too fast to fit has a normal t-ratio."""
        if self.growth(slope) > math.log(_MOST_GROWTH):
            with errstate(all="ignore"):
                self.quantiles[slope] = ndtri(self._levels)
            return
        coefficients, start, ratios = self._coefficients(slope), self._start(slope), []
        for block in self._signs.flipped(self._errors):
            paths = autoregressions(np.hstack([np.tile(start, (len(block), 1)), block]), coefficients)
            with np.errstate(all="ignore"):
                slopes, errors = Nested.of_each(paths, self._terms, self._lags).level(self._lags)
                ratios.append((slopes - slope) / errors)
        if not np.isfinite(found := np.concatenate(ratios)).mean() > 0.99:
            raise ValueError("the series moves too seldom for a bootstrap of its persistence")
        self.quantiles[slope] = np.quantile(found[np.isfinite(found)], self._levels, method="weibull")

    def crossing(self, which: int) -> float:
        """The beta - 1 at which the sample's centred t-ratio is that quantile; of several, the outermost."""
        while True:
            slopes = np.array(sorted(self.quantiles))
            quantiles = np.array([self.quantiles[slope][which] for slope in slopes])
            excess = (self.slope - slopes) / self.error - quantiles  # it falls, but for small turns near 1
            if excess[0] <= 0 or excess[-1] > 0:
                end = 0 if excess[0] <= 0 else -1
                self.add(slopes[end] + self.error * (excess[end] + math.copysign(0.5, excess[end])))
                continue
            crossed = np.flatnonzero((excess[:-1] > 0) & (excess[1:] <= 0))
            k = crossed[-1 if self._levels[which] < 0.5 else 0]
            share = excess[k] / (excess[k] - excess[k + 1])
            found = float(slopes[k] + share * (slopes[k + 1] - slopes[k]))
            doubt = min(share, 1 - share) * min(
                abs(quantiles[k + 1] - quantiles[k]) + 0.1, 2 * (slopes[k + 1] - slopes[k]) / self.error
            )
            if doubt < _SETTLED or len(slopes) >= _MOST_CANDIDATES:
                return found
            self.add(found)


def _chosen_lags(y: Array, terms: int) -> int:
    """One more than Akaike's criterion asks for, since a lag too few costs far more coverage than one too many."""
    most = min(math.floor(len(y) ** (1 / 3)), len(y) // 12)
    return 1 + int(checked_fit(y, terms, most).best_lags("aic"))


def _usual_test(y: Array, trend: Trend, alpha: float) -> FixedSampleResult | None:
    with suppress(ValueError), quietly():
        return dickey_fuller_test(y, trend, alpha=alpha)
    return None


def persistence(
    y: Vector, trend: Trend = "c", lags: Lags = "auto", *, alpha: Scalar = 0.05, seed: Seed = 0
) -> Persistence:
    """A median-unbiased estimate of the root of a series, its confidence interval, and the half-life of a shock.

    They hold from white noise to just past a unit root, and if the errors' variance changes.

    Parameters
    ----------
    y
        The series, oldest first, of 15 to 100,000 values.
    trend
        The deterministic terms: "n" for none, "c" for a constant, "ct" for a line, "ctt" for a quadratic.
    lags
        The number of lagged differences, up to 50, or "auto" for one more than Akaike's criterion chooses. With lags,
        beta is the sum of the autoregressive coefficients.
    alpha
        One less the confidence level of the intervals, from 0.005 to 0.5.
    seed
        Of the bootstrap. Another seed moves each end by about 2% of the interval's width.

    Returns
    -------
    Persistence
        With `beta_hat`, `confidence_interval`, `half_life` and `half_life_interval`.

    Examples
    --------
    >>> import besseldist as bd
    >>> found = bd.persistence(bd.read_series(bd.example_path()))
    >>> print(f"{found.beta_hat:.2f}, half-life {found.half_life_interval[0]:.0f} to {found.half_life_interval[1]}")
    0.97, half-life 11 to inf
    """
    terms, order = trend_terms(trend), lag_option(lags, MAX_LAGS)
    level = rounded_parameter("alpha", alpha, at_least=0.005, at_most=0.5)
    signs = Signs(max(round(2 * _IN_TAIL / level), 2000) - 1, seed)
    given, values = prepared(y, terms, _LEAST_VALUES, MAX_VALUES)
    used = _chosen_lags(values, terms) if isinstance(order, str) else order
    if used > (most := (len(values) - terms - 6) // 3):
        raise ValueError(f"lags must be at most {most} for a series of {len(values)} values, not {used}")
    if (work := signs.replicates * len(values) * (used + 8)) > _MAX_WORK:
        raise ValueError(f"the bootstrap would take {work:.1e} steps; use fewer values or lags, or a larger alpha")
    grid = _Grid(values, terms, used, signs, np.array([1 - level / 2, 0.5, level / 2]))
    if grid.growth(grid.slope) > math.log(_EXPLOSIVE_GROWTH) and grid.slope > 0:
        raise ValueError(
            "the series is explosive: its fitted path grows a thousandfold, and persistence reaches only just past "
            "a unit root"
            + f"; its logarithm may suit{either(' (--log)', '')}"
            * bool(given.values.min() > 0 and not is_in_use("--log"))
        )
    for step in _FIRST_GRID:
        grid.add(grid.slope + step * grid.error)
    if grid.slope > -6 * grid.error:  # the quantiles turn sharply at 1, and whether the interval holds it matters most
        grid.add(0.0)
    low, median, high = (1 + grid.crossing(which) for which in range(3))
    remedies = Remedies.of_regression(trend, order == "auto", "bootstrap")
    enough = min(schwert_lags(len(values)), most, MAX_LAGS)
    notices = troubles(given, used, 0.0, remedies._replace(moving_average=option("lags", enough) * (used < enough)))
    announce(given, notices)
    shortest, estimate, longest = grid.half_lives([low, median, high], seed)
    test = _usual_test(given.values, trend, level) if order == "auto" else None
    return Persistence(
        beta_hat=median,
        confidence_interval=(low, high),
        half_life=estimate,
        half_life_interval=(shortest, longest),
        least_squares=1 + grid.slope,
        alpha=level,
        nobs=len(values) - 1 - used,
        trend=trend,
        lags=used,
        date=None if given.dates is None else given.dates[-1],
        series=given.name,
        notes=tuple(notices),
        test_pvalue=test.pvalue if test else None,
        test_lags=test.lags if test else None,
    )
