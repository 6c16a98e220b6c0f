# compiled
"""The arithmetic of `fit`: making a piece from its values, and evaluating and inverting the pieces."""

from typing import NamedTuple

from .engine.answer import LOWER_QUANTILE, VALUE, allowance, finished, logit_for
from .engine.scalar import EPS, INF, NAN, Floats, fill, size, truncated

NODES = 24  # in each piece, whose ends and middle check it
CELLS = 64  # in each piece
POWERS = 8  # in each cell
_LEAST_STEEPNESS = 0.7  # of the logit against log x; with less, a quantile would magnify the fit's error


class Pieces(NamedTuple):
    """`edges` has three rows of `length` numbers: each piece's left end, its cells per unit, and its first value.

    `powers` holds the coefficients of each cell of each piece, as a polynomial on [0, 1]. An inverse fit is of
    the logarithm of a quantile against the logit.
    """

    edges: Floats
    powers: Floats
    length: int
    is_inverse: bool


def _dot(a: Floats, at: int, b: Floats, first: int) -> float:
    """Of `NODES` numbers from each."""
    total = 0.0
    for k in range(0, NODES, 4):  # four at a time, so that fewer additions wait on each other
        i, j = at + k, first + k
        total += (a[i] * b[j] + a[i + 1] * b[j + 1]) + (a[i + 2] * b[j + 2] + a[i + 3] * b[j + 3])
    return total


def _least_size(powers: Floats, level: float) -> float:
    """A lower bound on the piece's distance from 0. The whole bulk of a narrow law may lie between two nodes."""
    least = INF
    for cell in range(CELLS):
        bound = size(powers[cell * POWERS] + level)
        for k in range(1, POWERS):
            bound -= size(powers[cell * POWERS + k])
        least = min(least, max(bound, 0.0))
    return least


def fit_piece(slips: Floats, values: Floats, maps: Floats, rtol: float, powers: Floats) -> bool:
    """Fill in the cells of a piece, and say whether it is within `rtol`. `slips` and `values` are overwritten.

    `values` are at the nodes, the left end, the middle and the right end. The nodes were rounded to float64, by
    `slips`; on a steep function that matters, and one correction undoes it. The rows of `maps` take the values to
    the slopes, then to the Chebyshev coefficients, and then those to the cells.
    """
    level, rise = values[NODES + 1], 0.0
    for k in range(NODES + 3):
        values[k] -= level
        rise = max(rise, size(values[k]))
    for k in range(NODES):
        slips[k] = values[k] - slips[k] * _dot(maps, k * NODES, values, 0)
    for k in range(NODES):
        values[k] = _dot(maps, (NODES + k) * NODES, slips, 0)
    for k in range(CELLS * POWERS):
        powers[k] = _dot(maps, (2 * NODES + k) * NODES, values, 0)
    allowed, last = allowance(rtol, _least_size(powers, level)), _cell_value(powers, (CELLS - 1) * POWERS, 1.0)
    ends = size(powers[0] - values[NODES]) <= allowed and size(last - values[NODES + 2]) <= allowed
    tail = size(values[NODES - 1]) + size(values[NODES - 2])
    # Rounding grows with the piece's rise anywhere on it, which three check points can miss.
    passed = ends and size(powers[CELLS // 2 * POWERS]) <= allowed and tail <= allowed and 2 * EPS * rise <= allowed
    for k in range(CELLS):
        powers[k * POWERS] += level
    return passed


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


def _piece_at(x: float, pieces: Pieces) -> float:
    """The last piece that starts at or below x, or 0. Lanes cannot bisect, so they count within one group of pieces."""
    found, edges = 0.0, pieces.edges
    for first in range(0, pieces.length, 16):
        end = min(first + 16, pieces.length)
        if x >= edges[first] and (end == pieces.length or x < edges[end]):
            count = first
            for k in range(first + 1, end):
                count += 1 if x >= edges[k] else 0
            found = count
    return found


def _fitted_value(pieces: Pieces, piece: int, x: float) -> float:
    place = (x - pieces.edges[piece]) * pieces.edges[pieces.length + piece]
    if not 0 <= place <= CELLS:
        return NAN
    cell = min(truncated(place), CELLS - 1)
    return _cell_value(pieces.powers, (piece * CELLS + cell) * POWERS, place - cell)


def _fitted_root(pieces: Pieces, target: float, floor: float) -> float:
    """The x at which a rising fit is `target`, by Newton's method within one cell."""
    c, piece = pieces.powers, _last_at_most(pieces.edges, 2 * pieces.length, 1, pieces.length, target)
    cell = _last_at_most(c, piece * CELLS * POWERS, POWERS, CELLS, target)
    at, density = (piece * CELLS + cell) * POWERS, pieces.edges[pieces.length + piece]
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


def fitted_values(pieces: Pieces, mode: int, floor: float, x: Floats, out: Floats, spare: Floats, count: int) -> int:
    """Fill in what `mode` asks for, with NaN where the pieces do not give it, and count those.

    Short loops, one after the other, let the processor work on several points at once. Those that read the pieces are
    quicker without lanes, which would have to gather each number. `spare` is room for `count` numbers.
    """
    if mode >= LOWER_QUANTILE:
        fill(out, logit_for, mode, x, count)
        x = out
    if mode >= LOWER_QUANTILE and not pieces.is_inverse:
        for k in range(count):
            out[k] = _fitted_root(pieces, x[k], floor)
    else:
        fill(spare, _piece_at, pieces, x, count)
        for k in range(count):
            out[k] = _fitted_value(pieces, truncated(spare[k]), x[k])
        fill(out, finished, VALUE if pieces.is_inverse else mode, out, count)
    misses = 0
    for k in range(count):
        misses += 1 if out[k] != out[k] else 0
    return misses
