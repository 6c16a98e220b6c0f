"""The thin layer over the scalar engine: it broadcasts a formula over points and parameters, and repeats each
point in a higher precision until its error estimate is small enough."""

import inspect
import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from ...exact import underflows
from ...hints import Array
from ..errors import AccuracyError
from ..estimate import Estimate
from . import uncompiled
from .answer import LOG, LOGIT, LOGIT_QUANTILE, LOWER_QUANTILE, VALUE, answer, outcome
from .balls import GUARD_BITS, ball, balls, depth_for
from .loading import engines
from .model import Formula, Model, pairs, require_kind
from .scalar import bind
from .threads import share

_double, _wide = engines.double, engines.wide
compiled: bool = _double is not None
"""Whether the compiled engine is in use."""
look_up, fit = (getattr(_double or uncompiled, name) for name in ("look_up", "fit"))

MAX_EXTRA_BITS = 2400
"""Cancellation is met with at most this many more bits: enough to tell a float64 result from 0."""
INTEGRAL_EXTRA_BITS = 96
"""The same for an integral of inversions, which is so costly that it should fail sooner."""
WIDE_DEPTH = 68.0
"""The deepest that sums in double-double can usefully go."""
_SPARE_DEPTH = 4.0  # sums aim this far below the promised error, in its logarithm
_COSTLY_SPARE_DEPTHS = 2.0, 12.0  # what double-double adds to that, where each digit is dear
_PROMISING = 1e-2  # float64 that gets this near leaves no doubt that double-double will do
_DOUBTFUL = 2.5e6  # exponentials in double-double that any other point may take: a few seconds
_SEARCH_STEPS = 10  # such points, in the search for a quantile
_AGREEMENT = 0.125  # of the tolerance: what the margin of an answer leaves over
_FAILURE = Estimate(0.0, arb(1), arb(math.nan))
_BLOCK = 1 << 16  # rows of parameters that are laid out at a time


_numbers: dict[tuple[Formula, type], int | None] = {}


def _number(formula: Formula, model: Model) -> int | None:
    """The formula's place in the compiled engine. One that is not there runs as plain Python.

    The first record of each class that it is given is held to its types.
    """
    if (known := _numbers.get(key := (formula, type(model.record)), -1)) != -1:
        return known
    name = f"{formula.__module__}.{formula.__name__}"
    _, record, _ = inspect.signature(formula, eval_str=True).parameters.values()
    require_kind(
        model.record, Any if record.annotation is record.empty else record.annotation, f"{name}: {record.name}"
    )
    return _numbers.setdefault(key, _double.FORMULAS.get(name) if compiled else None)


def depth_of(rtol: float) -> float:
    return _SPARE_DEPTH - math.log(rtol)


def _run(
    formula: Formula, mode: int, rtol: float, depth: float, x: Array, rows: Array, model: Model, out: Array
) -> int:
    """In double-double if the arrays are of pairs."""
    if (number := _number(formula, model)) is None:
        return uncompiled.answers(formula, mode, rtol, depth, x, rows, model, out)
    engine, tables = (_wide, model.pairs) if out.itemsize > 8 else (_double, model.doubles)
    if len(x) == 1:
        return engine.answers(number, mode, rtol, depth, x, rows, tables, out, None, math.inf, 0, 1)
    abandoned = bytearray(1)  # set when the call is given up, so that the other threads leave their rows
    work = partial(engine.answers, number, mode, rtol, depth, x, rows, tables, out, abandoned, math.inf)
    try:
        return share(work, len(x), 1 + (len(x) > 30) * 2)
    finally:
        abandoned[0] = 1


def _agreed(inner: Array, outer: Array, mode: int, rtol: float) -> Array:
    """The answers of a model's two neighbours, where they are the same. There the underflow does not matter.

    Two densities of 0 show nothing, since all the mass may lie between them.
    """
    is_blank = (inner == (0 if mode == VALUE else -math.inf)) & (mode <= LOG)
    with np.errstate(all="ignore"):
        return np.where(np.isclose(inner, outer, rtol=_AGREEMENT * rtol, atol=0) & ~is_blank, inner, np.nan)


