"""The stationary approximation to the sequential experiment."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..arguments import choice, parameter, rounded_parameter
from ..exact import ratio
from ..hints import Floats, Scalar, Variance
from .frozen import Frozen


class StationaryModel(Frozen):
    """The normal law that (beta_hat, tau) approaches for a fixed -1 < beta < 1 as c grows.

    This is Jin and Nagai's section 4.1. The start has no effect in that limit.

    Parameters
    ----------
    beta, c
        The coefficient, and the information at which sampling stops.
    variance
        "known", or "estimated" if sampling stops by the estimated error variance.
    kurtosis
        E e^4 / sigma^4 of the errors, which is 3 if they are normal. It matters only for a known variance.

    Examples
    --------
    >>> import besseldist as bd
    >>> model = bd.StationaryModel(0.9, 2500)
    >>> print(f"{model.mean()[1]:.2f} {model.to_scipy().std():.2f}")
    475.00 95.13
    """

    beta: float
    c: float
    variance: Variance
    kurtosis: float

    def __init__(self, beta: Scalar, c: Scalar, variance: Variance = "known", kurtosis: Scalar = 3) -> None:
        rounded_parameter("c", c, above=0)  # the variance of beta_hat is 1 / c, in float64
        self._freeze(
            beta=parameter("beta", beta, above=-1, below=1),
            c=parameter("c", c, above=0),
            variance=choice("variance", variance, ("known", "estimated")),
            kurtosis=parameter("kurtosis", kurtosis, at_least=1),
        )

    def mean(self) -> tuple[float, float]:
        """(E beta_hat, E tau).

        Examples
        --------
        >>> import besseldist as bd
        >>> bd.StationaryModel(0.5, 100).mean()
        (0.5, 75.0)
        """
        beta, c = ratio(self._parameters["beta"]), ratio(self._parameters["c"])
        return float(beta), float(c * (1 - beta * beta))

    def cov(self) -> Floats:
        """The covariance matrix of (beta_hat, tau).

        Examples
        --------
        >>> import besseldist as bd
        >>> bd.StationaryModel(0.5, 100).cov().tolist()
        [[0.01, -1.0], [-1.0, 250.0]]
        """
        beta, c, kurtosis = (
            float(self._parameters["beta"]),
            float(self._parameters["c"]),
            self._parameters["kurtosis"],
        )
        from_errors = self.mean()[1] * float(ratio(kurtosis) - 1) if self.variance == "known" else 0.0
        return np.array([[1 / c, -2 * beta], [-2 * beta, 4 * beta**2 * c + from_errors]])

    def to_scipy(self) -> Any:
        """The normal law of tau.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(bd.StationaryModel(0.5, 100).to_scipy().cdf(75))
        0.5
        """
        from scipy.stats import norm

        return norm(self.mean()[1], math.sqrt(self.cov()[1, 1]))
