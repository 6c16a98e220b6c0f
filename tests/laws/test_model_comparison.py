"""Each field of a `Comparison`, against Jin and Nagai's closed forms or a plain simulation."""

import numpy as np
import pytest
from scipy import signal, stats

import besseldist as bd


def stopped(beta, c, x0):
    """The stopping times and estimates of many series with errors of variance 1."""
    errors = np.c_[np.full(20_000, x0), np.random.default_rng(0).standard_normal((20_000, 70))]
    y = signal.lfilter([1], [1, -beta], errors)
    squares, products = np.cumsum(y[:, :-1] ** 2, axis=1), np.cumsum(y[:, :-1] * y[:, 1:], axis=1)
    at = np.argmax(squares >= c, axis=1)
    return at + 1, (products / squares)[np.arange(len(y)), at]


def test_every_field_of_a_comparison_from_a_start():
    found, (tau, beta_hat) = bd.compare_models(0.75, 36, 6, sigma=2), stopped(0.75, 36, 3)
    assert (found.beta, found.c, found.x0, found.variance) == (0.75, 36, 6, "known")
    assert vars(found.stationary) == pytest.approx({"mean": 15.75, "se": np.sqrt(81 + 31.5), "cov": -1.5})
    drifts = bd.U1(np.array([-1.501, -1.5, -1.499]), 3 / np.sqrt(6))
    local = {"mean": 6 * drifts.mean()[1], "se": 6 * drifts.std()[1], "cov": np.gradient(drifts.mean(), 0.001)[1]}
    assert vars(found.local) == pytest.approx(local, rel=1e-6)
    plain = {"mean": tau.mean(), "se": tau.std(), "cov": np.cov(beta_hat, tau)[0, 1]}
    assert (found.exact.mean, found.exact.se) == pytest.approx((tau.mean(), tau.std()), rel=0.02)
    assert found.exact.cov is None
    assert vars(found.simulated) == pytest.approx(plain, rel=0.06)  # three standard errors of the covariance


@pytest.mark.parametrize(("variance", "added"), [("known", 75 * 5), ("estimated", 0)])
def test_the_kurtosis_of_the_errors_spreads_the_stopping_time_only_if_the_variance_is_known(variance, added):
    options = {"variance": variance, "errors": stats.laplace(), "size": 5, "seed": 3}
    found, run = bd.compare_models(0.5, 100, **options), bd.simulate.ar1(0.5, 100, **options)
    assert (found.stationary.se, found.exact, found.variance) == (pytest.approx(np.sqrt(100 + added)), None, variance)
    assert (found.simulated.mean, found.simulated.se) == pytest.approx((np.mean(run.tau), stats.tstd(run.tau)))
    assert found.remarks()[0].endswith("closer to the simulation.")
    with pytest.raises(ValueError, match="size"):
        bd.compare_models(0.5, 100, variance=variance, errors=stats.laplace(), size=0)


def test_a_unit_root_has_no_stationary_model_and_an_estimated_variance_no_exact_law():
    found = bd.compare_models(1, 100, variance="estimated", size=2)
    assert list(found.models()) == ["local-to-unity", "simulated"]
    assert found.remarks()[0].startswith("Only the local-to-unity")


def test_the_closer_model_is_nearer_the_exact_pair_or_else_the_simulated_one():
    stationary, local = bd.Moments(13, 9, -1), bd.Moments(22, 10, -2)
    exact, simulated = bd.Moments(10, 5), bd.Moments(21, 10, -3)
    found = bd.Comparison(0.9, 100, 0, "known", stationary, local, exact, simulated)
    assert (found.distances(), found.closer) == ({"stationary": 5, "local-to-unity": 13}, "stationary")
    assert found.remarks() == ["The stationary approximation is closer to the exact law."]
    assert found.table() == [
        ["model", "E tau", "SE tau", "Cov(beta_hat, tau)"],
        ["stationary", 13, 9, -1],
        ["local-to-unity", 22, 10, -2],
        ["exact", 10, 5, None],
        ["simulated", 21, 10, -3],
    ]
    assert bd.Comparison(0.9, 100, 0, "known", stationary, local, None, simulated).closer == "local-to-unity"


def test_the_stationary_model_has_the_figures_of_table_9():
    model = bd.StationaryModel(0.9, 2500)
    assert model.mean() == pytest.approx((0.9, 475))
    assert model.cov() == pytest.approx(np.array([[1 / 2500, -1.8], [-1.8, 95.13**2]]), rel=1e-4)
    assert model.to_scipy().interval(0.95) == pytest.approx(stats.norm.interval(0.95, 475, 95.13), rel=1e-4)
