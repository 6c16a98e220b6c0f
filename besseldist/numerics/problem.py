# compiled
"""What an inversion is given: a transform, a level, and what is known of the transform."""

from collections.abc import Callable
from enum import Enum
from typing import NamedTuple, TypeAlias

from .engine.scalar import (
    INF,
    Complex,
    Real,
    complex_of,
    like,
)

OFF_AXIS = 1e-30  # the imaginary part that puts a real point on the upper side of any cut


class Factors(NamedTuple):
    """F(g) = exp(exponent) * base * weight, whose relative error is `roundings` beyond that of the exponent.

    The first two are positive on the real axis, where they are log-convex and decide the contour. The weight
    may change sign. docs/compiled.md says how roundings are counted.
    """

    exponent: Complex
    roundings: float
    base: Complex = 1
    weight: Complex = 1


Transform: TypeAlias = Callable[[Complex], Factors]
"""F(g), for Im g > 0."""


class Kind(Enum):
    """What is known of a transform."""

    MIXED = -1  # it is abrupt, and a small part of it may turn too fast for a step that suits the rest
    ABRUPT = 0  # its logarithm may bend sharply on the real axis
    SMOOTH = 1  # it varies only on the scale of the distance to a singularity
    ONE_SCALE = 2  # and, if its saddle is broad, it has no Gaussian factor further out; it allows the steep contour
    TWO_SIDED = 3  # it is smooth, and is that of a function on the whole line, so the contour may have to bend right.


class Problem(NamedTuple):
    """A transform to be inverted at `level`, on a contour that crosses the real axis between `lower` and `upper`.

    Beyond |g| = exp(depth) * `settled` the transform is a multiple of g**-`power`. It `is_dear` if it costs far more
    beyond the saddle than near it, so that no point there should be tried on the off chance.
    """

    transform: Transform
    level: Real
    kind: Kind
    lower: float
    upper: float = INF
    power: Real = 0
    settled: float = INF
    is_dear: bool = False


def one_sided(transform: Transform, level: Real, edge: float, kind: Kind = Kind.SMOOTH) -> Problem:
    """The inversion of a function on the positive half-line, whose transform is singular only left of `edge`."""
    return Problem(transform, level, kind, edge)


def just_above(place: float, room: float, example: Real) -> Complex:
    """A real point on the upper side of any cut. `room` is the scale on which the transform varies there."""
    return complex_of(like(place, example), like(room, example) * OFF_AXIS)
