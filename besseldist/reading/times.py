"""Whole columns of dates."""

import datetime as dt
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from ..hints import Array
from .cells import is_number, unflagged
from .columns import Column, whole_number
from .dates import DateForm, date_form
from .problems import ReadError, option, quoted
from .table import UNUSED

NO_TIME = np.datetime64("NaT", "us")
SHORT_YEAR, DAY_OR_MONTH, DOTTED, FLAGGED, CARRIED = 1, 2, 4, 8, 16
_MONTH_STARTS = np.arange("0000-01", "10000-02", dtype="M8[M]").astype("M8[D]").astype(np.int32)
_PER_YEAR = {"M": 12, "Q": 4, "S": 2}
_DAY = 86_400_000_000  # microseconds


class Times(NamedTuple):
    """Each row's local time if the day comes first, and if the month does; and what else its cell says.

    `kinds` holds the letter of a period's frequency, and is empty for a day or an instant. Numbers that only order
    the rows stand here as floats.
    """

    day_first: Array
    month_first: Array
    kinds: Array
    offsets: Array  # minutes ahead of UTC
    traits: Array  # a sum of SHORT_YEAR and its kin

    @classmethod
    def plain(cls, moments: Array) -> "Times":
        return cls(moments, moments, *(np.zeros(len(moments), kind) for kind in ("S1", np.int16, np.int8)))

    def take(self, places: Any) -> "Times":
        first = self.day_first[places]
        second = first if self.month_first is self.day_first else self.month_first[places]
        return Times(first, second, *(field[places] for field in self[2:]))

    def shifted(self, elapsed: Array) -> "Times":
        first = self.day_first + elapsed
        second = first if self.month_first is self.day_first else self.month_first + elapsed
        return self._replace(day_first=first, month_first=second)

    @property
    def likeliest(self) -> Array:
        return self.month_first if np.isnan(self.day_first).sum() > np.isnan(self.month_first).sum() else self.day_first

    def years(self) -> Array:
        """With -1 for a time that is no whole year."""
        return np.where(self.kinds == b"A", self.day_first.astype("M8[Y]").astype(int) + 1970, -1)

    @property
    def unread(self) -> Array:
        return np.isnan(self.day_first) & np.isnan(self.month_first)


def _days(year: Array, month: Any, day: Any, months: int = 1) -> tuple[Array, Array]:
    """Days from 1970, and whether the day lies within so many months from this one."""
    good = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12)
    place = np.where(good, 12 * year + month - 1, 0)
    days = _MONTH_STARTS.take(place) + (day - 1)
    return days, good & (day >= 1) & (days < _MONTH_STARTS[months:].take(place))


def _week_starts(year: Array, week: Array) -> tuple[Array, Array]:
    """ISO's Mondays. Other calendars can have a week 53 where ISO has none, which is put before the next week 1."""
    (fourth, good), (next_fourth, _) = _days(year, 1, 4), _days(year + 1, 1, 4)
    first, following = (day - (day + 3) % 7 for day in (fourth, next_fourth))
    return np.minimum(first + 7 * (week - 1), following - 3), good & (week >= 1) & (week <= 53)


def _elapsed(form: DateForm, fields: dict[str, Any]) -> tuple[Array, Array]:
    """Microseconds into the day, and whether they are a time."""
    hour, minute, second = fields["hour"], fields["minute"], fields.get("second", 0)
    good = (hour <= 24) & (minute < 60) & (second <= 60)
    hour = hour % 12 + 12 * (form.half == "p") if form.half else hour
    found = (3600 * hour + 60 * minute + second).astype(np.int64) * 1_000_000
    if digits := form.fields.get("fraction"):
        found += fields["fraction"] * 10 ** (6 - digits.stop + digits.start)
    return found, good


def _moments(form: DateForm, fields: dict[str, Any], month: Any, day: Any) -> Array:
    if form.kind == "W":
        days, good = _week_starts(fields["year"], fields["period"])
    elif "day_of_year" in fields:
        days, good = _days(fields["year"], 1, fields["day_of_year"], 12)
    else:
        days, good = _days(fields["year"], month, day)
    elapsed, is_time = _elapsed(form, fields) if "hour" in fields else (0, True)
    good &= is_time & (fields.get("zero", 0) == 0)
    return np.where(good, (days.astype(np.int64) * _DAY + elapsed).view("M8[us]"), NO_TIME)


