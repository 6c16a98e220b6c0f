"""Tables with time across them: a row for each series, or a grid of years and months."""

from typing import NamedTuple

import numpy as np

from ..numerics.inputs import Array
from .cells import is_missing, is_number, shape_of
from .clocks import numeric_kind, read_numbers
from .columns import Column
from .dates import date_form, is_date, period_kind
from .down import require_dates
from .layout import DATE, Sheet, clean_name, evenly, kind_of, share
from .order import is_regular, one_way
from .problems import Ledger, ReadError, option
from .rows import damaged
from .selection import chosen, several_series
from .series import Observations, Options
from .table import UNUSED, Table, cell_at
from .times import DOTTED, Times, read_dates, read_formatted

_HEADER_ROWS = 60  # among which a header of periods is sought
_LABELS = 30  # columns that may stand before the first period
_CHECKED = 2_000_000  # cells that are looked at to tell a series from a footnote


class Header(NamedTuple):
    """The place among the rows of a header of periods, their columns, and their times."""

    top: int
    columns: Array
    times: Times


def _are_periods(cells: Column, times: Times, labelled: bool) -> bool:
    """Bare numbers must be in order and evenly spaced, or they are values."""
    if not cells.each(is_number).all():
        return len(np.unique(times.likeliest)) > len(cells) / 2
    months = np.diff(times.likeliest.astype("M8[M]").astype(int))
    even = len(cells) > 5 or (labelled and np.ptp(months) == 0 and not np.any(times.traits & DOTTED))
    return (
        even
        and one_way(times.likeliest) == 1
        and np.median(np.abs(months)) <= 120
        and len(np.unique(times.likeliest)) == len(cells)
    )


def _periods_in(table: Table, row: int, date_format: str | None) -> tuple[Array, Times] | None:
    """The columns of a row that are periods, if they make up most of it after its labels."""
    texts = table.cells(row)
    first = next((k for k, cell in enumerate(texts[:_LABELS]) if is_number(cell) or is_date(cell)), len(texts))
    if not date_format and sum(bool(date_form(shape_of(cell))) or is_number(cell) for cell in texts[first:][:9]) < 2:
        return None
    cells = table.column(range(len(texts)), np.array([row]))
    times, numbers = read_formatted(cells, date_format) if date_format else read_dates(cells), cells.each(is_number)
    columns = np.flatnonzero(~times.unread)
    others = cells.each(bool) & times.unread & (np.arange(len(texts)) >= min(first, *columns[:1], len(texts)))
    if len(columns) >= 3 - bool(columns[:1].any()) and others.sum() <= len(columns) / 2 and not numbers[others].any():
        if _are_periods(cells.take(columns), times.take(columns), bool(columns[0])):
            return columns, times.take(columns)
    if numbers.sum() > 5 and numeric_kind(cells.take(numbers), "") == "times":
        return np.flatnonzero(numbers), read_numbers(cells.take(numbers))
    return None


def _periods_under_years(table: Table, over: int, row: int) -> tuple[Array, Times] | None:
    """A row of months or quarters, with each year over the first of its own."""
    columns = np.array([k for k, cell in enumerate(table.cells(row)) if period_kind(cell)])
    if len(columns) < 4:
        return None
    years = table.column(columns.tolist(), np.array([over]))
    if read_dates(years).unread[given := years.each(bool)].any() or not given[0] or not years.each(is_number)[0]:
        return None
    year = years.numbers()[np.maximum.accumulate(np.where(given, np.arange(len(columns)), 0))]
    return columns, read_dates(table.column(columns.tolist(), np.array([row])), "0000 ", year=year)


