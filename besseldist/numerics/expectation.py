"""The integral of a caller's function against a density, by adaptive quadrature."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from .errors import AccuracyError
from .inputs import Array

RTOL = 1e-9
_NEAREST = 1e-300  # the function counts as constant this near 0
_MANY_DECADES = 100.0


def expectation(
    func: Callable[[float], Any],
    pdf: Callable[[float], float],
    cdf: Callable[[float], float],
    low: float,
    high: float,
    marks: Array,
) -> float:
    """The integral from `low` to `high`, cut at the `marks`. The density may be unbounded at 0."""
    from scipy.integrate import quad

    def integral(f: Callable[[float], float], a: float, b: float) -> tuple[float, float]:
        return quad(f, a, b, epsabs=0, epsrel=RTOL / 100, limit=200, full_output=1)[:2]

    def integrand(x: float, slope: float) -> float:
        return func(x) * (density * slope) if (density := pdf(x)) else 0.0

    def piece(a: float, b: float) -> tuple[float, float]:
        near, far, sign = min(abs(a), abs(b)), max(abs(a), abs(b)), math.copysign(1, a + b)
        if math.isinf(far):  # quad maps an infinite range with a unit of 1
            return integral(lambda s: integrand(sign * (near + unit * s), unit), 0, math.inf)
        if far < _MANY_DECADES * near or (near == 0 and pdf(0.0) < math.inf):
            return integral(lambda x: integrand(x, 1.0), a, b)
        least = min(max(near, _NEAREST), far)
        value, error = integral(lambda s: integrand(sign * math.exp(s), math.exp(s)), math.log(least), math.log(far))
        mass = abs(cdf(sign * least) - cdf(sign * near))
        return value + (func(sign * least) * mass if mass else 0.0), error

    unit = float(np.ptp(marks)) / 10
    marks = np.r_[marks, 0.0]
    edges = np.unique(np.r_[low, marks[(marks > low) & (marks < high)], high])
    values, errors = np.array([piece(a, b) for a, b in pairwise(edges.tolist())]).reshape(-1, 2).T
    if not errors.sum() <= RTOL * np.abs(values).sum() < math.inf:
        raise AccuracyError("the expectation did not converge; split the range where func jumps or grows")
    return float(values.sum())
