"""The fixed-sample limit laws of Dickey and Fuller."""

import math

import numpy as np
from flint import arb

from ..numerics.arithmetic import Arithmetic
from ..numerics.estimate import Estimate
from ..numerics.inputs import Array, Real, choice
from ..numerics.precision import INTEGRAL_EXTRA_BITS
from ..transforms.regression import Ratio, area_moment
from .continuous import ContinuousLaw
from .parameters import drift_and_start


class DickeyFuller(ContinuousLaw):
    """The limit law of a unit-root statistic from n observations, with no deterministic terms.

    Parameters
    ----------
    statistic
        "coefficient" for n (beta_hat - 1), which tends to Z / A, or "t" for the t-ratio, which tends
        to Z / sqrt(A). Here Z = int_0^1 X dX and A = int_0^1 X^2.
    delta
        The drift of X, for beta = 1 + delta / n. Negative is stationary.
    x0
        X(0), which is the start over sigma sqrt(n), or "stationary".

    Notes
    -----
    The law is computed from its transform, neither simulated nor read from a table. The relative
    error is 1e-10 or less. `dps` goes up to 60, since each value is an integral of inversions.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.DickeyFuller('t').ppf(0.05):.4f} {bd.DickeyFuller('coefficient').cdf(-8):.4f}")
    -1.9409 0.0506
    """

    statistic: str
    delta: float
    x0: float | str
    _ratio: Ratio
    _rtol = 1e-10
    _max_dps = 60
    _extra_bits = INTEGRAL_EXTRA_BITS
    _support = (-math.inf, math.inf)

    def __init__(self, statistic: str = "t", delta: Real = 0, x0: Real = 0) -> None:
        delta, x0 = drift_and_start(delta, x0)
        self._freeze(statistic=choice("statistic", statistic, ("t", "coefficient")), delta=delta, x0=x0)
        self._set(_ratio=Ratio(statistic == "t", delta, x0))

    def _odds(self, ops: Arithmetic, x: Array) -> Estimate:
        return self._ratio.odds(ops, x)

    def _density(self, ops: Arithmetic, x: Array) -> Estimate:
        return self._ratio.density(ops, x)

    def _bulk(self) -> tuple[float, float]:
        scale = self._ratio.typical_scale()
        if self.statistic == "t":
            return self.delta * scale, max(1.0, self.delta * scale / 2)
        return float(self.delta), 2 / math.sqrt(scale)

    def _short_of_underflow(self, x: Array) -> Array:
        # The t-ratio has Gaussian tails, and the coefficient's slower one falls as exp(-|x| / 4).
        centre, spread = self._bulk()
        reach = abs(centre) + (100 * spread if self.statistic == "t" else 4000 + 100 * spread)
        return np.where(np.abs(x) > reach, np.copysign(np.inf, x), x)

    def _moments(self, order: int, ops: Arithmetic) -> tuple[arb, list[arb]]:
        power = 0.5 if self.statistic == "t" else 1.0
        return arb(0), [area_moment(p, p * power, self.delta, self.x0, ops) for p in range(1, order + 1)]
