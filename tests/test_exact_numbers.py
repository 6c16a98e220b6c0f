"""A number that float64 would round is never rounded by accident: not a constant, a ball, or one that underflows."""

import copy
import json
import math
import operator
import pickle
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import sympy
from flint import arb
from numpy.testing import assert_allclose

import besseldist as bd
from besseldist.arguments import number
from besseldist.laws import frozen

TINY = "1e-400"


def null_cdf(t):
    terms = (mp.binomial(-0.5, k) * mp.erfc((2 * k + 0.5) * t / mp.sqrt(2)) for k in range(60))
    return 1 - mp.sqrt(2) * mp.fsum(terms)


def chi2_cdf(x, df):
    return mp.gammainc(mp.mpf(df) / 2, 0, mp.mpf(x) / 2, regularized=True)


def assert_digits(found, truth, dps):
    with mp.workdps(80):
        assert abs(found / truth() - 1) < mp.mpf(10) ** -dps


def assert_encloses(bounds, truth):
    with mp.workdps(80):
        assert bounds.lower < truth() < bounds.upper


@pytest.mark.parametrize("constant", [mp.pi, mp.e, mp.phi, mp.ln2, mp.fraction(7, 3)], ids=lambda each: each.name)
def test_a_lazy_constant_has_all_its_digits_at_any_global_precision(constant):
    with mp.workdps(5):
        bounds, precise = bd.enclose(bd.U1().cdf, constant, dps=30), bd.U1().cdf([constant], dps=40)[0]
        rough, as_level = bd.U1().cdf(constant), bd.U1(v=constant).cdf(2, dps=40)
    assert_encloses(bounds, lambda: null_cdf(+constant))
    assert_digits(precise, lambda: null_cdf(+constant), 40)
    assert_digits(rough, lambda: null_cdf(+constant), 12)
    assert_digits(as_level, lambda: null_cdf(2 / mp.sqrt(constant)), 40)


@pytest.mark.parametrize(
    ("value", "advice"),
    [
        (arb(2, 1), r"mid\(\)"),
        (arb("0.1"), r"mid\(\)"),
        (sympy.pi, "sympy.N"),
        (sympy.sqrt(2), "sympy.N"),
        (mp.khinchin, "dps=50"),
    ],
    ids=range(5),
)
def test_a_number_with_no_definite_digits_is_refused(value, advice):
    for call in bd.U1, lambda x: bd.U1().cdf([1, x], dps=20), lambda x: bd.enclose(bd.U1().cdf, x):
        with pytest.raises((TypeError, ValueError), match=advice):
            call(value)


def test_other_libraries_definite_numbers_are_taken_exactly():
    assert bd.U1(arb(2), sympy.Rational(1, 3), sympy.Float(0.5, 50)) == bd.U1(2, "1/3", 0.5)
    assert bd.U1(mp.eps) == bd.U1(2.0**-52)


@pytest.mark.parametrize("weights", [[1.0, 2**53 + 1], (np.float32(1), np.int64(2**53 + 1)), np.array([1, 2**53 + 1])])
def test_a_large_integer_keeps_its_last_digit_beside_a_float(weights):
    assert_digits(bd.QuadraticForm(weights).mean(dps=30), lambda: mp.mpf(2**53 + 2), 30)


def test_an_array_of_long_doubles_is_not_rounded():
    third = np.array([1], dtype=np.longdouble) / 3
    assert_digits(bd.QuadraticForm(third).mean(dps=30), lambda: mp.fdiv(*third[0].as_integer_ratio()), 30)


def test_a_normal_term_that_underflows_is_still_there():
    """The chi-square is below |normal| with a probability that is a power of the latter, to 400 digits."""

    def truth():
        a = mp.mpf("0.0005")
        return (mp.mpf(TINY) / 2) ** a / mp.gamma(1 + a) * 2 ** (a / 2) * mp.gamma((a + 1) / 2) / mp.sqrt(mp.pi) / 2

    assert_encloses(bd.enclose(bd.QuadraticForm([1], df="0.001", normal_sd=TINY).cdf, 0), truth)


