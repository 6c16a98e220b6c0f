"""Entropies, expectations and far tails of ratios, against the classical laws. Balls would make them slow."""

import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse, stats

import besseldist as bd
from besseldist import QuadraticRatio
from besseldist.laws.ratio_law import RatioLaw
from besseldist.numerics import stretches
from besseldist.transforms import quadratic_ratio

CAUCHY = [[0, 0.5], [0.5, 0]], [[0, 0], [0, 1]]


@pytest.fixture
def eigenproblems(monkeypatch):
    """The points at which one was solved. Their number and their kind are what a call costs."""
    points, solve = [], quadratic_ratio._pencil
    monkeypatch.setattr(quadratic_ratio, "_pencil", lambda r, law: points.append(r) or solve(r, law))
    yield points
    assert len(points) < 1700
    assert sum(not isinstance(r, float) for r in points) == 0


def autocorrelation(n):
    return QuadraticRatio((np.eye(n + 1, k=1) + np.eye(n + 1, k=-1)) / 2, np.diag([1] * n + [0]))


@pytest.mark.parametrize("n", [4, 30, 50, 100])
def test_the_mean_square_of_the_ar1_estimate_of_white_noise(n, eigenproblems):
    """The n - 1 inner products each give 1 / (n (n + 2)), and the last 1 / (n (n - 2))."""
    law = autocorrelation(n)
    assert law.expect(lambda x: x * x) == pytest.approx((n - 1) / (n * (n + 2)) + 1 / (n * (n - 2)), rel=1e-9)


def test_an_odd_function_of_that_estimate_has_the_mean_0(eigenproblems):
    assert abs(autocorrelation(30).expect(np.arctan)) < 1e-10


PEERS = {
    "Cauchy": (CAUCHY, stats.cauchy()),
    "beta": ((np.diag([1, 0, 0]), np.eye(3)), stats.beta(0.5, 1)),
    "arcsine": ((np.diag([1, 2]), np.eye(2)), stats.arcsine(1)),
    "remote arcsine": ((np.diag([1000, 1001]), np.eye(2)), stats.arcsine(1000)),
    "F": ((np.diag([1, 0]), np.diag([0, 1])), stats.f(1, 1)),
    "negative F": ((np.diag([-1, -1, 0]), np.diag([0, 0, 2])), -stats.make_distribution(stats.f)(dfn=2, dfd=1)),
    "t": ((np.eye(6, k=3), np.diag([1, 1, 1, 0, 0, 0])), stats.t(3, scale=3**-0.5)),
}


@pytest.mark.parametrize("name", PEERS)
def test_entropy_and_expectations_are_those_of_the_classical_law(name, eigenproblems):
    forms, peer = PEERS[name]
    law, middle = QuadraticRatio(*forms), float(peer.median())
    entropy = stats.f(2, 1).entropy() if name == "negative F" else peer.entropy()
    assert law.entropy() == pytest.approx(entropy, abs=1e-9)
    assert law.expect(lambda x: x > middle + 0.1) == pytest.approx(1 - peer.cdf(middle + 0.1), rel=1e-9)


@pytest.mark.slow
def test_the_entropy_of_a_unit_root_estimator_needs_no_balls_and_is_that_of_its_density(monkeypatch):
    walk, n = np.tril(np.ones((40, 40))), 40
    law = QuadraticRatio(np.eye(n, k=1), np.diag(np.r_[np.ones(n - 1), 0]), cov=walk @ walk.T)
    x = np.linspace(0, 1.2, 301)
    expected = -np.sum((density := law.pdf(x)) * np.log(density)) * 0.004  # it leaves out a mass of 1e-6
    monkeypatch.setattr("besseldist.numerics.engine.dispatch._in_balls", None)
    assert law.entropy() == pytest.approx(expected, abs=2e-5)


def test_ranges_singular_functions_and_divergence(eigenproblems):
    cauchy, beta = QuadraticRatio(*CAUCHY), QuadraticRatio(np.diag([1, 0, 0]), np.eye(3))
    mean = math.log((1 + 1e12) / 5) / 2 / (math.atan(0.5) - math.atan(1e-6))
    assert cauchy.expect(lb=2, ub=1e6, conditional=True) == pytest.approx(mean, rel=1e-9)
    assert_allclose([beta.expect(math.log), beta.expect(lambda x: x**-0.4)], [-2, 5], rtol=1e-9)
    with pytest.raises(bd.AccuracyError):
        cauchy.expect(lambda x: x * x)


