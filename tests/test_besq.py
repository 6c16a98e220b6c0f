import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from besseldist import besq, special
from besseldist.simulate import bessel_area


@pytest.mark.parametrize("dim", [0.1, 1, 2, 3.5, 80])
def test_the_transition_law_is_noncentral_chi_squared(dim):
    y, t = np.array([1e-6, 0.3, 4, 60]), 0.7
    assert_allclose(besq.transition_pdf(y, 2.5, t, dim), stats.ncx2.pdf(y, dim, 2.5 / t, scale=t), rtol=1e-12)
    assert_allclose(besq.transition_pdf(y, 0, t, dim), stats.chi2.pdf(y, dim, scale=t), rtol=1e-12)


@pytest.mark.parametrize(("y", "x", "t", "dim"), [(1e8 + 1e4, 1e8, 1, 3), (1e13, 1e13, 0.01, 0.5), (2100, 1, 1, 2000)])
def test_large_arguments_do_not_overflow(y, x, t, dim):
    with mpmath.workdps(60):
        y_, nu = mpmath.mpf(y), mpmath.mpf(dim) / 2 - 1
        bessel = mpmath.besseli(nu, mpmath.sqrt(x * y_) / t)
        expected = (y_ / x) ** (nu / 2) * mpmath.exp(-(x + y_) / (2 * t)) * bessel / (2 * t)
        assert abs(besq.transition_pdf(y, x, t, dim, dps=40) / expected - 1) < 1e-40
    assert_allclose(besq.transition_pdf(y, x, t, dim), float(expected), rtol=1e-12)


def test_the_limits_at_zero():
    assert_allclose(besq.transition_pdf(0, 1, 2, [1, 2, 3]), [np.inf, np.exp(-0.25) / 4, 0], rtol=1e-12)
    assert besq.bridge_laplace(0, 1, 2, 1, 3) == 1
    lam = np.sqrt(2 * 0.8)
    pinned = (lam / np.sinh(lam)) ** 1.5 * np.exp(1.2 / 2 * (1 - lam / np.tanh(lam)))
    assert_allclose(besq.bridge_laplace(0.8, [0, 1.2], [1.2, 0], 1, 3), pinned, rtol=1e-12)
    assert_allclose(besq.joint_laplace(0.3, 0, 2, 1.5, 3), 1.9**-1.5 * np.exp(-0.6 / 1.9), rtol=1e-12)
    assert_allclose(besq.joint_pdf(1, 1, 0, 1, 3), besq.joint_pdf(1, 1, 1e-30, 1, 3), rtol=1e-12)
    assert_allclose(besq.joint_pdf([-1, 1, np.inf, np.nan], [1, 0, 1, 1], 1, 1, 3), [0, 0, 0, np.nan])


def test_the_bridge_transform_matches_simulated_bridges():
    for dim in 1, 3:
        weights = np.exp(-1.5 * bessel_area(dim, 0, y=2, size=40_000, seed=1, steps=100))
        assert abs(weights.mean() - besq.bridge_laplace(1.5, 0, 2, 1, dim)) < 4 * stats.sem(weights)


@pytest.mark.parametrize("dim", [0.6, 1, 4.2])
def test_the_transforms_and_densities_agree(dim):
    x, t, gamma, alpha = 0.8, 1.3, 0.6, 0.4

    def weighted(y):
        return besq.bridge_laplace(gamma, x, y, t, dim) * besq.transition_pdf(y, x, t, dim)

    over_y = integrate.tanhsinh(lambda y: np.exp(-alpha * y) * weighted(y), 0, 200).integral
    assert_allclose(over_y, besq.joint_laplace(alpha, gamma, x, t, dim), rtol=1e-10)
    over_v = integrate.tanhsinh(lambda v: np.exp(-gamma * v) * besq.joint_pdf(2, v, x, t, dim), 1e-3, 60).integral
    assert_allclose(over_v, weighted(2), rtol=1e-10)
    nu = dim / 2 - 1
    lemma = special.is_(1.1, nu, t, 0, (x + 2) / 2, np.sqrt(2 * x) / 2, method="series") * (2 / x) ** (nu / 2) / 2
    assert_allclose(besq.joint_pdf(2, 1.1, x, t, dim), lemma, rtol=1e-11)


@pytest.mark.parametrize(
    ("function", "arguments", "condition"),
    [
        (besq.transition_pdf, (1, -1, 1, 1), "x >= 0"),
        (besq.transition_pdf, (1, 1, 1, 0), "dim > 0"),
        (besq.bridge_laplace, (-1, 1, 1, 1, 1), "gamma >= 0"),
        (besq.joint_laplace, (1, 1, 1, 0, 1), "t > 0"),
        (besq.joint_pdf, (1, 1, np.nan, 1, 1), "x is finite"),
    ],
)
def test_a_broken_condition_is_named(function, arguments, condition):
    with pytest.raises(ValueError, match=condition):
        function(*arguments)


def test_the_log_density_gives_a_cir_likelihood_where_the_density_underflows():
    kappa, theta, xi, h, start = 2, 0.04, 0.01, 1 / 252, 0.04
    dim, t = 4 * kappa * theta / xi**2, xi**2 * np.expm1(kappa * h) / (4 * kappa)
    ends = np.array([0.0401, 0.06])
    found = besq.transition_logpdf(ends * np.exp(kappa * h), start, t, dim) + kappa * h
    with mpmath.workdps(40):  # Cox, Ingersoll and Ross's own form
        c, order = 2 * kappa / (xi**2 * -mpmath.expm1(-kappa * h)), mpmath.mpf(dim) / 2 - 1
        u, vs = c * start * mpmath.exp(-kappa * h), c * ends
        wanted = [
            mpmath.log(c * (v / u) ** (order / 2) * mpmath.besseli(order, 2 * mpmath.sqrt(u * v), maxterms=10**6))
            - u
            - v
            for v in vs
        ]
    assert besq.transition_pdf(0.06, start, t, dim) == 0
    assert found == pytest.approx(np.array(wanted, dtype=float), rel=1e-9)
    assert list(besq.transition_logpdf([-1, 0, np.inf], 1, 1, 3)) == [-np.inf] * 3
