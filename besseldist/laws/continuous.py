"""What laws with a density share: the density, quantiles, and the fits that make large arrays quick."""

import math
from abc import abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb

from ..numerics import precision
from ..numerics.arithmetic import Arithmetic, ball, balls
from ..numerics.errors import AccuracyError
from ..numerics.estimate import Estimate
from ..numerics.fit import PiecewiseFit
from ..numerics.inputs import Array, exactly, keep, points, ratio
from ..numerics.roots import solve
from .base import Law, each, single, target_logit

_KEY_GAP = 4.0  # logits are fitted at y +- 4, which spares the fit the endless octaves near 0
_LOG_RANGE = 690.0


def _bits_below(part: arb, size: arb, most: int) -> float:
    return -float((abs(part) / size + arb(2) ** -most).log()) / math.log(2)


class ContinuousLaw(Law):
    """A law with a density. The formulas take x less `_origin`, which is any finite end of the support."""

    _origin: float = 0.0

    @abstractmethod
    def _density(self, ops: Arithmetic, x: Array) -> Estimate:
        """The density, inside the support and away from `_origin` if `_density_at_origin` has a value."""

    @abstractmethod
    def _bulk(self) -> tuple[float, float]:
        """A rough centre, less the origin, and a rough spread."""

    def _density_at_origin(self, dps: int | None) -> Any:
        """The density at the origin if the general formula does not give it, and otherwise None."""
        return precision.constant(0.0, dps) if self._origin in self._support else None

    @cached_property
    def _range(self) -> tuple[float, float]:
        """The support, less the origin."""
        low, high = self._support
        return (low if math.isinf(low) else 0.0), (high if math.isinf(high) else 0.0)

    def _centred(self, x: Array) -> Array:
        return x - self._origin if self._origin else x

    def _locate(self, x: float) -> tuple[int, float]:
        if math.isfinite(x) and exactly(self._origin):
            x = keep(ratio(x) - ratio(self._origin))
        return (1 if exactly(x) >= self._range[1] else -1 if exactly(x) <= self._range[0] else 0), x

    def _on_support(self, formula: precision.Formula, x: Array, beyond: float, skip: Array | None = None) -> Array:
        """log `formula` inside the support, -inf before it and `beyond` after it."""
        low, high = self._range
        inside = (x > low) & (x < high) if skip is None else (x > low) & (x < high) & ~skip
        if inside.all():
            return self._log_of(formula, x)
        result = np.where(x >= high, beyond, np.where(np.isnan(x), np.nan, -np.inf))
        result[inside] = self._log_of(formula, x[inside])
        return result

    def _logit(self, x: Array) -> Array:
        return self._on_support(self._odds, x, np.inf)

    def _log_density(self, x: Array) -> Array:
        special = self._density_at_origin(None) if (x == 0).any() else None
        if special is None:
            return self._on_support(self._density, x, -np.inf)
        result = self._on_support(self._density, x, -np.inf, skip=x == 0)
        result[x == 0] = math.log(special) if special else -math.inf
        return result

    def _log_tolerance(self, values: Array) -> Array:
        return precision.allowance(0.3 * self._rtol, values)

    @cached_property
    def _logit_fit(self) -> PiecewiseFit:
        return PiecewiseFit(self._logit, self._log_tolerance)

    @cached_property
    def _density_fit(self) -> PiecewiseFit:
        return PiecewiseFit(self._log_density, self._log_tolerance)

    @cached_property
    def _quantile_fit(self) -> PiecewiseFit:
        return PiecewiseFit(
            lambda keys: self._solve(keys - np.copysign(_KEY_GAP, keys)),
            lambda values: np.full(values.shape, 0.3 * self._rtol),
            worthwhile=48,
        )

    def _tails(self, x: Array, finish: Callable[[Array], object]) -> Array:
        return self._logit_fit(self._centred(x), finish)

    def _pdf(self, x: Any, dps: int | None, log: bool) -> Any:
        dps = self._digits(dps)
        x = points("x", x, dps)
        if dps is not None:
            return each(lambda point: self._precise_pdf(point, dps, log), x)
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            finish = (lambda y: None) if log else (lambda y: np.exp(y, out=y))
            flat = x.reshape(-1) if log else self._short_of_underflow(x.reshape(-1))
            return self._density_fit(self._centred(flat), finish).reshape(x.shape)[()]

    def _precise_pdf(self, x: float, dps: int, log: bool) -> Any:
        if math.isnan(x):
            return precision.constant(math.nan, dps)
        side, argument = self._locate(x)
        special = self._density_at_origin(dps + 10) if exactly(argument) == 0 else None
        if special is None and side == 0:
            return precision.evaluate(self._density, [single(argument)], dps, self._rtol, log, self._extra_bits)[0]
        if not special or math.isinf(special):
            return precision.constant(math.inf if special else -math.inf if log else 0.0, dps)
        with balls(precision.bits_for(dps + 10)):
            return precision.to_mpf(arb(special).log() if log else arb(special), dps)

    def pdf(self, x: Any, *, dps: int | None = None) -> Any:
        """The density."""
        return self._pdf(x, dps, log=False)

    def logpdf(self, x: Any, *, dps: int | None = None) -> Any:
        """The logarithm of the density. It goes on past the underflow of `pdf`."""
        return self._pdf(x, dps, log=True)

    def _from_line(self, s: Array) -> Array:
        """Map the line onto the support less the origin, increasing, with the bulk at 0."""
        centre, spread = self._bulk()
        with np.errstate(over="ignore", under="ignore"):
            if self._range == (-math.inf, math.inf):
                return centre + spread * np.sinh(s)
            return centre * np.exp(s if centre > 0 else -s)

    def _solve(self, logits: Array) -> Array:
        """Where on the line the logit takes these values."""
        if not logits.size:
            return logits.copy()
        centre, spread = self._bulk()
        if self._range == (-math.inf, math.inf):
            spacing, reach = 1.0, _LOG_RANGE - max(math.log(spread), 0)
            limits = (-reach, reach)
        else:
            spacing, size = min(spread / abs(centre), 1.0), math.log(abs(centre))
            low, high = -_LOG_RANGE - min(size, 0), _LOG_RANGE - max(size, 0)
            limits = (low, high) if centre > 0 else (-high, -low)
        return solve(lambda s: self._logit(self._from_line(s)), logits, 0.0, spacing, limits)

    def _quantiles(self, q: Array, upper: bool) -> Array:
        if self._support[0] == self._support[1]:
            return np.full(len(q), float(self._origin))
        keys = np.subtract(1, q)
        np.log(np.divide(q, keys, out=keys), out=keys)
        if upper:
            np.negative(keys, out=keys)
        keys += np.copysign(_KEY_GAP, keys)

        def finish(s: Array) -> None:
            np.add(self._from_line(s), self._origin, out=s)

        return self._quantile_fit(keys, finish)

    def _precise_quantile(self, q: float, upper: bool, dps: int) -> Any:
        """Newton's method on the logit, from the float64 quantile, doubling the precision as it goes."""
        if self._support[0] == self._support[1]:
            return precision.constant(self._origin, dps)
        goal = precision.bits_for(dps) + 8
        target = target_logit(q, upper, goal + 64)
        x = float(self._from_line(self._solve(np.array([float(target)])))[0])
        if not self._range[0] < x < self._range[1]:
            raise AccuracyError("the quantile lies outside the range of float64, where it cannot be refined")
        # On the whole line a quantile may be 0, so there the digits count from a millionth of the spread.
        floor = 0.0 if 0.0 in self._range else 1e-6 * self._bulk()[1]
        if abs(x) < floor:
            at_origin = precision.at_row(self._odds, [single(0.0)], goal + 28, extra=self._extra_bits)
            with balls(goal + 64):
                if at_origin.log().overlaps(target):
                    return precision.constant(self._origin, dps)
            x = x or floor * 1e-12  # the density may be infinite at 0 itself
        good = 30
        for _ in range(40):
            bits = min(2 * good, goal) + 28
            odds = precision.at_row(self._odds, [single(x)], bits, extra=self._extra_bits)
            density = precision.at_row(self._density, [single(x)], max(bits - good, 40))
            with balls(bits + 64):
                step = (odds.log() - target) * odds / (density * (1 + odds) ** 2)
                mantissa, exponent = (ball(x) - step).mid().man_exp()
                x = keep(int(mantissa) * Fraction(2) ** int(exponent))
                size = abs(ball(x)) + floor
                correct, certain = (_bits_below(part, size, 2 * goal) for part in (step.mid(), step.rad()))
                # Newton's method squares the error, less what a steep law costs it, except at a singular origin.
                good = int(min(2 * correct - 20 if abs(x) >= floor else correct, certain))
                if good >= goal:
                    return precision.to_mpf(ball(x) + ball(self._origin), dps)
            good = max(good, 30)
        raise AccuracyError("the search for a quantile did not converge")

    def _expect(self, func: Callable[[Any], Any], lb: float, ub: float) -> tuple[float, float]:
        from scipy.integrate import quad

        if self._support[0] == self._support[1]:
            return float(func(self._origin)), 1.0
        tails = np.array([1e-12, 1e-6, 1e-3, 0.05, 0.3])
        marks = np.r_[self.ppf(tails), self.isf(tails), self._origin]
        edges = np.unique(np.r_[lb, marks[(marks > lb) & (marks < ub)], ub])

        def integrand(x: float) -> float:
            density = self.pdf(x)
            return func(x) * density if density else 0.0

        # Each piece is scaled to the spread, since quad maps an infinite range with a unit of 1.
        unit = self._bulk()[1]
        pieces = [
            quad(
                lambda s: integrand(unit * s) * unit,
                a / unit,
                b / unit,
                epsabs=0,
                epsrel=1e-11,
                limit=200,
                full_output=1,
            )[:2]
            for a, b in pairwise(edges)
        ]
        values, errors = np.array(pieces).reshape(-1, 2).T
        if not errors.sum() <= 1e-9 * np.abs(values).sum() < math.inf:
            raise AccuracyError("the expectation did not converge; split the range where func jumps or grows")
        mass = self.sf(lb) - self.sf(ub) if self.cdf(lb) > 0.5 else self.cdf(ub) - self.cdf(lb)
        return float(values.sum()), float(mass)
