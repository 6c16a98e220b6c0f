import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import besseldist as bd
from besseldist import simulate

MODEL = {"beta": 0.98, "c": 2500, "size": 5000, "seed": 7, "errors": stats.t(6)}


class Replay:
    """The same fixed errors for every path, so that a plain loop can follow one."""

    def __init__(self, errors):
        self.errors, self.used = errors, 0

    def __call__(self, rng, shape):
        self.used += shape[0]
        return np.repeat(self.errors[self.used - shape[0] : self.used, None], shape[1], axis=1)


@pytest.mark.parametrize("variance", ["known", "estimated"])
@pytest.mark.parametrize(("beta", "c", "x0"), [(1, 5000, 0), (0.7, 900, 3), (-0.9, 400, 1), (1.3, 1e7, 0), (0, 50, 0)])
def test_a_path_stops_where_the_definition_says(variance, beta, c, x0):
    errors, x = np.random.default_rng(3).standard_normal(5000), [2.0 * x0]
    for e in errors:
        x.append(beta * x[-1] + 2 * e)
        lagged, current = np.array(x[:-1]), np.array(x[1:])
        if lagged.any():
            estimate = lagged @ current / (lagged @ lagged)
            square = 4 if variance == "known" else np.mean((current - estimate * lagged) ** 2)
            if len(lagged) > (variance == "estimated") and lagged @ lagged >= c * square:
                break
    run = simulate.ar1(beta, c, 2 * x0, sigma=2, size=3, variance=variance, errors=Replay(errors))
    assert run.tau.tolist() == [len(lagged)] * 3
    assert run.z == pytest.approx(np.sqrt(c) * (estimate - 1), rel=1e-10)
    assert run.u == pytest.approx(len(lagged) / np.sqrt(c))


def test_one_seed_gives_the_same_numbers_under_any_executor():
    expected = simulate.ar1(**MODEL)
    spawn = multiprocessing.get_context("spawn")
    for executor in ThreadPoolExecutor(1), ThreadPoolExecutor(5), ProcessPoolExecutor(2, spawn):
        with executor:
            assert_array_equal(simulate.ar1(**MODEL, executor=executor).beta_hat, expected.beta_hat)
    assert not np.array_equal(simulate.ar1(**MODEL | {"seed": 8}).tau, expected.tau)


@pytest.mark.slow
def test_a_local_dask_cluster_gives_the_same_numbers():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        run = simulate.ar1(**MODEL, executor=client.get_executor())
    assert_array_equal(run.beta_hat, simulate.ar1(**MODEL).beta_hat)


def test_a_stationary_start_has_the_stationary_law_of_its_errors():
    # With beta = 0 the start is one error, and tau = 1 says that its square reached c.
    for errors, expected in (None, 2 * stats.norm.sf(1.5)), (stats.uniform(), 1 - 1.5 / np.sqrt(3)):
        run = simulate.ar1(0, 2.25, "stationary", size=200_000, seed=1, errors=errors)
        assert np.mean(run.tau == 1) == pytest.approx(expected, rel=0.02)
    run = simulate.ar1(0.8, 4, "stationary", size=200_000, seed=1)
    assert np.mean(run.tau == 1) == pytest.approx(2 * stats.norm.sf(2 * 0.6), rel=0.02)


@pytest.mark.slow
def test_memory_beyond_the_results_does_not_grow_with_size():
    def extra(size):
        tracemalloc.start()
        with ThreadPoolExecutor(1) as executor:
            simulate.ar1(1, 20, size=size, seed=0, executor=executor)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - 16 * size

    assert extra(3_000_000) < 1.5 * extra(300_000)


def test_a_run_that_is_too_long_is_refused_or_stopped():
    with pytest.raises(ValueError, match="would take about"):
        simulate.ar1(0.5, 1e12)
    with pytest.raises(RuntimeError, match="did not stop"):
        simulate.ar1(1, 100, size=10, errors=lambda rng, shape: np.zeros(shape), max_steps=1e5)


@pytest.mark.parametrize(
    "mistake",
    [
        {"c": 0},
        {"sigma": -1},
        {"size": 0},
        {"seed": -1},
        {"x0": "stationary"},
        {"variance": "unknown"},
        {"errors": "t"},
        {"errors": stats.cauchy()},
        {"errors": lambda rng, shape: np.full(shape, np.nan)},
    ],
)
def test_a_bad_argument_is_named(mistake):
    with pytest.raises((ValueError, TypeError), match=next(iter(mistake))):
        simulate.ar1(**{"beta": 1, "c": 100} | mistake)


