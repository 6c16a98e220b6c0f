"""The sequential unit-root tests of Nagai, Nishiyama and Hitomi (2018)."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtri

from ..laws.u1 import U1
from ..hints import Scalar
from ..numerics.inputs import Array, choice
from . import regions
from .results import SequentialResult
from .sampler import Sampler

_NAMES = {
    "t": "Sequential t test",
    "st": "Stopping-time test",
    "bonferroni": "Bonferroni test of the estimate and the stopping time",
    "joint": "Joint test of the estimate and the stopping time",
}
_LEAST_SPREAD = 1.5  # steps; a stopping time with less spread than this is too coarse for its limit law


class SequentialTest(Sampler):
    """`sequential_test`, one observation at a time, in constant time and memory. It can be pickled at any point.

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
        test: str = "t",
        alternative: str = "stationary",
        alpha: Scalar = 0.05,
        sigma: Scalar | None = None,
        adjust: str = "none",
        *,
        min_nobs: int | None = None,
    ) -> None:
        super().__init__(c, alternative, alpha, sigma, adjust, 0, min_nobs)
        self.test = choice("test", test, regions.TESTS)
        self._name = _NAMES[test]
        if test != "t" and adjust not in ("none", "first"):
            raise ValueError(
                f"adjust must be 'none' or 'first' for test={test!r}, since U1 is the law of the stopping time "
                f"only then; the t test takes adjust={adjust!r}"
            )

    def _bound_levels(self, x0: Array) -> Array:
        if self.sigma:  # the start is then one number, which is worth calibrating exactly
            return np.full(len(x0), regions.bound_level(self.test, self.alternative, self.alpha, float(x0[0])))
        return regions.bound_levels(self.test, self.alternative, self.alpha, x0)

    def _early_stop(self, nobs: Array, variance: Array) -> int | None:
        if self.test == "t" or self.alternative == "explosive":
            return None
        u, x0 = nobs / math.sqrt(self.c), self._start / np.sqrt(np.maximum(variance, 1e-300)) / self.c**0.25
        # The start, in estimated standard deviations, moves with N. Cheap bounds leave few steps to compute.
        largest = self.alpha / regions.bounds_count("st" if self.test == "joint" else self.test, self.alternative)
        candidates = np.flatnonzero(u > regions.least_upper_quantile(largest, x0))
        for first in range(0, len(candidates), 64):
            steps = candidates[first : first + 64]
            if (passed := U1(0, x0[steps]).sf(u[steps]) < self._bound_levels(x0[steps])).any():
                return int(steps[passed.argmax()])
        return None

    @property
    def _level(self) -> float:
        """From a large start tau is nearly certain, and its rounding up to a whole number would decide the test."""
        squared = self._start**2 / self._fit.variance if self._reached else 0.0
        coarse = self.test != "t" and 1.15 * self.c**1.5 < _LEAST_SPREAD * squared * squared
        return self._fit.information if coarse else super()._level

    def _statistics(self) -> dict[str, float]:
        root = math.sqrt(self._level)
        return {"z": root * self._fit.slope, "u": max(self._seen - 1, 0) / root}

    def _evidence(self) -> tuple[str, float, float, float]:
        """Once stopped: the more extreme statistic, its tail, the level of each bound, and the limit's start."""
        statistics, tails, x0 = self._statistics(), {}, 0.0
        if self.test != "st" and self._reached:
            tails["z"] = self._z_pvalue(statistics["z"])
        if self.test != "t":
            x0 = self._start / math.sqrt(self._fit.variance) / self._level**0.25
            law, u = U1(0, x0), statistics["u"]
            tails["u"] = self._sides(self._tail(ndtri(law.sf(u))), self._tail(ndtri(law.cdf(u))))
        extreme = min(tails, key=tails.__getitem__)
        return extreme, tails[extreme], float(self._bound_levels(np.array([x0]))[0]), x0

    def _decision(self, tail: float, level: float) -> str:
        return "reject" if tail < level or not self._reached else "do not reject"

    def decide(self, y: Any) -> str:
        """`extend`, giving the decision alone. With no p-value or critical value to find, it suits simulations."""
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
    y: Any,
    c: Scalar,
    test: str = "t",
    alternative: str = "stationary",
    alpha: Scalar = 0.05,
    sigma: Scalar | None = None,
    adjust: str = "none",
    *,
    min_nobs: int | None = None,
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
    adjust
        "none", or "first" to subtract y[0]. The t test also takes the others of `chang_park_test`.
    min_nobs
        The least N at which to decide: by default 10, or 2 when `sigma` is given.

    Examples
    --------
    >>> import besseldist as bd
    >>> y = bd.read_series(bd.example_path())
    >>> result = bd.sequential_test(y, c=2500, adjust="first")
    >>> print(result.decision, result.date)
    do not reject 1992Q1
    """
    return SequentialTest(c, test, alternative, alpha, sigma, adjust, min_nobs=min_nobs)._finish(y)
