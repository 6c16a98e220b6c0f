"""The errors of a simulated series, from either kind of SciPy law, from a function, or from a GARCH process."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arguments import parameter, rounded_parameter
from ..hints import Array, Scalar

_MOST_PERSISTENT = 0.999  # alpha + beta. The run-in grows as 1 over its distance from 1


@dataclass(frozen=True)
class _Standardised:
    law: Any
    mean: float
    std: float

    def __call__(self, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
        draws = (
            self.law.rvs(size=shape, random_state=rng) if hasattr(self.law, "rvs") else self.law.sample(shape, rng=rng)
        )
        return (draws - self.mean) / self.std


@dataclass(frozen=True, init=False)
class GARCH:
    r"""GARCH(1, 1) errors of variance 1, for `simulate.ar1`. They are martingale differences, but not independent.

    .. math:: e_n = \sqrt{h_n} z_n, \qquad h_n = 1 - \alpha - \beta + \alpha e_{n-1}^2 + \beta h_{n-1}

    Each path starts with h in its stationary state. The limit laws hold as c grows, but slowly if the clusters are long
    beside the sample: at alpha + beta = 0.99 and c = 1e6, the mean stopping time is still about 8% above its limit.

    Parameters
    ----------
    alpha, beta
        Each >= 0, with a sum of at most 0.999.
    shocks
        The law of z: a SciPy law, which is standardised, or a function (rng, shape) -> array. By default it is normal.

    Examples
    --------
    >>> import besseldist as bd
    >>> run = bd.simulate.ar1(1, 10**6, size=2000, seed=0, errors=bd.simulate.GARCH(0.1, 0.8))
    >>> print(f"{run.u.mean():.1f}")
    2.1
    """

    alpha: float
    beta: float
    shocks: Callable[..., Array] | None

    def __init__(self, alpha: Scalar = 0.1, beta: Scalar = 0.8, shocks: Any = None) -> None:
        weights = {name: rounded_parameter(name, x, at_least=0) for name, x in {"alpha": alpha, "beta": beta}.items()}
        parameter("alpha + beta", round(sum(weights.values()), 15), at_most=_MOST_PERSISTENT)
        vars(self).update(weights, shocks=error_source(shocks, "shocks"))

    @property
    def _run_in(self) -> int:
        """Steps after which h has forgotten that it began at 1."""
        return math.ceil(-6 / math.log(max(self.alpha + self.beta, 1e-6)))

    def _scale(self, shocks: Array, h: Array) -> None:
        """Turn z into e, a row for each step, and bring h up to date."""
        for row in shocks:
            row *= np.sqrt(h)
            h *= self.beta
            h += 1 - self.alpha - self.beta + self.alpha * row * row


def error_source(errors: Any, name: str = "errors") -> Callable[..., Array] | None:
    if hasattr(errors, "rvs") or hasattr(errors, "standard_deviation"):
        if isinstance(errors, type) or np.ndim(mean := errors.mean()):
            raise TypeError("errors must be one SciPy law, with its parameters given as scalars")
        std = float(errors.std() if hasattr(errors, "rvs") else errors.standard_deviation())
        if not (math.isfinite(mean) and 0 < std < math.inf):
            raise ValueError("errors must have a finite, positive variance")
        return _Standardised(errors, float(mean), std)
    if errors is GARCH:
        raise TypeError(f"{name} got the class GARCH, and not one of its objects, such as GARCH(0.1, 0.8)")
    if errors is None or callable(errors):
        return errors
    raise TypeError(f"{name} must be None, a SciPy distribution or a function (rng, shape) -> array")


def kurtosis_of(errors: Any) -> float:
    """E e^4 / sigma^4, for a SciPy law."""
    if hasattr(errors, "stats"):
        return 3 + float(errors.stats("k"))
    if hasattr(errors, "standard_deviation"):
        return float(errors.kurtosis())
    raise TypeError("errors must be None or a SciPy distribution")
