"""Dates as people write them."""

import datetime as dt
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .cells import to_number
from .problems import ReadError, option

# English, German, French, Spanish, Italian, Portuguese and Dutch. A word is a month if it begins one of these.
_MONTHS = [
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
]
_MONTH_OF = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_TIME = r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]\.?m\.?)? ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?"
TIME = re.compile(_TIME, re.IGNORECASE)
_WITH_TIME = re.compile(rf"(.+?)(?:,? +|(?<=\d)t){_TIME}")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b|[\u5e74\u6708\u65e5]")
_QUARTER = re.compile(r"(?P<year>\d{4})[-:/ ]?q(?P<q>[1-4])|(?:q(?P<q2>[1-4])|(?P<q3>[1-4])q)[-:/ ]?(?P<year2>\d{4})")
_WEEK = re.compile(r"(\d{4})-?w(\d\d)")
_SHAPE = re.compile(r"[a-z0-9]+(?:[-/., ]+[a-z0-9]+){1,2}\.?")


@dataclass(frozen=True, slots=True)
class Parsed:
    """A date, but for which of two numbers is the month. `readings` maps "day" or "month" first to a moment."""

    readings: dict[str, dt.datetime]
    frequency: str | None = None  # of a period longer than a day
    short_year: bool = False


def _certain(moment: dt.datetime, frequency: str | None = None, short_year: bool = False) -> Parsed:
    return Parsed({"day": moment, "month": moment}, frequency, short_year)


def _year(text: str) -> int:
    """A year of two digits is the latest such year that is not far in the future."""
    if len(text) not in (2, 4):
        raise ValueError
    latest = dt.date.today().year + 2
    return int(text) if len(text) == 4 else latest - (latest - int(text)) % 100


def _day(text: str) -> Parsed | None:
    if found := _QUARTER.fullmatch(text):
        quarter = int(found["q"] or found["q2"] or found["q3"])
        return _certain(dt.datetime(int(found["year"] or found["year2"]), 3 * quarter - 2, 1), "Q")
    if found := _WEEK.fullmatch(text):
        return _certain(dt.datetime.fromisocalendar(int(found[1]), int(found[2]), 1))
    text = re.sub(r"^(\d{4})-?m(\d\d?)$", r"\1-\2", text)
    text = re.sub(r"^(\d\d?)([a-z]{3})(\d+)$", r"\1 \2 \3", text)
    if not _SHAPE.fullmatch(text):
        return None
    parts = re.findall(r"[a-z0-9]+", text)
    numbers = [part for part in parts if part.isdigit()]
    if len(numbers) == len(parts) - 1:
        month = _MONTH_OF[next(part for part in parts if not part.isdigit())]
        year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return _certain(
            dt.datetime(_year(year), month, int(day[0]) if day else 1), None if day else "M", len(year) == 2
        )
    if len(numbers) < len(parts) or "," in text or not re.search(r"[-/. ]", text):
        return None
    if len(parts) == 2:  # with a point or a space between them, two numbers are not a month
        year, month_text = parts if len(parts[0]) == 4 else parts[::-1]
        return (
            _certain(dt.datetime(int(year), int(month_text), 1), "M")
            if len(year) == 4 and re.search("[-/]", text)
            else None
        )
    if not re.search(r"[-/.]", text) or max(map(len, parts[1:2])) > 2:
        return None
    if len(parts[0]) == 4:
        return _certain(dt.datetime(int(parts[0]), int(parts[1]), int(parts[2])))
    readings = {}
    for first, (day_text, month_text) in ("day", parts[:2]), ("month", parts[1::-1]):
        if 1 <= int(month_text) <= 12:
            readings[first] = dt.datetime(_year(parts[2]), int(month_text), int(day_text))
    return Parsed(readings, None, len(parts[2]) == 2) if readings else None


def _clock(hour: str, minute: str, second: str | None, half: str | None, zone: str | None) -> dt.timedelta:
    hours = int(hour) % 12 + 12 * (half[0] == "p") if half else int(hour)
    offset = 0
    if zone and zone[0] in "+-":
        offset = int(zone[:3]) * 60 + (int(zone[0] + zone[-2:]) if len(zone) > 3 else 0)
    seconds = float((second or "0").replace(",", "."))
    # Midnight in any zone stands for that day. Other times are put in UTC, so that they sort across zones.
    offset = offset if hours or int(minute) or seconds else 0
    return dt.timedelta(hours=hours, minutes=int(minute) - offset, seconds=seconds)


