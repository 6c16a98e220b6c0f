"""The median-unbiased root and its interval, against plain simulations and the normal law far from 1."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from statsmodels.api import OLS

import besseldist as bd


def series(roots, n, seed):
    return signal.lfilter([1], np.poly(roots), np.random.default_rng(seed).standard_normal(n + 100))[100:]


def centred_ratios(paths, beta, trend):
    level, change = (signal.detrend(part, type=trend) for part in (paths[:, :-1], paths[:, 1:] - beta * paths[:, :-1]))
    squares = (level * level).sum(axis=1)
    slope = (level * change).sum(axis=1) / squares
    rss = (change * change).sum(axis=1) - slope * slope * squares
    return slope * np.sqrt(squares * (level.shape[1] - 2 - (trend == "linear")) / rss)


@pytest.mark.parametrize(("trend", "kind"), [("c", "constant"), ("ct", "linear")])
@pytest.mark.parametrize("root", [0, 0.8, 0.95])
def test_the_samples_ratio_is_at_each_quantile_of_series_drawn_with_that_root(trend, kind, root):
    y = series([root], 150, 3)
    residuals = OLS(y[1:], np.c_[y[:-1], np.vander(np.arange(149), len(trend))]).fit().resid
    errors = np.random.default_rng(0).choice([-1, 1], (10_000, 150)) * np.r_[0, residuals]
    low, high = (found := bd.persistence(y, trend, 0, alpha=0.1)).confidence_interval
    for beta, share, room in (low, 0.95, 0.017), (found.beta_hat, 0.5, 0.04), (high, 0.05, 0.017):  # 3.2 errors each
        errors[:, 0] = signal.detrend(y, type=kind)[0] * (beta < 1)
        drawn = centred_ratios(signal.lfilter([1], [1, -beta], errors), beta, kind)
        assert np.mean(drawn < centred_ratios(y[None], beta, kind)) == pytest.approx(share, abs=room)


def test_far_from_1_a_long_series_has_the_normal_interval_for_the_sum_of_the_coefficients():
    y = series([0.5, -0.6], 3000, 1)
    fit = OLS(y[2:], np.c_[y[1:-1], np.diff(y)[:-1], np.ones(2998)]).fit()
    found = bd.persistence(y, lags=1)
    assert found.least_squares == pytest.approx(fit.params[0])
    assert [*found.confidence_interval, found.beta_hat] == pytest.approx(
        [*fit.conf_int()[0], fit.params[0]], abs=0.25 * fit.bse[0]
    )


def test_just_past_1_the_estimate_is_still_median_unbiased():
    walks = signal.lfilter([1], [1, -1.03], np.random.default_rng(0).standard_normal((100, 80)))
    assert 0.38 < np.mean([bd.persistence(y, lags=0).beta_hat > 1.03 for y in walks]) < 0.62


@pytest.mark.parametrize("roots", [[1, 0.5], [0.9, -0.5]])
@pytest.mark.slow
def test_the_estimate_is_as_often_above_the_truth_as_below_and_least_squares_is_not(roots):
    found, truth = [bd.persistence(series(roots, 60, seed)) for seed in range(120)], 1 - np.prod(1 - np.array(roots))
    assert 0.38 < np.mean([each.beta_hat > truth for each in found]) < 0.62
    assert np.mean([each.least_squares > truth for each in found]) < 0.33
    assert np.mean([each.confidence_interval[0] < truth < each.confidence_interval[1] for each in found]) > 0.88


def test_half_of_a_shock_is_left_after_the_half_life():
    y = pd.Series(series([0.8], 120, 2), pd.period_range("1990-01", periods=120, freq="M"), name="<gap>")
    found = bd.persistence(y, lags=0)
    lives, betas = [found.half_life, *found.half_life_interval], [found.beta_hat, *found.confidence_interval]
    assert np.power(betas, lives) == pytest.approx(0.5)
    assert (found.nobs, found.date, found.series) == (119, y.index[-1], "<gap>")
    assert "shocks die out" in found.summary()
    assert "<gap>" not in found._repr_html_()


def test_the_half_life_is_0_for_a_negative_root_and_infinite_past_1():
    calm, growing = bd.persistence(series([-0.6], 100, 0), lags=0), bd.persistence(series([1.04], 100, 0), lags=0)
    assert (calm.half_life_interval, growing.half_life_interval) == ((0, 0), (math.inf, math.inf))
    assert growing.confidence_interval[0] < 1.04 < growing.confidence_interval[1]
    assert ("do not persist" in calm.summary(), "do not die out" in growing.summary()) == (True, True)


@pytest.mark.parametrize(
    ("y", "options", "words"),
    [
        (series([1], 14, 0), {}, "at least 15"),
        (series([1], 100_001, 0), {}, "the most is 100,000"),
        (series([1], 40, 0), {"lags": 12}, "lags must be at most 11"),
        (series([1], 40, 0), {"alpha": 0.001}, "alpha"),
        (series([1], 90_000, 0), {"alpha": 0.005}, "would take"),
        (signal.lfilter([1], [1, -1.14], series([0], 100, 0)), {}, "explosive"),
    ],
)
def test_what_is_out_of_reach_is_refused(y, options, words):
    with pytest.raises(ValueError, match=words):
        bd.persistence(y, **options)
