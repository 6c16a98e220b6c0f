"""How the reader says what is wrong with a file."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

from ..notices import option as option

MAX_MESSAGE = 480


class ReadError(ValueError):
    """A file cannot be read as one series without a guess. The message names the cause and the remedy."""

    def __init__(self, message: str) -> None:
        half = MAX_MESSAGE // 2  # the cause comes first and the remedy last
        super().__init__(message if len(message) <= MAX_MESSAGE else f"{message[: half - 5]} ... {message[-half:]}")


def quoted(cell: Any, most: int = 40) -> str:
    text = repr(cell)
    return text if len(text) <= most else f"{text[: most - 4]}...{text[-1]}"


def listed(names: Iterable[Any], most: int = 6) -> str:
    """A few of some names, and how many more there are."""
    rest = iter(names)
    first, more = ", ".join(map(quoted, islice(rest, most))), sum(1 for _ in rest)
    return first + f" and {more:,} more" * bool(more)


def rows(count: int) -> str:
    return f"{count:,} row{'s' * int(count != 1)}"
