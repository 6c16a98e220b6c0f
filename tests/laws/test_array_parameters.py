"""Parameters broadcast against each other and against points, as in SciPy."""

import pickle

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
