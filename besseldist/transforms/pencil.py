# compiled
"""The form N - r D of a ratio, on its own axes. Equation (85).

It is the sum of w x^2 + 2 l x over independent normal x of unit variance, plus a constant. The ratio is below r where
it is negative, and the ratio's density is its own at 0, under the further weight D.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..numerics.engine.scalar import INF, Complex, Real, bind, interrupted, is_ball, log1p, noise, rough
from ..numerics.estimate import Estimate, certain
from ..numerics.inversion import invert, tail_odds
from ..numerics.problem import Factors, Kind, Problem


class Axis(NamedTuple):
    """w, l, the mean of x, the coefficient of x^2 in D, and the size whose rounding w may be wrong by."""

    weight: Real
    slope: Real
    mean: Real
    share: Real
    doubt: Real


class Pencil(NamedTuple):
    """D is `floor` plus the squares of the rows of `mixing` times x. That table is empty if x has the mean 0."""

    axes: Sequence[Axis]
    mixing: Sequence[Real]
    constant: Real
    floor: Real
    least: Real
    greatest: Real


def _tilted_mean(twice: Complex, axis: Axis) -> Complex:
    return (axis.mean - twice * axis.slope) / (1 + twice * axis.weight)


def _transform(s: Complex, pencil: Pencil) -> Factors:
    """E exp(-s (N - r D))."""
    twice = 2 * s
    total, roundings, spread = twice * pencil.constant, 2 * noise(twice * pencil.constant), 0.0
    for axis in pencil.axes:
        inverse, logarithm = 1 / (1 + twice * axis.weight), log1p(twice * axis.weight)
        shift = (
            twice * (axis.mean * (axis.weight * axis.mean + 2 * axis.slope) - twice * axis.slope * axis.slope) * inverse
        )
        total = total + (logarithm + shift)
        roundings += noise(logarithm) + 2 * noise(shift) + noise(total) / 8
        spread += noise(axis.doubt) * (noise(inverse) + noise(_tilted_mean(twice, axis)) ** 2)
    return Factors(total / -2, roundings + noise(s) * spread)


def _transform_with_denominator(s: Complex, pencil: Pencil) -> Factors:
    twice, count = 2 * s, len(pencil.axes)
    mean, sizes, condition = pencil.floor + 0 * s, noise(pencil.floor), 0.0
    for axis in pencil.axes:
        inverse = 1 / (1 + twice * axis.weight)
        mean, sizes, condition = (
            mean + axis.share * inverse,
            sizes + noise(axis.share * inverse),
            max(condition, noise(axis.doubt) * noise(inverse)),
        )
    first = 0
    while first < len(pencil.mixing) and not interrupted():
        row, row_sizes = 0 * s, 0.0
        for k in range(count):
            term = pencil.mixing[first + k] * _tilted_mean(twice, pencil.axes[k])
            row, row_sizes = row + term, row_sizes + noise(term)
        mean, sizes, first = mean + row * row, sizes + 2 * row_sizes * noise(row), first + count
    mass = _transform(s, pencil)
    spoilt = sizes * (6 + noise(twice) * condition) / (noise(mean) + 1e-300)
    return mass._replace(roundings=mass.roundings + spoilt, weight=mean)


def _edge(weight: Real) -> float:
    """Where no weight has this sign, the constant and the slopes keep the saddle finite."""
    return 0.5 / rough(weight) if weight > 0 else INF


def _only_sign(pencil: Pencil) -> int:
    """1 or -1 if the form surely never has the other sign, as it may beside a rounded end of the support. Else 0."""
    sign, vertex = 1 if pencil.least > 0 else -1 if pencil.greatest < 0 else 0, pencil.constant
    if sign == 0 or not is_ball(vertex):
        return 0
    for axis in pencil.axes:
        vertex = vertex - axis.slope * axis.slope / axis.weight
    return sign if sign * vertex >= 0 else 0


def _problem(zero: Real, pencil: Pencil, is_density: bool) -> Problem:
    transform = bind(_transform_with_denominator, pencil) if is_density else bind(_transform, pencil)
    return Problem(transform, zero, Kind.TWO_SIDED, -_edge(pencil.greatest), _edge(-pencil.least))


def pencil_odds(zero: Real, pencil: Pencil, depth: float) -> Estimate:
    sign = _only_sign(pencil)
    if sign != 0:
        return certain(-sign * INF, zero)
    return tail_odds(_problem(zero, pencil, False), depth)


def pencil_density(zero: Real, pencil: Pencil, depth: float) -> Estimate:
    return invert(_problem(zero, pencil, True), depth) if _only_sign(pencil) == 0 else certain(-INF, zero)
