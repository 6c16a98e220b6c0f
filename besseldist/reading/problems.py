"""How the reader says what is wrong with a file, and what it left out."""

import glob
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Any

from ..notices import either, spellings

MAX_MESSAGE = 480
_GAP = "..."


def both(command: str, python: str) -> str:
    """An error may be pasted to someone who uses the other, so in Python it has the command's spelling too."""
    return either(command, f"{command} (in Python, {python})")


def option(name: str, value: object = None) -> str:
    return both(*spellings(name, value))


def keep_order() -> str:
    return option("date_column", "none")


class ReadError(ValueError):
    """A file cannot be read as one series without a guess. The message names the cause and the remedy."""

    def __init__(self, message: str) -> None:
        half = MAX_MESSAGE // 2  # the cause comes first and the remedy last
        super().__init__(message if len(message) <= MAX_MESSAGE else f"{message[: half - 5]} ... {message[-half:]}")


def quoted(cell: Any, most: int = 40) -> str:
    text = re.sub(" {3,}", "  ", repr(cell))
    return text if len(text) <= most else f"{text[: most - 4]}...{text[-1]}"


def _without_shared_words(names: list[str]) -> list[str]:
    shared = set.intersection(*(set(name.split()) for name in names))
    marked = (" ".join(_GAP if word in shared else word for word in name.split()) for name in names)
    return [re.sub(r"(?:\.{3} )+\.{3}", _GAP, name) for name in marked]


def listed(names: Iterable[Any], most: int = 6) -> str:
    """A few of some names, and how many more there are. Of long names that begin alike, it shows what differs."""
    more = len(names := list(names)) - most
    shown = list(map(quoted, names[: 100 * most]))
    if len(set(shown)) < len(set(names[: 100 * most])):
        shown = [quoted(name, 60) for name in _without_shared_words(list(map(str, names[: 100 * most])))]
    return ", ".join(shown[:most]) + f" and {more:,} more" * (more > 0)


def is_cut_from(shown: str, name: str) -> bool:
    """Whether a message could have shown this name so."""
    pieces = [" ".join(piece.split()) for piece in shown.split(_GAP)]
    return len(pieces) > 1 and any(pieces) and fnmatchcase(" ".join(name.split()), "*".join(map(glob.escape, pieces)))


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
