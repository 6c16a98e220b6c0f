"""Least squares on the lags of a whole series, in memory that does not grow with its length."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..hints import Array

_CELLS = 1 << 18  # of the design matrix at a time
_REDUNDANT = 1e-10  # of a column's length: what is left of it below this is rounding


def _triangle(rows: int, width: int, block: Callable[[slice], Array]) -> Array:
    """R of the QR factorisation of a matrix that is made a block of rows at a time."""
    triangle, stride = np.zeros((width, width)), max(_CELLS // width, 4 * width)
    for first in range(0, rows, stride):
        stacked = np.vstack([triangle, block(slice(first, min(first + stride, rows)))])
        triangle = np.asarray(np.linalg.qr(stacked, mode="r"))
    return triangle


def polynomials(count: int, terms: int, part: slice = slice(None)) -> Array:
    """The first Legendre polynomials, at some of `count` equal steps."""
    steps = np.arange(*part.indices(count)) * (2 / max(count - 1, 1)) - 1
    return np.polynomial.legendre.legvander(steps, max(terms - 1, 0))[:, :terms]


def detrended(y: Array, terms: int) -> Array:
    """y less its least-squares polynomial."""
    if not terms:
        return y
    basis, centred = polynomials(len(y), terms), y - y.mean()
    return centred - basis @ np.linalg.solve(basis.T @ basis, basis.T @ centred)


class Nested(NamedTuple):
    """Regressions of the change on `terms` polynomials, the level and 0, 1, ... lagged changes, on the same rows."""

    triangle: Array
    rows: int
    terms: int

    @classmethod
    def of(cls, y: Array, terms: int, lags: int) -> "Nested":
        windows, rows = sliding_window_view(np.diff(y), lags + 1)[:, ::-1], len(y) - 1 - lags

        def block(part: slice) -> Array:
            return np.column_stack(
                [polynomials(rows, terms, part), y[lags:-1][part], windows[part, 1:], windows[part, 0]]
            )

        return cls(_triangle(rows, terms + lags + 2, block), rows, terms)

    @property
    def rss(self) -> Array:
        """For each number of lags, as far as their columns are independent."""
        squares = self.triangle * self.triangle
        independent = np.logical_and.accumulate((np.diag(squares) > _REDUNDANT**2 * squares.sum(axis=0))[:-1]).sum()
        return np.cumsum(squares[::-1, -1])[::-1][self.terms + 1 : independent + 1]

    @property
    def dof(self) -> Array:
        return self.rows - self.terms - 1 - np.arange(len(self.rss))

    def level(self, lags: int) -> tuple[float, float]:
        """The level's coefficient and its standard error."""
        size = self.terms + 1 + lags
        row = np.linalg.solve(self.triangle[:size, :size].T, np.eye(size)[self.terms])
        return float(row @ self.triangle[:size, -1]), float(np.sqrt(row @ row * self.rss[lags] / self.dof[lags]))

    def best_lags(self, criterion: str) -> int:
        rss, lags = self.rss, np.arange(len(self.rss))
        if criterion == "t-stat":  # the last lag that is significant at 10%
            significant = -np.diff(rss) * self.dof[1:] / rss[1:] >= 1.6448536269514722**2
            return int(lags[1:][significant].max(initial=0))
        return int(
            np.argmin(self.rows * np.log(rss + 1e-300) + lags * (2 if criterion == "aic" else np.log(self.rows)))
        )