def attempt(formula: Formula, model: Model, x: Array, mode: int, rtol: float) -> tuple[Array, int]:
    """The answers in float64, with NaN where that falls short, and the number of those.

    An `rtol` of 1 asks for a guess, which no underflow can spoil.
    """
    if model.underflows and rtol < 1:
        inner, outer = (attempt(formula, each, x, mode, rtol)[0] for each in model.neighbours())
        out = _agreed(inner, outer, mode, rtol)
        return out, int(np.count_nonzero(np.isnan(out) & ~np.isnan(x)))
    depth = depth_of(rtol)
    if model.cells is not None:
        out = np.empty(x.shape)
        flat, into = (x, out) if x.ndim == 1 and x.flags.c_contiguous else (x.ravel(), out.ravel())
        return out, _run(formula, mode, rtol, depth, flat, model.cells, model, into)
    try:
        shape = np.broadcast_shapes(x.shape, model.shape)
    except ValueError:
        raise ValueError(f"the shapes do not broadcast together: points {x.shape}, parameters {model.shape}") from None
    out, failures = np.empty(shape), 0
    for first in range(0, out.size, _BLOCK):
        block = slice(first, first + _BLOCK)
        points, rows = np.broadcast_to(x, shape).flat[block], model.rows(shape, block)
        failures += _run(formula, mode, rtol, depth, points, rows, model, out.reshape(-1)[block])
    return out, failures


def mend(formula: Formula, model: Model, x: Array, mode: int, rtol: float, out: Array, extra: int | None) -> None:
    """Fill in the answers that float64 could not give: in double-double and, unless `extra` is None, in balls.

    With no `extra` bits it raises where double-double fails. That is for formulas so costly that a
    refusal would otherwise take minutes.
    """
    if model.underflows:
        inner, outer = out.copy(), out.copy()
        for each, copy in zip(model.neighbours(), (inner, outer), strict=True):
            mend(formula, each, x, mode, rtol, copy, 0 if extra == 0 else None)
        np.copyto(out, _agreed(inner, outer, mode, rtol), where=np.isnan(out))
    places = np.flatnonzero(np.isnan(out) & ~np.isnan(x))
    points = np.broadcast_to(x, out.shape).flat[places]
    exact = model.rows(out.shape, places, object) if model.cells is None else np.array(model.numbers, dtype=object)
    if extra == 0 and compiled and not model.underflows:
        out.flat[places] = _costly_answers(formula, model, points, exact, mode, rtol)
        return
    has_wide = _number(formula, model) is not None and not model.underflows
    for depth in (depth_of(rtol) + 9, WIDE_DEPTH) if has_wide else ():
        if not places.size:
            return
        found = np.empty(len(places), dtype=complex)
        _run(formula, mode, rtol, depth, pairs(points), pairs(exact), model, found)
        out.flat[places], left = found.real, np.isnan(found.real)
        places, points, exact = places[left], points[left], exact[left] if exact.ndim == 2 else exact
    if extra is None:
        return
    for k, (place, point) in enumerate(zip(places, points, strict=True)):
        out.flat[place] = _in_balls(
            formula, list(exact[k] if exact.ndim == 2 else exact), model, point, mode, rtol, extra
        )


def _costly_answers(formula: Formula, model: Model, x: Array, exact: Array, mode: int, rtol: float) -> Array:
    """In double-double. Where float64 has not even a rough answer that may fail too, so there the work is limited."""
    rough, found = np.empty(len(x)), np.full(len(x), complex(math.nan))
    _run(formula, mode, _PROMISING, depth_of(_PROMISING), x, exact.astype(float), model, rough)
    points, rows = pairs(x), pairs(exact)
    depths = [depth_of(rtol) + spare for spare in _COSTLY_SPARE_DEPTHS]
    for k in np.flatnonzero(np.isnan(rough)):
        work = _DOUBTFUL
        if LOWER_QUANTILE <= mode <= LOGIT_QUANTILE:
            work *= _SEARCH_STEPS * _has_bulk_in_reach(formula, model, exact[k] if exact.ndim == 2 else exact)
        if work:
            _wide.answers(
                _number(formula, model), mode, rtol, depths[0], points, rows, model.pairs, found, None, work, k, k + 1
            )
        if np.isnan(found[k]):
            raise _uncertain(x[k])
    for depth in depths:
        if (rest := np.flatnonzero(np.isnan(found))).size:
            more = np.empty(len(rest), dtype=complex)
            _run(formula, mode, rtol, depth, points[rest], rows[rest] if rows.ndim == 2 else rows, model, more)
            found[rest] = more
    if np.isnan(found).any():
        raise _uncertain(x[np.isnan(found)][0])
    return found.real


