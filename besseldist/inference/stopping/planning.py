"""Choosing c: the power and the sample size of the sequential tests, by their limit laws or by simulation."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...arguments import choice, parameter, rounded_parameter, whole
from ...display import Result
from ...hints import Adjustment, Alternative, Array, Scalar, Test
from ...laws.u1 import U1
from ...process import Start
from . import regions
from .rehearsal import PATHS, Rehearsal
from .running import ADJUSTMENTS
from .short_samples import ScoreLaw
from .stream import MIN_NOBS

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_NEAR_FOR_A_LINE = 0.005  # to 1 of beta; further off, the limit law with a line understates the power by some points


@dataclass(frozen=True)
class SampleSize:
    """The `mean` and some `quantiles` of the N at which a test decides."""

    mean: float
    quantiles: dict[float, float]


@dataclass(frozen=True)
class Design(Result):
    """The c that gives `power` against `beta`, and the sample size to expect under each hypothesis.

    Attributes
    ----------
    c, delta, critical_values
        The information to stop at, (beta - 1) sqrt(c), and the bounds on z and u from a start of 0.
    under_null, under_alternative
        The sample sizes.
    method
        "limit laws" or "simulation".
    nobs
        If it was given, the length of series within which the test always decides.
    """

    beta: float
    power: float
    alpha: float
    test: str
    alternative: str
    c: float
    delta: float
    critical_values: dict[str, float]
    under_null: SampleSize
    under_alternative: SampleSize
    adjust: Adjustment = "none"
    x0: float | str = 0.0
    method: Literal["limit laws", "simulation"] = "limit laws"
    nobs: int | None = None

    @property
    def se(self) -> float:
        """The standard error of beta_hat at the information c."""
        return self.c**-0.5

    def title(self) -> str:
        return f"Design of the test {self.test!r} against beta = {self.beta:g}: use c = {self.c:.6g}"

    def table(self) -> list[list[Any]]:
        sizes = {"unit root": self.under_null, f"beta = {self.beta:g}": self.under_alternative}
        rows = [[name, *(round(n, 1) for n in (size.mean, *size.quantiles.values()))] for name, size in sizes.items()]
        return [["sample size", "mean", *(f"{q:.0%}" for q in QUANTILES)], *rows]

    def remarks(self) -> list[str]:
        start = (
            "in its stationary state"
            if Start.of(self.x0).stationary
            else f"{self.x0:g} standard deviations from its mean"
            if self.x0
            else "at its mean"
        )
        source = (
            "the limit laws, and improve as beta nears 1"
            if self.method == "limit laws"
            else f"{PATHS:,} seeded simulations"
        )
        level = ", which is 0" * (self.adjust == "none")
        found = [
            f"At the {100 * self.alpha:g}% significance level against the {self.alternative} alternative, this c gives "
            f"a power of {100 * self.power:.3g}%, and beta_hat a standard error of {self.se:.3g}. The figures come "
            f"from {source}. With lags, beta is the sum of the autoregressive coefficients.",
            f"They are for a series that starts {start}{level}, and that is tested by:",
            f"besseldist test FILE --c {self.c:.10g} --test {self.test} --adjust {self.adjust} --lags auto"
            + f" --alternative {self.alternative}" * (self.alternative != "stationary")
            + f" --alpha {self.alpha:g}" * (self.alpha != 0.05),
        ]
        if self.nobs:
            found.append(f"Without lags, that test always decides within a series of {self.nobs} values.")
        return found


def null_region(test: str, alternative: str, alpha: float, x0: float = 0.0, trend: str = "n") -> regions.Region:
    """The rejection region, by default for a series that starts at 0."""
    return regions.region(test, alternative, regions.bound_level(test, alternative, alpha, x0), x0, trend)


def expected_time(region: regions.Region, delta: Any, x0: Any = 0.0, trend: Any = "n") -> Any:
    """E[N] / sqrt(c) at one drift or at an array, for a test that stops at the region's upper bound on u."""
    law = U1(np.asarray(delta, dtype=float), x0, trend=trend)
    if math.isinf(region.u_upper):
        return law.mean()
    first, last = np.minimum([law.ppf(1e-15), law.isf(1e-15)], region.u_upper)
    nodes, weights = np.polynomial.legendre.leggauss(60)
    t = first * (last / first) ** ((nodes.reshape(-1, *[1] * np.ndim(delta)) + 1) / 2)
    return first + np.log(last / first) / 2 * np.tensordot(weights, t * law.sf(t), 1)


@dataclass(frozen=True)
class Experiment:
    """A test, and the series that it will meet. Each figure is a function of sqrt(c)."""

    beta: float
    alpha: float
    test: str
    alternative: str
    adjust: str
    start: Start

    @property
    def trend(self) -> str:
        return regions.TREND_OF.get(self.adjust, "n")

    @property
    def has_law(self) -> bool:
        """Subtracting a first value that is not the mean, or a fitted mean or trend, leaves z no known law."""
        if self.adjust == "none":
            return self.test == "t" or not self.start.stationary
        if self.trend == "ct" and abs(self.beta - 1) > _NEAR_FOR_A_LINE:
            return False
        return self.start == Start(0.0, False) if self.adjust == "first" else self.test == "st"

    def _limit(self, root: float, beta: float) -> tuple[regions.Region, float, Any]:
        """The region, the drift and the start on the limit's scale."""
        x0 = self.start.rough(root**-0.5) if beta != 1 else float(self.start.value) * root**-0.5
        seen = abs(float(self.start.value)) * root**-0.5 if self.adjust == "none" else 0.0
        # Of the drifts that agree in the limit, the second gives the stopping time the series' own variance.
        plain = self.test == "t" or (self.trend == "n" and self.start == Start(0.0, False))
        delta = (beta - 1) * root if plain else (beta * beta - 1) / 2 * root
        return null_region(self.test, self.alternative, self.alpha, seen, self.trend), delta, x0

    def power(self, root: float, beta: float | None = None) -> float:
        region, delta, x0 = self._limit(root, self.beta if beta is None else beta)
        return float(region.probability(delta, x0, self.trend))

    def sample_size(self, root: float, beta: float) -> SampleSize:
        region, delta, x0 = self._limit(root, beta)
        quantiles = root * np.minimum(U1(delta, x0, trend=self.trend).ppf(QUANTILES), region.u_upper)  # type: ignore[call-overload]
        return _sample_size(root * expected_time(region, delta, x0, self.trend), quantiles)

    def rehearsal(self, beta: float) -> Rehearsal:
        start = Start(0.0, False) if beta == 1 and self.start.stationary else self.start
        return Rehearsal(
            beta,
            self.beta,
            start,
            self.adjust,
            lambda x0: null_region(self.test, self.alternative, self.alpha, x0, self.trend),
        )


