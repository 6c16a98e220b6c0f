# compiled
"""The quantile of a law, from its odds."""

from typing import NamedTuple

from .engine.scalar import (
    EPS,
    INF,
    NAN,
    Real,
    exp,
    finite,
    floor,
    interrupted,
    is_ball,
    like,
    log,
    middle,
    noise,
    radius,
    rough,
    rough_exp,
    rough_log,
    size,
    sqrt,
)
from .estimate import Estimate, Quantity, certain, failed, failure, plain

_MAX_STEPS = 250
_LEAST_FLOAT = 1e-323
_GREATEST_FLOAT = 1.797693134e308
_ROUGH_DEPTH = 11.0  # while the root is still far off


class Line(NamedTuple):
    """The ends of a law's support, and a rough centre and spread."""

    low: Real
    high: Real
    centre: Real
    spread: Real


def odds_on(odds: Quantity, x: Real, line: Line, depth: float) -> Estimate:
    """The odds anywhere on the line."""
    if x >= line.high or rough(x) == INF:
        return certain(INF, x)
    return certain(-INF, x) if x <= line.low or rough(x) == -INF else odds(x, depth)


def _from_line(line: Line, s: Real) -> tuple[Real, Real]:
    """The point of the support to which s maps, rising with s and in the bulk at s = 0; and dx/ds."""
    if finite(line.low) or finite(line.high):
        end, sign = (line.low, 1) if finite(line.low) else (line.high, -1)
        root = exp(sign * s / 2)  # the whole power may leave the range of float64, where x does not
        distance = (line.centre - end) * root * root
        return end + distance, sign * distance
    root = exp(s / 2)
    up, down = line.spread / 2 * root * root, line.spread / 2 / root / root
    return line.centre + (up - down), up + down


def _asinh(x: float) -> float:
    stretched = rough_log(size(x) + sqrt(1 + x * x)) if size(x) < 1e100 else rough_log(size(x)) + 0.7
    return stretched if x > 0 else -stretched


def _miss(logit: Real, target: Real) -> float:
    """asinh(logit) - asinh(target), which is close to linear in s for most laws."""
    gap, halfway = rough(logit - target), rough(logit + target) / 2
    if size(gap) < 1e-3 * (1 + size(rough(target))):
        return gap / sqrt(1 + halfway * halfway)
    return _asinh(rough(logit)) - _asinh(rough(target))


def _spacing(line: Line) -> float:
    """How far s moves across the bulk."""
    end = line.low if finite(line.low) else line.high
    return min(rough(line.spread / size(line.centre - end)), 1.0) if finite(end) else 1.0


def _first_place(line: Line, target: Real) -> Real:
    return like(0.5 * _spacing(line) * _asinh(rough(target)), target)


def first_guess(line: Line, target: Real) -> Real:
    """At the x where the logarithm of the odds is `target`."""
    x, _ = _from_line(line, _first_place(line, target))
    return x


def quantile(odds: Quantity, target: Real, line: Line, depth: float) -> Estimate:
    """The x at which the logarithm of the odds is `target`, to the precision of float64: a guarded secant method."""
    if line.low == line.high:
        return plain(line.low, like(0.0, target))
    spacing, low, high, x_low, x_high = _spacing(line), like(-INF, target), like(INF, target), line.low, line.high
    s = _first_place(line, target)
    last, last_miss, slope, failures = like(NAN, target), NAN, 1.6 / spacing, 0
    near, aim = depth <= _ROUGH_DEPTH, rough_exp(-min(depth, 36.0))
    for _ in range(_MAX_STEPS):
        x, rate = _from_line(line, s)
        x = middle(x)
        found = odds_on(odds, x, line, depth if near else min(depth, _ROUGH_DEPTH))
        if failed(found) or not found.value > 0:
            failures += 1
            if failures > 12 or interrupted():
                break
            s, near = middle((s + last) / 2 if finite(last) else s / 2), True
            continue
        logit = like(found.scale, x) + log(found.value)
        miss = _miss(logit, target) if finite(found.scale) else found.scale
        doubt = rough((found.error + radius(found.value)) / size(found.value)) + EPS * noise(logit) / 2
        doubt = doubt / sqrt(1 + rough(logit) * rough(logit)) if finite(found.scale) else 0.0
        if not near and size(miss) < max(30 * doubt, 1e-3):
            near = True
            continue
        if size(miss) > doubt:
            if miss < 0:
                low, x_low = s, x
            else:
                high, x_high = s, x
        moved = rough(s - last)
        if finite(miss + last_miss) and size(miss - last_miss) > 30 * doubt and (miss - last_miss) / moved > 0:
            slope = (miss - last_miss) / moved
        step = -miss / slope
        # The steps shrink faster than geometrically, so the last ratio bounds what is left.
        left = size(step) * min(size(step / moved), 1.0) if finite(moved) else INF
        is_settled = size(miss) < max(1e-6, 30 * aim) and left <= 0.1 * spacing * aim
        if near and finite(moved) and (size(miss) <= doubt or is_settled):
            rounding = EPS * noise(x) if finite(line.low) or finite(line.high) else 0.0
            return plain(x + rate * like(step, x), size(rate * like(left + doubt / slope, x)) + rounding)
        if rough(x_high - x_low) <= max(4e-16 * rough(size(x)), _LEAST_FLOAT) < INF:
            return plain(x_low if x_low == line.low else x_high, size(x_high - x_low))
        if rough(x_low) > _GREATEST_FLOAT or rough(x_high) < -_GREATEST_FLOAT:
            return Estimate(INF, like(1.0 if x_low > 0 else -1.0, x), like(0.0, x))
        stride = max(3 * size(rough(s)), 3 * spacing)
        trial = s + like(min(max(step, -stride), stride), s)
        if not low < trial < high or (finite(high - low) and not size(miss) < 0.7 * size(last_miss)):
            trial = (low + high) / 2 if finite(high - low) else s + like(stride if miss < 0 else -stride, s)
        elif not finite(high - low) and size(miss) > 0.5 * size(last_miss):  # flatter than it seemed
            trial = s + like(min(max(2 * step, -stride), stride), s)
        near = near or size(miss) < 0.03
        last, last_miss, s = s, miss, middle(trial)
    return failure(target)


def lattice_quantile(odds: Quantity, target: Real, line: Line, depth: float) -> Estimate:
    """The least whole n at which the logarithm of the odds reaches `target`, by bisection.

    Its error is 0, or 1 if a comparison was too close for this precision.
    """
    below, n, above = line.low - 1, floor(line.centre), like(INF, target)
    stride, doubtful = floor(line.spread) + 1, False
    if line.low == line.high:
        return plain(line.low, like(0.0, target))
    while above - below > 1 or not finite(above):
        if n <= below or (rough(n) > 2.0e15 and not is_ball(n)):
            n = below + 1
        found = odds(n, depth)
        if failed(found) or not found.value > 0 or rough(n) > 2.0e15:
            return failure(target)
        gap = like(found.scale, n) + log(found.value) - target
        doubtful = doubtful or not size(gap) * size(found.value) > found.error
        if gap >= 0:
            above = n
        else:
            below = n
        n = floor((below + above) / 2) if finite(above) else n + stride
        if finite(above) and above - stride > n:
            n = above - stride
        stride = 2 * stride
    return plain(above, like(1.0 if doubtful else 0.0, target))
