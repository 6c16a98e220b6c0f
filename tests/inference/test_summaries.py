"""A summary puts each figure beside its own label, and its words agree with the decision."""

import dataclasses

import pytest

import besseldist as bd

UNIT_ROOT, STATIONARY = "the series has a unit root (beta = 1)", "the series is stationary (beta < 1)"
VERDICT = {
    "name": "A test",
    "alternative": "stationary",
    "alpha": 0.1,
    "decision": "reject",
    "statistic": -2.5,
    "pvalue": 0.02,
    "critical_values": {"z_lower": -1.3},
    "nobs": 1200,
    "date": "1999Q4",
    "series": "rate",
    "notes": ("A note.",),
}
ROWS = {
    "null hypothesis": UNIT_ROOT,
    "alternative": STATIONARY,
    "decision": "reject",
    "observations": 1200,
    "date": "1999Q4",
    "statistic": -2.5,
    "critical values": {"z_lower": -1.3},
    "p-value": 0.02,
}
SEQUENTIAL = bd.SequentialResult(
    **VERDICT,
    c=400,
    adjust="none",
    lags=2,
    information=100,
    statistics={"z": -2.5, "u": 3.5},
    beta_hat=0.9,
    confidence_interval=(0.85, 0.95),
    variance=4,
    variance_se=0.3,
)
CHART = bd.ChartResult(**VERDICT, horizon=1500, times=None, statistics=None, limits=None, lags=3)
FIXED = bd.FixedSampleResult(**VERDICT, trend="ct", lags=0, beta_hat=0.9)
WAITING = {"decision": "continue", "pvalue": None, "critical_values": {}}


def test_a_sequential_result_labels_its_figures():
    assert SEQUENTIAL.title() == "A test: rate"
    assert dict(SEQUENTIAL.table()) == ROWS | {
        "statistics": {"z": -2.5, "u": 3.5},
        "information": 100,
        "c": 400,
        "adjustment": "none",
        "lags": 2,
        "estimate of beta": 0.9,
        "90% interval for beta": (0.85, 0.95),
        "the interval holds": "if the series would return to 0",
        "estimate of variance": 4,
        "its standard error": 0.3,
    }
    assert dict(dataclasses.replace(SEQUENTIAL, automatic_lags=True).table())["lags"] == "2, chosen from the past"


def test_an_undecided_result_shows_its_progress_in_place_of_a_statistic():
    result = dataclasses.replace(SEQUENTIAL, **WAITING, t_ratio=-0.7, remaining=3000, series=None)
    rows = dict(result.table())
    assert (result.title(), rows["t-ratio so far"], rows["observations to go"]) == ("A test", -0.7, "about 3,000")
    assert not rows.keys() & {"statistic", "statistics", "critical values", "p-value"}
    assert "25.0% of c = 400, and about 3,000 more" in result.remarks()[0]
    assert "dickey_fuller_test" in result.remarks()[-1]
    assert "cannot estimate the variance" in dataclasses.replace(result, information=400).remarks()[0]


def test_a_chart_and_a_fixed_sample_result_label_their_figures():
    assert dict(CHART.table()) == ROWS | {"horizon": 1500, "lags": 3, "adjustment": "first"}
    assert "horizon is 1,500" in dataclasses.replace(CHART, **WAITING).remarks()[0]
    details = {"deterministic terms": "a constant and a linear trend", "lags": 0, "estimate of beta": 0.9}
    assert dict(FIXED.table()) == ROWS | details


@pytest.mark.parametrize("result", [SEQUENTIAL, CHART, FIXED], ids=["sequential", "chart", "fixed"])
def test_the_words_agree_with_the_decision(result):
    (rejected, *notes), kept = result.remarks(), dataclasses.replace(result, decision="do not reject").remarks()[0]
    assert notes == ["A note."]
    assert rejected.startswith("The unit root is rejected at the 10% significance level")
    assert kept.startswith("The unit root is not rejected at the 10% significance level")
    assert [f"the evidence is that {STATIONARY}." in words for words in (rejected, kept)] == [True, False]
    assert ("after 1,200 observations (1999Q4)" in kept) == (result is not FIXED)


@pytest.mark.parametrize(("trend", "about"), [("c", "a constant mean"), ("ct", "a linear trend")])
def test_kpss_states_its_hypotheses_the_other_way_round(trend, about):
    result = dataclasses.replace(FIXED, alternative="unit root", trend=trend)
    rows = dict(result.table())
    assert (rows["null hypothesis"], rows["alternative"]) == (f"the series is stationary about {about}", UNIT_ROOT)
    verdict, evidence = result.remarks()[0].split(": ")
    assert verdict.startswith("Stationarity is rejected at the 10% significance level")
    assert about in verdict
    assert evidence.startswith(f"the evidence is that {UNIT_ROOT}")


@pytest.mark.parametrize(
    ("adjust", "level"), [("none", "0"), ("first", "its first value"), ("mean", "a mean of its own")]
)
def test_an_estimate_labels_its_figures_and_says_when_its_interval_holds(adjust, level):
    result = bd.MEstimate(0.9, 0.03, -20, 200, "optimal", "logistic", 4, 0.91, adjust, "1999Q4", "rate", (0.8, 1), 0.1)
    assert result.title().endswith(": rate")
    assert dict(result.table()) == {
        "estimate of beta": 0.9,
        "standard error": 0.03,
        "90% interval for beta": (0.8, 1),
        "n (beta_hat - 1)": -20,
        "observations": 200,
        "last date": "1999Q4",
        "score": "optimal",
        "errors": "logistic",
        "scale of the errors": 4,
        "first-stage estimate": 0.91,
        "adjustment": adjust,
    }
    assert result.remarks()[0].endswith(f"would return to {level}.")
    assert dataclasses.replace(result, series=None).title() == result.title().removesuffix(": rate")
    assert "errors" not in dict(dataclasses.replace(result, errors=None).table())


def test_what_a_result_lacks_is_left_out_of_its_words():
    bare = dataclasses.replace(SEQUENTIAL, date=None, statistics={"z": -2.5})
    assert "after 1,200 observations: the" in bare.remarks()[0]
    assert not dict(bare.table()).keys() & {"date", "statistics"}
    assert dataclasses.replace(bare, **WAITING).remarks()[0].endswith("of c = 400. Continue sampling.")
