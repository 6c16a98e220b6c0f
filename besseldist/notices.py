"""Telling the user something about the data, in the words of the command line or of Python, whichever is in use."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

_PACKAGE = str(Path(__file__).parent)
_command: ContextVar[Sequence[str] | None] = ContextVar("command", default=None)
_is_quiet = ContextVar("is_quiet", default=False)


class DataNotice(UserWarning):
    """Something about the data that the user should know, though a result was still given."""


@contextmanager
def _setting(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def in_command(words: Sequence[str]) -> Any:
    """A context in which advice is worded for the command that has these arguments."""
    return _setting(_command, words)


def quietly(is_quiet: bool = True) -> Any:
    """A context in which a notice only stands in its result, for a caller that shows it there or has no use for it."""
    return _setting(_is_quiet, is_quiet)


def notify(message: str) -> None:
    """Issue a `DataNotice`, charged to the first caller outside this package."""
    if _is_quiet.get():
        return
    frame, level = sys._getframe(1), 2
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataNotice, stacklevel=level)


def either(command: str, python: str) -> str:
    return python if _command.get() is None else command


def is_in_use(flag: str) -> bool:
    """Whether the running command was given this option."""
    return any(word.partition("=")[0] == flag for word in _command.get() or ())


def spellings(name: str, value: object = None) -> tuple[str, str]:
    """Those of an option on the command line and in Python."""
    flag = f"--{name.replace('_', '-')}"
    return (flag, f"{name}=") if value is None else (f"{flag} {value}", f"{name}={value!r}")


def option(name: str, value: object = None) -> str:
    return either(*spellings(name, value))
