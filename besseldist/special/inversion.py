"""es and is by inversion of the transforms that define them."""

import numpy as np

from ..numerics.arithmetic import Arithmetic, Number, floats
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array, exact_column
from ..numerics.inversion import Transform, invert
from ..transforms.hyperbolic import Hyperbolic, inversion_rounding, log_es, log_is
from ..transforms.ornstein import bridge_singularity


def _edge(t: Array, even: Array) -> Array:
    """A transform that is even in lam has no branch point at 0, and the contour may pass left of it."""
    return np.where(even, bridge_singularity(t, 0.0), 0.0)


def es(ops: Arithmetic, v: Array, mu: Array, nu: Array, t: Array, r: Array, z: Array) -> Estimate:
    def terms(g: Number, ops: Arithmetic, power: Number, nu: Number, t: Number, r: Number, z: Number) -> Number:
        h = Hyperbolic.at(g, t, ops)
        log_power = power * ops.log(h.lam)
        # A positive power of lam is not convex, so it is kept out of the choice of the contour.
        falling = np.where(floats(power) < 0, log_power, 0 * ops.i)
        return log_es(h, nu, r, z) + falling, ops.exp(log_power - falling)

    def rounding(g: Array, ops: Arithmetic, power: Array, nu: Array, t: Array, r: Array, z: Array) -> Array:
        lam = np.sqrt(2 * np.abs(g))
        return ops.eps * ((np.abs(r) + np.abs(z) + nu * t) * lam + np.abs(z) / t + 8 * (np.abs(power) + nu))

    power = exact_column(mu) - exact_column(nu)
    # In float64 the difference is rounded, so its exactness is checked by undoing it both ways.
    exact = (power + exact_column(nu) == exact_column(mu)) & (exact_column(mu) - power == exact_column(nu))
    even = exact & (power >= 0) & (power % 2 == 0) & (exact_column(r) == 0) & (exact_column(z) >= 0)
    columns = (ops.real(mu) - ops.real(nu), nu, t, r, z)
    return invert(Transform(terms, v, columns, _edge(t, even), rounding=rounding), ops)


def is_(ops: Arithmetic, v: Array, nu: Array, t: Array, r: Array, z: Array, w: Array) -> Estimate:
    """For w > 0 and nu > -1."""

    def terms(g: Number, ops: Arithmetic, t: Number, nu: Number, z: Number, w: Number, r: Number) -> Number:
        h = Hyperbolic.at(g, t, ops)
        return log_is(h, nu, z, w, z - 2 * w, ops) - r * h.lam, 1

    even = (exact_column(r) == 0) & (exact_column(z) >= 2 * exact_column(w))
    transform = Transform(terms, v, (t, nu, z, w, r), _edge(t, even), rounding=inversion_rounding)
    return invert(transform, ops).times_exp(ops.real(nu) * ops.log(ops.real(w)), ops)
