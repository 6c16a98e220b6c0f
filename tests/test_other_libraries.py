"""What users do with our objects in SciPy, NumPy, pandas and their own processes."""

import multiprocessing
import threading

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import besseldist as bd

WALK = np.random.default_rng(0).standard_normal(48).cumsum()


def test_scipy_makes_a_distribution_of_a_law_and_fits_it():
    made = stats.make_distribution(bd.KPSS().to_scipy())()
    assert_allclose([made.mean(), made.variance(), made.iccdf(0.05)], [1 / 6, 1 / 45, 0.46136], rtol=1e-5)
    draws = 2 * bd.simulate.u1(size=300, seed=0)
    fit = stats.fit(bd.U1().to_scipy(), draws, {"scale": (1, 4)})
    assert fit.params.scale == pytest.approx(2, rel=0.1)
    assert stats.kstest(draws / 2, bd.U1().to_scipy().cdf).pvalue > 0.01


def test_the_simulator_takes_scipys_newer_random_variables():
    run = bd.simulate.ar1(1, 2500, size=4000, seed=0, errors=stats.Normal(mu=3, sigma=2))
    assert (run.z.mean(), run.z.std()) == pytest.approx((0, 1), abs=0.1)


@pytest.mark.parametrize(
    "draw",
    [
        lambda: bd.U1().rvs(3),
        lambda: bd.QuadraticForm([1, 2]).rvs(3),
        lambda: bd.JointLaw().rvs(3),
        lambda: bd.simulate.ar1(1, 100, size=3).z,
        lambda: bd.simulate.kpss(size=3),
    ],
)
def test_numpys_global_seed_is_used(draw):
    np.random.seed(1)
    first, second = draw(), draw()
    np.random.seed(1)
    assert_array_equal(draw(), first)
    assert not np.array_equal(first, second)


def test_strict_error_states_change_nothing():
    calls = [
        lambda: bd.JointLaw(-1, 1).cdf(0, 2),
        lambda: bd.U1(3, 2).sf([1e-3, 50]),
        lambda: bd.U1().ppf(np.linspace(0, 1, 500)),
        lambda: bd.BesselArea(3000, 1, y=2).logcdf(100),
        lambda: bd.sequential_test(WALK, 30, "joint").pvalue,
        lambda: bd.dickey_fuller_test(WALK).pvalue,
    ]
    with special.errstate(all="raise"), np.errstate(all="raise"):
        strict = [call() for call in calls]
    for found, call in zip(strict, calls, strict=True):
        assert_array_equal(found, call())


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="there is no fork here")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_fork_does_not_wait_for_a_thread_that_it_left_behind():
    started, done = threading.Event(), threading.Event()

    def compute():
        while not done.is_set():
            bd.U1().sf(2, dps=150)
            started.set()

    (thread := threading.Thread(target=compute)).start()
    started.wait()
    child = multiprocessing.get_context("fork").Process(target=lambda: bd.U1().sf(2, dps=40), daemon=True)
    child.start()
    child.join(60)
    done.set()
    thread.join()
    assert child.exitcode == 0


@pytest.mark.parametrize(
    "index",
    [
        pd.timedelta_range(0, periods=48, freq="h"),
        pd.CategoricalIndex(names := [f"wave {k}" for k in range(48)], names, ordered=True),
        pd.MultiIndex.from_product([range(2020, 2024), range(1, 13)], names=["year", "month"]),
        pd.MultiIndex.from_product([range(2020, 2032), ["Q1", "Q2", "Q3", "Q4"]]),
    ],
    ids=["timedelta", "categorical", "year and month", "year and quarter"],
)
def test_a_newest_first_series_is_never_tested_backwards(index):
    with pytest.warns(bd.DataNotice, match="oldest first"):
        found = bd.sequential_test(pd.Series(WALK, index)[::-1], 30)
    assert found.statistic == bd.sequential_test(WALK, 30).statistic


@pytest.mark.parametrize("dps", [None, 20])
def test_a_nullable_frame_and_a_column_named_like_a_method(dps):
    frame = pd.DataFrame({"filled": [1.0, pd.NA], "mask": [2, 4]}).astype("Float64")
    found = [list(map(float, row)) for row in np.asarray(bd.QuadraticForm([1], 2).sf(frame, dps=dps))]
    np.testing.assert_allclose(found, np.exp(-np.array([[1, 2], [np.nan, 4]]) / 2), rtol=1e-11)
    plain = pd.DataFrame({"filled": [1.0, 3.0]})
    np.testing.assert_allclose(bd.QuadraticForm([1], 2).sf(plain), np.exp(-plain / 2), rtol=1e-11)
