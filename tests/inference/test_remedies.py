"""Each awkward series gets its notice, and following the notice as it is printed mends the verdict."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from statsmodels.datasets import nile

import besseldist as bd
from besseldist.cli import main

T = np.arange(240)
AWKWARD = {
    "is an outlier": lambda e: e.cumsum() + 12 * (T == 70),
    "mean jumps": lambda e: e.cumsum() + 15 * (T >= 6),
    "seasons of 12": lambda e: e.cumsum() + np.resize([3, -1, 0, 2, -2, 0, 1, -3, 0, 2, -1, -1], 240),
    "standard deviation falls": lambda e: (e * np.where(T < 60, 3, 1)).cumsum(),
    "negative moving-average": lambda e: signal.lfilter([1, -0.7], [1], e).cumsum(),
}
ERRORS = np.random.default_rng(5).standard_normal((100, 240))


def followed(note, y):
    """The series and the keywords, after what the note says to do in Python."""
    code = note.partition(" Use ")[2].removeprefix("the longer part alone: ").removesuffix(".")
    if "=" in code:
        return y, dict(re.findall(r"(\w+)='(\w+)'", code))
    return eval(code, {"y": y, "remove_outlier": bd.remove_outlier, "remove_seasons": bd.remove_seasons}), {}


@pytest.mark.parametrize("words", AWKWARD)
def test_a_notice_fires_on_most_such_walks_and_its_remedy_restores_the_size(words):
    noticed, rejected = 0, 0
    for y in map(AWKWARD[words], ERRORS):
        for note in (note for note in bd.dickey_fuller_test(y, lags=1).notes if words in note):
            mended, options = followed(note, y)
            result = bd.dickey_fuller_test(mended, replicates=99, **options)
            assert not any(words in again for again in result.notes)
            noticed, rejected = noticed + 1, rejected + (result.decision == "reject")
    assert noticed >= 80
    assert rejected <= 10


@pytest.mark.parametrize("words", AWKWARD)
@pytest.mark.parametrize(
    "command", ["test --c 1e9", "test --test pp --method limit", "monitor --replicates 200", "persistence", "estimate"]
)
@pytest.mark.parametrize("dated", [False, True])
def test_the_command_that_a_notice_prints_runs_and_silences_it(capsys, words, command, dated):
    y = pd.Series(AWKWARD[words](ERRORS[0]), pd.date_range("2000-01-01 06:00", periods=240, freq="h"), name="x")
    y.to_csv("a.csv", index=dated, index_label="time")

    def notes(line):
        assert main([*shlex.split(line), "a.csv", "--format", "json"]) == 0
        return [note for note in json.loads(capsys.readouterr().out)["notes"] if words in note]

    immune = {"persistence": ["standard deviation falls"], "estimate": ["mean jumps", "negative moving-average"]}
    found = notes(command)
    assert len(found) == (words not in immune.get(command, []))
    for note in found:
        other, flags = (re.search(r"'besseldist (\w+)(.*)'", note) or re.search(r"()(--.*)\.$", note)).groups()
        assert not notes(f"{other or command} {flags.replace(' and ', ' ')}")


def test_kpss_is_told_of_a_line_and_of_a_persistent_root():
    lines = 0.05 * T[:100] + signal.lfilter([1], [1, -0.5], ERRORS[:, :100])
    assert sum("trend='ct'" in " ".join(bd.kpss_test(y).notes) for y in lines) >= 80
    slow, before, after = signal.lfilter([1], [1, -0.9], np.random.default_rng(0).standard_normal((150, 800))), 0, 0
    for y in slow[:, 100:]:
        before += (first := bd.kpss_test(y)).decision == "reject"
        if "persistent" not in " ".join(first.notes):
            after += first.decision == "reject"
            continue
        second = bd.kpss_test(y, lags=int(re.search(r"stationary but persistent.*lags=(\d+)", first.notes[-1])[1]))
        after += second.decision == "reject"
        assert not any("persistent" in note for note in second.notes)
    assert after < 12 < 20 < before


def test_kpss_does_not_let_its_lags_cancel_a_cycle():
    weeks = np.resize([0, 0, 0, 0, 0, 1, 1], 140) + 0.01 * ERRORS[:30, :140]
    assert sum(bd.kpss_test(y, lags=6).decision == "reject" for y in weeks) > 20
    assert not any(bd.kpss_test(y).decision == "reject" for y in weeks)


def test_a_break_in_a_series_that_is_newest_first_is_cut_at_the_right_end():
    y = pd.Series(AWKWARD["mean jumps"](ERRORS[0]), pd.period_range("1990-01", periods=240, freq="M"))
    pd.testing.assert_series_equal(followed(bd.dickey_fuller_test(y[::-1]).notes[0], y[::-1])[0], y[6:])


def test_the_nile_has_a_conflict_and_a_break_and_is_stationary_after_it(capsys):
    nile.load().data.astype(int).to_csv("nile.csv", index=False)
    texts = []
    for flags in [], ["--from", "1899"]:
        assert main(["test", "nile.csv", *flags]) == 0
        texts.append(" ".join(capsys.readouterr().out.split()))
    assert "--from 1899" in texts[0]  # as Cobb (1978) found
    assert "the evidence is" not in texts[0]
    assert re.search(r"^Conclusion: [^.]*the tests conflict[^.]*break.*besseldist persistence", texts[0])
    assert "both tests point to a series that is stationary about a constant mean." in texts[1]


@pytest.mark.parametrize(
    ("y", "flags", "words"),
    [
        (ERRORS[4].cumsum(), [], "both tests point to a unit root"),
        (signal.lfilter([1], [1, -0.8], ERRORS[2, :30]), [], "neither test rejects"),
        (signal.lfilter([1], [1, -1.03], ERRORS[3]), ["--alternative", "two-sided"], "so it is explosive"),
        (signal.lfilter([1], [1, -1.03], ERRORS[3]), [], "so it is explosive"),
        (ERRORS[3].cumsum(), ["--alternative", "explosive"], "nothing shows that the series is explosive"),
    ],
)
def test_the_conclusion_weighs_both_tests(capsys, y, flags, words):
    np.savetxt("y.txt", y)
    assert main(["test", "y.txt", "-f", "json", *flags]) == 0
    assert words in json.loads(capsys.readouterr().out)["conclusion"]


def test_a_pattern_is_taken_out_exactly_whatever_the_trend_and_dates_are_kept():
    pattern, dates = np.array([3.0, -1, 0, -2]), pd.period_range("1990Q1", periods=30, freq="Q")
    y = pd.Series(7 + T[:30] / 3 + np.resize(pattern, 30), dates, name="x")
    pd.testing.assert_series_equal(bd.remove_seasons(y, 4), pd.Series(7 + T[:30] / 3, dates, name="x"))
    assert [bd.remove_outlier([9, 2, 5, 8], k)[k] for k in range(4)] == [2, 7, 5, 5]
    for call in lambda: bd.remove_seasons(y, 15), lambda: bd.remove_outlier(y, 30), lambda: bd.remove_outlier([1], 0):
        with pytest.raises(ValueError, match=r"need|position"):
            call()


def test_a_year_stands_for_all_of_it_and_an_unknown_date_is_refused(capsys):
    assert main(["test", "--example", "--from", "1980", "--to", "1989", "--test", "kpss", "-f", "json"]) == 0
    assert [json.loads(text := capsys.readouterr().out)["nobs"], json.loads(text)["date"]] == [40, "1989Q4"]
    for flags in ["--from", "198"], ["--outlier", "1980"], ["--from", "1990", "--to", "1980"]:
        assert main(["test", "--example", *flags]) == 2


def test_the_test_on_the_stopping_time_waits_for_phi_and_keeps_its_size():
    walks = signal.lfilter([1], [1, -0.9], np.random.default_rng(1).standard_normal((200, 700)))[:, 100:].cumsum(axis=1)
    results = [bd.sequential_test(y, 775, "st", adjust="mean", lags="auto") for y in walks]
    assert np.mean([result.decision == "reject" for result in results]) < 0.07
    y, whole = next((y, r) for y, r in zip(walks, results, strict=True) if "went on past c" in " ".join(r.notes))
    stream = bd.SequentialTest(775, "st", adjust="mean", lags="auto")
    steps = [stream.update(value) for value in y[: whole.nobs + 1]]
    assert (steps[-1].nobs, steps[-1].pvalue) == (whole.nobs, pytest.approx(whole.pvalue))
    assert "phi(1), the unit of the stopping time, is not yet known" in steps[-2].remarks()[0]


def test_an_explosive_series_does_not_wait_for_phi():
    y = signal.lfilter([1], [1, -1.1], ERRORS[0])
    assert bd.sequential_test(y, 2500, "bonferroni", "two-sided", lags="auto").decision == "reject"
    assert bd.sequential_test(y, 2500, "st", lags="auto").decision == "do not reject"


@pytest.mark.parametrize("score", ["optimal", "huber"])
def test_an_m_estimate_covers_under_skewed_errors_and_names_the_mend(score):
    walks = (np.random.default_rng(2).exponential(size=(60, 500)) - 1).cumsum(axis=1)
    for adjust, noticed in ("none", 60), ("mean", 0):
        found = [bd.m_estimate(y, score, adjust=adjust) for y in walks]
        assert sum(each.confidence_interval[0] <= 1 <= each.confidence_interval[1] for each in found) >= 53
        assert sum("skewed" in " ".join(each.notes) for each in found) == noticed
