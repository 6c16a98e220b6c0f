"""The sequential unit-root tests of Nagai, Nishiyama and Hitomi (2018)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...arguments import choice
from ...hints import Adjustment, Alternative, Array, Decision, Lags, Scalar, Test, Vector
from ...laws.u1 import U1
from ..results import SequentialResult
from . import regions
from .running import KNOWN_PHI, Fits, floored
from .stopped import StoppedTest

NAMES = {
    "t": "Sequential t test",
    "st": "Stopping-time test",
    "bonferroni": "Bonferroni test of the estimate and the stopping time",
    "joint": "Joint test of the estimate and the stopping time",
}
_KNOWN_PHI_WITH_TREND = 20.0  # the law of u is then narrower, so the same error in phi(1) costs more
_NO_EVIDENCE = 1.0  # a u below this is never in the upper tail
_AT_A_TIME = 16  # steps whose tails are computed together. One of the first few usually decides
_LEAST_SPREAD = 1.5  # steps; a stopping time with less spread than this is too coarse for its limit law


class SequentialTest(StoppedTest):
    """`sequential_test`, one observation at a time, in constant time and memory. It can be pickled at any point.

    Parameters
    ----------
    c, test, alternative, alpha, sigma, adjust, min_nobs, lags
        As for `sequential_test`.

    Examples
    --------
    >>> import numpy as np, besseldist as bd
    >>> test = bd.SequentialTest(c=600)
    >>> for value in np.random.default_rng(1).standard_normal(1000).cumsum():
    ...     if test.update(value).decision != "continue":
    ...         break
    >>> test.result.decision
    'do not reject'
    """

    def __init__(
        self,
        c: Scalar,
        test: Test = "t",
        alternative: Alternative = "stationary",
        alpha: Scalar = 0.05,
        sigma: Scalar | None = None,
        adjust: Adjustment = "none",
        *,
        min_nobs: int | None = None,
        lags: Lags = 0,
    ) -> None:
        super().__init__(c, alternative, alpha, sigma, adjust, lags, min_nobs)
        self.test = choice("test", test, regions.TESTS)
        self._name = NAMES[test]
        regions.check_adjustment(test, adjust)

    def _time_law(self, x0: Any) -> U1:
        return U1(0, x0, trend=regions.TREND_OF[self.adjust])  # type: ignore[call-overload]

    def _on_limit_scale(self, rows: Any, variance: Any, phi: Any, level: float) -> tuple[Any, Any]:
        """u, and the start. With lags, phi(L) dy = e, time runs in units of phi(1) sqrt(c)."""
        unit = floored(phi, rows)
        return rows / (unit * math.sqrt(level)), self._start * np.sqrt(
            unit / np.maximum(variance, 1e-300)
        ) / level**0.25

    def _bound_levels(self, x0: Array) -> Array:
        if self.sigma and not self.lags:  # the start is then one number, which is worth calibrating exactly
            return np.full(len(x0), regions.bound_level(self.test, self.alternative, self.alpha, float(x0[0])))
        return regions.bound_levels(self.test, self.alternative, self.alpha, x0)

    def _knows_phi(self, fits: Fits) -> Array:
        """Too small an estimate of phi(1) would pass for stationarity."""
        least = _KNOWN_PHI_WITH_TREND if self.adjust == "trend" else KNOWN_PHI
        return ((fits.nobs - fits.skipped) * fits.plain_phi >= least) | (fits.lags == 0)

    def _must_wait(self, fits: Fits, information: Array) -> Array | bool:
        """A series whose information outgrows N, as an explosive one's does, has no use for phi(1)."""
        if self.test == "t" or self.alternative == "explosive" or not self.lags:
            return False
        rows = fits.nobs - fits.skipped
        return ~self._knows_phi(fits) & (rows > _NO_EVIDENCE * fits.phi * np.sqrt(information))

    def _early_stop(self, fits: Fits, variance: Array, steps: slice) -> int | None:
        if self.test == "t" or self.alternative == "explosive":
            return None
        # Looked at after every step, an estimate of phi(1) is too often small by chance, so a standard error is added.
        phi = (fits.phi + np.sqrt(fits.lags / fits.nobs))[steps]
        u, x0 = self._on_limit_scale(fits.nobs[steps] - fits.skipped, variance[steps], phi, self.c)
        # The start, in estimated standard deviations, moves with N. Cheap bounds leave few steps to compute.
        largest = self.alpha / regions.bounds_count("st" if self.test == "joint" else self.test, self.alternative)
        bounds = regions.least_upper_quantile(largest, x0, regions.TREND_OF[self.adjust])
        candidates = np.flatnonzero((u > bounds) & self._knows_phi(fits)[steps])
        for first in range(0, len(candidates), _AT_A_TIME):
            some = candidates[first : first + _AT_A_TIME]
            if (passed := self._time_law(x0[some]).sf(u[some]) < self._bound_levels(x0[some])).any():
                return int(some[passed.argmax()])
        return None

    @property
    def _level(self) -> float:
        """From a large start tau is nearly certain, and its rounding up to a whole number would decide the test."""
        squared = self._start**2 / self._fit.variance if self._reached else 0.0
        coarse = self.test != "t" and 1.15 * self.c**1.5 < _LEAST_SPREAD * squared * squared
        return self._fit.information if coarse else super()._level

    def _time_and_start(self) -> tuple[float, float]:
        fit = self._fit
        u, x0 = self._on_limit_scale(max(self._seen - 1 - fit.skipped, 0), fit.variance, fit.phi, self._level)
        return float(u), float(x0)

    def _statistics(self) -> dict[str, float]:
        z = math.sqrt(self._level) * self._fit.slope if self._stopped else self._ratio
        return {"z": z, "u": self._time_and_start()[0]}

    def _remaining(self) -> float:
        if self.test == "t" or self.alternative == "explosive":
            return super()._remaining()
        (u, x0), level = self._time_and_start(), self.alpha / regions.bounds_count(self.test, self.alternative)
        bound = regions.least_upper_quantile(level, np.array([x0]), regions.TREND_OF[self.adjust])[0]
        return min(super()._remaining(), (bound / u - 1) * (self._fit.nobs - self._fit.skipped))

    def _evidence(self) -> tuple[str, float, float, float]:
        """Once stopped: the more extreme statistic, its tail, the level of each bound, and the limit's start."""
        statistics, tails, x0 = self._statistics(), {}, 0.0
        if self.test != "st" and self._reached:
            tails["z"] = self._z_pvalue(statistics["z"])
        if self.test != "t":
            u, x0 = self._time_and_start()
            law = self._time_law(x0)
            tails["u"] = self._sides(self._scores.from_normal(law.sf(u)), self._scores.from_normal(law.cdf(u)))
        extreme = min(tails, key=tails.__getitem__)
        return extreme, tails[extreme], float(self._bound_levels(np.array([x0]))[0]), x0

    def _decision(self, tail: float, level: float) -> Decision:
        return "reject" if tail < level or not self._reached else "do not reject"

    def decide(self, y: Vector) -> Decision:
        """`extend`, giving the decision alone. With no p-value, critical value or notice to find, it suits simulations.

        Parameters
        ----------
        y
            The observations, oldest first.

        Returns
        -------
        str
            "reject", "do not reject" or "continue".

        Examples
        --------
        >>> import besseldist as bd
        >>> bd.SequentialTest(600).decide([0, 0.3, -0.4])
        'continue'
        """
        if not self._stopped:
            self._take_series(y)
        return self._decision(*self._evidence()[1:3]) if self._stopped else "continue"

    def _judge(self) -> dict[str, Any]:
        statistics = self._statistics()
        if not self._stopped:
            return {"statistic": statistics["u" if self.test == "st" else "z"], "statistics": statistics}
        extreme, tail, level, x0 = self._evidence()
        return {
            "statistic": statistics[extreme],
            "statistics": statistics,
            "critical_values": self._critical_values(self.test, level, x0),
            "pvalue": regions.size_at(self.test, self.alternative, tail, x0),
            "decision": self._decision(tail, level),
        }


