"""`enclose`, against closed forms in mpmath and the independent reference values."""

import csv
import json
import pickle
import re
from fractions import Fraction
from functools import reduce
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest

import besseldist as bd
from besseldist.cli import main
from besseldist.proofs.quantiles import Target, _by_secants
from besseldist.report.summaries import proven_digits

ROOT = Path(__file__).parents[2]
CASES = json.loads((ROOT / "tests" / "data" / "reference.json").read_text())


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(80):
        yield


def assert_holds(found, truth, dps, known=70):
    room = abs(truth) * mp.mpf(10) ** -known
    assert found.lower - room <= truth <= found.upper + room
    assert found.upper - found.lower <= abs(truth) * mp.mpf(10) ** -dps


@pytest.mark.parametrize("group", ["u1", "special", "joint", "quadratic", "exact", "detrended", "area", "mixed"])
def test_each_covered_reference_value_lies_in_its_enclosure(group):
    covered = 0
    for case in (case for case in CASES if case["group"] == group):
        function = reduce(getattr, case["name"].split("."), bd)
        if "method" in case:
            function = getattr(function(**case["params"]), case["method"])
        try:
            found = bd.enclose(function, *case["args"], dps=case["digits"])
        except ValueError as problem:
            if "cannot prove" in str(problem):
                continue
            raise
        assert_holds(found, mp.mpf(case["value"]), case["digits"], case["digits"] - 1)
        covered += 1
    assert covered >= 10


def null_sf(t):
    return mp.sqrt(2) * mp.nsum(lambda k: mp.binomial(-0.5, k) * mp.erfc((2 * k + 0.5) * t / mp.sqrt(2)), [0, 200])


def null_pdf(t):
    terms = (mp.binomial(-0.5, k) * (2 * k + 0.5) * mp.exp(-(((2 * k + 0.5) * t) ** 2) / 2) for k in range(200))
    return 2 / mp.sqrt(mp.pi) * mp.fsum(terms)


CLOSED = [
    (bd.QuadraticForm(1, 3).sf, [1380], lambda: mp.gammainc(1.5, 690, regularized=True)),
    (bd.QuadraticForm(1, 3).cdf, ["1e-199"], lambda: mp.gammainc(1.5, 0, mp.mpf("5e-200"), regularized=True)),
    (bd.QuadraticForm(-1, 2, loc="0.1").ppf, ["1e-300"], lambda: mp.mpf("0.1") + 2 * mp.log(mp.mpf("1e-300"))),
    (bd.QuadraticForm(1, 2).ppf, ["1e-300"], lambda: -2 * mp.log1p(-mp.mpf("1e-300"))),
    (bd.QuadraticForm(1, 2).ppf, [1 - Fraction(1, 10**40)], lambda: 80 * mp.log(10)),
    (bd.QuadraticForm(1).ppf, ["1e-300"], lambda: mp.pi / 2 * mp.mpf("1e-600")),
    pytest.param(bd.QuadraticForm(-1, loc=1).isf, ["1e-300"], lambda: mp.mpf(1), marks=pytest.mark.slow),
    (bd.QuadraticForm(1, "0.01").ppf, ["0.01"], lambda: 2 * (mp.gamma("1.005") / 100) ** 200),
    (
        bd.QuadraticForm(1, 2).cdf,
        [np.longdouble(1) / 3],
        lambda: -mp.expm1(-mp.fdiv(*(np.longdouble(1) / 3).as_integer_ratio()) / 2),
    ),
    (bd.QuadraticForm(1, 2).median, [], lambda: 2 * mp.log(2)),
    (bd.QuadraticForm([1, -3], 2).cdf, [-900], lambda: mp.exp(-150) * 3 / 4),
    (bd.QuadraticForm([1, -3], 2).isf, ["1/40"], lambda: 2 * mp.log(10)),
    (bd.QuadraticForm([1, -3], [1, 5]).cdf, [0], lambda: mp.betainc(0.5, 2.5, 0, 0.75, regularized=True)),
    (bd.QuadraticForm([], normal_sd="1/3", loc=1).sf, [13], lambda: mp.ncdf(-36)),
    (bd.QuadraticForm(1, 1, 400).cdf, [100], lambda: mp.ncdf(-10) - mp.ncdf(-30)),
    (bd.StoppingTime(0, "7.5").sf, [12], lambda: mp.gammainc(5.5, 0, 3.75, regularized=True)),
    (bd.StoppingTime(0.5, 3, "stationary").cdf, [1.5], lambda: mp.erfc(mp.sqrt(mp.mpf(9) / 8))),
    (bd.BesselArea(1, 0).cdf, ["1/9"], lambda: null_sf(3)),
    (bd.U1().cdf, ["0.5"], lambda: 1 - null_sf(0.5)),
    (bd.U1().pdf, [0.125], lambda: mp.workdps(160)(null_pdf)(mp.mpf(0.125))),
    (bd.U1(v=4).pdf, [60], lambda: null_pdf(30) / 2),
    (bd.U1().mean, [], lambda: 2 * mp.sqrt(2) * mp.gamma(1.25) / mp.gamma(0.75)),
    (
        bd.U1(v=9, trend="c").moment,
        [2],
        lambda: 9 * mp.quad(lambda x: x * mp.sqrt(x / mp.sinh(x)), [0, 3, 9, 30, 90, 400]),
    ),
    (bd.special.s, [2, 0, 0, 1, 1], lambda: mp.exp(-0.25) / mp.sqrt(16 * mp.pi)),
]


