"""The limit law of the scaled stopping time."""

import math

import numpy as np
from flint import arb

from ..numerics import precision
from ..numerics.arithmetic import Arithmetic
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array
from ..transforms.passage import area_odds
from .continuous import ContinuousLaw
from .passage_law import PassageLaw

_FAR = 1e40  # in units of sqrt(v)
_MODERATE = 1e10


class U1(PassageLaw, ContinuousLaw):
    """The law of U_v = inf{t: int_0^t X^2 = v}, where dX = delta X dt + dW.

    Sample an AR(1) series with beta = 1 + delta / sqrt(c) until its observed Fisher information
    reaches c. As c grows, the sample size over sqrt(c) tends to U_1.

    Parameters
    ----------
    delta
        The drift. Negative is stationary, and 0 is the unit root.
    x0
        X(0), or "stationary" to draw it from the stationary law, which needs delta < 0.
    v
        The level, > 0.

    Notes
    -----
    For v = 1, |delta| <= 100 and |x0| <= 10, the density, both tails down to 1e-300 and the quantiles
    have a relative error of 1e-12 or less. Elsewhere they have that, or raise `AccuracyError`.

    Examples
    --------
    >>> import besseldist as bd
    >>> law = bd.U1()
    >>> print(f"{law.mean():.5f} {law.sf(30):.5e}")
    2.09210 1.03831e-50
    >>> import mpmath
    >>> mpmath.nstr(law.ppf("0.95", dps=30), 30)
    '4.2085299602601565730937559516'
    """

    _support = (0.0, math.inf)

    def _odds(self, ops: Arithmetic, x: Array) -> Estimate:
        return self._passage.odds(ops, x)

    def _density(self, ops: Arithmetic, x: Array) -> Estimate:
        return self._passage.density(ops, x)

    def _bulk(self) -> tuple[float, float]:
        centre = self.typical_time()
        return centre, min(centre / 2, 2 * math.sqrt(self.v))

    def _log_of(self, formula: precision.Formula, x: Array) -> Array:
        root = math.sqrt(self.v)
        if not x.size or root / _FAR <= x.min() <= x.max() <= root * _FAR:
            return super()._log_of(formula, x)
        near = np.clip(x, root / _FAR, root * _FAR)
        drift = abs(self.delta) * root
        start = 1 / drift if isinstance(self.x0, str) else self.x0 * self.x0 / root
        if max(drift, start) > _MODERATE:
            return super()._log_of(formula, x)
        # So far out the transform overflows, but each logarithm is a pure power of t to 30 digits.
        power = np.where(x > near, 2, -1 if self._passage.stationary else -2)
        with np.errstate(over="ignore", divide="ignore"):
            return super()._log_of(formula, near) * (x / near) ** power

    def _moments(self, order: int, ops: Arithmetic) -> tuple[arb, list[arb]]:
        orders = range(1, order + 1)
        if self._series_is_quicker(0, order, ops, sums=order):
            return arb(0), [self._series_moment(0, q, ops) for q in orders]
        centre = float(self.median()) if order > 1 else 0.0
        return arb(centre), self._passage.moments(orders, centre, ops).balls()


def null_logit(t: Array, x0: Array) -> Array:
    """log(cdf / sf) of U1(0, x0) at t, for a different start at each t."""

    def odds(ops: Arithmetic, t: Array, x0: Array) -> Estimate:
        return area_odds(ops, np.ones(len(t)), t, ops.real(x0) * ops.real(x0), 0.0).reciprocal(ops)

    return precision.logs(odds, [t, x0], U1._rtol)
