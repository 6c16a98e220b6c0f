"""The transform of Q = sum of w chi2(df, nc), plus a centred normal."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from flint import arb

from ..numerics.arithmetic import DOUBLE, Arithmetic, Number, ball, floats
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array
from ..numerics.inversion import Transform, invert, tail_odds

_CELLS = 1 << 15  # (point, term) pairs at a time, so that memory does not grow with the number of terms


@dataclass(frozen=True)
class Terms:
    """Distinct, nonzero weights with their degrees of freedom and noncentralities, and a normal term.

    The formulas work in a `unit` that brings the largest of them near 1. It is a power of two, so that
    the answers do not depend on the scale.
    """

    weights: Array
    df: Array
    nc: Array
    normal_sd: float = 0.0
    _converted: dict[Any, tuple[Number, ...]] = field(default_factory=dict, compare=False)

    @property
    def unit(self) -> float:
        return math.ldexp(0.5, math.frexp(max(np.abs(floats(self.weights)).max(initial=0), self.normal_sd))[1])

    def scaled(self, ops: Arithmetic) -> tuple[Number, ...]:
        """The weights, df, nc and normal_sd in this precision, in units of `unit`."""
        key = ops.kind, ops.depth
        if (found := self._converted.get(key)) is None:
            weights, df, nc, normal_sd = map(ops.real, (self.weights, self.df, self.nc, self.normal_sd))
            found = weights / self.unit, df, nc, normal_sd / self.unit
            if ops.native:
                self._converted[key] = found
        return found

    def summed(self, f: Any, x: Number, ops: Arithmetic) -> Number:
        """The sum over the terms of f(x w, df, nc), at each x."""
        w, df, nc, _ = self.scaled(ops)
        flat = x.reshape(-1, 1)
        stride = max(1, _CELLS // max(len(w), 1))
        parts = [f(flat[i : i + stride] * w, df, nc).sum(axis=-1) for i in range(0, len(flat), stride)]
        return np.concatenate(parts, axis=-1).reshape(parts[0].shape[:-1] + x.shape)

    def mean_and_sd(self) -> tuple[float, float]:
        """In units of `unit`."""
        w, df, nc, normal_sd = self.scaled(DOUBLE)
        return float(w @ (df + nc)), math.sqrt(2 * (w * w) @ (df + 2 * nc) + normal_sd**2)

    def cumulants(self, order: int) -> list[arb]:
        """Of orders 1 to `order`, as balls of the current precision."""
        weights, df, nc = ([ball(x) for x in column] for column in (self.weights, self.df, self.nc))
        found = [
            2 ** (k - 1) * math.factorial(k - 1) * sum((w**k * (d + k * n) for w, d, n in zip(weights, df, nc, strict=True)), arb(0))
            for k in range(1, order + 1)
        ]
        if order > 1:
            found[1] += ball(self.normal_sd) ** 2
        return found


def _transform(terms: Terms, q: Array, sign: int, ops: Arithmetic) -> Transform:
    """E exp(-g sign Q), on the whole interval about 0 in which it is finite."""
    central = not terms.nc.any()

    def log_transform(g: Number, ops: Arithmetic) -> tuple[Number, Number]:
        def each(z: Number, df: Number, nc: Number) -> Number:
            return df * ops.log1p(z) if central else df * ops.log1p(z) + nc * z / (1 + z)

        exponent = terms.summed(each, 2 * sign * g, ops) * -0.5
        return exponent + (terms.scaled(ops)[3] * g) ** 2 / 2 if terms.normal_sd else exponent, 1

    def rounding(g: Array, ops: Arithmetic) -> Array:
        """Terms of opposite signs cancel in the exponent."""
        sizes = terms.summed(lambda z, df, nc: np.abs(z / (1 + z)) * (df + nc / (1 + z)), 2 * sign * g, DOUBLE)
        return ops.eps * (sizes + (normal_sd * g) ** 2)

    w, df, nc, normal_sd = terms.scaled(DOUBLE)
    level = sign * ops.real(q) / terms.unit
    lower, upper = -0.5 / (sign * w).max(initial=0.0), 0.5 / np.abs((sign * w).min(initial=0.0))
    if terms.normal_sd:  # it keeps the saddle within this reach, which stands in for a missing edge
        reach = 10 * (np.abs(floats(level)) + np.abs(w) @ (df + nc) + normal_sd) / normal_sd / normal_sd
        reach = np.minimum(reach, 1e300)
        lower, upper = np.maximum(-np.abs(lower), -reach), np.minimum(upper, reach)
    two_sided = bool(np.all(upper < np.inf))
    return Transform(log_transform, level, (), lower, upper, rounding if two_sided else None, two_sided)


def _orientation(terms: Terms) -> int:
    """-1 if Q is never positive, so that -Q is the one to invert."""
    return -1 if not terms.normal_sd and terms.scaled(DOUBLE)[0].max() <= 0 else 1


def odds(terms: Terms, q: Array, ops: Arithmetic) -> Estimate:
    """P(Q <= q) / P(Q > q)."""
    sign = _orientation(terms)
    whole = _transform(terms, q, sign, ops)
    found = tail_odds(whole, lambda rows: whole.take(rows).lower, ops)
    return found if sign > 0 else found.reciprocal(ops)


def density(terms: Terms, q: Array, ops: Arithmetic) -> Estimate:
    found = invert(_transform(terms, q, _orientation(terms), ops), ops)
    return found.times_exp(-ops.log(ops.real(terms.unit)), ops)
