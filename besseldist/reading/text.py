"""From delimited text to rows of cells. A long file is sampled to find its layout, and then parsed in bulk."""

import csv
import io
import re
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from . import dates
from .cells import is_number, looks_numeric, tidy
from .grid import Block, Grid, Request, cell_at
from .problems import ReadError, option, quoted

MAX_LINE = 5_000_000
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "none": ""}
_SEPARATORS = ["\t", ";", "|", ",", "  ", " "]  # on a tie, the first wins
_COMMENT = re.compile(r"\s*#(?!N/?A|NV|[A-Z/0]+[!?]|#+\s*$)")  # a spreadsheet's #N/A is a value
_COMMENT_LINE = re.compile(rb"(?m)^[ \t]*#")
_PADDING = 32  # separators in a row, at the end of a line, that are not worth splitting
_END_BYTES = 10_000  # of the sample at each end of a long file
_END_LINES = 40  # and at least these
_RUNS, _RUN_LINES = 20, 8  # and through its middle
_BLOCK_BYTES = 1 << 21
_ISO = re.compile(r"[12]\d{3}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?")
# From 3.1 pandas rounds correctly unasked, and deprecates this option.
_ROUNDING = {"float_precision": "round_trip"} if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1) else {}


def _swallows_rows(cells: list[str]) -> bool:
    """Whether a cell of several lines holds rows of data, as it does after a quote that is never closed."""
    return any(looks_numeric(line) for cell in cells for line in cell.split("\n")[1:])


def _split(lines: list[str], separator: str, first: int = 1) -> list[tuple[int, list[str]]]:
    """The number of each record's first line, and its cells."""
    if separator == "  ":
        return [(n, re.split(r" {2,}", line.strip())) for n, line in enumerate(lines, first)]
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator or "\x1f", skipinitialspace=True)
    records, done = [], 0
    try:
        for cells in reader:
            records.append((done + first, cells))
            if reader.line_num - done > 1 and _swallows_rows(cells):
                raise csv.Error
            done = reader.line_num
    except csv.Error:
        raise ReadError(
            f"row {done + first} opens a quote that is not closed, or has a huge cell; correct it"
        ) from None
    return records


def _cells(line: str, separator: str) -> list[str]:
    return [tidy(cell) for cell in _split([line], separator)[0][1]]


def _stray_digits(line: str, separator: str) -> int:
    """How many of a line's digits lie in cells that are neither numbers nor dates."""
    stray = (cell for cell in _cells(line, separator) if not (is_number(cell) or dates.parse(cell)))
    return sum(c.isdigit() for cell in stray for c in cell)