UNDERFLOWS = {
    "level": (lambda: bd.U1(v=TINY).cdf("1e-200", dps=5), lambda: null_cdf(1), 5),
    "level's mean": (lambda: bd.U1(v=TINY).mean(), lambda: mp.sqrt(8) * mp.gamma(1.25) / mp.gamma(0.75) / 1e200, 12),
    "drift": (lambda: bd.U1(TINY).cdf(2), lambda: null_cdf(2), 12),
    "weight": (lambda: bd.QuadraticForm([TINY]).cdf("2e-400", dps=20), lambda: chi2_cdf(2, 1), 20),
    "weight and point": (lambda: bd.QuadraticForm([TINY]).cdf(["2e-400"])[0], lambda: chi2_cdf(2, 1), 12),
    "subnormal weight": (lambda: bd.QuadraticForm(["1.234e-320"]).cdf("1.234e-320", dps=9), lambda: chi2_cdf(1, 1), 9),
    "constant": (lambda: bd.QuadraticForm(1, 2.0**-9, loc="-1e-400").cdf(0), lambda: chi2_cdf(TINY, 2.0**-9), 11),
    "point": (lambda: bd.QuadraticForm(1, 2.0**-9).cdf(TINY), lambda: chi2_cdf(TINY, 2.0**-9), 11),
    "point of a density": (lambda: bd.QuadraticForm(1).pdf(TINY, dps=9), lambda: 1e200 / mp.sqrt(2 * mp.pi), 9),
    "probability": (lambda: bd.QuadraticForm(1, 2).isf(TINY), lambda: 800 * mp.log(10), 12),
    "normal": (lambda: bd.QuadraticForm([], normal_sd=TINY).cdf(TINY, dps=9), lambda: mp.ncdf(1), 9),
    "matrix's constant": (
        lambda: bd.QuadraticForm.from_matrix([[1]], constant="-1e-400").cdf(0),
        lambda: chi2_cdf(TINY, 1),
        11,
    ),
    "subnormal dimension": (
        lambda: bd.besq.transition_pdf(1, 0, 1, "1e-320", dps=20),
        lambda: mp.exp(-0.5) * mp.mpf("5e-321"),
        20,
    ),
    "noncentrality": (lambda: bd.QuadraticForm(1, nc=TINY).cdf(1), lambda: chi2_cdf(1, 1), 11),
}


@pytest.mark.parametrize("name", UNDERFLOWS)
def test_a_number_below_float64_is_not_taken_for_0(name):
    found, truth, dps = UNDERFLOWS[name]
    assert_digits(found(), truth, dps)


@pytest.mark.parametrize("call", [lambda law: law.cdf(1e-200), lambda law: law.pdf(1e-200), lambda law: law.median()])
def test_a_result_that_hangs_on_an_underflow_is_loud_if_it_is_out_of_reach(call):
    with pytest.raises(bd.AccuracyError):
        call(bd.U1(-1, v=TINY))


def test_the_joint_law_does_not_take_a_tiny_level_for_0():
    law = bd.JointLaw(v=TINY)
    assert 1e-201 < law.typical_time() < 1e-199
    for call in lambda: law.pdf(0, 3e-199), lambda: law.bessel_pdf(1e-200), lambda: law.cdf(0, 1e-200), law.rvs:
        with pytest.raises(bd.AccuracyError):
            call()


def test_a_point_that_underflows_harmlessly_gives_what_0_gives():
    assert (bd.U1().cdf(TINY), bd.U1().pdf(TINY), bd.U1(TINY).pdf([-1, 0, 1e-9, 1e9]).tolist()) == (0, 0, [0] * 4)


def test_what_works_in_float64_refuses_a_parameter_that_rounds_out_of_range():
    for call in (
        lambda: bd.simulate.u1(v=TINY),
        lambda: bd.simulate.u1("-1e-400", "stationary"),
        lambda: bd.SequentialTest(TINY),
    ):
        with pytest.raises(ValueError, match=r"0\.0"):
            call()


@pytest.mark.parametrize(
    "value", ["1e-5000", "-3e-5000", Fraction(1, 3**9500), 1 + Fraction(1, 10**5000)], ids=range(4)
)
def test_a_parameter_of_thousands_of_digits_is_hashed_printed_and_stored(value):
    for law in bd.U1(value), bd.QuadraticForm([1, value]):
        twins = [eval(f"bd.{law!r}"), pickle.loads(pickle.dumps(law)), copy.deepcopy(law)]
        assert all(twin == law and hash(twin) == hash(law) for twin in twins)
    assert bd.U1(value) != bd.U1(float(Fraction(value)))


def test_an_exact_number_has_no_arithmetic_and_compares_exactly():
    third, tiny = number("x", "1/3"), number("x", TINY)
    for combine in operator.add, operator.sub, operator.mul, operator.truediv, operator.pow:
        for pair in (third, 2), (0.5, third), (np.float64(2), third), (third, third):
            with pytest.raises(TypeError):
                combine(*pair)
    assert (bool(tiny), tiny > 0, tiny == 0, -tiny < 0, third > 1 / 3, third < math.inf) == (1, 1, 0, 1, 1, 1)
    assert math.floor(number("x", 1 - Fraction(1, 10**30))) == 0


def test_an_attribute_is_a_float_that_is_exact_when_passed_back():
    law, many = bd.U1("-0.1", v="1/3"), bd.U1(["0.1", 2])
    assert (law.delta == -0.1, law.delta * 2, json.dumps(law.delta), np.exp(law.v)) == (1, -0.2, "-0.1", np.exp(1 / 3))
    assert (many.delta * 2).tolist() == [0.2, 4]
    assert [bd.U1(law.delta, v=law.v), bd.U1(-law.delta), bd.U1(many.delta)] == [law, bd.U1("0.1"), many]


class Untouchable:
    def __bool__(self):
        raise AssertionError("the library read a public attribute")

    __eq__ = __float__ = __iter__ = __len__ = lambda self, *_: bool(self)


