"""A formula's parameters, in the form that each precision takes."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from .balls import ball, balls
from .inputs import Array, Precise
from .lazy import lazy

WHOLE_LINE = (-math.inf, math.inf, 0.0, 1.0)
"""A `Line` for a formula that has no support of its own."""
HALF_LINE = (0.0, math.inf, 1.0, 1.0)
_PAIR_BITS = 128


def _pair(x: Any) -> complex:
    if isinstance(x, arb):
        return complex(high := float(x), float(x - high))
    exact = x.ratio if isinstance(x, Precise) else x
    return complex(x, exact - Fraction(float(x))) if isinstance(exact, Fraction) else complex(x)


def pairs(numbers: Any) -> Array:
    """Double-doubles, as complex128: the high part is the real one."""
    given = np.asarray(numbers, dtype=object) if isinstance(numbers, tuple | list) else numbers
    if given.dtype != object:
        return np.ascontiguousarray(given, dtype=complex)
    return np.array([_pair(x) for x in given.flat], dtype=complex).reshape(given.shape)


class TermTable:
    """The long list of numbers that goes with a row. `exact` gives them at the current precision, if they are
    not exactly `doubles`."""

    def __init__(self, doubles: Array, exact: Callable[[], Sequence[Any]] | None = None) -> None:
        self.doubles, self._exact = doubles, exact

    @classmethod
    def of(cls, exact: Callable[[], Sequence[Any]]) -> "TermTable":
        with balls(_PAIR_BITS):
            return cls(np.array([float(x) for x in exact()]), exact)

    @property
    def is_exact(self) -> bool:
        return self._exact is None

    @lazy
    def pairs(self) -> Array:
        if self._exact is None:
            return pairs(self.doubles)
        with balls(_PAIR_BITS):
            return pairs(list(self._exact()))

    def balls(self) -> list[arb]:
        return [ball(x) for x in (self.doubles.ravel().tolist() if self._exact is None else self._exact())]


NO_TABLE = TermTable(np.zeros(1))


class Model:
    """A line, a row and a table. Each number of the first two may be an array, and those broadcast together."""

    __slots__ = ("cells", "numbers", "shape", "table")

    def __init__(self, row: tuple[Any, ...], line: tuple[Any, ...] = WHOLE_LINE, table: TermTable = NO_TABLE) -> None:
        self.numbers, self.table = line + row, table
        self.shape: tuple[int, ...] = ()
        self.cells: Any = None  # the numbers in float64, if none is an array
        if np.ndarray in map(type, self.numbers):
            self.shape = np.broadcast_shapes(*map(np.shape, self.numbers))
        else:
            self.cells = np.array(self.numbers, dtype=float)

    def rows(self, shape: tuple[int, ...], places: Any, kind: type = float) -> Array:
        """The numbers at these flat places of an array of this shape, a row for each. As objects they are exact."""
        columns = [np.broadcast_to(np.asarray(x, dtype=kind), shape).flat[places] for x in self.numbers]
        return np.stack(columns, axis=-1)
