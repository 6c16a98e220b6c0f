"""Tables with time across them: a row for each series, or a grid of years and months."""

import re
from functools import partial
from itertools import pairwise

import numpy as np

from ..hints import Array
from .cells import is_missing, is_number, shape_of
from .clocks import numeric_kind, read_numbers
from .columns import Column
from .dates import period_kind
from .layout import CODE, DATE, NOTHING, NUMBER, Sheet, evenly, has_values, kind_of, share
from .order import is_regular, one_way
from .problems import Ledger, ReadError, listed, option
from .rows import damaged
from .selection import chosen, several_series
from .series import Observations, Options, require_dates
from .table import UNUSED, Table, cell_at
from .times import Times, read_dates, read_formatted

_HEADER_ROWS = 60  # among which a header of periods is sought
_LABELS = 30  # columns that may stand before the first period
_FEWEST_ON_A_LINE = 4  # numbers, for it to be a series
_FOOTNOTES = 300  # last rows that may be footnotes
_NUMBERED = [("Q", ["I", "II", "III", "IV"]), ("Q", [*"1234"]), ("M", [str(k + 1) for k in range(12)])]
Header = tuple[int, Array, Times]
"""The place among the rows of a header of periods, their columns, and their times."""


def _are_periods(cells: Column, times: Array, labelled: bool) -> bool:
    """Bare numbers must be in order and evenly spaced, or they are values."""
    if not cells.each(is_number).all():
        return len(np.unique(times)) > len(times) / 2
    months = np.diff(times.astype("M8[M]").astype(int))
    even = len(times) > 5 or (labelled and np.ptp(months) == 0 and not np.any(cells.numbers() % 1))
    return even and one_way(times) == 1 and np.median(np.abs(months)) <= 120 and len(np.unique(times)) == len(times)


def _with_unread(table: Table, row: int, columns: Array, below: Array) -> Array:
    """The periods, and the columns of numbers under periods that were not read, such as 2001 revised."""
    names = table.cells(row)
    form = re.sub(r"[^\W\d]", "[A-Za-z]", re.escape(shape_of(names[columns[0]]))).replace("0", r"\d")
    read, first, unread = {names[k] for k in columns}, re.sub(r"\D", "", names[columns[0]]), []
    for k in np.setdiff1d(range(len(names)), columns).tolist():
        found, is_among = re.findall(rf"\b{form}\b", names[k]), k > columns[0]
        is_period = len(found) == 1 and found[0] not in read
        if is_period and not (is_among or names[k].startswith(found[0])):  # it may be a label, such as Weight 2015
            is_period = abs(int(re.sub(r"\D", "", found[0])) - int(first)) <= 1
        if is_period or "###" in names[k] or (is_among and not names[k]):
            unread += [k] * bool(table.column(k, below).each(is_number).any())
    return np.sort([*columns, *unread])


def _periods_in(table: Table, row: int, below: Array, date_format: str | None) -> tuple[Array, Times] | None:
    """The columns of a row that are periods, if they make up most of it after its labels."""
    cells = table.across(range(len(table.cells(row))), row)
    times, numbers = read_formatted(cells, date_format) if date_format else read_dates(cells), cells.each(is_number)
    columns = np.flatnonzero(~times.unread)
    others = cells.each(bool) & times.unread & np.logical_or.accumulate(numbers | ~times.unread)
    most = len(columns) >= 3 - columns[:1].any() and others.sum() <= len(columns) / 2 and not numbers[others].any()
    if most and _are_periods(cells.take(columns), times.likeliest[columns], columns[0] > 0):
        return (columns := _with_unread(table, row, columns, below)), times.take(columns)
    if numbers.sum() > 5 and numeric_kind(cells.take(numbers), "") == "times":
        return (columns := _with_unread(table, row, np.flatnonzero(numbers), below)), read_numbers(cells.take(columns))
    return None


def _periods_under_years(table: Table, over: int, row: int) -> tuple[Array, Times] | None:
    """A row of months or quarters, with each year over the first of its own."""
    parts = table.cells(row)
    for prefix, names in _NUMBERED:
        if {*names} <= {*parts} and {*parts[parts.index(names[0]) :]} <= {*names, ""}:
            parts = [f"{prefix}{names.index(part) + 1}" if part in names else "" for part in parts]
    columns = np.flatnonzero([bool(period_kind(part)) for part in parts])
    if len(columns) < 4 or (years := read_dates(cells := table.across(columns, over))).kinds[0] != b"A":
        return None
    latest = np.maximum.accumulate(np.where(cells.each(bool), np.arange(len(columns)), 0))
    return columns, read_dates(Column.of(parts[k] for k in columns), "0000 ", year=years.years()[latest])


def _runs_down(table: Table, rows: Array, top: int, columns: Array) -> bool:
    """Whether a row of seeming periods is an observation, or only names columns by dates."""
    below = rows[top + 1 :][:200]
    for k in range(columns[0] + 1):
        varies = k == columns[0] or len(table.column(k, below).distinct()[1]) > len(below) / 2 > 1
        if varies and share(table.column(k, below).each(kind_of, np.int8), DATE) > 0.5:
            return True
    names = table.across(columns, rows[max(top - 1, 0)])
    has_header = top > 0 and names.each(bool).all() and len(columns) < 6
    years = table.column(columns[0], rows[top:][:200]).numbers()
    goes_on = is_regular(years) and np.abs(np.diff(years[:3])).max() <= 1
    return bool(table.across(columns, rows[top]).each(is_number).all() and (has_header or goes_on))


