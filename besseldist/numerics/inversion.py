# compiled
"""Laplace inversion with relative accuracy, on a hyperbola through the saddle point.

The integrand of (1 / 2 pi i) int exp(g v) F(g) dg is least, along the real axis, at a saddle point,
and there it is about as large as the answer. A contour through that point therefore has no
cancellation, however far out in a tail the answer lies. The contour is

    g(u) = g0 + b (sin a - sin a cosh u + i cos a sinh u),

summed by the midpoint rule in u. Moving u off the real axis only changes the angle a, so the integrand
is analytic in a strip of known width and the rule converges geometrically. The sinh spacing serves
transforms that decay only as a power, or on several scales.
"""

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple, TypeAlias

from .engine.scalar import (
    EPS,
    INF,
    NAN,
    Complex,
    Real,
    along,
    complex_of,
    exp,
    expm1,
    finite,
    im,
    interrupted,
    is_ball,
    like,
    log,
    noise,
    pi,
    re,
    rough,
    rough_exp,
    rough_log,
    size,
    sqrt,
    truncated,
)
from .estimate import Estimate, certain, failed, failure, log_size, odds_of, reciprocal, times_exp
from .search import FIRST_STRIDE, descend, descent_from, shrink


class Factors(NamedTuple):
    """F(g) = exp(exponent) * base * weight, whose relative error is `roundings` beyond that of the exponent.

    The first two are positive on the real axis, where they are log-convex and decide the contour. The weight
    may change sign. docs/compiled.md says how roundings are counted.
    """

    exponent: Complex
    roundings: float
    base: Complex = 1
    weight: Complex = 1


Transform: TypeAlias = Callable[[Complex], Factors]
"""F(g), for Im g > 0."""


class Kind(Enum):
    """What is known of a transform."""

    MIXED = -1  # it is abrupt, and a small part of it may turn too fast for a step that suits the rest
    ABRUPT = 0  # its logarithm may bend sharply on the real axis
    SMOOTH = 1  # it varies only on the scale of the distance to a singularity
    ONE_SCALE = 2  # and, if its saddle is broad, it has no Gaussian factor further out; it allows the steep contour
    TWO_SIDED = 3  # it is smooth, and is that of a function on the whole line, so the contour may have to bend right.
    # Its exponent must be continuous along a contour, since that is what shows how fast the integrand turns.


class Problem(NamedTuple):
    """A transform to be inverted at `level`, on a contour that crosses the real axis between `lower` and `upper`.

    Beyond |g| = exp(depth) * `settled` the transform is a multiple of g**-`power`.
    """

    transform: Transform
    level: Real
    kind: Kind
    lower: float
    upper: float = INF
    power: Real = 0
    settled: float = INF


class Saddle(NamedTuple):
    place: float
    width: float
    height: float
    below: float  # the distances to the nearest singularities
    above: float


class Sum(NamedTuple):
    """An `Estimate` whose error is that of rounding and truncation; that of its step; and its terms' total size."""

    scale: float
    value: Real
    error: Real
    discretisation: Real
    mass: Real


class Contour(NamedTuple):
    """b sin a, which is negative for a contour that bends right; b cos a; the step; and the strip's half-width."""

    bend: float
    rise: float
    step: float
    strip: float


class Shape(NamedTuple):
    """A contour's angle from the vertical; the half-width of the strip in which its integrand surely decays; and the
    somewhat larger one that its step counts on, which the error estimate then checks."""

    sine: float
    cosine: float
    strip: float
    hoped_strip: float


class _Axis(NamedTuple):
    """The real points from `anchor`, in this direction, over the length 1 / `inverse_length`."""

    problem: Problem
    anchor: float
    direction: float
    inverse_length: float


class _Path(NamedTuple):
    """A contour in the working precision: g = centre - bend (up + 1 / up) + i rise (up - 1 / up), for up = exp(u)."""

    problem: Problem
    centre: Real
    bend: Real
    rise: Real
    scale: Real
    has_pole: bool


class _Term(NamedTuple):
    """Of the midpoint rule, at g. Its `exponent` includes g v. `roundings` are all of its own."""

    value: Complex
    magnitude: Real
    g: Complex
    cosh: Real
    exponent: Complex
    roundings: float


