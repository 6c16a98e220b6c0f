"""Finding the table in a file: its rows of observations, and the names of its columns."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ..hints import Array
from .cells import is_missing, is_number, looks_numeric, shape_of
from .columns import Column
from .dates import is_date
from .problems import Ledger, ReadError, is_cut_from, listed, option, quoted
from .table import UNUSED, Table, cell_at
from .times import read_dates

_TIME_WORDS = (
    "date|datetime|time|timestamp|year|yr|quarter|month|week|day|period|datum|jahr|zeit|fecha|ann[e\u00e9]e|a\u00f1o|anno|ano"
    "|jaar|\u00e5r|rok|p[e\u00e9]riod[eo]|tid"
)
_TIME_PREFIXES = "obs|observation|ref|reference|fiscal|calendar|trade|time"
TIME_NAME = re.compile(rf"(?i:(?:(?:{_TIME_PREFIXES})[ _.]?)?(?:{_TIME_WORDS})|yyyy\w*)")
"""A name that is nearly always that of a time."""
TIME_HINT = re.compile(rf"(?i:.*[ _.](?:{_TIME_WORDS})|t|obs)|{TIME_NAME.pattern}")
"""A name that may be that of a time, as "start date" is and "hours per year" is not."""
SUMMARY = re.compile(r"(?i)(grand )?(totals?|sum|summe|gesamt|mean|average|avg|count|min|max|median|std|sd|page)\b")
NOTHING, NUMBER, CODE, DATE, DIGITS, WORDS = range(6)
"""The kinds of cell. A code is a number that could be a date, such as 2021, and DIGITS is other text with some."""
_FIGURES = NUMBER, CODE, DATE
_DAMAGED_DATE = re.compile(r"\d\d|###|.{,20}\b\d.{,23}$")
_CELLS = 60_000  # on which the kinds of the columns are judged
_ABOVE = 200  # rows among which the header is sought


def kind_of(cell: str) -> int:
    if is_number(shape := shape_of(cell[:500])):
        return CODE if re.match(r"0000(00|0000)?(?!0)", shape) else NUMBER
    return NOTHING if is_missing(shape) else DATE if is_date(shape) else DIGITS if "0" in shape else WORDS


def share(kinds: Array, *wanted: int) -> Array:
    """In each column, the share of the cells with something in them that are of these kinds."""
    return np.isin(kinds, wanted).sum(axis=0) / np.maximum((kinds != NOTHING).sum(axis=0), 1)


def evenly(rows: Array, most: int) -> Array:
    return rows if len(rows) <= most else rows[np.unique(np.linspace(0, len(rows) - 1, most).astype(int))]


def has_values(table: Table, cells: list[str]) -> bool:
    """Where spaces separate the cells, a sentence with a number in it has none."""
    return sum(map(is_number, cells)) > table.is_spaced * [*map(kind_of, cells)].count(WORDS)


@dataclass
class Sheet:
    """Some rows of a table, and what its columns are."""

    table: Table
    rows: Array
    names: list[str] = field(default_factory=list)
    width: int = 0
    named: bool = False
    above: list[list[str]] = field(default_factory=list)  # the cells of the rows before it
    header_cells: int = 0  # the most in any of those, with blanks
    doubt: str = ""  # why the header's names are not used
    dated: list[int] = field(default_factory=list)  # the columns of written dates
    coded: list[int] = field(default_factory=list)  # those of numbers that could be dates
    numeric: list[int] = field(default_factory=list)
    label: int | None = None  # the column by which a row is known to be an observation
    usual: int = 0  # the number of cells in a row, without blanks at its end
    typical: int = 0  # a row that has so many
    _columns: dict[int, Column] = field(default_factory=dict)

    def column(self, k: int) -> Column:
        if k not in self._columns:
            self._columns = dict([*self._columns.items()][-2:]) | {k: self.table.column(k, self.rows)}
        return self._columns[k]

    def keep(self, kept: Array) -> None:
        if not kept.all():
            self.rows, self._columns = self.rows[kept], {}

    def judge_columns(self, least: float) -> None:
        """Find the columns of dates, and those of which more than the share `least` is numbers."""
        width = int(self.table.counts[self.rows].max())
        rows = evenly(self.rows, min(max(_CELLS // width, 8), 3000))
        cells = self.table.column(range(width), rows)
        kinds, filled = (cells.each(rule, np.int8).reshape(-1, width) for rule in (kind_of, bool))
        lengths = (filled * np.arange(1, width + 1)).max(axis=1)
        valued = np.isin(kinds, [NUMBER, CODE]).any(axis=1)
        self.width, order = int(lengths.max()), np.argsort(lengths[valued], kind="stable")
        self.typical = rows[valued][order[len(order) // 2]] if valued.any() else rows[0]
        self.usual = len(self.table.cells(self.typical))
        if self.table.is_spaced and least >= 0.5:  # the last words of a title make no column
            kinds[:, self.usual :] = NOTHING
        # Annual rows may stand among the others as bare years.
        dated = np.flatnonzero((share(kinds[valued], DATE, CODE) > 0.5) & (kinds[valued] == DATE).any(axis=0))[:50]
        self.dated = [k for k in dated.tolist() if read_dates(self.table.column(k, rows[valued])).unread.mean() < 0.5]
        self.numeric = [k for k in np.flatnonzero(share(kinds, NUMBER, CODE) > least).tolist() if k not in self.dated]
        several = self.numeric[: 4 * (len(self.numeric) > 1)]
        self.coded = [k for k in several if share(kinds[:, k], CODE) > 0.7 and k != self.numeric[-1]]
        odd = np.flatnonzero(share(kinds[valued], DIGITS, DATE)[: min(self.numeric, default=0)] > 0.8).tolist()
        self.label = next(iter([*self.dated, *self.coded, *odd, *several]), None)

    def is_unsplit(self, text: str) -> bool:
        """Whether a line is an observation that the separator does not split as it does the others."""
        typical, shape, separator = shape_of(self.table.text(self.typical)), shape_of(text), self.table.separator
        commas = r"(?<!0),|,(?!0)" if separator != "," and "," in typical else ","

        def census(line: str) -> tuple[int, list[bool]]:
            """How many numbers and dates a line has as it is split; and at any separator, which words are such."""
            cells = [cell.strip(' "') for cell in line.split(separator)]
            words = re.findall(r'[^\s;|"\x1f]+', re.sub(commas, " ", line))
            return sum(kind_of(cell) in _FIGURES for cell in cells), [kind_of(word) in _FIGURES for word in words]

        (found, words), (usual, usual_words) = census(shape), census(typical)
        if found >= usual or self.width < 2 or (usual < 2 and " " in shape.strip()):
            return False
        date = typical.split(separator)[0] if self.dated[:1] == [0] else ""
        run_together = date and not found and shape.startswith(date) and looks_numeric(shape)
        has_all = sum(words) >= max(usual, sum(usual_words)) and words.count(False) <= usual_words.count(False)
        has_other = {*";|\t,"} & {*shape.replace(", ", " ")} - {separator}
        return bool(run_together or (has_all and (has_other or words == usual_words)))

    def is_shifted(self, text: str) -> bool:
        """Whether a line is an observation that lacks a cell before its last. Spaces leave no trace of a blank one."""
        if not self.table.is_spaced:
            return False
        split = re.split(rf"\s{{{len(self.table.separator)},}}", text.strip()), self.table.cells(self.typical)
        kinds, usual = ([NUMBER if is_number(cell) else kind_of(cell) for cell in cells] for cells in split)
        shifts = (usual[:k] + usual[k + 1 :] for k in range(len(usual)))
        return NUMBER in kinds and kinds != usual[:-1] and kinds in shifts

    def is_summary(self, cells: list[str]) -> bool:
        """A row named "Total" is data if it has a date of its own."""
        timed = any(kind_of(cell_at(cells, k)) in (CODE, DATE) for k in [*self.dated, *self.coded])
        return not timed and any(map(SUMMARY.match, cells))

    def cells(self, row: int, room: int) -> list[str]:
        """Where spaces would make more cells than there is `room` for, only the wider gaps may separate them."""
        cells, wider = self.table.cells(row), re.split(r"\s{2,}|\t", self.table.text(row).strip())
        return wider if self.table.is_spaced and self.usual <= len(wider) <= room < len(cells) else cells

    def is_observation(self, row: int) -> bool:
        cells = self.cells(row, self.usual * (self.label is None))
        values = [cell_at(cells, k) for k in self.numeric if k != self.label]
        if self.is_summary(cells) or not has_values(self.table, values):
            return False
        kinds = (NUMBER, CODE) if self.label in self.numeric else (CODE, DATE) if self.dated else (CODE, DATE, DIGITS)
        return self.label is None or kind_of(cell_at(cells, self.label)) in kinds

    def continues(self, row: int, below: bool) -> bool:
        """Whether a row beside the table is an observation, even a damaged or empty one, and no title or footer."""
        cells = self.cells(row, self.usual * (self.label is None))
        values = [cell_at(cells, k) for k in self.numeric if k != self.label]
        is_near = not self.table.blank[row - 1 if below else row + 1]
        if self.is_summary(cells) or re.search(r"\w:$", cells[0]):
            return False
        if is_near and self.is_shifted(self.table.text(row)):
            return True
        if self.label is not None:
            label = cell_at(cells, self.label)
            if not below and not label and values == [str(k) for k in range(len(values))]:
                return False  # so pandas names columns that have no names
            if kind_of(label) in (CODE, DATE) and (kind_of(label) == DATE or len(cells) > 1) and is_near:
                return True
            may_be_date = is_missing(label) or looks_numeric(label) or _DAMAGED_DATE.match(label)
            if may_be_date and has_values(self.table, values):
                return True
            values = [label, *values]
        elif re.fullmatch(r"-?\d+[.,]\d+ \w+|###+" if below else "###+", values[0]) and is_near:
            return True
        return any(values) and all(is_missing(c) or is_number(c) or looks_numeric(c) for c in values) and not self.dated

    def find(self, wanted: Any, name: str) -> Any:
        """A column by its name in any letter case, or by its position counted from 1. None gives None."""
        if wanted is None:
            return None
        is_position = str(wanted).isdecimal() and 1 <= int(wanted) <= self.width
        if is_position and not isinstance(wanted, str):
            return int(wanted) - 1
        others = [cells for cells in self.above[::-1] if not self.table.is_spaced or len(cells) == self.width]
        for same in (str, lambda text: " ".join(str(text).casefold().split())):
            for header in [self.names, *others * (not is_position)]:
                found = [k for k, cell in enumerate(header[: self.width]) if same(cell) == same(wanted)]
                if len(found) > 1:
                    cause = f"several columns are called {quoted(wanted)}"
                    raise ReadError(f"{cause}; give its position, from 1, with {option(name)}")
                if found:
                    return found[0]
        if is_position:
            return int(wanted) - 1
        if len(found := [k for k, full in enumerate(self.names) if is_cut_from(str(wanted), full)]) == 1:
            return found[0]
        cause = self.doubt or f"there is no column {quoted(wanted)}"
        raise ReadError(f"{cause}; choose one of {listed(self.names)} with {option(name)}")


def _spaced_header(sheet: Sheet, cells: list[str]) -> list[str]:
    """A name with a space in it would shift those after it."""
    if sheet.usual <= len(cells) <= sheet.width:
        return cells
    if sheet.width <= 2 <= len(cells):
        return [" ".join(cells)] if sheet.width == 1 else [cells[0], " ".join(cells[1:])]
    sheet.doubt = f"the header has {len(cells)} words over {sheet.usual} columns, so they go by their positions"
    return cells[: bool(TIME_NAME.fullmatch(cells[0]))]


def _name_columns(sheet: Sheet, rows: Array) -> None:
    """From the best of these rows."""
    table, values, time = sheet.table, sheet.numeric, sheet.dated[:1]
    sheet.above = above = [sheet.cells(row, sheet.width) for row in rows]
    is_full = table.counts[sheet.typical] >= sheet.width and table.separator not in (",", UNUSED)
    lacks_one = is_full and above and 0 < len(above[-1]) == sheet.width - 1 in values and above[-1][0]
    labelled = lacks_one and len(table.column(0, sheet.rows[:50]).distinct()[1]) == len(sheet.rows[:50])
    if labelled and not (0 in [*time, *sheet.coded] and TIME_HINT.fullmatch(above[-1][0])):
        above[-1] = ["", *above[-1]]  # R writes no name over its row labels

    def merit(place: int) -> tuple[int, ...]:
        cells = above[place]
        names, over_time = {cell_at(cells, k) for k in values} - {""}, "".join(cell_at(cells, k) for k in time)
        fits = not table.is_spaced or len(cells) == sheet.width or bool(TIME_HINT.fullmatch(cell_at(cells, 0)))
        words = sum(not is_number(name) for name in names)
        return fits, bool(over_time and TIME_NAME.fullmatch(over_time)), len(names), words, not over_time, place

    place = max(range(len(above)), key=merit, default=0)
    header = above[place] if above else []
    is_lone = len(header) == 1 and sheet.usual > 2 and table.separator != ","
    is_title = is_lone or (0 < len(header) < sheet.usual and table.blank[rows[place] + 1])
    sheet.named = not is_title and (len(header) > 1 or any(cell_at(header, k) for k in values))
    if sheet.named and table.is_spaced:
        header = _spaced_header(sheet, header)
    sheet.header_cells = max(*map(len, above), *table.counts[rows]) if sheet.named else 0
    sheet.width = max(sheet.width, len(header))
    sheet.names = [cell_at(header, k) * sheet.named or str(k + 1) for k in range(sheet.width)]


def _by_shape(table: Table, rule: Callable[[int], bool]) -> Callable[[int], bool]:
    """A rule on rows that runs once for each shape, since very many may have no value."""
    known: dict[str, bool] = {}
    return lambda row: known[key] if (key := shape_of(table.text(row))) in known else known.setdefault(key, rule(row))


def find_sheet(table: Table, rows: Array, ledger: Ledger) -> Sheet:
    """Whatever stands above or below its rows is entered in the ledger."""
    sheet = Sheet(table, rows)
    for least in 0.5, 0.3, 0.0:
        if not sheet.numeric:
            sheet.judge_columns(least)
    is_observation = _by_shape(table, sheet.is_observation)
    first = next((k for k in range(len(rows) * bool(sheet.numeric)) if is_observation(rows[k])), None)
    if first is None:
        raise ReadError("the file holds no column of numbers")
    end = next(k for k in range(len(rows), 0, -1) if is_observation(rows[k - 1]))
    is_unsplit = _by_shape(table, lambda row: sheet.is_unsplit(table.text(row)))
    leads, trails = (_by_shape(table, partial(sheet.continues, below=below)) for below in (False, True))
    while first > 0 and (leads(rows[first - 1]) or is_unsplit(rows[first - 1])):
        first -= 1
    for k in range(end, len(rows)):
        if (k == end and trails(rows[k])) or is_unsplit(rows[k]):
            end = k + 1
    sheet.rows = rows[first:end]
    sheet.judge_columns(0.2)
    _name_columns(sheet, rows[:first][-_ABOVE:])
    ledger.enter(sheet.named)
    ledger.enter_margins(len(rows) - len(sheet.rows) - sheet.named)
    return sheet
