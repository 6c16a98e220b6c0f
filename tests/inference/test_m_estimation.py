import math

import numpy as np
import pytest
from scipy import optimize, signal, stats

import besseldist as bd
from besseldist.inference.estimation.scores import error_law
from besseldist.report.tables.printed import COX_I

Y = signal.lfilter([1], [1, -0.97], np.r_[0, stats.t(4).rvs(300, random_state=1)])


def test_mse_constants_reproduce_table_one():
    for beta, printed in COX_I.items():
        assert bd.mse_constants(-beta) == pytest.approx(printed, abs=1e-5)
    assert float(bd.mse_constants(0, dps=25)[1]) == pytest.approx(5.56286034255567, rel=1e-14)


def test_efficiency_ratios_are_the_ratios_of_the_papers_three_errors():
    (l1, l2), info = COX_I[2], 1.5
    optimal = l1 * l2 / (l2 - l1 * (1 - info))
    expected = l1 / optimal, (l1 - l2 * (1 - info)) / info**2 / optimal
    assert bd.efficiency_ratios(-2, info) == pytest.approx(expected, rel=1e-6)
    assert bd.efficiency_ratios(-2, 1) == (1, 1)


def test_least_squares():
    expected = Y[:-1] @ Y[1:] / (Y[:-1] @ Y[:-1])
    assert bd.m_estimate(Y, "ls").beta_hat == pytest.approx(expected, rel=1e-13)
    assert bd.m_estimate(Y, errors="normal").beta_hat == pytest.approx(expected, rel=1e-12)
    assert bd.m_estimate(Y + 50, "ls", adjust="first").beta_hat == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("errors", "law"),
    [
        ("logistic", stats.logistic()),
        ("t", stats.t(5)),
        (stats.t(7, 3, 20), stats.t(7)),
        (lambda x: 1 / math.cosh(x), stats.hypsecant()),
    ],
)
def test_maximum_likelihood_maximises_the_likelihood(errors, law):
    def loss(beta):
        return -law.logpdf((Y[1:] - beta * Y[:-1]) / 1.4 * law.std()).sum()

    expected = optimize.minimize_scalar(loss, (0.9, 1), tol=1e-12).x
    assert bd.m_estimate(Y, "mle", errors, sigma=1.4).beta_hat == pytest.approx(expected, abs=1e-7)


def test_a_users_density_gets_the_right_information():
    assert error_law(stats.logistic(2, 9), 0).information == pytest.approx(np.pi**2 / 9, rel=1e-7)
    assert error_law(stats.t(3).pdf, 0).information == pytest.approx(2, rel=1e-5)
    assert error_law(stats.laplace(), 0).information == pytest.approx(2, rel=2e-3)


def test_huber_minimises_hubers_loss():
    from scipy.special import huber

    expected = optimize.minimize_scalar(lambda b: huber(1.345, (Y[1:] - b * Y[:-1]) / 1.2).sum(), (0.9, 1), tol=1e-12).x
    assert bd.m_estimate(Y, "huber", sigma=1.2).beta_hat == pytest.approx(expected, abs=1e-7)


def test_the_optimal_estimate_is_the_root_of_3_6_nearest_the_first_stage():
    found = bd.m_estimate(Y, errors="t", df=4)
    assert found.first_stage == bd.m_estimate(Y, "mle", "t", df=4).beta_hat
    l1, l2 = bd.mse_constants(300 * (found.first_stage - 1))

    def equation(beta):
        z = (Y[1:] - beta * Y[:-1]) / found.scale
        return Y[:-1] @ ((l2 - l1) * z + l1 * 5 * z / (2 + z * z))

    assert abs(equation(found.beta_hat)) < 1e-7
    nearer = found.first_stage + abs(found.beta_hat - found.first_stage) * np.linspace(-0.99, 0.99, 50)
    assert len({np.sign(equation(beta)) for beta in nearer}) == 1


@pytest.mark.study
def test_the_scores_rank_as_the_theory_says_under_heavy_tails():
    series = signal.lfilter([1], [1, -0.995], np.c_[np.zeros(400), stats.t(4).rvs((400, 400), random_state=2)])
    errors = [
        np.mean([(bd.m_estimate(y, s, "t", df=4).beta_hat - 0.995) ** 2 for y in series])
        for s in ("ls", "mle", "optimal")
    ]
    assert errors[0] > errors[1] > errors[2]


@pytest.mark.parametrize(
    "mistake",
    [
        {"score": "l1"},
        {"errors": "cauchy"},
        {"errors": stats.cauchy()},
        {"errors": stats.uniform()},
        {"df": 2, "errors": "t"},
    ],
)
def test_a_bad_argument_is_named(mistake):
    with pytest.raises(ValueError, match=next(iter(mistake))):
        bd.m_estimate(Y, **mistake)
