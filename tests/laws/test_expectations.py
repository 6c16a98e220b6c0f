"""`expect` and `entropy`, against closed forms of the chi-square laws and against SciPy's."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, special, stats

import besseldist as bd

EXPONENTIAL = bd.QuadraticForm([1], 2)  # with the mean 2


def close(wanted, scale=None):
    return pytest.approx(wanted, rel=0, abs=1e-9 * (scale or abs(wanted)))


@pytest.mark.parametrize("p", [0.5, 0.5001, 0.9499, 0.95, 0.95009, 0.01001, 1 - 1e-7, 1e-9, 0.3137])
def test_a_step_is_found_wherever_it_lies(p):
    cut = -2 * math.log1p(-p)
    assert EXPONENTIAL.expect(lambda x: x > cut) == close(math.exp(-cut / 2))
    assert EXPONENTIAL.expect(lambda x: x < cut) == close(p)


def test_a_step_beside_a_quantile_of_u1():
    assert bd.U1().expect(lambda u: u > 4.21) == close(bd.U1().sf(4.21))


@pytest.mark.parametrize("cut", np.random.default_rng(0).exponential(3, 6))
def test_a_kink_and_a_band(cut):
    assert EXPONENTIAL.expect(lambda x: max(x - cut, 0)) == close(2 * math.exp(-cut / 2))
    high = -2 * math.log(math.exp(-cut / 2) - 2e-3)
    assert EXPONENTIAL.expect(lambda x: cut < x < high) == close(2e-3)


def test_a_band_too_narrow_to_find_is_named_by_its_points():
    low, high = 1.7, 1.7 + 2.0**-20
    wanted = -math.exp(-low / 2) * math.expm1((low - high) / 2)
    assert EXPONENTIAL.expect(lambda x: low < x < high, points=[low, high]) == close(wanted)


def test_a_condition_on_a_narrow_or_a_remote_range():
    assert bd.U1().expect(lb=2, ub=2 + 1e-12, conditional=True) == close(2)
    for low in 10, 1487, 1e5:
        assert EXPONENTIAL.expect(lb=low, conditional=True) == close(low + 2)


@pytest.mark.parametrize("func", [lambda x: 1 / x, lambda x: x**-0.5, lambda x: 1 / abs(x - 1)])
def test_a_divergent_integral_raises(func):
    with pytest.raises(bd.AccuracyError):
        bd.QuadraticForm([1]).expect(func)


@pytest.mark.parametrize(
    ("df", "func"),
    [
        (30, lambda x: 1 + x**-16),
        (50, lambda x: (1 + 1 / x) ** 26),
        (20, lambda x: math.exp(1 / x)),
        (2, lambda x: math.exp(x * x / 1000)),
        (2, lambda x: 1 + 1e-12 / x),
    ],
)
def test_so_does_one_that_seems_to_have_settled_first(df, func):
    with pytest.raises(bd.AccuracyError):
        bd.QuadraticForm([1], df).expect(func)


def test_a_function_that_is_huge_only_in_a_remote_tail():
    assert EXPONENTIAL.expect(lambda x: 1 + (x / 74) ** 100) == close(1 + math.factorial(100) / 37**100)
    assert EXPONENTIAL.expect(lambda x: 1 + 1e30 * (x > 130)) == close(1 + 1e30 * math.exp(-65))
    assert EXPONENTIAL.expect(lambda x: 1 + 1e20 * (x < 1e-20)) == close(1.5)
    band = EXPONENTIAL.expect(lambda x: 1 + 1e30 * (130 < x < 130.01), points=[130, 130.01])
    assert band == close(1 + 1e30 * (math.exp(-65) - math.exp(-65.005)))
    steps = bd.StoppingTime(0.9, 300)
    assert steps.expect(lambda k: 1 + 1e38 * (k > 500)) == close(1 + 1e38 * steps.sf(500))
    assert steps.expect(lambda k: 1 + 1e38 * (k == 490)) == close(1 + 1e38 * steps.pmf(490))


def test_a_function_may_overflow_where_nothing_is_left():
    assert EXPONENTIAL.expect(lambda x: math.exp(x) / (1 + math.exp(x))) == close(math.pi / 4)


def test_a_singular_integral_that_converges():
    wanted = 2**-0.25 * special.gamma(0.25) / special.gamma(0.5)
    assert bd.QuadraticForm([1]).expect(lambda x: x**-0.25) == close(wanted)


@pytest.mark.parametrize("df", [0.5, 1, 7, 4000])
def test_the_entropy_of_a_chi_square(df):
    assert bd.QuadraticForm([-3], df, loc=5).entropy() == close(stats.chi2(df, scale=3).entropy())


def test_entropy_to_many_digits():
    with mp.workdps(30):
        wanted = 5 + mp.log(2) + mp.loggamma(5) - 4 * mp.digamma(5)
        assert abs(bd.QuadraticForm([1], 10).entropy(dps=22) / wanted - 1) < 1e-21


def test_the_entropy_of_a_law_far_from_1_and_of_a_discrete_one():
    law = bd.U1(-30)
    low, high = law.ppf(1e-14), law.isf(1e-14)
    assert law.entropy() == close(integrate.quad(lambda u: special.entr(law.pdf(u)), low, high, epsrel=1e-11)[0])
    steps = bd.StoppingTime(0.9, 100)
    assert steps.entropy() == close(special.entr(steps.pmf(np.arange(1, 600))).sum())


@pytest.mark.parametrize("name", ["lb", "ub", "points"])
def test_an_argument_that_is_no_number_is_named(name):
    with pytest.raises((TypeError, ValueError), match=f"^{name} "):
        EXPONENTIAL.expect(**{name: "many"})
