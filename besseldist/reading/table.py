"""From delimited text to rows of cells. A file of any length is split whole, and in the same way."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ..hints import Array
from .cells import SURE_POINT, is_number, looks_numeric, tidy
from .columns import PADDING, Column
from .dates import is_date
from .problems import Ledger, ReadError

MAX_LINE, MAX_COLUMNS, MAX_ROWS = 5_000_000, 20_000, 30_000_000
UNUSED = "\x1f"
"""The separator of a file of one column, and of a workbook's cells."""
# A spreadsheet's #N/A is a value, and its ##### is a cell that was too narrow.
COMMENT = re.compile(rb"(?m)^[ \t]*#(?!N/?A|NV|[A-Z/0]+[!?]|##+(?:[ ]*[,;|\t\x1f]|[-\d., ]*$)|#{4,} [^#\n]*$).*")
_PIECE = 1 << 20  # bytes that are split at a time
_LINE_FEED, _QUOTE, _SPACE = b'\n" '
_IS_ALNUM = np.array([bytes([code]).isalnum() for code in range(256)])


def _quoted_spans(text: Array, separator: int) -> Array:
    """The places at which quoted stretches begin and end, in turn.

    An even run of quotes changes nothing. An odd one closes an open stretch, and opens one only at a cell's start.
    """
    quotes = np.flatnonzero(text == _QUOTE)
    runs = np.flatnonzero(np.diff(quotes, prepend=-2) > 1)
    places = quotes[runs[np.diff(runs, append=len(quotes)) % 2 == 1]]
    before = places - 1  # the text ends in a line feed, which thus also stands before its start
    while separator != _SPACE and (spaced := text[before] == _SPACE).any() and (places - before).max() < 40:
        before = before - spaced
    opening = np.isin(text[before], [separator, _LINE_FEED])
    count = np.cumsum(opening)
    inside = (count - np.maximum.accumulate(np.where(opening, 0, count))) % 2 == 1
    return places[np.diff(inside, prepend=False)]


def _cell_ends(text: Array, separator: str, spans: Array) -> Array:
    """A separator of spaces ends a cell at the first of them, so a cell keeps the spaces before it."""
    if separator in (" ", "  "):
        space = (text == _SPACE) | (text == ord("\t"))
        ends = space & ~np.roll(space | (text == _LINE_FEED), 1) & (np.roll(space, -1) if separator == "  " else True)
    else:
        ends = text == ord(separator)
    places = np.flatnonzero(ends | (text == _LINE_FEED))
    return places[np.searchsorted(spans, places) % 2 == 0] if spans.size else places


