"""Integrals of peaked functions with relative accuracy, and Gaussian rules, in any precision."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from flint import arb

from .arithmetic import DOUBLE, Arithmetic, Balls, Number, balls, floats
from .estimate import Estimate
from .inputs import Array
from .search import minimise, stretch

Integrand: TypeAlias = Callable[[Arithmetic, Number, Number, Array], Estimate]
"""f(ops, x, beyond, rows), on flat arrays: the integrand of each row at x.

`beyond` is 1 - x / length, exact near the far end. The result may have a second axis, of
several integrands that share their work.
"""

_MAX_HALVINGS = 7
_BLOCK = 1024
_LIMIT = 300.0  # of |log x|


@dataclass(frozen=True)
class Window:
    """Where each row's integrand lives: log x is near centre + width * sinh(u), for u from first to last."""

    f: Integrand
    inverse_length: Array
    centre: Array
    width: Array
    first: Array
    last: Array

    def position(self, u: Number, rows: Array, ops: Arithmetic) -> tuple[Number, Number, Number]:
        """x, the share of the interval beyond it, and dx/du."""
        up, width = ops.exp(u), ops.real(self.width[rows, None]) / 2
        s = ops.real(self.centre[rows, None]) + width * (up - 1 / up)
        x, beyond = stretch(s, ops.real(self.inverse_length[rows, None]), ops)
        return x, beyond, x * beyond * width * (up + 1 / up)

    def sample(self, u: Number, rows: Array, ops: Arithmetic) -> Estimate:
        """The integrand in u, with axes (row, node, integrand)."""
        x, beyond, slope = self.position(u, rows, ops)
        return _sample(self.f, x, beyond, rows, ops).times(slope[:, :, None], ops)


def _sample(f: Integrand, x: Number, beyond: Number, rows: Array, ops: Arithmetic) -> Estimate:
    flat = x.ravel(), beyond.ravel(), np.repeat(rows, x.shape[1])
    parts = [f(ops, *(a[i : i + _BLOCK] for a in flat)) for i in range(0, x.size, _BLOCK)]
    fields = (np.concatenate([getattr(p, name) for p in parts]) for name in ("scale", "value", "log_error"))
    return Estimate(*fields).reshape(*x.shape, -1)


def find_window(
    f: Integrand, inverse_length: Array, guess: Any, depth: float, guide: Integrand | None = None
) -> Window:
    """Find each row's peak, starting from x = `guess`, and walk out until the integrand is negligible.

    An integrand with zeros needs a `guide` for the search: a function of like shape that has one peak.
    """
    inverse = floats(inverse_length)
    rows = np.arange(len(inverse))

    def lowness(s: Array, rows: Array) -> Array:
        x, beyond = stretch(s, inverse[rows, None], DOUBLE)
        return -_sample(guide or f, x, beyond, rows, DOUBLE).log_bound(DOUBLE)[:, :, 0] - np.log(x * beyond)

    limit = np.full(len(rows), _LIMIT)
    begin = np.minimum(np.log(guess), -np.log(inverse))
    centre, width, _ = minimise(lowness, begin, -limit, limit, smooth=False)
    width = 3 * np.minimum(width, 0.5)
    window = Window(f, inverse_length, centre, width, np.zeros(len(rows)), np.zeros(len(rows)))
    peak = window.sample(np.zeros((len(rows), 1)), rows, DOUBLE).log_bound(DOUBLE)[:, 0]

    for end, direction in ((window.first, -1), (window.last, 1)):
        walking, top = rows, peak
        while walking.size:
            u = end[walking, None] + direction * 0.25 * np.arange(1, 9)
            heights = window.sample(u, walking, DOUBLE).log_bound(DOUBLE)
            top = np.fmax(top, np.fmax.reduce(heights, axis=1))
            low = (heights < top[:, None] - depth - 2).all(axis=2)
            # Far beyond a negligible node the integrand may fail to evaluate, and that does no harm.
            low |= np.isnan(heights).any(axis=2) & np.logical_or.accumulate(low, axis=1)
            trailing = np.logical_and.accumulate(low[:, ::-1], axis=1).sum(axis=1)
            end[walking] = u[np.arange(len(walking)), np.minimum(8 - trailing, 7)]
            lost = ~(width[walking] * np.sinh(np.abs(end[walking])) < 2 * _LIMIT) & (trailing == 0)
            end[walking[lost]] = np.nan
            onward = (trailing == 0) & ~lost
            walking, top = walking[onward], top[onward]
    return window