BUILDERS = [
    lambda n: bd.U1(n("-0.3"), n("0.7"), n("1.1")),
    lambda n: bd.U1(v=n("1.1")),
    lambda n: bd.U1(n("-0.3"), "stationary", trend="c"),
    lambda n: bd.U1.from_ar1(n("0.97"), n("100.1"), n("0.3"), n("1.1")),
    lambda n: bd.StoppingTime(n("-0.9"), n("9.1"), n("0.3"), n("1.1")),
    lambda n: bd.QuadraticForm([n("0.3"), n("-0.1")], n("2.1"), n("0.3"), n("0.1"), loc=n("0.7")),
    lambda n: bd.QuadraticForm(n("0.3"), 3, loc=n("0.7")),
    lambda n: bd.BesselArea(n("2.1"), n("0.3"), n("1.1"), n("-0.3")),
    lambda n: bd.BesselArea(n("2.1"), n("0.3"), y=n("0.7")),
    lambda n: bd.DickeyFuller("coefficient", n("-0.3"), n("0.1"), trend="ct", gls=True),
    lambda n: bd.DickeyFuller("coefficient", n("-0.3"), n("0.1"), nobs=20),
]


def results_of(law):
    x = law.ppf(0.7)
    found = [
        x,
        law.cdf(x),
        law.logsf(x),
        law.pmf(x) if hasattr(law, "pmf") else law.pdf(x),
        law.mean(),
        law.rvs(None, 0),
    ]
    found += [law.cdf(x, dps=5), law.ppf(0.7, dps=5), law.support()[0], law.expect(ub=x)]
    if type(law) in (bd.U1, bd.StoppingTime, bd.QuadraticForm):
        found.append(bd.enclose(law.cdf, x, dps=9).lower)
    return np.array(found, dtype=float)


@pytest.mark.parametrize("build", BUILDERS)
def test_every_method_takes_exact_parameters_and_none_reads_a_public_attribute(build, monkeypatch):
    expected = results_of(build(float))
    monkeypatch.setattr(frozen, "as_attribute", lambda value: value if isinstance(value, str | int) else Untouchable())
    assert_allclose(results_of(build(str)), expected, rtol=1e-7)


def test_the_joint_law_and_the_exact_t_ratio_do_too(monkeypatch):
    def results(n):
        law, t_ratio = bd.JointLaw(n("-0.3"), n("0.7"), n("1.1")), bd.DickeyFuller("t", n("-0.3"), n("0.1"), nobs=30)
        found = [law.pdf(0.1, 2), law.cdf(0.1, 2), law.laplace(1, 1), law.bessel_pdf(1), law.moment(1, 1, dps=30)]
        found += [*law.cov().flat, *law.rvs(None, 0), bd.enclose(law.pdf, 0.1, 2, dps=9).lower, t_ratio.cdf(-1)]
        return np.array([*found, *bd.StationaryModel(n("0.9"), n("10.1"), kurtosis=n("3.1")).cov().flat], dtype=float)

    expected = results(float)
    monkeypatch.setattr(frozen, "as_attribute", lambda value: value if isinstance(value, str | int) else Untouchable())
    assert_allclose(results(str), expected, rtol=1e-7)


WALK = np.random.default_rng(0).standard_normal(80).cumsum()
CALLS = [
    lambda n: bd.simulate.u1(n("-0.3"), n("0.1"), n("1.1"), size=5, seed=0),
    lambda n: bd.simulate.dickey_fuller("t", n("-0.3"), n("0.1"), size=5, seed=0),
    lambda n: bd.simulate.dickey_fuller("t", n("-0.3"), "stationary", nobs=9, size=5, seed=0),
    lambda n: bd.simulate.bessel_area(n("2.1"), n("0.3"), n("1.1"), n("0.1"), n("0.7"), size=5, seed=0),
    lambda n: bd.simulate.ar1(n("0.9"), n("20.1"), n("0.3"), n("1.1"), 5, 0, "estimated", max_steps=n("1e9")).u,
    lambda n: bd.compare_models(n("0.9"), n("20.1"), n("0.3"), sigma=n("1.1"), size=9).local.mean,
    lambda n: bd.design(n("0.9"), n("0.8"), n("0.1"), x0=n("0.3")).c,
    lambda n: bd.mse_criterion("huber", n("-0.3"), tuning=n("1.1")),
    lambda n: bd.mse_constants(n("-0.3"), n("0.1")),
    lambda n: bd.efficiency_ratios(n("-0.3"), n("1.1")),
    lambda n: bd.m_estimate(WALK, sigma=n("1.1"), alpha=n("0.1")).beta_hat,
    lambda n: bd.sequential_test(WALK, n("90.1"), "st", alpha=n("0.1"), sigma=n("1.1")).pvalue,
    lambda n: bd.imhof(n("0.7"), [n("0.1"), 1], n("2.1")),
]


@pytest.mark.parametrize("call", CALLS)
def test_whatever_works_in_float64_takes_text_as_it_takes_the_nearest_float(call):
    assert_allclose(call(str), call(float), rtol=1e-9)
