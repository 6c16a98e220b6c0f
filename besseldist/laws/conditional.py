"""Drawing U given Z. The Girsanov tilt depends on Z alone, so this law is the same for every drift.

With a = x + 2 z, both t and y = t + a must be positive. The variable eta = log(t y) takes in both
conditions and varies smoothly with z, so its quantiles are what is tabulated.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ..numerics.arithmetic import DOUBLE, Arithmetic
from ..numerics.errors import AccuracyError
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array
from ..numerics.quadrature import find_window
from ..transforms.pair import pair_density

_TOLERANCE = 1e-4  # in probability
_DEPTH = 22  # no draw in a billion lies further out
_PROBES = np.linspace(0.001, 0.999, 200)
_BLOCK = 128
_MAX_HALVINGS = 24


def _distributions(z: Array, x: Array, v: float, typical: float) -> tuple[Array, Array]:
    """For each z, the conditional cdf on a fine grid of eta, and that grid."""
    from scipy.interpolate import CubicSpline

    a = x + 2 * z

    def density(ops: Arithmetic, least: Array, beyond: Array, rows: Array) -> Estimate:
        t, y = least + np.maximum(-a[rows], 0), least + np.maximum(a[rows], 0)
        return pair_density(ops, y, np.full(len(t), v), z[rows], t, x[rows], 0.0).times(2 * y, ops)

    window, rows = find_window(density, np.zeros(len(z)), typical, _DEPTH), np.arange(len(z))
    fine, span = np.linspace(0, 1, 2049), (window.last - window.first)[:, None]
    normal = -z * z / (2 * v) - np.log(2 * np.pi * v) / 2
    for count in (49, 145, 577):
        coarse = np.linspace(0, 1, count)
        logs = window.sample(window.first[:, None] + span * coarse, rows, DOUBLE).log()[:, :, 0]
        if not np.isfinite(logs).all():
            break
        heights = np.exp(CubicSpline(coarse, logs, axis=1)(fine) - normal[:, None]) * span / 2048
        cdf = np.cumsum(heights, axis=1) - heights / 2
        if np.abs(cdf[:, -1] - 1).max() < _TOLERANCE / 10:  # the density integrates to the normal one
            least = window.position(window.first[:, None] + span * fine, rows, DOUBLE)[0]
            return cdf / cdf[:, -1:], np.log(least * (least + np.abs(a)[:, None]))
    raise AccuracyError("the law of U given Z could not be tabulated for these parameters")


def _rows(z: Array, x: Any, v: float, typical: float) -> Iterator[tuple[Array, Array]]:
    """(cdf, eta) for each z, a block at a time."""
    starts = np.broadcast_to(x, z.shape)
    for first in range(0, len(z), _BLOCK):
        block = slice(first, first + _BLOCK)
        yield from zip(*_distributions(z[block], starts[block], v, typical), strict=True)


def _interpolated(z: Array, x: float, v: float, q: Array, typical: float) -> Array:
    """eta by linear interpolation of its quantiles in z, over intervals that are halved until it holds."""
    eta, order = np.empty(len(z)), np.argsort(z)
    ordered = z[order]
    edges = np.linspace(ordered[0], np.nextafter(ordered[-1], np.inf), 33)
    known = dict(zip(edges, _rows(edges, x, v, typical), strict=True))
    intervals = list(pairwise(edges))

    def between(low: float, high: float, at: Any, q: Array) -> Array:
        share = (at - low) / (high - low)
        return (1 - share) * np.interp(q, *known[low]) + share * np.interp(q, *known[high])

    for _ in range(_MAX_HALVINGS):
        middles = np.mean(intervals, axis=1)
        known.update(zip(middles, _rows(middles, x, v, typical), strict=True))
        unsettled = []
        for (low, high), middle in zip(intervals, middles, strict=True):
            # Halving quarters the error, so the two halves meet the tolerance if the whole nearly does.
            reached = np.interp(between(low, high, middle, _PROBES), *known[middle][::-1])
            for half in (low, middle), (middle, high):
                draws = order[slice(*np.searchsorted(ordered, half))]
                if np.abs(reached - _PROBES).max() < 2 * _TOLERANCE:
                    eta[draws] = between(*half, z[draws], q[draws])
                elif draws.size:
                    unsettled.append(half)
        if not (intervals := unsettled):
            return eta
    raise AccuracyError("the law of U given Z could not be tabulated for these parameters")


def draw_times(z: Array, x: Any, v: float, q: Array, typical: float) -> Array:
    """The quantile q of U given each z. `x` is X_0^2: one value, or one for each z."""
    with np.errstate(all="ignore"):
        if np.ndim(x) or len(z) < _BLOCK:
            eta = np.array([np.interp(p, *row) for p, row in zip(q, _rows(z, x, v, typical), strict=True)])
        else:
            eta = _interpolated(z, x, v, q, typical)
    a, product = x + 2 * z, np.exp(eta)
    return np.maximum(-a, 0) + 2 * product / (np.abs(a) + np.sqrt(a * a + 4 * product))
