"""The file argument and the reader's options, declared once for every command that takes a series."""

import re
import sys
from typing import Annotated, Any

import typer

import besseldist as bd

from .options import shared

_NOT_THE_READERS = ("file", "example", "first", "last", "diff", "outlier", "seasons")


def _option(help: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=help, rich_help_panel="Reading the file", **more)


def _remedy(help: str, *names: str, metavar: str | None = "DATE") -> Any:
    panel = "Mending the series (with no dates, give positions from 0)"
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=panel)


def _read(
    file: Annotated[
        str | None,
        typer.Argument(
            help="A CSV, TSV, text, xlsx, xls, ods or Stata file, plain or packed, or - for standard input."
        ),
    ] = None,
    example: Annotated[bool, _option("Use the example series: US unemployment, 1959 to 2009.", "--example")] = False,
    column: Annotated[str | None, _option("The values: a name, or a position from 1.")] = None,
    log: Annotated[bool, _option("Take natural logarithms.", "--log")] = False,
    where: Annotated[
        list[str] | None, _option("Picks one series of a panel; may be repeated.", metavar="KEY=VALUE")
    ] = None,
    frequency: Annotated[str | None, _option("Picks the annual, quarterly, monthly, weekly or daily rows.")] = None,
    date_column: Annotated[str | None, _option("The dates, or 'none' to keep the file's order.")] = None,
    dayfirst: Annotated[bool | None, _option("What comes first in 01/02/2021.", "--dayfirst/--monthfirst")] = None,
    date_format: Annotated[str | None, _option("The form of the dates, such as %y%m%d.")] = None,
    decimal: Annotated[str | None, _option("The decimal mark: . or ,")] = None,
    separator: Annotated[str | None, _option("One character, or tab, space or none.")] = None,
    encoding: Annotated[str | None, _option("Such as cp1251.")] = None,
    sheet: Annotated[str | None, _option("The sheet of a workbook, or the file of a zip archive.")] = None,
    missing: Annotated[list[str] | None, _option("Another mark for a missing value; may be repeated.")] = None,
    zero: Annotated[list[str] | None, _option("A mark that stands for 0, such as a dash; may be repeated.")] = None,
    duplicates: Annotated[str | None, _option("Which row of a repeated date to keep.", metavar="first|last")] = None,
    skip_rows: Annotated[int, _option("Rows to leave unread at the top.")] = 0,
    skip_footer: Annotated[int, _option("Rows to leave unread at the bottom.")] = 0,
    diff: Annotated[
        bool, _remedy("Take first differences: after --log, and before the options below.", "--diff", metavar=None)
    ] = False,
    first: Annotated[str | None, _remedy("The first date to use.", "--from")] = None,
    last: Annotated[str | None, _remedy("The last date to use.", "--to")] = None,
    outlier: Annotated[
        list[str] | None, _remedy("Replace the value at this date by its neighbours' mean; may be repeated.")
    ] = None,
    seasons: Annotated[
        int | None, _remedy("Take out a seasonal pattern of so many values, such as 12.", metavar="PERIOD")
    ] = None,
) -> Any:
    settings: dict[str, Any] = {
        name: value for name, value in locals().items() if name not in _NOT_THE_READERS and value is not None
    }
    if example and file is not None:
        raise ValueError("give a file or --example, not both")
    if file is None and not example and (sys.stdin is None or sys.stdin.isatty()):
        raise ValueError("give a file that holds the series, - for standard input, or --example")
    if where:
        settings["where"] = _pairs(where)
    y = bd.read_series(bd.example_path() if example else "-" if file is None else file, **settings)
    if diff:
        if len(y) < 2:
            raise ValueError("--diff needs at least two values")
        y = y.diff().iloc[1:].rename(y.name and f"change in {y.name}")
    for text in outlier or ():
        if len(places := _places(y, "--outlier", text)) > 1:
            raise ValueError(f"--outlier takes one date, and {text!r:.100} stands for {len(places)}")
        y = bd.remove_outlier(y, places[0])
    if first is not None or last is not None:
        start = 0 if first is None else _places(y, "--from", first)[0]
        if (end := len(y) if last is None else _places(y, "--to", last)[-1] + 1) <= start:
            raise ValueError("--from must come before --to")
        y = y.iloc[start:end]
    return y if seasons is None else bd.remove_seasons(y, seasons)


def _places(y: Any, flag: str, text: str) -> list[int]:
    """The values that a date stands for: 1990 is all of that year. A series with no dates counts from 0."""
    from ..inference.series import observations

    given = observations(y)
    labels = [given.label(k) for k in range(len(y))]
    whole_part = re.compile(re.escape(text) + r"(?!\d)" + r"$" * (given.dates is None))
    if not text or not (places := [k for k, label in enumerate(labels) if whole_part.match(label)]):
        kind = "position" if given.dates is None else "date"
        raise ValueError(
            f"{flag} takes a {kind} of the series, written as in {labels[0]} to {labels[-1]}, not {text!r:.100}"
        )
    return places


def _pairs(conditions: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for condition in conditions:
        key, sign, value = (part.strip() for part in condition.partition("="))
        if not (key and sign):
            raise ValueError(f"--where takes KEY=VALUE, as in --where 'Country Code=FRA', not {condition!r:.100}")
        if pairs.setdefault(key, value) != value:
            raise ValueError(f"--where gives {key!r:.100} two values, and one series is tested at a time")
    return pairs


takes_a_series = shared(_read)
