"""The file argument and the reader's options, declared once for every command that takes a series."""

import functools
import inspect
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

import besseldist as bd


def _option(help: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=help, rich_help_panel="Reading the file", **more)


def _read(
    file: Annotated[str | None, typer.Argument(help="A CSV, TSV, text or xlsx file, or - for standard input.")] = None,
    example: Annotated[bool, _option("Use the example series: US unemployment, 1959 to 2009.", "--example")] = False,
    column: Annotated[str | None, _option("The values: a name, or a position from 1.")] = None,
    log: Annotated[bool, _option("Take natural logarithms.", "--log")] = False,
    date_column: Annotated[str | None, _option("The dates, or 'none' to keep the file's order.")] = None,
    dayfirst: Annotated[bool | None, _option("What comes first in 01/02/2021.", "--dayfirst/--monthfirst")] = None,
    date_format: Annotated[str | None, _option("The form of the dates, such as %y%m%d.")] = None,
    decimal: Annotated[str | None, _option("The decimal mark: . or ,")] = None,
    separator: Annotated[str | None, _option("One character, or tab, space or none.")] = None,
    encoding: Annotated[str | None, _option("Such as cp1251.")] = None,
    sheet: Annotated[str | None, _option("The sheet of a workbook.")] = None,
    missing: Annotated[list[str] | None, _option("Another mark for a missing value; may be repeated.")] = None,
    duplicates: Annotated[str | None, _option("Which row of a repeated date to keep.", metavar="first|last")] = None,
    skip_rows: Annotated[int, _option("Rows to leave unread at the top.")] = 0,
    skip_footer: Annotated[int, _option("Rows to leave unread at the bottom.")] = 0,
) -> Any:
    settings = {
        name: value for name, value in locals().items() if name not in ("file", "example") and value is not None
    }
    if example and file is not None:
        raise ValueError("give a file or --example, not both")
    if file is None and not example and (sys.stdin is None or sys.stdin.isatty()):
        raise ValueError("give a file that holds the series, - for standard input, or --example")
    return bd.read_series(bd.example_path() if example else file or "-", **settings)


def takes_a_series(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's first parameter, a function that reads the series, by the reader's options."""
    reader = inspect.signature(_read).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        command(functools.partial(_read, **{name: given.pop(name) for name in reader}), **given)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in [*reader.values(), *own]]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    return run