# A Gaussian factor exp(g^2) stops decaying at an angle of pi / 4, and a large noncentrality acts as one. The safe
# contour, at 0.4375, leaves a wide strip below that. The steep one, at 0.80, needs half as many steps.
_SAFE = Shape(sine=0.4237, cosine=0.9058, strip=0.348, hoped_strip=0.4375)
_STEEP = Shape(sine=0.7174, cosine=0.6967, strip=0.55, hoped_strip=0.66)
_TWO_PI = 6.283185307179586
_OFF_AXIS = 1e-30  # the imaginary part that puts a real point on the upper side of any cut
_NEAREST = 4e-15  # how near an end float64 can place a saddle, as a share of that end
_LOG_RANGE = 705.0
_UNRESOLVED = 1e13  # past this exponent float64 cannot place a contour, nor does the logarithm need one
_FAR_STRIDE = 100.0  # in log g, between the points that show a transform's last power
_RUNGS = 8
_RUNG_RATIO = 2.0137527074704766  # exp(FIRST_STRIDE)
_REFINEMENTS = 5
_FLATTENINGS = 3  # of a two-sided contour, each to a third of its angle
_MILD_CANCELLATION = 30.0  # a sum's terms may be this much larger than it, on the best of contours


def one_sided(transform: Transform, level: Real, edge: float, kind: Kind = Kind.SMOOTH) -> Problem:
    """The inversion of a function on the positive half-line, whose transform is singular only left of `edge`."""
    return Problem(transform, level, kind, edge)


def just_above(place: float, room: float, example: Real) -> Complex:
    """A real point on the upper side of any cut. `room` is the scale on which the transform varies there."""
    return complex_of(like(place, example), like(room, example) * _OFF_AXIS)


def _height(problem: Problem, place: float, room: float) -> float:
    """log exp(g v) F(g) at a real point, without the weight."""
    g = just_above(place, room, problem.level)
    factors = problem.transform(g)
    return rough(re(g) * problem.level + re(factors.exponent)) + rough_log(size(factors.base))


def _barred_height(w: float, axis: _Axis) -> float:
    """The height at the point to which w maps, less a logarithmic barrier that stands for a pole at each end."""
    distance, beyond = shrink(w, axis.inverse_length)
    height = _height(axis.problem, axis.anchor + axis.direction * distance, distance * beyond)
    return height - rough_log(distance * beyond)


def _find_saddle(problem: Problem, lower: float, upper: float) -> Saddle:
    """The minimum of the barred height. It is first sought up a ladder, whose rungs can be computed together."""
    anchor, direction = (lower, 1.0) if size(lower) <= size(upper) else (upper, -1.0)  # the end that loses fewer digits
    inverse_length, level = 1 / (upper - lower), size(rough(problem.level))
    axis, log_length = _Axis(problem, anchor, direction, inverse_length), -rough_log(inverse_length)
    lowest = max(rough_log(_NEAREST * size(anchor)), -_LOG_RANGE)
    highest = min(log_length - rough_log(_NEAREST), _LOG_RANGE)
    smooth = problem.kind not in (Kind.MIXED, Kind.ABRUPT) and not is_ball(problem.level)  # balls mend poor saddles
    state = descent_from(min(0.0 if level == 0 else -rough_log(level), log_length - 2 * FIRST_STRIDE), lowest, highest)
    rung, rungs = state.trial, min(truncated((highest - state.trial) / FIRST_STRIDE), _RUNGS)
    for height in along(_barred_height, axis, rough_exp(rung), _RUNG_RATIO, rungs):
        state, rung = descend(state._replace(trial=rung), height, lowest, highest, smooth), rung + FIRST_STRIDE
        if state.c == state.c or not height < INF:
            break
    while not state.done and not interrupted():
        state = descend(state, _barred_height(rough_exp(state.trial), axis), lowest, highest, smooth)
    distance, beyond = shrink(rough_exp(state.trial), inverse_length)
    place, further = anchor + direction * distance, beyond / inverse_length
    height = state.at_b + rough_log(distance * beyond)
    if state.width < 0.02:  # the parabola may miss the height by more than a float64 can span
        height = _height(problem, place, distance * beyond)
    width = state.width * distance * beyond if size(state.trial) < _LOG_RANGE - 1 else NAN
    return Saddle(place, width, height, distance if direction > 0 else further, further if direction > 0 else distance)


def _aliased_share(move: Complex, last_move: Complex, contour: Contour) -> float:
    """The logarithm of the share of a term that may be error, where the exponent moves by this much in a step.

    The rule takes a wave that turns by 2 pi in a step for a constant. That part of the integrand is at most its
    modulus y steps off the contour, times exp(-2 pi y), for the best y within the strip. The exponent's slope and
    curvature give that modulus, so this sees a hump that neither this step nor its double resolves.
    """
    gap = max(_TWO_PI - size(rough(im(move))), 0.0)
    curvature = max(rough(re(last_move - move)), 1e-30)
    y = min(gap / curvature, contour.strip / contour.step)
    return y * (y * curvature / 2 - gap)


