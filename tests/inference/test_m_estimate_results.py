"""Each field of an `MEstimate`, and Cox and Llatas's criterion, against statsmodels, quadrature or a simulation."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, signal, stats
from statsmodels.api import OLS, add_constant

import besseldist as bd
from besseldist.inference.estimation.m_estimation import _nearest_root

L1, L2 = 17.266291, 9.309338  # their Table I, at a drift of -2


def series(beta=0.95, n=100, x0=0.0, seed=1):
    return 5 * signal.lfilter([1], [1, -beta], np.r_[x0, stats.t(3).rvs(n, random_state=seed)])


@pytest.mark.parametrize("adjust", ["none", "first", "mean"])
def test_every_field_of_least_squares_is_that_of_statsmodels(adjust):
    y = series(x0=1)
    level = y - y[0] * (adjust == "first")
    fit = OLS(level[1:], add_constant(level[:-1], prepend=False) if adjust == "mean" else level[:-1]).fit()
    dated = pd.Series(y, pd.period_range("1900", periods=101, freq="Y"), name="flow")
    fields = dict(vars(bd.m_estimate(dated, "ols", adjust=adjust)))
    del fields["confidence_interval"]
    assert fields == {
        "beta_hat": pytest.approx(fit.params[0]),
        "standard_error": pytest.approx(fit.bse[0] * np.sqrt(fit.df_resid / 100)),
        "delta_hat": pytest.approx(100 * (fit.params[0] - 1)),
        "nobs": 100,
        "score": "least-squares",
        "errors": None,
        "scale": pytest.approx(np.sqrt(fit.ssr / 100)),
        "first_stage": None,
        "skewed": False,
        "adjust": adjust,
        "date": pd.Period("2000", "Y"),
        "series": "flow",
        "alpha": 0.05,
        "notes": (),
    }


def logistic_score(z):
    scale = np.sqrt(3) / np.pi
    return (2 * stats.logistic.cdf(z, scale=scale) - 1) / scale


@pytest.mark.parametrize(
    ("options", "psi", "errors"),
    [
        ({"score": "huber"}, lambda z: np.clip(z, -1.345, 1.345), None),
        ({"score": "huber", "tuning": 0.7}, lambda z: np.clip(z, -0.7, 0.7), None),
        ({"score": "ml"}, logistic_score, "logistic"),
        ({"score": "ml", "sigma": 0.9}, logistic_score, "logistic"),
        ({"score": "mle", "errors": "t", "df": 6}, lambda z: z / (4 + z * z), "Student t(6)"),
        ({"score": "mle", "errors": stats.logistic(3, 2)}, logistic_score, "the given density"),
    ],
)
def test_a_robust_estimate_solves_its_equation_and_has_the_sandwich_error(options, psi, errors):
    y = series(n=2000)
    x, residuals = y[:-1], OLS(y[1:], y[:-1]).fit().resid
    by_median = np.median(abs(residuals)) / stats.norm.ppf(0.75)
    scale = options.get("sigma", by_median if options["score"] == "huber" else np.sqrt(np.mean(residuals**2)))
    beta = optimize.brentq(lambda b: x @ psi((y[1:] - b * x) / scale), 0.9, 1)
    z = (y[1:] - beta * x) / scale
    slope = np.mean(psi(z + 1e-6) - psi(z - 1e-6)) / 2e-6
    found = bd.m_estimate(y, **options)
    assert (found.beta_hat, found.scale, found.delta_hat) == pytest.approx((beta, scale, 2000 * (beta - 1)))
    assert (found.errors, found.first_stage) == (errors, None)
    assert found.standard_error == pytest.approx(scale * np.sqrt(np.mean(psi(z) ** 2) / (x @ x)) / slope, rel=0.01)


def test_the_optimal_score_of_an_explosive_series_is_blended_for_a_unit_root():
    y = series(1.03)
    found, x = bd.m_estimate(y), y[:-1]
    assert (found.score, found.errors, found.first_stage > 1) == ("optimal", "logistic", True)

    def equation(beta):
        z = (y[1:] - beta * x) / found.scale
        return x @ ((5.562860 - 13.2857) * z + 13.2857 * logistic_score(z))  # the two constants at a drift of 0

    assert found.beta_hat == pytest.approx(optimize.newton(equation, found.first_stage), abs=1e-7)


def test_far_from_unity_the_optimal_estimate_is_the_likelihoods():
    found = bd.m_estimate(series(0, 20_000))
    assert found.beta_hat == pytest.approx(found.first_stage, abs=1e-5)


def test_hubers_scale_is_the_standard_deviation_when_most_residuals_vanish():
    y = np.zeros(40)
    y[[5, 15, 25]] = 1, -2, 3
    assert bd.m_estimate(y, "huber").scale == pytest.approx(np.sqrt(14 / 39))


def ratios(beta, n, x0, demeaned):
    """Draws of the sum of X dW over the root of the sum of X^2."""
    errors = np.random.default_rng(7).standard_normal((6000, n + 1))
    errors[:, 0] = errors[:, 0] / np.sqrt(1 - beta**2) if demeaned and beta < 1 else x0
    x = signal.lfilter([1], [1, -beta], errors[:, :-1])
    x -= x.mean(axis=1, keepdims=True) * demeaned
    return np.sum(x * errors[:, 1:], axis=1) / np.sqrt(np.sum(x * x, axis=1))


@pytest.mark.parametrize(
    ("beta", "x0", "score", "adjust"),
    [
        (0.99, 0, "ls", "none"),
        (0.99, -12, "ls", "none"),
        (0.99, 12, "ls", "first"),
        (0.9, 0, "ls", "mean"),
        (0.97, 0, "huber", "mean"),
        (1.1, 0, "ls", "none"),
    ],
)
def test_each_end_of_the_interval_is_where_the_t_ratio_is_a_quantile_of_its_own_law(beta, x0, score, adjust):
    """That law is rho T + sqrt(1 - rho^2) N, by their Theorem 2."""
    y = series(beta, x0=x0)
    found = bd.m_estimate(y, score, adjust=adjust, alpha=0.3, tuning=0.2)
    level = y - y[0] * (adjust == "first")
    errors = level[1:] - found.beta_hat * level[:-1]
    errors -= errors.mean() * (adjust == "mean")
    psi = np.clip(errors / found.scale, -0.2, 0.2) if score == "huber" else errors
    rho = min(errors @ psi / np.linalg.norm(errors) / np.linalg.norm(psi), 1)
    below = []
    for end in found.confidence_interval:
        draws = ratios(end, 100, level[0] / errors.std(), adjust == "mean")
        ratio = (found.beta_hat - end) / found.standard_error
        below.append(np.mean(stats.norm.cdf(ratio, rho * draws, max(np.sqrt(1 - rho**2), 1e-9))))
    assert (found.alpha, below) == (0.3, pytest.approx([0.85, 0.15], abs=0.02))


def test_far_from_unity_the_interval_is_the_normal_one():
    found = bd.m_estimate(series(0, 100_000), "ls", adjust="mean", alpha=0.01)
    ends = (np.array(found.confidence_interval) - found.beta_hat) / found.standard_error
    assert ends == pytest.approx(stats.norm.interval(0.99), abs=0.015)


def test_six_values_are_enough():
    y = series(n=5)
    assert bd.m_estimate(y, "ls").beta_hat == pytest.approx(OLS(y[1:], y[:-1]).fit().params[0])
    with pytest.raises(ValueError, match="has 5 values, and an estimate needs at least 6"):
        bd.m_estimate(y[:5])


@pytest.mark.parametrize(
    ("options", "information"),
    [
        ({}, np.pi**2 / 9),
        ({"errors": "normal"}, 1),
        ({"errors": "t"}, 5 / 4),
        ({"errors": "t", "df": 7}, 28 / 25),
        ({"errors": stats.hypsecant(4, 3)}, np.pi**2 / 8),
    ],
)
def test_the_criterion_of_each_named_score_is_the_papers_closed_form(options, information):
    found = [bd.mse_criterion(score, -2, **options) for score in ("ls", "mle", "optimal")]
    likelihood = (L1 + L2 * (information - 1)) / information**2
    assert found == pytest.approx([L1, likelihood, L1 * L2 / (L2 + L1 * (information - 1))], rel=2e-6)


@pytest.mark.parametrize("options", [{}, {"tuning": 0.5}])
def test_hubers_criterion_under_normal_errors_has_a_closed_form(options):
    k = options.get("tuning", 1.345)
    inside = 2 * stats.norm.cdf(k) - 1
    variance = inside - 2 * k * stats.norm.pdf(k) + k * k * (1 - inside)
    assert bd.mse_criterion("huber", -2, "normal", **options) == pytest.approx(L1 - L2 + L2 * variance / inside**2)


def test_the_criterion_of_a_users_score_ignores_its_scale_and_origin():
    """Under normal errors, a cube has the slope 3, the variance 15 and the covariance 3."""
    assert bd.mse_criterion(lambda z: 4 - 2 * z**3, -2, "normal") == pytest.approx(L1 - L2 + L2 * 15 / 9)


def test_a_skewed_density_is_centred_and_scaled():
    """Gumbel's law has the information 1 and the variance pi^2 / 6."""
    expected = L1 * L2 / (L2 + L1 * (np.pi**2 / 6 - 1))
    assert bd.mse_criterion("optimal", -2, lambda x: 7 * math.exp(-x - math.exp(-x))) == pytest.approx(
        expected, rel=1e-5
    )


