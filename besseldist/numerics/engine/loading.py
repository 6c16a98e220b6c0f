"""Loading the compiled engine and, where it cannot be used, saying why."""

import os
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

_PACKAGE = Path(__file__).parents[2]
LANES = {"avx512": 8, "avx2": 4, "sse2": 2, "neon": 2, "scalar": 1}
"""The instruction sets, and the doubles in a vector of each."""
_PATIENCE = 3.0  # seconds of uncompiled work, after which the user is told why it is slow
_REBUILD = (
    "To rebuild it, install anything that is missing, and run `pip install --force-reinstall --no-deps --no-cache-dir` "
    "on the checkout or git URL. Without --no-cache-dir, pip may reuse the wheel that it built before."
)


class Engines(NamedTuple):
    """The engine in double and in double-double; or None for both, with the cause and the remedy.

    `lanes` names the instruction set in use.
    """

    double: Any = None
    wide: Any = None
    cause: str = ""
    remedy: str = _REBUILD
    lanes: str = "scalar"


def _edited_source(module: Any) -> str | None:
    """A file that has changed since this engine was built from it. An installation need not hold the files."""
    if not hasattr(module, "SOURCES"):
        return "its source"
    for name, fingerprint in module.SOURCES.items():
        try:
            if zlib.crc32((_PACKAGE / name).read_bytes().replace(b"\r", b"")) != fingerprint:
                return name
        except OSError:
            continue
    return None


def _lane_cap() -> int:
    text = os.environ.get("BESSELDIST_LANES", "").strip().lower()
    if text.isascii() and text.isdecimal() and len(text) < 10 and int(text) > 0:
        return int(text)
    if text and text not in LANES:
        message = (
            f"BESSELDIST_LANES is ignored: it must be a number of lanes or one of {', '.join(LANES)}, not {text!r}"
        )
        warnings.warn(message, stacklevel=2)
    return LANES.get(text, max(LANES.values()))


def _kernels(double: Any, name: str) -> Any:
    """Those of an instruction set, if the processor has it and they were soundly built with this engine."""
    if not 1 < LANES[name] <= double.widest():
        return None
    try:
        module = import_module(f"._{name}", __package__)
    except (ImportError, OSError):
        return None
    return module.KERNELS if module.SOURCES == double.SOURCES and module.is_ieee() else None


def usable_lanes(double: Any) -> list[str]:
    """From the widest down."""
    return [name for name in LANES if name == "scalar" or _kernels(double, name)]


def use_lanes(double: Any, cap: int) -> str:
    """Give the engine the widest usable lanes, up to `cap`, and name them."""
    name = next((name for name, count in LANES.items() if count <= cap and _kernels(double, name)), "scalar")
    double.use_lanes(_kernels(double, name))
    return name


def _lack() -> str:
    """What the build found missing, as `setup.py` wrote it down."""
    try:
        return Path(__file__).with_name("lack.txt").read_text("utf-8")
    except OSError:
        return "a working C++17 compiler, or without Python.h"


def _load() -> Engines:
    if os.environ.get("BESSELDIST_UNCOMPILED", "") not in ("", "0"):
        return Engines(cause="BESSELDIST_UNCOMPILED is set", remedy="Unset it to use the compiled engine.")
    try:
        double, wide = import_module("._double", __package__), import_module("._wide", __package__)
    except ModuleNotFoundError:
        return Engines(cause=f"it was installed without {_lack()}")
    except (ImportError, OSError) as problem:
        return Engines(cause=f"its compiled engine cannot be loaded ({problem})")
    if edited := _edited_source(double) or (getattr(wide, "SOURCES", None) != double.SOURCES and "its source"):
        found = Engines(
            cause=f"{edited} has changed since its engine was compiled",
            remedy="To rebuild it, run `pip install --editable .` in the checkout.",
        )
    elif not (double.is_ieee() and wide.is_ieee()):
        found = Engines(cause="its engine was compiled with flags that break IEEE arithmetic, such as fast-math")
    else:
        return Engines(double, wide, lanes=use_lanes(double, _lane_cap()))
    _explain(found)
    return found


def _explain(found: Engines) -> None:
    global _told
    _told = True
    message = f"besseldist is running uncompiled, 10 to 800 times more slowly, because {found.cause}. {found.remedy}"
    warnings.warn(message, stacklevel=2)


_told = False
_spent = 0.0
_began: float | None = None
engines = _load()


@contextmanager
def uncompiled_work() -> Iterator[None]:
    """Count the time that a compiled engine would have saved."""
    global _began, _spent
    _began = began = perf_counter()
    try:
        yield
        explain_if_slow()
    finally:
        _began, _spent = None, _spent + perf_counter() - began


def explain_if_slow() -> None:
    began = _began
    if began is not None and not _told and engines.cause and _spent + perf_counter() - began > _PATIENCE:
        _explain(engines)
