"""What a law's methods give back, told to type checkers once for each kind of method.

A scalar gives a float, an array gives an array, and with `dps` they are of mpmath numbers. A law with array
parameters always gives arrays. At run time these decorators do nothing.
"""

from collections.abc import Callable
from typing import Any, Generic, Protocol, overload

from ..hints import Exact, Floats, Mpfs, Scalar, Value, Vector


class Gives(Generic[Value, Exact]):
    """Something that gives a `Value` at one point, or an `Exact` with `dps`."""


class AtPoints(Protocol[Value, Exact]):
    @overload
    def __call__(self, x: Scalar, *, dps: None = None) -> Value: ...
    @overload
    def __call__(self, x: Scalar, *, dps: int) -> Exact: ...
    @overload
    def __call__(self, x: Vector, *, dps: None = None) -> Floats: ...
    @overload
    def __call__(self, x: Vector, *, dps: int) -> Mpfs: ...


class AtProbabilities(Protocol[Value, Exact]):
    @overload
    def __call__(self, q: Scalar, *, dps: None = None) -> Value: ...
    @overload
    def __call__(self, q: Scalar, *, dps: int) -> Exact: ...
    @overload
    def __call__(self, q: Vector, *, dps: None = None) -> Floats: ...
    @overload
    def __call__(self, q: Vector, *, dps: int) -> Mpfs: ...


class AtPairs(Protocol[Value, Exact]):
    @overload
    def __call__(self, z: Scalar, t: Scalar, *, dps: None = None) -> Value: ...
    @overload
    def __call__(self, z: Scalar, t: Scalar, *, dps: int) -> Exact: ...
    @overload
    def __call__(self, z: Scalar | Vector, t: Scalar | Vector, *, dps: None = None) -> Floats: ...
    @overload
    def __call__(self, z: Scalar | Vector, t: Scalar | Vector, *, dps: int) -> Mpfs: ...


class Summary(Protocol[Value, Exact]):
    @overload
    def __call__(self, *, dps: None = None) -> Value: ...
    @overload
    def __call__(self, *, dps: int) -> Exact: ...


class _OfPoints(Protocol):
    def __get__(self, law: Gives[Value, Exact], owner: Any = None, /) -> AtPoints[Value, Exact]: ...


class _OfProbabilities(Protocol):
    def __get__(self, law: Gives[Value, Exact], owner: Any = None, /) -> AtProbabilities[Value, Exact]: ...


class _OfPairs(Protocol):
    def __get__(self, law: Gives[Value, Exact], owner: Any = None, /) -> AtPairs[Value, Exact]: ...


class _OfLaw(Protocol):
    def __get__(self, law: Gives[Value, Exact], owner: Any = None, /) -> Summary[Value, Exact]: ...


def _unchanged(method: Callable[..., Any]) -> Any:
    return method


at_points: Callable[[Callable[..., Any]], _OfPoints] = _unchanged
at_probabilities: Callable[[Callable[..., Any]], _OfProbabilities] = _unchanged
at_pairs: Callable[[Callable[..., Any]], _OfPairs] = _unchanged
summary: Callable[[Callable[..., Any]], _OfLaw] = _unchanged
