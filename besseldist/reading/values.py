"""Reading a column of numbers."""

import re
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from ..hints import Array
from .cells import DASHES, NO_STORED_VALUE, SPREADSHEET_ERROR, is_missing, number_form, unflagged
from .columns import Column
from .problems import ReadError, listed, option, quoted, rows

_SENTINEL = re.compile(r"-9{2,}(\.9+|\.0)?|9{4,}(\.9+|\.0)?")
_REMOTE = 2.0  # times a series' range, from which a number cannot be one of its values


def _needed_mark(shape: str) -> str:
    """The decimal mark that a number must have; "?" if it has a different value under each; or nothing."""
    point, comma = number_form(shape, "."), number_form(shape, ",")
    return "" if point == comma else "?" if point and comma else "." if point else ","


def decimal_mark(cells: Column, missing: Collection[Any], beside: Callable[[], Column], semicolons: bool) -> str:
    """`beside` gives other cells of the file, which may show it where these do not."""
    cells = cells.take(~cells.is_among(missing)) if missing else cells
    needed = cells.each(_needed_mark, "U1")
    point, comma, doubtful = (needed == mark for mark in ".,?")
    if point.any() and comma.any():
        first, second = cells.place(point.argmax()), cells.place(comma.argmax())
        raise ReadError(f"{first} has a decimal point and {second} a decimal comma; correct one")
    if point.any() or comma.any() or not doubtful.any():
        return "," if comma.any() else "."

    # Every marked value is like 1,234 or 1.234. One such as 0,123, or the other columns, may settle it.
    marked = cells.take(doubtful)
    settled = {mark for mark in ".," if not np.isnan(marked.numbers(mark)).any()}
    if len(settled) == 1 or len(settled := set(beside().each(_needed_mark, "U1")) - {"", "?"}) == 1:
        return str(settled.pop())
    whole = np.abs(cells.take(~doubtful).numbers("."))
    whole, size = whole[whole > 0], np.median(np.abs(marked.numbers(".")))
    like_thousands = len(whole) > 4 * len(marked) or (size < 100 and np.any((whole >= 100) & (whole > 8 * size)))
    if marked.each(lambda shape: "," not in shape).all() and not semicolons and not like_thousands:
        return "."
    cause = f"in {marked.place(0)} the mark could be for decimals or for thousands"
    raise ReadError(f"{cause}; give the decimal mark with {option('decimal')}")


def _require_no_code(cells: Column, values: Array) -> None:
    for extreme in np.nanmin(values), np.nanmax(values):
        rest = values[~np.isnan(values) & (values != extreme)] if _SENTINEL.fullmatch(repr(float(extreme))) else []
        if len(rest) > 2 and np.abs(rest - extreme).min() > _REMOTE * np.ptp(rest):
            cause = f"{cells.place(np.argmax(values == extreme))} looks like a code for a missing value"
            raise ReadError(f"{cause}; say so with {option('missing')}, or give that option 'none' if it is real")


def _tell_of_errors(cells: Column, is_empty: bool, notices: list[str]) -> None:
    codes, texts = cells.take(cells.each(SPREADSHEET_ERROR.fullmatch)).distinct()
    errors = dict(zip(texts, np.bincount(codes).tolist(), strict=True))
    if unstored := errors.pop(NO_STORED_VALUE, 0):
        advice = "open the workbook in a spreadsheet and save it"
        if is_empty:
            raise ReadError(f"the column holds formulas with no stored values; {advice}")
        notices.append(f"The formula in {rows(unstored)} has no stored value, and was skipped; {advice}.")
    if count := sum(errors.values()):
        notices.append(f"The spreadsheet error {listed(errors)} in {rows(count)} was taken as a missing value.")


def _is_other_mark(shape: str) -> bool:
    return bool(shape) and is_missing(shape) and shape not in DASHES and not SPREADSHEET_ERROR.fullmatch(shape)


def require_known_dashes(
    cells: Column, values: Array, named: Collection[Any], missing: Collection[Any], beside: Callable[[], Column]
) -> None:
    """A dash that the user has not `named` may mean 0, if the file has another mark for a missing value."""
    if not (dashes := cells.each(DASHES.__contains__)).any() or not (dashes := dashes & ~cells.is_among(named)).any():
        return
    if not dashes[np.isnan(values).argmin() :].any():  # a change has no first value
        return
    low, high = np.nanmin(values), np.nanmax(values)
    if max(low, -high) > _REMOTE * (high - low):  # the series keeps too far from 0
        return
    for column in cells, beside():
        if (marks := column.each(_is_other_mark) | column.is_among(missing)).any():
            dash, other = cells.text(dashes.argmax()), quoted(column.text(marks.argmax()))
            cause = f"{cells.place(dashes.argmax())} may mean zero, since the file marks missing values by {other}"
            raise ReadError(f"{cause}; say which with {option('zero', dash)} or {option('missing', dash)}")


def read_values(
    cells: Column, name: str, decimal: str, missing: Collection[Any], zero: Collection[Any], notices: list[str]
) -> Array:
    """With NaN where a value is marked as missing."""
    is_marked = cells.is_among(missing)
    values, is_zero = cells.numbers(decimal), cells.is_among(zero)
    values[is_zero] = 0.0
    if (odd := np.isnan(values) & ~is_marked & ~cells.each(is_missing)).any():
        cause = f"{cells.place(odd.argmax())} of the column {quoted(name)} is not a number"
        raise ReadError(f"{cause}; correct it, or if it marks a missing value name it with {option('missing')}")
    written = Column.of(mark for mark in missing if isinstance(mark, str))
    codes = np.where(np.isnan(written.numbers(decimal)), written.numbers(), written.numbers(decimal))
    typed = Column.of(str(mark) for mark in missing if not isinstance(mark, str)).numbers(".")
    values[is_marked | (np.isin(values, np.r_[codes, typed]) & ~is_zero)] = np.nan
    known = ~np.isnan(values)
    _tell_of_errors(cells, not known.any(), notices)
    if not known.any():
        raise ReadError(f"the column {quoted(name)} has no values; choose another with {option('column')}")
    if (percent := known & cells.each(lambda shape: unflagged(shape).endswith("%"))).any() and (
        percent != (known & ~is_zero)
    ).any():
        cause = f"{cells.place(percent.argmax())} is a percentage and other values are not"
        raise ReadError(f"{cause}; write them all one way")
    if not Column.of(["none"]).is_among(missing)[0]:
        _require_no_code(cells, values)
    if flagged := np.count_nonzero(known & cells.each(lambda shape: unflagged(shape) != shape)):
        notices.append(f"Set aside the flag beside the value in {rows(flagged)}.")
    return values
