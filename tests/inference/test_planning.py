import numpy as np
import pytest
from scipy import stats

import besseldist as bd


def test_the_t_tests_level_has_a_closed_form():
    plan = bd.design(0.95, power=0.9, alpha=0.01)
    assert plan.c == pytest.approx(((stats.norm.isf(0.01) + stats.norm.ppf(0.9)) / 0.05) ** 2)
    assert plan.under_null.mean == pytest.approx(2.09210 * np.sqrt(plan.c), rel=1e-5)


@pytest.mark.parametrize(
    ("beta", "test", "alternative"),
    [(0.99, "st", None), (0.99, "joint", None), (1.003, "bonferroni", None), (0.99, "t", "two-sided")],
)
def test_the_design_delivers_its_power_and_sample_size(beta, test, alternative):
    plan = bd.design(beta, test=test, alternative=alternative)
    bounds = {"z_lower": -np.inf, "z_upper": np.inf, "u_lower": 0, "u_upper": np.inf} | plan.critical_values
    for truth, size in (1, plan.under_null), (beta, plan.under_alternative):
        run = bd.simulate.ar1(truth, plan.c, size=20_000, seed=1)
        n = np.minimum(run.u, bounds["u_upper"]) * np.sqrt(plan.c)
        assert (size.mean, size.quantiles[0.25]) == pytest.approx((n.mean(), np.quantile(n, 0.25)), rel=0.02)
    kept = (
        (bounds["z_lower"] < run.z)
        & (run.z < bounds["z_upper"])
        & (bounds["u_lower"] < run.u)
        & (run.u < bounds["u_upper"])
    )
    assert 1 - kept.mean() == pytest.approx(0.8, abs=0.015)


@pytest.mark.parametrize("mistake", [{"beta": 1}, {"power": 0.01}, {"alternative": "explosive"}, {"test": "z"}])
def test_a_bad_argument_is_named(mistake):
    with pytest.raises(ValueError, match=next(iter(mistake))):
        bd.design(**{"beta": 0.9} | mistake)
