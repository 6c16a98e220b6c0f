# compiled
"""The Dickey-Fuller coefficient Z / A of a `Frame`, by one inversion.

Z / A <= r is the event Q <= 1/2, for the quadratic form Q = (Y_1^2 - Y_0^2) / 2 - r A. So E exp(-s Q) is the mass of
the weight at g = -r s, with s (Y_1^2 - Y_0^2) / 2 added to its form in (E, O). For Im s > 0 each pivot of that form,
over s, lies in the lower half-plane, and so its principal root is continuous. The density of Z / A at r is that of Q
at 1/2 under the further weight A.
"""

from typing import NamedTuple

from ..numerics.engine.scalar import INF, NAN, Complex, Real, bind, like, noise, rough, size
from ..numerics.estimate import Estimate
from ..numerics.inversion import invert, tail_odds
from ..numerics.problem import Factors, Kind, Problem, just_above
from ..numerics.search import bracket_of, narrow
from .detrended import (
    Pinned,
    Weight,
    combination,
    condition,
    first_pole,
    least_stiffness,
    mass_and_ends,
    pinned_at,
    weight_with,
)
from .frame import Frame, Shares, gls_end, gls_line
from .normal import mean_square
from .ornstein import EDGE_RTOL

_EDGE_STRIDE = 8.0  # the factor by which the search for a singularity moves, until it has passed one
_EDGE_RANGE = 1e290


class _Excess(NamedTuple):
    """Q, for the bound r."""

    frame: Frame
    r: Real


def _tilted_weight(s: Complex, excess: _Excess) -> tuple[Weight, Pinned]:
    g, frame = -excess.r * s, excess.frame
    pinned = pinned_at(g, frame.delta, frame.terms)
    at = weight_with(pinned, g, frame)
    if not frame.is_gls:  # (Y_1^2 - Y_0^2) / 2 = 2 E O
        return at._replace(cross=at.cross + s), pinned
    end = gls_end(frame)  # and Y_0 = 0
    more = noise(s) * noise(end.e * end.e + end.o * end.o)
    tilted = at._replace(
        even=at.even + s * (end.e * end.e / 2),
        cross=at.cross + s * (end.e * end.o / 2),
        odd=at.odd + s * (end.o * end.o / 2),
        even_noise=at.even_noise + more,
        odd_noise=at.odd_noise + more,
    )
    return tilted, pinned


def _transform(s: Complex, excess: _Excess) -> Factors:
    """E exp(-s Q). Equation (45)."""
    at, _ = _tilted_weight(s, excess)
    mass, _ = mass_and_ends(at)
    return mass


def _k_slope(n: int, ratio: Complex, h_square: Complex) -> Complex:
    """dk_n / dg, from the ratio I_n / I_(n-1). It follows from dI_n / dh^2 = I_(n+1) / (4 n + 6). Equation (47)."""
    share = ratio / (2 * n + 1)
    return share + (1 - ratio - h_square * share * share) / 2


def _transform_with_area(s: Complex, excess: _Excess) -> Factors:
    """E[A exp(-s Q)]. The mean of A is minus the slope in g of the weight's logarithm. Equations (45) and (46)."""
    at, pinned = _tilted_weight(s, excess)
    mass, ends = mass_and_ends(at)
    terms = excess.frame.terms
    first = _k_slope(terms, pinned.ratio, pinned.h_square)
    second = _k_slope(terms + 1, pinned.following, pinned.h_square)
    even_square, even_size = mean_square(combination(ends, Shares(e=1, o=0)))
    odd_square, odd_size = mean_square(combination(ends, Shares(e=0, o=1)))
    between = (pinned.ratio / (2 * terms + 1) + pinned.following / (2 * terms + 3)) / 8
    even, odd = first if terms % 2 == 0 else second, second if terms % 2 == 0 else first
    area, sizes = between + even * even_square + odd * odd_square, noise(even) * even_size + noise(odd) * odd_size
    if excess.frame.is_gls:
        mean, slope = gls_line(excess.frame)
        of_mean, mean_size = mean_square(combination(ends, mean))
        of_slope, slope_size = mean_square(combination(ends, slope))
        area, sizes = area + of_mean + of_slope / 3, sizes + mean_size + slope_size / 3
    cancelled = (even_size + odd_size) * 4 * (1 + noise(pinned.h_square * pinned.ratio * pinned.ratio))
    spoilt = (cancelled + (noise(between) + sizes) * (6 + 2 * condition(at, at.cross))) / (noise(area) + 1e-300)
    return Factors(mass.exponent, mass.roundings + spoilt, mass.base, area)


def _margin(s: float, excess: _Excess) -> float:
    """Positive from s = 0 up to the first singularity on either side, and negative beyond."""
    if not -rough(excess.r) * s > first_pole(excess.frame):
        return -INF
    at, _ = _tilted_weight(just_above(s, size(s), excess.r), excess)
    return least_stiffness(at)


def _edge(excess: _Excess, side: float) -> float:
    """The nearest singularity on this side of s = 0."""
    far = 1.0
    while _margin(side * far, excess) > 0 and far < _EDGE_RANGE:
        far *= _EDGE_STRIDE
    while not _margin(side * far / _EDGE_STRIDE, excess) > 0:
        far /= _EDGE_STRIDE
        if far < 1 / _EDGE_RANGE:
            return NAN
    state = bracket_of(far / _EDGE_STRIDE, far, far / 2)
    while not state.done:
        state = narrow(state, -_margin(side * state.trial, excess), NAN, EDGE_RTOL)
    return side * state.trial


def _problem(r: Real, frame: Frame, with_area: bool) -> Problem:
    excess, half = _Excess(frame, r), like(0.5, r)
    transform = bind(_transform_with_area, excess) if with_area else bind(_transform, excess)
    if frame.is_gls and r <= 0:  # Q is positive
        return Problem(transform, half, Kind.SMOOTH, _edge(excess, -1.0))
    return Problem(transform, half, Kind.TWO_SIDED, _edge(excess, -1.0), _edge(excess, 1.0))


def coefficient_odds(r: Real, frame: Frame, depth: float) -> Estimate:
    return tail_odds(_problem(r, frame, with_area=False), depth)


def coefficient_density(r: Real, frame: Frame, depth: float) -> Estimate:
    return invert(_problem(r, frame, with_area=True), depth)
