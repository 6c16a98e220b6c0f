"""Laws of sequential unit-root statistics, right in the far tails and to any number of digits.

>>> import besseldist as bd
>>> print(f"{bd.U1().ppf(0.95):.5f}")
4.20853
"""

import ast
import sys
from importlib import import_module
from typing import Any

from .old_paths import OldPaths

__version__ = "1.3.0"

# Last in line, so that it is asked only for what no file provides.
sys.meta_path.append(OldPaths())


def _listed() -> dict[str, str | None]:
    """Each public name in `__init__.pyi`, with the module that defines it, or None if it is a module itself."""
    stub = ast.parse(__spec__.loader.get_data(f"{__path__[0]}/__init__.pyi"))
    return {alias.name: line.module for line in stub.body if isinstance(line, ast.ImportFrom) for alias in line.names}


_HOMES = _listed()
# `from besseldist import *` leaves out the two modules that load Matplotlib and SymPy.
__all__ = sorted(_HOMES.keys() - {"plots", "symbolic"})


def __getattr__(name: str) -> Any:
    """Import a name on first use, so that a program pays only for the libraries that it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = import_module(f".{_HOMES[name] or name}", __name__)
    globals()[name] = found = getattr(module, name) if _HOMES[name] else module
    return found


def __dir__() -> list[str]:
    return sorted([*_HOMES, "__version__"])
