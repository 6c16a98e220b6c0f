"""Right or loud, for `dps` and for results that combine several formulas: repeat a computation in ever higher
precision until its balls are narrow enough."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from flint import arb

from ...arguments import digits
from ...hints import Array
from ..errors import AccuracyError, TooManyDigits
from . import dispatch
from .answer import LOG, VALUE
from .balls import GUARD_BITS, ball, balls, bits_for, depth_for, to_mpf
from .dispatch import MAX_EXTRA_BITS, WIDE_DEPTH, Precision, as_ball, depth_of
from .model import Formula, Model

Computation: TypeAlias = Callable[[Precision], Sequence[arb]]
"""It does its heavy work in the precision that it is given, and combines the results as balls."""

_ZERO_BITS = 1150  # 2**-1150 is below the least float64
_COMBINING_BITS = 192  # for the balls in which results of the hardware are combined
WIDE_BITS = 91
"""The most that double-double can be asked for."""


def or_zero(x: arb, bits: int, log_typical: float) -> arb:
    """`x`, or 0 if it holds 0 and lies 2**-1150 below the accuracy asked of a number of typical size.

    At a true zero no finite precision gives a relative error, and this is where the search ends.
    """
    dust = arb(log_typical).exp() * arb(2) ** -(bits + _ZERO_BITS)
    return arb(0) if x.contains(0) and x.abs_upper() < dust else x


def _wide_precisions(depth: float) -> Iterator[Precision]:
    if dispatch.compiled:
        yield Precision(min(depth, WIDE_DEPTH), 106, True)
        if depth < WIDE_DEPTH - 4:
            yield Precision(WIDE_DEPTH, 106, True)


def _good_bits(found: Sequence[arb]) -> int:
    return min(x.rel_accuracy_bits() if x.is_finite() or x.is_exact() else 0 for x in found)


def tighten(compute: Computation, bits: int, may_vanish: bool = False, extra: int = MAX_EXTRA_BITS) -> Sequence[arb]:
    """Raise the precision until each ball of `compute` has `bits` good bits, or is 0 if it may vanish."""
    for precision in _wide_precisions(bits * math.log(2) + 6) if bits <= WIDE_BITS else ():
        with balls(_COMBINING_BITS):
            if _good_bits(found := compute(precision)) >= bits:
                return found
    working = bits + GUARD_BITS + 6
    limit = working + extra
    while True:
        with balls(working):
            found = compute(Precision(depth_for(working), working, False))
            found = [or_zero(x, bits, 0.0) if may_vanish else x for x in found]
        if (good := _good_bits(found)) >= bits:
            return found
        if working >= limit:
            raise AccuracyError(f"the result is still uncertain at a working precision of {working} bits")
        working = min(limit, working + (bits - good + 16 if good > 2 else max(working, 128)))


def resolve(
    compute: Computation,
    dps: int | None,
    rtol: float,
    may_vanish: bool = False,
    floors: Sequence[float] | None = None,
    extra: int = MAX_EXTRA_BITS,
) -> list[Any]:
    """A few related numbers, as floats good to `rtol` or as mpmath numbers good to `dps` digits.

    A float smaller than its entry in `floors` needs only an error of `rtol` times that entry.
    """
    if (dps := digits(dps)) is not None:
        return [to_mpf(x, dps) for x in tighten(compute, bits_for(dps), may_vanish, extra)]
    for precision in Precision(depth_of(rtol), 53, True), *_wide_precisions(depth_of(rtol) + 9):
        with balls(_COMBINING_BITS):
            found = compute(precision)
            sizes = zip(found, floors or [0] * len(found), strict=True)
            if all(x.is_finite() and x.rad() <= rtol / 2 * max(abs(x.mid()), floor) for x, floor in sizes):
                break
    else:
        try:
            found = tighten(compute, math.ceil(-math.log2(rtol)) + 8, may_vanish, extra)
        except TooManyDigits:  # the caller asked for none
            raise AccuracyError("the result is still uncertain at the highest working precision") from None
    return [np.float64(float(x)) for x in found]


def at_point(formula: Formula, model: Model, x: Any, bits: int, log: bool = False, extra: int = MAX_EXTRA_BITS) -> arb:
    """The formula, or its logarithm, at one exact point. Its own scale says what is too small to tell from 0."""

    def compute(precision: Precision) -> list[arb]:
        found = precision.estimate(formula, model, x)
        if math.isinf(found.scale):
            return [arb(found.scale) if log else as_ball(found)]
        return [as_ball(found).log() if log else or_zero(as_ball(found), bits, found.scale)]

    return tighten(compute, bits, log, extra)[0]


def evaluate(
    formula: Formula,
    model: Model,
    x: Array,
    dps: int | None,
    rtol: float,
    log: bool = False,
    extra: int = MAX_EXTRA_BITS,
) -> Array:
    """The formula or its logarithm, broadcast over points and parameters: in float64, or to `dps` digits."""
    if dps is None:
        return dispatch.answers(formula, model, x, LOG if log else VALUE, rtol, extra)
    result = filled(np.broadcast_shapes(x.shape, model.shape), math.nan, dps)
    rows = model.rows(result.shape, slice(None), object)
    for k, (point, numbers) in enumerate(zip(np.broadcast_to(x, result.shape).flat, rows.tolist(), strict=True)):
        if not any(map(math.isnan, [point, *numbers])):
            one = Model(*model.at(numbers))
            result.flat[k] = to_mpf(at_point(formula, one, point, bits_for(dps), log, extra), dps)
    return result


def constant(value: float, dps: int | None) -> Any:
    """A number that is known exactly (0, an infinity, a parameter), in the type that `dps` calls for."""
    if dps is None:
        return np.float64(value)
    with balls(bits_for(dps) + 8):
        return to_mpf(ball(value), dps)


def filled(shape: tuple[int, ...], value: float, dps: int | None) -> Array:
    return np.full(shape, constant(value, dps), dtype=float if dps is None else object)