def find_header(table: Table, rows: Array, date_format: str | None) -> Header | None:
    for top, row in enumerate(rows[: min(_HEADER_ROWS, len(rows) - 1)]):
        kinds = list(map(kind_of, table.cells(row)))
        if top + 2 < len(rows) and (found := _periods_under_years(table, row, rows[top + 1])):
            return top + 1, *found
        if found := _periods_in(table, row, evenly(rows[top + 1 :], 300), date_format) if len(kinds) > 2 else None:
            if _runs_down(table, rows, top, found[0]):
                return None
            if table.column(evenly(found[0], 500), evenly(rows[top + 1 :], 100)).each(is_number).any():
                return top, *found
        elif kinds.count(NUMBER) + kinds.count(CODE) > max(1, len(kinds) / 2) or kinds[:2] == [DATE, NUMBER]:
            return None
    return None


def _labels(table: Table, top: int, periods: Array, rows: Array) -> dict[str, Column]:
    """The cells that name each row."""
    cells, found = table.cells(top), {}
    for k in [k for k in np.setdiff1d(range(len(cells)), periods) if cells[k] or k < periods[0]][:_LABELS]:
        if k == 0 and "\\" in cells[0]:  # Eurostat's first cell names several keys
            codes, texts = table.column(0, rows).distinct()
            for j, name in enumerate(cells[0].partition("\\")[0].split(",")):
                found[name] = Column.of(cell_at(text.split(","), j) for text in texts).take(codes)
        else:
            found[cells[k] if cells[k] and cells[k] not in found else str(k + 1)] = table.column(k, rows)
    return found


def _series_rows(table: Table, rows: Array, periods: Array) -> Array:
    """Those with a number or a mark under some period, which footnotes have not."""
    kept = table.counts[rows] > periods[0]
    for i in range(len(rows))[-_FOOTNOTES:]:
        cells = table.cells(rows[i])[periods[0] :]
        is_filled = has_values(table, cells) or any(cell and is_missing(cell) for cell in cells)
        kept[i] = is_filled and not (table.is_spaced and 2 * len(cells) < len(periods))
        if not kept[i] and len(re.findall(r"[;,|\t]-?\d", table.text(rows[i]))) >= len(periods) > 3:
            raise damaged(table, rows[i], "is not split as the others are")
    return rows[kept]


def _turned(cells: Column, times: Times, stamps: Column, keys: dict[str, Column]) -> Observations:
    tables = np.zeros(len(cells), np.int8)
    return Observations(cells, "value", tables, lambda: keys, lambda: cells, times, stamps, "time")


def periods_across(table: Table, rows: Array, header: Header, options: Options, ledger: Ledger) -> Observations:
    """The row that `where` picks, or all those of a grid whose rows are months."""
    if options.column is not None or not (options.date_column is None or options.keeps_order):
        raise ReadError(f"time runs across the file, so a column is no series; pick a row with {option('where')}")
    start, columns, times = header
    top, below = rows[start], _series_rows(table, rows[start + 1 :], columns)
    ledger.enter(1)
    ledger.enter_margins(len(rows) - len(below) - 1)
    names = list(keys := _labels(table, top, columns, below))
    where = {names[Sheet(table, below, names, len(names)).find(k, "where")]: key for k, key in options.where.items()}
    kept = chosen(((name, keys[name], key) for name, key in where.items()), len(below), ledger)
    below, keys = below[kept], {name: cells.take(kept) for name, cells in keys.items()}

    months = [name for name, cells in keys.items() if np.isin(cells.each(period_kind, "U1"), [*"MQSW"]).mean() > 0.7]
    is_grid = months and len(below) > 1 and (times.unread | (times.kinds == b"A")).all()
    if len(below) > 1 and not is_grid:
        cause = f"time runs across, and no label tells rows {table.line(below[0])} and {table.line(below[1])} apart"
        advice = f"leave one, or skip the last with {option('skip_footer')}"
        raise ReadError(several_series(keys, np.zeros(len(below))) or f"{cause}; {advice}")
    width = len(table.cells(top))
    for row in below if table.separator != UNUSED else ():
        lacks = width - len(cells := table.cells(row))
        is_unfinished = is_grid and lacks == 1 and times.years().argmax() == len(columns) - 1
        if any(map(is_number, cells[width:])) or (table.is_spaced and lacks and not is_unfinished):
            raise damaged(table, row, f"has {len(cells)} cells where the header has {width}")

    ledger.turn(len(below), len(columns))
    period, place = np.divmod(np.arange(len(below) * len(columns)), len(below))
    values = table.column(columns, below).take(place * len(columns) + period)
    keys = {name: cells.take(place) for name, cells in keys.items()}
    others = np.setdiff1d(range(columns[0], width), columns)
    if (others := others[table.column(others, below[:1]).each(is_number)]).size:
        ledger.notices.append(f"Left out what is no period: {listed(table.across(others, top).distinct()[1])}.")
    if is_grid:
        require_dates(times.take(period), table.across(columns, top).take(period), values, options)
        stamps = keys.pop(months[0])
        return _turned(values, read_dates(stamps, "0000 ", year=times.years()[period]), stamps, keys)
    name = ", ".join(filter(None, (cells.text(0) for cells in [*keys.values()][:4])))
    beside = partial(table.column, evenly(columns, 200), evenly(rows[start + 1 :], 200))
    found = _turned(values, times, table.across(columns, top), keys)
    return found._replace(name=name or "value", beside=beside)


