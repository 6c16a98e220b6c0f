"""Eigenvectors of symmetric matrices, in float64 or to the precision of the current balls."""

import math

import numpy as np
from flint import arb, arb_mat, ctx

from ..hints import Array
from .errors import AccuracyError

_MAX_SWEEPS = 60
_APART = 1e6  # eigenvalues nearer than this many of the off-diagonal entries are a cluster
_middle = np.frompyfunc(arb.mid, 1, 1)
_as_balls = np.frompyfunc(arb, 1, 1)


def _refine(diagonal: Array, off: Array, vectors: Array) -> Array:
    """One step of Rayleigh quotient iteration on every column, which triples its digits."""
    quotients = diagonal @ (vectors * vectors) + 2 * (off @ (vectors[1:] * vectors[:-1]) if len(off) else 0)
    shifts = _middle(quotients * (1 + arb(2) ** (8 - ctx.prec)))  # never exactly singular
    pivots, solution = np.empty_like(vectors), vectors.copy()
    pivots[0] = _middle(diagonal[0] - shifts)
    for k in range(1, len(diagonal)):
        multiplier = off[k - 1] / pivots[k - 1]
        pivots[k] = _middle(diagonal[k] - shifts - multiplier * off[k - 1])
        solution[k] = _middle(solution[k] - multiplier * solution[k - 1])
    solution[-1] = _middle(solution[-1] / pivots[-1])
    for k in range(len(diagonal) - 2, -1, -1):
        solution[k] = _middle((solution[k] - off[k] * solution[k + 1]) / pivots[k])
    return _middle(solution / np.sqrt((solution * solution).sum(axis=0)))


def tridiagonal_eigenvectors(diagonal: Array, off: Array) -> Array:
    """Unit eigenvectors as columns, by rising eigenvalue. For arrays of balls they are good to the guard bits."""
    from scipy.linalg import eigh_tridiagonal

    vectors = eigh_tridiagonal(diagonal.astype(float), off.astype(float))[1] if len(off) else np.ones((1, 1))
    if diagonal.dtype != object:
        return vectors
    vectors, good = _as_balls(vectors), 20
    while good < ctx.prec and any(x != 0 for x in off):
        vectors, good = _refine(diagonal, off, vectors), 2 * good
    return vectors


def _orthonormal(vectors: arb_mat, identity: arb_mat) -> arb_mat:
    """Newton and Schulz's iteration, from columns that are nearly so."""
    for _ in range(_MAX_SWEEPS):
        excess = (vectors.transpose() * vectors - identity).mid()
        vectors = (vectors - vectors * excess / 2).mid()
        if max(abs(x) for x in excess.entries()) < arb(2) ** (-ctx.prec // 2):
            break
    return vectors


def _as_array(matrix: arb_mat) -> Array:
    return np.array(matrix.entries(), dtype=object).reshape(matrix.nrows(), -1)


def _correction(inner: Array, off: arb) -> Array:
    """A rotation, to first order, of a matrix that is diagonal to within `off`. A cluster is solved whole."""
    values = np.diag(inner)
    order = sorted(range(len(values)), key=lambda k: values[k])
    clusters = np.split(
        order, [k for k in range(1, len(order)) if values[order[k]] - values[order[k - 1]] > _APART * off]
    )
    gaps, within = values[None, :] - values[:, None], _as_balls(np.eye(len(values)))
    for cluster in clusters:
        block = np.ix_(cluster, cluster)
        gaps[block] = arb("inf")
        if len(cluster) > 1:
            shifted = (inner[block] - values[cluster[0]] * np.eye(len(cluster))) / off
            within[block] = _as_balls(np.linalg.eigh(shifted.astype(float))[1])
    return product(_middle(inner / gaps) + np.eye(len(values)), within)


def product(*factors: Array) -> Array:
    """Of matrices of floats, or of balls."""
    if factors[0].dtype != object or not all(factor.size for factor in factors):
        return np.linalg.multi_dot(factors)
    return _as_array(
        math.prod((arb_mat(factor.tolist()) for factor in factors[1:]), start=arb_mat(factors[0].tolist()))
    )


def symmetric_eigen(matrix: Array) -> tuple[Array, Array]:
    """Rising eigenvalues, and unit eigenvectors as columns.

    For balls they are midpoints, and are exact for a matrix that differs by a few roundings of its largest entry.
    """
    if matrix.dtype != object or not matrix.size:
        return np.linalg.eigh(matrix) if matrix.size else (matrix.ravel(), matrix)
    size, largest = len(matrix), max(abs(x.mid()) for x in matrix.flat) + arb(2) ** -(10 * ctx.prec)
    given, identity = arb_mat(_middle(matrix).tolist()), arb_mat(np.eye(size).tolist())
    vectors = arb_mat(np.linalg.eigh((matrix / largest).astype(float))[1].tolist())
    for _ in range(_MAX_SWEEPS):
        vectors = _orthonormal(vectors, identity)
        inner = _as_array((vectors.transpose() * given * vectors).mid())
        off = max((abs(x) for x in inner[np.triu_indices(size, 1)]), default=arb(0))
        if off <= 8 * size * largest * arb(2) ** -ctx.prec:
            order = sorted(range(size), key=lambda k: inner[k, k])
            return np.diag(inner)[order], _as_array(vectors)[:, order]
        vectors = (vectors * arb_mat(_correction(inner, off).tolist())).mid()
    raise AccuracyError("the eigenvalues did not converge")
