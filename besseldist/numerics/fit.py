"""A checked piecewise polynomial that stands in for a costly function at many points.

Each octave of x that holds enough points is fitted by a Chebyshev piece, halved until it converges, and checked
against the function at points that were not fitted. Each piece is then cut into cells of low degree. All the
edges are binary fractions, so a point's place in its cell is exact.
"""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from ..hints import Array
from .engine import dispatch
from .engine.threads import share
from .lookup import CELLS, NODES, POWERS

_CHECKS = np.array([-1.0, 0.0, 1.0])  # where a piece is furthest from its nodes, and a cell from its own
COST = NODES + len(_CHECKS)
"""Evaluations of the function for each piece."""
_MAX_DEPTH = 20  # halvings of an octave, for a law whose spread is a millionth of its mean
SAMPLE = 2048
"""About this many of the points decide where to fit."""
ROUGH = 1e-2
"""The relative error of a point that only says where to fit."""

Span: TypeAlias = tuple[float, float]


def _chebyshev_nodes(count: int) -> Array:
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


_PLACES = (1 + np.r_[_chebyshev_nodes(NODES), _CHECKS]) / 2


@cache
def _maps() -> Array:
    """The matrices of `lookup.fit_piece`, one above the other."""
    nodes, local = _chebyshev_nodes(NODES), (1 + _chebyshev_nodes(POWERS)) / 2
    coefficients = np.linalg.inv(chebyshev.chebvander(nodes, NODES - 1)).T
    slopes = 2 * coefficients @ chebyshev.chebval(nodes, chebyshev.chebder(np.eye(NODES)))
    values = np.moveaxis(chebyshev.chebvander((np.arange(CELLS)[:, None] + local) / CELLS * 2 - 1, NODES - 1), 2, 0)
    left = values[:, :, -1:]  # taken out and put back, so that it is not rounded into the other powers
    cells = np.linalg.solve(polynomial.polyvander(local, POWERS - 1), (values - left)[..., None])[..., 0]
    cells[:, :, :1] += left
    return np.ascontiguousarray(np.hstack([slopes, coefficients, cells.reshape(NODES, -1)]).T)


class _Fitted(NamedTuple):
    """Every span that was tried, with its cells if it passed, and those that passed as `lookup.Pieces`."""

    spans: dict[Span, Array | None]
    edges: Array | None = None
    cells: Array | None = None


class PiecewiseFit:
    """A fit of the logarithm `f`, built where there are enough points to pay for it, and kept for later calls.

    Its error is `rtol`, in the sense of `answer.allowance`. Within `gap` of 0, a power of two, there is one piece
    on each side in place of the endless octaves. Threads may share a fit: each sees a whole one.
    `lookup.Pieces` says what an inverse fit is.
    """

    def __init__(self, f: Callable[[Array], Array], rtol: float, gap: float = 0.0, is_inverse: bool = False) -> None:
        self._f, self._rtol, self._gap, self._is_inverse = f, rtol, gap, is_inverse
        self._fitted = _Fitted({})

    def look_up(self, x: Array, mode: int, floor: float = 0.0) -> tuple[Array, int]:
        """What `mode` asks for at a flat array, with NaN where the fit does not give it, and the number of those."""
        _, edges, cells = self._fitted
        if edges is None:
            return np.full(len(x), np.nan), len(x)
        out = np.empty(len(x))
        return out, share(partial(dispatch.look_up, mode, floor, x, edges, cells, self._is_inverse, out), len(x), 4096)

    def cover(self, x: Array, cost: float = 1.0) -> None:
        """Fit wherever these points, at `cost` evaluations each, would cost more than a piece."""
        stride = max(1, len(x) // SAMPLE) | 1
        sample, enough = np.sort(x[::stride]), max(1.25 * COST / (stride * cost), 1 + (stride > 1))
        spans, wanted, tried = dict(self._fitted.spans), self._octaves(sample, enough), False
        for _ in range(_MAX_DEPTH):
            if new := [span for span in wanted if span not in spans]:
                spans.update(self._fit(new))
                tried = True
            failed = [span for span in wanted if spans[span] is None]
            halves = [half for a, b in failed for half in ((a, (a + b) / 2), ((a + b) / 2, b))]
            wanted = [(a, b) for a, b in halves if sample.searchsorted(b) - sample.searchsorted(a) >= enough]
            if not wanted:
                break
        if tried:
            passed = sorted(span for span, cells in spans.items() if cells is not None)
            cells = np.array([spans[span] for span in passed])
            edges = [
                [a for a, _ in passed],
                [CELLS / (b - a) for a, b in passed],
                cells[:, 0].tolist() if passed else [],
            ]
            self._fitted = _Fitted(spans, np.array(edges) if passed else None, cells)

    def _octaves(self, sample: Array, enough: float) -> list[Span]:
        found, first = [], 0
        while first < len(sample) and (x := float(sample[first])) < math.inf:
            size = math.ldexp(0.5, math.frexp(x)[1])
            span = (size, 2 * size) if abs(x) >= self._gap else (0.0, self._gap)
            span = span if x >= 0 else (-span[1], -span[0])
            last = int(sample.searchsorted(span[1] if x and x > -math.inf else x, "left" if x > 0 else "right"))
            if last - first >= enough and (1e-300 < abs(x) < 1e300 or abs(x) < self._gap):
                found.append(span)
            first = max(last, first + 1)
        return found

    def _fit(self, spans: list[Span]) -> dict[Span, Array | None]:
        ends = np.array(spans)
        left, width = ends[:, :1], ends[:, 1:] - ends[:, :1]
        x = left + width * _PLACES
        values, cells = self._f(x.ravel()).reshape(x.shape), np.empty((len(spans), CELLS * POWERS))
        pieces = zip(spans, (x - left) / width - _PLACES, values, cells, strict=True)
        return {
            span: out if dispatch.fit(slips, at, _maps(), self._rtol, out) else None for span, slips, at, out in pieces
        }
