"""From a file to rows of cells: its container, its encoding and its separator."""

import codecs
import csv
import io
import os
import re
import statistics
import sys
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from . import dates
from .cells import is_number, looks_numeric, tidy
from .problems import ReadError, option

MAX_BYTES = 500_000_000
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "none": ""}
_SEPARATORS = ["\t", ";", "|", ",", "  ", " "]  # on a tie, the first wins


@dataclass
class Grid:
    """The rows that are not blank or comments, each with its row number in the file."""

    rows: list[list[Any]]
    numbers: list[int]
    separator: str | None  # None for a spreadsheet


def _bytes(source: Any) -> bytes | str:
    if hasattr(source, "read"):
        data = source.read(MAX_BYTES + 1)
    elif not isinstance(source, str | os.PathLike):
        raise TypeError(f"path must be a file name, '-' or an open file, not {type(source).__name__}")
    elif str(source) == "-":
        data = getattr(sys.stdin, "buffer", sys.stdin).read(MAX_BYTES + 1)
    else:
        with Path(source).expanduser().open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ReadError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
    return data


def _decode(data: bytes, encoding: str | None, notices: list[str]) -> str:
    known = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if known is None and data[:2000].count(0) > len(data[:2000]) / 4:
        known = "utf-16-be" if data[:2000:2].count(0) > data[1:2000:2].count(0) else "utf-16-le"
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise ReadError(f"there is no encoding called {encoding!r}") from None
    except UnicodeError:
        if known:
            raise ReadError(f"the file is not valid {known}; name its encoding with {option('encoding')}") from None
        text = data.decode("cp1252", errors="replace")
        notices.append(
            f"The file is not UTF-8 and was read as Windows-1252. If names look wrong, set {option('encoding')}."
        )
    if "\0" in text.rstrip("\0"):
        raise ReadError("the file is neither text nor an xlsx workbook; save it as CSV or xlsx")
    return text.rstrip("\0")


def _swallows_rows(cells: list[str]) -> bool:
    """Whether a cell of several lines holds rows of data, as it does after a quote that is never closed."""
    return any(looks_numeric(line) for cell in cells for line in cell.split("\n")[1:])


def _split(lines: list[str], separator: str) -> list[tuple[int, list[str]]]:
    """Each record's first line, counted from 1, and its cells."""
    if separator == "  ":
        return [(n, re.split(r" {2,}", line.strip())) for n, line in enumerate(lines, 1)]
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator or "\x1f", skipinitialspace=True)
    records, done = [], 0
    try:
        for cells in reader:
            records.append((done + 1, cells))
            if reader.line_num - done > 1 and _swallows_rows(cells):
                raise csv.Error
            done = reader.line_num
    except csv.Error:
        raise ReadError(f"row {done + 1} opens a quote that is not closed; correct it") from None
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
    sample = [line[:5000] for line in filled[:: max(1, len(filled) // 200)] if any(c.isdigit() for c in line)]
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
        i for i, line in enumerate(filled) if _stray_digits(line[:5000], "") == 0 and any(c.isdigit() for c in line)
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
        f"a line such as {whole[0].strip()!r} could be one number or two columns; "
        f"for one number give {option('decimal')}, and for two columns {option('separator')}"
    )


def _workbook(data: bytes, sheet: str | int | None) -> list[tuple[int, list[Any]]]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            frames = pd.read_excel(
                io.BytesIO(data), None, header=None, dtype=object, na_filter=False, engine="openpyxl"
            )
    except (zipfile.BadZipFile, KeyError, OSError, ValueError, SyntaxError):
        raise ReadError(
            "the file is an archive but not a readable xlsx workbook; unpack it, or save it as CSV"
        ) from None
    sheets = {name: frame.where(frame.notna(), "").to_numpy().tolist() for name, frame in frames.items()}
    if sheet is None:
        counts = {name: sum(any(map(is_number, row)) for row in rows) for name, rows in sheets.items()}
        names = [name for name, count in counts.items() if count >= min(5, max(counts.values()))]
    else:
        names = [name for name in sheets if name.casefold() == str(sheet).casefold()]
        names = names or [name for k, name in enumerate(sheets, 1) if str(k) == str(sheet)]
    if len(names) != 1:
        cause = f"there is no sheet {sheet!r}" if sheet is not None else "several sheets hold numbers"
        raise ReadError(f"{cause}; choose one of {', '.join(map(repr, names or sheets))} with {option('sheet')}")
    return list(enumerate(sheets[names[0]], 1))


def read_grid(
    source: Any,
    encoding: str | None,
    separator: str | None,
    decimal: str | None,
    sheet: str | int | None,
    notices: list[str],
) -> Grid:
    data = _bytes(source)
    if isinstance(data, bytes) and data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ReadError("the file is an old xls workbook, or one with a password; save it as xlsx or CSV")
    if isinstance(data, bytes) and data.startswith(b"PK\x03\x04"):
        records, separator = _workbook(data, sheet), None
    else:
        text = data if isinstance(data, str) else _decode(data, encoding, notices)
        lines = re.split(r"\r\r\n|\r\n|\r|\n", text.lstrip("\ufeff"))
        if hint := re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE):
            separator, lines[0] = separator or hint[1], ""
        # A comment is dropped, but a spreadsheet's #N/A is a value.
        lines = ["" if re.match(r"\s*#(?!N/?A|NV|[A-Z/0]+[!?]|#+\s*$)", line) else line for line in lines]
        separator = _find_separator(lines, decimal) if separator is None else _NAMED.get(separator, separator)
        if len(separator.strip(" ")) > 1 or separator in ('"', "\n", "\r"):
            raise ReadError(f"separator must be one character, 'tab', 'space' or 'none', not {separator!r}")
        records = _split(lines, separator)
    tidied = ((n, [tidy(cell) for cell in cells]) for n, cells in records)
    kept = [(n, row) for n, row in tidied if any(cell != "" for cell in row)]
    if not kept:
        raise ReadError("the file is empty")
    return Grid([row for _, row in kept], [n for n, _ in kept], separator)
