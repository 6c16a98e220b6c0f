"""Drawing U given Z. The Girsanov tilt depends on Z alone, so this law is the same for every drift.

With a = x + 2 z, both t and y = t + a must be positive. The variable eta = log(t y) takes in both
conditions and varies smoothly with z, so its quantiles are what is tabulated.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ..hints import Array
from ..numerics.engine import dispatch
from ..numerics.engine.answer import LOG
from ..numerics.engine.model import Model
from ..numerics.errors import AccuracyError
from ..transforms.joint import GivenZ, time_given_z

_TOLERANCE = 1e-4  # in probability
_DEPTH = 22  # no draw in a billion lies further out
_DENSITY_RTOL = 1e-6
_PROBES = np.linspace(0.001, 0.999, 200)
_BLOCK = 128
_MAX_HALVINGS = 24


def _distributions(z: Array, x: Array, v: Array) -> tuple[Array, Array]:
    """For each z, the conditional cdf on a fine grid of eta, and that grid."""
    from scipy.interpolate import CubicSpline

    a, model = np.abs(x + 2 * z)[:, None], Model(GivenZ(x[:, None], z[:, None], v[:, None]))

    def log_density(s: Array) -> Array:
        """Of the logarithm of the lesser of t and y."""
        return (
            dispatch.attempt(time_given_z, model, np.exp(s), LOG, _DENSITY_RTOL)[0]
            + s
            + (z * z / (2 * v) + np.log(2 * np.pi * v) / 2)[:, None]
        )

    # Close in on where the density lives, until that fills most of the window.
    root = np.sqrt(v)[:, None]
    first, last = (
        np.log(root * root / (root + a + x[:, None])) - 18,
        np.log(30 * root + 2 * x[:, None] + 4 * np.abs(z)[:, None]),
    )
    for _ in range(12):
        s = first + (last - first) * np.linspace(0, 1, 25)
        logs = np.nan_to_num(log_density(s), nan=-np.inf)
        alive, step = logs > logs.max(axis=1, keepdims=True) - _DEPTH, (last - first) / 24
        first, last = (
            np.where(alive, s, np.inf).min(axis=1, keepdims=True) - step,
            np.where(alive, s, -np.inf).max(axis=1, keepdims=True) + step,
        )
        if alive.sum(axis=1).min() > 12:
            break
    fine = np.linspace(0, 1, 2049)
    for count in (49, 145, 577):
        coarse = np.linspace(0, 1, count)
        logs = log_density(first + (last - first) * coarse)
        if not np.isfinite(logs).all():
            break
        heights = np.exp(CubicSpline(coarse, logs, axis=1)(fine)) * (last - first) / 2048
        cdf = np.cumsum(heights, axis=1) - heights / 2
        if np.abs(cdf[:, -1] - 1).max() < _TOLERANCE / 10:  # the density integrates to the normal one
            least = np.exp(first + (last - first) * fine)
            return cdf / cdf[:, -1:], np.log(least * (least + a))
    raise AccuracyError("the law of U given Z could not be tabulated for these parameters")


def _rows(z: Array, x: Any, v: Any) -> Iterator[tuple[Array, Array]]:
    """(cdf, eta) for each z, a block at a time."""
    columns = np.broadcast_arrays(z, x, v)
    for first in range(0, len(z), _BLOCK):
        yield from zip(*_distributions(*(column[first : first + _BLOCK] for column in columns)), strict=True)


def _interpolated(z: Array, x: Any, v: Any, q: Array) -> Array:
    """eta by linear interpolation of its quantiles in z, over intervals that are halved until it holds."""
    eta, order = np.empty(len(z)), np.argsort(z)
    ordered = z[order]
    edges = np.linspace(ordered[0], np.nextafter(ordered[-1], np.inf), 33)
    known = dict(zip(edges, _rows(edges, x, v), strict=True))
    intervals = list(pairwise(edges))

    def between(low: float, high: float, at: Any, q: Array) -> Array:
        share = (at - low) / (high - low)
        return (1 - share) * np.interp(q, *known[low]) + share * np.interp(q, *known[high])

    for _ in range(_MAX_HALVINGS):
        middles = np.mean(intervals, axis=1)
        known.update(zip(middles, _rows(middles, x, v), strict=True))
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


def draw_times(z: Array, x: Any, v: Any, q: Array) -> Array:
    """The quantile q of U given each z. `x` is X_0^2. It and v are one value, or one for each z."""
    with np.errstate(all="ignore"):
        if np.ndim(x) or np.ndim(v) or len(z) < _BLOCK:
            eta = np.array([np.interp(p, *row) for p, row in zip(q, _rows(z, x, v), strict=True)])
        else:
            eta = _interpolated(z, x, v, q)
    a, product = x + 2 * z, np.exp(eta)
    return np.maximum(-a, 0) + 2 * product / (np.abs(a) + np.sqrt(a * a + 4 * product))
