"""Reducing x'Ax + b'x + c, for a normal x, to independent terms.

With x = mean + C z and z standard normal, the form is c' + sum(w y^2 + 2 l y) in a rotation y of z. Those
numbers are each as accurate as the matrices allow. Completing the squares would lose that when a weight is
small beside its l, so it is done in exact arithmetic.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from ..arguments import MAX_SPARSE_ROWS, is_sparse, points
from ..exact import keep
from ..hints import Array
from ..numerics.eigen import product
from ..numerics.engine.balls import balls, exact_middle
from ..numerics.engine.scalar import EPS

MAX_REFINED = 60
"""The most rows for which the reduction is carried out in balls, so that small eigenvalues keep their digits."""
_BITS = 256
_HARMLESS = 1e3  # standard deviations; a completed square that is smaller may be rounded
_as_balls = np.frompyfunc(arb, 1, 1)


def square_matrix(name: str, matrix: Any, size: int | None = None, most: int | None = None) -> Array:
    """A dense array. The shape is checked first, since a sparse matrix may be far too large to be made one."""
    if not hasattr(matrix, "shape"):
        matrix = points(name, matrix, None)
    shape, most = matrix.shape, most or (MAX_SPARSE_ROWS if is_sparse(matrix) else None)
    if len(shape) != 2 or shape[0] != shape[1] or size not in (None, shape[0]) or not shape[0]:
        wanted = "a square matrix" if size is None else f"a {size} x {size} matrix"
        raise ValueError(f"{name} must be {wanted}, not an array of shape {shape}")
    if most and size is None and shape[0] > most:
        raise ValueError(f"{name} may have at most {most:,} rows, not {shape[0]:,}")
    square = points(name, matrix, None)
    if not np.isfinite(square).all():
        raise ValueError(f"{name} must be finite")
    return square


def vector(name: str, values: Any, size: int) -> Array:
    given = np.zeros(size) if values is None else points(name, values, None)
    if is_sparse(values) and given.size == size:  # a sparse matrix has no shape but a row's or a column's
        given = given.ravel()
    if given.shape not in ((), (size,)) or not np.isfinite(given).all():
        raise ValueError(f"{name} must be {size} finite numbers, one for each row of the matrix")
    return given + np.zeros(size)


def root_of(cov: Array, noise: float, refined: bool) -> Array:
    """C with C C' = cov, and one column for each dimension in which the variance is more than rounding."""
    scale = np.sqrt(np.abs(np.diag(cov)))
    scale[scale == 0] = scale.max() or 1.0  # correlations, so that the rank does not depend on the units
    correlation = cov / scale / scale[:, None]
    values, vectors = np.linalg.eigh(correlation)
    if np.abs(correlation - correlation.T).max() > 1e-10 or values[0] < -1e-10 * max(values[-1], 1):
        raise ValueError("cov must be symmetric and positive semidefinite")
    kept = values > noise * values[-1]
    if not refined:
        return scale[:, None] * vectors[:, kept] * np.sqrt(values[kept])
    rest, columns = (_as_balls(cov) + _as_balls(cov.T)) / 2, []
    for _ in range(kept.sum()):  # Cholesky's method, with the largest share of its own variance as each pivot
        k = np.argmax(np.diag(rest).astype(float) / scale / scale)
        columns.append(rest[:, k] / rest[k, k].sqrt())
        rest = rest - np.outer(columns[-1], columns[-1])
    return np.array(columns, dtype=object).reshape(-1, len(cov)).T


def _rotated(inner: Array) -> tuple[Array, Array]:
    """Eigenvalues and eigenvectors. With balls, Jacobi's rotations mend what float64 left among the small ones."""
    values, vectors = np.linalg.eigh(inner.astype(float))
    if inner.dtype != object or not len(inner):
        return values, vectors
    vectors = _as_balls(vectors)
    vectors = product(vectors, (3 * np.eye(len(inner)) - product(vectors.T, vectors)) / 2)
    inner = product(vectors.T, inner, vectors)
    for _ in range(3):
        sizes = np.abs(inner.astype(float))
        roots = np.sqrt(np.maximum(np.diag(sizes), EPS * np.diag(sizes).max()))
        for i, j in np.argwhere(np.triu(sizes > 30 * EPS * np.outer(roots, roots), 1)):
            angle = arb.atan2(2 * inner[i, j].mid(), (inner[i, i] - inner[j, j]).mid()) / 2
            turn = np.array([[angle.cos(), -angle.sin()], [angle.sin(), angle.cos()]])
            inner[:, [i, j]], vectors[:, [i, j]] = inner[:, [i, j]] @ turn, vectors[:, [i, j]] @ turn
            inner[[i, j]] = turn.T @ inner[[i, j]]
    return np.diag(inner), vectors


