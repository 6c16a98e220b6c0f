"""From cells of values with their times to one series: what is left out, and the order."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import notices
from ..display import shown
from ..hints import Array
from .cells import is_missing
from .columns import Column
from .order import require_sure_order, tell_of_holes, to_index
from .problems import Ledger, ReadError, keep_order, option, rows
from .selection import of_frequency, several_series, stacked
from .times import FLAGGED, SHORT_YEAR, Times
from .values import decimal_mark, read_values, require_known_dashes


@dataclass(frozen=True)
class Options:
    """Those of `read_series` that act once the file is split into cells."""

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
    zero: Collection[Any] = ()

    @property
    def keeps_order(self) -> bool:
        return self.date_column == "none"


class Observations(NamedTuple):
    """What any layout comes to. Each has a cell for its value, and the number of its stacked table."""

    cells: Column
    name: str | None
    tables: Array
    keys: Callable[[], dict[str, Column]]  # cells that may tell several series apart
    beside: Callable[[], Column]  # other values in the file
    times: Times | None = None
    stamps: Column | None = None  # the cells of the times
    time_name: str | None = None


def require_dates(times: Times, stamps: Column, cells: Column, options: Options) -> None:
    """Only a row with no value may have no date."""
    if not options.keeps_order and times.unread.any() and (unread := times.unread & ~cells.each(is_missing)).any():
        advice = f"give its form with {option('date_format')}, or if the file is oldest first use {keep_order()}"
        raise ReadError(f"{stamps.place(unread.argmax())} is not a date; correct it, {advice}")


def _without_repeats(series: Any, found: Observations, places: Array, options: Options, ledger: Ledger) -> Array:
    """Which of the series to keep. It holds the observations at these places."""
    index, repeated = series.index, series.index.duplicated(keep=options.duplicates or "first")
    keys = {name: cells.take(places) for name, cells in found.keys().items()} if repeated.sum() > 1 else {}
    panel = several_series(keys, index)
    if options.duplicates:
        count, kept = repeated.sum(), options.duplicates
        ledger.enter(count, f"Dropped {count} of the rows with a repeated date, keeping the {kept} of each.")
        cause, advice = str(panel).partition(";")[0], f"choose one with {notices.option('where')}"
        ledger.notices += [f"That may have spliced different series, since {cause}; {advice}."] if panel else []
        return ~repeated
    date = index[repeated][0]
    first, second = places[index == date][:2]
    finer = f". If the rows are instead one series, oldest first, use {keep_order()}"
    if panel:  # rows that take turns within a year may be its seasons
        raise ReadError(panel + finer * (index.dtype.kind in "if" and index.is_monotonic_increasing))
    if found.tables[first] != found.tables[second]:
        raise stacked(int(found.tables[-1]) + 1)
    cause = f"the date {shown(date)} is repeated, in rows {found.cells.line(first)} and {found.cells.line(second)}"
    if found.times and found.times.traits[first] & SHORT_YEAR and np.ptp(getattr(index, "year", index)) >= 99:
        raise ReadError(f"{cause}, since a year of two digits shows no century; write the years in full{finer}")
    if repeated.sum() > max(3, len(series) / 4) and not series.groupby(level=0).nunique().eq(1).all():
        advice = f"leave one series in the file, or name a column of finer times with {option('date_column')}"
        raise ReadError(f"{cause}, and so are {repeated.sum() - 1:,} more, with other values; {advice}{finer}")
    raise ReadError(f"{cause}; correct it, or keep the first or the last of each date with {option('duplicates')}")


def _in_order(series: Any, found: Observations, places: Array, times: Times, options: Options, ledger: Ledger) -> Any:
    def place(i: Any) -> str:
        return (found.stamps or found.cells).place(places[i])

    series.index = to_index(times, place, options.dayfirst, ledger.notices).rename(found.time_name)
    if flagged := np.count_nonzero(times.traits & FLAGGED):
        ledger.notices.append(f"Set aside the flag beside the date in {rows(flagged)}.")
    if not series.index.is_unique:
        kept = _without_repeats(series, found, places, options, ledger)
        series, places, times = series[kept], places[kept], times.take(kept)
    if not series.index.is_monotonic_increasing:
        require_sure_order(series.index, times, place, options.date_column is not None, bool(options.date_format))
        order = "newest first" if series.index.is_monotonic_decreasing else "out of order"
        ledger.notices.append(f"The {len(series):,} rows were {order}, and were put oldest first.")
        series = series.sort_index()
    if "M" in (times.day_first.dtype.kind, series.index.dtype.kind):
        tell_of_holes(series.index, ledger.notices)
    return series


def series_of(found: Observations, options: Options, separator: str, ledger: Ledger) -> Any:
    name, times = found.name, found.times
    if times is not None:
        require_dates(times, found.stamps or found.cells, found.cells, options)
    decimal = options.decimal or decimal_mark(found.cells, options.missing, found.beside, separator == ";")
    values = read_values(found.cells, name or "of values", decimal, options.missing, options.zero, ledger.notices)
    require_known_dashes(found.cells, values, [*options.missing, *options.zero], options.missing, found.beside)
    kept = ~np.isnan(values)
    ledger.enter(len(kept) - kept.sum(), "Skipped {} with no value.")
    if times is None and options.frequency:
        raise ReadError(f"the file has no dates, so {option('frequency')} cannot pick rows")
    if times is not None:
        if options.keeps_order and options.duplicates:
            raise ReadError(f"{option('duplicates')} needs the dates, which {keep_order()} sets aside")
        times = times if kept.all() else times.take(kept)
        wanted = of_frequency(times, found.tables[kept], options.frequency, ledger)
        kept[kept.copy()], times = wanted, times if wanted.all() else times.take(wanted)
    if options.log and (bad := kept & (values <= 0)).any():
        raise ReadError(f"{found.cells.place(bad.argmax())} is not positive, so it has no logarithm")
    series = pd.Series(values if kept.all() else values[kept], name=name, copy=False)
    if options.log:
        series = np.log(series).rename(name and f"log {name}")
    if times is not None and not options.keeps_order:
        series = _in_order(series, found, np.arange(len(kept), dtype=np.int32)[kept], times, options, ledger)
    ledger.close(len(series))
    return series
