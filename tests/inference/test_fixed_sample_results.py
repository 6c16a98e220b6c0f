"""Each field of a `FixedSampleResult`, and each column of its table, against statsmodels, arch or a closed form."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import DFGLS
from arch.unitroot.unitroot import mackinnoncrit as arch_critical_values
from arch.unitroot.unitroot import mackinnonp as arch_pvalue
from scipy import signal, special
from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp
from statsmodels.tsa.stattools import adfuller, kpss

import besseldist as bd
from besseldist.inference.autoregression import Nested

by_limit = partial(bd.dickey_fuller_test, method="limit")
pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore:The test statistic is outside")
LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.1}
BOTH = pytest.mark.parametrize("test", [by_limit, bd.kpss_test])


def series(beta=0.93, n=120, seed=4, memory=0.0):
    return signal.lfilter([1, memory], [1, -beta], np.random.default_rng(seed).standard_normal(n))


Y = pd.Series(series(), pd.period_range("1990-01", periods=120, freq="M"), name="rate")


def cramer_von_mises_sf(x):
    """Anderson and Darling's series."""
    k = np.arange(20)
    q = (4 * k + 1) ** 2 / (16 * x)
    terms = special.binom(k - 0.5, k) * np.sqrt(4 * k + 1) * np.exp(-q) * special.kv(0.25, q)
    return 1 - terms.sum() / (np.pi * np.sqrt(x))


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
def test_every_field_of_a_dickey_fuller_test_is_that_of_statsmodels(trend):
    statistic, pvalue, _, stored = adfuller(Y, 2, trend, autolag=None, store=True)
    assert vars(by_limit(Y, trend, 2)) == {
        "name": "Augmented Dickey-Fuller test",
        "alternative": "stationary",
        "alpha": 0.05,
        "decision": "reject" if pvalue < 0.05 else "do not reject",
        "statistic": pytest.approx(statistic, rel=1e-9),
        "pvalue": pytest.approx(pvalue, abs=0.003),
        "critical_values": pytest.approx(dict(zip(LEVELS, mackinnoncrit(1, trend), strict=True)), abs=0.001),
        "nobs": 117,
        "date": pd.Period("1999-12"),
        "series": "rate",
        "notes": (),
        "trend": trend,
        "lags": 2,
        "method": "limit",
        "replicates": None,
        "beta_hat": pytest.approx(1 + stored.resols.params[0], rel=1e-9),
    }


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_df_gls_is_judged_by_its_own_law_as_in_arch(trend):
    ours, theirs = by_limit(Y, trend, 1, gls=True), DFGLS(Y.to_numpy(), 1, trend)
    assert (ours.name, ours.nobs, ours.statistic) == ("DF-GLS test", theirs.nobs, pytest.approx(theirs.stat))
    assert ours.beta_hat == pytest.approx(1 + np.asarray(theirs.regression.params)[0])
    assert ours.pvalue == pytest.approx(arch_pvalue(theirs.stat, trend, dist_type="dfgls"), abs=0.01)
    bounds = arch_critical_values(regression=trend, dist_type="dfgls")
    assert ours.critical_values == pytest.approx(dict(zip(LEVELS, bounds, strict=True)), abs=0.005)


@pytest.mark.parametrize("beta", [0.93, 1.015])
def test_each_alternative_takes_its_own_tail(beta):
    y = series(beta)
    below = mackinnonp(adfuller(y, 0, autolag=None)[0])
    levels = LEVELS | {"20%": 0.2}
    expected = {
        "stationary": (below, levels),
        "explosive": (1 - below, {name: 1 - p for name, p in levels.items()}),
        "two-sided": (
            2 * min(below, 1 - below),
            {f"{name} lower": p / 2 for name, p in levels.items()}
            | {f"{name} upper": 1 - p / 2 for name, p in levels.items()},
        ),
    }
    for alternative, (pvalue, masses_below) in expected.items():
        result = by_limit(y, lags=0, alternative=alternative, alpha=0.2)
        assert (result.alternative, result.alpha) == (alternative, 0.2)
        assert result.pvalue == pytest.approx(pvalue, abs=0.006)
        found = {name: mackinnonp(bound) for name, bound in result.critical_values.items()}
        assert found == pytest.approx(masses_below, abs=0.004)  # the accuracy of MacKinnon's fit in the upper tail


