import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import besseldist as bd
from besseldist import DickeyFuller
from besseldist.simulate.limits import fixed_sample


@pytest.mark.parametrize("statistic", ["t", "coefficient"])
@pytest.mark.parametrize(("delta", "x0"), [(0, 0), (-4, 1.5), (2, 0.5), (-15, 0)])
def test_the_sign_is_that_of_the_squared_end_less_its_null_mean(statistic, delta, x0):
    end = stats.norm(x0 * np.exp(delta), np.sqrt(np.expm1(2 * delta) / (2 * delta) if delta else 1))
    bound = np.sqrt(1 + x0**2)
    assert_allclose(DickeyFuller(statistic, delta, x0).sf(0), end.sf(bound) + end.cdf(-bound), rtol=1e-10)


@pytest.mark.parametrize("r", [-110, -8, 1.3, 13])
def test_the_coefficient_matches_a_quadratic_form_in_the_far_tails(r):
    # W_1^2 / 2 - r int W^2 in the Karhunen-Loeve basis. What the first terms leave out of W_1 is one more
    # normal, and of the integral a constant. The error goes as count^-3, which extrapolation removes.
    def by_expansion(count):
        deviations = 1 / ((np.arange(count) + 0.5) * np.pi)
        rest = 1 - 2 * deviations @ deviations
        end = np.r_[np.sqrt(2) * deviations, np.sqrt(rest)]
        weights = np.linalg.eigvalsh(np.outer(end, end) / 2 - r * np.diag(np.r_[deviations**2, 0]))
        law = bd.QuadraticForm(weights, loc=-r * rest / 2)
        return law.cdf(0.5) if r < 0 else law.sf(0.5)

    coarse, fine, law = by_expansion(1200), by_expansion(2400), DickeyFuller("coefficient")
    assert_allclose(law.cdf(r) if r < 0 else law.sf(r), fine + (fine - coarse) / 7, rtol=1e-8)


@pytest.mark.parametrize(("delta", "x0"), [(-5, 0), (1, 1)])
def test_local_alternatives_match_simulation(delta, x0):
    z, area = fixed_sample(delta, x0, 1000, 20_000, seed=1)
    for statistic, draws in ("t", z / np.sqrt(area)), ("coefficient", z / area):
        law = DickeyFuller(statistic, delta, x0)
        assert law.cdf(np.quantile(draws, [0.05, 0.5, 0.95])) == pytest.approx([0.05, 0.5, 0.95], abs=0.012)


def test_a_stationary_start():
    start, law = stats.norm(0, 0.5), DickeyFuller("t", -2, "stationary")
    # X_1^2 - X_0^2 is a multiple of the product of two independent normals.
    spread = 0.25 * np.sqrt(1 - np.exp(-4))
    assert_allclose(law.sf(0), bd.QuadraticForm([spread, -spread]).sf(1), rtol=1e-10)
    x0 = start.ppf((np.arange(24) + 24.5) / 48)
    assert law.mean() == pytest.approx(np.mean([DickeyFuller("t", -2, x).mean() for x in x0]), abs=0.005)


def test_the_second_moment_of_the_coefficient_is_cox_and_llatas_constant():
    mean, variance = DickeyFuller("coefficient", -5).stats()
    assert variance + (mean + 5) ** 2 == pytest.approx(23.175399, abs=1e-6)


def test_a_bad_statistic_is_named():
    with pytest.raises(ValueError, match="statistic"):
        DickeyFuller("z")
