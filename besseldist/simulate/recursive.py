"""The t-ratio after recursive demeaning or detrending, at a fixed sample size: Chang and Park's section 3.2."""

from __future__ import annotations

from typing import Literal

import numpy as np

from ..arguments import choice, flag
from ..hints import Array, Floats
from ..process import Start
from ..seeds import Seed
from .limits import STEPS, ar1_paths, path_sizes


def _levels(adjust: str, y: Array) -> Array:
    """Their (12) to (15) at t = 1, 2, ..., for rows that hold y_t - y_0."""
    t, sums = np.arange(1, y.shape[1] + 1), y.cumsum(axis=1)
    if adjust == "first":
        return y
    if adjust == "mean":
        return (y - (sums - y) / np.maximum(t - 1, 1)) * (t > 1)
    if adjust == "trend-first":
        return y - (y / t).cumsum(axis=1)
    return y + 2 * sums / t - 6 * (t * y).cumsum(axis=1) / (t * (t + 1))


def recursive_t_ratio(
    adjust: Literal["first", "mean", "trend-first", "trend"],
    *,
    size: int = 10_000,
    seed: Seed = None,
    steps: int = STEPS,
    centred: bool = False,
) -> Floats:
    """The unit-root t-ratios of random walks of a fixed length, after each value is adjusted by its own past.

    At a fixed length they are not normal, as they are in `chang_park_test`. The variance is known.

    Parameters
    ----------
    adjust
        Chang and Park's "first" (12) or "mean" (13) for an intercept, or "trend-first" (14) or "trend" (15) for a
        line.
    size, seed
        The number of walks, and their seed.
    steps
        In each walk.
    centred
        Whether the changes have their mean taken out, as in the paper's regression with a line. The limit laws that
        it prints, int W* dW over the root of int W*^2, are those without.

    Returns
    -------
    array
        A t-ratio for each walk.

    Examples
    --------
    >>> import numpy as np, besseldist as bd
    >>> print(f"{np.quantile(bd.simulate.recursive_t_ratio('mean', seed=0), 0.05):.1f}")
    -1.9
    """
    choice("adjust", adjust, ("first", "mean", "trend-first", "trend"))
    flag("centred", centred)
    size, steps, rng = path_sizes(size, steps, seed)
    found = []
    for walks in ar1_paths(0.0, Start(0.0, False), steps, size, rng):
        levels, changes = _levels(adjust, walks[:, 1:-1]), np.diff(walks[:, 1:])
        changes -= walks[:, -1:] / steps * centred
        found.append((levels * changes).sum(axis=1) * np.sqrt(steps / (levels * levels).sum(axis=1)))
    return np.concatenate(found)
