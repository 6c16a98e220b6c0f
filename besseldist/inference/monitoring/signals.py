"""The law of a control chart's signal time, by simulation."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np

from ...arguments import points
from ...display import Result
from ...hints import Array, Floats, Numbers, Scalar, Vector
from ...seeds import Seed, entropy
from .weighted import simulated_charts, simulated_minima


@dataclass(frozen=True)
class SignalLaw(Result):
    """The simulated law of S, the first time at which the chart signals. S is infinite if it never does.

    Attributes
    ----------
    beta, size, limit
        The series' coefficient, the number of simulated charts, and their control limit.
    times, masses
        Each time watched, and P(S = time).
    """

    beta: float
    size: int
    limit: float
    times: Array = field(repr=False, compare=False)
    masses: Floats = field(repr=False, compare=False)

    @property
    def probability(self) -> float:
        """The chance of a signal by the horizon."""
        return float(self.masses.sum())

    @property
    def mean_delay(self) -> float | None:
        """The mean time from the start of monitoring to the signal, given that there is one."""
        return float(self.masses @ (self.times - self.times[0]) / self.probability) if self.probability else None

    @overload
    def cdf(self, t: Scalar) -> float: ...
    @overload
    def cdf(self, t: Vector) -> Floats: ...
    def cdf(self, t: Numbers) -> Any:
        """P(S <= t), with a standard error of at most 0.5 / sqrt(size)."""
        at = points("t", t, None)
        return np.where(np.isnan(at), np.nan, np.r_[0, np.cumsum(self.masses)][self.times.searchsorted(at, "right")])[
            ()
        ]

    def title(self) -> str:
        return f"The time of the control chart's signal at beta = {self.beta:g}"

    def table(self) -> list[list[Any]]:
        return [
            ["control limit", self.limit],
            ["chance of a signal", self.probability],
            ["mean delay", self.mean_delay],
        ]

    def remarks(self) -> list[str]:
        return [f"From {self.size:,} simulated series with independent normal errors."]


def signal_law(
    weights: Array, start: int, alpha: float, beta: float, size: int, seed: Seed, adjust: str = "first"
) -> SignalLaw:
    from scipy.signal import lfilter

    rng = np.random.default_rng(entropy(seed, 2))

    def walk(shape: tuple[int, int]) -> Array:
        return rng.standard_normal(shape, dtype=np.float32)

    limit = float(np.quantile(simulated_minima(walk, weights, start, size, adjust), alpha))
    counts = np.zeros(len(weights) - start + 1)
    for block in simulated_charts(
        lambda shape: lfilter([1, -1], [1, -beta], walk(shape), axis=0), weights, start, size, adjust
    ):
        below = block < limit / weights.max()
        counts += np.bincount(below.argmax(axis=0)[below.any(axis=0)], minlength=len(counts))
    return SignalLaw(beta, size, limit, np.arange(start, len(weights) + 1), counts / size)
