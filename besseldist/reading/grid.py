"""Rows of cells, whatever file they came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..numerics.inputs import Array
from .cells import is_number, tidy
from .problems import ReadError, option

MAX_COLUMNS = 20_000


class Block(NamedTuple):
    """Some rows in bulk: their numbers in the file, and some of their columns, as objects, float64 or datetime64."""

    numbers: Array
    columns: dict[int, Array]

    def take(self, rows: Array) -> "Block":
        return Block(self.numbers[rows], {k: column[rows] for k, column in self.columns.items()})


class Request(NamedTuple):
    """The rows numbered `first` to `last`, and which columns are wanted as written, and which may come as numbers.

    A row may hold no number from the column `limit` on. If `full` is not 0, a row of data has that many cells.
    A written column among the `instants` may come as datetime64, where all its cells are in the ISO form.
    """

    first: int
    last: int
    written: Sequence[int]
    numeric: Sequence[int] = ()
    decimal: str = "."
    limit: int = MAX_COLUMNS
    full: int = 0
    instants: Sequence[int] = ()


@dataclass
class Grid:
    """The rows that are not blank or comments, each with its number in the file, and with no blanks at its end.

    A long text file gives only a sample here, and all its rows through `blocks`.
    """

    rows: list[list[Any]]
    numbers: list[int]
    lengths: list[int]  # with the blanks
    separator: str | None  # None for a workbook

    @classmethod
    def of(cls, records: Any, separator: str | None) -> "Grid":
        grid = Grid([], [], [], separator)
        for number, cells in records:
            row = [tidy(cell) if cell != "" else cell for cell in cells]
            while row and row[-1] == "":
                row.pop()
            if len(row) > MAX_COLUMNS:
                raise ReadError(f"row {number} has more than the limit of {MAX_COLUMNS:,} columns")
            if row:
                grid.rows.append(row)
                grid.numbers.append(number)
                grid.lengths.append(len(cells))
        return grid

    def blocks(self, request: Request) -> Iterator[Block]:
        kept = slice(*np.searchsorted(self.numbers, [request.first, request.last + 1]))
        rows, numbers = self.rows[kept], self.numbers[kept]
        for row, number, length in zip(rows, numbers, self.lengths[kept], strict=True):
            if any(map(is_number, row[request.limit :])):  # an unquoted comma in 4,132.20 would shift or cut the value
                raise ReadError(
                    f"row {number} has more cells than the header, as when a number holds the separator; "
                    f"quote such numbers, or set {option('separator')}"
                )
            if 1 < length < request.full and any(map(is_number, row)):
                raise ReadError(
                    f"row {number} has {length} cells where others have {request.full}, so its columns are in "
                    f"doubt; mark its missing values, or set {option('separator')}"
                )
        columns = {
            k: np.array([cell_at(row, k) for row in rows], dtype=object) for k in {*request.written, *request.numeric}
        }
        yield Block(np.array(numbers, dtype=np.int64), columns)

    def between(self, first: int, last: int) -> "Grid":
        """Its rows with these numbers and those between."""
        kept = slice(*np.searchsorted(self.numbers, [first, last + 1]))
        return Grid(self.rows[kept], self.numbers[kept], self.lengths[kept], self.separator)

    def has_all_of(self, first: int, last: int) -> bool:
        """Whether the rows of the file before `first`, and after `last`, are all here."""
        return True

    def widened(self) -> "Grid":
        """A larger sample."""
        return self


def cell_at(row: Sequence[Any], k: int) -> Any:
    return row[k] if k < len(row) else ""
