"""The methods that every one-dimensional law shares.

A law supplies its support, the odds P(X <= x) / P(X > x), its density or mass, and its moments.
Both tails and their logarithms follow from the odds with no subtraction.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
from flint import arb

from ..numerics import precision
from ..numerics.arithmetic import Arithmetic, Balls, ball, balls, floats
from ..numerics.estimate import Estimate
from ..numerics.inputs import MAX_DPS, Array, Real, digits, exactly, keep, number, points, ratio, whole
from .frozen import Frozen

MAX_MOMENT = 100


def _upper_tail(y: Array) -> None:
    np.exp(y, out=y)
    y += 1
    np.reciprocal(y, out=y)


def _lower_tail(y: Array) -> None:
    _upper_tail(np.negative(y, out=y))


def _log_upper_tail(y: Array) -> None:
    np.subtract(0.0, np.logaddexp(0, y, out=y), out=y)


def _log_lower_tail(y: Array) -> None:
    _log_upper_tail(np.negative(y, out=y))


# From the logit to each tail, in place, keyed by (upper, log).
_FROM_LOGIT = {
    (False, False): _lower_tail,
    (True, False): _upper_tail,
    (False, True): _log_lower_tail,
    (True, True): _log_upper_tail,
}


def generator(random_state: Any) -> np.random.Generator | np.random.RandomState:
    """SciPy's `random_state`: None, a seed, a Generator or a RandomState."""
    if isinstance(random_state, np.random.RandomState):
        return random_state
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError) as problem:
        message = f"random_state must be None, a whole number >= 0 or a NumPy generator, not {random_state!r}"
        raise type(problem)(message) from None


def sample_shape(size: Any) -> tuple[int, ...]:
    sizes = () if size is None else size if np.iterable(size) else (size,)
    return tuple(whole("size", n, 0, 10**10) for n in sizes)


def each(f: Callable[[Any], Any], values: Array) -> Any:
    """`f` at each element of an object array. A scalar gives a scalar."""
    result = np.empty(values.shape, dtype=object)
    for index, value in np.ndenumerate(values):
        result[index] = f(value)
    return result[()]


def single(x: float) -> Array:
    """One exact point as a column."""
    return np.array([x], dtype=object)


