"""Reading the caller's numbers: checked against their ranges, and kept exactly."""

import math
import numbers
import operator
from collections.abc import Collection
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Real: TypeAlias = Any
"""A float, int, str, Fraction, Decimal or mpmath.mpf."""

MAX_DPS = 2000
_MAX_DECIMAL_EXPONENT = 100_000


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
        return "[" + ", ".join(literal(item) for item in value.tolist()) + "]"
    if not isinstance(value, Precise):
        return repr(value)
    short = float.__repr__(value)
    return repr(short if Fraction(short) == value.ratio else str(value.ratio))


def number(name: str, value: Real) -> float:
    """Any kind of real scalar, without rounding it."""
    if type(value) is float or isinstance(value, Precise):
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, float | np.floating):
        return float(value)
    try:
        found = _rational(name, value)
        return found if isinstance(found, float) else keep(found)
    except OverflowError:
        raise ValueError(f"{name} must lie within the range of float64") from None


def _rational(name: str, value: Real) -> Fraction | float:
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
        negative, mantissa, exponent, _ = value._mpf_
        if not mantissa:
            return float(value)
        if abs(exponent) > 4 * _MAX_DECIMAL_EXPONENT:
            raise OverflowError
        return (-1) ** negative * int(mantissa) * Fraction(2) ** int(exponent)
    raise TypeError(f"{name} must be a real number, not {type(value).__name__}")


def parameter(
    name: str,
    value: Real,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> float:
    """A finite scalar within the given bounds."""
    x = number(name, value)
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


def start(x0: Real) -> float | str:
    """The start of a process: a finite number, or the word "stationary"."""
    if isinstance(x0, str) and x0 == "stationary":
        return x0
    try:
        return parameter("x0", x0)
    except ValueError:
        raise ValueError(f"x0 must be a finite number or 'stationary', not {x0!r}") from None


def ar1_model(beta: Real, c: Real, x0: Real, sigma: Real) -> dict[str, Any]:
    """The checked arguments of an AR(1) model sampled to the information c."""
    model: dict[str, Any] = {
        "beta": parameter("beta", beta),
        "c": parameter("c", c, above=0),
        "x0": start(x0),
    }
    if model["x0"] == "stationary" and not abs(ratio(model["beta"])) < 1:
        raise ValueError(f"x0='stationary' needs -1 < beta < 1, not beta = {float(model['beta'])!r}")
    return model | {"sigma": parameter("sigma", sigma, above=0)}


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


def digits(dps: int | None, limit: int = MAX_DPS) -> int | None:
    """The `dps` keyword."""
    return None if dps is None else whole("dps", dps, 1, limit)


def points(name: str, values: Any, dps: int | None) -> Array:
    """Evaluation points: float64 without `dps`, and with it an object array that keeps each exactly."""
    if digits(dps) is None:
        array = np.asarray(values)
        if array.dtype.kind in "fiub":
            return array.astype(float, copy=False)
    given = np.asarray(values, dtype=object)
    kept = np.empty(given.shape, dtype=object)
    for index, value in np.ndenumerate(given):
        kept[index] = number(name, value)
    return kept.astype(float) if dps is None else kept


def repeated(value: float, count: int) -> Array:
    """A column of one parameter, still exact."""
    column = np.empty(count, dtype=object if isinstance(value, Precise) else float)
    column.fill(value)
    return column


def broadcast(dps: int | None, **arguments: Any) -> tuple[tuple[int, ...], list[Array]]:
    """The common shape of some arrays of points, and each of them flattened to it."""
    arrays = [points(name, value, dps) for name, value in arguments.items()]
    try:
        arrays = list(np.broadcast_arrays(*arrays))
    except ValueError:
        shapes = ", ".join(f"{name} {a.shape}" for name, a in zip(arguments, arrays, strict=True))
        raise ValueError(f"the shapes do not broadcast together: {shapes}") from None
    return arrays[0].shape, [a.ravel() for a in arrays]


def exact_column(column: Array) -> Array:
    """A column on which sums, products and comparisons are exact, if it was read for `dps`."""
    if column.dtype != object:
        return column
    return np.array([ratio(x) if isinstance(x, float) and math.isfinite(x) else x for x in column], dtype=object)


def require(holds: Array, condition: str, **columns: Array) -> None:
    """Raise an error that names the condition, and the first values that break it."""
    if not np.all(holds):
        row = np.argmin(holds)
        values = ", ".join(f"{name} = {float(column[row])!r}" for name, column in columns.items())
        raise ValueError(f"the arguments must satisfy {condition}, but {values}")


def require_finite(**columns: Array) -> None:
    for name, column in columns.items():
        require(np.isfinite(column.astype(float)), f"{name} is finite", **{name: column})
