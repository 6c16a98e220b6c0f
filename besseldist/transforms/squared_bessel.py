# compiled
"""The process dq = (dim + 2 delta q) dt + 2 sqrt(q) dW from x, and the area int_0^t q.

It is a sum of `dim` squared Ornstein-Uhlenbeck processes, for a fractional `dim` as well. The Bessel function is
given dim / 2, never its order dim / 2 - 1, which would lose a small dimension to rounding.
"""

from ..numerics.estimate import Estimate, certain, from_log, times_exp, with_noise
from ..numerics.functions import log_gamma
from ..numerics.inversion import SMOOTH, Problem, Terms, invert, one_sided, tail_odds
from ..numerics.scalar import INF, Complex, Real, Row, complex_of, derive, log, log1p, noise, re, sqrt
from .hyperbolic import bridge_kernel, inverse_kernel
from .ornstein import bridge_singularity, first_singularity, riccati


def _bridge_ends(x: Real, y: Real) -> tuple[Real, Real, Real]:
    """z, w and the gap z - 2 w of `bridge_kernel`, for a bridge from x to y."""
    root_x, root_y = sqrt(x), sqrt(y)
    apart = root_x + root_y if x == 0 or y == 0 else (y - x) / (root_x + root_y)
    return (x + y) / 2, root_x * root_y / 2, apart * apart / 2


def _log_kernel(lam: Real, t: Real, dim: Real, x: Real, y: Real) -> tuple[Real, float]:
    """The logarithm of `bridge_kernel` at a real lam, and its roundings."""
    z, w, gap = _bridge_ends(x, y)
    found = bridge_kernel(complex_of(lam, 0 * t), t, dim / 2, z, w, gap)
    logarithm = re(found.exponent + log(found.base))
    return logarithm, found.roundings + noise(found.exponent) + noise(logarithm)


def _times_power_of_y(found: Estimate, y: Real, dim: Real) -> Estimate:
    """The product with (y / 2)^nu / 2, and its limit at y = 0."""
    if y == 0 and dim != 2:
        return certain(INF if dim < 2 else -INF, y)
    log_half = 0 * y if y == 0 else log(y) - log(2 + 0 * y)
    return with_noise(times_exp(found, dim / 2 * log_half - log_half - log(2 + 0 * y)), noise(log_half) + noise(dim))


def transition_density(y: Real, row: Row, depth: float) -> Estimate:
    x, t, dim = row[:3]
    logarithm, roundings = _log_kernel(0 * t, t, dim, x, y)
    return _times_power_of_y(times_exp(from_log(logarithm, roundings + 20), -log_gamma(dim / 2)), y, dim)


def bridge_transform(gamma: Real, row: Row, depth: float) -> Estimate:
    """E[exp(-gamma int q) | q_t = y]."""
    x, y, t, dim = row[:4]
    if gamma == 0:
        return certain(0.0, t)
    above, roundings = _log_kernel(sqrt(2 * gamma), t, dim, x, y)
    below, more = _log_kernel(0 * t, t, dim, x, y)
    return from_log(above - below, roundings + more)


def _free_area(g: Complex, row: Row) -> Terms:
    """E exp(-g int q - alpha q_t)."""
    dim, x, t, delta, alpha = row[:5]
    r = riccati(g, t, delta, alpha)
    spread, start = log(r.inverse) / 2, r.a * x
    roundings = noise(dim) * (r.roundings + noise(r.drift) + noise(spread)) + noise(start) * (1 + r.roundings)
    return Terms(dim * (r.drift + spread) - start, 1 + 0 * g, 1 + 0 * g, roundings)


def joint_transform(alpha: Real, row: Row, depth: float) -> Estimate:
    gamma, x, t, dim = row[:4]
    if gamma == 0:
        return from_log(
            -dim / 2 * log1p(2 * alpha * t) - alpha * x / (1 + 2 * alpha * t), noise(dim * log1p(2 * alpha * t))
        )
    found = _free_area(complex_of(gamma, 0 * t), derive(row, dim, x, t, 0 * t, alpha))
    return from_log(re(found.exponent), found.roundings + noise(found.exponent) + noise(dim))


def end_and_area_density(y: Real, row: Row, depth: float) -> Estimate:
    v, x, t, dim = row[:4]
    if not 0 < v < INF:
        return certain(-INF, t)
    z, w, gap = _bridge_ends(x, y)
    return _times_power_of_y(inverse_kernel(v, derive(row, dim / 2, t, 0 * t, z, w, gap), depth), y, dim)


def _pinned_area(g: Complex, row: Row) -> Terms:
    """Pitman and Yor's transform at g + delta^2 / 2, over the same at delta^2 / 2."""
    dim, t, delta, z, w, gap, norm, roundings = row[:8]
    found = bridge_kernel(sqrt(delta * delta + 2 * g), t, dim / 2, z, w, gap)
    return Terms(found.exponent - norm, found.base, found.weight, found.roundings + noise(roundings) + noise(norm))


def _bessel_area_problem(v: Real, row: Row) -> Problem:
    """For the row dim, x, t, delta, y, and whether the end is pinned."""
    dim, x, t, delta, y, pinned = row[:6]
    if pinned == 0:
        edge = first_singularity(t, delta, False, 0 * t)
        return one_sided(_free_area, derive(row, dim, x, t, delta, 0 * t), v, edge, SMOOTH)
    z, w, gap = _bridge_ends(x, y)
    norm, roundings = _log_kernel(delta if delta > 0 else -delta, t, dim, x, y)
    model = derive(row, dim, t, delta, z, w, gap, norm, roundings + 0 * t)
    return one_sided(_pinned_area, model, v, bridge_singularity(t, delta), SMOOTH)


def bessel_area_odds(v: Real, row: Row, depth: float) -> Estimate:
    return tail_odds(_bessel_area_problem(v, row), depth)


def bessel_area_density(v: Real, row: Row, depth: float) -> Estimate:
    return invert(_bessel_area_problem(v, row), depth) if v != 0 else certain(-INF, v)
