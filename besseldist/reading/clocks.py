"""Knowing the time by what its columns hold, with their names only as a hint."""

import re
from typing import Any, NamedTuple

import numpy as np

from ..numerics.inputs import Array
from .cells import is_missing
from .columns import Column
from .dates import date_form, period_kind
from .layout import TIME_HINT, TIME_NAME, Sheet, evenly
from .order import epoch_of, is_regular, may_be_reversed, one_way
from .problems import ReadError, listed, option, quoted
from .times import DOTTED, NO_TIME, Times, read_dates, read_formatted

_JUDGED = 3000  # rows
_DATE_LIKE = re.compile(r"(?<!\d)(1[6-9]|20)\d\d(?!\d)|\d\d?[-/.]\w{1,4}[-/.]\d")
_KEY_NAME = re.compile(r"(?i).*(id|code|firm|region|state|country|group|sector|station|unit|type|class)")
# The numbered parts of a date beside its year: their names, their least and greatest values, and the part that they need.
_PARTS = {
    "month": ("months?|mon|mo|mm|mn|m|mth|mnth|monat|mois|mes|m\u00eas|mese|maand|period", 1, 13, "time"),
    "quarter": ("quarter|qtr|q|quartal|trimestre|kwartaal", 1, 4, "time"),
    "day": ("day|dy|dd|d|tag|jour|d[i\u00ed]a|giorno|dag", 1, 31, "month"),
    "day of year": ("doy|day[ _.]?of[ _.]?(the[ _.]?)?year|julian([ _.]?day)?|jday|yday|day", 1, 366, "time"),
    "week": ("week|wk|kw|woche|semaine|semana", 1, 53, "time"),
    "hour": ("hour|hr|hh|h|stunde|heure|hora", 0, 24, "time"),
    "minute": ("minute|min|mn|mm", 0, 59, "hour"),
}
# What stands before a part's cell to make the shape of a date. The first of them that there is decides.
_PREFIXES = {"word": "0000 ", "month": "0000m", "day of year": "0000 day ", "week": "0000w", "quarter": "0000q"}
_A_DAY = "0000-00-00 "


class Clock(NamedTuple):
    """The columns that give a row's time, by their roles.

    The "time" is a date, or a year with other parts beside it. If `is_number` it only orders the rows, unless it is a
    spreadsheet's serial or a Unix time.
    """

    columns: dict[str, int]
    is_number: bool = False
    date_format: str | None = None

    @property
    def part(self) -> str | None:
        return next((role for role in _PREFIXES if role in self.columns), None)

    def read(self, column: Any) -> Times:
        """From a function that gives the cells of a column."""
        cells = {role: column(k) for role, k in self.columns.items()}
        if self.is_number:
            return read_numbers(cells["time"])
        if self.part:
            times = read_dates(cells[self.part], _PREFIXES[self.part], year=cells["time"].numbers())
        else:
            times = read_formatted(cells["time"], self.date_format) if self.date_format else read_dates(cells["time"])
        if "day" in cells:
            days = times.day_first + (cells["day"].numbers() - 1).astype("m8[D]")
            times = Times.plain(np.where(days.astype("M8[M]") == times.day_first, days, NO_TIME))
        if "clock" in cells:
            one = np.ones(len(cells["clock"]))
            clock = read_dates(cells["clock"], _A_DAY, year=1970 * one, month=one, day=one)
            times = times.shifted(clock.day_first - np.datetime64(0, "us"))._replace(offsets=clock.offsets)
        if "hour" in cells:
            minutes = 60 * cells["hour"].numbers() + (cells["minute"].numbers() if "minute" in cells else 0)
            times = times.shifted(minutes.astype("m8[m]"))
        return times


def read_numbers(cells: Column) -> Times:
    """As they are, unless they keep their order better as years and months: 2021.10 is October, after 2021.9."""
    numbers = cells.numbers()
    if _are_years(known := numbers[~np.isnan(numbers)]) and (one_way(known) < 1 or not np.diff(known).all()):
        dates = read_dates(cells)
        if np.array_equal(dates.unread, np.isnan(numbers)) and one_way(dates.day_first[~dates.unread]) > one_way(known):
            return dates
    return Times.plain(numbers)


def _are_years(values: Array) -> bool:
    return bool(len(values) and values.min() >= 1000 and values.max() < 3000)


def _is_exact(values: Array) -> bool:
    """Whether most steps are whole days or of exactly one size, which those of a smooth series are not."""
    steps = np.abs(np.diff(values))
    steps = steps[steps > 0]
    return bool(np.mean(np.isclose(steps, np.median(steps), rtol=1e-6)) >= 0.6 or np.all(steps % 86_400 == 0))


def _are_parts_of_years(values: Array) -> bool:
    """Whether the fractions come round again each year, as those of a smooth series near 2000 do not."""
    hundredths, months = np.round(values % 1 * 100, 6), 12 * np.median(np.abs(np.diff(values)))
    fits = np.isin(hundredths, [*range(1, 13), *range(20, 100, 10)]).all() or min(abs(months - [1, 3, 6])) < 0.12
    recurs = len(np.unique(hundredths.round())) <= min(12, max(len(values) * 0.75, 4))
    return _are_years(values) and fits and (recurs or (len(values) <= 16 and _is_exact(values)))


