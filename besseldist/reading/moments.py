"""Whole columns of dates: parsed in bulk, and made into one pandas index."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from ..numerics.inputs import Array
from . import dates
from .cells import tidy
from .problems import ReadError, option, quoted

FREQUENCIES = {"A": "annual", "S": "half-yearly", "Q": "quarterly", "M": "monthly", "W": "weekly", "D": "daily"}
NO_TIME = np.datetime64("NaT", "us")
_BULK = 200  # cells, from which it pays to look for their format
_SPACINGS = {"A": (360, 370), "S": (180, 185), "Q": (88, 93), "M": (27, 32), "W": (6, 8), "D": (0.9, 3.1)}  # in days


class Moments(NamedTuple):
    """Each row's local time if the day comes first, and if the month does; and what else its cell says.

    `kinds` holds a letter of `FREQUENCIES` for a period, and is empty for a day or an instant.
    """

    day_first: Array
    month_first: Array
    kinds: Array
    offsets: Array  # minutes ahead of UTC
    short_years: Array

    @classmethod
    def certain(cls, moments: Array, kinds: Any = b"") -> "Moments":
        count = len(moments)
        return cls(moments, moments, np.full(count, kinds, "S1"), np.zeros(count, np.int16), np.zeros(count, bool))

    @classmethod
    def joined(cls, parts: Sequence["Moments"]) -> "Moments":
        day_first, *others = (
            np.concatenate(field) for field in zip(*(part[:1] + part[2:] for part in parts), strict=True)
        )
        same = all(part.day_first is part.month_first for part in parts)
        return cls(day_first, day_first if same else np.concatenate([part.month_first for part in parts]), *others)

    def take(self, rows: Any) -> "Moments":
        day_first = self.day_first[rows]
        return Moments(
            day_first,
            day_first if self.month_first is self.day_first else self.month_first[rows],
            *(field[rows] for field in self[2:]),
        )

    @property
    def unread(self) -> Array:
        return pd.isna(self.day_first) & pd.isna(self.month_first)


def _one_by_one(cells: Array, date_format: str | None) -> Moments:
    codes, distinct = pd.factorize(cells)
    parsed = [dates.parse(tidy(cell), date_format) or dates.Parsed({}) for cell in distinct]
    day_first, month_first = (
        np.array([date.readings.get(first, NO_TIME) for date in parsed], "M8[us]") for first in ("day", "month")
    )
    return Moments(
        day_first,
        day_first if np.array_equal(day_first, month_first, equal_nan=True) else month_first,
        np.array([date.frequency or "" for date in parsed], "S1"),
        np.array([date.offset for date in parsed], np.int16),
        np.array([date.short_year for date in parsed], bool),
    ).take(codes)


def _by_format(cells: Array, form: str) -> Moments:
    offsets = np.zeros(len(cells), np.int16)
    if form.endswith("%z") and cells[0][-3] == ":":  # pandas would give no local times for mixed offsets
        codes, zones = pd.factorize(np.array([cell[-6:] for cell in cells], dtype=object))
        known = np.array([bool(dates.TIME.fullmatch("0:00" + zone)) and zone[0] in "+-" for zone in zones])
        offsets = np.array(
            [dates.offset_of(zone) if good else 0 for zone, good in zip(zones, known, strict=True)], np.int16
        )[codes]
        cells, form = np.where(known[codes], np.array([cell[:-6] for cell in cells], dtype=object), ""), form[:-2]

    def read(form: str) -> Array:
        return pd.to_datetime(cells, format=form.replace("%z", "Z"), errors="coerce", cache=False).to_numpy("M8[us]")

    first = read(form)
    swapped = form.replace("%d", "%_").replace("%m", "%d").replace("%_", "%m")
    if form.startswith("%Y") or "%m" not in form:
        return Moments.certain(first)._replace(offsets=offsets)
    readings = (first, read(swapped)) if form.index("%d") < form.index("%m") else (read(swapped), first)
    return Moments.certain(first)._replace(day_first=readings[0], month_first=readings[1], offsets=offsets)


def parse_column(cells: Array, date_format: str | None) -> Moments:
    """By pandas where the cells share a format on which it agrees with `dates.parse`, and otherwise one by one."""
    if len(cells) < _BULK or not isinstance(cells[0], str) or pd.api.types.infer_dtype(cells) != "string":
        return _one_by_one(cells, date_format)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the order of day and month, both of which are tried
        form = date_format or guess_datetime_format(cells[0]) or ""
    probes = np.linspace(0, len(cells) - 1, 20).astype(int)
    if "%Y" not in form or "%d" not in form or "%Z" in form:
        return _one_by_one(cells, date_format)
    found = (
        Moments.certain(pd.to_datetime(cells, format=form, errors="coerce").to_numpy("M8[us]"))
        if date_format and "%z" not in form
        else _by_format(cells, form)
    )
    read = probes[~found.unread[probes]]
    if not all(
        np.array_equal(a, b, equal_nan=a.dtype.kind == "M")
        for a, b in zip(found.take(read), _one_by_one(cells[read], date_format), strict=True)
    ):
        return _one_by_one(cells, date_format)
    if (rest := np.flatnonzero(found.unread)).size:
        found = found._replace(month_first=found.month_first.copy())
        for whole, part in zip(found, _one_by_one(cells[rest], date_format), strict=True):
            whole[rest] = part
    return found


def from_parts(year: Array, month: Any = 1, day: Any = 1, day_of_year: Any = 1) -> Array:
    """With no time where the numbers are not those of a date."""
    good = (
        (year >= 1)
        & (year <= 9999)
        & (month >= 1)
        & (month <= 12)
        & (day >= 1)
        & (day <= 31)
        & (day_of_year >= 1)
        & (day_of_year <= 366)
    )
    good &= (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)
    months = np.where(good, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(good, day + day_of_year - 2, 0).astype(np.int64)
    good &= np.where(
        np.equal(day_of_year, 1), days.astype("M8[M]") == months, days.astype("M8[Y]") == months.astype("M8[Y]")
    )
    return np.where(good, days.astype("M8[us]"), NO_TIME)


def from_codes(codes: Array) -> Moments:
    """Numbers such as 2021, 20211 for a quarter, 202103 and 20210301."""
    with np.errstate(invalid="ignore"):
        digits = np.digitize(codes, [1000, 2300, 1e4, 2.3e4, 1e5, 2.3e5, 1e7, 2.3e7])
        cases = [digits == 1, digits == 3, digits == 5, digits == 7]
        year = np.select(cases, [codes, codes // 10, codes // 100, codes // 10_000], np.nan)
        month = np.select(cases, [1, 3 * (codes % 10) - 2, codes % 100, codes // 100 % 100], np.nan)
        return Moments.certain(
            from_parts(year, month, np.where(cases[3], codes % 100, 1)), np.select(cases[:3], [b"A", b"Q", b"M"], b"")
        )


def from_numbers(values: Array) -> Any:
    """The dates that a numeric time column stands for, as a spreadsheet's 44256 or a Unix time, or else the numbers."""
    for low, high, unit, origin in (1e4, 8e4, "D", "1899-12-30"), (1e8, 5e9, "s", "unix"), (1e11, 5e12, "ms", "unix"):
        if low < values.min() and values.max() < high:
            return pd.to_datetime(values, unit=unit, origin=origin)
    return pd.Index(values.astype(np.int64) if np.all(values % 1 == 0) and np.abs(values).max() < 2**62 else values)


