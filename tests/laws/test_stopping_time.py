import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import besseldist as bd
from besseldist import StoppingTime


def test_white_noise_stops_by_the_chi_squared_law():
    n = np.array([2, 3, 30, 300])
    assert_allclose(StoppingTime(0, 29, x0=4, sigma=2).cdf(n), stats.chi2.sf(25, n - 1), rtol=1e-11)
    assert_allclose(StoppingTime(0, 25, "stationary").sf(n), stats.chi2.cdf(25, n), rtol=1e-11)


@pytest.mark.parametrize("beta", [-3, -1, -0.4, 1e-200, 0.999, 1, 1.5])
def test_the_first_two_steps(beta):
    law = StoppingTime(beta, 10, x0=1)
    assert law.cdf(1) == law.pmf(1) == law.pmf(2.5) == 0
    assert_allclose([law.cdf(2), law.pmf(2)], stats.norm.sf(3 - beta) + stats.norm.sf(3 + beta), rtol=1e-11)
    if abs(beta) < 1:
        first = 2 * stats.norm.sf(np.sqrt(10 * (1 - beta**2)))
        assert_allclose(StoppingTime(beta, 10, "stationary").pmf(1), first, rtol=1e-11)


def test_a_start_that_alone_reaches_c():
    law = StoppingTime(1, 9, x0=-3)
    assert (law.cdf([0, 1]).tolist(), law.pmf(1), law.ppf(0.99), law.stats()) == ([0, 1], 1, 1, (1, 0))
    assert law.cdf(1, method="imhof") == 1
    assert law.rvs(3).tolist() == [1, 1, 1]


@given(st.floats(-1.5, 1.5), st.floats(1, 300), st.floats(-1, 0.95), st.floats(0.01, 0.99))
def test_the_transform_and_the_eigenvalue_route_agree(beta, c, share, p):
    beta = round(beta, 4)
    law = StoppingTime(beta, c, "stationary" if share < 0 and abs(beta) < 1 else round(max(share, 0) * c**0.5, 4))
    n = law.ppf(p)
    assert abs(law.cdf(n) - law.cdf(n, method="imhof")) < 1e-12
    assert abs(law.sf(n) - law.sf(n, method="imhof")) < 1e-12


@pytest.mark.parametrize("law", [StoppingTime("1.3", 90, 1), StoppingTime("0.5", 12, "stationary")], ids=repr)
def test_the_two_routes_agree_to_many_digits(law):
    with mpmath.workdps(40):
        assert abs(law.cdf(15, dps=30) / law.cdf(15, method="imhof", dps=30) - 1) < 1e-30


def test_far_tails_match_the_quadratic_form_of_the_series():
    beta, m = 0.9, 40
    response = np.tril(beta ** np.subtract.outer(np.arange(m), np.arange(m)).astype(float))
    form = bd.QuadraticForm.from_matrix(np.eye(m), 2 * beta ** np.arange(1, m + 1), response @ response.T)
    assert_allclose(StoppingTime(beta, 20_004, 2).cdf(m + 1), form.sf(20_000), rtol=1e-10)
    assert_allclose(StoppingTime(beta, 4.25, 2).sf(m + 1), form.cdf(0.25), rtol=1e-10)


@pytest.mark.parametrize("model", [(1, 600, 0), (0.9, 300, "stationary"), (-1.05, 500, 3)])
def test_it_matches_the_simulator(model):
    law, tau = StoppingTime(*model), bd.simulate.ar1(*model, size=100_000, seed=4).tau
    n = np.unique(tau)
    assert np.abs(law.cdf(n) - np.searchsorted(np.sort(tau), n, "right") / len(tau)).max() < 1.95 / np.sqrt(len(tau))
    assert abs(law.mean() - tau.mean()) < 4 * stats.sem(tau)


def test_a_long_series_is_close_to_the_limit_and_keeps_its_digits():
    law, n = StoppingTime(1 - 1e-5, 1e10), 300_000
    assert_allclose(law.cdf(n), bd.U1(-1).cdf(3), rtol=1e-4)
    assert_allclose(law.pmf(n) * 1e5, bd.U1(-1).pdf(3), rtol=1e-4)
    assert_allclose([law.cdf(n), law.pmf(n)], [float(law.cdf(n, dps=20)), float(law.pmf(n, dps=20))], rtol=1e-11)


def test_moments_and_quantiles_to_many_digits():
    law = StoppingTime(0, 3, "stationary")
    with mpmath.workdps(40):
        mean = 1 + mpmath.nsum(lambda n: mpmath.gammainc(n / 2, 0, 1.5, regularized=True), [1, mpmath.inf])
        assert abs(law.mean(dps=25) / mean - 1) < 1e-25
        just_above = law.cdf(4, dps=35) + mpmath.mpf(10) ** -25
    assert (law.ppf(law.cdf(4, dps=30), dps=30), law.ppf(just_above, dps=30)) == (4, 5)


