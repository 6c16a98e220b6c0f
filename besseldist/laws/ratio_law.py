"""What the laws of ratios of quadratic forms share: rounded ends, tails that are powers, and densities with kinks."""

import bisect
import math
from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ..hints import Array, Exact, Value
from ..numerics import expectation, fit, on_logits, stretches
from ..numerics.eigen import pencil_roots
from ..numerics.engine import dispatch, precision
from ..numerics.engine.answer import LOG, LOGIT, LOGIT_QUANTILE, LOWER, UNDERFLOW, UPPER_QUANTILE, VALUE
from ..numerics.engine.balls import balls
from ..numerics.engine.dispatch import Precision
from ..numerics.errors import AccuracyError
from ..numerics.expectation import Density, at_each, entropy
from .continuous import ContinuousLaw

FLOAT_DEPTH = 36.0
"""The deepest that a sum need go for a float64 answer."""
_ROUGH = 1e-2
_PROBES = 3.0, 12.0, 100.0, 3000.0, 1e6  # in spreads from the centre
_ALL_BUT_ONE = 45.0  # the logit of a tail that rounds to 1
_MARGINS = np.array([-0.3, 0.3])  # of the logits that a fit is made to reach, for the error of a rough quantile
_SAMPLE, _EAGERNESS = 2000, 40.0  # points that say where to fit, and their worth: one is enough for a piece
MOST_SINGULAR = 5  # coordinates. With more, the density is bounded and has a slope
_ALL_THE_MASS = np.array([-30.0, 30.0])  # logits, beyond which the entropy gains nothing
_THE_BULK = np.array([-10.0, 10.0])  # logits
_BULK_RTOL, _TAIL_RTOL = 3e-10, 1e-7  # of the density within and beyond them, which is all that the entropy needs
_EXPECT_RTOL = 1e-9
MOST_SINGULAR_POINTS = 6  # for which the density is fitted between them
_DISTINCT = 1e-10  # of their size and the spread, by which two singular points must differ
_NARROW = 3.0  # spreads. With no singular point so near the centre, the law is cut there too
_DENSITY_DEPTH = 29.0


