# compiled
"""The joint law of X_t^2 and A_t = int_0^t X^2, by inversion in the level of A_t."""

from typing import NamedTuple

from ..numerics.engine.scalar import Complex, Real, bind, exp, log, noise, pi, re, rough, size, sqrt
from ..numerics.estimate import Estimate, log_bound, minus, times_exp
from ..numerics.functions import exp_and_expm1
from ..numerics.inversion import invert
from ..numerics.problem import Factors, Kind, Problem, one_sided
from .detrended import Edges, FramePart, detrended_part, detrended_transform
from .frame import Frame, has_mean
from .hyperbolic import slow_ratio
from .normal import Event, Part, normal_part
from .ornstein import Area, area_problem, bridge_singularity, first_singularity, rates, weighted

_MOST = -0.3  # the logarithm of a share of the mass that leaves too little to find by subtraction


class _Between(NamedTuple):
    """The paths between the sizes `low` and `high`, with `high` at the end that the drift makes the larger.

    `rise` is high^2 - low^2.
    """

    t: Real
    delta: Real
    low: Real
    high: Real
    rise: Real


class _Truncated(NamedTuple):
    area: Area
    event: Event


def _pair_kernel(g: Complex, paths: _Between) -> Factors:
    """The square is (u high - low)^2. Equation (13)."""
    t, delta, low, high, rise = paths.t, paths.delta, paths.low, paths.high, paths.rise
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
        return Factors(exponent, roundings, sqrt(slow), weight=2)
    argument = low * high * slow * u
    right = -argument if rough(re(argument)) < 0 else argument
    return Factors(exponent + (right - argument), roundings + noise(right - argument), sqrt(slow), 1 + exp(-2 * right))


def pair_problem(v: Real, area: Area, y: Real, z: Real) -> Problem:
    """The inversion that gives sqrt(8 pi y) times `pair_density`.

    This is Jin and Nagai's Lemma 1 in dimension 1, where I_(-1/2) is a cosh, times the Girsanov tilt.
    The tilt is folded into lam = sqrt(delta^2 + 2 g) and the square is completed, for the two are
    large and cancel when the drift is.
    """
    t, delta, x = area.t, area.delta, area.start_square
    rise = y - x if rough(x + y) < rough(t) else 2 * z + t  # equal, so take the one that cancels less
    paths = _Between(t, delta, sqrt(x), sqrt(y), rise) if delta > 0 else _Between(t, delta, sqrt(y), sqrt(x), -rise)
    return one_sided(bind(_pair_kernel, paths), v, bridge_singularity(t, delta))


def pair_density(v: Real, area: Area, y: Real, z: Real, depth: float) -> Estimate:
    """The density of (X_t^2, A_t) at (y, v) from X_0^2 = x, where z = (y - x - t) / 2 is given too, unrounded."""
    return times_exp(invert(pair_problem(v, area, y, z), depth), -log(8 * pi(y) * y) / 2)


def mixture_kind(delta: Real, has_start: bool) -> Kind:
    """A part of the law mixes paths with different ends, whose areas a start or an explosive drift sets far apart."""
    return Kind.MIXED if has_start or delta > 0 else Kind.ABRUPT


def _truncated(g: Complex, asked: _Truncated) -> Factors:
    """Equation (12)."""
    law = weighted(g, asked.area)
    found = normal_part(sqrt(asked.area.start_square * law.memory), law.variance, asked.event)
    roundings = law.roundings + noise(law.exponent) + found.roundings
    return Factors(law.exponent + found.exponent, roundings, law.base * found.base)


def truncated_density(v: Real, area: Area, event: Event, depth: float) -> Estimate:
    """The density of A_t at v, from a fixed start, on the event X_t^2 > y or X_t^2 <= y."""
    kind = mixture_kind(area.delta, area.start_square != 0)
    upper_side = bind(_truncated, _Truncated(area, event._replace(part=Part.ABOVE)))
    above = invert(one_sided(upper_side, v, first_singularity(area), kind), depth)
    if event.part == Part.ABOVE:
        return above
    # Where the upper side is the small one, it hides in the lower side's transform as a term that is
    # negligible at the saddle and grows along the contour. There the lower side is found by subtraction.
    both = invert(area_problem(v, area, event.with_end_square), depth)
    if log_bound(above) < log_bound(both) + _MOST:
        return minus(both, above)
    # With X_t bounded, the transform is regular as far left as the bridge's is.
    edge = bridge_singularity(area.t, area.delta)
    return invert(one_sided(bind(_truncated, _Truncated(area, event)), v, edge, kind), depth)


def _detrended_inverse(v: Real, frame: Frame, event: Event, edges: Edges, depth: float) -> Estimate:
    # The first singularity belongs to one sign of Y_1^2 - Y_0^2, and a part without that tail is regular beyond it.
    if event.part == Part.ABOVE:
        reaches_it = frame.is_gls or frame.eo < 0
    else:
        reaches_it = event.part == Part.BELOW and not frame.is_gls and frame.eo > 0
    transform, kind = (
        bind(detrended_part, FramePart(frame, event, depth + 2)),
        mixture_kind(frame.delta, has_mean(frame)),
    )
    return invert(one_sided(transform, v, edges.free if reaches_it else edges.bounded, kind), depth)


def detrended_density(v: Real, frame: Frame, event: Event, edges: Edges, depth: float) -> Estimate:
    """The same for a frame and an event in Y_1^2 - Y_0^2, or with the part AT the joint density. Equation (42)."""
    outer = Part.AT if event.part == Part.AT else Part.ABOVE if event.y >= 0 else Part.BELOW
    found = _detrended_inverse(v, frame, event._replace(part=outer), edges, depth)
    if event.part == outer:
        return found
    both = invert(one_sided(detrended_transform(frame, event.with_end_square), v, edges.free), depth)
    if log_bound(found) < log_bound(both) + _MOST:
        return minus(both, found)
    return _detrended_inverse(v, frame, event, edges, depth)
