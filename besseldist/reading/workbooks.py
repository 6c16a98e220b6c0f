"""The cells of one sheet of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from .cells import NO_STORED_VALUE, is_number
from .grid import Grid
from .problems import ReadError, listed, option

_GLANCE = 500  # rows of each sheet, to see whether it holds a table
_UNSTORED = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></|</(?:\w+:)?c>)")


def _rows(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # one stray cell would otherwise pad every row out to it
    return (
        (number, row)
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1)
        if row and row.count(None) < len(row)
    )


def _chosen(book: Any, sheet: str | int | None) -> str:
    sheets = {each.title: each for each in book.worksheets}
    if sheet is None:
        counts = {
            name: sum(sum(map(is_number, row)) > 0 for _, row in islice(_rows(each), _GLANCE))
            for name, each in sheets.items()
        }
        names = [name for name, count in counts.items() if count >= min(5, max(counts.values()))]
    else:
        names = [name for name in sheets if name.casefold() == str(sheet).casefold()]
        names = names or [name for k, name in enumerate(sheets, 1) if str(k) == str(sheet)]
    if len(names) != 1:
        cause = f"there is no sheet {sheet!r}" if sheet is not None else "several sheets hold numbers"
        raise ReadError(f"{cause}; choose one of {listed(names or sheets)} with {option('sheet')}")
    return names[0]


def _cells(row: tuple[Any, ...]) -> list[Any]:
    end = len(row)
    while row[end - 1] is None:
        end -= 1
    return ["" if cell is None else cell for cell in row[:end]]


def _records(data: bytes, sheet: str | int | None) -> dict[int, list[Any]]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    name = _chosen(book, sheet)
    records = {number: _cells(row) for number, row in _rows(book[name])}
    archive = zipfile.ZipFile(io.BytesIO(data))
    if any(_UNSTORED.search(archive.read(part)) for part in archive.namelist() if part.startswith("xl/worksheets/")):
        for number, row in _rows(load_workbook(io.BytesIO(data), read_only=True)[name]):
            stored = records.setdefault(number, [])
            stored += [""] * (len(_cells(row)) - len(stored))
            for k, cell in enumerate(row):
                if cell is not None and stored[k] == "" and cell != "":
                    stored[k] = NO_STORED_VALUE
    return records


def workbook_grid(data: bytes, sheet: str | int | None) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            records = _records(data, sheet)
    except (ReadError, MemoryError):
        raise
    except Exception:  # openpyxl raises whatever its parsing trips on
        raise ReadError("the xlsx workbook is damaged; get it again, or open it and save it as CSV") from None
    return Grid.of(sorted(records.items()), None)
