import numpy as np
import pytest
from scipy import stats

import besseldist as bd


@pytest.mark.parametrize(
    ("beta", "stationary", "local", "simulated", "closer"),
    [
        (0.99, (49.75, 99.50, -1.98), (129.75, 64.47, -1.12), (129.94, 64.11), "local-to-unity"),
        (0.85, (693.75, 92.80, -1.70), (760.00, 98.99, -1.973), (703.77, 91.71), "stationary"),
    ],
)
def test_jin_and_nagais_table_9_as_corrected(beta, stationary, local, simulated, closer):
    found = bd.compare_models(beta, 2500)
    assert tuple(vars(found.stationary).values()) == pytest.approx(stationary, abs=0.006)
    assert tuple(vars(found.local).values()) == pytest.approx(local, abs=0.006)
    assert (found.exact.mean, found.exact.se) == pytest.approx(simulated, rel=0.01)
    assert (found.simulated.mean, found.simulated.se) == pytest.approx(simulated, rel=0.02)
    assert found.closer == closer
    assert closer in found.summary()


@pytest.mark.parametrize("variance", ["known", "estimated"])
def test_the_stationary_model_holds_for_errors_of_another_kurtosis(variance):
    run = bd.simulate.ar1(0.5, 5000, size=10_000, seed=1, variance=variance, errors=stats.laplace())
    model = bd.StationaryModel(0.5, 5000, variance, kurtosis=6)
    assert model.mean() == pytest.approx((run.beta_hat.mean(), run.tau.mean()), rel=0.003)
    assert model.cov() == pytest.approx(np.cov(run.beta_hat, run.tau), rel=0.07)
    found = bd.compare_models(0.5, 5000, variance=variance, errors=stats.laplace(), size=100)
    assert found.stationary.se == pytest.approx(np.sqrt(model.cov()[1, 1]))
    assert found.exact is None


def test_an_explosive_series_has_no_stationary_model():
    found = bd.compare_models(1.02, 2500, size=0)
    assert (found.stationary, found.simulated, found.closer) == (None, None, "local-to-unity")
    with pytest.raises(ValueError, match="beta"):
        bd.StationaryModel(1, 100)