def test_the_constants_from_a_start_are_integrals_of_the_cameron_martin_transform():
    def transform(r):
        return r * np.exp(-(1.5**2) * r * np.tanh(r) / 2) / np.sqrt(np.cosh(r))

    first, second = bd.mse_constants(0, 1.5)
    assert second == pytest.approx(integrate.quad(transform, 0, 60)[0], rel=1e-9)
    assert bd.mse_criterion("ls", x0=1.5) == pytest.approx(first)


def test_efficiency_ratios_broadcast_and_are_ratios_of_the_three_closed_forms():
    l1, l2, information = np.array([[L1], [15.301856], [L1]]), np.array([[L2], [7.400631], [L2]]), np.array([1.3, 4])
    optimal = l1 * l2 / (l2 + l1 * (information - 1))
    least_squares, likelihood = bd.efficiency_ratios([[-2], [-1], [-2]], information)
    assert least_squares == pytest.approx(l1 / optimal)
    assert likelihood == pytest.approx((l1 + l2 * (information - 1)) / information**2 / optimal)


def test_a_likelihood_with_two_peaks_gives_the_higher_though_least_squares_is_nearer_the_other():
    y = np.r_[series(0.5) / 10, 20, 10_000]
    grid = np.arange(-1, 600, 0.01)
    likelihood = stats.t.logpdf(y[1:] - grid[:, None] * y[:-1], 3, scale=3**-0.5).sum(axis=1)
    low, high = grid[signal.argrelmax(likelihood)]
    assert OLS(y[1:], y[:-1]).fit().params[0] > (low + high) / 2
    assert bd.m_estimate(y, "ml", "t", df=3, sigma=1).beta_hat == pytest.approx(grid[likelihood.argmax()], abs=0.01)