def test_a_density_with_a_logarithmic_peak(eigenproblems):
    """The moments of a ratio with a spherical denominator are those of its numerator over those of a chi-square."""
    law = QuadraticRatio(np.diag([1, 2, 4]), np.eye(3))
    assert law.expect(lambda x: x * x) == pytest.approx((7**2 + 2 * 21) / 15, rel=1e-9)


@pytest.mark.parametrize(
    "law",
    [
        bd.KPSS(nobs=4),
        bd.KPSS("ct", nobs=6),
        bd.DickeyFuller("coefficient", -1, 0.5, nobs=3),
        bd.DickeyFuller("coefficient", trend="ct", gls=True, nobs=5),
        bd.DickeyFuller("coefficient", trend="c", nobs=4),
    ],
    ids=repr,
)
def test_a_short_samples_kinks_are_where_its_matrices_say(law, monkeypatch):
    monkeypatch.delattr(RatioLaw, "_general_expect")
    assert law.expect() == pytest.approx(law.mean(), rel=2e-9)


def test_a_fit_that_misses_a_singular_point_does_not_vouch_for_its_result():
    def log_density(x, _):  # it is unbounded at 1/3
        return math.log(abs(x - 1 / 3) ** -0.5 / (2 * 3**-0.5 + 2 * (2 / 3) ** 0.5)), 1e-16 / abs(x - 1 / 3)

    sound, blind = (stretches.stretches_between(log_density, points, 0.4, 0.3) for points in ([0, 1 / 3, 1], [0, 1]))
    share = stretches.expect(sound, np.ones_like, 0, 1 / 3, np.zeros(0), False)
    assert share == pytest.approx(1 / (1 + 2**0.5), rel=1e-9)
    with pytest.raises(stretches.Unfit):
        stretches.entropy(blind)
    with pytest.raises(stretches.Unfit):  # half of the mass is missing
        stretches.entropy(sound[:1])
    with pytest.raises((stretches.Unfit, bd.AccuracyError)):  # 1e-6 of the integral lies within a rounding of the end
        stretches.expect(sound, lambda x: (1 - x) ** -0.6, 0, 1, np.zeros(0), False)


@pytest.mark.parametrize("rank", [1, 2, 5])
def test_a_heavy_tail_of_dense_matrices_is_students_all_the_way_out(rank, eigenproblems):
    turn = np.linalg.qr(np.random.default_rng(rank).standard_normal((2 * rank, 2 * rank)))[0]
    law = QuadraticRatio(turn @ np.eye(2 * rank, k=rank) @ turn.T, turn[:, :rank] @ turn[:, :rank].T)
    peer, x = stats.t(rank, scale=rank**-0.5), np.array([30, 1e3, 1e6, 1e9, 1e20])
    assert_allclose([law.sf(x), law.cdf(-x), law.pdf(x)], [peer.sf(x), peer.sf(x), peer.pdf(x)], rtol=1e-10)


def test_a_heavy_tail_with_a_mean_is_hinkleys(eigenproblems):
    def density(r):
        return mp.quad(lambda y: abs(y) * mp.npdf(y / r, 2) * mp.npdf(y, 3), [-20, 0, 3, 20]) / r**2

    x = [-1e12, -300, 50, 1e7]
    assert_allclose(QuadraticRatio(*CAUCHY, [3, 2]).pdf(x), [float(density(r)) for r in x], rtol=1e-10)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix, sparse.dia_array, sparse.dok_array])
def test_sparse_matrices_are_accepted(kind):
    a, b = kind(np.diag([1, 1, 0, 0, 0])), kind(np.eye(5))
    assert QuadraticRatio(a, b, cov=b).cdf(0.3) == pytest.approx(stats.beta(1, 1.5).cdf(0.3), rel=1e-10)
    form = bd.QuadraticForm.from_matrix(a, kind(np.eye(1, 5)), b)
    assert form.cdf(3) == pytest.approx(stats.ncx2(2, 1).cdf(3), rel=1e-10)
    assert bd.simulate.quadratic_ratio(a, b, seed=0).mean() == pytest.approx(0.4, abs=0.01)


def test_a_huge_sparse_matrix_is_refused_before_it_is_made_dense():
    huge = sparse.eye_array(10**6)
    for call in lambda: QuadraticRatio(huge, huge), lambda: bd.QuadraticForm.from_matrix(huge):
        with pytest.raises(ValueError, match="at most"):
            call()
    with pytest.raises(ValueError, match="denominator must be a 2 x 2"):
        QuadraticRatio(np.eye(2), huge)
    with pytest.raises(ValueError, match="mean"):
        QuadraticRatio(np.eye(2), np.eye(2), huge)
