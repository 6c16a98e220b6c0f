"""The exact law of the Dickey-Fuller t-ratio."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from flint import arb

from .. import simulate
from ..exact import rounded
from ..hints import Array
from ..numerics import on_logits
from ..numerics.engine import dispatch, precision
from ..numerics.engine.answer import LOG, LOGIT_QUANTILE, LOWER, VALUE
from ..numerics.engine.dispatch import Precision
from ..numerics.engine.model import Model
from ..numerics.errors import AccuracyError
from ..numerics.lazy import lazy
from ..numerics.rules import lobatto
from ..transforms.ornstein import Process
from ..transforms.regression import Design
from ..transforms.sample_t import SampleT, degrees_of_freedom, greatest_correlation, sample_t_density, sample_t_odds
from .evaluation import target_logit
from .finite_ratios import each_end
from .finite_regression import FiniteRegression

_PANEL_NODES = 16
_MOST_BOUNDED = 1000  # observations. With more, the ends after GLS are far beyond any probability that float64 holds
_FEWEST_FOR_DENSITY = 4  # coordinates. With fewer, the integral for the density does not converge
_FEWEST_FOR_INVERSION = 16  # observations. With fewer, simulating a series is far quicker than finding a quantile
_MOMENT_RTOL = 2e-7
_DRAWN_STEP = 0.005  # of the spread
_LEAST = 1e-300
_EXACT_FIT = 1e-11  # a correlation so near 1 is that of a path which the regression fits exactly


def _extreme_ratio(design: Design, betas: Any) -> tuple[float, float]:
    """The t-ratio that is furthest out for estimates among these, and its Q_2 / Q_0.

    A negative correlation says that no estimate lies on this side of 1.
    """
    for _ in range(8):
        found, _ = dispatch.attempt(greatest_correlation, Model(design), betas - 1, VALUE, 1e-10)
        best = int(np.nanargmax(np.abs(found)))
        rho, slope = found[best], betas[best] - 1
        betas = np.linspace(betas[max(best - 1, 0)], betas[min(best + 1, len(betas) - 1)], 17)
    size = rho * math.sqrt((design.n - 1) / (1 - rho * rho)) if rho < 1 - _EXACT_FIT else math.inf
    return size * math.copysign(1, slope), 1 / slope**2


@lru_cache(maxsize=1024)
def _gls_extremes(nobs: int, terms: int) -> tuple[float, float, float, float]:
    """The ends of the support, and Q_2 / Q_0 at each. GLS leaves few paths, or none, that are fitted exactly."""
    if nobs > _MOST_BOUNDED:
        return -math.inf, math.inf, 0.25, 0.25
    design = Design(Process(0.0, 0.0), float(nobs), terms, True)
    above = np.exp(np.geomspace(0.1 / nobs, 9, 40))  # the law changes on the scale 1 / n about beta = 1 and -1
    low, least_v = _extreme_ratio(design, np.sort(np.r_[-above, -1 / above, 1 / above]))
    high, greatest_v = _extreme_ratio(design, above)
    return low, high, least_v, greatest_v


class FiniteTRatio(FiniteRegression):
    _odds, _density, _rtol = sample_t_odds, sample_t_density, 1e-6
    _max_dps, _max_entropy_dps, _gap_share, _fit_from = 5, 5, 0.5, 40

    @lazy
    def _extremes(self) -> tuple[Any, ...]:
        if not self.gls:
            return -math.inf, math.inf, 1.0, 1.0
        return each_end(lambda nobs: _gls_extremes(nobs, self._terms), self.nobs, 4)

    @lazy
    def _support(self) -> tuple[Any, ...]:
        return self._extremes[:2]

    def _bulk(self) -> tuple[Any, Any]:
        sums = self._sums
        centre = sums.products / np.sqrt(sums.levels)
        share = np.where(np.abs(1 + rounded(self._process.delta) / self.nobs) > 1, 0.5, 0.0)
        spread = 1 + np.abs(centre) * np.maximum(share, np.sqrt(0.5 / degrees_of_freedom(self._design)))
        return self._within_support(centre, spread)

    def _record(self) -> Any:
        if not self._terms and np.any(self._coordinates == 3):  # it would take minutes
            size = 2 if self._start.stationary else 3
            raise AccuracyError(f"with no trend and this start, the t-ratio is not computed at nobs={size}")
        sums, (_, _, least_v, greatest_v) = self._sums, self._extremes
        return SampleT(
            self._design, lobatto(_PANEL_NODES), sums.steps, sums.levels, self._bulk()[0], least_v, greatest_v
        )

    def _tail_orders(self) -> tuple[float, float]:
        low, high = (degrees_of_freedom(self._design) if math.isinf(end) else math.inf for end in self._support)
        return low, high

    def _values(self, x: Array, mode: int) -> Array:
        if mode <= LOG and np.any(self._has_no_density() & np.isfinite(x)):
            raise AccuracyError("the density of the t-ratio is not computed for so short a sample; its cdf is")
        return super()._values(x, mode)

    def _drawn_density(self, x: Array) -> Array:
        """A picture needs few digits, and the cdf's fit is far cheaper than the density's."""
        step = _DRAWN_STEP * self._floor
        below, above = self._values(np.array([x - step, x + step]), LOWER)
        return (above - below) / (2 * step)

    def _has_no_density(self) -> Any:
        is_cauchy = (self._coordinates == 2) & (np.asarray(self._start.value) == 0)
        return (self._coordinates < _FEWEST_FOR_DENSITY) & ~is_cauchy

    @property
    def _mending_bits(self) -> int:
        return 0

    def _precise(self, x: Any, mode: int, dps: int) -> Any:
        """Float64 has all the digits that may be asked for."""
        found = float(self._values(np.array(float(x)), mode))
        low, high = self._support
        if abs(found) < _LEAST and low < x < high:
            raise AccuracyError("with dps, a probability of the t-ratio must lie within the range of float64")
        return precision.constant(found, dps)

    def _precise_quantile(self, q: float, upper: bool, dps: int) -> Any:
        found = float(self._solve(np.array(float(target_logit(q, upper, 64))), LOGIT_QUANTILE))
        return self._rounded(found, 2 * self._rtol, self._floor, dps)

    def _fitted_quantiles(self, q: Array, upper: bool) -> Array:
        return self._at_logits(np.log(q / (1 - q)) * (-1 if upper else 1))

    def _draws(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        if self._shape or self.nobs >= _FEWEST_FOR_INVERSION or not math.prod(shape):
            return super()._draws(shape, rng)
        return simulate.dickey_fuller(**self._parameters, size=math.prod(shape), seed=rng).reshape(shape)

    def _moment_centre(self, order: int, working: Precision) -> float:
        return float(self._at_logits(np.zeros(1))[0])

    def _moment(self, order: int, centre: float, working: Precision) -> arb:
        if not working.native:
            raise AccuracyError("this moment of the t-ratio cannot be computed to so many digits")
        value, size = on_logits.moment(self._at_logits, order, centre, _MOMENT_RTOL / 4)
        return arb(value, _MOMENT_RTOL * size)

    def _entropy(self, dps: int | None) -> Any:
        return self._rounded(on_logits.entropy(self._at_logits, _MOMENT_RTOL), self._rtol, 1.0, dps)

    def _expect(self, func: Callable[[Any], Any], lb: float, ub: float, breaks: Array, conditional: bool) -> Any:
        return self._expect_on_logits(func, lb, ub, breaks, conditional, _MOMENT_RTOL)