def test_every_field_of_a_kpss_test_is_that_of_statsmodels_and_of_cramer_and_von_mises():
    statistic, _, lags, _ = kpss(Y)
    fields = dict(vars(bd.kpss_test(Y, alpha=0.2)))
    tails = {name: cramer_von_mises_sf(bound) for name, bound in fields.pop("critical_values").items()}
    assert tails == pytest.approx(LEVELS | {"2.5%": 0.025, "20%": 0.2}, rel=1e-9)
    assert fields == {
        "name": "KPSS test",
        "alternative": "unit root",
        "alpha": 0.2,
        "decision": "reject" if cramer_von_mises_sf(statistic) < 0.2 else "do not reject",
        "statistic": pytest.approx(statistic, rel=1e-9),
        "pvalue": pytest.approx(cramer_von_mises_sf(statistic), rel=1e-8),
        "nobs": 120,
        "date": pd.Period("1999-12"),
        "series": "rate",
        "notes": (),
        "trend": "c",
        "lags": lags,
        "beta_hat": None,
        "method": "limit",
        "replicates": None,
    }


def test_kpss_about_a_line_has_the_published_critical_values():
    result = bd.kpss_test(Y, "ct")
    assert (result.trend, result.alpha) == ("ct", 0.05)
    assert result.critical_values == pytest.approx(kpss(Y, "ct")[3], abs=0.003)


@BOTH
def test_the_decision_turns_where_alpha_passes_the_p_value(test):
    pvalue = test(Y).pvalue
    assert [test(Y, alpha=share * pvalue).decision == "reject" for share in (0.999, 1, 1.001)] == [False, False, True]


def test_a_table_holds_the_figures_of_statsmodels_for_each_column_less_its_gaps():
    columns = {"calm": series(0.5), "walk": series(1, 40)}
    frame = pd.DataFrame({"calm": columns["calm"], "walk": np.r_[np.full(70, np.nan), columns["walk"], [np.nan] * 10]})
    table = by_limit(frame)
    assert list(table.columns) == ["statistic", "pvalue", "lags", "nobs", "decision", *LEVELS, "notes", "method"]
    for name, y in columns.items():
        statistic, pvalue, lags, nobs, *_ = adfuller(y)
        assert table.loc[name].to_dict() == {
            "statistic": pytest.approx(statistic),
            "pvalue": pytest.approx(pvalue, abs=0.004),
            "lags": lags,
            "nobs": nobs,
            "method": "limit",
            "decision": "reject" if name == "calm" else "do not reject",
            **{level: pytest.approx(x, abs=0.001) for level, x in zip(LEVELS, mackinnoncrit(), strict=True)},
            "notes": "" if name == "calm" else f"With {nobs} observations the limit law is only a rough guide.",
        }
        statistic, _, lags, _ = kpss(y)
        row = bd.kpss_test(frame).loc[name]
        assert [row.statistic, row.pvalue, row.lags, row.nobs, row["5%"]] == pytest.approx(
            [statistic, cramer_von_mises_sf(statistic), lags, len(y), 0.46136], rel=1e-5
        )


@BOTH
def test_a_table_names_the_column_that_it_cannot_test(test):
    with pytest.raises(ValueError, match="column 'b', y has 0 values"):
        test(pd.DataFrame({"a": Y, "b": np.nan}))
    with pytest.raises(TypeError, match="column 'b', y must be"):
        test(pd.DataFrame({"a": Y, "b": "text"}))


@pytest.mark.parametrize("criterion", ["aic", "bic", "t-stat"])
def test_the_lags_are_those_of_statsmodels_on_many_series(criterion):
    for seed in range(0, 12, 2):
        y, most = series(1, 24 + 9 * seed, seed, memory=-0.1 * seed), [None, 0, 3][seed % 3]
        assert by_limit(y, max_lags=most, criterion=criterion).lags == adfuller(y, most, "c", criterion)[2]
        assert bd.kpss_test(y).lags == kpss(y)[2]


@pytest.mark.parametrize("n", [100, 101])
def test_automatic_lags_reach_schwerts_bound_and_go_no_further(n):
    for season in 12, 13, 14:
        y = signal.lfilter([1], [1, *[0] * (season - 1), -0.95], np.random.default_rng(0).standard_normal(n)).cumsum()
        assert by_limit(y).lags == adfuller(y)[2]


def test_a_long_series_is_fitted_in_blocks_as_it_would_be_whole():
    y = series(0.999, 60_000)
    fits = Nested.of(y, 2, 1)
    assert np.divide(*fits.level(1)) == pytest.approx(adfuller(y, 1, "ct", None)[0], rel=1e-8)


