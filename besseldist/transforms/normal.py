# compiled
"""Means of a normal variable whose parameters are complex, as they are under the weight exp(-g A)."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from ..numerics.engine.scalar import EPS, Complex, Real, complex_of, exp, like, noise, pi, re, rough, sqrt
from ..numerics.functions import erfcx
from ..numerics.problem import Factors
from ..numerics.quadrature import Node


class Part(Enum):
    """Of a law: the mass above a bound, the mass below it, or the density at it."""

    ABOVE = 1
    BELOW = -1
    AT = 0


class Event(NamedTuple):
    """A square, or a difference of squares, is above, below or at y. The last square may weight its mass."""

    part: Part
    y: Real
    with_end_square: bool = False


class Normal(NamedTuple):
    """A variable as its mean, and its loadings on two independent standard normals."""

    mean: Complex = 0
    first: Complex = 0
    second: Complex = 0


class Pair(NamedTuple):
    """X_0 and X_t."""

    start: Normal
    end: Normal


def opposite(part: Part) -> Part:
    return Part.AT if part == Part.AT else Part.BELOW if part == Part.ABOVE else Part.ABOVE


def mean_square(x: Normal) -> tuple[Complex, float]:
    """The mean of x^2, and the size of its parts."""
    return x.mean**2 + x.first**2 + x.second**2, noise(x.mean**2) + noise(x.first**2) + noise(x.second**2)


def polynomial_mean(pair: Pair, j: int, p: int, shift: Real, rule: Sequence[Node]) -> tuple[Complex, Complex, float]:
    """The mean of y^j ((y - x - shift) / 2)^p, with x = X_0^2 and y = X_t^2; the same for y + x + shift; and the
    roundings in the first. Equation (10).

    A Gauss-Hermite rule is exact, and unlike a binomial expansion cancels large squares only once. Being symmetric,
    it is indifferent to the signs of the square roots.
    """
    total: Complex = 0
    envelope: Complex = 0
    spoilt, second_matters = 0.0, pair.start.second != 0 or pair.end.second != 0
    for k in range(len(rule) if second_matters else 1):
        second = rule[k] if second_matters else Node(place=0, weight=1)
        for first in rule:
            x = (pair.start.mean + pair.start.first * first.place + pair.start.second * second.place) ** 2
            y = (pair.end.mean + pair.end.first * first.place + pair.end.second * second.place) ** 2
            term = complex_of(first.weight * second.weight, 0)
            for _ in range(j):
                term = term * y
            larger, z = term, (y - x - shift) / 2
            for _ in range(p):
                term, larger = term * z, larger * (y + x + shift) / 2
            total, envelope = total + term, envelope + larger
            spoilt += noise(term) * (2 + 2 * j + p * (noise(x) + noise(y) + noise(shift)) / (noise(z) + 1e-300))
    return total, envelope, spoilt / (noise(total) + 1e-300)


def _narrow_band(mu: Complex, half: Complex, square: bool) -> Complex:
    """The integral of phi(x - mu) / phi(mu) over |x| < half, or with the weight (x / half)^2: a Hermite series.
    Equation (8)."""
    before: Complex = 0
    term = complex_of(like(1.0, re(mu)), 0)
    total, k = term / (3 if square else 1), 0
    while noise(term) + noise(before) > EPS / 8:
        before, term, k = term, half * (mu * term - half * before) / (k + 1), k + 1
        if k % 2 == 0:
            total = total + term / (k + (3 if square else 1))
    return 2 * half * total


def normal_part(mean: Complex, variance: Complex, event: Event) -> Factors:
    """P(X^2 > y), P(X^2 <= y) or the density of X^2 at y. The first two may have the weight X^2. Equations (6) and
    (7)."""
    y, part, square = event.y, event.part, event.with_end_square
    s, root_two_pi = sqrt(variance), sqrt(2 * pi(y))
    half, mu = sqrt(y) / s, mean / s
    mu = -mu if rough(re(mu)) < 0 else mu
    near, far = half - mu, half + mu
    if part == Part.BELOW and 0 < noise(half) * (1 + noise(mu)) < 1:  # the two tails would cancel. Balls add bits.
        return Factors(mu * mu / -2, 10.0, _narrow_band(mu, half, square) / root_two_pi * (y if square else 1))

    # Each tail is its exponential times a slow factor, and the larger exponential is taken out.
    exponent, apart = near * near / -2, -2 * half * mu
    near_share: Complex = 1
    far_share: Complex = 1
    if rough(re(apart)) > 0:
        exponent, near_share = exponent + apart, exp(-apart)
    elif mu != 0:
        far_share = exp(apart)
    steep = noise(near) * (noise(half) + noise(mu)) * 2 + noise(apart) * noise(far_share)
    if part == Part.AT:
        return Factors(exponent, steep, (near_share + far_share) / (2 * root_two_pi * sqrt(y) * s))

    side = Part.ABOVE if rough(re(near)) >= 0 else Part.BELOW  # the side that is a sum of tails
    sign, half_root = 1 if side == Part.ABOVE else -1, sqrt(like(0.5, y))
    far_tail = erfcx(far * half_root) / 2
    near_tail = erfcx(sign * near * half_root) / 2 if mu != 0 else far_tail
    whole_mass = mean * mean + variance if square else 1
    if square:
        steep += noise(variance * far) / noise(whole_mass * near_tail + sign * variance * far / root_two_pi + 1e-300)
        near_tail = whole_mass * near_tail + sign * variance * far / root_two_pi
        far_tail = whole_mass * far_tail + variance * near / root_two_pi
    near_tail, far_tail = near_tail * near_share, far_tail * far_share
    found, spoilt = near_tail + sign * far_tail, (noise(near_tail) + noise(far_tail)) * (12 + steep)
    if part != side:
        if rough(re(exponent)) > 0:
            found = whole_mass * exp(-exponent) - found
        else:
            power = exp(exponent)
            exponent, found, spoilt = 0, whole_mass - found * power, spoilt * noise(power) + noise(whole_mass)
    return Factors(exponent, spoilt / (noise(found) + 1e-300), found)
