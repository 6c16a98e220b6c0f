"""A checked piecewise polynomial that stands in for a costly function at many points.

Each octave of x that holds enough points is fitted by Chebyshev pieces, halved until they converge,
and checked against the function at points that were not fitted. Each piece is then cut into cells of
low degree. A point finds its cell from the bits of its own float64, with no search and no logarithm,
and its place in the cell is exact.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from .arithmetic import DOUBLE
from .inputs import Array

_NODES = 24
_CHECKS = np.array([-1.0, 0.0, 1.0])  # where a piece is furthest from its nodes, and a cell from its own
_CELL_DEGREE = 5
_CELL_BITS = 8  # 256 cells in each piece
_MAX_DEPTH = 8
_ROUNDING = 16 * DOUBLE.eps  # of a piece's rise, anywhere on it, which three check points can miss
_MANTISSA = 52
_BLOCK = 16_384
_WORTHWHILE = 64  # points in an octave, from which a fit costs less than they would
_SAMPLE = 1 << 14


def _chebyshev_nodes(count: int) -> Array:
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


@cache
def _to_coefficients() -> Array:
    return np.linalg.inv(chebyshev.chebvander(_chebyshev_nodes(_NODES), _NODES - 1)).T


@cache
def _to_cells() -> Array:
    """From a piece's Chebyshev coefficients to the power coefficients, on [0, 1), of its cells."""
    local = (1 + _chebyshev_nodes(_CELL_DEGREE + 1)) / 2
    places = (np.arange(1 << _CELL_BITS)[:, None] + local) / (1 << _CELL_BITS) * 2 - 1
    values = np.moveaxis(chebyshev.chebvander(places, _NODES - 1), 2, 0)
    left = values[:, :, -1:]  # taken out and put back, so that it is not rounded into the other powers
    cells = (values - left) @ np.linalg.inv(polynomial.polyvander(local, _CELL_DEGREE)).T
    cells[:, :, :1] += left
    return cells.reshape(_NODES, -1)


@cache
def _to_halves() -> Array:
    """From a cell's power coefficients to those of its two halves."""
    powers = range(_CELL_DEGREE + 1)
    return np.array([[math.comb(k, j) * (start or j == k) / 2**k for start in (0, 1) for j in powers] for k in powers])


@dataclass(frozen=True)
class _Table:
    """Cells of all fitted octaves. Indexed by a float's sign and exponent, `shift` and `offset` find its cell."""

    shift: Array
    offset: Array
    powers: Array  # one row for each power; cell 0 is NaN and serves every octave without a fit

    @classmethod
    def build(cls, octaves: dict[int, Array]) -> "_Table":
        shift = np.full(4096, _MANTISSA, dtype=np.int64)
        signed = np.r_[0:2048, -2048:0]
        offset = -signed.astype(np.int64)
        blocks, used = [np.full((1, _CELL_DEGREE + 1), np.nan)], 1
        for octave, cells in octaves.items():
            bits = len(cells).bit_length() - 1
            shift[octave], offset[octave] = _MANTISSA - bits, used - (octave << bits)
            blocks.append(cells * 0.5 ** ((_MANTISSA - bits) * np.arange(_CELL_DEGREE + 1)))
            used += len(cells)
        return cls(shift, offset, np.ascontiguousarray(np.concatenate(blocks).T))

    def __call__(self, x: Array, out: Array) -> None:
        bits = x.view(np.int64)
        octave = bits >> _MANTISSA
        shift = self.shift.take(octave)
        cell = bits >> shift
        place = (bits - (cell << shift)).astype(float)
        cell += self.offset.take(octave)
        self.powers[-1].take(cell, out=out, mode="clip")
        for row in self.powers[-2::-1]:
            out *= place
            out += row.take(cell, mode="clip")


