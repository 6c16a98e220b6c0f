"""Eigenvectors of symmetric matrices, in float64 or to the precision of the current balls."""

import math

import numpy as np
from flint import arb, arb_mat, ctx

from ..hints import Array
from .errors import AccuracyError

_MAX_SWEEPS = 60
_APART = 1e6  # eigenvalues nearer than this many of the off-diagonal entries are a cluster
_SCALE_GAP = 8.0  # between the sizes of two eigenvalues, from which they count as on different scales
_SETTLED = 1e-26  # the square of a rotation that no longer matters
_NULL = 1e-12  # of a norm, below which a singular value or an imaginary part is rounding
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


def graded_eigen(matrix: Array) -> tuple[Array, Array]:
    """`symmetric_eigen` in float64, for a matrix whose rows differ widely in size.

    The solver's error is a share of the largest eigenvalue, which can swamp the small ones. So their space is made
    orthogonal to the large ones' under the matrix, by first-order rotations, and is then solved on its own scale.
    """
    values, vectors = np.linalg.eigh(matrix)
    small = np.arange(len(values))
    while True:
        sizes = np.abs(values[small])
        ordered = np.sort(sizes)
        if not (gaps := np.flatnonzero(ordered[:-1] * _SCALE_GAP < ordered[1:])).size:
            break
        small = small[sizes <= ordered[gaps[-1]]]
        large = np.setdiff1d(np.arange(len(values)), small, assume_unique=True)
        for _ in range(_MAX_SWEEPS):
            space = vectors[:, small]
            pulled = matrix @ space
            values[small], turn = np.linalg.eigh(space.T @ pulled)
            angles = (vectors[:, large].T @ pulled @ turn) / (values[large, None] - values[small])
            shift = vectors[:, large] @ angles
            vectors[:, small] = space @ turn - shift
            if not np.any(np.abs(matrix).max(axis=0) @ shift**2 > _SETTLED * np.abs(values[small]).max()):
                break
    order = np.argsort(values)
    return values[order], vectors[:, order]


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


def pencil_roots(numerator: Array, denominator: Array) -> Array:
    """The real r, rising, at which the symmetric part of N - r D loses rank. A root may be repeated, or spurious."""
    from scipy.linalg import eigvals, orth

    forms = [(each + each.T) / 2 for each in (numerator, denominator)]
    basis = orth(np.hstack([each / (np.abs(each).max() or 1.0) for each in forms]), _NULL)  # where either is not 0
    roots = eigvals(*(basis.T @ each @ basis for each in forms))
    return np.sort(roots.real[np.isfinite(roots) & (np.abs(roots.imag) <= _NULL * np.abs(roots))])
