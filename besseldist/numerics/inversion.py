# compiled
"""Laplace inversion with relative accuracy: the choice of a hyperbola through the saddle point.

The integrand of (1 / 2 pi i) int exp(g v) F(g) dg is least, along the real axis, at a saddle point, and there it is
about as large as the answer. A contour through that point therefore has no cancellation, however far out in a tail the
answer lies.
"""

from typing import NamedTuple

from .contour import Contour, estimate_of, is_resolved, midpoint_rule, refined
from .engine.scalar import (
    EPS,
    INF,
    Real,
    complex_of,
    exp,
    finite,
    is_ball,
    like,
    log,
    noise,
    re,
    rough,
    rough_log,
    size,
    sqrt,
)
from .estimate import Estimate, certain, failed, failure, log_size, odds_of, reciprocal, times_exp
from .problem import OFF_AXIS, Kind, Problem
from .saddle import TWO_PI, Saddle, find_saddle, tail_guess


class Shape(NamedTuple):
    """A contour's angle from the vertical; the half-width of the strip in which its integrand surely decays; and the
    somewhat larger one that its step counts on, which the error estimate then checks."""

    sine: float
    cosine: float
    strip: float
    hoped_strip: float


# A Gaussian factor exp(g^2) stops decaying at an angle of pi / 4, and a large noncentrality acts as one. The safe
# contour, at 0.4375, leaves a wide strip below that. The steep one, at 0.80, needs half as many steps.
_SAFE = Shape(sine=0.4237, cosine=0.9058, strip=0.348, hoped_strip=0.4375)
_STEEP = Shape(sine=0.7174, cosine=0.6967, strip=0.55, hoped_strip=0.66)
_UNRESOLVED = 1e13  # past this exponent float64 cannot place a contour, nor does the logarithm need one
_FAR_STRIDE = 100.0  # in log g, between the points that show a transform's last power
_REFINEMENTS = 5
_FLATTENINGS = 3  # of a two-sided contour, each to a third of its angle
_MILD_CANCELLATION = 30.0  # a sum's terms may be this much larger than it, on the best of contours


def _confirmed(problem: Problem, saddle: Saddle, contour: Contour, pole: float, depth: float) -> Estimate:
    """The sum at ever shorter steps, until two agree.

    A small wave that turns once in a step shows neither in the terms nor at twice the step, but does at another step.
    """
    before, step = midpoint_rule(problem, saddle, contour, pole, depth), contour.step / 1.17
    summed, doubt = before, INF
    for _ in range(_REFINEMENTS + 2):
        summed = midpoint_rule(problem, saddle, contour._replace(step=step), pole, depth)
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
            summed = refined(problem, saddle, trial, pole, depth, 1 if attempt == 0 else 3)
            found = estimate_of(summed)
            if failed(found):
                continue
            if _is_sound(found, depth) or (
                is_resolved(summed) and summed.mass < _MILD_CANCELLATION * size(found.value)
            ):
                return found
            if attempt > 1 and side == resolved_side and found.error > best.error:
                return best  # it is no rise that makes the terms cancel, since a flatter contour does not help
            if failed(best) or found.error < best.error:
                best, resolved_side = found, side if is_resolved(summed) else -1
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


def safe_contour(saddle: Saddle, depth: float) -> Contour:
    """b is as large as the singularities allow, or as suits a Gaussian bump of the saddle's width."""
    room = min(saddle.below, saddle.above)
    reach = min(0.85 * room / _SAFE.sine, 0.75 * saddle.width * sqrt(depth / 2) / _SAFE.hoped_strip)
    return Contour(
        reach * _SAFE.sine, reach * _SAFE.cosine, TWO_PI * _SAFE.hoped_strip / (1.1 * depth + 2), _SAFE.strip
    )


def _invert_at(problem: Problem, saddle: Saddle, pole: float, depth: float) -> Estimate:
    v = problem.level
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
        step = TWO_PI * _STEEP.hoped_strip / (1.1 * deeper + 4)
        steep = Contour(reach * _STEEP.sine, reach * _STEEP.cosine, step, _STEEP.strip)
        found = estimate_of(midpoint_rule(problem, moved, steep, pole, deeper))
        if _is_sound(found, depth):
            return found

    safe = safe_contour(saddle, depth)
    if problem.kind == Kind.MIXED:
        return _confirmed(problem, saddle, safe, pole, depth)
    if problem.kind != Kind.TWO_SIDED:
        return estimate_of(refined(problem, saddle, safe, pole, depth, _REFINEMENTS))
    # With this step the strip alone guarantees the depth, as the count of aliased waves asks.
    safe = safe._replace(bend=-safe.bend if v < 0 else safe.bend, step=safe.step / 1.25)
    return _on_either_side(problem, saddle, safe, pole, depth)


def _far_out(problem: Problem, log_g: Real) -> tuple[Real, Real]:
    """log |g F(g)| at a large real g, and its error."""
    factors = problem.transform(complex_of(exp(log_g), like(OFF_AXIS, log_g)))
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
        return _invert_at(problem, find_saddle(problem, problem.lower, problem.upper), 0.0, depth)
    # Both ends may be far from the saddle, so it is measured from 0. A tail's saddle is within a width of it.
    saddle = find_saddle(problem, 0.0, problem.upper)
    other = find_saddle(problem, problem.lower, 0.0)
    if not saddle.height < other.height:
        saddle = other
    below, above = saddle.place - problem.lower, problem.upper - saddle.place
    return _invert_at(problem, saddle._replace(below=below, above=above), 0.0, depth)


def tail_odds(problem: Problem, depth: float) -> Estimate:
    """P(A <= v) / P(A > v), from the transform E exp(-g A).

    The smaller tail is the one computed. F(g) / g gives P(A <= v) on a contour right of its pole at 0,
    and -P(A > v) on one between the pole and the first singularity.
    """
    right = find_saddle(problem, 0.0, problem.upper)
    if not problem.lower < 0:  # a heavy tail leaves no room on the left
        return odds_of(_invert_at(problem, right, 1.0, depth))
    # The guess tends to 1.08 as the probability tends to 1. For a skewed law it can be far too low.
    if tail_guess(right) < 0.75:
        found = _invert_at(problem, right, 1.0, depth)
        if not log_size(found) > -0.08:
            return odds_of(found)
    left = find_saddle(problem, problem.lower, 0.0)
    # The steep contour is so much shorter that it pays for a few digits lost in 1 - p.
    if _is_broad(problem, right) and tail_guess(left) > (1e-4 if is_ball(problem.level) else 0.06):
        found = _invert_at(problem, right, 1.0, depth - rough_log(min(tail_guess(left), 1.0)))
        if log_size(found) < -tail_guess(left) / 3:
            return odds_of(found)
    return reciprocal(odds_of(_invert_at(problem, left, -1.0, depth)))
