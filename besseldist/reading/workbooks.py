"""One sheet of a workbook, or a Stata file, as text in which each row keeps its number."""

import datetime as dt
import io
import re
import warnings
import zipfile
from contextlib import suppress
from typing import Any

import pandas as pd

from .books import Book, CalamineBook, OpenpyxlBook, damaged
from .cells import SURE_POINT, is_number
from .problems import ReadError, listed, option
from .sources import refuse_format, require_size
from .table import UNUSED

_GLANCE = 500  # rows of each sheet, to see whether it holds a table
_XLS = b"\xd0\xcf\x11\xe0"
_STATA = re.compile(rb"(?s)<stata_dta>|[h-s][\x01\x02]\x01\x00.{106}")


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", SURE_POINT)
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        return str(cell.date())
    text = "" if cell is None else re.sub(r"[\x00-\x1f]", " ", str(cell)).strip()
    return '"{}"'.format(text.replace('"', '""')) if '"' in text or text[:1] == "#" else text


def _chosen(book: Book, sheet: str | int | None) -> str:
    """A position counts the tabs that a spreadsheet shows. A very hidden sheet is read only by its name."""
    sheets = [tab.name for tab in book.tabs if tab.has_cells]
    offered = [tab.name for tab in book.tabs if tab.is_offered]
    if sheet is None and len(offered) > 1:
        glances = book.first_rows(_GLANCE).items()
        counts = {name: sum(any(is_number(_text(cell)) for cell in row) for _, row in rows) for name, rows in glances}
        names = [name for name, count in counts.items() if count >= min(5, max(counts.values()))]
    elif sheet is None:
        names = offered
    else:
        shown = [tab.name for tab in book.tabs if tab.state == "visible"]
        names = [name for name in sheets if name.casefold() == str(sheet).casefold()]
        names = names or [name for k, name in enumerate(shown, 1) if str(k) == str(sheet) and name in sheets]
    if not sheets:
        raise ReadError("the workbook has no sheet of cells")
    if len(names) != 1:
        several = "several sheets hold numbers" if names else "every sheet is hidden"
        cause = several if sheet is None else f"there is no sheet {sheet!r} of cells"
        raise ReadError(f"{cause}; choose one of {listed(names or offered or sheets)} with {option('sheet')}")
    return names[0]


def _sheet_text(book: Book, sheet: str | int | None) -> bytes:
    text, lines = bytearray(), 0
    for number, row in book.rows(_chosen(book, sheet)):
        text += b"\n" * (number - lines) + UNUSED.join(map(_text, row)).rstrip(UNUSED).encode(errors="replace")
        lines = number
        require_size(len(text), unpacked=True)
    return bytes(text)


def _xlsx_text(data: bytes, sheet: str | int | None) -> bytes:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if b"purl.oclc.org/ooxml" in archive.read("xl/workbook.xml"):
            raise refuse_format("a Strict Open XML workbook")
        with warnings.catch_warnings(action="ignore"):  # they are about styles and extensions
            return _sheet_text(OpenpyxlBook(data), sheet)
    except (ReadError, MemoryError):
        raise
    except Exception:  # openpyxl raises whatever its parsing trips on
        return _sheet_text(CalamineBook(_intact(data)), sheet)


def _intact(data: bytes) -> bytes:
    """Calamine stops reading a part where it has what it needs, and so may not come to the checksum."""
    with suppress(Exception):  # each method of packing has errors of its own
        if zipfile.ZipFile(io.BytesIO(data)).testzip() is None:
            return data
    raise damaged()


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
        return _xlsx_text(data, sheet)
    if data.startswith(_XLS):
        return _sheet_text(CalamineBook(data), sheet)
    if data.startswith(b"PK\x03\x04") and b"content.xml" in data:
        return _sheet_text(CalamineBook(_intact(data)), sheet)
    if sheet not in (None, 1, "1"):
        raise ReadError(f"there is no sheet {sheet!r}, since the file is one table; leave out {option('sheet')}")
    return _stata_text(data) if _STATA.match(data) else None
