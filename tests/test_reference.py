"""Values that were computed independently of this library, and values from the literature."""

import json
from functools import reduce
from pathlib import Path

import mpmath
import pytest

import besseldist as bd

DATA = Path(__file__).parent / "data"
CASES = json.loads((DATA / "reference.json").read_text())
PUBLISHED = json.loads((DATA / "published.json").read_text())


@pytest.mark.parametrize("group", sorted({case["group"] for case in CASES}))
@pytest.mark.parametrize("precise", [False, True], ids=["float64", "precise"])
def test_reference_values_hold(group, precise):
    for case in (case for case in CASES if case["group"] == group):
        function = reduce(getattr, case["name"].split("."), bd)
        if "method" in case:
            function = getattr(function(**case["params"]), case["method"])
        dps = case["digits"] if precise else None
        if precise and case["name"] == "DickeyFuller" and "trend" in case["params"]:
            dps = min(dps, 18)  # beyond double-double, each takes a minute
        if precise and case["rtol"] == 1e-6:
            dps = 5
        with mpmath.workdps(70):
            error = abs(mpmath.mpf(function(*case["args"], dps=dps)) / mpmath.mpf(case["value"]) - 1)
        assert error <= (10.0 ** (1 - dps) if precise else case["rtol"]), case


def test_davies_cases_hold_on_both_routes():
    for case in PUBLISHED["davies"]["cases"]:
        terms = case["weights"], case["df"], case["nc"]
        assert bd.QuadraticForm(*terms).cdf(case["q"]) == pytest.approx(case["cdf"], abs=1e-4)
        assert 1 - bd.imhof(case["q"], *terms) == pytest.approx(case["cdf"], abs=1e-4)


def test_mackinnon_quantiles_hold():
    table = PUBLISHED["mackinnon_t"]
    assert bd.DickeyFuller("t").ppf(table["p"]) == pytest.approx(table["q"], abs=3e-4)
