"""The unit-root regression, updated as observations arrive, in constant memory.

Row t regresses the change d_t on the level x_(t-1) and on lagged changes. Every adjustment for a mean
or a trend, and the choice of the lags, uses only the past. That is what keeps the estimator normal at a stopping time.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...hints import Array
from ...numerics.engine.loading import engines, uncompiled_work
from ..series import require_randomness
from .lag_regression import absorb_rows

ADJUSTMENTS = ("none", "first", "mean", "trend-first", "trend")
MAX_LAGS = 50
MAX_AUTO_LAGS = 16
FIRST_CHOICE = 12
"""The N at which automatic lags are first chosen. They are chosen anew each time that N has grown by a quarter."""
KNOWN_PHI = 8.0
"""N phi(1), from which phi(1) is known well enough. Its relative error is (N phi(1) / 2)^(-1/2)."""
_LEAST_PHI = 0.05  # in a short sample, an estimate below this cannot be told from 0
_CHUNK = 16_384


def _absorb(history: Array, regressor: Array, lags: int, used: int, factor: Array, out: Array) -> None:
    if engines.double:
        engines.double.absorb(history, regressor, lags, used, factor, out)
        return
    with np.errstate(all="ignore"), uncompiled_work():
        absorb_rows(history, regressor, len(regressor), lags, used, factor.reshape(-1), out.reshape(-1))


def _accumulate(carried: Array | float, terms: Array) -> Array:
    """Running sums along the last axis. They are added in order, so chunks of any size give the same bits."""
    terms[..., 0] += carried
    return np.cumsum(terms, axis=-1, out=terms)


def adjusted_levels(adjust: str, y: Array, rise: Array, t: Array, sums: Any) -> tuple[Array, Any]:
    """Chang and Park's (12) to (15) along the last axis, where rise = y - y_0; and the running sums that they need."""
    if adjust in ("none", "first"):
        return (y if adjust == "none" else rise), sums
    plain, over_t, times_t = sums = _accumulate(sums, np.stack([rise, rise / t, rise * t]))
    if adjust == "mean":
        return rise - (plain - rise) / t, sums[..., -1]
    if adjust == "trend-first":
        return rise - over_t, sums[..., -1]
    return rise + 2 * plain / t - 6 * times_t / (t * (t + 1)), sums[..., -1]


def adjusted_changes(adjust: str, change: Array, before: Array, t: Array) -> Array:
    """With a trend the paper takes out the whole sample's mean change, which loses the size. This is the recursive
    residual: it uses earlier changes only, and has the variance of one error."""
    return np.sqrt((t - 1) / t) * (change - before / np.maximum(t - 1, 1)) if adjust.startswith("trend") else change


def floored(phi: Any, rows: Any) -> Any:
    """An estimate of phi(1), or a floor that is below any estimate that is known."""
    return np.maximum(phi, np.minimum(_LEAST_PHI, KNOWN_PHI / np.maximum(rows, 1)))


def _next_choice(nobs: int) -> int:
    due = FIRST_CHOICE
    while due <= nobs:
        due += due // 4
    return due


@dataclass(frozen=True)
class Fits:
    """The regression after each of some observations, with `lags` lagged changes partialled out.

    The first `skipped` observations gave no row. `plain_phi` is 1 less the sum of the lags' coefficients, estimated
    under the unit root: with the level in the regression it is too small just when the stopping time is large. `phi`
    has a floor, and allows for the share of the levels' squares that the lags take.
    """

    nobs: Array
    sxx: Array
    sxd: Array
    sdd: Array
    lags: int = 0
    skipped: int = 0
    phi: Any = 1.0
    plain_phi: Any = 1.0

    @property
    def rss(self) -> Array:
        return np.maximum(self.sdd - self.sxd * self.slope, 0)

    @property
    def slope(self) -> Array:
        """beta_hat - 1."""
        return np.divide(self.sxd, self.sxx, out=np.zeros(self.sxx.shape), where=self.sxx > 0)

    @property
    def variance(self) -> Array:
        """Nagai, Nishiyama and Hitomi's (5), less a degree of freedom for each lag."""
        return self.rss / np.maximum(self.nobs - self.skipped - self.lags, 1)

    def information(self, variance: Array) -> Array:
        """Where the fit is exact it is taken as huge, and refused if the test stops there."""
        return self.sxx / np.maximum(variance, np.maximum(self.sxx, 1e-200) * 1e-100)


@dataclass(frozen=True)
class Snapshot:
    """The fit at one N, in the regression's own units."""

    nobs: int = 0
    slope: float = 0.0
    rss: float = 0.0
    estimated_variance: float = 0.0
    variance: float = 0.0
    information: float = 0.0
    lags: int = 0
    skipped: int = 0
    phi: float = 1.0

    @property
    def dof(self) -> int:
        return self.nobs - self.skipped - self.lags


