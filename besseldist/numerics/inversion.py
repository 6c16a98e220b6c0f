"""Laplace inversion with relative accuracy, on a hyperbola through the saddle point.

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

from .arithmetic import DOUBLE, Arithmetic, Number, floats
from .errors import AccuracyError
from .estimate import Estimate
from .inputs import Array
from .search import minimise, stretch

_ANGLE = 0.4375  # from the vertical; a Gaussian factor exp(g^2) stops decaying near twice this
_SIN = math.sin(_ANGLE)
_LAST_U = 690  # sinh u must stay a float64
_REFINEMENTS = 5
_UNRESOLVED = 1e13  # past this exponent float64 cannot place a contour, nor does the logarithm need one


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
    """

    terms: Callable[..., tuple[Number, Number]]
    level: Array
    columns: tuple[Array, ...] = ()
    lower: Any = 0.0
    upper: Any = np.inf
    rounding: Callable[..., Array] | None = None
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


@dataclass(frozen=True)
class _Saddle:
    place: Array
    width: Array
    room: Array  # the distance to the nearest singularity
    height: Array  # the exponent there

    def take(self, rows: Array) -> "_Saddle":
        return _Saddle(self.place[rows], self.width[rows], self.room[rows], self.height[rows])


def _find_saddle(transform: Transform, ops: Arithmetic) -> _Saddle:
    """The minimum of the exponent, less a logarithmic barrier that stands for a pole at each end."""
    rough = transform.in_precision(DOUBLE)
    zeros = np.zeros(len(rough.level))
    lower, upper = transform.lower + zeros, transform.upper + zeros
    from_lower = np.abs(lower) <= np.abs(upper)  # measure from the end that loses fewer digits
    anchor, direction = np.where(from_lower, lower, upper), np.where(from_lower, 1.0, -1.0)
    inverse_length = 1 / (upper - lower)

    def exponent(s: Array, rows: Array) -> Array:
        distance, beyond = stretch(s, inverse_length[rows, None], DOUBLE)
        g = anchor[rows, None] + distance * (direction[rows, None] + 1e-40j)
        gv, log, _ = rough.integrand(g, rows, DOUBLE)
        return gv.real + log.real - np.log(distance * beyond)

    log_length = -np.log(inverse_length)
    lowest = np.maximum(np.log(4e-15 * np.abs(anchor)), -700)  # any nearer is the end itself, in float64
    highest = np.minimum(log_length + 33, 705)
    guess = np.where(rough.level == 0, 0, 1 - np.log(np.abs(rough.level)))
    smooth = transform.smooth and ops is DOUBLE  # a higher precision may be called on to mend a poor saddle
    s, width, least = minimise(exponent, np.minimum(guess, log_length + 1), lowest, highest, smooth)
    distance, beyond = stretch(s, inverse_length, DOUBLE)
    slope = distance * beyond
    room = np.minimum(distance, beyond / inverse_length)
    return _Saddle(anchor + direction * distance, width * slope, room, least + np.log(slope))


def _hyperbola(step: float, first: int, count: int, ops: Arithmetic) -> tuple[Number, Number]:
    """(g(u) - g0) / b and g'(u) step / (i pi b), at `count` midpoints."""
    up = ops.exp(ops.real(np.arange(first, first + count) + 0.5) * step)
    down = 1 / up
    sine = ops.sin(ops.real(_ANGLE))
    cosine = ops.sqrt(1 - sine * sine)
    cosh, sinh = (up + down) / 2, (up - down) / 2
    return sine * (1 - cosh) + ops.i * cosine * sinh, (cosine * cosh + ops.i * sine * sinh) * step / ops.pi


_native_hyperbola = lru_cache(maxsize=512)(_hyperbola)


