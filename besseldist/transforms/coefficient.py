# compiled
"""The Dickey-Fuller coefficient Z / A of a `detrended.frame`, by one inversion.

Z / A <= r is the event Q <= 1/2, for the quadratic form Q = (Y_1^2 - Y_0^2) / 2 - r A. So E exp(-s Q) is the mass of
the weight at g = -r s, with s (Y_1^2 - Y_0^2) / 2 added to its form in (E, O). For Im s > 0 each pivot of that form,
over s, lies in the lower half-plane, and so its principal root is continuous. The density of Z / A at r is that of Q
at 1/2 under the further weight A.

A row here is a frame followed by r.
"""

from ..numerics.estimate import Estimate
from ..numerics.inversion import SMOOTH, TWO_SIDED, Problem, Terms, invert, tail_odds
from ..numerics.scalar import (
    INF,
    NAN,
    Complex,
    Real,
    Row,
    complex_of,
    derive,
    like,
    noise,
    rough,
    size,
    whole,
)
from ..numerics.search import bracket_of, narrow
from .detrended import (
    Ends,
    Frame,
    Pinned,
    condition,
    first_zero,
    frame_with,
    gls_end,
    gls_line,
    least_stiffness,
    mass_and_ends,
    pinned_at,
)
from .ornstein import EDGE_RTOL, imaginary_edge

_EDGE_STRIDE = 8.0  # the factor by which the search for a singularity moves, until it has passed one
_EDGE_RANGE = 1e290


def _tilted_frame(s: Complex, row: Row) -> tuple[Frame, Pinned]:
    g = -row[10] * s
    pinned = pinned_at(g, row[0], whole(row[1]))
    at = frame_with(pinned, g, row)
    even, cross, odd, more = at.even, at.cross + s, at.odd, 0.0  # (Y_1^2 - Y_0^2) / 2 = 2 E O
    if row[2] == 1:  # Y_0 = 0 and Y_1 = e E + o O
        e, o = gls_end(row)
        even, cross, odd = at.even + s * (e * e / 2), at.cross + s * (e * o / 2), at.odd + s * (o * o / 2)
        more = noise(s) * noise(e * e + o * o)
    return Frame(
        at.exponent, at.base, even, cross, odd, at.e, at.o, at.roundings, at.even_noise + more, at.odd_noise + more
    ), pinned


def _excess(s: Complex, row: Row) -> Terms:
    """E exp(-s Q)."""
    at, _ = _tilted_frame(s, row)
    mass, _ = mass_and_ends(at)
    return mass


def _mean_square(ends: Ends, e: Real, o: Real) -> tuple[Complex, float]:
    """The mean of (e E + o O)^2, and the size of its parts."""
    mean, first, second = e * ends.even + o * ends.odd, e * ends.even_spread, (o - e * ends.lean) * ends.odd_spread
    return mean * mean + first * first + second * second, noise(mean * mean) + noise(first * first) + noise(
        second * second
    )


def _k_slope(n: int, ratio: Complex, h_square: Complex) -> Complex:
    """dk_n / dg, from the ratio I_n / I_(n-1). It follows from dI_n / dh^2 = I_(n+1) / (4 n + 6)."""
    share = ratio / (2 * n + 1)
    return share + (1 - ratio - h_square * share * share) / 2


def _excess_and_area(s: Complex, row: Row) -> Terms:
    """E[A exp(-s Q)]. The mean of A is minus the slope in g of the weight's logarithm."""
    at, pinned = _tilted_frame(s, row)
    mass, ends = mass_and_ends(at)
    terms, one = whole(row[1]), like(1.0, row[0])
    first, second = (
        _k_slope(terms, pinned.ratio, pinned.h_square),
        _k_slope(terms + 1, pinned.following, pinned.h_square),
    )
    even_square, even_size = _mean_square(ends, one, 0 * one)
    odd_square, odd_size = _mean_square(ends, 0 * one, one)
    between = (pinned.ratio / (2 * terms + 1) + pinned.following / (2 * terms + 3)) / 8
    even, odd = first if terms % 2 == 0 else second, second if terms % 2 == 0 else first
    area, sizes = between + even * even_square + odd * odd_square, noise(even) * even_size + noise(odd) * odd_size
    if row[2] == 1:
        mean_e, mean_o, slope_e, slope_o = gls_line(row)
        level, level_size = _mean_square(ends, mean_e, mean_o)
        slope, slope_size = _mean_square(ends, slope_e, slope_o)
        area, sizes = area + level + slope / 3, sizes + level_size + slope_size / 3
    cancelled = (even_size + odd_size) * 4 * (1 + noise(pinned.h_square * pinned.ratio * pinned.ratio))
    spoilt = (cancelled + (noise(between) + sizes) * (6 + 2 * condition(at, at.cross))) / (noise(area) + 1e-300)
    return Terms(mass.exponent, mass.base, area, mass.roundings + spoilt)


def _excess_margin(s: float, row: Row, pole: float) -> float:
    """Positive from s = 0 up to the first singularity on either side, and negative beyond."""
    if not -rough(row[10]) * s > pole:
        return -INF
    at, _ = _tilted_frame(complex_of(like(s, row[0]), like(size(s), row[0]) * 1e-30), row)
    return least_stiffness(at)


def _excess_edge(row: Row, side: float) -> float:
    """The nearest singularity on this side of s = 0."""
    pole, far = imaginary_edge(2 * first_zero(whole(row[1])), 1.0, rough(row[0])), 1.0
    while _excess_margin(side * far, row, pole) > 0 and far < _EDGE_RANGE:
        far *= _EDGE_STRIDE
    while not _excess_margin(side * far / _EDGE_STRIDE, row, pole) > 0:
        far /= _EDGE_STRIDE
        if far < 1 / _EDGE_RANGE:
            return NAN
    state = bracket_of(far / _EDGE_STRIDE, far, far / 2)
    while not state.done:
        state = narrow(state, -_excess_margin(side * state.trial, row, pole), NAN, EDGE_RTOL)
    return side * state.trial


def _excess_problem(r: Real, model: Row, weighted_by_area: bool) -> Problem:
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9 = model[:10]
    row, half = derive(model, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, r), like(0.5, r)
    transform = _excess_and_area if weighted_by_area else _excess
    if model[2] == 1 and r <= 0:  # Q is positive
        return Problem(transform, row, half, _excess_edge(row, -1.0), INF, SMOOTH, half, INF)
    return Problem(transform, row, half, _excess_edge(row, -1.0), _excess_edge(row, 1.0), TWO_SIDED, half, INF)


def coefficient_odds(r: Real, model: Row, depth: float) -> Estimate:
    return tail_odds(_excess_problem(r, model, False), depth)


def coefficient_density(r: Real, model: Row, depth: float) -> Estimate:
    return invert(_excess_problem(r, model, True), depth)
