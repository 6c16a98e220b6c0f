# compiled
"""An inversion in two variables, in polar coordinates about its saddle. Equation (84).

Along one angle the weight moves by a complex multiple of a real form, so all its singularities are real, and the ray
may bend to whichever side makes it decay. The rays' integrals are smooth in the angle, but where that form is singular.
"""

from typing import NamedTuple

from ..numerics.contour import aliased_share
from ..numerics.engine.scalar import (
    EPS,
    NAN,
    Complex,
    Real,
    along,
    atan2,
    bind,
    complex_of,
    exp,
    finite,
    floor,
    im,
    like,
    log,
    pi,
    re,
    rough,
    rough_exp,
    rough_log,
    sin,
    size,
    truncated,
)
from ..numerics.panels import Rough, Rule, Stretch, added, asinh, by_panels, sinh_and_cosh
from .plane_saddle import Plane, PlaneSaddle, form_at, weight_at
from .sample import Form, Sample, combined, mean_of, moved, own_negatives, weighted

_BEND = 0.8  # the slope that a ray has in the end
_TURN = 3.0  # the radius at which it has half of that
_LOOKOUT = 8.0  # a radius past the Gaussian core, at which the integrand shows its drift
_ROUGHEST = 1e-4  # a rougher ray is no cheaper, and its error is less sure
_BENDS = 10
_STEP = 3.1  # over the depth that a ray aims at
_LONGEST_STEP = 0.4
_STRIP = 1.8  # pi times the half-width of the strip that halving a step is trusted to gain by
_ALIAS_STRIP = 0.7
_SLOW_TURN = 2.0  # of the phase in a step. The alternating sum shows the error of slower waves
_LOG_REACH = 60.0  # of a ray
_HIGHEST = 1e9  # a term above it shows that the ray rises
_MILD_CANCELLATION = 30.0
_SHIFT = 4e-4  # the step of a difference, over the mean weight. Its relative error is about the square over 24
_FEW_COORDINATES = 11  # with more, the integrand is smooth enough where an eigenvalue changes sign
_MOST_CROSSINGS = 60
_SCAN = 24  # angles at which to count the negative eigenvalues
_CROWDING = 0.25  # of the angle from the corner to the ridge, within which the nodes are even
_WIDEST = 2.5  # of a first panel


class _Fan(NamedTuple):
    """The weight at the saddle, and the forms of its two axes. They move the pole's variable by these shares."""

    sample: Sample
    origin: Form
    first: Form
    second: Form
    weight: Form
    first_pole: Real
    second_pole: Real
    log_mass: Real
    mean_weight: Real
    is_density: bool
    roundings: float


class _Ray(NamedTuple):
    fan: _Fan
    way: Form
    pole: Real
    bend: Real


class _Term(NamedTuple):
    """A value, and the exponent that is in it."""

    value: Complex
    exponent: Complex


def _weighted_mass(origin: Form, z: Complex, ray: _Ray) -> _Term:
    found = weighted(moved(origin, z, ray.way), ray.fan.sample)
    mass = exp(found.exponent - ray.fan.log_mass) * found.base
    return _Term(mass * mean_of(ray.fan.weight, found.means), found.exponent)


def _term(up: Real, ray: _Ray) -> _Term:
    """The integrand in log `up`. Towards 0 the radius falls as a double exponential."""
    fan, down = ray.fan, 1 / up
    radius = up * exp(-down)
    turned = radius / (radius + _TURN)
    z = complex_of(ray.bend * turned, 1) * radius
    measure = z * complex_of(ray.bend * turned * (2 - turned), 1) * (-radius * (1 + down) / fan.mean_weight)
    shift = _SHIFT / fan.mean_weight if fan.is_density else 0 * fan.mean_weight
    found = _weighted_mass(combined(1, fan.origin, -shift, fan.weight), z, ray)
    if not fan.is_density:
        return found._replace(value=found.value * measure / (1 + z * ray.pole))
    other = _weighted_mass(combined(1, fan.origin, shift, fan.weight), z, ray)
    return found._replace(value=(found.value - other.value) * measure / _SHIFT)


