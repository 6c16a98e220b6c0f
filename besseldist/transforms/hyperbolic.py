# compiled
"""The kernels of Borodin and Salminen, and of Pitman and Yor's Bessel bridge, as functions of lam."""

from typing import NamedTuple

from ..numerics.engine.scalar import Complex, Real, bind, exp, floor, log, noise, sqrt
from ..numerics.estimate import Estimate, times_exp
from ..numerics.functions import bessel, exp_and_expm1, log_gamma
from ..numerics.inversion import invert
from ..numerics.problem import Factors, one_sided
from .ornstein import bridge_singularity


class Hyperbolic(NamedTuple):
    """lam / sinh(lam t), its continuous logarithm, and lam tanh(lam t / 2). Their sum is lam coth(lam t)."""

    ratio: Complex
    log_ratio: Complex
    half_tanh: Complex
    roundings: float


class Kernel(NamedTuple):
    """Gamma(a) w^-nu (lam / sinh) exp(-r lam - z lam coth) I_nu(2 w lam / sinh), with nu = a - 1.

    It is finite at w = 0. For small t the exponential and I_nu are huge and nearly cancel. In terms of
    gap = z - 2 w they do not.
    """

    a: Real
    t: Real
    z: Real
    w: Real
    gap: Real
    r: Real = 0


class Es(NamedTuple):
    """lam^mu exp(-r lam - z lam coth) / sinh^nu."""

    mu: Real
    nu: Real
    t: Real
    r: Real
    z: Real


class Is(NamedTuple):
    """(lam / sinh) exp(-r lam - z lam coth) I_nu(2 w lam / sinh), for w > 0 and nu > -1."""

    nu: Real
    t: Real
    r: Real
    z: Real
    w: Real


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


def bridge_kernel(lam: Complex, kernel: Kernel) -> Factors:
    """Equation (51)."""
    h = hyperbolic(lam, kernel.t)
    exponent, base, roundings = bessel(kernel.a, 2 * kernel.w * h.ratio)
    power, apart, level, damping = kernel.a * h.log_ratio, kernel.gap * h.ratio, kernel.z * h.half_tanh, kernel.r * lam
    roundings += noise(power) + noise(exponent) + h.roundings * (noise(kernel.a) + noise(apart) + noise(level))
    return Factors(power - apart - level + exponent - damping, roundings + noise(damping), base)


def es_transform(g: Complex, es: Es) -> Factors:
    lam, power = sqrt(2 * g), es.mu - es.nu
    h, log_power = hyperbolic(lam, es.t), power * log(lam)
    exponent = es.nu * h.log_ratio - es.r * lam - es.z * (h.ratio + h.half_tanh)
    roundings = noise(es.r * lam) + noise(log_power) + noise(es.nu * h.log_ratio)
    roundings += h.roundings * (noise(es.nu) + noise(es.z) * (noise(h.ratio) + noise(h.half_tanh))) + 2 * noise(power)
    # A positive power of lam is not convex, so it is kept out of the choice of the contour.
    if power > 0:
        return Factors(exponent, roundings, weight=exp(log_power))
    return Factors(exponent + log_power, roundings)


def inverse_es(v: Real, es: Es, depth: float) -> Estimate:
    """Equation (52)."""
    # A transform that is even in lam has no branch point at 0, and the contour may pass left of it. The
    # difference may have been rounded, so its exactness is checked by undoing it both ways.
    power = es.mu - es.nu
    is_exact = power + es.nu == es.mu and es.mu - power == es.nu
    is_even = is_exact and power >= 0 and power == 2 * floor(power / 2) and es.r == 0 and es.z >= 0
    return invert(one_sided(bind(es_transform, es), v, bridge_singularity(es.t, 0) if is_even else 0.0), depth)


def kernel_transform(g: Complex, kernel: Kernel) -> Factors:
    return bridge_kernel(sqrt(2 * g), kernel)


def inverse_kernel(v: Real, kernel: Kernel, depth: float) -> Estimate:
    """The inverse of the kernel over Gamma(a)."""
    edge = bridge_singularity(kernel.t, 0) if kernel.r == 0 and not kernel.gap < 0 else 0.0
    return times_exp(invert(one_sided(bind(kernel_transform, kernel), v, edge), depth), -log_gamma(kernel.a))


def kernel_of(given: Is) -> Kernel:
    return Kernel(a=given.nu + 1, t=given.t, z=given.z, w=given.w, gap=given.z - 2 * given.w, r=given.r)


def inverse_is(v: Real, given: Is, depth: float) -> Estimate:
    """Equation (53)."""
    return times_exp(inverse_kernel(v, kernel_of(given), depth), given.nu * log(given.w))
