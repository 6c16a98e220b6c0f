"""Right or loud: repeat a computation in ever higher precision until its error estimate is small enough."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from flint import arb

from .arithmetic import NATIVE, Arithmetic, Balls, ball, balls, floats
from .errors import AccuracyError
from .estimate import Estimate
from .inputs import Array, digits

Formula: TypeAlias = Callable[..., Estimate]
"""f(ops, *columns): one estimate for each row of some equally long one-dimensional arrays."""

MAX_EXTRA_BITS = 2400
"""Cancellation is met with at most this many more bits: enough to tell a float64 result from 0."""
INTEGRAL_EXTRA_BITS = 96
"""The same for an integral of inversions, which is so costly that it should fail sooner."""
_ZERO_BITS = 1150  # 2**-1150 is below the least float64
_MARGIN = 8  # an error estimate must beat the promise by this factor
_UNDERFLOW = 745
_BLOCK = 1024  # rows at a time, so that a formula's temporaries stay in cache


def allowance(rtol: float, log_value: Array) -> Array:
    """The error allowed in a logarithm: `rtol`, and past float64's range `rtol` times the logarithm."""
    return rtol * np.maximum(1, np.abs(log_value) - _UNDERFLOW)


def or_zero(x: arb, bits: int, log_typical: float) -> arb:
    """`x`, or 0 if it holds 0 and lies 2**-1150 below the accuracy asked of a number of typical size.

    At a true zero no finite precision gives a relative error, and this is where the search ends.
    """
    dust = arb(log_typical).exp() * arb(2) ** -(bits + _ZERO_BITS)
    return arb(0) if x.contains(0) and x.abs_upper() < dust else x


def tighten(
    compute: Callable[[Balls], Sequence[arb]],
    bits: int,
    may_vanish: bool = False,
    extra: int = MAX_EXTRA_BITS,
) -> list[arb]:
    """Raise the precision until each ball of `compute` has `bits` good bits, or is 0 if it may vanish."""
    working = bits + Balls.GUARD_BITS + 4
    limit = working + extra
    while True:
        with balls(working) as ops, np.errstate(all="ignore"):
            found = [or_zero(x, bits, 0.0) if may_vanish else x for x in compute(ops)]
        good = min(x.rel_accuracy_bits() if x.is_finite() else 0 for x in found)
        if good >= bits:
            return found
        if working >= limit:
            raise AccuracyError(f"the result is still uncertain at a working precision of {working} bits")
        working = min(limit, working + (bits - good + 16 if good > 2 else max(working, 128)))


def bits_for(dps: int) -> int:
    return math.ceil(dps * math.log2(10)) + 4


def to_mpf(x: arb, dps: int) -> Any:
    """The midpoint as an mpmath number, made without touching mpmath's precision."""
    import mpmath

    if not x.is_finite():
        return mpmath.mpf(float(x))
    mantissa, exponent = x.mid().man_exp()
    return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent), bits_for(dps) + 8, "n"))


def resolve(
    compute: Callable[[Arithmetic], Sequence[arb]],
    dps: int | None,
    rtol: float,
    may_vanish: bool = False,
    floors: Sequence[float] | None = None,
) -> list[Any]:
    """A few related numbers, as floats good to `rtol` or as mpmath numbers good to `dps` digits.

    `compute` does its heavy work in the arithmetic that it is given, and combines the results as balls.
    A float smaller than its entry in `floors` needs only an error of `rtol` times that entry.
    """
    if (dps := digits(dps)) is not None:
        return [to_mpf(x, dps) for x in tighten(compute, bits_for(dps), may_vanish)]
    for ops in NATIVE:
        with balls(192), np.errstate(all="ignore"):
            found = compute(ops)
            sizes = zip(found, floors or [0] * len(found), strict=True)
            if all(x.is_finite() and x.rad() <= rtol / 2 * max(abs(x.mid()), floor) for x, floor in sizes):
                break
    else:
        found = tighten(compute, math.ceil(-math.log2(rtol)) + 8, may_vanish)
    return [np.float64(float(x)) for x in found]