def test_an_equation_that_is_flat_about_its_root_gives_an_infinite_error_and_no_interval():
    """Half the steps keep the sign and half turn it, so each beta well inside (-1, 1) solves Huber's equation."""
    found = bd.m_estimate([1, 1, -1, -1, -1, 1, 1, -1, 1], "huber", sigma=1 / 64, tuning=1)
    assert (found.beta_hat, found.standard_error, found.confidence_interval) == (0, math.inf, None)


@pytest.mark.parametrize("y", [[0, 0, 0, 0, 0, 0, 5], [0, 0, 0, 0, 0, 0, 0]])
def test_a_regressor_that_is_always_0_is_refused(y):
    with pytest.raises(ValueError, match="no random variation"):
        bd.m_estimate(y)


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(
    "roots", [[2.2, -2.7], [2.7, -2.2], [2.1, 3.9], [3, -3.5], [30, 45], [1e5], [0, 0.5], [0.5, -0.9]], ids=str
)
def test_the_search_finds_the_root_nearest_its_start(roots, side):
    found = _nearest_root(lambda b: np.prod(b - 7 - side * np.array(roots)), 7.0, 1.0)
    assert found == pytest.approx(7 + side * min(roots, key=abs), rel=1e-14)


def test_the_search_keeps_the_digits_of_a_tiny_root_and_says_when_there_is_none():
    assert _nearest_root(lambda b: np.cbrt(b - 1e-20), 0.5, 1.0) == pytest.approx(1e-20, rel=1e-14, abs=0)
    assert _nearest_root(lambda b: b - 1e7, 0.0, 100.0) == pytest.approx(1e7)
    with pytest.raises(ValueError, match="no root near the first-stage estimate"):
        _nearest_root(lambda b: b - 1e9, 0.0, 1.0)
