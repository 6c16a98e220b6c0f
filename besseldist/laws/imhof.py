"""Imhof's (1961) integral for the upper tail of a quadratic form, and Jin and Nagai's use of it.

The range is cut into Gauss-Legendre panels that each hold a fixed amount of phase and of decay. It ends
where the amplitude is negligible or, with few terms and slow decay, is tapered to 0 over some dozens of
oscillations. A smooth taper over a steady oscillation changes the integral by an exponentially small
amount, where a sharp cut would leave a whole half-wave.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, overload

import numpy as np
from flint import arb

from ..arguments import points
from ..exact import elementwise
from ..hints import Array, Floats, Mpf, Mpfs, Numbers, Scalar, Vector
from ..numerics.eigen import tridiagonal_eigenvectors
from ..numerics.engine import dispatch, precision
from ..numerics.engine.answer import VALUE
from ..numerics.engine.balls import ball, spread
from ..numerics.engine.dispatch import Precision
from ..numerics.engine.model import Model, NumberTable
from ..numerics.errors import AccuracyError
from ..numerics.rules import gauss_legendre
from ..transforms.imhof import Imhof, Panels, imhof_decay, imhof_integral, imhof_phase
from ..transforms.quadratic import Term
from ..transforms.sum_of_squares import Stopping
from .terms import read_terms

ATOL = 1e-12
MAX_PANELS = 20_000
_GRID_RATIO = 2**0.125


def _survey(terms: NumberTable, q: float, depth: float) -> tuple[Array, Array, bool]:
    """A geometric grid up to the end of the range, the phase and decay spent along it, and whether to taper."""
    (w, df, nc), model = terms.doubles.T, Model(Imhof(terms))
    reach = max(1, math.sqrt(2 * (w * w) @ (df + 2 * nc)), abs(w @ (df + nc) - q))
    count = 64
    while True:
        u = 0.25 / reach * _GRID_RATIO ** np.arange(count)
        phase, decay = (dispatch.attempt(formula, model, u, VALUE, 1.0)[0] for formula in (imhof_phase, imhof_decay))
        steps = np.diff(phase - q * u / 2) / math.log(_GRID_RATIO)  # u theta'(u)
        growth = np.diff(decay) / math.log(_GRID_RATIO)
        negligible = decay[1:] + np.log(np.minimum(growth, 1)) > depth + 2  # Imhof's bound on the rest
        if negligible.any() or (u[-1] * np.abs(w).min() > 1e3 and abs(steps[-1]) > 100 * depth):
            break
        if not u[-1] < 1e140:
            raise AccuracyError("Imhof's integrand decays too slowly here; use QuadraticForm")
        count += min(count, 256)
    end = int(negligible.argmax()) + 2 if negligible.any() else len(u)
    # The taper runs from U to 2 U, and needs the phase to turn quickly, and one way, from U on.
    steady = np.sign(steps[end - 2]) * steps[: end - 1] > 5 * depth
    begin = end - 1 - int(np.logical_and.accumulate(steady[::-1]).sum())
    taper = begin + 9 <= end
    end = begin + 9 if taper else end
    spent = np.r_[0, np.cumsum(np.maximum(np.abs(steps), growth)[: end - 1])] * math.log(_GRID_RATIO)
    return u[:end], spent, taper


def _upper_tail(terms: NumberTable, level: arb, working: Precision) -> arb:
    """P(Q > level), with an absolute error. The weights are near 1."""
    u, spent, taper = _survey(terms, float(level), working.depth)
    order = math.ceil(working.depth / 3.2) + 2
    measure = spent / (order / 2) + np.log2(u / u[0])
    if not measure[-1] < MAX_PANELS:
        raise AccuracyError(f"Imhof's integral needs more than {MAX_PANELS:,} panels here; use QuadraticForm")
    edges = NumberTable(np.r_[0.0, np.interp(np.linspace(0, measure[-1], math.ceil(measure[-1]) + 1), measure, u)])

    def rule(nodes: int) -> arb:
        return working.ball(imhof_integral, Model(Panels(Imhof(terms), gauss_legendre(nodes), edges, taper)), level)

    coarse, fine = rule(order), rule(order + 4)
    return 0.5 + fine + arb(0, 1) * (fine - coarse).mid() + spread(-working.depth)


def _absolute(compute: Callable[[Precision], arb], dps: int | None) -> Any:
    """One probability, to `ATOL` in float64 or to `dps` significant digits."""
    (found,) = precision.resolve(lambda working: [compute(working)], dps, ATOL / 2, floors=[1.0])
    return (
        found if dps else min(max(found, 0.0), 1.0)
    )  # the true value is in this range, so this only reduces the error


def _series_terms(m: int, b: Any, square: Any, stationary: bool) -> Array:
    """The sum of squares of an AR(1) series as a quadratic form, in floats or in balls: Jin and Nagai's section 3.

    The series is A e plus its mean, and B = A^-1 is bidiagonal. The weights are the eigenvalues of A'A,
    whose inverse B B' is tridiagonal. A^-1 times the mean is beta x_0 in its first place and 0 elsewhere.
    """
    size, one = m + stationary, 1 + 0 * b
    diagonal = np.array([np.sqrt(np.array([(1 - b) * (1 + b)]))[0] if stationary else one, *[one] * (size - 1)])
    vectors = tridiagonal_eigenvectors(
        diagonal * diagonal + np.array([0 * b, *[b * b] * (size - 1)]), -b * diagonal[:-1]
    )
    # |B'v|^2 has more digits than the solver's small eigenvalues. An explosive series has one eigenvalue
    # that is smaller still, and the determinant gives that.
    images = diagonal[:, None] * vectors
    images[:-1] -= b * vectors[1:]
    values = (images * images).sum(axis=0)
    if size * (float(b) - 1) > 4:
        values[:1] = np.exp(np.array([0 * b - np.log(values[1:]).sum()]))
    return np.stack([1 / values, np.array([one] * size), b * b * square * vectors[0] * vectors[0]], axis=1)


def series_tail(m: int, law: Stopping, upper: bool, dps: int | None) -> Any:
    """The chance that the sum of `transforms.sum_of_squares` after m steps is above the law's level, or is not."""

    def compute(working: Precision) -> arb:
        read = ball if dps else float
        cells = _series_terms(m, read(law.series.b), read(law.series.start_square), law.series.is_stationary)
        if not (largest := float(cells[:, 0].astype(float).max())) < 1e140:
            raise AccuracyError("the eigenvalues overflow on Imhof's route; use the default method")
        unit = math.ldexp(0.5, math.frexp(largest)[1])
        cells[:, 0] /= unit
        terms = NumberTable(cells.astype(float), lambda: cells.ravel().tolist(), Term)
        found = _upper_tail(terms, ball(law.level) / unit, working)
        return found if upper else 1 - found

    return _absolute(compute, dps)