def numeric_kind(cells: Column, name: str) -> str | None:
    """Whether numbers are "dates" such as 202103, other "times", or a "counter" of the rows; or None of these."""
    named, hinted, values = TIME_NAME.fullmatch(name), TIME_HINT.fullmatch(name), cells.numbers()
    dates, values = read_dates(cells.take(~np.isnan(values))), values[~np.isnan(values)]
    if not len(values):
        return None
    whole, regular, ordered = not np.any(values % 1), is_regular(values), one_way(values) == 1
    if not np.any(dates.traits & DOTTED) and dates.unread.mean() < 0.02 + 0.2 * bool(named):
        steady = regular and _is_exact(values) if whole else is_regular(dates.day_first[~dates.unread].astype(float))
        if named or (hinted and ordered and len(values) > 2 and whole) or steady:
            return "dates"
        if values.min() > 1e5 and len(np.unique(values)) > 2:
            return "dates"
    if named or (hinted and ordered and len(values) > 3 and (epoch_of(values) or _are_years(values)) and regular):
        return "times" if ordered or regular or len(np.unique(values)) == len(values) or _are_years(values) else None
    if not regular or len(values) < 4 - bool(hinted):
        return None
    step, epoch = np.median(np.abs(np.diff(values))), epoch_of(values)
    if _are_parts_of_years(values) or (
        hinted and ordered and _is_exact(values) and (values[0] < values[-1] or step == 1)
    ):
        return "times"
    if epoch and _is_exact(values) and (values.min() > 1.5e4 and step in (1, 7) if epoch[0] == "D" else whole):
        return "times"
    return "counter" if whole and np.all(np.diff(values) > 0) and step == 1 else None


