"""The rejection regions in the plane of z and u, against the corners of the joint law or the normal law."""

import numpy as np
import pytest
from scipy import stats

import besseldist as bd
from besseldist.inference.stopping import regions


def test_a_region_in_z_alone_has_the_mass_of_two_normal_tails():
    drifts = np.array([-1, 0, 2])
    expected = stats.norm.cdf(-1.5, drifts) + stats.norm.sf(2.5, drifts)
    assert regions.Region(-1.5, 2.5).probability(drifts) == pytest.approx(expected)


def test_a_region_in_both_has_the_mass_outside_its_rectangle_at_each_drift():
    drifts = [-1, 0.5]
    corners = [bd.JointLaw(drift, 0.7).cdf([[-1.5], [2.5]], [0.8, 3]) for drift in drifts]
    outside = 1 - np.diff(np.diff(corners), axis=1).ravel()
    assert regions.Region(-1.5, 2.5, 0.8, 3).probability(drifts, 0.7) == pytest.approx(outside)


def test_the_interpolated_levels_give_the_joint_test_its_size_at_every_start():
    starts = np.array([0.2, 0.9, 1.7, 6])
    for x0, level in zip(starts, regions.bound_levels("joint", "stationary", 0.05, starts), strict=True):
        both = level - bd.JointLaw(0, x0).cdf(stats.norm.ppf(level), bd.U1(0, x0).isf(level))
        assert 2 * level - both == pytest.approx(0.05, rel=1e-4)


@pytest.mark.parametrize("trend", ["n", "c"])
def test_the_cheap_bound_on_u_lies_just_below_its_quantile(trend):
    starts = np.array([0, 0.2, 0.9, 1.7, 6])
    ratios = regions.least_upper_quantile(0.05, starts, trend) / bd.U1(0, starts, trend=trend).isf(0.05)
    assert 0.85 < ratios.min() <= ratios.max() < 1 + 1e-12
