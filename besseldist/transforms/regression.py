"""The Dickey-Fuller statistics R = Z / A^k, from the law of (X_1^2, A), where Z = (X_1^2 - x - 1) / 2.

k is 1 for the coefficient and 1/2 for the t-ratio. With a = A^k, R <= r is the event
X_1^2 <= x + 1 + 2 r a, so each probability is an integral over a of one inversion.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from flint import arb

from ..numerics.arithmetic import Arithmetic, Number, ball, floats
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array
from ..numerics.quadrature import integrate
from .ornstein import weighted
from .pair import pair_density, truncated_density
from .passage import area_odds, gaussian_mean, over_stationary_start


def area_moment(p: int, k: float, delta: float, x0: float | str, ops: Arithmetic, centre: float = 0.0) -> arb:
    """E[(Z - centre A)^p / A^k] for k > 0, by A^-k = int_0^inf g^(k - 1) exp(-g A) dg / Gamma(k)."""
    if centre:
        shift = ball(centre)
        terms = (
            math.comb(p, i) * (-shift) ** (p - i) * area_moment(i, k - p + i, delta, x0, ops) for i in range(p + 1)
        )
        return sum(terms, arb(0))
    if k == 0:
        return arb(1)

    def estimate(ops: Arithmetic, g: Number, polynomial: bool) -> Estimate:
        fixed = not isinstance(x0, str)
        law = weighted(g, ops.real(1.0), delta, ops.real(x0) * ops.real(x0) if fixed else None, ops)
        mass = Estimate.from_log(law.log_mass + (k - 1) * ops.log(g), ops, 8 * ops.eps * (1 + p + abs(delta)))
        size = mass.times(gaussian_mean(lambda x, y: ((y + x + 1) / 2) ** p, p, law, fixed, ops), ops)
        if not polynomial:
            return size
        found = mass.times(gaussian_mean(lambda x, y: ((y - x - 1) / 2) ** p, p, law, fixed, ops), ops)
        found.log_error = np.logaddexp(found.log_error, ops.log_size(size.value * ops.eps * p))
        return found

    (total,) = integrate(
        lambda ops, g, *_: estimate(ops, g, True),
        np.zeros(1),
        1.0,
        ops,
        lambda ops, g, *_: estimate(ops, g, False),
    ).balls()
    return total / arb(k).gamma()


@dataclass(frozen=True)
class Ratio:
    """One of the two statistics. `x0` is a number, or "stationary"."""

    studentised: bool
    delta: float
    x0: float | str

    def typical_scale(self) -> float:
        """Roughly E[A]^k."""
        x = -0.5 / self.delta if isinstance(self.x0, str) else self.x0 * self.x0
        rate = 2 * min(self.delta, 300)
        growth = math.expm1(rate) / rate if abs(rate) > 1e-4 else 1.0
        area = x * growth + ((growth - 1) / rate if abs(rate) > 1e-4 else 0.5)
        return math.sqrt(area) if self.studentised else area

    def _given_start(self, ops: Arithmetic, r: Number, x: Number, part: str) -> Estimate:
        """The "density" of R at r, or its "lower" or "upper" tail, given X_0^2."""
        negative = floats(r) < 0
        inverse_length = np.where(negative, -2 * r / (x + 1), ops.real(0.0))

        def integrand(ops: Arithmetic, a: Number, beyond: Number, rows: Array, part: str = part) -> Estimate:
            start, z, one = ops.real(x[rows]), ops.real(r[rows]) * a, ops.real(np.ones(len(a)))
            y = np.where(negative[rows], (start + 1) * beyond, start + 1 + 2 * z)
            v, slope = (a * a, 2 * a) if self.studentised else (a, one)
            if part == "density":
                return pair_density(ops, y, v, z, one, start, self.delta).times(2 * a * slope, ops)
            return truncated_density(ops, v, one, start, y, self.delta, part == "upper").times(slope, ops)

        # An explosive X_1^2 is all but a multiple of A, and the tails' integrands then have a sharp step.
        # The density's integrand peaks at that step, so it says where to crowd the nodes.
        guide = partial(integrand, part="density") if self.delta > 1 else None
        found = integrate(integrand, inverse_length, self.typical_scale(), ops, guide)[:, 0]
        if part == "upper" and negative.any():  # where A is too large for X_1^2 to be below the curve
            a = 1 / inverse_length[negative]
            odds = area_odds(ops, a * a if self.studentised else a, a / a, x[negative], self.delta)
            found[negative] = found[negative].plus(odds.reciprocal(ops).probability(ops), ops)
        return found

    def _part(self, ops: Arithmetic, r: Array, part: str) -> Estimate:
        if not isinstance(self.x0, str):
            return self._given_start(ops, ops.real(r), np.full(len(r), ops.real(self.x0) * ops.real(self.x0)), part)
        return over_stationary_start(
            lambda ops, x, excess, rows: self._given_start(ops, ops.real(r[rows]), x, part),
            np.zeros(len(r)),
            self.delta,
            ops,
        )

    def density(self, ops: Arithmetic, r: Array) -> Estimate:
        return self._part(ops, r, "density")

    def odds(self, ops: Arithmetic, r: Array) -> Estimate:
        """P(R <= r) / P(R > r), from the tail that is not near 1."""
        result = Estimate.zeros(len(r), ops)
        upper = floats(r) > self.delta * (self.typical_scale() if self.studentised else 1)
        wanted = np.ones(len(r), dtype=bool)
        for _ in range(2):  # first the tail that should be the smaller, then the other where it was not
            for side, part in (False, "lower"), (True, "upper"):
                if (rows := np.flatnonzero(wanted & (upper == side))).size:
                    tail = self._part(ops, r[rows], part)
                    wanted[rows] = tail.log_bound(ops) > math.log(0.95)
                    result[rows] = tail.odds(ops).reciprocal(ops) if side else tail.odds(ops)
            upper = ~upper
        return result
