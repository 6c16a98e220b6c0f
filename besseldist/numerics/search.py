# compiled
"""Searches along a line, for a lowest point and for a change of sign.

The caller evaluates its own function at `trial` and hands the value back, until `done`.
"""

from typing import NamedTuple

from .engine.scalar import INF, NAN, Real, finite, size, sqrt

FIRST_STRIDE = 0.7
_MAX_TRIALS = 150
_RESOLUTION = 1e-11  # of a function's value: smaller differences may be rounding


def shrink(w: Real, inverse_length: Real) -> tuple[Real, Real]:
    """Map w > 0 onto (0, length), for a finite or infinite length.

    Returns x and the share of the interval beyond x, which is exact near the far end. dx/dw is that share squared.
    """
    beyond = 1 / (1 + inverse_length * w)
    return w * beyond, beyond


class Descent(NamedTuple):
    """The best point b so far, and its neighbours a < b < c, which are NaN until they are found.

    Once done, `trial` is the lowest point to within about one `width`, which is f''**-0.5, or NaN on failure,
    and `at_b` is the value there.
    """

    trial: float
    done: bool
    width: float
    trials: int
    a: float
    b: float
    c: float
    at_a: float
    at_b: float
    at_c: float


def descent_from(start: float, lowest: float, highest: float) -> Descent:
    start = min(max(start, lowest), highest)
    return Descent(start, False, NAN, 0, NAN, start, NAN, INF, INF, INF)


def descend(state: Descent, value: float, lowest: float, highest: float, smooth: bool) -> Descent:
    """One step toward the lowest point of a unimodal function. NaN counts as high.

    `smooth` says that f''' is no larger than a few f'', so that a wide parabola already places the vertex.
    """
    a, b, c, at_a, at_b, at_c = state.a, state.b, state.c, state.at_a, state.at_b, state.at_c
    x, trials, lost = state.trial, state.trials + 1, state.trials >= _MAX_TRIALS
    if at_b == INF:
        if not value < INF:  # look further out, on each side in turn
            x = min(max(b + trials * trials * (trials % 2 - 0.5), lowest), highest)
            return Descent(x, trials > 50, NAN, trials, a, b, c, at_a, at_b, at_c)
        b, at_b = x, value
    elif value < at_b:
        if x > b:
            a, at_a = b, at_b
        else:
            c, at_c = b, at_b
        b, at_b = x, value
    elif x > b:
        c, at_c = x, value
    else:
        a, at_a = x, value

    left, right = b - a, c - b
    if right != right and b < highest:
        x = min(b + (2 * left if left == left else FIRST_STRIDE), highest)
        return Descent(x, lost, NAN, trials, a, b, c, at_a, at_b, at_c)
    if left != left and b > lowest:
        x = max(b - (2 * right if right == right else FIRST_STRIDE), lowest)
        return Descent(x, lost, NAN, trials, a, b, c, at_a, at_b, at_c)
    if not finite(left + right):  # the best point is a limit, which stands once a point near it is no better
        x = b - left / 3 if left == left else b + right / 3
        return Descent(
            x if size(x - b) > 0.5 else b, lost or not size(x - b) > 0.5, 1.0, trials, a, b, c, at_a, at_b, at_c
        )

    falling, rising, span = (at_a - at_b) / left, (at_c - at_b) / right, max(left, right)
    curvature = 2 * (falling + rising) / (left + right)
    step, width = (falling * right - rising * left) / (2 * (falling + rising)), 1 / sqrt(curvature)
    level = max(at_a, at_c) - at_b <= max(2.0, _RESOLUTION * size(at_b))
    if span <= 3 * FIRST_STRIDE and finite(curvature) and (level or (smooth and span * span <= 3 * width)):
        step = step if curvature > 0 else 0.0
        return Descent(
            b + step, True, min(width, 10.0), trials, a, b, c, at_a, at_b - curvature * step * step / 2, at_c
        )
    # The vertex, unless it is so near that the bracket would hardly shrink.
    if not size(step) > span / 6:
        step = max(min(width, span / 2.5), span / 6) if width > 0 else span / 2.5
        step = step if right > left else -step
    return Descent(b + step, lost, NAN, trials, a, b, c, at_a, at_b, at_c)


class Bracket(NamedTuple):
    """An interval at whose low end a function is negative, and at whose high end it is positive."""

    trial: float
    done: bool
    low: float
    high: float
    last: float
    at_last: float
    trials: int


def bracket_of(low: float, high: float, start: float) -> Bracket:
    return Bracket(start, False, low, high, NAN, NAN, 0)


def narrow(state: Bracket, value: float, slope: float, tolerance: float) -> Bracket:
    """One step of Newton's method, or of the secant method if `slope` is NaN, to a relative `tolerance`.

    It bisects where that leaves the bracket or is slow. A value of NaN counts as negative.
    """
    x = state.trial
    low, high = (state.low, x) if value >= 0 else (x, state.high)
    if slope == slope:
        step, stride = -value / slope, value / slope
    else:
        step, stride = value * (state.last - x) / (value - state.at_last), state.last - x
    if value == 0 or (size(step) <= 1e3 * tolerance * size(x) and size(stride) <= 1e-8 * size(x)):
        return Bracket(x if value == 0 else x + step, True, low, high, x, value, state.trials)
    trial = x + step
    if not low < trial < high or (state.trials > 8 and state.trials % 2 == 0):
        trial = (low + high) / 2
    done = high - low <= tolerance * size(x) or state.trials >= _MAX_TRIALS
    return Bracket(trial, done, low, high, x, value, state.trials + 1)
