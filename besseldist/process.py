"""The checked parameters of an AR(1) series and of its limit process, and the map from one to the other."""

from fractions import Fraction
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from .arguments import IRRATIONAL_BITS, choice, parameter, parameters, shared_shape
from .exact import elementwise, keep, ratio
from .hints import Numbers

TRENDS = ("n", "c", "ct", "ctt")
"""Spelled as in statsmodels. The place of each is its number of deterministic terms."""


class Start(NamedTuple):
    """Where a process starts: at `value`, or at a draw from its stationary law, and then `value` is 0."""

    value: Any
    stationary: bool

    @classmethod
    def of(cls, x0: Numbers, arrays: bool = False) -> "Start":
        if isinstance(x0, str) and x0 == "stationary":
            return cls(0.0, True)
        try:
            return cls((parameters if arrays else parameter)("x0", x0), False)
        except ValueError:
            raise ValueError(f"x0 must be a finite number or 'stationary', not {x0!r:.200}") from None

    @property
    def x0(self) -> Any:
        """As a caller writes it."""
        return "stationary" if self.stationary else self.value

    def rough(self, scale: float = 1.0, most: float = np.inf) -> Any:
        """As a caller writes it, as a plain float: no larger than `most`, and then scaled."""
        return "stationary" if self.stationary else scale * min(max(float(self.value), -most), most)


class Series(NamedTuple):
    """x_n = beta x_(n-1) + sigma e_n, sampled until its information reaches c."""

    beta: Any
    c: Any
    start: Start
    sigma: Any

    @classmethod
    def of(cls, beta: Numbers, c: Numbers, x0: Numbers, sigma: Numbers, arrays: bool = False) -> "Series":
        read: Any = parameters if arrays else parameter
        series = cls(read("beta", beta), read("c", c, above=0), Start.of(x0, arrays), read("sigma", sigma, above=0))
        shared_shape(**series.arguments())
        if series.start.stationary:
            for one in np.ravel(np.asarray(series.beta, dtype=object)):
                if not abs(ratio(one)) < 1:
                    raise ValueError(f"x0='stationary' needs -1 < beta < 1, not beta = {float(one)!r}")
        return series

    def arguments(self) -> dict[str, Any]:
        return {"beta": self.beta, "c": self.c, "x0": self.start.x0, "sigma": self.sigma}

    def local_to_unity(self) -> tuple[Any, Any]:
        """delta = (beta - 1) sqrt(c), and the start x0 / (sigma c^(1/4)), neither of them rounded."""
        delta = elementwise(lambda beta, c: keep((ratio(beta) - 1) * _sqrt(ratio(c))), self.beta, self.c)
        scaled = elementwise(
            lambda x0, c, sigma: keep(ratio(x0) / (ratio(sigma) * _sqrt(_sqrt(ratio(c))))),
            self.start.value,
            self.c,
            self.sigma,
        )
        if self.start.stationary and np.ndim(self.sigma):  # sigma has no effect then, but it still gives the shape
            delta = elementwise(lambda drift, _: drift, delta, self.sigma)
        return delta, self.start._replace(value=scaled).x0


def _sqrt(x: Fraction) -> Fraction:
    """Exact for a square, and otherwise good to more digits than any `dps`."""
    product = x.numerator * x.denominator
    if isqrt(product) ** 2 == product:
        return Fraction(isqrt(product), x.denominator)
    return Fraction(isqrt((x.numerator << 2 * IRRATIONAL_BITS) // x.denominator), 1 << IRRATIONAL_BITS)


def drift_and_start(delta: Numbers, x0: Numbers, arrays: bool = False) -> tuple[Any, Start]:
    drift, start = (parameters if arrays else parameter)("delta", delta), Start.of(x0, arrays)
    if start.stationary and not np.all(drift < 0):
        raise ValueError(f"x0='stationary' needs delta < 0, not delta = {float(np.max(drift))!r}")
    return drift, start


def rounded_drift_and_start(delta: Numbers, x0: Numbers) -> tuple[float, Start]:
    """For work in float64 alone."""
    drift, start = drift_and_start(delta, x0)
    return drift_and_start(float(drift), start.rough())


def trend_terms(trend: str, allowed: tuple[str, ...] = TRENDS) -> int:
    """The number of deterministic terms."""
    return TRENDS.index(choice("trend", trend, allowed))
