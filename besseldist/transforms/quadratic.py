"""The transform of Q = sum of w chi2(df, nc), plus a centred normal."""

import math
from typing import Any

import numpy as np
from flint import arb

from ..numerics.arithmetic import DOUBLE, Arithmetic, Number, ball, floats
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array
from ..numerics.inversion import Transform, invert, tail_odds

_CELLS = 1 << 15  # (point, term) pairs at a time, so that memory does not grow with the number of terms
_FEW_DF = 64  # up to this total, rounding 1 + z before its logarithm costs less than 1e-14


class Terms:
    """Nonzero weights with their degrees of freedom and noncentralities, and a normal term.

    The formulas work in a `unit` that brings the largest of them near 1. It is a power of two, so that
    the answers do not depend on the scale. `least` and `greatest` are the extremes of the weights and 0.
    """

    def __init__(self, weights: Array, df: Array, nc: Array, normal_sd: float = 0.0) -> None:
        self.weights, self.df, self.nc, self.normal_sd = weights, df, nc, normal_sd
        rough = floats(weights)
        self.least, self.greatest = float(rough.min(initial=0)), float(rough.max(initial=0))
        self.unit = math.ldexp(0.5, math.frexp(max(-self.least, self.greatest, normal_sd))[1])
        self._converted: dict[Arithmetic, tuple[Number, ...]] = {}

    def scaled(self, ops: Arithmetic) -> tuple[Number, ...]:
        """The weights, df, nc and normal_sd in this precision, in units of `unit`."""
        if (found := self._converted.get(ops)) is None:
            weights, df, nc, normal_sd = map(ops.real, (self.weights, self.df, self.nc, self.normal_sd))
            found = weights / self.unit, df, nc, normal_sd / self.unit
            if ops.native:
                self._converted[ops] = found
        return found

    def summed(self, f: Any, x: Number, ops: Arithmetic) -> Number:
        """The sum over the terms of f(x w, df, nc), at each x."""
        w, df, nc, _ = self.scaled(ops)
        stride = max(1, _CELLS // max(len(w), 1))
        if x.size <= stride:
            return f(x[..., None] * w, df, nc).sum(axis=-1)
        flat = x.reshape(-1, 1)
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
            2 ** (k - 1)
            * math.factorial(k - 1)
            * sum((w**k * (d + k * n) for w, d, n in zip(weights, df, nc, strict=True)), arb(0))
            for k in range(1, order + 1)
        ]
        if order > 1:
            found[1] += ball(self.normal_sd) ** 2
        return found


def _transform(terms: Terms, q: Array, sign: int, ops: Arithmetic) -> Transform:
    """E exp(-g sign Q), on the whole interval about 0 in which it is finite."""
    central = not np.count_nonzero(terms.nc)
    few = len(terms.df) <= _FEW_DF and sum(terms.df.tolist()) <= _FEW_DF

    def log_transform(g: Number, ops: Arithmetic) -> tuple[Number, Number]:
        def each(z: Number, df: Number, nc: Number) -> Number:
            shifted = 1 + z
            logs = df * (ops.log(shifted) if few else ops.log1p(z))
            return logs if central else logs + nc * z / shifted

        exponent = terms.summed(each, 2 * sign * g, ops) * -0.5
        return exponent + (terms.scaled(ops)[3] * g) ** 2 / 2 if terms.normal_sd else exponent, 1

    def rounding(g: Array, ops: Arithmetic) -> Array:
        """Terms of opposite signs cancel in the exponent."""
        sizes = terms.summed(lambda z, df, nc: np.abs(z / (1 + z)) * (df + nc / (1 + z)), 2 * sign * g, DOUBLE)
        return ops.eps * (sizes + (normal_sd * g) ** 2)

    def slopes(g: float) -> tuple[float, float, float]:
        value, slope, curvature = (normal_sd * g) ** 2 / 2, normal_sd**2 * g, normal_sd**2
        for weight, degrees, shift in zip(w.tolist(), df.tolist(), nc.tolist(), strict=True):
            shifted = 1 + 2 * sign * weight * g
            tilted, shift = sign * weight / shifted, shift / shifted
            value -= degrees * math.log(shifted) / 2 + shift * (shifted - 1) / 2
            slope -= tilted * (degrees + shift)
            curvature += 2 * tilted * tilted * (degrees + 2 * shift)
        return value, slope, curvature

    w, df, nc, normal_sd = terms.scaled(DOUBLE)
    level = ops.real(q) / (sign * terms.unit)
    extremes = (terms.greatest, -terms.least)[::sign]
    lower, upper = (side * (terms.unit / w / 2 if w else math.inf) for side, w in zip((-1, 1), extremes, strict=True))
    if terms.normal_sd:  # it keeps the saddle within this reach, which stands in for a missing edge
        reach = 10 * (np.abs(floats(level)) + np.abs(w) @ (df + nc) + normal_sd) / normal_sd / normal_sd
        reach = np.minimum(reach, 1e300)
        lower, upper = np.maximum(lower, -reach), np.minimum(upper, reach)
    two_sided = bool(terms.normal_sd or extremes[1])
    return Transform(
        log_transform, level, (), lower, upper, rounding if two_sided else None, slopes if few else None, two_sided
    )


def _orientation(terms: Terms) -> int:
    """-1 if Q is never positive, so that -Q is the one to invert."""
    return -1 if not terms.normal_sd and terms.greatest == 0 else 1


def odds(terms: Terms, q: Array, ops: Arithmetic) -> Estimate:
    """P(Q <= q) / P(Q > q)."""
    sign = _orientation(terms)
    whole = _transform(terms, q, sign, ops)
    found = tail_odds(whole, lambda rows: whole.lower[rows] if terms.normal_sd else whole.lower, ops)
    return found if sign > 0 else found.reciprocal(ops)


def density(terms: Terms, q: Array, ops: Arithmetic) -> Estimate:
    found = invert(_transform(terms, q, _orientation(terms), ops), ops)
    return found.times_exp(-ops.log(ops.real(terms.unit)), ops)
