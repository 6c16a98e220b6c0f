"""The methods that every one-dimensional law shares."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Literal, overload

import numpy as np
from flint import arb

from .. import arguments
from ..arguments import digits, points, rounded_number, whole
from ..exact import elementwise, keep, ratio
from ..hints import Array, Exact, Floats, Mpfs, Numbers, Scalar, Size, Value, Vector
from ..numerics.engine import precision
from ..numerics.engine.answer import LOG_LOWER, LOG_UPPER, LOWER, UPPER
from ..numerics.engine.dispatch import Precision
from ..seeds import Seed, generator
from .evaluation import Evaluation
from .signatures import Gives, at_points, at_probabilities, summary

MAX_MOMENT = 100
_LEAST_UNIFORM = 2.0**-54  # in place of a draw of 0, which would give the end of the support


def sample_shape(size: Any, parameters: tuple[int, ...]) -> tuple[int, ...]:
    """As in SciPy, `size` is the shape of the whole sample, and must take in that of the parameters."""
    if size is None:
        return parameters
    shape = tuple(whole("size", n, 0, 10**10) for n in (size if np.iterable(size) else (size,)))
    if len(shape) < len(parameters) or any(
        n not in (1, m) for n, m in zip(parameters[::-1], shape[::-1], strict=False)
    ):
        raise ValueError(f"size must end with the shape of the parameters, {parameters}, but it is {shape}")
    return shape


class Law(Evaluation, Gives[Value, Exact]):
    """A law on the line, with the methods of a frozen SciPy distribution.

    Points and parameters broadcast, and a scalar gives a scalar. Without `dps` results are float64. With it they
    are `mpmath.mpf`, right to that many significant digits, and str, Fraction and mpf points are taken exactly.
    """

    _max_entropy_dps: ClassVar[int] = 100

    @abstractmethod
    def _quantiles(self, q: Array, upper: bool) -> Array:
        """Quantiles of a float64 array with 0 < q < 1, or NaN."""

    @abstractmethod
    def _precise_quantile(self, q: float, upper: bool, dps: int) -> Any: ...

    @abstractmethod
    def _moment(self, order: int, centre: float, working: Precision) -> arb:
        """E[(X - centre)^order]."""

    @abstractmethod
    def _expect(self, func: Callable[[Any], Any], lb: float, ub: float, breaks: Array, conditional: bool) -> Any:
        """The integral or sum of `func` over [lb, ub], or its mean there. None if the range has no probability."""

    @abstractmethod
    def _entropy(self, dps: int | None) -> Any: ...

    def _moment_centre(self, order: int, working: Precision) -> float:
        """A point about which the central moments up to `order` are found with little cancellation."""
        return float(self._quantiles(np.array(0.5), False))

    def _ends(self) -> tuple[Any, Any]:
        """The quantiles of 0 and 1."""
        return self._support

    def _precise_end(self, is_high: bool, dps: int) -> Any:
        return precision.constant(self._ends()[is_high], dps)

    def _moment_floor(self, order: int) -> float:
        """A moment that is smaller needs only the absolute error of one so large."""
        return 0.0

    def _tail_orders(self) -> tuple[float, float]:
        """The least orders at which the lower and the upper tail make a moment diverge."""
        return math.inf, math.inf

    def _missing_moment(self, order: int) -> float | None:
        """What stands for a moment that does not exist."""
        low, high = (order >= least for least in self._tail_orders())
        if order % 2 and low:
            return math.nan if high else -math.inf
        return math.inf if low or high else None

    def _missing_shape(self, order: int) -> float | None:
        """The same for the mean, the variance, the skewness or the kurtosis, as in SciPy."""
        missing = self._missing_moment(order)
        has_no_centre = order == 2 and math.isnan(self._missing_moment(1) or 0.0)
        return math.nan if has_no_centre or (order > 2 and self._missing_moment(2)) else missing

    @at_points
    def cdf(self, x: Numbers, *, dps: int | None = None) -> Any:
        """P(X <= x).

        Parameters
        ----------
        x
            Points, of any shape.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The lower tail.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().cdf(2):.4f}")
        0.5513
        """
        return self._at(x, LOWER, dps)

    @at_points
    def sf(self, x: Numbers, *, dps: int | None = None) -> Any:
        """P(X > x), with the same relative accuracy as `cdf`.

        Parameters
        ----------
        x
            Points, of any shape.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The upper tail.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().sf(30):.4e}")
        1.0383e-50
        """
        return self._at(x, UPPER, dps)

    @at_points
    def logcdf(self, x: Numbers, *, dps: int | None = None) -> Any:
        """log P(X <= x). It goes on past the underflow of `cdf`.

        Parameters
        ----------
        x
            Points, of any shape.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The logarithm of the lower tail.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().logcdf(0.01):.1f}")
        -12342.2
        """
        return self._at(x, LOG_LOWER, dps)

    @at_points
    def logsf(self, x: Numbers, *, dps: int | None = None) -> Any:
        """log P(X > x). It goes on past the underflow of `sf`.

        Parameters
        ----------
        x
            Points, of any shape.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The logarithm of the upper tail.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().logsf(1000):.1f}")
        -125006.1
        """
        return self._at(x, LOG_UPPER, dps)

    def _inverse(self, q: Any, dps: int | None, upper: bool) -> Any:
        dps = self._digits(dps)
        levels = points("q", q, dps)
        if dps is not None:
            return self._each(lambda law, one: law._exact_inverse(one, upper, dps), levels, kind=object)
        found = self._float_inverse(levels, upper)
        if type(q) is not float:
            self._mend_underflow("q", q, levels, found, lambda law, p: law._exact_inverse(p, upper, law._float_digits))
        return found[()]

    def _float_inverse(self, q: Array, upper: bool) -> Array:
        if q.size and (0 < q.item() < 1 if q.size == 1 else q.min() > 0 and q.max() < 1):
            return np.asarray(self._quantiles(q, upper))
        at_zero, at_one = (np.asarray(end, dtype=float) for end in self._ends()[:: -1 if upper else 1])
        inner = self._quantiles(np.where((q > 0) & (q < 1), q, np.nan), upper)
        return np.where(q == 0, at_zero, np.where(q == 1, at_one, inner))

    def _exact_inverse(self, q: float, upper: bool, dps: int) -> Any:
        if 0 < q < 1:
            return self._precise_quantile(q, upper, dps)
        return self._precise_end(bool(q == 1) != upper, dps) if q in (0, 1) else precision.constant(math.nan, dps)

    @at_probabilities
    def ppf(self, q: Numbers, *, dps: int | None = None) -> Any:
        """The quantile: the least x with cdf(x) >= q.

        Parameters
        ----------
        q
            Probabilities from 0 to 1. Any other gives NaN.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The quantiles.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().ppf(0.95):.4f}")
        4.2085
        """
        return self._inverse(q, dps, upper=False)

    @at_probabilities
    def isf(self, q: Numbers, *, dps: int | None = None) -> Any:
        """The upper quantile: the least x with sf(x) <= q.

        Parameters
        ----------
        q
            Probabilities from 0 to 1. Any other gives NaN.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The quantiles, which keep their accuracy for a tiny q.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().isf(1e-50):.4f}")
        30.0050
        """
        return self._inverse(q, dps, upper=True)

    @summary
    def median(self, *, dps: int | None = None) -> Any:
        """The quantile at one half.

        Parameters
        ----------
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The median.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().median():.4f}")
        1.8554
        """
        return self._inverse(0.5, dps, upper=False)

    @overload
    def interval(self, confidence: Scalar, *, dps: None = None) -> tuple[Value, Value]: ...
    @overload
    def interval(self, confidence: Scalar, *, dps: int) -> tuple[Exact, Exact]: ...
    @overload
    def interval(self, confidence: Vector, *, dps: None = None) -> tuple[Floats, Floats]: ...
    @overload
    def interval(self, confidence: Vector, *, dps: int) -> tuple[Mpfs, Mpfs]: ...
    def interval(self, confidence: Numbers, *, dps: int | None = None) -> tuple[Any, Any]:
        """The interval that holds this probability, with equal tails.

        Parameters
        ----------
        confidence
            From 0 to 1.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            A pair of them: the two ends.

        Examples
        --------
        >>> import besseldist as bd
        >>> print("{:.4f} {:.4f}".format(*bd.U1().interval(0.9)))
        0.7771 4.2085
        """
        level = points("confidence", confidence, dps)
        if any(x < 0 or x > 1 for x in level.flat):
            raise ValueError(f"confidence must lie between 0 and 1, not {confidence!r}")
        if dps is None:
            tail = (1 - level) / 2
        else:
            tail = elementwise(lambda x: x if math.isnan(x) else keep((1 - ratio(x)) / 2), level)
        return self._inverse(tail, dps, upper=False), self._inverse(tail, dps, upper=True)

    def support(self) -> tuple[Value, Value]:
        """The ends of the support.

        Returns
        -------
        pair of float or array
            The least and the greatest value, either of which may be infinite.

        Examples
        --------
        >>> import besseldist as bd
        >>> bd.U1().support()
        (0.0, inf)
        """
        low, high = (np.full(self._shape, end, dtype=float) if self._shape else float(end) for end in self._support)
        return low, high  # type: ignore[return-value]

    @overload
    def rvs(self, size: None = None, random_state: Seed = None) -> Value: ...
    @overload
    def rvs(self, size: Size, random_state: Seed = None) -> Floats: ...
    def rvs(self, size: Size | None = None, random_state: Seed = None) -> Any:
        """Random draws, by inversion of the distribution function.

        Parameters
        ----------
        size
            The shape of the sample. By default that of the parameters.
        random_state
            A seed or a NumPy generator. By default NumPy's global state, which `np.random.seed` sets.

        Returns
        -------
        float or array
            The draws.

        Examples
        --------
        >>> import besseldist as bd
        >>> bd.U1(delta=[0, -5]).rvs((3, 2), random_state=0).shape
        (3, 2)
        """
        rng = generator(random_state, "random_state")
        return self._draws(sample_shape(size, self._shape), rng)[()]

    def _draws(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        uniform = np.asarray(rng.random(shape))
        return self._quantiles(np.maximum(uniform, _LEAST_UNIFORM, out=uniform), upper=False)

    def _from_moments(
        self,
        order: int,
        dps: int | None,
        combine: Callable[[arb, list[arb]], Sequence[arb]],
        floors: list[float] | None = None,
    ) -> list[Any]:
        """Numbers made from the mean and the central moments up to `order`."""

        def compute(working: Precision) -> Sequence[arb]:
            centre = self._moment_centre(order, working) if order > 1 else 0.0
            about = [arb(1), *(self._moment(k, centre, working) for k in range(1, order + 1))]
            central = [
                sum(math.comb(n, k) * about[k] * math.prod([-about[1]] * (n - k)) for k in range(n)) + about[n]
                for n in range(order + 1)
            ]
            return combine(centre + about[1], central)

        return precision.resolve(compute, dps, self._rtol, self._support[0] < 0 or order > 2, floors, self._extra_bits)

    @overload
    def moment(self, order: int, *, dps: None = None) -> Value: ...
    @overload
    def moment(self, order: int, *, dps: int) -> Exact: ...
    def moment(self, order: int, *, dps: int | None = None) -> Any:
        """E[X^order].

        Parameters
        ----------
        order
            A whole number from 0 to 100.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The moment about 0.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().moment(2):.4f}")
        5.5629
        """
        order, dps = whole("order", order, 0, MAX_MOMENT), self._digits(dps)

        def one(law: Law) -> Any:
            if order and (missing := law._missing_moment(order)):
                return precision.constant(missing, dps)

            def compute(working: Precision) -> list[arb]:
                return [law._moment(order, 0.0, working) if order else arb(1)]

            floors = [law._moment_floor(order)]
            return precision.resolve(compute, dps, law._rtol, law._support[0] < 0, floors, law._extra_bits)[0]

        return self._each(one, kind=object if dps else float)

    @summary
    def mean(self, *, dps: int | None = None) -> Any:
        """E[X].

        Parameters
        ----------
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The mean.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().mean():.4f}")
        2.0921
        """
        return self._stats("m", dps)

    @summary
    def var(self, *, dps: int | None = None) -> Any:
        """E[(X - E[X])^2].

        Parameters
        ----------
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The variance.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().var():.4f}")
        1.1860
        """
        return self._stats("v", dps)

    @summary
    def std(self, *, dps: int | None = None) -> Any:
        """The square root of the variance.

        Parameters
        ----------
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The standard deviation.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().std():.4f}")
        1.0890
        """

        def one(law: Law) -> Any:
            if missing := law._missing_shape(2):
                return precision.constant(missing, self._digits(dps))
            return law._from_moments(2, self._digits(dps), lambda _, central: [central[2].nonnegative_part().sqrt()])[0]

        return self._each(one, kind=object if dps else float)

    @overload
    def stats(self, moments: Literal["m", "v", "s", "k"], *, dps: None = None) -> Value: ...
    @overload
    def stats(self, moments: Literal["m", "v", "s", "k"], *, dps: int) -> Exact: ...
    @overload
    def stats(self, moments: str = "mv", *, dps: None = None) -> tuple[Value, ...]: ...
    @overload
    def stats(self, moments: str = "mv", *, dps: int) -> tuple[Exact, ...]: ...
    def stats(self, moments: str = "mv", *, dps: int | None = None) -> Any:
        """Any of the mean, variance, skewness and excess kurtosis.

        In float64 the last two, which are often near 0, have an absolute error of ten times the law's tolerance.

        Parameters
        ----------
        moments
            Some of the letters "mvsk".
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            One for each letter, in the order above: as a tuple, if there are several.

        Examples
        --------
        >>> import besseldist as bd
        >>> print("{:.4f} {:.4f}".format(*bd.U1().stats("sk")))
        1.0753 1.1993
        """
        if not (isinstance(moments, str) and moments and set(moments) <= set("mvsk")):
            raise ValueError(f"moments must be made of the letters m, v, s and k, not {moments!r}")
        return self._stats(moments, dps)

    def _stats(self, moments: str, dps: int | None) -> Any:
        orders, dps = [k for k, letter in enumerate("mvsk", 1) if letter in moments], self._digits(dps)
        found = self._each(
            lambda law: law._shape_numbers(orders, dps), kind=object if dps else float, more=(len(orders),)
        )
        each = tuple(np.moveaxis(found, -1, 0))
        return each[0] if len(each) == 1 else each

    def _shape_numbers(self, orders: list[int], dps: int | None) -> list[Any]:
        if self._support[0] == self._support[1]:  # all the mass is at one point, so the law has no shape
            return [precision.constant({1: self._support[0], 2: 0.0}.get(k, math.nan), dps) for k in orders]
        if missing := self._missing_shape(orders[-1]):
            lower = self._shape_numbers(orders[:-1], dps) if len(orders) > 1 else []
            return [*lower, precision.constant(missing, dps)]

        def combine(mean: arb, central: list[arb]) -> list[arb]:
            formulas = {
                1: lambda: mean,
                2: lambda: central[2],
                3: lambda: central[3] / central[2].sqrt() ** 3,
                4: lambda: central[4] / central[2] ** 2 - 3,
            }
            return [formulas[k]() for k in orders]

        return self._from_moments(orders[-1], dps, combine, [10.0 if k > 2 else self._moment_floor(k) for k in orders])

    @summary
    def entropy(self, *, dps: int | None = None) -> Any:
        """-E[log pdf(X)], or -E[log pmf(X)] for a discrete law, in nats.

        In float64 its error is at most 1e-9 of the larger of 1 and its size.

        Parameters
        ----------
        dps
            Significant digits, for an `mpmath.mpf` in place of float64. At most 100, or 20 for `DickeyFuller`.

        Returns
        -------
        float or array
            The entropy.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1(-30).entropy():.5f}")
        2.11146
        """
        dps = digits(dps, self._max_entropy_dps)
        return self._each(lambda law: law._entropy(dps), kind=object if dps else float)

    def expect(
        self,
        func: Callable[[Any], Any] | None = None,
        lb: Scalar | None = None,
        ub: Scalar | None = None,
        conditional: bool = False,
        *,
        points: Numbers = (),
    ) -> Value:
        """E[func(X); lb <= X <= ub], in float64.

        If func is smooth between steps and kinks, the error is at most 1e-9 of E[abs(func(X)); lb <= X <= ub]. It finds
        those itself, if they are a thousandth of the range's probability apart. A narrower band or spike can go unseen,
        unless `points` names its ends. A tail is followed until the density underflows, or until func overflows where
        it had long added nothing.

        Parameters
        ----------
        func
            A function of one number. By default it returns that number.
        lb, ub
            The range. By default the whole support.
        conditional
            Whether to divide by the range's probability, which may then be too small for float64.
        points
            Places where func jumps, bends or is singular. A discrete law needs none.

        Returns
        -------
        float or array
            The expectation. One that is seen to diverge raises `AccuracyError`.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().expect(lambda u: u * u):.4f}")
        5.5629
        >>> print(f"{bd.U1().expect(lambda u: 2 < u < 2.000001, points=[2, 2.000001]):.3e}")
        3.422e-07
        """
        first = -math.inf if lb is None else rounded_number("lb", lb)
        last = math.inf if ub is None else rounded_number("ub", ub)
        if not first <= last:
            raise ValueError(f"lb must not exceed ub, but lb = {lb!r} and ub = {ub!r}")
        if func is not None and not callable(func):
            raise TypeError(f"func must be a function of one number, not {func!r}")
        breaks = np.ravel(arguments.points("points", points, None))
        if np.isnan(breaks).any():
            raise ValueError("points must not hold NaN")

        def one(law: Law) -> float:
            low, high = max(first, float(law._support[0])), min(last, float(law._support[1]))
            if low > high or math.inf in (low, -high):
                found = None
            elif not conditional and low < high and not (law.sf(np.nextafter(low, -math.inf)) and law.cdf(high)):
                found = 0.0
            else:
                found = law._expect((lambda x: x) if func is None else func, low, high, breaks, conditional)
            if found is None and conditional:
                raise ValueError("the range from lb to ub has no probability to condition on")
            return found or 0.0

        return self._each(one) if self._shape else one(self)  # type: ignore[return-value]

    def to_scipy(self) -> Any:
        """This law as a frozen `scipy.stats` distribution.

        Returns
        -------
        frozen distribution
            If every parameter is a single number, it also serves `scipy.stats.make_distribution`, and
            `scipy.stats.fit` for a location and a scale. With arrays of parameters it serves neither.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().to_scipy().sf(4.20853):.4f}")
        0.0500
        """
        from .scipy_adapter import freeze

        return freeze(self)
