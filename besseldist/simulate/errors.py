"""The errors of a simulated series, from either kind of SciPy law or from a function."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..hints import Array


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


def error_source(errors: Any) -> Callable[..., Array] | None:
    if hasattr(errors, "rvs") or hasattr(errors, "standard_deviation"):
        if isinstance(errors, type) or np.ndim(mean := errors.mean()):
            raise TypeError("errors must be one SciPy law, with its parameters given as scalars")
        std = float(errors.std() if hasattr(errors, "rvs") else errors.standard_deviation())
        if not (math.isfinite(mean) and 0 < std < math.inf):
            raise ValueError("errors must have a finite, positive variance")
        return _Standardised(errors, float(mean), std)
    if errors is None or callable(errors):
        return errors
    raise TypeError("errors must be None, a SciPy distribution or a function (rng, shape) -> array")


def kurtosis_of(errors: Any) -> float:
    """E e^4 / sigma^4, for a SciPy law."""
    if hasattr(errors, "stats"):
        return 3 + float(errors.stats("k"))
    if hasattr(errors, "standard_deviation"):
        return float(errors.kurtosis())
    raise TypeError("errors must be None or a SciPy distribution")
