"""Parameters broadcast against each other and against points, as in SciPy."""

import pickle
from functools import partial

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import besseldist as bd

FAMILIES = {
    "U1": lambda a, b: bd.U1(-a, b),
    "U1 with a trend": lambda a, b: bd.U1(-a, "stationary", b, trend="c"),
    "U1.from_ar1": lambda a, b: bd.U1.from_ar1(1 - a / 20, 400 * b),
    "DickeyFuller": lambda a, b: bd.DickeyFuller("t", -a, b),
    "BesselArea": lambda a, b: bd.BesselArea(a, 1, y=b),
    "StoppingTime": lambda a, b: bd.StoppingTime(1 - a / 10, 10 * b),
}
A, B = np.array([[1.0], [3.0]]), np.array([0.5, 1.0, 2.0])


def one_by_one(family, ask):
    return np.array([[ask(family(a, b)) for b in B] for a in A[:, 0]], dtype=float)


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_each_member_answers_as_it_does_alone(family):
    law = family(A, B)
    density = "pmf" if hasattr(law, "pmf") else "pdf"
    for ask in (
        lambda law: law.cdf(3),
        lambda law: law.logsf(3, dps=18),
        lambda law: getattr(law, density)(3),
        lambda law: law.isf(0.1),
        lambda law: law.interval(0.9)[0],
        lambda law: law.std(),
        lambda law: law.stats("s"),
        lambda law: law.to_scipy().cdf(3),
    ):
        assert_allclose(np.array(ask(law), dtype=float), one_by_one(family, ask), rtol=1e-10)
    assert law.cdf(np.ones((4, 1, 1))).shape == law.rvs((4, 2, 3), 0).shape == (4, 2, 3)
    assert len(np.unique(law.cdf(law.rvs(random_state=0)))) == 6
    assert pickle.loads(pickle.dumps(law)) == law != family(A, B[::-1])
    with pytest.raises(ValueError, match="broadcast"):
        law.cdf([1, 2])


def test_the_joint_law():
    for ask in (
        lambda law: law.pdf(0, 2),
        lambda law: law.cdf(0, 2),
        lambda law: law.moment(1, 1),
        lambda law: law.cov()[..., 0, 1],
    ):
        assert_allclose(ask(bd.JointLaw(-A, B)), one_by_one(lambda a, b: bd.JointLaw(-a, b), ask), rtol=1e-10)
    assert bd.JointLaw(-A, B).rvs((4, 2, 3), 0).shape == (4, 2, 3, 2)


def test_a_law_keeps_its_own_copy_and_names_a_bad_member():
    drifts = np.array([0.0, -1.0])
    law, drifts[0] = bd.U1(drifts), 5
    assert law.sf(4)[0] == bd.U1().sf(4)
    with pytest.raises(ValueError, match="v must"):
        bd.U1(v=[1, -1])


def test_a_sample_must_take_in_the_shape_of_the_parameters():
    law = bd.U1(-A)
    assert [law.rvs(size, 0).shape for size in (None, (2, 5), (0, 2, 1))] == [(2, 1), (2, 5), (0, 2, 1)]
    for size in 2, (3, 1), (1, 2):
        with pytest.raises(ValueError, match="size must end with"):
            law.rvs(size, 0)


def test_supports_and_summaries_are_arrays_of_floats_or_with_dps_of_mpf():
    """From 0 with no drift, the area has the mean dim / 2 and the variance dim / 3."""
    law = bd.BesselArea(B, 0)
    assert np.array_equal(law.support(), [[0] * 3, [np.inf] * 3])
    for ask, expected in (law.mean, B / 2), (law.std, np.sqrt(B / 3)), (partial(law.moment, 2), B / 3 + B * B / 4):
        assert (ask().dtype, ask()) == (float, pytest.approx(expected, rel=1e-11))
    sure = bd.StoppingTime(1, 9, [3, 4])
    assert (sure.support()[1].dtype, sure.expect().tolist()) == (float, [1, 1])
    assert {type(x) for ask in (sure.mean, sure.std, partial(sure.moment, 2)) for x in ask(dps=20)} == {mpmath.mpf}
