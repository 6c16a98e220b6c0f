"""Large and awkward quadratic forms keep their terms: against cumulants, chi-squared laws or mpmath's eigenvalues."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy import integrate, linalg, stats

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


@pytest.mark.parametrize("size", [2, 70])
def test_a_form_with_no_variance_is_a_constant(size):
    law = QuadraticForm.from_matrix(np.ones((size, size)), 3, np.zeros((size, size)), constant=1)
    assert law.support() == (9 * size**2 + 1,) * 2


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
    assert np.array_equal(list(map(float, certain)), [1, np.nan, 0], equal_nan=True)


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


def test_variables_in_very_different_units_keep_every_eigenvalue():
    """Their eigenvalues span 24 powers of ten, so float64 alone cannot tell the small ones apart."""
    units = 10.0 ** np.array([-12, -9, 0, -11, -10, -1])
    graded = linalg.toeplitz(0.5 ** np.arange(6)) * np.outer(units, units)
    with mpmath.workdps(60):
        exact = np.array(mpmath.eigsy(mpmath.matrix(graded), eigvals_only=True), dtype=float).ravel()
    for law in QuadraticForm.from_matrix(graded), QuadraticForm.from_matrix(np.eye(6), cov=graded):
        assert np.sort(law.weights) == close(exact, 1e-13)
    linear = units * np.arange(1, 7)
    least = -linear / units @ np.linalg.solve(graded / np.outer(units, units), linear / units) / 4
    assert QuadraticForm.from_matrix(graded, linear=linear).support()[0] == close(least)


@pytest.mark.parametrize("size", [8, 60, 70])
def test_a_covariance_of_low_rank_in_very_different_units_keeps_its_rank(size):
    rng = np.random.default_rng(0)
    units, root = np.logspace(-8, 8, size), rng.normal(size=(size, 2))
    root[-2] = root[-1] * (1, 1 + 1e-7)  # the two largest variables are all but the same
    law = QuadraticForm.from_matrix(np.diag(units**-2), cov=root @ root.T * np.outer(units, units))
    assert np.sort(law.weights) == close(np.linalg.eigvalsh(root.T @ root))


def test_a_completed_square_may_turn_the_sign_of_the_constant():
    """x^2 + 2 x + 1/2 is (x + 1)^2 - 1/2."""
    assert QuadraticForm.from_matrix([[1]], linear=2, constant=0.5).cdf(1) == close(stats.ncx2.cdf(1.5, 1, 1))


def test_a_large_mean_cancels_exactly_against_the_linear_term_and_the_constant():
    """(x - m)^2, but for the rounding of m^2 to a float."""
    m = 10**9 + 3
    law = QuadraticForm.from_matrix([[1]], m, linear=-2 * m, constant=float(m * m))
    assert law.cdf(int(float(m * m)) - m * m + 2) == close(stats.chi2.cdf(2, 1))


def test_a_square_too_large_to_complete_is_refused():
    with pytest.raises(ValueError, match="too small beside its linear term"):
        QuadraticForm.from_matrix([[1e-300]], linear=1e10)


@pytest.mark.parametrize("loc", [-1e6, 1e6])
def test_a_pole_far_from_0_is_resolved_as_one_at_0_is(loc):
    law = QuadraticForm([1], loc=loc)
    assert law.expect(lambda x: 1, ub=loc + 1) == close(stats.chi2.cdf(1, 1), 1e-9)


def test_many_equal_weights_of_both_signs_are_a_laplace_law():
    law = QuadraticForm(np.resize([1, -1], 2048), 2 / 1024)
    assert law.sf([-3, 0, 40]) == close(stats.laplace.sf([-3, 0, 40], scale=2))


@pytest.mark.parametrize(("df", "nc"), [(0.1, 0), (1, 0.1), (2.0**52 + 1, 0)])
def test_merging_many_equal_weights_rounds_nothing(df, nc):
    with mpmath.workdps(40):
        assert abs(QuadraticForm(np.ones(1001), df, nc).mean(dps=25) / (1001 * (mpmath.mpf(df) + nc)) - 1) < 1e-24


@pytest.mark.parametrize("size", [2, 20])
@pytest.mark.parametrize("weight", [-0.25, 0.25, "0.1"])
def test_the_support_ends_at_the_constant_on_the_side_that_no_weight_has(size, weight):
    ends = (3, np.inf) if float(weight) > 0 else (-np.inf, 3)
    assert QuadraticForm([0] + [weight] * (size - 1), loc=3).support() == ends
    assert QuadraticForm([weight] * size, normal_sd=0.5, loc=3).support() == (-np.inf, np.inf)


def test_an_exact_constant_and_normal_term_are_not_rounded():
    law = QuadraticForm([0], normal_sd="0.3", loc="0.1")
    with mpmath.workdps(40):
        assert abs(law.cdf(1, dps=25) - mpmath.ncdf(3)) < 1e-24
    x = math.nextafter(0.1, 1)
    gap = Fraction(x) - Fraction(1, 10)
    assert QuadraticForm([1], loc="0.1").cdf(x) == close(stats.chi2.cdf(float(gap), 1))


@pytest.mark.parametrize("size", [6, 70])
def test_a_linear_term_within_a_projection_adds_no_normal_term(size):
    """x' P x + 2 b' x is (x + b)' P (x + b) - b' b, if P b = b."""
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(size, 3)))[0]
    law = QuadraticForm.from_matrix(basis @ basis.T, linear=2 * basis @ [1, 2, 2])
    assert (len(law.weights), law.normal_sd, law.cdf(-4)) == (3, 0, close(stats.ncx2.cdf(5, 3, 9), 1e-10))


@pytest.mark.parametrize("size", [6, 70])
def test_the_squares_of_two_of_many_correlated_variables_are_two_terms(size):
    law = QuadraticForm.from_matrix(np.diag(1.0 * (np.arange(size) < 2)), cov=linalg.toeplitz(0.5 ** np.arange(size)))
    assert np.sort(law.weights) == close([0.5, 1.5])


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_weight_beyond_float64_is_refused():
    with pytest.raises(ValueError, match="range of float64"):
        QuadraticForm.from_matrix([[1e300]], cov=[[1e300]])


@pytest.mark.parametrize("df", [(0.1, 0.2), (0.5, 2.25), (1e-17, 1.0), (Fraction(1, 3), Fraction(1, 7))])
def test_terms_of_equal_weight_lose_no_digit_of_their_degrees_of_freedom(df):
    total = sum(map(Fraction, df))
    with mpmath.workdps(40):
        wanted = mpmath.gammainc(mpmath.mpf(total.numerator) / total.denominator / 2, 0, 0.5, regularized=True)
        assert abs(QuadraticForm([3, 3], df).cdf(3, dps=30) / wanted - 1) < 1e-29


def test_thousands_of_noncentral_terms_agree_with_imhofs_integral():
    rng = np.random.default_rng(4)
    weights, nc = rng.uniform(-0.5, 1, 5000), rng.uniform(0, 2, 5000)
    law = QuadraticForm(weights, 1, nc)

    def integrand(u, x):
        square = (weights * u) ** 2
        angle = np.sum(np.arctan(weights * u) + nc * weights * u / (1 + square)) / 2 - x * u / 2
        return np.sin(angle) / u * np.exp(-np.sum(np.log1p(square) / 4 + nc * square / (1 + square) / 2))

    for x in weights @ (1 + nc) + np.array([-150, 20, 130]):
        assert law.sf(x) == close(0.5 + integrate.quad(integrand, 0, 0.3, (x,), epsabs=1e-13)[0] / np.pi, 1e-10)
