"""The law of a ratio of two quadratic forms in normal variables."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from flint import arb, ctx

from ..hints import Array, Floats, Mpf, Numbers, Vector
from ..numerics.engine import precision
from ..numerics.engine.answer import LOG
from ..numerics.engine.balls import balls, bits_for, to_mpf
from ..numerics.engine.dispatch import Precision
from ..numerics.engine.model import Model, NumberTable
from ..numerics.errors import TooManyDigits
from ..transforms.quadratic_ratio import (
    SPARE_BITS,
    Quotient,
    QuotientPower,
    quotient_density,
    quotient_moment,
    quotient_odds,
)
from .continuous import ContinuousLaw
from .examples import with_own_examples
from .frozen import Frozen
from .matrix_form import square_matrix, vector
from .ratio_law import FLOAT_DEPTH, MOST_SINGULAR, RatioLaw
from .ratio_reduction import Given, Reduced, Reduction

MAX_ROWS = 2000
MAX_PRECISE_ROWS = 300
"""The most for which eigenvectors are found in balls."""
_MOST_ROWS_FOR_ROOTS = 300  # the QZ algorithm is far slower than a symmetric one
_OFF_CENTRE = 20.0  # spreads from 0
_MAX_MOMENT_DEPTH = 160.0


def _read_only(array: Any) -> Array:
    found = np.array(array, dtype=float)
    found.flags.writeable = False
    return found


@with_own_examples("QuadraticRatio(np.diag(range(10)), np.eye(10))", 4)
class QuadraticRatio(RatioLaw[float, Mpf]):
    """The law of x'Ax / x'Bx, where x is N(mean, cov).

    Parameters
    ----------
    numerator, denominator
        A and B: square, dense or sparse, of up to 2,000 rows. Only their symmetric parts count. B must be positive
        semidefinite.
    mean, cov
        By default those of a standard normal. `cov` may be singular.

    Notes
    -----
    The relative error is 1e-10 or less in the density and in both tails, down to 1e-30. `dps` goes up to 200, for up to
    300 rows. The arrays are read as float64, and an eigenvalue that their rounding could account for counts as 0.
    A B that is a little skew, or a little indefinite, is taken to show how large that rounding is.

    The support is bounded, unless B can be 0 where A is not. A moment that does not exist is infinite or NaN.

    Examples
    --------
    >>> import numpy as np
    >>> import besseldist as bd
    >>> steps = np.diff(np.eye(20), axis=0)
    >>> law = bd.QuadraticRatio(steps.T @ steps, np.eye(20) - 1 / 20)  # von Neumann's ratio
    >>> print(f"{law.mean():.4f} {law.ppf(0.05):.4f} {law.support()[1]:.4f}")
    2.0000 1.2996 3.9754
    """

    numerator: Floats
    denominator: Floats
    cov: Floats | None = None
    _reduced: Reduced
    _reduced_in_balls: Any
    _odds, _density = quotient_odds, quotient_density

    def __init__(
        self, numerator: Vector, denominator: Vector, mean: Numbers | None = None, cov: Vector | None = None
    ) -> None:
        a = square_matrix("numerator", numerator, most=MAX_ROWS)
        given = Given(
            a,
            square_matrix("denominator", denominator, len(a)),
            vector("mean", mean, len(a)),
            None if cov is None else square_matrix("cov", cov, len(a)),
        )
        is_given = True, True, given.mean.any(), cov is not None
        arrays = {
            name: _read_only(array) for name, array, kept in zip(given._fields, given, is_given, strict=True) if kept
        }
        Frozen._freeze(self, **arrays)  # its arrays do not broadcast
        self.__dict__.pop("mean", None)  # which is a method
        reduction = Reduction(given._replace(**arrays))
        with np.errstate(all="ignore"):
            reduced = reduction.reduced(in_balls=False)

        @lru_cache(maxsize=4)
        def in_balls(bits: int) -> Reduced:
            if len(a) > MAX_PRECISE_ROWS:
                raise TooManyDigits(f"dps takes at most {MAX_PRECISE_ROWS} rows, not {len(a):,}")
            with balls(bits + 3 * SPARE_BITS):
                return reduction.reduced(in_balls=True)

        self._set(_reduced=reduced, _reduced_in_balls=in_balls, _support=tuple(map(float, reduced.support)))

    def _quotient(self, deepest: float) -> Quotient:
        standard, in_balls = self._reduced.standard, self._reduced_in_balls
        table = NumberTable(standard.flat(), lambda: [arb(x).mid() for x in in_balls(ctx.prec).standard.flat()])
        return Quotient(table, len(standard.b), deepest, *self._reduced.sizes)

    def _record(self) -> Quotient:
        return self._quotient(FLOAT_DEPTH)

    def _exact_point(self, x: float) -> tuple[Model, float]:
        return Model(self._quotient(math.inf)), x

    @property
    def _coordinates(self) -> int:
        return len(self._reduced.standard.b)

    @property
    def _least_power(self) -> float:
        return min(self._reduced.tail_orders)

    @property
    def _mending_bits(self) -> int:
        return self._extra_bits * (len(self.numerator) <= MAX_PRECISE_ROWS)

    def _tail_orders(self) -> tuple[float, float]:
        return self._reduced.tail_orders

    def _bulk(self) -> tuple[Any, Any]:
        a, b, mean, variance = self._reduced.standard
        denominator = b @ (variance + mean**2)
        centre = (np.diag(a) @ variance + mean @ a @ mean) / denominator
        form = (a - np.diag(centre * b)) / denominator
        spread = math.hypot(
            2**0.5 * np.linalg.norm(variance[:, None] * form * variance), 2 * np.linalg.norm(variance * (form @ mean))
        )
        return self._within_support(np.float64(centre), np.float64(spread))

    def _beside_end(self, end: float) -> float:
        """A point with the density of this end of the support. It is NaN or infinite where that is 0 or unbounded."""
        a, b, _, variance = self._reduced.standard
        values, (low, high) = np.abs(np.linalg.eigvalsh(a - np.diag(end * b))), self._support
        rank = np.count_nonzero(values > 1e-13 * (values.max() + abs(end) * b.max())) if low < high else 0
        if rank != 2 or not variance.all():
            return math.inf if rank < 2 else math.nan
        return end + (1 if end == low else -1) * max(1e-14 * float(self._search_model.line.spread), 4 * math.ulp(end))

    def _values(self, x: Array, mode: int) -> Array:
        ends = [end for end in self._support if mode <= LOG and math.isfinite(end) and (x == end).any()]
        if not ends:
            return super()._values(x, mode)
        out = np.array(super()._values(np.where(np.isin(x, ends), np.nan, x), mode))
        for end in ends:
            point, zero = self._beside_end(end), -math.inf if mode == LOG else 0.0
            out[x == end] = (
                zero if math.isnan(point) else point if math.isinf(point) else super()._values(np.array(point), mode)
            )
        return out

    def _forms(self) -> tuple[Array, Array] | None:
        standard = self._reduced.standard
        return (standard.numerator, np.diag(standard.b)) if self._coordinates <= _MOST_ROWS_FOR_ROOTS else None

    def _centred(self) -> tuple[RatioLaw[Any, Any], float]:
        (a, b, mean, variance), (_, _, centre, spread) = self._reduced.standard, self._search_model.line
        if abs(centre) < _OFF_CENTRE * spread or self._forms() is None:
            return self, 0.0
        return QuadraticRatio(a - np.diag(centre * b), np.diag(b), mean, np.diag(variance)), float(centre)

    def _general_expect(
        self, func: Callable[[Any], Any], lb: float, ub: float, breaks: Array, conditional: bool
    ) -> Any:
        """Only the density follows a heavy tail far enough."""
        if self._least_power < math.inf and self._coordinates > MOST_SINGULAR:
            return ContinuousLaw._expect(self, func, lb, ub, breaks, conditional)
        return super()._general_expect(func, lb, ub, breaks, conditional)

    def _precise_end(self, is_high: bool, dps: int) -> Any:
        if math.isinf(end := self._support[is_high]):
            return precision.constant(end, dps)
        return to_mpf(arb(self._reduced_in_balls(bits_for(dps)).support[is_high]), dps)

    def _moment_centre(self, order: int, working: Precision) -> float:
        return float(self._search_model.line.centre)

    def _moment(self, order: int, centre: float, working: Precision) -> arb:
        if working.depth > _MAX_MOMENT_DEPTH:
            raise TooManyDigits("dps must be at most 40 for the moments of a QuadraticRatio")
        return working.ball(quotient_moment, Model(QuotientPower(self._record(), order)), centre)
