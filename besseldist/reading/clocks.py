"""Knowing the time by what its columns hold, with their names only as a hint."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..numerics.inputs import Array
from . import dates
from .cells import is_missing, tidy
from .grid import Block
from .layout import TIME_HINT, TIME_NAME, Sheet, share
from .moments import Moments, from_codes, from_parts, parse_column
from .problems import ReadError, listed, option, quoted
from .values import numbers_of

_JUDGED = 3000  # rows
_DATE_LIKE = re.compile(r"(?<!\d)(1[6-9]|20)\d\d(?!\d)|\d\d?[-/.]\w{1,4}[-/.]\d")
# The numbered parts of a date beside its year: their names, and their least and greatest values.
_PARTS = {
    "month": ("months?|mon|mo|mm|m|mth|monat|mois|mes|m\u00eas|mese|maand|period", 1, 13),
    "quarter": ("quarter|qtr|q|quartal|trimestre|kwartaal", 1, 4),
    "day": ("day|dy|dd|d|tag|jour|d[i\u00ed]a|giorno|dag", 1, 31),
    "day of year": ("doy|day[ _.]?of[ _.]?(the[ _.]?)?year|julian([ _.]?day)?|jday|yday|day", 1, 366),
    "week": ("week|wk|kw|woche|semaine|semana", 1, 53),
    "hour": ("hour|hr|hh|h|stunde|heure|hora", 0, 24),
    "minute": ("minute|min|mn", 0, 59),
}


class Clock(NamedTuple):
    """How a row's time is read.

    "written" dates may have a clock time or an hour beside them. "codes" are numbers such as 202103. "parts" are a
    year and the other numbered parts. A "period" is a year and a word such as M03 or March. Any other "number" only
    orders the rows, unless it is a spreadsheet's serial or a Unix time.
    """

    kind: str
    columns: dict[str, int]
    date_format: str | None = None

    def read(self, block: Block) -> Moments:
        cells = {role: block.columns[k] for role, k in self.columns.items()}
        if (time := cells.pop("time")).dtype.kind == "M":
            return Moments.certain(time)
        if self.kind == "period":
            codes, words = pd.factorize(cells["period"])
            parts_of_year = np.array([dates.part_of_year(tidy(word)) for word in words], dtype=object)[codes]
            days = [f"d{day:02.0f}" for day in numbers_of(cells["day"])] if "day" in cells else [""] * len(time)
            labels = zip(numbers_of(time).tolist(), parts_of_year, days, strict=True)
            return parse_column(np.array([f"{year:.0f}{part}{day}" for year, part, day in labels], dtype=object), None)
        if "clock" in cells:
            pairs = zip(time, cells.pop("clock"), strict=True)
            time = np.array(
                [f"{str(tidy(day)).removesuffix(' 00:00:00')} {tidy(clock)}" for day, clock in pairs], dtype=object
            )
        parts = {role: numbers_of(column) for role, column in cells.items()}
        if self.kind == "written":
            found = parse_column(time, self.date_format)
        elif self.kind == "parts":
            found = _of_parts(numbers_of(time), parts)
        else:
            found = (
                from_codes(numbers_of(time))
                if self.kind == "codes"
                else Moments.certain(_ordering_numbers(time, self.kind))
            )
        if "hour" in parts:
            elapsed = ((60 * parts["hour"] + parts.get("minute", 0)) * 60e6).astype("m8[us]")
            found = found._replace(day_first=found.day_first + elapsed, month_first=found.month_first + elapsed)
        return found


def _ordering_numbers(cells: Array, kind: str) -> Array:
    if kind == "year.month":  # 2021.10 is October, after 2021.9
        cells = np.array([re.sub(r"\.(\d)$", r".0\1", str(tidy(cell))) for cell in cells], dtype=object)
    found = numbers_of(cells)
    return np.where(np.isnan(found), numbers_of(cells, ","), found) if np.isnan(found).any() else found


def _of_parts(year: Array, parts: dict[str, Array]) -> Moments:
    with np.errstate(invalid="ignore"):
        if "day of year" in parts:
            return Moments.certain(from_parts(year, day_of_year=parts["day of year"]))
        if "day" in parts:
            return Moments.certain(from_parts(year, parts["month"], parts["day"]))
        if "month" in parts:  # a thirteenth month is the year's average
            whole_year = parts["month"] == 13
            return Moments.certain(
                from_parts(year, np.where(whole_year, 1, parts["month"])), np.where(whole_year, b"A", b"M")
            )
        if "quarter" in parts:
            return Moments.certain(from_parts(year, 3 * parts["quarter"] - 2), b"Q")
        fourth = from_parts(year, 1, 4)  # of January, which is always in the first week
        days = 7 * (parts["week"] - 1) - (fourth.astype("M8[D]").astype(np.int64) + 3) % 7
        return Moments.certain(fourth + days.astype("m8[D]"), b"W")


def _judged(sheet: Sheet, k: int) -> Array:
    found = _ordering_numbers(np.array(sheet.column(k)[:_JUDGED], dtype=object), "number")
    return found[~np.isnan(found)]


def _one_way(values: Array) -> float:
    """The share of the steps that go the commoner way. In a panel, a few go back."""
    steps = np.sign(np.diff(values))
    return float(max(np.mean(steps > 0), np.mean(steps < 0))) if len(steps) else 0.0


def _is_regular(values: Array) -> bool:
    """Whether the steps that are not 0 are mostly of one size and one way, as those of a calendar are."""
    steps = np.diff(values)
    steps = steps[steps != 0]
    return (
        len(steps) > 1
        and np.mean(np.abs(steps / (np.median(steps) or 1) - 1) < 0.12) >= 0.6
        and max(np.mean(steps > 0), np.mean(steps < 0)) >= 0.75
    )


def _is_exact(values: Array) -> bool:
    """Whether most steps are whole days or of exactly one size, which those of a smooth series are not."""
    steps = np.abs(np.diff(values))
    steps = steps[steps > 0]
    return bool(np.mean(np.isclose(steps, np.median(steps), rtol=1e-6)) >= 0.6 or np.all(steps % 86_400 == 0))


def _are_years(values: Array) -> bool:
    return bool(len(values) and values.min() >= 1000 and values.max() < 3000)


def _numeric_kind(sheet: Sheet, k: int) -> str | None:
    """ "codes" or "number" if a numeric column tells the time, "counter" if it counts the rows, or None."""
    values, name = _judged(sheet, k), sheet.names[k]
    named, hinted = TIME_NAME.fullmatch(name), TIME_HINT.fullmatch(name)
    if not len(values):
        return None
    whole, regular, ordered = bool(np.all(values % 1 == 0)), _is_regular(values), _one_way(values) == 1
    if whole and np.mean(from_codes(values).unread) < 0.02 + 0.2 * bool(named):
        years, quarters = values.max() < 3000, 1e4 <= values.max() < 1e5
        steady = regular and _is_exact(values)
        if (
            named
            or (hinted and ordered and len(values) > 2)
            or (steady if years or quarters else len(np.unique(values)) > 2)
        ):
            return "codes"
    if named or (hinted and ordered and regular):
        return "number" if ordered or regular or len(np.unique(values)) == len(values) or _are_years(values) else None
    if not regular or len(values) < 4:
        return None
    low, high, fraction = values.min(), values.max(), np.round(values % 1 * 100, 6)
    if (
        _are_years(values)
        and (
            np.isin(fraction, [*range(1, 13), *range(20, 100, 10)]).all()
            or abs(np.median(np.abs(np.diff(values))) * 12 - np.array([1, 3, 6])).min() < 0.12
        )
        and _is_yearly(values)
    ):
        return "number"
    if (1.5e4 < low <= high < 8e4 and _is_exact(values) and np.median(np.abs(np.diff(values))) in (1, 7)) or (
        any(3e8 * scale < low <= high < 5e9 * scale for scale in (1, 1e3, 1e6, 1e9)) and whole and _is_exact(values)
    ):
        return "number"
    return "counter" if whole and np.all(np.diff(values) > 0) and np.median(np.diff(values)) == 1 else None


def _is_yearly(values: Array) -> bool:
    """Whether the fractions come round again each year, as those of a smooth series near 2000 do not."""
    return len(np.unique(np.round(values % 1, 2))) <= min(12, max(len(values) * 0.75, 4)) or (
        len(values) <= 16 and _is_exact(values)
    )


def _role(sheet: Sheet, k: int, taken: Any) -> str | None:
    """Which numbered part of a date a column is: by its name if its values fit, or by their running in a cycle."""
    values = _judged(sheet, k)
    if not len(values) or np.any(values % 1):
        return None
    for role, (names, low, high) in _PARTS.items():
        fits = low <= values.min() and values.max() <= high and (role != "day" or "month" in taken)
        if fits and role not in taken and re.fullmatch(names, sheet.names[k], re.IGNORECASE):
            return role
    for role, cycle in ("quarter", 4), ("month", 12):
        if (
            not {"month", "quarter"} & set(taken)
            and values.min() >= 1
            and values.max() == cycle
            and max(np.mean(way * np.diff(values) % cycle == 1) for way in (1, -1)) > 0.8
        ):
            return role
    return None


def _with_parts(sheet: Sheet, year: int, others: list[int]) -> Clock | None:
    """A year with the columns that divide it, if there are any."""
    for k in others:
        if (
            k not in sheet.numeric
            and share(sheet.column(k), dates.part_of_year) > 0.8
            and any(dates.part_of_year(cell) not in ("a", None) for cell in sheet.column(k))
        ):
            days = [j for j in others if j in sheet.numeric and _role(sheet, j, {"month"}) == "day"]
            return Clock("period", {"time": year, "period": k} | ({"day": days[0]} if days else {}))
    columns = {"time": year}
    for _ in range(2):  # a day may stand before its month
        for k in others:
            if (
                k in sheet.numeric
                and k not in columns.values()
                and (role := _role(sheet, k, columns))
                and (
                    role != "day of year"
                    or not any(_role(sheet, j, {}) == "month" for j in others if j in sheet.numeric)
                )
            ):
                columns[role] = k
    return Clock("parts", columns) if columns.keys() & {"month", "quarter", "week", "day of year"} else None


def _written(sheet: Sheet, k: int, others: list[int], date_format: str | None) -> Clock:
    if (
        not date_format
        and k + 1 < sheet.width
        and share(sheet.column(k + 1), lambda cell: dates.TIME.fullmatch(str(cell))) > 0.9
    ):
        return Clock("written", {"time": k, "clock": k + 1})
    hours = [j for j in others if j in sheet.numeric and _role(sheet, j, {"day", "day of year"}) == "hour"]
    repeats = len(set(sheet.column(k))) < len(sheet.rows) / 2
    return Clock("written", {"time": k} | ({"hour": hours[0]} if hours and repeats else {}), date_format)


def _named_clock(sheet: Sheet, k: int, others: list[int], date_format: str | None) -> Clock:
    """Any numeric column that the user names orders the rows."""
    if k not in sheet.numeric or date_format:
        return _written(sheet, k, others, date_format)
    values = _judged(sheet, k)
    if np.all(values % 1 == 0) and not from_codes(values).unread.any() and not 1e4 <= values.max() < 1e5:
        return (_are_years(values) and _with_parts(sheet, k, others)) or Clock("codes", {"time": k})
    as_months = _ordering_numbers(np.array(sheet.column(k)[:_JUDGED], dtype=object), "year.month")
    return Clock(
        "year.month" if _are_years(values) and _one_way(as_months) > _one_way(values) else "number", {"time": k}
    )


def _may_be_dates(sheet: Sheet, k: int) -> bool:
    """Whether a column of text seems to tell the time. If it cannot then be read, the file's order is in doubt."""
    cells = sheet.column(k)
    if TIME_NAME.fullmatch(sheet.names[k]):
        return not all(map(is_missing, cells))
    return share(cells, lambda cell: _DATE_LIKE.search(str(cell))) > 0.8 and 2 * len(set(cells)) > len(cells)


