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