@dataclass(frozen=True)
class RunningRegression:
    """All that need be remembered of y_0, ..., y_nobs, in units of `unit`."""

    adjust: str
    lags: int  # the most that may be used
    unit: float
    first: float
    nobs: int
    rise: float  # y_nobs - y_0
    level: float  # the next row's regressor
    sums: Array  # of the rises: plain, over t, and times t
    changes: Array  # the last `lags` adjusted changes
    products: Array  # the sums of x^2, x d and d^2
    quartics: Array  # the sums of d^(4 - k) x^k
    raw_squares: float  # the sum of squared unadjusted changes
    factor: Array | None = None  # that of `least_squares`, if there are lags
    chosen: int | None = None  # the lags in use, if they are automatic

    @classmethod
    def starting_at(cls, value: float, unit: float, adjust: str, lags: int | str) -> "RunningRegression":
        most, first = MAX_AUTO_LAGS if isinstance(lags, str) else lags, value / unit
        level, sums = first if adjust == "none" else 0.0, (np.zeros(3), np.zeros(most), np.zeros(3), np.zeros(5))
        factor = np.zeros((most + 4, most + 2)) if most else None
        return cls(adjust, most, unit, first, 0, 0.0, level, *sums, 0.0, factor, 0 if lags == "auto" else None)

    def chunks(self, values: Array) -> Iterator[Array]:
        """The next values in pieces: short at first, since most tests stop early, and cut where lags are chosen."""
        first, size = 0, 256 if self.lags else 1024
        while first < len(values):
            count = size if self.chosen is None else min(size, _next_choice(self.nobs + first) - self.nobs - first)
            yield values[first : first + count]
            first, size = first + count, min(4 * size, max(256, _CHUNK // (1 + self.lags)))

    def advance(self, values: Array) -> tuple["RunningRegression", Fits]:
        """The state after one of the `chunks`, and the fit after each of its observations."""
        y = values / self.unit
        t = np.arange(self.nobs + 1.0, self.nobs + len(y) + 1)
        rise = y - self.first
        before = np.concatenate([[self.rise], rise[:-1]])
        raw = rise - before
        change, (levels, sums) = (
            adjusted_changes(self.adjust, raw, before, t),
            adjusted_levels(self.adjust, y, rise, t, self.sums),
        )
        x, history = np.concatenate([[self.level], levels[:-1]]), np.concatenate([self.changes, change])
        xx, xd, dd = x * x, x * change, change * change
        products = _accumulate(self.products, np.stack([xx, xd, dd]))
        state = replace(
            self,
            nobs=self.nobs + len(y),
            rise=float(rise[-1]),
            level=float(levels[-1]),
            sums=sums.copy(),
            changes=history[len(y) :].copy(),
            products=products[:, -1].copy(),
            quartics=self.quartics
            + [np.einsum("i,i", *pair) for pair in ((dd, dd), (dd, xd), (xd, xd), (xd, xx), (xx, xx))],
            raw_squares=self.raw_squares + float(np.einsum("i,i", raw, raw)),
        )
        return (
            (state, Fits(t, *products))
            if self.factor is None
            else self._with_lags(state, t, x, history, products[0], self.factor.copy())
        )

    def _with_lags(
        self, state: "RunningRegression", t: Array, x: Array, history: Array, squares: Array, factor: Array
    ) -> tuple["RunningRegression", Fits]:
        """Fixed lags leave out the first rows. Automatic ones share all rows, with 0 for changes before the start."""
        used, skipped = (self.lags, self.lags) if self.chosen is None else (self.chosen, 0)
        idle = min(max(skipped - self.nobs, 0), len(t))
        out, chosen = np.empty((4, len(t) - idle)), self.chosen
        _absorb(history[idle:], x[idle:], self.lags, used, factor, out)
        sxx, sxd, sdd, total = np.concatenate([np.zeros((4, idle)), out], axis=1)
        if chosen is not None and state.nobs == _next_choice(state.nobs - 1):
            chosen = _best_order(factor, state.nobs)
        # U1 is the law of the whole sum of squares, of which the lags take a share that vanishes only slowly.
        phi = floored(1 - total, t - skipped) * np.sqrt(np.divide(squares, sxx, out=np.ones(len(t)), where=sxx > 0))
        return replace(state, factor=factor, chosen=chosen), Fits(t, sxx, sxd, sdd, used, skipped, phi, 1 - total)

    def require_randomness(self, rss: float) -> None:
        unexplained = rss
        if not self.adjust.startswith("trend"):  # a straight line leaves large residuals, but is not random
            unexplained = min(rss, self.raw_squares - self.rise**2 / self.nobs)
        rounding = self.nobs * (1e-14 * (abs(self.first) + abs(self.rise))) ** 2
        require_randomness(unexplained, self.products[-1], rounding)

    def variance_error(self, slope: float, variance: float) -> float | None:
        """The standard error of the variance estimate (Theorem 13), unless cancellation has taken its digits."""
        terms = self.quartics * [1, 4, 6, 4, 1] * (-slope) ** np.arange(5)
        if self.lags or not terms.sum() > 1e-11 * np.abs(terms).sum():
            return None
        return math.sqrt(max(terms.sum() / self.nobs - variance**2, 0) / self.nobs)


def _best_order(factor: Array, nobs: int) -> int:
    """One more lag than Akaike's criterion asks for, since a lag too few costs far more size than one too many."""
    width = factor.shape[1]
    pivots, x, d = np.diag(factor)[:-1], np.r_[factor[: width - 2, -2], 1.0], factor[: width - 1, -1]
    sxx, sxd, sdd = (np.cumsum((pivots * terms)[::-1])[::-1] for terms in (x * x, x * d, d * d))
    rss = Fits(np.array(nobs), sxx, sxd, sdd + factor[width - 1, -1]).rss
    most = min(width - 3, math.floor(nobs ** (1 / 3)))
    return 1 + int(np.argmin(nobs * np.log(rss[: most + 1] + 1e-300) + 2 * np.arange(most + 1)))
