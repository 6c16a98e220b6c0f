"""The exact law of the stopping time of a Gaussian AR(1) series."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from flint import arb

from ..arguments import choice, points
from ..exact import elementwise, keep, ratio
from ..hints import Array, Exact, Floats, Mpf, Mpfs, Numbers, Scalar, Value, Vector
from ..numerics.engine import dispatch, precision
from ..numerics.engine.answer import LATTICE_MOMENT, LATTICE_QUANTILE, LOG, LOGIT, LOWER, UPPER, VALUE
from ..numerics.engine.balls import ball, balls, bits_for
from ..numerics.engine.dispatch import Precision
from ..numerics.engine.model import Model
from ..numerics.errors import AccuracyError
from ..numerics.expectation import LOGITS
from ..numerics.lazy import lazy
from ..numerics.quadrature import SURPRISE
from ..numerics.roots import Line
from ..numerics.summation import summation
from ..process import Series
from ..transforms.sum_of_squares import Autoregression, Stopping, stopping_mass, stopping_odds
from .base import Law
from .evaluation import target_logit
from .examples import with_own_examples
from .imhof import series_tail
from .signatures import at_points

Method: TypeAlias = Literal["auto", "transform", "imhof"]

MAX_EIGEN = 3000
"""The largest n on Imhof's route, which finds n eigenvectors. With `dps` it is a tenth of this."""
_LAST = 2.0**53
_SEARCH_COST = 12  # probabilities, for one quantile
_MANY = 64  # points, from which it pays to look for equal ones


