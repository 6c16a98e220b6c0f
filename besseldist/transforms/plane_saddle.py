# compiled
"""The real saddle point of an inversion in two variables, by Newton's method on a convex function."""

from typing import NamedTuple

from ..numerics.engine.scalar import (
    INF,
    NAN,
    Complex,
    Real,
    complex_of,
    im,
    interrupted,
    like,
    log,
    noise,
    re,
    size,
    sqrt,
)
from .sample import Form, Sample, combined, mean_of, moved, negatives, noise_of, own_negatives, weighted

_MAX_STEPS = 1500  # along a curved edge of the domain, a step lowers the height by only about 1
_PROBE = 1e-3  # of an axis: the imaginary step that shows the curvature along it
_UNSETTLED = 5.0  # by which the logarithm of a guess may yet rise, as its axes grow
_NEAR = 0.03  # the squared length of a last step, in units of the saddle's widths


class Plane(NamedTuple):
    """E[W delta(`level`); `bound` <= 0] under the weight `model`, where W is the form `weight`.

    With `is_density` it is E[W^2 delta(`level`) delta(`bound`)].
    The two scales are no smaller than the spreads of the level and of the bound.
    """

    sample: Sample
    model: Form
    level: Form
    bound: Form
    weight: Form
    is_density: bool
    level_scale: Real
    bound_scale: Real


class Point(NamedTuple):
    """The form x `level` + y `bound`."""

    x: Real
    y: Real


class PlaneSaddle(NamedTuple):
    """The integrand is about exp(`height` - (s^2 + t^2) / 2) at `place` + i (s `first` + t `second`).

    `log_guess` is Laplace's approximation to the integral, or -INF if that is 0. Where the search `is_cut_short`, by
    rounding or because the integral is negligible, it is a rough bound or NaN.
    """

    place: Point
    first: Point
    second: Point
    height: Real
    log_guess: Real
    is_cut_short: bool = False
    mean_weight: Real = 0
    roundings: float = 0.0


def form_at(point: Point, plane: Plane) -> Form:
    return combined(point.x, plane.level, point.y, plane.bound)


def weight_at(point: Point, plane: Plane) -> Form:
    return combined(1, plane.model, 1, form_at(point, plane))


def mixed(a: Real, first: Point, b: Real, second: Point) -> Point:
    return Point(a * first.x + b * second.x, a * first.y + b * second.y)


def _height(point: Point, plane: Plane) -> Real:
    """The logarithm of the integrand without its weight. Outside its domain it is infinite."""
    at = weight_at(point, plane)
    if not (plane.is_density or point.y > 0) or negatives(at, plane.sample) > 0:
        return like(INF, point.x)
    found = weighted(moved(at, complex_of(0 * point.x, 0), at), plane.sample)
    return re(found.exponent) + log(abs(found.base) / (1 if plane.is_density else point.y))


def _slopes(saddle: PlaneSaddle, axis: Point, plane: Plane) -> tuple[Complex, Complex]:
    """Those of the height along the two axes, a short imaginary way along this one."""
    step = complex_of(0 * axis.x, _PROBE)
    means = weighted(moved(weight_at(saddle.place, plane), step, form_at(axis, plane)), plane.sample).means
    in_x, in_y = mean_of(plane.level, means) / -2, mean_of(plane.bound, means) / -2
    in_y = in_y if plane.is_density else in_y - 1 / (saddle.place.y + step * axis.y)
    return in_x * saddle.first.x + in_y * saddle.first.y, in_x * saddle.second.x + in_y * saddle.second.y


