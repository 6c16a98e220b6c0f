"""Moments, entropy and expectations of a law, from its quantile as a function of the logit.

That variable has the logistic law, so no density is needed. It suits a law whose probabilities are costly and have few
digits, since one fit of them serves everything.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..hints import Array
from .errors import AccuracyError
from .expectation import LOGITS, Density, expectation

Quantile: TypeAlias = Callable[[Array], Array]
_STEP = 1 / 32
_STRIDE = 4  # in the logit, by which a tail is followed
_FIRST_REACH, _LAST_REACH = 12, 72


def _log_logistic(logits: Array) -> Array:
    return -np.abs(logits) - 2 * np.log1p(np.exp(-np.abs(logits)))


def _half_sum(values: Callable[[Array], Array], side: int, rtol: float) -> tuple[float, float]:
    """The mean of `values` over one sign of the logit, and that of their size. The far tail is a geometric series."""
    for reach in range(_FIRST_REACH, _LAST_REACH + 1, _STRIDE):
        logits = side * np.arange(_STEP / 2, reach, _STEP)
        terms = values(logits) * np.exp(_log_logistic(logits)) * _STEP
        size, (early, late, last) = (
            np.abs(terms).sum(),
            np.abs(terms[[-1 - 2 * round(1 / _STEP), -1 - round(1 / _STEP), -1]]),
        )
        with np.errstate(all="ignore"):
            before, rest = (last / np.expm1(np.log(a / b) * _STEP) for a, b in ((early, late), (late, last)))
        if last == 0 or (min(before, rest) > 0 and 3 * _STRIDE * abs(rest - before) < rtol * size):
            rest = rest if last else 0.0
            return float(terms.sum() + math.copysign(rest, terms[-1])), float(size + rest)
    raise AccuracyError("the tail is too heavy for this moment to be computed")


def moment(quantile: Quantile, order: int, centre: float, rtol: float) -> tuple[float, float]:
    """E[(X - centre)^order], and E|X - centre|^order, of which it aims at the share `rtol`."""
    low, high = (_half_sum(lambda logits: (quantile(logits) - centre) ** order, side, rtol) for side in (-1, 1))
    return low[0] + high[0], low[1] + high[1]


def entropy(quantile: Quantile, rtol: float) -> float:
    """That of the logistic law is 2."""

    def log_slope(logits: Array) -> Array:
        near, far = (quantile(logits + k * _STEP) - quantile(logits - k * _STEP) for k in (1, 2))
        return np.log((8 * near - far) / (12 * _STEP))

    return 2 + sum(_half_sum(log_slope, side, rtol)[0] for side in (-1, 1))


def _far_end(func: Callable[[Array], Array], start: float, end: float, rtol: float) -> float:
    """The logit from `start` towards `end` beyond which `func` adds nothing. If it is 0, the last reach."""
    for reach in range(_FIRST_REACH + _STRIDE, _LAST_REACH + 1, _STRIDE):
        if reach >= abs(end - start):
            return end
        logits = start + math.copysign(1, end - start) * np.arange(0, reach + _STEP, 4 * _STEP)
        terms = np.abs(func(logits)) * np.exp(_log_logistic(logits) + abs(start))
        size = terms.sum() * 4 * _STEP
        if terms[-round(1 / _STEP) :].max() < rtol * size or (size == 0 and reach == _LAST_REACH):
            return float(logits[-1])
    raise AccuracyError("the expectation did not converge within the reach of the law. It may be infinite")


def expect(
    func: Callable[[Array], Array], low: float, high: float, breaks: Array, conditional: bool, rtol: float
) -> float:
    """As `expectation`, where the range, the breaks and the argument of `func` are logits."""

    def log_mass(logit: float) -> tuple[float, float]:
        return math.log(abs(math.tanh(logit / 2)) / 2), -math.inf

    start = min(max(0.0, low), high)
    low, high = _far_end(func, start, low, rtol), _far_end(func, start, high, rtol)
    logistic = Density(_log_logistic, log_mass, LOGITS, 1.0, 0.0)
    return expectation(func, logistic, low, high, breaks[np.isfinite(breaks)], conditional)
