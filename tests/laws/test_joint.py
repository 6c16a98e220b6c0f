import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats

import besseldist as bd

LAWS = [bd.JointLaw(), bd.JointLaw(-1.5, 0.8), bd.JointLaw(2, 1.5, 0.5), bd.JointLaw(-1, "stationary")]


def integral(f, low, high):
    return integrate.tanhsinh(f, low, high, rtol=1e-12, maxlevel=7).integral


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_the_density_integrates_to_both_marginals(law):
    z, t = law.delta * law.v - 0.4, law.stopping_time.ppf(0.4)
    if law.x0 == "stationary":  # the density is not smooth where the edge of a start of 0 lies
        over_t = integral(lambda t: law.pdf(z, t), 1e-3, -2 * z) + integral(lambda t: law.pdf(z, t), -2 * z, 25)
        over_z = integral(lambda z: law.pdf(z, t), -12, -t / 2) + integral(lambda z: law.pdf(z, t), -t / 2, 9)
    else:
        over_t = integral(lambda t: law.pdf(z, t), max(1e-3, -2 * z - law.x0**2), 25)
        over_z = integral(lambda z: law.pdf(z, t), -(law.x0**2 + t) / 2, 12)
    assert_allclose(over_t, stats.norm.pdf(z, law.delta * law.v, np.sqrt(law.v)), rtol=1e-10)
    assert_allclose(over_z, law.stopping_time.pdf(t), rtol=1e-10)


@pytest.mark.parametrize("t", [2, 0.25, 0.12])
def test_the_density_is_the_papers_series_even_at_small_t(t):
    z, x, delta = 2, 0.25, -0.5
    tilt, y = np.exp(delta * z - delta**2 / 2), 2 * z + t
    from_zero = 2 * np.sqrt(y / (2 * np.pi)) * bd.special.es(1, 0.5, 0.5, t, 0, y / 2, method="series")
    assert_allclose(bd.JointLaw(delta).pdf(z, t), tilt * from_zero, rtol=1e-11)
    y += x
    from_x = (y / x) ** -0.25 * y * bd.special.is_(1, -0.5, t, 0, (x + y) / 2, np.sqrt(x * y) / 2, method="series")
    assert_allclose(bd.JointLaw(delta, 0.5).pdf(z, t), tilt * from_x, rtol=1e-11)


@given(st.floats(-100, 100), st.floats(0, 10), st.floats(0.01, 0.99), st.floats(-4, 4), st.floats(0, 9))
def test_float64_meets_its_accuracy_up_to_the_edge(delta, x0, p, score, nearness):
    law = bd.JointLaw(round(delta, 3), round(x0, 3))
    t = law.stopping_time.ppf(p)
    z = max(delta + score, -(law.x0**2 + t) / 2 + 10**-nearness)
    assert_allclose(law.pdf(z, t), float(law.pdf(z, t, dps=17)), rtol=1e-12, atol=1e-312)


def test_the_density_off_and_far_along_its_support():
    law = bd.JointLaw(0, 1)
    assert_array_equal(law.pdf([-1, -1.1, 0, 0, 0, np.nan], [1, 1, 0, 1e-200, np.inf, 1]), [0, 0, 0, 0, 0, np.nan])
    assert_allclose(bd.JointLaw().logpdf(1, 1e-30), -(np.pi**2) / 2e-60, rtol=1e-12)
    assert law == pickle.loads(pickle.dumps(law)) == eval("bd." + repr(law))


@pytest.mark.parametrize("law", LAWS[:3], ids=repr)
@pytest.mark.parametrize("p", [1e-12, 0.6])
def test_the_cdf_is_the_integral_of_the_density(law, p):
    z, t = law.delta * law.v + 1.5, law.stopping_time.ppf(p)
    nodes, weights = special.roots_legendre(150)
    share, weights = (nodes + 1) / 2, weights / 2
    times = t * share[:, None]
    height = z + (law.x0**2 + times) / 2
    inner = law.pdf(z - height * (1 - share**2), times) * 2 * height * share @ weights
    assert_allclose(law.cdf(z, t), t * weights @ inner, rtol=1e-10)


def test_the_cdf_has_the_right_margins_and_digits():
    law = LAWS[1]
    assert_allclose(law.cdf([np.inf, 5.5], 2), law.stopping_time.cdf(2), rtol=1e-10)
    assert_allclose(law.cdf(-1, [np.inf, 16]), stats.norm.cdf(0.5), rtol=1e-10)
    assert_array_equal(law.cdf([-np.inf, -3, 0, np.nan], [1, 1, 0, 1]), [0, 0, 0, np.nan])
    assert_allclose(law.cdf(-1, 3), float(law.cdf(-1, 3, dps=15)), rtol=1e-10)


