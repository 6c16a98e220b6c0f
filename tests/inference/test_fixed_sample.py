"""The tests on a sample that has ended, against statsmodels and arch."""

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import ADF, DFGLS, PhillipsPerron
from scipy.signal import lfilter
from statsmodels.tsa.stattools import adfuller, kpss

import besseldist as bd

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore:The test statistic is outside")
RNG = np.random.default_rng(0)
SERIES = [
    bd.read_series(bd.example_path()).to_numpy(),
    *(
        100 + lfilter([1, ma], [1, -ar], RNG.standard_normal(n))
        for n, ar, ma in [(30, 1, 0), (75, 0.5, 0.6), (500, 1, -0.7)]
    ),
]


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
@pytest.mark.parametrize("criterion", ["aic", "bic", "t-stat"])
def test_the_statistic_and_lags_are_those_of_adfuller(trend, criterion):
    for y in SERIES:
        ours, (statistic, pvalue, lags, nobs, *_) = (
            bd.dickey_fuller_test(y, trend, criterion=criterion, method="limit"),
            adfuller(y, None, trend, criterion),
        )
        assert (ours.statistic, ours.lags, ours.nobs) == (pytest.approx(statistic, rel=1e-8), lags, nobs)
        assert ours.pvalue == pytest.approx(pvalue, abs=0.01)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("lags", ["auto", 0, 3])
def test_gls_is_that_of_arch_and_kpss_that_of_statsmodels(trend, lags):
    for y in SERIES:
        ours, theirs = (
            bd.dickey_fuller_test(y, trend, lags, gls=True, method="limit"),
            DFGLS(y, None if lags == "auto" else lags, trend),
        )
        assert (ours.statistic, ours.lags) == (pytest.approx(theirs.stat, rel=1e-8), theirs.lags)
        ours, (statistic, pvalue, used, _) = bd.kpss_test(y, trend, lags), kpss(y, trend, lags)
        assert (ours.statistic, ours.lags) == (pytest.approx(statistic, rel=1e-10), used)
        assert np.clip(ours.pvalue, 0.01, 0.1) == pytest.approx(pvalue, abs=0.006)


@pytest.mark.parametrize("n", [200, 1500, 100_000])
def test_white_noise_gets_a_p_value_or_a_bound(n):
    result = bd.dickey_fuller_test(np.random.default_rng(n).standard_normal(n), lags=0)
    assert (result.decision, result.pvalue_is_bound) == ("reject", n > 1000)
    assert 0 < result.pvalue < 1e-25


def test_a_table_gives_a_row_for_each_column():
    table = pd.DataFrame({"a": SERIES[0], "b": np.r_[np.full(128, np.nan), SERIES[2]]})
    for test in bd.dickey_fuller_test, bd.kpss_test, bd.phillips_perron_test:
        assert test(table).statistic.to_dict() == {"a": test(SERIES[0]).statistic, "b": test(SERIES[2]).statistic}
    with pytest.raises(ValueError, match="column 'c'"):
        bd.kpss_test(table.assign(c=1))


@pytest.mark.parametrize("y", [np.ones(50), np.arange(50) / 7 + 3, [1, 2, 4], [*range(20), np.nan]])
@pytest.mark.parametrize("test", [bd.dickey_fuller_test, bd.kpss_test, bd.phillips_perron_test, bd.persistence])
def test_an_awkward_series_is_refused_in_words(test, y):
    with pytest.raises(ValueError, match=r"random|needs at least|position 20"):
        test(y)


@pytest.mark.parametrize("cycle", [[0, 1], [1, 5, 2, 7], range(20)])
@pytest.mark.parametrize("test", [bd.dickey_fuller_test, bd.kpss_test, bd.phillips_perron_test, bd.persistence])
def test_a_repeating_series_is_refused(test, cycle):
    with pytest.raises(ValueError, match=f"repeats itself exactly every {len(cycle)} "):
        test(np.tile(cycle, 8))


def test_units_and_origin_do_not_matter():
    for test in bd.dickey_fuller_test, bd.kpss_test, bd.phillips_perron_test:
        for y in SERIES[0] * 1e200, SERIES[0] * 1e-200, SERIES[0] + 1e7:
            assert test(y).statistic == pytest.approx(test(SERIES[0]).statistic, rel=1e-7)


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
def test_maic_is_that_of_arch(trend):
    for y in SERIES:
        pairs = [(False, ADF)] + [(True, DFGLS)] * (trend in ("c", "ct"))
        for gls, peer in pairs:
            ours = bd.dickey_fuller_test(y, trend, gls=gls, criterion="maic", method="limit")
            theirs = peer(y, trend=trend, method="maic")
            assert (ours.statistic, ours.lags) == (pytest.approx(theirs.stat, rel=1e-8), theirs.lags)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize(("statistic", "theirs"), [("t", "tau"), ("coefficient", "rho")])
@pytest.mark.parametrize("lags", [None, 0, 3])
def test_phillips_perron_is_that_of_arch(trend, statistic, theirs, lags):
    for y in SERIES:
        ours = bd.phillips_perron_test(y, trend, "auto" if lags is None else lags, statistic=statistic, method="limit")
        peer = PhillipsPerron(y, lags, trend, theirs)
        assert (ours.statistic, ours.lags, ours.nobs) == (pytest.approx(peer.stat, rel=1e-8), peer.lags, peer.nobs)
        assert ours.pvalue == pytest.approx(peer.pvalue, abs=0.012)
        assert ours.beta_hat == pytest.approx(np.asarray(peer.regression.params)[0])


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_kpss_takes_few_lags_where_its_rule_runs_away_and_says_so(trend):
    weeks = np.resize([0, 0, 0, 0, 0, 1, 1], 200) + 0.05 * np.random.default_rng(0).standard_normal((20, 200))
    runaways = [y for y in weeks if kpss(y, trend)[2] > 100]
    assert runaways
    for y in runaways:
        result = bd.kpss_test(y, trend)
        assert (result.decision, result.statistic) == ("do not reject", pytest.approx(kpss(y, trend, 4)[0]))
        assert f"KPSS's rule asked for {kpss(y, trend)[2]} lags" in result.notes[-1]
    assert "the verdict means little" in bd.kpss_test(y, trend, 199).notes[-1]