def _of_written_dates(sheet: Sheet, free: list[int], date_format: str | None) -> Clock:
    varying = [k for k in sheet.dated if k in free and len(set(sheet.column(k))) > 1] or [
        k for k in sheet.dated if k in free
    ][:1]
    clocks = sorted(
        (_written(sheet, k, free, date_format) for k in varying),
        key=lambda clock: -len(set(sheet.column(clock.columns["time"]))),
    )
    if len(clocks) > 1:
        columns = {k: np.array(sheet.column(k), dtype=object) for clock in clocks for k in clock.columns.values()}
        read = [clock.read(Block(np.array(sheet.numbers), columns)) for clock in clocks]
        first, *others = (each.month_first if np.isnat(each.day_first).any() else each.day_first for each in read)
        if any((np.diff(other[np.lexsort([other, first])]) < np.timedelta64(0)).any() for other in others):
            names = listed(sheet.names[k] for k in varying)
            raise ReadError(
                f"the columns of dates give different orders; choose one of {names} with {option('date_column')}"
            )
    return clocks[0]


def find_clock(
    sheet: Sheet, date_column: str | int | None, date_format: str | None, taken: set[int]
) -> tuple[Clock | None, set[int]]:
    """The time, from the columns that are not `taken`; and the numeric columns that only count or repeat it."""
    free = [k for k in range(sheet.width) if k not in taken]
    numeric = [k for k in sheet.numeric if k in free][:50] if len(sheet.numeric) > 1 or sheet.dated else []
    kinds = {k: kind for k in numeric if (kind := _numeric_kind(sheet, k))}
    idle = {k for k, kind in kinds.items() if TIME_NAME.fullmatch(sheet.names[k]) or (kind == "counter" and k == 0)}
    idle |= {k for k in numeric if sheet.dated and len(sheet.names[k]) > 2 and _role(sheet, k, {"hour", "minute"})}
    if date_column == "none":
        return None, idle | set(list(kinds)[:1])
    if date_column is not None:
        k = sheet.find(date_column, "date_column")
        return _named_clock(sheet, k, [j for j in free if j != k], date_format), idle
    if any(k in free for k in sheet.dated):
        return _of_written_dates(sheet, free, date_format), idle

    # A name decides between columns that could each be the time, and otherwise the first stands.
    for k in sorted(
        (k for k in kinds if kinds[k] != "counter"),
        key=lambda k: (not TIME_NAME.fullmatch(sheet.names[k]), bool(_role(sheet, k, {}))),
    ):
        values, others = _judged(sheet, k), [j for j in free if j != k]
        if date_format:
            return Clock("written", {"time": k}, date_format), idle
        if kinds[k] == "codes":
            return (_are_years(values) and _with_parts(sheet, k, others)) or Clock("codes", {"time": k}), idle
        if (
            _are_years(values)
            and np.any(values % 1)
            and 0 < _one_way(values) < 1
            and len(np.unique(values)) > 0.6 * len(values)
        ):
            steps = np.sign(np.diff(values))  # 2021.10 may be October, after 2021.9
            stray = [n for n, cell in zip(sheet.numbers, sheet.column(k), strict=True) if not is_missing(cell)][
                1 + np.argmax(steps != (steps[0] or 1))
            ]
            raise not_a_date(sheet, stray, k)
        return Clock("number", {"time": k}), idle
    for k in numeric:  # years that repeat are known by the months or quarters beside them
        if (
            _are_years(values := _judged(sheet, k))
            and np.abs(np.diff(values)).max(initial=0) <= 1
            and (clock := _with_parts(sheet, k, [j for j in free if j != k]))
        ):
            return clock, idle
    if unread := [k for k in free if k not in sheet.numeric and _may_be_dates(sheet, k)]:
        return Clock("written", {"time": unread[0]}, date_format), idle
    return next((Clock("number", {"time": k}) for k in idle if k == 0), None), idle


def require_known_order(sheet: Sheet, value: int) -> None:
    """With no time in sight, a column that falls on every row may be the time, newest first."""
    for k in sheet.numeric[:50]:
        steps = np.diff(_judged(sheet, k)) if k != value else np.zeros(0)
        if len(steps) > 2 and (np.all(steps < 0) or (np.all(steps <= 0) and np.sum(steps < 0) > 4)):
            raise ReadError(
                f"the column {quoted(sheet.names[k])} falls on every row, "
                f"so the file may be newest first; name it with "
                f"{option('date_column')} if it is the time, or give that option the word none to keep the file's order"
            )


def not_a_date(sheet: Sheet, number: int, k: int) -> ReadError:
    return ReadError(
        f"{sheet.place(number, k)} of the column {quoted(sheet.names[k])} is not a date; correct it, "
        f"give its form with "
        f"{option('date_format')}, or keep the file's order with --date-column none"
    )
