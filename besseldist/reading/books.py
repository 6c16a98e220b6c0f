"""The two libraries that read workbooks, behind one interface.

openpyxl streams an xlsx workbook, so a stray cell far from the table costs nothing, and it tells a spreadsheet error
from a blank. Calamine does neither. It reads xls and ods, and an xlsx whose styles or settings openpyxl rejects.
"""

import io
import json
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, Protocol, TypeAlias

from . import calamine_process
from .cells import NO_STORED_VALUE
from .problems import ReadError

Rows: TypeAlias = Iterable[tuple[int, Sequence[Any]]]
"""The rows that are not blank, each with its number from 0."""
_UNSTORED = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)\s*(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></|</(?:\w+:)?c>)")


class Tab(NamedTuple):
    """`state` is "visible", "hidden" or "veryHidden". A chart's sheet has no cells."""

    name: str
    state: str
    has_cells: bool

    @property
    def is_offered(self) -> bool:
        """Whether it may be read without being named."""
        return self.has_cells and self.state != "veryHidden"


class Book(Protocol):
    tabs: list[Tab]

    def first_rows(self, most: int) -> dict[str, Rows]:
        """Those of each sheet that is offered."""

    def rows(self, name: str) -> Rows: ...


def damaged() -> ReadError:
    return ReadError("the workbook is damaged; get it again, or open it and save it as CSV")


def _filled(sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # one stray cell would otherwise pad every row out to it
    rows = enumerate(sheet.iter_rows(values_only=True))
    return ((number, row) for number, row in rows if row and row.count(None) < len(row))


class OpenpyxlBook:
    def __init__(self, data: bytes) -> None:
        from openpyxl.reader.excel import ExcelReader

        reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
        reader.read()
        self._data, self._book = data, reader.wb
        worksheets = {each.title for each in self._book.worksheets}
        self.tabs = [Tab(each.name, each.state, each.name in worksheets) for each in reader.parser.sheets]

    def first_rows(self, most: int) -> dict[str, Rows]:
        names = [tab.name for tab in self.tabs if tab.is_offered]
        return {name: islice(_filled(self._book[name]), most) for name in names}

    def rows(self, name: str) -> Rows:
        archive = zipfile.ZipFile(io.BytesIO(self._data))
        parts = (part for part in archive.namelist() if part.startswith("xl/worksheets/"))
        has_unstored = any(_UNSTORED.search(archive.read(part)) for part in parts)
        return self._with_unstored(name) if has_unstored else _filled(self._book[name])

    def _with_unstored(self, name: str) -> Rows:
        """A formula whose result was never stored shows only when the formulas are read."""
        from openpyxl import load_workbook

        stored = _filled(self._book[name])
        place, values = next(stored, (-1, ()))
        for number, formulas in _filled(load_workbook(io.BytesIO(self._data), read_only=True)[name]):
            row = list(values) if place == number else []
            pairs = zip(row + [None] * len(formulas), formulas, strict=False)
            yield number, [NO_STORED_VALUE if value in (None, "") and formula else value for value, formula in pairs]
            if place == number:
                place, values = next(stored, (-1, ()))


class CalamineBook:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self.tabs = [Tab(*each) for each in next(self._run(0))]

    def _run(self, most: int, *places: int) -> Iterator[Any]:
        command = [sys.executable, "-P", calamine_process.__file__, *map(str, (most, *places))]
        done = subprocess.run(command, input=self._data, capture_output=True, check=False)
        if done.returncode == calamine_process.LOCKED:
            raise ReadError("the workbook has a password; open it and save it without one, or as CSV")
        if done.returncode == calamine_process.DAMAGED:
            raise damaged()
        if b"ModuleNotFoundError" in done.stderr:
            raise ImportError("this workbook needs python-calamine; install it with pip")
        if done.returncode:
            raise ReadError(
                "the workbook is too large for the limit on memory, or is damaged; delete any cells far from the "
                "table, or save it as CSV"
            )
        return map(json.loads, io.BytesIO(done.stdout))

    def first_rows(self, most: int) -> dict[str, Rows]:
        found: dict[str, Any] = {tab.name: [] for tab in self.tabs if tab.is_offered}
        for place, number, cells in islice(self._run(most), 1, None):
            found[self.tabs[place].name].append((number, cells))
        return found

    def rows(self, name: str) -> Rows:
        place = [tab.name for tab in self.tabs].index(name)
        return ((number, cells) for _, number, cells in islice(self._run(sys.maxsize, place), 1, None))
