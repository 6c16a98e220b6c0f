"""Numbers that float64 would round.

Inside the library a caller's number is a plain float if one equals it, and otherwise an `ExactNumber`. That is no
float, and has no arithmetic, so each use must choose: `ratio(x)` for the exact value, or `float(x)` for the nearest.
"""

import math
import operator
import sys
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self

import numpy as np

from .hints import Array

TINY = 1e-290
"""Below it, float64 or the low part of a double-double may lose digits to underflow."""


def _comparison(holds: Callable[[Any, Any], bool]) -> Callable[["ExactNumber", Any], Any]:
    def compare(self: "ExactNumber", other: Any) -> Any:
        if isinstance(other, ExactNumber | Precise):
            return holds(self.ratio, other.ratio)
        return holds(self.ratio, other) if isinstance(other, int | float | Fraction) else NotImplemented

    return compare


class ExactNumber:
    """A rational number that no float equals. Its sign, its truth and its comparisons are exact."""

    __slots__ = ("_nearest", "ratio")

    def __init__(self, ratio: Fraction) -> None:
        self.ratio, self._nearest = ratio, float(ratio)

    __eq__, __lt__, __le__ = _comparison(operator.eq), _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __hash__(self) -> int:
        return hash(self.ratio)

    def __float__(self) -> float:
        return self._nearest

    def __floor__(self) -> int:
        return math.floor(self.ratio)

    def __ceil__(self) -> int:
        return math.ceil(self.ratio)

    def __neg__(self) -> "ExactNumber":
        return ExactNumber(-self.ratio)

    def __abs__(self) -> "ExactNumber":
        return ExactNumber(abs(self.ratio))

    def __repr__(self) -> str:
        return literal(self)

    def __reduce__(self) -> tuple[type, tuple[int, int]]:
        """It is stored only as a constructor's argument, where a Fraction means the same to every release."""
        return Fraction, self.ratio.as_integer_ratio()


class Precise(float):
    """How a law shows an `ExactNumber` to its user: as the nearest float, which is exact again if it is passed back.

    The laws never compute with one. Pickles of release 1.2.0 name this class.
    """

    ratio: Fraction

    def __new__(cls, ratio: Fraction) -> Self:
        self = super().__new__(cls, ratio)
        self.ratio = ratio
        return self

    def __reduce__(self) -> tuple[type, tuple[Fraction]]:
        return Precise, (self.ratio,)

    def __neg__(self) -> "Precise":
        return Precise(-self.ratio)


def as_attribute(value: Any) -> Any:
    """A parameter, or an array of them, with a `Precise` for each `ExactNumber`."""
    if type(value) is np.ndarray and value.dtype == object:
        shown = elementwise(as_attribute, value)
        shown.flags.writeable = False
        return shown
    return Precise(value.ratio) if type(value) is ExactNumber else value


def ratio(x: Any) -> Fraction:
    """The rational number that a finite one stands for."""
    return x.ratio if isinstance(x, ExactNumber | Precise) else Fraction(x)


def keep(value: Fraction) -> Any:
    """A plain float if one equals `value`, and otherwise an `ExactNumber`."""
    kept = ExactNumber(value)
    return float(kept) if Fraction(float(kept)) == value else kept


def rounded(x: Any) -> Any:
    """A number, or an array of them, in float64. It is for work that only steers, or that needs no more digits."""
    return np.asarray(x, dtype=float)[()]


def underflows(x: Any) -> bool:
    """Whether rounding this number could lose more than its last digit, or all of them."""
    return isinstance(x, ExactNumber | Precise | Fraction) and abs(float(x)) < TINY and ratio(x) != float(x)


def neighbour(x: Any, is_outer: bool) -> Any:
    """For a number that underflows, a float beside it on the side of 0, or on the other.

    Neither is subnormal, since arithmetic could round two such floats to one.
    """
    if not underflows(x):
        return x
    nearest = float(x)
    if abs(nearest) < sys.float_info.min:
        return math.copysign(TINY, nearest) if is_outer else 0.0
    if (abs(nearest) > abs(ratio(x))) == is_outer:
        return nearest
    return math.nextafter(nearest, math.copysign(math.inf, nearest) if is_outer else 0.0)


def _text(value: Fraction) -> str:
    """The shortest of three spellings. Whole numbers go by way of Decimal, since `str` refuses a very long one."""
    if Fraction(short := repr(float(value))) == value:
        return short
    quotient = f"{Decimal(value.numerator):f}/{Decimal(value.denominator):f}".removesuffix("/1")
    places = value.denominator.bit_length()
    scaled, rest = divmod(value.numerator * 10**places, value.denominator)
    if rest:
        return quotient
    written = f"{Decimal(scaled):f}"
    figures = written.rstrip("0")
    return min(quotient, f"{figures}e{len(written) - len(figures) - places}", key=len)


def literal(value: Any) -> str:
    """Source text that gives `value` back exactly when it is passed as a parameter."""
    if isinstance(value, np.ndarray):
        return literal(value.tolist())
    if isinstance(value, list):
        return "[" + ", ".join(map(literal, value)) + "]"
    return repr(_text(value.ratio) if isinstance(value, ExactNumber) else value)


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
    """A column on which sums and products are exact, if it was read for `dps`."""
    if column.dtype != object:
        return column
    return np.array([ratio(x) if math.isfinite(x) else x for x in column], dtype=object)
