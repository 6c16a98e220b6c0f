import tracemalloc
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import besseldist as bd

drifts = st.one_of(st.floats(-100, 100), st.floats(-3, 3)).map(lambda x: round(x, 6))
starts = st.one_of(st.just(0.0), st.floats(-10, 10).map(lambda x: round(x, 6)))
tails = st.one_of(st.floats(0.4, 300), st.floats(0.4, 6)).map(lambda digits: 10**-digits)


def null_sf(t):
    terms = (mpmath.binomial(-0.5, k) * mpmath.erfc((2 * k + 0.5) * t / mpmath.sqrt(2)) for k in range(int(40 / t) + 2))
    return mpmath.sqrt(2) * mpmath.fsum(terms)


@pytest.mark.parametrize("t", [0.2, 1, 4, 30, 74])
def test_the_null_law_is_the_erfc_series(t):
    with mpmath.workdps(80):
        upper = null_sf(mpmath.mpf(t))
        assert_allclose([bd.U1().sf(t), bd.U1().cdf(t)], [float(upper), float(1 - upper)], rtol=1e-12)


@pytest.mark.slow
def test_a_thousand_digits():
    with mpmath.workdps(1020):
        assert abs(bd.U1().sf("7.1", dps=1000) / null_sf(mpmath.mpf("7.1")) - 1) < mpmath.mpf(10) ** -1000
        mean = 2 * mpmath.sqrt(2) * mpmath.gamma(1.25) / mpmath.gamma(0.75)
        assert abs(bd.U1().mean(dps=1000) / mean - 1) < mpmath.mpf(10) ** -1000


def test_a_quantile_to_many_digits_inverts_the_erfc_series():
    with mpmath.workdps(130):
        for p in "0.05", "1e-400":
            assert abs(null_sf(bd.U1().isf(p, dps=110)) / mpmath.mpf(p) - 1) < 1e-106


def test_many_digits_at_the_ends_of_their_reach():
    law = bd.U1()
    with mpmath.workdps(60):
        for t in 300, 9999, 10001, 2e6:
            assert abs(law.sf(t, dps=30) / null_sf(mpmath.mpf(t)) - 1) < 1e-30
    assert (law.sf("1e-400", dps=30), law.pdf(0, dps=30), law.logpdf(0, dps=30)) == (1, 0, -mpmath.inf)
    with pytest.raises(bd.AccuracyError, match="log probability must be at most 1e"):
        law.sf(1e8, dps=30)


def test_logarithms_go_on_past_underflow():
    with mpmath.workdps(30):
        for t in 200, 1e5, 1e9, 1e60:
            assert_allclose(bd.U1().logsf(t), float(mpmath.log(null_sf(mpmath.mpf(t)))), rtol=1e-12)
    # The chance that int_0^1 W^2 exceeds a large a is exp(-pi^2 a / 8), to first order.
    t = np.array([1e-8, 1e-30, 1e-100])
    assert_allclose(bd.U1().logcdf(t), -(np.pi**2) / (8 * t * t), rtol=1e-12)
    assert bd.U1().sf("1e-30", dps=40) == 1


@given(drifts, starts, tails, st.booleans())
def test_float64_meets_its_accuracy_over_the_whole_range(delta, x0, p, upper):
    law = bd.U1(delta, x0)
    t, tail = (law.isf(p), law.sf) if upper else (law.ppf(p), law.cdf)
    precise, density = float(tail(t, dps=17)), float(law.pdf(t, dps=17))
    assert_allclose([tail(t), law.pdf(t)], [precise, density], rtol=1e-12)
    assert abs(precise - p) / density <= 1e-12 * t


@given(drifts, starts, tails, st.integers(-6, 6))
def test_a_level_is_a_change_of_scale(delta, x0, p, k):
    root = 4.0**k  # sqrt(v), a power of four so that the change rounds nothing
    unit, scaled = bd.U1(delta, x0), bd.U1(delta / root, x0 * 2.0**k, root**2)
    t = unit.isf(p)
    assert_allclose([scaled.sf(root * t), root * scaled.pdf(root * t)], [unit.sf(t), unit.pdf(t)], rtol=2e-12)


@settings(max_examples=12)
@given(drifts, starts)
def test_the_mean_follows_from_the_bessel_process(delta, x0):
    end_square = bd.JointLaw(delta, x0).bessel_moment(1, 0)
    assert_allclose(bd.U1(delta, x0).mean() + x0**2 + 2 * delta, end_square, atol=1e-11 * (x0**2 + abs(delta) + 1))


@settings(max_examples=8)
@given(drifts, st.one_of(starts, st.just("stationary")))
def test_large_arrays_give_the_answers_of_single_points(delta, x0):
    law, rng = bd.U1(-abs(delta) - 0.01 if x0 == "stationary" else delta, x0), np.random.default_rng(0)
    t = np.exp(rng.uniform(np.log(law.ppf(1e-300)), np.log(law.isf(1e-300)), 20_000))
    q = np.r_[rng.random(10), 10 ** -rng.uniform(0, 300, 10), rng.random(5000)]
    for method, x in (law.cdf, t), (law.sf, t), (law.pdf, t), (law.ppf, q), (law.isf, q):
        assert_allclose(method(x)[:20], [method(point) for point in x[:20]], rtol=1e-12, atol=1e-312)


def test_peak_memory_stays_below_three_times_input_and_output():
    t = np.random.default_rng(0).random(2_000_000)
    for method in bd.U1(-1).cdf, bd.U1(-1).ppf:
        tracemalloc.start()
        method(t)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak + t.nbytes < 3 * 2 * t.nbytes


@pytest.mark.parametrize(("beta", "x0"), [(1, 0), (0.998, 40), (0.998, "stationary"), (1.003, 10)])
def test_from_ar1_is_the_limit_of_the_simulated_stopping_time(beta, x0):
    run = bd.simulate.ar1(beta, 250_000, x0, sigma=2, size=10_000, seed=1)
    assert stats.kstest(run.u, bd.U1.from_ar1(beta, 250_000, x0, sigma=2).cdf).pvalue > 1e-3


def test_exact_inputs_are_not_rounded():
    with mpmath.workdps(60):
        expected = bd.U1(mpmath.mpf(-5) / 2, mpmath.mpf(3) / mpmath.sqrt(50)).cdf(mpmath.mpf(43) / 10, dps=50)
        assert abs(bd.U1.from_ar1("0.95", 2500, 3).cdf(Fraction(43, 10), dps=50) - expected) < 1e-50
        assert 1e-20 < abs(bd.U1("0.1").cdf(2, dps=50) - bd.U1(0.1).cdf(2, dps=50)) < 1e-16


def test_what_is_out_of_reach_is_loud():
    with pytest.raises(bd.AccuracyError):
        bd.U1().cdf(1e-30, dps=30)
    with pytest.raises(ValueError, match="dps must be at most 100"):
        bd.U1(-80, 3).mean(dps=500)


@pytest.mark.parametrize(
    "mistake",
    [{"delta": np.nan}, {"delta": [1, np.inf]}, {"x0": "random"}, {"x0": "stationary"}, {"v": 0}, {"v": "1e999"}],
)
def test_a_bad_parameter_is_named(mistake):
    with pytest.raises((ValueError, TypeError), match=next(iter(mistake))):
        bd.U1(**mistake)
