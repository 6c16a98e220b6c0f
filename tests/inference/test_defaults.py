"""What the defaults conclude of series whose nature is known."""

import math

import numpy as np
import pytest
from arch.unitroot import DFGLS
from scipy.signal import lfilter
from statsmodels.tsa.stattools import adfuller

import besseldist as bd
from besseldist import plots
from besseldist.inference.fixed_sample.half_life import half_lives


def ar(coefficients, n, seed):
    return lfilter([1], np.r_[1, -np.atleast_1d(coefficients)], np.random.default_rng(seed).standard_normal(n))


def share(is_so, runs):
    return np.mean([bool(is_so(seed)) for seed in range(runs)])


def test_the_half_life_is_where_the_response_last_crosses_one_half():
    """The responses are (t + 1) 0.9^t; 1, 1.4, 1.26, 0.784, 0.2156, ...; and 1, 0.45, 0.6525, 0.496125, ..."""
    double, cycle, dip = half_lives(np.array([[1.8, -0.81], [1.4, -0.7], [0.45, 0.45]]), 200)
    assert (
        (math.floor(double) + 1) * 0.9 ** math.floor(double) > 0.5 > (math.ceil(double) + 1) * 0.9 ** math.ceil(double)
    )
    assert 42 < double < 43
    assert cycle == pytest.approx(3 + math.log(0.784 / 0.5) / math.log(0.784 / 0.2156))
    assert dip == pytest.approx(4 + math.log(0.51688125 / 0.5) / math.log(0.51688125 / 0.4558528125))


def test_a_response_that_alternates_counts_its_returns_above_one_half():
    """0.9^6 is 0.53 and 0.9^8 is 0.43."""
    rows = np.array([[-0.5, 0], [-0.9, 0], [0, -0.9], [-1, 0], [-1.1, 0]])
    assert half_lives(rows, 100).tolist() == [0, 6, 12, math.inf, math.inf]
    assert bd.persistence(ar(-1.02, 300, 1), lags=0).half_life == math.inf
    found = bd.persistence(ar(-0.9, 500, 1))
    assert 0 < found.half_life_interval[0] <= 6 <= found.half_life_interval[1] < 20


@pytest.mark.parametrize("beta", [0.1, 0.5, 0.9, 0.9999, 1 - 1e-7])
def test_lags_that_add_nothing_leave_the_half_life_of_ar_1(beta):
    assert half_lives(np.array([[beta, 0, 0]]), 100) == pytest.approx(math.log(0.5) / math.log(beta), rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("coefficients", "truth"), [([1.8, -0.81], 42.3), ([1.4, -0.7], 3.35), ([0.45, 0.45], 4.26)])
def test_the_interval_for_the_half_life_covers(coefficients, truth):
    intervals = [bd.persistence(ar(coefficients, 200, seed)).half_life_interval for seed in range(25)]
    assert sum(low <= truth <= high for low, high in intervals) >= 21


def test_persistence_says_why_it_differs_from_the_test_and_only_then():
    seen = set()
    for y in (ar(0.85, 100, seed) for seed in range(10, 15)):
        found, rejects = bd.persistence(y), bd.dickey_fuller_test(y).decision == "reject"
        seen.add(differs := rejects != (found.confidence_interval[1] < 1))
        assert ("The two differ because" in " ".join(found.remarks())) == differs
    assert seen == {False, True}


@pytest.mark.parametrize("n", [200, 500])
def test_phillips_and_perrons_test_keeps_its_size_when_the_differences_alternate(n):
    assert share(lambda s: bd.phillips_perron_test(ar(-0.5, n, s).cumsum(), replicates=99).pvalue < 0.05, 150) < 0.09


def test_an_explosive_series_is_rejected_on_the_explosive_side():
    def rejects(seed):
        return bd.dickey_fuller_test(ar(1.1, 100, seed), alternative="explosive", replicates=199).decision == "reject"

    assert rejects(10)
    assert share(rejects, 100) >= 0.98


@pytest.mark.slow
def test_twenty_values_leave_the_lag_search_its_power_and_its_size():
    def rate(beta):
        return share(lambda seed: bd.dickey_fuller_test(ar(beta, 20, seed)).decision == "reject", 400)

    assert rate(0) >= 0.7
    assert 0.02 <= rate(1) <= 0.07


def test_from_100_values_the_lags_are_those_of_statsmodels():
    y = ar([0] * 11 + [0.8], 100, 0).cumsum()
    assert bd.dickey_fuller_test(y, replicates=19).lags == adfuller(y)[2] == 12


def test_the_last_significant_lag_of_df_gls_is_that_of_arch():
    for y in (ar(1, 200, seed) for seed in range(60)):
        ours, theirs = bd.dickey_fuller_test(y, gls=True, criterion="t-stat"), DFGLS(y, method="t-stat")
        assert (ours.lags, ours.statistic) == (theirs.lags, pytest.approx(theirs.stat))


def test_a_sequential_test_says_nothing_of_values_after_its_stop():
    y = ar(1, 600, 0)
    stopped = bd.sequential_test(y, 2500)
    assert (stopped.nobs < 300, stopped.notes) == (True, ())
    y[400] += 50
    assert bd.sequential_test(y, 2500).notes == bd.SequentialTest(2500).extend(y).notes == ()
    assert "outlier" in bd.sequential_test(y, 1e9).notes[0]


@pytest.mark.parametrize(
    ("test", "series"),
    [
        (bd.kpss_test, lambda seed: ar(0.7, 300, seed)),
        (bd.dickey_fuller_test, lambda seed: np.random.default_rng(seed).standard_t(3, 200).cumsum()),
        (lambda y: bd.dickey_fuller_test(y, replicates=39), lambda seed: ar(0.5, 50, seed)),
    ],
    ids=["persistent", "heavy tails", "short"],
)
def test_a_clean_series_seldom_gets_a_notice(test, series):
    assert share(lambda seed: test(series(seed)).notes, 400) <= 0.11


@pytest.mark.parametrize("adjust", ["none", "first", "mean"])
def test_an_m_estimate_refuses_a_bare_step(adjust):
    with pytest.raises(ValueError, match="moves too seldom"):
        bd.m_estimate(np.repeat([1.0, 2.0], [5, 45]), adjust=adjust)


def test_a_plot_names_the_result_that_it_takes():
    y = ar(0.5, 60, 0)
    with pytest.raises(TypeError, match="Persistence"):
        plots.verdict(y, bd.persistence(y))
