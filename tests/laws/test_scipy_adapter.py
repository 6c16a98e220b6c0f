"""`to_scipy` gives a distribution that SciPy's own tools accept, and whose integrals are the law's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import besseldist as bd

OURS, THEIRS = bd.QuadraticForm([1], 5).to_scipy(), stats.chi2(5)


def test_integrals_find_the_bulk():
    assert bd.KPSS().to_scipy().expect(lb=0, ub=1e4) == pytest.approx(1 / 6, rel=1e-9)
    assert bd.QuadraticForm([1], 9000).to_scipy().entropy() == pytest.approx(stats.chi2(9000).entropy(), rel=1e-9)
    assert OURS(loc=1, scale=2).expect(lambda x: x * x) == pytest.approx(11**2 + 40, rel=1e-9)
    assert OURS(scale=2).entropy() == pytest.approx(THEIRS.entropy() + np.log(2), rel=1e-9)


@pytest.mark.parametrize("law", [bd.U1(), bd.StoppingTime(1, 100), bd.U1([0, -1])])
def test_its_random_state_makes_draws_repeat(law):
    adapter, draws = law.to_scipy(), []
    for seed in 3, 3, 4:
        adapter.random_state = seed
        draws.append([adapter.rvs() for _ in range(5)])
    assert_array_equal(draws[0], draws[1])
    assert not np.array_equal(draws[0], draws[2])


def test_it_can_be_shifted_and_scaled():
    assert_allclose(OURS(loc=1, scale=2).rvs(4, random_state=0), 1 + 2 * OURS.rvs(4, random_state=0))
    assert_allclose(OURS(scale=2).cdf(7), THEIRS.cdf(3.5), rtol=1e-11)


def test_it_can_be_truncated():
    cut = stats.truncate(stats.make_distribution(OURS)(), 1, 3)
    assert_allclose(cut.cdf(2), (THEIRS.cdf(2) - THEIRS.cdf(1)) / (THEIRS.cdf(3) - THEIRS.cdf(1)), rtol=1e-7)


def test_goodness_of_fit_takes_it():
    data, options = THEIRS.rvs(60, random_state=1), {"statistic": "ks", "n_mc_samples": 99, "rng": 0}
    fit = stats.goodness_of_fit(OURS, data, known_params={"loc": 0, "scale": 1}, **options)
    assert fit.statistic == pytest.approx(stats.kstest(data, THEIRS.cdf).statistic)
    assert stats.goodness_of_fit(OURS, 2 * data, known_params={"loc": 0, "scale": 1}, **options).pvalue == 0.01


@pytest.mark.parametrize("conditional", [False, True])
def test_a_range_is_in_the_units_of_the_shifted_and_scaled_law(conditional):
    options = {"lb": 6, "ub": 20, "conditional": conditional}
    expected = stats.chi2(5, loc=3, scale=2).expect(np.sqrt, **options)
    assert OURS(loc=3, scale=2).expect(np.sqrt, **options) == pytest.approx(expected, rel=1e-9)
    assert OURS.expect(np.sqrt, loc=3, scale=2, **options) == pytest.approx(expected, rel=1e-9)


def test_a_range_is_not_conditioned_on_unless_asked():
    assert [OURS.expect(lb=6), OURS.dist.expect(lb=6)] == pytest.approx([THEIRS.expect(lb=6)] * 2, rel=1e-9)


def test_the_points_of_a_narrow_band_are_shifted_and_scaled_too():
    low, high = 9.4, 9.4 + 2.0**-16
    found = OURS.expect(lambda x: low < x < high, loc=3, scale=2, points=[low, high])
    assert found == pytest.approx(2.0**-17 * THEIRS.pdf(((low + high) / 2 - 3) / 2), rel=1e-8)


def test_a_location_and_a_scale_may_be_given_by_position():
    assert OURS(3, 2).cdf(10) == pytest.approx(THEIRS.cdf(3.5), rel=1e-11)
    with pytest.raises(ValueError, match="scale must be positive"):
        OURS.expect(scale=0)


def test_a_discrete_expectation_is_a_sum_over_the_shifted_range():
    """White noise has not stopped by n if n squares sum to less than c."""
    adapter, n = bd.StoppingTime(0, 10, "stationary").to_scipy(), np.arange(5, 10)
    mass = stats.chi2.cdf(10, n - 1) - stats.chi2.cdf(10, n)
    assert adapter.dist.expect(lb=5, ub=9) == pytest.approx(mass @ n, rel=1e-9)
    found = adapter.expect(np.sqrt, 7, 11, conditional=True, loc=2)
    assert found == pytest.approx(mass @ np.sqrt(n + 2) / mass.sum(), rel=1e-9)


def test_each_member_of_an_array_law_has_its_own_integrals():
    """From 0 with no drift, the area has the mean dim / 2 and the variance dim / 3."""
    dim = np.array([1, 4])
    adapter = bd.BesselArea(dim, 0).to_scipy()
    assert_allclose(adapter.stats(), [dim / 2, dim / 3], rtol=1e-11)
    assert_allclose(adapter.expect(), dim / 2, rtol=1e-9)
    n = np.arange(1, 100)
    means = [1 + stats.chi2.cdf(c, n).sum() for c in (3, 10)]
    assert_allclose(bd.StoppingTime(0, [3, 10], "stationary").to_scipy().expect(), means, rtol=1e-9)


def test_shape_and_high_moments_are_those_of_scipys_own_law():
    assert OURS.stats("mvsk") == pytest.approx(THEIRS.stats("mvsk"), rel=1e-10)
    assert OURS.stats(loc=3, scale=2) == pytest.approx((13, 40), rel=1e-11)
    assert OURS.moment(5) == pytest.approx(5 * 7 * 9 * 11 * 13, rel=1e-11)
