"""From the times of the rows to an index, and whether they may be put in its order."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..display import shown
from ..hints import Array
from .problems import ReadError, both, keep_order, option
from .times import CARRIED, DAY_OR_MONTH, DOTTED, SHORT_YEAR, Times

Place = Callable[[Any], str]
"""It describes a row's time, for a message."""
_EPOCHS = [(1e4, 8e4, "D", "1899-12-30"), (1e8, 5e9, "s", "unix"), (1e11, 5e12, "ms", "unix")]
_HOLE = 4  # usual steps; for daily data, whose weekends and holidays are no holes, twice as many


def one_way(values: Array) -> float:
    """The share of the steps that go the commoner way, of those that go anywhere."""
    up, down = np.count_nonzero(values[1:] > values[:-1]), np.count_nonzero(values[1:] < values[:-1])
    return max(up, down) / (up + down) if up + down else 1.0


def is_regular(values: Array) -> bool:
    """Whether the steps that are not 0 are mostly of one size and one way, as those of a calendar are."""
    steps = np.diff(values)
    steps = steps[steps != 0]
    is_even = len(steps) > 1 and np.mean(np.abs(steps / (np.median(steps) or 1) - 1) < 0.12) >= 0.6
    return is_even and one_way(values) > 0.74


def epoch_of(values: Array) -> tuple[str, str] | None:
    """The unit and the origin, if numbers could be a spreadsheet's days or Unix times."""
    least, most = values.min(), values.max()
    return next(((unit, origin) for low, high, unit, origin in _EPOCHS if low < least <= most < high), None)


def _one_reading(times: Times, place: Place, dayfirst: bool | None, notices: list[str]) -> Array:
    """The times, with the day or the month first."""
    if times.day_first is times.month_first:
        return times.day_first
    readings = {"day": times.day_first, "month": times.month_first}
    allowed = list(readings) if dayfirst is None else ["day" if dayfirst else "month"]
    whole = {first: readings[first] for first in allowed if not np.isnat(readings[first]).any()}
    if not whole:
        broken = (f"{place(np.isnat(readings[first]).argmax())} cannot have the {first} first" for first in allowed)
        raise ReadError(f"{', and '.join(broken)}; correct the dates, or see {option('dayfirst')}")
    if len(whole) == 1 or np.array_equal(whole["day"], whole["month"]):
        return next(iter(whole.values()))
    orders = {first: np.argsort(found, kind="stable") for first, found in whole.items()}
    if (differ := orders["day"] != orders["month"]).any():
        cause = f"the order depends on whether the day or the month is first, as in {place(orders['day'][differ][0])}"
        raise ReadError(f"{cause}; say which with {both('--dayfirst or --monthfirst', 'dayfirst=')}")
    # The order is the same either way, so only the labels are at stake. Take the more even spacing.
    gaps = {first: np.diff(np.sort(found)).astype(float) for first, found in whole.items()}
    first = min(["month", "day"], key=lambda k: gaps[k].std() / max(gaps[k].mean(), 1) if gaps[k].size else 0)
    notices.append(f"The dates were read with the {first} first. The other reading gives the same order.")
    return whole[first]


def to_index(times: Times, place: Place, dayfirst: bool | None, notices: list[str]) -> Any:
    if (numbers := times.day_first).dtype.kind == "f":
        if epoch := epoch_of(numbers):
            return pd.to_datetime(numbers, unit=epoch[0], origin=epoch[1])
        are_whole = np.all(numbers % 1 == 0) and np.abs(numbers).max() < 2**62
        return pd.Index(numbers.astype(np.int64) if are_whole else numbers)
    moments = _one_reading(times, place, dayfirst, notices)
    # Midnight in any zone stands for that day. Other times are put in UTC, so that they sort across a clock change.
    if times.offsets.any() and (moments != moments.astype("M8[D]")).any():
        moments = moments - times.offsets.astype("m8[m]")
    kinds = times.kinds.view(np.uint8)
    index, kind = pd.DatetimeIndex(moments, copy=False), times.kinds[0].decode() * bool((kinds == kinds[0]).all())
    return index.to_period(kind) if kind in ("Q", "M") else index.year.astype(np.int64) if kind == "A" else index


