"""Imhof's formula for the upper tail of a quadratic form."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..numerics import precision
from ..numerics.arithmetic import NATIVE, Arithmetic
from ..numerics.estimate import Estimate
from ..numerics.inputs import exactly, points
from ..transforms.imhof import upper_tail
from .base import each, single
from .quadratic_form import read_terms

ATOL = 1e-12


def absolute(compute: Callable[[Arithmetic], Estimate], dps: int | None) -> Any:
    """One probability, to `ATOL` in float64 or to `dps` significant digits."""
    if dps is not None:
        return precision.to_mpf(precision.tighten(lambda ops: compute(ops).balls(), precision.bits_for(dps))[0], dps)
    for ops in NATIVE:
        with np.errstate(all="ignore"):
            found = compute(ops)
        if found.log_error[0] < math.log(ATOL / 4):
            value = float(found.value[0])
            break
    else:
        value = float(precision.tighten(lambda ops: [1 + compute(ops).balls()[0]], 48)[0]) - 1
    return min(max(value, 0.0), 1.0)  # the true value is in this range, so this only reduces the error


def imhof(q: Any, weights: Any, df: Any = 1, nc: Any = 0, *, dps: int | None = None) -> Any:
    """P(Q > q) for Q = sum_k weights[k] chi2(df[k], nc[k]), by Imhof's own integral.

    Its accuracy is **absolute**: 1e-12 in float64. A probability below that has no correct digit, so
    for tails use `QuadraticForm`, whose accuracy is relative. With `dps` the precision is raised until
    that many significant digits are right, at a cost that grows as the probability shrinks.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.imhof(2, [1], df=2):.12f}")  # exp(-1)
    0.367879441171
    """
    levels, (_, terms) = points("q", q, dps), read_terms(weights, df, nc)

    def tail(level: float) -> Any:
        if math.isnan(level):
            return precision.constant(math.nan, dps)
        if level == math.inf or (exactly(level) >= 0 and terms.greatest == 0):
            return precision.constant(0.0, dps)
        if level == -math.inf or (exactly(level) <= 0 and terms.least == 0):
            return precision.constant(1.0, dps)
        return absolute(lambda ops: upper_tail(terms, single(level), ops), dps)

    found = each(tail, levels)
    return found if dps else np.asarray(found, dtype=float)[()]