def _bends_right(transform: Transform, saddle: _Saddle, reach: Array, depth: float) -> Array:
    """Whether the integrand dies away with less growth on the mirrored hyperbola."""
    path, _ = _native_hyperbola(0.7, 0, 24, DOUBLE)
    rough, rows = transform.in_precision(DOUBLE), np.arange(len(reach))
    costs = []
    for nodes in (path, -path.conj()):
        gv, log, _ = rough.integrand(saddle.place[:, None] + np.outer(reach, nodes), rows, DOUBLE)
        rise = gv.real + log.real - saddle.height[:, None]
        alive = np.logical_and.accumulate(~(rise < -depth - 8), axis=1)
        costs.append(np.where(alive, np.fmin(rise, np.inf), 0).max(axis=1).clip(1) + 0.01 * alive.sum(axis=1))
    drift = rough.level  # in the end exp(g v) decides, however small v is
    return costs[1] - 0.005 * np.sign(-drift) < costs[0]


def _midpoint_rule(
    transform: Transform, saddle: _Saddle, reach: Array, mirrored: Array, step: float, ops: Arithmetic
) -> tuple[Estimate, Array]:
    """The sum with its rounding error, and the log of its discretisation error.

    The alternating sum of the terms is the error of the rule at twice the step. Halving the step
    squares that error at best, and at worst gains only what the width of the strip guarantees.
    """
    size = len(reach)
    place, b, scale = ops.real(saddle.place), ops.real(reach), ops.real(saddle.height)
    total, alternating, mass, noise, floor = (ops.real(np.zeros(size)) for _ in range(5))
    count = 2 * max(6, min(40, 200 // size)) if ops.native else 16
    rows, first = np.arange(size), 0
    while rows.size:
        if first * step > _LAST_U:
            if not ops.native:
                raise AccuracyError("the transform decays too slowly to be inverted to this accuracy")
            total[rows] = ops.real(np.nan)
            break
        path, weight = (_native_hyperbola if ops.native else _hyperbola)(step, first, count, ops)
        if transform.two_sided:
            flip = mirrored[rows, None]
            path = np.where(flip, path - 2 * ops.re(path), path)
            weight = np.where(flip, 2 * ops.re(weight) - weight, weight)
        gv, exponent, factor = transform.integrand(place[rows, None] + b[rows, None] * path, rows, ops)
        terms = ops.exp(gv + exponent - scale[rows, None]) * (factor * b[rows, None]) * weight
        sizes = ops.size(terms)
        if first == 0:
            floor = ops.size(sizes[:, :4].max(axis=1) * ops.exp(ops.real(-ops.depth - 2)))
        # Once the integrand is negligible the contour may as well turn upward, where it stays so.
        alive = np.logical_and.accumulate(~(sizes <= floor[rows, None]), axis=1)
        terms, sizes = np.where(alive, terms, 0 * ops.i), np.where(alive, sizes, ops.real(0.0))
        even, odd = terms[:, ::2].sum(axis=1), terms[:, 1::2].sum(axis=1)
        total[rows] += ops.re(even + odd)
        alternating[rows] += ops.im(even - odd)
        mass[rows] += sizes.sum(axis=1)
        if ops.native:
            noise[rows] += (sizes * (4 + np.abs(gv) + np.abs(exponent))).sum(axis=1, where=alive)
        rows = rows[alive[:, -1] & (ops.log_size(mass[rows]) < 1e4)]
        first += count
        count = count if size > 4 or not ops.native else min(2 * count, 1024)

    log_mass, coarse = ops.log_size(mass), ops.log_size(alternating)
    gain = np.maximum(coarse - log_mass, -_ANGLE * math.pi / step)
    log_error = log_mass - ops.depth - 1
    if ops.native:
        hidden = 0.0
        if transform.rounding:
            hidden = transform.rounding(saddle.place, ops, *map(floats, transform.columns))
        log_error = np.logaddexp(log_error, ops.log_size(ops.eps * noise + hidden * mass))
    return Estimate(saddle.height.copy(), total, log_error), coarse + np.minimum(gain + 1, 0)


def _invert_at(transform: Transform, saddle: _Saddle, ops: Arithmetic) -> Estimate:
    # Laplace's approximation stands where no contour can be placed. Its error is a modest factor.
    far = np.abs(saddle.height) > _UNRESOLVED
    approximate = saddle.width / math.sqrt(2 * math.pi)
    result = Estimate(saddle.height.copy(), ops.real(approximate), np.log(approximate))
    placed = np.isfinite(saddle.width) & np.isfinite(saddle.height)
    if not ops.native and (far | ~placed).all():
        raise AccuracyError("the point lies too far out in a tail for the contour to be placed")
    if far.any():
        rows = np.flatnonzero(far)
        g = saddle.place[rows, None] + 1e-40j * saddle.room[rows, None]
        gv, exponent, factor = transform.in_precision(DOUBLE).integrand(g, rows, DOUBLE)
        result.scale[rows] = (gv + exponent).real[:, 0]
        result[rows] = result[rows].times(ops.real(np.abs(factor + 0 * g)[:, 0]), ops)
    result.log_error[~placed] = np.nan

    # b is as large as the singularities allow, or as suits a Gaussian bump of the saddle's width.
    reach = np.minimum(0.9 * saddle.room / _SIN, 0.75 * saddle.width * math.sqrt(ops.depth / 2) / _ANGLE)
    mirrored = _bends_right(transform, saddle, reach, ops.depth) if transform.two_sided else far
    step = 2 * math.pi * _ANGLE / (1.15 * ops.depth)
    working = transform.in_precision(ops)
    rows = np.flatnonzero(placed & ~far)
    for _ in range(_REFINEMENTS):
        if not rows.size:
            break
        part = (working, saddle) if len(rows) == len(reach) else (working.take(rows), saddle.take(rows))
        found, discretisation = _midpoint_rule(*part, reach[rows], mirrored[rows], step, ops)
        unsettled = discretisation > found.log_error + 1
        found.log_error = np.logaddexp(found.log_error, discretisation)
        result[rows] = found
        rows, step = rows[unsettled], step / 1.6
    return result


def invert(transform: Transform, ops: Arithmetic) -> Estimate:
    """The inverse of each transform at its level."""
    return _invert_at(transform, _find_saddle(transform, ops), ops)


def tail_odds(transform: Transform, lower_edge: Callable[[Array], Any], ops: Arithmetic) -> Estimate:
    """P(A <= v) / P(A > v), from the transform E exp(-g A).

    The smaller tail is the one computed. F(g) / g gives P(A <= v) on a contour right of its pole at 0,
    and -P(A > v) on one between the pole and the first singularity, which `lower_edge(rows)` gives.
    """

    def over(sign: int) -> Callable[..., tuple[Number, Number]]:
        return lambda g, ops, *columns: (transform.terms(g, ops, *columns)[0], sign / g)

    right = replace(transform, terms=over(1), lower=0.0)
    saddle = _find_saddle(right, ops)
    guess = np.exp(saddle.height) * saddle.width / saddle.place / math.sqrt(2 * math.pi)
    small = guess < 0.75  # the guess tends to 1.08 as the probability tends to 1
    if small.all():
        found = _invert_at(right, saddle, ops)
    else:
        found = Estimate.failures(len(small), ops)
        if (rows := np.flatnonzero(small)).size:
            found[rows] = _invert_at(right.take(rows), saddle.take(rows), ops)
    result = found.odds(ops)
    # The guess can be far too low for a skewed law, and then the other tail is the one to compute.
    if (rows := np.flatnonzero(~small | (found.scale + ops.log_size(found.value) > -0.05))).size:
        left = replace(transform.take(rows), terms=over(-1), lower=lower_edge(rows), upper=0.0)
        result[rows] = invert(left, ops).odds(ops).reciprocal(ops)
    return result
