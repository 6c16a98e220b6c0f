"""The laws with deterministic terms, and the Bessel area, against routes that share nothing with their formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import besseldist as bd


def coefficient_cdf(r, delta, x0, terms, n):
    """From a quadratic form in a path that is exact at n steps. Its error is a series in 1 / n."""
    s = np.linspace(0, 1, n + 1)
    cov = np.exp(delta * np.add.outer(s, s)) * np.expm1(-2 * delta * np.minimum.outer(s, s)) / (-2 * delta)
    weights, basis = np.r_[0.5, np.ones(n - 1), 0.5] / n, np.vander(s, terms)
    less = np.eye(n + 1) - basis @ np.linalg.solve(basis.T * weights @ basis, basis.T * weights)
    form = (np.outer(less[-1], less[-1]) - np.outer(less[0], less[0])) / 2 - r * less.T * weights @ less
    return bd.QuadraticForm.from_matrix(form, x0 * np.exp(delta * s), cov).cdf(0.5)


@pytest.mark.parametrize(
    ("delta", "x0", "trend"), [(-2.4, 0.2, "c"), (1.1, 0.9, "c"), (-5, 3, "ct"), (2, 2, "ct"), (-10, 1, "ctt")]
)
def test_a_trend_with_a_start_matches_a_finite_quadratic_form(delta, x0, trend):
    law, steps = bd.DickeyFuller("coefficient", delta, x0, trend=trend), np.array([100, 150, 200, 300])
    for r in -20, -8, 0, 0.5:
        finite = [coefficient_cdf(r, delta, x0, len(trend), n) for n in steps]
        limit = np.linalg.solve(np.vander(100 / steps, increasing=True), finite)[0]
        assert law.cdf(r) == pytest.approx(limit, abs=3e-6)


@pytest.mark.parametrize(
    ("trend", "gls", "x0"), [("c", False, 1), ("ct", False, "stationary"), ("c", True, 1), ("ct", True, 0.5)]
)
def test_the_t_ratio_matches_simulation(trend, gls, x0):
    steps = 10_000 if gls else 1000  # GLS takes up only 1 - 49 / steps of a start
    draws = bd.simulate.dickey_fuller("t", -6, x0, trend=trend, gls=gls, size=6000, seed=0, steps=steps)
    p = np.array([0.05, 0.5, 0.9])
    assert_allclose(bd.DickeyFuller("t", -6, x0, trend=trend, gls=gls).cdf(np.quantile(draws, p)), p, atol=0.02)


@pytest.mark.parametrize(("delta", "x0", "trend"), [(-2, 2, "c"), (1, 3, "ct"), (-1, "stationary", "ct")])
def test_a_detrended_stopping_time_matches_simulation(delta, x0, trend):
    draws = bd.simulate.u1(delta, x0, trend=trend, size=4000, seed=0)
    assert stats.kstest(draws, bd.U1(delta, x0, trend=trend).cdf).pvalue > 0.001


def test_a_law_far_from_its_guessed_bulk_is_not_taken_for_underflow():
    law = bd.U1(5.776, 95.268, 0.04385, trend="ct")
    draws = bd.simulate.u1(5.776, 95.268, 0.04385, trend="ct", size=2000, seed=0, steps=5000)
    assert_allclose(law.cdf(np.quantile(draws, [0.3, 0.5, 0.7])), [0.3, 0.5, 0.7], atol=0.04)


def test_kpss_has_its_known_moments():
    assert_allclose([*bd.KPSS("c").stats(), *bd.KPSS("ct").stats()], [1 / 6, 1 / 45, 1 / 15, 11 / 6300], rtol=1e-12)


@pytest.mark.parametrize("given", [(0.3, 2, 1, -1, None), (0.3, 2, 1, -1, 0.5), (25, 0, 2, 0.7, 300)])
def test_the_area_matches_simulation(given):
    assert stats.kstest(bd.simulate.bessel_area(*given, size=4000, seed=0), bd.BesselArea(*given).cdf).pvalue > 0.001


def test_areas_add():
    """Squared Bessel processes add, in dimension and start, and so do their cumulants."""

    def cumulants(dim, x):
        mean, variance, skewness, kurtosis = bd.BesselArea(dim, x, 2, -0.3).stats("mvsk")
        return np.array([mean, variance, skewness * variance**1.5, kurtosis * variance**2])

    assert_allclose(cumulants(0.5, 1) + cumulants(3, 2), cumulants(3.5, 3), rtol=1e-9)
