"""Laplace inversion with relative accuracy, for a batch of transforms in any precision.

See `contour` for the method.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import single
from .arithmetic import DOUBLE, Arithmetic, Number, floats
from .contour import (
    REACH_LIMITS,
    Transform,
    hyperbola,
    log_discretisation,
    reach_for,
    rounding_growth,
    step_for,
    tail_guess,
)
from .errors import AccuracyError
from .estimate import Estimate
from .inputs import Array
from .search import minimise, stretch

__all__ = ["Transform", "invert", "tail_odds"]

_LAST_U = 690  # sinh u must stay a float64
_REFINEMENTS = 5
_UNRESOLVED = 1e13  # past this exponent float64 cannot place a contour, nor does the logarithm need one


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
    lowest = np.maximum(np.log(REACH_LIMITS[0] * np.abs(anchor)), -700)
    highest = np.minimum(log_length + REACH_LIMITS[1], 705)
    guess = np.where(rough.level == 0, 0, 1 - np.log(np.abs(rough.level)))
    smooth = transform.smooth and ops is DOUBLE  # a higher precision may be called on to mend a poor saddle
    s, width, least = minimise(exponent, np.minimum(guess, log_length + 1), lowest, highest, smooth)
    distance, beyond = stretch(s, inverse_length, DOUBLE)
    slope = distance * beyond
    room = np.minimum(distance, beyond / inverse_length)
    return _Saddle(anchor + direction * distance, width * slope, room, least + np.log(slope))


def _bends_right(transform: Transform, saddle: _Saddle, reach: Array, depth: float) -> Array:
    """Whether the integrand dies away with less growth on the mirrored hyperbola."""
    path, _ = hyperbola(0.7, 0, 24, DOUBLE)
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
    """The sum with its rounding error, and the log of its error of discretisation."""
    size = len(reach)
    place, b, scale = ops.real(saddle.place), ops.real(reach), ops.real(saddle.height)
    total, alternating, mass, noise, floor = (ops.real(np.zeros(size)) for _ in range(5))
    count = 2 * max(4, min(40, 400 // size)) if ops.native else 24
    rows, first = np.arange(size), 0
    while rows.size:
        if first * step > _LAST_U:
            if not ops.native:
                raise AccuracyError("the transform decays too slowly to be inverted to this accuracy")
            total[rows] = ops.real(np.nan)
            break
        path, weight = hyperbola(step, first, count, ops)
        if transform.two_sided:
            flip = mirrored[rows, None]
            path = np.where(flip, path - 2 * ops.re(path), path)
            weight = np.where(flip, 2 * ops.re(weight) - weight, weight)
        g = np.add(place[rows, None], b[rows, None] * path, order="F")  # so that NumPy's inner loops are the long ones
        gv, exponent, factor = transform.integrand(g, rows, ops)
        terms: Number = ops.exp(gv + exponent - scale[rows, None]) * (factor * b[rows, None]) * weight
        sizes: Number = ops.size(terms)
        if first == 0:
            floor = ops.size(sizes[:, :4].max(axis=1) * ops.exp(ops.real(-ops.depth - 2)))
        # Once the integrand is negligible the contour may as well turn upward, where it stays so.
        alive = np.logical_and.accumulate(~(sizes <= floor[rows, None]), axis=1)
        terms = np.where(alive, terms, 0 * ops.i)
        sizes = np.where(alive, sizes, ops.real(0.0))
        even, odd = terms[:, ::2].sum(axis=1), terms[:, 1::2].sum(axis=1)
        total[rows] += ops.re(even + odd)
        alternating[rows] += ops.im(even - odd)
        mass[rows] += sizes.sum(axis=1)
        if ops.native:
            noise[rows] += (sizes * rounding_growth(gv, exponent)).sum(axis=1, where=alive)
        rows = rows[alive[:, -1] & (ops.log_size(mass[rows]) < 1e4)]
        first += count
        count = count if size > 4 or not ops.native else min(2 * count, 1024)

    log_mass = ops.log_size(mass)
    log_error = log_mass - ops.depth
    if ops.native:
        hidden: Any = 0.0
        if transform.rounding:
            hidden = transform.rounding(saddle.place, ops, *map(floats, transform.columns))
        log_error = np.logaddexp(log_error, ops.log_size(ops.eps * noise + hidden * mass))
    return Estimate(saddle.height.copy(), total, log_error), log_discretisation(
        ops.log_size(alternating), log_mass, step
    )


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

    working, rows, step = transform.in_precision(ops), np.flatnonzero(placed & ~far), step_for(ops.depth)
    reach = reach_for(saddle.room, saddle.width, ops.depth)
    mirrored = _bends_right(transform, saddle, reach, ops.depth) if transform.two_sided else far
    for _ in range(_REFINEMENTS):
        if not rows.size:
            break
        part = (working, saddle) if len(rows) == len(reach) else (working.take(rows), saddle.take(rows))
        found, discretisation = _midpoint_rule(*part, reach[rows], mirrored[rows], step, ops)
        unsettled = discretisation > found.log_error + 1.5
        found.log_error = np.logaddexp(found.log_error, discretisation)
        result[rows] = found
        rows, step = rows[unsettled], step / 1.6
    return result


def _is_single(transform: Transform, ops: Arithmetic) -> bool:
    return ops is DOUBLE and len(transform.level) == 1 and transform.smooth


def invert(transform: Transform, ops: Arithmetic) -> Estimate:
    """The inverse of each transform at its level."""
    if _is_single(transform, ops) and (found := single.invert(transform)):
        return found
    return _invert_at(transform, _find_saddle(transform, ops), ops)


def tail_odds(transform: Transform, lower_edge: Callable[[Array], Any], ops: Arithmetic) -> Estimate:
    """P(A <= v) / P(A > v), from the transform E exp(-g A).

    The smaller tail is the one computed. F(g) / g gives P(A <= v) on a contour right of its pole at 0,
    and -P(A > v) on one between the pole and the first singularity, which `lower_edge(rows)` gives.
    """

    if _is_single(transform, ops) and (quick := single.tail_odds(transform, lower_edge(np.arange(1)))):
        return quick

    def over(sign: int) -> Callable[..., tuple[Number, Number]]:
        return lambda g, ops, *columns: (transform.terms(g, ops, *columns)[0], sign / g)

    right = replace(transform, terms=over(1), lower=0.0)
    saddle = _find_saddle(right, ops)
    small = tail_guess(saddle.place, saddle.width, saddle.height) < 0.75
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
