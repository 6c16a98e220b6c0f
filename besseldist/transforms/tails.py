# compiled
"""The odds of a law whose two tails are each an integral of their own."""

from collections.abc import Callable
from typing import TypeAlias

from ..numerics.engine.scalar import Real
from ..numerics.estimate import Estimate, log_bound, odds_of, reciprocal
from .normal import Part, opposite

_NEARLY_ALL = -0.1  # the logarithm of a tail so large that the other must be computed

Tails: TypeAlias = Callable[[Real, Part, float], Estimate]


def odds_from_tails(tails: Tails, x: Real, typical: Real, depth: float) -> Estimate:
    """P(X <= x) / P(X > x), from a tail that is not near 1."""
    part = Part.ABOVE if x > typical else Part.BELOW
    tail = tails(x, part, depth)
    if log_bound(tail) > _NEARLY_ALL:
        part = opposite(part)
        tail = tails(x, part, depth)
    return reciprocal(odds_of(tail)) if part == Part.ABOVE else odds_of(tail)
