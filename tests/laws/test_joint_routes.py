"""The joint law's draws, edges and digits, against its own cdf by another route, or closed forms."""

import mpmath
import numpy as np
import pytest
from scipy import special, stats

import besseldist as bd
from besseldist.laws.conditional import draw_times


def conditional_cdf(law, z, t):
    """P(U <= t given Z = z), by quadrature of the density from the edge of its support."""
    nodes, weights = special.roots_sh_legendre(60)
    edge = max(-(law.x0**2) - 2 * z, 0)
    mass = weights @ (law.pdf(z, edge + (t - edge) * nodes**2) * 2 * nodes) * (t - edge)
    return mass / stats.norm.pdf(z, law.delta * law.v, np.sqrt(law.v))


@pytest.mark.parametrize(("x0", "v", "count"), [(0, 1, 6), (1.5, 0.3, 6), (1.5, 4, 130)])
def test_a_time_drawn_given_z_is_the_quantile_that_was_asked_for(x0, v, count):
    z, q = np.linspace(-3, 2.5, count) * np.sqrt(v), np.resize([0.002, 0.5, 0.97, 0.2], count)
    times, law = draw_times(z, x0**2, v, q), bd.JointLaw(0, x0, v)
    some = slice(None, None, count // 6)
    reached = [conditional_cdf(law, *point) for point in zip(z[some], times[some], strict=True)]
    assert reached == pytest.approx(q[some], abs=1e-4)


def test_draws_of_each_member_have_its_own_margins():
    law = bd.JointLaw([-2, -0.1], "stationary", [0.25, 4])
    z, u = np.moveaxis(law.rvs((100, 2), random_state=0), -1, 0)
    for shares in stats.norm.cdf(z, [-0.5, -0.4], [0.5, 2]), law.stopping_time.cdf(u):
        assert stats.kstest(shares, "uniform").pvalue.min() > 0.01


def test_draws_from_a_fixed_start_lie_in_the_support_and_have_the_margins():
    law = bd.JointLaw(-1, 1.5, 3)
    z, u = law.rvs(100, random_state=0).T
    assert (1.5**2 + 2 * z + u).min() > 0
    assert min(stats.kstest(z, stats.norm(-3, 3**0.5).cdf).pvalue, stats.kstest(u, bd.U1(-1, 1.5, 3).cdf).pvalue) > 0.01


def test_the_edge_of_the_support_is_found_exactly():
    """x0^2 + 2 z + t is 0 in float64 at each of these points."""
    law = bd.JointLaw(0, 1.5)
    assert (law.pdf(-1.125 - 2**-30, [2**-29, 2**-29 - 2**-70]) == 0).all()
    found = bd.JointLaw(0, "0.1").pdf("-1.005", ["2", "1.99999999999999999999", "2.00000000000000000001"], dps=15)
    assert [value > 0 for value in found] == [False, False, True]


def test_off_the_support_every_precision_gives_0_and_its_logarithm():
    law, z, t = bd.JointLaw(), [-3, np.inf, 0, 0, np.nan], [1, 1, -1, np.nan, 1]
    for dps in None, 15:
        for method, nothing in (law.pdf, 0), (law.logpdf, -np.inf):
            found = method(z, t, dps=dps)
            assert {type(value) for value in found} == {mpmath.mpf if dps else np.float64}
            assert np.array_equal(list(map(float, found)), [nothing] * 3 + [np.nan] * 2, equal_nan=True)
        assert np.array_equal(list(map(float, law.cdf([-3, np.nan], 1, dps=dps))), [0, np.nan], equal_nan=True)
        assert law.bessel_pdf([-1, 0, np.inf], dps=dps).tolist() == [0, 0, 0]


def test_the_drift_tilts_the_density_by_girsanovs_factor_far_into_its_tails():
    z, t = np.array([30, 1, 45]), np.array([0.5, 40, 2])
    logs = bd.JointLaw(0, 1, 2).logpdf(z, t) + 3 * z - 9
    assert bd.JointLaw(3, 1, 2).pdf(z, t) == pytest.approx(np.exp(logs), rel=1e-11, abs=0)
    assert float(mpmath.log(bd.JointLaw().pdf(200, 1, dps=15))) == pytest.approx(bd.JointLaw().logpdf(200, 1))


def test_the_cdf_meets_each_margin_far_in_its_tail():
    law = bd.JointLaw(-1, 0.5, 4)
    assert law.cdf([-4 - 2 * 30, -4 + 2 * 5], np.inf) == pytest.approx(stats.norm.cdf([-30, 5]), rel=1e-10, abs=0)
    assert law.cdf(np.inf, 0.2) == pytest.approx(bd.U1(-1, 0.5, 4).cdf(0.2), rel=1e-10, abs=0)
    with mpmath.workdps(30):
        assert abs(law.cdf(-104, np.inf, dps=20) / mpmath.ncdf(-50) - 1) < 1e-19
        assert abs(law.cdf(np.inf, 2, dps=20) / bd.U1(-1, 0.5, 4).cdf(2, dps=25) - 1) < 1e-19


def test_a_level_scales_the_bessel_process_far_into_its_tail():
    rho = np.array([1, 30, 300])
    assert bd.JointLaw(v=100).bessel_pdf(rho) == pytest.approx(stats.chi.pdf(rho, 1.5, scale=10), rel=1e-10, abs=0)
    for law, centre in (bd.JointLaw(0, 20), 200), (bd.JointLaw(100, v=4), 400):  # all but normal so far from 0
        assert law.bessel_pdf(centre) == pytest.approx(stats.norm.pdf(0, scale=np.sqrt(law.v)), rel=1e-3)


def test_the_means_and_covariances_to_many_places_follow_from_ito():
    """From 0 with no drift, U has a closed-form mean, and E (2 Z + U)^2 = 4 E rho^2 = 6 v."""
    law = bd.JointLaw(v=4)
    (z, u), cov = law.mean(dps=30), law.cov(dps=30)
    with mpmath.workdps(40):
        assert z == 0
        assert abs(u / (4 * mpmath.sqrt(2) * mpmath.gamma(1.25) / mpmath.gamma(0.75)) - 1) < 1e-29
        assert abs(4 * cov[0, 0] + 2 * (cov[0, 1] + cov[1, 0]) + cov[1, 1] + u * u - 24) < 1e-28
    assert law.cov() == pytest.approx(cov.astype(float), rel=1e-11)


def test_mixed_moments_by_the_series_are_those_by_the_integral():
    law = bd.JointLaw(-0.25, 0.5, 0.5)
    assert float(law.moment(2, 1, dps=30)) == pytest.approx(law.moment(2, 1), rel=1e-11)
    assert float(law.cov(dps=30)[0, 1]) == pytest.approx(law.cov()[0, 1], rel=1e-11)
    assert [law.moment(p, 0) for p in (1, 3, 6)] == pytest.approx(
        [stats.norm(-0.125, 0.5**0.5).moment(p) for p in (1, 3, 6)]
    )


def test_the_margin_of_a_series_is_rebuilt_from_that_series():
    assert bd.JointLaw.from_ar1(0.9, 16, 6, 3).stopping_time == bd.U1.from_ar1(0.9, 16, 6, 3)
    law = bd.JointLaw.from_ar1(0.75, 16, 6, 3)
    assert (law.delta, law.x0, law.v) == (-1, 1, 1)


def test_the_typical_time_is_within_a_factor_of_two_of_the_median():
    law = bd.U1([-10, 0, 5], [0, 3, 0])
    assert np.abs(np.log2(law.typical_time() / law.median())).max() < 1
    assert type(bd.U1().typical_time()) is float
