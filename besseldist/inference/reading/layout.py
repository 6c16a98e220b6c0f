"""Finding the table in a grid: its rows, its names, its time column and its value column."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import dates
from .cells import is_missing, is_number, looks_numeric, to_number
from .grid import Grid
from .problems import ReadError, option

_TIME_WORDS = "date|datetime|time|timestamp|year|yr|quarter|month|week|day|period|datum|jahr|zeit|fecha|ann[e\u00e9]e"
_TIME_NAME = re.compile(rf"(.*[ _.])?({_TIME_WORDS})|t|obs|yyyy\w*", re.IGNORECASE)
_DATE_LIKE = re.compile(r"(?<!\d)(1[6-9]|20)\d\d(?!\d)|\d\d?[-/.]\w{1,4}[-/.]\d")
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|count|min|max|median|std|sd)\b", re.IGNORECASE
)


@dataclass
class Table:
    """The rows of observations. `above` holds the rows before them, and `names` the best of those as a header."""

    rows: list[list[Any]]
    numbers: list[int]
    above: list[list[Any]]
    width: int
    names: list[str] = field(default_factory=list)
    named: bool = False

    def column(self, k: int) -> list[Any]:
        return [row[k] for row in self.rows]

    def where(self, i: int, k: int) -> str:
        return f"{self.rows[i][k]!r} in row {self.numbers[i]}"

    def find(self, wanted: str | int, name: str) -> int:
        """A column by its name in any letter case, or by its position counted from 1."""
        for same in (str, lambda text: " ".join(str(text).casefold().split())):
            for header in [self.names, *self.above[::-1]]:
                found = [k for k, cell in enumerate(header[: self.width]) if same(cell) == same(wanted)]
                if len(found) > 1:
                    raise ReadError(
                        f"several columns are called {wanted!r}; give its position, from 1, with {option(name)}"
                    )
                if found:
                    return found[0]
        if str(wanted).isdigit() and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        raise ReadError(
            f"there is no column {wanted!r}; choose one of {', '.join(map(repr, self.names))} with {option(name)}"
        )


def _share(cells: Sequence[Any], test: Callable[[Any], Any]) -> float:
    """The share of the cells with a value, in an even sample, that pass the test."""
    filled = [cell for cell in cells if not is_missing(cell)]
    sample = filled[:: max(1, len(filled) // 300)]
    return sum(bool(test(cell)) for cell in sample) / len(sample) if sample else 0.0


def date_columns(rows: list[list[Any]], width: int, date_format: str | None) -> list[int]:
    """The columns of written dates, judged on the rows that hold a number."""
    sample = [row for row in rows[:: max(1, len(rows) // 300)] if any(map(is_number, row))]
    return [
        k for k in range(width) if _share([row[k] for row in sample], lambda cell: dates.parse(cell, date_format)) > 0.5
    ]


def _extent(grid: Grid, width: int, date_format: str | None) -> tuple[int, int]:
    """The first row of observations, and the one after the last."""
    rows = grid.rows
    dated = date_columns(rows, width, date_format)[:1]
    numeric = [k for k in range(width) if k not in dated and _share([row[k] for row in rows], is_number) > 0.5]
    keys = dated or numeric or range(width)

    def belongs(row: list[Any]) -> bool:
        if dated:
            return bool(dates.parse(row[dated[0]], date_format))
        labels = [cell for cell in row if isinstance(cell, str) and _SUMMARY.match(cell)]
        return not labels and (is_number(row[keys[0]]) or all(is_number(row[k]) or is_missing(row[k]) for k in keys))

    core = (i for i in range(len(rows)) if belongs(rows[i]) and any(map(is_number, rows[i])))
    first = next(core, None)
    if first is None:
        raise ReadError("the file holds no column of numbers")
    last = next(i for i in range(len(rows) - 1, -1, -1) if belongs(rows[i]) and any(map(is_number, rows[i])))

    def continues(row: list[Any]) -> bool:
        """A row beside the table that is an observation, even a damaged one, and not a title or a footer."""
        if dated and belongs(row):
            return True
        if dated:
            key = row[dated[0]]
            return (is_missing(key) or looks_numeric(key)) and any(is_number(row[k]) for k in numeric)
        if any(isinstance(cell, str) and _SUMMARY.match(cell) for cell in row):
            return False
        return all(is_missing(row[k]) or looks_numeric(row[k]) for k in keys) and any(row[k] != "" for k in keys)

    while first > 0 and continues(rows[first - 1]):
        first -= 1
    while last + 1 < len(rows) and continues(rows[last + 1]):
        last += 1
    return first, last + 1


def _filled_width(row: list[Any]) -> int:
    return max((k + 1 for k, cell in enumerate(row) if cell != ""), default=0)


def _name_columns(table: Table, separator: str | None, dated: list[int]) -> None:
    values = [k for k in range(table.width) if k not in dated and _share(table.column(k), is_number) > 0.2]
    if table.above and separator not in (",", None) and table.width > 1:
        nearest = table.above[-1]  # R writes no name over its row labels
        if (
            _filled_width(nearest) == table.width - 1
            and nearest[0] != ""
            and values[-1:] == [table.width - 1]
            and not (dated and _TIME_NAME.fullmatch(str(nearest[0])))
        ):
            table.above[-1] = ["", *nearest[:-1]]

    def merit(row: list[Any]) -> tuple[int, bool]:
        over_time = str(row[dated[0]]) if dated else ""
        return len({row[k] for k in values if row[k] != ""}), over_time == "" or bool(_TIME_NAME.fullmatch(over_time))

    header = max(table.above[::-1], key=merit, default=[""] * table.width)
    table.named = any(header[k] != "" for k in values) or (bool(table.above) and _filled_width(header) > 1)
    names = (re.sub(r"[\x00-\x1f\x7f]", " ", str(cell)) for cell in header[: table.width])  # no line or escape codes
    table.names = [name if table.named and name else str(k) for k, name in enumerate(names, 1)]
    if table.named and separator is not None:
        # An unquoted comma in 4,132.20 or 4132,20 adds a cell, and would shift or cut the value.
        limit = max(map(_filled_width, table.above))
        for row, number in zip(table.rows, table.numbers, strict=True):
            if any(is_number(cell) for cell in row[limit:]):
                raise ReadError(
                    f"row {number} has more cells than the header, as when a number holds the separator; "
                    f"quote such numbers, or set {option('separator')}"
                )


def find_table(grid: Grid, date_format: str | None, notices: list[str]) -> Table:
    lengths = [len(row) for row in grid.rows]
    width = max(lengths)
    for row in grid.rows:
        row.extend([""] * (width - len(row)))
    first, end = _extent(grid, width, date_format)
    rows = grid.rows[first:end]
    table = Table(rows, grid.numbers[first:end], grid.rows[:first], max(map(_filled_width, rows)))
    dated = date_columns(rows, table.width, date_format)
    _name_columns(table, grid.separator, dated)
    if (grid.separator in (" ", "  ") and table.width > 2) or (grid.separator == "," and not table.named):
        for length, row, number in zip(lengths[first:end], rows, table.numbers, strict=True):
            if 1 < length < table.width and any(map(is_number, row)):
                raise ReadError(
                    f"row {number} has {length} cells where others have {table.width}, so its columns are in "
                    f"doubt; mark its missing values, or set {option('separator')}"
                )
    if skipped := first - table.named + len(grid.rows) - end:
        notices.append(f"Skipped {skipped} title or footer row{'s' * (skipped > 1)}.")
    return table


def _numbers(table: Table, k: int) -> Any:
    values = [to_number(cell, ".") for cell in table.column(k)]
    return np.array([np.nan if value is None else value for value in values])


def counts_time(table: Table, k: int) -> bool:
    """Whether a numeric column tells the time, by its name or, if it is the first, by its look."""
    if _TIME_NAME.fullmatch(table.names[k]):
        return True
    values = _numbers(table, k) if k == 0 else np.empty(0)
    values = values[~np.isnan(values)]
    if len(values) < 3 or np.any(values % 1):
        return False
    steps = np.diff(values)
    if 1e7 < values.min() <= values.max() < 3e7 and hasattr(dates.from_numbers(values), "year"):
        return True
    years = values.min() >= 1000 and values.max() < 3000
    monotone = np.all(steps > 0) or (years and np.all(steps < 0))
    return bool(monotone and np.median(np.abs(steps)) == 1)


def _may_be_dates(table: Table, k: int) -> bool:
    """Whether a column of text seems to tell the time. If it cannot then be read, the file's order is in doubt."""
    cells = table.column(k)
    if _TIME_NAME.fullmatch(table.names[k]):
        return _share(cells, bool) > 0
    return _share(cells, lambda cell: _DATE_LIKE.search(str(cell))) > 0.8 and 2 * len(set(cells)) > len(cells)


