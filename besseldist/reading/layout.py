"""Finding the table in a grid: its rows and the names of its columns."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import dates
from .cells import is_missing, is_number, looks_numeric
from .grid import MAX_COLUMNS, Block, Grid, Request, cell_at
from .problems import ReadError, listed, option, quoted

_TIME_WORDS = (
    "date|datetime|time|timestamp|year|yr|quarter|month|week|day|period|datum|jahr|zeit|fecha|ann[e\u00e9]e|a\u00f1o|anno|ano"
    "|jaar|\u00e5r|rok|p[e\u00e9]riod[eo]|tid"
)
TIME_NAME = re.compile(
    rf"(?:(?:obs|observation|ref|reference|fiscal|calendar|trade|time)[ _.]?)?(?:{_TIME_WORDS})|t|obs|yyyy\w*",
    re.IGNORECASE,
)
"""A name that can only be that of a time."""
TIME_HINT = re.compile(rf".*[ _.](?:{_TIME_WORDS})|{TIME_NAME.pattern}", re.IGNORECASE)
"""A name that may be that of a time, as "start date" is and "hours per year" is not."""
SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|count|min|max|median|std|sd)\b", re.IGNORECASE
)
_CELLS = 30_000  # on which the kinds of the columns are judged


def share(cells: Sequence[Any], test: Callable[[Any], Any], most: int = 100) -> float:
    """The share of the cells with a value, in an even sample, that pass the test."""
    filled = [cell for cell in cells[:: max(1, len(cells) // 2000)] if not is_missing(cell)]
    sample = filled[:: max(1, len(filled) // most)]
    return sum(bool(test(cell)) for cell in sample) / len(sample) if sample else 0.0


@dataclass
class Sheet:
    """A table of observations. `rows` are those in its grid, which may be a sample, and `above` those before."""

    grid: Grid
    rows: list[list[Any]]
    numbers: list[int]
    above: list[list[Any]]
    width: int
    names: list[str] = field(default_factory=list)
    named: bool = False
    dated: list[int] = field(default_factory=list)  # the columns of written dates
    numeric: list[int] = field(default_factory=list)
    limit: int = MAX_COLUMNS  # these two are as in a `Request`
    full: int = 0

    def column(self, k: int) -> list[Any]:
        return [cell_at(row, k) for row in self.rows]

    def blocks(
        self, written: Sequence[int], numeric: Sequence[int] = (), decimal: str = ".", instants: Sequence[int] = ()
    ) -> Iterator[Block]:
        """All its rows, whether or not they are in the sample."""
        return self.grid.blocks(
            Request(self.numbers[0], self.numbers[-1], written, numeric, decimal, self.limit, self.full, instants)
        )

    def place(self, number: int, k: int) -> str:
        """A cell and its row, for a message."""
        cells = (block.columns[k][0] for block in self.grid.blocks(Request(number, number, [k])) if len(block.numbers))
        return f"{quoted(next(cells, ''))} in row {number}"

    def find(self, wanted: str | int, name: str) -> int:
        """A column by its name in any letter case, or by its position counted from 1."""
        for same in (str, lambda text: " ".join(str(text).casefold().split())):
            for header in [self.names, *self.above[::-1]]:
                found = [k for k, cell in enumerate(header[: self.width]) if same(cell) == same(wanted)]
                if len(found) > 1:
                    raise ReadError(
                        f"several columns are called {quoted(wanted)}; give its position, from 1, with {option(name)}"
                    )
                if found:
                    return found[0]
        if str(wanted).isdecimal() and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        raise ReadError(f"there is no column {quoted(wanted)}; choose one of {listed(self.names)} with {option(name)}")


def kinds_of_columns(rows: list[list[Any]], date_format: str | None, least: float) -> tuple[list[int], list[int]]:
    """The columns of written dates, and those of which more than the share `least` is numbers."""
    width = max(map(len, rows))
    most = min(max(_CELLS // width, 4), 100)
    with_numbers = [row for row in rows[:: max(1, len(rows) // (2 * most))] if any(map(is_number, row))]

    def is_dated(cells: list[Any]) -> bool:  # annual rows may stand among the others as bare years
        return share(cells, lambda cell: dates.parse(cell, date_format), most) > 0.5 and any(
            dates.is_written(cell, date_format) for cell in cells
        )

    dated = [k for k in range(width) if is_dated([cell_at(row, k) for row in with_numbers])]
    stride = max(1, len(rows) * width // (20 * _CELLS))
    return dated, [
        k
        for k in range(width)
        if k not in dated and share([cell_at(row, k) for row in rows[::stride]], is_number, most) > least
    ]


def _extent(rows: list[list[Any]], date_format: str | None) -> tuple[int, int]:
    """The first row of observations, and the one after the last."""
    dated, numeric = kinds_of_columns(rows, date_format, 0.5)
    keys = dated[:1] or numeric or range(max(map(len, rows)))
    years = [k for k in numeric[:4] if len(numeric) > 1 and share([cell_at(row, k) for row in rows], _is_code) > 0.7]

    def is_summary(row: list[Any]) -> bool:
        """A row named "Total" is data if it has a date of its own."""
        return any(isinstance(cell, str) and SUMMARY.match(cell) for cell in row) and not any(
            _is_code(cell_at(row, k)) for k in years
        )

    def belongs(row: list[Any]) -> bool:
        if dated:
            return bool(dates.parse(cell_at(row, dated[0]), date_format))
        cells = [cell_at(row, k) for k in keys]
        return not is_summary(row) and (
            is_number(cells[0]) or all(is_number(cell) or is_missing(cell) for cell in cells)
        )

    def is_core(i: int) -> bool:
        return belongs(rows[i]) and any(is_number(cell) for k, cell in enumerate(rows[i]) if k not in dated)

    if (first := next(filter(is_core, range(len(rows))), None)) is None:
        raise ReadError("the file holds no column of numbers")
    last = next(filter(is_core, reversed(range(len(rows)))))

    def continues(row: list[Any]) -> bool:
        """A row beside the table that is an observation, even a damaged one, and not a title or a footer."""
        cells = [cell_at(row, k) for k in keys]
        if dated:
            return belongs(row) or (
                (is_missing(cells[0]) or looks_numeric(cells[0]) or _names_a_year(cells[0], row, numeric))
                and any(is_number(cell_at(row, k)) for k in numeric)
            )
        return (
            not is_summary(row)
            and all(is_missing(cell) or looks_numeric(cell) for cell in cells)
            and any(cell != "" for cell in cells)
        )

    while first > 0 and continues(rows[first - 1]):
        first -= 1
    while last + 1 < len(rows) and continues(rows[last + 1]):
        last += 1
    return first, last + 1


def _is_code(cell: Any) -> bool:
    return is_number(cell) and bool(re.match(r"(1\d|2[0-2])\d\d(\d\d|\d{4})?(?!\d)", str(cell)))


def _names_a_year(cell: Any, row: list[Any], numeric: list[int]) -> bool:
    """A date with words after it that are no known flag, as in "2020-12 provisional", is not a footer."""
    return bool(re.match(r"\d{4}\b", str(cell))) and all(is_number(cell_at(row, k)) for k in numeric)


def _name_columns(sheet: Sheet) -> None:
    values, dated, separator = sheet.numeric, sheet.dated, sheet.grid.separator
    if sheet.above and separator not in (",", None) and sheet.width > 1:
        nearest = sheet.above[-1]  # R writes no name over its row labels
        if (
            len(nearest) == sheet.width - 1
            and nearest[0] != ""
            and values[-1:] == [sheet.width - 1]
            and not (dated and TIME_HINT.fullmatch(str(nearest[0])))
        ):
            sheet.above[-1] = ["", *nearest]

    def merit(row: list[Any]) -> tuple[int, bool]:
        over_time = str(cell_at(row, dated[0])) if dated else ""
        return len({cell_at(row, k) for k in values} - {""}), over_time == "" or bool(TIME_HINT.fullmatch(over_time))

    header = max(sheet.above[::-1], key=merit, default=[])
    sheet.named = any(cell_at(header, k) != "" for k in values) or len(header) > 1
    names = (clean_name(cell_at(header, k)) for k in range(sheet.width))
    sheet.names = [name if sheet.named and name else str(k) for k, name in enumerate(names, 1)]


def clean_name(cell: Any) -> str:
    """With no line breaks or escape codes."""
    return re.sub(r"[\x00-\x1f\x7f]", " ", str(cell))


def find_sheet(grid: Grid, date_format: str | None, notices: list[str]) -> Sheet:
    first, end = _extent(grid.rows, date_format)
    if not grid.has_all_of(grid.numbers[first], grid.numbers[end - 1]):
        return find_sheet(grid.widened(), date_format, notices)
    rows = grid.rows[first:end]
    sheet = Sheet(grid, rows, grid.numbers[first:end], grid.rows[:first], max(map(len, rows)))
    sheet.dated, sheet.numeric = kinds_of_columns(rows, date_format, 0.2)
    _name_columns(sheet)
    if sheet.named and grid.separator is not None:
        sheet.limit = max(map(len, sheet.above))
    if (grid.separator in (" ", "  ") and sheet.width > 2) or (grid.separator == "," and not sheet.named):
        sheet.full = sheet.width
    elif not sheet.named and grid.separator is not None:
        sheet.limit = sheet.width
    for _ in Grid.blocks(grid, Request(sheet.numbers[0], sheet.numbers[-1], [], limit=sheet.limit, full=sheet.full)):
        pass  # a ragged row in the sample is told now, before it can confuse the choice of columns
    if skipped := first - sheet.named + len(grid.rows) - end:
        notices.append(f"Skipped {skipped} title or footer row{'s' * (skipped > 1)}.")
    return sheet
