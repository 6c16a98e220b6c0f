"""Knowing the time by what its columns hold, with their names only as a hint."""

import operator
import re
from typing import NamedTuple

import numpy as np

from ..hints import Array
from .cells import is_missing
from .columns import Column
from .dates import date_form, is_roman, period_kind
from .layout import TIME_HINT, TIME_NAME, Sheet
from .order import epoch_of, is_regular, may_be_reversed, one_way
from .problems import ReadError, listed, option, quoted
from .times import CARRIED, DOTTED, NO_TIME, Times, read_dates, read_formatted

_JUDGED = 3000  # rows
_DATE_LIKE = re.compile(r"(?<!\d)(1[6-9]|20)\d\d(?!\d)|\d\d?[-/.]\w{1,4}[-/.]\d")
_KEY_NAME = re.compile(r"(?i).*(id|code|firm|region|state|country|group|sector|station|unit|type|class)")
# The numbered parts of a date beside its year: their names, their greatest value, and the part that they need.
_PARTS = {
    "month": ("months?|mon|mo|mm|mn|m|mth|mnth|monat|mois|mes|m\u00eas|mese|maand|period", 13, None),
    "quarter": ("quarter|qtr|q|quartal|trimestre|kwartaal", 4, None),
    "day": ("day|dy|dd|d|tag|jour|d[i\u00ed]a|giorno|dag", 31, "month"),
    "day of year": ("doy|day[ _.]?of[ _.]?(the[ _.]?)?year|julian([ _.]?day)?|jday|yday|day", 366, None),
    "week": ("week|wk|kw|woche|semaine|semana", 53, None),
    "hour": ("hour|hr|hh|h|stunde|heure|hora", 24, None),
    "minute": ("minute|min|mn|mm", 59, "hour"),
}
# What stands before a part's cell to make the shape of a date, from the finest part on.
_PREFIXES = {"day of year": "0000 day ", "week": "0000w", "word": "0000 ", "month": "0000m", "quarter": "0000q"}
_ROMAN_NAMES = f"{_PARTS['quarter'][0]}|{_PARTS['month'][0]}"
_LEADING = 6  # columns, among which a year or a month may be written once
_A_DAY = "0000-00-00 "


class Clock(NamedTuple):
    """The columns that give a row's time, by their roles.

    The "time" is a date, or a year with other parts beside it. If `is_number` it only orders the rows, unless it is a
    spreadsheet's serial or a Unix time. In the columns that are `carried`, a blank cell repeats the one above.
    """

    columns: dict[str, int]
    is_number: bool = False
    date_format: str | None = None
    carried: frozenset[int] = frozenset()

    @property
    def part(self) -> str | None:
        return next((role for role in _PREFIXES if role in self.columns), None)

    def read(self, sheet: Sheet) -> Times:
        written = {role: sheet.column(k) for role, k in self.columns.items()}
        carried = [role for role, k in self.columns.items() if k in self.carried]
        times = self._of(written | {role: written[role].carried_down() for role in carried})
        for role in carried:
            times.traits[~written[role].each(bool)] |= CARRIED
        return times

    def _of(self, cells: dict[str, Column]) -> Times:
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
        long = values.min() > 1e5 and len(np.unique(values)) > 2  # few values look like 202103 by chance
        if named or steady or long or (hinted and ordered and whole and len(values) > 2):
            return "dates"
    if named:
        return "times" if ordered or regular or len(np.unique(values)) == len(values) or _are_years(values) else None
    if not regular or len(values) < 4 - bool(hinted):
        return None
    step, epoch, exact = np.median(np.abs(np.diff(values))), epoch_of(values), _is_exact(values)
    if hinted and ordered and ((epoch and whole) or (exact and (values[0] < values[-1] or step == 1))):
        return "times"
    serial = epoch and exact and (values.min() > 1.5e4 and step in (1, 7) if epoch[0] == "D" else whole)
    if serial or _are_parts_of_years(values):
        return "times"
    return "counter" if whole and np.all(np.diff(values) > 0) and step == 1 else None


def _are_period_words(cells: Column) -> bool:
    kinds = cells.each(period_kind, object)
    return bool(len(kinds) and kinds.astype(bool).mean() > 0.8 and {*kinds} - {None, "A"})


