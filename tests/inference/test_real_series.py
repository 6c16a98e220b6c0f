"""Correlated differences, a mean and a trend: size, notices, designs and intervals. `make accuracy` has more."""

import numpy as np
import pytest
from scipy import stats
from sizes import DIFFERENCES, autoregressions, chart_size, designed_power, rate, walks
from statsmodels.datasets import macrodata, nile

import besseldist as bd

STUDY = pytest.mark.study


@pytest.mark.parametrize("differences", ["AR 0.5", pytest.param("MA -0.5", marks=STUDY)])
@pytest.mark.parametrize(
    ("test", "adjust"),
    [
        ("t", "none"),
        ("st", "mean"),
        pytest.param("bonferroni", "trend", marks=STUDY),
        pytest.param("joint", "first", marks=STUDY),
    ],
)
def test_automatic_lags_hold_the_size(test, adjust, differences):
    series = walks(500, 1500, *DIFFERENCES[differences])
    size = rate(bd.SequentialTest(2500, test, adjust=adjust, lags="auto").decide(y) for y in series)
    assert 0.03 <= size <= 0.09 if test == "t" else 0.02 <= size <= 0.1


@STUDY
def test_the_chart_allows_for_correlated_differences():
    assert 0.02 <= chart_size("AR -0.5", 300, "auto") <= 0.1 < chart_size("AR -0.5", 50, 0)


@pytest.mark.parametrize("lags", [3, "auto"])
@pytest.mark.parametrize(("test", "adjust"), [("t", "trend"), ("st", "mean"), ("joint", "none")])
def test_a_stream_agrees_with_a_batch(test, adjust, lags):
    for y in walks(3, 600, 0.5, 0.3):
        stream, batch = (
            bd.SequentialTest(900, test, adjust=adjust, lags=lags),
            bd.sequential_test(y, 900, test, adjust=adjust, lags=lags),
        )
        *_, last = map(stream.update, y[: batch.nobs + 1])
        assert (last.decision, last.nobs, last.lags) == (batch.decision, batch.nobs, batch.lags)
        assert last.statistic == pytest.approx(batch.statistic, rel=1e-9)


def test_each_trouble_gets_a_notice_that_names_its_option():
    gdp, (correlated,) = np.log(macrodata.load().data.realgdp), walks(1, 500, -0.5)
    for y, c, adjust, option in (
        (gdp, 2500, "first", "adjust='trend'"),
        (correlated, 2500, "first", "lags='auto'"),
        (nile.load().data.volume, 1e4, "none", "adjust='mean'"),
    ):
        with pytest.warns(bd.DataNotice, match=option):
            result = bd.sequential_test(y, c, alternative="two-sided", adjust=adjust)
        assert option in " ".join(result.summary().split())


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("test", [lambda y: bd.sequential_test(y, 2500), bd.dickey_fuller_test])
def test_notices_are_rare_on_random_walks(test):
    assert np.mean([bool(test(y).notes) for y in walks(500, 250)]) <= 0.05


@pytest.mark.parametrize(("test", "adjust", "method"), [("t", "first", "simulation"), ("st", "mean", "limit laws")])
@pytest.mark.slow
def test_a_design_keeps_its_word(test, adjust, method):
    plan = bd.design(0.95, test=test, adjust=adjust, x0="stationary")
    assert (plan.method, designed_power(plan, 1500)) == (method, pytest.approx(0.8, abs=0.03))


def test_a_design_for_a_length_always_decides_within_it_and_no_larger_c_does():
    plan, noise = bd.design(0.9, adjust="mean", nobs=120), np.random.default_rng(0).standard_normal(120)
    assert bd.sequential_test(noise, plan.c, plan.test, adjust="mean").decision == "reject"
    assert bd.sequential_test(noise, plan.c * 1.001, plan.test, adjust="mean").decision == "continue"


def test_an_undecided_result_says_how_far_it_has_come():
    noise = np.random.default_rng(0).standard_normal(200)
    result = bd.sequential_test(noise, 2500)
    assert (result.decision, result.t_ratio) == ("continue", pytest.approx(-np.sqrt(200), rel=0.15))
    assert result.remaining == pytest.approx(2300, rel=0.2)


def test_the_niles_flow_has_a_mean_of_its_own():
    flow = nile.load().data.volume
    assert bd.m_estimate(flow, "least-squares", adjust="mean").beta_hat == pytest.approx(
        stats.linregress(flow[:-1], flow[1:]).slope
    )
    assert bd.m_estimate(flow, adjust="mean").beta_hat == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize(
    ("beta", "adjust"),
    [(1, "none"), pytest.param(1, "mean", marks=STUDY), (0.95, "mean"), pytest.param(0.5, "mean", marks=STUDY)],
)
def test_the_estimates_interval_covers(beta, adjust):
    series = autoregressions(400, 200, beta, "stationary" if beta < 1 else 0)
    low, high = np.transpose([bd.m_estimate(y, "huber", adjust=adjust).confidence_interval for y in series])
    assert np.mean((low <= beta) & (beta <= high)) == pytest.approx(0.95, abs=0.033)


def test_the_criterion_of_least_squares_is_cox_and_llatas_first_constant():
    assert bd.mse_criterion("least-squares", -1) == pytest.approx(15.301856, rel=1e-6)  # their Table I
    assert bd.mse_criterion("optimal", -1) < min(
        bd.mse_criterion(score, -1) for score in ("huber", "maximum-likelihood")
    )


def test_the_signal_law_is_that_of_running_the_chart():
    law = bd.ControlChart(150, 50, 50, "gaussian").signal_law(0.9)
    signals = [
        bd.ControlChart(150, 50, 50, "gaussian", k, replicates=400, refresh=0).run(y).signal or np.inf
        for k, y in enumerate(autoregressions(300, 150, 0.9, 0))
    ]
    assert law.cdf([75, 150]) == pytest.approx([np.mean(np.less_equal(signals, t)) for t in (75, 150)], abs=0.09)


@pytest.mark.parametrize("adjust", ["none", "mean"])
@pytest.mark.parametrize("cycle", [[0, 1], [1, 5, 2, 7]])
def test_automatic_lags_do_not_hide_an_exact_cycle(cycle, adjust):
    with pytest.raises(ValueError, match="no random variation"):
        bd.sequential_test(np.tile(cycle, 200), 2500, adjust=adjust, lags="auto")
