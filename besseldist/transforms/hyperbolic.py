# compiled
"""The kernels of Borodin and Salminen, and of Pitman and Yor's Bessel bridge, as functions of lam."""

from typing import NamedTuple

from ..numerics.estimate import Estimate, times_exp
from ..numerics.functions import bessel, exp_and_expm1, log_gamma
from ..numerics.inversion import SMOOTH, Terms, invert, one_sided
from ..numerics.scalar import Complex, Real, Row, derive, exp, floor, log, noise, sqrt
from .ornstein import bridge_singularity


class Hyperbolic(NamedTuple):
    """lam / sinh(lam t), its continuous logarithm, and lam tanh(lam t / 2). Their sum is lam coth(lam t)."""

    ratio: Complex
    log_ratio: Complex
    half_tanh: Complex
    roundings: float


def slow_ratio(lam: Complex, u: Complex, u_less_one: Complex) -> Complex:
    """lam exp(lam t) / sinh(lam t), from u = exp(-lam t). It stays off the negative axis for Im g > 0."""
    return -2 * lam / (u_less_one * (1 + u))


def hyperbolic(lam: Complex, t: Real) -> Hyperbolic:
    if lam == 0:
        return Hyperbolic(1 / t + lam, lam - log(t), lam, 1.0)
    decay = -t * lam
    u, u_less_one = exp_and_expm1(decay)
    slow = slow_ratio(lam, u, u_less_one)
    roundings = 2 + noise(u) * noise(decay) / (noise(1 + u) + 1e-300)
    return Hyperbolic(slow * u, log(slow) + decay, -lam * u_less_one / (1 + u), roundings)


def bridge_kernel(lam: Complex, t: Real, a: Real, z: Real, w: Real, gap: Real) -> Terms:
    """Gamma(a) w^-nu (lam / sinh) exp(-z lam coth) I_nu(2 w lam / sinh) with nu = a - 1, which is finite at w = 0.

    For small t the exponential and I_nu are huge and nearly cancel. In terms of gap = z - 2 w they do not.
    """
    h = hyperbolic(lam, t)
    exponent, base, roundings = bessel(a, 2 * w * h.ratio)
    power, apart, level = a * h.log_ratio, gap * h.ratio, z * h.half_tanh
    roundings += noise(power) + noise(exponent) + h.roundings * (noise(a) + noise(apart) + noise(level))
    return Terms(power - apart - level + exponent, base, 1 + 0 * t, roundings)


def _es_transform(g: Complex, row: Row) -> Terms:
    power, nu, t, r, z = row[:5]
    lam = sqrt(2 * g)
    h, log_power = hyperbolic(lam, t), power * log(lam)
    exponent = nu * h.log_ratio - r * lam - z * (h.ratio + h.half_tanh)
    roundings = noise(r * lam) + noise(log_power) + noise(nu * h.log_ratio)
    roundings += h.roundings * (noise(nu) + noise(z) * (noise(h.ratio) + noise(h.half_tanh))) + 2 * noise(power)
    # A positive power of lam is not convex, so it is kept out of the choice of the contour.
    if power > 0:
        return Terms(exponent, 1 + 0 * g, exp(log_power), roundings)
    return Terms(exponent + log_power, 1 + 0 * g, 1 + 0 * g, roundings)


def inverse_es(v: Real, row: Row, depth: float) -> Estimate:
    """The inverse of lam^mu exp(-r lam - z lam coth) / sinh^nu."""
    mu, nu, t, r, z = row[:5]
    power = mu - nu
    # A transform that is even in lam has no branch point at 0, and the contour may pass left of it. The
    # difference may have been rounded, so its exactness is checked by undoing it both ways.
    even = power + nu == mu and mu - power == nu and power >= 0 and power == 2 * floor(power / 2) and r == 0 and z >= 0
    edge = bridge_singularity(t, 0 * t) if even else 0.0
    return invert(one_sided(_es_transform, derive(row, power, nu, t, r, z), v, edge, SMOOTH), depth)


def _is_transform(g: Complex, row: Row) -> Terms:
    a, t, r, z, w, gap = row[:6]
    lam = sqrt(2 * g)
    found = bridge_kernel(lam, t, a, z, w, gap)
    return Terms(found.exponent - r * lam, found.base, found.weight, found.roundings + noise(r * lam))


def inverse_kernel(v: Real, row: Row, depth: float) -> Estimate:
    """The inverse of `bridge_kernel` times exp(-r lam) / Gamma(a), for the row a, t, r, z, w, gap."""
    a, t, r, _, _, gap = row[:6]
    edge = bridge_singularity(t, 0 * t) if r == 0 and not gap < 0 else 0.0
    return times_exp(invert(one_sided(_is_transform, row, v, edge, SMOOTH), depth), -log_gamma(a))


def inverse_is(v: Real, row: Row, depth: float) -> Estimate:
    """The inverse of (lam / sinh) exp(-r lam - z lam coth) I_nu(2 w lam / sinh), for w > 0 and nu > -1."""
    nu, t, r, z, w = row[:5]
    return times_exp(inverse_kernel(v, derive(row, nu + 1, t, r, z, w, z - 2 * w), depth), nu * log(w))
