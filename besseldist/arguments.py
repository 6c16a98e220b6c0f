"""Reading the caller's arguments, and checking them against their ranges."""

import math
import numbers
import operator
import sys
from collections.abc import Collection
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np

from .exact import Precise, exactly, keep
from .hints import Array, Numbers

MAX_DPS = 2000
_MAX_DECIMAL_EXPONENT = 100_000


def number(name: str, value: Any) -> float:
    """Any kind of real scalar, without rounding it."""
    if type(value) is float or isinstance(value, Precise):
        return value
    if isinstance(value, np.longdouble) and np.isfinite(value):
        value = Fraction(*value.as_integer_ratio())
    if type(value) is int and abs(value) <= 2**53:
        return float(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, float | np.floating):
        return float(value)
    try:
        found = _rational(name, value)
        return found if isinstance(found, float) else keep(found)
    except OverflowError:
        raise ValueError(f"{name} must lie within the range of float64") from None


def fraction_of(x: Any) -> Fraction:
    """A finite `mpmath.mpf`, exactly."""
    negative, mantissa, exponent, _ = x._mpf_
    return (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)


def _rational(name: str, value: Any) -> Fraction | float:
    if isinstance(value, str):
        try:
            value = Fraction(value) if "/" in value else Decimal(value)
        except (InvalidOperation, ValueError, ZeroDivisionError):
            raise ValueError(f"{name} must be a real number, not {value!r}") from None
    if isinstance(value, Decimal):
        if not value.is_finite():
            return float(value)
        if abs(value.adjusted()) > _MAX_DECIMAL_EXPONENT:
            raise OverflowError
        return Fraction(value)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        _, mantissa, exponent, _ = value._mpf_
        if not mantissa:
            return float(value)
        if abs(exponent) > 4 * _MAX_DECIMAL_EXPONENT:
            raise OverflowError
        return fraction_of(value)
    raise TypeError(f"{name} must be a real number, not {type(value).__name__}")


def parameter(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> float:
    """A finite scalar within the given bounds."""
    x = number(name, value)
    is_plain = type(x) is float and below is None and at_most is None  # most calls, and those that must be quick
    if is_plain and math.isfinite(x) and (above is None or x > above) and (at_least is None or x >= at_least):
        return x
    bounds = [
        (operator.gt, ">", above),
        (operator.ge, ">=", at_least),
        (operator.lt, "<", below),
        (operator.le, "<=", at_most),
    ]
    if math.isfinite(x) and all(bound is None or holds(exactly(x), bound) for holds, _, bound in bounds):
        return x
    allowed = " and ".join(f"{sign} {bound:g}" for _, sign, bound in bounds if bound is not None)
    raise ValueError(f"{name} must be a finite number {allowed}".rstrip() + f", not {float(x)!r}")


def parameters(name: str, value: Numbers, **bounds: float) -> Any:
    """`parameter`, or a read-only array of them: float64 if that holds them all, and otherwise exact."""
    if (type(value) is float or type(value) is int) and not bounds and abs(value) <= 2**53:  # most calls
        return float(value)
    if type(value) is float or type(value) is int or np.isscalar(value) or not hasattr(value, "__len__"):
        return parameter(name, value, **bounds)
    column = exact_array(name, value)
    if column.ndim == 0:
        return parameter(name, column.item(), **bounds)
    for extreme in (column.min(), column.max()) if column.dtype != object and column.size else column.flat:
        parameter(name, extreme, **bounds)
    column.flags.writeable = False
    return column


def _is_masked(values: Any) -> bool:
    """By type, since a DataFrame has an attribute for each of its columns. NumPy loads `ma` only on demand."""
    return "numpy.ma" in sys.modules and isinstance(values, np.ma.MaskedArray)


def _is_missing(value: Any) -> bool:
    return "pandas" in sys.modules and value is sys.modules["pandas"].NA


def exact_array(name: str, values: Any) -> Array:
    """A new array of these numbers: float64 if that holds them all, and otherwise exact."""
    try:
        given = np.array(values)
    except ValueError:
        raise ValueError(f"{name} must be a number or an array of numbers, with rows of equal length") from None
    if _is_masked(values) and values.mask.any():
        raise ValueError(f"{name} must have no masked values")
    # NumPy takes a `Precise` for the float that it is a kind of.
    plain = given.dtype.kind == "f" and (
        hasattr(values, "dtype") or Precise not in map(type, np.array(values, dtype=object).flat)
    )
    if plain or (given.dtype.kind in "iu" and (not given.size or np.abs(given).max() < 2**53)):
        return given.astype(float, copy=False)
    exact = points(name, values, dps=1)
    return exact.astype(float) if all(type(x) is float for x in exact.flat) else exact


def shared_shape(**arguments: Any) -> tuple[int, ...]:
    """The shape to which some checked parameters broadcast."""
    shapes = {name: value.shape for name, value in arguments.items() if type(value) is np.ndarray}
    try:
        return np.broadcast_shapes(*shapes.values()) if shapes else ()
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(f"the shapes do not broadcast together: {listed}") from None


def whole(name: str, value: Any, at_least: int, at_most: int) -> int:
    """An integer within the given bounds."""
    problem = f"{name} must be a whole number from {at_least:,} to {at_most:,}, not {value!r}"
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(problem)
    if not (at_least <= value <= at_most and float(value).is_integer()):  # type: ignore[operator]
        raise ValueError(problem)
    return int(float(value))


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """One of a few words."""
    if not (isinstance(value, str) and value in options):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def digits(dps: int | None, limit: int = MAX_DPS) -> int | None:
    """The `dps` keyword."""
    return None if dps is None else whole("dps", dps, 1, limit)


def points(name: str, values: Any, dps: int | None) -> Array:
    """Evaluation points: float64 without `dps`, and with it an object array that keeps each exactly."""
    if type(values) is float and dps is None:
        return np.array(values)
    if _is_masked(values):  # a masked point is a missing one
        values = values.astype(float if values.dtype != object else object).filled(np.nan)
    if dps is None or digits(dps) is None:
        array = np.asarray(values)
        if array.dtype.kind in "fiub":
            return array.astype(float, copy=False)
    given = np.asarray(values, dtype=object)
    kept = np.empty(given.shape, dtype=object)
    for index, value in np.ndenumerate(given):
        kept[index] = math.nan if _is_missing(value) else number(name, value)
    return kept.astype(float) if dps is None else kept


def broadcast(dps: int | None, **arguments: Any) -> tuple[tuple[int, ...], list[Array]]:
    """The common shape of some arrays of points, and each of them flattened to it."""
    arrays = [points(name, value, dps) for name, value in arguments.items()]
    shape = shared_shape(**dict(zip(arguments, arrays, strict=True)))
    return shape, [np.broadcast_to(array, shape).ravel() for array in arrays]


def require(holds: Array, condition: str, **columns: Array) -> None:
    """Raise an error that names the condition, and the first values that break it."""
    if not np.all(holds):
        row = np.argmin(holds)
        values = ", ".join(f"{name} = {float(column[row])!r}" for name, column in columns.items())
        raise ValueError(f"the arguments must satisfy {condition}, but {values}")


def require_finite(**columns: Array) -> None:
    for name, column in columns.items():
        require(np.isfinite(column.astype(float)), f"{name} is finite", **{name: column})
