"""The vector width is chosen at run time, and changes no result."""

import os
import subprocess
import sys

import numpy as np
import pytest

import besseldist as bd
from besseldist.numerics.engine import loading

pytestmark = pytest.mark.skipif(not bd.compiled, reason="it needs the compiled engine")
USABLE = loading.usable_lanes(loading.engines.double) if bd.compiled else []
LAWS = [
    "U1(-1, 0.5)",
    "U1(30, 2)",
    "U1(-3, 'stationary', trend='ct')",
    "KPSS('ct')",
    "DickeyFuller('coefficient', -3, 1, trend='ct', nobs=31)",
    "QuadraticForm([3, 1, -0.5], df=[1, 2, 3], nc=[0, 4, 1])",
    "BesselArea(0.3, 2, 1, delta=-1)",
    "BesselArea(5, 2, 1, y=40)",
    "DickeyFuller('t', -2, 1)",
    "DickeyFuller('t', -5, 1, trend='ct')",
    "DickeyFuller('t', trend='ct', gls=True)",
    "DickeyFuller('coefficient', 1, 0.5, trend='ctt')",
]


@pytest.fixture
def _restored():
    yield
    loading.use_lanes(loading.engines.double, loading.LANES[loading.engines.lanes])


@pytest.mark.usefixtures("_restored")
@pytest.mark.parametrize("text", LAWS)
def test_every_width_gives_the_same_bits(text):
    def results(name):
        assert loading.use_lanes(loading.engines.double, loading.LANES[name]) == name
        law = eval(
            text, {name: getattr(bd, name) for name in ("U1", "KPSS", "QuadraticForm", "BesselArea", "DickeyFuller")}
        )
        x = np.r_[law.ppf([1e-20, 0.3]), law.isf(1e-9)]
        many = np.r_[np.linspace(x[1], 1.1 * x[1], 301), np.nan, np.inf]
        return np.r_[x, law.cdf(x), law.logsf(x), law.pdf(x), law.sf(many), law.ppf(np.linspace(0.3, 0.35, 101))]

    plain = results("scalar")
    for name in USABLE[:-1]:
        np.testing.assert_array_equal(results(name), plain, err_msg=name)


def version(cap):
    command = [sys.executable, "-m", "besseldist", "--version"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"BESSELDIST_LANES": cap})
    return done.stdout.split()[-1], done.stderr


@pytest.mark.parametrize(("cap", "most"), [("", 8), ("scalar", 1), (" SSE2 ", 2), ("3", 3), ("64", 8)])
def test_the_environment_caps_the_width(cap, most):
    assert version(cap) == (next(name for name in USABLE if loading.LANES[name] <= most), "")


@pytest.mark.parametrize("cap", ["0", "wide"])
def test_a_cap_that_means_nothing_is_ignored_aloud(cap):
    name, warning = version(cap)
    assert name == USABLE[0]
    assert "BESSELDIST_LANES is ignored: it must be a number of lanes or one of avx512" in warning


@pytest.mark.skipif(not os.path.exists("/proc/cpuinfo"), reason="it asks Linux about the processor")
def test_the_widest_set_that_the_processor_has_is_usable():
    with open("/proc/cpuinfo", encoding="utf-8") as file:
        flags = set(file.read().split())
    needs = {"avx512": {"avx512f", "avx512dq"}, "avx2": {"avx2"}, "sse2": {"sse2"}, "neon": {"asimd"}, "scalar": set()}
    assert [name for name, needed in needs.items() if needed <= flags] == USABLE
