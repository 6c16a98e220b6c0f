"""Simulated samples on the scale of the limit laws."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import simulate
from ..laws.passage_law import PassageLaw
from ..numerics.inputs import Array

_STEPS = 1000  # in a typical path


@dataclass(frozen=True)
class LimitSample:
    """Draws of (Z, U) from an AR(1) series that takes `resolution` steps in a unit of time."""

    z: Array
    u: Array
    resolution: float


def resolution_for(law: PassageLaw) -> float:
    """Steps in a unit of time that make the error of discretisation a small part of the law's spread."""
    return max(_STEPS / law.typical_time(), 40 * abs(law.delta))


def limit_sample(law: PassageLaw, size: int, seed: Any, progress: Callable[[int], object] | None = None) -> LimitSample:
    root = resolution_for(law)
    # Of the coefficients that tend to 1 + delta / root, this one gives the series the limit's own variance.
    beta = math.sqrt(1 + 2 * law.delta / root)
    x0 = law.x0 if isinstance(law.x0, str) else law.x0 * math.sqrt(root)
    run = simulate.ar1(beta, law.v * root * root, x0, size=size, seed=seed, progress=progress)
    return LimitSample(law.v * (law.delta + root * (run.beta_hat - beta)), run.tau / root, root)


def fixed_sample(delta: float, x0: float, n: int, size: int, seed: Any) -> tuple[Array, Array]:
    """Draws of (Z, A) = (sum x dx / n, sum x^2 / n^2) from n steps at beta = 1 + delta / n."""
    rng = np.random.default_rng(seed)
    x, z, area = np.full(size, x0 * math.sqrt(n)), np.zeros(size), np.zeros(size)
    for _ in range(n):
        change = delta / n * x + rng.standard_normal(size)
        z += x * change
        area += x * x
        x += change
    return z / n, area / n**2


def bridge_areas(y: float, dim: int, steps: int, size: int, seed: Any) -> Array:
    """Draws of int_0^1 q for a squared Bessel bridge from 0 to y, as the squared length of a Brownian bridge."""
    rng = np.random.default_rng(seed)
    end = np.eye(dim)[0] * math.sqrt(y)
    place, area = np.zeros((size, dim)), np.full(size, y / 2)
    for left in range(steps, 1, -1):
        place += (end - place) / left + math.sqrt((left - 1) / (left * steps)) * rng.standard_normal((size, dim))
        area += (place * place).sum(axis=1)
    return area / steps
