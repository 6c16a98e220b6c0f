"""Each argument of a procedure is taken up to the edge of its range, and refused by name beyond it."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import besseldist as bd

Y = np.random.default_rng(0).standard_normal(60).cumsum()
CALLS = {
    "dickey_fuller": partial(bd.dickey_fuller_test, Y),
    "kpss": partial(bd.kpss_test, Y),
    "sequential": partial(bd.SequentialTest, c=100),
    "chart": partial(bd.ControlChart, horizon=50, start=20, bandwidth=5),
    "estimate": partial(bd.m_estimate, Y, score="huber"),
    "design": partial(bd.design, beta=0.9),
}


@pytest.mark.parametrize(
    ("call", "name", "taken", "refused", "others"),
    [
        *(
            (call, "alpha", [1e-10, 0.5], [9e-11, 0.51], {})
            for call in ("dickey_fuller", "kpss", "sequential", "design")
        ),
        ("dickey_fuller", "lags", [0], [-1, "aic"], {}),
        ("dickey_fuller", "alternative", ["explosive"], ["less"], {}),
        ("kpss", "lags", [0], [-1], {}),
        ("sequential", "c", [0.5], [0], {}),
        ("sequential", "sigma", [0.5], [0], {}),
        ("sequential", "lags", [50], [51, "aic"], {}),
        ("sequential", "min_nobs", [5], [4], {"lags": 1}),
        ("sequential", "min_nobs", [13], [12], {"lags": "auto", "sigma": 1}),
        ("sequential", "adjust", ["trend-first"], ["line"], {}),
        ("sequential", "adjust", ["trend"], ["trend-first"], {"test": "st"}),
        ("sequential", "adjust", ["first"], ["mean", "trend-first"], {"test": "joint"}),
        ("chart", "horizon", [5, 20_000], [4, 20_001], {"start": 5, "replicates": 100}),
        ("chart", "start", [5, 50], [4, 51], {}),
        ("chart", "bandwidth", [0.5], [0], {}),
        ("chart", "alpha", [1e-5, 0.5], [9e-6, 0.51], {"replicates": 10**6}),
        ("chart", "limit", ["residuals"], ["exact"], {}),
        ("chart", "lags", [5, "auto"], [6], {}),
        ("chart", "lags", [4], [5, "auto"], {"start": 19}),
        ("chart", "lags", [0], [1], {"limit": "asymptotic"}),
        ("chart", "replicates", [100, 10**7], [99, 10**7 + 1], {}),
        ("chart", "replicates", [10**6], [10**6 + 1], {"horizon": 1000, "start": 500, "refresh": 50}),
        ("chart", "replicates", [2 * 10**6], [2 * 10**6 + 1], {"limit": "asymptotic"}),
        ("chart", "refresh", [0], [-1], {}),
        ("estimate", "alpha", [0.005, 0.5], [0.004, 0.51], {}),
        ("estimate", "adjust", ["first"], ["trend"], {}),
        ("design", "beta", [-0.99], [-1, 1], {}),
        ("design", "power", [0.06, 1 - 1e-8], [0.05, 1 - 1e-9], {}),
        ("design", "nobs", [12], [11], {}),
        ("design", "nobs", [None], [100], {"beta": 1.1}),
        ("design", "x0", [0], ["stationary"], {"beta": 1.1}),
        ("design", "adjust", ["none"], ["line"], {}),
        ("design", "adjust", ["first"], ["trend-first"], {"test": "st"}),
    ],
)
def test_an_argument_is_taken_within_its_range_and_named_beyond_it(call, name, taken, refused, others):
    for value in taken:
        assert getattr(CALLS[call](**others, **{name: value}), name) == value
    for value in refused:
        with pytest.raises(ValueError, match=rf"\b{name}\b"):
            CALLS[call](**others, **{name: value})


SIGNAL_LAW = bd.ControlChart(50, 20, 5).signal_law


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: bd.dickey_fuller_test(Y, criterion="hq"), "^criterion"),
        (lambda: bd.dickey_fuller_test(Y, lags=1, max_lags=3), "^max_lags"),
        (lambda: bd.dickey_fuller_test(Y, "n", gls=True), "gls"),
        (lambda: bd.dickey_fuller_test(Y, gls="yes"), "^gls"),
        (lambda: bd.SequentialTest(100, "joint", adjust="mean"), "use test='bonferroni'"),
        (lambda: bd.SequentialTest(100, "joint", adjust="trend-first"), "use test='t'"),
        (lambda: bd.SequentialTest(100).update([1, 2]), "one number"),
        (lambda: bd.ControlChart(50, 20, 5).update([1, 2]), "one number"),
        (lambda: bd.ControlChart(50, 20, 5, lambda z: 0), "^kernel"),
        (lambda: bd.ControlChart(50, 20, 5, lambda z: 1 - z), "^kernel"),
        (lambda: bd.ControlChart(50, 20, 5, lambda z: np.inf), "^kernel"),
        (lambda: bd.ControlChart(50, 20, 5, lambda z: [1, 1]), "^kernel"),
        (lambda: SIGNAL_LAW(-1), "^beta"),
        (lambda: SIGNAL_LAW(1.11), r"^beta.* 1\.1\b"),
        (lambda: SIGNAL_LAW(size=99), "^size.* 100 to 20,000,000"),
        (lambda: bd.m_estimate(Y, tuning=0), "^tuning"),
        (lambda: bd.m_estimate(Y, sigma=0), "^sigma"),
        (lambda: bd.m_estimate(Y, errors=stats.expon()), "^errors"),
        (lambda: bd.m_estimate(Y, errors=stats.t(2)), "^errors"),
        (lambda: bd.m_estimate(Y, errors=np.zeros_like), "^errors"),
        (lambda: bd.design(0.9, 0.9995, adjust="mean"), "^power, when it is found by simulation"),
        (lambda: bd.efficiency_ratios(0, 0.99), "information"),
        (lambda: bd.efficiency_ratios(0, np.inf), "information"),
        (lambda: bd.mse_criterion("huber", tuning=0), "^tuning"),
        (lambda: bd.mse_criterion(np.sum), "^score must give a finite number"),
        (lambda: bd.mse_criterion(lambda z: z * np.nan), "^score must give a finite number"),
        (lambda: bd.mse_criterion(np.square), "derivative whose mean is not 0"),
        (lambda: bd.mse_criterion(lambda z: z**3, errors="t"), "finite variance"),
        (lambda: bd.mse_criterion("huber", errors="t", df=2.1), "raise df"),
    ],
)
def test_a_mistake_is_refused_in_words_that_name_it(call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call()


@pytest.mark.parametrize(
    "y",
    [Y[:, None], pd.DataFrame({"a": Y}), pd.Series(Y, dtype="Float64"), np.ma.array(Y), Y.astype(object), tuple(Y)],
    ids=["column", "table", "nullable", "masked", "objects", "tuple"],
)
def test_any_container_of_one_series_gives_the_least_squares_slope(y):
    for values in y, iter(Y):
        assert bd.sequential_test(values, 1e9).beta_hat == pytest.approx(Y[1:] @ Y[:-1] / (Y[:-1] @ Y[:-1]))


YEARS = pd.period_range("2001", periods=4, freq="Y")


@pytest.mark.parametrize(
    ("y", "words"),
    [
        (np.ma.array([1, 2, 4, 3], mask=[0, 0, 1, 0]), r"missing value \(NaN\) at position 2;"),
        (pd.Series([1, 2, pd.NA, 3], YEARS, object), r"missing value \(NaN\) at position 2 \(2003\)"),
        ([1, -np.inf, 2], "infinite value at position 1;"),
        ([1, 2, np.inf], "infinite value at position 2;"),
        (pd.Series([1, 2, 4, 3], YEARS[[0, 1, 2, 1]]), "date 2002 more than once"),
        (pd.Series([1, 2, 4], pd.to_datetime(["2001", None, "2003"])), "no date at position 1"),
        ([1j, 2], "real numbers"),
        (3.0, "one series"),
    ],
)
def test_a_flaw_in_a_series_is_located(y, words):
    with pytest.raises((TypeError, ValueError), match=words):
        bd.sequential_test(y, 100)


def test_shuffled_dates_are_sorted_with_their_values():
    with pytest.warns(bd.DataNotice, match="out of order"):
        result = bd.sequential_test(pd.Series([3, 1, 4, 2], YEARS[[2, 0, 3, 1]]), 100)
    assert (result.date, result.series, result.beta_hat) == (YEARS[3], None, pytest.approx(20 / 14))


@pytest.mark.parametrize("call", ["sequential", "chart"])
def test_a_stream_takes_dates_in_order_and_counts_positions_from_its_start(call):
    stream = CALLS[call]()
    for year in 2001, 2002, 2003:
        stream.update(Y[year - 2001], year)
    for year in 2002, 2003:
        with pytest.raises(ValueError, match=f"oldest first, but {year} follows 2003"):
            stream.update(1, year)
    with pytest.raises(ValueError, match="position 3"):
        stream.update(np.nan)
    assert (stream.update(1).date, stream.update(2, 2002).date, stream.result.nobs) == (None, 2002, 4)


def test_a_stream_that_is_extended_keeps_its_name_and_its_order():
    y, stream = pd.Series(Y[:4], YEARS, name="rate"), bd.SequentialTest(1e9)
    assert stream.extend(y[:2]).date == YEARS[1]
    with pytest.raises(ValueError, match="2002 follows 2002"):
        stream.extend(y[1:])
    assert (stream.extend(y[2:].rename(None)).series, stream.extend([]).date) == ("rate", YEARS[3])
    with pytest.raises(ValueError, match="position 5"):
        stream.extend([1, np.nan])
    assert stream.decide(Y[4:]) == "continue"


def test_nine_equal_values_may_open_a_series_and_ten_may_not():
    y, stream = np.r_[np.full(9, 2), Y], bd.SequentialTest(1e9)
    for value in y[:20]:
        stream.update(value)
    for result in stream.extend(y[20:]), bd.sequential_test(y, 1e9):
        assert (result.nobs, result.beta_hat) == (68, pytest.approx(y[1:] @ y[:-1] / (y[:-1] @ y[:-1])))
    assert bd.sequential_test(y + 100, 10, sigma=1).nobs == 9
    (stream := bd.SequentialTest(1e9)).extend([2, 2, 2])
    with pytest.raises(ValueError, match="opens with 10 equal values"):
        stream.extend(y[2:])


def test_a_chart_needs_a_change_in_the_first_half_of_its_start():
    chart = CALLS["chart"](replicates=100, seed=0)
    assert chart.run(np.r_[np.zeros(10), Y[:11]]).nobs == 20
    with pytest.raises(ValueError, match="constant for its first 11 values"):
        chart.run(np.r_[np.zeros(11), Y])
    with pytest.raises(ValueError, match="repeats itself exactly"):
        CALLS["chart"](replicates=100, lags=1).run(np.tile([0, 1], 30))
