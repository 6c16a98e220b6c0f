"""The law of a quadratic form in normal variables."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, Self

import numpy as np
from flint import arb

from ..arguments import parameter
from ..exact import keep, literal, ratio
from ..hints import Floats, Mpf, Numbers, Scalar, Vector
from ..numerics.cumulants import last_moment
from ..numerics.engine.balls import ball
from ..numerics.engine.dispatch import Precision
from ..numerics.engine.model import Model, NumberTable
from ..transforms.quadratic import ChiSquares, form_density, form_odds
from .continuous import ContinuousLaw
from .examples import with_own_examples
from .frozen import Frozen
from .terms import Terms, read_terms, series_of

_LARGEST = 1e308
_FAR_ORIGIN = 1e3  # spreads from the centre, where the end of the support is of no account


@with_own_examples("QuadraticForm([2, -1], df=3)", 4)
class QuadraticForm(ContinuousLaw[float, Mpf]):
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
        A constant.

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

    weights: Floats
    df: float | Floats
    nc: float | Floats
    normal_sd: float
    loc: float
    _terms: Terms
    _unit: Any
    _table: NumberTable
    _series: NumberTable
    # Its terms may act on many scales, where the error estimate is least sure, so it aims below its promise.
    _odds, _density, _rtol = form_odds, form_density, 4e-12

    def __init__(
        self, weights: Numbers, df: Numbers = 1, nc: Numbers = 0, normal_sd: Scalar = 0, *, loc: Scalar = 0
    ) -> None:
        sd = parameter("normal_sd", normal_sd, at_least=0) if type(normal_sd) is not int or normal_sd else 0.0
        shift, (arguments, terms) = parameter("loc", loc), read_terms(weights, df, nc)
        Frozen._freeze(self, **arguments, normal_sd=sd, loc=shift)  # its arrays are its terms, and do not broadcast
        unit, table = terms.scaled(sd)
        support = -math.inf if sd or terms.least < 0 else shift, math.inf if sd or terms.greatest > 0 else shift
        self._set(_terms=terms, _unit=unit, _table=table, _series=series_of(table), _support=support)

    @classmethod
    def from_matrix(
        cls,
        matrix: Vector,
        mean: Numbers | None = None,
        cov: Vector | None = None,
        *,
        linear: Numbers | None = None,
        constant: Scalar = 0,
    ) -> Self:
        """The law of x' matrix x + linear' x + constant, where x is N(mean, cov).

        The arrays are read as float64. A weight or a variance that their rounding could account for counts as 0,
        and `dps` then refers to the terms so found.

        Parameters
        ----------
        matrix
            Square. It may be unsymmetric or singular, or a SciPy sparse matrix of up to 10,000 rows.
        mean, cov
            By default those of a standard normal. `cov` may be singular.
        linear, constant
            By default 0.

        Returns
        -------
        QuadraticForm
            With one term for each nonzero eigenvalue.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.QuadraticForm.from_matrix([[0, 2], [0, 0]]).cdf(0):.6f}")  # 2 x y is symmetric
        0.500000
        >>> loss = bd.QuadraticForm.from_matrix([[0.5, 0], [0, 0]], linear=[-1, 3], constant=2)  # delta and gamma
        >>> print(f"{loss.mean():.1f} {loss.var():.1f}")
        2.5 10.5
        """
        from .matrix_form import reduce_form

        exact = parameter("constant", constant)
        found = reduce_form(matrix, mean, cov, linear, float(exact))
        return cls(**found | {"loc": keep(ratio(found["loc"]) + ratio(exact) - ratio(float(exact)))})

    @property
    def _loc(self) -> Any:
        return self._parameters["loc"]

    @property
    def _normal_sd(self) -> Any:
        return self._parameters["normal_sd"]

    def _key(self) -> tuple[str, ...]:
        given, size = self._parameters, len(self._parameters["weights"])
        columns = (np.broadcast_to(np.asarray(given[name], dtype=object), size) for name in ("weights", "df", "nc"))
        return (*map(literal, columns), literal(self._normal_sd), literal(self._loc))

    def _record(self) -> ChiSquares:
        terms, unit, loc = self._terms, self._unit, self._loc
        normal_sd, least, greatest = _over(self._normal_sd, unit), _over(terms.least, unit), _over(terms.greatest, unit)
        rest = 0.0 if type(loc) is float else keep(ratio(loc) - Fraction(float(loc)))
        return ChiSquares(self._table, self._series, unit, normal_sd, least, greatest, float(loc), rest)

    def _exact_point(self, x: Any) -> tuple[Model, Any]:
        return Model(self._record()._replace(loc=0.0, loc_rest=0.0)), keep(ratio(x) - ratio(self._loc))

    def _origin(self) -> tuple[ContinuousLaw, Any]:
        centre, spread = self._search_model.line.centre, self._search_model.line.spread
        if not self._loc or abs(centre - float(self._loc)) > _FAR_ORIGIN * spread:
            return self, 0.0
        return self._unshifted(), self._loc

    def _unshifted(self) -> ContinuousLaw:
        return QuadraticForm(**self._parameters | {"loc": 0}) if self._loc else self

    def _bulk(self) -> tuple[float, float]:
        (w, df, nc), unit = self._table.doubles.T, float(self._unit)
        spread = math.hypot(math.sqrt(2 * (w * w) @ (df + 2 * nc)), float(_over(self._normal_sd, self._unit)))
        mean = float(w @ (df + nc)) * unit + float(self._loc)
        if self._terms.cells.dtype == object:  # the constant may cancel a large noncentrality
            mean = float(sum(w * (df + nc) for w, df, nc in self._terms.cells) + ratio(self._loc))
        low, high = np.nextafter(np.array(self._support, dtype=float), np.array(self._support[::-1], dtype=float))
        return min(max(mean, low, -_LARGEST), high, _LARGEST), min(spread * unit, _LARGEST)

    def _moment_centre(self, order: int, working: Precision) -> float:
        return 0.0

    def _moment(self, order: int, centre: float, working: Precision) -> arb:
        """From the cumulants, in the current balls."""
        terms = [[ball(x) for x in row] for row in self._terms.cells.tolist()]
        cumulants = [
            2 ** (k - 1) * math.factorial(k - 1) * sum((w**k * (df + k * nc) for w, df, nc in terms), arb(0))
            + {1: ball(self._loc) - centre, 2: ball(self._normal_sd) ** 2}.get(k, 0)
            for k in range(1, order + 1)
        ]
        return last_moment(cumulants)


def _over(x: Any, unit: Any) -> Any:
    """x / unit, exactly."""
    if isinstance(x, float) and type(unit) is float and (x == 0 or abs(x / unit) > 1e-300):
        return x / unit
    return keep(ratio(x) / ratio(unit))
