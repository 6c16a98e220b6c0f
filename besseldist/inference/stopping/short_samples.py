"""What a large start does to a normal score, when a sequential test stops within a few steps."""

import math
from typing import NamedTuple

from scipy.special import errstate, ndtr, ndtri, stdtr, stdtrit

from .running import Snapshot

_SHORT = 50  # observations, beyond which Student's law and the normal give the same test
_LARGEST_BIAS = 0.42  # the mean of the Dickey-Fuller t-ratio from a start of 0


class ScoreLaw(NamedTuple):
    """The law of a score that would be standard normal in a long sample: degrees of freedom, a scale, and z's bias."""

    dof: float = math.inf
    scale: float = 1.0
    bias: float = 0.0

    @classmethod
    def at(cls, fit: Snapshot, c: float, start: float, held_back: bool, known_variance: bool) -> "ScoreLaw":
        """Once the information has reached c.

        From a large start the sample's size is nearly fixed, so an estimated variance makes scores Student's. Held
        back by the minimum sample it is quite fixed, and the t-ratio has the first-order Dickey-Fuller bias.
        """
        bias = -min((fit.dof - 1) / (2 * math.sqrt(fit.information)), _LARGEST_BIAS) if held_back else 0.0
        from_start = fit.nobs <= _SHORT and fit.nobs * start**2 > fit.variance * c / 2
        if known_variance or not (held_back or from_start):
            return cls(bias=bias)
        return cls(fit.dof - 1, math.sqrt(1 - 1 / fit.dof), bias)

    def tail(self, score: float) -> float:
        """The lower tail."""
        with errstate(all="ignore"):
            return float(ndtr(score) if math.isinf(self.dof) else stdtr(self.dof, score * self.scale))

    def score(self, level: float) -> float:
        """The inverse of `tail`."""
        with errstate(all="ignore"):
            return float(ndtri(level) if math.isinf(self.dof) else stdtrit(self.dof, level) / self.scale)

    def from_normal(self, tail: float) -> float:
        """The tail at the score whose normal tail this is."""
        return tail if math.isinf(self.dof) else self.tail(ScoreLaw().score(tail))

    def to_normal(self, level: float) -> float:
        """The inverse of `from_normal`."""
        return level if math.isinf(self.dof) else max(ScoreLaw().tail(self.score(level)), 1e-300)
