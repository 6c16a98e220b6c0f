"""What laws with a density share: the density, quantiles, and the fits that make large arrays quick."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import numpy as np
from flint import arb

from ..exact import keep
from ..hints import Array, Exact, Numbers, Value
from ..numerics import fit
from ..numerics.engine import dispatch, precision
from ..numerics.engine.answer import (
    LOG,
    LOG_LOWER,
    LOG_UPPER,
    LOGIT,
    LOGIT_QUANTILE,
    LOWER,
    LOWER_QUANTILE,
    MOMENT,
    UPPER,
    UPPER_QUANTILE,
    VALUE,
)
from ..numerics.engine.balls import ball, balls, bits_for, exact_middle, to_mpf
from ..numerics.engine.dispatch import Precision
from ..numerics.engine.model import Model
from ..numerics.errors import AccuracyError, TooManyDigits
from ..numerics.expectation import LOGITS, Density, at_each, entropy, expectation
from ..numerics.lazy import lazy
from ..numerics.quadrature import SURPRISE
from ..numerics.roots import Line
from .base import Law
from .evaluation import target_logit
from .signatures import at_points

MAX_INTEGRAL_DPS = 100
"""The most digits of anything that is an integral of inversions, whose cost grows as dps cubed."""
MAX_INTEGRAL_DEPTH = MAX_INTEGRAL_DPS * math.log(10) + 100  # with room for any cancellation
_FIT_SHARE = 0.45  # of the law's tolerance that a fit may take
_INVERSE_SHARE = 0.1  # and that a fit of its roots may take
_INVERSE_FROM = 50_000  # quantiles
_LARGEST_LOG = 100.0
_SEARCH_COST = 7.5  # probabilities, for one quantile
_RETURNS = 4.0  # later points of a quadrature, for each that it asks for now


def _bits_below(part: arb, size: arb, most: int) -> float:
    return -float((abs(part) / size + arb(2) ** -most).log()) / math.log(2)


def _sampled_logits(q: Array, upper: bool) -> tuple[Array, int]:
    """The logits of the cdf at some of these probabilities, in order, and how many points each stands for."""
    stride = max(1, len(q) // fit.SAMPLE) | 1
    with np.errstate(all="ignore"):
        logits = np.sort(np.log(q[::stride] / (1 - q[::stride])) * (-1 if upper else 1))
    return logits[: logits.searchsorted(np.inf)], stride


class ContinuousLaw(Law[Value, Exact]):
    """A law with a density. On the positive half-line its moments are integrals of that density."""

    _fit_from: ClassVar[int] = 200
    """The fewest points that try a fit. Fewer never use one, so their answers owe nothing to earlier calls."""
    _gap_share: ClassVar[float] = 1.0
    """A power of two. On the whole line, the pieces next to 0 span this share of the spread, or up to twice that."""

    def _origin(self) -> tuple[ContinuousLaw, float]:
        """The law of X less the one point at which its density may be unbounded or not smooth, and that point."""
        return self, 0.0

    def _logs_for_fit(self, x: Array, mode: int) -> Array:
        """A node that only balls could compute costs too much, and leaves its piece unfitted."""
        out, failures = dispatch.attempt(self._formula(mode), self._model, x, mode, self._rtol)
        if failures:
            dispatch.mend(self._formula(mode), self._model, x, mode, self._rtol, out, None)
        return out

    @lazy
    def _fits(self) -> dict[int, fit.PiecewiseFit]:
        gap = math.ldexp(self._gap_share, math.frexp(self._floor)[1]) if self._floor else 0.0
        twin = object.__new__(type(self))  # so that the law and its fits form no cycle, and are freed at once
        twin._set(**vars(self))
        return {
            mode: fit.PiecewiseFit(partial(twin._logs_for_fit, mode=mode), _FIT_SHARE * self._rtol, gap)
            for mode in (LOG, LOGIT)
        }

    @lazy
    def _floor(self) -> float:
        """If the support straddles 0, the spread against which the error of a quantile near 0 counts."""
        return float(self._search_model.line.spread) if self._support[0] < 0 < self._support[1] else 0.0

    def _by_fit(self, x: Array, mode: int, cover: Callable[[Array], None], direct: Callable[[Array], Array]) -> Array:
        """Look the points up in a fit. Any that it misses get a second try, and are then computed one by one."""
        table, flat = self._fits[LOG if mode <= LOG else LOGIT], np.ravel(x)
        cover(flat)
        out, misses = table.look_up(flat, mode, self._floor)
        if misses:
            places = np.flatnonzero(np.isnan(out))
            if misses >= self._fit_from:
                cover(flat[places])
                out[places], misses = table.look_up(flat[places], mode, self._floor)
                places = places[np.isnan(out[places])]
            distinct, back = (
                np.unique(flat[places], return_inverse=True)
                if misses >= self._fit_from
                else (flat[places], slice(None))
            )
            out[places] = direct(distinct)[back]
        return out.reshape(x.shape)

    def _values(self, x: Array, mode: int) -> Array:
        if x.size < self._fit_from or self._shape:
            return super()._values(x, mode)
        direct = super()._values
        return self._by_fit(x, mode, self._fits[LOG if mode <= LOG else LOGIT].cover, lambda rest: direct(rest, mode))

    def _recurring_tail(self, x: float, upper: bool) -> float:
        """For a caller that comes back with other points, and so repays a fit from the first.

        Uncompiled, a piece of a fit could take a minute, so there the point is computed by itself.
        """
        point, mode = np.array([x]), UPPER if upper else LOWER
        direct = partial(super()._values, mode=mode)
        cover = partial(self._fits[LOGIT].cover, cost=math.inf)
        return float((self._by_fit(point, mode, cover, direct) if dispatch.compiled else direct(point))[0])

    @at_points
    def pdf(self, x: Numbers, *, dps: int | None = None) -> Any:
        """The density.

        Parameters
        ----------
        x
            Points, of any shape.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The density, which is 0 outside the support.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().pdf(2):.4f}")
        0.3422
        """
        return self._at(x, VALUE, dps)

    @at_points
    def logpdf(self, x: Numbers, *, dps: int | None = None) -> Any:
        """The logarithm of the density. It goes on past the underflow of `pdf`.

        Parameters
        ----------
        x
            Points, of any shape.
        dps
            Significant digits, for an `mpmath.mpf` in place of float64.

        Returns
        -------
        float or array
            The logarithm.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.U1().logpdf(1000):.1f}")
        -125000.6
        """
        return self._at(x, LOG, dps)

    def _solve(self, targets: Array, mode: int) -> Array:
        return dispatch.answers(type(self)._odds, self._search_model, targets, mode, self._rtol, self._searching_bits)

    def _cover_quantiles(self, q: Array, upper: bool) -> None:
        """Fit the logit where these quantiles will lie, as judged from a few rough ones."""
        logits, stride = _sampled_logits(q, upper)
        if not logits.size:
            return
        anchors = logits[[0, len(logits) // 2, -1]]
        rough, _ = dispatch.attempt(type(self)._odds, self._search_model, anchors, LOGIT_QUANTILE, fit.ROUGH)
        end = next((float(end) for end in self._support if math.isfinite(end)), None)
        with np.errstate(all="ignore"):
            if end is None:
                places = np.interp(logits, anchors, rough)
            else:  # on a half-line it is the logarithm that is near linear in the logit
                places = end + np.sign(rough[1] - end) * np.exp(np.interp(logits, anchors, np.log(np.abs(rough - end))))
        self._fits[LOGIT].cover(places, _SEARCH_COST * stride)

    def _fitted_log_quantiles(self, logits: Array) -> Array:
        """NaN where the fit does not reach, or where the logarithm's own rounding would matter."""
        logs = np.log(self._fits[LOGIT].look_up(logits, LOGIT_QUANTILE)[0])
        return np.where(np.abs(logs) < _LARGEST_LOG, logs, np.nan)

    def _fitted_quantiles(self, q: Array, upper: bool) -> Array:
        mode = UPPER_QUANTILE if upper else LOWER_QUANTILE
        return self._by_fit(q, mode, partial(self._cover_quantiles, upper=upper), partial(self._solve, mode=mode))

    def _many_quantiles(self, q: Array, upper: bool) -> Array:
        """Of a positive law. So many repay a second fit, of the first one's roots."""
        self._cover_quantiles(q, upper)
        inverse = fit.PiecewiseFit(self._fitted_log_quantiles, _INVERSE_SHARE * self._rtol, gap=1.0, is_inverse=True)
        inverse.cover(_sampled_logits(q, upper)[0], cost=math.inf)
        out, misses = inverse.look_up(q, UPPER_QUANTILE if upper else LOWER_QUANTILE)
        if misses:
            places = np.flatnonzero(np.isnan(out))
            out[places] = self._fitted_quantiles(q[places], upper)
        return out

    def _quantiles(self, q: Array, upper: bool) -> Array:
        if 3 * q.size < self._fit_from or self._shape:
            return self._solve(q, UPPER_QUANTILE if upper else LOWER_QUANTILE)
        if q.size >= _INVERSE_FROM and self._support[0] == 0 < self._support[1]:
            return self._many_quantiles(np.ravel(q), upper).reshape(q.shape)
        return self._fitted_quantiles(q, upper)

    def _precise_quantile(self, q: float, upper: bool, dps: int) -> Any:
        """Newton's method on the logit, from the float64 quantile, doubling the precision as it goes."""
        law, origin = self._origin()
        if law._support[0] == law._support[1]:
            return precision.constant(origin, dps)
        goal = bits_for(dps) + 8
        target = target_logit(q, upper, goal + 64)
        x = float(law._solve(np.array(float(target)), LOGIT_QUANTILE))
        if not law._support[0] < x < law._support[1]:
            raise AccuracyError("the quantile lies outside the range of float64, where it cannot be refined")
        floor = 1e-6 * law._floor  # a quantile may be 0, so there the digits count from a millionth of the spread
        if abs(x) < floor:
            at_origin = law._precise_odds(0.0, goal + 28)
            with balls(goal + 64):
                if at_origin.log().overlaps(target):
                    return precision.constant(origin, dps)
            x = x or floor * 1e-12  # the density may be infinite at 0 itself
        good, spare = 30, 4
        for _ in range(40):
            bits = min(2 * good, goal) + spare
            odds, density = law._precise_odds(x, bits), law._precise_density(x, max(bits - good, 40))
            with balls(bits + 64):
                step = (odds.log() - target) * odds / (density * (1 + odds) ** 2)
                x = keep(exact_middle(ball(x) - step))
                size = abs(ball(x) + ball(origin)) + floor
                correct, certain = (_bits_below(part, size, 2 * goal) for part in (step.mid(), step.rad()))
                # Newton's method squares the error, less what a steep law costs it, except at a singular origin.
                good = int(min(2 * correct - 20 if abs(x) >= floor else correct, certain))
                if good >= goal:
                    return to_mpf(ball(x) + ball(origin), dps)
            good, spare = max(good, 30), max(spare, bits - int(certain) + 4)
        raise AccuracyError("the search for a quantile did not converge")

    def _moment(self, order: int, centre: float, working: Precision) -> arb:
        if working.depth > MAX_INTEGRAL_DEPTH:
            raise TooManyDigits(f"dps must be at most {MAX_INTEGRAL_DPS} for the moments of {self!r}")
        line, total = self._search_model.line, arb(0)
        if not {line.low, line.high} <= {-math.inf, 0.0, math.inf}:
            raise NotImplementedError(f"{type(self).__name__} has an end other than 0, so it needs its own `_moment`")
        for side in [-1] * (line.low < 0) + [1] * (line.high > 0):
            guess = line.centre if side * line.centre > 0 else side * line.spread
            model = Model(self._record(), Line(0.0, centre, guess, line.spread))
            total += working.ball(type(self)._density, model, order, MOMENT)
        return total

    def _log_density(self, x: Array) -> Array:
        """For a quadrature, which comes back to the same places, and so repays a fit sooner."""
        cover = partial(self._fits[LOG].cover, cost=_RETURNS)
        return self._by_fit(x, LOG, cover, lambda rest: Law._values(self, rest, LOG))

    def _log_mass_from_zero(self, x: float) -> tuple[float, float]:
        """The logarithms of the probability between 0 and x, and of its error."""
        ends = np.array([0.0, x])
        small, large = min((np.sort(self._values(ends, mode)) for mode in (LOG_LOWER, LOG_UPPER)), key=max)
        with np.errstate(all="ignore"):
            return (large + np.log(-np.expm1(small - large)) if large > small else -math.inf), large + math.log(
                self._rtol
            )

    def _rough_quantiles(self, logits: Array) -> Array:
        return dispatch.answers(
            type(self)._odds, self._search_model, logits, LOGIT_QUANTILE, 1e-6, self._searching_bits
        )

    def _as_density(self, origin: float) -> Density:
        spread = float(self._search_model.line.spread)
        return Density(self._log_density, self._log_mass_from_zero, self._rough_quantiles(LOGITS), spread, origin)

    def _expect(self, func: Callable[[Any], Any], lb: float, ub: float, breaks: Array, conditional: bool) -> Any:
        if self._support[0] == self._support[1]:
            return float(at_each(func, [lb])[0])
        law, exact_origin = self._origin()
        origin = float(exact_origin)
        if lb - origin == ub - origin:
            return float(at_each(func, [lb])[0]) if lb < ub and conditional else None
        density = law._as_density(origin)
        return expectation(
            lambda x: at_each(func, (x + origin).tolist()),
            density,
            lb - origin,
            ub - origin,
            breaks - origin,
            conditional,
        )

    def _unshifted(self) -> ContinuousLaw:
        """The law less any constant term."""
        return self

    def _entropy(self, dps: int | None) -> Any:
        if self._support[0] == self._support[1]:
            return precision.constant(-math.inf, dps)
        law = self._unshifted()
        if dps is not None:
            return precision.resolve(law._precise_entropy, dps, law._rtol, extra=dispatch.INTEGRAL_EXTRA_BITS)[0]
        low, high = map(float, law._support)
        return entropy(law._as_density(0.0), low, high)

    def _precise_entropy(self, working: Precision) -> list[arb]:
        """The integral over each side of 0 that holds any mass to speak of."""
        if not working.native and self._mending_bits == 0:
            raise AccuracyError("the entropy is still uncertain at the highest working precision")
        first, middle, last = self._rough_quantiles(np.array([-1.0, 0.0, 1.0])).tolist()
        against = (
            float(self._values(np.zeros(1), LOGIT)[0]) if abs(middle) < 1e3 * (last - first) else -middle * math.inf
        )
        total = arb(0)
        for side in -1, 1:
            if side * against < working.depth + 20:
                guess = middle if side * middle > 0 else side * ((last - first) or 1.0)
                model = Model(self._record(), Line(0.0, 0.0, guess, last - first))
                total += working.ball(type(self)._density, model, SURPRISE, MOMENT)
        return [total]