def integrate(
    f: Integrand, inverse_length: Array, guess: Any, ops: Arithmetic, guide: Integrand | None = None
) -> Estimate:
    """The integral of each row's `f` over (0, length), with axes (row, integrand).

    The trapezoidal rule converges geometrically here, so that halving its step about doubles
    its digits. The error estimate counts on only one and a half times the digits.
    """
    window = find_window(f, inverse_length, guess, ops.depth, guide)
    usable = np.isfinite(window.first + window.last)
    first = ops.real(np.where(usable, window.first, 0))
    span = ops.real(np.where(usable, window.last, 0)) - first

    def rule(fractions: Array, rows: Array) -> tuple[Estimate, Estimate]:
        """The mean over these nodes, and the mean of the absolute values, times the span."""
        samples = window.sample(first[rows, None] + span[rows, None] * fractions, rows, ops)
        samples = samples.times(span[rows, None, None] / len(fractions), ops)
        sizes = Estimate(samples.scale, ops.size(samples.value), samples.log_error)
        return samples.total(ops), sizes.total(ops)

    rows = np.arange(len(usable))
    count = 8 * int(ops.depth / 10 + 1)
    spacing = ops.real(1.0) / count
    current, mass = rule(ops.real(np.arange(count)) * spacing, rows)
    result = Estimate.zeros(current.value.shape, ops)
    log_mass = mass.log_bound(ops)
    for _ in range(_MAX_HALVINGS):
        between, _ = rule((ops.real(np.arange(count)) + 0.5) * spacing, rows)
        change = current.minus(between, ops)
        current = current.plus(between, ops).times(ops.real(0.5), ops)
        size = np.maximum(log_mass - current.scale, ops.log_size(current.value))
        discretisation = size + 1.5 * np.minimum(ops.log_size(change.value) - size, 0)
        floor = np.logaddexp(current.log_error, size - ops.depth)
        result[rows] = Estimate(current.scale, current.value, np.logaddexp(floor, discretisation))
        onward = (discretisation > floor).any(axis=1)
        rows, current, log_mass = rows[onward], current[onward], log_mass[onward]
        count, spacing = 2 * count, spacing / 2
        if not rows.size:
            break
    result.log_error[~usable] = np.nan
    return result


def _in_precision(values: list[arb], ops: Arithmetic) -> Array:
    if not ops.native:
        return np.array(values, dtype=object)
    return ops.real([float(x) for x in values]) + ops.real([float(x - float(x)) for x in values])


def _bits(ops: Arithmetic) -> int:
    return ops.bits if isinstance(ops, Balls) else 128


@lru_cache(maxsize=64)
def _legendre(count: int, bits: int) -> tuple[list[arb], list[arb]]:
    with balls(bits):
        pairs = [arb.legendre_p_root(count, k, weight=True) for k in range(count)]
    return [node for node, _ in pairs], [weight for _, weight in pairs]


@lru_cache(maxsize=64)
def _hermite(count: int, bits: int) -> tuple[list[arb], list[arb]]:
    from flint import fmpz_poly

    below, top = fmpz_poly([0]), fmpz_poly([1])
    for k in range(count):
        below, top = top, fmpz_poly([0, 1]) * top - k * below
    with balls(bits + 4 * count):
        nodes = [root.real for root, _ in top.complex_roots()]
        return nodes, [arb.fac_ui(count) / (count * below(x)) ** 2 for x in nodes]


def gauss_legendre(count: int, ops: Arithmetic) -> tuple[Array, Array]:
    """Nodes and weights on (-1, 1)."""
    nodes, weights = _legendre(count, _bits(ops))
    return _in_precision(nodes, ops), _in_precision(weights, ops)


def gauss_hermite(degree: int, ops: Arithmetic) -> tuple[Array, Array]:
    """Nodes and weights that give the standard normal mean of a polynomial of this degree exactly."""
    nodes, weights = _hermite(degree // 2 + 1, _bits(ops))
    return _in_precision(nodes, ops), _in_precision(weights, ops)
