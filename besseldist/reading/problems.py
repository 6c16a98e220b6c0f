"""How the reader says what is wrong with a file, and what it left out."""

import re
from collections.abc import Iterable
from typing import Any

from ..notices import option as option

MAX_MESSAGE = 480
KEEP_ORDER = option("date_column", "none")


class ReadError(ValueError):
    """A file cannot be read as one series without a guess. The message names the cause and the remedy."""

    def __init__(self, message: str) -> None:
        half = MAX_MESSAGE // 2  # the cause comes first and the remedy last
        super().__init__(message if len(message) <= MAX_MESSAGE else f"{message[: half - 5]} ... {message[-half:]}")


def quoted(cell: Any, most: int = 40) -> str:
    text = re.sub(" {3,}", "  ", repr(cell))
    return text if len(text) <= most else f"{text[: most - 4]}...{text[-1]}"


def listed(names: Iterable[Any], most: int = 6) -> str:
    """A few of some names, and how many more there are."""
    more = len(names := list(names)) - most
    return ", ".join(map(quoted, names[:most])) + f" and {more:,} more" * (more > 0)


def rows(count: Any) -> str:
    return f"{count:,} row{'s' * int(count != 1)}"


class Ledger:
    """The notices so far, and the number of lines that are not yet accounted for."""

    def __init__(self) -> None:
        self.notices: list[str] = []
        self.open = 0

    def enter(self, count: Any, notice: str = "") -> None:
        """Account for some lines. In the notice, {} stands for their count in words."""
        self.open -= int(count)
        if count and notice:
            self.notices.append(notice.replace("{}", rows(count), 1))

    def enter_margins(self, count: int) -> None:
        self.enter(count, f"Skipped {count:,} title or footer row{'s' * int(count != 1)}.")

    def turn(self, count: int, cells: int) -> None:
        """From here on it counts the cells of these rows."""
        self.close(count)
        self.open = count * cells

    def close(self, used: int) -> None:
        if self.open != used:
            raise RuntimeError(f"the reader lost count of {rows(self.open - used)}; please report this as a fault")
