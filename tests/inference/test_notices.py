"""Which procedure warns of which trouble, the remedy that it names, and where each warning begins."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, signal, stats
from statsmodels.api import OLS

import besseldist as bd
from besseldist.inference import diagnostics
from besseldist.inference.diagnostics import Remedies
from besseldist.inference.series import Observations
from besseldist.notices import in_command

NOISE = np.random.default_rng(0).standard_normal(200)
SERIES = {
    "correlated": np.r_[0, signal.lfilter([1], [1, -0.6], NOISE - NOISE.mean()).cumsum()],
    "drifts": np.r_[0, (NOISE + 1).cumsum()],
    "own mean": np.r_[5, 10 + signal.lfilter([1], [1, -0.5], NOISE)] * 4,
}


def troubles(y, *others):
    return diagnostics.troubles(Observations(y), *others)


def streamed(stream, y):
    return [stream.update(value) for value in y][-1]


def chart(**options):
    return bd.ControlChart(200, 200, 20, seed=0, replicates=100, **options)


PROCEDURES = {
    "dickey-fuller n": (lambda y: bd.dickey_fuller_test(y, "n", 0), "lags auto", "trend ct", "trend c"),
    "dickey-fuller c": (lambda y: bd.dickey_fuller_test(y, "c", 0), "lags auto", "trend ct", None),
    "dickey-fuller ct": (lambda y: bd.dickey_fuller_test(y, "ct", max_lags=0), None, None, None),
    "kpss c": (bd.kpss_test, None, "trend ct", None),
    "kpss ct": (lambda y: bd.kpss_test(y, "ct"), None, None, None),
    "none": (lambda y: bd.sequential_test(y, 1e9), "lags auto", "adjust trend", "adjust mean"),
    "first": (lambda y: bd.chang_park_test(y, 1e9, "first", 1), None, "adjust trend", "adjust mean"),
    "mean": (lambda y: bd.SequentialTest(1e9, adjust="mean").extend(y), "lags auto", "adjust trend", None),
    "trend": (lambda y: bd.chang_park_test(y, 1e9, "trend", "auto"), None, None, None),
    "chart": (lambda y: chart().run(y), "lags auto", "trend ct", "adjust mean"),
    "streamed chart": (lambda y: streamed(chart(lags="auto", adjust="mean"), y), None, "trend ct", None),
    "estimate": (lambda y: bd.m_estimate(y, "ls"), "besseldist persistence", "trend ct", "adjust mean"),
    "estimate of mean": (lambda y: bd.m_estimate(y, "ls", adjust="mean"), "besseldist persistence", "trend ct", None),
    "phillips-perron": (lambda y: bd.phillips_perron_test(y, "n", 0), "lags auto", "trend ct", "trend c"),
    "persistence": (lambda y: bd.persistence(y, "n", 0), "lags auto", "trend ct", "trend c"),
}


@pytest.mark.parametrize("name", PROCEDURES)
def test_a_procedure_warns_of_each_trouble_that_it_is_open_to_and_names_the_remedy(name):
    run, *remedies = PROCEDURES[name]
    for (trouble, y), remedy in zip(SERIES.items(), remedies, strict=True):
        with warnings.catch_warnings(record=True, action="always") as caught:
            notes = run(y).notes
        assert [str(notice.message) for notice in caught] == list(notes)
        assert not any("--" in note for note in notes)
        with in_command([]):
            notes = run(y).notes
        assert not any("=" in note for note in notes)
        named = [
            re.search(r"Use .*?(--\w+ \w+|besseldist persistence(?='))", note)[1] for note in notes if trouble in note
        ]
        named = [remedy.removeprefix("--") for remedy in named]
        assert named == ([remedy] if remedy else [])


@pytest.mark.parametrize(("adjust", "anchor"), [("none", 0), ("first", 20)])
def test_a_notice_gives_the_mean_that_was_assumed_and_the_one_that_was_seen(adjust, anchor):
    y = SERIES["own mean"]
    for result in bd.sequential_test(y, 1e9, adjust=adjust), bd.m_estimate(y, "ls", adjust=adjust):
        assert f"returns to {anchor}, but the series' own mean is near {y.mean():.6g}," in result.notes[-1]


def test_a_dickey_fuller_test_without_a_constant_says_that_it_assumes_a_level_of_0():
    assert "returns to 0, but" in bd.dickey_fuller_test(SERIES["own mean"], "n").notes[-1]


def test_a_notice_names_its_series_and_counts_the_lags():
    y = pd.Series(signal.lfilter([1], [1, 0, 0, -0.7], NOISE).cumsum(), name="rate")
    for lags, words in enumerate(["and no lags were used", "beyond the 1 lag used", "beyond the 2 lags used"]):
        with pytest.warns(bd.DataNotice, match=f"^rate: The differences are correlated {words},"):
            bd.dickey_fuller_test(y, "ct", lags)


def test_a_stream_looks_back_over_earlier_calls_and_warns_when_it_stops():
    y, stream = SERIES["correlated"], bd.SequentialTest(1e9)
    stream.extend(y[:-3])
    assert "correlated" in stream.extend(y[-3:]).notes[0]
    assert "correlated" in streamed(bd.SequentialTest(2000), y).notes[0]


def least_chance(y, terms, lags, most):
    """Of the F tests of 1, 4 and 12 further lags, or of the most that there are."""
    change, rows = np.diff(y), np.arange(lags + most, len(y) - 1)
    design = np.c_[np.vander(rows, terms), y[rows], change[rows[:, None] - np.arange(1, lags + most + 1)]]
    fits = {k: OLS(change[rows], design[:, : terms + 1 + lags + k]).fit() for k in (0, 1, min(4, most), most)}
    return min(fit.compare_f_test(fits[0])[1] for k, fit in fits.items() if k)


@pytest.mark.parametrize(
    ("n", "lags", "most", "season", "terms"),
    [(200, 0, 12, 1, 1), (200, 1, 12, 5, 2), (200, 0, 12, 12, 2), (34, 1, 3, 4, 2)],
)
def test_correlation_is_noticed_when_an_f_test_of_further_lags_passes_three_in_a_thousand(n, lags, most, season, terms):
    def series(memory):
        return signal.lfilter([1], [1, *[0] * (season - 1), memory], NOISE[:n]).cumsum()

    edge = optimize.brentq(lambda memory: least_chance(series(memory), terms, lags, most) - 0.003, 0, 0.99, xtol=1e-5)
    remedies = Remedies("lags", "trend" if terms == 1 else None)
    assert [len(troubles(series(edge + step), lags, 0, remedies)) for step in (-2e-4, 2e-4)] == [0, 1]


@pytest.mark.parametrize(("memory", "stopped", "score"), [(-0.3, False, 2.8), (0.5, False, 2.8), (0, True, 4)])
def test_a_drift_is_noticed_when_the_mean_change_passes_its_bound_in_standard_errors(memory, stopped, score):
    change = signal.lfilter([1], [1, -memory], NOISE)
    change -= change.mean()
    rho = max(np.correlate(change, change, "full")[200] / (change @ change), 0)
    error = stats.sem(change, ddof=0) * np.sqrt((1 + rho) / (1 - rho))
    walks = [np.r_[0, np.cumsum(change - share * score * error)] for share in (0.99, 1.01)]
    assert [len(troubles(y, 0, 0, Remedies(trend="trend"), stopped)) for y in walks] == [0, 1]


def test_an_explosion_is_not_called_a_drift():
    y = signal.lfilter([1], [1, -1.02], np.r_[50, NOISE])
    assert bd.dickey_fuller_test(y).notes == ()


@pytest.mark.parametrize(("beta", "edge"), [(1, 8), (0, 0.5), (0.8, None)])
def test_a_level_is_noticed_far_from_a_walk_or_three_standard_errors_from_a_series_that_plainly_returns(beta, edge):
    y = signal.lfilter([1], [1, -beta], NOISE)
    slope = OLS(np.diff(y)[1:], np.c_[y[1:-1], np.diff(y)[:-1], np.ones(198)]).fit().params[0]
    distance = (edge or 3 * np.sqrt(2 / (-slope * 200))) * y.std()
    found = [troubles(y, 0, y.mean() + share * distance, Remedies(mean="mean")) for share in (0.99, 1.01)]
    assert list(map(len, found)) == [0, 1]


def test_fewer_than_fifteen_values_are_not_examined():
    assert [len(bd.sequential_test(SERIES["drifts"][:n] + np.arange(n), 1e9).notes) for n in (14, 15)] == [0, 1]


def test_the_start_is_noticed_when_ten_such_values_would_carry_half_of_c():
    found = [bd.sequential_test(3 * np.r_[x0, x0 + NOISE.cumsum()], 2000, sigma=3).notes for x0 in (9.9, 10.1)]
    assert [note.split(",")[:2] for notes in found for note in notes if "carries most of c" in note] == [
        ["The start", " 10.1 standard deviations from 0"]
    ]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, r"no lags were used.*'auto'\.$"),
        ({"limit": "asymptotic"}, r"no lags were used.* and a bootstrap limit\.$"),
        ({"lags": 2}, "beyond the 2 lags used"),
    ],
)
def test_a_charts_notice_counts_its_lags_and_asks_for_a_bootstrap_only_if_it_has_none(options, words):
    y = signal.lfilter([1], [1, 0, 0, -0.7], NOISE - NOISE.mean()).cumsum()
    with pytest.warns(bd.DataNotice, match=words):
        chart(**options).run(y)


def test_a_chart_examines_the_series_as_far_as_its_horizon_and_no_further():
    y = SERIES["drifts"] + np.arange(201)
    assert [len(bd.ControlChart(n, n, 5, seed=0, replicates=100).run(y).notes) for n in (13, 14)] == [0, 1]
