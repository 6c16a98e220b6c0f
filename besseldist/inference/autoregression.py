"""Least squares on the lags of a whole series, in memory that does not grow with its length."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..hints import Array
from ..numerics.engine.loading import engines, uncompiled_work
from .many_series import factor_each, recur

_CELLS = 1 << 18  # of the design matrix at a time
_REDUNDANT = 1e-10  # of a column's length: what is left of it below this is rounding
_LOST = 1e-13  # the same of its sum of squares, in the normal equations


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
    """y less its least-squares polynomial, along the last axis."""
    if not terms:
        return y
    basis, centred = polynomials(y.shape[-1], terms), y - y.mean(axis=-1, keepdims=True)
    return centred - (basis @ np.linalg.solve(basis.T @ basis, basis.T @ centred.T)).T


@lru_cache(maxsize=64)
def _orthonormal(count: int, terms: int) -> Array:
    """The polynomials, a row for each."""
    return np.ascontiguousarray(np.linalg.qr(polynomials(count, terms))[0].T)


def autoregressions(paths: Array, coefficients: Array) -> Array:
    """Each row of errors as an autoregression, whose start is as many of its first cells as there are coefficients."""
    (count, length), order = paths.shape, len(coefficients)
    if engines.double:
        engines.double.recur(paths := np.array(paths, float, order="C"), count, length, coefficients.copy(), order)
        return paths
    with np.errstate(all="ignore"), uncompiled_work():
        recur(columns := np.array(paths.T, float, order="C"), 1, length, coefficients, order)
    return columns.T


def _factors(paths: Array, terms: int, lags: int) -> Array:
    """What `factor_each` gives, with the four rows first."""
    (count, length), width = paths.shape, lags + 2
    basis, rooms = _orthonormal(length - 1 - lags, terms).ravel(), (length - 1, width * width, width)
    if engines.double:
        out, series = np.empty((count, 4, width)), np.ascontiguousarray(paths, float)
        engines.double.factor_each(series, count, length, basis, terms, lags, *map(np.empty, rooms), out)
        return out.transpose(1, 0, 2)
    shape = (count,) if count > 1 else ()
    out, series = np.empty((4 * width, *shape)), np.ascontiguousarray(paths.T).reshape(length, *shape)
    with np.errstate(all="ignore"), uncompiled_work():
        changes, sums, spare = (np.empty((room, *shape)) for room in rooms)
        factor_each(series, 1, length, basis, terms, lags, changes, sums, spare, out)
    return out.reshape(4, width, count).transpose(0, 2, 1)


class Nested(NamedTuple):
    """Regressions of the change on `terms` polynomials, the level and 0, 1, ... lagged changes, on the same rows.

    The arrays have the number of lags on their last axis. `slopes` are the level's coefficients, and `inverses` their
    variances over that of the errors.
    """

    rss: Array
    slopes: Array
    inverses: Array
    rows: int
    terms: int

    @classmethod
    def _from_factor(cls, rss: Array, column: Array, inverse: Array, rows: int, terms: int) -> "Nested":
        """From the last column of the triangular factor, and the level's row of its inverse."""
        return cls(rss, (inverse * column).cumsum(-1), (inverse * inverse).cumsum(-1), rows, terms)

    @classmethod
    def of(cls, y: Array, terms: int, lags: int) -> "Nested":
        """For one series, to full accuracy. The arrays end where the columns cease to be independent."""
        windows, rows = sliding_window_view(np.diff(y), lags + 1)[:, ::-1], len(y) - 1 - lags

        def block(part: slice) -> Array:
            return np.column_stack(
                [polynomials(rows, terms, part), y[lags:-1][part], windows[part, 1:], windows[part, 0]]
            )

        triangle = _triangle(rows, terms + lags + 2, block)
        squares = triangle * triangle
        independent = np.logical_and.accumulate((np.diag(squares) > _REDUNDANT**2 * squares.sum(axis=0))[:-1]).sum()
        kept = triangle[terms:independent, terms:independent]
        inverse = np.linalg.solve(kept.T, np.eye(len(kept), 1)[:, 0])
        rss = np.cumsum(squares[::-1, -1])[::-1][terms + 1 : independent + 1]
        return cls._from_factor(rss, triangle[terms:independent, -1], inverse, rows, terms)

    @classmethod
    def of_each(cls, paths: Array, terms: int, lags: int) -> "Nested":
        """For each row of `paths`, quickly, by the normal equations. A fit that they cannot give is NaN."""
        column, inverse, shares, rss = _factors(paths, terms, lags)[..., :-1]
        if not (sound := (shares > _LOST) & (rss > 0)).all():
            column, inverse, rss = np.where(np.logical_and.accumulate(sound, axis=1), [column, inverse, rss], np.nan)
        return cls._from_factor(rss, column, inverse, paths.shape[1] - 1 - lags, terms)

    @property
    def dof(self) -> Array:
        return self.rows - self.terms - 1 - np.arange(self.rss.shape[-1])

    def level(self, lags: int) -> tuple[Any, Any]:
        """The level's coefficient and its standard error."""
        return self.slopes[..., lags][()], np.sqrt(self.inverses[..., lags] * self.rss[..., lags] / self.dof[lags])

    def best_lags(self, criterion: str, is_by_rows: bool = False) -> Any:
        rss, lags = self.rss, np.arange(self.rss.shape[-1])
        if criterion == "t-stat":  # the last lag that is significant at 10%
            significant = (
                -np.diff(rss) * (self.rows if is_by_rows else self.dof[1:]) / rss[..., 1:] >= 1.6448536269514722**2
            )
            return (lags[1:] * significant).max(axis=-1, initial=0)
        penalty = lags * (np.log(self.rows) if criterion == "bic" else 2.0)
        if criterion == "maic":  # Ng and Perron's (2001) modified criterion
            penalty = penalty + 2 * self.slopes**2 / self.inverses[..., :1] * self.rows / rss
        return np.nan_to_num(self.rows * np.log(rss + 1e-300) + penalty, nan=np.inf).argmin(axis=-1)
