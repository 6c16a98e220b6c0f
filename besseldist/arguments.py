"""Reading the caller's arguments, and checking them against their ranges."""

import math
import numbers
import operator
import re
import sys
from collections.abc import Collection
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np

from .exact import ExactNumber, Precise, keep, underflows
from .hints import Array, Numbers

MAX_DPS = 2000
IRRATIONAL_BITS = 4 * MAX_DPS
"""Of a number that no fraction equals: 2,400 digits, which is well beyond any `dps`."""
MAX_SPARSE_ROWS = 10_000
"""A sparse matrix is made dense."""
_PLAIN, _PLAIN_DTYPES = frozenset({float, int}), "efdbhilqBHILQ"  # which float64 holds, or rounds with no underflow
_MAX_DECIMAL_EXPONENT = 100_000
_QUICK_CONSTANTS = (
    "pi",
    "e",
    "phi",
    "ln2",
    "ln10",
    "degree",
    "euler",
    "catalan",
    "apery",
)  # mpmath's others take minutes


def number(name: str, value: Any) -> Any:
    """Any kind of real scalar, without rounding it: a float if one equals it, and otherwise an `ExactNumber`."""
    if type(value) is float or type(value) is ExactNumber:
        return value
    if type(value) is int and abs(value) <= 2**53:
        return float(value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return number(name, value.item())
    try:
        found = _rational(name, value)
        return found if isinstance(found, float) else keep(found)
    except OverflowError:
        raise ValueError(f"{name} must lie within the range of float64") from None


def rounded_number(name: str, value: Any) -> float:
    """The float nearest to any kind of real scalar."""
    return float(number(name, value(prec=53) if _is_lazy(value) and not _is_epsilon(value) else value))


def fraction_of(x: Any) -> Fraction:
    """A finite `mpmath.mpf`, exactly."""
    negative, mantissa, exponent, _ = x._mpf_
    return (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)


def _is_lazy(value: Any) -> bool:
    """Whether it is one of mpmath's constants, which are rounded to the global precision as they are read."""
    return callable(value) and isinstance(value, getattr(getattr(value, "context", None), "constant", ()))


def _is_epsilon(constant: Any) -> bool:
    """That one is defined by the global precision."""
    return constant is constant.context.eps


def _evaluated(name: str, constant: Any) -> Any:
    if _is_epsilon(constant):
        return +constant
    if re.fullmatch(r"-?\d+/\d+", constant.name):  # from mpmath.fraction
        return constant.name
    if any(constant is getattr(constant.context, known) for known in _QUICK_CONSTANTS):
        return constant(prec=IRRATIONAL_BITS)
    raise ValueError(f"{name} must have definite digits. Evaluate {constant.name} first, as in constant(dps=50)")


def _from_text(name: str, text: str) -> Fraction | Decimal:
    """Whole numbers are read by way of Decimal, since `int` refuses a very long one."""
    try:
        if "/" not in text:
            return Decimal(text)
        if len(text) < 4 * _MAX_DECIMAL_EXPONENT and re.fullmatch(r"\s*[-+]?[\d_]+\s*/\s*[\d_]+\s*", text):
            return Fraction(*(int(Decimal(part)) for part in text.split("/")))
    except (InvalidOperation, ZeroDivisionError):
        pass
    raise ValueError(f"{name} must be a real number, not {text!r:.200}")


def _rational(name: str, value: Any) -> Fraction | float:
    if isinstance(value, Precise):
        return value.ratio
    if isinstance(value, np.longdouble) and np.isfinite(value):
        return Fraction(*value.as_integer_ratio())
    if isinstance(value, float | np.floating):
        return float(value)
    if _is_lazy(value):
        value = _evaluated(name, value)
    if isinstance(value, str):
        value = _from_text(name, value)
    if isinstance(value, Decimal):
        if not value.is_finite():
            return float(value)
        if abs(value.adjusted()) > _MAX_DECIMAL_EXPONENT:
            raise OverflowError
        return Fraction(value)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if hasattr(value, "is_exact") and hasattr(value, "rad") and not value.is_exact():
        raise ValueError(f"{name} must be one number, not the ball {value}. Pass its mid(), if that is what is meant")
    if hasattr(value, "_mpf_"):
        _, mantissa, exponent, _ = value._mpf_
        if not mantissa:
            return float(value)
        if abs(exponent) > 4 * _MAX_DECIMAL_EXPONENT:
            raise OverflowError
        return fraction_of(value)
    if getattr(value, "is_number", False) is True and getattr(value, "is_real", False):  # SymPy's pi, or sqrt(2)
        raise TypeError(f"{name} must have definite digits. Evaluate {value!s:.100} first, as in sympy.N(value, 50)")
    raise TypeError(f"{name} must be a real number, not {type(value).__name__}")


def parameter(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> Any:
    """A finite `number` within the given bounds."""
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
    if math.isfinite(x) and all(bound is None or holds(x, bound) for holds, _, bound in bounds):
        return x
    allowed = " and ".join(f"{sign} {bound:g}" for _, sign, bound in bounds if bound is not None)
    raise ValueError(f"{name} must be a finite number {allowed}".rstrip() + f", not {_quoted(x)}")


def _quoted(x: Any) -> str:
    """For a message. An exact number is given as its nearest float, unless that would pass for 0."""
    return repr(float(x)) if float(x) or not x else f"{x!r:.60}".strip("'")


def rounded_parameter(name: str, value: Any, **bounds: float | None) -> float:
    """A `parameter` of something that works in float64 alone. It must be within its bounds once it is rounded, too."""
    return parameter(name, float(parameter(name, value, **bounds)), **bounds)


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


def is_sparse(values: Any) -> bool:
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(values)


def _is_missing(value: Any) -> bool:
    return "pandas" in sys.modules and value is sys.modules["pandas"].NA


def _is_float64_exactly(given: Array, values: Any) -> bool:
    """Whether NumPy lost nothing in making this array of the values, and float64 holds it."""
    if given.dtype.kind not in "fiu" or given.dtype.itemsize > 8:
        return False
    if given.dtype.kind == "f" and hasattr(values, "dtype"):
        return True
    is_small = not given.size or bool(given.min() > -(2**53) and given.max() < 2**53)
    if given.dtype.kind != "f":
        return is_small
    # Beside a float, NumPy rounds a large integer. It takes a `Precise` for the float that it is a kind of.
    kinds = set(map(type, np.array(values, dtype=object).flat))
    return Precise not in kinds and (is_small or all(issubclass(kind, float | np.floating) for kind in kinds))


def exact_array(name: str, values: Any) -> Array:
    """A new array of these numbers: float64 if that holds them all, and otherwise exact."""
    try:
        given = np.array(values)
    except ValueError:
        raise ValueError(f"{name} must be a number or an array of numbers, with rows of equal length") from None
    if _is_masked(values) and values.mask.any():
        raise ValueError(f"{name} must have no masked values")
    if _is_float64_exactly(given, values):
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
    if not (at_least <= value <= at_most and value == math.floor(value)):  # type: ignore[operator]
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
    if is_sparse(values):
        if math.prod(values.shape) > MAX_SPARSE_ROWS**2:
            raise ValueError(f"{name} is too large to be made dense: its shape is {values.shape}")
        values = values.toarray()
    if _is_masked(values):  # a masked point is a missing one
        values = values.astype(float if values.dtype != object else object).filled(np.nan)
    if dps is None or digits(dps) is None:
        array = np.asarray(values)
        if array.dtype.kind in "fiub":
            return array.astype(float, copy=False)
    given = np.asarray(values, dtype=object)
    kept = np.empty(given.shape, dtype=object)
    read = rounded_number if dps is None else number
    for index, value in np.ndenumerate(given):
        kept[index] = math.nan if _is_missing(value) else read(name, value)
    return kept.astype(float) if dps is None else kept


def underflowing_points(name: str, values: Any, rounded: Array) -> list[tuple[int, Any]]:
    """The flat place and the exact value of each point that lost digits to underflow, when it was `rounded`."""
    if type(values) is list and _PLAIN.issuperset(map(type, values)):
        return []
    if type(values) in _PLAIN or getattr(getattr(values, "dtype", None), "char", "O") in _PLAIN_DTYPES:
        return []
    places = np.flatnonzero(np.abs(rounded) < sys.float_info.min).tolist()
    small = zip(places, np.asarray(values, dtype=object).flat[places] if places else (), strict=True)
    exact = [(place, number(name, value)) for place, value in small if not isinstance(value, bool | np.bool_)]
    return [(place, point) for place, point in exact if underflows(point)]


def broadcast(dps: int | None, **arguments: Any) -> tuple[tuple[int, ...], list[Array]]:
    """The common shape of some arrays of points, and each of them flattened to it."""
    arrays = [points(name, value, dps) for name, value in arguments.items()]
    shape = shared_shape(**dict(zip(arguments, arrays, strict=True)))
    return shape, [np.broadcast_to(array, shape).ravel() for array in arrays]


def require(holds: Array, condition: str, **columns: Array) -> None:
    """Raise an error that names the condition, and the first values that break it."""
    if not np.all(holds):
        row = np.argmin(holds)
        values = ", ".join(f"{name} = {_quoted(column[row])}" for name, column in columns.items())
        raise ValueError(f"the arguments must satisfy {condition}, but {values}")


def require_finite(**columns: Array) -> None:
    for name, column in columns.items():
        require(np.isfinite(column.astype(float)), f"{name} is finite", **{name: column})
