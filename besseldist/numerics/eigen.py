"""Eigenvectors of a symmetric tridiagonal matrix, in float64 or to the precision of some balls."""

import numpy as np
from flint import arb

from .arithmetic import Arithmetic, Balls, floats
from .inputs import Array


def _refine(diagonal: Array, off: Array, vectors: Array, ops: Balls) -> Array:
    """One step of Rayleigh quotient iteration on every column, which triples its digits."""
    middle = np.frompyfunc(arb.mid, 1, 1)
    quotients = diagonal @ (vectors * vectors) + 2 * (off @ (vectors[1:] * vectors[:-1]) if len(off) else 0)
    shifts = middle(quotients * (1 + arb(2) ** (8 - ops.bits)))  # never exactly singular
    pivots, solution = np.empty_like(vectors), vectors.copy()
    pivots[0] = middle(diagonal[0] - shifts)
    for k in range(1, len(diagonal)):
        multiplier = off[k - 1] / pivots[k - 1]
        pivots[k] = middle(diagonal[k] - shifts - multiplier * off[k - 1])
        solution[k] = middle(solution[k] - multiplier * solution[k - 1])
    solution[-1] = middle(solution[-1] / pivots[-1])
    for k in range(len(diagonal) - 2, -1, -1):
        solution[k] = middle((solution[k] - off[k] * solution[k + 1]) / pivots[k])
    return middle(solution / ops.sqrt((solution * solution).sum(axis=0)))


def tridiagonal_eigenvectors(diagonal: Array, off: Array, ops: Arithmetic) -> Array:
    """Unit eigenvectors as columns, by rising eigenvalue. With balls they are good to the guard bits."""
    from scipy.linalg import eigh_tridiagonal

    vectors = ops.real(eigh_tridiagonal(floats(diagonal), floats(off))[1] if len(off) else np.ones((1, 1)))
    if isinstance(ops, Balls) and any(x != 0 for x in off):
        good = 20
        while good < ops.bits:
            vectors, good = _refine(diagonal, off, vectors, ops), 2 * good
    return vectors
