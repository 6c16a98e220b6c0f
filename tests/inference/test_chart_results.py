"""Each field of a `ChartResult` and of a `SignalLaw`, against a plain chart that is written from Steland's paper."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from statsmodels.tsa.ar_model import AutoReg, ar_select_order

import besseldist as bd
from besseldist.inference.monitoring.sieve import Sieve


def charts(steps, start, bandwidth, demeaned=False):
    """D_t from `start` on, with Epanechnikov's kernel, for each row of steps."""
    before, s = np.cumsum(steps, axis=-1) - steps, np.arange(1, steps.shape[-1] + 1)
    before, t = before - demeaned * np.cumsum(before, axis=-1) / s, s[start - 1 :]
    weights = 0.75 * np.maximum(1 - ((t - s[:, None]) / bandwidth) ** 2, 0) * (s[:, None] <= t)
    return t * ((before * steps) @ weights) / np.cumsum(before**2, axis=-1)[..., start - 1 :]


def series(beta, n, seed=0, memory=(1,)):
    errors = np.r_[0, np.random.default_rng(seed).standard_normal(n)]
    return signal.lfilter([1], np.convolve(memory, [1, -beta]), errors)


@pytest.mark.parametrize(
    ("steps", "decision"),
    [([-2, -2, 1, 1, 1, 1, 1, 1, 1], "do not reject"), ([-2, -2, 1, 1, 1, 1, 2, -6, 9], "reject")],
)
def test_every_field_is_that_of_a_bootstrap_that_lists_every_walk(steps, decision):
    """The first six steps are 1 or -2, and twice as often 1."""
    walks = np.array(list(itertools.product([1, 1, -2], repeat=9)))
    minima, path = charts(walks, 6, 4).min(axis=1), charts(np.array(steps), 6, 4)
    y = pd.Series(np.r_[0, np.cumsum(steps)] + 7, pd.period_range("2001", periods=10, freq="Y"), name="price")
    result = bd.ControlChart(9, 6, 4, seed=0, alpha=0.2, replicates=40_000).run(y)
    limit = result.limits[0]
    assert np.mean(minima < limit - 1e-4) - 0.006 < 0.2 < np.mean(minima < limit + 1e-4) + 0.006
    nobs = 6 + np.argmax(path < limit) if decision == "reject" else 9
    path = path[: nobs - 5]
    assert (path.min() < limit, result.signal) == ((True, nobs) if decision == "reject" else (False, None))
    fields = dict(vars(result))
    assert (
        np.mean(minima < path.min() - 1e-4) - 0.008 < fields.pop("pvalue") < np.mean(minima < path.min() + 1e-4) + 0.008
    )
    assert fields == {
        "name": "Dickey-Fuller control chart",
        "alternative": "stationary",
        "alpha": 0.2,
        "decision": decision,
        "statistic": pytest.approx(path[-1]),
        "critical_values": {"limit": limit},
        "nobs": nobs,
        "date": y.index[nobs],
        "series": "price",
        "notes": (),
        "horizon": 9,
        "times": pytest.approx(np.arange(6, nobs + 1)),
        "statistics": pytest.approx(path),
        "limits": pytest.approx(np.full(nobs - 5, limit)),
        "dates": tuple(y.index[6 : nobs + 1]),
        "lags": 0,
        "adjust": "first",
    }


@pytest.mark.parametrize("limit", ["differences", "residuals", "lags"])
def test_the_limit_and_the_p_value_are_those_of_a_plain_bootstrap(limit):
    """The series alternates and has outliers, so that its differences, residuals and innovations are unlike."""
    errors = np.r_[0, 30, np.random.default_rng(3).standard_normal(29)]
    y = signal.lfilter([1], [1, 0.8], errors) + 0.4 * np.arange(31) * (limit == "lags")
    before, pool, memory = y[:20], np.diff(y[:21]), [1]
    if limit == "residuals":
        pool = y[1:21] - before * (before @ y[1:21]) / (before @ before)
    if limit == "lags":
        fit = AutoReg(pool, 1, "n").fit()
        pool, memory = fit.resid, [1, -fit.params[0]]
    steps = signal.lfilter([1], memory, np.random.default_rng(0).choice(pool - pool.mean(), (20_000, 30)))
    minima = charts(steps, 20, 10).min(axis=1)
    options = {"lags": 1} if limit == "lags" else {"limit": limit}
    result = bd.ControlChart(30, 20, 10, seed=0, alpha=0.3, replicates=20_000, **options).run(y + 5)
    assert np.mean(minima < result.limits[0]) == pytest.approx(0.3, abs=0.012)
    assert result.pvalue == pytest.approx(np.mean(minima <= result.statistics.min()), abs=0.012)
    assert result.lags == options.get("lags", 0)


