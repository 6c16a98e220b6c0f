"""The law of U_v = inf{t: A_t = v}, and of X at that time, each by one inversion in g at v.

U_v > t is the event A_t < v, and the density of U_v at t is the inverse of E[X_t^2 exp(-g A_t)].
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..numerics.arithmetic import Arithmetic, Number
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array, repeated
from ..numerics.inversion import Transform, invert, tail_odds
from ..numerics.quadrature import gauss_hermite, integrate
from .ornstein import Weighted, first_singularity, weighted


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

    def _transform(self, t: Number, factor: Callable[..., Number], lower: Number = 0.0) -> Transform:
        def terms(g: Number, ops: Arithmetic, t: Number) -> tuple[Number, Number]:
            law = weighted(g, t, self.delta, self.start_square(ops), ops)
            return law.log_mass, factor(law, t, ops)

        return Transform(terms, repeated(self.v, len(t)), (t,), lower)

    def _edge(self, t: Number) -> Array:
        return first_singularity(t, self.delta, self.stationary)

    def odds(self, ops: Arithmetic, t: Number) -> Estimate:
        """P(U <= t) / P(U > t)."""
        transform = self._transform(t, lambda law, t, ops: 1)
        return tail_odds(transform, lambda rows: self._edge(t[rows]), ops).reciprocal(ops)

    def density(self, ops: Arithmetic, t: Number) -> Estimate:
        return invert(self._transform(t, lambda law, t, ops: law.end_square, self._edge(t)), ops)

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
            density = invert(self._transform(t, factor, self._edge(t)), ops).reshape(-1, 1)
            offset = t - ops.real(centre)
            return density.times(np.stack([offset**k for k in powers], axis=1), ops)

        return integrate(integrand, np.zeros(1), self.typical_time(), ops)[0]

    def modified_laplace(self, alpha: float, beta: float, ops: Arithmetic, x: Number) -> Estimate:
        """E[exp(-alpha X_U^2 - beta U) / X_U^2] from each fixed X_0^2 in `x`."""

        def terms(g: Number, ops: Arithmetic, t: Number, x: Number) -> tuple[Number, Number]:
            return weighted(g, t, self.delta, x, ops, ops.real(alpha)).log_mass - ops.real(beta) * t, 1

        def integrand(ops: Arithmetic, t: Number, beyond: Number, rows: Array) -> Estimate:
            edge = first_singularity(t, self.delta, False, alpha)
            return invert(Transform(terms, repeated(self.v, len(t)), (t, x[rows]), edge), ops)

        return integrate(integrand, np.zeros(len(x)), self.typical_time(), ops)[:, 0]
