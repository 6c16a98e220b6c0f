import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import besseldist as bd
from besseldist.inference.stopping import regions

pytestmark = pytest.mark.filterwarnings("ignore::besseldist.DataNotice")
TESTS = ["t", "st", "bonferroni", "joint"]


def series(beta=1.0, n=1500, seed=0, x0=0.0):
    return signal.lfilter([1], [1, -beta], np.r_[x0, np.random.default_rng(seed).standard_normal(n)])


@pytest.mark.parametrize("sigma", [None, 1.2])
def test_the_t_test_is_the_papers(sigma):
    y, c = series(0.98), 2500
    for n in range(10, len(y)):
        x, change = y[:n], np.diff(y[: n + 1])
        slope = x @ change / (x @ x)
        residuals = change - slope * x
        if x @ x >= c * (sigma**2 if sigma else np.mean(residuals**2)):
            break
    result = bd.sequential_test(y, c, sigma=sigma)
    assert (result.nobs, result.statistic, result.pvalue) == pytest.approx((n, 50 * slope, stats.norm.cdf(50 * slope)))
    assert result.confidence_interval == pytest.approx(stats.norm.interval(0.95, 1 + slope, 1 / 50))
    assert result.variance == pytest.approx(np.mean(residuals**2))
    assert result.variance_se == pytest.approx(np.std(residuals**2) / np.sqrt(n))
    two_sided = bd.sequential_test(y, c, alternative="two-sided", sigma=sigma)
    assert two_sided.pvalue == pytest.approx(2 * stats.norm.sf(abs(50 * slope)))
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.nobs = 0


@pytest.mark.parametrize(("test", "bound"), [("st", 4.20853), ("bonferroni", 4.74460)])
def test_a_stationary_series_is_rejected_as_soon_as_n_passes_the_critical_value(test, bound):
    result = bd.sequential_test(series(0.8), 10_000, test)
    assert (result.decision, result.nobs, result.stopped_early) == ("reject", int(100 * bound) + 1, True)
    assert result.critical_values["u_upper"] == pytest.approx(bound, abs=1e-5)
    assert result.pvalue < 0.05
    assert result.confidence_interval is None


def test_st_uses_the_law_at_the_series_own_start():
    result, law = bd.sequential_test(series(x0=5) * 3, 2500, "st", "explosive", sigma=3), bd.U1(0, 5 / 2500**0.25)
    assert result.critical_values == pytest.approx({"u_lower": law.ppf(0.05)})
    assert result.pvalue == pytest.approx(law.cdf(result.nobs / 50))


@pytest.mark.parametrize(("alternative", "size"), [("stationary", 0.032016), ("explosive", 0.042841)])
def test_bonferronis_limiting_size(alternative, size):
    assert regions.region("bonferroni", alternative, 0.025, 0).probability(0) == pytest.approx(size, abs=1e-6)


@pytest.mark.parametrize("alternative", regions.ALTERNATIVES)
def test_the_joint_region_has_the_nominal_size_under_the_simulator(alternative):
    level = regions.bound_levels("joint", alternative, 0.05, np.array([0.7]))[0]
    assert level == pytest.approx(regions.bound_level("joint", alternative, 0.05, 0.7), rel=1e-4)
    region, run = regions.region("joint", alternative, level, 0.7), bd.simulate.ar1(1, 400**2, 14, size=100_000, seed=1)
    inside = (run.z > region.z_lower) & (run.z < region.z_upper) & (run.u > region.u_lower) & (run.u < region.u_upper)
    assert 1 - inside.mean() == pytest.approx(0.05, abs=0.0025)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(
    ("beta", "x0", "alternative"), [(1, 0, "two-sided"), (0.85, 3, "stationary"), (1.05, 0, "explosive")]
)
def test_streaming_with_a_pickle_midway_gives_the_batch_result(test, beta, x0, alternative):
    y, stream = series(beta, 900, seed=2, x0=x0), bd.SequentialTest(2500, test, alternative)
    for k, value in enumerate(y):
        stream = pickle.loads(pickle.dumps(stream)) if k == 20 else stream
        result = stream.update(value)
    batch = bd.sequential_test(y, 2500, test, alternative)
    assert dataclasses.replace(result, variance_se=None) == dataclasses.replace(batch, variance_se=None)
    assert result.variance_se == pytest.approx(batch.variance_se)
    assert (batch.pvalue < 0.05) == (batch.decision == "reject")