class _Sum(NamedTuple):
    """With the error of its roundings and its cut, that of its step, and the total size of its terms."""

    value: Real
    error: Real
    discretisation: Real
    mass: Real


def _sum_along(ray: _Ray, step: Real, allowed: Real) -> _Sum:
    """The trapezoidal rule. Its alternating sum is the error at twice the step, which halving squares at best."""
    zero, small = 0 * step, allowed / 30
    total, alternating, mass, last, k = complex_of(zero, zero), complex_of(zero, zero), zero, zero, 0
    first = 1 / max(like(-0.5 * rough_log(small) - 0.5, step), like(2.0, step))
    aliased, last_exponent, last_move = zero, total, total
    for node in along(_term, ray, first, exp(step), truncated(_LOG_REACH / step)):
        term, magnitude, move = node.value, size(node.value), node.exponent - last_exponent
        total, alternating, mass, k = total + term, term - alternating, mass + magnitude, k + 1
        if k > 2 and size(im(move)) > _SLOW_TURN:
            aliased += magnitude * exp(like(aliased_share(move, last_move, _ALIAS_STRIP / rough(step)), step))
        last_exponent, last_move = node.exponent, move
        if not magnitude < _HIGHEST:
            break
        if magnitude <= last and magnitude * step <= small * (1 - magnitude / (last + 1e-300)) and k > 4:
            roundings = (30 + ray.fan.roundings) / (_SHIFT if ray.fan.is_density else 1.0)
            gain = max(3 * size(alternating) / mass, like(rough_exp(-_STRIP / rough(step)), step))
            doubt = size(alternating) * gain + aliased
            return _Sum(re(total) * step, 2 * small + EPS * roundings * mass * step, doubt * step, mass * step)
        last = magnitude
    return _Sum(zero, like(NAN, step), zero, zero)


def _way(angle: Real, fan: _Fan) -> Form:
    return combined(sin(angle + pi(angle) / 2), fan.first, sin(angle), fan.second)


def _first_bend(way: Form, fan: _Fan) -> Real:
    """Away from the singularities of the many short waves or, since a start may outweigh those, downhill."""
    drift = way.steps + way.area / 4
    if fan.sample.start.mean != 0:
        drift = re(mean_of(way, weighted(moved(fan.origin, complex_of(0 * drift, _LOOKOUT), way), fan.sample).means))
    return like(_BEND if drift > 0 else -_BEND, drift)


def _ray(angle: Real, fan: _Fan, allowed: Real) -> Rough:
    """A ray that rises is tried on the other side, and then ever nearer the vertical, on which it only falls."""
    way, best, allowed = _way(angle, fan), Rough(0 * angle, like(NAN, angle)), min(allowed, like(_ROUGHEST, angle))
    pole = sin(angle + pi(angle) / 2) * fan.first_pole + sin(angle) * fan.second_pole
    bend, step = _first_bend(way, fan), like(min(-_STEP / rough_log(allowed), _LONGEST_STEP), angle)
    for attempt in range(_BENDS):
        trial, before = step, like(NAN, angle)
        for _ in range(4):
            found = _sum_along(_Ray(fan, way, pole, bend), trial, allowed)
            doubt, is_resolved = found.discretisation, found.discretisation <= max(allowed, found.error)
            if not finite(found.error):
                break
            if is_resolved and (found.error < allowed or found.mass < _MILD_CANCELLATION * (1 + size(found.value))):
                return Rough(found.value, found.error + doubt, 1 + attempt * attempt)
            if not best.error < found.error + doubt:
                best = Rough(found.value, found.error + doubt)
            if is_resolved or doubt > 0.1 or doubt > before / 3:
                break
            trial, before = trial / 1.5, doubt
        bend, step = (-bend, step) if attempt % 2 == 0 else (-bend / 3, step / 2.2)
    return best._replace(work=_BENDS * _BENDS)


