"""The law of a quadratic form in normal variables."""

import math
from typing import Any, Self

import numpy as np
from flint import arb

from ..numerics import precision
from ..numerics.arithmetic import Arithmetic, Balls, ball, floats
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array, Real, exact_column, literal, parameter, points
from ..transforms import quadratic
from ..transforms.quadratic import Terms
from .continuous import ContinuousLaw

MAX_TERMS = 10_000_000
_REMOTE = 1e6  # largest weights; no tail is slower than the exponential one of that weight
_FEW_TERMS = 16  # up to here, looking for equal weights costs more than it can save


def _column(name: str, values: Any) -> Array:
    """One number for each term: float64 if that holds them all, and otherwise exact."""
    try:
        given = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be a number or a flat sequence of numbers") from None
    if given.ndim > 1:
        raise ValueError(f"{name} must be a number or a flat sequence, not an array of shape {given.shape}")
    if given.size > MAX_TERMS:
        raise ValueError(f"{name} may have at most {MAX_TERMS:,} entries, not {given.size:,}")
    plain = given.dtype.kind == "f" or (given.dtype.kind in "iu" and np.abs(given).max(initial=0) < 2**53)
    column = given.astype(float) if plain else points(name, values, dps=1)
    if not plain and all(type(x) is float for x in column.flat):
        column = column.astype(float)
    if not np.isfinite(floats(column)).all():
        raise ValueError(f"{name} must be finite")
    column.flags.writeable = False
    return column


def _merged(w: Array, df: Array, nc: Array) -> tuple[Array, Array, Array]:
    """One term for each distinct weight, if the sums of df and nc are exact: Fractions, or short binary ones."""
    distinct, group = np.unique(w, return_inverse=True)
    if len(distinct) == len(w) or any(c.dtype != object and np.any(c * 1024 % 1) for c in (df, nc)):
        return w, df, nc
    sums = [np.zeros(len(distinct), dtype=column.dtype) for column in (df, nc)]
    for total, column in zip(sums, (df, nc), strict=True):
        np.add.at(total, group, column)
    return distinct, sums[0], sums[1]


def read_terms(weights: Any, df: Any, nc: Any, normal_sd: float = 0.0) -> tuple[dict[str, Any], Terms]:
    """The checked arguments, and their terms without those of zero weight."""
    given = {
        "weights": _column("weights", weights).reshape(-1),
        "df": _column("df", df),
        "nc": _column("nc", nc),
    }
    size = len(given["weights"])
    for name in "df", "nc":
        if given[name].size not in (1, size):
            raise ValueError(f"{name} must be one number, or one for each of the {size} weights")
    w, degrees, shifts = (exact_column(c if c.shape == (size,) else c.repeat(size)) for c in given.values())
    if size and degrees.min() <= 0:
        raise ValueError(f"df must be > 0, not {float(degrees.min())!r}")
    if size and shifts.min() < 0:
        raise ValueError(f"nc must be >= 0, not {float(shifts.min())!r}")
    if np.count_nonzero(w) < size:
        w, degrees, shifts = w[w != 0], degrees[w != 0], shifts[w != 0]
    if size > _FEW_TERMS:
        w, degrees, shifts = _merged(w, degrees, shifts)
    arguments = {name: column if column.ndim else column.item() for name, column in given.items()}
    return arguments, Terms(w, degrees, shifts, normal_sd)


def _square(name: str, matrix: Any, size: int | None = None) -> Array:
    square = points(name, matrix, None)
    if square.ndim != 2 or square.shape[0] != square.shape[1] or size not in (None, len(square)) or not square.size:
        wanted = "a square matrix" if size is None else f"a {size} x {size} matrix"
        raise ValueError(f"{name} must be {wanted}, not an array of shape {square.shape}")
    if not np.isfinite(square).all():
        raise ValueError(f"{name} must be finite")
    return square


def _whiten(cov: Array, mean: Array, noise: float) -> tuple[Array, Array, Array]:
    """(C, b, c) such that N(mean, cov) is C (z + b) + c for a standard normal z. c is 0 if cov is regular."""
    scale = np.sqrt(np.abs(np.diag(cov)))
    scale[scale == 0] = scale.max() or 1.0  # correlations, so that the rank does not depend on the units
    correlation = cov / scale / scale[:, None]
    values, vectors = np.linalg.eigh(correlation)
    if np.abs(correlation - correlation.T).max() > 1e-10 or values[0] < -1e-10 * max(values[-1], 1):
        raise ValueError("cov must be symmetric and positive semidefinite")
    kept = values > noise * values[-1]
    along = vectors.T @ (mean / scale)
    along[~kept & (np.abs(along) <= noise * np.abs(along).max())] = 0
    roots = np.sqrt(values[kept])
    return (
        scale[:, None] * vectors[:, kept] * roots,
        along[kept] / roots,
        scale * (vectors[:, ~kept] @ along[~kept]),
    )


