"""The law of U_v at delta = x0 = 0, as alternating series in balls."""

import math
from collections.abc import Callable
from typing import Any

from flint import arb, ctx

from ..numerics.engine.balls import ball, balls

_FARTHEST = 1e4  # much further out, Arb only bounds erfc
_LEAST_BITS = 10  # for a term that is all but negligible


def _cancelled(t: float) -> float:
    """The logarithm by which the terms exceed the lower tail or the density."""
    return math.pi**2 / 8 / t / t


def _scaled_time(t: Any, v: Any) -> float:
    """t / sqrt(v), though either may lie below the range of float64."""
    with balls(64):
        return float(ball(t) / ball(v).sqrt())


def is_quicker(t: Any, v: Any, depth: float) -> bool:
    """Whether the series beats an inversion, which costs as much as two or more terms for each unit of depth."""
    t = _scaled_time(t, v)
    return 1e-3 < t < _FARTHEST and math.sqrt(2 * (depth + _cancelled(t))) / (2 * t) < 1.5 * depth


def _bits_for(t: Any, v: Any) -> int:
    """With room for what cancels near 0, and for the slope of the exponent far out."""
    t = _scaled_time(t, v)
    return ctx.prec + math.ceil(_cancelled(t) / math.log(2) + 2 * math.log2(2 + t))


def _alternating(term: Callable[[float, arb], arb], scaled: arb) -> arb:
    """The sum of binomial(-1/2, k) term(a, a scaled) for a = 2 k + 1/2, where a term is about exp(-(a scaled)^2).

    Later terms need fewer bits. The first that needs none is past the largest, and so bounds what is left.
    """
    bits, rate = ctx.prec, float(scaled) ** 2 / math.log(2)
    total, binomial, k = arb(0), arb(1), 0
    while True:
        a = 2 * k + 0.5
        needed, argument = bits - (a * a - 0.25) * rate, a * scaled
        ctx.prec = int(max(needed, 0)) + _LEAST_BITS
        found = term(a, argument)
        ctx.prec = bits
        if needed < 0:
            return total + arb(0, 1) * found
        total, binomial, k = total + binomial * found, binomial * -(2 * k + 1) / (2 * k + 2), k + 1


def null_odds(t: Any, v: Any) -> arb:
    """P(U <= t) / P(U > t). Equation (70)."""
    with balls(_bits_for(t, v)):
        upper = arb(2).sqrt() * _alternating(lambda _, x: x.erfc(), ball(t) / (2 * ball(v)).sqrt())
        return (1 - upper) / upper


def null_density(t: Any, v: Any) -> arb:
    """Equation (71)."""
    with balls(_bits_for(t, v)):
        total = _alternating(lambda a, x: a * (-x * x).exp(), ball(t) / (2 * ball(v)).sqrt())
        return 2 * total / (arb.pi() * ball(v)).sqrt()