def _ridge(fan: _Fan) -> Real:
    """The angle at which the chain's part of the form has the mean 0. There a ray decays most slowly."""
    step = complex_of(0 * fan.log_mass, 1e-3)
    means = weighted(moved(fan.origin, step, fan.first), fan.sample._replace(has_ends=False)).means
    return atan2(-re(mean_of(fan.first, means)), re(mean_of(fan.second, means)))


def _next_crossing(low: Real, high: Real, fan: _Fan) -> Real:
    """The first angle after `low` at which an eigenvalue is seen to change sign, or else `high`."""
    stride, margin = pi(low) / _SCAN, like(1e-9, low)
    near = low + margin
    count = own_negatives(_way(near, fan), fan.sample)
    while near < high - margin:
        far = min(near + stride, high - margin)
        if own_negatives(_way(far, fan), fan.sample) != count:
            while far - near > margin / 1000:
                halfway = (near + far) / 2
                is_same = own_negatives(_way(halfway, fan), fan.sample) == count
                near, far = (halfway, far) if is_same else (near, halfway)
            return far
        near = far
    return high


def _between_crossings(start: Real, fan: _Fan, rule: Rule, allowed: Real) -> Rough:
    """The integral over half a turn, split wherever it is singular."""
    total, low, high = Rough(0 * start, 0 * start), start, start + pi(start)
    for _ in range(_MOST_CROSSINGS):
        following = _next_crossing(low, high, fan)
        total = added(
            total, by_panels(bind(_ray, fan), Stretch(low, following, True, True), _WIDEST, rule, allowed / 3)
        )
        if not (following < high and finite(total.error)):
            return total
        low = following
    return Rough(total.value, like(NAN, low))


class _Spread(NamedTuple):
    """The angles `corner` + `scale` sinh(w)."""

    fan: _Fan
    corner: Real
    scale: Real


def _spread_ray(w: Real, spread: _Spread, allowed: Real) -> Rough:
    rise, slope = sinh_and_cosh(w)
    found = _ray(spread.corner + spread.scale * rise, spread.fan, allowed / (spread.scale * slope))
    return Rough(found.value * spread.scale * slope, found.error * spread.scale * slope, found.work)


def _nearest_turn(angle: Real) -> Real:
    return angle - pi(angle) * floor(angle / pi(angle) + 0.5)


def _about_corner(fan: _Fan, rule: Rule, allowed: Real) -> Rough:
    """The same for a long chain. The integrand is not analytic where a or b is 0, and turns sharply at the second."""
    corner = atan2(-fan.first.steps, fan.second.steps)
    other = _nearest_turn(atan2(-fan.first.area, fan.second.area) - corner)
    scale = max(_CROWDING * abs(_nearest_turn(_ridge(fan) - corner)), like(1e-9, corner))
    rays, end, cut = bind(_spread_ray, _Spread(fan, corner, scale)), asinh(pi(scale) / 2 / scale), asinh(other / scale)
    low, high = min(cut, 0 * cut), max(cut, 0 * cut)
    found = by_panels(rays, Stretch(-end, low), _WIDEST, rule, allowed / 3)
    found = added(found, by_panels(rays, Stretch(low, high), _WIDEST, rule, allowed / 3))
    return added(found, by_panels(rays, Stretch(high, end), _WIDEST, rule, allowed / 3))


def over_guess(plane: Plane, saddle: PlaneSaddle, rule: Rule, allowed: Real) -> Rough:
    """The integral, as a multiple of Laplace's approximation to it."""
    place, half_turn = saddle.place, pi(allowed)
    fan = _Fan(
        plane.sample,
        weight_at(place, plane),
        form_at(saddle.first, plane),
        form_at(saddle.second, plane),
        plane.weight,
        saddle.first.y / place.y,
        saddle.second.y / place.y,
        saddle.height if plane.is_density else saddle.height + log(place.y),
        saddle.mean_weight,
        plane.is_density,
        saddle.roundings,
    )
    is_smooth, allowed = fan.sample.n - fan.sample.terms >= _FEW_COORDINATES, allowed * half_turn
    found = _about_corner(fan, rule, allowed) if is_smooth else _between_crossings(_ridge(fan), fan, rule, allowed)
    return Rough(found.value / half_turn, found.error / half_turn, found.work)
