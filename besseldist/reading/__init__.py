"""Reading one series from a file as people really save them. What is ambiguous is refused, never guessed."""

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Literal

import pandas as pd

from ..notices import notify
from ..numerics.inputs import choice, whole
from . import sources
from .across import months_across, periods_across
from .grid import Grid
from .layout import find_sheet
from .problems import ReadError, option
from .selection import BLOCK
from .series import Options, series_of, table_starts
from .text import text_grid
from .workbooks import workbook_grid

__all__ = ["ReadError", "example_path", "read_series"]


def example_path() -> Path:
    """The US unemployment rate by quarter, 1959 to 2009: public-domain data of the Bureau of Labor Statistics.

    Returns
    -------
    Path
        That of a CSV file.

    Examples
    --------
    >>> import besseldist as bd
    >>> bd.example_path().name
    'us_unemployment.csv'
    """
    return Path(__file__).parent / "data" / "us_unemployment.csv"


def _grid(
    path: Any,
    sheet: str | int | None,
    encoding: str | None,
    separator: str | None,
    decimal: str | None,
    footer: int,
    notices: list[str],
) -> tuple[Grid, str | None]:
    """The file's cells, and its decimal mark if that is known."""
    data, was_text, sheet = sources.content(path, sheet)
    if sources.is_workbook(data):
        return workbook_grid(data, sheet), decimal
    if sources.is_stata(data):
        return text_grid(sources.stata_as_csv(data), ",", ".", footer), "."
    return text_grid(
        sources.in_utf8(data, "utf-8" if was_text else encoding, notices), separator, decimal, footer
    ), decimal


def _read(grid: Grid, options: Options, notices: list[str]) -> Any:
    if not grid.rows:
        raise ReadError("the file is empty, or no rows are left after those skipped")
    if across := periods_across(grid, options.date_format, options.where):
        if options.column is not None or options.date_column is not None:
            raise ReadError(f"time runs across the file, so a column is no series; pick a row with {option('where')}")
        return series_of(across, replace(options, where={}), notices)
    found: list[str] = []
    sheet = find_sheet(grid, options.date_format, found)
    key = next((key for key in options.where if str(key).casefold() == BLOCK), None)
    if key is not None and BLOCK not in map(str.casefold, sheet.names):
        starts = [grid.numbers[0], *table_starts(sheet, options), grid.numbers[-1] + 1]
        k = int(choice(f"where's {BLOCK}", str(options.where[key]), [str(k) for k in range(1, len(starts))][:1000]))
        rest = {name: wanted for name, wanted in options.where.items() if name != key}
        return _read(grid.between(starts[k - 1], starts[k] - 1), replace(options, where=rest), notices)
    notices += found
    return series_of((options.column is None and months_across(sheet)) or sheet, options, notices)


def read_series(
    path: str | os.PathLike[str] | IO[Any],
    column: str | int | None = None,
    *,
    date_column: str | int | None = None,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    decimal: Literal[".", ","] | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    missing: str | float | Collection[str | float] = (),
    duplicates: Literal["first", "last"] | None = None,
    skip_rows: int = 0,
    skip_footer: int = 0,
    log: bool = False,
    where: Mapping[str, str | float] | None = None,
    frequency: Literal["annual", "quarterly", "monthly", "weekly", "daily"] | None = None,
) -> "pd.Series[float]":
    """One series from a CSV, TSV, text, xlsx or Stata file, which may be packed by gzip or zip.

    The encoding, the separator, the decimal mark, title and footer rows and the form of the dates are
    worked out from the file. Whatever was skipped or reordered is told in a `DataNotice` warning. Where
    the file could mean two things, a `ReadError` names the row and the option that settles it.

    Parameters
    ----------
    path
        A file name, an open file, or "-" for standard input.
    column, date_column, sheet
        A name in any letter case, or a position counted from 1. `date_column="none"` keeps the file's order.
        `sheet` also names one file of a zip archive.
    dayfirst, date_format
        Whether 01/02/2021 is the first of February; or the dates' whole form, as for `strptime`.
    decimal, separator, encoding
        "." or ","; one character, "tab", "space" or "none"; and the name of a codec.
    missing
        More marks for a missing value, such as -999.
    duplicates
        "first" or "last": which row to keep of those with the same date.
    skip_rows, skip_footer
        How many rows at the top, and how many rows that are not blank at the bottom, to leave unread.
    log
        Take natural logarithms.
    where
        Keys and their values, such as {"Country Code": "FRA"}, that pick one series from a panel or a wide table.
    frequency
        Picks the rows of this frequency from a file that holds several. It never resamples.

    Returns
    -------
    pandas.Series
        Of floats, oldest first.

    Examples
    --------
    >>> import besseldist as bd
    >>> y = bd.read_series(bd.example_path())
    >>> print(y.name, len(y), y.index[0], y.iloc[0])
    unemployment 203 1959Q1 5.8
    """
    for name, word, words in (
        ("decimal", decimal, (".", ",")),
        ("duplicates", duplicates, ("first", "last")),
        ("frequency", frequency, ("annual", "quarterly", "monthly", "weekly", "daily")),
    ):
        if word is not None:
            choice(name, word, words)
    if where is not None and not (isinstance(where, Mapping) and all(map(pd.api.types.is_scalar, where.values()))):
        raise TypeError("where must map each key's name to one value, as in {'Country Code': 'FRA'}")
    top, footer = whole("skip_rows", skip_rows, 0, 10**9), whole("skip_footer", skip_footer, 0, 10**9)
    notices: list[str] = []
    grid, mark = _grid(path, sheet, encoding, separator, decimal, footer, notices)
    if grid.rows and (top or footer):
        grid = grid.between(top + 1, grid.numbers[-1 - footer] if footer < len(grid.rows) else 0)
    marks = [missing] if isinstance(missing, str | int | float) else missing
    options = Options(column, date_column, dayfirst, date_format, mark, marks, duplicates, log, where or {}, frequency)
    series = _read(grid, options, notices)
    for notice in dict.fromkeys(notices):
        notify(notice)
    return series
