"""The rows within a table that are no plain observations: those with too many or too few cells, and headings."""

import re
from typing import NamedTuple

import numpy as np

from ..hints import Array
from .cells import is_number, looks_numeric, shape_of
from .columns import Column
from .layout import DIGITS, NOTHING, WORDS, Sheet, kind_of
from .problems import Ledger, ReadError, quoted, rows
from .table import UNUSED, Table, cell_at


class Stack(NamedTuple):
    """The row at which each table after the first begins, and the rows of text that stand between the tables."""

    starts: Array
    headings: Array

    def tables(self, rows: Array) -> Array:
        """That of each row, counted from 0."""
        return self.starts.searchsorted(rows, "right") if self.starts.size else np.zeros(len(rows), np.int8)


def damaged(table: Table, row: int, fault: str) -> ReadError:
    return ReadError(f"row {table.line(row)} {fault}: {quoted(table.text(row).replace(UNUSED, ' '), 60)}; correct it")


def _require_split(sheet: Sheet, rows: Array) -> None:
    lines = sheet.table.lines(rows)
    for rule, fault in (sheet.is_unsplit, "is not split as the others are"), (sheet.is_shifted, "lacks a cell"):
        if (found := lines.each(rule)).any():
            raise damaged(sheet.table, rows[found.argmax()], fault)


def find_stack(sheet: Sheet, ledger: Ledger) -> Stack:
    """Take the totals and the rows of text out of a sheet. Each run of text begins a new table."""
    table, kept, headings = sheet.table, np.ones(len(sheet.rows), bool), list[int]()
    if sheet.label is not None:
        kinds = sheet.column(sheet.label).each(kind_of, np.int8)
        for i in np.flatnonzero((kinds == WORDS) | (kinds == DIGITS) | (kinds == NOTHING)).tolist():
            cells = table.cells(sheet.rows[i])
            label, values = cell_at(cells, sheet.label), [cell_at(cells, k) for k in sheet.numeric]
            if any(map(is_number, values)):
                kept[i] = not sheet.is_summary(cells)
            elif not looks_numeric(label) and any(kind_of(cell) in (WORDS, DIGITS) for cell in cells):
                kept[i] = False
                headings.append(i)
    places = np.array(headings, int)
    _require_split(sheet, sheet.rows[places])
    stack = Stack(sheet.rows[places[np.diff(places, prepend=-2) > 1]], sheet.rows[places])
    ledger.enter(np.count_nonzero(~kept), "Skipped {} of text or totals within the table.")
    sheet.keep(kept)
    return stack


def _lines_up(line: str, typical: str) -> bool:
    """Whether the cells of a short line stand under the first ones of a padded line."""
    spans = zip(re.finditer(r"\S+", line), re.finditer(r"\S+", typical), strict=False)
    ends_early = len(line.rstrip()) < len(typical.rstrip()) - len(typical.split()[-1])
    return "  " in typical and ends_early and all(a.start() == b.start() or a.end() == b.end() for a, b in spans)


def _require_no_shift(sheet: Sheet, is_grid: bool) -> None:
    """Where spaces separate the cells, a blank one moves those after it."""
    table, full = sheet.table, max([*sheet.numeric, *sheet.dated]) + 1
    is_short = ~table.column(full - 1, sheet.rows).each(bool)
    typical = table.text(sheet.typical if sheet.usual >= full else sheet.rows[is_short.argmin()])
    label = shape_of(typical.split()[0])
    for row in sheet.rows[is_short].tolist():
        line = table.text(row)
        if not (shape_of(line.strip()) == label or _lines_up(line, typical) or (is_grid and row == sheet.rows[-1])):
            raise damaged(table, row, f"has {len(table.cells(row))} cells where others have {full}")


def _require_last_cells_absent(sheet: Sheet, short: Array) -> None:
    """A short row has lost an earlier cell if its last is much more like the last of the row before."""
    for row in short[:50].tolist():
        cells, before = sheet.table.cells(row), sheet.table.cells(sheet.rows[sheet.rows.searchsorted(row) - 1])
        last, above, end = Column.of([cells[-1], cell_at(before, len(cells) - 1), before[-1]]).numbers()
        if len(before) > len(cells) > 1 and 5 * abs(last - end) < abs(last - above):
            raise damaged(sheet.table, row, "lacks a cell")


def require_even_rows(sheet: Sheet, ledger: Ledger, is_grid: bool) -> None:
    """Refuse a row whose cells may not stand in their columns."""
    table, counts = sheet.table, sheet.table.counts[sheet.rows]
    usual, is_comma = sheet.usual, table.separator == ","
    _require_split(sheet, short := sheet.rows[counts < usual])
    if table.separator == UNUSED:
        return
    limit = sheet.header_cells or (usual if is_comma else int(counts.max()))
    if table.is_spaced:
        limit = sheet.width if sheet.named and not sheet.doubt and not sheet.names[-1].isdecimal() else usual
    longer = sheet.rows[counts > limit]
    if is_comma and limit == table.counts[sheet.typical]:  # an unquoted comma may push a value into a blank last cell
        limit = usual
    # A number that an unquoted comma has cut in two also spills into any text that follows it.
    start = min(limit, max([*sheet.numeric, *sheet.dated]) + 1) if is_comma else limit
    for k in range(start, min(counts.max(), start + 50)):
        spilt = longer if k >= limit else longer[table.column(limit, longer).each(bool)]
        if (beyond := table.column(k, spilt).each(lambda shape: is_number(shape.rstrip('"')))).any():
            others = "the header" if sheet.named else "the others"
            raise damaged(table, spilt[beyond.argmax()], f"has more cells than {others}")
    if table.is_spaced:
        _require_no_shift(sheet, is_grid)
    elif short.size and usual - 1 in sheet.numeric and not is_grid:
        _require_last_cells_absent(sheet, short)
        which = f"{rows(len(short))}, such as row {table.line(short[0])}"
        ledger.notices.append(f"The last cells of {which}, are absent, and count as blank.")