@overload
def imhof(q: Scalar, weights: Numbers, df: Numbers = 1, nc: Numbers = 0, *, dps: None = None) -> float: ...
@overload
def imhof(q: Scalar, weights: Numbers, df: Numbers = 1, nc: Numbers = 0, *, dps: int) -> Mpf: ...
@overload
def imhof(q: Vector, weights: Numbers, df: Numbers = 1, nc: Numbers = 0, *, dps: None = None) -> Floats: ...
@overload
def imhof(q: Vector, weights: Numbers, df: Numbers = 1, nc: Numbers = 0, *, dps: int) -> Mpfs: ...
def imhof(q: Numbers, weights: Numbers, df: Numbers = 1, nc: Numbers = 0, *, dps: int | None = None) -> Any:
    r"""P(Q > q) for Q = sum_k weights[k] chi2(df[k], nc[k]), by Imhof's own integral.

    .. math:: P(Q > q) = \frac12 + \frac1\pi \int_0^\infty \frac{\sin\theta(u)}{u \rho(u)}\,du

    Its accuracy is **absolute**: 1e-12 in float64. A probability below that has no correct digit, so
    for tails use `QuadraticForm`, whose accuracy is relative.

    Parameters
    ----------
    q
        Points, of any shape.
    weights, df, nc
        As for `QuadraticForm`.
    dps
        Significant digits, at a cost that grows as the probability shrinks.

    Returns
    -------
    float or array
        The upper tail.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.imhof(2, [1], df=2):.12f}")  # exp(-1)
    0.367879441171
    """
    levels, (_, terms) = points("q", q, dps), read_terms(weights, df, nc)
    unit, table = terms.scaled()

    def tail(level: float) -> Any:
        if math.isnan(level):
            return precision.constant(math.nan, dps)
        if level == math.inf or (level >= 0 and terms.greatest == 0):
            return precision.constant(0.0, dps)
        if level == -math.inf or (level <= 0 and terms.least == 0):
            return precision.constant(1.0, dps)
        return _absolute(lambda working: _upper_tail(table, ball(level) / ball(unit), working), dps)

    found = elementwise(tail, levels)
    return found if dps else np.asarray(found, dtype=float)[()]
