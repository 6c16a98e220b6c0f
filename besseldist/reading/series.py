"""From a table to one series: the choice of the values, a pass over every row, and the order."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..display import shown
from ..numerics.inputs import Array
from .cells import is_missing, is_number, tidy, unflagged
from .clocks import Clock, find_clock, not_a_date, require_known_order
from .grid import Block
from .layout import SUMMARY, Sheet
from .moments import Moments, to_index
from .problems import ReadError, listed, option, quoted, rows
from .selection import BLOCK, labels_of, matches, no_match, of_frequency, several_series, stated_kinds
from .values import ValueReader

_FREQUENCY_NAME = re.compile(r"freq(uency)?(:.*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Options:
    """Those of `read_series` that act once the table is found."""

    column: str | int | None
    date_column: str | int | None
    dayfirst: bool | None
    date_format: str | None
    decimal: str | None
    missing: Collection[Any]
    duplicates: str | None
    log: bool
    where: Mapping[Any, Any]
    frequency: str | None


class _Rows(NamedTuple):
    """The rows that hold a value. `tables` counts the stacked table of each from 0."""

    values: Array
    numbers: Array
    tables: Array
    moments: Moments | None

    def take(self, kept: Any) -> "_Rows":
        return _Rows(self.values[kept], self.numbers[kept], self.tables[kept], self.moments and self.moments.take(kept))


def _value_column(sheet: Sheet, candidates: list[int], idle: set[int]) -> int:
    others = [k for k in candidates if k not in idle] or candidates
    if len(others) > 1:  # SDMX names its values, and gives such things as their unit in numbers too
        others = [k for k in others if sheet.names[k].upper().partition(":")[0] == "OBS_VALUE"] or others
    if len(others) != 1:
        cause = "several columns hold numbers" if others else "no column holds numbers"
        raise ReadError(
            f"{cause}; choose one of "
            f"{listed(sheet.names[k] for k in others or range(sheet.width))} with {option('column')}"
        )
    return others[0]


def _timed(
    sheet: Sheet, clock: Clock, blocks: Iterator[Block], value: int, headings: list[tuple[int, Any]]
) -> Iterator[tuple[Block, Moments, Array]]:
    """Each block's rows that have a time, with that and with their stacked table.

    A run of rows of text starts a new table. `headings` gets its first row's number, and what stands over the values.
    """
    time, last_timed = clock.columns["time"], 0
    for block in blocks:
        moments = clock.read(block)
        untimed, tables = moments.unread, np.full(len(block.numbers), len(headings), np.int32)
        before = np.maximum.accumulate(
            np.r_[last_timed, np.where(untimed, 0, block.numbers)]
        )  # the last row with a time
        for i in np.flatnonzero(untimed):
            label, cell = tidy(block.columns[time][i]), tidy(block.columns[value][i])
            if is_number(cell) and not SUMMARY.match(str(label)):
                raise not_a_date(sheet, block.numbers[i], time)
            if is_number(cell) or (is_missing(cell) and (is_missing(label) or str(label)[:1].isdigit())):
                continue
            if not headings or headings[-1][0] < before[i]:
                headings.append((int(block.numbers[i]), ""))
                tables[i:] += 1
            headings[-1] = headings[-1][0], cell or headings[-1][1]
        last_timed = before[-1]
        yield (
            (block.take(~untimed), moments.take(~untimed), tables[~untimed])
            if untimed.any()
            else (block, moments, tables)
        )


def table_starts(sheet: Sheet, options: Options) -> list[int]:
    """The number of the row at which each stacked table after the first begins."""
    clock, _ = find_clock(sheet, options.date_column, options.date_format, set())
    headings: list[tuple[int, Any]] = []
    if clock and (values := [k for k in sheet.numeric if k not in clock.columns.values()]):
        for _ in _timed(sheet, clock, sheet.blocks([*clock.columns.values(), values[0]]), values[0], headings):
            pass
    return [number for number, _ in headings]


def _gather(
    sheet: Sheet,
    clock: Clock | None,
    reader: ValueReader,
    where: dict[int, Any],
    headings: list[tuple[int, Any]],
    notices: list[str],
) -> _Rows:
    stated = [k for k, name in enumerate(sheet.names) if _FREQUENCY_NAME.fullmatch(name) and k not in sheet.numeric][:1]
    seen: dict[int, dict[Any, None]] = {k: {} for k in where}

    plain = clock and clock.kind == "written" and len(clock.columns) == 1 and not clock.date_format
    instants = [k for k in clock.columns.values() if k not in where] if clock and plain else []

    def chosen() -> Iterator[Block]:
        for block in sheet.blocks(
            [*(clock.columns.values() if clock else ()), *where, *stated], [reader.k], reader.decimal, instants
        ):
            for k in where:
                seen[k] |= dict.fromkeys(pd.unique(block.columns[k])) if len(seen[k]) < 10_000 else {}
            yield (
                block.take(np.logical_and.reduce([matches(block.columns[k], wanted) for k, wanted in where.items()]))
                if where
                else block
            )

    parts, count, flagged = [], 0, 0
    for block, moments, tables in (
        _timed(sheet, clock, chosen(), reader.k, headings)
        if clock
        else ((b, None, np.zeros(len(b.numbers), np.int32)) for b in chosen())
    ):
        values = reader.read(block.columns[reader.k], block.numbers)
        if moments and stated:
            moments = moments._replace(
                kinds=np.where(moments.kinds == b"", stated_kinds(block.columns[stated[0]]), moments.kinds)
            )
        if clock and (labels := block.columns[clock.columns["time"]]).dtype == object:
            # Flags stand on the latest dates, which are at one end.
            flagged += sum(
                unflagged(tidy(cell)) != tidy(cell)
                for cell in (labels if len(labels) < 5000 else [*labels[:50], *labels[-50:]])
            )
        found, count = _Rows(values, block.numbers, tables, moments), count + len(values)
        parts.append(found.take(~np.isnan(values)) if np.isnan(values).any() else found)
    if where and not count:
        raise no_match(sheet.names, where, seen)
    values, numbers, tables = (np.concatenate(field) for field in zip(*(part[:3] for part in parts), strict=True))
    reader.finish(values, numbers, notices)
    if not len(values):
        raise ReadError(
            f"the column {quoted(sheet.names[reader.k])} has no values; choose another with {option('column')}"
        )
    if flagged:
        notices.append(f"Set aside the flag beside the date in {rows(flagged)}.")
    if count > len(values):
        notices.append(f"Skipped {rows(count - len(values))} with no value.")
    return _Rows(
        values, numbers, tables, Moments.joined([part.moments for part in parts if part.moments]) if clock else None
    )


def _stacked(tables: Array) -> ReadError:
    first = int(tables[0]) + 1
    return ReadError(
        f"the file holds {len(np.unique(tables))} tables, one below another; choose one, as with "
        f'--where "{BLOCK}={first}" or --where "{BLOCK}={tables[-1] + 1}" (in Python, where={{{BLOCK!r}: {first}}})'
    )


def _without_repeats(
    series: Any, found: _Rows, sheet: Sheet, keys: list[int], duplicates: str | None, notices: list[str]
) -> Any:
    repeated = series.index.duplicated(keep=duplicates or "first")
    date = series.index[repeated][0]
    twice = found.take(series.index == date)
    labels = (
        labels_of(sheet, keys, found.numbers)
        if len(set(sheet.numbers)) == len(sheet.numbers)
        else _turned_labels(sheet, keys, found.numbers)
    )
    panel = several_series(labels, series.index) if labels.size and repeated.sum() > 1 else None
    if duplicates is not None:
        notices.append(f"Dropped {repeated.sum()} of the rows with a repeated date, keeping the {duplicates} of each.")
        notices += [f"That may have spliced different series, since {panel}."] if panel else []
        return series[~repeated]
    if panel or twice.tables[0] != twice.tables[-1]:
        raise panel or _stacked(found.tables)
    cause = f"the date {shown(date)} is repeated, in rows {twice.numbers[0]} and {twice.numbers[1]}"
    if repeated.sum() > max(3, len(series) / 4) and not series.groupby(level=0).nunique().eq(1).all():
        raise ReadError(
            f"{cause}, and so are {repeated.sum() - 1:,} more, with different values. "
            f"The file holds several series, or "
            f"finer times than were read; leave one series in it, or name the time with {option('date_column')}"
        )
    raise ReadError(f"{cause}; correct it, or keep the first or the last of each date with {option('duplicates')}")


def _turned_labels(sheet: Sheet, keys: list[int], numbers: Array) -> pd.DataFrame:
    """The same as `labels_of`, where one row of the file gave several here."""
    by_number = dict(zip(sheet.numbers, sheet.rows, strict=True))
    return pd.DataFrame({sheet.names[k]: [by_number[n][k] for n in numbers.tolist()] for k in keys}, dtype=object)


def series_of(sheet: Sheet, options: Options, notices: list[str]) -> Any:
    where = {sheet.find(name, "where"): wanted for name, wanted in options.where.items()}
    value = None if options.column is None else sheet.find(options.column, "column")
    clock, idle = find_clock(sheet, options.date_column, options.date_format, {*where, value} - {None, *sheet.dated})  # type: ignore[arg-type]
    used = {*(clock.columns.values() if clock else ()), *where}
    if value is None:
        value = _value_column(sheet, [k for k in sheet.numeric if k not in used], idle)
    elif value in used:
        raise ReadError(
            f"the column {quoted(sheet.names[value])} holds the dates or a key; "
            f"choose the values with {option('column')}"
        )
    if clock is None and options.date_column is None:
        require_known_order(sheet, value)

    headings: list[tuple[int, Any]] = []
    found = _gather(sheet, clock, ValueReader(sheet, value, options.decimal, options.missing), where, headings, notices)
    if found.moments:
        found = found.take(of_frequency(found.moments, found.tables, options.frequency, notices))
    elif options.frequency:
        raise ReadError(f"the file has no dates, so {option('frequency')} cannot pick rows")
    # A later table may have other columns, so that this one's place in it is another series.
    if any(
        table > 0 and headings[table - 1][1] not in ("", sheet.names[value])
        for table in np.unique(found.tables[[0, -1]] if not headings else found.tables)
    ):
        raise _stacked(found.tables if found.tables[0] != found.tables[-1] else np.array([0, found.tables[0]]))
    if options.log and (found.values <= 0).any():
        raise ReadError(
            f"{sheet.place(found.numbers[np.argmax(found.values <= 0)], value)} is not positive, so it has no logarithm"
        )
    name = sheet.names[value] if sheet.named else None
    series = pd.Series(
        np.log(found.values) if options.log else found.values,
        name=f"log {name}" if options.log and name else name,
        copy=False,
    )
    if not (clock and found.moments):
        return series

    time = clock.columns["time"]
    series.index = to_index(found.moments, lambda i: sheet.place(found.numbers[i], time), options.dayfirst, notices)
    series.index.name = sheet.names[time] if sheet.named and clock.kind not in ("parts", "period") else None
    if not series.index.is_unique:
        keys = [k for k in range(sheet.width) if k not in used and k != value][:40]
        series = _without_repeats(series, found, sheet, keys, options.duplicates, notices)
    if not series.index.is_monotonic_increasing:
        order = "newest first" if series.index.is_monotonic_decreasing else "out of order"
        notices.append(f"The {len(series):,} rows were {order}, and were put oldest first.")
        series = series.sort_index()
    return series
