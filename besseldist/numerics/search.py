"""Finding the lowest point of many unimodal functions at once."""

from collections.abc import Callable

import numpy as np

from .arithmetic import Arithmetic, Number
from .inputs import Array

_MAX_ROUNDS = 80


def stretch(s: Number, inverse_length: Number, ops: Arithmetic) -> tuple[Number, Number]:
    """Map the line onto (0, length), for a finite or infinite length.

    Returns x and the share of the interval beyond x, which is exact near the far end. dx/ds is their product.
    """
    power = ops.exp(s)
    beyond = 1 / (1 + inverse_length * power)
    return power * beyond, beyond


def minimise(
    f: Callable[[Array, Array], Array], start: Array, lowest: Array, highest: Array, smooth: bool
) -> tuple[Array, Array, Array]:
    """The place, width and value of the minimum of each row's function on [lowest, highest].

    `f(s, rows)` takes a two-dimensional `s`. The width is f''**-0.5, and the place is good to about one
    width. A grid is moved until it brackets the minimum, then shrunk about the vertex of a parabola.
    `smooth` says that f''' is no larger than a few f'', so that a coarse grid already places the vertex.
    """
    # A call costs as much as some hundreds of points, so few rows get a wide grid and few rounds.
    half, shrink, first_step = (16, 12, 0.5) if len(start) <= 4 else (2, 3, 0.9)
    offsets = np.arange(-half, half + 1)
    centre, step = start.copy(), np.full(len(start), first_step)
    width, value = np.full(len(start), np.nan), np.full(len(start), np.nan)
    rows = np.arange(len(start))
    for _ in range(_MAX_ROUNDS):
        low, high = lowest[rows], highest[rows]
        h = np.minimum(step[rows], (high - low) / (2 * half))
        grid = np.minimum(np.maximum(centre[rows], low + half * h), high - half * h)[:, None] + np.outer(h, offsets)
        values = np.fmin(f(grid, rows), np.inf)  # NaN counts as high
        best = values.argmin(axis=1)
        each = np.arange(len(rows))
        place, least = grid[each, best], values[each, best]
        inner = (best > 0) & (best < 2 * half)
        left, right = values[each, best - inner], values[each, best + inner]
        bend = left + right - 2 * least
        curved = (bend > 0) & (bend < np.inf)
        vertex = np.where(curved, (left - right) / (2 * bend), 0)
        at_limit = ~inner & ((place < low + h / 2) | (place > high - h / 2))

        centre[rows] = place + h * vertex
        width[rows] = np.where(curved, h / np.sqrt(bend), 1)
        value[rows] = least - np.where(curved, bend * vertex**2 / 2, 0)
        step[rows] = np.where(inner | at_limit, h / shrink, 2 * h)
        placed = (bend <= np.maximum(2, 1e-11 * np.abs(least))) | (smooth & (h * h <= width[rows]))
        rows = rows[~((h <= 1) & (at_limit | (inner & placed)))]
        if not rows.size:
            return centre, width, value
    width[rows] = np.nan
    return centre, width, value
