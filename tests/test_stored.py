"""Pickles of each format version keep opening. Releases 1.0.0 to 1.3.0 wrote versions 1 to 4."""

import pickle
import subprocess
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

import besseldist as bd
from besseldist.old_paths import HOMES

WALK = np.r_[0, np.random.default_rng(11).standard_normal(400).cumsum()]
# The modules of `inference` in releases 1.0.0 and 1.1.0, each with some of its names.
RELEASED = {
    "autoregression": "Nested",
    "chang_park": "chang_park_test",
    "chart": "ChartResult ControlChart",
    "diagnostics": "Remedies",
    "efficiency": "efficiency_ratios mse_constants mse_criterion",
    "fixed_sample": "dickey_fuller_test kpss_test",
    "intervals": "interval",
    "m_estimation": "MEstimate SCORES m_estimate _nearest_root",
    "planning": "Design SampleSize design",
    "reading": "ReadError example_path read_series",
    "reading.problems": "ReadError",
    "regions": "Region",
    "rehearsal": "Rehearsal",
    "results": "FixedSampleResult SequentialResult Verdict",
    "running": "RunningRegression Snapshot",
    "sampler": "MAX_LAGS MIN_NOBS Snapshot information_path",
    "scores": "ErrorLaw",
    "sequential": "SequentialTest sequential_test",
    "series": "DataNotice Observations",
    "short_samples": "ScoreLaw",
    "sieve": "Sieve",
    "signals": "SignalLaw",
    "stopped": "StoppedTest",
    "stored": "Stored",
    "stream": "Stream",
    "weighted": "simulated_minima",
}


def opened(version):
    return pickle.loads((Path(__file__).parent / "data" / f"version_{version}.pickle").read_bytes())


@pytest.fixture(params=[1, 2])
def stored(request):
    return opened(request.param)


def test_laws_and_results_open(stored):
    assert stored["laws"] == [
        bd.U1(-1, 0.5),
        bd.StoppingTime(0.9, 100),
        bd.QuadraticForm([2, -1]),
        bd.DickeyFuller("coefficient"),
    ]
    assert stored["joint"] == bd.JointLaw(-1)
    test, plan, estimate = stored["results"]
    assert test.statistic == pytest.approx(bd.sequential_test(WALK, 900).statistic)
    assert (plan.c, estimate.beta_hat) == pytest.approx((bd.design(0.95).c, bd.m_estimate(WALK).beta_hat))
    assert all(result.summary() for result in stored["results"])


def test_streams_resume_where_they_stood(stored):
    fresh = (
        bd.sequential_test(WALK, 900, "joint", adjust="first"),
        bd.ControlChart(120, 20, 20, seed=1, replicates=200).run(WALK),
    )
    for stream, whole in zip(stored["streams"], fresh, strict=True):
        *_, last = map(stream.update, WALK[25:])
        assert (last.decision, last.nobs, last.statistic) == (
            whole.decision,
            whole.nobs,
            pytest.approx(whole.statistic),
        )


def test_what_version_2_added_opens():
    stored = opened(2)
    laws = [bd.KPSS("ct"), bd.BesselArea(3, 1, 2), bd.DickeyFuller("t", -5, 1, trend="ct", gls=True)]
    for old, new in zip(stored["newer_laws"], [*laws, bd.U1([0, -1], trend="c")], strict=True):
        assert old == new
        assert np.array_equal(old.cdf(1.0), new.cdf(1.0))
    for old, new in zip(stored["whole"], (bd.dickey_fuller_test(WALK), bd.kpss_test(WALK)), strict=True):
        assert (old.statistic, old.pvalue, old.decision) == pytest.approx((new.statistic, new.pvalue, new.decision))
    *_, last = map(stored["lagged"].update, WALK[25:])
    assert last.statistic == pytest.approx(bd.sequential_test(WALK, 900, lags=2).statistic)
    assert stored["scipy"].cdf(2) == bd.U1().cdf(2)
    assert np.array_equal(stored["scipy"].rvs(3, random_state=1), bd.U1().to_scipy().rvs(3, random_state=1))


def test_what_version_3_added_opens():
    stored, smooth = opened(3), lfilter([1], [1, -0.95], WALK)
    whole, resumed = (
        bd.sequential_test(smooth, 775, "st", adjust="mean", lags="auto"),
        stored["waiting"].extend(smooth[40:]),
    )
    assert (resumed.nobs, resumed.pvalue) == (whole.nobs, pytest.approx(whole.pvalue))
    fresh = bd.dickey_fuller_test(WALK[:60], max_lags=11, replicates=99)
    assert stored["bootstrap"].replicates == pytest.approx(fresh.replicates)
    assert stored["persistence"].summary()
    assert stored["persistence"].confidence_interval == pytest.approx(bd.persistence(WALK[:60]).confidence_interval)
    assert opened(2)["whole"][0].method == "limit"


def test_what_version_4_added_opens():
    stored, whole = opened(4), bd.ControlChart(120, 20, 20, seed=1, replicates=200, adjust="mean").run(WALK)
    *_, last = map(stored["chart"].update, WALK[70:])
    assert (last.adjust, last.nobs, last.pvalue) == ("mean", whole.nobs, pytest.approx(whole.pvalue))
    assert stored["persistence"].test_lags == bd.dickey_fuller_test(WALK[:60]).lags
    assert stored["law"] == bd.U1("0.1", "1e-400")


def test_a_later_format_is_refused_by_name():
    state = bd.SequentialTest(900).__getstate__()
    (key,) = (key for key in state if "version" in key)
    with pytest.raises(ValueError, match="format 99"):
        bd.SequentialTest(900).__setstate__(state | {key: 99})


@pytest.mark.parametrize("old", RELEASED)
def test_a_released_path_imports_and_unpickles(old):
    path = f"besseldist.inference.{old}"
    for name in RELEASED[old].split():
        found = pickle.loads(f"c{path}\n{name}\n.".encode())
        assert found is getattr(import_module(path), name)
        assert found is getattr(bd, name, found)
        assert pickle.loads(pickle.dumps(found)) == found


def test_no_file_hides_an_old_path_and_no_other_path_is_made_up():
    for _, package, name, *_ in (old.split(".") for old in HOMES):
        assert PathFinder.find_spec(name, import_module(f"besseldist.{package}").__path__) is None
    for unknown in "besseldist.inference.charts", "besseldist.inference.reading.times", "besseldist.chart":
        with pytest.raises(ModuleNotFoundError):
            import_module(unknown)


def test_an_old_path_works_as_the_first_import_and_loads_only_its_own():
    code = (
        "import besseldist.inference.sequential, sys; from besseldist.inference import regions;"
        "from besseldist.inference.sampler import *; Snapshot, regions.Region, besseldist.inference.sequential.U1;"
        "print([name for name in ('pandas', 'besseldist.inference.monitoring') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"
