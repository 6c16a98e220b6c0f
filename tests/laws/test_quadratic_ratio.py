"""Ratios of quadratic forms against the classical laws that are such ratios."""

import mpmath as mp
import numpy as np
import pytest
from flint import arb
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import besseldist as bd
from besseldist import QuadraticRatio
from besseldist.numerics.eigen import product, symmetric_eigen
from besseldist.numerics.engine.balls import balls

MIXING = np.triu(np.random.default_rng(0).integers(-1, 2, (10, 10)), 1) + np.eye(10)


def disguised(numerator, denominator, mean=0):
    """The same law from dense matrices of whole numbers, for x = MIXING z."""
    back = np.round(np.linalg.inv(MIXING))
    forms = (back.T @ np.diag(each) @ back for each in (numerator, denominator))
    return QuadraticRatio(*forms, MIXING @ (np.zeros(10) + mean), MIXING @ MIXING.T)


def test_a_share_of_a_sum_of_squares_is_a_beta_law():
    law, peer = disguised([1] * 4 + [0] * 6, [1] * 9 + [0]), stats.beta(2, 2.5)
    x = np.array([1e-12, 0.2, 0.9, 1 - 2.0**-30])
    assert law.support() == (0, pytest.approx(1, rel=1e-15))
    assert_allclose([law.cdf(x), law.sf(x), law.pdf(x)], [peer.cdf(x), peer.sf(x), peer.pdf(x)], rtol=1e-10)
    assert_allclose(law.stats("mvsk"), peer.stats("mvsk"), rtol=1e-9)
    assert_array_equal(law.pdf([-1, 0, 2]), 0)
    with mp.workdps(50):
        assert abs(law.cdf("0.3", dps=40) / mp.betainc(2, 2.5, 0, mp.mpf("0.3"), regularized=True) - 1) < 1e-40
        assert abs(law.mean(dps=20) * 9 / 4 - 1) < 1e-20


@pytest.mark.parametrize("remote", [1e-9, pytest.param(1e-30, marks=pytest.mark.study)])
def test_two_independent_sums_give_a_noncentral_f_law(remote):
    law, peer = disguised([7] * 3 + [0] * 7, [0] * 3 + [3] * 7, [2, 1] + [0] * 8), stats.ncf(3, 7, 5)
    x = np.array([1e-6, 0.5, 4, 1e6])
    assert law.support() == (0, np.inf)
    assert_allclose([law.cdf(x), law.sf(x), law.pdf(x)], [peer.cdf(x), peer.sf(x), peer.pdf(x)], rtol=1e-10)
    assert_allclose(law.stats("mvsk"), [*peer.stats("mvs"), np.inf], rtol=1e-9)
    assert_allclose(law.ppf([remote, 0.5]), peer.ppf([remote, 0.5]), rtol=1e-9)


def test_a_regression_slope_is_students_t():
    law, peer = QuadraticRatio(np.eye(10, k=5), np.diag([1.0] * 5 + [0] * 5)), stats.t(5, scale=5**-0.5)
    assert law.support() == (-np.inf, np.inf)
    assert_allclose([law.cdf(-300), law.pdf(0.4)], [peer.cdf(-300), peer.pdf(0.4)], rtol=1e-10)
    assert_allclose([law.moment(k) for k in range(1, 7)], [0, 1 / 3, 0, 1, np.nan, np.inf], rtol=1e-10, atol=1e-12)
    assert_array_equal(law.cdf([-1e300, 1e300]), [0, 1])


@pytest.mark.parametrize(
    ("numerator", "denominator", "support", "sf"),
    [
        ([[0, 0], [0, 1]], [[1, 0], [0, 0]], (0, np.inf), stats.chi2(1).cdf(4 / 3)),
        ([[1, 0], [0, 0]], [[0, 0], [0, 1]], (0, np.inf), stats.chi2(1).sf(12)),
        ([[0, 1], [0, 0]], [[0, 0], [0, 1]], (-np.inf, np.inf), stats.norm.sf(6)),
        (
            [[0, 0], [0, 4]],
            [[1, 1], [1, 2]],
            (0, 4),
            stats.norm.cdf(-2 + (4 / 3) ** 0.5) - stats.norm.cdf(-2 - (4 / 3) ** 0.5),
        ),
    ],
)
def test_a_coordinate_may_be_fixed(numerator, denominator, support, sf):
    law = QuadraticRatio(numerator, denominator, [0, 2], [[1, 0], [0, 0]])
    assert law.support() == pytest.approx(support, rel=1e-14)
    assert [law.sf(3), float(law.sf(3, dps=15))] == pytest.approx([sf, sf], rel=1e-10, abs=0)


