"""Choosing c: the power and the sample size of the sequential tests, from their limit laws."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri, roots_legendre

from ..display import Result
from ..laws.u1 import U1
from ..hints import Scalar
from ..numerics.inputs import choice, parameter
from . import regions

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True)
class SampleSize:
    """The mean and some quantiles of the N at which a test decides."""

    mean: float
    quantiles: dict[float, float]


@dataclass(frozen=True)
class Design(Result):
    """The c that gives `power` against `beta`, and the sample size to expect under each hypothesis."""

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
        return [
            f"At the {100 * self.alpha:g}% level against the {self.alternative} alternative, this c gives a power of "
            f"{100 * self.power:g}%, and beta_hat a standard error of {self.se:.3g}. "
            "The figures come from the limit laws for a series that starts at 0, and improve as beta nears 1."
        ]


def null_region(test: str, alternative: str, alpha: float) -> regions.Region:
    """The rejection region for a series that starts at 0."""
    return regions.region(test, alternative, regions.bound_level(test, alternative, alpha, 0.0), 0.0)


def expected_time(region: regions.Region, delta: float) -> float:
    """E[N] / sqrt(c), for a test that stops at the region's upper bound on u if it gets there."""
    law = U1(delta)
    if math.isinf(region.u_upper):
        return float(law.mean())
    first, last = np.minimum([law.ppf(1e-15), law.isf(1e-15)], region.u_upper)
    nodes, weights = roots_legendre(60)
    t = first * (last / first) ** ((nodes + 1) / 2)
    return float(first + math.log(last / first) / 2 * (weights @ (t * law.sf(t))))


def design(
    beta: Scalar, power: Scalar = 0.8, alpha: Scalar = 0.05, test: str = "t", *, alternative: str | None = None
) -> Design:
    """The c at which a sequential test has the wanted power against `beta`, and its sample sizes.

    `alternative` is by default the side on which `beta` lies. It may also be "two-sided".

    Examples
    --------
    >>> import besseldist as bd
    >>> plan = bd.design(beta=0.95)
    >>> print(f"{plan.c:.0f} {plan.under_null.mean:.0f} {plan.under_alternative.mean:.0f}")
    2473 104 277
    """
    from scipy.optimize import brentq

    beta = float(parameter("beta", beta, above=-1))
    if beta == 1:
        raise ValueError("beta must differ from 1: it is the alternative to be detected")
    alpha = float(parameter("alpha", alpha, at_least=1e-10, at_most=0.5))
    power = float(parameter("power", power, above=alpha, at_most=1 - 1e-8))
    side = "stationary" if beta < 1 else "explosive"
    alternative = choice("alternative", alternative or side, (side, "two-sided"))
    region = null_region(choice("test", test, regions.TESTS), alternative, alpha)

    def shortfall(distance: float) -> float:
        return region.probability(math.copysign(distance, beta - 1)) - power

    # No test is more powerful than the one-sided t test, whose distance this is.
    low = high = float(ndtri(power) - ndtri(alpha))
    while shortfall(high) < -1e-12:
        low, high = high, 1.5 * high + 0.1
    delta = math.copysign(brentq(shortfall, low, high, xtol=1e-10) if low < high else low, beta - 1)
    root = delta / (beta - 1)

    def sample_size(drift: float) -> SampleSize:
        quantiles = root * np.minimum(U1(drift).ppf(QUANTILES), region.u_upper)
        return SampleSize(root * expected_time(region, drift), dict(zip(QUANTILES, quantiles.tolist(), strict=True)))

    sizes = sample_size(0.0), sample_size(delta)
    return Design(beta, power, alpha, test, alternative, root * root, delta, region.critical_values(), *sizes)
