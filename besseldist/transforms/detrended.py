# compiled
"""The transform of A = int_0^1 Y^2, where Y is X less its least-squares polynomial, and the law of Y's two ends.

Write X = Y + p, where p has `terms` Legendre terms and Y is orthogonal to them. In the density of the path, Y
meets p only through E = (Y_1 + Y_0) / 2 and O = (Y_1 - Y_0) / 2. Integrating out the rest of Y leaves

    (I_(d-1) I_d)^(-1/2) exp(-k_d E^2 - k_(d+1) O^2),    k_n = n (n + 1) + 2 h^2 I_n / ((2 n + 1) I_(n-1)),

with E and O exchanged for an odd number d of terms. Here h = lam / 2, and I_n is the modified spherical Bessel
function of h, scaled to be 1 at 0. Integrating out p and the start leaves a Gaussian factor in (E, O) that
does not depend on g. Each ratio I_n / I_(n-1) stays in one half-plane, so principal roots are continuous.

A series detrended by GLS is Y plus a line whose coefficients are linear in (E, O). That only adds to the weight.

A row here opens with the `FRAME` numbers that `frame` gives.
"""

from typing import NamedTuple

from ..numerics.functions import FULL_DEPTH, exp_and_expm1
from ..numerics.inversion import Terms
from ..numerics.scalar import (
    NAN,
    Complex,
    Real,
    Row,
    ball_bessel,
    complex_of,
    derive,
    is_ball,
    like,
    log,
    noise,
    re,
    rough,
    rough_exp,
    rough_log,
    size,
    sqrt,
    whole,
)
from ..numerics.search import bracket_of, narrow
from .normal import AT, Pair, normal_part
from .ornstein import EDGE_RTOL, imaginary_edge, rates
from .product import Product, product_part

FRAME = 10
_SMALL_H = 5.0  # below this |h| the upward recurrence for I_n cancels


class Form(NamedTuple):
    """A quadratic form in E, O and the start S."""

    ee: Real
    eo: Real
    oo: Real
    es: Real
    os: Real
    ss: Real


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


class Frame(NamedTuple):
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


def _integrated_out(form: Form, e: Real, o: Real, s: Real, pivot: Real) -> Form:
    """The form that is left by a variable with the square term `pivot` and these cross terms."""
    return Form(
        form.ee - e * e / pivot,
        form.eo - e * o / pivot,
        form.oo - o * o / pivot,
        form.es - e * s / pivot,
        form.os - o * s / pivot,
        form.ss - s * s / pivot,
    )


def frame(row: Row, delta: Real, x0: Real, stationary: bool, terms: int, gls: bool) -> Row:
    """The Gaussian factor that the polynomial and the start leave. With no terms the start must be stationary."""
    d, zero = delta * delta, 0 * delta
    flags = like(1.0 * terms, delta), like(1.0 if gls else 0.0, delta)
    if terms == 0:
        return derive(row, delta, flags[0], flags[1], -delta, zero, -delta, zero, zero, log(-2 * delta) / 2, zero)
    form, mass = Form(d, -d, d - 4 * delta, -d, d - 2 * delta, d), 12 + zero  # -2 log of the density, and its norm
    if terms > 1:
        pivot = 4 * (d / 3 - delta + 1)
        form, mass = _integrated_out(form, -d, d - 4 * delta + 4, d - 2 * delta, pivot), 240 / pivot
        if terms > 2:
            share = d / pivot
            last = 12 + d * 6 / 5 - d * share
            e, o, s = d + 12 - share * d, share * (d - 4 * delta + 4) - d, share * (d - 2 * delta) - d
            form, mass = _integrated_out(form, e, o, s, last), 28 * mass / last
    if stationary:
        pivot = form.ss - 2 * delta
        form, mass, x0 = _integrated_out(form, form.es, form.os, form.ss, pivot), -2 * delta * mass / pivot, zero
    constant = (log(mass) - form.ss * x0 * x0) / 2
    return derive(
        row,
        delta,
        flags[0],
        flags[1],
        form.ee / 2,
        form.eo / 2,
        form.oo / 2,
        -form.es * x0,
        -form.os * x0,
        constant,
        d * x0 * x0,
    )


def gls_line(row: Row) -> tuple[Real, Real, Real, Real]:
    """The Legendre coefficients of the GLS series less Y: E's and O's share of the first, then of the second."""
    one = like(1.0, row[0])
    if row[1] == 1:
        return -one, one, 0 * one, 0 * one
    r = 58 * one / 301  # 14.5 / 75.25, from Elliott, Rothenberg and Stock's c = -13.5
    share = 0.75 * (1 - r)
    return share - 1, 1 - r - share, share, -r - share


