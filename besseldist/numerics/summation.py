"""The sum of a caller's function against the masses of a law on the whole numbers."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..hints import Array
from .engine.answer import UNDERFLOW
from .errors import AccuracyError
from .expectation import LEAST, NEGLIGIBLE, at_each, largest, times_exp

MAX_SUMMANDS = 2_000_000
_SCOUTS = 4096  # values of func in a block that seems to hold nothing
_FADING = 700.0  # in the logarithm, a mass that is about to underflow


def _check_count(count: float) -> None:
    if count > MAX_SUMMANDS:
        raise ValueError(f"the law spreads over {count:,.0f} values, and at most {MAX_SUMMANDS:,} can be summed")


def summation(
    func: Callable[[Any], Any],
    log_mass: Callable[[Array], Array],
    bulk: Array,
    low: float,
    high: float,
    conditional: bool,
) -> float:
    """The sum over low <= n <= high, or the mean there.

    It starts between the two ends of the `bulk`, and goes on each way until a block holds nothing: no share of the sum,
    and none of the mass on which func is not 0. Until the masses underflow, it then sums only where func is huge.
    """
    first, last = np.clip(bulk, low, high).tolist()
    _check_count(last - first)
    n = np.arange(first, last + 1)
    logs = log_mass(n)
    log_unit, totals, fading = float(logs.max()), np.zeros(4), 0.0
    if not math.isfinite(log_unit):
        raise AccuracyError("the range is too remote for its masses to be computed")

    def add(n: Array, logs: Array) -> tuple[float, float]:
        nonlocal totals, fading
        kept = logs - log_unit > -UNDERFLOW
        values, masses = at_each(func, n[kept]), np.exp(logs[kept] - log_unit)
        sizes = np.abs(values) * masses
        totals = totals + np.array([values @ masses, sizes.sum(), masses.sum(), masses[values != 0].sum()])
        fading = max(fading, sizes[logs[kept] - log_unit < -_FADING].sum())
        return sizes.sum(), masses.sum()

    def bound(n: Array) -> float | None:
        """On a remote block's sum of |func|. None where the masses underflow, or func cannot be computed."""
        log_weight = float(log_mass(n[:1])[0]) - log_unit
        size = largest(partial(at_each, func), n[:: 1 + len(n) // _SCOUTS]) if log_weight > -UNDERFLOW else None
        return size and times_exp(size * len(n), log_weight)

    add(n, logs)
    summed = len(n)
    for direction, place, end in (1, last, high), (-1, first, low):
        block, idle = max(len(n) // 16, 8), False
        while place != end:
            more = place + direction * np.arange(1, min(block, abs(end - place)) + 1)
            place, block = more[-1], min(block + block // 2, MAX_SUMMANDS)
            if (most := bound(more) if idle else math.inf) is None:
                break
            if most > NEGLIGIBLE * totals[1]:
                size, mass = add(more, log_mass(more))
                idle, summed = size <= NEGLIGIBLE * totals[1] and mass <= NEGLIGIBLE * totals[3], summed + len(more)
                _check_count(summed / 8)  # func may be 0 until the masses underflow, far beyond the bulk
    value, size, mass, _ = totals.tolist()
    if not fading <= NEGLIGIBLE * size + LEAST < math.inf:
        raise AccuracyError("the expectation did not converge. It may be infinite")
    return value / mass if conditional else times_exp(value, log_unit)
