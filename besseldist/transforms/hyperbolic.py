"""The kernels of Borodin and Salminen, and of Pitman and Yor's Bessel bridge, with lam = sqrt(2 g)."""

from dataclasses import dataclass

import numpy as np

from ..numerics.arithmetic import DOUBLE, Arithmetic, Number, floats
from ..numerics.inputs import Array


def slow_ratio(lam: Number, u: Number, u_less_one: Number) -> Number:
    """lam exp(lam t) / sinh(lam t), from u = exp(-lam t). It stays off the negative axis for Im g > 0."""
    return -2 * lam / (u_less_one * (1 + u))


@dataclass(frozen=True)
class Hyperbolic:
    """lam / sinh(lam t), its continuous logarithm, and lam tanh(lam t / 2). Their sum is lam coth(lam t)."""

    lam: Number
    ratio: Number
    log_ratio: Number
    half_tanh: Number

    @classmethod
    def at(cls, g: Number, t: Number, ops: Arithmetic) -> "Hyperbolic":
        lam = ops.sqrt(2 * g)
        decay = -t * lam
        u, u_less_one = ops.exp_and_expm1(decay)
        slow = slow_ratio(lam, u, u_less_one)
        return cls(lam, slow * u, ops.log(slow) + decay, -lam * u_less_one / (1 + u))

    @classmethod
    def at_zero(cls, t: Number, ops: Arithmetic) -> "Hyperbolic":
        return cls(0 * t, 1 / t, -ops.log(t), 0 * t)


def log_es(h: Hyperbolic, nu: Number, r: Number, z: Number) -> Number:
    """log of (lam / sinh)^nu exp(-r lam - z lam coth)."""
    return nu * h.log_ratio - r * h.lam - z * (h.ratio + h.half_tanh)


def log_is(h: Hyperbolic, nu: Number, z: Number, w: Number, gap: Number, ops: Arithmetic) -> Number:
    """log of w^-nu (lam / sinh) exp(-z lam coth) I_nu(2 w lam / sinh), which is finite at w = 0.

    For small t the exponential and I_nu are huge and nearly cancel. In terms of gap = z - 2 w they do not.
    """
    return (1 + nu) * h.log_ratio - gap * h.ratio - z * h.half_tanh + ops.log_bessel(nu, 2 * w * h.ratio)


def bessel_rounding(nu: Number, argument: Number) -> Array:
    """The relative error of `log_bessel` in hardware precision, which is never better than float64's."""
    order = np.abs(floats(nu))
    return DOUBLE.eps * (100 + 2 * order * (np.log1p(order) + np.log1p(floats(argument))))


def inversion_rounding(g: Array, ops: Arithmetic, t: Array, nu: Array, z: Array, w: Array, *others: Array) -> Array:
    """The same, for a transform with these columns."""
    return bessel_rounding(nu, np.abs(w * Hyperbolic.at(g + 1e-40j, t, DOUBLE).ratio))


def ends(x: Number, y: Number, difference: Number, ops: Arithmetic) -> tuple[Number, Number, Number]:
    """z, w and the gap z - 2 w for a bridge from x to y, given y - x."""
    root_x, root_y = ops.sqrt(x), ops.sqrt(y)
    both = root_x + root_y
    apart = difference / np.where(floats(both) == 0, ops.real(1.0), both)
    return (x + y) / 2, root_x * root_y / 2, apart * apart / 2
