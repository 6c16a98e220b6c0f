"""A formula's record, in the form that each precision takes."""

import math
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias, get_args, get_origin

import numpy as np
from flint import arb

from ...exact import ExactNumber, Precise, elementwise, neighbour, ratio, underflows
from ...hints import Array
from ..estimate import Estimate
from ..lazy import lazy
from ..roots import Line
from .balls import ball, balls
from .scalar import Real

Formula: TypeAlias = Callable[[Real, Any, float], Estimate]
"""f(x, record, depth): a quantity at the point x, whose sums and integrals aim at a relative error of exp(-depth)."""
WHOLE_LINE = Line(-math.inf, math.inf, 0.0, 1.0)
"""For a formula that has no support of its own."""
HALF_LINE = Line(0.0, math.inf, 1.0, 1.0)
_PAIR_BITS = 128
_PLAIN = frozenset({float, int, bool, np.float64})


def _pair(x: Any) -> complex:
    if isinstance(x, arb):
        return complex(high := float(x), float(x - high))
    if isinstance(x, ExactNumber | Precise | Fraction):
        return complex(high := float(x), ratio(x) - Fraction(high))
    return complex(x)


def pairs(numbers: Any) -> Array:
    """Double-doubles, as complex128: the high part is the real one."""
    given = np.asarray(numbers, dtype=object) if isinstance(numbers, tuple | list) else numbers
    if given.dtype != object:
        return np.ascontiguousarray(given, dtype=complex)
    return np.array([_pair(x) for x in given.flat], dtype=complex).reshape(given.shape)


class NumberTable(Sequence[Any]):
    """What a record's `Sequence` field is given: numbers, or with an `item` class one record for each row of them.

    `exact` gives the numbers at the current precision, if they are not exactly `doubles`. `underflows` says whether any
    of them does.
    """

    def __init__(
        self,
        doubles: Array,
        exact: Callable[[], Sequence[Any]] | None = None,
        item: Any = None,
        underflows: bool = False,
    ) -> None:
        self.underflows = underflows
        self.doubles, self._exact, self.item = np.ascontiguousarray(doubles, dtype=float), exact, item

    @classmethod
    def of(cls, exact: Callable[[], Sequence[Any]], item: Any = None) -> "NumberTable":
        with balls(_PAIR_BITS):
            return cls(np.array([float(x) for x in exact()]), exact, item)

    def moved(self, move: Callable[[Any], Any]) -> "NumberTable":
        """With this function of each number, if any underflows."""
        if not (self.underflows and self._exact):
            return self
        numbers = [move(x) for x in self._exact()]
        return NumberTable.of(lambda: numbers, self.item)

    @property
    def is_exact(self) -> bool:
        return self._exact is None

    @lazy
    def pairs(self) -> Array:
        if self._exact is None:
            return pairs(self.doubles)
        with balls(_PAIR_BITS):
            return pairs(list(self._exact()))

    def _items(self, numbers: list[Any]) -> list[Any]:
        return list(map(self.item, *[iter(numbers)] * len(self.item._fields))) if self.item else numbers

    @lazy
    def _floats(self) -> list[Any]:
        return self._items(list(self.doubles.flat))

    def __getitem__(self, k: Any) -> Any:
        return self._floats[k]

    def __len__(self) -> int:
        return self.doubles.size // (len(self.item._fields) if self.item else 1)

    def balls(self) -> list[Any]:
        return self._items([ball(x) for x in (self.doubles.ravel().tolist() if self._exact is None else self._exact())])


NO_TABLE = NumberTable(np.zeros(0))


def _lay_out(record: tuple[Any, ...], numbers: list[Any], tables: list[NumberTable]) -> None:
    """In the order in which the translator's loaders read them."""
    for field in record:
        if type(field) in _PLAIN:
            numbers.append(field)
        elif isinstance(field, tuple):
            _lay_out(field, numbers, tables)
        elif type(field) is NumberTable:
            tables.append(field)
        elif type(field) is list:
            raise TypeError("a record's Sequence must be a NumberTable, and an array of parameters an ndarray")
        else:
            numbers.append(field.value if isinstance(field, Enum) else field)