def reduce_form(matrix: Any, mean: Any, cov: Any, linear: Any, constant: float) -> dict[str, Any]:
    """The arguments of the `QuadraticForm`."""
    given = square_matrix("matrix", matrix)
    size = len(given)
    centre, slope = vector("mean", mean, size), vector("linear", linear, size)
    covariance = np.eye(size) if cov is None else square_matrix("cov", cov, size)
    noise, refined = 4 * size * EPS, size <= MAX_REFINED
    lift = _as_balls if refined else np.asarray
    with balls(_BITS):
        form, root = lift(given) / 2 + lift(given.T) / 2, root_of(covariance, noise, refined)
        values, vectors = _rotated(product(root.T, form, root))
        pull = product(form, lift(centre)[:, None])[:, 0]
        gradient = pull + lift(slope) / 2
        precise = product(vectors.T, root.T, gradient[:, None])[:, 0]
        loadings = precise.astype(float)
        level = exact_middle(arb(lift(centre) @ (pull + lift(slope)))) + Fraction(constant)
        # What rounding the inputs could make of a weight or a loading is no weight or loading.
        reach = np.abs(product(root, vectors).astype(float))
        weights, sizes = values.astype(float), np.abs(form.astype(float))
        doubt = (reach * (sizes @ reach)).sum(axis=0)
        if not refined and np.count_nonzero(sizes) + np.count_nonzero(covariance) > np.count_nonzero(
            np.diag(sizes)
        ) + np.count_nonzero(np.diag(covariance)):
            doubt = np.maximum(
                doubt, np.abs(weights).max(initial=0)
            )  # only a diagonal form escapes the solver's rounding
        elif refined:
            doubt = np.maximum(doubt, EPS * np.abs(weights).max(initial=0) * (np.count_nonzero(reach, axis=0) > 1))
        kept = np.abs(weights) > noise * doubt
        pulls = sizes @ np.abs(centre) + np.abs(slope)
        loadings[np.abs(loadings) <= noise * (pulls @ reach) * (EPS if refined else 1) ** kept] = 0
        normal_sd = 2 * math.hypot(*loadings[~kept])
        if not (np.isfinite(weights).all() and math.isfinite(normal_sd + np.abs(loadings).sum())):
            raise ValueError("the form's weights lie outside the range of float64")
        doubt = noise * (pulls @ np.abs(centre))
        if refined:
            # The least or greatest value of the form, which would lose its digits if taken from the rounded terms.
            squares = (
                l * l / w for w, l, used in zip(values[kept], precise[kept], loadings[kept], strict=True) if used
            )
            vertex = level - exact_middle(sum(squares, arb(0)))
            return _completed(weights[kept], loadings[kept], level, normal_sd, doubt, Fraction(constant), vertex)
        return _completed(weights[kept], loadings[kept], level, normal_sd, doubt, Fraction(constant), None)


def _completed(
    weights: Array,
    loadings: Array,
    level: Fraction,
    normal_sd: float,
    doubt: float,
    constant: Fraction,
    vertex: Fraction | None,
) -> dict[str, Any]:
    """w (y + l / w)^2 for each term, and the constant left, which is `constant` if within `doubt` of it."""
    spread = math.hypot(normal_sd, *weights, *loadings)
    nc = [(Fraction(l) / Fraction(w)) ** 2 for w, l in zip(weights.tolist(), loadings.tolist(), strict=True)]
    try:
        rounded = [
            float(x) if x * abs(Fraction(w)) < _HARMLESS * spread else keep(x)
            for x, w in zip(nc, weights.tolist(), strict=True)
        ]
        squares = [
            Fraction(w) * (x if type(kept) is not float else Fraction(kept))
            for w, x, kept in zip(weights.tolist(), nc, rounded, strict=True)
        ]
        loc = level - sum(squares)
        if vertex is not None and abs(loc - vertex) <= _HARMLESS * EPS * spread:
            loc, doubt = vertex, doubt * EPS
        loc = constant if abs(loc - constant) <= doubt else loc
        if abs(loc) <= _HARMLESS * spread:  # a point near the vertex needs its distance from it, so two floats are kept
            loc = Fraction(float(loc)) + Fraction(float(loc - Fraction(float(loc))) if vertex is not None else 0)
        return {"weights": weights, "nc": rounded, "normal_sd": normal_sd, "loc": keep(loc)}
    except OverflowError:
        raise ValueError("a weight is too small beside its linear term for the square to be completed") from None
