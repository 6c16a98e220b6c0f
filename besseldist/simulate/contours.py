"""Random walks cut at a fixed sample size, or at a fixed sum of squares: Chang and Park's two contours."""

from collections.abc import Iterator

import numpy as np

from ..hints import Array
from ..process import Start
from .limits import ar1_paths

SQUARES = 0.23
"""Times n^2, the sum of squares that a walk reaches in about n steps on average."""
_LONGEST = 7  # times n. One walk in 1e11 is slower than that.


def cut_walks(n: int, by_squares: bool, size: int, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    """Blocks of walks with unit shocks, and the last step of each that its sample holds."""
    steps = _LONGEST * n if by_squares else n
    for block in ar1_paths(0.0, Start(0.0, False), steps, size, rng):
        walks = block * np.sqrt(steps)
        short = np.cumsum(walks[:, :-1] ** 2, axis=1) < SQUARES * n * n
        yield walks, np.minimum(short.sum(axis=1) + 1, steps) if by_squares else np.full(len(walks), n)


def t_ratios_of(walks: Array, last: Array) -> Array:
    """With the variance known, as it is in the limit."""
    levels = walks[:, :-1] * (np.arange(walks.shape[1] - 1) < last[:, None])
    return (levels * np.diff(walks)).sum(axis=1) / np.sqrt((levels * levels).sum(axis=1))
