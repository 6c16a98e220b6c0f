"""The engine's own elementary functions against mpmath, for one number and at each width."""

import math
from functools import cache

import mpmath as mp
import numpy as np
import pytest

from tests.translator.probes import GIVEN, WIDTHS, in_lanes, over_points

EPS, LEAST = 2.0**-52, 5e-324
REAL = {
    "exp(x)": (mp.exp, np.exp),
    "expm1(x)": (mp.expm1, np.expm1),
    "log(x)": (mp.log, np.log),
    "log1p(x)": (mp.log1p, np.log1p),
    "sin(x)": (mp.sin, np.sin),
    "re(exp(complex_of(0, x)))": (mp.cos, np.cos),
    "sqrt(x)": (mp.sqrt, np.sqrt),
    "floor(x)": (mp.floor, np.floor),
}
COMPLEX = {
    "exp(z)": mp.exp,
    "expm1(z)": mp.expm1,
    "log(z)": mp.log,
    "log1p(z)": lambda z: mp.log(mp.fadd(1, z, exact=True)),
    "sqrt(z)": mp.sqrt,
    "1 / z": lambda z: 1 / z,
    "complex_of(abs(z), 0)": abs,
}
CALLS = [*REAL, "atan2(x, given.y)"]
CALLS += [f"{part}({call})".replace("z", "complex_of(x, given.y)") for call in COMPLEX for part in ("re", "im")]
NAMES = {call: f"f{n}" for n, call in enumerate(CALLS)}
SOURCE = f"""# compiled
from collections.abc import Sequence
from typing import NamedTuple

from ..numerics.engine.scalar import Floats, Real, atan2, complex_of, exp, expm1, fill, floor, im, log, log1p, re
from ..numerics.engine.scalar import sin, sqrt
{GIVEN}{"".join(over_points(name, call) for call, name in NAMES.items())}"""


def arguments(count):
    """Of every size, and next to where a function changes its method, leaves the range, or has a zero."""
    rng = np.random.default_rng(count)
    edges = [1, 0.5, 2**-0.5, 2**0.5, math.log(2) / 2, 40, 709.782712893384, 710, 745.13, 750, 1e6, 2.0**52, 2.0**-1000]
    turns = np.round(10 ** rng.uniform(0, 6, count // 4)) * (np.pi / 2)
    sizes = np.r_[
        10 ** rng.uniform(-323, 308, count),
        10 ** rng.uniform(-18, 7, count),
        rng.uniform(0, 4, count),
        rng.uniform(0, 760, count // 2),
        1 + rng.choice([-1, 1], count // 4) * 10 ** rng.uniform(-16, -1, count // 4),
        np.outer(edges, [1 - EPS, 1, 1 + EPS]).ravel(),
        turns,
        [LEAST, 2.0**-1022, 1.7976931348623157e308, 29 * np.pi / 2, 204551 * np.pi / 2],
    ]
    return rng.permutation(np.r_[sizes, -sizes])


@cache
def exact(function, count, y=None):
    """The arguments, and the results as a leading part and the rest."""
    x = arguments(count)
    with mp.workprec(120):
        found = [function(mp.mpf(each) if y is None else mp.mpc(each, y)) for each in x]
        high = np.array([complex(each) for each in found])
        return x, high, np.array([complex(each - mp.mpc(near)) for each, near in zip(found, high, strict=True)])


def roundings(found, high, low, size):
    with np.errstate(all="ignore"):
        return np.where(found == high, 0, abs((found - high) - low) / np.maximum(EPS * size, LEAST))


@pytest.fixture(scope="module", params=WIDTHS)
def run(request, tmp_path_factory):
    """It also holds that each lane has the bits of a single number."""
    compiled = in_lanes(tmp_path_factory.mktemp("elementary"), SOURCE, list(NAMES.values()), request.param)

    def both(call, x, y=0.0):
        found = compiled(NAMES[call], x, y)
        np.testing.assert_array_equal(found, compiled(NAMES[call], x, y, lanes=False), err_msg=call)
        return found

    return both


def angle(z):
    return mp.atan2(z.real, z.imag)


def test_each_function_is_within_a_few_roundings(run):
    for call, (function, _) in REAL.items():
        x, high, low = exact(function, 600)
        found, is_real = run(call, x), high.imag == 0
        assert np.isnan(found[~is_real & (x < -1e-300) & (x != -1)]).all(), call
        errors = roundings(found, high.real, low.real, abs(high))[is_real]
        assert errors.max() <= 2, (call, x[is_real][errors.argmax()])

    for y in 1.0, -0.37, 3e-295, -2e300, 1e-9:
        x, high, low = exact(angle, 100, y)
        errors = roundings(run("atan2(x, given.y)", x, y), high.real, low.real, abs(high))
        assert errors.max() <= 2, (y, x[errors.argmax()])

    for call, function in COMPLEX.items():
        for y in 0.3, -2.5, 1e-20, 3e7, -1e-200, 1e200:
            x, high, low = exact(function, 40, y)
            real, imaginary = (
                run(f"{part}({call})".replace("z", "complex_of(x, given.y)"), x, y) for part in ("re", "im")
            )
            with np.errstate(all="ignore"):
                size = np.maximum(abs(high), 1.0 * (call == "log(z)"))  # near the unit circle its error is absolute
            errors = np.maximum(
                roundings(real, high.real, low.real, size), roundings(imaginary, high.imag, low.imag, size)
            )
            in_range = (size < 1e307) & (abs(x) < 1e307)
            assert errors[in_range].max() <= 4, (call, y, x[in_range][errors[in_range].argmax()])
            assert not (np.isfinite(real) & np.isfinite(imaginary))[np.isinf(high)].any(), (call, y)

    special = np.array([0.0, -0.0, math.inf, -math.inf, math.nan, 1.0, -1.0])
    with np.errstate(all="ignore"):
        for call, (_, peer) in REAL.items():
            np.testing.assert_allclose(run(call, special), peer(special), rtol=2 * EPS, err_msg=call)
        for y in special:
            np.testing.assert_allclose(run("atan2(x, given.y)", special, y), np.arctan2(special, y), rtol=2 * EPS)
