"""The types in the public signatures: what may be passed, the words of each option, and what comes back."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


class Mpf(Protocol):
    """An `mpmath.mpf`. mpmath makes that class as it loads, so a type checker cannot name it."""

    _mpf_: tuple[int, int, int, int]

    def __float__(self) -> float: ...
    def __neg__(self) -> "Mpf": ...
    def __abs__(self) -> "Mpf": ...
    def __lt__(self, other: Any) -> bool: ...

    __add__: Callable[[Any], "Mpf"]
    __sub__: Callable[[Any], "Mpf"]
    __mul__: Callable[[Any], "Mpf"]
    __truediv__: Callable[[Any], "Mpf"]
    __pow__: Callable[[Any], "Mpf"]


class Indexed(Protocol):
    """An array, a pandas Series, or the like."""

    def __array__(self) -> NDArray[Any]: ...
    def __len__(self) -> int: ...


Scalar: TypeAlias = float | str | Fraction | Decimal | Mpf | np.floating[Any] | np.integer[Any]
"""One real number. With `dps`, a string such as "0.1" or "1/3" is taken exactly."""
Vector: TypeAlias = list[Any] | tuple[Any, ...] | range | Indexed
"""Several numbers, in any number of dimensions."""
Numbers: TypeAlias = Scalar | Vector
Floats: TypeAlias = NDArray[np.float64]
Mpfs: TypeAlias = NDArray[np.object_]
Size: TypeAlias = int | tuple[int, ...]

Trend: TypeAlias = Literal["n", "c", "ct", "ctt"]
Statistic: TypeAlias = Literal["t", "coefficient"]
Test: TypeAlias = Literal["t", "st", "bonferroni", "joint"]
Alternative: TypeAlias = Literal["stationary", "explosive", "two-sided"]
Adjustment: TypeAlias = Literal["none", "first", "mean", "trend-first", "trend"]
Decision: TypeAlias = Literal["reject", "do not reject", "continue"]
Lags: TypeAlias = int | Literal["auto"]
Criterion: TypeAlias = Literal["aic", "bic", "t-stat", "maic"]
Method: TypeAlias = Literal["auto", "limit", "exact", "bootstrap"]
Variance: TypeAlias = Literal["known", "estimated"]
Route: TypeAlias = Literal["auto", "series", "inversion"]

if TYPE_CHECKING:
    import typing_extensions

    Value = typing_extensions.TypeVar("Value", covariant=True, default=Any)
    Exact = typing_extensions.TypeVar("Exact", covariant=True, default=Any)
else:
    Value, Exact = TypeVar("Value", covariant=True), TypeVar("Exact", covariant=True)
# A law is generic in what it gives at one point, without and with `dps`: a float and an Mpf, or arrays of them if
# its parameters are arrays.
