"""Reading one series from a file as people really save them. What is ambiguous is refused, never guessed."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...display import shown
from ...numerics.inputs import choice, whole
from ..series import notify
from .columns import read_time, read_values
from .grid import Grid, read_grid
from .layout import choose_columns, find_table
from .problems import ReadError, option


def example_path() -> Path:
    """The US unemployment rate by quarter, 1959 to 2009: public-domain data of the Bureau of Labor Statistics."""
    return Path(__file__).parents[1] / "data" / "us_unemployment.csv"


def _in_order(series: Any, numbers: Any, duplicates: str | None, notices: list[str]) -> Any:
    repeated = series.index.duplicated(keep=duplicates or "first")
    if repeated.any() and duplicates is None:
        date = series.index[repeated][0]
        rows = " and ".join(map(str, numbers[series.index == date][:2]))
        raise ReadError(
            f"the date {shown(date)} is repeated, in rows {rows}; correct it, or keep the first or the last "
            f"of each date with {option('duplicates')}"
        )
    if repeated.any():
        notices.append(f"Dropped {repeated.sum()} of the rows with a repeated date, keeping the {duplicates} of each.")
    series = series[~repeated]
    if not series.index.is_monotonic_increasing:
        order = "newest first" if series.index.is_monotonic_decreasing else "out of order"
        notices.append(f"The {len(series):,} rows were {order}, and were put oldest first.")
    return series.sort_index()


def read_series(
    path: Any,
    column: str | int | None = None,
    *,
    date_column: str | int | None = None,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    missing: str | float | Collection[str | float] = (),
    duplicates: str | None = None,
    skip_rows: int = 0,
    skip_footer: int = 0,
    log: bool = False,
) -> Any:
    """One series from a CSV, TSV, text or xlsx file, as a pandas Series of floats, oldest first.

    The encoding, the separator, the decimal mark, title and footer rows and the form of the dates are
    worked out from the file. Whatever was skipped or reordered is told in a `DataNotice` warning. Where
    the file could mean two things, a `ValueError` names the row and the option that settles it.

    Parameters
    ----------
    path
        A file name, an open file, or "-" for standard input.
    column, date_column, sheet
        A name in any letter case, or a position counted from 1. `date_column="none"` keeps the file's order.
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

    Examples
    --------
    >>> import besseldist as bd
    >>> y = bd.read_series(bd.example_path())
    >>> print(y.name, len(y), y.index[0], y.iloc[0])
    unemployment 203 1959Q1 5.8
    """
    if decimal is not None:
        choice("decimal", decimal, (".", ","))
    if duplicates is not None:
        choice("duplicates", duplicates, ("first", "last"))
    skip_rows, skip_footer = (
        whole("skip_rows", skip_rows, 0, 10**9),
        whole("skip_footer", skip_footer, 0, 10**9),
    )
    notices: list[str] = []
    grid = read_grid(path, encoding, separator, decimal, sheet, notices)
    kept = slice(int(np.searchsorted(grid.numbers, skip_rows + 1)), max(len(grid.rows) - skip_footer, 0))
    if not grid.rows[kept]:
        raise ReadError("no rows are left after those skipped")
    table = find_table(Grid(grid.rows[kept], grid.numbers[kept], grid.separator), date_format, notices)
    value, time = choose_columns(table, column, date_column, date_format)
    marks = [missing] if isinstance(missing, str | int | float) else missing
    values = read_values(table, value, grid.separator, decimal, marks)

    rows = np.flatnonzero(~np.isnan(values))
    if not rows.size:
        raise ReadError(f"the column {table.names[value]!r} has no values; choose another with {option('column')}")
    if empty := len(values) - len(rows):
        notices.append(f"Skipped {empty:,} row{'s' * (empty > 1)} with no value.")
    if log and (values[rows] <= 0).any():
        raise ReadError(
            f"{table.where(rows[np.argmax(values[rows] <= 0)], value)} is not positive, so it has no logarithm"
        )
    name = table.names[value] if table.named else None
    series = pd.Series(np.log(values[rows]) if log else values[rows], name=f"log {name}" if log and name else name)
    if time:
        series.index = read_time(table, time, rows, dayfirst, date_format, notices)
        series.index.name = table.names[time[0]] if table.named and len(time) == 1 else None
        series = _in_order(series, np.array(table.numbers)[rows], duplicates, notices)
    for notice in dict.fromkeys(notices):
        notify(notice)
    return series