def signed_logs(
    formula: Formula, columns: Sequence[Array], rtol: float, floor: float, extra: int
) -> tuple[Array, Array]:
    """The sign and log |value| of `formula` at each row, each row in the least precision that will do.

    A value that is surely below exp(floor) needs no digits.
    """
    size = len(columns[0])
    if size > _BLOCK:
        blocks = ([column[i : i + _BLOCK] for column in columns] for i in range(0, size, _BLOCK))
        signs, logs = np.concatenate([signed_logs(formula, block, rtol, floor, extra) for block in blocks], axis=1)
        return signs, logs
    signs, logs, rows = np.empty(size), np.empty(size), np.arange(size)
    with np.errstate(all="ignore"):
        for ops in NATIVE if size else ():
            found = formula(ops, *(column[rows] for column in columns))
            log_size = np.log(np.abs(found.value))
            signs[rows], logs[rows] = np.sign(found.value), (log := floats(found.scale + log_size))
            accurate = found.log_error - log_size < np.log(allowance(rtol / _MARGIN, log))
            if accurate.all():
                return signs, logs
            rows = rows[~(accurate | (found.scale == -np.inf) | (found.log_bound(ops) < floor))]
            if not rows.size:
                break
        for row in rows:
            signs[row], logs[row] = _signed_log(formula, [c[row : row + 1] for c in columns], rtol, floor, extra)
    return signs, logs


def _signed_log(formula: Formula, row: Sequence[Array], rtol: float, floor: float, extra: int) -> tuple[float, float]:
    x = at_row(formula, row, math.ceil(-math.log2(rtol / _MARGIN)), floor, extra)
    with balls(80):
        return (0.0, -math.inf) if x == 0 else (float(x.mid().sgn()), float(abs(x).log()))


def at_row(
    formula: Formula, row: Sequence[Array], bits: int, floor: float = -math.inf, extra: int = MAX_EXTRA_BITS
) -> arb:
    """`formula` at one row, to `bits` bits. Its own scale says what is too small to tell from 0."""

    def compute(ops: Balls) -> list[arb]:
        found = formula(ops, *row)
        (x,) = found.balls()
        return [arb(0) if ops.log_size(x) < floor else or_zero(x, bits, float(found.scale[0]))]

    return tighten(compute, bits, extra=extra)[0]


def logs(formula: Formula, columns: Sequence[Array], rtol: float, extra: int = MAX_EXTRA_BITS) -> Array:
    """The logarithm of a positive `formula` at each row."""
    signs, found = signed_logs(formula, columns, rtol, -math.inf, extra)
    if (signs < 0).any():
        raise AccuracyError("a quantity that must be positive came out negative")
    return found


def evaluate(
    formula: Formula,
    columns: Sequence[Array],
    dps: int | None,
    rtol: float,
    log: bool = False,
    extra: int = MAX_EXTRA_BITS,
) -> Array:
    """`formula`, or its logarithm, at each row: float64 good to `rtol`, or mpmath numbers to `dps` digits."""
    if dps is None:
        if log:
            return logs(formula, columns, rtol, extra)
        signs, found = signed_logs(formula, columns, rtol, -_UNDERFLOW - 1, extra)
        with np.errstate(over="ignore", under="ignore"):
            return signs * np.exp(found) + 0.0
    bits = bits_for(dps)

    def precise(row: Sequence[Array]) -> arb:
        if log:
            return tighten(lambda ops: [formula(ops, *row).balls()[0].log()], bits, True, extra)[0]
        return at_row(formula, row, bits, extra=extra)

    rows = ([column[i : i + 1] for column in columns] for i in range(len(columns[0])))
    return np.array([to_mpf(precise(row), dps) for row in rows], dtype=object)


def constant(value: float, dps: int | None) -> Any:
    """A number that is known exactly (0, an infinity, a parameter), in the type that `dps` calls for."""
    if dps is None:
        return np.float64(value)
    with balls(bits_for(dps) + 8):
        return to_mpf(ball(value), dps)


def filled(shape: tuple[int, ...], value: float, dps: int | None) -> Array:
    return np.full(shape, constant(value, dps), dtype=float if dps is None else object)