def require_kind(value: Any, hint: Any, name: str) -> None:
    """Refuse a record that is not as its formula declares it, since the compiled formula could read it otherwise."""
    if get_origin(hint) is Sequence:
        (item,) = get_args(hint)
        fits = isinstance(value, NumberTable) and value.item is (None if item is Real else item)
    elif hint in (bool, int):
        fits = isinstance(value, bool | np.bool_ if hint is bool else int | np.integer)
    else:
        fits = hint in (Any, float) or isinstance(value, hint)
    if not fits:
        raise TypeError(f"{name} must be of the type {hint}, not {value!r:.100}")
    for field, inner in type(value).__annotations__.items() if hasattr(value, "_fields") else ():
        require_kind(getattr(value, field), inner, f"{name}.{field}")


def _rebuilt(
    record: Any, numbers: Iterator[Any], number: Callable[[Any], Any], table: Callable[[NumberTable], Any]
) -> Any:
    """The record with these for its real numbers. Its flags, counts and choices stay as they are."""
    fields = []
    for field, hint in zip(record, type(record).__annotations__.values(), strict=True):
        if isinstance(field, tuple | NumberTable):
            fields.append(table(field) if isinstance(field, NumberTable) else _rebuilt(field, numbers, number, table))
        else:
            cell = next(numbers)
            fields.append(field if hint in (bool, int) or isinstance(field, Enum) else number(cell))
    return type(record)(*fields)


def _underflows(number: Any) -> bool:
    if type(number) is np.ndarray:
        return number.dtype == object and any(map(underflows, number.flat))
    return underflows(number)


class Model:
    """A formula's record, and the line on which it lives. Their real numbers may be arrays, which broadcast.

    If one of them `underflows`, float64 and double-double see another model, which may differ in kind.
    """

    __slots__ = ("cells", "doubles", "line", "numbers", "record", "shape", "tables", "underflows")

    def __init__(self, record: Any, line: Line = WHOLE_LINE) -> None:
        self.record, self.line, self.numbers = record, line, [*line]
        self.tables: list[NumberTable] = []
        _lay_out(record, self.numbers, self.tables)
        self.doubles = tuple([table.doubles for table in self.tables]) if self.tables else ()
        self.shape: tuple[int, ...] = ()
        self.cells: Any = None  # the numbers in float64, if none is an array
        kinds = set(map(type, self.numbers))
        if np.ndarray in kinds:
            self.shape = np.broadcast_shapes(*map(np.shape, self.numbers))
        else:
            self.cells = np.array(self.numbers, dtype=float)
        self.underflows = not kinds <= _PLAIN and any(map(_underflows, self.numbers))
        for table in self.tables:
            self.underflows |= table.underflows

    def neighbours(self) -> list["Model"]:
        """The two models between which this one lies, in which nothing underflows."""
        return [self._moved(partial(neighbour, is_outer=is_outer)) for is_outer in (False, True)]

    def _moved(self, move: Callable[[Any], Any]) -> "Model":
        numbers, ways = iter(self.numbers), (partial(elementwise, move), lambda table: table.moved(move))
        line = _rebuilt(self.line, numbers, *ways)
        return Model(_rebuilt(self.record, numbers, *ways), line)

    @property
    def pairs(self) -> tuple[Array, ...]:
        """The tables in double-double."""
        return tuple(table.pairs for table in self.tables)

    def rows(self, shape: tuple[int, ...], places: Any, kind: type = float) -> Array:
        """The numbers at these flat places of an array of this shape, a row for each. As objects they are exact."""
        columns = [np.broadcast_to(np.asarray(x, dtype=kind), shape).flat[places] for x in self.numbers]
        return np.stack(columns, axis=-1)

    def at(self, row: Any, in_balls: bool = False) -> tuple[Any, Line]:
        """The record and the line that one of those rows stands for."""
        numbers, kept = iter(row), lambda each: each
        ways = (ball, NumberTable.balls) if in_balls else (kept, kept)
        line = _rebuilt(self.line, numbers, *ways)
        return _rebuilt(self.record, numbers, *ways), line
