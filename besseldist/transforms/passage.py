# compiled
"""The law of U_v = inf{t: A_t = v}, and of X at that time, each by one inversion in g at v.

U_v > t is the event A_t < v, and the density of U_v at t is the inverse of E[X_t^2 exp(-g A_t)]. With a mean or
a trend removed, A_t is the residual sum of squares on [0, t], which grows at the rate of the last residual squared.

A row here opens with delta, x0, whether the start is stationary, v, and the number of deterministic terms.
"""

from ..numerics.estimate import Estimate, plain, reciprocal, times, times_exp
from ..numerics.inversion import ONE_SCALE, SMOOTH, Problem, Terms, invert, one_sided, tail_odds
from ..numerics.quadrature import half_line_moment, integrate
from ..numerics.scalar import (
    NAN,
    Complex,
    Real,
    Row,
    complex_of,
    derive,
    is_ball,
    like,
    noise,
    re,
    rough,
    rough_log,
    size,
    sqrt,
    whole,
)
from ..numerics.search import bracket_of, narrow
from .detrended import detrended_area, detrended_edge, detrended_end_square, frame
from .normal import polynomial_mean
from .ornstein import EDGE_RTOL, end_square, ends_of, first_singularity, riccati, weighted

_FAR = 1e40  # in units of sqrt(v)
_MODERATE = 1e10  # of the drift and the start, in the same units


def _area(g: Complex, row: Row) -> Terms:
    t, delta, x, stationary, alpha = row[:5]
    law = weighted(g, t, delta, x, stationary == 1, alpha)
    return Terms(law.exponent, law.base, 1 + 0 * t, law.roundings)


def _area_and_end(g: Complex, row: Row) -> Terms:
    t, delta, x, stationary, alpha = row[:5]
    law = weighted(g, t, delta, x, stationary == 1, alpha)
    return Terms(law.exponent, law.base, end_square(law), 2 * law.roundings)


def area_problem(row: Row, v: Real, t: Real, delta: Real, x: Real, stationary: bool, square: bool) -> Problem:
    """The inversion of A_t at v from X_0^2 = x, with the weight X_t^2 if `square`."""
    model = derive(row, t, delta, x, like(1.0 if stationary else 0.0, t), 0 * t)
    edge = first_singularity(t, delta, stationary, 0 * t)
    return one_sided(_area_and_end if square else _area, model, v, edge, ONE_SCALE)


def _passage_problem(t: Real, row: Row, square: bool) -> Problem:
    delta, x0, stationary, v, terms = row[:5]
    if terms == 0:
        return area_problem(row, v, t, delta, x0 * x0, stationary == 1, square)
    model = frame(row, delta * t, x0 / sqrt(t), stationary == 1, whole(terms), False)
    edge = detrended_edge(model, False)
    return one_sided(detrended_end_square if square else detrended_area, model, v / t / t, edge, ONE_SCALE)


def _within_reach(t: Real, row: Row) -> tuple[Real, float]:
    """A time at which the transform does not overflow, and the factor that carries a logarithm from there to t.

    So far out each logarithm is a pure power of t, to 30 digits.
    """
    delta, x0, stationary, v, terms = row[:5]
    root = sqrt(v)
    ratio, drift = rough(t / root), rough(size(delta) * root)
    start = 1 / drift if stationary == 1 else rough(x0 * x0 / root)
    if 1 / _FAR <= ratio <= _FAR or max(drift, start) > _MODERATE or is_ball(t):
        return t, 1.0
    if ratio > 1:
        return root * _FAR, (ratio / _FAR) * (ratio / _FAR)
    return root / _FAR, 1 / (ratio * _FAR) / (1.0 if stationary == 1 and terms == 0 else ratio * _FAR)


def passage_odds(t: Real, row: Row, depth: float) -> Estimate:
    """P(U <= t) / P(U > t)."""
    near, stretch = _within_reach(t, row)
    found = reciprocal(tail_odds(_passage_problem(near, row, False), depth))
    return Estimate(found.scale * stretch, found.value, found.error)


def passage_density(t: Real, row: Row, depth: float) -> Estimate:
    near, stretch = _within_reach(t, row)
    found = invert(_passage_problem(near, row, True), depth)
    return times(Estimate(found.scale * stretch, found.value, found.error), 1 + 0 * t if row[4] == 0 else 1 / near)