def choose_columns(
    table: Table, column: str | int | None, date_column: str | int | None, date_format: str | None
) -> tuple[int, list[int]]:
    """The value column, and the columns that together give the time."""
    dated = date_columns(table.rows, table.width, date_format)
    numeric = [k for k in range(table.width) if k not in dated and _share(table.column(k), is_number) > 0.2]
    value = None if column is None else table.find(column, "column")
    if date_column is not None:
        time = [] if date_column == "none" else [table.find(date_column, "date_column")]
    elif dated:
        varying = [k for k in dated if len(set(table.column(k))) > 1]
        time = varying or dated[:1]
    else:
        time = [k for k in numeric if k != value and counts_time(table, k)] if len(numeric) > 1 else []
        # A row counter gives way to a column that is named as a time.
        time = [k for k in time if _TIME_NAME.fullmatch(table.names[k])] or time
        time += [k for k in range(table.width) if k not in numeric and k != value and _may_be_dates(table, k)]
    if value is None:
        others = [k for k in numeric if k not in time]
        if len(others) > 1:  # a row counter, or a year beside the date, is not what the user is after
            others = [k for k in others if not counts_time(table, k)] or others
        if len(others) != 1:
            cause = "several columns hold numbers" if others else "no column holds numbers"
            names = ", ".join(repr(table.names[k]) for k in others or range(table.width))
            raise ReadError(f"{cause}; choose one of {names} with {option('column')}")
        value = others[0]
    if value in time:
        raise ReadError(f"the column {table.names[value]!r} holds the dates; choose the values with {option('column')}")
    return value, time
