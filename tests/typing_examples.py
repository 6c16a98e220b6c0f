"""What an editor shows. mypy holds these; nothing here is run."""

from typing import assert_type

import numpy as np

import besseldist as bd
from besseldist.hints import Floats, Mpf, Mpfs


def laws() -> None:
    law = bd.U1(-1, "stationary")
    assert_type(law.cdf(1.5), float)
    assert_type(law.ppf("0.95", dps=50), Mpf)
    assert_type(law.sf([1, 2]), Floats)
    assert_type(law.pdf(np.linspace(1, 2), dps=30), Mpfs)
    assert_type(law.mean(), float)
    assert_type(law.var(dps=30), Mpf)
    assert_type(law.rvs(), float)
    assert_type(law.rvs(10), Floats)
    assert_type(bd.U1([0, -1]).sf(4.2), Floats)
    assert_type(bd.DickeyFuller(trend="c").ppf(0.05), float)
    assert_type(bd.KPSS().sf(0.5), float)
    assert_type(bd.BesselArea(3, 1).median(), float)
    assert_type(bd.QuadraticForm([1, 2]).sf(3), float)
    assert_type(bd.StoppingTime(0.9, 100).pmf([5, 6]), Floats)
    assert_type(bd.JointLaw().pdf(0, 1), float)
    assert_type(bd.imhof(3, [1, 2]), float)
    assert_type(bd.special.es(1, 0.5, 0.5, 1, 0, 1), float)
    assert_type(bd.besq.transition_pdf([1, 2], 1, 1, 3), Floats)
    assert_type(bd.besq.transition_pdf(1, 1, 1, 3, dps=30), Mpf)
    bd.DickeyFuller(trend="constant")  # type: ignore[call-overload]


def procedures() -> None:
    y = [0.0, 1.0, 3.0]
    assert_type(bd.dickey_fuller_test(y), bd.FixedSampleResult)
    assert_type(bd.sequential_test(y, 100).pvalue, float | None)
    assert_type(bd.design(0.95), bd.Design)
    assert_type(bd.m_estimate(y).beta_hat, float)
    assert_type(bd.mse_constants(-1), tuple[float, float])
    bd.sequential_test(y, 100, "z")  # type: ignore[arg-type]