class PiecewiseFit:
    """Evaluate `f`, through a fit where there are enough points to pay for one.

    `tolerance(values)` is the absolute error allowed at those values. Wherever a fit fails its check, or
    `f` is not finite, `f` itself is used. Fits are kept for later calls, and threads may share them.
    """

    def __init__(
        self, f: Callable[[Array], Array], tolerance: Callable[[Array], Array], worthwhile: int = _WORTHWHILE
    ) -> None:
        self._f, self._tolerance, self._worthwhile = f, tolerance, worthwhile
        self._octaves: dict[int, Array] = {}
        self._table: _Table | None = None
        self._lock = threading.Lock()

    def __call__(self, x: Array, finish: Callable[[Array], object] = lambda values: None) -> Array:
        """f(x) for a flat array. `finish` transforms each block of results in place, while it is in cache."""
        if len(x) < self._worthwhile:
            # A few points never use the fit, so that their answers do not depend on earlier calls.
            result = self._f(x)
            finish(result)
            return result
        stride = max(1, len(x) // _SAMPLE) | 1
        self._cover(x[::stride], max(self._worthwhile / stride, 2 if stride > 1 else 1))
        result, missed = self._look_up(x, finish)
        if missed.size and stride > 1:
            self._cover(x[missed], self._worthwhile)
            result[missed], still = self._look_up(x[missed], finish)
            missed = missed[still]
        if missed.size:
            distinct, back = np.unique(x[missed], return_inverse=True)
            values = self._f(distinct)
            finish(values)
            result[missed] = values[back]
        return result

    def _look_up(self, x: Array, finish: Callable[[Array], object]) -> tuple[Array, Array]:
        """The table's values, and the positions for which it has none."""
        result, table = np.empty(len(x)), self._table
        if table is None:
            return result, np.arange(len(x))
        missed = [np.empty(0, dtype=np.intp)]
        for first in range(0, len(x), _BLOCK):
            out = result[first : first + _BLOCK]
            table(np.ascontiguousarray(x[first : first + _BLOCK]), out)
            if (gaps := np.isnan(out)).any():
                missed.append(first + np.flatnonzero(gaps))
            finish(out)
        return result, np.concatenate(missed)

    def _cover(self, x: Array, enough: float) -> None:
        """Fit the octaves that hold `enough` of these points."""
        octaves, counts = np.unique(np.ascontiguousarray(x).view(np.int64) >> _MANTISSA, return_counts=True)
        normal = (octaves & 2047 > 0) & (octaves & 2047 < 2046)
        with self._lock:
            if new := [int(o) for o in octaves[normal & (counts >= enough)] if o not in self._octaves]:
                self._octaves |= self._fit(np.array(new))
                self._table = _Table.build(self._octaves)

    def _fit(self, octaves: Array) -> dict[int, Array]:
        pieces: dict[int, list[tuple[int, int, Array]]] = {int(octave): [] for octave in octaves}
        index: Array = np.zeros(len(octaves), dtype=np.int64)
        places = np.r_[_chebyshev_nodes(_NODES), _CHECKS]
        for depth in range(_MAX_DEPTH + 1):
            base = (octaves << _MANTISSA).view(float)[:, None]
            x = base * (1 + (index[:, None] + (1 + places) / 2) / (1 << depth))
            values = self._f(x.ravel()).reshape(x.shape)
            with np.errstate(all="ignore"):
                cells, error = _fit_pieces(values, (x / base - 1) * (2 << depth) - 2 * index[:, None] - 1)
                good = error <= self._tolerance(values).min(axis=1)
            for octave, i, piece in zip(octaves[good], index[good], cells[good], strict=True):
                pieces[int(octave)].append((depth, int(i), piece))
            again = ~good & np.isfinite(values).any(axis=1)
            octaves, index = np.repeat(octaves[again], 2), (2 * index[again, None] + np.arange(2)).ravel()
            if not octaves.size:
                break
        return {octave: _join(found) for octave, found in pieces.items()}


def _fit_pieces(values: Array, places: Array) -> tuple[Array, Array]:
    """Each piece's cells and estimated error, from its values at the nodes and then the check points."""
    level = values[:, _NODES + 1, None]
    heights = values[:, :_NODES] - level
    # The nodes were rounded to float64. On a steep function that matters, and one correction undoes it.
    rough = (heights @ _to_coefficients()).T[:, :, None]
    slopes = chebyshev.chebval(_chebyshev_nodes(_NODES), chebyshev.chebder(rough), tensor=False)
    coefficients = (heights - slopes * (places[:, :_NODES] - _chebyshev_nodes(_NODES))) @ _to_coefficients()
    cells = (coefficients @ _to_cells()).reshape(len(values), -1, _CELL_DEGREE + 1)
    cells[:, :, 0] += level
    fitted = np.stack([cells[:, 0, 0], cells[:, cells.shape[1] // 2, 0], cells[:, -1].sum(axis=1)], axis=1)
    missed_by = np.abs(fitted - values[:, _NODES:]).max(axis=1)
    rounding = _ROUNDING * np.abs(heights).max(axis=1)
    return cells, np.max([missed_by, np.abs(coefficients[:, -3:]).sum(axis=1), rounding], axis=0)


def _join(pieces: list[tuple[int, int, Array]]) -> Array:
    """One octave's pieces on cells of a common width, with NaN where no piece passed."""
    deepest = max((depth for depth, _, _ in pieces), default=0)
    cells = np.full((1 << (deepest + _CELL_BITS), _CELL_DEGREE + 1), np.nan)
    for depth, index, piece in pieces:
        for _ in range(deepest - depth):
            piece = (piece @ _to_halves()).reshape(-1, _CELL_DEGREE + 1)
        cells[index * len(piece) : (index + 1) * len(piece)] = piece
    return cells
