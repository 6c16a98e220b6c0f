"""Reading one series from a file as people really save them. What is ambiguous is refused, never guessed."""

from __future__ import annotations

import os
from bisect import bisect_right
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Literal

import numpy as np
import pandas as pd

from ..arguments import choice, whole
from ..hints import Array
from ..notices import notify
from . import sources
from .across import find_header, grid_columns, months_across, one_line, periods_across
from .down import down
from .layout import find_sheet
from .problems import Ledger, ReadError, option, quoted
from .rows import find_stack, require_even_rows
from .selection import BLOCK, FREQUENCIES, chosen
from .separators import separator_of
from .series import Observations, Options, series_of
from .table import UNUSED, Table
from .workbooks import stored_cells

__all__ = ["ReadError", "example_path", "read_series"]
_WORDS = {"decimal": (".", ","), "duplicates": ("first", "last"), "frequency": FREQUENCIES}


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


def _table(
    path: Any, sheet: Any, encoding: str | None, separator: str | None, decimal: str | None, ledger: Ledger
) -> Table:
    data, was_text, sheet = sources.content(path, sheet, ledger.notices)
    if (cells := stored_cells(data, sheet)) is None:
        data = sources.in_utf8(data, "utf-8" if was_text else encoding, ledger.notices)
    elif separator is None:
        data, separator = cells, UNUSED
    else:
        raise ReadError(f"the file is not text, and has cells of its own; leave out {option('separator')}")
    data, separator = separator_of(sources.with_plain_digits(data), separator, decimal)
    return Table(data, separator, ledger)


def _observations(table: Table, rows: Array, options: Options, ledger: Ledger) -> Observations:
    if not rows.size:
        raise ReadError("the file is empty, or no rows are left after those skipped")
    if header := find_header(table, rows, options.date_format):
        return periods_across(table, rows, header, options, ledger)
    if found := one_line(table, rows, options, ledger):
        return found
    block = next((key for key in options.where if str(key).casefold() == BLOCK), None)
    if block is not None and BLOCK not in map(str.casefold, (sheet := find_sheet(table, rows, Ledger())).names):
        tables, wanted = find_stack(sheet, Ledger()).tables(rows) + 1, str(options.where[block])
        if not (kept := tables == (int(wanted) if wanted.isdecimal() else 0)).any():
            raise ReadError(f"there is no {BLOCK} {quoted(wanted)}; they are numbered from 1 to {tables[-1]}")
        ledger.enter(np.count_nonzero(~kept), "Left out {} of other tables.")
        where = {name: wanted for name, wanted in options.where.items() if name != block}
        return _observations(table, rows[kept], replace(options, where=where), ledger)
    sheet = find_sheet(table, rows, ledger)
    stack, grid = find_stack(sheet, ledger), grid_columns(sheet)
    require_even_rows(sheet, ledger, bool(grid))
    where = {sheet.find(name, "where"): wanted for name, wanted in options.where.items()}
    sheet.keep(chosen(((sheet.names[k], sheet.column(k), key) for k, key in where.items()), len(sheet.rows), ledger))
    if grid and options.column is None:
        return months_across(sheet, *grid, options, ledger)
    return down(sheet, stack, set(where), options, ledger)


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
    zero: str | Collection[str] = (),
) -> pd.Series[float]:
    """One series from a CSV, TSV, text, xlsx, xls, ods or Stata file, which may be packed by gzip or zip.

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
    zero
        Marks that stand for 0, as a dash does in many official tables.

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
    for name, word in {"decimal": decimal, "duplicates": duplicates, "frequency": frequency}.items():
        if word is not None:
            choice(name, word, _WORDS[name])
    if where is not None and not (isinstance(where, Mapping) and all(map(pd.api.types.is_scalar, where.values()))):
        raise TypeError("where must map each key's name to one value, as in {'Country Code': 'FRA'}")
    top, footer = whole("skip_rows", skip_rows, 0, 10**9), whole("skip_footer", skip_footer, 0, 10**9)
    ledger, marks = Ledger(), [missing] if pd.api.types.is_scalar(missing) else list(missing)  # type: ignore[arg-type]
    zeros = [zero] if pd.api.types.is_scalar(zero) else list(zero)
    if not all(isinstance(mark, str) for mark in zeros):
        raise TypeError("zero must be a mark such as '-', or several")
    if both := {mark.casefold() for mark in map(str, zeros)} & {str(mark).casefold() for mark in marks}:
        raise ReadError(f"{quoted(both.pop())} cannot be both {option('missing')} and {option('zero')}; give one")
    table = _table(path, sheet, encoding, separator, decimal, ledger)
    rows = table.rows[bisect_right(table.rows, top, key=table.line) if top else 0 :]
    rows = rows[: max(len(rows) - footer, 0)]
    ledger.enter(len(table.rows) - len(rows), "Skipped {} at the top or the bottom, as asked.")
    where = where or {}
    options = Options(
        column, date_column, dayfirst, date_format, decimal, marks, duplicates, log, where, frequency, zeros
    )
    series = series_of(_observations(table, rows, options, ledger), options, table.separator, ledger)
    for notice in ledger.notices:
        notify(notice)
    return series
