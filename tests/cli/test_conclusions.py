"""What the commands print of a sample that has ended."""

import json
import re

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.datasets import macrodata
from statsmodels.tsa.stattools import adfuller

import besseldist as bd
from besseldist.cli import main


def ar(beta, n, seed):
    return lfilter([1], np.r_[1, -np.atleast_1d(beta)], np.random.default_rng(seed).standard_normal(n))


@pytest.fixture
def printed(capsys):
    """Both streams, as a terminal shows them."""

    def run(line, y=None):
        if y is not None:
            np.savetxt("y.txt", y)
        assert main([*line.split(), "--example" if y is None else "y.txt"]) == 0
        return "".join(reversed(capsys.readouterr()))

    return run


def parsed(text):
    return json.loads(text[text.index("{") :])


def flowing(text):
    return " ".join(text.split())


def test_the_conclusion_comes_first_and_each_notice_once_in_25_lines(printed):
    text = printed("test")
    assert text.startswith("Conclusion: assuming a constant mean and no trend, at the 5% significance level")
    assert len(text.splitlines()) <= 25
    assert flowing(text).count("standard deviation falls") == 1
    assert "=" not in text


@pytest.mark.parametrize("line", ["test", "test --test pp", "test --c 2500", "monitor --replicates 200", "persistence"])
def test_no_command_prints_a_notice_twice(printed, line):
    y = ar(1, 240, 0) + 12 * (np.arange(240) == 20)
    assert flowing(printed(line, y)).count("is an outlier") == 1


@pytest.mark.parametrize(
    "line",
    [
        "test --method bootstrap",
        "test --criterion maic",
        "test --test pp --method bootstrap",
        "test --trend ct --diff",
        "test --c 1e9 --adjust mean --lags auto",
    ],
)
def test_no_command_advises_an_option_that_is_in_use(printed, line):
    errors = np.random.default_rng(0).standard_normal(240) * np.repeat([3, 1], [60, 180])
    text = flowing(printed(line, lfilter([1, -0.7], [1, -1], errors)))
    own = re.sub(r"'besseldist [^']*'", "", text)  # another command is given in full
    assert [used for used in re.findall(r"--\w+(?: \w+)?", line) if used in own] == []


def test_a_trend_is_tried_and_reported_where_it_changes_the_result(printed):
    y = ar(0.5, 100, 0) + 0.2 * np.arange(100)
    found = parsed(printed("test -f json", y))
    assert (found["decision"], found["with_trend"]["decision"]) == ("do not reject", "reject")
    assert found["with_trend"]["statistic"] == pytest.approx(adfuller(y, regression="ct")[0])
    assert re.search(r"With a linear trend \(--trend ct\), .* stationary about a linear trend", found["conclusion"])
    assert "the result differs. The unit root is rejected" in flowing(printed("test --test gls", y))
    assert "With a linear trend" not in printed("test --trend c", y)
    assert "A linear trend does not change that." in flowing(printed("test", ar(0.2, 100, 0)))


def test_persistence_says_what_it_assumed_and_what_a_trend_changes(printed):
    text = flowing(printed("persistence", np.log(macrodata.load().data.realgdp)))
    assert re.search("Assuming a constant mean and no trend, .* With a linear trend .* Allowing for a linear", text)


@pytest.mark.parametrize("flags", ["", "--alternative explosive", "--alternative two-sided"])
def test_an_explosive_series_is_called_explosive(printed, flags):
    assert "so it is explosive" in flowing(printed(f"test {flags}", ar(1.1, 100, 10)))


def test_the_differences_are_tested_under_their_later_dates(printed):
    y, found = bd.read_series(bd.example_path()), parsed(printed("test --diff --log -f json"))
    assert found["statistic"] == pytest.approx(adfuller(np.diff(np.log(y)))[0])
    assert found["date"] == str(y.index[-1])


@pytest.mark.parametrize("flags", ["", "--test adf", "--test gls", "--test pp", "--test kpss"])
@pytest.mark.parametrize("beta", [1.1, -1.1, (1.8, -1.1), (0, 1.21)])
def test_every_test_says_that_a_series_explodes_and_asks_for_no_logarithm_of_a_negative_one(printed, flags, beta):
    text = flowing(printed(f"test {flags}", ar(beta, 100, 10)))
    assert ("is explosive" in text, "--log" in text) == (True, False)


@pytest.mark.parametrize("y", [ar(1, 250, 5) + 0.3 * np.arange(1, 251), ar(1, 250, 1).cumsum()], ids=["drift", "I(2)"])
def test_a_drift_or_a_second_unit_root_is_not_called_an_explosion(printed, y):
    text = flowing(printed("test", y))
    assert ("is explosive" in text, "a drift or a second unit root" in text, "add --diff" in text) == (
        False,
        True,
        True,
    )
