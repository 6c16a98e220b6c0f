"""Results that print in words and render in notebooks."""

import html
import textwrap
from abc import ABC, abstractmethod
from typing import Any


def shown(value: Any) -> str:
    """A value as a person would write it."""
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, tuple):
        return " to ".join(map(shown, value))
    if isinstance(value, dict):
        return ", ".join(f"{key}: {shown(item)}" for key, item in value.items())
    return str(value).removesuffix(" 00:00:00")  # a day needs no time


class Result(ABC):
    """A title, a table of facts, and some closing sentences."""

    @abstractmethod
    def title(self) -> str: ...

    @abstractmethod
    def table(self) -> list[list[Any]]:
        """Rows of equal length, each opening with its label."""

    @abstractmethod
    def remarks(self) -> list[str]: ...

    def summary(self) -> str:
        """The result in words."""
        return self._in_words(self.remarks())

    def _in_words(self, remarks: list[str]) -> str:
        rows = [[shown(cell) for cell in row] for row in self.table()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join(
            [self.title(), "", *lines, "", *(textwrap.fill(text, 100, break_on_hyphens=False) for text in remarks)]
        )

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        def cells(row: list[Any]) -> str:
            label, *values = (html.escape(shown(cell)) for cell in row)
            left = ' style="text-align: left; padding-right: 1em"'
            return f"<tr><th{left}>{label}</th>" + "".join(f"<td{left}>{value}</td>" for value in values) + "</tr>"

        remarks = "".join(f"<p>{html.escape(text)}</p>" for text in self.remarks())
        rows = "".join(map(cells, self.table()))
        return f"<div><p><b>{html.escape(self.title())}</b></p><table>{rows}</table>{remarks}</div>"
