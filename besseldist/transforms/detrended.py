# compiled
"""The transform of A = int_0^1 Y^2, where Y is X less its least-squares polynomial, and the law of Y's two ends.

With E and O as in `frame`, integrating out the rest of Y leaves

    (I_(d-1) I_d)^(-1/2) exp(-k_d E^2 - k_(d+1) O^2),    k_n = n (n + 1) + 2 h^2 I_n / ((2 n + 1) I_(n-1)),

with E and O exchanged for an odd number d of terms. Here h = lam / 2, and I_n is the modified spherical Bessel
function of h, scaled to be 1 at 0. Each ratio I_n / I_(n-1) stays in one half-plane, so principal roots are
continuous. The frame's factor does not depend on g, and GLS only adds to the weight.
"""

from typing import NamedTuple

from ..numerics.engine.scalar import (
    NAN,
    Complex,
    Real,
    ball_bessel,
    bind,
    complex_of,
    is_ball,
    like,
    noise,
    re,
    rough,
    rough_exp,
    rough_log,
    size,
    sqrt,
    truncated,
)
from ..numerics.functions import FULL_DEPTH, exp_and_expm1
from ..numerics.problem import Factors, Transform, just_above
from ..numerics.search import bracket_of, narrow
from .frame import Frame, Shares, gls_end, gls_line
from .normal import Event, Normal, Pair, Part, mean_square, normal_part, opposite
from .ornstein import EDGE_RTOL, imaginary_edge, rates
from .product import Product, product_part

_SMALL_H = 5.0  # below this |h| the upward recurrence for I_n cancels


class FramePart(NamedTuple):
    """An event in Y_1^2 - Y_0^2, whose mass is wanted to this depth."""

    frame: Frame
    event: Event
    depth: float


class Edges(NamedTuple):
    """Those of `detrended_edge`."""

    free: float
    bounded: float


class Pinned(NamedTuple):
    """The weight at one g on the paths with given ends: exp(exponent) * base * exp(-even E^2 - odd O^2).

    `ratio` and `following` are I_n / I_(n-1) at n = d and d + 1.
    """

    exponent: Complex
    base: Complex
    even: Complex
    odd: Complex
    h_square: Complex
    ratio: Complex
    following: Complex
    roundings: float


class Ends(NamedTuple):
    """The normal law of (E, O). O has the deviation `odd_spread`, and E + lean O the independent `even_spread`."""

    even: Complex
    odd: Complex
    lean: Complex
    even_spread: Complex
    odd_spread: Complex


class Weight(NamedTuple):
    """The weight at one g: exp(exponent) * base * exp(-even E^2 - 2 cross E O - odd O^2 + e E + o O) / pi."""

    exponent: Complex
    base: Complex
    even: Complex
    cross: Complex
    odd: Complex
    e: Real
    o: Real
    roundings: float
    even_noise: float
    odd_noise: float


def _bessel_ratios(
    h_square: Complex, h: Complex, w: Complex, w_less_one: Complex, terms: int
) -> tuple[Complex, Complex, Complex]:
    """I_(d-1) over exp(h), and the ratios I_n / I_(n-1) at n = d and d + 1, where w = exp(-2 h). Equation (19)."""
    lower = (1 + w) / 2
    if is_ball(re(w)) and size(h_square) < 1:
        a = like(terms + 0.5, re(w))
        lower, middle_ = ball_bessel(a, h), ball_bessel(a + 1, h)
        return lower, middle_ / lower, ball_bessel(a + 2, h) / middle_
    if is_ball(re(w)) or noise(h_square) > _SMALL_H * _SMALL_H:
        following = -w_less_one / (h * (1 + w))  # tanh(h) / h
        ratio = following
        for n in range(terms + 1):
            ratio, following = following, (1 / following - 1) * ((2 * n + 1) * (2 * n + 3)) / h_square
            if n < terms:
                lower = lower * ratio
        return lower, ratio, following
    later: Complex = 0
    current: Complex = 1
    kept, ratio, following = current, current, current
    for n in range(terms + truncated(FULL_DEPTH / 4 + 1.8 * sqrt(noise(h_square))), -1, -1):
        later, current = current, current + h_square * later * (like(1.0, re(w)) / ((2 * n + 1) * (2 * n + 3)))
        if n == terms + 1:
            following = later / current
        elif n == terms:
            kept, ratio = current, later / current
    return lower * kept / current, ratio, following


