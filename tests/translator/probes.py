"""Small compiled modules with every construct of the subset, and the means to build and run them."""

import ctypes
import math
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import textwrap
from types import ModuleType

import numpy as np
import pytest

import translator
from besseldist.numerics.engine.loading import engines

HEADER = """# compiled
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple, TypeAlias

from ..numerics.engine.scalar import NAN, Complex, Floats, Real, bind, complex_of, im, re, sqrt, truncated
from ..numerics.engine.scalar import along, fill
from ..numerics.engine.scalar import log1p as log
from .other import _SCALE as _OTHER_SCALE
from .other import scaled

_SCALE = 2
_HALF: float = _SCALE / 4
Map: TypeAlias = Callable[[Real], Real]


class Side(Enum):
    LEFT = -1
    RIGHT = 1


class Inner(NamedTuple):
    a: Real
    count: int = 3


class Outer(NamedTuple):
    inner: Inner
    side: Side = Side.RIGHT
    z: Complex = 1
    flag: bool = False


def _helper(x: Real, by: Real = 10, times: int = 1) -> Real:
    return x * by * times


def _both(x: Real) -> tuple[Real, int]:
    return x + 1, 4


def _shifted(x: Real, inner: Inner) -> Real:
    return x + inner.a * inner.count


def _maker(a: Real) -> Map:
    return bind(_shifted, Inner(a))


def _factorial(k: int) -> int:
    return 1 if k <= 1 else k * _factorial(k - 1)


def _first(x: Real, out: Floats) -> Real:
    return x + out[0]


def _write(out: Floats) -> int:
    out[0] += 1
    return 0

"""
OTHER = """# compiled
from ..numerics.engine.scalar import Real

_SCALE = 100


def _helper(x: Real) -> Real:
    return _SCALE * x


def scaled(x: Real) -> Real:
    return _helper(x)
"""
SIGNATURE = "(x: Real, k: int, items: Sequence[Real], out: Floats) -> Real:"
POINTS = [(7.0, 7), (-2.5, -7), (0.0, 0), (0.75, 4), (math.nan, 1)]
ITEMS = [1.5, -2.0, 4.0]
EXPRESSIONS = [
    *(
        "x + 1 / 2",
        "k / 2",
        "-k // 2",
        "-k % 2",
        "k // 3",
        "k % 3",
        "k // 4",
        "-k % 8",
        "k // 1",
        "k - -1",
        "1 - 2 - k",
    ),
    *(
        "x**2",
        "x**3",
        "x**0",
        "(x + 9) ** -2",
        "(x + 9) ** k",
        "(x + 9) ** 0.5",
        "x**0.5",
        "x**2.0",
        "2**x",
        "k**2",
        "-(k**3)",
    ),
    *("abs(x)", "abs(k)", "abs(complex_of(x, 3))", "re(complex_of(x, 1) ** 3)", "im(complex_of(x, 1) ** -1.5)"),
    *("min(x, 1)", "min(1, x)", "max(x, 1, k)", "max(1, x)", "max(k, 2) // 2", "min(k, 0.5)"),
    *("1 if -3 < x <= 0.75 < k else 2", "1 if x != x else 0", "k if not x > 0 or k == 7 and x > 1 else 0.5"),
    *("1 if (x > 0) == (k > 4) else 0", "1 if complex_of(x, 0) == 7 else 0", "1 if x == k else 0", "truncated(x)"),
    *("truncated(1e10 * x)", "log(x)", "im(sqrt(complex_of(x, 0)))", "re(k / complex_of(x, 1) - k)", "im(x) + re(x)"),
    *("_SCALE + _OTHER_SCALE + _HALF", "scaled(x) + _helper(x)", "_helper(times=k, x=x)", "_factorial(k)"),
    *("Inner(x).count", "Inner(count=k, a=x)._replace(a=2).a", "Outer(Inner(x))._replace(flag=True).inner.a"),
    *(
        "re(Outer(Inner(x)).z)",
        "1 if Outer(Inner(x)).side in (Side.LEFT,) else 2",
        "1 if Side.LEFT != Side.RIGHT else 0",
    ),
    *("len(items) + items[k % 3]", "_maker(x)(2) + _maker(1)(x)", "(_maker(1) if k > 0 else _maker(2))(x)"),
]
BLOCKS = [
    "return (1 + truncated(x) / 4294967296) ** 1000000000",
    "return bind(_first, out)(x)",
    "a, b = x, 2.0\na, b = b, a + b\nreturn a - b",
    "a, n = _both(x)\n_, m = _both(a)\nreturn a + n // 3 + m",
    "a, b = (x, 1) if k > 0 else (2.0, k)\nreturn a + b",
    "x += 1\nx *= k\nx /= 4\nx -= 2\nx **= 2\nk //= 2\nk %= 3\nreturn x + k",
    "y = 1.0\ny = k\nreturn y / 2",
    "z: Complex = 0\nz += complex_of(x, 1)\nreturn im(z * z)",
    "if x > 1:\n    y = 1\nelif x < 0:\n    y = 2\nelse:\n    pass\n    y = 3\nreturn y",
    "j = -1\nfor j in range(k):\n    k += 1\nreturn j + 100 * k",
    "total = 0\nfor j in range(k, -3, -2):\n    j *= 2\n    total += j\nreturn total",
    "for j in range(2, k):\n    if j == 5:\n        break\nelse:\n    return -1\nreturn j",
    "n = 0\nwhile n < k:\n    n += 1\n    if n % 2 == 0:\n        continue\n    x += n\nelse:\n    x *= 2\nreturn x",
    "while True:\n    y = x\n    if k > 3:\n        break\n    k += 1\nreturn y + k",
    "n = 0\nfor i in range(3):\n    for j in range(k):\n        if j > i:\n            break\n"
    "    else:\n        break\n    n += 1\nreturn n",
    "for item in items:\n    x += item * item\nreturn x",
    "_write(out)\nn = _write(out)\nout[1], k = out[0], 2\nout[k] = x\nreturn out[1] + out[2] + n",
    "first = Inner(x)\nsecond = first\nfirst = first._replace(a=1)\nreturn second.a + first.a",
    "sqrt, double, t1, _SCALE = x, 2, 3, 4\nreturn sqrt * double + t1 + _SCALE",
]
BODIES = [*(f"return {expression}" for expression in EXPRESSIONS), *BLOCKS]


