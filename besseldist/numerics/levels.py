# compiled
"""A quantile of a positive law whose transform does not depend on the level.

One set of nodes then gives a tail and its derivatives in the level, and so serves all the levels nearby. The search is
for log(-log tail) against log v, which is near linear in both tails. It is quick, and gives up soon: `roots` is sure.
"""

from typing import NamedTuple

from .contour import estimate_of, refined
from .engine.scalar import EPS, Real, exp, finite, like, log, log1p, noise, rough, rough_exp, size, sqrt
from .estimate import Estimate, failed, failure, plain
from .inversion import safe_contour
from .problem import Problem
from .saddle import find_saddle

_ROUGH_DEPTH = 10.0  # while the root is still far off
_MAX_STEPS = 8
_TRUSTED = 2.0  # of a step, in units of the scale on which the series varies: beyond it, Newton's step is taken
_NEAR = 0.5  # a step so short leaves little enough for the next one to be the last
_KEPT = 0.3  # of its width: a saddle that has moved less than this serves again
_HIGHEST = 1e4  # of |log tail|, where the derivatives of its logarithm have cancelled


class Series(NamedTuple):
    """Taylor's coefficients in log v."""

    value: Real
    first: Real
    second: Real
    third: Real


def _log_of(a: Series) -> Series:
    """That of log |a|."""
    first, second, third = a.first / a.value, a.second / a.value, a.third / a.value
    return Series(log(abs(a.value)), first, second - first * first / 2, third - first * second + first**3 / 3)


def level_of(problem: Problem, logit: Real, depth: float) -> Estimate:
    """The level at which the logarithm of the odds is `logit`. The problem's own level is a guess."""
    is_lower, is_near = logit < 0, False
    goal = log(abs(logit) + log1p(exp(-abs(logit))))
    lower, upper = 0.0 if is_lower else problem.lower, problem.upper if is_lower else 0.0
    saddle = find_saddle(problem, lower, upper)
    for _ in range(_MAX_STEPS):
        if not (finite(saddle.width) and size(saddle.height) < _HIGHEST):
            break
        aim = depth if is_near else min(depth, _ROUGH_DEPTH)
        contour = safe_contour(saddle, aim)._replace(with_slopes=True)
        summed = refined(problem, saddle, contour, 1.0 if is_lower else -1.0, aim, 3)
        tail, d = estimate_of(summed), summed.slopes
        if failed(tail) or not tail.error < tail.value / 100:
            break
        logs = _log_of(Series(tail.value, d.first, (d.first + d.second) / 2, (d.first + 3 * d.second + d.third) / 6))
        logs = logs._replace(value=logs.value + tail.scale)
        curve = _log_of(logs)
        newton, a, b = (goal - curve.value) / curve.first, curve.second / curve.first, curve.third / curve.first
        reach = rough(size(newton) * (1 + size(curve.first) + size(a) + sqrt(size(b))))
        if not (logs.value < 0 and finite(reach)):
            break
        step = newton * (1 - newton * (a - newton * (2 * a * a - b))) if reach < _TRUSTED else newton
        step = min(max(step, like(-2.0, step)), like(2.0, step))
        level, left = problem.level * exp(step), size(newton) * reach**3
        if is_near and left < 3 * rough_exp(-depth):
            doubt = tail.error / tail.value + 2 * EPS * (1 + noise(logs.value) * (1 + noise(goal)))
            return plain(level, level * (left + 2 * EPS + doubt / size(logs.first)))
        rise, is_near = rough(level - problem.level), reach < _NEAR
        problem = problem._replace(level=level)
        if size(rise) * saddle.width < _KEPT:
            saddle = saddle._replace(height=saddle.height + saddle.place * rise)
        else:
            saddle = find_saddle(problem, lower, upper)
    return failure(logit)
