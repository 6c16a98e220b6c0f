"""In vector lanes each construct gives every lane what Python gives for its point."""

import math

import numpy as np
import pytest

import translator
from tests.translator import probes
from tests.translator.probes import GIVEN, HEADER, ITEMS, WIDTHS, function, over_points, translated

# Neighbours take different branches, and leave a loop at different times. No width divides their number.
POINTS = [7.0, -2.5, 0.0, 0.75, math.nan, 3.0, -7.5, 1.0, 9.25, 4.0, -1.0, 2.0, 5.5, math.nan, 6.0, -3.0, 0.5, 8.0, 2.5]
BRANCHES = [
    "if x > 2:\n    return 1\nif x < 0:\n    x = -x\n    if x > 2:\n        return x\nreturn x + k",
    "n = 0\nwhile x > 0.1:\n    x /= 2\n    n += 1\n    if n == 6:\n        return -1\nreturn n + x",
    "for item in items:\n    if item > x:\n        break\n    if item < 0:\n        continue\n    x -= item\n"
    "else:\n    item = 100\nreturn x + item",
    "side = Side.LEFT if x < 1 else Side.RIGHT\nfound = Outer(Inner(1), side)\nif k > 2:\n"
    "    found = found._replace(inner=Inner(x, k), flag=True)\n"
    "return _shifted(x, found.inner) + (1 if found.flag else 0) + (10 if found.side == Side.LEFT else 0)",
    "return _maker(3)(x) + (items[1] if x > 0 else items[2])",
    "return abs(1 / complex_of(x, 1) ** 2) + re(sqrt(complex_of(x, -1))) if k > 0 and x != 3 else 0",
]
REFUSED = {
    "(x + 9) ** k": "an exponent cannot differ",
    "2**x": "an exponent cannot differ",
    "items[k % 3]": "an index cannot differ",
    "_maker(x)": "cannot differ",
    "_maker(1) if k > 0": "cannot differ",
}
BODIES = [body for body in probes.BODIES + BRANCHES if not any(text in body for text in [*REFUSED, "out"])]
WALK = """
def _step(x: Real, given: Given) -> Inner:
    return Inner(x * given.y, truncated(x))

def walk(out: Floats, given: Given, x: Floats, count: int) -> int:
    n = 0
    for found in along(_step, given, x[0], x[1], given.k):
        out[n] = found.a + found.count
        n += 1
        if n == count:
            break
    else:
        out[n] = -1
    return n
"""


def case(n, body):
    """With an int that differs between the lanes too."""
    plain = function(f"case{n}", body).replace(", out: Floats", "")
    return plain + over_points(f"all{n}", f"case{n}(x, truncated(x), given.items)")


SOURCE = HEADER + GIVEN + WALK + "".join(case(n, body) for n, body in enumerate(BODIES))


@pytest.fixture(scope="module", params=[pytest.param(n, marks=[pytest.mark.slow] * (n == 8)) for n in WIDTHS])
def run(request, tmp_path_factory):
    names = ["walk", *(f"all{n}" for n in range(len(BODIES)))]
    return probes.in_lanes(tmp_path_factory.mktemp("lanes"), SOURCE, names, request.param)


def test_lanes_mean_what_python_means(run):
    in_python = probes.as_python(SOURCE)
    for n, body in enumerate(BODIES):
        wanted = np.empty(len(POINTS))
        with np.errstate(all="ignore"):
            in_python[f"all{n}"](wanted, in_python["Given"](0, 0, np.array(ITEMS)), np.array(POINTS), len(POINTS))
        found = run(f"all{n}", POINTS)
        np.testing.assert_allclose(found, wanted, rtol=2e-15, atol=1e-30, err_msg=body)
        np.testing.assert_array_equal(found, run(f"all{n}", POINTS, lanes=False), err_msg=body)
        np.testing.assert_array_equal(found[:3], run(f"all{n}", POINTS[:3]), err_msg=body)

    for count in 0, 1, 4, 16, 17, 39, 50:
        points = 1.5 * 2.0 ** np.arange(min(count, 40)) / 1024
        wanted = np.r_[3 * points + np.trunc(points), [-1] * (count < 40)]
        np.testing.assert_array_equal(run("walk", [1.5 / 1024] + [2] * 39, 3.0, count)[: len(wanted)], wanted)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        *((next(body for body in probes.BODIES if text in body), cause) for text, cause in REFUSED.items()),
        ("return 1 if x < 0 < items[0] else 0", "does not guard an index"),
        ("for y in along(_shifted, Inner(2), x, x, 3): return y\nreturn 0", "already runs in vector lanes"),
    ],
)
def test_what_lanes_cannot_do_is_refused(tmp_path, body, cause):
    with pytest.raises(translator.Refusal, match=rf"probe\.py:\d+: .*{cause}"):
        translated(tmp_path, HEADER + GIVEN + case(0, body))


def test_lanes_write_to_no_array(tmp_path):
    source = """
def _noted(x: Real, out: Floats) -> Real:
    out[0] = x
    return x

def each(out: Floats, x: Floats) -> int:
    return fill(out, _noted, out, x, 3)
"""
    with pytest.raises(translator.Refusal, match="writes to an array"):
        translated(tmp_path, HEADER + source)
