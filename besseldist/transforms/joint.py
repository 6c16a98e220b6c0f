# compiled
"""The joint law of (Z, U), where X_U^2 = X_0^2 + 2 Z + U. A row opens as in `passage`.

From a stationary start, time is scaled to 1 and X_t^2 - X_0^2 has the law that `detrended` gives with no terms.
"""

from ..numerics.estimate import Estimate, certain, from_log, plus, times, times_exp, with_noise
from ..numerics.inversion import invert
from ..numerics.quadrature import integrate
from ..numerics.scalar import INF, Real, Row, complex_of, derive, log, noise, pi, re, rough, size, sqrt
from ..numerics.search import shrink
from .detrended import frame
from .normal import ABOVE, AT, BELOW, normal_part
from .ornstein import first_singularity
from .pair import detrended_density, pair_density, truncated_density
from .passage import area_problem, typical_time


def _from_stationary(row: Row, t: Real, rise: Real, part: int, depth: float) -> Estimate:
    """The density of U at t, where X_U^2 - X_0^2 is below `rise`, or jointly with that at `rise`."""
    delta, _, _, v = row[:4]
    model = frame(row, delta * t, 0 * t, True, 0, False)
    edge = first_singularity(1 + 0 * t, delta * t, True, 0 * t)
    found = detrended_density(model, v / t / t, rise / t, part, True, (edge, edge), depth)
    return times(found, 1 / t / t if part == AT else 1 / t)


def joint_density(z: Real, row: Row, depth: float) -> Estimate:
    """f(z, t) = 2 y f(y, v): Theorem 2. The row goes on with t."""
    delta, x0, stationary, v, _, t = row[:6]
    x, rise = x0 * x0, 2 * z + t
    if stationary == 1:
        return times(_from_stationary(row, t, rise, AT, depth), 2 + 0 * t)
    y = x + rise
    found = times(pair_density(row, y, v, z, t, x, delta, depth), 2 * y)
    # y keeps the rounding of its terms, and the density is steep in y.
    return with_noise(found, min(noise(x), noise(rise)) * noise(1 / y + size(delta) + (x + y + t) / (2 * v)))


def _below_line(w: Real, row: Row, depth: float) -> Estimate:
    """The density of U on the event Z <= z, at a time between `first` and `first` + 1 / `inverse_length`."""
    delta, x0, stationary, v, _, first, inverse_length, least = row[:8]
    elapsed, beyond = shrink(w, inverse_length)
    if stationary == 1:
        rise = least * beyond if least < 0 and row[8] == 1 else least + elapsed
        return times(_from_stationary(row, first + elapsed, rise, BELOW, depth), beyond * beyond)
    found = truncated_density(row, v, first + elapsed, x0 * x0, least + elapsed, delta, BELOW, True, depth)
    return times(found, beyond * beyond)


def _between(row: Row, first: Real, length: Real, least: Real, to_zero: Real, depth: float) -> Estimate:
    delta, x0, stationary, v, terms = row[:5]
    typical = typical_time(first, row, depth).value
    guess = max(rough(typical - first), rough(typical) / 100) + 0 * v
    piece = derive(row, delta, x0, stationary, v, terms, first, 1 / length, least, to_zero)
    return integrate(_below_line, _below_line, piece, length if length < guess else guess, depth)


def joint_probability(z: Real, row: Row, depth: float) -> Estimate:
    """P(Z <= z, U <= t), as an integral over U. The row goes on with t."""
    _, x0, stationary, _, _, t = row[:6]
    zero, edge = 0 * t, 2 * z if stationary == 1 else x0 * x0 + 2 * z
    if not edge < 0 or (stationary == 1 and not edge + t > 0):
        return _between(row, zero, t, edge, zero, depth)
    late = _between(row, -edge, edge + t, zero, zero, depth)
    if stationary == 0:
        return with_noise(late, 2 * noise(x0 * x0) / noise(edge + t + 1e-300))
    return plus(late, _between(row, zero, -edge, edge, 1 + zero, depth))  # there is a kink where X_U^2 = X_0^2


def normal_margin(z: Real, row: Row, depth: float) -> Estimate:
    """P(Z <= z)."""
    delta, _, _, v = row[:4]
    score = (z - delta * v) / sqrt(v)
    both = normal_part(complex_of(0 * z, 0 * z), complex_of(1 + 0 * z, 0 * z), score * score, ABOVE, False)
    tail = times(from_log(re(both.exponent), both.roundings + noise(score * delta * sqrt(v))), re(both.base) / 2)
    return tail if score < 0 else plus(certain(0.0, z), times(tail, -1 + 0 * z))


def _end_and_time(t: Real, row: Row, depth: float) -> Estimate:
    delta, x0, stationary, v, _, y = row[:6]
    if stationary == 0:
        return pair_density(row, y, v, (y - x0 * x0 - t) / 2, t, x0 * x0, delta, depth)
    # Reversed in time, the process starts at the end, which has the stationary law.
    return times_exp(
        invert(area_problem(row, v, t, delta, y, False, False), depth), delta * y + log(-delta / (pi(y) * y)) / 2
    )


def bessel_density(rho: Real, row: Row, depth: float) -> Estimate:
    """The density of rho = X_U^2 / 2."""
    delta, x0, stationary, v, terms = row[:5]
    if rho == 0:
        return certain(-INF, rho)
    at = derive(row, delta, x0, stationary, v, terms, 2 * rho)
    return times(integrate(_end_and_time, _end_and_time, at, typical_time(rho, row, depth).value, depth), 4 * rho)


def time_given_z(least: Real, row: Row, depth: float) -> Estimate:
    """The joint density where the lesser of t and y = x + 2 z + t is `least`, for the row x, z, v and no drift."""
    x, z, v = row[:3]
    offset = x + 2 * z
    t, y = least if offset > 0 else least - offset, least + offset if offset > 0 else least
    return times(pair_density(row, y, v, z, t, x, 0 * v, depth), 2 * y)
