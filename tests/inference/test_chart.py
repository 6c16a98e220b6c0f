import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

import besseldist as bd
from besseldist.inference.monitoring import weighted

WALK = np.r_[0, np.random.default_rng(1).standard_normal(150).cumsum()]
KERNELS = {
    "epanechnikov": lambda z: 0.75 * max(1 - z * z, 0),
    "gaussian": lambda z: np.exp(-z * z / 2) / np.sqrt(2 * np.pi),
    "flat": lambda z: 1,
}


def by_definition(y, t, kernel, h):
    numerator = sum(kernel((t - s) / h) * y[s - 1] * (y[s] - y[s - 1]) for s in range(1, t + 1)) / t
    return numerator / (sum(y[s - 1] ** 2 for s in range(1, t + 1)) / t**2)


@pytest.mark.parametrize("name", KERNELS)
def test_the_statistic_is_the_papers_for_named_and_user_kernels(name):
    for kernel in name, KERNELS[name]:
        result = bd.ControlChart(150, 25, 30, kernel, seed=0, alpha=0.001).run(WALK + 40)
        assert (result.decision, result.nobs, result.signal) == ("do not reject", 150, None)
        assert_allclose(
            result.statistics, [by_definition(WALK, t, KERNELS[name], 30) for t in range(25, 151)], atol=1e-10
        )


@pytest.mark.parametrize("longest", [0, 2000])
def test_simulated_minima_follow_the_definition_by_matrix_and_by_fft(longest, monkeypatch):
    monkeypatch.setattr(weighted, "_LONGEST_MATRIX", longest)
    steps = np.diff(WALK).astype(np.float32)[:, None]
    minima = weighted.simulated_minima(
        lambda shape: steps.repeat(shape[1], 1), weighted.kernel_weights("gaussian", 30, 150), 25, 300
    )
    assert_allclose(minima, min(by_definition(WALK, t, KERNELS["gaussian"], 30) for t in range(25, 151)), rtol=1e-5)


@pytest.mark.parametrize("limit", ["differences", "asymptotic"])
def test_a_flat_chart_with_one_look_has_the_dickey_fuller_limit(limit):
    result = bd.ControlChart(150, 150, 1, "flat", seed=0, limit=limit, replicates=40_000).run(WALK)
    assert result.critical_values["limit"] == pytest.approx(bd.DickeyFuller("coefficient").ppf(0.05), abs=0.3)


def test_the_limit_is_refreshed_every_twenty_observations():
    result = bd.ControlChart(150, 25, 25, seed=0, alpha=0.01).run(WALK)
    assert result.times[1:][np.diff(result.limits) != 0].tolist() == [45, 65, 85, 105, 125, 145]


def test_streaming_gives_the_batch_chart():
    y = signal.lfilter([1], [1, -0.6], np.diff(WALK, prepend=0))
    chart = bd.ControlChart(150, 30, 25, seed=3, limit="residuals", replicates=1000)
    batch = chart.run(y)
    for k, value in enumerate(y):
        chart = pickle.loads(pickle.dumps(chart)) if k == 12 else chart
        result = chart.update(value)
    assert result == batch == chart.run(y)
    assert_array_equal(result.limits, batch.limits)
    assert result.signal == result.times[-1]
    assert (result.statistics < result.limits).tolist() == [False] * (len(result.times) - 1) + [True]


@pytest.mark.slow
def test_the_power_is_near_the_papers():
    series = signal.lfilter([1], [1, -0.9], np.c_[np.zeros(600), np.random.default_rng(0).standard_normal((600, 150))])
    signals = [bd.ControlChart(150, 50, 50, "gaussian", k, replicates=1000).run(y).signal for k, y in enumerate(series)]
    assert np.mean([t is not None for t in signals]) == pytest.approx(0.5748, abs=0.1)


@pytest.mark.parametrize(
    "mistake",
    [
        {"horizon": 10**6},
        {"start": 200},
        {"bandwidth": 0},
        {"kernel": "box"},
        {"kernel": lambda z: -1},
        {"replicates": 10**7},
    ],
)
def test_a_bad_argument_is_named(mistake):
    with pytest.raises(ValueError, match=next(iter(mistake))):
        bd.ControlChart(**{"horizon": 150, "start": 25, "bandwidth": 25} | mistake)