def test_the_stream_keeps_constant_memory():
    stream = bd.SequentialTest(1e30)
    stream.extend(series(n=100))
    size = len(pickle.dumps(stream))
    stream.extend(series(n=100_000))
    assert len(pickle.dumps(stream)) < size + 50


def test_when_the_data_end_first_the_decision_is_continue():
    y = series(n=50)
    result = bd.sequential_test(y, 1e6, sigma=1)
    assert (result.decision, result.nobs, result.pvalue) == ("continue", 50, None)
    assert result.information == pytest.approx(y[:-1] @ y[:-1])
    assert "Continue sampling" in result.summary()


def test_results_state_hypotheses_carry_dates_and_escape_names():
    y = pd.Series(series(n=400), pd.date_range("2001-01-01", periods=401), name="<b>x")
    result = bd.sequential_test(y, 600)
    assert result.date == y.index[result.nobs]
    assert all(words in str(result) for words in ("unit root (beta = 1)", "stationary", str(result.date.date())))
    assert "&lt;b&gt;x" in result._repr_html_()


def test_a_start_that_carries_most_of_c_waits_for_the_minimum_sample_and_warns():
    with pytest.warns(bd.DataNotice, match="alone carries most of c"):
        assert bd.sequential_test(series(x0=100), 600).nobs == 10


def test_a_refused_value_leaves_the_stream_as_it_was():
    y, stream = series(n=300), bd.SequentialTest(600)
    stream.extend(y[:5])
    with pytest.raises(ValueError, match="position 5"):
        stream.update(np.nan)
    with pytest.raises(ValueError, match="orders of magnitude"):
        stream.extend([1e300, 1e300])
    assert stream.extend(y[5:]).statistic == bd.sequential_test(y, 600).statistic


@pytest.mark.parametrize(
    "mistake",
    [{"c": 0}, {"test": "z"}, {"alternative": "less"}, {"alpha": 1}, {"sigma": 0}, {"adjust": "mean", "test": "joint"}],
)
def test_a_bad_argument_is_named(mistake):
    with pytest.raises(ValueError, match=next(iter(mistake))):
        bd.sequential_test(series(), **{"c": 600} | mistake)


@pytest.mark.parametrize("adjust", ["none", "first", "mean", "trend-first", "trend"])
@pytest.mark.parametrize("lags", [0, 2])
def test_chang_and_parks_statistic_is_the_t_ratio_of_their_regression(adjust, lags):
    y = series(seed=3, x0=2)
    result = bd.chang_park_test(y, 2500, adjust, lags)
    n, k, rise, change = result.nobs, np.arange(1, len(y)), y[1:] - y[0], np.diff(y)
    level = {
        "none": lambda t: y[t],
        "first": lambda t: y[t] - y[0],
        "mean": lambda t: t and y[t] - y[:t].mean(),
        "trend-first": lambda t: y[t] - y[0] - np.sum(rise[:t] / k[:t]),
        "trend": lambda t: t and y[t] + 2 * y[1 : t + 1].mean() - 6 * (k[:t] @ y[1 : t + 1]) / (t * (t + 1)),
    }[adjust]
    if adjust.startswith("trend"):
        change = np.array([0, *(np.sqrt(t / (t + 1)) * (change[t] - change[:t].mean()) for t in range(1, n))])

    def fit(rows):
        design = np.array([[level(t), *change[t - lags : t]] for t in range(lags, rows)])
        coefficients, (rss,), *_ = np.linalg.lstsq(design, change[lags:rows])
        return coefficients[0], (rows - 2 * lags) / (rss * np.linalg.inv(design.T @ design)[0, 0])

    (slope, information), (_, earlier) = fit(n), fit(n - 1)
    assert earlier < 2500 <= information
    assert result.statistic == pytest.approx(slope * np.sqrt(information))
