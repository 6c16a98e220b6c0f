# compiled
"""Integrals of functions with steps and kinks at unknown places, by halving the panels of Lobatto's rule.

The rule has nodes at both ends, so that no step can hide between two panels. Its error is judged by the last
coefficients of the function in Legendre's polynomials: two of them, since one may be small by chance.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from .engine.scalar import NAN, Real, expm1, finite, interrupted, log1p, size, sqrt, truncated

_BESIDE = 1e-3  # of a panel
_NARROWEST = 1e-12
_SHARE_OF_HALF = 0.75  # of a panel's allowance. Most halves use far less, and a kink's must not dwindle too fast
_SHARE_OF_NODES = 0.5  # of a panel's allowance, for the errors of the function itself


class PanelNode(NamedTuple):
    """On (0, 1): a node, its weight, and its weights in the last two coefficients and in two that are four lower."""

    place: Real
    weight: Real
    last: Real
    next_to_last: Real
    earlier: Real
    next_to_earlier: Real


class Rough(NamedTuple):
    """With the `work` that it took."""

    value: Real
    error: Real
    work: int = 0


Piecewise: TypeAlias = Callable[[Real, Real], Rough]
"""f(x, allowed), which aims at that absolute error."""


class Stretch(NamedTuple):
    """An interval. Nodes crowd towards an end at which the function is singular, and it is not asked there.

    Their distance from such an end goes as the `power` of their number. With `is_root` the function goes as one
    over the root of that distance, which the power 2 makes smooth, and so it is asked just beside the end.
    """

    low: Real
    high: Real
    crowds_low: bool = False
    crowds_high: bool = False
    power: int = 2
    is_root: bool = False


class Rule(NamedTuple):
    """`least_gain` bounds what the rule's higher degree is trusted to gain on the last coefficients.

    After `most_work` no panel is halved, and an integral gives what it has, with that error.
    """

    nodes: Sequence[PanelNode]
    least_gain: float
    most_work: int


def added(a: Rough, b: Rough) -> Rough:
    return Rough(a.value + b.value, a.error + b.error, a.work + b.work)


def sinh_and_cosh(w: Real) -> tuple[Real, Real]:
    """For a variable that spreads its nodes out from 0."""
    rise = expm1(w)
    return (rise + rise / (1 + rise)) / 2, (1 + rise + 1 / (1 + rise)) / 2


def asinh(x: Real) -> Real:
    found = log1p(abs(x) + x * x / (1 + sqrt(1 + x * x)))
    return found if x > 0 else -found


def _mapped(s: Real, stretch: Stretch) -> tuple[Real, Real]:
    """The share of the stretch that lies below the point s of (0, 1), and its slope."""
    k = stretch.power
    if stretch.crowds_low and stretch.crowds_high:
        whole = s**k + (1 - s) ** k
        return s**k / whole, k * (s * (1 - s)) ** (k - 1) / (whole * whole)
    if stretch.crowds_low:
        return s**k, k * s ** (k - 1)
    return (1 - (1 - s) ** k, k * (1 - s) ** (k - 1)) if stretch.crowds_high else (s, 1 + 0 * s)


def _panel(f: Piecewise, stretch: Stretch, first: Real, width: Real, rule: Rule, allowed: Real, left: int) -> Rough:
    """The integral over a part of (0, 1), for which so much work is `left`."""
    length, zero, work = stretch.high - stretch.low, 0 * width, 0
    total, noise, last, next_to_last, earlier, next_to_earlier = zero, zero, zero, zero, zero, zero
    for node in rule.nodes:
        share, slope = _mapped(first + width * node.place, stretch)
        if slope == 0 and stretch.is_root:
            share, slope = _mapped(first + width * abs(node.place - _BESIDE), stretch)
        if slope == 0:
            continue
        unit = slope * length * width
        found = f(stretch.low + length * share, _SHARE_OF_NODES * allowed / (unit * node.weight * len(rule.nodes)))
        if not finite(found.value + found.error) or interrupted():
            return Rough(zero, NAN + zero, work + found.work)
        term, work = found.value * unit, work + found.work
        total, noise = total + term * node.weight, noise + found.error * unit * node.weight
        last, next_to_last = last + term * node.last, next_to_last + term * node.next_to_last
        earlier, next_to_earlier = earlier + term * node.earlier, next_to_earlier + term * node.next_to_earlier
    tail = sqrt(last * last + next_to_last * next_to_last)
    fall = tail / (sqrt(earlier * earlier + next_to_earlier * next_to_earlier) + 1e-300)
    error = tail * min(max(fall * sqrt(fall), rule.least_gain), 1.0)
    if error <= max(allowed, 2 * noise) or left < work or width < _NARROWEST:
        return Rough(total, size(error + noise), work)
    found = Rough(zero, zero, work)
    for half in range(2):
        start, share = first + half * width / 2, _SHARE_OF_HALF * allowed
        found = added(found, _panel(f, stretch, start, width / 2, rule, share, left - found.work))
        if not finite(found.error):
            break
    return found


def by_panels(f: Piecewise, stretch: Stretch, longest: float, rule: Rule, allowed: Real) -> Rough:
    """The integral over a stretch, from panels no longer than `longest`. It aims at the absolute error `allowed`."""
    zero, length = 0 * stretch.low, stretch.high - stretch.low
    total, count = Rough(zero, zero), truncated(length / longest) + 1 if length > 0 else 0
    for k in range(count):
        low, high = stretch.low + length * k / count, stretch.low + length * (k + 1) / count
        part = stretch._replace(
            low=low,
            high=high,
            crowds_low=stretch.crowds_low and k == 0,
            crowds_high=stretch.crowds_high and k == count - 1,
        )
        total = added(total, _panel(f, part, zero, 1 + zero, rule, allowed / count, rule.most_work - total.work))
        if not finite(total.error):
            break
    return total
