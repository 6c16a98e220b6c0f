"""The limit law of the scaled stopping time."""

from __future__ import annotations

import math
from typing import Any, Literal, overload

import numpy as np
from flint import arb

from ..exact import rounded, underflows
from ..hints import Exact, Floats, Mpf, Mpfs, Numbers, Scalar, Value
from ..numerics.engine import precision
from ..numerics.engine.dispatch import Precision
from ..process import trend_terms
from ..transforms import null_series
from ..transforms.passage import passage_density, passage_odds
from .continuous import ContinuousLaw
from .passage_law import PassageLaw


class U1(PassageLaw[Value, Exact], ContinuousLaw[Value, Exact]):
    r"""The law of the time at which the area under a squared Ornstein-Uhlenbeck process reaches v.

    .. math:: U_v = \inf\{t: \int_0^t X^2 = v\}, \qquad dX = \delta X\,dt + dW.

    Sample an AR(1) series with beta = 1 + delta / sqrt(c) until its observed Fisher information reaches c.
    As c grows, the sample size over sqrt(c) tends to U_1. Each numeric parameter may be an array.

    Parameters
    ----------
    delta
        The drift. Negative is stationary, and 0 is the unit root.
    x0
        X(0), or "stationary" to draw it from the stationary law, which needs delta < 0.
    v
        The level, > 0.
    trend
        "n" for none. With "c" or "ct" the area is that of X less its least-squares mean or line on [0, t], which
        is what recursive demeaning or detrending accumulates.

    Notes
    -----
    For v = 1, delta within 100 of 0 and x0 within 10, the density, both tails down to 1e-300 and the quantiles have a
    relative error of 1e-12 or less, or 1e-11 with a trend. Elsewhere they have that, or raise `AccuracyError`.

    Examples
    --------
    >>> import besseldist as bd
    >>> law = bd.U1()
    >>> print(f"{law.mean():.5f} {law.sf(30):.5e}")
    2.09210 1.03831e-50
    >>> import mpmath
    >>> mpmath.nstr(law.ppf("0.95", dps=30), 30)
    '4.2085299602601565730937559516'
    >>> bd.U1(delta=[0, -2, -4]).sf(4.20853).round(3)  # a power curve
    array([0.05 , 0.6  , 0.986])
    """

    trend: Literal["n", "c", "ct"] = "n"
    _odds, _density = passage_odds, passage_density

    @overload
    def __init__(
        self: U1[float, Mpf],
        delta: Scalar = 0,
        x0: Scalar = 0,
        v: Scalar = 1,
        *,
        trend: Literal["n", "c", "ct"] = "n",
    ) -> None: ...
    @overload
    def __init__(
        self: U1[Floats, Mpfs],
        delta: Numbers = 0,
        x0: Numbers = 0,
        v: Numbers = 1,
        *,
        trend: Literal["n", "c", "ct"] = "n",
    ) -> None: ...
    def __init__(self, delta: Numbers = 0, x0: Numbers = 0, v: Numbers = 1, *, trend: str = "n") -> None:
        if type(trend) is str and trend == "n":
            self._begin(delta, x0, v)
        else:
            self._set(_terms=trend_terms(trend, ("n", "c", "ct")), _rtol=1e-11)
            self._begin(delta, x0, v, trend=trend)

    def _bulk(self) -> tuple[Any, Any]:
        centre: Any = self.typical_time()
        return centre, np.minimum(centre / 2, 2 * np.sqrt(rounded(self._parameters["v"])))

    @property
    def _is_null(self) -> bool:
        """With a mean or a line removed, a fixed start plays no part."""
        return self._parameters["delta"] == 0 and (self._terms > 0 or self._start.value == 0)

    def _has_series_at(self, x: Any, depth: float) -> bool:
        return self._terms == 0 and self._is_null and null_series.is_quicker(x, self._parameters["v"], depth)

    def _odds_at(self, x: Any, working: Precision) -> arb:
        if working.native or not self._has_series_at(x, working.depth):
            return super()._odds_at(x, working)
        return null_series.null_odds(x, self._parameters["v"])

    def _precise_density(self, x: Any, bits: int, log: bool = False) -> arb:
        if x == 0:
            return arb(-math.inf if log else 0)
        v = self._parameters["v"]
        if (bits <= precision.WIDE_BITS and not underflows(v)) or not self._has_series_at(x, bits * math.log(2)):
            return super()._precise_density(x, bits, log)

        def compute(_: Precision) -> list[arb]:
            density = null_series.null_density(x, v)
            return [density.log() if log else density]

        return precision.tighten(compute, bits, log)[0]

    def _moment_centre(self, order: int, working: Precision) -> float:
        return 0.0 if self._series_is_quicker(0, order, working) else super()._moment_centre(order, working)

    def _moment(self, order: int, centre: float, working: Precision) -> arb:
        if centre == 0 and self._series_is_quicker(0, order, working):
            return self._series_moment(0, order, working)
        return super()._moment(order, centre, working)