def _find_separator(lines: list[str], decimal: str | None) -> str:
    """The separator that leaves the typical line's digits inside numbers and dates, or "" for one column."""
    filled = [line for line in lines if line.strip()]
    sample = [line[:1000] for line in filled[:: max(1, len(filled) // 60)] if any(c.isdigit() for c in line)]
    if not sample:
        raise ReadError("the file holds no numbers")
    present = [s for s in _SEPARATORS if 2 * sum(len(_cells(line, s)) > 1 for line in sample) > len(sample)]
    stray = {s: statistics.median_low(_stray_digits(line, s) for line in sample) for s in [*present, ""]}
    best = min(stray, key=stray.__getitem__)
    if best not in (",", " ") or stray[""] > 0:
        return best

    # A line such as 4132,20 or 4 132 is one number, or two.
    whole = [line for line in sample if _stray_digits(line, "") == 0]
    first = next(
        i for i, line in enumerate(filled) if _stray_digits(line[:1000], "") == 0 and any(c.isdigit() for c in line)
    )
    if 10 * len(whole) < 9 * len(sample) - 30:
        return best
    if best == "," and first:
        return best if len(_cells(filled[first - 1], best)) == len(_cells(whole[0], best)) > 1 else ""
    pieces = [_cells(line, best) for line in whole]
    padded = any(re.match(r"0\d", piece) for cells in pieces for piece in cells[1:])
    if (
        decimal
        or padded
        or len({len(cells) for cells in pieces}) > 1
        or len({cells[0] for cells in pieces}) < len(pieces) / 4
    ):
        return ""
    if first and len(_cells(filled[first - 1], best)) == 1:
        return ""
    raise ReadError(
        f"a line such as {quoted(whole[0].strip())} could be one number or two columns; "
        f"for one number give {option('decimal')}, and for two columns {option('separator')}"
    )


def _lines(data: bytes) -> list[str]:
    lines = data.decode().split("\n")
    if max(map(len, lines)) > MAX_LINE:
        raise ReadError(f"a line is longer than the limit of {MAX_LINE // 10**6} MB")
    return ["" if "#" in line and _COMMENT.match(line) else line for line in lines]


def _line_end(data: bytes, place: int, lines: int = 1) -> int:
    """The start of a later line."""
    for _ in range(lines):
        if (found := data.find(b"\n", place)) < 0:
            return len(data)
        if found - place > MAX_LINE:
            raise ReadError(f"a line is longer than the limit of {MAX_LINE // 10**6} MB")
        place = found + 1
    return place


def _newlines(data: bytes, begin: int, end: int) -> int:
    """Several times as quick as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8)[begin:end] == ord("\n")))


def _record_end(data: bytes, begin: int, end: int) -> int:
    """`end`, or the start of a line soon after it that is not inside a quoted cell."""
    quotes, place = data.count(b'"', begin, end) if data.find(b'"', begin, end) >= 0 else 0, end
    for _ in range(50):
        if quotes % 2 == 0:
            return place
        following = _line_end(data, place)
        quotes, place = quotes + data.count(b'"', place, following), following
    return end


def _sample_ranges(data: bytes, head: int, tail: int) -> list[tuple[int, int]]:
    """The two ends of the file, with at least so many lines, and some runs of lines between."""
    head_end = _record_end(data, 0, max(_line_end(data, 0, head), _line_end(data, min(_END_BYTES, len(data)))))
    tail_begin = len(data)
    for _ in range(tail):
        if (tail_begin := data.rfind(b"\n", 0, tail_begin - 1) + 1) <= head_end:
            break
    tail_begin = min(tail_begin, data.rfind(b"\n", 0, max(len(data) - _END_BYTES, 0)) + 1)
    tail_begin = data.rfind(b"\n", 0, tail_begin - 1) + 1 if data.count(b'"', tail_begin) % 2 else tail_begin
    if tail_begin - head_end < 4 * max(head_end, len(data) - tail_begin):
        return [(0, len(data))]
    starts = [_line_end(data, int(place)) for place in np.linspace(head_end, tail_begin, _RUNS + 2)[1:-1]]
    runs = [
        (start, min(_line_end(data, start, _RUN_LINES), following))
        for start, following in zip(starts, [*starts[1:], tail_begin], strict=True)
    ]
    whole = [(a, b) for a, b in runs if all(line.count(b'"') % 2 == 0 for line in data[a:b].split(b"\n"))]
    return [(0, head_end), *whole, (tail_begin, len(data))]


@dataclass
class SampledGrid(Grid):
    """A sample of a long file, which has every row up to the number `head_end` and from `tail_begin` on."""

    data: bytes
    head_end: int
    tail_begin: int
    bounds: tuple[int, int] = (1, 2**62)

    def has_all_of(self, first: int, last: int) -> bool:
        return first < self.head_end and last > self.tail_begin

    def widened(self) -> Grid:
        return _sampled(
            self.data, self.separator, None, 8 * self.head_end, 8 * (self.data.count(b"\n") + 2 - self.tail_begin)
        ).between(*self.bounds)

    def between(self, first: int, last: int) -> Grid:
        if last < self.head_end or first > self.tail_begin:
            return super().between(first, last)
        if self.has_all_of(first, last):
            part = super().between(first, last)
            return SampledGrid(
                part.rows,
                part.numbers,
                part.lengths,
                self.separator,
                self.data,
                self.head_end,
                self.tail_begin,
                (first, last),
            )
        begin = _line_end(self.data, 0, first - 1)  # blank lines in place of those before keep the rows' numbers
        data = (
            b"\n" * (first - 1) + self.data[begin : _line_end(self.data, begin, min(last - first + 1, len(self.data)))]
        )
        return _sampled(data, self.separator, None, first + _END_LINES, _END_LINES)

    def _parsed(self, piece: bytes, number: int, count: int, request: Request) -> Block | None:
        """By pandas, if each line is one row and no row is too long or too short."""
        separator = self.separator or "\x1f"
        spaces = separator.isspace() and separator != "\t"
        if (
            (b"#" in piece and _COMMENT_LINE.search(piece))
            or not separator.isascii()
            or (separator == "  " and re.search(rb"\S \S", piece))
        ):
            return None

        line = piece[: _line_end(piece, 0)].decode().rstrip("\n")
        opening = _split([line], self.separator or "", number)[0][1] if line.count('"') % 2 == 0 else []
        # pandas takes the format from the first cell, so no other form may be left to it.
        instants = [k for k in request.instants if _ISO.fullmatch(cell_at(opening, k))]

        def read(written: Any) -> Any:
            return pd.read_csv(
                io.BytesIO(piece),
                sep=r"\s+" if spaces else separator,
                header=None,
                dtype={k: object for k in written if k not in instants},
                parse_dates=instants or None,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                decimal=request.decimal,
                low_memory=False,
                **_ROUNDING,
            )

        try:
            frame = read(request.written)
            if not all(pd.api.types.is_datetime64_dtype(frame[k]) and frame[k].notna().all() for k in instants):
                instants = []
                frame = read(request.written)
            if again := [
                k
                for k in request.numeric
                if k in frame
                and frame[k].dtype.kind in "bf"
                and (frame[k].dtype.kind == "b" or not np.isfinite(frame[k]).all())
            ]:
                frame = read([*request.written, *again])  # as "inf" and "True" were written
        except (pd.errors.ParserError, pd.errors.EmptyDataError, ValueError, OverflowError):
            return None
        wanted = [*request.written, *request.numeric]
        if (
            len(frame) != count
            or frame.shape[1] <= max(wanted)
            or any((frame[k] != "").any() for k in frame.columns[request.limit :])
        ):
            return None
        if request.full and (frame.shape[1] < request.full or (frame[request.full - 1] == "").any()):
            return None
        columns = {
            k: frame[k].to_numpy("M8[us]" if k in instants else float if frame[k].dtype.kind in "iuf" else object)
            for k in wanted
        }
        block = Block(np.arange(number, number + count), columns)
        blank = (
            np.logical_and.reduce([column == "" for column in columns.values()])
            if all(c.dtype == object for c in columns.values())
            else None
        )
        return block if blank is None or not blank.any() else None

    def blocks(self, request: Request) -> Iterator[Block]:
        begin, number, separator = _line_end(self.data, 0, request.first - 1), request.first, self.separator or ""
        while number <= request.last and begin < len(self.data):
            end = _record_end(self.data, begin, _line_end(self.data, min(begin + _BLOCK_BYTES, len(self.data))))
            piece = self.data[begin:end]
            count = _newlines(piece, 0, len(piece)) + (not piece.endswith(b"\n"))
            if (extra := number + count - 1 - request.last) > 0:
                piece, count = piece.removesuffix(b"\n").rsplit(b"\n", extra)[0] + b"\n", count - extra
            if (block := self._parsed(piece, number, count, request)) is not None:
                yield block
            else:
                yield from Grid.of(_split(_lines(piece), separator, number), separator).blocks(request)
            begin, number = end, number + count


def _sampled(data: bytes, separator: str | None, decimal: str | None, head: int, tail: int) -> Grid:
    pieces, number, done = [], 1, 0
    for begin, end in _sample_ranges(data, head, tail):
        number, done = number + _newlines(data, done, begin), begin
        pieces.append((number, _lines(data[begin:end])))
    if separator is None:
        separator = _find_separator([line for _, lines in pieces for line in lines], decimal)
    if len(separator.strip(" ")) > 1 or separator in ('"', "\n", "\r"):
        raise ReadError(f"separator must be one character, 'tab', 'space' or 'none', not {quoted(separator)}")
    grid = Grid.of((record for number, lines in pieces for record in _split(lines, separator, number)), separator)
    if len(pieces) == 1:
        return grid
    return SampledGrid(grid.rows, grid.numbers, grid.lengths, separator, data, len(pieces[0][1]), pieces[-1][0])


def text_grid(data: bytes, separator: str | None, decimal: str | None, footer: int) -> Grid:
    """`footer` rows at the bottom are sure to be in the grid."""
    if hint := re.match(rb'(?i)"?sep=(.)"?(?=\n)', data):
        separator, data = separator or hint[1].decode(errors="replace"), data[hint.end() :]
    for mark in b",", b";", b"\t":
        if mark * _PADDING + b"\n" in data:
            data = b"".join(line.rstrip(mark + b"\n") + b"\n" for line in io.BytesIO(data))
    return _sampled(
        data, _NAMED.get(separator, separator) if separator else separator, decimal, _END_LINES, _END_LINES + 2 * footer
    )