def parse(cell: Any, date_format: str | None = None) -> Parsed | None:
    """The cell as a date, or None. A bare number is never one here."""
    if isinstance(cell, dt.date):
        return _certain(
            cell.replace(tzinfo=None) if isinstance(cell, dt.datetime) else dt.datetime(cell.year, cell.month, cell.day)
        )
    try:
        if date_format:
            return _certain(dt.datetime.strptime(str(cell), date_format).replace(tzinfo=None))
        if not isinstance(cell, str) or not 5 <= len(cell) <= 50:
            return None
        if len(cell) in (10, 19) and cell[4] == cell[7] == "-":
            return _certain(dt.datetime.fromisoformat(cell))
        text = "".join(c for c in unicodedata.normalize("NFKD", cell.casefold()) if not unicodedata.combining(c))
        text, elapsed = _WEEKDAY.sub("", text), dt.timedelta()
        if found := _WITH_TIME.fullmatch(text):
            text, elapsed = found[1], _clock(*found.groups()[1:])
        day = _day(_FILLER.sub(" ", text).strip())
    except (ValueError, KeyError, OverflowError):
        return None
    return day and Parsed(
        {first: moment + elapsed for first, moment in day.readings.items()}, day.frequency, day.short_year
    )


def _choose_reading(dates: Sequence[Parsed], where: Sequence[str], dayfirst: bool | None, notices: list[str]) -> Any:
    allowed = ["day", "month"] if dayfirst is None else ["day" if dayfirst else "month"]
    failures = {first: next((i for i, d in enumerate(dates) if first not in d.readings), None) for first in allowed}
    moments = {
        first: pd.DatetimeIndex(np.array([d.readings[first] for d in dates], dtype="datetime64[us]"))
        for first, failure in failures.items()
        if failure is None
    }
    if not moments:
        broken = ", and ".join(
            f"{where[i]} cannot have the {first} first" for first, i in failures.items() if i is not None
        )
        raise ReadError(f"the dates do not fit one form: {broken}; correct them, or see {option('dayfirst')}")
    if len(moments) == 1 or moments["day"].equals(moments["month"]):
        return next(iter(moments.values()))
    orders = {first: np.argsort(found, kind="stable") for first, found in moments.items()}
    if (differ := orders["day"] != orders["month"]).any():
        raise ReadError(
            f"the order of the rows depends on whether the day or the month comes first, as in "
            f"{where[orders['day'][differ.argmax()]]}; say which with --dayfirst or --monthfirst (in Python, dayfirst=)"
        )
    # The order is the same either way, so only the labels are at stake. Take the more even spacing.
    gaps = {first: np.diff(found.sort_values().asi8).astype(float) for first, found in moments.items()}
    first = min(
        ["month", "day"],
        key=lambda first: gaps[first].std() / max(gaps[first].mean(), 1) if gaps[first].size else 0,
    )
    notices.append(f"The dates were read with the {first} first. The other reading gives the same order.")
    return moments[first]


def to_index(dates: Sequence[Parsed], where: Sequence[str], dayfirst: bool | None, notices: list[str]) -> Any:
    """One pandas index for a column of dates. `where` describes each, for messages."""
    index = _choose_reading(dates, where, dayfirst, notices)
    if any(date.short_year for date in dates) and not (index.is_monotonic_increasing or index.is_monotonic_decreasing):
        steps = np.sign(np.diff(index.asi8))
        stray = 1 + int((steps == -np.sign(steps.sum() + 0.5)).argmax())
        raise ReadError(
            f"the years have two digits and {where[stray]} is out of order, so their century or their place is "
            f"in doubt; give the form with {option('date_format')}"
        )
    frequencies = {date.frequency for date in dates}
    return index.to_period(dates[0].frequency) if len(frequencies) == 1 and dates[0].frequency else index


def index_of_text(labels: list[str]) -> Any:
    """The dates that some text labels spell, or None if they are not all dates."""
    dates = []
    for label in labels:
        if (date := parse(label)) is None:
            return None
        dates.append(date)
    try:
        return to_index(dates, [repr(label) for label in labels], None, []) if dates else None
    except ReadError:
        raise ValueError(
            "the index of y is text that is ambiguous as dates; convert it with pandas.to_datetime"
        ) from None


def from_numbers(values: Any) -> Any:
    """The dates that a numeric time column stands for, as in 20210301 or a spreadsheet's 44256, or else the numbers."""
    whole = bool(np.all(values % 1 == 0))
    for low, high, form in (1e7, 3e7, "%Y%m%d"), (1e5, 3e5, "%Y%m"):
        if whole and low < values.min() and values.max() < high:
            found = pd.to_datetime(values.astype(np.int64).astype(str), format=form, errors="coerce")
            if not found.hasnans:
                return found.to_period("M") if form == "%Y%m" else found
    for low, high, unit, origin in (
        (1e4, 8e4, "D", "1899-12-30"),
        (1e8, 5e9, "s", "unix"),
        (1e11, 5e12, "ms", "unix"),
    ):
        if low < values.min() and values.max() < high:
            return pd.to_datetime(values, unit=unit, origin=origin)
    return pd.Index(values.astype(np.int64) if whole and np.abs(values).max() < 2**62 else values)


def part_of_date(cell: Any, role: Any) -> float | None:
    """A number in a time column, where a month may be a word and a quarter may be like Q1."""
    text = str(cell).casefold()
    if role == "month" and text.rstrip(".") in _MONTH_OF:
        return _MONTH_OF[text.rstrip(".")]
    return to_number(text.removeprefix("q") if role == "quarter" else cell, ".")