def sequential_test(
    y: Vector,
    c: Scalar,
    test: Test = "t",
    alternative: Alternative = "stationary",
    alpha: Scalar = 0.05,
    sigma: Scalar | None = None,
    adjust: Adjustment = "none",
    *,
    min_nobs: int | None = None,
    lags: Lags = 0,
) -> SequentialResult:
    """Test for a unit root in y[0], y[1], ..., using them until the observed Fisher information reaches c.

    Parameters
    ----------
    y
        The series, oldest first. A pandas Series lends its dates and name to the result.
    c
        The information to stop at, which gives beta_hat a standard error of 1 / sqrt(c). Choose it
        before seeing the data, for instance with `design`.
    test
        "t" uses z = sqrt(c) (beta_hat - 1), which is standard normal. "st" uses u = N / sqrt(c), whose law
        is `U1` at the series' own start. "bonferroni" uses both, each at half the level. "joint" widens that
        region until its limiting size is exactly `alpha`. The last three reject a unit root in favour
        of stationarity as soon as N passes its critical value.
    alternative
        "stationary", "explosive" or "two-sided".
    sigma
        The standard deviation of the errors. By default it is estimated as the sample grows.
    alpha
        The significance level.
    adjust
        What the alternative returns to: 0 for "none", y[0] for "first", a mean of its own for "mean", and a line of
        its own for "trend". "joint" takes only the first two, and "t" also takes Chang and Park's "trend-first".
    min_nobs
        The least N at which to decide: by default 10 and 3 more for each lag, or 2 when `sigma` is given.
    lags
        Lagged differences, for a series whose differences are correlated: up to 50, or "auto" to choose them from
        the past as the sample grows. Then u = N / (phi(1) sqrt(c)), where phi(L) is their polynomial.

    Returns
    -------
    SequentialResult
        The decision, which is "continue" if the data ended first.

    Examples
    --------
    >>> import besseldist as bd
    >>> y = bd.read_series(bd.example_path())
    >>> result = bd.sequential_test(y, c=2500, adjust="mean", lags="auto")
    >>> print(result.decision, result.date)
    do not reject 1984Q1
    """
    return SequentialTest(c, test, alternative, alpha, sigma, adjust, min_nobs=min_nobs, lags=lags)._finish(y)