def function(name, body):
    return f"\ndef {name}{SIGNATURE}\n{textwrap.indent(body, '    ')}\n"


def translated(folder, source):
    (folder / "besseldist" / "transforms").mkdir(parents=True)
    for name, text in {"probe": source, "other": OTHER, "plain": "A = 1\n"}.items():
        (folder / "besseldist" / "transforms" / f"{name}.py").write_text(text, "utf-8")
    return translator.Package(folder / "besseldist").text()


def as_python(source):
    with pytest.MonkeyPatch.context() as patch:
        for name, text in ("other", OTHER), ("probe", source):
            module = ModuleType(f"besseldist.transforms.{name}")
            module.__package__ = "besseldist.transforms"
            patch.setitem(sys.modules, module.__name__, module)
            exec(text, vars(module))
    return vars(module)


def build(folder, source, main, flags):
    """The file that the compiler makes of a module and some C++ that calls it."""
    compiler = shlex.split(os.environ.get("CXX") or sysconfig.get_config_var("CXX") or "c++")
    if not shutil.which(compiler[0]):
        pytest.skip("it needs a C++ compiler")
    (folder / "main.cpp").write_text(f'#include "vocabulary.hpp"\n{translated(folder, source)}\n{main}\n')
    usual = ["-std=c++17", "-O1", "-w", "-ffp-contract=off", "-fno-strict-aliasing"]
    headers = [f"-I{translator.NATIVE}", f"-I{sysconfig.get_path('include')}"]
    subprocess.run([*compiler, *usual, *headers, *flags, "main.cpp", "-o", "main"], cwd=folder, check=True)
    return folder / "main"


WIDTHS = 2, 4, 8
GIVEN = """
class Given(NamedTuple):
    y: Real
    k: int
    items: Sequence[Real]
"""


def over_points(name, call):
    """A function `name` that fills an array with `call`, an expression in `x` and `given`."""
    return (
        f"\ndef _{name}(x: Real, given: Given) -> Real:\n    return {call}\n"
        f"\ndef {name}(out: Floats, given: Given, x: Floats, count: int) -> int:\n"
        f"    return fill(out, _{name}, given, x, count)\n"
    )


def in_lanes(folder, source, names, width):
    """A function that runs any of these on an array. A width that the processor lacks is run on narrower registers."""
    cases = "".join(f"case {n}: {name}_(out, given, x, count); break;" for n, name in enumerate(names))
    main = f"""extern "C" __attribute__((visibility("default")))
    void run(int n, bool lanes, double y, int k, double* x, double* out, int count) {{
        using namespace bd;
        using namespace transforms_::probe_;
        static Kernels own = {{lanes::COUNT, kernel_of}};
        static Real items[] = {{{str(ITEMS)[1:-1]}}};
        Given_ given = {{y, k, {{items, 3}}}};
        kernels = lanes ? &own : nullptr;
        switch (n) {{ {cases} }}
    }}"""
    native = {4: ["-mavx2"], 8: ["-mavx512f", "-mavx512dq"]}.get(width, [])
    is_native = engines.double is not None and width <= engines.double.widest()
    flags = ["-shared", "-fPIC", "-fvisibility=hidden", f"-DBESSELDIST_LANES={width}", *native * is_native]
    library = ctypes.CDLL(str(build(folder, source, main, flags)))

    def run(name, x, y=0.0, k=0, lanes=True):
        x, out = np.array(x, float), np.full(len(x) + 1, -7.0)
        library.run(names.index(name), lanes, ctypes.c_double(y), k, x.ctypes, out.ctypes, len(x))
        assert out[-1] == -7, "it wrote past the end"
        return out[:-1]

    return run