def test_the_density_at_an_end_goes_by_the_rank_there():
    assert_allclose(QuadraticRatio(np.diag([1, 0]), np.eye(2)).pdf([0, 0.5, 1]), [np.inf, 2 / np.pi, np.inf])
    assert_allclose(QuadraticRatio(np.diag([1, 1, 0, 0]), np.eye(4)).pdf([0, 1]), 1, rtol=1e-10)
    constant = QuadraticRatio(2 * np.eye(3), np.eye(3))
    assert (constant.support(), constant.stats(), constant.cdf(1.9), constant.ppf(0.3)) == ((2, 2), (2, 0), 0, 2)


def test_rounding_in_a_projection_does_not_unbound_the_support():
    x, steps = np.vander(np.arange(30.0), 3), np.diff(np.eye(30), axis=0)
    m = np.eye(30) - x @ np.linalg.pinv(x)
    law, values = QuadraticRatio(m @ steps.T @ steps @ m, m), np.linalg.eigvalsh(m @ steps.T @ steps @ m)[3:]
    assert_allclose([*law.support(), law.mean()], [values[0], values[-1], values.mean()], rtol=1e-10)
    assert law.cdf(0.5) == pytest.approx(bd.QuadraticForm(values - 0.5).cdf(0), rel=1e-10, abs=0)
    assert stats.kstest(bd.simulate.quadratic_ratio(**law._parameters, seed=0), law.cdf).pvalue > 0.01


def test_eigenvectors_in_balls_separate_a_cluster():
    turn = np.linalg.qr(np.random.default_rng(1).standard_normal((6, 6)))[0]
    with balls(400):
        for rough in turn * [1, 1, 1, 2, 2, -3] @ turn.T, np.ones((6, 6)):
            matrix = np.frompyfunc(arb, 1, 1)(rough + rough.T)
            values, vectors = symmetric_eigen(matrix)
            assert all(abs(x) < 1e-115 for x in (product(vectors * values, vectors.T) - matrix).flat)
            assert all(abs(x) < 1e-115 for x in (product(vectors, vectors.T) - np.eye(6)).flat)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((np.eye(2), np.diag([1, -1])), "denominator must be positive semidefinite"),
        ((np.eye(2), np.zeros((2, 2))), "denominator must not be 0"),
        ((np.eye(2), np.eye(3)), "denominator must be a 2 x 2"),
        (([1, 2], np.eye(2)), "numerator must be a square"),
        ((np.eye(2), np.eye(2), [1, 2, 3]), "mean must be 2"),
        ((np.eye(2), np.eye(2), None, [[1, 2], [2, 1]]), "cov must be symmetric and positive"),
        ((np.full((2, 2), np.nan), np.eye(2)), "numerator must be finite"),
        ((np.broadcast_to(0.0, (2001, 2001)), 1), "at most 2,000 rows"),
    ],
)
def test_a_bad_matrix_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        QuadraticRatio(*arguments)


@pytest.mark.parametrize("seed", range(4))
def test_a_projection_on_ill_scaled_regressors_keeps_its_rank(seed):
    x = np.c_[np.ones(40), np.arange(1980, 2020), 1e4 + 100 * np.random.default_rng(seed).standard_normal(40).cumsum()]
    steps, basis = np.diff(np.eye(40), axis=0), np.linalg.qr(x, "complete")[0][:, 3:]
    values = np.linalg.eigvalsh(basis.T @ steps.T @ steps @ basis)
    for m in np.eye(40) - x @ np.linalg.pinv(x), np.eye(40) - x @ np.linalg.inv(x.T @ x) @ x.T:
        law = QuadraticRatio(m @ steps.T @ steps @ m, m)
        assert_allclose(
            [*law.support(), law.cdf(1.5)], [*values[[0, -1]], bd.QuadraticForm(values - 1.5).cdf(0)], rtol=1e-6
        )


def test_neither_the_scale_of_both_forms_nor_that_of_x_matters():
    for s in 1e-200, 1e200:
        assert QuadraticRatio(np.diag([s, 0]), s * np.eye(2), cov=s * np.eye(2)).cdf(0.25) == pytest.approx(1 / 3)
    assert QuadraticRatio(np.diag([1, 0]), np.diag([0, 1]), [0, 1], np.diag([1, 0])).var() == pytest.approx(2)
