# compiled
"""Means of a normal variable whose parameters are complex, as they are under the weight exp(-g A)."""

from typing import NamedTuple

from ..numerics.functions import erfcx
from ..numerics.inversion import Terms
from ..numerics.scalar import EPS, Complex, Real, Row, entry, exp, like, noise, pi, re, rough, sqrt

# Which part of a law is wanted: the mass above a bound, the mass below it, or the density at it.
ABOVE = 1
BELOW = -1
AT = 0


class Pair(NamedTuple):
    """X_0 and X_t, each as its mean and its loadings on two independent standard normals."""

    start: Complex
    start_first: Complex
    start_second: Complex
    end: Complex
    end_first: Complex
    end_second: Complex


def polynomial_mean(pair: Pair, j: int, p: int, shift: Real, row: Row, nodes: int) -> tuple[Complex, Complex, float]:
    """The mean of y^j ((y - x - shift) / 2)^p, with x = X_0^2 and y = X_t^2; the same for y + x + shift; and the
    roundings in the first.

    The row's table is a Gauss-Hermite rule, which is exact, and unlike a binomial expansion cancels large squares
    only once. Being symmetric, it is indifferent to the signs of the square roots.
    """
    total, envelope, spoilt = 0 * pair.end, 0 * pair.end, 0.0
    second_matters = pair.start_second != 0 or pair.end_second != 0
    for k in range(nodes if second_matters else 1):
        second = entry(row, 2 * k) if second_matters else 0 * shift
        for i in range(nodes):
            first = entry(row, 2 * i)
            start = pair.start + pair.start_first * first + pair.start_second * second
            end = pair.end + pair.end_first * first + pair.end_second * second
            x, y = start * start, end * end
            term = entry(row, 2 * i + 1) * (entry(row, 2 * k + 1) if second_matters else 1 + 0 * shift) + 0 * y
            for _ in range(j):
                term = term * y
            larger, z = term, (y - x - shift) / 2
            for _ in range(p):
                term, larger = term * z, larger * (y + x + shift) / 2
            total, envelope = total + term, envelope + larger
            spoilt += noise(term) * (2 + 2 * j + p * (noise(x) + noise(y) + noise(shift)) / (noise(z) + 1e-300))
    return total, envelope, spoilt / (noise(total) + 1e-300)


def _narrow_band(mu: Complex, half: Complex, square: bool) -> Complex:
    """The integral of phi(x - mu) / phi(mu) over |x| < half, or with the weight (x / half)^2: a Hermite series."""
    before, term = 0 * mu, 1 + 0 * mu
    total, k = term / (3 if square else 1), 0
    while noise(term) + noise(before) > EPS / 8:
        before, term, k = term, half * (mu * term - half * before) / (k + 1), k + 1
        if k % 2 == 0:
            total = total + term / (k + (3 if square else 1))
    return 2 * half * total


def normal_part(mean: Complex, variance: Complex, y: Real, part: int, square: bool) -> Terms:
    """P(X^2 > y), P(X^2 <= y) or the density of X^2 at y. With `square` the first two have the weight X^2."""
    s, root_two_pi = sqrt(variance), sqrt(2 * pi(y))
    half, mu = sqrt(y) / s, mean / s
    mu = -mu if rough(re(mu)) < 0 else mu
    near, far, one = half - mu, half + mu, 1 + 0 * mu
    if part == BELOW and 0 < noise(half) * (1 + noise(mu)) < 1:  # the two tails would cancel. Balls just add bits.
        return Terms(mu * mu / -2, _narrow_band(mu, half, square) / root_two_pi * (y if square else 1), one, 10.0)

    # Each tail is its exponential times a slow factor, and the larger exponential is taken out.
    at_near, apart = near * near / -2, -2 * half * mu
    exponent, near_share, far_share = at_near, one, one
    if rough(re(apart)) > 0:
        exponent, near_share = at_near + apart, exp(-apart)
    elif mu != 0:
        far_share = exp(apart)
    steep = noise(near) * (noise(half) + noise(mu)) * 2 + noise(apart) * noise(far_share)
    if part == AT:
        return Terms(exponent, (near_share + far_share) / (2 * root_two_pi * sqrt(y) * s), one, steep)

    side = ABOVE if rough(re(near)) >= 0 else BELOW  # the side that is a sum of tails
    half_root = sqrt(like(0.5, y))
    far_tail = erfcx(far * half_root) / 2
    near_tail = erfcx(side * near * half_root) / 2 if mu != 0 else far_tail
    whole_mass = one
    if square:
        whole_mass = mean * mean + variance
        steep += noise(variance * far) / noise(whole_mass * near_tail + side * variance * far / root_two_pi + 1e-300)
        near_tail = whole_mass * near_tail + side * variance * far / root_two_pi
        far_tail = whole_mass * far_tail + variance * near / root_two_pi
    near_tail, far_tail = near_tail * near_share, far_tail * far_share
    found, spoilt = near_tail + side * far_tail, (noise(near_tail) + noise(far_tail)) * (12 + steep)
    if part != side:
        if rough(re(exponent)) > 0:
            found = whole_mass * exp(-exponent) - found
        else:
            power = exp(exponent)
            exponent, found, spoilt = 0 * one, whole_mass - found * power, spoilt * noise(power) + noise(whole_mass)
    return Terms(exponent, found, one, spoilt / (noise(found) + 1e-300))