class Table:
    """The cells of a text. Row r has those from number `firsts[r]` on, and a cell lies between two of the `bounds`.

    `rows` lists the rows that are neither blank nor comments.
    """

    def __init__(self, data: bytes, separator: str, ledger: Ledger) -> None:
        data = COMMENT.sub(b"#", data) if b"#" in data else data
        if not separator.isascii():
            data, separator = data.replace(separator.encode(), UNUSED.encode()), UNUSED
        mark = separator[0].encode()
        if not mark.isalnum() and mark * 32 + b"\n" in data:  # spreadsheets can pad a row with thousands
            data = re.sub(rb"(?<!%s)%s{32,}+(?=\n)" % (re.escape(mark), re.escape(mark)), b"", data)
        self.data, self.separator = b"".join([data, b"\n" * (not data.endswith(b"\n")), PADDING]), separator
        self.is_spaced = separator[0] == " "
        self._broken: list[int] = []  # where cells of several lines begin and end
        ledger.open = self._split()
        self.counts = np.diff(self.firsts).astype(np.int16)
        self._require_closed_quotes()
        self._find_filled_rows(ledger)

    def line_at(self, place: int) -> int:
        return self.data.count(b"\n", 0, place) + 1

    def _unclosed(self, place: int) -> ReadError:
        return ReadError(f"row {self.line_at(place)} opens a quote that is not closed; correct it")

    def _split(self) -> int:
        """Find the cells, and give the number of rows. A quoted cell may run over several lines."""
        bounds, firsts = bytearray(np.int32(-1).tobytes()), bytearray(4)
        begin, size, lines, last = 0, _PIECE, 0, len(self.data) - len(PADDING)
        while begin < last:
            end = self.data.find(b"\n", min(begin + size, last - 1)) + 1
            if end - self.data.rfind(b"\n", 0, end - 1) > MAX_LINE:
                raise ReadError(f"row {self.line_at(end - 1)} is longer than the limit of {MAX_LINE // 10**6} MB")
            text, spans = np.frombuffer(self.data, np.uint8, end - begin, begin), np.zeros(0, int)
            if self.data.find(b'"', begin, end) >= 0:
                spans = _quoted_spans(text, ord(self.separator[0]))
            if len(spans) % 2:
                size = self.data.find(b'"', end) - begin  # the piece must reach the closing quote
                if not 0 < size < MAX_LINE:
                    raise self._unclosed(begin + spans[-1])
                continue
            if (stray := _IS_ALNUM[text[spans[1::2] + 1]] & (text[spans[1::2] - 1] == ord(self.separator[0]))).any():
                raise self._unclosed(begin + spans[2 * stray.argmax()])  # what closes it opens another cell
            ends = _cell_ends(text, self.separator, spans)
            row_ends = np.flatnonzero(text[ends] == _LINE_FEED) + 1
            if (counts := np.diff(row_ends, prepend=0)).max() > MAX_COLUMNS:
                line = self.line_at(begin + ends[row_ends[counts.argmax()] - 1])
                raise ReadError(f"row {line} has more than the limit of {MAX_COLUMNS:,} columns")
            feeds = np.searchsorted(spans, np.flatnonzero(text == _LINE_FEED)) if spans.size else spans
            self._broken += (begin + spans.reshape(-1, 2)[np.unique(feeds[feeds % 2 == 1]) // 2]).ravel().tolist()
            lines += len(row_ends)
            if lines > MAX_ROWS:
                raise ReadError(f"the file has more than the limit of {MAX_ROWS:,} rows")
            firsts += (row_ends + len(bounds) // 4 - 1).astype(np.int32).tobytes()
            bounds += (ends + begin).astype(np.int32).tobytes()
            begin, size = end, _PIECE
        self.bounds, self.firsts = np.frombuffer(bounds, np.int32), np.frombuffer(firsts, np.int32)
        return lines

    def _require_closed_quotes(self) -> None:
        """A stray quote is closed by the next one, and the cell between them has swallowed rows."""
        width = np.median(self.counts) if self._broken else 0
        for begin, end in zip(self._broken[::2], self._broken[1::2], strict=True):
            for line in self.data[begin:end].decode().split("\n")[1:]:
                cells = [tidy(cell) for cell in line.split(self.separator)]
                is_row = len(cells) >= width and any(map(is_number, cells)) and (width > 2 or any(map(is_date, cells)))
                if is_row or looks_numeric(line) or self.data[end + 1 : end + 2].isalnum():
                    raise self._unclosed(begin)

    def _find_filled_rows(self, ledger: Ledger) -> None:
        edges, data = self.bounds[self.firsts], np.frombuffer(self.data, np.uint8)
        filled = np.diff(edges) > self.counts
        comments = filled & (np.diff(edges) == 2) & (data[edges[1:] - 1] == ord("#"))
        unsure = np.flatnonzero(filled & ~_IS_ALNUM[data[1:][edges[:-1]]]).astype(np.int32)
        unsure = unsure[~_IS_ALNUM[data[edges[unsure] + 2]] & ~_IS_ALNUM[data[edges[unsure + 1] - 1]]]
        filled[unsure] = self.lines(unsure).each(lambda shape: bool(shape.strip(f' \t"{self.separator}')))
        self.rows, self.blank = np.flatnonzero(filled & ~comments).astype(np.int32), ~filled
        ledger.enter(self.blank.sum())
        ledger.enter(comments.sum(), "Skipped {} of comment.")

    def column(self, k: Any, rows: Array) -> Column:
        """For several columns, row by row. A short row has blank cells at its end."""
        places, counts = np.asarray(k, np.int32).reshape(1, -1), self.counts[rows][:, None]
        cells = (self.firsts[rows][:, None] + np.minimum(places, counts - 1)).ravel()
        found = Column(self.data, self.bounds[cells] + 1, self.bounds[1:][cells])
        np.copyto(found.starts, found.ends, where=(places >= counts).ravel())
        return found

    def across(self, columns: Any, row: int) -> Column:
        return self.column(columns, np.array([row]))

    def lines(self, rows: Any) -> Column:
        return Column(self.data, self.bounds[self.firsts[rows]] + 1, self.bounds[self.firsts[1:][rows]])

    def text(self, row: int) -> str:
        return self.data[self.bounds[self.firsts[row]] + 1 : self.bounds[self.firsts[row + 1]]].decode()

    def line(self, row: int) -> int:
        return self.line_at(self.bounds[self.firsts[row]] + 1)

    def cells(self, row: int) -> list[str]:
        """With no blanks at the end."""
        bounds = self.bounds[self.firsts[row] : self.firsts[row + 1] + 1].tolist()
        cells = [tidy(self.data[a + 1 : b].decode()).replace(SURE_POINT, ".") for a, b in pairwise(bounds)]
        while cells and not cells[-1]:
            cells.pop()
        return cells


def cell_at(cells: Sequence[str], k: int) -> str:
    return cells[k] if k < len(cells) else ""
