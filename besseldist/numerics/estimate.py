# compiled
"""Numbers with an error estimate, over a range far wider than float64's."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from .engine.scalar import EPS, INF, NAN, Real, exp, finite, is_ball, like, noise, rough, rough_log, size


class Estimate(NamedTuple):
    """exp(scale) * (value +- error). The scale counts as exact, and is infinite for a certain 0 or infinity.

    A failed computation has a NaN in it, which no check of accuracy passes.
    """

    scale: float
    value: Real
    error: Real


Quantity: TypeAlias = Callable[[Real, float], Estimate]
"""f(x, depth): a formula bound to its record. Its sums and integrals aim at a relative error of exp(-depth)."""


def certain(scale: float, example: Real) -> Estimate:
    """exp(scale) exactly: 0 for -INF, 1 for 0, and infinity for INF."""
    return Estimate(scale, like(1.0, example), like(0.0, example))


def failure(example: Real) -> Estimate:
    return Estimate(0.0, like(1.0, example), like(NAN, example))


def plain(value: Real, error: Real) -> Estimate:
    return Estimate(0.0, value, error)


def failed(a: Estimate) -> bool:
    return not (finite(a.value) and finite(a.error) and a.scale == a.scale)


def log_size(a: Estimate) -> float:
    return a.scale + rough_log(size(a.value))


def log_bound(a: Estimate) -> float:
    """log(|value| + error), with the scale: how large the number could be."""
    return a.scale + rough_log(size(a.value) + a.error)


def times(a: Estimate, factor: Real) -> Estimate:
    return Estimate(a.scale, a.value * factor, a.error * size(factor))


def product_of(a: Estimate, b: Estimate) -> Estimate:
    error = size(a.error * size(b.value) + b.error * (size(a.value) + a.error))
    return times_exp(Estimate(a.scale, a.value * b.value, error), like(b.scale, b.value))


def with_noise(a: Estimate, roundings: float) -> Estimate:
    """The same number, less certain by this many roundings."""
    return a if is_ball(a.value) else Estimate(a.scale, a.value, a.error + EPS * roundings * noise(a.value))


def times_exp(a: Estimate, power: Real) -> Estimate:
    """The product with exp(power), which may lie far outside float64's range."""
    scale = a.scale + rough(power)
    if not finite(scale):
        return Estimate(scale, a.value, a.error)
    moved = times(a, exp(like(a.scale, power) - like(scale, power) + power))
    return with_noise(Estimate(scale, moved.value, moved.error), 1 + noise(power))


def from_log(power: Real, roundings: float) -> Estimate:
    return with_noise(times_exp(certain(0.0, power), power), roundings)


def rescaled(a: Estimate, scale: float) -> Estimate:
    """The same number on a scale that is no smaller."""
    if a.scale == scale:
        return a
    factor = like(0.0, a.value) if a.scale == -INF else exp(like(a.scale, a.value) - like(scale, a.value))
    return Estimate(scale, a.value * factor, a.error * size(factor))


def powered(a: Estimate, x: Real, order: int) -> Estimate:
    """a x^order, which may lie outside the range of float64."""
    for _ in range(order):
        a = times(a, x)
        if not 1e-100 < rough(size(a.value) + a.error) < 1e100 and size(a.value) > 0:
            a = rescaled(a, a.scale + rough_log(size(a.value) + a.error))
    return a


def plus(a: Estimate, b: Estimate) -> Estimate:
    scale = a.scale if a.scale > b.scale or a.scale != a.scale else b.scale
    a, b = rescaled(a, scale), rescaled(b, scale)
    return Estimate(scale, a.value + b.value, a.error + b.error)


def minus(a: Estimate, b: Estimate) -> Estimate:
    return plus(a, Estimate(b.scale, -b.value, b.error))


def reciprocal(a: Estimate) -> Estimate:
    inverse = 1 / a.value
    return Estimate(-a.scale, inverse, a.error * size(inverse) * size(inverse))


def odds_of(p: Estimate) -> Estimate:
    """p / (1 - p)."""
    inverse = 1 / (1 - rescaled(p, 0.0).value)
    return Estimate(p.scale, p.value * inverse, p.error * size(inverse) * size(inverse))


def probability_of(odds: Estimate) -> Estimate:
    """The p of which these are the odds."""
    if not finite(odds.scale):
        return Estimate(0.0, odds.value, odds.error) if odds.scale == INF else odds
    return reciprocal(plus(certain(0.0, odds.value), reciprocal(odds)))
