# compiled
"""The joint law of (Z, U), where X_U^2 = X_0^2 + 2 Z + U.

From a stationary start, time is scaled to 1 and X_t^2 - X_0^2 has the law that `detrended` gives with no terms.
"""

from typing import NamedTuple

from ..numerics.engine.scalar import INF, Real, bind, complex_of, like, log, noise, pi, re, rough, size, sqrt
from ..numerics.estimate import Estimate, certain, from_log, plus, times, times_exp, with_noise
from ..numerics.inversion import invert
from ..numerics.quadrature import integrate
from ..numerics.search import shrink
from .detrended import Edges
from .frame import frame_of
from .normal import Event, Part, normal_part
from .ornstein import Area, Process, area_problem, first_singularity
from .pair import detrended_density, pair_density, truncated_density
from .passage import Passage, area_until, typical_time


class AtTime(NamedTuple):
    """Where U is t, or at most t."""

    passage: Passage
    t: Real


class GivenZ(NamedTuple):
    """With no drift, from X_0^2 = x."""

    x: Real
    z: Real
    v: Real


class _Stretch(NamedTuple):
    """The times from `first` to `first` + 1 / `inverse_length`. At the first, Z <= z puts the bound `least` on X_U^2,
    or from a stationary start on X_U^2 - X_0^2. The stretch may end where that bound is 0."""

    passage: Passage
    first: Real
    inverse_length: Real
    least: Real
    ends_at_zero: bool


class _AtEnd(NamedTuple):
    """Where X_U^2 = y."""

    passage: Passage
    y: Real


def _from_stationary(law: Passage, t: Real, rise: Real, part: Part, depth: float) -> Estimate:
    """The density of U at t, where X_U^2 - X_0^2 is below `rise`, or jointly with that at `rise`."""
    delta = law.process.delta * t
    frame = frame_of(Process(delta, x0=0, is_stationary=True), terms=0)
    edge = first_singularity(Area(t=1, delta=delta, start_square=0, is_stationary=True))
    event = Event(part, rise / t, with_end_square=True)
    found = detrended_density(law.v / t / t, frame, event, Edges(edge, edge), depth)
    return times(found, 1 / t / t if part == Part.AT else 1 / t)


def joint_density(z: Real, at: AtTime, depth: float) -> Estimate:
    """f(z, t) = 2 y f(y, v): Theorem 2. Equation (14)."""
    t, v, area = at.t, at.passage.v, area_until(at.t, at.passage.process)
    x, rise = area.start_square, 2 * z + t
    if area.is_stationary:
        return times(_from_stationary(at.passage, t, rise, Part.AT, depth), 2)
    y = x + rise
    found = times(pair_density(v, area, y, z, depth), 2 * y)
    # y keeps the rounding of its terms, and the density is steep in y.
    return with_noise(found, min(noise(x), noise(rise)) * noise(1 / y + size(area.delta) + (x + y + t) / (2 * v)))


def _below_line(w: Real, stretch: _Stretch, depth: float) -> Estimate:
    """The density of U on the event Z <= z, at the time of the stretch to which w maps."""
    law = stretch.passage
    elapsed, beyond = shrink(w, stretch.inverse_length)
    t, bound = stretch.first + elapsed, stretch.least + elapsed
    if law.process.is_stationary:
        rise = stretch.least * beyond if stretch.ends_at_zero else bound
        return times(_from_stationary(law, t, rise, Part.BELOW, depth), beyond * beyond)
    event = Event(Part.BELOW, bound, with_end_square=True)
    return times(truncated_density(law.v, area_until(t, law.process), event, depth), beyond * beyond)


def _between(
    law: Passage, first: Real, length: Real, least: Real, depth: float, ends_at_zero: bool = False
) -> Estimate:
    typical = typical_time(first, law, depth).value
    guess = like(max(rough(typical - first), rough(typical) / 100), law.v)
    integrand = bind(_below_line, _Stretch(law, first, 1 / length, least, ends_at_zero))
    return integrate(integrand, integrand, min(guess, length), depth)


def joint_probability(z: Real, at: AtTime, depth: float) -> Estimate:
    """P(Z <= z, U <= t), as an integral over U. Equation (15)."""
    law, t, x, is_stationary = at.passage, at.t, at.passage.process.x0**2, at.passage.process.is_stationary
    edge = 2 * z if is_stationary else x + 2 * z
    if not edge < 0 or (is_stationary and not edge + t > 0):
        return _between(law, 0, t, edge, depth)
    late = _between(law, -edge, edge + t, 0, depth)
    if not is_stationary:
        return with_noise(late, 2 * noise(x) / noise(edge + t + 1e-300))
    return plus(late, _between(law, 0, -edge, edge, depth, ends_at_zero=True))  # there is a kink where X_U^2 = X_0^2


def normal_margin(z: Real, law: Passage, depth: float) -> Estimate:
    """P(Z <= z)."""
    delta, v = law.process.delta, law.v
    score = (z - delta * v) / sqrt(v)
    both = normal_part(0, complex_of(like(1.0, z), 0), Event(Part.ABOVE, score * score))
    tail = times(from_log(re(both.exponent), both.roundings + noise(score * delta * sqrt(v))), re(both.base) / 2)
    return tail if score < 0 else plus(certain(0.0, z), times(tail, -1))


def _end_and_time(t: Real, at: _AtEnd, depth: float) -> Estimate:
    area, v, y = area_until(t, at.passage.process), at.passage.v, at.y
    if not area.is_stationary:
        return pair_density(v, area, y, (y - area.start_square - t) / 2, depth)
    # Reversed in time, the process starts at the end, which has the stationary law.
    found = invert(area_problem(v, Area(t, area.delta, start_square=y)), depth)
    return times_exp(found, area.delta * y + log(-area.delta / (pi(y) * y)) / 2)


def bessel_density(rho: Real, law: Passage, depth: float) -> Estimate:
    """The density of rho = X_U^2 / 2. Equation (16)."""
    if rho == 0:
        return certain(-INF, rho)
    integrand = bind(_end_and_time, _AtEnd(law, 2 * rho))
    return times(integrate(integrand, integrand, typical_time(rho, law, depth).value, depth), 4 * rho)


def time_given_z(least: Real, given: GivenZ, depth: float) -> Estimate:
    """The joint density where the lesser of t and y = x + 2 z + t is `least`."""
    offset = given.x + 2 * given.z
    t, y = least if offset > 0 else least - offset, least + offset if offset > 0 else least
    return times(pair_density(given.v, Area(t, delta=0, start_square=given.x), y, given.z, depth), 2 * y)