def _as_numbers(index: Any) -> Array:
    """In days, or as they are."""
    if isinstance(index, pd.PeriodIndex):
        return index.asi8 * (30.4375 if index.freqstr[0] == "M" else 91.3125)
    if index.dtype.kind == "M":
        return index.asi8 * (np.timedelta64(1, index.unit) / np.timedelta64(1, "D"))
    return index.to_numpy(float)


def _doubt(index: Any, times: Times, against: Array, named: bool, formatted: bool) -> str | None:
    """Why times that go `against` the file's order at some rows might have another reading, and the remedy."""
    keys, form = _as_numbers(index), f"give their form with {option('date_format')}, or "
    steps = np.abs(keys[against] - keys[against - 1])
    if times.day_first.dtype.kind == "f":
        wraps = len(against) < len(keys) / 4 and np.all(steps > np.ptp(keys) / 3)
        if wraps or not (named or index.dtype.kind == "M"):
            return f"these numbers were not read as dates; if they are dates {form}"
        return None
    if len(np.unique(np.sign(np.diff(keys))[times.traits[1:] & CARRIED > 0])) > 1:
        return "the blank cells may not mean the year or the month above them; fill them in, or "
    if (times.traits & SHORT_YEAR).any() and steps.max() > 50 * 365:
        return "with years of two digits the century is in doubt; write the years in full, or "
    if (times.traits & (SHORT_YEAR | DOTTED)).any() and not formatted:
        return f"the dates could be read in another way; {form}"
    if 0 < np.count_nonzero(times.traits & DAY_OR_MONTH) < len(keys):
        return "the dates are in two forms, as when a spreadsheet has swapped some days and months; correct them, or "
    same_year = index.year[against] == index.year[against - 1] if hasattr(index, "year") else False
    if len(against) <= len(keys) / 3 and np.any(same_year & (steps > 265)):
        return "the year does not change with the calendar's, as in a fiscal year; correct it, or "
    return None


def require_sure_order(index: Any, times: Times, place: Place, named: bool, formatted: bool) -> None:
    """Rows are reversed by real dates, and otherwise reordered only by dates that have one reading.

    `named` says that the user chose the column, and `formatted` that they gave the form of its dates.
    """
    if index.is_monotonic_increasing:
        return
    keys = _as_numbers(index)
    if index.is_monotonic_decreasing:
        if named or times.day_first.dtype.kind == "M" or index.dtype.kind == "M" or is_regular(keys):
            return
        raise may_be_reversed(f"the time falls on every row from {place(0)}")
    steps = np.sign(np.diff(keys))
    against = np.flatnonzero(steps == -np.sign(steps.sum() + 0.5)) + 1
    if doubt := _doubt(index, times, against, named, formatted):
        raise ReadError(
            f"{place(against[0])} is out of order, and {doubt}if the file is oldest first use {keep_order()}"
        )


def may_be_reversed(cause: str) -> ReadError:
    advice = f"if that column is the time name it with {option('date_column')}, or keep the order with {keep_order()}"
    return ReadError(f"{cause}, so the file may be newest first; {advice}")


def tell_of_holes(index: Any, notices: list[str]) -> None:
    """For an index of dates, oldest first."""
    steps = np.diff(getattr(index, "asi8", index))
    if len(steps) < 3 or steps.max() < (_HOLE - 0.2) * steps.min():
        return
    usual = np.median(steps)
    is_daily = index.dtype.kind == "M" and 0.9 < pd.Timedelta(usual, index.unit) / pd.Timedelta(days=1) < 1.1
    if holes := int(np.count_nonzero(steps > (_HOLE - 0.2) * usual * (1 + is_daily))):
        k = steps.argmax()
        gap = f"about {steps[k] / usual:,.0f} periods between {shown(index[k])} and {shown(index[k + 1])}"
        more = f", the longest of {holes:,}" * (holes > 1)
        notices.append(f"There is a gap of {gap}{more}. The tests assume that the values are evenly spaced.")