def _sample_size(mean: float, quantiles: Array) -> SampleSize:
    return SampleSize(float(mean), dict(zip(QUANTILES, quantiles.tolist(), strict=True)))


def _root_for(power_at: Any, wanted: float, least: float, tolerance: float) -> float:
    from scipy.optimize import brentq

    low = high = least
    while power_at(high) < wanted - 1e-12:
        low, high = high, 1.3 * high
    while low == high and power_at(low) > wanted + 1e-9 and low > least / 100:  # a large start can help
        low /= 1.3
    return (
        float(brentq(lambda root: power_at(root) - wanted, low, high, xtol=tolerance * high))
        if low < high and power_at(low) < wanted
        else low
    )


def design(
    beta: Scalar,
    power: Scalar = 0.8,
    alpha: Scalar = 0.05,
    test: Test = "t",
    *,
    alternative: Alternative | None = None,
    adjust: Adjustment = "none",
    x0: Scalar = 0,
    nobs: int | None = None,
) -> Design:
    """The c at which a sequential test has the wanted power against `beta`, and its sample sizes.

    Parameters
    ----------
    beta, power, alpha
        The coefficient to be detected, the wanted chance of detecting it, and the significance level.
    test, adjust
        As for `sequential_test`.
    alternative
        By default the side on which `beta` lies. It may also be "two-sided".
    x0
        How far the series starts from its mean or its line, in units of sigma; or "stationary".
    nobs
        The length of a series. In place of meeting `power`, c is then the largest at which a test on the stopping
        time always decides within that many values, without lags. The test "t" has no such c, so "st" is used.

    Returns
    -------
    Design
        By the limit laws where they exist, and otherwise by a seeded simulation. Its `method` says which.

    Examples
    --------
    >>> import besseldist as bd
    >>> plan = bd.design(beta=0.95)
    >>> print(f"{plan.c:.0f} {plan.under_null.mean:.0f} {plan.under_alternative.mean:.0f}")
    2473 104 277
    >>> plan = bd.design(beta=0.9, adjust="mean", x0="stationary", nobs=200)
    >>> print(plan.test, f"{plan.c:.0f} {plan.power:.2f}")
    st 1448 0.94
    """
    coefficient, start = rounded_parameter("beta", beta, above=-1), Start.of(x0)
    if coefficient == 1:
        raise ValueError("beta must differ from 1: it is the alternative to be detected")
    if start.stationary and coefficient > 1:
        raise ValueError(f"x0='stationary' needs beta < 1, not beta = {coefficient!r}")
    level = rounded_parameter("alpha", alpha, at_least=1e-10, at_most=0.5)
    wanted = rounded_parameter("power", power, above=level, at_most=1 - 1e-8)
    side = "stationary" if coefficient < 1 else "explosive"
    sides = choice("alternative", alternative or side, (side, "two-sided"))
    used = "st" if choice("test", test, regions.TESTS) == "t" and nobs is not None else test
    regions.check_adjustment(used, choice("adjust", adjust, ADJUSTMENTS))
    experiment = Experiment(coefficient, level, used, sides, adjust, start)
    region = null_region(used, sides, level, trend=experiment.trend)
    rehearsal = None if experiment.has_law else experiment.rehearsal(coefficient)
    power_at = experiment.power if rehearsal is None else rehearsal.power

    if nobs is not None:
        if math.isinf(region.u_upper):
            raise ValueError(
                "nobs needs a stationary or two-sided alternative: no test of an explosive one is sure to stop"
            )
        nobs = whole("nobs", nobs, MIN_NOBS + 2, 10**9)
        root = (nobs - 1) / region.u_upper * (1 - 1e-9)  # the test rejects at the first N above u sqrt(c)
        wanted = power_at(root)
    else:
        if rehearsal is not None:
            parameter("power, when it is found by simulation,", wanted, at_most=0.999)
        # From a start of 0 no test is more powerful than the one-sided t test, whose c this is.
        least = (ScoreLaw().score(wanted) - ScoreLaw().score(level)) / abs(coefficient - 1)
        root = _root_for(power_at, wanted, least, 1e-11 if rehearsal is None else 1e-3)

    if rehearsal is None:
        sizes = [experiment.sample_size(root, truth) for truth in (1.0, coefficient)]
    else:
        times = (each.outcomes(root)[1] for each in (experiment.rehearsal(1.0), rehearsal))
        sizes = [_sample_size(n.mean(), np.quantile(n, QUANTILES)) for n in times]
    method: Any = "limit laws" if rehearsal is None else "simulation"
    found = coefficient, wanted, level, used, sides, root * root, (coefficient - 1) * root, region.critical_values()
    return Design(*found, sizes[0], sizes[1], adjust, start.rough(), method, nobs)
