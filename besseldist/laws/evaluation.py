"""What a law must supply, and how its formulas are then evaluated at points, in float64 and with `dps`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from flint import arb

from ..arguments import MAX_DPS, digits, points, underflowing_points
from ..exact import neighbour, ratio
from ..hints import Array
from ..numerics.engine import dispatch, precision
from ..numerics.engine.answer import LOG, LOG_LOWER, LOG_UPPER, LOGIT, LOWER, UNDERFLOW, UPPER, VALUE
from ..numerics.engine.balls import ball, balls, bits_for, to_mpf
from ..numerics.engine.dispatch import Precision
from ..numerics.engine.model import HALF_LINE, Formula, Model
from ..numerics.errors import AccuracyError
from ..numerics.lazy import lazy
from ..numerics.roots import Line
from .frozen import Family

_ROUGH = 1e-3  # the relative error of a value that only decides what to do next
_FLOAT_DIGITS = 17
_NEAR_ZERO = 1e-100  # a point that stands for all those below it
_MAX_LOG = 1e13  # past it, an inversion cannot place its contour
_PROBES = 16.0 ** np.array([1, 2, 3, 4, 6, 8, 12, 20, 40])  # in spreads from the centre


class Evaluation(Family, ABC):
    """A law supplies two formulas, their parameters, its support, and roughly where its bulk lies.

    Both tails and their logarithms follow from the odds P(X <= x) / P(X > x) with no subtraction.
    """

    _odds: ClassVar[Formula]
    _density: ClassVar[Formula]
    """Or the mass, for a discrete law."""
    _support: tuple[Any, Any] = (0.0, math.inf)
    _rtol: float = 1e-12
    _max_dps: ClassVar[int] = MAX_DPS
    _extra_bits: ClassVar[int] = dispatch.MAX_EXTRA_BITS

    @abstractmethod
    def _record(self) -> Any:
        """What the formulas take."""

    @abstractmethod
    def _bulk(self) -> tuple[Any, Any]:
        """A rough centre and a rough spread."""

    @lazy
    def _model(self) -> Model:
        is_usual = self._support is Evaluation._support
        return Model(self._record(), HALF_LINE if is_usual else Line(*self._support, 0.0, 1.0))

    @lazy
    def _search_model(self) -> Model:
        """The same with the bulk, from which a search starts."""
        with np.errstate(all="ignore"):
            return Model(self._record(), Line(*self._support, *self._bulk()))

    def _formula(self, mode: int) -> Formula:
        return type(self)._density if mode <= LOG else type(self)._odds

    def _digits(self, dps: int | None) -> int | None:
        return digits(dps, self._max_dps)

    @property
    def _mending_bits(self) -> int:
        """The extra bits that balls may spend on an answer in float64."""
        return self._extra_bits

    @property
    def _searching_bits(self) -> int:
        """The same for a quantile."""
        return self._mending_bits

    def _at(self, x: Any, mode: int, dps: int | None) -> Any:
        """A tail or the density, or the logarithm of one, as the caller asked for it."""
        if dps is None:
            found = self._values(rounded := points("x", x, None), mode)
            if type(x) is not float:
                self._mend_underflow("x", x, rounded, found, lambda law, point: law._at_tiny_point(point, mode))
            return found[()]
        dps = self._digits(dps)
        return self._each(lambda law, point: law._precise_or_told(point, mode, dps), points("x", x, dps), kind=object)

    def _mend_underflow(self, name: str, given: Any, rounded: Array, out: Array, f: Callable[[Any, Any], Any]) -> None:
        """Put f(law, point) in `out` for each point that was given exactly, and lies below the range of float64."""
        for place, point in underflowing_points(name, given, rounded):
            is_there = np.arange(rounded.size).reshape(rounded.shape) == place
            for k in np.flatnonzero(np.broadcast_to(is_there, out.shape)):
                out.flat[k] = float(f(self._take(out.shape, k), point))

    def _at_tiny_point(self, x: Any, mode: int) -> Any:
        """In float64 if the law is the same at the floats on each side, since balls cannot reach every such point."""
        sides = np.array([neighbour(x, is_outer) for is_outer in (False, True)])
        found, tails = self._values(sides, mode), self._values(sides, LOWER)
        if all(math.isclose(*pair, rel_tol=self._rtol / 8) for pair in (found, tails)):
            return found[0]
        return self._precise_or_told(x, mode, self._float_digits)

    @property
    def _float_digits(self) -> int:
        return min(_FLOAT_DIGITS, self._max_dps)

    def _values(self, x: Array, mode: int) -> Array:
        """In float64, each point by itself."""
        formula = self._formula(mode)
        out, failures = dispatch.attempt(formula, self._model, x, mode, self._rtol)
        if failures:
            if mode in (VALUE, LOWER, UPPER):
                self._fill_in_underflow(x, mode, out)
            dispatch.mend(formula, self._model, x, mode, self._rtol, out, self._mending_bits)
        return out

    def _fill_in_underflow(self, x: Array, mode: int, out: Array) -> None:
        """A point may be too remote to compute. Its tail and density are 0 if they already are at a nearer one."""
        low, high, centre, spread = (np.asarray(part, dtype=float) for part in self._search_model.line)
        with np.errstate(all="ignore"):
            for reach in _PROBES:
                first = np.where(np.isfinite(low), low + (centre - low) / reach, centre - reach * spread)
                last = np.where(np.isfinite(high), high + (centre - high) / reach, centre + reach * spread)
                remote = np.isnan(out) & ((x < first) | (x > last))
                if not remote.any():
                    return
                nearer = np.where(remote, self._on_support(np.clip(x, first, last)), np.nan)
                logits, _ = dispatch.attempt(type(self)._odds, self._model, nearer, LOGIT, _ROUGH)
                # The bulk is only a guess, so the nearer point must be shown to lie in the same tail.
                vanishes = np.isfinite(logits) & (np.where(x > last, logits, -logits) > 1.1 * UNDERFLOW)
                if mode == VALUE:
                    logs, _ = dispatch.attempt(self._formula(mode), self._model, nearer, LOG, _ROUGH)
                    vanishes &= np.isfinite(logs) & (-logs > 1.1 * UNDERFLOW)
                out[vanishes] = 0.0 if mode == VALUE else ((logits > 0) == (mode == LOWER))[vanishes]

    def _on_support(self, x: Array) -> Array:
        """The nearest point at which the law can have a density or a mass."""
        return x

    def _precise(self, x: float, mode: int, dps: int) -> Any:
        if math.isnan(x):
            return precision.constant(math.nan, dps)
        bits, (low, high) = bits_for(dps), self._outer_support()
        if mode <= LOG:
            if math.isinf(x) or not low <= x <= high:
                return precision.constant(0.0 if mode == VALUE else -math.inf, dps)
            return to_mpf(self._precise_density(x, bits, mode == LOG), dps)
        upper, log = mode in (UPPER, LOG_UPPER), mode in (LOG_LOWER, LOG_UPPER)
        side = 1 if x >= high else -1 if x <= low and not self._has_mass_at(x) else 0
        # The larger tail may be 1 to all the digits asked for, where the smaller is beyond reach.
        inner = max(float(x), _NEAR_ZERO) if upper and low == 0 else float(x)
        if side == 0 and not log and float(low) < inner < float(high):
            logit = self._rough(inner, LOGIT)
            if (-logit if upper else logit) > 2 * bits + 100:
                side = -1 if upper else 1
        if side:
            sure = (side < 0) == upper
            return precision.constant((0.0 if sure else -math.inf) if log else float(sure), dps)

        def compute(working: Precision) -> list[arb]:
            odds = self._odds_at(x, working)
            against = odds if upper else 1 / odds
            return [-against.log1p() if log else 1 / (1 + against)]

        return to_mpf(precision.tighten(compute, bits, extra=self._extra_bits)[0], dps)

    def _rough(self, x: float, mode: int) -> float:
        return dispatch.attempt(self._formula(mode), self._model, np.array([x]), mode, _ROUGH)[0][0]

    def _precise_or_told(self, x: float, mode: int, dps: int) -> Any:
        try:
            return self._precise(x, mode, dps)
        except AccuracyError:
            if _MAX_LOG < abs(self._rough(float(x), LOG if mode <= LOG else LOGIT)) < math.inf:
                limit = f"with dps, the size of a log probability must be at most {_MAX_LOG:.0e}"
                raise AccuracyError(f"{limit}, and at {float(x):g} it is more. Leave out dps") from None
            raise

    def _outer_support(self) -> tuple[Any, Any]:
        """An interval that holds the support, even if its ends have been rounded."""
        return self._support

    def _has_mass_at(self, x: float) -> bool:
        return False

    def _exact_point(self, x: float) -> tuple[Model, float]:
        """A model with no ends, since balls cannot be compared with those, and the point for it."""
        return Model(self._record()), x

    def _odds_at(self, x: float, working: Precision) -> arb:
        return working.ball(type(self)._odds, *self._exact_point(x))

    def _precise_density(self, x: float, bits: int, log: bool = False) -> arb:
        return precision.at_point(type(self)._density, *self._exact_point(x), bits, log, self._extra_bits)

    def _precise_odds(self, x: float, bits: int) -> arb:
        return precision.tighten(lambda working: [self._odds_at(x, working)], bits, extra=self._extra_bits)[0]


def target_logit(q: Any, upper: bool, bits: int) -> arb:
    """The logit of the cdf at the quantile of an exact probability."""
    with balls(bits + 16):
        odds = ratio(q) / (1 - ratio(q))
        return ball(1 / odds if upper else odds).log()
