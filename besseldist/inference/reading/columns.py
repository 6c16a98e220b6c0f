"""Reading one column of a table as values, and one or more as time."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...numerics.inputs import Array
from . import dates
from .cells import is_missing, to_number
from .layout import Table, date_columns
from .problems import ReadError, option

_SENTINEL = re.compile(r"-9{2,}(\.9+|\.0)?|9{4,}(\.9+|\.0)?")


def _decimal_mark(table: Table, k: int, rows: list[int], separator: str | None) -> str:
    cells = [(i, cell) for i in rows if isinstance(cell := table.rows[i][k], str)]

    def only(mark: str, other: str, among: Sequence[tuple[int, Any]]) -> int | None:
        """The first row that can be read with this decimal mark alone."""
        marked = ((i, cell) for i, cell in among if isinstance(cell, str) and mark in cell)
        return next(
            (i for i, cell in marked if to_number(cell, mark) is not None and to_number(cell, other) is None),
            None,
        )

    point, comma = only(".", ",", cells), only(",", ".", cells)
    if point is not None and comma is not None:
        raise ReadError(
            f"{table.where(point, k)} has a decimal point and {table.where(comma, k)} a decimal comma; correct one"
        )
    if point is not None or comma is not None:
        return "." if comma is None else ","
    doubtful = [
        i
        for i, cell in cells
        if None not in (readings := {to_number(cell, "."), to_number(cell, ",")}) and len(readings) > 1
    ]
    if not doubtful:
        return (
            "," if any(to_number(cell, ".") is None and to_number(cell, ",") is not None for _, cell in cells) else "."
        )

    # Every marked value is like 1,234 or 1.234. Two marks in one value, or the other columns, may settle it.
    for mark, other in ".,", ",.":
        if any(cell.count(other) > 1 and to_number(cell, mark) is not None for _, cell in cells):
            return mark
    beside = [(0, cell) for row in table.rows[:300] for cell in row]
    if len(settled := [mark for mark, other in (".,", ",.") if only(mark, other, beside) is not None]) == 1:
        return settled[0]
    hundreds = any(re.fullmatch(r"-?\d{3}", cell) for _, cell in cells)
    wide = all(abs(to_number(table.rows[i][k], ".") or 0) < 100 for i in doubtful)
    if "." in table.rows[doubtful[0]][k] and separator != ";" and not (hundreds and wide):
        return "."
    raise ReadError(
        f"in {table.where(doubtful[0], k)} the mark could be for decimals or for thousands; "
        f"give the decimal mark with {option('decimal')}"
    )


def read_values(table: Table, k: int, separator: str | None, decimal: str | None, missing: Collection[Any]) -> Array:
    """The column as floats, with NaN where a value is marked as missing."""
    cells, marks = table.column(k), {str(mark).strip().casefold() for mark in missing}
    rows = [i for i, cell in enumerate(cells) if not (is_missing(cell) or (marks and str(cell).casefold() in marks))]
    decimal = decimal or _decimal_mark(table, k, rows, separator)
    values = np.full(len(cells), np.nan)
    for i in rows:
        if (value := to_number(cells[i], decimal)) is None:
            raise ReadError(
                f"{table.where(i, k)} of the column {table.names[k]!r} is not a number; correct it, or if it "
                f"marks a missing value name it with {option('missing')}"
            )
        values[i] = value
    values[np.isin(values, [x for mark in marks if (x := to_number(mark, ".")) is not None])] = np.nan
    percent = [i for i in rows if isinstance(cells[i], str) and cells[i].endswith("%")]
    if 0 < len(percent) < len(rows):
        raise ReadError(
            f"{table.where(percent[0], k)} is a percentage and other values are not; write them all one way"
        )
    if not marks and rows:
        for extreme in np.nanmin(values), np.nanmax(values):
            rest = values[(values != extreme) & ~np.isnan(values)]
            if (
                _SENTINEL.fullmatch(repr(float(extreme)))
                and len(rest) > 2
                and np.abs(rest - extreme).min() > 2 * np.ptp(rest)
            ):
                raise ReadError(
                    f"{table.where(int(np.argmax(values == extreme)), k)} looks like a code for a missing value; say "
                    f"so with {option('missing')}, or give that option the word none if it is a real value"
                )
    return values


class _Places(Sequence[str]):
    """Where each of some cells is, worked out only when a message needs it."""

    def __init__(self, table: Table, rows: Array, k: int) -> None:
        self._table, self._rows, self._k = table, rows, k

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, i: Any) -> Any:
        return self._table.where(self._rows[i], self._k)


def _not_a_date(table: Table, i: int, k: int) -> ReadError:
    return ReadError(
        f"{table.where(i, k)} of the column {table.names[k]!r} is not a date; correct it, give its form with "
        f"{option('date_format')}, or keep the file's order with --date-column none"
    )


def _written_dates(
    table: Table, k: int, rows: Array, dayfirst: bool | None, date_format: str | None, notices: list[str]
) -> Any:
    clock = k + 1 < table.width and all(dates.TIME.fullmatch(str(table.rows[i][k + 1])) for i in rows)
    parsed = []
    for i in rows:
        cell = table.rows[i][k]
        if clock and not date_format:
            cell = f"{str(cell).removesuffix(' 00:00:00')} {table.rows[i][k + 1]}"
        if (date := dates.parse(cell, date_format)) is None:
            raise _not_a_date(table, i, k)
        parsed.append(date)
    return dates.to_index(parsed, _Places(table, rows, k), dayfirst, notices)


def _counted_time(table: Table, columns: list[int], rows: Array) -> Any:
    """Time from numbers: one column, or a year with its quarter, or its month and perhaps its day."""
    parts = {}
    for k in columns:
        role = next((word for word in ("year", "quarter", "month", "day") if word in table.names[k].casefold()), k)
        numbers = [dates.part_of_date(table.rows[i][k], role) for i in rows]
        if None in numbers:
            raise _not_a_date(table, rows[numbers.index(None)], k)
        parts[role] = np.array(numbers)
    if len(parts) == 1:
        (times,) = parts.values()
        steps = np.sign(np.diff(times))
        if np.any(times % 1) and {-1, 1} <= set(steps):  # 2021.10 may be October, after 2021.9
            raise _not_a_date(table, rows[1 + np.argmax(steps == -np.sign(steps.sum() + 0.5))], columns[0])
        return dates.from_numbers(times)
    frequency = "Q" if "month" not in parts else None if "day" in parts else "M"
    if "year" not in parts or not {"quarter", "month"} & set(parts):
        names = ", ".join(repr(table.names[k]) for k in columns)
        raise ReadError(f"several columns could give the time; choose one of {names} with {option('date_column')}")
    month = parts["month"] if "month" in parts else 3 * parts["quarter"] - 2
    index = pd.DatetimeIndex(
        pd.to_datetime({"year": parts["year"], "month": month, "day": parts.get("day", 1)}, errors="coerce")
    )
    if index.hasnans:
        raise _not_a_date(table, rows[index.isna().argmax()], columns[-1])
    return index.to_period(frequency) if frequency else index


def read_time(
    table: Table,
    columns: list[int],
    rows: Array,
    dayfirst: bool | None,
    date_format: str | None,
    notices: list[str],
) -> Any:
    """The time of each of these rows, as a pandas index."""
    if columns[0] not in date_columns(table.rows, table.width, date_format):
        if date_format:
            raise _not_a_date(table, rows[0], columns[0])
        return _counted_time(table, columns, rows)
    first, *others = (_written_dates(table, k, rows, dayfirst, date_format, notices) for k in columns)
    if any(not other[first.argsort()].is_monotonic_increasing for other in others):
        names = ", ".join(repr(table.names[k]) for k in columns)
        raise ReadError(
            f"the columns of dates give different orders; choose one of {names} with {option('date_column')}"
        )
    return first