def pinned_at(g: Complex, delta: Real, terms: int) -> Pinned:
    """Equations (20) and (21)."""
    lam, with_drift, _ = rates(g, delta)
    w, w_less_one = exp_and_expm1(-lam)
    h_square = (delta * delta + 2 * g) / 4
    lower, ratio, following = _bessel_ratios(h_square, lam / 2, w, w_less_one, terms)
    first = terms * (terms + 1) + 2 * h_square * ratio / (2 * terms + 1)
    second = (terms + 1) * (terms + 2) + 2 * h_square * following / (2 * terms + 3)
    even, odd = first if terms % 2 == 0 else second, second if terms % 2 == 0 else first
    roundings = 6 + 4 * terms + noise(with_drift) + 2 * noise(w) * noise(lam) / (noise(1 + w) + 1e-300)
    return Pinned(with_drift / -2, 1 / (lower * sqrt(ratio)), even, odd, h_square, ratio, following, roundings)


def coefficient_noise(k: Complex, terms: int) -> float:
    """The error of a k_n, in roundings of 1."""
    return 2 * noise(k) + 6.0 * (terms + 1) * (terms + 2)


def weight_with(pinned: Pinned, g: Complex, frame: Frame) -> Weight:
    """Equations (27) and (28)."""
    cancelled = noise(frame.delta**2) if frame.terms > 0 else 0.0
    even_noise = coefficient_noise(pinned.even, frame.terms) + noise(frame.ee) + cancelled
    odd_noise = coefficient_noise(pinned.odd, frame.terms) + noise(frame.oo) + cancelled
    even, cross, odd = pinned.even + frame.ee, complex_of(frame.eo, like(0.0, frame.delta)), pinned.odd + frame.oo
    if frame.is_gls:
        mean, slope = gls_line(frame)
        even = even + g * (mean.e * mean.e + slope.e * slope.e / 3)
        cross = cross + g * (mean.e * mean.o + slope.e * slope.o / 3)
        odd = odd + g * (mean.o * mean.o + slope.o * slope.o / 3)
        even_noise, odd_noise = even_noise + noise(g), odd_noise + noise(g)
    exponent, roundings = frame.constant + pinned.exponent, pinned.roundings + frame.roundings
    return Weight(exponent, pinned.base, even, cross, odd, frame.e, frame.o, roundings, even_noise, odd_noise)


def weight_at(g: Complex, frame: Frame) -> Weight:
    return weight_with(pinned_at(g, frame.delta, frame.terms), g, frame)


def condition(at: Weight, cross: Complex) -> float:
    """How many roundings the determinant carries, with this cross term."""
    det = at.even * at.odd - cross * cross
    return (at.even_noise * noise(at.odd) + at.odd_noise * noise(at.even) + 2 * noise(cross * cross)) / (
        noise(det) + 1e-300
    )


def mass_and_ends(at: Weight) -> tuple[Factors, Ends]:
    """The weight's integral over E and O, and their law under it. Equation (29)."""
    lean = at.cross / at.even
    pivot = at.odd - at.cross * lean
    odd = (at.o - lean * at.e) / (2 * pivot)
    even = at.e / (2 * at.even) - lean * odd
    even_spread, odd_spread = 1 / sqrt(2 * at.even), 1 / sqrt(2 * pivot)
    shift = (even * at.e + odd * at.o) / 2
    roundings = at.roundings + condition(at, at.cross) * (0.5 + noise(even * at.e) + noise(odd * at.o))
    mass = Factors(at.exponent + shift, roundings, 2 * at.base * even_spread * odd_spread)
    return mass, Ends(even, odd, lean, even_spread, odd_spread)


def least_stiffness(at: Weight) -> float:
    """At a real point, the least eigenvalue of the form in (E, O). The mass is finite while that is positive."""
    even, cross, odd = re(at.even), re(at.cross), re(at.odd)
    return rough((even + odd - sqrt((even - odd) ** 2 + 4 * cross * cross + 1e-300)) / 2)


def combination(ends: Ends, shares: Shares) -> Normal:
    """The law of e E + o O."""
    e, o = shares.e, shares.o
    return Normal(e * ends.even + o * ends.odd, e * ends.even_spread, (o - e * ends.lean) * ends.odd_spread)


