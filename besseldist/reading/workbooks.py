"""One sheet of an xlsx workbook, or a Stata file, as text in which each row keeps its number."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import pandas as pd

from .cells import NO_STORED_VALUE, SURE_POINT, is_number
from .problems import ReadError, listed, option
from .sources import refuse_format
from .table import UNUSED

_GLANCE = 500  # rows of each sheet, to see whether it holds a table
_STATA = re.compile(rb"(?s)<stata_dta>|[h-s][\x01\x02]\x01\x00.{106}")
_UNSTORED = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></|</(?:\w+:)?c>)")


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", SURE_POINT)
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        return str(cell.date())
    text = "" if cell is None else re.sub(r"[\x00-\x1f]", " ", str(cell)).strip()
    return '"{}"'.format(text.replace('"', '""')) if '"' in text or text[:1] == "#" else text


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # one stray cell would otherwise pad every row out to it
    rows = enumerate(sheet.iter_rows(values_only=True))
    return ((number, list(map(_text, row))) for number, row in rows if row and row.count(None) < len(row))


def _chosen(book: Any, sheet: str | int | None) -> str:
    sheets = {each.title: each for each in book.worksheets}
    if sheet is None:
        glances = {name: islice(_rows(each), _GLANCE) for name, each in sheets.items()}
        counts = {name: sum(any(map(is_number, row)) for _, row in rows) for name, rows in glances.items()}
        names = [name for name, count in counts.items() if count >= min(5, max(counts.values()))]
    else:
        names = [name for name in sheets if name.casefold() == str(sheet).casefold()]
        names = names or [name for k, name in enumerate(sheets, 1) if str(k) == str(sheet)]
    if len(names) != 1:
        cause = f"there is no sheet {sheet!r}" if sheet is not None else "several sheets hold numbers"
        raise ReadError(f"{cause}; choose one of {listed(names or sheets)} with {option('sheet')}")
    return names[0]


def _lines(data: bytes, sheet: str | int | None) -> dict[int, str]:
    from openpyxl import load_workbook

    archive = zipfile.ZipFile(io.BytesIO(data))
    if b"purl.oclc.org/ooxml" in archive.read("xl/workbook.xml"):
        raise refuse_format("a Strict Open XML workbook")
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    name = _chosen(book, sheet)
    lines = {number: UNUSED.join(row).rstrip(UNUSED) for number, row in _rows(book[name])}
    if any(_UNSTORED.search(archive.read(part)) for part in archive.namelist() if part.startswith("xl/worksheets/")):
        for number, row in _rows(load_workbook(io.BytesIO(data), read_only=True)[name]):
            stored = zip(lines.get(number, "").split(UNUSED) + [""] * len(row), row, strict=False)
            lines[number] = UNUSED.join(value or _text(NO_STORED_VALUE) * bool(formula) for value, formula in stored)
    return lines


def _workbook_text(data: bytes, sheet: str | int | None) -> bytes:
    try:
        with warnings.catch_warnings(action="ignore"):  # they are about styles and extensions
            lines = _lines(data, sheet)
    except (ReadError, MemoryError):
        raise
    except Exception:  # openpyxl raises whatever its parsing trips on
        raise ReadError("the xlsx workbook is damaged; get it again, or open it and save it as CSV") from None
    return "\n".join(lines.get(k, "") for k in range(max(lines, default=0) + 1)).encode(errors="replace")


def _stata_text(data: bytes) -> bytes:
    """A column's labels stand for its codes if they label them all, and there are other numbers."""
    try:
        labelled = frame = pd.read_stata(io.BytesIO(data), convert_categoricals=False)
        with suppress(ValueError):  # two codes may share a label
            labelled = pd.read_stata(io.BytesIO(data))
        coded = labelled.select_dtypes("category")
        keys = [name for name in coded if coded[name].cat.categories.inferred_type == "string"]
        if frame.drop(columns=keys).select_dtypes("number").shape[1] > 1 - frame.select_dtypes("datetime").shape[1]:
            frame[keys] = labelled[keys]
        return frame.to_csv(index=False, sep=UNUSED, decimal=SURE_POINT, lineterminator="\n").encode()
    except Exception as problem:  # pandas raises whatever its parsing trips on
        raise ReadError(f"the Stata file cannot be read ({type(problem).__name__}); save it as CSV") from None


def stored_cells(data: bytes, sheet: str | int | None) -> bytes | None:
    """None for a file of any other kind."""
    if data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data:
        return _workbook_text(data, sheet)
    if sheet not in (None, 1, "1"):
        raise ReadError(f"there is no sheet {sheet!r}, since the file is one table; leave out {option('sheet')}")
    return _stata_text(data) if _STATA.match(data) else None
