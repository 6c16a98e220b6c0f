"""Telling the user something about the data, though a result was still given."""

import sys
import warnings
from pathlib import Path

_PACKAGE = str(Path(__file__).parent)


class DataNotice(UserWarning):
    """Something about the data that the user should know, though a result was still given."""


def notify(message: str) -> None:
    """Issue a `DataNotice`, charged to the first caller outside this package."""
    frame, level = sys._getframe(1), 2
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataNotice, stacklevel=level)


def option(name: str, value: object = None) -> str:
    """An option as both the command line and Python spell it."""
    flag = f"--{name.replace('_', '-')}"
    return f"{flag} (in Python, {name}=)" if value is None else f"{flag} {value} (in Python, {name}={value!r})"