class ClockSearch:
    """Among the first rows of a sheet, in the columns that are not `taken`."""

    def __init__(self, sheet: Sheet, taken: set[int]) -> None:
        self.sheet, self.names, self.rows = sheet, sheet.names, sheet.rows[:_JUDGED]
        numeric = [k for k in sheet.numeric if k not in taken] if sheet.numeric[1:] or sheet.dated else []
        self.text = sorted({*range(sheet.width)} - {*sheet.numeric, *taken})[:50]
        self.once = frozenset(k for k in range(min(sheet.width - 2, _LEADING)) if k not in taken and self._is_once(k))
        self._examine(numeric)
        if self.once and not self.parts.keys() & _PREFIXES:  # nothing divides the year, so its blanks are just blank
            self.once = frozenset()
            self._examine(numeric)

    def _examine(self, numeric: list[int]) -> None:
        self.values = {k: (found := self.cells(k).numbers())[~np.isnan(found)] for k in numeric[:50]}
        self.kinds = {k: kind for k in self.values if (kind := numeric_kind(self.cells(k), self.names[k]))}
        self.parts = self._find_parts()

    def _is_once(self, k: int) -> bool:
        """Whether a column holds years or months, each written once above blanks, with finer parts beside it."""
        cells, finer = (self.sheet.table.column(j, self.rows) for j in (k, k + 1))
        is_written, is_finer = cells.each(bool), finer.each(bool)
        if is_written.all() or not is_written[0] or is_finer.sum() <= is_written.sum() > 1:
            return False
        years, parts = cells.take(is_written).numbers(), finer.take(is_finer)
        is_coarse = _are_years(years) or np.isin(years, range(1, 13)).all() or _are_period_words(cells.take(is_written))
        is_numbered = len(parts) and np.mean(np.isin(parts.numbers(), range(1, 367))) > 0.9
        return bool(is_coarse and (is_numbered or _are_period_words(parts) or parts.each(is_roman).all()))

    def cells(self, k: int) -> Column:
        cells = self.sheet.table.column(k, self.rows)
        return cells.carried_down() if k in self.once else cells

    def variety(self, k: int) -> int:
        return len(self.cells(k).distinct()[1])

    def _find_parts(self) -> dict[str, int]:
        """The columns that divide a year: by their words, by their names if their values fit, or by their cycle."""
        parts, whole = {}, {k: values for k, values in self.values.items() if len(values) and not np.any(values % 1)}
        for k in self.text[::-1]:
            is_named = self.names[k].isdecimal() or re.fullmatch(_ROMAN_NAMES, self.names[k], re.I)
            if _are_period_words(self.cells(k)) or (is_named and self.cells(k).each(is_roman).mean() > 0.8):
                parts["word"] = parts["month"] = k
        for role, (names, most, needed) in _PARTS.items():
            for k, values in whole.items():
                is_open = role not in parts and k not in parts.values() and needed in (None, *parts)
                fits = np.mean((values >= 0) & (values <= most)) > 0.9
                if is_open and fits and re.fullmatch(names, self.names[k], re.I):
                    parts[role] = k
        for k, values in whole.items():
            role = {4: "quarter", 12: "month"}.get(cycle := values.max(), "") if values.min() >= 1 else ""
            if role and not (parts.keys() & _PREFIXES or k in parts.values() or _KEY_NAME.fullmatch(self.names[k])):
                turns = max(np.count_nonzero(way * np.diff(values) % cycle == 1) for way in (1, -1))
                parts |= {role: k} if turns > 0.8 * (len(values) - 1) else {}
        # Where a month is written once, the columns' places say what they are.
        for k in sorted(self.once & whole.keys()):
            if k - 1 in whole and _are_years(whole[k - 1]) and not parts.keys() & _PREFIXES:
                parts["month"] = k
        if (k := parts.get("month", -2) + 1) - 1 in self.once and k in whole and "day" not in parts:
            parts |= {"day": k} if whole[k].max() <= 31 else {}
        return parts

    def idle(self) -> set[int]:
        """The numeric columns that only count or repeat the time."""
        named = [k for k in self.kinds if TIME_NAME.fullmatch(self.names[k])]
        found = {k for k in named if self.kinds[k] == "dates" or one_way(self.values[k]) > 0.8}
        found |= {k for k in self.parts.values() if len(self.names[k]) > 2 and (self.sheet.dated or found)}
        return found | ({0} if self.kinds.get(0) == "counter" else set())

    def _with_parts(self, year: int) -> Clock:
        parts = self.parts
        unwanted = ["day of year", "week"] if "day" in parts else [] if "day of year" in parts else ["hour", "minute"]
        clock = Clock({role: k for role, k in parts.items() if role not in unwanted} | {"time": year})
        return clock._replace(carried=self.once) if clock.part else Clock({"time": year})

    def _written(self, k: int) -> Clock:
        """Dates, with any time of day beside them."""
        if self.cells(k + 1).each(lambda shape: ":" in shape and bool(date_form(_A_DAY + shape))).mean() > 0.9:
            return Clock({"time": k, "clock": k + 1})
        hours = {role: j for role, j in self.parts.items() if role in ("hour", "minute")}
        return Clock({"time": k} | (hours if hours and self.variety(k) < len(self.rows) / 2 else {}))

    def of(self, k: int) -> Clock:
        """Any numeric column that the user names orders the rows."""
        if k not in self.sheet.numeric:
            return self._written(k)
        if (self.kinds.get(k) or numeric_kind(self.cells(k), "date")) != "dates":
            return Clock({"time": k}, is_number=True)
        return self._with_parts(k) if np.nanmedian(self.cells(k).numbers()) < 3000 else self._written(k)

    def _of_written_dates(self, dated: list[int]) -> Clock:
        varying = sorted((k for k in dated if self.variety(k) > 1), key=self.variety, reverse=True) or dated[:1]
        first, *others = clocks = [self._written(k) for k in varying]
        for times in (clock.read(self.sheet).likeliest for clock in others):
            if (np.diff(times[np.lexsort([times, first.read(self.sheet).likeliest])]) < np.timedelta64(0)).any():
                advice = f"choose one of {listed(self.names[k] for k in sorted(varying))} with {option('date_column')}"
                raise ReadError(f"the columns of dates give different orders; {advice}")
        return clocks[0]

    def _may_be_dates(self, k: int) -> bool:
        """Whether a column of text seems to tell the time. If it cannot then be read, the file's order is in doubt."""
        cells = [cell for cell in self.cells(k).distinct()[1] if not is_missing(cell)]
        like = sum(bool(_DATE_LIKE.search(cell)) for cell in cells)
        return bool(cells and TIME_NAME.fullmatch(self.names[k])) or like > max(0.8 * len(cells), len(self.rows) / 2)

    def best(self) -> Clock | None:
        """A name decides between columns that could each be the time, and otherwise the first stands."""
        if dated := [k for k in self.sheet.dated if k in self.text]:
            return self._of_written_dates(dated) if dated[1:] else self._written(dated[0])
        timed = [k for k, kind in self.kinds.items() if kind != "counter"]
        timed.sort(key=lambda k: (k in self.parts.values(), not TIME_NAME.fullmatch(self.names[k])))
        if timed and timed[0] not in self.parts.values():
            return self.of(timed[0])
        for k, values in self.values.items():  # years that repeat are known by the months or quarters beside them
            is_slow = np.sum(np.abs(np.diff(values)) > 1) < len(values) / 10
            if _are_years(values) and is_slow and self._with_parts(k).part:
                return self._with_parts(k)
        if others := timed or [k for k in self.text if self._may_be_dates(k)]:
            return self.of(others[0])
        return self.of(0) if self.kinds.get(0) == "counter" else None

    def formatted(self, date_format: str, k: int | None) -> Clock:
        """That of column k, or of the column that the form fits best."""
        columns = [*self.text, *self.values] if k is None else [k]
        fits = {j: np.sum(~read_formatted(self.cells(j).take(slice(50)), date_format).unread) for j in columns}
        if k is None and not any(fits.values()):
            raise ReadError(f"no column holds dates of the form {quoted(date_format)}; correct {option('date_format')}")
        best = max(fits, key=lambda j: (fits[j], bool(TIME_HINT.fullmatch(self.names[j]))))
        return self._written(best)._replace(date_format=date_format)