class RatioLaw(ContinuousLaw[Value, Exact]):
    _rtol = 1e-10
    _max_dps, _max_entropy_dps, _extra_bits, _fit_from = 200, 8, 300, 200

    @property
    @abstractmethod
    def _coordinates(self) -> Any:
        """The number of normal variables in the forms."""

    @property
    @abstractmethod
    def _least_power(self) -> Any:
        """No tail falls more slowly, in the end, than x to minus this."""

    @property
    def _mending_bits(self) -> int:
        return self._extra_bits

    @property
    def _searching_bits(self) -> int:
        return self._mending_bits

    def _outer_support(self) -> tuple[Any, Any]:
        low, high = self._support
        return (low, high) if low == high else (low - 2 * math.ulp(low), high + 2 * math.ulp(high))

    def _within_support(self, centre: Any, spread: Any) -> tuple[Any, Any]:
        low, high = self._support
        room = np.minimum(spread, (high - low) / 4)
        return np.clip(centre, low + room / 100, high - room / 100)[()], room[()]

    def _moment_floor(self, order: int) -> float:
        return self._floor**order if order % 2 else 0.0

    def _fill_in_underflow(self, x: Array, mode: int, out: Array) -> None:
        """A tail goes on falling as fast a power of x as it did between two nearer points, or as its last one."""
        centre, spread = (np.asarray(part, dtype=float) for part in self._search_model.line[2:])
        with np.errstate(all="ignore"):
            side, reach = np.sign(x - centre), np.abs(x - centre) / spread
            for near, far in pairwise(_PROBES):
                if not (remote := np.isnan(out) & (reach > far)).any():
                    return
                probes = (np.where(remote, centre + side * k * spread, np.nan) for k in (near, far))
                first, second = (
                    side * dispatch.attempt(type(self)._odds, self._model, at, LOGIT, _ROUGH)[0] for at in probes
                )
                power = np.clip((second - first) / np.log(far / near), 0, self._least_power)
                logit = np.where(remote & np.isfinite(second), second + power * np.log(reach / far), np.nan)
                out[logit > 1.1 * UNDERFLOW] = 0.0
                out[(mode != VALUE) & ((side > 0) == (mode == LOWER)) & (logit > _ALL_BUT_ONE)] = 1.0

    def _solve(self, targets: Array, mode: int) -> Array:
        """A quantile that is within rounding of an end needs no search, which would need many bits."""
        found, _ = dispatch.attempt(type(self)._odds, self._search_model, targets, mode, self._rtol)
        if not (missing := np.isnan(found) & ~np.isnan(targets)).any():
            return found
        with np.errstate(all="ignore"):
            logits = (
                targets
                if mode == LOGIT_QUANTILE
                else np.log(targets / (1 - targets)) * (-1 if mode == UPPER_QUANTILE else 1)
            )
            for side, end in zip((-1, 1), self._support, strict=True):
                margin = side * np.abs(end) * self._rtol / 2
                edge, _ = dispatch.attempt(
                    type(self)._odds, self._model, np.where(missing, end - margin, np.nan), LOGIT, _ROUGH
                )
                found = np.where(side * (logits - edge) > 0.1, end - margin / 2, found)
        dispatch.mend(type(self)._odds, self._search_model, targets, mode, self._rtol, found, self._searching_bits)
        return found

    def _at_logits(self, logits: Array) -> Array:
        """Quantiles from a fit that is made to reach them, however few they are."""
        table, flat = self._fits[LOGIT], np.ravel(logits)
        found, misses = table.look_up(flat, LOGIT_QUANTILE, self._floor)
        if misses and (missed := flat[np.isnan(found) & ~np.isnan(flat)]).size:
            ends = np.array([missed.min(), missed.max()]) + _MARGINS
            rough, _ = dispatch.attempt(type(self)._odds, self._search_model, ends, LOGIT_QUANTILE, fit.ROUGH)
            table.cover(np.sinh(np.linspace(np.arcsinh(rough[0]), np.arcsinh(rough[1]), _SAMPLE)), cost=_EAGERNESS)
            found, misses = table.look_up(flat, LOGIT_QUANTILE, self._floor)
        if misses:
            found[np.isnan(found)] = self._solve(flat[np.isnan(found)], LOGIT_QUANTILE)
        return found.reshape(logits.shape)

    def _expect_on_logits(
        self, func: Callable[[Any], Any], lb: float, ub: float, breaks: Array, conditional: bool, rtol: float
    ) -> Any:
        low, high, *marks = self._values(np.r_[lb, ub, breaks], LOGIT).tolist()
        if not low < high:
            return float(at_each(func, [lb])[0]) if lb < ub and conditional else None

        def composed(logits: Array) -> Array:
            return at_each(func, np.clip(self._at_logits(logits), lb, ub).tolist())

        return on_logits.expect(composed, low, high, np.array(marks), conditional, rtol)

    def _as_density(self, origin: float) -> Density:
        rough = partial(self._loose_log_density, rtol=expectation.ROUGH)
        return super()._as_density(origin)._replace(rough_log_density=rough)

    def _loose_log_density(self, x: Array, rtol: float) -> Array:
        """Far out, the last digits of a density may need balls, which take a thousand times as long."""
        found, failures = dispatch.attempt(type(self)._density, self._model, x, LOG, rtol)
        return self._log_density(x) if failures else found

    def _forms(self) -> tuple[Array, Array] | None:
        """The matrices of the numerator and the denominator, if the law has two that are small."""
        return None

    def _centred(self) -> tuple["RatioLaw[Any, Any]", float]:
        """The law less a constant, and that constant. Far from 0, floats are too coarse to come near a singularity."""
        return self, 0.0

    def _log_density_and_error(self, x: float, log_length: float) -> tuple[float, float]:
        """In float64, or in double-double if that leaves much mass or a far tail in doubt. Balls take too long."""
        value, error = math.nan, math.inf
        is_far = log_length > math.log(self._search_model.line.spread)
        for bits in 53, 106:
            with balls(bits + 11):
                found = Precision(_DENSITY_DEPTH, bits, True).estimate(type(self)._density, self._model, x)
                if found.value > 0 and found.error / found.value < error:
                    value, error = found.scale + float(found.value.log()), float(found.error / found.value)
            if error < _ROUGH / 100 and error * (1 if is_far else math.exp(min(value + log_length, 0))) < self._rtol:
                break
        return value, error

    def _stretches(self) -> list[stretches.Stretch]:
        """Those between the density's singular points, where N - r D loses rank.

        With many such points each is mild, and the general rules are as quick. With few, those take minutes.
        """
        if (forms := self._forms()) is None:
            raise stretches.Unfit
        (low, high), (centre, spread) = self._support, map(float, self._search_model.line[2:])
        points = [float(low)]
        for root in [*pencil_roots(*forms).tolist(), math.inf]:
            margin = _DISTINCT * (abs(root) + spread)
            if points[-1] + margin < root < high - margin and abs(root - centre) < spread / _DISTINCT**0.5:
                points.append(root if abs(root) > margin / 1e4 else 0.0)
        points.append(float(high))
        if sum(map(math.isfinite, points)) > MOST_SINGULAR_POINTS:
            raise stretches.Unfit
        if min(abs(point - centre) for point in points) > _NARROW * spread:
            bisect.insort(points, centre)
        return stretches.stretches_between(self._log_density_and_error, points, centre, spread)

    def _expect(self, func: Callable[[Any], Any], lb: float, ub: float, breaks: Array, conditional: bool) -> Any:
        if self._support[0] == self._support[1]:
            return super()._expect(func, lb, ub, breaks, conditional)
        law, centre = self._centred()

        def moved(x: Array) -> Array:
            return at_each(func, np.clip(x + centre, lb, ub).tolist())

        try:
            return stretches.expect(law._stretches(), moved, lb - centre, ub - centre, breaks - centre, conditional)
        except stretches.Unfit:
            return self._general_expect(func, lb, ub, breaks, conditional)

    def _general_expect(
        self, func: Callable[[Any], Any], lb: float, ub: float, breaks: Array, conditional: bool
    ) -> Any:
        """The density may be unbounded, and is costly next to an end and far out in a tail. Quantiles are neither."""
        return self._expect_on_logits(func, lb, ub, breaks, conditional, _EXPECT_RTOL / 10)

    def _entropy(self, dps: int | None) -> Any:
        """Only the rules of float64 can follow the kinks."""
        if self._support[0] == self._support[1]:
            return super()._entropy(dps)
        try:
            found = stretches.entropy(self._centred()[0]._stretches())
        except stretches.Unfit:
            found = self._general_entropy()
        return self._rounded(found, _EXPECT_RTOL, 1.0, dps)

    def _general_entropy(self) -> float:
        if self._coordinates <= MOST_SINGULAR:
            return super()._entropy(None)
        low, high = np.where(np.array(self._support) == 0, 0.0, self._rough_quantiles(_ALL_THE_MASS)).tolist()
        first, last = ends = self._rough_quantiles(_THE_BULK)
        needs_balls = dispatch.attempt(type(self)._density, self._model, ends, LOG, self._rtol)[1]
        in_bulk = partial(self._loose_log_density, rtol=_BULK_RTOL) if needs_balls else self._log_density

        def log_density(x: Array) -> Array:
            found, is_far = np.empty(x.shape), (x < first) | (x > last)
            found[~is_far] = in_bulk(x[~is_far])
            found[is_far] = self._loose_log_density(x[is_far], _TAIL_RTOL)
            return found

        return entropy(self._as_density(0.0)._replace(log_density=log_density), low, high)

    def _rounded(self, found: float, rtol: float, floor: float, dps: int | None) -> Any:
        """A float64 as `dps` asks for it, if its error of `rtol` times the larger of its size and `floor` allows."""
        if dps is not None and rtol * max(abs(found), floor) > 10.0**-dps * abs(found):
            raise AccuracyError(f"this result is too near 0 to be known to {dps} digits. Leave out dps")
        return precision.constant(found, dps)