@pytest.mark.parametrize(("function", "args", "truth"), CLOSED, ids=range(len(CLOSED)))
def test_closed_forms_lie_in_their_enclosures(function, args, truth):
    assert_holds(bd.enclose(function, *args, dps=40), truth(), 40, 60)


def test_the_null_variance_is_that_of_the_integrals_in_mpmath():
    first, second = (mp.quad(lambda x, p=p: x**p / mp.sqrt(mp.cosh(x)), [0, 3, 9, 30, 90, 400]) for p in (0, 1))
    variance = second - 2 * first**2 / mp.pi
    assert_holds(bd.enclose(bd.U1().var), variance, 30, 60)
    assert_holds(bd.enclose(bd.U1().std), mp.sqrt(variance), 30, 60)


@pytest.mark.parametrize("z", ["-1", "-0.75", "0.5"])
def test_the_stationary_joint_density_is_the_mean_over_the_start(z):
    law, low = bd.JointLaw(-2, "stationary"), max(-2 * float(z) - 1.5, 0) ** 0.5
    with mp.workdps(15):
        mean = mp.quad(
            lambda x: 2 * mp.npdf(x, 0, 0.5) * bd.JointLaw(-2, float(x)).pdf(float(z), 1.5), [low, low + 1, low + 2, 6]
        )
    assert_holds(bd.enclose(law.pdf, z, "1.5", dps=10), mean, 10, 11)


@pytest.mark.slow
def test_a_thousand_digits():
    with mp.workdps(1100):
        assert_holds(bd.enclose(bd.QuadraticForm(1, 1).sf, "0.7", dps=1000), mp.erfc(mp.sqrt("0.35")), 1000, 1050)


@pytest.mark.parametrize("level", ["0.001", "0.5", "0.999999"])
def test_a_stopping_times_quantile_is_the_first_n_that_reaches_its_level(level):
    first = next(n for n in range(2, 99) if mp.gammainc(mp.mpf(n - 1) / 2, 10, regularized=True) >= mp.mpf(level))
    assert bd.enclose(bd.StoppingTime(0, 20).ppf, level) == (first, first)
    assert bd.enclose(bd.StoppingTime(0, 20).isf, 1 - Fraction(level)) == (first, first)


def test_the_slow_search_for_a_quantile_finds_what_the_closed_form_gives():
    for law, q, truth in (
        (bd.QuadraticForm([1, -3], 2), "0.025", 6 * mp.log("1/30")),
        (bd.BesselArea(1, 0), "0.95", None),
    ):
        found = _by_secants(Target(law, Fraction(q), False), 30)
        found = mp.mpf(found.numerator) / found.denominator
        assert abs(found / truth - 1 if truth else null_sf(found**-0.5) - mp.mpf(q)) < 1e-31


@pytest.mark.slow
def test_a_quantile_next_to_0_has_its_own_digits():
    found = bd.enclose(bd.QuadraticForm([1, -2], 2).ppf, Fraction(2, 3) + Fraction(1, 10**25), dps=3)
    assert_holds(found, -2 * mp.log1p(-3 * mp.mpf("1e-25")), 3)


