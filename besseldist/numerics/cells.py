"""One rule of quadrature for a caller's function against a density, on many cells at once.

A cell lies on one side of 0, and its nodes are Chebyshev's in log |x|. They include both its ends, so that no step can
hide beside a cut, as it does from a Gaussian rule. The error is judged from the polynomial's last coefficients, which
a step or a kink keeps large wherever it lies. The difference of two rules would vanish by chance.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ..hints import Array
from .engine.answer import UNDERFLOW

_DEGREE = 16
_LAST = 4  # coefficients that stand for the error
_PLACES = (1 - np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)) / 2
_BASIS = chebvander(2 * _PLACES - 1, _DEGREE)
_MEANS = np.array([0 if k % 2 else 1 / (1 - k * k) for k in range(_DEGREE + 1)])  # of each Chebyshev polynomial
_FADING = 700.0  # in the logarithm, a weight that is about to underflow

CELL = np.dtype(
    [
        ("sign", float),
        ("near", float),  # |x| at its two ends
        ("far", float),
        ("value", float),  # the integrals of func, of |func|, of 1, and of func != 0
        ("size", float),
        ("mass", float),
        ("live", float),
        ("value_doubt", float, _LAST),
        ("mass_doubt", float, _LAST),
        ("peak", float),  # its mass, if the density were everywhere at its highest
        ("fading", float),  # the largest term whose weight all but underflows
        ("odd", float),  # |x| at the inner node that is least like its neighbours
    ]
)


class Weighted(NamedTuple):
    """func(origin + x) exp(log_density(x) - log_unit). Both functions take a flat array."""

    func: Callable[[Array], Array]
    log_density: Callable[[Array], Array]
    origin: float
    log_unit: float

    def grain(self, x: Array) -> Array:
        """The least change in x that func can notice."""
        return np.spacing(np.abs(x) + abs(self.origin))


def log_length(near: Array, far: Array) -> Array:
    return np.log1p((far - near) / near)


def between(near: Array, far: Array, share: Array) -> Array:
    """The point this share of the way in log x. A narrow cell keeps its digits."""
    return near + near * np.expm1(share * log_length(near, far))


def _inside(x: Array, near: Array, far: Array, grain: Callable[[Array], Array]) -> Array:
    half = (far - near) / 2
    return np.clip(x, near + np.minimum(grain(near), half), far - np.minimum(grain(far), half))


def _power_rule(distances: Array, terms: Array) -> tuple[Array, Array]:
    """The integral and its error, if the terms grow as a power of the distance from the first end. Else NaN."""
    logs, heights = np.log(distances / distances[:, -1:]), np.log(terms / terms[:, -1:])
    power = heights[:, _DEGREE // 2] / logs[:, _DEGREE // 2]
    misfits = np.abs(heights - power[:, None] * logs)
    value = terms[:, -1] * distances[:, -1] ** -power / (1 + power)
    # The first node is one rounding from the end, where func itself may have only a digit.
    holds = (power > -0.99) & (power < -0.01) & (misfits[:, 0] < 1)
    return value, np.where(holds, 4 * np.abs(value) * misfits[:, 1:].max(axis=1) / (1 + power), np.nan)


def integrated(f: Weighted, sign: Array, near: Array, far: Array) -> Array:
    """The cells with these ends."""
    cells = np.zeros(len(near), CELL)
    cells["sign"], cells["near"], cells["far"] = sign, near, far
    sign, near, far = sign[:, None], near[:, None], far[:, None]
    length, x = log_length(near, far), between(near, far, _PLACES)
    # Func may jump, or be undefined, at an end itself. With an origin, its points are coarser than the density's.
    x, seen = (_inside(x, near, far, grain) for grain in (np.spacing, f.grain))

    logs = f.log_density((sign * x).ravel()).reshape(x.shape) - f.log_unit + np.log(x) + np.log(length)
    values, matters = np.zeros(x.shape), logs > -UNDERFLOW
    values[matters] = f.func((sign * seen)[matters])
    weights = np.exp(logs)
    terms = values * weights

    # The polynomial goes through the nodes as they were rounded, where those are distinct.
    places = log_length(near, x) / length
    places[np.diff(places).min(axis=1) < _PLACES[1] / 2] = _PLACES
    columns = np.stack([terms, np.abs(terms), weights, weights * (values != 0)], axis=-1)
    coefficients = np.linalg.solve(chebvander(2 * places - 1, _DEGREE), columns)
    cells["value"], cells["size"], cells["mass"], cells["live"] = (_MEANS @ coefficients).T
    cells["value_doubt"], cells["mass_doubt"] = coefficients[:, -_LAST:, 0], coefficients[:, -_LAST:, 2]
    cells["peak"], cells["fading"] = weights.max(axis=1), np.where(logs < -_FADING, np.abs(terms), 0).max(axis=1)
    ripples = np.abs(coefficients[:, _DEGREE // 2 :, 0] @ _BASIS[1:-1, _DEGREE // 2 :].T)
    cells["odd"] = x[np.arange(len(x)), 1 + ripples.argmax(axis=1)]

    for distances, ordered in (log_length(near, seen), terms), (log_length(seen, far)[:, ::-1], terms[:, ::-1]):
        value, error = _power_rule(distances / length, ordered)
        better = error < np.abs(cells["value_doubt"]).sum(axis=1)
        cells["value"][better], cells["size"][better] = value[better], np.abs(value[better])
        cells["value_doubt"][better] = error[better, None] / _LAST
    return cells
