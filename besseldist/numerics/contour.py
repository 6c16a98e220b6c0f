"""The contour of a Laplace inversion: a hyperbola through the saddle point.

The integrand of (1 / 2 pi i) int exp(g v) F(g) dg is least, along the real axis, at a saddle point,
and there it is about as large as the answer. A contour through that point therefore has no
cancellation, however far out in a tail the answer lies. The contour is

    g(u) = g0 + b (sin a - sin a cosh u + i cos a sinh u),

summed by the midpoint rule in u. Moving u off the real axis only changes the angle a, so the integrand
is analytic in a strip of known width and the rule converges geometrically. The sinh spacing serves
transforms that decay only as a power, or on several scales.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from .arithmetic import Arithmetic, Number
from .inputs import Array

# From the vertical. A steeper contour needs fewer steps, but a Gaussian factor exp(g^2) stops decaying at
# pi / 4, and a large noncentrality acts as one. The error estimate holds only with a wide strip to spare.
_ANGLE = 0.4375
_STRIP = math.pi / 4 - _ANGLE
REACH_LIMITS = 4e-15, 33.0
"""How near an end float64 can place a saddle: as a share of the near end, and as a logit toward the far one."""


@dataclass(frozen=True)
class Transform:
    """A batch of Laplace transforms F(g) = exp(exponent) * factor, each to be inverted at its own level v.

    Attributes
    ----------
    terms
        terms(g, ops, *columns) gives the exponent and the factor, for Im g > 0. The exponent must be
        convex on the real interval, and alone decides the contour. The factor may change sign.
    level, columns
        One entry for each row, in any precision.
    lower, upper
        The real interval, free of singularities, in which the contour may cross. One end is finite.
    rounding
        rounding(g, ops, *columns) gives any relative error in F, at real float64 g, that cancellation
        inside `terms` hides from the size of the exponent.
    slopes
        The exponent and its first two derivatives at a real g, if they are cheap. They speed a single tail.
    two_sided
        The transform is of a function on the whole line, so that the contour may have to bend right.
    smooth
        The exponent varies only on the scale of the distance to an end, which speeds the search.
    """

    terms: Callable[..., tuple[Number, Number]]
    level: Array
    columns: tuple[Array, ...] = ()
    lower: Any = 0.0
    upper: Any = np.inf
    rounding: Callable[..., Array] | None = None
    slopes: Callable[[float], tuple[float, float, float]] | None = None
    two_sided: bool = False
    smooth: bool = True

    def take(self, rows: Array) -> "Transform":
        return replace(
            self,
            level=self.level[rows],
            columns=tuple(column[rows] for column in self.columns),
            lower=self.lower[rows] if np.ndim(self.lower) else self.lower,
            upper=self.upper[rows] if np.ndim(self.upper) else self.upper,
        )

    def in_precision(self, ops: Arithmetic) -> "Transform":
        return replace(self, level=ops.real(self.level), columns=tuple(map(ops.real, self.columns)))

    def integrand(self, g: Number, rows: Array, ops: Arithmetic) -> tuple[Number, Number, Number]:
        """g v, the exponent and the factor, at a row of points g for each of `rows`."""
        exponent, factor = self.terms(g, ops, *(column[rows, None] for column in self.columns))
        return g * self.level[rows, None], exponent, factor


def step_for(depth: float) -> float:
    """The step in u that should give a relative error of exp(-depth)."""
    return 2 * math.pi * _ANGLE / (1.1 * depth + 2)


def reach_for(room: Any, width: Any, depth: float) -> Any:
    """b: as large as the singularities allow, or as suits a Gaussian bump of the saddle's width."""
    return np.minimum(0.85 * room / math.sin(_ANGLE), 0.75 * width * math.sqrt(depth / 2) / _ANGLE)


@lru_cache(maxsize=256)
def hyperbola(step: float, first: int, count: int, ops: Arithmetic) -> tuple[Number, Number]:
    """(g(u) - g0) / b and g'(u) step / (i pi b), at `count` midpoints."""
    up = ops.exp(ops.real(np.arange(first, first + count) + 0.5) * step) / 2
    down = 0.25 / up
    sine = ops.sin(ops.real(_ANGLE))
    cosine, factor = ops.sqrt(1 - sine * sine), step / ops.pi
    cosh, sinh = up + down, up - down
    return sine - sine * cosh + ops.i * cosine * sinh, cosine * factor * cosh + ops.i * sine * factor * sinh


def log_discretisation(log_alternating: Any, log_mass: Any, step: float) -> Any:
    """The midpoint rule's error, from the alternating sum of the terms and the sum of their sizes.

    The alternating sum is the error of the rule at twice the step. Halving the step squares that
    error at best, and at worst gains only what the width of the strip guarantees.
    """
    gain = np.maximum(log_alternating - log_mass + 1, -_STRIP * math.pi / step)
    return log_alternating + np.minimum(gain, 0)


def rounding_growth(gv: Array, exponent: Array) -> Array:
    """How many roundings' worth of relative error exp(g v + exponent) carries."""
    return 4 + np.abs(gv) + np.abs(exponent)


def tail_guess(place: Any, width: Any, height: Any) -> Any:
    """Laplace's approximation to a tail probability. It tends to 1.08 as the probability tends to 1."""
    return np.exp(height) * width / np.abs(place) / math.sqrt(2 * math.pi)