def test_values_off_the_support_are_exact():
    law, time = bd.U1(-1, 1), bd.StoppingTime(1, 4, 3)
    found = [(law.cdf, 0), (law.sf, -1), (law.cdf, mp.inf), (law.pdf, 0), (law.ppf, 0), (law.isf, 0), (time.cdf, 1)]
    found += [(time.ppf, 0.3), (bd.JointLaw().pdf, -1, 1), (bd.special.is_, 1, 2, 1, 0, 1, 0), (bd.U1().moment, 0)]
    assert [bd.enclose(*call) for call in found] == [(x, x) for x in (0, 1, 1, 0, 0, mp.inf, 1, 1, 0, 0, 1)]


def test_an_input_is_taken_exactly():
    assert bd.enclose(bd.KPSS().sf, 0.1).upper < bd.enclose(bd.KPSS().sf, "0.1").lower  # the float is above a tenth


def test_the_printed_bounds_are_bounds_and_owe_nothing_to_mpmaths_precision():
    with mp.workdps(5):
        found = bd.enclose(bd.QuadraticForm(-1, 2).ppf, "0.3", dps=45)
        text = repr(pickle.loads(pickle.dumps(found)))
    lower, upper = map(mp.mpf, re.fullmatch(r"Enclosure\(lower=(.*), upper=(.*)\)", text).groups())
    assert lower <= found.lower < 2 * mp.log("0.3") < found.upper <= upper < lower + 1e-44


@pytest.mark.parametrize(
    "call",
    [
        (bd.DickeyFuller().cdf, 0),
        (bd.KPSS(nobs=20).sf, 0.3),
        (bd.KPSS().pdf, 0.3),
        (bd.U1(trend="c").pdf, 1),
        (bd.U1(-1).mean,),
        (bd.U1().logsf, 1),
        (bd.BesselArea(3, 1, y=1).cdf, 1),
        (bd.JointLaw().cdf, 0, 1),
        (bd.special.es, 1, 1, 1, 1, 0, -0.5),
        (bd.special.is_, 1, 1, 1, -0.5, 1, 1),
        (bd.special.s, 1, 1, 1, 1, -0.5),
        (lambda x: x, 1),
        ("cdf", 1),
    ],
)
def test_any_other_function_is_refused_with_the_list(call):
    with pytest.raises(ValueError, match=r"cannot prove.*It covers cdf, sf"):
        bd.enclose(*call)


@pytest.mark.parametrize(
    ("call", "dps", "kind", "words"),
    [
        ((bd.U1().cdf, [1, 2]), 30, TypeError, "one point"),
        ((bd.U1([0, 1]).cdf, 1), 30, TypeError, "single numbers"),
        ((bd.U1().cdf,), 30, TypeError, r"arguments \(x\)"),
        ((bd.U1().cdf, float("nan")), 30, ValueError, "NaN"),
        ((bd.U1().ppf, 1.5), 30, ValueError, "from 0 to 1"),
        ((bd.U1().cdf, 1), 1001, ValueError, "dps"),
        ((bd.special.es, -1, 1, 1, 1, 0, 1), 30, ValueError, "v > 0"),
        pytest.param((bd.QuadraticForm([1, -1]).median,), 30, bd.AccuracyError, "told from 0", marks=pytest.mark.slow),
        ((bd.U1(-1).cdf, "1e-5"), 30, bd.AccuracyError, "too long"),
    ],
)
def test_bad_input_and_a_width_out_of_reach_are_loud(call, dps, kind, words):
    with pytest.raises(kind, match=words):
        bd.enclose(*call, dps=dps)


def test_the_command_prints_correctly_rounded_digits(capsys):
    assert main(["quantiles", "0.95", "--proven", "--dps", "40", "-f", "csv"]) == 0
    truth = mp.findroot(lambda t: null_sf(t) - mp.mpf("0.05"), 4.2)
    assert list(csv.reader(capsys.readouterr().out.split()))[1] == ["0.95", mp.nstr(truth, 40, strip_zeros=False)]
    assert main(["quantiles", "0.5", "--proven", "--beta", "0", "--c", "20", "-f", "csv"]) == 0
    assert capsys.readouterr().out.split()[1] == "0.5,22"
    assert main(["quantiles", "--proven", "--dickey-fuller", "t"]) == 2


def test_a_value_on_a_tie_gets_fewer_digits():
    assert proven_digits(bd.QuadraticForm([], normal_sd=1, loc="1.235").ppf, "0.5", 3) == "1.2"
