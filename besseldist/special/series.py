"""s, es and is by the parabolic-cylinder series of Borodin and Salminen.

Expanding each function in exp(-2 lam t) gives a double series, with a_n = a_0 + 2 n t:

    sum_i sum_n [q^n] (2^(nu + i) P_i(q) / (1 - q)^(nu + i)) K_(mu + i)(a_n),
    K_m(a) = exp(-a^2 / (4 v)) D_(m + 1)(a / sqrt(v)) / (sqrt(2 pi) v^(1 + m / 2)).

For s there is only P_0 = 1. For es, P_i = (-z q)^i / i!. For is, P_i gathers the terms of I_nu's series.
These are the papers' own terms, grouped so that each parabolic cylinder function is found once.

The terms alternate and may exceed the sum by hundreds of digits. They are summed as balls, so the
cancellation shows in the radius, and the caller meets it with more bits.
"""

import math
from collections.abc import Callable

import numpy as np
from flint import acb, arb, arb_poly, ctx

from ..hints import Array
from ..numerics.engine.scalar import INF, rough_log
from ..numerics.errors import AccuracyError
from ..numerics.estimate import Estimate, certain
from ..transforms.hyperbolic import Es, Is

MAX_TERMS = 2_000_000
"""The most terms (i, n) that a series will take, at 500 bits: some ten seconds."""
_CYLINDER_COST = 60  # of one parabolic cylinder function from scratch, in terms
_QUIET_ORDERS = 4


def _cylinder(order: arb, x: arb) -> arb:
    """exp(-x^2 / 4) D_order(x), for x > 0."""
    half_square = x * x / 2
    return arb(2) ** (order / 2) * (-half_square).exp() * acb(half_square).hypgeom_u(-order / 2, 0.5).real


def first_length(v: float, t: float, start: float, depth: float) -> float:
    """The n at which the Gaussian factor alone has fallen by exp(-depth)."""
    return (math.hypot(start, math.sqrt(2 * v * (depth + 10))) - start) / (2 * t) + 8


def _too_long() -> AccuracyError:
    return AccuracyError(f"the series needs more than {MAX_TERMS:,} terms here; use method='inversion'")


def _shells(
    v: arb,
    mu: arb,
    nu: arb,
    t: arb,
    start: arb,
    numerator: Callable[[int], list[arb]],
    length: int,
) -> tuple[arb, Array]:
    """The sum over n < length, with a bound on the orders i left out, and the sum of |terms| for each n."""
    budget = MAX_TERMS / max(1, (ctx.prec / 500) ** 1.4) - 2 * _CYLINDER_COST * length
    if budget < 0:
        raise _too_long()
    root = v.sqrt()
    x = np.array([(start + 2 * n * t) / root for n in range(length)], dtype=object)
    below, current = (np.array([_cylinder(mu + k, point) for point in x], dtype=object) for k in (0, 1))
    n = np.arange(1, length).astype(object)
    binomials = np.cumprod(np.r_[arb(1), (nu + n - 1) / n])
    factor = arb(2) ** nu / ((2 * arb.pi()).sqrt() * v ** (1 + mu / 2))
    total, sizes, quiet = arb(0), np.full(length, arb(0)), 0
    for i in range(2 * length):
        polynomial = numerator(i)
        if not polynomial:
            break
        lowest = i + 1 - len(polynomial)  # P_i has degree i
        if lowest >= length:
            break
        if (budget := budget - (length - lowest) * (1 + (len(polynomial) > 1))) < 0:
            raise _too_long()
        kept = binomials[: length - lowest]
        if len(polynomial) == 1:
            coefficients = polynomial[0] * kept
        else:
            product = (arb_poly(polynomial) * arb_poly(kept.tolist())).coeffs()
            coefficients = np.array((product + [arb(0)] * len(kept))[: len(kept)], dtype=object)
        terms = factor * coefficients * current[lowest:]
        magnitudes = np.array([term.abs_upper() for term in terms])
        total, sizes[lowest:] = total + terms.sum(), sizes[lowest:] + magnitudes
        size = magnitudes.sum().abs_upper()
        quiet = quiet + 1 if size * arb(2) ** ctx.prec < sizes.sum().abs_upper() else 0
        if quiet == _QUIET_ORDERS:
            total += arb(0, 1) * sizes.sum() * arb(2) ** -ctx.prec
            break
        below[lowest:], current[lowest:] = (
            current[lowest:].copy(),
            (x[lowest:] * current[lowest:] - (mu + i + 1) * below[lowest:]),
        )
        binomials, factor = np.cumsum(kept), 2 * factor / root
    return total, sizes


def _sum(v: arb, mu: arb, nu: arb, t: arb, start: arb, numerator: Callable[[int], list[arb]], depth: float) -> Estimate:
    length = first_length(float(v), float(t), float(start), depth)
    while length < MAX_TERMS:
        total, sizes = _shells(v, mu, nu, t, start, numerator, int(length))
        logs = np.array([rough_log(size.abs_upper()) for size in sizes])
        if not logs.max() > -math.inf:
            return certain(-INF, v)
        # Past their peak the shells fall like a Gaussian, so the rest is less than `length` last shells.
        rest = logs[-3:].max() + math.log(length)
        if rest < logs.max() - depth:
            return Estimate(logs.max(), total * arb(-logs.max()).exp(), arb(rest - logs.max()).exp())
        length *= 1.5
    raise _too_long()


def es(v: arb, given: Es, depth: float) -> Estimate:
    mu, nu, t, r, z = given.mu, given.nu, given.t, given.r, given.z

    def numerator(i: int) -> list[arb]:
        return [] if i and z == 0 else [(-z) ** i / arb.fac_ui(i)]

    return _sum(v, mu, nu, t, nu * t + r + z, numerator, depth)


def is_(v: arb, given: Is, depth: float) -> Estimate:
    """For w > 0 and nu > -1."""
    nu, t, r, z, w = given.nu, given.t, given.r, given.z, given.w
    bessel, exponential = [w**nu * (nu + 1).rgamma()], [arb(1)]

    def numerator(i: int) -> list[arb]:
        """The coefficients of q^(i - l), rising, over the terms l <= i / 2 of the Bessel series."""
        l = len(bessel)
        bessel.append(bessel[-1] * w * w / (l * (nu + l)))
        exponential.append(exponential[-1] * -z / l)
        return [bessel[l] * exponential[i - 2 * l] for l in range(i // 2, -1, -1)]

    return _sum(v, 1 + nu, 1 + nu, t, (1 + nu) * t + r + z, numerator, depth)
