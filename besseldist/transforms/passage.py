"""The law of U_v = inf{t: A_t = v}, and of X at that time, each by one inversion in g at v.

U_v > t is the event A_t < v, and the density of U_v at t is the inverse of E[X_t^2 exp(-g A_t)].
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ..numerics.arithmetic import Arithmetic, Number
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array, repeated
from ..numerics.inversion import Transform, invert, tail_odds
from ..numerics.quadrature import gauss_hermite, integrate
from .ornstein import Weighted, first_singularity, weighted

Factor: TypeAlias = Callable[[Weighted, Number, Arithmetic], Number]


def end_square(law: Weighted, t: Number, ops: Arithmetic) -> Number:
    return law.end_square


def gaussian_mean(
    f: Callable[[Number, Number], Number], degree: int, law: Weighted, fixed: bool, ops: Arithmetic
) -> Number:
    """The mean of f(X_0^2, X_t^2), a polynomial of this degree, under a weighted law.

    The Gauss-Hermite rule is exact, and unlike a binomial expansion it cancels large squares only once.
    Being symmetric, it is indifferent to the signs of the square roots.
    """
    rule = list(zip(*gauss_hermite(2 * degree, ops), strict=True))
    deviation, pull = ops.sqrt(law.variance), ops.sqrt(law.start_square * law.memory)
    total = 0
    for start, outer in [(1, 1)] if fixed else rule:
        for noise, inner in rule:
            end = pull * start + deviation * noise
            total = total + outer * inner * f(law.start_square * start * start, end * end)
    return total


def _area_transform(v: Number, t: Number, x: Number | None, delta: float, factor: Factor | None) -> Transform:
    def terms(g: Number, ops: Arithmetic, t: Number, x: Number | None = None) -> tuple[Number, Number]:
        law = weighted(g, t, delta, x, ops)
        return law.log_mass, factor(law, t, ops) if factor else 1

    return Transform(terms, v, (t,) if x is None else (t, x))


def area_odds(ops: Arithmetic, v: Number, t: Number, x: Number | None, delta: float) -> Estimate:
    """P(A_t <= v) / P(A_t > v) from X_0^2 = x, or from a stationary start if x is None."""
    transform = _area_transform(v, t, x, delta, None)
    return tail_odds(transform, lambda rows: first_singularity(t[rows], delta, x is None), ops)


def area_density(
    ops: Arithmetic, v: Number, t: Number, x: Number | None, delta: float, factor: Factor | None
) -> Estimate:
    """The density of A_t at v, weighted by a variable whose mean is factor(weighted law, t, ops)."""
    transform = _area_transform(v, t, x, delta, factor)
    return invert(replace(transform, lower=first_singularity(t, delta, x is None)), ops)


def over_stationary_start(
    f: Callable[[Arithmetic, Number, Number, Array], Estimate], least: Number, delta: float, ops: Arithmetic
) -> Estimate:
    """The mean of f(ops, x, x - least, rows) over x = X_0^2 > least, when X_0 is N(0, -1 / (2 delta))."""

    def integrand(ops: Arithmetic, excess: Number, beyond: Number, rows: Array) -> Estimate:
        x, drift = ops.real(least[rows]) + excess, ops.real(delta)
        return f(ops, x, excess, rows).times_exp(drift * x + ops.log(-drift / (ops.pi * x)) / 2, ops)

    return integrate(integrand, np.zeros(len(least)), -0.5 / delta, ops)[:, 0]


@dataclass(frozen=True)
class Passage:
    """The first passage of A over the level v. `x0` is a number, or "stationary"."""

    delta: float
    x0: float | str
    v: float

    @property
    def stationary(self) -> bool:
        return isinstance(self.x0, str)

    def start_square(self, ops: Arithmetic) -> Number | None:
        return None if self.stationary else ops.real(self.x0) * ops.real(self.x0)

    def typical_time(self) -> float:
        """U_v to within a small factor, as a start for searches."""
        x = 0.0 if isinstance(self.x0, str) else self.x0 * self.x0
        root = math.sqrt(self.v)
        if self.delta <= 0:
            drifting = 2 * root - 2 * self.delta * self.v
            return drifting - x if drifting > x + root else self.v / (x + root)
        unforced = self.v / (x + root / 2)
        return min(unforced, math.log1p(2 * self.delta * unforced * (1 + self.delta * root)) / (2 * self.delta))

    def _at(self, ops: Arithmetic, t: Number) -> tuple[Number, Number, Number | None, float]:
        x = None if self.stationary else np.full(len(t), self.start_square(ops))
        return repeated(self.v, len(t)), t, x, self.delta

    def odds(self, ops: Arithmetic, t: Number) -> Estimate:
        """P(U <= t) / P(U > t)."""
        return area_odds(ops, *self._at(ops, t)).reciprocal(ops)

    def density(self, ops: Arithmetic, t: Number) -> Estimate:
        return area_density(ops, *self._at(ops, t), end_square)

    def moments(
        self,
        powers: Sequence[int],
        centre: float,
        ops: Arithmetic,
        weight: Callable[[Number, Number, Number, Arithmetic], Number] | None = None,
        degree: int = 1,
    ) -> Estimate:
        """E[(U - centre)^k weight(X_0^2, X_U^2, U) / X_U^2] for each k in `powers`.

        `weight` is a polynomial of this degree in the two squares. By default it is X_U^2.
        """

        def factor(law: Weighted, t: Number, ops: Arithmetic) -> Number:
            if weight is None:
                return law.end_square
            return gaussian_mean(lambda x, y: weight(x, y, t, ops), degree, law, not self.stationary, ops)

        def integrand(ops: Arithmetic, t: Number, beyond: Number, rows: Array) -> Estimate:
            density = area_density(ops, *self._at(ops, t), factor).reshape(-1, 1)
            offset = t - ops.real(centre)
            return density.times(np.stack([offset**k for k in powers], axis=1), ops)

        def guide(ops: Arithmetic, t: Number, beyond: Number, rows: Array) -> Estimate:
            return self.density(ops, t)

        return integrate(integrand, np.zeros(1), self.typical_time(), ops, guide)[0]

    def modified_laplace(self, alpha: float, beta: float, ops: Arithmetic, x: Number) -> Estimate:
        """E[exp(-alpha X_U^2 - beta U) / X_U^2] from each fixed X_0^2 in `x`."""

        def terms(g: Number, ops: Arithmetic, t: Number, x: Number) -> tuple[Number, Number]:
            return weighted(g, t, self.delta, x, ops, ops.real(alpha)).log_mass - ops.real(beta) * t, 1

        def integrand(ops: Arithmetic, t: Number, beyond: Number, rows: Array) -> Estimate:
            edge = first_singularity(t, self.delta, False, alpha)
            return invert(Transform(terms, repeated(self.v, len(t)), (t, x[rows]), edge), ops)

        return integrate(integrand, np.zeros(len(x)), self.typical_time(), ops)[:, 0]
