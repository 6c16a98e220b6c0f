import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats

from besseldist import QuadraticForm, imhof

terms = st.tuples(
    st.floats(-6, 0).map(lambda k: 10**k),
    st.sampled_from([1, -1]),
    st.sampled_from([0.5, 1, 2, 7, 1000]),
    st.sampled_from([0, 0, 1.5, 100]),
)


def exponential_sf(weights, q):
    """With two degrees of freedom each and distinct weights, partial fractions give the tail for q >= 0."""
    with mpmath.workdps(120):
        w = [mpmath.mpf(x) for x in weights]
        return sum(mpmath.exp(-q / (2 * a)) / mpmath.fprod(1 - b / a for b in w if b != a) for a in w if a > 0)


@pytest.mark.parametrize("weights", [[0.6, 0.3, 0.1], [1, -2, 0.25], [1, 1e-9, -1e-18], [1e-7, -1]])
@pytest.mark.parametrize("depth", [0, 1e-3, 1, 16.6, 600])
def test_tails_match_partial_fractions(weights, depth):
    q = 2 * max(weights) * depth
    law, expected = QuadraticForm(weights, 2), exponential_sf(weights, q)
    assert_allclose(law.sf(q), float(expected), rtol=1e-11)
    assert_allclose(QuadraticForm(np.negative(weights), 2).cdf(-q), float(expected), rtol=1e-11)
    assert abs(imhof(q, weights, 2) - expected) < 1e-12
    with mpmath.workdps(40):
        assert abs(law.sf(q, dps=30) / expected - 1) < 1e-30


@pytest.mark.parametrize("df", [0.01, 1, 2, 50, 1e6])
def test_one_term_is_chi_squared(df):
    law = QuadraticForm([3], df)
    q = np.r_[law.ppf([1e-300, 1e-5, 0.5] if df > 1 else [0.5]), law.isf([1e-3, 1e-300])]
    with mpmath.workdps(40):
        for x in q if df < 1e6 else q[[2]]:
            lower = mpmath.gammainc(df / 2, 0, mpmath.mpf(x) / 6, regularized=True)
            upper = 1 - lower if df > 50 else mpmath.gammainc(df / 2, mpmath.mpf(x) / 6, regularized=True)
            assert_allclose([law.cdf(x), law.sf(x)], [float(lower), float(upper)], rtol=1e-11)


def test_one_noncentral_square_is_a_folded_normal():
    root = np.array([0.5, 9, 40])
    expected = stats.norm.sf(root - 7) + stats.norm.sf(root + 7)
    assert_allclose(QuadraticForm([1], 1, 49).sf(root**2), expected, rtol=1e-11)
    assert_allclose(imhof(root**2, [1], 1, 49), expected, rtol=0, atol=1e-12)


@pytest.mark.parametrize("sd", [1e-4, 1, 30])
def test_a_normal_term(sd):
    x = 2.0 + np.array([-25 * sd, -2, 0, 10 + 25 * sd])
    with mpmath.workdps(400):  # an exponential of mean 2 plus a normal
        at = [(mpmath.mpf(point), mpmath.mpf(sd)) for point in x - 2]
        expected = [mpmath.ncdf(-y / s) + mpmath.exp(s * s / 8 - y / 2) * mpmath.ncdf(y / s - s / 2) for y, s in at]
        assert_allclose(QuadraticForm([1], 2, 0, sd).sf(x - 2), np.array(expected, float), rtol=1e-11)
        assert_allclose(QuadraticForm([-1], 2, 0, sd).sf(2 - x), [float(1 - p) for p in expected], rtol=1e-11)
    assert_allclose(QuadraticForm([0], normal_sd=sd, loc=2).cdf(x), stats.norm.cdf(x, 2, sd), rtol=1e-11)


def test_the_density_at_zero():
    assert [QuadraticForm([2], df).pdf(0) for df in (1, 2, 3)] == [np.inf, 0.25, 0]
    assert QuadraticForm([1, -1]).pdf(0) == np.inf
    assert_allclose(
        QuadraticForm([1, -1]).pdf([1e-9, -3]), special.k0(np.array([1e-9, 3]) / 2) / (2 * np.pi), rtol=1e-11
    )
    assert_allclose(QuadraticForm([1, -1], 2).pdf(0), 0.25, rtol=1e-11)


@given(st.lists(terms, min_size=1, max_size=5), st.floats(0.01, 0.99), st.integers(-250, 250))
def test_the_engine_and_imhof_agree_at_any_scale(rows, p, exponent):
    size, sign, df, nc = np.array(rows).T
    q = QuadraticForm(size * sign, df, nc).isf(p)
    assert abs(imhof(q, size * sign, df, nc) - p) < 1e-11
    assert_allclose(QuadraticForm(size * sign * 10.0**exponent, df, nc).sf(q * 10.0**exponent), p, rtol=1e-11)


def test_imhof_to_many_digits_with_slow_decay():
    with mpmath.workdps(40):
        assert abs(imhof("0.3", [1], dps=30) / mpmath.erfc(mpmath.sqrt("0.15")) - 1) < 1e-30
        assert abs(imhof(0, [1, -3], dps=30) * 3 - 1) < 1e-30
    assert_array_equal(imhof([-1, 0, np.inf, np.nan], [1, 2]), [1, 1, 0, np.nan])


