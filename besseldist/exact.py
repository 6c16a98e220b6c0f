"""Numbers that float64 would round, kept exact beside it."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Self

import numpy as np

from .hints import Array


class Precise(float):
    """The float nearest to a rational number, which it remembers as `ratio` for use with `dps`."""

    ratio: Fraction

    def __new__(cls, ratio: Fraction) -> Self:
        self = super().__new__(cls, ratio)
        self.ratio = ratio
        return self

    def __reduce__(self) -> tuple[type, tuple[Fraction]]:
        return Precise, (self.ratio,)

    def __neg__(self) -> "Precise":
        return Precise(-self.ratio)


def ratio(x: float) -> Fraction:
    """The rational number that a finite float, or a `Precise` one, stands for."""
    return x.ratio if isinstance(x, Precise) else Fraction(x)


def exactly(x: float) -> Fraction | float:
    """`x` in a form that compares exactly, infinities and NaN included."""
    return x.ratio if isinstance(x, Precise) else x


def keep(value: Fraction) -> float:
    """A plain float if one equals `value`, and otherwise a `Precise` one."""
    kept = Precise(value)
    return float(value) if Fraction(float(value)) == value else kept


def literal(value: Any) -> str:
    """Source text that gives `value` back exactly when it is passed as a parameter."""
    if isinstance(value, np.ndarray):
        return literal(value.tolist())
    if isinstance(value, list):
        return "[" + ", ".join(map(literal, value)) + "]"
    if not isinstance(value, Precise):
        return repr(value)
    short = float.__repr__(value)
    return repr(short if Fraction(short) == value.ratio else str(value.ratio))


def elementwise(f: Callable[..., Any], *arguments: Any) -> Any:
    """f of exact numbers, or of each element of arrays of them, as an object array."""
    if np.ndarray not in map(type, arguments):
        return f(*arguments)
    together = np.broadcast(*(np.asarray(argument, dtype=object) for argument in arguments))
    result = np.empty(together.shape, dtype=object)
    for k, row in enumerate(together):
        result.flat[k] = f(*row)
    return result[()]


def exact_column(column: Array) -> Array:
    """A column on which sums, products and comparisons are exact, if it was read for `dps`."""
    if column.dtype != object:
        return column
    return np.array([ratio(x) if isinstance(x, float) and math.isfinite(x) else x for x in column], dtype=object)