def _term(up: Real, path: _Path) -> _Term:
    down = 1 / up
    cosh, sinh = up + down, up - down
    g, slope = (
        complex_of(path.centre - path.bend * cosh, path.rise * sinh),
        complex_of(path.rise * cosh, path.bend * sinh),
    )
    factors, gv = path.problem.transform(g), g * path.problem.level
    exponent = gv + factors.exponent - path.scale
    value = exp(exponent) * (factors.base * factors.weight * (slope / g if path.has_pole else slope))
    return _Term(value, size(value), g, cosh, exponent, 6 + noise(gv) + noise(factors.exponent) + factors.roundings)


def _midpoint_rule(problem: Problem, saddle: Saddle, contour: Contour, pole: float, depth: float) -> Sum:
    """The transform is divided by `pole` times g, unless that is 0."""
    v = problem.level
    step, bend, rise = like(contour.step, v), like(contour.bend, v) / 2, like(contour.rise, v) / 2
    path = _Path(problem, like(saddle.place, v) + 2 * bend, bend, rise, like(saddle.height, v), pole != 0)
    negligible, k = size(exp(like(-depth - 1, v))), 0
    zero = like(0.0, v)
    total, alternating, mass, largest, last, rest = zero, zero, zero, zero, zero, zero
    roundings, settled = 0.0, problem.settled * rough_exp(depth) if v == 0 else INF
    aliased, last_exponent, last_move = zero, complex_of(zero, zero), complex_of(zero, zero)
    lost = Sum(0.0, like(1.0, v), like(NAN, v), zero, zero)
    for node in along(_term, path, exp(step / 2), exp(step), truncated(2 * _LOG_RANGE / contour.step)):
        term, magnitude = node.value, node.magnitude
        total, alternating, mass = total + re(term), im(term) - alternating, mass + magnitude
        if not is_ball(v):
            roundings += magnitude * node.roundings
        if problem.kind == Kind.TWO_SIDED:
            move = node.exponent - last_exponent
            if k > 1:
                aliased = aliased + magnitude * exp(like(_aliased_share(move, last_move, contour), v))
            last_exponent, last_move = node.exponent, move
        if k < 4:
            largest = max(largest, magnitude)
        elif magnitude == 0 or magnitude <= negligible * largest * (1 - magnitude / last):
            # Once the integrand is negligible the contour may as well turn upward, where it stays so.
            rest = negligible * largest
            break
        elif not magnitude < 1e30 * largest * node.cosh or (k % 16 == 0 and interrupted()):
            return lost  # the terms of an unbounded density rise too, but more slowly than g
        elif settled < INF and rough(size(node.g)) > settled:  # what is left is a geometric series
            fall = expm1((problem.power - (1 if pole == 0 else 0)) * step)
            total, alternating = total + re(term) / fall, alternating - im(term) / (2 + fall)
            roundings += noise(magnitude / fall) * node.roundings
            rest = negligible * size(magnitude / fall)
            break
        last, k = magnitude, k + 1
    else:
        return lost
    # The alternating sum is the error of the rule at twice the step. Halving the step squares that
    # error at best, and at worst gains only what the width of the strip guarantees.
    coarse, unit = size(alternating), step / pi(v)
    gain = max(size(3 * coarse / mass), size(exp(like(-contour.strip * _TWO_PI / 2 / contour.step, v))))
    error = size(unit * (rest + negligible * mass + EPS * roundings))
    value = total * (-unit if pole < 0 else unit)
    return Sum(saddle.height, value, error, size(unit * (coarse * gain + aliased)), size(unit * mass))


def _is_resolved(summed: Sum) -> bool:
    """Whether a shorter step would gain nothing."""
    return not summed.discretisation > 4 * summed.error


def _estimate_of(summed: Sum) -> Estimate:
    return Estimate(summed.scale, summed.value, size(summed.error + 3 * summed.discretisation))


def _refined(problem: Problem, saddle: Saddle, contour: Contour, pole: float, depth: float, tries: int) -> Sum:
    """The sum on this contour, with a shorter step each time that the step is what limits its accuracy."""
    while True:
        summed = _midpoint_rule(problem, saddle, contour, pole, depth)
        tries -= 1
        if tries == 0 or _is_resolved(summed):
            return summed
        contour = contour._replace(step=contour.step / 1.6)


