"""The rejection regions of the sequential tests in the plane of (z, u), and their probabilities."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import errstate, ndtr, ndtri

from ...hints import Array
from ...laws.joint import JointLaw
from ...laws.u1 import U1

TESTS = ("t", "st", "bonferroni", "joint")
ALTERNATIVES = ("stationary", "explosive", "two-sided")
TREND_OF = {"none": "n", "first": "n", "mean": "c", "trend": "ct"}
"""The `U1` that is the law of the stopping time, after each adjustment that has one."""
_LARGE_START = 50.0  # beyond this (z, u) is normal, and the calibration no longer moves
_GRID = 0.1  # in log(1 + x0^2)


@dataclass(frozen=True)
class Region:
    """Reject if z or u lies outside its interval."""

    z_lower: float = -math.inf
    z_upper: float = math.inf
    u_lower: float = 0.0
    u_upper: float = math.inf

    def critical_values(self) -> dict[str, float]:
        """The bounds that are in force."""
        return {name: value for name, value in vars(self).items() if value != getattr(Region, name)}

    def probability(self, delta: Any, x0: Any = 0.0, trend: Any = "n") -> Any:
        """The limiting probability of rejection, at one drift or at an array. With a trend the region must be in u."""
        bounds, drifts = self.critical_values(), np.asarray(delta, dtype=float)
        if not any(name.startswith("u") for name in bounds):
            with errstate(all="ignore"):
                return (ndtr(self.z_lower - drifts) + ndtr(drifts - self.z_upper))[()]
        time = U1(drifts, x0, trend=trend)
        by_time = time.cdf(self.u_lower) + time.sf(self.u_upper)
        if not any(name.startswith("z") for name in bounds):
            return by_time
        # Add the chance that u is inside its interval while z is outside its own.
        z = np.array([[self.z_lower], [self.z_upper], [math.inf]])
        within = np.diff(
            JointLaw(drifts[..., None, None] if drifts.ndim else drifts, x0).cdf(z, [self.u_lower, self.u_upper])
        )[..., 0]
        return by_time + within[..., 0] + (within[..., 2] - within[..., 1])


def check_adjustment(test: str, adjust: str) -> None:
    """Refuse an adjustment after which the test's law is not known, and say what to use."""
    if test == "joint" and adjust not in ("none", "first"):
        raise ValueError(
            f"adjust must be 'none' or 'first' for test='joint', since the joint law is known only then; with "
            f"adjust={adjust!r} use test={'t' if adjust == 'trend-first' else 'bonferroni'!r}"
        )
    if test != "t" and adjust not in TREND_OF:
        raise ValueError(
            f"adjust={adjust!r} leaves the stopping time no known law; for test={test!r} use adjust='trend'"
        )


@lru_cache(maxsize=4096)
def time_quantile(level: float, x0: float, upper: bool, trend: Any = "n") -> float:
    law = U1(0, x0, trend=trend)
    return float(law.isf(level) if upper else law.ppf(level))


def region(test: str, alternative: str, level: float, x0: float, trend: str = "n") -> Region:
    """The region each of whose bounds is crossed with probability `level` under the null."""
    bounds: dict[str, float] = {}
    if alternative != "explosive":
        bounds |= {"z_lower": float(ndtri(level))} if test != "st" else {}
        bounds |= {"u_upper": time_quantile(level, x0, True, trend)} if test != "t" else {}
    if alternative != "stationary":
        bounds |= {"z_upper": -float(ndtri(level))} if test != "st" else {}
        bounds |= {"u_lower": time_quantile(level, x0, False, trend)} if test != "t" else {}
    return Region(**bounds)


def bounds_count(test: str, alternative: str) -> int:
    return (1 if test in ("t", "st") else 2) * (2 if alternative == "two-sided" else 1)


def size_at(test: str, alternative: str, level: float, x0: float) -> float:
    """The size that a test claims for the region at `level`. At the least one-sided p-value, its p-value."""
    bound = bounds_count(test, alternative) * level
    if test != "joint" or level < 1e-12:  # so far out, the joint law cannot improve on Bonferroni's bound
        return min(bound, 1.0)
    if level >= (0.5 if alternative == "two-sided" else 1.0):
        return 1.0
    x0 = min(x0, _LARGE_START)
    return min(float(region(test, alternative, level, x0).probability(0.0, x0)), 1.0)


@lru_cache(maxsize=1024)
def bound_level(test: str, alternative: str, alpha: float, x0: float) -> float:
    """The level of each bound at which the test has size `alpha`."""
    bonferroni = alpha / bounds_count(test, alternative)
    if test != "joint":
        return bonferroni
    from scipy.optimize import brentq

    def excess(level: float) -> float:
        return size_at(test, alternative, level, x0) - alpha

    return float(brentq(excess, bonferroni * (1 - 1e-6), 2 * bonferroni, xtol=1e-9 * alpha))


def bound_levels(test: str, alternative: str, alpha: float, x0: Array) -> Array:
    """`bound_level` at starts that vary with an estimated variance, by cubic interpolation."""
    if test != "joint":
        return np.full(len(x0), bound_level(test, alternative, alpha, 0.0))
    place = np.log1p(np.minimum(x0, _LARGE_START) ** 2) / _GRID
    first = np.maximum(np.floor(place) - 1, 0)
    levels = np.zeros(len(x0))
    for k in range(4):
        weight = np.prod([(place - first - j) / (k - j) for j in range(4) if j != k], axis=0)
        for node in np.unique(first[weight != 0]):
            start = math.sqrt(math.expm1((node + k) * _GRID))
            levels += np.where(first == node, weight, 0) * bound_level(test, alternative, alpha, start)
    return levels


def least_upper_quantile(level: float, x0: Array, trend: str) -> Array:
    """A lower bound on U1(0, x0).isf(level) from a cached grid, since the quantile falls as x0 grows."""
    nodes, back = np.unique(np.ceil(np.log1p(x0 * x0) / _GRID), return_inverse=True)
    return np.array([time_quantile(level, math.sqrt(math.expm1(node * _GRID)), True, trend) for node in nodes])[back]