def test_the_asymptotic_limit_is_that_of_normal_walks_on_a_fine_grid():
    chart = bd.ControlChart(10, 5, 4, seed=0, alpha=0.3, limit="asymptotic", replicates=2000, refresh=1)
    minima = charts(np.random.default_rng(0).standard_normal((2000, 400)), 200, 160).min(axis=1)
    y = series(1.5, 10)
    result = chart.run(y)
    assert np.mean(minima < result.limits[0]) == pytest.approx(0.3, abs=0.05)
    assert result.statistics == pytest.approx(charts(np.diff(y), 5, 4))
    other = bd.ControlChart(10, 5, 4, seed=0, alpha=0.3, limit="asymptotic", replicates=2000).run(series(2, 10, seed=1))
    assert set(result.limits) == set(other.limits) == {result.limits[0]}


def test_the_least_p_value_counts_the_series_itself_among_a_constant_number_of_walks():
    y = np.arange(41) + series(1, 40) / 10
    y[-1] = -1e6
    result = bd.ControlChart(40, 20, 10, seed=0, replicates=199, refresh=7).run(y)
    assert (result.signal, result.pvalue) == (40, 1 / 200)
    y[-1] = 40
    assert bd.ControlChart(40, 20, 10, seed=0, replicates=199, refresh=7).run(y).pvalue == 1


@pytest.mark.parametrize(
    ("horizon", "refresh", "changes"), [(100, 0, []), (100, 30, [45, 75]), (1260, None, [40, 65, 90])]
)
def test_the_limit_moves_only_at_a_refresh(horizon, refresh, changes):
    """A refresh leaves the quantile where it was if as many walks come in below it as go out, so two seeds are run."""
    moved = set()
    for seed in 0, 1:
        chart = bd.ControlChart(horizon, 15, 25, seed=seed, alpha=0.3, replicates=600, refresh=refresh)
        result = chart.run(np.arange(101) + series(1, 100) / 10)
        moved.update(result.times[1:][np.diff(result.limits) != 0])
        assert result.critical_values == {"limit": result.limits[-1]}
    assert sorted(moved) == changes


def test_a_refresh_draws_a_tenth_of_the_walks_from_the_steps_seen_by_then():
    """The first six steps are 1 or -1, and the last is an outlier."""
    steps, rng = np.array([1, 1, -1, 1, 1, -1, 1, 1, 1, 1, -1, 500]), np.random.default_rng(0)
    result = bd.ControlChart(12, 6, 4, seed=0, alpha=0.5, replicates=40_000, refresh=6).run(np.r_[0, steps.cumsum()])
    old, new = (
        np.mean(charts(rng.choice(pool - pool.mean(), (40_000, 12)), 6, 4).min(axis=1) < result.limits[-1])
        for pool in (steps[:6], steps)
    )
    assert abs(old - new) > 0.1
    assert 0.9 * old + 0.1 * new == pytest.approx(0.5, abs=0.01)


def test_a_series_far_from_0_is_charted_unless_its_changes_vary_by_rounding_alone():
    chart, y = bd.ControlChart(20, 20, 5, seed=0, replicates=100), np.round(series(1, 20) * 64) / 64
    assert chart.run(y + 2.0**40).statistics == pytest.approx(charts(np.diff(y), 20, 5))
    with pytest.raises(ValueError, match="no random variation"):
        chart.run(2.0**40 + 0.1 * np.arange(21))


def test_before_its_start_and_its_horizon_a_chart_has_no_verdict():
    chart, y = bd.ControlChart(30, 10, 5, seed=0, replicates=100), series(1.2, 11)
    assert (chart.result.nobs, chart.result.date) == (0, None)
    results = [chart.update(value, 2000 + t) for t, value in enumerate(y)]
    assert [(each.decision, each.pvalue, each.signal) for each in results] == [("continue", None, None)] * 12
    assert [(each.nobs, each.date) for each in results] == [(t, 2000 + t) for t in range(12)]
    assert {each.notes for each in results} == {()}
    assert (results[9].statistic, results[9].critical_values, results[9].dates) == (0, {}, ())
    assert (results[11].dates, results[11].series, chart.run(y).dates) == ((2010, 2011), None, None)
    assert results[11].statistics == pytest.approx(charts(np.diff(y), 10, 5))


def test_the_defaults_are_five_percent_and_ten_thousand_resampled_differences():
    chart = bd.ControlChart(30, 10, 5)
    assert (chart.alpha, chart.replicates, chart.limit, chart.lags, chart.refresh) == (
        0.05,
        10_000,
        "differences",
        0,
        20,
    )


def test_a_seed_repeats_a_simulation_and_another_does_not():
    y = series(1, 12)
    limits = [bd.ControlChart(12, 10, 5, seed=seed, replicates=100).run(y).limits[0] for seed in (1, 1, 2)]
    laws = [bd.ControlChart(12, 10, 5).signal_law(size=100, seed=seed).limit for seed in (1, 1, 2)]
    assert limits[0] == limits[1] != limits[2]
    assert laws[0] == laws[1] != laws[2]


