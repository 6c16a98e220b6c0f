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
from typing import Any, NamedTuple

import numpy as np

from .arithmetic import Arithmetic, Number
from .inputs import Array

_USUAL_ANGLE = 0.4375  # from the vertical; a Gaussian factor exp(g^2) stops decaying near twice this
_STEEP_ANGLE = 0.6875
GAUSSIAN_ROOM = 3.0
"""A saddle that is this many widths from any singularity counts as Gaussian, and gets the usual angle."""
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
    two_sided
        The transform is of a function on the whole line, so that the contour may have to bend right.
    smooth
        The exponent varies only on the scale of the distance to an end, which speeds the search.
    one_scale
        If the integrand is not Gaussian near its saddle it is not so further out, which allows a steeper contour.
    """

    terms: Callable[..., tuple[Number, Number]]
    level: Array
    columns: tuple[Array, ...] = ()
    lower: Any = 0.0
    upper: Any = np.inf
    rounding: Callable[..., Array] | None = None
    two_sided: bool = False
    smooth: bool = True
    one_scale: bool = False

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


class Rule(NamedTuple):
    """The angle of the hyperbola and the step of the midpoint rule."""

    angle: float
    step: float

    @classmethod
    def for_depth(cls, depth: float, steep: bool) -> "Rule":
        angle = _STEEP_ANGLE if steep else _USUAL_ANGLE
        return cls(angle, 2 * math.pi * angle / (1.1 * depth + 2))

    def reach(self, room: Any, width: Any, depth: float) -> Any:
        """b: as large as the singularities allow, or as suits a Gaussian bump of the saddle's width."""
        return np.minimum(0.85 * room / math.sin(self.angle), 0.75 * width * math.sqrt(depth / 2) / self.angle)

    def nodes(self, first: int, count: int, ops: Arithmetic) -> tuple[Number, Number]:
        """(g(u) - g0) / b and g'(u) step / (i pi b), at `count` midpoints."""
        return (_native_nodes if ops.native else _nodes)(self, first, count, ops)

    def log_error(self, log_alternating: Any, log_mass: Any) -> Any:
        """The error of discretisation, from the alternating sum of the terms and the sum of their sizes.

        The alternating sum is the error of the rule at twice the step. Halving the step squares that
        error at best, and at worst gains only what the width of the strip guarantees.
        """
        gain = np.maximum(log_alternating - log_mass, -self.angle * math.pi / self.step)
        return log_alternating + np.minimum(gain + 1, 0)


def _nodes(rule: Rule, first: int, count: int, ops: Arithmetic) -> tuple[Number, Number]:
    up = ops.exp(ops.real(np.arange(first, first + count) + 0.5) * rule.step) / 2
    down = 0.25 / up
    sine = ops.sin(ops.real(rule.angle))
    cosine, factor = ops.sqrt(1 - sine * sine), rule.step / ops.pi
    cosh, sinh = up + down, up - down
    return sine - sine * cosh + ops.i * cosine * sinh, cosine * factor * cosh + ops.i * sine * factor * sinh


_native_nodes = lru_cache(maxsize=512)(_nodes)


def rounding_growth(gv: Array, exponent: Array) -> Array:
    """How many roundings' worth of relative error exp(g v + exponent) carries."""
    return 4 + np.abs(gv) + np.abs(exponent)


def tail_guess(place: Any, width: Any, height: Any) -> Any:
    """Laplace's approximation to a tail probability. It tends to 1.08 as the probability tends to 1."""
    return np.exp(height) * width / np.abs(place) / math.sqrt(2 * math.pi)