def test_limits_and_bad_parameters_are_named():
    for call, message in [
        (lambda: StoppingTime(1, 10, "stationary"), "-1 < beta < 1"),
        (lambda: StoppingTime(1, -1), "c must"),
        (lambda: StoppingTime(1, 10).cdf(5, method="series"), "method"),
        (lambda: StoppingTime(1, 1e9).cdf(10**5, method="imhof"), "at most 3000"),
        (lambda: StoppingTime(1, 1e14).expect(), "can be summed"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


WHITE = StoppingTime(0, 10, "stationary")


def white_sf(n):
    """White noise has not stopped by n if n squares sum to less than c."""
    return mpmath.gammainc(mpmath.mpf(n) / 2, 0, 5, regularized=True)


def test_masses_and_tails_with_dps_are_those_of_white_noise():
    with mpmath.workdps(40):
        mass = white_sf(6) - white_sf(7)
        assert abs(WHITE.sf(7.5, dps=25) / white_sf(7) - 1) < 1e-24
        assert abs(WHITE.pmf(7, dps=25) / mass - 1) < 1e-24
        assert abs(WHITE.logpmf(7, dps=25) / mpmath.log(mass) - 1) < 1e-24
    assert (WHITE.pmf(7.5, dps=25), WHITE.logpmf(7.5, dps=25)) == (0, -np.inf)


@pytest.mark.parametrize("n", [1, 7, 30])
def test_a_quantile_with_dps_steps_just_where_the_tail_passes_it(n):
    with mpmath.workdps(60):
        upper, nudge = white_sf(n), mpmath.mpf(10) ** -25
        tails = [upper + nudge, upper, upper - nudge]
        found = [*WHITE.isf(tails, dps=30), *WHITE.ppf([1 - tail for tail in tails], dps=30)]
    assert found == [n, n, n + 1] * 2
    assert {type(x) for x in found} == {mpmath.mpf}


def test_the_entropy_with_dps_is_that_of_white_noise_and_a_sure_stop_has_none():
    with mpmath.workdps(40):
        masses = -np.diff([1, *map(white_sf, range(1, 110))])
        assert abs(WHITE.entropy(dps=20) + mpmath.fsum(p * mpmath.log(p) for p in masses)) < 1e-19
    sure = StoppingTime(1, 9, x0=3)
    assert (sure.entropy(), sure.entropy(dps=20), type(sure.entropy(dps=20))) == (0, 0, mpmath.mpf)


def test_an_expectation_over_one_whole_number_is_its_term():
    assert WHITE.expect(lb=6.5, ub=7.5) == pytest.approx(7 * float(white_sf(6) - white_sf(7)), rel=1e-9)
    assert WHITE.expect(lb=6.5, ub=7.5, conditional=True) == pytest.approx(7, rel=1e-9)
    assert WHITE.expect(lb=6.2, ub=6.8) == 0
    with pytest.raises(ValueError, match="no probability"):
        WHITE.expect(lb=6.2, ub=6.8, conditional=True)


def test_a_sure_stop_has_every_moment_1():
    assert [StoppingTime(1, 9, x0=3).moment(order) for order in (1, 2, 3)] == [1, 1, 1]


def test_a_large_array_of_repeated_and_fractional_points_has_the_law_of_white_noise():
    x = np.random.default_rng(0).integers(4, 60, (10, 20)) / 2
    upper = stats.chi2.cdf(10, np.floor(x))
    mass = (stats.chi2.cdf(10, x - 1) - upper) * (x % 1 == 0)
    assert WHITE.sf(x).shape == x.shape
    assert_allclose([WHITE.sf(x), WHITE.pmf(x), np.exp(WHITE.logpmf(x))], [upper, mass, mass], rtol=1e-10)
    levels = np.linspace(5, 20, 200).reshape(x.shape)
    assert_allclose(StoppingTime(0, levels, "stationary").sf(x), stats.chi2.cdf(levels, np.floor(x)), rtol=1e-11)


def test_a_large_array_of_quantiles_has_the_law_of_white_noise():
    q, lower = np.random.default_rng(0).random((10, 20)), stats.chi2.sf(10, np.arange(1, 100))
    q[0, :3] = np.nan, lower[0], lower[6]
    expected = np.where(np.isnan(q), np.nan, 1 + lower.searchsorted(q))
    assert np.array_equal([WHITE.ppf(q), WHITE.isf(1 - q)], [expected, expected], equal_nan=True)
    assert np.isnan(WHITE.ppf(np.full(100, np.nan))).all()


def test_a_logarithm_of_a_mass_is_refused_where_floats_skip_whole_numbers():
    assert WHITE.logpmf(np.inf) == -np.inf
    with pytest.raises(bd.AccuracyError, match=r"2\*\*53"):
        WHITE.logpmf([5, 2.0**53 + 2])


def test_each_method_by_name_gives_the_law_of_white_noise_at_the_ends_too():
    x, expected = [0, 1, 7.5, np.inf], [1, stats.chi2.cdf(10, 1), stats.chi2.cdf(10, 7), 0]
    for method in "transform", "imhof":
        found = WHITE.sf(x, method)
        assert (found.dtype, found) == (float, pytest.approx(expected, abs=1e-12))


def test_imhofs_route_with_dps_reads_its_points_exactly_and_has_a_lower_limit():
    found = WHITE.sf([0, "2.99999999999999999999"], "imhof", dps=18)
    assert [type(p) for p in found] == [mpmath.mpf] * 2
    with mpmath.workdps(30):
        assert abs(found[1] - white_sf(2)) < 1e-18
    with pytest.raises(ValueError, match="at most 300 "):
        WHITE.sf(301, "imhof", dps=18)


def test_a_probability_rounded_near_1_still_gives_its_own_step():
    n = np.arange(25, 52)
    assert WHITE.ppf(1 - stats.chi2.cdf(10, n)).tolist() == n.tolist()


def test_many_members_each_have_their_own_quantile():
    levels, n = np.linspace(5, 20, 70), np.arange(1, 100)
    expected = 1 + (stats.chi2.sf(levels[:, None], n) < 0.3).sum(axis=1)
    assert StoppingTime(0, levels, "stationary").ppf(np.full(70, 0.3)).tolist() == expected.tolist()