@with_own_examples("StoppingTime(beta=0.95, c=400)", 60)
class StoppingTime(Law[Value, Exact]):
    """The law of tau_c = min{N >= 1: x_0^2 + ... + x_(N-1)^2 >= c sigma^2}.

    The series is x_n = beta x_(n-1) + sigma e_n, with standard normal e_n. Each parameter may be an array.

    Parameters
    ----------
    beta
        Any real number.
    c
        The level of information, > 0.
    x0
        The start, or "stationary" to draw it from the stationary law, which needs -1 < beta < 1.
    sigma
        The standard deviation of the errors.

    Notes
    -----
    The relative error is 1e-11 or less, and a probability costs the same at any n.

    Examples
    --------
    >>> import besseldist as bd
    >>> law = bd.StoppingTime(beta=1, c=600)
    >>> print(f"{law.cdf(52):.9f} {law.cdf(52, method='imhof'):.9f} {law.ppf(0.95):.0f}")
    0.585349147 0.585349147 104
    """

    beta: Value
    c: Value
    x0: Value | Literal["stationary"]
    sigma: Value
    _series: Series
    _stopping: Stopping
    _odds, _density, _rtol = stopping_odds, stopping_mass, 1e-11

    @overload
    def __init__(
        self: StoppingTime[float, Mpf], beta: Scalar, c: Scalar, x0: Scalar = 0, sigma: Scalar = 1
    ) -> None: ...
    @overload
    def __init__(
        self: StoppingTime[Floats, Mpfs], beta: Numbers, c: Numbers, x0: Numbers = 0, sigma: Numbers = 1
    ) -> None: ...
    def __init__(self, beta: Numbers, c: Numbers, x0: Numbers = 0, sigma: Numbers = 1) -> None:
        series = Series.of(beta, c, x0, sigma, arrays=True)
        self._freeze(**series.arguments())
        start = series.start
        square = elementwise(
            lambda x0, sigma, c: keep(min((ratio(x0) / ratio(sigma)) ** 2, ratio(c))),
            start.value,
            series.sigma,
            series.c,
        )
        level = elementwise(
            lambda c, square: keep(ratio(c) - ratio(square)), series.c, square
        )  # what the random squares must reach
        low = elementwise(lambda level: 1.0 if start.stationary or not ratio(level) else 2.0, level)
        high = elementwise(lambda level: math.inf if ratio(level) else 1.0, level)
        size = elementwise(lambda beta: beta if beta >= 0 else -beta, series.beta)
        stopping = Stopping(Autoregression(size, square, start.stationary), level)
        self._set(_series=series, _stopping=stopping, _support=(low, high))

    def _record(self) -> Stopping:
        return self._stopping

    def _bulk(self) -> tuple[Any, Any]:
        law = self._stopping
        b, square, level = (np.asarray(x, dtype=float) for x in (law.series.b, law.series.start_square, law.level))
        excess = (b - 1) * (b + 1)
        unforced = level / (square * b * b + np.sqrt(level) / 2 + 1)
        growing = np.log1p(unforced * excess * (1 + np.sqrt(level) * excess)) / np.log1p(excess)
        steps = np.where(excess > 0, np.fmin(unforced, growing), np.maximum(unforced, -excess * level - square * b * b))
        centre = np.floor(steps) + np.asarray(self._support[0], dtype=float)
        return centre[()], np.minimum(centre / 2, 2 * np.sqrt(level))[()]

    @lazy
    def _model(self) -> Model:
        return Model(self._record())  # the formulas know the support, at whose lower end there is mass

    def _has_mass_at(self, x: float) -> bool:
        return x == self._support[0]

    def _on_support(self, x: Array) -> Array:
        return np.floor(x)

    def _exact_point(self, x: float) -> tuple[Model, float]:
        return self._model, keep(Fraction(math.floor(x)))

    def _precise_density(self, x: float, bits: int, log: bool = False) -> arb:
        if ratio(x) % 1:
            return arb(-math.inf if log else 0)
        return super()._precise_density(x, bits, log)

    def _values(self, x: Array, mode: int) -> Array:
        if mode == LOG and np.any((x > _LAST) & (x < np.inf)):
            raise AccuracyError("beyond 2**53, float64 cannot tell n from n - 1")
        if x.size < _MANY or self._shape:
            return super()._values(x, mode)
        distinct, back = np.unique(x if mode <= LOG else np.floor(x), return_inverse=True)
        return super()._values(distinct, mode)[back].reshape(x.shape)

    def _tail(self, x: Any, method: str, dps: int | None, mode: int) -> Any:
        if choice("method", method, ("auto", "transform", "imhof")) != "imhof":
            return self._at(x, mode, dps)
        limit, places = MAX_EIGEN if dps is None else MAX_EIGEN // 10, points("n", x, dps)
        if any(limit < n < math.inf for n in places.flat):
            raise ValueError(f"n must be at most {limit} for method='imhof'; the default method has no limit")

        def tail(law: StoppingTime, n: float) -> Any:
            if not law._support[0] <= n < law._support[1]:
                return law._at(n, mode, dps)
            return series_tail(math.floor(n) - 1, law._record(), mode == LOWER, dps)

        return self._each(tail, places, kind=object if dps else float)

    @overload
    def cdf(self, x: Scalar, method: Method = "auto", *, dps: None = None) -> Value: ...
    @overload
    def cdf(self, x: Scalar, method: Method = "auto", *, dps: int) -> Exact: ...
    @overload
    def cdf(self, x: Vector, method: Method = "auto", *, dps: None = None) -> Floats: ...
    @overload
    def cdf(self, x: Vector, method: Method = "auto", *, dps: int) -> Mpfs: ...
    def cdf(self, x: Numbers, method: Method = "auto", *, dps: int | None = None) -> Any:
        """P(tau <= x).

        Parameters
        ----------
        x
            Points, of any shape.
        method
            "auto" and "transform" invert the closed-form transform. "imhof" is Jin and Nagai's route through
            eigenvalues and Imhof's integral, for x up to 3000, and its error of 1e-12 is absolute.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The tail.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.StoppingTime(1, 600).cdf(52):.4f}")
        0.5853
        """
        return self._tail(x, method, dps, LOWER)

    @overload
    def sf(self, x: Scalar, method: Method = "auto", *, dps: None = None) -> Value: ...
    @overload
    def sf(self, x: Scalar, method: Method = "auto", *, dps: int) -> Exact: ...
    @overload
    def sf(self, x: Vector, method: Method = "auto", *, dps: None = None) -> Floats: ...
    @overload
    def sf(self, x: Vector, method: Method = "auto", *, dps: int) -> Mpfs: ...
    def sf(self, x: Numbers, method: Method = "auto", *, dps: int | None = None) -> Any:
        """P(tau > x).

        Parameters
        ----------
        x
            Points, of any shape.
        method
            As for `cdf`.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The tail.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.StoppingTime(1, 600).sf(52):.4f}")
        0.4147
        """
        return self._tail(x, method, dps, UPPER)

    @at_points
    def pmf(self, x: Numbers, *, dps: int | None = None) -> Any:
        """P(tau = x).

        Parameters
        ----------
        x
            Points, of any shape.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The mass, which is 0 unless x is a whole number.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.StoppingTime(1, 600).pmf(52):.4f}")
        0.0134
        """
        return self._at(x, VALUE, dps)

    @at_points
    def logpmf(self, x: Numbers, *, dps: int | None = None) -> Any:
        """log P(tau = x). It goes on past the underflow of `pmf`.

        Parameters
        ----------
        x
            Points, of any shape.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The logarithm.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.StoppingTime(1, 600).logpmf(5000):.0f}")
        -3368
        """
        return self._at(x, LOG, dps)

    def _ends(self) -> tuple[Any, Any]:
        return self._support[0] - 1, self._support[1]  # as in SciPy, ppf(0) is one below the support

    def _first_reaching(self, logits: Array) -> Array:
        """The least n whose logit is at least each of these."""

        def search(targets: Array) -> Array:
            return dispatch.answers(stopping_odds, self._search_model, targets, LATTICE_QUANTILE, self._rtol, 0)

        if logits.size >= _MANY and not self._shape and not np.isnan(logits).all():
            first, last = search(np.array([np.nanmin(logits), np.nanmax(logits)]))
            if last - first < _SEARCH_COST * logits.size:  # then every n between is cheaper than a search for each
                return first + self._values(np.arange(first, last), LOGIT).searchsorted(logits) + 0 * logits
        return search(logits)

    def _quantiles(self, q: Array, upper: bool) -> Array:
        logits = np.log(q) - np.log1p(-q)
        # A q that is the cdf of some n, to within its rounding and its accuracy, gives that n.
        slack = 1e-12 + np.minimum(2.3e-16 / (1 - q), 0.01)
        return self._first_reaching(np.asarray((-logits if upper else logits) - slack))

    def _precise_quantile(self, q: float, upper: bool, dps: int) -> Any:
        bits = bits_for(dps)
        target = target_logit(q, upper, bits)
        n = float(self._first_reaching(np.array(float(target) - 1e-9 * (1 + abs(float(target))))))
        while n < self._support[1]:
            odds = self._precise_odds(n, bits)
            with balls(bits + 16):
                if odds.log() - target > -(arb(10) ** -dps) / ball(1 - ratio(q)):
                    break
            n += 1
        return precision.constant(n, dps)

    def _moment(self, order: int, centre: float, working: Precision) -> arb:
        if self._support[0] == self._support[1]:
            return arb(1 - centre) ** order
        low, middle, high = self._first_reaching(np.array([-1.0, 0.0, 1.0])).tolist()
        model = Model(self._record(), Line(self._support[0], centre, middle, high - low))
        return working.ball(stopping_mass, model, order, LATTICE_MOMENT)

    def _entropy(self, dps: int | None) -> Any:
        if self._support[0] == self._support[1]:
            return precision.constant(0.0, dps)
        return precision.resolve(lambda working: [self._moment(SURPRISE, 0.0, working)], dps, self._rtol, floors=[1])[0]

    def _expect(self, func: Callable[[Any], Any], lb: float, ub: float, breaks: Array, conditional: bool) -> Any:
        low, high = np.ceil(lb), np.floor(ub)
        if low > high:
            return None
        bulk = self._first_reaching(LOGITS[[0, -1]])
        return summation(func, lambda n: self._values(n, LOG), bulk, low, high, conditional)
