"""The exact and bootstrap p-values, against the peers' statistics on series that the tests draw themselves."""

import itertools
import pickle

import numpy as np
import pytest
from arch.unitroot import ADF, DFGLS
from scipy import signal, stats
from statsmodels.tsa.adfvalues import mackinnoncrit
from statsmodels.tsa.stattools import adfuller

import besseldist as bd
from besseldist.inference import autoregression
from besseldist.inference.fixed_sample.dickey_fuller import _Procedure
from besseldist.numerics.engine.loading import Engines

WALKS = np.random.default_rng(22).standard_normal((400, 200)).cumsum(axis=1)
TESTS = [bd.dickey_fuller_test, bd.phillips_perron_test]


def ratios(paths):
    """The t-ratio with a constant and no lags, from the correlation of the change with the level."""
    r = stats.pearsonr(paths[:, :-1], np.diff(paths), axis=1).statistic
    return r * np.sqrt((paths.shape[1] - 3) / (1 - r * r))


@pytest.mark.parametrize("test", TESTS)
def test_the_default_is_the_limit_law_in_a_long_series_and_otherwise_the_exact_law_where_it_applies(test):
    y = WALKS[0]
    long = np.resize(np.diff(WALKS).ravel(), 20_000).cumsum() if test is bd.phillips_perron_test else y
    found = [test(long), test(y, lags=0), test(y[:199]), test(y[:60], lags=1), test(y[:60], lags=0)]
    assert [result.method for result in found] == ["limit", "limit", "bootstrap", "bootstrap", "exact"]
    assert [test(start + y[:60] - y[0], "n", 0).method for start in (0, 10)] == ["exact", "bootstrap"]
    assert "starts far off" in test(10 + y[:60] - y[0], "n", 0, method="exact").notes[-1]
    for result, words in zip(found[1:], ["limit law", "bootstrap", "bootstrap", "exact"], strict=True):
        assert words in result.remarks()[0]


@pytest.mark.parametrize("alternative", ["stationary", "explosive", "two-sided"])
def test_an_exact_p_value_is_the_share_of_simulated_walks_that_are_as_extreme(alternative):
    y, drawn = WALKS[3, :26], ratios(np.random.default_rng(1).standard_normal((200_000, 26)).cumsum(axis=1))
    result = bd.dickey_fuller_test(y, lags=0, alternative=alternative)
    below = np.mean(drawn <= result.statistic)
    expected = {"stationary": below, "explosive": 1 - below, "two-sided": 2 * min(below, 1 - below)}[alternative]
    assert result.pvalue == pytest.approx(expected, abs=0.006)
    shares = {"stationary": {"5%": 0.05}, "explosive": {"5%": 0.95}}.get(
        alternative, {"5% lower": 0.025, "5% upper": 0.975}
    )
    assert {name: np.mean(drawn <= result.critical_values[name]) for name in shares} == pytest.approx(shares, abs=0.002)


def test_exact_critical_values_are_mackinnons_and_the_coefficient_has_its_own_law():
    y = WALKS[4, :51]
    found = bd.dickey_fuller_test(y, "ct", 0).critical_values
    assert list(found.values()) == pytest.approx(mackinnoncrit(1, "ct", 50), abs=0.002)
    paths = np.random.default_rng(2).standard_normal((100_000, 51)).cumsum(axis=1)
    level = paths[:, :-1] - paths[:, :-1].mean(axis=1, keepdims=True)
    drawn = 50 * (level * np.diff(paths)).sum(axis=1) / (level * level).sum(axis=1)
    result = bd.phillips_perron_test(y, lags=0, statistic="coefficient")
    assert result.pvalue == pytest.approx(np.mean(drawn <= result.statistic), abs=0.006)


def test_a_very_remote_statistic_gets_a_bound_at_once():
    y = signal.lfilter([1], [1, -1.55], np.r_[1, np.diff(WALKS[0, :26])])
    result = bd.dickey_fuller_test(y, lags=0, alternative="explosive")
    assert result.statistic > 3000
    assert result.pvalue < 1e-13
    assert "upper bound" in result.notes[-1]


@pytest.mark.parametrize("alternative", ["stationary", "explosive"])
def test_without_lags_the_bootstrap_tends_to_the_law_over_every_pattern_of_signs(alternative):
    y = WALKS[5, :11]
    signs = np.array(list(itertools.product([-1, 1], repeat=10)))
    drawn = ratios(np.c_[np.zeros(1024), (signs * np.diff(y)).cumsum(axis=1)])
    result = bd.dickey_fuller_test(y, lags=0, method="bootstrap", replicates=199_999, alternative=alternative)
    side = 1 if alternative == "stationary" else -1
    assert result.pvalue == pytest.approx(np.mean(side * (drawn - result.statistic) <= 1e-9), abs=0.0035)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_replicates_choose_the_last_significant_lag_as_statsmodels_does():
    paths = signal.lfilter([1, -0.5], [1, -0.3], WALKS[:12, :61])
    theirs = [adfuller(y, 7, "c", "t-stat")[0] for y in paths]
    assert _Procedure(1, False, 7, "t-stat").of_replicates(paths) == pytest.approx(theirs, rel=1e-7)


