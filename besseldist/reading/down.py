"""Tables with time down them, and a column for each series."""

import re

import numpy as np

from .cells import is_missing, looks_numeric
from .clocks import Clock, ClockSearch, require_known_order
from .columns import Column
from .layout import Sheet, evenly
from .problems import Ledger, ReadError, listed, option, quoted, rows
from .rows import Stack, damaged
from .selection import stacked, stated_kinds
from .series import Observations, Options
from .table import cell_at
from .times import Times

_FREQUENCY_NAME = re.compile(r"(?i)freq(uency)?(:.*)?")
_KEYS = 40  # columns that are tried as keys, or for the decimal mark


def _value_column(sheet: Sheet, candidates: list[int], idle: set[int]) -> int:
    others = [k for k in candidates if k not in idle] or candidates
    # SDMX names its values, and gives such things as their unit in numbers too.
    others = [k for k in others if sheet.names[k].upper().partition(":")[0] == "OBS_VALUE"] or others
    if len(others) != 1:
        cause = "several columns hold numbers" if others else "no column but the time holds numbers"
        names = listed(sheet.names[k] for k in others or range(sheet.width))
        raise ReadError(f"{sheet.doubt or cause}; choose one of {names} with {option('column')}")
    return others[0]


def _times(sheet: Sheet, clock: Clock, value: int) -> tuple[Times, Column]:
    """With the cells that show them best."""
    times, stamps = clock.read(sheet), sheet.column(clock.columns["time"])
    if len(clock.columns) > 1:
        first, last = sheet.column(min(clock.columns.values())), sheet.column(max(clock.columns.values()))
        stamps = Column(first.data, first.starts, last.ends)
    lost = times.unread & (sheet.table.counts[sheet.rows] <= value)
    if lost.any() and (lost := lost & stamps.each(looks_numeric)).any():
        raise damaged(sheet.table, sheet.rows[lost.argmax()], "has neither a date nor a value")
    for k in [k for k, name in enumerate(sheet.names) if _FREQUENCY_NAME.fullmatch(name)][:1]:
        times = times._replace(kinds=np.where(times.kinds == b"", stated_kinds(sheet.column(k)), times.kinds))
    return times, stamps


def _require_one_table(sheet: Sheet, stack: Stack, value: int) -> None:
    """A later table may have other columns, so that this one's place in it is another series."""
    names = {}
    for table, row in zip(stack.tables(stack.headings).tolist(), stack.headings, strict=True):
        if not is_missing(name := cell_at(sheet.table.cells(row), value)):
            names[table] = name
    if any(names.get(table, sheet.names[value]) != sheet.names[value] for table in np.unique(stack.tables(sheet.rows))):
        raise stacked(len(stack.starts) + 1)


def _clock(search: ClockSearch, options: Options) -> Clock | None:
    """Even where the order is kept, the time is no value."""
    k = None if options.keeps_order else search.sheet.find(options.date_column, "date_column")
    try:
        if options.date_format:
            return search.formatted(options.date_format, k)
        return search.best() if k is None else search.of(k)
    except ReadError:
        if options.keeps_order:
            return None
        raise


def down(sheet: Sheet, stack: Stack, keys: set[int], options: Options, ledger: Ledger) -> Observations:
    """`keys` are the columns by which its rows were picked."""
    table, names, value = sheet.table, sheet.names, sheet.find(options.column, "column")
    search = ClockSearch(sheet, {k for k in (*keys, value) if k is not None and k not in sheet.dated})
    clock = _clock(search, options)
    used = {*(clock.columns.values() if clock else ()), *keys}
    if value is None:
        value = _value_column(sheet, [k for k in sheet.numeric if k not in used], search.idle())
    elif value in used:
        cause = f"the column {quoted(names[value])} holds the dates or a key"
        raise ReadError(f"{cause}; choose the values with {option('column')}")
    if stack.starts.size:
        _require_one_table(sheet, stack, value)

    labels = [k for k in range(sheet.width)[:_KEYS] if k not in used and k != value and names.count(names[k]) == 1]
    beside = [k for k in [value, *sheet.numeric[:_KEYS]] if k not in used]
    found = Observations(
        sheet.column(value),
        names[value] if sheet.named else None,
        stack.tables(sheet.rows),
        lambda: {names[k]: sheet.column(k) for k in labels},
        lambda: table.column(beside, evenly(table.rows, 2000)),
    )
    if clock:
        times, stamps = _times(sheet, clock, value)
        time_name = names[clock.columns["time"]] if sheet.named and not clock.part else None
        return found._replace(times=times, stamps=stamps, time_name=time_name)
    if not options.keeps_order:
        require_known_order(sheet, value)
    if blank := table.blank[sheet.rows[0] : sheet.rows[-1]].sum():
        ledger.notices.append(f"Skipped {rows(blank)} left blank within the table.")
    return found