def _whitened(saddle: PlaneSaddle, plane: Plane) -> tuple[PlaneSaddle, Point, Real, bool]:
    """The saddle with axes of unit curvature; Newton's step and its squared length; and whether the axes held."""
    first, across = _slopes(saddle, saddle.first, plane)
    _, second = _slopes(saddle, saddle.second, plane)
    along_first, along_second = size(im(first)) / _PROBE, size(im(second)) / _PROBE
    lean = im(across) / _PROBE / along_first
    rest = max(along_second - lean * lean * along_first, 1e-5 * along_second)
    a, b = 1 / sqrt(along_first), 1 / sqrt(rest)
    found = saddle._replace(
        first=mixed(a, saddle.first, 0, saddle.first), second=mixed(b, saddle.second, -b * lean, saddle.first)
    )
    s, t = -a * re(first), -b * (re(across) - lean * re(first))
    return (
        found,
        mixed(s, found.first, t, found.second),
        s * s + t * t,
        max(along_first, along_second) < 1e3 * min(rest, 1.0),
    )


def _lowered(saddle: PlaneSaddle, step: Point, fall: Real, plane: Plane) -> PlaneSaddle:
    """A point along the step that is well lower, if there is one. `fall` is the slope at its start."""
    length = min(like(1.0, fall), 30 / sqrt(fall))
    for _ in range(40):
        place = mixed(1, saddle.place, length, step)
        height = _height(place, plane)
        if height < saddle.height - 0.1 * length * fall:
            while saddle.height - height > 0.6 * length * fall and length < 100:  # it falls like a logarithm
                further = mixed(1, saddle.place, 3 * length, step)
                lower = _height(further, plane)
                if not lower < height:
                    break
                place, height, length, fall = further, lower, 3 * length, fall / 2
            return saddle._replace(place=place, height=height)
        length = length / 2.5
    return saddle._replace(height=like(NAN, fall))


def area_of(saddle: PlaneSaddle) -> Real:
    return abs(saddle.first.x * saddle.second.y - saddle.first.y * saddle.second.x)


def _with_guess(saddle: PlaneSaddle, plane: Plane) -> PlaneSaddle:
    """Equation (84), for a Gaussian integrand."""
    place, at = saddle.place, weight_at(saddle.place, plane)
    found = weighted(moved(at, complex_of(0 * place.x, _PROBE), form_at(saddle.first, plane)), plane.sample)
    mean = abs(mean_of(plane.weight, found.means))
    of_place = noise(place.x) * noise_of(plane.level, found.means) + noise(place.y) * noise_of(plane.bound, found.means)
    roundings = found.roundings + noise_of(plane.model, found.means) + 2 * of_place
    factor = area_of(saddle) * (mean * mean / 2 if plane.is_density else mean) / 12.566370614359172
    return saddle._replace(log_guess=saddle.height + log(factor), mean_weight=mean, roundings=roundings)


def plane_saddle(plane: Plane, least: Real) -> PlaneSaddle:
    """The search is cut short once the integral is surely below exp(`least`)."""
    zero = 0 * plane.level_scale
    first, second = Point(1 / plane.level_scale, zero), Point(zero, 1 / plane.bound_scale)
    saddle = PlaneSaddle(Point(zero, second.y / 4), first, second, like(INF, zero), like(NAN, zero))
    for _ in range(60):
        saddle = saddle._replace(height=_height(saddle.place, plane))
        if saddle.height < INF:
            break
        saddle = saddle._replace(place=Point(zero, saddle.place.y / 4), second=Point(zero, saddle.second.y / 4))
    bound = like(NAN, zero)
    for k in range(_MAX_STEPS):
        if not saddle.height < INF or interrupted():
            break
        saddle, step, fall, has_held = _whitened(saddle, plane)
        if fall < _NEAR and has_held:
            return _with_guess(saddle, plane)
        if fall < _NEAR:
            continue
        if k % 3 == 2:
            if own_negatives(form_at(saddle.place, plane), plane.sample) == 0:  # that form would be 0 or less
                return saddle._replace(log_guess=like(-INF, zero), is_cut_short=True)
            guess = _with_guess(saddle, plane).log_guess
            bound = guess + _UNSETTLED if guess == guess else bound
            if bound < least - _UNSETTLED:
                break
        saddle = _lowered(saddle, step, fall, plane)
    return saddle._replace(log_guess=bound, is_cut_short=True)