@pytest.mark.parametrize("criterion", ["aic", "bic", "maic"])
@pytest.mark.parametrize(("trend", "gls"), [("n", False), ("c", False), ("ctt", False), ("c", True), ("ct", True)])
def test_each_replicate_goes_through_the_whole_procedure_of_arch(trend, gls, criterion):
    paths = signal.lfilter([1, -0.5], [1, -0.3], WALKS[:12, :61])
    procedure, peer = _Procedure(len(trend.strip("n")), gls, 7, criterion), DFGLS if gls else ADF
    theirs = [peer(y, trend=trend, max_lags=7, method=criterion).stat for y in paths]
    assert procedure.of_replicates(paths) == pytest.approx(theirs, rel=1e-7)


def test_the_replicates_have_the_differences_correlation():
    """Phillips and Perron's statistic is biased by a moving average, and so must its replicates be."""
    walks = signal.lfilter([1], [1, 0.6], WALKS[:, :100])
    truth = np.quantile([bd.phillips_perron_test(y, method="limit").statistic for y in walks], 0.1)
    found = np.median([bd.phillips_perron_test(y, replicates=399).critical_values["10%"] for y in walks[:40]])
    assert truth < -4
    assert found == pytest.approx(truth, abs=0.5)


@pytest.mark.parametrize("test", [*TESTS, lambda y, **more: bd.dickey_fuller_test(y, gls=True, **more)])
def test_a_walk_of_twenty_values_is_seldom_rejected(test):
    assert 0.02 <= np.mean([test(y, replicates=199).decision == "reject" for y in WALKS[:, :20]]) <= 0.07


def test_the_bootstrap_allows_for_a_falling_variance():
    walks = (np.diff(WALKS[:, :101]) * np.where(np.arange(100) < 25, 3, 1)).cumsum(axis=1)
    limit, bootstrap = (
        np.mean([bd.dickey_fuller_test(y, method=method, replicates=199).decision == "reject" for y in walks])
        for method in ("limit", "bootstrap")
    )
    assert limit > 0.2
    assert bootstrap < 0.09


@pytest.mark.parametrize("alternative", ["stationary", "explosive", "two-sided"])
def test_the_decision_agrees_with_the_critical_value_at_every_level(alternative):
    for y, alpha in itertools.product(WALKS[:6, :40], [0.03, 0.1, 0.25, 0.5]):
        result = bd.dickey_fuller_test(y, alternative=alternative, alpha=alpha, replicates=19)
        name, bounds = f"{100 * alpha:g}%", result.critical_values
        low = -np.inf if alternative == "explosive" else bounds.get(name, bounds.get(f"{name} lower"))
        high = np.inf if alternative == "stationary" else bounds.get(name, bounds.get(f"{name} upper"))
        assert (result.decision == "reject") == (not low <= result.statistic <= high)
        least = 0.1 if alternative == "two-sided" else 0.05
        assert any("cannot reject" in note for note in result.notes) == (alpha <= least)


def test_a_seed_fixes_the_result_and_units_do_not_change_it():
    y = WALKS[7, :80]
    first = bd.dickey_fuller_test(y)
    assert pickle.loads(pickle.dumps(first)) == first == bd.dickey_fuller_test(y, seed=0)
    assert bd.dickey_fuller_test(1e150 * y + 3e151).pvalue == first.pvalue != bd.dickey_fuller_test(y, seed=1).pvalue


def test_a_series_that_seldom_moves_counts_undefined_replicates_against_rejection():
    y = np.r_[np.zeros(12), np.ones(9), np.zeros(5), 1, 1, 2, 2, 2, 1]
    result = bd.dickey_fuller_test(y, lags=2)
    assert result.pvalue >= (1 + np.sum(~(result.replicates > result.statistic))) / 2000


def test_plain_python_gives_what_the_compiled_engine_gives(monkeypatch):
    def results():
        y = WALKS[8, :40]
        test, estimate = bd.dickey_fuller_test(y, "ct", criterion="maic", replicates=99), bd.persistence(y)
        return [*test.replicates, *estimate.confidence_interval]

    compiled = results()
    monkeypatch.setattr(autoregression, "engines", Engines())
    assert results() == pytest.approx(compiled, rel=1e-9)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "exact"}, "no lags"),
        ({"method": "Monte Carlo"}, "method must be"),
        ({"replicates": 5}, "replicates must be"),
        ({"seed": -1}, "seed must be"),
        ({"method": "bootstrap", "replicates": 10**7}, "would take"),
    ],
)
def test_a_bad_option_is_refused_by_name(test, options, words):
    with pytest.raises(ValueError, match=words):
        test(WALKS[0], **options)
