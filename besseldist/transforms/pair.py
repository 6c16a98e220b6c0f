# compiled
"""The joint law of X_t^2 and A_t = int_0^t X^2, by inversion in the level of A_t."""

from ..numerics.estimate import Estimate, log_bound, minus, times_exp
from ..numerics.functions import exp_and_expm1
from ..numerics.inversion import ABRUPT, MIXED, SMOOTH, Terms, invert, one_sided
from ..numerics.scalar import Complex, Real, Row, derive, exp, like, log, noise, pi, re, rough, size, sqrt, whole
from .detrended import detrended_area, detrended_end_square, detrended_part, with_part
from .hyperbolic import slow_ratio
from .normal import ABOVE, AT, BELOW, normal_part
from .ornstein import bridge_singularity, first_singularity, rates, weighted
from .passage import area_problem

_MOST = -0.3  # the logarithm of a share of the mass that leaves too little to find by subtraction


def _pair_kernel(g: Complex, row: Row) -> Terms:
    """The square is (u high - low)^2, with `high` at the end that the drift makes the larger."""
    t, delta, low, high, rise = row[:5]
    lam, with_drift, less_drift = rates(g, delta)
    u, u_less_one = exp_and_expm1(-t * lam)
    slow = slow_ratio(lam, u, u_less_one)
    miss = u * high - low if rough(size(u)) < 0.5 else u_less_one * high + rise / (low + high)
    linear, square = (less_drift if delta > 0 else with_drift) * rise, slow * miss * miss
    exponent = (with_drift * t + linear + square) / -2
    # `miss` is the difference of two numbers, of which the second carries the rounding of lam t.
    moving = noise(high) * min(noise(u), noise(u_less_one)) * max(1.0, noise(t * lam))
    pinch = 1 + noise(u) * noise(t * lam) / (noise(1 + u) + 1e-300)
    roundings = (
        noise(linear) / 2
        + noise(with_drift * t) / 2
        + pinch * (1 + noise(square) / 2)
        + 2 * noise(slow * miss) * moving
    )
    if low == 0 or high == 0:
        return Terms(exponent, sqrt(slow), 2 + 0 * t, roundings)
    argument = low * high * slow * u
    right = -argument if rough(re(argument)) < 0 else argument
    return Terms(exponent + (right - argument), sqrt(slow), 1 + exp(-2 * right), roundings + noise(right - argument))


def pair_density(row: Row, y: Real, v: Real, z: Real, t: Real, x: Real, delta: Real, depth: float) -> Estimate:
    """The density of (X_t^2, A_t) at (y, v) from X_0^2 = x, where z = (y - x - t) / 2 is given too, unrounded.

    This is Jin and Nagai's Lemma 1 in dimension 1, where I_(-1/2) is a cosh, times the Girsanov tilt.
    The tilt is folded into lam = sqrt(delta^2 + 2 g) and the square is completed, for the two are
    large and cancel when the drift is.
    """
    rise = y - x if rough(x + y) < rough(t) else 2 * z + t  # equal, so take the one that cancels less
    model = (
        derive(row, t, delta, sqrt(x), sqrt(y), rise) if delta > 0 else derive(row, t, delta, sqrt(y), sqrt(x), -rise)
    )
    found = invert(one_sided(_pair_kernel, model, v, bridge_singularity(t, delta), SMOOTH), depth)
    return times_exp(found, -log(8 * pi(y) * y) / 2)


def _mixture_kind(delta: Real, has_start: bool) -> int:
    """A part of the law mixes paths with different ends, whose areas a start or an explosive drift sets far apart."""
    return MIXED if has_start or delta > 0 else ABRUPT


def _truncated(g: Complex, row: Row) -> Terms:
    t, delta, x, y, part, square = row[:6]
    law = weighted(g, t, delta, x, False, 0 * t)
    found = normal_part(sqrt(x * law.memory), law.variance, y, whole(part), square == 1)
    roundings = law.roundings + noise(law.exponent) + found.roundings
    return Terms(law.exponent + found.exponent, law.base * found.base, found.weight, roundings)


def truncated_density(
    row: Row, v: Real, t: Real, x: Real, y: Real, delta: Real, part: int, square: bool, depth: float
) -> Estimate:
    """The density of A_t at v on the event X_t^2 > y, or X_t^2 <= y, with the weight X_t^2 if `square`."""
    weight, kind = like(1.0 if square else 0.0, t), _mixture_kind(delta, x != 0)
    model = derive(row, t, delta, x, y, like(1.0 * ABOVE, t), weight)
    above = invert(one_sided(_truncated, model, v, first_singularity(t, delta, False, 0 * t), kind), depth)
    if part == ABOVE:
        return above
    # Where the upper side is the small one, it hides in the lower side's transform as a term that is
    # negligible at the saddle and grows along the contour. There the lower side is found by subtraction.
    both = invert(area_problem(row, v, t, delta, x, False, square), depth)
    if log_bound(above) < log_bound(both) + _MOST:
        return minus(both, above)
    # With X_t bounded, the transform is regular as far left as the bridge's is.
    model = derive(row, t, delta, x, y, like(1.0 * BELOW, t), weight)
    return invert(one_sided(_truncated, model, v, bridge_singularity(t, delta), kind), depth)


def _detrended_inverse(
    row: Row, v: Real, y: Real, part: int, square: bool, edges: tuple[float, float], depth: float
) -> Estimate:
    # The first singularity belongs to one sign of Y_1^2 - Y_0^2, and a part without that tail is regular beyond it.
    reaches_it = part == ABOVE if row[2] == 1 else part * row[4] < 0
    model, kind = with_part(row, y, part, square, depth), _mixture_kind(row[0], row[6] != 0 or row[7] != 0)
    return invert(one_sided(detrended_part, model, v, edges[0] if reaches_it else edges[1], kind), depth)


def detrended_density(
    row: Row, v: Real, y: Real, part: int, square: bool, edges: tuple[float, float], depth: float
) -> Estimate:
    """The same for a `detrended.frame` and Y_1^2 - Y_0^2, or with `part` AT the joint density.

    `edges` are those of `detrended_edge`, free and bounded.
    """
    outer = AT if part == AT else ABOVE if y >= 0 else BELOW
    found = _detrended_inverse(row, v, y, outer, square, edges, depth)
    if part == outer:
        return found
    both = invert(one_sided(detrended_end_square if square else detrended_area, row, v, edges[0], SMOOTH), depth)
    if log_bound(found) < log_bound(both) + _MOST:
        return minus(both, found)
    return _detrended_inverse(row, v, y, part, square, edges, depth)