def test_a_stationary_start_matches_the_simulator():
    law, run = LAWS[3], bd.simulate.ar1(1 - 1 / 400, 400**2, "stationary", size=40_000, seed=2)
    assert law.cdf(-1, 3) == pytest.approx(np.mean((run.z <= -1) & (run.u <= 3)), abs=0.008)
    assert law.cov()[0, 1] == pytest.approx(np.cov(run.z, run.u)[0, 1], abs=0.05)
    assert_allclose(law.laplace(0, 0), law.bessel_moment(-1, 0), rtol=1e-10)


@settings(max_examples=8)
@given(st.floats(-100, 100), st.floats(0, 10))
def test_the_covariance_is_the_derivative_of_the_mean_in_the_drift(delta, x0):
    delta, x0, h = round(delta, 3), round(x0, 3), 0.01
    means = [bd.U1(delta + k * h, x0).mean() for k in (-2, -1, 1, 2)]
    assert_allclose(bd.JointLaw(delta, x0).cov()[0, 1], np.dot(means, [1, -8, 8, -1]) / (12 * h), rtol=1e-6)


@pytest.mark.parametrize("law", LAWS[:3], ids=repr)
def test_the_moments_of_z_and_of_the_bessel_process_are_consistent(law):
    assert_allclose(law.moment(4, 0), stats.norm(law.delta * law.v, np.sqrt(law.v)).moment(4), rtol=1e-12)
    expected = law.x0**2 * law.moment(0, 1) + 2 * law.moment(1, 1) + law.moment(0, 2)
    assert_allclose(law.bessel_moment(1, 1), expected, rtol=1e-10)
    for p, q in (-1, 0), (0, 2), (2, 1):
        assert_allclose(law.bessel_moment(p, q, "series"), law.bessel_moment(p, q), rtol=2e-11)


@pytest.mark.parametrize("x0", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_the_series_is_right_where_the_papers_table_broke_down(x0):
    law = bd.JointLaw(-10, x0)
    mean = law.bessel_moment(0, 1, "series")
    assert_allclose(mean, 20.15 - x0, rtol=1e-11)
    if x0 == 0:
        square, mixed = law.bessel_moment(0, 2, "series"), law.bessel_moment(1, 1, "series")
        assert_allclose([square - mean**2, (mixed - square) / 2 + 10 * mean], [3.955, -1.985], rtol=1e-9)


def test_the_two_routes_to_a_moment_agree_to_many_digits():
    law = bd.JointLaw("-0.7", "0.3", 2)
    with mpmath.workdps(40):
        assert abs(law.bessel_moment(1, 1, "series", dps=30) / law.bessel_moment(1, 1, "inversion", dps=30) - 1) < 1e-30


def test_a_series_out_of_reach_raises():
    with pytest.raises(bd.AccuracyError, match="powers of delta"):
        bd.JointLaw(-100).bessel_moment(0, 1, "series")
    with pytest.raises(ValueError, match="fixed x0"):
        LAWS[3].bessel_moment(0, 1, "series")


def test_the_null_bessel_process_has_the_chi_law_and_its_transform():
    rho = np.array([1e-6, 0.5, 3, 20])
    assert_allclose(bd.JointLaw().bessel_pdf(rho), stats.chi.pdf(rho, 1.5), rtol=1e-10)
    for alpha in 0.7, -1:
        expected = integral(lambda r, a=alpha: np.exp(-2 * a * r) / (2 * r) * stats.chi.pdf(r, 1.5), 0, 30)
        assert_allclose(bd.JointLaw().laplace(alpha, 0), expected, rtol=1e-10)


def test_the_transform_with_drift_is_the_tilted_null_transform():
    delta, x0 = -1.5, 0.8
    tilted = np.exp(-delta * (x0**2 + delta) / 2) * bd.JointLaw(0, x0).laplace(0.4 - delta / 2, 0.3 + delta / 2)
    assert_allclose(LAWS[1].laplace(0.4, 0.3), tilted, rtol=1e-10)
    mean = integral(lambda rho: 2 * rho * LAWS[1].bessel_pdf(rho), 1e-9, 9)
    assert_allclose(mean, LAWS[1].bessel_moment(1, 0), rtol=1e-9)


@pytest.mark.parametrize(("law", "size"), [(LAWS[1], 50_000), (bd.JointLaw(-50, 10), 20_000), (LAWS[3], 400)], ids=repr)
def test_draws_have_the_right_margins_and_dependence(law, size):
    z, u = law.rvs(size, random_state=1).T
    assert stats.kstest(z, stats.norm(law.delta).cdf).pvalue > 1e-3
    assert stats.kstest(u, law.stopping_time.cdf).pvalue > 1e-3
    products = (z - law.delta) * (u - law.mean()[1])
    assert abs(products.mean() - law.cov()[0, 1]) < 4 * stats.sem(products)
    assert (law.rvs().shape, law.rvs((2, 3)).shape, law.rvs(0).shape) == ((2,), (2, 3, 2), (0, 2))