def test_zero_repeated_and_very_many_weights():
    assert_allclose(QuadraticForm([0, *[2] * 100_000]).sf(2.1e5), stats.chi2.sf(1.05e5, 100_000), rtol=1e-11)
    # The k-th weight of int_0^1 W^2 is 1 / ((k - 1/2) pi)^2, and the rest of the sum is all but constant.
    weights = ((np.arange(100_000) + 0.5) * np.pi) ** -2.0
    k = np.arange(10)
    expected = np.sqrt(2) * special.binom(-0.5, k) @ special.erfc((2 * k + 0.5) / np.sqrt(2 * 0.25))
    assert_allclose(QuadraticForm(weights, loc=0.5 - weights.sum()).cdf(0.25), expected, rtol=1e-11)


def test_no_weights_is_a_point_mass():
    law = QuadraticForm([0, 0], loc=1)
    assert (law.cdf([0.9, 1]).tolist(), law.ppf(0.3), law.stats(), law.support()) == ([0, 1], 1, (1, 0), (1, 1))


@pytest.mark.parametrize("ranks", [(4, 4), (2, 4), (4, 2), (1, 3), (2, 1)])
def test_from_matrix_has_the_cumulants_of_the_form(ranks):
    rng = np.random.default_rng(1)
    basis, root, mean = rng.normal(size=(4, ranks[0])), rng.normal(size=(4, ranks[1])), rng.normal(size=4)
    form, cov, skew = basis * (-1) ** np.arange(ranks[0]) @ basis.T, root @ root.T, rng.normal(size=(4, 4))
    law = QuadraticForm.from_matrix(form + skew - skew.T, mean, cov)

    def cumulant(k):
        power = np.linalg.matrix_power(form @ cov, k - 1)
        return 2 ** (k - 1) * special.factorial(k - 1) * (np.trace(power @ form @ cov) + k * mean @ power @ form @ mean)

    assert_allclose(law.stats("mvs"), [cumulant(1), cumulant(2), cumulant(3) / cumulant(2) ** 1.5], rtol=1e-10)
    assert len(law.weights) == min(ranks)


def test_from_matrix_with_a_projection_a_linear_term_and_spread_units():
    centring = np.eye(5) - 0.2
    assert_allclose(
        QuadraticForm.from_matrix(centring, np.full(5, 3.0)).cdf(1e-60), stats.chi2.cdf(1e-60, 4), rtol=1e-11
    )
    product = QuadraticForm.from_matrix([[0, 1], [0, 0]], [3, 1], np.diag([0, 4]))  # 3 times N(1, 4)
    assert_allclose(product.cdf(-20), stats.norm.cdf(-20, 3, 6), rtol=1e-11)
    spread = QuadraticForm.from_matrix(np.diag([1e20, 1e-20]), cov=np.diag([1e-20, 1e20]))
    assert_allclose(spread.sf(3), np.exp(-1.5), rtol=1e-11)


def test_a_large_array_across_zero_matches_single_points():
    law, x = QuadraticForm([1, -0.5], [1, 2]), np.random.default_rng(0).normal(0, 4, 20_000)
    assert_allclose(law.cdf(x)[:30], [law.cdf(point) for point in x[:30]], rtol=1e-11)
    assert_allclose(integrate.tanhsinh(law.pdf, 0, 3).integral, law.cdf(3) - law.cdf(0), rtol=1e-10)


@pytest.mark.parametrize(
    "mistake", [{"weights": [[1]]}, {"weights": [np.inf]}, {"df": 0}, {"df": [1, 2, 3]}, {"nc": -1}, {"normal_sd": -1}]
)
def test_a_bad_parameter_is_named(mistake):
    with pytest.raises(ValueError, match=next(iter(mistake))):
        QuadraticForm(**{"weights": [1, 2]} | mistake)


@pytest.mark.parametrize("mistake", [{"matrix": [1, 2]}, {"mean": [1, 2, 3]}, {"cov": [[1, 2], [2, 1]]}])
def test_a_bad_matrix_is_named(mistake):
    with pytest.raises(ValueError, match=next(iter(mistake))):
        QuadraticForm.from_matrix(**{"matrix": np.eye(2)} | mistake)


def test_ordinary_calls_at_a_singular_point_or_with_a_location():
    assert QuadraticForm([1], loc=1).expect() == pytest.approx(2, rel=1e-9)
    assert QuadraticForm([1, -1], 0.04).cdf(0) == pytest.approx(0.5, rel=1e-11)
    a, b = 0.5, 0.505  # at 0, the integral of the product of two gamma densities
    exact = special.gamma(a + b - 1) / (special.gamma(a) * special.gamma(b) * 2 ** (a + b))
    assert QuadraticForm([1, -1], [1, 1.01]).pdf(0) == pytest.approx(exact, rel=1e-11)


def test_a_delta_gamma_loss_needs_no_completed_square():
    loss = QuadraticForm.from_matrix([[0.5]], linear=[-3], constant=2)  # (x - 3)^2 / 2 - 2.5
    assert loss.sf(40) == pytest.approx(stats.ncx2.sf(85, 1, 9), rel=1e-11)
    assert QuadraticForm.from_matrix([[0]], [1], [[4]], linear=[3]).sf(63) == pytest.approx(
        stats.norm.sf(10), rel=1e-11
    )
