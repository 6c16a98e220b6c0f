"""Tables as CSV, JSON, LaTeX and HTML, and files that are written whole or not at all."""

import csv
import html
import io
import json
import math
import os
import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from ..display import shown

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "|": r"\textbar{}",
}
_LATEX |= {
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
    "\r": " ",
}
_LATEX |= {c: "\\" + c for c in "&%$#_{}"}


class Digits(str):
    """A number already written out to the digits that it should show."""


class Exact(Digits):
    """A number as the user typed it. In JSON it is a number, unless float64 would change how it reads."""


def digits_of(value: Any, dps: int | None) -> Any:
    """A float as it is, and an mpmath number as text with `dps` digits."""
    if dps is None or value is None:
        return value
    import mpmath

    return Digits(mpmath.nstr(value, dps, strip_zeros=False))


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def rounded(value: Any) -> str:
    """A cell for reading. Floats keep their trailing zeros, so that a column shows its six digits."""
    return f"{value:#.6g}".rstrip(".") if isinstance(value, float) else shown(value)


def is_numeric(value: Any) -> bool:
    return isinstance(_plain(value), int | float | Digits) and not isinstance(value, bool)


def _csv_cell(value: Any) -> Any:
    if value is None or is_numeric(value):
        return _plain(value)
    text = shown(value)
    # A spreadsheet would run a name such as =1+1 as a formula.
    return "'" + text if re.match(r"\s*[=+\-@]|[\t\r]", text) else text


def jsonable(value: Any) -> Any:
    value = _plain(value)
    if isinstance(value, Exact) and "/" not in value and Decimal(repr(float(value))) == Decimal(value):
        return float(value)
    if isinstance(value, dict):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [jsonable(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, int | str) else shown(value)


@dataclass(frozen=True)
class Table:
    """Named columns and rows of cells."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    title: str = ""

    def numeric_columns(self) -> list[bool]:
        return [all(row[k] is None or is_numeric(row[k]) for row in self.rows) for k in range(len(self.columns))]

    def csv(self) -> str:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in [self.columns, *self.rows])
        return text.getvalue()

    def json(self) -> str:
        return json.dumps([jsonable(dict(zip(self.columns, row, strict=True))) for row in self.rows], indent=2) + "\n"

    def latex(self) -> str:
        def line(row: Sequence[Any]) -> str:
            return " & ".join("".join(_LATEX.get(c, c) for c in rounded(cell)) for cell in row) + r" \\"

        alignment = "".join("r" if numeric else "l" for numeric in self.numeric_columns())
        head = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", line(self.columns), r"\hline"]
        return "\n".join([*head, *map(line, self.rows), r"\hline", r"\end{tabular}", ""])

    def html(self) -> str:
        classes = [' class="number"' if numeric else "" for numeric in self.numeric_columns()]

        def line(row: Sequence[Any], tag: str) -> str:
            cells = (
                f"<{tag}{kind}>{html.escape(rounded(cell))}</{tag}>" for kind, cell in zip(classes, row, strict=True)
            )
            return f"<tr>{''.join(cells)}</tr>"

        body = "\n".join(line(row, "td") for row in self.rows)
        return f"<table><thead>{line(self.columns, 'th')}</thead><tbody>\n{body}\n</tbody></table>"


def write_whole(path: Path, content: str | bytes) -> Path:
    """Write beside the target and then rename, so that a failure leaves any earlier file as it was."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        os.replace(draft, path)
    except OSError as problem:
        raise OSError(problem.errno, problem.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
    return path