class Law(Frozen, ABC):
    """A law on the line, with the methods of a frozen SciPy distribution.

    Points broadcast, and a scalar gives a scalar. Without `dps` results are float64. With it they are
    `mpmath.mpf`, right to that many significant digits, and str, Fraction and mpf inputs are taken exactly.
    """

    _rtol: ClassVar[float] = 1e-12
    _max_dps: ClassVar[int] = MAX_DPS
    _extra_bits: ClassVar[int] = precision.MAX_EXTRA_BITS
    _support: tuple[float, float]

    @abstractmethod
    def _odds(self, ops: Arithmetic, x: Array) -> Estimate:
        """P(X <= x) / P(X > x), where neither is 0."""

    @abstractmethod
    def _moments(self, order: int, ops: Arithmetic) -> tuple[arb, list[arb]]:
        """Any centre, and the moments about it of orders 1 to `order`."""

    @abstractmethod
    def _tails(self, x: Array, finish: Callable[[Array], object]) -> Array:
        """The logit at a flat float64 array, passed through `finish`."""

    def _short_of_underflow(self, x: Array) -> Array:
        """`x`, with an infinity for any point so remote that its tail and density are surely 0 in float64."""
        return x

    @abstractmethod
    def _locate(self, x: float) -> tuple[int, float]:
        """-1, 0 or 1 as the cdf at an exact point is 0, neither, or 1; and the argument for `_odds`."""

    @abstractmethod
    def _quantiles(self, q: Array, upper: bool) -> Array:
        """Quantiles of a flat float64 array with 0 < q < 1."""

    @abstractmethod
    def _precise_quantile(self, q: float, upper: bool, dps: int) -> Any: ...

    def _log_of(self, formula: precision.Formula, x: Array) -> Array:
        """The logarithm of the odds or of the density, in float64."""
        return precision.logs(formula, [x], self._rtol, self._extra_bits)

    def _digits(self, dps: int | None) -> int | None:
        return digits(dps, self._max_dps)

    def _tail(self, x: Any, dps: int | None, upper: bool, log: bool) -> Any:
        dps = self._digits(dps)
        x = points("x", x, dps)
        if dps is not None:
            return each(lambda point: self._precise_tail(point, dps, upper, log), x)
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            flat = x.reshape(-1) if log else self._short_of_underflow(x.reshape(-1))
            return self._tails(flat, _FROM_LOGIT[upper, log]).reshape(x.shape)[()]

    def _precise_tail(self, x: float, dps: int, upper: bool, log: bool) -> Any:
        if math.isnan(x):
            return precision.constant(math.nan, dps)
        side, argument = self._locate(x)
        bits = precision.bits_for(dps)
        if side == 0 and not log and argument != 0:
            # The larger tail may be 1 to all the digits asked for, where the smaller is beyond reach.
            logit = self._log_of(self._odds, floats([argument]))[0]
            if (-logit if upper else logit) > 2 * bits + 100:
                side = -1 if upper else 1
        if side:
            certain = (side < 0) == upper
            return precision.constant((0.0 if certain else -math.inf) if log else float(certain), dps)

        def compute(ops: Balls) -> list[arb]:
            (odds,) = self._odds(ops, single(argument)).balls()
            against = odds if upper else 1 / odds
            return [-against.log1p() if log else 1 / (1 + against)]

        return precision.to_mpf(precision.tighten(compute, bits, extra=self._extra_bits)[0], dps)

    def cdf(self, x: Any, *, dps: int | None = None) -> Any:
        """P(X <= x)."""
        return self._tail(x, dps, upper=False, log=False)

    def sf(self, x: Any, *, dps: int | None = None) -> Any:
        """P(X > x), with the same relative accuracy as `cdf`."""
        return self._tail(x, dps, upper=True, log=False)

    def logcdf(self, x: Any, *, dps: int | None = None) -> Any:
        """log P(X <= x). It goes on past the underflow of `cdf`."""
        return self._tail(x, dps, upper=False, log=True)

    def logsf(self, x: Any, *, dps: int | None = None) -> Any:
        """log P(X > x). It goes on past the underflow of `sf`."""
        return self._tail(x, dps, upper=True, log=True)

    def _ends(self) -> tuple[float, float]:
        """The quantiles of 0 and 1."""
        return self._support

    def _inverse(self, q: Any, dps: int | None, upper: bool) -> Any:
        dps = self._digits(dps)
        q = points("q", q, dps)
        at_zero, at_one = self._ends()[::-1] if upper else self._ends()
        if dps is not None:

            def precise(q: float) -> Any:
                if 0 < exactly(q) < 1:
                    return self._precise_quantile(q, upper, dps)
                return precision.constant(at_zero if exactly(q) == 0 else at_one if exactly(q) == 1 else math.nan, dps)

            return each(precise, q)
        flat = q.reshape(-1)
        inside = (flat > 0) & (flat < 1)
        if inside.all() and flat.size:
            return self._quantiles(flat, upper).reshape(q.shape)[()]
        result = np.where(flat == 0, at_zero, np.where(flat == 1, at_one, np.nan))
        if inside.any():
            result[inside] = self._quantiles(flat[inside], upper)
        return result.reshape(q.shape)[()]

    def ppf(self, q: Any, *, dps: int | None = None) -> Any:
        """The quantile: the least x with cdf(x) >= q."""
        return self._inverse(q, dps, upper=False)

    def isf(self, q: Any, *, dps: int | None = None) -> Any:
        """The upper quantile: the least x with sf(x) <= q."""
        return self._inverse(q, dps, upper=True)

    def median(self, *, dps: int | None = None) -> Any:
        return self.ppf(0.5, dps=dps)

    def interval(self, confidence: Any, *, dps: int | None = None) -> tuple[Any, Any]:
        """The interval that holds this probability, with equal tails."""
        level = points("confidence", confidence, dps)
        if any(exactly(x) < 0 or exactly(x) > 1 for x in level.flat):
            raise ValueError(f"confidence must lie between 0 and 1, not {confidence!r}")
        if dps is None:
            tail = (1 - level) / 2
        else:
            tail = each(lambda x: x if math.isnan(x) else keep((1 - ratio(x)) / 2), level)
        return self.ppf(tail, dps=dps), self.isf(tail, dps=dps)

    def support(self) -> tuple[float, float]:
        """The ends of the support."""
        return float(self._support[0]), float(self._support[1])

    def rvs(self, size: Any = None, random_state: Any = None) -> Any:
        """Random draws, by inversion of the distribution function."""
        shape = sample_shape(size)
        return self.ppf(np.maximum(generator(random_state).random(shape), 2.0**-54))

    def _from_moments(
        self,
        order: int,
        dps: int | None,
        combine: Callable[[arb, list[arb], list[arb]], Sequence[arb]],
        floors: list[float] | None = None,
    ) -> list[Any]:
        """Numbers made from the mean, the raw moments and the central moments up to `order`."""

        def compute(ops: Arithmetic) -> Sequence[arb]:
            centre, about = self._moments(order, ops)
            about = [arb(1), *about]

            def moved(by: arb) -> list[arb]:
                return [sum(math.comb(n, k) * about[k] * by ** (n - k) for k in range(n)) + about[n] for n in orders]

            orders = range(order + 1)
            return combine(centre + about[1], moved(centre), moved(-about[1]))

        return precision.resolve(compute, self._digits(dps), self._rtol, self._support[0] < 0 or order > 2, floors)

    def moment(self, order: int, *, dps: int | None = None) -> Any:
        """E[X^order], for a whole order from 0 to 100."""
        order = whole("order", order, 0, MAX_MOMENT)
        if order == 0:
            return precision.constant(1.0, self._digits(dps))
        return self._from_moments(order, dps, lambda mean, raw, central: [raw[order]])[0]

    def mean(self, *, dps: int | None = None) -> Any:
        return self.stats("m", dps=dps)

    def var(self, *, dps: int | None = None) -> Any:
        return self.stats("v", dps=dps)

    def std(self, *, dps: int | None = None) -> Any:
        return self._from_moments(2, dps, lambda mean, raw, central: [central[2].sqrt()])[0]

    def stats(self, moments: str = "mv", *, dps: int | None = None) -> Any:
        """Any of the mean, variance, skewness and excess kurtosis ("mvsk"), in that order.

        In float64 the last two, which are often near 0, have an absolute error of ten times the law's tolerance.
        """
        if not (isinstance(moments, str) and moments and set(moments) <= set("mvsk")):
            raise ValueError(f"moments must be made of the letters m, v, s and k, not {moments!r}")
        orders = [k for k, letter in enumerate("mvsk", 1) if letter in moments]
        # A law with all its mass at one point has no shape.
        shapeless = [k for k in orders if k > 2] if self._support[0] == self._support[1] else []

        def combine(mean: arb, raw: list[arb], central: list[arb]) -> list[arb]:
            formulas = {
                1: lambda: mean,
                2: lambda: central[2],
                3: lambda: central[3] / central[2].sqrt() ** 3,
                4: lambda: central[4] / central[2] ** 2 - 3,
            }
            return [arb(0) if k in shapeless else formulas[k]() for k in orders]

        found = self._from_moments(orders[-1], dps, combine, [10.0 * (k > 2) for k in orders])
        found = [precision.constant(math.nan, dps) if k in shapeless else x for k, x in zip(orders, found, strict=True)]
        return found[0] if len(found) == 1 else tuple(found)

    @abstractmethod
    def _expect(self, func: Callable[[Any], Any], lb: float, ub: float) -> tuple[float, float]:
        """The integral or sum of `func` over [lb, ub], and that range's probability."""

    def expect(
        self,
        func: Callable[[Any], Any] | None = None,
        lb: Real | None = None,
        ub: Real | None = None,
        conditional: bool = False,
    ) -> float:
        """E[func(X); lb <= X <= ub], or the mean given that range if `conditional`.

        This is float64 only, to 1e-9 of E|func(X)|. `func` takes one number, and by default returns it.
        """
        low = self._support[0] if lb is None else float(number("lb", lb))
        high = self._support[1] if ub is None else float(number("ub", ub))
        if not low <= high and ((lb is not None and ub is not None) or math.isnan(low + high)):
            raise ValueError(f"lb must not exceed ub, but lb = {lb!r} and ub = {ub!r}")
        low, high = max(low, self._support[0]), min(high, self._support[1])
        total, mass = self._expect(func or (lambda x: x), low, high) if low <= high else (0.0, 0.0)
        if conditional and mass == 0:
            raise ValueError("the range from lb to ub has no probability to condition on")
        return total / mass if conditional else total

    def to_scipy(self) -> Any:
        """This law as a frozen `scipy.stats` distribution."""
        from .scipy_adapter import freeze

        return freeze(self)


def target_logit(q: float, upper: bool, bits: int) -> arb:
    """The logit of the cdf at the quantile of an exact probability."""
    with balls(bits + 16):
        odds = ratio(q) / (1 - ratio(q))
        return ball(1 / odds if upper else odds).log()