@pytest.mark.parametrize(("trend", "gls"), [("n", False), ("c", False), ("ct", False), ("ct", True)])
@pytest.mark.parametrize("n", [30, 31])
def test_the_most_lags_are_those_of_the_other_libraries_that_leave_a_variance(trend, gls, n):
    y, terms = series(n=n), 0 if gls else len(trend.strip("n"))
    theirs = (n - 1) // 2 - 1 if gls else n // 2 - terms - 1
    most = max(k for k in range(theirs + 1) if n - 1 - k > terms + 1 + k)  # more rows than coefficients
    assert by_limit(y, trend, most, gls=gls).lags == most
    with pytest.raises(ValueError, match=f"at most {most} for a series of {n} "):
        by_limit(y, trend, most + 1, gls=gls)
    with pytest.raises(ValueError, match="max_lags"):
        by_limit(y, trend, max_lags=most + 1, gls=gls)


def test_kpss_takes_lags_up_to_one_fewer_than_its_values():
    assert bd.kpss_test(Y, lags=119).statistic == pytest.approx(0.5)
    with pytest.raises(ValueError, match="lags"):
        bd.kpss_test(Y, lags=120)


@BOTH
@pytest.mark.parametrize(("trend", "least"), [("c", 8), ("ct", 9)])
def test_a_test_needs_seven_values_and_one_for_each_term(test, trend, least):
    theirs = kpss(Y[:least], trend, 0) if test is bd.kpss_test else adfuller(Y[:least], 0, trend, None)
    assert test(Y[:least], trend, 0).statistic == pytest.approx(theirs[0])
    with pytest.raises(ValueError, match=f"has {least - 1} values, and this test needs at least {least}"):
        test(Y[: least - 1], trend, 0)


def test_fewer_than_fifty_rows_are_called_a_rough_guide():
    assert [len(by_limit(Y[:n], lags=0).notes) for n in (50, 51)] == [1, 0]


@BOTH
@pytest.mark.parametrize("y", [0.9 ** np.arange(60), np.arange(60.0) ** 2, np.sin(np.arange(60))])
def test_a_series_that_follows_an_exact_rule_is_refused(test, y):
    with pytest.raises(ValueError, match="no random variation"):
        test(y)


def test_a_cycle_is_refused_from_three_turns_and_only_if_it_is_exact():
    turn = series(n=20)
    with pytest.raises(ValueError, match="every 20 values"):
        bd.kpss_test(np.tile(turn, 3))
    for y in np.tile(turn, 3)[:-1], np.r_[np.tile(turn, 3), 9]:
        assert bd.kpss_test(y, lags=2).statistic == pytest.approx(kpss(y, nlags=2)[0])


def test_lags_that_a_still_series_cannot_tell_apart_are_refused():
    y = np.r_[np.zeros(40), 1, 3, 2]
    assert by_limit(y, lags=1).statistic == pytest.approx(adfuller(y, 1, autolag=None)[0])
    for lags in 2, 4:
        with pytest.raises(ValueError, match="moves too seldom"):
            by_limit(y, lags=lags)


@BOTH
def test_a_series_that_moves_only_at_its_last_step_is_refused(test):
    with pytest.raises(ValueError, match="no random variation"):
        test(np.r_[np.zeros(40), 1])


def test_no_series_is_long_enough_for_more_than_a_thousand_lags():
    with pytest.raises(ValueError, match=r"max_lags.* 0 to 1,000\b"):
        by_limit(series(n=2100), max_lags=1001)


@pytest.mark.parametrize(("beta", "alternative"), [(-0.9, "stationary"), (1.05, "explosive")])
def test_a_remote_ratio_has_the_least_p_value_on_its_own_side_and_one_on_the_other(beta, alternative):
    y, other = series(beta, 200), {"stationary": "explosive", "explosive": "stationary"}[alternative]
    near, far = (by_limit(y, lags=0, alternative=side) for side in (alternative, other))
    assert (near.pvalue, near.pvalue_is_bound, far.pvalue, far.pvalue_is_bound) == (1e-300, True, 1, False)
    assert dict(near.table())["p-value"] == "< 1e-300"


def test_the_rule_of_kpss_is_followed_up_to_half_of_the_values():
    seen = set()
    for seed in range(75, 90):
        y = series(0, 20, seed, memory=-0.7)
        result, lags = bd.kpss_test(y), kpss(y)[2]
        doubted = any(f"KPSS's rule asked for {lags} lags" in note for note in result.notes)
        assert (result.lags, doubted) == ((2, True) if lags > 10 else (lags, False))
        seen.add(lags)
    assert seen >= {10, 11, 19}
