"""Each construct of the compiled subset gives in C++ what it gives in Python, and all else is refused by its line."""

import subprocess

import numpy as np
import pytest

import translator
from tests.translator.probes import BODIES, HEADER, ITEMS, POINTS, as_python, build, function, translated

SOURCE = HEADER + "".join(function(f"case{n}", body) for n, body in enumerate(BODIES))


@pytest.fixture(scope="module")
def in_python():
    return as_python(SOURCE)


@pytest.fixture(scope="module", params=[[], ["-DBESSELDIST_WIDE"]], ids=["double", "double-double"])
def compiled(request, tmp_path_factory):
    """A row of results for each case."""
    calls = (
        f'{{ Real out[3] = {{0.0, 0.0, 0.0}}; printf("%.17g ", leading(transforms_::probe_::case{n}_('
        f"{str(x).replace('nan', 'double(NAN)')}, {k}, {{items, 3}}, out))); }}"
        for n in range(len(BODIES))
        for x, k in POINTS
    )
    main = f"int main() {{ using namespace bd; Real items[] = {{{str(ITEMS)[1:-1]}}}; {' '.join(calls)} }}"
    program = build(tmp_path_factory.mktemp("translated"), SOURCE, main, request.param)
    printed = subprocess.run([program], capture_output=True, text=True, check=True).stdout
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
