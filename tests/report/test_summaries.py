"""Each row of the printed tables holds what its label says."""

import math

import numpy as np
import pytest
from scipy import stats

import besseldist as bd
from besseldist.report.summaries import law_moment_table, moment_table, quantile_table
from besseldist.simulate.limits import LimitSample

RNG = np.random.default_rng(0)
Z, U = RNG.standard_normal(50), RNG.gamma(2, size=50)
SHAPE = [U.mean(), stats.tvar(U), stats.tstd(U), stats.skew(U), stats.kurtosis(U)]


def column(table, name):
    return {row[0]: float(row[table.columns.index(name)]) for row in table.rows}


def test_the_joint_moments_under_a_strong_drift_are_the_known_ones():
    """Z is N(delta v, v). E U is all but -2 delta v - 3 / (2 delta), and Cov(Z, U) is its slope in delta."""
    delta, v = -20, 2
    found, time = column(moment_table(bd.JointLaw(delta, v=v)), "value"), bd.U1(delta, v=v)
    mean, covariance = -2 * delta * v - 1.5 / delta, -2 * v + 1.5 / delta**2
    central = [time.expect(lambda u, k=k: (u - mean) ** k) for k in (2, 3, 4)]
    expected = {
        "mean of U": mean,
        "variance of U": central[0],
        "standard deviation of U": math.sqrt(central[0]),
        "skewness of U": central[1] / central[0] ** 1.5,
        "mean of Z": delta * v,
        "variance of Z": v,
        "Cov(Z, U)": covariance,
        "E[Z U]": covariance + delta * v * mean,
        "E[Z^2 U]": (v + (delta * v) ** 2) * mean + 2 * delta * v * covariance - 3 / delta**3,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-6)
    assert found["excess kurtosis of U"] == pytest.approx(central[2] / central[0] ** 2 - 3, abs=1e-8)
    slope = (bd.U1(delta + 0.01, v=v).moment(2) - bd.U1(delta - 0.01, v=v).moment(2)) / 0.02
    assert found["E[Z U^2]"] == pytest.approx(slope + delta * v * (central[0] + mean**2), rel=1e-7)


def test_the_simulated_moments_are_scipys():
    found = column(moment_table(bd.JointLaw(), sample=LimitSample(Z, U, 1.0)), "simulated")
    joint = [Z.mean(), stats.tvar(Z), (Z - Z.mean()) @ U / 49, Z @ U / 50, Z**2 @ U / 50, Z @ U**2 / 50]
    assert list(found.values()) == pytest.approx(SHAPE + joint)


def test_a_laws_moments_stand_beside_its_samples():
    table = law_moment_table(bd.QuadraticForm(1, 4), None, U)
    assert column(table, "value") == pytest.approx({"mean": 4, "variance": 8, "skewness": 2**0.5, "excess kurtosis": 3})
    assert list(column(table, "simulated").values()) == pytest.approx(SHAPE[:2] + SHAPE[3:])


@pytest.mark.parametrize("options", [{}, {"dps": 20}, {"proven": True}])
def test_quantiles_stay_with_their_probabilities_in_both_tails(options):
    levels = ["0.9", "0.1", "0." + "9" * 30]
    table = quantile_table(bd.QuadraticForm(1, 2), levels, sample=U, **options)
    assert column(table, "quantile") == pytest.approx(dict(zip(levels, -2 * np.log([0.1, 0.9, 1e-30]), strict=True)))
    assert list(column(table, "simulated").values()) == np.sort(U)[[44, 4, 49]].tolist()