def gls_end(row: Row) -> tuple[Real, Real]:
    """E's and O's share of the GLS series at time 1."""
    _, _, e, o = gls_line(row)
    return 2 * e, 2 + 2 * o


def gls_slope_bound(example: Real) -> Real:
    """The largest V_1^2 / int V^2 after GLS detrending with a line: 3 ((1 - r) / r)^2."""
    return 3 * like(243.0 * 243.0, example) / (58 * 58)


def _bessel_ratios(
    h_square: Complex, h: Complex, w: Complex, w_less_one: Complex, terms: int
) -> tuple[Complex, Complex, Complex]:
    """I_(d-1) over exp(h), and the ratios I_n / I_(n-1) at n = d and d + 1, where w = exp(-2 h)."""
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
    later, current = 0 * w, 1 + 0 * w
    kept, ratio, following = current, current, current
    for n in range(terms + whole(FULL_DEPTH / 4 + 1.8 * sqrt(noise(h_square))), -1, -1):
        later, current = current, current + h_square * later * (like(1.0, re(w)) / ((2 * n + 1) * (2 * n + 3)))
        if n == terms + 1:
            following = later / current
        elif n == terms:
            kept, ratio = current, later / current
    return lower * kept / current, ratio, following


def pinned_at(g: Complex, delta: Real, terms: int) -> Pinned:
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


def frame_with(pinned: Pinned, g: Complex, row: Row) -> Frame:
    delta, count, gls, ee, eo, oo, e, o, constant, hidden = row[:10]
    terms = whole(count)
    cancelled = noise(delta * delta) if terms > 0 else 0.0
    even_noise = coefficient_noise(pinned.even, terms) + noise(ee) + cancelled
    odd_noise = coefficient_noise(pinned.odd, terms) + noise(oo) + cancelled
    even, cross, odd = pinned.even + ee, eo + 0 * g, pinned.odd + oo
    if gls == 1:
        mean_e, mean_o, slope_e, slope_o = gls_line(row)
        even = even + g * (mean_e * mean_e + slope_e * slope_e / 3)
        cross = cross + g * (mean_e * mean_o + slope_e * slope_o / 3)
        odd = odd + g * (mean_o * mean_o + slope_o * slope_o / 3)
        even_noise, odd_noise = even_noise + noise(g), odd_noise + noise(g)
    roundings = pinned.roundings + noise(hidden)
    return Frame(constant + pinned.exponent, pinned.base, even, cross, odd, e, o, roundings, even_noise, odd_noise)


def frame_at(g: Complex, row: Row) -> Frame:
    return frame_with(pinned_at(g, row[0], whole(row[1])), g, row)


def condition(at: Frame, cross: Complex) -> float:
    """How many roundings the determinant carries, with this cross term."""
    det = at.even * at.odd - cross * cross
    return (at.even_noise * noise(at.odd) + at.odd_noise * noise(at.even) + 2 * noise(cross * cross)) / (
        noise(det) + 1e-300
    )


def mass_and_ends(at: Frame) -> tuple[Terms, Ends]:
    """The weight's integral over E and O, and their law under it."""
    lean = at.cross / at.even
    pivot = at.odd - at.cross * lean
    odd = (at.o - lean * at.e) / (2 * pivot)
    even = at.e / (2 * at.even) - lean * odd
    even_spread, odd_spread = 1 / sqrt(2 * at.even), 1 / sqrt(2 * pivot)
    shift = (even * at.e + odd * at.o) / 2
    roundings = at.roundings + condition(at, at.cross) * (0.5 + noise(even * at.e) + noise(odd * at.o))
    mass = Terms(at.exponent + shift, 2 * at.base * even_spread * odd_spread, 1 + 0 * lean, roundings)
    return mass, Ends(even, odd, lean, even_spread, odd_spread)


def least_stiffness(at: Frame) -> float:
    """At a real point, the least eigenvalue of the form in (E, O). The mass is finite while that is positive."""
    even, cross, odd = re(at.even), re(at.cross), re(at.odd)
    return rough((even + odd - sqrt((even - odd) * (even - odd) + 4 * cross * cross + 1e-300)) / 2)


def detrended_law(g: Complex, row: Row) -> tuple[Terms, Pair]:
    """E exp(-g A), and under that weight the law of the series' two ends."""
    mass, ends = mass_and_ends(frame_at(g, row))
    even, odd, lean, even_spread, odd_spread = ends.even, ends.odd, ends.lean, ends.even_spread, ends.odd_spread
    if row[2] == 1:
        e, o = gls_end(row)
        return mass, Pair(0 * g, 0 * g, 0 * g, e * even + o * odd, e * even_spread, (o - e * lean) * odd_spread)
    return mass, Pair(
        even - odd, even_spread, -(1 + lean) * odd_spread, even + odd, even_spread, (1 - lean) * odd_spread
    )


