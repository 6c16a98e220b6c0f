# compiled
"""An inversion in two variables, in polar coordinates about its saddle. Equation (84).

Along one angle the weight moves by a complex multiple of a real form, so all its singularities are real, and the ray
may bend to whichever side makes it decay. The rays' integrals are smooth in the angle, but where that form is singular.
"""

from typing import NamedTuple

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
from ..numerics.panels import Rough, Rule, Stretch, added, by_panels
from .plane_saddle import Plane, PlaneSaddle, form_at, weight_at
from .sample import Form, Sample, combined, mean_of, moved, own_negatives, weighted

_BEND = 0.8  # the slope that a ray has in the end
_TURN = 3.0  # the radius at which it has half of that
_LONGEST_STEP = 0.4
_LOG_REACH = 60.0
_SHIFT = 1e-4  # the step of a difference, over the mean weight. Its relative error is about a sixth of the square
_FEW_COORDINATES = 14  # with more, an integral is smooth enough where an eigenvalue changes sign
_SCAN = 24  # angles at which to count the negative eigenvalues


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


def _weighted_mass(origin: Form, z: Complex, ray: _Ray) -> Complex:
    found = weighted(moved(origin, z, ray.way), ray.fan.sample)
    return exp(found.exponent - ray.fan.log_mass) * found.base * mean_of(ray.fan.weight, found.means)


def _term(up: Real, ray: _Ray) -> Complex:
    """The integrand in log `up`. Towards 0 the radius falls as a double exponential."""
    fan, down = ray.fan, 1 / up
    radius = up * exp(-down)
    turned = radius / (radius + _TURN)
    z = complex_of(ray.bend * turned, 1) * radius
    measure = z * complex_of(ray.bend * turned * (2 - turned), 1) * (-radius * (1 + down) / fan.mean_weight)
    if not fan.is_density:
        return _weighted_mass(fan.origin, z, ray) * measure / (1 + z * ray.pole)
    shift = _SHIFT / fan.mean_weight
    less = _weighted_mass(combined(1, fan.origin, -shift, fan.weight), z, ray)
    return (less - _weighted_mass(combined(1, fan.origin, shift, fan.weight), z, ray)) * measure / _SHIFT


def _sum_along(ray: _Ray, step: Real, allowed: Real) -> tuple[Rough, Real]:
    """The trapezoidal rule with the error of its roundings and its cut, and the error of its step."""
    zero, small = 0 * step, allowed / 30
    total, alternating, mass, last, k = complex_of(zero, zero), complex_of(zero, zero), zero, zero, 0
    first = 1 / max(like(-0.5 * rough_log(small) - 0.5, step), like(2.0, step))
    for term in along(_term, ray, first, exp(step), truncated(_LOG_REACH / step)):
        magnitude = size(term)
        total, alternating, mass, k = total + term, term - alternating, mass + magnitude, k + 1
        if not magnitude < 1e6:
            break
        if magnitude <= last and magnitude * step <= small * (1 - magnitude / (last + 1e-300)) and k > 4:
            roundings = (30 + ray.fan.roundings) / (_SHIFT if ray.fan.is_density else 1.0)
            coarse = size(alternating) / mass
            gain = max(3 * coarse, like(rough_exp(-1.2 / rough(step)), step))
            return Rough(re(total) * step, 2 * small + EPS * roundings * mass * step), coarse * gain * mass * step
        last = magnitude
    return Rough(zero, like(NAN, step)), zero


def _way(angle: Real, fan: _Fan) -> Form:
    return combined(sin(angle + pi(angle) / 2), fan.first, sin(angle), fan.second)


def _ray(angle: Real, fan: _Fan, allowed: Real) -> Rough:
    """It first bends away from the singularities of the many short waves. Others may make it rise on that side."""
    way, best = _way(angle, fan), Rough(0 * angle, like(NAN, angle))
    pole = sin(angle + pi(angle) / 2) * fan.first_pole + sin(angle) * fan.second_pole
    bend, allowed = like(_BEND if way.steps + way.area / 4 > 0 else -_BEND, angle), min(allowed, like(1e-2, angle))
    step = like(min(-3.0 / rough_log(allowed), _LONGEST_STEP), angle)
    for attempt in range(10):
        trial, tries, before = step, 0, like(NAN, angle)
        while tries < 4:
            found, doubt = _sum_along(_Ray(fan, way, pole, bend), trial, allowed)
            if doubt <= max(allowed, found.error) and finite(found.error):
                return Rough(found.value, found.error + doubt)
            if finite(found.error) and not best.error < found.error + doubt:
                best = Rough(found.value, found.error + doubt)
            if not finite(found.error) or doubt > 0.1 or doubt > before / 3:
                break
            trial, tries, before = trial / 1.5, tries + 1, doubt
        bend, step = -bend if attempt % 2 == 0 else -bend / 3, step if attempt % 2 == 0 else step / 2.2
    return best


def _angle_without(first: Real, second: Real) -> Real:
    """The angle from 0 to pi at which a part of the form vanishes."""
    angle = atan2(-first, second)
    return angle + pi(angle) if angle < 0 else angle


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


def _sector(low: Real, high: Real, fan: _Fan, rule: Rule, allowed: Real) -> Rough:
    if fan.sample.n - fan.sample.terms >= _FEW_COORDINATES:
        return by_panels(bind(_ray, fan), Stretch(low, high), rule, allowed)
    total = Rough(0 * low, 0 * low)
    for _ in range(4 * _FEW_COORDINATES):
        following = _next_crossing(low, high, fan)
        total = added(total, by_panels(bind(_ray, fan), Stretch(low, following, True, True), rule, allowed / 3))
        if not (following < high and finite(total.error)):
            return total
        low = following
    return Rough(total.value, like(NAN, low))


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
    # The chain's eigenvalues all change sign between the angles at which a and b vanish.
    one, other = _angle_without(fan.first.area, fan.second.area), _angle_without(fan.first.steps, fan.second.steps)
    low, high = min(one, other), max(one, other)
    found = _sector(low, high, fan, rule, allowed * half_turn / 2)
    if finite(found.error):
        found = added(found, _sector(high, low + half_turn, fan, rule, allowed * half_turn / 2))
    return Rough(found.value / half_turn, found.error / half_turn)
