# compiled
"""The real point at which exp(g v) F(g) is least, through which a contour passes."""

from typing import NamedTuple

from .engine.scalar import (
    INF,
    NAN,
    along,
    interrupted,
    is_ball,
    re,
    rough,
    rough_exp,
    rough_log,
    size,
    sqrt,
    truncated,
)
from .problem import Kind, Problem, just_above
from .search import FIRST_STRIDE, descend, descent_from, shrink

TWO_PI = 6.283185307179586
LOG_RANGE = 705.0
_LOG_NEAREST = -33.15  # how near an end float64 can place a saddle, as a share of that end
_RUNGS = 16
_RUNG_RATIO = 2.0137527074704766  # exp(FIRST_STRIDE)


class Saddle(NamedTuple):
    place: float
    width: float
    height: float
    below: float  # the distances to the nearest singularities
    above: float


class _Axis(NamedTuple):
    """The real points from `anchor`, in this direction, over the length 1 / `inverse_length`."""

    problem: Problem
    anchor: float
    direction: float
    inverse_length: float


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


def find_saddle(problem: Problem, lower: float, upper: float) -> Saddle:
    """The minimum of the barred height. It is first sought up a ladder, whose rungs can be computed together."""
    anchor, direction = (lower, 1.0) if size(lower) <= size(upper) else (upper, -1.0)  # the end that loses fewer digits
    inverse_length, level = 1 / (upper - lower), size(rough(problem.level))
    axis, log_length = (
        _Axis(problem, anchor, direction, inverse_length),
        INF if inverse_length == 0 else -rough_log(inverse_length),
    )
    lowest = max(-INF if anchor == 0 else _LOG_NEAREST + rough_log(size(anchor)), -LOG_RANGE)
    highest = min(log_length - _LOG_NEAREST, LOG_RANGE)
    smooth = problem.kind not in (Kind.MIXED, Kind.ABRUPT) and not is_ball(problem.level)  # balls mend poor saddles
    # With no far end, the barrier keeps the saddle at least 1 / level from the anchor.
    start = min(0.0 if level == 0 else -rough_log(level), log_length - FIRST_STRIDE) - FIRST_STRIDE
    state = descent_from(start, lowest, highest)
    rung, rungs = state.trial, min(truncated((highest - state.trial) / FIRST_STRIDE), 0 if problem.is_dear else _RUNGS)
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
    width = state.width * distance * beyond if size(state.trial) < LOG_RANGE - 1 else NAN
    return Saddle(place, width, height, distance if direction > 0 else further, further if direction > 0 else distance)


def tail_guess(saddle: Saddle) -> float:
    """Laplace's approximation to a tail probability."""
    return rough_exp(saddle.height) * saddle.width / size(saddle.place) / sqrt(TWO_PI)
