# compiled
"""The law of A on the paths whose ends have a given Y_1^2 - Y_0^2 = 4 E O, by one inversion.

It is the integral of `given_ends` along the hyperbola, taken under the transform, where it is a series of Bessel
functions K_n. If the ends have the mean 0, that is K_0 alone.
"""

from typing import NamedTuple

from ..numerics.engine.scalar import (
    EPS,
    NAN,
    Complex,
    Real,
    bind,
    blurred,
    complex_of,
    exp,
    is_ball,
    like,
    log,
    noise,
    pi,
    re,
    rough,
    rough_exp,
    size,
    sqrt,
)
from ..numerics.estimate import Estimate, failure, probability_of, reciprocal, times_exp, with_noise
from ..numerics.functions import bessel_k
from ..numerics.inversion import invert, tail_odds
from ..numerics.problem import Factors, one_sided
from .detrended import condition, weight_at
from .frame import Frame, has_mean
from .normal import Part
from .pair import mixture_kind

_MAX_TERMS = 200  # beyond these the hyperbola is as quick, and the terms may overflow
_SPARE_DEPTH = 2.0  # of the transform, beyond that of its inversion
_SLACK = 3.0  # by this much of its depth a result may fall short
_LEAST_ROUNDINGS = 1e4  # and no route is expected to have fewer than these


class _Level(NamedTuple):
    """Y_1^2 - Y_0^2 = y. The transform is divided by exp(`norm`), which has these roundings."""

    frame: Frame
    y: Real
    depth: float
    norm: Real = 0
    roundings: float = 0.0


class _Tail(NamedTuple):
    """Clenshaw's last two numbers, for the sum over m >= n of H_2m S_m u^m / (2m)!."""

    first: Complex = 0
    second: Complex = 0


def _last_term(u: float, z: float, depth: float) -> int:
    """The n from which S_n u^n / (2n)! is negligible, since S_(n+1) / S_n is below n + |z| / 2 + 1."""
    n, bound, aim = 0, 1.0, rough_exp(-min(depth, 700.0))
    while bound > aim and n < _MAX_TERMS:
        n, bound = n + 1, bound * u * (n + z / 2 + 1) / ((2 * n + 1) * (2 * n + 2))
    return n


def _with_term(tail: _Tail, h: Real, near: Complex, far: Complex) -> _Tail:
    return _Tail(near * tail.first + (far * tail.second + h), tail.first)


def _shifted_sum(zeroth: Complex, first: Complex, z: Complex, a: Complex, b: Complex, w: Real, depth: float) -> Factors:
    """The series for ends with a mean, from S_0 and S_1, with a = e^2 / P and b = o^2 / R. Equations (68) and (69).

    H_m = 0F1(m + 1; w) comes by Miller's backward recurrence, and is scaled at the end by its own sum.
    """
    largest, modulus = max(rough(size(a)), rough(size(b))), rough(size(z))
    last, one = _last_term(largest, modulus, depth), like(1.0, w)
    if last == _MAX_TERMS:
        return Factors(z, NAN, z * like(NAN, w))
    square_a, square_b = (a * z / 2) ** 2, (b * z / 2) ** 2
    of_a, of_b, h, later, norm = _Tail(), _Tail(), one, one, like(0.0, w)
    bound, later_bound, square_bound = 0.0, 0.0, (largest * modulus / 2) ** 2
    for n in range(last, 0, -1):
        step = one / ((2 * n + 1) * (2 * n + 2))
        near, far = n * step, step / ((2 * n + 3) * (2 * n + 4))
        of_a, of_b = _with_term(of_a, h, a * near, square_a * far), _with_term(of_b, h, b * near, square_b * far)
        bound, later_bound = noise(h) + noise(near) * largest * bound + noise(far) * square_bound * later_bound, bound
        norm = h + abs(w) * step * norm
        later = h + w * later / (2 * n * (2 * n + 1))
        h = later + w * h / (2 * n * (2 * n - 1))
    total = (h + (square_a * of_a.second + square_b * of_b.second) / 24) * zeroth
    total = total + (a * of_a.first + b * of_b.first) / 2 * first
    sizes = (noise(h) + square_bound * later_bound / 12) * noise(zeroth) + largest * bound * noise(first)
    root = 2 * sqrt(w) if w > 0 else like(0.0, w)  # the sum of H is cosh(root)
    base = total * ((1 + exp(-2 * root)) / (2 * (h + abs(w) * norm)))
    return Factors(complex_of(root, 0), sizes / (noise(total) + 1e-300), blurred(base, size(base) * exp(-depth * one)))


def _transform(g: Complex, level: _Level) -> Factors:
    """The density of Y_1^2 - Y_0^2 at y, under the weight exp(-g A). Equation (67)."""
    frame, y = level.frame, level.y
    at, is_shifted = weight_at(g, frame), has_mean(frame)
    z, tilt = sqrt(at.even) * sqrt(at.odd) * (abs(y) / 2), frame.eo * y / 2
    total, first, roundings = bessel_k(z, level.depth, is_shifted)
    exponent, steepness = at.exponent - (z + tilt) - level.norm, 1 + noise(z)
    if is_shifted:
        a, b = frame.e * frame.e / at.even, frame.o * frame.o / at.odd
        found = _shifted_sum(total, first / 2, z, a, b, frame.e * frame.o * y / 4, level.depth)
        total, exponent, steepness = found.base, exponent + found.exponent, steepness + (noise(a) + noise(b)) / 2
        roundings = (roundings + 10 + 2 * steepness) * found.roundings + noise(found.exponent)
    roundings += at.roundings + level.roundings + noise(tilt) + condition(at, 0) * steepness / 2
    roundings = 0.0 if is_ball(y) else roundings
    return Factors(exponent, roundings, at.base * total / (2 * pi(y)))


def is_close(error: Real, value: Real, depth: float) -> bool:
    """Whether an error is near enough to the aim that a second route is not worth its time."""
    return error < size(value) * size(exp(like(_SLACK - depth, value))) + _LEAST_ROUNDINGS * EPS * noise(value)


def given_product(v: Real, frame: Frame, y: Real, part: Part, edge: float, depth: float) -> Estimate:
    """What `given_ends` gives, with `edge` that of the bounded ends. It fails where the series is long, or cancels."""
    level, kind = _Level(frame, y, depth + _SPARE_DEPTH), mixture_kind(frame.delta, has_mean(frame))
    whole, one = _transform(complex_of(like(0.0, v), 0), level), like(1.0, v)
    if has_mean(frame) and not (re(whole.base) > 0 and is_close(one * (EPS * whole.roundings), one, depth)):
        return failure(v)
    if part == Part.AT:
        return invert(one_sided(bind(_transform, level), v, edge, kind), depth)
    norm = re(whole.exponent) + log(re(whole.base))
    level = level._replace(norm=norm, roundings=whole.roundings + noise(norm))
    odds = tail_odds(one_sided(bind(_transform, level), v, edge, kind), depth)
    share = probability_of(reciprocal(odds) if part == Part.ABOVE else odds)
    return with_noise(times_exp(share, norm), level.roundings)
