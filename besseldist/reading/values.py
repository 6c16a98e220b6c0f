"""Reading a column of numbers."""

import re
from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from ..numerics.inputs import Array
from .cells import NO_STORED_VALUE, is_error, is_missing, tidy, to_number, unflagged
from .layout import Sheet
from .problems import ReadError, listed, option, quoted, rows

_SENTINEL = re.compile(r"-9{2,}(\.9+|\.0)?|9{4,}(\.9+|\.0)?")


def numbers_of(cells: Array, decimal: str = ".") -> Array:
    """With NaN for a cell that is no number."""
    if cells.dtype != object:
        return cells
    try:
        if decimal == "." and pd.api.types.infer_dtype(cells) == "string" and "_" not in "".join(cells):
            found = cells.astype(float)
            return np.where(np.isfinite(found), found, np.nan)
    except ValueError:
        pass
    codes, distinct = pd.factorize(cells)
    return np.array([to_number(tidy(cell), decimal) for cell in distinct], dtype=float)[codes]


def decimal_mark(sheet: Sheet, k: int) -> str:
    """As the rows in the grid show it. A later row that disagrees is then no number, and is refused."""
    cells = {
        n: cell
        for n, cell in zip(sheet.numbers, sheet.column(k), strict=True)
        if isinstance(cell, str) and not is_missing(cell)
    }

    def only(mark: str, other: str, among: Any) -> int | None:
        """The first row that can be read with this decimal mark alone."""
        marked = ((n, cell) for n, cell in among if isinstance(cell, str) and mark in cell)
        return next(
            (n for n, cell in marked if to_number(cell, mark) is not None and to_number(cell, other) is None), None
        )

    point, comma = only(".", ",", cells.items()), only(",", ".", cells.items())
    if point is not None and comma is not None:
        raise ReadError(
            f"{sheet.place(point, k)} has a decimal point and {sheet.place(comma, k)} a decimal comma; correct one"
        )
    if point is not None or comma is not None:
        return "." if comma is None else ","
    doubtful = [
        n
        for n, cell in cells.items()
        if None not in (readings := {to_number(cell, "."), to_number(cell, ",")}) and len(readings) > 1
    ]
    if not doubtful:
        return (
            ","
            if any(to_number(cell, ".") is None and to_number(cell, ",") is not None for cell in cells.values())
            else "."
        )

    # Every marked value is like 1,234 or 1.234. Two marks in one value, or the other columns, may settle it.
    for mark, other in ".,", ",.":
        if any(cell.count(other) > 1 and to_number(cell, mark) is not None for cell in cells.values()):
            return mark
    beside = [(0, cell) for row in sheet.rows[:300] for cell in row[:100]]
    if len(settled := [mark for mark, other in (".,", ",.") if only(mark, other, beside) is not None]) == 1:
        return settled[0]
    hundreds = any(re.fullmatch(r"-?\d{3}", cell) for cell in cells.values())
    wide = all(abs(to_number(cells[n], ".") or 0) < 100 for n in doubtful)
    if "." in cells[doubtful[0]] and sheet.grid.separator != ";" and not (hundreds and wide):
        return "."
    raise ReadError(
        f"in {sheet.place(doubtful[0], k)} the mark could be for decimals or for thousands; "
        f"give the decimal mark with {option('decimal')}"
    )


class ValueReader:
    """Reads one column a block at a time, and keeps count of what it set aside."""

    def __init__(self, sheet: Sheet, k: int, decimal: str | None, missing: Collection[Any]) -> None:
        self.sheet, self.k, self.decimal = sheet, k, decimal or decimal_mark(sheet, k)
        self._marks = {str(mark).strip().casefold() for mark in missing}
        self._codes = [x for mark in self._marks if (x := to_number(mark, ".")) is not None]
        self._errors: Counter[str] = Counter()
        self._flagged, self._percent, self._first_percent = 0, 0, 0

    def read(self, cells: Array, numbers: Array) -> Array:
        """With NaN where a value is marked as missing."""
        values = cells if cells.dtype != object else self._written(cells, numbers)
        return np.where(np.isin(values, self._codes), np.nan, values) if self._codes else values

    def _written(self, cells: Array, numbers: Array) -> Array:
        codes, distinct = pd.factorize(cells)
        values, counts = np.full(len(distinct), np.nan), np.bincount(codes, minlength=len(distinct))
        for i, cell in enumerate(map(tidy, distinct)):
            if self._marks and str(cell).casefold() in self._marks:
                continue
            if (value := to_number(cell, self.decimal)) is not None:
                values[i] = value
                if isinstance(cell, str) and not (cell[-1].isdigit() and cell[0] != "("):
                    self._flagged += counts[i] * (unflagged(cell) != cell)
                    if unflagged(cell).endswith("%"):
                        self._percent, self._first_percent = (
                            self._percent + counts[i],
                            self._first_percent or numbers[(codes == i).argmax()],
                        )
            elif is_error(cell):
                self._errors[cell] += counts[i]
            elif not is_missing(cell):
                raise ReadError(
                    f"{quoted(cell)} in row {numbers[(codes == i).argmax()]} of the column "
                    f"{quoted(self.sheet.names[self.k])} is not a "
                    f"number; correct it, or if it marks a missing value name it with {option('missing')}"
                )
        return values[codes]

    def finish(self, values: Array, numbers: Array, notices: list[str]) -> None:
        """Check the values that were kept, and tell what was set aside."""
        if 0 < self._percent < len(values):
            raise ReadError(
                f"{self.sheet.place(self._first_percent, self.k)} is a percentage "
                f"and other values are not; write them all one way"
            )
        for extreme in (values.min(), values.max()) if len(values) and not self._marks else ():
            if (
                _SENTINEL.fullmatch(repr(float(extreme)))
                and len(rest := values[values != extreme]) > 2
                and np.abs(rest - extreme).min() > 2 * np.ptp(rest)
            ):
                raise ReadError(
                    f"{self.sheet.place(numbers[np.argmax(values == extreme)], self.k)} looks like "
                    f"a code for a missing value; say "
                    f"so with {option('missing')}, or give that option the word none if it is a real value"
                )
        if self._flagged:
            notices.append(f"Set aside the flag beside the value in {rows(self._flagged)}.")
        if unstored := self._errors.pop(NO_STORED_VALUE, 0):
            advice = "open the workbook in a spreadsheet and save it"
            if not len(values):
                raise ReadError(f"the column holds formulas with no stored values; {advice}")
            notices.append(f"The formula in {rows(unstored)} has no stored value, and was skipped; {advice}.")
        if self._errors:
            notices.append(
                f"The spreadsheet error {listed(self._errors)} in {rows(self._errors.total())} "
                f"was taken as a missing value."
            )
