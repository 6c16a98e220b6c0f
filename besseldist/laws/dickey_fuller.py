"""The fixed-sample laws of Dickey and Fuller, and of Elliott, Rothenberg and Stock."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import wraps
from typing import TYPE_CHECKING, Any, ClassVar, Literal, overload

import numpy as np
from flint import arb

from ..arguments import choice, flag
from ..exact import keep, rounded
from ..hints import Exact, Floats, Mpf, Mpfs, Numbers, Scalar, Statistic, Trend, Value
from ..numerics.engine.dispatch import INTEGRAL_EXTRA_BITS, Precision, compiled
from ..numerics.engine.model import Formula, Model
from ..numerics.lazy import lazy
from ..numerics.rules import gauss_hermite
from ..process import Start, drift_and_start, trend_terms
from ..transforms.dickey_fuller import Ratio, RatioPower, ratio_density, ratio_moment, ratio_odds
from ..transforms.ornstein import Process
from .continuous import ContinuousLaw
from .examples import with_own_examples
from .sizes import finite_class, sample_sizes

# Under a unit root, for each number of deterministic terms: the medians of A and of -Z.
_NULL_AREA = (0.29, 0.12, 0.055, 0.036)
_NULL_PULL = (0.27, 0.52, 0.5, 0.5)
_GLS_COEFFICIENT_BOUND = keep(Fraction(3 * 243**2, 2 * 58**2))  # half of `detrended.gls_slope_bound`
_STEEPEST = 300.0  # of a drift whose exponential is a float64 when squared


@with_own_examples('DickeyFuller("coefficient", trend="c")', -14)
class DickeyFuller(ContinuousLaw[Value, Exact]):
    r"""The law of a unit-root statistic from n observations: in the limit, or with `nobs` exactly.

    .. math:: Z / A \quad\text{or}\quad Z / \sqrt{A}, \qquad Z = \int_0^1 Y\,dY, \quad A = \int_0^1 Y^2,

    where Y is the process dX = delta X dt + dW less its fitted deterministic terms. The drift, the start
    and `nobs` may be arrays.

    Parameters
    ----------
    statistic
        "t" for the t-ratio, or "coefficient" for n (beta_hat - 1).
    delta
        The drift of X, for beta = 1 + delta / n. Negative is stationary.
    x0
        X(0), which is the start over sigma sqrt(n), or "stationary".
    trend
        The deterministic terms: "n" for none, "c" for a constant, "ct" for a line, "ctt" for a quadratic.
    gls
        Whether "c" or "ct" is removed by GLS, as in the DF-GLS test, and not by least squares.
    nobs
        n, for the exact law under normal errors: that of `dickey_fuller_test(y, lags=0)` on n + 1 values. It runs
        from the number of deterministic terms plus 2 to ten million. By default n is infinite.

    Notes
    -----
    The law is computed from its transform, neither simulated nor read from a table. The relative error is 1e-10
    or less in both tails, down to 1e-30. `dps` goes up to 60, since each value is an integral of inversions.
    With a drift above about 10, or 20 with no trend, some points raise `AccuracyError`.

    With `nobs` the t-ratio has a relative error of 1e-6 or less, and `dps` goes up to 5. A probability takes about a
    tenth of a second, and seconds below 10 observations. For the coefficient `dps` goes up to 200. A moment that does
    not exist is infinite or NaN.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.DickeyFuller('t').ppf(0.05):.4f} {bd.DickeyFuller('t', trend='c').ppf(0.05):.4f}")
    -1.9409 -2.8616
    >>> bd.DickeyFuller(delta=[0, -10, -20], trend="c").cdf(-2.8615).round(2)  # local power
    array([0.05, 0.3 , 0.84])
    >>> bd.DickeyFuller(trend="c", nobs=[25, 100]).ppf(0.05).round(4)
    array([-2.9864, -2.8909])
    """

    statistic: Statistic
    delta: Value
    x0: Value | Literal["stationary"]
    trend: Trend = "n"
    gls: bool = False
    nobs: Any = None
    _start: Start
    _terms: int
    _odds: ClassVar[Formula]
    _density: ClassVar[Formula]
    _odds, _density, _rtol = ratio_odds, ratio_density, 1e-10
    _max_dps, _max_entropy_dps, _extra_bits, _fit_from = 60, 20, INTEGRAL_EXTRA_BITS, 40
    _support = (-math.inf, math.inf)
    _gap_share = 0.25  # the law is not analytic at 0

    @overload
    def __init__(
        self: DickeyFuller[float, Mpf],
        statistic: Statistic = "t",
        delta: Scalar = 0,
        x0: Scalar = 0,
        *,
        trend: Trend = "n",
        gls: bool = False,
        nobs: int | None = None,
    ) -> None: ...
    @overload
    def __init__(
        self: DickeyFuller[Floats, Mpfs],
        statistic: Statistic = "t",
        delta: Numbers = 0,
        x0: Numbers = 0,
        *,
        trend: Trend = "n",
        gls: bool = False,
        nobs: Numbers | None = None,
    ) -> None: ...
    def __init__(
        self,
        statistic: Statistic = "t",
        delta: Numbers = 0,
        x0: Numbers = 0,
        *,
        trend: Trend = "n",
        gls: bool = False,
        nobs: Numbers | None = None,
    ) -> None:
        (drift, start), terms = drift_and_start(delta, x0, arrays=True), trend_terms(trend)
        if flag("gls", gls) and trend not in ("c", "ct"):
            raise ValueError(f"gls=True goes with trend 'c' or 'ct', not {trend!r}")
        options: dict[str, Any] = {
            name: value for name, value in {"trend": trend, "gls": bool(gls)}.items() if value not in ("n", False)
        }
        if nobs is not None:
            options["nobs"] = sample_sizes(nobs, terms + 2)
        self._freeze(
            statistic=choice("statistic", statistic, ("t", "coefficient")), delta=drift, x0=start.x0, **options
        )
        self._set(_start=start, _terms=terms)
        if nobs is None and gls and trend == "ct" and statistic == "coefficient":
            self._set(_support=(-math.inf, _GLS_COEFFICIENT_BOUND))

    if not TYPE_CHECKING:

        @wraps(__init__, assigned=())  # so that `help` shows the real signature
        def __new__(cls, statistic="t", *others, nobs=None, **options):
            """A finite sample has a law of another class, which stays out of sight."""
            if nobs is None:
                return super().__new__(cls)
            from .finite_ratios import FiniteCoefficient
            from .finite_t import FiniteTRatio

            return super().__new__(finite_class(cls, FiniteTRatio if statistic == "t" else FiniteCoefficient))

    @property
    def _mending_bits(self) -> int:
        """Balls are for what takes one inversion, or for want of double-double. Anything more takes them minutes."""
        return INTEGRAL_EXTRA_BITS if (self.statistic == "coefficient" and self._terms) or not compiled else 0

    @property
    def _searching_bits(self) -> int:
        return 0 if compiled else INTEGRAL_EXTRA_BITS

    @lazy
    def _typical(self) -> tuple[Any, Any, Any]:
        """Rough values of A^k, of the statistic, and of its spread."""
        delta, x0 = (
            np.minimum(rounded(self._parameters["delta"]), _STEEPEST),
            rounded(self._start.value),
        )
        terms = self._terms - self.gls
        with np.errstate(all="ignore"):
            x = -0.25 / delta if self._start.stationary else x0 * x0
            kept = (delta * delta / (delta * delta + 10 * self._terms**3)) ** self._terms  # of the start's path
            rate = np.where(np.abs(delta) < 1e-4, 1e-4, 2 * delta)
            growth = np.expm1(rate) / rate
            noise = (
                1 / (1 / _NULL_AREA[terms] + np.maximum(-rate, 0)) + np.maximum((growth - 1) / rate - 0.5, 0) * kept / 2
            )
            area = noise + x * growth * kept + (x * kept if self.gls else 0)
            coefficient = delta * kept ** (delta > 0) * (1 - (x * kept / area if self.gls else 0)) - _NULL_PULL[
                terms
            ] * noise / _NULL_AREA[terms] / area / (1 + np.maximum(delta, 0) ** 2)
            coefficient = np.minimum(coefficient, 0.8 * float(self._support[1]))
            root = np.sqrt(area)
            if self.statistic == "t":
                return root[()], (coefficient * root)[()], np.maximum(1.0, coefficient * root / 2)[()]
            return area[()], coefficient[()], (1.5 / root)[()]

    @property
    def _process(self) -> Process:
        return Process(self._parameters["delta"], self._start.value, self._start.stationary)

    def _record(self) -> Ratio:
        typical_a, typical_ratio, _ = self._typical
        return Ratio(self.statistic == "t", self._process, self._terms, bool(self.gls), typical_a, typical_ratio)

    def _bulk(self) -> tuple[Any, Any]:
        return self._typical[1:]

    def _area_moment(self, p: int, k: float, working: Precision) -> arb:
        """E[Z^p / A^k]."""
        return (
            working.ball(ratio_moment, Model(RatioPower(self._record(), p, gauss_hermite(p + 1))), k) if k else arb(1)
        )

    def _moment_centre(self, order: int, working: Precision) -> float:
        return 0.0

    def _moment(self, order: int, centre: float, working: Precision) -> arb:
        return self._area_moment(order, order / 2 if self.statistic == "t" else order, working)
