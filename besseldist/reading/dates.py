"""Dates as people write them."""

import datetime as dt
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from .cells import unflagged

# English, German, French, Spanish, Italian, Portuguese, Dutch, the Nordic languages and Polish, without accents.
# A word is a month if it begins one of these; where two months share it, the earlier.
_MONTHS = [
    "january januar janner janvier enero gennaio janeiro januari tammikuu styczen stycznia",
    "february februar fevrier febrero febbraio fevereiro februari helmikuu luty lutego",
    "march marz maerz mrz mars marzo marco maart mrt marts maaliskuu marzec marca",
    "april avril abril aprile huhtikuu kwiecien kwietnia",
    "may mai mayo maggio maio mei maj maja toukokuu",
    "june juni juin junio giugno junho kesakuu czerwiec czerwca",
    "july juli juillet julio luglio julho heinakuu lipiec lipca",
    "august aout agosto augustus augusti elokuu sierpien sierpnia",
    "september septembre septiembre setiembre settembre setembro syyskuu wrzesien wrzesnia",
    "october oktober octobre octubre ottobre outubro lokakuu pazdziernik pazdziernika",
    "november novembre noviembre novembro marraskuu listopad listopada",
    "december dezember decembre diciembre dicembre dezembro desember joulukuu grudzien grudnia",
]
_MONTH_OF = {
    name[:length]: month
    for month, names in reversed(list(enumerate(_MONTHS, 1)))
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_TIME = r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]\.?m\.?)? ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?"
TIME = re.compile(_TIME, re.IGNORECASE)
_WITH_TIME = re.compile(rf"(.+?)(?:,? +|(?<=\d)t){_TIME}")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b")
_EAST_ASIAN = re.compile(r"(?<=\d) ?[\u5e74\u6708\u65e5] ?")  # year, month and day
_QUARTER = re.compile(
    r"(?P<year>\d{4}|\d\d)[-:/. ]{0,3}(?:[qtk]0?(?P<q>[1-4])|(?<=[- ])(?P<q4>[1-4])[qt])"
    r"|(?:[qtk](?P<q2>[1-4])|(?P<q3>[1-4])[qt])[-:/. ']{0,2}(?P<year2>\d{4}|\d\d)"
)
_HALF_YEAR = re.compile(r"(\d{4})[- ]?[sh]0?([12])")
_YEAR = re.compile(r"(?:x|y|yr|fy ?)?(1\d{3}|2[0-2]\d\d)(?: \[yr\d{4}\]|[- ]?(?:m13|q05|s03|a0?1?|jj00))?")
_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)")
_SHAPE = re.compile(r"[a-z0-9]+(?:[-/., ]+[a-z0-9]+){1,2}\.?")


@dataclass(frozen=True, slots=True)
class Parsed:
    """A date, but for which of two numbers is the month. `readings` maps "day" or "month" first to a moment."""

    readings: dict[str, dt.datetime]
    frequency: str | None = None  # of a period longer than a day
    short_year: bool = False
    offset: int = 0  # minutes ahead of UTC


def _certain(moment: dt.datetime, frequency: str | None = None, short_year: bool = False) -> Parsed:
    return Parsed({"day": moment, "month": moment}, frequency, short_year)


def _year(text: str) -> int:
    """A year of two digits is the latest such year that is not far in the future."""
    if len(text) not in (2, 4):
        raise ValueError
    latest = dt.date.today().year + 2
    return int(text) if len(text) == 4 else latest - (latest - int(text)) % 100


