"""Seeded simulations of size. A rate may exceed 5% by no more than three standard errors."""

import numpy as np
import pytest
from scipy import signal

import besseldist as bd

pytestmark = pytest.mark.filterwarnings("ignore::besseldist.DataNotice")

STUDY = pytest.mark.study


def walks(count, n, x0=0, heavy=False, memory=(1,), trend=0):
    rng = np.random.default_rng(11)
    errors = rng.standard_t(4, (count, n)) / np.sqrt(2) if heavy else rng.standard_normal((count, n))
    return x0 + trend * np.arange(n + 1) + np.c_[np.zeros(count), signal.lfilter([1], memory, errors).cumsum(axis=1)]


def holds_its_size(decisions, least=0.05):
    margin = 3 * np.sqrt(0.05 * 0.95 / len(decisions))
    assert "continue" not in decisions
    assert least - margin < np.mean([decision == "reject" for decision in decisions]) < 0.05 + margin


def sampled(grid, quick):
    """Every case of the grid, of which all but the `quick` are left to the studies."""
    return [pytest.param(*case, marks=[STUDY] * (case not in quick)) for case in grid]


@pytest.mark.parametrize(
    ("test", "alternative", "x0", "heavy"),
    sampled(
        [
            (test, alternative, *start)
            for test in ("t", "st", "bonferroni", "joint")
            for alternative in ("stationary", "explosive")
            for start in ((0, False), (0, True), (5, False), (10, False))
        ],
        quick=[
            ("t", "stationary", 10, False),
            ("st", "explosive", 10, False),
            ("bonferroni", "stationary", 0, True),
            ("joint", "stationary", 0, False),
        ],
    ),
)
def test_the_sequential_tests_hold_their_size(test, alternative, x0, heavy):
    decisions = [bd.SequentialTest(600, test, alternative).decide(y) for y in walks(1500, 400, x0, heavy)]
    holds_its_size(decisions, least={"t": 0.05, "bonferroni": 0.025}.get(test, 0.04))


@pytest.mark.parametrize(
    ("adjust", "x0", "heavy", "lags"),
    sampled(
        [
            (adjust, *case)
            for adjust in ("none", "first", "mean", "trend-first", "trend")
            for case in ((5, False, 0), (10, False, 0), (0, True, 0), (0, False, 2))
        ],
        quick=[("mean", 10, False, 0), ("trend-first", 0, True, 0), ("trend", 0, False, 2)],
    ),
)
def test_every_chang_park_variant_holds_its_size(adjust, x0, heavy, lags):
    series = walks(1200, 1200, x0, heavy, (1, -0.5, 0.2) if lags else (1,), 0.3 * adjust.startswith("trend"))
    holds_its_size([bd.chang_park_test(y, 2500, adjust, lags).decision for y in series])


@pytest.mark.parametrize(
    ("kernel", "limit", "x0", "heavy"),
    sampled(
        [
            ("epanechnikov", "differences", 10, False),
            ("gaussian", "residuals", 5, True),
            ("flat", "differences", 0, False),
        ],
        quick=[("gaussian", "residuals", 5, True)],
    ),
)
@pytest.mark.slow
def test_the_control_chart_holds_its_size(kernel, limit, x0, heavy):
    def chart(seed):
        return bd.ControlChart(100, 40, 25, kernel, seed, limit=limit, replicates=500)

    holds_its_size([chart(k).run(y).decision for k, y in enumerate(walks(1000, 100, x0, heavy))])


@pytest.mark.parametrize("kernel", ["epanechnikov", "flat"])
@STUDY
def test_the_asymptotic_control_limit_holds_its_size_at_a_long_horizon(kernel):
    chart = bd.ControlChart(500, 200, 125, kernel, 0, limit="asymptotic")
    holds_its_size([chart.run(y).decision for y in walks(1000, 500)])
