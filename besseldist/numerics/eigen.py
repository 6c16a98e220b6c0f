"""Eigenvectors of symmetric matrices, in float64 or to the precision of the current balls."""

import numpy as np
from flint import arb, ctx

from ..hints import Array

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
