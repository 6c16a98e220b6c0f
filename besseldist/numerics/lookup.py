# compiled
"""Evaluating and inverting the piecewise polynomials that `fit` builds."""

from typing import NamedTuple

from .answer import LOWER_QUANTILE, finished, logit_for
from .scalar import NAN, Floats, size, whole

CELLS = 64  # in each piece
POWERS = 8  # in each cell
_LEAST_STEEPNESS = 0.7  # of the logit against log x; with less, a quantile would magnify the fit's error


class Pieces(NamedTuple):
    """`edges` has three rows of `count` numbers: each piece's left end, its cells per unit, and its first value.

    `powers` holds the coefficients of each cell of each piece, as a polynomial on [0, 1].
    """

    edges: Floats
    powers: Floats
    count: int


def _last_at_most(values: Floats, first: int, stride: int, count: int, x: float) -> int:
    """The last k below `count` with values[first + k * stride] <= x, or 0."""
    k = 0
    while count > 1:
        half = count // 2
        k += half if values[first + (k + half) * stride] <= x else 0
        count -= half
    return k


def _cell_value(c: Floats, at: int, u: float) -> float:
    square = u * u
    low = (c[at] + c[at + 1] * u) + (c[at + 2] + c[at + 3] * u) * square
    return low + ((c[at + 4] + c[at + 5] * u) + (c[at + 6] + c[at + 7] * u) * square) * (square * square)


def _fitted_value(pieces: Pieces, x: float) -> float:
    piece = _last_at_most(pieces.edges, 0, 1, pieces.count, x)
    place = (x - pieces.edges[piece]) * pieces.edges[pieces.count + piece]
    if not 0 <= place <= CELLS:
        return NAN
    cell = min(whole(place), CELLS - 1)
    return _cell_value(pieces.powers, (piece * CELLS + cell) * POWERS, place - cell)


def _fitted_root(pieces: Pieces, target: float, floor: float) -> float:
    """The x at which a rising fit is `target`, by Newton's method within one cell."""
    c, piece = pieces.powers, _last_at_most(pieces.edges, 2 * pieces.count, 1, pieces.count, target)
    cell = _last_at_most(c, piece * CELLS * POWERS, POWERS, CELLS, target)
    at, density = (piece * CELLS + cell) * POWERS, pieces.edges[pieces.count + piece]
    u = (target - c[at]) / c[at + 1]
    u -= c[at + 2] / c[at + 1] * u * u
    for _ in range(8):
        slope = c[at + 1] + u * (2 * c[at + 2] + u * (3 * c[at + 3] + u * 4 * c[at + 4]))
        step = (_cell_value(c, at, u) - target) / slope
        u -= step
        if size(step) < 1e-8:
            x = pieces.edges[piece] + (cell + u) / density
            return x if -1e-6 <= u <= 1 + 1e-6 and slope * density * (size(x) + floor) > _LEAST_STEEPNESS else NAN
    return NAN


def fitted_values(pieces: Pieces, mode: int, floor: float, x: Floats, out: Floats, first: int, last: int) -> int:
    """Fill in what `mode` asks for, with NaN where the pieces do not give it, and count those."""
    misses = 0
    # Short loops, one after the other, let the processor work on several points at once.
    for start in range(first, last, 512):
        end = min(start + 512, last)
        if mode >= LOWER_QUANTILE:
            for k in range(start, end):
                out[k] = logit_for(x[k], mode)
            for k in range(start, end):
                out[k] = _fitted_root(pieces, out[k], floor)
        else:
            for k in range(start, end):
                out[k] = _fitted_value(pieces, x[k])
            for k in range(start, end):
                out[k] = finished(out[k], mode)
        for k in range(start, end):
            misses += 1 if out[k] != out[k] else 0
    return misses