def _confirmed(problem: Problem, saddle: Saddle, contour: Contour, pole: float, depth: float) -> Estimate:
    """The sum at ever shorter steps, until two agree.

    A small wave that turns once in a step shows neither in the terms nor at twice the step, but does at another step.
    """
    before, step = _midpoint_rule(problem, saddle, contour, pole, depth), contour.step / 1.17
    summed, doubt = before, INF
    for _ in range(_REFINEMENTS + 2):
        summed = _midpoint_rule(problem, saddle, contour._replace(step=step), pole, depth)
        doubt = size(summed.discretisation + size(summed.value - before.value) / 3)
        if not doubt > 4 * summed.error:
            break
        before, step = summed, step / 1.6
    return Estimate(summed.scale, summed.value, size(summed.error + 3 * doubt))


def _is_sound(found: Estimate, depth: float) -> bool:
    """Whether a sum is as accurate as another contour could make it."""
    return found.error < size(found.value) * size(40 * exp(like(-depth, found.value))) + 300 * EPS * noise(found.value)


def _on_either_side(problem: Problem, saddle: Saddle, contour: Contour, pole: float, depth: float) -> Estimate:
    """The best sum of a two-sided problem.

    In the end exp(g v) decides which way to bend, but on that side the integrand may first rise again near a strong
    singularity. It may die away sooner on the other side. If it rises on both, a contour nearer the vertical passes
    further from them: on the vertical itself the integrand only falls.
    """
    best, bend, step, strip = failure(problem.level), contour.bend, contour.step, contour.strip
    resolved_side = -1  # that of the best sum, if its step is short enough
    for attempt in range(2 + _FLATTENINGS):
        if attempt > 1:
            bend, step, strip = bend / 3, step / 3, strip / 3
        for side in range(2):
            trial = Contour(bend if side == 0 else -bend, contour.rise, step / (1.6 if attempt == 1 else 1.0), strip)
            summed = _refined(problem, saddle, trial, pole, depth, 1 if attempt == 0 else 3)
            found = _estimate_of(summed)
            if failed(found):
                continue
            if _is_sound(found, depth) or (
                _is_resolved(summed) and summed.mass < _MILD_CANCELLATION * size(found.value)
            ):
                return found
            if attempt > 1 and side == resolved_side and found.error > best.error:
                return best  # it is no rise that makes the terms cancel, since a flatter contour does not help
            if failed(best) or found.error < best.error:
                best, resolved_side = found, side if _is_resolved(summed) else -1
    return best


def _is_broad(problem: Problem, saddle: Saddle) -> bool:
    """Whether the steep contour may be tried: the saddle is as wide as its distance from the edge, and no wider than
    exp(g v) alone would make it. Otherwise a Gaussian factor is at work, near it or further out."""
    return (
        problem.kind == Kind.ONE_SCALE
        and saddle.width * rough(problem.level) < 2.6
        and saddle.place - problem.lower < 5.5 * saddle.width
        and saddle.above == INF
    )


def _invert_at(problem: Problem, saddle: Saddle, pole: float, depth: float) -> Estimate:
    v, room = problem.level, min(saddle.below, saddle.above)
    if not finite(saddle.width + saddle.height):
        return failure(v)
    if size(saddle.height) > _UNRESOLVED:  # Laplace's approximation, whose error is a modest factor
        value = like(saddle.width / (size(saddle.place) if pole != 0 else 1.0), v) / 2.5
        return Estimate(saddle.height, value, size(value))

    if _is_broad(problem, saddle):
        # More digits move the vertex right, which costs some of them and shortens the contour by more.
        shift = max(depth / 36 - 1, 0.0) * saddle.below * (1.0 if is_ball(v) else 0.0)
        moved = Saddle(saddle.place + shift, saddle.width, saddle.height, saddle.below + shift, INF)
        reach, deeper = 2.6 * moved.below, depth + shift / saddle.width
        step = _TWO_PI * _STEEP.hoped_strip / (1.1 * deeper + 4)
        steep = Contour(reach * _STEEP.sine, reach * _STEEP.cosine, step, _STEEP.strip)
        found = _estimate_of(_midpoint_rule(problem, moved, steep, pole, deeper))
        if _is_sound(found, depth):
            return found

    # b is as large as the singularities allow, or as suits a Gaussian bump of the saddle's width.
    reach = min(0.85 * room / _SAFE.sine, 0.75 * saddle.width * sqrt(depth / 2) / _SAFE.hoped_strip)
    bend, rise, step = reach * _SAFE.sine, reach * _SAFE.cosine, _TWO_PI * _SAFE.hoped_strip / (1.1 * depth + 2)
    if problem.kind != Kind.TWO_SIDED:
        safe = Contour(bend, rise, step, _SAFE.strip)
        if problem.kind == Kind.MIXED:
            return _confirmed(problem, saddle, safe, pole, depth)
        return _estimate_of(_refined(problem, saddle, safe, pole, depth, _REFINEMENTS))
    # With this step the strip alone guarantees the depth, as `_aliased_share` asks.
    return _on_either_side(
        problem, saddle, Contour(-bend if v < 0 else bend, rise, step / 1.25, _SAFE.strip), pole, depth
    )


