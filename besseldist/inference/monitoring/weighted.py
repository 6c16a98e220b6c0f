"""Steland's kernel-weighted Dickey-Fuller statistic, on many random walks at once."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ...arguments import choice
from ...hints import Array

KERNELS: dict[str, Callable[[Array], Array]] = {
    "epanechnikov": lambda z: 0.75 * np.maximum(1 - z * z, 0),
    "gaussian": lambda z: np.exp(-z * z / 2) / math.sqrt(2 * math.pi),
    "flat": np.ones_like,
}
_CELLS = 1 << 17
_LONGEST_MATRIX = 2000  # beyond this horizon the FFT is quicker than the triangular matrix


def kernel_weights(kernel: Any, bandwidth: float, count: int) -> Array:
    """K(j / bandwidth) for the lags j below `count`."""
    z = np.arange(count) / bandwidth
    if not callable(kernel):
        return KERNELS[choice("kernel", kernel, KERNELS)](z)
    weights = np.array([kernel(point) for point in z], dtype=float)
    if weights.shape != z.shape or not (np.isfinite(weights).all() and weights.min() >= 0 and weights.max() > 0):
        raise ValueError("kernel must give a finite number >= 0 at each z >= 0, and not always 0")
    return weights


def simulated_minima(
    draw: Callable[[tuple[int, int]], Array], weights: Array, start: int, count: int, adjust: str = "first"
) -> Array:
    """The least D_t of each walk."""
    return (
        np.concatenate(
            [np.zeros(0), *(block.min(axis=0) for block in simulated_charts(draw, weights, start, count, adjust))]
        )
        * weights.max()
    )


def simulated_charts(
    draw: Callable[[tuple[int, int]], Array], weights: Array, start: int, count: int, adjust: str = "first"
) -> Iterator[Array]:
    """D_t over the largest weight, a row for each t from `start` on, for blocks of walks from 0 with steps draw(shape).

    Single precision is ample for a quantile of ten thousand replicates, and twice as quick.
    """
    horizon, top = len(weights), weights.max()
    t = np.arange(start, horizon + 1)
    weights = np.where(weights > 1e-12 * top, weights / top, 0).astype(np.float32)
    if horizon <= _LONGEST_MATRIX:
        lags = t[:, None] - np.arange(2, horizon + 1)
        matrix = np.where(lags >= 0, weights[lags], np.float32(0))
    stride = max(16, _CELLS // horizon)
    for first in range(0, count, stride):
        steps = draw((horizon, min(stride, count - first)))
        levels = _running_sum(steps[:-1].copy())  # Y_(s-1) for s = 2, ..., horizon
        if adjust == "mean":
            levels -= _running_sum(levels.copy()) / np.arange(2, horizon + 1, dtype=np.float32)[:, None]
        products = np.multiply(steps[1:], levels, out=steps[1:])
        if horizon <= _LONGEST_MATRIX:
            numerators = matrix @ products
        else:
            from scipy.signal import fftconvolve

            numerators = fftconvolve(products.astype(float), weights[:, None].astype(float), axes=0)[
                start - 2 : horizon - 1
            ]
        denominators = _running_sum(np.square(levels, out=levels))[start - 2 :]
        numerators /= np.maximum(denominators, np.float32(1e-12), out=denominators)
        numerators *= t[:, None].astype(np.float32)
        yield numerators


def _running_sum(rows: Array) -> Array:
    """In place, down the rows. For wide rows a loop is several times quicker than `cumsum`."""
    if rows.shape[1] < 200:
        return np.cumsum(rows, axis=0, out=rows)
    for earlier, later in pairwise(rows):
        later += earlier
    return rows