class _Search:
    """Among the first rows of a sheet, in the columns that are not `taken`."""

    def __init__(self, sheet: Sheet, taken: set[int]) -> None:
        self.sheet, self.names, self.rows = sheet, sheet.names, sheet.rows[:_JUDGED]
        self.free = [k for k in range(sheet.width) if k not in taken]
        self.numeric = [k for k in sheet.numeric if k not in taken][
            : 50 * (len(sheet.numeric) > 1 or bool(sheet.dated))
        ]
        self.text = [k for k in self.free if k not in sheet.numeric][:50]
        self.kinds = {k: kind for k in self.numeric if (kind := numeric_kind(self.cells(k), self.names[k]))}

    def cells(self, k: int) -> Column:
        return self.sheet.table.column(k, self.rows)

    def values(self, k: int) -> Array:
        return (found := self.cells(k).numbers())[~np.isnan(found)]

    def variety(self, k: int) -> int:
        return len(self.cells(k).distinct()[1])

    def role(self, k: int, known: Any) -> str | None:
        """Which numbered part of a date a column is: by its name if its values fit, or by their running in a cycle."""
        if not len(values := self.values(k)) or np.any(values % 1):
            return None
        for role, (names, low, high, needed) in _PARTS.items():
            fits = (
                role not in known
                and needed in known
                and low <= np.percentile(values, 2) <= np.percentile(values, 98, method="lower") <= high
            )
            if fits and re.fullmatch(names, self.names[k], re.IGNORECASE):
                return role
        for role, cycle in [("quarter", 4), ("month", 12)] * (not _KEY_NAME.fullmatch(self.names[k])):
            turns = max(np.count_nonzero(way * np.diff(values) % cycle == 1) for way in (1, -1))
            if (
                not {"month", "quarter"} & set(known)
                and 0 < values.min() < values.max() == cycle
                and turns > 0.8 * (len(values) - 1)
            ):
                return role
        return None

    def is_part(self, k: int) -> bool:
        return bool(self.role(k, {"time"}))

    def with_parts(self, year: int) -> Clock:
        """A year with the columns that divide it, if there are any."""
        columns, others = {"time": year}, [k for k in self.numeric if k != year]
        for k in self.text:
            kinds = self.cells(k).each(period_kind, object)
            if "word" not in columns and kinds.astype(bool).mean() > 0.8 and set(kinds) - {None, "A"}:
                columns["word"] = columns["month"] = k
        for wanted in [*_PARTS] * _are_years(
            self.values(year)
        ):  # in this order, since a day may stand before its month
            columns |= {
                wanted: k for k in others[::-1] if k not in columns.values() and self.role(k, columns) == wanted
            }
        if "day" not in columns and columns.keys() & {"day of year", "week"} and "word" not in columns:
            columns.pop("month", None)
        return Clock(columns) if Clock(columns).part else Clock({"time": year})

    def written(self, k: int) -> Clock:
        """Dates, with any time of day beside them."""
        if (
            k + 1 < self.sheet.width
            and self.cells(k + 1).each(lambda s: ":" in s and bool(date_form(_A_DAY + s))).mean() > 0.9
        ):
            return Clock({"time": k, "clock": k + 1})
        columns = {"time": k}
        for wanted in ["hour", "minute"] * (self.variety(k) < len(self.rows) / 2):
            columns |= {wanted: j for j in self.numeric[::-1] if self.role(j, {*columns, "month"}) == wanted}
        return Clock(columns)

    def of(self, k: int) -> Clock:
        """Any numeric column that the user names orders the rows."""
        if k not in self.sheet.numeric:
            return self.written(k)
        if (self.kinds.get(k) or numeric_kind(self.cells(k), "date")) != "dates":
            return Clock({"time": k}, is_number=True)
        return self.with_parts(k) if _are_years(self.values(k)) else self.written(k)

    def of_written_dates(self, dated: list[int]) -> Clock:
        varying = sorted((k for k in dated if self.variety(k) > 1), key=self.variety, reverse=True) or dated[:1]
        clocks = [self.written(k) for k in varying]
        if len(clocks) > 1:
            first, *others = (clock.read(self.sheet.column).likeliest for clock in clocks)
            if any((np.diff(other[np.lexsort([other, first])]) < np.timedelta64(0)).any() for other in others):
                names = listed(self.names[k] for k in sorted(varying))
                raise ReadError(
                    f"the columns of dates give different orders; choose one of {names} with {option('date_column')}"
                )
        return clocks[0]

    def may_be_dates(self, k: int) -> bool:
        """Whether a column of text seems to tell the time. If it cannot then be read, the file's order is in doubt."""
        cells = [cell for cell in self.cells(k).distinct()[1] if not is_missing(cell)]
        like = sum(bool(_DATE_LIKE.search(cell)) for cell in cells)
        return bool(cells and TIME_NAME.fullmatch(self.names[k])) or like > max(0.8 * len(cells), len(self.rows) / 2)

    def best(self) -> Clock | None:
        if dated := [k for k in self.sheet.dated if k in self.free]:
            return self.of_written_dates(dated)
        # A name decides between columns that could each be the time, and otherwise the first stands.
        timed = [k for k, kind in self.kinds.items() if kind != "counter"]
        timed.sort(key=lambda k: (self.is_part(k), not TIME_NAME.fullmatch(self.names[k])))
        if timed and self.kinds[timed[0]] == "dates":
            return self.of(timed[0])
        for k in self.numeric:  # years that repeat are known by the months or quarters beside them
            values = self.values(k)
            if (
                _are_years(values)
                and np.isin(np.diff(values), [-1, 0, 1]).mean() > 0.9
                and (clock := self.with_parts(k)).part
            ):
                return clock
        if timed and (
            len(self.numeric) > 2 or self.kinds.get(0) != "counter" or TIME_NAME.fullmatch(self.names[timed[0]])
        ):
            return self.of(timed[0])
        if unread := [k for k in self.text if self.may_be_dates(k)]:
            return self.written(unread[0])
        return Clock({"time": 0}, is_number=True) if self.kinds.get(0) == "counter" else None

    def formatted(self, date_format: str, first: list[int]) -> Clock:
        """The column that a form fits best. On a tie, it is one of the `first`."""
        rows = evenly(self.sheet.rows, 50)
        fits = {k: ~read_formatted(self.sheet.table.column(k, rows), date_format).unread for k in first}
        if not (first or any(map(np.any, fits.values()))):
            raise ReadError(f"no column holds dates of the form {quoted(date_format)}; correct {option('date_format')}")
        return self.written(max(fits, key=lambda k: fits[k].sum()))._replace(date_format=date_format)


def find_clock(sheet: Sheet, k: int | None, date_format: str | None, taken: set[int]) -> tuple[Clock | None, set[int]]:
    """The time, from column k or those that are not `taken`; and the numeric columns that only count or repeat it."""
    search, names = _Search(sheet, taken), sheet.names
    idle = {j for j, kind in search.kinds.items() if j == 0 and kind == "counter"}
    idle |= {
        j
        for j, kind in search.kinds.items()
        if TIME_NAME.fullmatch(names[j]) and (kind == "dates" or one_way(search.values(j)) > 0.8)
    }
    idle |= {j for j in search.numeric if sheet.dated and len(names[j]) > 2 and search.is_part(j)}
    if date_format:
        columns = (
            [k]
            if k is not None
            else sorted(
                search.text + search.numeric, key=lambda j: (j not in sheet.dated, not TIME_HINT.fullmatch(names[j]))
            )
        )
        return search.formatted(date_format, columns), idle
    return search.best() if k is None else search.of(k), idle


def require_known_order(sheet: Sheet, value: int) -> None:
    """With no time in sight, a column that falls on every row may be the time, newest first."""
    for k in set(sheet.numeric[:50]) - {value}:
        values = sheet.table.column(k, sheet.rows[:_JUDGED]).numbers()
        steps = np.diff(values[~np.isnan(values)])
        falls, rises = np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)
        if falls > (2 if falls == len(steps) else 4) and rises <= falls / 3 * bool(TIME_NAME.fullmatch(sheet.names[k])):
            raise may_be_reversed(f"the column {quoted(sheet.names[k])} falls on {'nearly ' * bool(rises)}every row")