def _far_out(problem: Problem, log_g: Real) -> tuple[Real, Real]:
    """log |g F(g)| at a large real g, and its error."""
    factors = problem.transform(complex_of(exp(log_g), like(_OFF_AXIS, log_g)))
    rest = log(abs(factors.base * factors.weight) * exp(log_g))
    roundings = 0.0 if is_ball(log_g) else 4 + factors.roundings + noise(factors.exponent) + noise(rest)
    return re(factors.exponent) + rest, EPS * roundings


def _initial_value(problem: Problem, depth: float) -> Estimate:
    """A positive function's limit at 0, which is that of g F(g). A steady slope in log g makes it 0 or infinite."""
    stride = like(max(_FAR_STRIDE, 1.5 * depth), problem.level)
    near, _ = _far_out(problem, stride)
    further, _ = _far_out(problem, 2 * stride)
    last, error = _far_out(problem, 3 * stride)
    rise, earlier = last - further, further - near
    if abs(rise) > 3 * error and abs(rise - earlier) < abs(rise) / 2:
        return certain(INF if rise > 0 else -INF, stride)
    if EPS > 1e-20 and not is_ball(stride):  # a slope that a float64 parameter can give is too slight to show
        return failure(stride)
    return times_exp(Estimate(0.0, like(1.0, stride), size(size(rise) + error)), last)


def invert(problem: Problem, depth: float) -> Estimate:
    """The inverse of the transform at its level."""
    if problem.kind != Kind.TWO_SIDED:
        if problem.level == 0:
            return _initial_value(problem, depth)
        return _invert_at(problem, _find_saddle(problem, problem.lower, problem.upper), 0.0, depth)
    # Both ends may be far from the saddle, so it is measured from 0. A tail's saddle is within a width of it.
    saddle = _find_saddle(problem, 0.0, problem.upper)
    other = _find_saddle(problem, problem.lower, 0.0)
    if not saddle.height < other.height:
        saddle = other
    below, above = saddle.place - problem.lower, problem.upper - saddle.place
    return _invert_at(problem, saddle._replace(below=below, above=above), 0.0, depth)


def _tail_guess(saddle: Saddle) -> float:
    """Laplace's approximation to a tail probability."""
    return rough_exp(saddle.height) * saddle.width / size(saddle.place) / sqrt(_TWO_PI)


def tail_odds(problem: Problem, depth: float) -> Estimate:
    """P(A <= v) / P(A > v), from the transform E exp(-g A).

    The smaller tail is the one computed. F(g) / g gives P(A <= v) on a contour right of its pole at 0,
    and -P(A > v) on one between the pole and the first singularity.
    """
    right = _find_saddle(problem, 0.0, problem.upper)
    if not problem.lower < 0:  # a heavy tail leaves no room on the left
        return odds_of(_invert_at(problem, right, 1.0, depth))
    # The guess tends to 1.08 as the probability tends to 1. For a skewed law it can be far too low.
    if _tail_guess(right) < 0.75:
        found = _invert_at(problem, right, 1.0, depth)
        if not log_size(found) > -0.08:
            return odds_of(found)
    left = _find_saddle(problem, problem.lower, 0.0)
    # The steep contour is so much shorter that it pays for a few digits lost in 1 - p.
    if _is_broad(problem, right) and _tail_guess(left) > (1e-4 if is_ball(problem.level) else 0.06):
        found = _invert_at(problem, right, 1.0, depth - rough_log(min(_tail_guess(left), 1.0)))
        if log_size(found) < -_tail_guess(left) / 3:
            return odds_of(found)
    return reciprocal(odds_of(_invert_at(problem, left, -1.0, depth)))
