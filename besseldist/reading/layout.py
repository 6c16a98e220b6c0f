"""Finding the table in a file: its rows of observations, its headings, and the names of its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..numerics.inputs import Array
from .cells import is_missing, is_number, looks_numeric, shape_of
from .columns import Column
from .dates import is_date
from .problems import Ledger, ReadError, listed, option, quoted
from .table import UNUSED, Table, cell_at
from .times import read_dates

_TIME_WORDS = (
    "date|datetime|time|timestamp|year|yr|quarter|month|week|day|period|datum|jahr|zeit|fecha|ann[e\u00e9]e|a\u00f1o|anno|ano"
    "|jaar|\u00e5r|rok|p[e\u00e9]riod[eo]|tid"
)
TIME_NAME = re.compile(
    rf"(?i:(?:(?:obs|observation|ref|reference|fiscal|calendar|trade|time)[ _.]?)?(?:{_TIME_WORDS})|yyyy\w*)"
)
"""A name that is nearly always that of a time."""
TIME_HINT = re.compile(rf"(?i:.*[ _.](?:{_TIME_WORDS})|t|obs)|{TIME_NAME.pattern}")
"""A name that may be that of a time, as "start date" is and "hours per year" is not."""
SUMMARY = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt|mean|average|avg|count|min|max|median|std|sd)\b")
NOTHING, NUMBER, CODE, DATE, DIGITS, WORDS = range(6)
"""The kinds of cell. A code is a number that could be a date, such as 2021, and DIGITS is other text with some."""
_CELLS = 60_000  # on which the kinds of the columns are judged


def kind_of(cell: str) -> int:
    shape = shape_of(cell)
    if is_number(shape):
        return CODE if re.match(r"0000(00|0000)?(?!0)", shape) else NUMBER
    return NOTHING if is_missing(shape) else DATE if is_date(shape) else DIGITS if "0" in shape else WORDS


def share(kinds: Array, *wanted: int) -> Array:
    """In each column, the share of the cells with something in them that are of these kinds."""
    return np.isin(kinds, wanted).sum(axis=0) / np.maximum((kinds != NOTHING).sum(axis=0), 1)


def evenly(rows: Array, most: int) -> Array:
    return rows if len(rows) <= most else rows[np.unique(np.linspace(0, len(rows) - 1, most).astype(int))]


def clean_name(cell: str) -> str:
    """With no line breaks or escape codes."""
    return re.sub(r"[\x00-\x1f\x7f]", " ", cell)


@dataclass
class Sheet:
    """Some rows of a table, and what its columns are. `above` holds the cells of the rows before them."""

    table: Table
    rows: Array
    above: list[list[str]] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    named: bool = False
    width: int = 0
    dated: list[int] = field(default_factory=list)  # the columns of written dates
    numeric: list[int] = field(default_factory=list)
    label: int | None = None  # the column by which a row is known to be an observation
    doubt: str = ""  # why the header's names are not used

    def column(self, k: int | Sequence[int], rows: Array | None = None) -> Column:
        return self.table.column(k, self.rows if rows is None else rows)

    def judge_columns(self, least: float) -> None:
        """Find the columns of dates, and those of which more than the share `least` is numbers."""
        counts = self.table.counts[self.rows]
        rows = evenly(self.rows, min(max(_CELLS // int(counts.max()), 8), 3000))
        cells = self.column(range(counts.max()), rows)
        kinds = cells.each(kind_of, np.int8).reshape(len(rows), -1)
        self.width = int(np.flatnonzero(np.r_[True, cells.each(bool).reshape(kinds.shape).any(axis=0)])[-1])
        valued = np.isin(kinds, [NUMBER, CODE]).any(axis=1)
        # Annual rows may stand among the others as bare years.
        dated = np.flatnonzero((share(kinds[valued], DATE, CODE) > 0.5) & (kinds[valued] == DATE).any(axis=0))[:50]
        self.dated = [k for k in dated.tolist() if read_dates(self.column(k, rows[valued])).unread.mean() < 0.5]
        self.numeric = [k for k in np.flatnonzero(share(kinds, NUMBER, CODE) > least).tolist() if k not in self.dated]
        self._coded = [k for k in self.numeric[:4] if len(self.numeric) > 1 and share(kinds[:, k], CODE) > 0.7]
        odd = np.flatnonzero(share(kinds[valued], DIGITS, DATE)[: min(self.numeric, default=0)] > 0.8).tolist()
        self.label = [*self.dated, *self._coded, *odd, *self.numeric[: len(self.numeric) > 1], None][0]
        self._typical = rows[valued][valued.sum() // 2] if valued.any() else rows[0]

    def _census(self, text: str) -> tuple[int, int, int]:
        """How many numbers and dates a line has as it is split, and at any separator; and how many other words."""
        own = [cell.strip(' "') for cell in text.split(self.table.separator)]
        words = re.findall(r'[^\s;|"\x1f]+', re.sub(r"(?<!0),|,(?!0)" if self._commas else ",", " ", shape_of(text)))
        found, hidden = (sum(kind_of(cell) in (NUMBER, CODE, DATE) for cell in cells) for cells in (own, words))
        return found, hidden, len(words) - hidden

    @cached_property
    def _commas(self) -> bool:
        return self.table.separator != "," and "," in self.table.text(self._typical)

    def is_unsplit(self, text: str) -> bool:
        """Whether a line is an observation that the separator does not split as it does the others."""
        (found, hidden, words), usual = self._census(text), self._census(self.table.text(self._typical))
        if found >= usual[0] or (usual[0] < 2 and self.width < 2):
            return False
        return (hidden >= usual[0] and words <= usual[2]) or (found == 0 and looks_numeric(text) and "0" in shape_of(text[:2]) and hidden > 0 + (usual[0] > 1))

    def is_summary(self, cells: list[str]) -> bool:
        """A row named "Total" is data if it has a date of its own."""
        timed = any(kind_of(cell_at(cells, k)) in (CODE, DATE) for k in [*self.dated, *self._coded])
        return not timed and any(map(SUMMARY.match, cells))

    def is_observation(self, row: int) -> bool:
        cells = self.table.cells(row)
        if self.is_summary(cells) or not any(is_number(cell_at(cells, k)) for k in self.numeric or range(len(cells))):
            return False
        if self.label is None:
            return True
        if self.label not in self.numeric:
            return kind_of(cell_at(cells, self.label)) in (CODE, DATE if self.dated else DIGITS, DATE)
        return is_number(cell_at(cells, self.label))

    def continues(self, row: int, last: bool) -> bool:
        """Whether a row beside the table is an observation, even a damaged or empty one, and no title or footer."""
        cells = self.table.cells(row)
        values = [cell_at(cells, k) for k in self.numeric if k != self.label]
        if self.is_summary(cells):
            return False
        if self.label is not None:
            label = cell_at(cells, self.label)
            if not last and not label and values == [str(k) for k in range(len(values))]:
                return False  # so pandas names columns that have no names
            if kind_of(label) in (CODE, DATE) and (self.dated or len(cells) > 1):
                return True
            damaged = is_missing(label) or looks_numeric(label) or re.match(r"\d\d|###|.*\b\d{4}\b.{,12}$", label)
            if damaged and any(map(is_number, values)):
                return True
            values = [label, *values]
        if last and any(re.fullmatch(r"-?\d+[.,]\d+ \w+|###+", cell) for cell in values[:1]) and self.label is None:
            return True
        return any(values) and all(is_missing(cell) or looks_numeric(cell) for cell in values) and not self.dated

    def find(self, wanted: str | int, name: str) -> int:
        """A column by its name in any letter case, or by its position counted from 1."""
        others = [] if str(wanted).isdecimal() and int(wanted) <= self.width else self.above[::-1]
        for same in (str, lambda text: " ".join(str(text).casefold().split())):
            for header in [self.names, *(cells for cells in others if not self.table.is_spaced or len(cells) == self.width)]:
                found = [k for k, cell in enumerate(header[: len(self.names)]) if same(cell) == same(wanted)]
                if len(found) > 1:
                    raise ReadError(f"several columns are called {quoted(wanted)}; give its position, from 1, with {option(name)}")
                if found:
                    return found[0]
        if str(wanted).isdecimal() and 1 <= int(wanted) <= self.width:
            return int(wanted) - 1
        raise ReadError(f"{self.doubt or f'there is no column {quoted(wanted)}'}; choose one of {listed(self.names)} with {option(name)}")


def _spaced_header(sheet: Sheet, cells: list[str], text: str) -> list[str]:
    """Where spaces separate the cells, a name with a space in it would shift those after it."""
    usual = len(sheet.table.cells(sheet._typical))
    if usual <= len(cells) <= sheet.width:
        return cells
    if usual <= len(wide := re.split(r"\s{2,}|\t", text.strip())) <= sheet.width:
        return wide
    if sheet.width <= 2 <= len(cells):
        return [" ".join(cells)] if sheet.width == 1 else [cells[0], " ".join(cells[1:])]
    sheet.doubt = f"the header has {len(cells)} words over {usual} columns, so they go by their positions"
    return [cell if k == 0 and TIME_NAME.fullmatch(cell) else "" for k, cell in enumerate(cells[:1])] + [""] * (sheet.width - 1)


def _name_columns(sheet: Sheet, above: Array) -> None:
    sheet.above = [sheet.table.cells(row) for row in above[-200:]]
    values, time = sheet.numeric, sheet.dated[:1]
    if sheet.above and sheet.table.separator not in (",", UNUSED) and values[-1:] == [sheet.width - 1]:
        nearest = sheet.above[-1]  # R writes no name over its row labels
        if len(nearest) == sheet.width - 1 and nearest[0] and not (time and TIME_HINT.fullmatch(nearest[0])):
            sheet.above[-1] = ["", *nearest]

    def merit(place: int) -> tuple[bool, int, int, bool, int]:
        cells = sheet.above[place]
        names, over_time = {cell_at(cells, k) for k in values} - {""}, "".join(cell_at(cells, k) for k in time)
        fits = not sheet.table.is_spaced or len(cells) == sheet.width or bool(TIME_HINT.fullmatch(cells[0]))
        return fits, len(names), sum(not is_number(name) for name in names), not over_time or bool(TIME_HINT.fullmatch(over_time)), place

    place = max(range(len(sheet.above)), key=merit, default=None)
    header = [] if place is None else sheet.above[place]
    sheet.named = any(cell_at(header, k) for k in values) or len(header) > 1
    if sheet.named and sheet.table.is_spaced and place is not None:
        header = _spaced_header(sheet, header, sheet.table.text(above[-200:][place]))
    sheet.header = header if sheet.named else []
    sheet.width = max(sheet.width, len(sheet.header))
    sheet.names = [clean_name(cell_at(sheet.header, k)) or str(k + 1) for k in range(sheet.width)]


def find_sheet(table: Table, rows: Array, ledger: Ledger) -> Sheet:
    """Whatever stands above or below its rows is entered in the ledger."""
    sheet = Sheet(table, rows)
    sheet.judge_columns(0.5)
    if not sheet.numeric:
        sheet.judge_columns(0.0)
    if (first := next((k for k in range(len(rows) * bool(sheet.numeric)) if sheet.is_observation(rows[k])), None)) is None:
        raise ReadError("the file holds no column of numbers")
    end = next(k for k in range(len(rows), 0, -1) if sheet.is_observation(rows[k - 1]))
    while first > 0 and (sheet.continues(rows[first - 1], False) or sheet.is_unsplit(table.text(rows[first - 1]))):
        first -= 1
    for k in range(end, len(rows)):
        if (k == end and sheet.continues(rows[k], True)) or sheet.is_unsplit(table.text(rows[k])):
            end = k + 1
    sheet.rows = rows[first:end]
    sheet.judge_columns(0.2)
    _name_columns(sheet, rows[:first])
    ledger.enter(sheet.named)
    ledger.enter(len(rows) - len(sheet.rows) - sheet.named, "Skipped {} above or below the table.")
    return sheet