def _holds_times(x: Array) -> bool:
    """Whether every other number counts; or the whole parts count the years; or some are years, far from the rest."""

    def counts(part: Array) -> bool:
        return len(part) > 2 and {*np.diff(part)} in ({1}, {-1})

    x = x[np.isfinite(x)]
    is_near = (x >= 1600) & (x <= 2100)
    if counts(x[::2]) != counts(x[1::2]) or (is_near.all() and counts(np.floor(x))):
        return True
    steps, rest = np.diff(x[is_near]), x[~is_near]
    are_years = np.any(x[is_near] % 1 == 0) and (np.all(steps >= 0) or np.all(steps <= 0))
    return bool(are_years and len(rest) and not np.any((rest > 1200) & (rest < 3000)))


def _has_thousands(cells: list[str]) -> bool:
    """Whether neighbours such as 1 and 234.5 may be the parts of one number."""
    ends = [b for a, b in pairwise(cells) if re.fullmatch(r"[-+]?\d\d?", a) and re.fullmatch(r"\d{3}([.,]\d+)?", b)]
    return 3 * len(ends) > len(cells) or any(end.startswith("0") for end in ends)


def one_line(table: Table, rows: Array, options: Options, ledger: Ledger) -> Observations | None:
    """A series that lies on the only line of numbers, perhaps after its name. Under a header, that is one row."""
    is_asked = options.column is not None or options.where or options.date_format or options.date_column is not None
    if len(rows) > _HEADER_ROWS or (is_asked and not options.keeps_order):
        return None
    widest = rows[np.argmax([len(table.cells(row)) for row in rows])]
    cells, others = table.cells(widest), [table.cells(row) for row in rows if row != widest]
    kinds = list(map(kind_of, cells))
    first = next((k for k, kind in enumerate(kinds) if kind in (NUMBER, CODE, DATE)), len(kinds))
    if sum(map(is_number, cells)) < _FEWEST_ON_A_LINE or DATE in kinds:
        return None
    if any(has_values(table, other) or 2 * len(other) > len(cells) for other in others):
        return None
    while first and kinds[first - 1] == NOTHING and cells[first - 1]:  # the first values are missing
        first -= 1
    values, name = table.across(range(first, len(cells)), widest), " ".join(filter(None, cells[:first]))
    if options.decimal == table.separator:
        raise ReadError(f"{option('decimal')} gives the mark that parts the line's numbers; use {option('separator')}")
    if table.separator in (",", " ") and _has_thousands(cells[first:]):
        raise ReadError("the separator of the only line of numbers may mark thousands too; give each number a line")
    if _holds_times(values.numbers()):
        raise ReadError("the only line of numbers seems to hold years or a counter too; give each a line or a column")
    ledger.enter_margins(len(others))
    ledger.turn(1, len(cells) - first)
    return Observations(values, name or None, np.zeros(len(values), np.int8), dict, lambda: values)


def grid_columns(sheet: Sheet) -> tuple[int, Array] | None:
    """If the columns are the months or quarters of a year that stands before them: its column, and theirs."""
    kinds = {k: kind for k, name in enumerate(sheet.names[:100]) if (kind := period_kind(name))}
    if list(kinds.values()).count("M") != 12 and list(kinds.values()).count("Q") != 4:
        return None
    for year in range(min(k for k, kind in kinds.items() if kind != "A")):
        if np.mean(read_dates(sheet.table.column(year, sheet.rows[:200])).kinds == b"A") >= 0.5:
            return year, np.array([k for k in kinds if k > year])
    return None


def months_across(sheet: Sheet, year: int, columns: Array, options: Options, ledger: Ledger) -> Observations:
    if not options.keeps_order and sheet.find(options.date_column, "date_column") not in (None, year):
        raise ReadError(f"the file is a grid of years and their parts; with {option('date_column')} name the years")
    ledger.turn(len(sheet.rows), len(columns))
    place, period = np.divmod(np.arange(len(sheet.rows) * len(columns)), len(columns))
    keys = {sheet.names[k]: sheet.column(k).take(place) for k in range(columns[0]) if k != year}
    parts, years = Column.of(sheet.names[k] for k in columns).take(period), sheet.column(year).take(place)
    times = read_dates(parts, "0000 ", year=read_dates(years).years())
    return _turned(sheet.table.column(columns, sheet.rows), times, years, keys)
