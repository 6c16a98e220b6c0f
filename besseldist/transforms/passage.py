# compiled
"""The law of U_v = inf{t: A_t = v}, and of X at that time, each by one inversion in g at v.

U_v > t is the event A_t < v, and the density of U_v at t is the inverse of E[X_t^2 exp(-g A_t)]. With a mean or
a trend removed, A_t is the residual sum of squares on [0, t], which grows at the rate of the last residual squared.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..numerics.engine.scalar import (
    NAN,
    Complex,
    Real,
    bind,
    is_ball,
    like,
    noise,
    re,
    rough,
    rough_log,
    size,
    sqrt,
)
from ..numerics.estimate import Estimate, plain, reciprocal, times, times_exp
from ..numerics.inversion import invert, tail_odds
from ..numerics.problem import Factors, Kind, Problem, just_above, one_sided
from ..numerics.quadrature import Node, half_line_moment, integrate
from ..numerics.search import bracket_of, narrow
from .detrended import detrended_edge, detrended_transform
from .frame import frame_of
from .normal import polynomial_mean
from .ornstein import (
    EDGE_RTOL,
    Area,
    Process,
    area_problem,
    area_transform,
    ends_of,
    first_singularity,
    riccati,
    weighted,
)

_FAR = 1e40  # in units of sqrt(v)
_MODERATE = 1e10  # of the drift and the start, in the same units


class Passage(NamedTuple):
    """The time at which A_t reaches v, with so many deterministic terms removed from X."""

    process: Process
    v: Real
    terms: int


class Powers(NamedTuple):
    """(X_U^2)^(j - 1) Z^p U^q, with Z less its mean if it is centred. The rule has j + p + 1 nodes."""

    passage: Passage
    j: int
    p: int
    q: int
    is_centred: bool
    rule: Sequence[Node]


class Discount(NamedTuple):
    """exp(-alpha X_U^2 - beta U), of which alpha is the point at which a formula is asked for."""

    passage: Passage
    beta: Real


class _Polynomial(NamedTuple):
    area: Area
    j: int
    p: int
    shift: Real
    rule: Sequence[Node]


class _Discounted(NamedTuple):
    discount: Discount
    alpha: Real


def area_until(t: Real, process: Process) -> Area:
    return Area(t, process.delta, process.x0 * process.x0, process.is_stationary)


def passage_problem(t: Real, law: Passage, with_end_square: bool) -> Problem:
    """Equations (9) and (30)."""
    process = law.process
    if law.terms == 0:
        return area_problem(law.v, area_until(t, process), with_end_square)
    frame = frame_of(Process(process.delta * t, process.x0 / sqrt(t), process.is_stationary), law.terms)
    edge = detrended_edge(frame, bounded=False)
    return one_sided(detrended_transform(frame, with_end_square), law.v / t / t, edge, Kind.ONE_SCALE)


def _within_reach(t: Real, law: Passage) -> tuple[Real, float]:
    """A time at which the transform does not overflow, and the factor that carries a logarithm from there to t.

    So far out each logarithm is a pure power of t, to 30 digits.
    """
    process, root = law.process, sqrt(law.v)
    ratio, drift = rough(t / root), rough(size(process.delta) * root)
    start = 1 / drift if process.is_stationary else rough(process.x0 * process.x0 / root)
    if 1 / _FAR <= ratio <= _FAR or max(drift, start) > _MODERATE or is_ball(t):
        return t, 1.0
    if ratio > 1:
        return root * _FAR, (ratio / _FAR) ** 2
    return root / _FAR, 1 / (ratio * _FAR) / (1.0 if process.is_stationary and law.terms == 0 else ratio * _FAR)


def passage_odds(t: Real, law: Passage, depth: float) -> Estimate:
    """P(U <= t) / P(U > t). Equation (9)."""
    near, stretch = _within_reach(t, law)
    found = reciprocal(tail_odds(passage_problem(near, law, with_end_square=False), depth))
    return found._replace(scale=found.scale * stretch)


def passage_density(t: Real, law: Passage, depth: float) -> Estimate:
    """Equation (9)."""
    near, stretch = _within_reach(t, law)
    found = invert(passage_problem(near, law, with_end_square=True), depth)
    return times(found._replace(scale=found.scale * stretch), 1 if law.terms == 0 else 1 / near)


def typical_time(_: Real, law: Passage, depth: float) -> Estimate:
    """U_v to within a small factor, as a start for searches."""
    delta, v, zero = law.process.delta, law.v, like(0.0, law.v)
    x, root = zero if law.process.is_stationary else law.process.x0**2, sqrt(v)
    if law.terms > 0:  # a fit takes up the start, but for the path that the drift makes of it
        root, x = root * (1 + law.terms / 2), x * min(size(delta * delta * v) / 100, 1)
    if delta <= 0:
        drifting = 2 * root - 2 * delta * v
        return plain(drifting - x if drifting > x + root else root * root / (x + root), zero)
    unforced = root * root / (x + root / 2)
    if not delta * unforced > 1e-3:
        return plain(unforced, zero)
    forced = like(rough_log(1 + 2 * delta * unforced * (1 + delta * root)), v) / (2 * delta)
    return plain(min(unforced, forced), zero)


def _polynomial(g: Complex, asked: _Polynomial) -> Factors:
    law = weighted(g, asked.area)
    ends = ends_of(law, asked.area.is_stationary)
    mean, _, roundings = polynomial_mean(ends, asked.j, asked.p, asked.shift, asked.rule)
    return Factors(law.exponent, law.roundings * (1 + asked.j + asked.p) + roundings, law.base, mean)


def _weighted_density(t: Real, powers: Powers, depth: float) -> Estimate:
    area, v = area_until(t, powers.passage.process), powers.passage.v
    asked = _Polynomial(area, powers.j, powers.p, t + 2 * area.delta * v if powers.is_centred else t, powers.rule)
    return invert(one_sided(bind(_polynomial, asked), v, first_singularity(area)), depth)


def passage_moment(centre: Real, powers: Powers, depth: float) -> Estimate:
    """The mean of the powers, with U less this centre. Equation (10)."""
    guide, guess = bind(passage_density, powers.passage), typical_time(centre, powers.passage, depth).value
    return half_line_moment(bind(_weighted_density, powers), guide, guess, centre, powers.q, depth)


def _tilted_start(g: Complex, area: Area) -> Factors:
    """E exp(-g A_t - alpha X_t^2) from a stationary start. Reversed in time, alpha weights the start. Equation (4)."""
    r = riccati(g, area.t, area.delta)
    precision = r.a + area.alpha - area.delta
    roundings = (1 + r.roundings) * (1 + (noise(r.a) + noise(area.alpha - area.delta)) / (noise(precision) + 1e-300))
    return Factors(r.drift, roundings, sqrt(r.inverse) * sqrt(-area.delta / precision))


def _tilted_start_edge(area: Area) -> float:
    """Where the start's precision vanishes. It rises with g, from a pole at the edge for a fixed start."""
    t, delta = area.t, area.delta
    pole, pull = first_singularity(Area(t, delta, start_square=0)), rough(size(delta) + size(area.alpha))
    state = bracket_of(0.0, 10 * (pull * pull + pull / rough(t)) - pole, -pole / 2)
    while not state.done:
        g = just_above(pole + state.trial, state.trial, t)
        state = narrow(state, rough(re(riccati(g, t, delta).a) + area.alpha - delta), NAN, EDGE_RTOL)
    return pole + state.trial


def _discounted(t: Real, asked: _Discounted, depth: float) -> Estimate:
    law = asked.discount.passage
    area = area_until(t, law.process)._replace(alpha=asked.alpha)
    if area.is_stationary:
        problem = one_sided(bind(_tilted_start, area), law.v, _tilted_start_edge(area))
    else:
        problem = one_sided(bind(area_transform, area), law.v, first_singularity(area))
    return times_exp(invert(problem, depth), -asked.discount.beta * t)


def modified_laplace(alpha: Real, discount: Discount, depth: float) -> Estimate:
    """E[exp(-alpha X_U^2 - beta U) / X_U^2]. Equation (11)."""
    integrand = bind(_discounted, _Discounted(discount, alpha))
    return integrate(integrand, integrand, typical_time(alpha, discount.passage, depth).value, depth)
