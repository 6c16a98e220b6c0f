import multiprocessing
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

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
