"""The laws with deterministic terms, and the Bessel area, against routes that share nothing with their formulas."""

import mpmath as mp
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


@pytest.mark.parametrize(("delta", "x0", "trend"), [(-50, 1, "c"), (-30, 3, "ct"), (-80, 2, "ctt")])
def test_a_strong_drift_with_a_start_and_a_trend(delta, x0, trend):
    law, p = bd.DickeyFuller("t", delta, x0, trend=trend), np.array([0.05, 0.5, 0.9])
    draws = bd.simulate.dickey_fuller("t", delta, x0, trend=trend, size=4000, seed=0, steps=-400 * delta)
    assert_allclose(law.cdf(np.quantile(draws, p)), p, atol=0.025)
    assert law.cdf(0) == pytest.approx(bd.DickeyFuller("coefficient", delta, x0, trend=trend).cdf(0), rel=1e-10)
    assert 0.9999 < law.cdf(-2.86) <= 1


@pytest.mark.parametrize(("trend", "terms"), [("c", 1), ("ct", 2)])
def test_a_null_mean_to_30_digits(trend, terms):
    found = bd.DickeyFuller("coefficient", trend=trend).mean(dps=30)

    def transform(lam):  # E exp(-lam^2 A / 2), from the eigenvalues of the demeaned and the detrended Wiener process
        h = lam / 2
        return mp.sqrt(lam / mp.sinh(lam) if terms == 1 else h**4 / (3 * mp.sinh(h) * (h * mp.cosh(h) - mp.sinh(h))))

    # Time reversal leaves A alone and turns Y_1^2 - Y_0^2 about, so E[Z / A^k] = -E[A^-k] / 2.
    with mp.workdps(70):
        wanted = -mp.quad(lambda lam: lam * transform(lam), [0, 2, 8, 32, 100, 240], method="gauss-legendre") / 2
        assert abs(found / wanted - 1) < 1e-29
        wanted = -mp.quad(transform, [0, 2, 8, 32, 100, 240], method="gauss-legendre") / mp.sqrt(2 * mp.pi)
        assert abs(bd.DickeyFuller("t", trend=trend).mean(dps=30) / wanted - 1) < 1e-29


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


def pinned_cdf(v, dim, end):
    """Gil-Pelaez's integral of Pitman and Yor's transform at delta = -1, with the Bessel function as its series."""
    order, z = dim / 2 - 1, end / np.sinh(1)
    peak = round((np.hypot(order, z) - order) / 2)
    k = peak + np.arange(-(reach := int(10 * np.sqrt(peak))), reach)
    shares = np.exp(np.cumsum(np.log(z * z / 4 / (k * (k + order)))) - 50)
    total, step = 0, 0.3 / np.sqrt(end)
    with mp.workdps(30):
        for u in (np.arange(120) + 0.5) * step:
            lam = mp.sqrt(1 - 2j * mp.mpf(u))
            log_ratio = mp.log(lam * mp.sinh(1) / mp.sinh(lam))
            series = shares @ np.exp(2 * (k - peak) * complex(log_ratio)) / shares.sum()
            exponent = (1 + order + 2 * peak) * log_ratio + end * (mp.coth(1) - lam * mp.coth(lam)) - 1j * mp.mpf(u) * v
            total += (complex(mp.exp(exponent)) * series).imag / u
    return 0.5 - total * step / np.pi


@pytest.mark.parametrize("end", [1.6e5, 1.6e7])
def test_a_pinned_area_at_a_small_volatility_of_variance(end):
    law = bd.BesselArea(2 * end, end, 1, -1, end)
    for v in end, end + np.sqrt(end):
        assert law.cdf(v) == pytest.approx(pinned_cdf(v, 2 * end, end), abs=1e-10)
    assert abs(law.rvs(random_state=0) - end) < 3 * np.sqrt(end)


def test_areas_add():
    """Squared Bessel processes add, in dimension and start, and so do their cumulants."""

    def cumulants(dim, x):
        mean, variance, skewness, kurtosis = bd.BesselArea(dim, x, 2, -0.3).stats("mvsk")
        return np.array([mean, variance, skewness * variance**1.5, kurtosis * variance**2])

    assert_allclose(cumulants(0.5, 1) + cumulants(3, 2), cumulants(3.5, 3), rtol=1e-9)
