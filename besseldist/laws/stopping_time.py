"""The exact law of the stopping time of a Gaussian AR(1) series."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb

from ..numerics import precision
from ..numerics.arithmetic import Arithmetic, ball, balls, floats
from ..numerics.errors import AccuracyError
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array, Real, ar1_model, choice, exact_column, exactly, keep, points, ratio
from ..transforms import sum_of_squares
from ..transforms.imhof import upper_tail
from .base import Law, each, single, target_logit
from .imhof import absolute

MAX_EIGEN = 3000
"""The largest n on Imhof's route, which finds n eigenvectors. With `dps` it is a tenth of this."""
MAX_SUMMANDS = 2_000_000
"""The most values of n in a moment or an expectation. With `dps` it is a hundredth of this."""
_LAST = 2.0**53


class StoppingTime(Law):
    """The law of tau_c = min{N >= 1: x_0^2 + ... + x_(N-1)^2 >= c sigma^2}.

    The series is x_n = beta x_(n-1) + sigma e_n, with standard normal e_n.

    Parameters
    ----------
    beta
        Any real number.
    c
        The level of information, > 0.
    x0
        The start, or "stationary" to draw it from the stationary law, which needs |beta| < 1.
    sigma
        The standard deviation of the errors.

    Notes
    -----
    The relative error is 1e-11 or less, and a probability costs the same at any n.

    Examples
    --------
    >>> import besseldist as bd
    >>> law = bd.StoppingTime(beta=1, c=600)
    >>> print(f"{law.cdf(52):.9f} {law.cdf(52, method='imhof'):.9f} {law.ppf(0.95):.0f}")
    0.585349147 0.585349147 104
    """

    beta: float
    c: float
    x0: float | str
    sigma: float
    _start: float | None  # (x0 / sigma)^2
    _level: float  # what the random squares must reach
    _rtol = 1e-11

    def __init__(self, beta: Real, c: Real, x0: Real = 0, sigma: Real = 1) -> None:
        self._freeze(**ar1_model(beta, c, x0, sigma))
        if isinstance(self.x0, str):
            self._set(_start=None, _level=self.c, _support=(1.0, math.inf))
            return
        start = min((ratio(self.x0) / ratio(self.sigma)) ** 2, ratio(self.c))
        support = (1.0, 1.0) if start == ratio(self.c) else (2.0, math.inf)
        self._set(_start=keep(start), _level=keep(ratio(self.c) - start), _support=support)

    def _odds(self, ops: Arithmetic, x: Array) -> Estimate:
        return sum_of_squares.odds(floats(x) - 1, self._level, self.beta, self._start, ops).reciprocal(ops)

    def _locate(self, x: float) -> tuple[int, float]:
        low, high = self._support
        side = 1 if exactly(x) >= high else -1 if exactly(x) < low else 0
        return side, x if side else float(math.floor(exactly(x)))

    def _logit(self, n: Array) -> Array:
        low, high = self._support
        distinct, back = np.unique(np.floor(n), return_inverse=True)
        logits = np.where(distinct >= high, np.inf, np.where(distinct < low, -np.inf, np.nan))
        inside = (distinct >= low) & (distinct < high)
        logits[inside] = self._log_of(self._odds, distinct[inside])
        return logits[back]

    def _short_of_underflow(self, x: Array) -> Array:
        # Every square is at least as large, in law, as that of its error alone.
        return np.where(x > 10 * self.c + 1e4, np.inf, x)

    def _tails(self, x: Array, finish: Callable[[Array], object]) -> Array:
        logits = self._logit(x)
        finish(logits)
        return logits

    def _by_imhof(self, n: Any, dps: int | None, upper: bool) -> Any:
        limit = MAX_EIGEN if dps is None else MAX_EIGEN // 10
        places = points("n", n, dps)
        if any(limit < x < math.inf for x in places.flat):
            raise ValueError(f"n must be at most {limit} for method='imhof'; the default method has no limit")

        def tail(x: float) -> Any:
            if math.isnan(x) or self._locate(x)[0]:
                return self._tail(x, dps, upper, log=False)
            steps = int(self._locate(x)[1]) - 1

            def compute(ops: Arithmetic) -> Estimate:
                terms = sum_of_squares.eigen_terms(steps, self.beta, self._start, ops)
                if not floats(terms.weights).max() < 1e140:
                    raise AccuracyError("the eigenvalues overflow on Imhof's route; use the default method")
                found = upper_tail(terms, single(self._level), ops)
                return Estimate(found.scale, 1 - found.value, found.log_error) if upper else found

            return absolute(compute, dps)

        found = each(tail, places)
        return found if dps else floats(found)[()]

    def cdf(self, x: Any, method: str = "auto", *, dps: int | None = None) -> Any:
        """P(tau <= x).

        "auto" and "transform" invert the closed-form transform. "imhof" is Jin and Nagai's route through
        eigenvalues and Imhof's integral, for x up to 3000, and its error of 1e-12 is absolute.
        """
        by_imhof = choice("method", method, ("auto", "transform", "imhof")) == "imhof"
        return self._by_imhof(x, dps, upper=False) if by_imhof else super().cdf(x, dps=dps)

    def sf(self, x: Any, method: str = "auto", *, dps: int | None = None) -> Any:
        """P(tau > x), by the methods of `cdf`."""
        by_imhof = choice("method", method, ("auto", "transform", "imhof")) == "imhof"
        return self._by_imhof(x, dps, upper=True) if by_imhof else super().sf(x, dps=dps)

    def _mass(self, ops: Arithmetic, n: Array) -> Estimate:
        """The difference of two values of the smaller tail. What it cancels shows in the error."""
        n, first = floats(n), self._support[0]
        distinct, back = np.unique(np.r_[n, np.maximum(n - 1, first)], return_inverse=True)
        odds = self._odds(ops, distinct)[back]
        at, before = odds[: len(n)], odds[len(n) :]
        earlier = before.probability(ops)
        earlier[n == first] = Estimate.zeros(int(np.sum(n == first)), ops)
        found = at.probability(ops).minus(earlier, ops)
        late = (before.log_bound(ops) > 0) & (n > first)
        found[late] = (
            before[late].reciprocal(ops).probability(ops).minus(at[late].reciprocal(ops).probability(ops), ops)
        )
        return found

    def _pmf(self, x: Any, dps: int | None, log: bool) -> Any:
        given = points("x", x, dps)
        n = given.ravel() if log or dps else self._short_of_underflow(given.ravel())
        low, high = self._support
        result = precision.filled(n.shape, -np.inf if log else 0.0, dps)
        result[np.isnan(floats(n))] = precision.constant(np.nan, dps)
        with np.errstate(invalid="ignore"):
            rows = (exact_column(n) % 1 == 0) & (floats(n) >= low) & (floats(n) <= high)
        if np.any(floats(n[rows]) > _LAST):
            raise AccuracyError("beyond 2**53, float64 cannot tell n from n - 1")
        if low == high:
            result[rows] = precision.constant(0.0 if log else 1.0, dps)
        else:
            distinct, back = np.unique(floats(n[rows]), return_inverse=True)
            result[rows] = precision.evaluate(self._mass, [distinct], dps, self._rtol, log)[back]
        return result.reshape(given.shape)[()]

    def pmf(self, x: Any, *, dps: int | None = None) -> Any:
        """P(tau = x)."""
        return self._pmf(x, dps, log=False)

    def logpmf(self, x: Any, *, dps: int | None = None) -> Any:
        """log P(tau = x). It goes on past the underflow of `pmf`."""
        return self._pmf(x, dps, log=True)

    def _ends(self) -> tuple[float, float]:
        return self._support[0] - 1, self._support[1]  # as in SciPy, ppf(0) is one below the support

    def _first_reaching(self, logits: Array) -> Array:
        """The least n whose logit is at least each of these, by searches that share their evaluations."""
        low, high = self._support
        if low == high:
            return np.full(len(logits), low)
        grid = low + np.r_[0, 4.0 ** np.arange(math.ceil(math.log(10 * self.c + 16, 4)) + 1)]
        values = self._logit(grid)
        while values[-1] < logits.max():
            grid, values = np.r_[grid, 4 * grid[-1]], np.r_[values, self._logit(4 * grid[-1:])]
        while True:
            above = np.searchsorted(values, logits)
            cells = np.flatnonzero(np.bincount(above, minlength=len(grid))[1:] * (np.diff(grid) > 1))
            if not cells.size:
                return grid[above]
            if grid[cells].max() > _LAST / 4:
                raise AccuracyError("the quantile is too large for float64 to hold every whole number near it")
            inner = np.setdiff1d(np.floor(grid[cells, None] + np.outer(np.diff(grid)[cells], [0.25, 0.5, 0.75])), grid)
            order = np.argsort(np.r_[grid, inner])
            grid, values = np.r_[grid, inner][order], np.r_[values, self._logit(inner)][order]

    def _quantiles(self, q: Array, upper: bool) -> Array:
        logits = np.log(q) - np.log1p(-q)
        # A q that is the cdf of some n, to within its rounding and its accuracy, gives that n.
        slack = 1e-12 + np.minimum(2.3e-16 / (1 - q), 0.01)
        return self._first_reaching((-logits if upper else logits) - slack)

    def _precise_quantile(self, q: float, upper: bool, dps: int) -> Any:
        bits = precision.bits_for(dps)
        target = target_logit(q, upper, bits)
        n = float(self._first_reaching(np.array([float(target) - 1e-9 * (1 + abs(float(target)))]))[0])
        while n < self._support[1]:
            odds = precision.at_row(self._odds, [single(n)], bits)
            with balls(bits + 16):
                if odds.log() - target > -(arb(10) ** -dps) / ball(1 - ratio(q)):
                    break
            n += 1
        return precision.constant(n, dps)

    def _bulk(self, depth: float, limit: int) -> Array:
        """Every n whose tails are both above exp(-depth)."""
        low, high = self._first_reaching(np.array([-depth, depth]))
        if high - low > limit:
            raise ValueError(f"the law spreads over {high - low:,.0f} values, and at most {limit:,} can be summed")
        return np.arange(low, high + 1)

    def _moments(self, order: int, ops: Arithmetic) -> tuple[arb, list[arb]]:
        """By parts, as sums of the smaller tails on either side of the median."""
        if self._support[0] == self._support[1]:
            return arb(1), [arb(0)] * order
        centre = float(self.median())
        # When one value has nearly all the mass, the spread is set by the little that its neighbours have.
        neighbours = np.abs(self._logit(np.array([centre - 1, centre]))).min()
        depth = ops.depth + neighbours + (order + 1) * math.log(ops.depth + order)
        n = self._bulk(depth, MAX_SUMMANDS if ops.native else MAX_SUMMANDS // 100)
        totals = [arb(0)] * order
        for block in np.array_split(n, math.ceil(len(n) / 512)):
            odds, late = self._odds(ops, block), block >= centre
            odds[late] = odds[late].reciprocal(ops)
            offset, sign = ops.real(block - centre), np.where(late, 1, -1)
            steps = np.stack([sign * ((offset + 1) ** k - offset**k) for k in range(1, order + 1)], axis=1)
            sums = odds.probability(ops).reshape(1, -1, 1).times(steps[None], ops).total(ops)
            totals = [total + part for total, part in zip(totals, sums.balls(), strict=True)]
        return arb(centre), totals

    def _expect(self, func: Callable[[Any], Any], lb: float, ub: float) -> tuple[float, float]:
        for depth in 40, 160, 700:
            n = self._bulk(depth, MAX_SUMMANDS)
            cut_short = n[-1] < ub, n[0] > math.ceil(lb)
            n = n[(n >= lb) & (n <= ub)]
            masses = self.pmf(n)
            terms = np.array([func(k) for k in n], dtype=float) * masses
            ends = zip(cut_short, (terms[-1:], terms[:1]), strict=True)
            if n.size and all(not cut or abs(end[0]) <= 1e-13 * np.abs(terms).sum() for cut, end in ends):
                break
        else:
            if n.size:
                raise AccuracyError("the expectation did not converge")
        return float(terms.sum()), float(masses.sum())