@pytest.mark.parametrize("memory", [(1,), (1, -0.5, 0.4), (1, 0, 0, 0.6), (1, 0, 0, 0, 0, 0.7), (1, 0.3, 0.2)])
def test_the_sieve_is_the_autoregression_that_statsmodels_chooses_and_fits(memory):
    for seed in range(3):
        changes = series(0, 100, seed, memory)[1:]
        criteria = ar_select_order(changes, 4, "aic", trend="n").aic
        order = len(min((lags for lags in criteria if lags), key=criteria.get))
        fit, sieve = AutoReg(changes, order, "n").fit(), Sieve.of(changes, "auto")
        assert sieve.coefficients == pytest.approx(fit.params)
        assert sieve.errors == pytest.approx(fit.resid - fit.resid.mean())


def test_the_sieve_draws_explosive_roots_inside_the_circle_in_proportion():
    changes = series(1.1, 60, memory=(1, 0.5))
    roots = np.sort(1 / AutoReg(changes, 2, "n").fit().roots)
    assert np.sort(np.roots([1, *-Sieve.of(changes, 2).coefficients])) == pytest.approx(0.97 * roots / roots[-1])


def test_every_field_of_the_signal_law_is_that_of_plain_charts():
    law = bd.ControlChart(30, 20, 10, alpha=0.1).signal_law(0.7, 20_000)
    errors = np.random.default_rng(5).standard_normal((20_000, 30))
    assert np.mean(charts(errors, 20, 10).min(axis=1) < law.limit) == pytest.approx(0.1, abs=0.009)
    below = charts(np.diff(signal.lfilter([1], [1, -0.7], errors), prepend=0), 20, 10) < law.limit
    delays = below.argmax(axis=1)[below.any(axis=1)]
    assert (law.beta, law.size, law.times.tolist()) == (0.7, 20_000, list(range(20, 31)))
    assert law.masses == pytest.approx(np.bincount(delays) / 20_000, abs=0.012)
    assert (law.probability, law.mean_delay) == pytest.approx((len(delays) / 20_000, delays.mean()), rel=0.05)
    shares = [np.sum(delays + 20 <= t) / 20_000 for t in (19.9, 20, 24.5, 99)]
    assert law.cdf([19.9, 20, 24.5, 99, np.nan]) == pytest.approx([*shares, np.nan], abs=0.015, nan_ok=True)
    assert isinstance(law.cdf(25), float)
    assert dict(law.table()) == {
        "control limit": law.limit,
        "chance of a signal": law.probability,
        "mean delay": law.mean_delay,
    }


def test_by_default_the_signal_law_is_that_of_a_random_walk_which_signals_with_chance_alpha():
    chart = bd.ControlChart(12, 8, 5)
    law = chart.signal_law()
    assert (law.beta, law.size, law.probability) == (1, 10_000, pytest.approx(0.05, abs=0.01))
    assert law == chart.signal_law(seed=0)


def test_a_chart_that_never_signals_has_no_mean_delay():
    law = bd.ControlChart(200, 200, 1, "flat").signal_law(1.025, 100, seed=1)
    assert (law.probability, law.mean_delay, law.cdf(500)) == (0, None, 0)


def test_with_a_mean_the_statistic_and_the_limit_are_those_of_a_plain_chart_on_recursively_demeaned_levels():
    y, options = series(1, 40, seed=4), {"seed": 0, "alpha": 0.1, "replicates": 20_000, "refresh": 0}
    result = bd.ControlChart(40, 20, 10, adjust="mean", **options).run(y + 100)
    assert result.statistics == pytest.approx(charts(np.diff(y), 20, 10, demeaned=True)[: len(result.times)])
    steps = np.random.default_rng(0).choice(np.diff(y[:21]) - np.diff(y[:21]).mean(), (20_000, 40))
    assert np.mean(charts(steps, 20, 10, demeaned=True).min(axis=1) < result.limits[0]) == pytest.approx(0.1, abs=0.01)


def test_with_a_mean_the_chart_sees_a_series_that_starts_off_its_mean_and_without_one_it_says_that_it_is_blind():
    y = np.r_[2, np.random.default_rng(0).standard_normal(100)]
    assert bd.ControlChart(100, 20, 20, seed=0, replicates=400, adjust="mean").run(y).decision == "reject"
    with pytest.warns(bd.DataNotice, match="adjust='mean'"):
        assert bd.ControlChart(100, 20, 20, seed=0, replicates=400).run(y).decision == "do not reject"


def test_the_p_value_agrees_with_the_decision_though_the_limit_drifts():
    for seed in range(60):
        y = np.cumsum(np.diff(series(0.97, 100, seed)) * np.geomspace(1, 5, 100))
        result = bd.ControlChart(99, 20, 20, seed=seed, alpha=0.3, replicates=40, refresh=1).run(y)
        assert (result.pvalue < 0.3) == (result.statistics < result.limits).any() == (result.decision == "reject")


def test_the_p_value_is_the_least_alpha_that_would_have_signalled():
    def run(alpha):
        return bd.ControlChart(100, 20, 20, seed=1, alpha=alpha, replicates=200, refresh=2).run(series(0.97, 100, 3))

    pvalue = run(0.03).pvalue
    assert [run(pvalue + step).decision for step in (-1e-4, 1e-4)] == ["do not reject", "reject"]