class QuadraticForm(ContinuousLaw):
    """The law of loc + sum_k weights[k] chi2(df[k], nc[k]) + normal_sd N(0, 1), all independent.

    Parameters
    ----------
    weights
        Of either sign. Zero and repeated weights are allowed.
    df, nc
        Degrees of freedom > 0 and noncentralities >= 0: one number, or one for each weight.
    normal_sd
        The standard deviation of the normal term.
    loc
        A constant, which a singular covariance in `from_matrix` can give rise to.

    Notes
    -----
    The relative error is 1e-11 or less in the density and in both tails down to 1e-300, at any scale
    of the weights. Time and memory are linear in the number of terms.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.QuadraticForm([0.6, 0.3, 0.1], df=2).sf(19.97):.4e}")
    1.4218e-07
    """

    weights: Array
    df: Any
    nc: Any
    normal_sd: float
    loc: float
    _terms: Terms
    _rtol = 1e-11

    def __init__(self, weights: Any, df: Any = 1, nc: Any = 0, normal_sd: Real = 0, *, loc: Real = 0) -> None:
        normal_sd, loc = parameter("normal_sd", normal_sd, at_least=0), parameter("loc", loc)
        arguments, terms = read_terms(weights, df, nc, normal_sd)
        self._freeze(**arguments, normal_sd=normal_sd, loc=loc)
        low = -math.inf if normal_sd or terms.least < 0 else loc
        high = math.inf if normal_sd or terms.greatest > 0 else loc
        self._set(_terms=terms, _origin=loc, _support=(low, high))

    @classmethod
    def from_matrix(cls, matrix: Any, mean: Any = None, cov: Any = None) -> Self:
        """The law of x' matrix x, where x is N(mean, cov): by default, standard normal.

        `matrix` may be unsymmetric, and both it and `cov` may be singular. The eigenvalues are found in
        float64, and those within rounding of 0 count as 0. `dps` then refers to the weights so found.

        >>> import besseldist as bd
        >>> print(f"{bd.QuadraticForm.from_matrix([[0, 2], [0, 0]]).cdf(0):.6f}")  # 2 x y is symmetric
        0.500000
        """
        form = _square("matrix", matrix)
        form, size = form / 2 + form.T / 2, len(form)
        centre = np.zeros(size) if mean is None else points("mean", mean, None)
        if centre.shape not in ((), (size,)) or not np.isfinite(centre).all():
            raise ValueError(f"mean must be {size} finite numbers, one for each row of the matrix")
        noise = 4 * size * np.finfo(float).eps
        covariance = np.eye(size) if cov is None else _square("cov", cov, size)
        root, shift, fixed = _whiten(covariance, centre + np.zeros(size), noise)

        # With y = V'(z + b), the form is sum(w y^2 + 2 l y) + c' matrix c.
        inner = root.T @ form @ root
        weights, vectors = np.linalg.eigh(inner)
        means, linear = vectors.T @ shift, vectors.T @ (root.T @ (form @ fixed))
        bound = np.abs(root.T) @ np.abs(form)
        kept = np.abs(weights) > noise * max((bound @ np.abs(root)).max(initial=0), np.abs(weights).max(initial=0))
        if np.count_nonzero(inner) == np.count_nonzero(np.diag(inner)) and np.count_nonzero(root) <= size:
            kept = weights != 0  # a diagonal form was not rounded, however widely it is spread
        linear[np.abs(linear) <= noise * (bound @ np.abs(fixed)).max(initial=0)] = 0
        offsets = linear[kept] / weights[kept]
        parts = np.r_[fixed @ form @ fixed, -linear[kept] * offsets, 2 * linear[~kept] * means[~kept]]
        loc = parts.sum() if abs(parts.sum()) > noise * np.abs(parts).sum() else 0.0
        normal_sd = 2 * np.linalg.norm(linear[~kept])
        return cls(weights[kept], 1, (means[kept] + offsets) ** 2, normal_sd, loc=loc)

    def _key(self) -> tuple[str, ...]:
        size = len(self.weights)
        columns = (np.broadcast_to(np.asarray(c, dtype=object), size) for c in (self.weights, self.df, self.nc))
        return (*map(literal, columns), literal(self.normal_sd), literal(self.loc))

    def _odds(self, ops: Arithmetic, x: Array) -> Estimate:
        return quadratic.odds(self._terms, x, ops)

    def _density(self, ops: Arithmetic, x: Array) -> Estimate:
        return quadratic.density(self._terms, x, ops)

    def _density_at_origin(self, dps: int | None) -> Any:
        """Near the origin the density goes as |x|^(df / 2 - 1), with df the total."""
        if self.normal_sd:
            return None
        terms = self._terms
        total = sum(exact_column(terms.df.astype(object))) if len(terms.df) < 100 else terms.df.sum()
        one_sided = self._range != (-math.inf, math.inf)
        if total > 2:
            return precision.constant(0.0, dps) if one_sided else None
        if total < 2 or not one_sided:
            return precision.constant(math.inf, dps)

        def limit(ops: Balls) -> list[arb]:
            w, df, nc = map(ops.real, (terms.weights, terms.df, terms.nc))
            return [ops.exp(-(nc + df * ops.log(2 * np.abs(w))).sum() / 2)]

        (found,) = precision.tighten(limit, precision.bits_for(dps or 17))
        return float(found) if dps is None else precision.to_mpf(found, dps)

    def _bulk(self) -> tuple[float, float]:
        mean, sd = self._terms.mean_and_sd()
        return mean * self._terms.unit, sd * self._terms.unit

    def _short_of_underflow(self, x: Array) -> Array:
        reach = _REMOTE * self._terms.unit + 2 * abs(self.loc)
        if not x.size or -reach <= x.min() <= x.max() <= reach:
            return x
        return np.where(np.abs(x) > reach + 2 * abs(self._bulk()[0]) + 1e3 * self._bulk()[1], np.copysign(np.inf, x), x)

    def _moments(self, order: int, ops: Arithmetic) -> tuple[arb, list[arb]]:
        mean, *higher = self._terms.cumulants(order)
        central = [arb(1), arb(0)]
        for n in range(2, order + 1):
            central.append(sum(math.comb(n - 1, k - 1) * higher[k - 2] * central[n - k] for k in range(2, n + 1)))
        return mean + ball(self.loc), central[1:]
