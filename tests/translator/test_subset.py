"""Each construct of the compiled subset gives in C++ what it gives in Python, and all else is refused by its line."""

import math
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

HEADER = """# compiled
from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple, TypeAlias

from ..numerics.engine.scalar import NAN, Complex, Floats, Real, bind, complex_of, im, re, sqrt, truncated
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


SOURCE = HEADER + "".join(function(f"case{n}", body) for n, body in enumerate(BODIES))


@pytest.fixture(scope="module")
def in_python():
    with pytest.MonkeyPatch.context() as patch:
        for name, source in ("other", OTHER), ("probe", SOURCE):
            module = ModuleType(f"besseldist.transforms.{name}")
            module.__package__ = "besseldist.transforms"
            patch.setitem(sys.modules, module.__name__, module)
            exec(source, vars(module))
    return vars(module)


@pytest.fixture(scope="module", params=[[], ["-DBESSELDIST_WIDE"]], ids=["double", "double-double"])
def compiled(request, tmp_path_factory):
    """A row of results for each case."""
    compiler = shlex.split(sysconfig.get_config_var("CXX") or "c++")
    if not shutil.which(compiler[0]):
        pytest.skip("it needs a C++ compiler")
    folder = tmp_path_factory.mktemp("translated")
    calls = (
        f'{{ Real out[3] = {{0.0, 0.0, 0.0}}; printf("%.17g ", leading(transforms_::probe_::case{n}_('
        f"{str(x).replace('nan', 'double(NAN)')}, {k}, {{items, 3}}, out))); }}"
        for n in range(len(BODIES))
        for x, k in POINTS
    )
    main = f"int main() {{ using namespace bd; Real items[] = {{{str(ITEMS)[1:-1]}}}; {' '.join(calls)} }}"
    (folder / "main.cpp").write_text(f'#include "vocabulary.hpp"\n{translated(folder, SOURCE)}\n{main}\n')
    flags = ["-std=c++17", "-O1", "-ffp-contract=off", f"-I{translator.NATIVE}", f"-I{sysconfig.get_path('include')}"]
    subprocess.run([*compiler, *flags, *request.param, "main.cpp", "-o", "main"], cwd=folder, check=True)
    printed = subprocess.run([folder / "main"], capture_output=True, text=True, check=True).stdout
    return np.array(printed.split(), float).reshape(len(BODIES), -1)


@pytest.mark.parametrize("n", range(len(BODIES)), ids=BODIES)
def test_a_construct_means_what_it_means_in_python(compiled, in_python, n):
    with np.errstate(all="ignore"):
        wanted = [in_python[f"case{n}"](np.float64(x), k, np.array(ITEMS), np.zeros(3)) for x, k in POINTS]
    np.testing.assert_allclose(compiled[n], np.array(wanted, float), rtol=2e-15, atol=1e-30)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return truncated(x) or 1", "type int, not bool"),
        ("raise ValueError", "outside the compiled subset"),
        ("assert x > 0", "outside"),
        ("return 1 if x else 0", "type Real, not bool"),
        ("return (x > 0) + 1", "type bool"),
        ("return x // 2", "take an int"),
        ("return k % k", "literal int above 0"),
        ("return k // -2", "literal int above 0"),
        ("return k**-1", "literal >= 0"),
        ("return k / 3", "float64 in every precision"),
        ("return 1 / k", "float64 in every precision"),
        ("return sqrt(k)", "float64 in every precision"),
        ("return k**0.5", "float64 in every precision"),
        ("_ = x\nreturn _", "`_` may have no value"),
        ("__LINE_ = x", "at most one underscore"),
        ("return " + " + ".join(["x"] * 700), "too deeply"),
        ("return k << 1", "outside"),
        ("return 1j", "outside"),
        ("return 1e999", "outside"),
        ("return [x][0]", "outside"),
        ("return (lambda: x)()", "outside"),
        ("return (y := x)", "outside"),
        ("return float(k)", "outside"),
        ("return round(x)", "`round` is not defined"),
        ("return max(items)", "outside"),
        ("return items[-1]", "counts from 0"),
        ("return items[x]", "type Real, not int"),
        ("return Inner(x)[0]", "by position"),
        ("a, b = Inner(x)", "cannot be unpacked"),
        ("return Inner(x).b", "no field `b`"),
        ("return Inner().a", "needs `a`"),
        ("return _helper(x, x=1)", "cannot be given `x=1`"),
        ("return _helper(*items)", "outside"),
        ("return _helper(x, 1, 2, 3)", "at most 3"),
        ("return _helper(x, times=x)", "type Real, not int"),
        ("return sqrt(x, 2)", r"takes \(Real\) or \(Complex\)"),
        ("return complex_of(x, 1)", "type Complex, not Real"),
        ("z: Complex = x", "use complex_of"),
        ("z: Complex = -4.0", "use complex_of"),
        ("k = k / 2", "type Real, not int"),
        ("k /= 2", "`k` has the type int"),
        ("a = b = x", "outside"),
        ("items[0] = x", "cannot be changed"),
        ("y = _helper", "`bind`"),
        ("y = bind(sqrt, x)", "name of a compiled function"),
        ("return 1 if Side.LEFT == -1 else 0", "type int, not Side"),
        ("return 1 if Side.LEFT < Side.RIGHT else 0", "type Side"),
        ("return 1 if x is NAN else 0", "`is`"),
        ("return 1 if complex_of(x, 1) > 0 else 0", "type Complex"),
        ("return out[0] + _write(out)", "statement of its own"),
        ("return", "returns a value"),
        ("_SCALE *= 2", "may have no value"),
        ("global _SCALE", "outside"),
        ("import math", "outside"),
        ("def inner(): pass", "outside"),
        ("for j in range(0, 9, k): pass", "literal other than 0"),
        ("for j in (1, 2): pass", "a range or a Sequence"),
        ("if x > 0:\n    y = x\nreturn y", "`y` may have no value"),
        ("for j in range(k):\n    pass\nreturn j", "`j` may have no value"),
        ("while k > 0:\n    y, k = x, 0\nreturn y", "`y` may have no value"),
        ("return x\nreturn k", "never reached"),
        ("return x +", "invalid syntax"),
    ],
)
def test_a_statement_outside_the_subset_is_refused_by_its_line(tmp_path, body, cause):
    source = HEADER + function("case", body)
    with pytest.raises(translator.Refusal, match=rf"probe\.py:{source.count(chr(10))}: .*{cause}"):
        translated(tmp_path, source)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("_SCALE *= 2", "outside"),
        ("_SCALE = 3", "defined twice"),
        ("ROOT = sqrt(2)", "calls no function"),
        ("import math", "outside"),
        ("from math import sqrt as root", "cannot import `sqrt`"),
        ("from .plain import A", "not marked"),
        ("from .probe import Side as Again", "imports this one"),
        ("from .other import *", "cannot import"),
        ("if _SCALE > 1: A = 1", "outside"),
        ("def f(x) -> Real: return x", "`x` needs a type"),
        ("def f(x: Real): return x", "needs a type"),
        ("def f(x: str) -> Real: return 1", "`str` is no"),
        ("def f(x: Sequence[Inner]) -> Real: return 1", "is no type"),
        ("def f(*x: Real) -> Real: return 1", r"no \* or /"),
        ("def f(x: Real) -> Real: pass", "may end without returning"),
        ("def f(x: Real, m: Map) -> Map: return bind(f, m)", "hold no function"),
        ("class A(NamedTuple): _SCALE: Real", "public name"),
        ("class A(NamedTuple): a: Real = 1; b: Real", "come last"),
        ("class A(NamedTuple): scaled: Real = 1; b: Real = scaled", "name no other field"),
        ("class A(Enum): mro = 1", "in capitals"),
        ("class A: pass", "outside"),
        ("class A(NamedTuple): b = 1", "only fields"),
        ("class A(Enum): B = 1; C = 1", "of its own"),
    ],
)
def test_a_definition_outside_the_subset_is_refused_by_its_line(tmp_path, text, cause):
    with pytest.raises(translator.Refusal, match=rf"probe\.py:{HEADER.count(chr(10)) + 1}: .*{cause}"):
        translated(tmp_path, f"{HEADER}{text}\n")
