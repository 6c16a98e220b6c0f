"""A table as a list of independent blocks of rows, so that any one of them can be recomputed alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..output import Digits, Table


@dataclass(frozen=True)
class Recipe:
    """`block(*key)` gives the cells that follow `key` in each of its rows."""

    name: str
    content: str
    method: str
    columns: Sequence[str]
    keys: Sequence[tuple[Any, ...]]
    block: Callable[..., list[list[Any]]]

    def rows(self, key: tuple[Any, ...]) -> list[list[Any]]:
        return [[*map(as_given, key), *cells] for cells in self.block(*key)]

    def table(self, progress: Callable[[int], object] = lambda count: None) -> Table:
        rows = []
        for key in self.keys:
            rows += self.rows(key)
            progress(1)
        return Table(self.columns, rows, self.content)


def as_given(value: Any) -> Any:
    """A parameter or a printed figure, with no digits added."""
    return Digits(repr(value)) if isinstance(value, float) else value


def to_digits(value: Any, count: int) -> Digits | None:
    return None if value is None else Digits(f"{value:#.{count}g}".rstrip("."))
