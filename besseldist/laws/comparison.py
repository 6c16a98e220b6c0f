"""Which approximation to use for the stopping time: the stationary one, or local to unity."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import simulate
from ..arguments import whole
from ..display import Result
from ..hints import Scalar, Variance
from ..process import Series
from ..seeds import Seed
from ..simulate.errors import kurtosis_of
from ..simulate.sequential import MAX_SIZE
from .joint import JointLaw
from .stationary import StationaryModel
from .stopping_time import StoppingTime


@dataclass(frozen=True)
class Moments:
    """The mean and standard error of tau, and its covariance with beta_hat where the model gives one."""

    mean: float
    se: float
    cov: float | None = None


@dataclass(frozen=True)
class Comparison(Result):
    """The moments of tau under each model. A model that does not apply is None."""

    beta: float
    c: float
    x0: float | str
    variance: str
    stationary: Moments | None
    local: Moments
    exact: Moments | None
    simulated: Moments | None

    def models(self) -> dict[str, Moments]:
        """The models that apply, by name."""
        names = {"stationary": self.stationary, "local-to-unity": self.local, "exact": self.exact}
        return {name: found for name, found in (names | {"simulated": self.simulated}).items() if found}

    def distances(self) -> dict[str, float]:
        """How far each approximation's (mean, se) lies from the exact pair, or else the simulated one."""
        truth = self.exact or self.simulated
        assert truth is not None
        return {
            name: math.hypot(found.mean - truth.mean, found.se - truth.se)
            for name, found in self.models().items()
            if name in ("stationary", "local-to-unity")
        }

    @property
    def closer(self) -> str:
        """ "stationary" or "local-to-unity"."""
        distances = self.distances()
        return min(distances, key=distances.__getitem__)

    def title(self) -> str:
        return f"The stopping time at beta = {self.beta:g}, c = {self.c:g}, x0 = {self.x0}, {self.variance} variance"

    def table(self) -> list[list[Any]]:
        rows = [[name, found.mean, found.se, found.cov] for name, found in self.models().items()]
        return [["model", "E tau", "SE tau", "Cov(beta_hat, tau)"], *rows]

    def remarks(self) -> list[str]:
        if self.stationary is None:
            return ["Only the local-to-unity approximation applies, since the series is not stationary."]
        return [f"The {self.closer} approximation is closer to the {'exact law' if self.exact else 'simulation'}."]


def compare_models(
    beta: Scalar,
    c: Scalar,
    x0: Scalar = 0,
    *,
    sigma: Scalar = 1,
    variance: Variance = "known",
    errors: Any = None,
    size: int = 20_000,
    seed: Seed = 0,
) -> Comparison:
    """The stationary, local-to-unity, exact and simulated moments of tau, side by side.

    Parameters
    ----------
    beta, c, x0, sigma
        As for `StoppingTime`, but scalars.
    variance, errors
        As for `simulate.ar1`. The exact law needs a known variance and normal errors. The kurtosis of `errors`,
        a SciPy law, enters the stationary model.
    size, seed
        Of the simulation. `size=0` leaves it out, if there is an exact law to judge by.

    Returns
    -------
    Comparison
        Its `closer` names the better approximation.

    Examples
    --------
    >>> import besseldist as bd
    >>> bd.compare_models(0.99, 2500).closer, bd.compare_models(0.8, 2500).closer
    ('local-to-unity', 'stationary')
    """
    series = Series.of(beta, c, x0, sigma)
    model = series.arguments()
    beta, c = float(model["beta"]), float(model["c"])
    kurtosis = 3.0 if errors is None else kurtosis_of(errors)
    has_exact = variance == "known" and errors is None
    simulated = stationary = exact = None
    if abs(beta) < 1:
        approximation = StationaryModel(beta, c, variance, kurtosis if variance == "known" else 3)
        cov = approximation.cov()
        stationary = Moments(approximation.mean()[1], math.sqrt(cov[1, 1]), float(cov[0, 1]))
    if size != 0 or not has_exact:
        size = whole("size", size, 2, MAX_SIZE)
        run = simulate.ar1(**model, size=size, seed=seed, variance=variance, errors=errors)
        simulated = Moments(
            float(run.tau.mean()), float(run.tau.std(ddof=1)), float(np.cov(run.beta_hat, run.tau)[0, 1])
        )
    if has_exact:
        mean, spread = StoppingTime(**model).stats()
        exact = Moments(float(mean), math.sqrt(spread))
    limit = JointLaw.from_ar1(**model)
    cov = limit.cov()
    local = Moments(math.sqrt(c) * float(limit.mean()[1]), math.sqrt(c * cov[1, 1]), float(cov[0, 1]))
    return Comparison(beta, c, series.start.rough(), variance, stationary, local, exact, simulated)