def _runs_down(table: Table, rows: Array, top: int, columns: Array) -> bool:
    """Whether a row of seeming periods is an observation, or only names columns by dates."""
    below = rows[top + 1 :][:200]
    for k in range(columns[0] + 1):
        cells = table.column(k, below)
        if share(cells.each(kind_of, np.int8), DATE) > 0.5 and (
            k == columns[0] or len(cells.distinct()[1]) > len(below) / 2 > 1
        ):
            return True
    if not table.column(columns.tolist(), rows[top : top + 1]).each(is_number).all():
        return False
    names = [cell_at(table.cells(rows[top - 1]), k) for k in columns[:50]] if top else [""]
    years = table.column(columns[0], rows[top:][:200]).numbers()
    has_header = all(name and not is_number(name) for name in names) and len(set(names)) == len(names)
    return (has_header and len(columns) < 6) or (is_regular(years) and np.abs(np.diff(years[:3])).max() <= 1)


def find_header(table: Table, rows: Array, date_format: str | None) -> Header | None:
    for top, row in enumerate(rows[: min(_HEADER_ROWS, len(rows) - 1)]):
        if top + 2 < len(rows) and (found := _periods_under_years(table, row, rows[top + 1])):
            return Header(top + 1, *found)
        if found := _periods_in(table, row, date_format):
            if _runs_down(table, rows, top, found[0]):
                return None
            if table.column(evenly(found[0], 500).tolist(), evenly(rows[top + 1 :], 100)).each(is_number).any():
                return Header(top, *found)
        elif sum(map(is_number, cells := table.cells(row))) > max(1, len(cells) / 2) or (
            cells[1:] and is_date(cells[0]) and is_number(cells[-1])
        ):
            return None
    return None


def _labels(table: Table, header: Header, top: int, rows: Array) -> dict[str, Column]:
    """The cells that name each row."""
    cells, periods, found = list(map(clean_name, table.cells(top))), set(header.columns.tolist()), {}
    for k in [k for k, name in enumerate(cells) if k not in periods and (name or k < header.columns[0])][:_LABELS]:
        if k == 0 and "\\" in cells[0]:  # Eurostat's first cell names several keys
            codes, texts = table.column(0, rows).distinct()
            for j, name in enumerate(cells[0].partition("\\")[0].split(",")):
                found[name] = Column.of(cell_at(text.split(","), j) for text in texts).take(codes)
        else:
            found[cells[k] if cells[k] and cells[k] not in found else str(k + 1)] = table.column(k, rows)
    return found


