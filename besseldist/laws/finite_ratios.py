"""The exact laws of the Dickey-Fuller coefficient and of the KPSS statistic. Each is a ratio of two forms."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from flint import arb

from ..exact import elementwise
from ..hints import Array
from ..numerics.engine import dispatch, precision
from ..numerics.engine.answer import VALUE
from ..numerics.engine.dispatch import INTEGRAL_EXTRA_BITS, Precision
from ..numerics.engine.model import Formula, Model
from ..numerics.errors import TooManyDigits
from ..numerics.lazy import lazy
from ..process import trend_terms
from ..transforms.ornstein import Process
from ..transforms.regression import Design
from ..transforms.sample_matrices import coefficient_forms, kpss_forms
from ..transforms.sample_ratio import (
    SamplePower,
    SampleRatio,
    sample_ratio_density,
    sample_ratio_end,
    sample_ratio_moment,
    sample_ratio_odds,
)
from .finite_regression import FiniteRegression
from .kpss import KPSS
from .ratio_law import FLOAT_DEPTH, MOST_SINGULAR_POINTS, RatioLaw

_MAX_MOMENT_DPS = 40
_SHORT = MOST_SINGULAR_POINTS + 5  # observations. A longer sample has more, with any trend
_END_RTOL = 1e-17  # so that an end is the nearest float64, or all but


def _null_ratio(nobs: Any, terms: int, is_kpss: bool) -> SampleRatio:
    return SampleRatio(Design(Process(0.0, 0.0), 1.0 * nobs, terms, not is_kpss), is_kpss)


@lru_cache(maxsize=1024)
def _bounded_support(nobs: int, terms: int, is_kpss: bool) -> tuple[float, float]:
    """That of KPSS, or of the coefficient after GLS. It does not depend on the drift or the start."""
    model = Model(_null_ratio(nobs, terms, is_kpss))
    low, high = dispatch.answers(sample_ratio_end, model, np.array([-1.0, 1.0]), VALUE, _END_RTOL).tolist()
    return low, high


def each_end(support: Callable[[int], tuple[float, ...]], nobs: Any, count: int = 2) -> tuple[Any, ...]:
    """The parts of a support, for one size or an array of them."""
    return tuple(
        np.asarray(elementwise(lambda n, k=k: support(int(n))[k], nobs), dtype=float)[()] for k in range(count)
    )


class _FiniteRatio(RatioLaw[Any, Any]):
    _odds: ClassVar[Formula]
    _density: ClassVar[Formula]
    _odds, _density = sample_ratio_odds, sample_ratio_density

    @abstractmethod
    def _ratio(self) -> SampleRatio: ...

    def _record(self) -> Any:
        return self._ratio()._replace(deepest=FLOAT_DEPTH)

    def _exact_point(self, x: float) -> tuple[Model, float]:
        return Model(self._ratio()), x

    def _precise_end(self, is_high: bool, dps: int) -> Any:
        if math.isinf(self._support[is_high]):
            return super()._precise_end(is_high, dps)
        side = np.array(1.0 if is_high else -1.0)
        return precision.evaluate(sample_ratio_end, Model(self._record()), side, dps, self._rtol)[()]

    def _moment_centre(self, order: int, working: Precision) -> float:
        return float(self._search_model.line.centre)

    def _moment(self, order: int, centre: float, working: Precision) -> arb:
        if working.depth > _MAX_MOMENT_DPS * math.log(10) + INTEGRAL_EXTRA_BITS * math.log(2):
            raise TooManyDigits(f"dps must be at most {_MAX_MOMENT_DPS} for the moments of {self!r}")
        return working.ball(
            sample_ratio_moment, Model(SamplePower(self._record(), order, float(self._tail_orders()[0]))), centre
        )


class FiniteCoefficient(_FiniteRatio, FiniteRegression):
    @lazy
    def _support(self) -> tuple[Any, ...]:
        if not self.gls:
            return -math.inf, math.inf
        return each_end(lambda nobs: _bounded_support(nobs, self._terms, False), self.nobs)

    def _ratio(self) -> SampleRatio:
        return SampleRatio(self._design, is_kpss=False)

    def _forms(self) -> tuple[Array, Array] | None:
        starts_at_zero = not self._start.stationary and self._start.value == 0 and not self._terms
        return coefficient_forms(self.nobs, self._terms, self.gls, starts_at_zero) if self.nobs <= _SHORT else None

    def _bulk(self) -> tuple[Any, Any]:
        sums = self._sums
        return self._within_support(self.nobs * sums.products / sums.levels, 1.5 * self.nobs / np.sqrt(sums.levels))

    def _tail_orders(self) -> tuple[float, float]:
        """The number of free coordinates that must all be small for Q_2 to be so."""
        is_fixed = not (self._terms or self._start.stationary)
        order = math.inf if self.gls or (is_fixed and self._start.value != 0) else self._coordinates - 1
        return order, order


class FiniteKPSS(_FiniteRatio, KPSS):
    def _recipe(self) -> tuple[Callable[..., Any], dict[str, Any]]:
        return KPSS, self._parameters

    @property
    def _coordinates(self) -> Any:
        return self.nobs - trend_terms(self.trend)

    @property
    def _least_power(self) -> float:
        return math.inf

    @lazy
    def _support(self) -> tuple[Any, ...]:
        return each_end(lambda nobs: _bounded_support(nobs, trend_terms(self.trend), True), self.nobs)

    def _ratio(self) -> SampleRatio:
        return _null_ratio(self.nobs, trend_terms(self.trend), is_kpss=True)

    def _forms(self) -> tuple[Array, Array] | None:
        return kpss_forms(self.nobs, trend_terms(self.trend)) if self.nobs <= _SHORT else None

    def _bulk(self) -> tuple[Any, Any]:
        (low, high), (centre, spread) = self._support, KPSS._bulk(self)
        return low + np.minimum(centre, (high - low) / 2), np.minimum(spread, (high - low) / 4)
