"""Inputs that trip unit-root code. Each gets a sound result, or a refusal in the user's terms."""

import numpy as np
import pandas as pd
import pytest

import besseldist as bd

PROCEDURES = {
    "t": lambda y: bd.sequential_test(y, 600),
    "joint": lambda y: bd.sequential_test(y, 600, "joint", adjust="first"),
    "chang-park": lambda y: bd.chang_park_test(y, 600, "mean", lags=2),
    "chart": lambda y: bd.ControlChart(100, 25, 25, seed=0, replicates=500).run(y),
    "estimate": bd.m_estimate,
}
WALK = np.r_[0, np.random.default_rng(5).integers(-300, 301, 500).cumsum()]
LINE = np.arange(1.0, 400, 2)
every_procedure = pytest.mark.parametrize("run", PROCEDURES.values(), ids=PROCEDURES)


def statistic(result):
    return getattr(result, "statistic", None) or result.beta_hat


@every_procedure
@pytest.mark.parametrize(
    "y", [np.zeros(200), np.full(200, 3.1), LINE, LINE / 10, LINE + 1e-8 * np.random.default_rng(0).normal(size=200)]
)
def test_a_series_with_no_randomness_is_refused(run, y):
    with pytest.raises(ValueError, match="constant"):
        run(y)


@pytest.mark.parametrize("adjust", ["trend-first", "trend"])
def test_a_line_leaves_nothing_after_detrending(adjust):
    for y in LINE, LINE / 10:
        with pytest.raises(ValueError, match="exact line"):
            bd.chang_park_test(y, 600, adjust)


@pytest.mark.parametrize("name", ["t", "joint", "chang-park", "chart"])
@pytest.mark.parametrize("count", [1, 2, 3, 9])
def test_a_few_points_say_continue(name, count):
    result = PROCEDURES[name](WALK[:count] + 1000)
    assert (result.decision, result.nobs) == ("continue", count - 1)
    assert "nan" not in result.summary().lower()


def test_a_few_points_are_too_few_to_estimate_from():
    with pytest.raises(ValueError, match="at least 6"):
        bd.m_estimate(WALK[:4])


@pytest.mark.parametrize("name", ["t", "joint", "chang-park", "chart"])
def test_a_long_opening_run_is_refused_with_its_length(name):
    with pytest.raises(
        ValueError, match="constant for its first 26" if name == "chart" else "opens with 40 equal values"
    ):
        PROCEDURES[name](np.r_[np.zeros(39), WALK] + 7)


@every_procedure
def test_a_nan_is_located(run):
    with pytest.raises(ValueError, match=r"NaN\) at position 17"):
        run(np.where(np.arange(len(WALK)) == 17, np.nan, WALK))


@every_procedure
def test_scale_and_type_do_not_change_the_statistic(run):
    expected = statistic(run(WALK.astype(float)))
    for y in WALK, WALK.astype(np.int32), WALK.tolist(), WALK * 10**15 // 100, WALK * 1e15, WALK * 1e-20, WALK * 1e200:
        assert statistic(run(y)) == pytest.approx(expected, rel=1e-9)


@every_procedure
@pytest.mark.parametrize("kind", ["dates", "periods", "text", "years"])
def test_a_series_dated_newest_first_is_turned_round_with_a_notice(run, kind):
    days = pd.date_range("2001-01-01", periods=len(WALK))
    index = {"dates": days, "periods": days.to_period(), "text": days.astype(str), "years": 1500 + np.arange(len(WALK))}
    with pytest.warns(bd.DataNotice, match="newest first"):
        assert statistic(run(pd.Series(WALK, index[kind]).iloc[::-1])) == statistic(run(WALK))


@every_procedure
def test_what_is_not_one_series_is_refused(run):
    repeated = pd.Series(WALK[:3], pd.to_datetime(["2001-01-01"] * 3))
    for y in [], np.ones((5, 2)), "abc", ["1", "2"], pd.DataFrame({"a": WALK, "b": WALK}), repeated:
        with pytest.raises((ValueError, TypeError), match=r"^y "):
            run(y)