def detrended_law(g: Complex, frame: Frame) -> tuple[Factors, Pair]:
    """E exp(-g A), and under that weight the law of the series' two ends. Equation (29)."""
    mass, ends = mass_and_ends(weight_at(g, frame))
    if frame.is_gls:
        return mass, Pair(start=Normal(), end=combination(ends, gls_end(frame)))
    start = Normal(ends.even - ends.odd, ends.even_spread, -(1 + ends.lean) * ends.odd_spread)
    return mass, Pair(start, Normal(ends.even + ends.odd, ends.even_spread, (1 - ends.lean) * ends.odd_spread))


def detrended_area(g: Complex, frame: Frame) -> Factors:
    mass, _ = detrended_law(g, frame)
    return mass


def _area_and_end(g: Complex, frame: Frame) -> Factors:
    """E[Y_1^2 exp(-g A)]. Equation (30)."""
    mass, ends = detrended_law(g, frame)
    weight, sizes = mean_square(ends.end)
    return Factors(mass.exponent, mass.roundings * (1 + sizes / (noise(weight) + 1e-300)), mass.base, weight)


def detrended_transform(frame: Frame, with_end_square: bool) -> Transform:
    return bind(_area_and_end, frame) if with_end_square else bind(detrended_area, frame)


def detrended_part(g: Complex, asked: FramePart) -> Factors:
    """E exp(-g A) on the event. Equation (42).

    Without GLS the ends must have the mean 0, and the event must have the weight of the last square.
    """
    frame, event = asked.frame, asked.event
    if frame.is_gls:
        mass, ends = detrended_law(g, frame)
        found = normal_part(ends.end.mean, ends.end.first**2 + ends.end.second**2, Event(event.part, event.y))
        spoilt = found.roundings * (1 + condition(weight_at(g, frame), 0) / 4)
        roundings = mass.roundings + noise(mass.exponent) + spoilt
        return Factors(mass.exponent + found.exponent, roundings, mass.base * found.base)
    at, side, is_density = weight_at(g, frame), 1 if event.y >= 0 else -1, event.part == Part.AT
    q = sqrt(at.even) * sqrt(at.odd)
    law = Product(
        at.even,
        at.odd,
        q,
        beta=-side * frame.eo,
        level=side * event.y / 2,
        part=event.part if side > 0 else opposite(event.part),
        end=side,
    )
    found = product_part(law, asked.depth)
    pole = 0.0 if is_density else noise(q) / (noise(q - law.beta) + 1e-300)
    spoilt = condition(at, 0) * (1 + pole + noise(q * law.level) + noise(found.exponent)) / 2
    base = at.base * found.base / (2 if is_density else 1)
    return Factors(at.exponent + found.exponent, at.roundings + found.roundings + spoilt, base)


def _margin(g: float, frame: Frame, bounded: bool) -> float:
    """Positive while the Gaussian weight has a finite mass, or has one once the ends' statistic is bounded."""
    at = weight_at(just_above(g, size(g), frame.delta), frame)
    if not bounded:
        return least_stiffness(at)
    even, cross, odd = re(at.even), re(at.cross), re(at.odd)
    if not frame.is_gls:
        return min(rough(even), rough(odd))
    end = gls_end(frame)
    return rough(end.o * end.o * even - 2 * end.e * end.o * cross + end.e * end.e * odd)


def _first_zero(terms: int) -> float:
    """The least theta at which I_(d-1) vanishes for h = i theta. Equation (21)."""
    if terms < 2:
        return 1.5707963267948966 if terms == 0 else 3.141592653589793
    return 4.493409457909064 if terms == 2 else 5.76345919689455


def first_pole(frame: Frame) -> float:
    """The largest real g at which k_d has a pole."""
    return imaginary_edge(2 * _first_zero(frame.terms), 1.0, rough(frame.delta))


def detrended_edge(frame: Frame, bounded: bool) -> float:
    """The largest real g at which the transform is singular. It lies right of the first pole."""
    delta, pole = rough(frame.delta), first_pole(frame)
    # In log(g / pole), less 1 so that a relative tolerance serves: an explosive edge is exponentially near 0.
    start = rough_log(imaginary_edge(_first_zero(frame.terms), 1.0, delta) / pole) - 1 - 2 * max(delta, 0.0)
    state = bracket_of(start - 2 * max(delta, 0.0) - 40 - (660.0 if frame.terms == 0 else 0.0), -1.0, start)
    while not state.done:
        state = narrow(state, -_margin(pole * rough_exp(state.trial + 1), frame, bounded), NAN, EDGE_RTOL)
    return pole * rough_exp(state.trial + 1)