def _has_bulk_in_reach(odds: Formula, model: Model, row: Array) -> bool:
    """Whether double-double soon has a rough value at the law's centre. Only then is a search worth its time."""
    (_, line), found = model.at(row), np.full(1, complex(math.nan))
    asked = _number(odds, model), LOGIT, _PROMISING, depth_of(_PROMISING), pairs([line.centre])
    _wide.answers(*asked, pairs(row), model.pairs, found, None, _DOUBTFUL, 0, 1)
    return not np.isnan(found[0])


def _uncertain(x: float) -> AccuracyError:
    return AccuracyError(f"the result at {x:g} is still uncertain at the highest working precision")


def _out_of_range() -> AccuracyError:
    """Float64 places every contour, so more bits would only take longer to fail."""
    return AccuracyError(
        "the result depends on a parameter below the range of float64, and could not be computed. "
        "Change the units, or try enclose"
    )


def _in_balls(
    formula: Formula, numbers: Sequence[Any], model: Model, x: float, mode: int, rtol: float, extra: int
) -> float:
    least = math.ceil(depth_of(rtol) / math.log(2)) + GUARD_BITS
    for more in sorted({min(more, extra) for more in (16, 96, 300, 1200, extra)}) if extra else ():
        with balls(least + more):
            record, line = model.at(numbers, in_balls=True)
            found = answer(bind(formula, record), ball(x), line, mode, rtol, np.float64(depth_for(least + more)))
        if not math.isnan(found):
            return found
        if model.underflows:
            raise _out_of_range()
    raise _uncertain(x)


def answers(formula: Formula, model: Model, x: Array, mode: int, rtol: float, extra: int = MAX_EXTRA_BITS) -> Array:
    """What `mode` asks of the formula at each float64 point, to a relative error of `rtol`."""
    out, failures = attempt(formula, model, x, mode, rtol)
    if failures:
        mend(formula, model, x, mode, rtol, out, extra)
    return out


class Precision(NamedTuple):
    """A working precision, and the depth at which its sums aim. `bits` is 53, 106, or that of the current balls."""

    depth: float
    bits: int
    native: bool

    def estimate(self, formula: Formula, model: Model, x: Any, mode: int = VALUE) -> Estimate:
        """The formula at one exact point, with balls for its value and its error."""
        number = _number(formula, model)
        if not self.native:
            record, line = model.at(model.numbers, in_balls=True)
            found = outcome(bind(formula, record), ball(x), line, mode, np.float64(self.depth))
            if model.underflows and not found.error < abs(found.value):
                raise _out_of_range()
            return found
        if underflows(x):
            return _FAILURE
        if model.underflows:
            return _spanning(*(self.estimate(formula, each, x, mode) for each in model.neighbours()))
        if self.bits > 53:
            parts = np.full(3, complex(math.nan))
            if number is not None:
                _wide.estimate(number, mode, self.depth, pairs([x]), pairs(model.numbers), model.pairs, parts)
            scale, value, error = (arb(part.real) + part.imag for part in parts.tolist())
            if math.isfinite(parts[0].real):  # its low part goes into the value
                value, error = (each * (scale - parts[0].real).exp() for each in (value, error))
            return Estimate(parts[0].real, value, error)
        point, parts = np.array([x], dtype=float), np.empty(3)
        if number is None:
            uncompiled.estimate(formula, mode, self.depth, point, model, parts)
        else:
            _double.estimate(number, mode, self.depth, point, model.cells, model.doubles, parts)
        return Estimate(parts[0], arb(parts[1]), arb(parts[2]))

    def ball(self, formula: Formula, model: Model, x: Any, mode: int = VALUE) -> arb:
        """The same as one ball that takes in the error."""
        return as_ball(self.estimate(formula, model, x, mode))


def _spanning(inner: Estimate, outer: Estimate) -> Estimate:
    """An estimate that takes in those of a model's two neighbours."""
    if not math.isfinite(outer.scale - inner.scale):
        return _FAILURE
    factor = arb(outer.scale - inner.scale).exp()
    return inner._replace(error=inner.error + outer.error * factor + abs(outer.value * factor - inner.value))


def as_ball(found: Estimate) -> arb:
    if math.isinf(found.scale):
        return arb(0) if found.scale < 0 else arb("inf")
    return (found.value + arb(0, 1) * found.error) * arb(found.scale).exp()
