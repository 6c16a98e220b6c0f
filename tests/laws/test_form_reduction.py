"""Large and awkward quadratic forms keep their terms: against cumulants, chi-squared laws or mpmath's eigenvalues."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy import linalg, stats

from besseldist import AccuracyError, QuadraticForm, StoppingTime, imhof


def close(expected, rel=1e-11):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize(("size", "form_rank", "cov_rank"), [(5, 3, 5), (5, 5, 3), (70, 30, 70), (70, 70, 40)])
def test_a_form_with_a_linear_term_has_its_cumulants_below_and_above_sixty_rows(size, form_rank, cov_rank):
    rng = np.random.default_rng(2)
    basis, root = rng.normal(size=(size, form_rank)), rng.normal(size=(size, cov_rank)) * rng.uniform(1, 9, (size, 1))
    form, cov = basis * (-1) ** np.arange(form_rank) @ basis.T, root @ root.T
    mean, linear = 10 * rng.normal(size=(2, size))
    law, gradient = QuadraticForm.from_matrix(form, mean, cov, linear=linear, constant=7), form @ mean + linear / 2
    product = form @ cov
    first = np.trace(product) + mean @ form @ mean + linear @ mean + 7
    second = 2 * np.trace(product @ product) + 4 * gradient @ cov @ gradient
    third = 8 * np.trace(product @ product @ product) + 24 * gradient @ cov @ product @ gradient
    assert law.stats("mvs") == close((first, second, third / second**1.5), 1e-9)
    assert (len(law.weights), law.normal_sd > 0) == (min(form_rank, cov_rank), form_rank < cov_rank)


@pytest.mark.parametrize("size", [6, 70])
@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_a_projection_is_chi_squared_from_0_at_any_scale(size, scale):
    design = np.vander(np.linspace(0, 1, size), 2)
    residual = np.eye(size) - design @ np.linalg.pinv(design)
    for mean, nc in (design @ [3, 2], 0), (residual[0], residual[0, 0]):
        law = QuadraticForm.from_matrix(scale * residual, mean, constant=0)
        assert (len(law.weights), law.normal_sd) == (size - 2, 0)
        assert law.support()[0] == pytest.approx(
            0, abs=1e-13 * scale * (size <= 60)
        )  # refined, it has the rounding of pinv
        assert law.cdf(scale) == close(stats.ncx2.cdf(1, size - 2, nc), 1e-9)


@pytest.mark.parametrize("size", [3, 70])
def test_a_diagonal_form_keeps_weights_of_every_size(size):
    weights = np.logspace(-40, 0, size)
    assert np.sort(QuadraticForm.from_matrix(np.diag(weights / 4), cov=4 * np.eye(size)).weights) == close(weights)


def test_small_eigenvalues_of_a_dense_matrix_keep_their_digits():
    hilbert = linalg.hilbert(9)
    with mpmath.workdps(50):
        exact = np.array(mpmath.eigsy(mpmath.matrix(hilbert), eigvals_only=True), dtype=float).ravel()
    for law in QuadraticForm.from_matrix(hilbert), QuadraticForm.from_matrix(np.eye(9), cov=hilbert):
        assert np.sort(law.weights) == close(exact, 1e-13)


def test_a_tiny_weight_beside_its_linear_term_is_all_but_normal():
    law = QuadraticForm.from_matrix([[1e-15]], linear=[3], constant=0.1)
    assert (law.mean(), law.cdf(-5.9), law.isf(0.025)) == close(
        (0.1, stats.norm.cdf(-2), 0.1 + 3 * stats.norm.isf(0.025))
    )


def test_a_point_beside_the_vertex_keeps_its_distance_from_it():
    """3 x^2 + x is 3 (x + 1/6)^2 - 1/12."""
    x = -1 / 12 + 1e-15
    half_width = math.sqrt((Fraction(x) + Fraction(1, 12)) / 3)
    assert QuadraticForm.from_matrix([[3]], linear=1).cdf(x) == close(2 * half_width * stats.norm.pdf(1 / 6))


def test_a_form_with_no_variance_is_a_constant():
    assert QuadraticForm.from_matrix(np.eye(2), 3, np.zeros((2, 2)), constant=1).support() == (19, 19)


@pytest.mark.parametrize("size", [16, 17, 1001])
@pytest.mark.parametrize("df", [2, 0.1, Fraction(1, 3)])
def test_equal_weights_add_their_degrees_of_freedom_and_noncentralities(size, df):
    weights, nc = np.resize([3, 0, -2], size), np.resize([0.5, 4, 1], size)
    dfs = [df * (1 + k % 2) for k in range(size)]
    law, plain = QuadraticForm(weights, dfs, nc), np.array(dfs, dtype=float)
    assert law.stats() == close((weights @ (plain + nc), 2 * weights**2 @ (plain + 2 * nc)))
    for sign, support in (1, (0, np.inf)), (-1, (-np.inf, 0)):
        law, used = QuadraticForm(np.where(weights == 3, 3 * sign, 0), dfs, nc), weights == 3
        assert law.support() == support
        tail = law.cdf if sign > 0 else law.sf
        assert tail(sign * size) == close(stats.ncx2.cdf(size / 3, plain[used].sum(), nc[used].sum()), 1e-10)


def test_whole_numbers_too_long_for_a_float_are_kept():
    assert QuadraticForm(2**53 + 1, loc=-(2**53)).mean() == QuadraticForm(1, 2**53 + 1, loc=-(2**53)).mean() == 1


def test_a_normal_term_and_a_constant_enter_the_moments():
    assert QuadraticForm([2], 3, normal_sd=5, loc=-1).stats() == close((5, 49))


def test_imhof_is_certain_beyond_either_end_of_the_support():
    points = [-np.inf, -1, 0, 1, np.inf]
    assert imhof(points, [-1], 2) == pytest.approx([1, 1 - math.exp(-0.5), 0, 0, 0], abs=1e-12)
    assert imhof(points, [1], 2) == pytest.approx([1, 1, 1, math.exp(-0.5), 0], abs=1e-12)
    assert imhof(points, [1, -1], 2) == pytest.approx(stats.laplace.sf(points, scale=2), abs=1e-12)
    certain = imhof([-np.inf, np.nan, np.inf], [1, -1], dps=20)
    assert [type(p) for p in certain] == [mpmath.mpf] * 3
    assert np.array_equal(certain.astype(float), [1, np.nan, 0], equal_nan=True)


def test_imhof_refuses_what_its_integral_cannot_reach():
    with pytest.raises(AccuracyError, match="use QuadraticForm"):
        imhof(0, [1, -2], 0.01)


@pytest.mark.parametrize(("beta", "x0", "n"), [(0.8, 1.5, 6), (-0.6, "stationary", 6), (1.5, 0.01, 12)])
def test_imhofs_route_to_the_stopping_time_is_the_form_in_the_series_itself(beta, x0, n):
    """tau <= n just when the sum of the squares of x_0 to x_(n-1) reaches c."""
    lags = np.subtract.outer(np.arange(n), np.arange(n))
    response = np.tril(beta ** np.abs(lags))
    mean = np.zeros(n) if x0 == "stationary" else x0 * response[:, 0]
    response[:, 0] *= (1 - beta**2) ** -0.5 if x0 == "stationary" else 0
    expected = QuadraticForm.from_matrix(np.eye(n), mean, response @ response.T).sf(12)
    law = StoppingTime(beta, 12, x0)
    assert (law.cdf(n, method="imhof"), law.sf(n, method="imhof")) == pytest.approx((expected, 1 - expected), abs=2e-12)