def _calendar_falls(cells: Column) -> bool:
    """Whether a column of months, or of years that are each written once, runs backward."""
    written = cells.take(is_written := cells.each(bool))
    if _are_period_words(written):
        months = read_dates(written, "0000 ", year=np.full(len(written), 2000)).day_first.astype("M8[M]")
        steps = np.diff(months[~np.isnat(months)].astype(int)) % 12
        return bool(np.sum(steps > 6) > 3 * np.sum((steps > 0) & (steps <= 6)))
    years = written.numbers()
    return is_written.mean() < 0.6 and len(years) > 1 and _are_years(years) and bool(np.all(np.diff(years) == -1))


def require_known_order(sheet: Sheet, value: int) -> None:
    """With no time in sight, a column whose numbers keep falling may be the time, newest first."""
    for k in sorted({*sheet.numeric[:50], *range(min(sheet.width, 50))} - {value}):
        cells, is_text = sheet.table.column(k, sheet.rows[:_JUDGED]), k not in sheet.numeric
        labels = [cells.text(i) for i in range(min(len(cells), 300) * is_text)]
        keys = [[*map(int, found)] for label in labels if (found := re.findall(r"\d{1,9}", label))]
        keys += [] if is_text else [[x] for x in cells.numbers().tolist() if not np.isnan(x)]
        falls, rises = (sum(map(rule, keys, keys[1:])) for rule in (operator.gt, operator.lt))
        enough = 1 if len({*labels}) == len(keys) > 3 else 3 if falls == len(keys) - 1 else 5
        keeps_falling = falls >= enough and rises <= falls / 3 * (is_text or bool(TIME_NAME.fullmatch(sheet.names[k])))
        if keeps_falling or _calendar_falls(cells):
            raise may_be_reversed(f"the column {quoted(sheet.names[k])} keeps falling")