def _day(text: str) -> Parsed | None:
    if found := _YEAR.fullmatch(text):
        return _certain(dt.datetime(int(found[1]), 1, 1), "A")
    if found := _QUARTER.fullmatch(text):
        quarter, year = int(found["q"] or found["q2"] or found["q3"] or found["q4"]), found["year"] or found["year2"]
        return _certain(dt.datetime(_year(year), 3 * quarter - 2, 1), "Q", len(year) == 2)
    if found := _HALF_YEAR.fullmatch(text):
        return _certain(dt.datetime(int(found[1]), 6 * int(found[2]) - 5, 1), "S")
    if found := _WEEK.fullmatch(text):
        return _certain(dt.datetime.fromisocalendar(int(found[1]), int(found[2]), 1), "W")
    text = re.sub(r"^(\d{4})[- ]?mm?(\d\d?)$", r"\1-\2", text)
    text = re.sub(r"^(\d{4})m(\d\d?)d(\d\d)$", r"\1-\2-\3", text)
    text = re.sub(r"(?<=\d)(?=[a-z]{3})|(?<=[a-z]{3})(?=\d)", " ", text)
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


def _clock(hour: str, minute: str, second: str | None, half: str | None) -> dt.timedelta:
    hours = int(hour) % 12 + 12 * (half[0] == "p") if half else int(hour)
    return dt.timedelta(hours=hours, minutes=int(minute), seconds=float((second or "0").replace(",", ".")))


def offset_of(zone: str | None) -> int:
    """Minutes ahead of UTC."""
    return int(zone[:3]) * 60 + (int(zone[0] + zone[-2:]) if len(zone) > 3 else 0) if zone and zone[0] in "+-" else 0


def _plain(text: str) -> str:
    return (
        "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
        if not text.isascii()
        else text.lower()
    )


def _of_moment(moment: dt.datetime) -> Parsed:
    local, offset = moment.replace(tzinfo=None), moment.utcoffset() or dt.timedelta()
    return Parsed({"day": local, "month": local}, offset=int(offset.total_seconds() // 60))


def parse(cell: Any, date_format: str | None = None) -> Parsed | None:
    """The cell as a date or a period, or None. Of bare numbers, only a year is one."""
    if isinstance(cell, dt.date):
        return _of_moment(cell if isinstance(cell, dt.datetime) else dt.datetime(cell.year, cell.month, cell.day))
    cell = unflagged(str(int(cell)) if isinstance(cell, int | float) and cell % 1 == 0 else cell)
    try:
        if date_format:
            return _of_moment(dt.datetime.strptime(str(cell), date_format))
        if not isinstance(cell, str) or not 4 <= len(cell) <= 50:
            return None
        if len(cell) in (10, 19) and cell[4] == cell[7] == "-":
            return _of_moment(dt.datetime.fromisoformat(cell))
        text, elapsed, offset = _WEEKDAY.sub("", _plain(cell)), dt.timedelta(), 0
        if found := _WITH_TIME.fullmatch(text):
            text, elapsed, offset = found[1], _clock(*found.groups()[1:5]), offset_of(found[6])
        day = _day(_EAST_ASIAN.sub("-", _FILLER.sub(" ", text)).strip(" -"))
    except (ValueError, KeyError, OverflowError):
        return None
    return day and Parsed(
        {first: moment + elapsed for first, moment in day.readings.items()}, day.frequency, day.short_year, offset
    )


def is_written(cell: Any, date_format: str | None = None) -> bool:
    """Whether a cell is a date that could not be taken for a number."""
    return parse(cell, date_format) is not None and (
        bool(date_format) or not str(unflagged(cell)).removesuffix(".0").isdigit()
    )


def month_of(cell: Any) -> int | None:
    """The month that a word names."""
    return _MONTH_OF.get(_plain(str(unflagged(cell))).rstrip("."))


def part_of_year(cell: Any) -> str | None:
    """What follows a year to spell this month, quarter, half, week or whole year, or None if the cell is none."""
    text = _plain(str(unflagged(cell)))
    if month := month_of(cell):
        return f"m{month}"
    if re.fullmatch(r"annual|annual average|annual avg|ann|year|avg|average|j-d|jahr|total|m13|q05|s03|a01", text):
        return "a"
    found = re.fullmatch(r"(?:(m)(0?[1-9]|1[0-2])|(q|t|qtr ?|quarter )0?([1-4])|(s|h|half ?)0?([12])|(w)(\d\d?))", text)
    return found and "".join(part[0] if part[0].isalpha() else part for part in found.groups() if part)