def _turned(
    table: Table, rows: Array, columns: Array, order: Array, keys: dict[str, Column], ledger: Ledger
) -> Observations:
    """Each cell is an observation, and `order` takes them from row by row. From here the ledger counts cells."""
    ledger.close(len(rows))
    ledger.open = len(order)
    cells = table.column(columns.tolist(), rows).take(order)
    return Observations(
        cells,
        "value",
        np.zeros(len(order), np.int8),
        lambda: {name: each.take(order // len(columns)) for name, each in keys.items()},
        lambda: table.column(evenly(columns, 200).tolist(), evenly(table.rows[table.rows >= rows[0]], 200)),
        time_name="time",
    )


def periods_across(table: Table, rows: Array, header: Header, options: Options, ledger: Ledger) -> Observations:
    """The row that `where` picks, or all those of a grid whose rows are months."""
    if options.column is not None or options.date_column not in (None, "none"):
        raise ReadError(f"time runs across the file, so a column is no series; pick a row with {option('where')}")
    top, below, columns = rows[header.top], rows[header.top + 1 :], header.columns
    is_series = table.counts[below] > columns[0]  # and no footnote
    tried = (
        np.r_[: min(len(below), _CHECKED // len(columns))]
        if len(below) * len(columns) <= _CHECKED
        else np.r_[-min(len(below), 50) : 0]
    )
    marks = table.column(columns.tolist(), below[tried]).each(lambda s: bool(s) and (is_number(s) or is_missing(s)))
    is_series[tried] = marks.reshape(len(tried), -1).any(axis=1)
    for row in below[~is_series][:1000]:
        if (
            shape_of(table.text(row)).count("0") > 2 * len(columns)
            and len(table.cells(row)) == 1
            and len(table.text(row).split(";")) > len(columns)
        ):
            raise damaged(table, row, "is not split as the others are")
    ledger.enter(1)
    ledger.enter_margins(header.top + np.count_nonzero(~is_series))
    keys = _labels(table, header, top, below := below[is_series])
    names = list(keys)
    where = {
        names[Sheet(table, below, names, len(names)).find(name, "where")]: wanted
        for name, wanted in options.where.items()
    }
    kept = chosen(((name, keys[name], wanted) for name, wanted in where.items()), len(below), ledger)
    below, keys = below[kept], {name: cells.take(kept) for name, cells in keys.items()}

    months = next(
        (
            name
            for name, cells in keys.items()
            if name not in where
            and np.mean([kind not in (None, "A") for kind in cells.each(period_kind, object)]) > 0.7
        ),
        None,
    )
    is_grid = months is not None and len(below) > 1 and (header.times.kinds == b"A").all()
    if len(below) > 1 and not is_grid:
        cause = f"time runs across the file, and no label tells rows {table.line(below[0])} and {table.line(below[1])} apart"
        raise ReadError(
            several_series(keys, np.zeros(len(below)))
            or f"{cause}; leave one, or skip the last with {option('skip_footer')}"
        )
    width = len(table.cells(top))
    for row in below:
        if len(cells := table.cells(row)) != width and (
            table.is_spaced or (table.separator != UNUSED and any(map(is_number, cells[width:])))
        ):
            if not (is_grid and len(cells) == width - 1 and header.times.likeliest.argmax() == len(columns) - 1):
                raise damaged(table, row, f"has {len(cells)} cells where the header has {width}")
    order = np.arange(len(below) * len(columns)).reshape(len(below), -1).T.ravel()
    stamps, times = table.column(columns.tolist(), np.array([top])).take(order % len(columns)), header.times
    if months and is_grid:
        stamps, years = keys.pop(months).take(order // len(columns)), times.likeliest.astype("M8[Y]").astype(int) + 1970
        times = read_dates(stamps, "0000 ", year=years[order % len(columns)])
    found = _turned(table, below, columns, order, keys, ledger)
    if not options.keeps_order:
        require_dates(times, stamps, found.cells)
    name = "" if is_grid else ", ".join(filter(None, (clean_name(cells.text(0)) for cells in [*keys.values()][:4])))
    return found._replace(name=name or "value", times=times, stamps=stamps)


def grid_columns(sheet: Sheet) -> tuple[int, Array] | None:
    """If the columns are the months or quarters of a year that stands before them: its column, and theirs."""
    kinds = {k: kind for k, name in enumerate(sheet.names[:100]) if (kind := period_kind(name))}
    if list(kinds.values()).count("M") != 12 and list(kinds.values()).count("Q") != 4:
        return None
    for year in range(min(k for k, kind in kinds.items() if kind != "A")):
        if np.mean(read_dates(sheet.table.column(year, sheet.rows[:200])).kinds == b"A") > 0.5:
            return year, np.array([k for k in kinds if k > year])
    return None


def months_across(sheet: Sheet, year: int, columns: Array, options: Options, ledger: Ledger) -> Observations:
    if options.date_column not in (None, "none") and sheet.find(options.date_column or 0, "date_column") != year:
        raise ReadError(f"the file is a grid of years and their parts; with {option('date_column')} name the years")
    order, years = np.arange(len(sheet.rows) * len(columns)), read_dates(sheet.column(year))
    keys = {sheet.names[k]: sheet.column(k) for k in range(columns[0]) if k != year}
    found = _turned(sheet.table, sheet.rows, columns, order, keys, ledger)
    numbers = np.where(years.kinds == b"A", years.likeliest.astype("M8[Y]").astype(int) + 1970, -1)
    parts = Column.of(sheet.names[k] for k in columns).take(order % len(columns))
    times, stamps = (
        read_dates(parts, "0000 ", year=numbers[order // len(columns)]),
        sheet.column(year).take(order // len(columns)),
    )
    if not options.keeps_order:
        require_dates(times, stamps, found.cells)
    return found._replace(times=times, stamps=stamps)
