"""Results go to standard output. Progress and notices go to standard error."""

import dataclasses
import json
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..notices import quietly
from .options import Form

if TYPE_CHECKING:
    from ..display import Result
    from ..report.output import Table


def note(message: str) -> None:
    print(message, file=sys.stderr)


def paragraph(text: str) -> str:
    return textwrap.fill(text, 100, break_on_hyphens=False)


def noting_once(form: Form) -> Any:
    """A context for a procedure. Its summary in words holds its notices, so they are not issued as well."""
    return quietly(form == Form.table)


def show_table(table: "Table", form: Form) -> None:
    if form != Form.table:
        sys.stdout.write(getattr(table, form)())
        return
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    from ..report.output import rounded

    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, numeric in zip(table.columns, table.numeric_columns(), strict=True):
        drawn.add_column(Text(name), justify="right" if numeric else "left", no_wrap=True)
    for row in table.rows:
        drawn.add_row(*(Text(rounded(cell), style="bold red" if cell == "FAIL" else "") for cell in row))
    # As wide as it needs to be: a terminal may wrap a line, but no digit is ever cut.
    console = Console(width=100_000, highlight=False)
    if table.title:
        console.print(Text(table.title, style="bold"), end="\n\n")
    console.print(drawn)


def _flat(name: str, value: Any) -> Iterator[list[Any]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flat(f"{name}.{key}".lstrip("."), item)
    elif isinstance(value, tuple | list):
        yield from _flat(name, dict(enumerate(value, 1)))
    elif value is not None and not getattr(value, "ndim", 0):
        yield [name, value]


def fields_of(result: Any) -> dict[str, Any]:
    bound = {"pvalue_is_bound": result.pvalue_is_bound} if hasattr(result, "pvalue_is_bound") else {}
    if (replicates := getattr(result, "replicates", None)) is not None:
        bound["replicates"] = len(replicates)
    return dataclasses.asdict(result) | bound


def show_result(result: "Result", form: Form, *after: str, **extras: Any) -> None:
    """In words, and the paragraphs `after`; or as fields: all in JSON, and the scalar ones in CSV and LaTeX."""
    from ..report.output import Table, jsonable

    fields = fields_of(result) | extras
    if form == Form.table:
        print(result.summary(), *after, sep="\n\n")
    elif form == Form.json:
        print(json.dumps(jsonable(fields), indent=2))
    else:
        show_table(Table(["field", "value"], list(_flat("", fields | {"dates": None}))), form)


@contextmanager
def progress(description: str, total: int | None = None) -> Iterator[Callable[[int], object]]:
    """A progress bar on a terminal, and a function that advances it."""
    if not sys.stderr.isatty():
        yield lambda count: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=total)
        yield lambda count: bar.advance(task, count)


def check_picture(path: Path | None) -> None:
    """Refuse a bad name before any work is done."""
    if path is not None:
        from ..report.plots.style import picture_format

        picture_format(path)


def write_picture(path: Path | None, draw: Callable[[Any], Any]) -> None:
    """Write the figure that `draw` makes from the module of figures, if a path was given."""
    if path is not None:
        from ..report import figures, plots

        with progress("Drawing"):
            plots.save(draw(figures), path)
        note(f"Wrote {path}")