def _of_form(form: DateForm, fields: dict[str, Any]) -> tuple[Array, Array, Any]:
    """The moments with the day first and with the month first, and their frequency."""
    if "either" in fields:
        one, other = fields["either"], fields["other"]
        return _moments(form, fields, other, one), _moments(form, fields, one, other), ""
    month, whole_year = form.month or fields.get("month", 1), False
    if "dotted" in fields:
        month, whole_year = fields["dotted"], fields["dotted"] == 0
    elif (period := fields.get("period", fields.get("quarter"))) is not None and form.kind != "W":
        month = (period - 1) * (12 // _PER_YEAR[form.kind]) + 1
        whole_year = (month == 13) & ("period" in fields)
    found = _moments(form, fields, np.where(whole_year, 1, month), fields.get("day", 1))
    return found, found, np.where(whole_year, b"A", b"" if "day" in fields else form.kind.encode())


_Cells: TypeAlias = tuple[DateForm, Array, dict[str, Any]]
"""A form, the places of some cells that have it, and their fields."""


def _joined(cells: list[_Cells], field: str) -> Array:
    return np.concatenate([fields[field] for _, _, fields in cells])


def _as_parts_of_years(cells: list[_Cells]) -> Iterator[_Cells]:
    """1990:2 and 1990 II are of the least frequency that has room for the whole column."""
    parts, years = _joined(cells, "part"), _joined(cells, "year")
    is_padded = any(form.fields.get("part", slice(0, 0)).stop == 6 for form, _, _ in cells)  # as 1990:02 is
    most, wraps = np.quantile(parts, 0.95, method="higher"), np.ptp(years) > 0
    kind = "W" if most > 13 else "M" if most > 4 or (is_padded and not wraps) else "S" if most == 2 and wraps else "Q"
    for form, places, fields in cells:
        yield form._replace(kind=kind), places, fields | {"period" if kind == "W" else "quarter": fields["part"]}


def _as_months_or_split_years(cells: list[_Cells]) -> Iterator[_Cells]:
    """2001-02 is the year that began in 2001, if its column goes on in that way. Otherwise it is February."""
    years, seconds = _joined(cells, "year"), _joined(cells, "month_or_year")
    follows = (seconds == years + 1) | (seconds == (years + 1) % 100)
    are_split = follows.mean() > 0.5 and (np.ptp(years[follows]) > 0 or not 1 <= seconds[follows][0] <= 12)
    for form, places, fields in cells:
        year, second = fields["year"], fields["month_or_year"]
        if are_split or form.kind == "A":
            year = np.where((second == year + 1) | (second == (year + 1) % 100), year, 0)
            yield form._replace(kind="A"), places, fields | {"year": year}
        else:
            yield form, places, fields | {"month": second}


_BY_COLUMN = {"part": _as_parts_of_years, "month_or_year": _as_months_or_split_years}
"""The fields whose meaning only the whole column shows."""


def read_dates(column: Column, prefix: str = "", **given: Array) -> Times:
    """With no time where a cell is no date. If the year is `given`, `prefix` is the shape that would have held it."""
    found, hidden = Times.plain(np.full(len(column), NO_TIME)), prefix.count("0")
    given = {name: np.where(part % 1 == 0, part, -1).clip(-1, 1e4).astype(np.int32) for name, part in given.items()}
    forms = column.by_form(lambda shape: (form := date_form(prefix + shape)) and (form, shape))
    undecided: dict[str, list[_Cells]] = {}
    for (form, shape), places, digits in forms:
        spans = {name: span for name, span in form.fields.items() if span.start >= hidden}
        fields = {name: whole_number(digits[:, at.start - hidden : at.stop - hidden]) for name, at in spans.items()}
        fields |= {name: part[places] for name, part in given.items()}
        short = "year" not in given and form.fields["year"].stop - form.fields["year"].start == 2
        if short:  # the latest such year that is not far in the future
            latest = dt.date.today().year + 2
            fields["year"] = latest - (latest - fields["year"]) % 100
        elif not prefix and (form.kind == "A" or is_number(shape)):
            fields["year"] = np.where((fields["year"] >= 1000) & (fields["year"] < 2300), fields["year"], 0)
        if "either" in fields and found.month_first is found.day_first:
            found = found._replace(month_first=found.day_first.copy())
        if form.roman:
            fields["part"] = np.full(len(places), form.roman)
        if field := next((name for name in _BY_COLUMN if name in fields), None):
            undecided.setdefault(field, []).append((form, places, fields))
        else:
            found.day_first[places], found.month_first[places], found.kinds[places] = _of_form(form, fields)
        if "zone" in fields:
            found.offsets[places] = form.sign * (60 * fields["zone"] + fields.get("zone_minute", 0))
        traits = SHORT_YEAR * short + DAY_OR_MONTH * ("either" in fields) + FLAGGED * (unflagged(shape) != shape)
        found.traits[places] = traits + DOTTED * (fields.get("dotted", 0) != 0)
    for field, cells in undecided.items():
        for form, places, fields in _BY_COLUMN[field](cells):
            found.day_first[places], found.month_first[places], found.kinds[places] = _of_form(form, fields)
    return found


def read_formatted(column: Column, date_format: str) -> Times:
    """As `strptime` reads them. A workbook's own dates, which come in the ISO form, need no format."""
    codes, texts = column.distinct()
    found, is_workbook = Times.plain(np.full(len(texts), NO_TIME)), UNUSED.encode() in column.data
    found.traits[:] = SHORT_YEAR * ("%y" in date_format) + DAY_OR_MONTH * bool(re.match("%[dm].%[dm]", date_format))
    if "%z" not in date_format.lower():  # pandas is quicker, but keeps no local times
        try:
            literal = ["" if text in ("now", "today") else text for text in texts]
            moments = pd.to_datetime(literal, format=date_format, errors="coerce", cache=False)
        except (ValueError, re.error):
            raise ReadError(f"{quoted(date_format)} is no form of a date; correct {option('date_format')}") from None
        found.day_first[:] = moments.to_numpy("M8[us]")
    for k in np.flatnonzero(found.unread).tolist():
        with suppress(ValueError, re.error):
            if re.fullmatch(r"\d{4}-\d\d-\d\d(?: [\d:.]+)?", texts[k]) and is_workbook:
                moment, found.traits[k] = dt.datetime.fromisoformat(texts[k]), 0
            else:
                moment = dt.datetime.strptime(unflagged(texts[k]), date_format)
            found.day_first[k] = moment.replace(tzinfo=None)
            found.offsets[k] = (moment.utcoffset() or dt.timedelta()) // dt.timedelta(minutes=1)
    return found.take(codes)