def test_garch_errors_follow_their_recursion_along_each_path():
    """Shocks of constant size 1.2 drive h to a fixed point, so every path is a known line."""
    garch = simulate.GARCH(0.25, 0.5, lambda rng, shape: np.full(shape, 1.2))
    step = 1.2 * np.sqrt(0.25 / (1 - 0.5 - 0.25 * 1.44))
    n = np.arange(1, 5000)
    run = simulate.ar1(1, 1e9, size=3, errors=garch)
    assert run.tau == pytest.approx(n[np.cumsum((step * (n - 1)) ** 2) >= 1e9][0], rel=0.002)


def test_garch_errors_have_the_spread_that_their_clusters_give_and_u1_still_holds():
    """At beta = 0, tau / c is 1 over the mean of e^2, whose long-run variance is known for GARCH(1, 1)."""
    a, b = 0.1, 0.8
    kurtosis = 3 * (1 - (a + b) ** 2) / (1 - (a + b) ** 2 - 2 * a * a)
    correlation = a * (1 - b * b - a * b) / (1 - b * b - 2 * a * b)
    run = simulate.ar1(0, 4000, size=4000, seed=0, errors=simulate.GARCH(a, b))
    assert run.tau.mean() == pytest.approx(4000, rel=0.005)
    assert run.tau.var() / 4000 == pytest.approx((kurtosis - 1) * (1 + 2 * correlation / (1 - a - b)), rel=0.1)
    run = simulate.ar1(1 - 2 / 1000, 1e6, size=3000, seed=0, errors="garch")
    assert min(stats.kstest(run.u, bd.U1(-2).cdf).pvalue, stats.kstest(run.z + 2, "norm").pvalue) > 0.01


@pytest.mark.parametrize("weights", [(-0.1, 0.5), (0.5, 0.5), (float("nan"), 0)])
def test_garch_weights_that_leave_no_variance_are_refused(weights):
    with pytest.raises(ValueError, match="alpha"):
        simulate.GARCH(*weights)


@pytest.mark.parametrize("delta", [0, -2])
@pytest.mark.parametrize(("errors", "kurtosis", "skewness"), [(stats.uniform(), 1.8, 0), (stats.expon(), 9, 2)])
def test_the_variance_estimate_has_the_limit_of_theorems_5_and_13(delta, errors, kurtosis, skewness):
    """Nagai, Nishiyama and Hitomi's W'(U) / U, where W' has the correlation rho with the series' own W."""
    c, rho = 4e6, skewness / np.sqrt(kurtosis - 1)
    run = simulate.ar1(1 + delta / c**0.5, c, sigma=3, size=2500, seed=5, variance="estimated", errors=errors)
    score = (run.variance / 9 - 1) / np.sqrt(kurtosis - 1)
    if not rho:
        assert stats.kstest(np.sqrt(run.tau) * score, "norm").pvalue > 0.01
        assert np.mean(score**2) * c**0.5 == pytest.approx(bd.U1(delta).expect(lambda u: 1 / u), rel=0.1)
    elif delta == 0:  # then W(U)^2 = 2 Z + U, and its sign is even
        rng = np.random.default_rng(0)
        z, u = bd.JointLaw().rvs(20_000, rng).T
        own, other = rng.choice([-1, 1], len(u)) * np.sqrt(2 * z + u), np.sqrt(u) * rng.standard_normal(len(u))
        assert stats.ks_2samp(c**0.25 * score, (rho * own + np.sqrt(1 - rho * rho) * other) / u).pvalue > 0.01
    else:  # by Wald's identity E W'(U)^2 = E U
        assert np.mean((run.tau * score) ** 2) / c**0.5 == pytest.approx(bd.U1(delta).mean(), rel=0.1)


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("adjust", ["first", "mean", "trend-first", "trend"])
def test_the_recursive_t_ratio_is_that_of_a_plain_loop_over_the_papers_formulas(monkeypatch, adjust, centred):
    y = np.r_[0, np.random.default_rng(0).standard_normal(12).cumsum()]
    monkeypatch.setattr(simulate.recursive, "ar1_paths", lambda *_: [y[None] / np.sqrt(12)])
    level = {
        "first": lambda t: y[t],
        "mean": lambda t: y[t] - y[1:t].mean() if t > 1 else 0,
        "trend-first": lambda t: y[t] - sum(y[k] / k for k in range(1, t + 1)),
        "trend": lambda t: y[t] + sum(2 * y[k] / t - 6 * k * y[k] / (t * (t + 1)) for k in range(1, t + 1)),
    }[adjust]
    x, change = np.array([level(t) for t in range(1, 12)]), np.diff(y)[1:] - centred * y[12] / 12
    found = simulate.recursive_t_ratio(adjust, size=1, steps=12, centred=centred)
    assert found == pytest.approx([x @ change / np.sqrt(x @ x)])