def detrended_area(g: Complex, row: Row) -> Terms:
    mass, _ = detrended_law(g, row)
    return mass


def detrended_end_square(g: Complex, row: Row) -> Terms:
    """E[Y_1^2 exp(-g A)]."""
    mass, ends = detrended_law(g, row)
    weight = ends.end * ends.end + ends.end_first * ends.end_first + ends.end_second * ends.end_second
    sizes = (
        noise(ends.end * ends.end) + noise(ends.end_first * ends.end_first) + noise(ends.end_second * ends.end_second)
    )
    return Terms(mass.exponent, mass.base, weight, mass.roundings * (1 + sizes / (noise(weight) + 1e-300)))


def with_part(row: Row, y: Real, part: int, square: bool, depth: float) -> Row:
    """The row of `detrended_part`."""
    delta, count, gls, ee, eo, oo, e, o, constant, hidden = row[:10]
    asked = like(1.0 * part, y), like(1.0 if square else 0.0, y), like(depth + 2, y)
    return derive(row, delta, count, gls, ee, eo, oo, e, o, constant, hidden, y, asked[0], asked[1], asked[2])


def detrended_part(g: Complex, row: Row) -> Terms:
    """E exp(-g A) where Y_1^2 - Y_0^2 is above, below or at y, with the weight Y_1^2 if that is asked for.

    Without GLS the ends must have the mean 0. `given_ends` serves for the others.
    """
    y, part, square, depth = row[10:14]
    if row[2] == 1:
        mass, ends = detrended_law(g, row)
        variance = ends.end_first * ends.end_first + ends.end_second * ends.end_second
        found = normal_part(ends.end, variance, y, whole(part), False)
        roundings = (
            mass.roundings + noise(mass.exponent) + found.roundings * (1 + condition(frame_at(g, row), g * 0) / 4)
        )
        return Terms(mass.exponent + found.exponent, mass.base * found.base, found.weight, roundings)
    at, side = frame_at(g, row), 1 if y >= 0 else -1
    q = sqrt(at.even) * sqrt(at.odd)
    law = Product(at.even, at.odd, q, -side * row[4], side * y / 2, side * whole(part), side * whole(square))
    found = product_part(law, rough(depth))
    pole = noise(q) / (noise(q - law.beta) + 1e-300) if whole(part) != AT else 0.0
    spoilt = condition(at, 0 * g) * (1 + pole + noise(q * law.level) + noise(found.exponent)) / 2
    base = at.base * found.base / (2 if whole(part) == AT else 1)
    return Terms(at.exponent + found.exponent, base, found.weight, at.roundings + found.roundings + spoilt)


def _margin(g: float, row: Row, bounded: bool) -> float:
    """Positive while the Gaussian weight has a finite mass, or has one once the ends' statistic is bounded."""
    at = frame_at(complex_of(like(g, row[0]), like(size(g), row[0]) * 1e-30), row)
    if not bounded:
        return least_stiffness(at)
    even, cross, odd = re(at.even), re(at.cross), re(at.odd)
    if row[2] == 0:
        return min(rough(even), rough(odd))
    e, o = gls_end(row)
    return rough(o * o * even - 2 * e * o * cross + e * e * odd)


def first_zero(terms: int) -> float:
    """The least theta at which I_(d-1) vanishes for h = i theta. There k_d has its first pole."""
    return (
        1.5707963267948966
        if terms == 0
        else 3.141592653589793
        if terms == 1
        else 4.493409457909064
        if terms == 2
        else 5.76345919689455
    )


def detrended_edge(row: Row, bounded: bool) -> float:
    """The largest real g at which the transform is singular. It lies right of the first pole of k_d."""
    delta, terms = rough(row[0]), whole(row[1])
    zero = first_zero(terms)
    pole = imaginary_edge(2 * zero, 1.0, delta)
    # In log(g / pole), less 1 so that a relative tolerance serves: an explosive edge is exponentially near 0.
    start = rough_log(imaginary_edge(zero, 1.0, delta) / pole) - 1 - 2 * max(delta, 0.0)
    state = bracket_of(start - 2 * max(delta, 0.0) - 40 - (660.0 if terms == 0 else 0.0), -1.0, start)
    while not state.done:
        state = narrow(state, -_margin(pole * rough_exp(state.trial + 1), row, bounded), NAN, EDGE_RTOL)
    return pole * rough_exp(state.trial + 1)
