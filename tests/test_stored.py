"""Pickles of each format version keep opening. Version 1 was written by release 1.0.0."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import besseldist as bd

WALK = np.r_[0, np.random.default_rng(11).standard_normal(400).cumsum()]


@pytest.fixture
def stored():
    return pickle.loads((Path(__file__).parent / "data" / "version_1.pickle").read_bytes())


def test_laws_and_results_open(stored):
    assert stored["laws"] == [
        bd.U1(-1, 0.5),
        bd.StoppingTime(0.9, 100),
        bd.QuadraticForm([2, -1]),
        bd.DickeyFuller("coefficient"),
    ]
    assert stored["joint"] == bd.JointLaw(-1)
    test, plan, estimate = stored["results"]
    assert test.statistic == pytest.approx(bd.sequential_test(WALK, 900).statistic)
    assert (plan.c, estimate.beta_hat) == pytest.approx((bd.design(0.95).c, bd.m_estimate(WALK).beta_hat))
    assert all(result.summary() for result in stored["results"])


def test_streams_resume_where_they_stood(stored):
    fresh = (
        bd.sequential_test(WALK, 900, "joint", adjust="first"),
        bd.ControlChart(120, 20, 20, seed=1, replicates=200).run(WALK),
    )
    for stream, whole in zip(stored["streams"], fresh, strict=True):
        *_, last = map(stream.update, WALK[25:])
        assert (last.decision, last.nobs, last.statistic) == (
            whole.decision,
            whole.nobs,
            pytest.approx(whole.statistic),
        )


def test_a_later_format_is_refused_by_name():
    state = bd.SequentialTest(900).__getstate__()
    (key,) = (key for key in state if "version" in key)
    with pytest.raises(ValueError, match="format 99"):
        bd.SequentialTest(900).__setstate__(state | {key: 99})