def spacing_of(moments: Array) -> str:
    """The letter of the frequency at which some dates fall, or nothing."""
    gaps = np.diff(np.unique(moments[~np.isnat(moments)])) / np.timedelta64(1, "D")
    return next((kind for kind, (low, high) in _SPACINGS.items() if gaps.size and low <= np.median(gaps) <= high), "")


def choose_reading(moments: Moments, place: Callable[[int], str], dayfirst: bool | None, notices: list[str]) -> Array:
    """The times, with the day or the month first. `place` describes a row, for messages."""
    if moments.day_first is moments.month_first:
        return moments.day_first
    readings = {"day": moments.day_first, "month": moments.month_first}
    allowed = list(readings) if dayfirst is None else ["day" if dayfirst else "month"]
    whole = {first: readings[first] for first in allowed if not np.isnat(readings[first]).any()}
    if not whole:
        broken = ", and ".join(
            f"{place(int(np.isnat(readings[first]).argmax()))} cannot have the {first} first" for first in allowed
        )
        raise ReadError(f"the dates do not fit one form: {broken}; correct them, or see {option('dayfirst')}")
    if len(whole) == 1 or np.array_equal(whole[min(whole)], whole[max(whole)]):
        return next(iter(whole.values()))
    orders = {first: np.argsort(found, kind="stable") for first, found in whole.items()}
    if (differ := orders["day"] != orders["month"]).any():
        raise ReadError(
            f"the order of the rows depends on whether the day or the month comes first, as in "
            f"{place(orders['day'][differ.argmax()])}; say which with --dayfirst or --monthfirst (in Python, dayfirst=)"
        )
    # The order is the same either way, so only the labels are at stake. Take the more even spacing.
    gaps = {first: np.diff(np.sort(found)).astype(float) for first, found in whole.items()}
    first = min(
        ["month", "day"], key=lambda first: gaps[first].std() / max(gaps[first].mean(), 1) if gaps[first].size else 0
    )
    notices.append(f"The dates were read with the {first} first. The other reading gives the same order.")
    return whole[first]


def to_index(moments: Moments, place: Callable[[int], str], dayfirst: bool | None, notices: list[str]) -> Any:
    """One pandas index for a column of times."""
    if moments.day_first.dtype.kind == "f":
        return from_numbers(moments.day_first)
    times = choose_reading(moments, place, dayfirst, notices)
    # Midnight in any zone stands for that day. Other times are put in UTC, so that they sort across a clock change.
    if moments.offsets.any() and (times != times.astype("M8[D]")).any():
        times = times - moments.offsets.astype("m8[m]")
    if moments.short_years.any() and (stray := _stray(times)) is not None:
        raise ReadError(
            f"the years have two digits and {place(stray)} is out of order, so their century or their place is "
            f"in doubt; give the form with {option('date_format')}"
        )
    index, kind = (
        pd.DatetimeIndex(times, copy=False),
        moments.kinds[0].decode() if (moments.kinds == moments.kinds[0]).all() else "",
    )
    return index.to_period(kind) if kind in ("Q", "M") else index.year.astype(np.int64) if kind == "A" else index


def _stray(times: Array) -> int | None:
    """The first row that goes against the order of the rest, unless dates repeat, which is the graver matter."""
    steps = np.sign(np.diff(times).astype(np.int64))
    if not {-1, 1} <= set(steps.tolist()) or len(np.unique(times)) < 0.9 * len(times):
        return None
    return 1 + int((steps == -np.sign(steps.sum() + 0.5)).argmax())


def index_of_text(labels: list[str]) -> Any:
    """The dates that some text labels spell, or None if they are not all dates."""
    if (
        not labels
        or dates.parse(labels[0]) is None
        or (moments := parse_column(np.array(labels, dtype=object), None)).unread.any()
    ):
        return None
    try:
        return to_index(moments, lambda k: quoted(labels[k]), None, [])
    except ReadError:
        raise ValueError(
            "the index of y is text that is ambiguous as dates; convert it with pandas.to_datetime"
        ) from None