def typical_time(_: Real, row: Row, depth: float) -> Estimate:
    """U_v to within a small factor, as a start for searches."""
    delta, x0, stationary, v, terms = row[:5]
    x, root = 0 * v if stationary == 1 else x0 * x0, sqrt(v)
    if terms > 0:  # a fit takes up the start, but for the path that the drift makes of it
        root, x = root * (1 + terms / 2), x * min(size(delta * delta * v) / 100, 1 + 0 * v)
    if delta <= 0:
        drifting = 2 * root - 2 * delta * v
        return plain(drifting - x if drifting > x + root else root * root / (x + root), 0 * v)
    unforced = root * root / (x + root / 2)
    forced = (
        like(rough_log(1 + 2 * delta * unforced * (1 + delta * root)), v) / (2 * delta)
        if delta * unforced > 1e-3
        else unforced
    )
    return plain(forced if forced < unforced else unforced, 0 * v)


def _polynomial(g: Complex, row: Row) -> Terms:
    t, delta, x, stationary, j, p, shift, nodes = row[:8]
    law = weighted(g, t, delta, x, stationary == 1, 0 * t)
    mean, _, roundings = polynomial_mean(ends_of(law, stationary == 1), whole(j), whole(p), shift, row, whole(nodes))
    return Terms(law.exponent, law.base, mean, law.roundings * noise(1 + j + p) + roundings)


def _weighted_density(t: Real, row: Row, depth: float) -> Estimate:
    delta, x0, stationary, v, _, j, p, mean, nodes = row[:9]
    model = derive(row, t, delta, x0 * x0, stationary, j, p, t + 2 * mean * delta * v, nodes)
    return invert(one_sided(_polynomial, model, v, first_singularity(t, delta, stationary == 1, 0 * t), SMOOTH), depth)


def passage_moment(centre: Real, row: Row, depth: float) -> Estimate:
    """E[(X_U^2)^(j - 1) (Z - mean delta v)^p (U - centre)^q]. The row goes on with j, p, mean, the nodes and q."""
    guess = typical_time(centre, row, depth).value
    return half_line_moment(_weighted_density, passage_density, row, guess, centre, whole(row[9]), depth)


def _tilted_start(g: Complex, row: Row) -> Terms:
    """E exp(-g A_t - alpha X_t^2) from a stationary start. Reversed in time, alpha weights the start."""
    t, delta, _, _, alpha = row[:5]
    r = riccati(g, t, delta, 0 * t)
    precision = r.a + alpha - delta
    roundings = (1 + r.roundings) * (1 + (noise(r.a) + noise(alpha - delta)) / (noise(precision) + 1e-300))
    return Terms(r.drift, sqrt(r.inverse) * sqrt(-delta / precision), 1 + 0 * t, roundings)


def _tilted_start_edge(t: Real, delta: Real, alpha: Real) -> float:
    """Where the start's precision vanishes. It rises with g, from a pole at the edge for a fixed start."""
    pole, pull = first_singularity(t, delta, False, 0 * t), rough(size(delta) + size(alpha))
    state = bracket_of(0.0, 10 * (pull * pull + pull / rough(t)) - pole, -pole / 2)
    while not state.done:
        g = complex_of(like(pole + state.trial, t), like(state.trial, t) * 1e-30)
        state = narrow(state, rough(re(riccati(g, t, delta, 0 * t).a) + alpha - delta), NAN, EDGE_RTOL)
    return pole + state.trial


def _discounted(t: Real, row: Row, depth: float) -> Estimate:
    delta, x0, stationary, v, _, alpha, beta = row[:7]
    model = derive(row, t, delta, x0 * x0, stationary, alpha)
    if stationary == 1:
        problem = one_sided(_tilted_start, model, v, _tilted_start_edge(t, delta, alpha), SMOOTH)
    else:
        problem = one_sided(_area, model, v, first_singularity(t, delta, False, alpha), SMOOTH)
    return times_exp(invert(problem, depth), -beta * t)


def modified_laplace(alpha: Real, row: Row, depth: float) -> Estimate:
    """E[exp(-alpha X_U^2 - beta U) / X_U^2]. The row goes on with beta."""
    delta, x0, stationary, v, terms, beta = row[:6]
    both = derive(row, delta, x0, stationary, v, terms, alpha, beta)
    return integrate(_discounted, _discounted, both, typical_time(alpha, row, depth).value, depth)
