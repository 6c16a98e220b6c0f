"""The unit-root regression, updated as observations arrive, in constant memory.

Row t regresses the change d_t on the level x_(t-1) and on lagged changes. Every adjustment for a mean
or a trend uses only the past, which is what keeps the estimator normal at a stopping time.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..numerics.inputs import Array
from .series import require_randomness

ADJUSTMENTS = ("none", "first", "mean", "trend-first", "trend")


def _accumulate(carried: Array | float, terms: Array) -> Array:
    """Running sums along the last axis. They are added in order, so chunks of any size give the same bits."""
    terms[..., 0] += carried
    return np.cumsum(terms, axis=-1, out=terms)


@dataclass(frozen=True)
class Fits:
    """The regression after each of some observations, with the lagged changes partialled out."""

    nobs: Array
    sxx: Array
    sxd: Array
    sdd: Array
    lags: int

    @property
    def rss(self) -> Array:
        return np.maximum(self.sdd - self.sxd * self.slope, 0)

    @property
    def slope(self) -> Array:
        """beta_hat - 1."""
        return np.divide(self.sxd, self.sxx, out=np.zeros(len(self.sxx)), where=self.sxx > 0)

    @property
    def variance(self) -> Array:
        """Nagai, Nishiyama and Hitomi's (5), less a degree of freedom for each lag."""
        return self.rss / np.maximum(self.nobs - 2 * self.lags, 1)


@dataclass(frozen=True)
class RunningRegression:
    """All that need be remembered of y_0, ..., y_nobs, in units of `unit`."""

    adjust: str
    lags: int
    unit: float
    first: float
    nobs: int
    rise: float  # y_nobs - y_0
    level: float  # the next row's regressor
    sums: Array  # of the rises: plain, over t, and times t
    changes: Array  # the last `lags` adjusted changes
    products: Array  # the upper triangle of the cross products of (lagged changes, level, change)
    quartics: Array  # the sums of d^(4 - k) x^k
    raw_squares: float  # the sum of squared unadjusted changes

    @classmethod
    def starting_at(cls, value: float, unit: float, adjust: str, lags: int) -> "RunningRegression":
        first, pairs = value / unit, (lags + 2) * (lags + 3) // 2
        level = first if adjust == "none" else 0.0
        return cls(
            adjust,
            lags,
            unit,
            first,
            0,
            0.0,
            level,
            np.zeros(3),
            np.zeros(lags),
            np.zeros(pairs),
            np.zeros(5),
            0.0,
        )

    def _levels(self, y: Array, rise: Array, t: Array) -> tuple[Array, Array]:
        """Chang and Park's (12) to (15), and the running sums that they need."""
        if self.adjust in ("none", "first"):
            return (y if self.adjust == "none" else rise), self.sums
        plain, over_t, times_t = sums = _accumulate(self.sums, np.stack([rise, rise / t, rise * t]))
        if self.adjust == "mean":
            return rise - (plain - rise) / t, sums[:, -1]
        if self.adjust == "trend-first":
            return rise - over_t, sums[:, -1]
        return rise + 2 * plain / t - 6 * times_t / (t * (t + 1)), sums[:, -1]

    def advance(self, values: Array) -> tuple["RunningRegression", Fits]:
        """The state after these observations, and the fit after each."""
        y, lags = values / self.unit, self.lags
        t = np.arange(self.nobs + 1.0, self.nobs + len(y) + 1)
        rise = y - self.first
        before = np.concatenate([[self.rise], rise[:-1]])
        change = raw = rise - before
        if self.adjust.startswith("trend"):
            # The paper takes out the whole sample's mean change, which loses the size. This is the
            # recursive residual: it uses earlier changes only, and has the variance of one error.
            change = np.sqrt((t - 1) / t) * (raw - before / np.maximum(t - 1, 1))
        levels, sums = self._levels(y, rise, t)
        x = np.concatenate([[self.level], levels[:-1]])
        history = np.concatenate([self.changes, change])
        columns = [*(history[k : k + len(y)] for k in range(lags)), x, change]
        if self.nobs < lags:
            columns = [column * (t > lags) for column in columns]

        pairs = [(i, j) for i in range(lags + 2) for j in range(i, lags + 2)]
        products = _accumulate(self.products, np.stack([columns[i] * columns[j] for i, j in pairs]))
        xx, xd, dd = x * x, x * change, change * change
        state = replace(
            self,
            nobs=self.nobs + len(y),
            rise=float(rise[-1]),
            level=float(levels[-1]),
            sums=sums.copy(),
            changes=history[len(history) - lags :].copy(),
            products=products[:, -1].copy(),
            quartics=self.quartics
            + [np.einsum("i,i", *pair) for pair in ((dd, dd), (dd, xd), (xd, xd), (xd, xx), (xx, xx))],
            raw_squares=self.raw_squares + float(np.einsum("i,i", raw, raw)),
        )
        gram = dict(zip(pairs, products, strict=True))
        for k in range(lags):  # Gaussian elimination, for all rows at once; a redundant lag is passed over
            usable = gram[k, k] > 1e-12 * products[pairs.index((k, k))]
            inverse = np.divide(1, gram[k, k], out=np.zeros(len(y)), where=usable)
            gram |= {(i, j): gram[i, j] - gram[k, i] * gram[k, j] * inverse for i, j in pairs if i > k}
        return state, Fits(t, gram[lags, lags], gram[lags, lags + 1], gram[lags + 1, lags + 1], lags)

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
