"""What `U1` and `JointLaw` share: their parameters, and the choice of a route to their moments."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal, Self

import numpy as np
from flint import arb

from ..arguments import parameters
from ..exact import elementwise, rounded
from ..hints import Exact, Numbers, Value
from ..numerics.engine import dispatch
from ..numerics.engine.answer import VALUE
from ..numerics.engine.balls import ball, balls
from ..numerics.engine.dispatch import Precision
from ..numerics.engine.model import Model
from ..numerics.errors import TooManyDigits
from ..process import Series, Start, drift_and_start
from ..transforms.ornstein import Process
from ..transforms.passage import Passage, typical_time
from .continuous import MAX_INTEGRAL_DEPTH, MAX_INTEGRAL_DPS
from .frozen import Family
from .signatures import Gives

_INTEGRAL_WORK = 300  # times the square of the depth: an integral of inversions, in the series' multiplications
_NO_POINT = np.zeros(())


class PassageLaw(Family, Gives[Value, Exact]):
    """A law of the process dX = delta X dt + dW, stopped when int X^2 reaches v."""

    delta: Value
    x0: Value | Literal["stationary"]
    v: Value
    _start: Start
    _terms = 0  # of the mean or the line that is removed
    _series: Series | None = None

    def _begin(self, delta: Numbers, x0: Numbers, v: Numbers, **options: Any) -> None:
        drift, start = drift_and_start(delta, x0, arrays=True)
        self._freeze(delta=drift, x0=start.x0, v=parameters("v", v, above=0), **options)
        self.__dict__["_start"] = start

    @classmethod
    def from_ar1(cls, beta: Numbers, c: Numbers, x0: Numbers = 0, sigma: Numbers = 1) -> Self:
        """The limit law for the series x_n = beta x_(n-1) + sigma e_n, with time in units of sqrt(c).

        Parameters
        ----------
        beta, c
            The coefficient, and the information at which sampling stops.
        x0, sigma
            The series' own start, or "stationary", and the standard deviation of its errors.

        Returns
        -------
        law
            With delta = (beta - 1) sqrt(c) and the start x0 / (sigma c^(1/4)), neither of them rounded.

        Examples
        --------
        >>> import besseldist as bd
        >>> bd.U1.from_ar1("0.95", 2500).delta, bd.JointLaw.from_ar1("1.02", 2500).delta
        (-2.5, 1.0)
        """
        series = Series.of(beta, c, x0, sigma, arrays=True)
        law = cls(*series.local_to_unity())  # type: ignore[call-arg]
        law._set(_series=series)
        return law

    def _record(self) -> Passage:
        given = self._parameters
        return Passage(Process(given["delta"], self._start.value, self._start.stationary), given["v"], self._terms)

    def typical_time(self) -> Value:
        """U to within a small factor, at no cost.

        Returns
        -------
        float or array
            A time in the bulk of the law.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(bd.U1(-10).typical_time(), bd.JointLaw(-10).typical_time())
        22.0 22.0
        """
        found = dispatch.attempt(typical_time, model := Model(self._record()), _NO_POINT, VALUE, 1.0)[0]
        if model.underflows and not np.all(found > 0):  # at so low a level the process has no time to drift
            with balls(64):
                roots = elementwise(lambda v: float(ball(v).sqrt()), self._parameters["v"])
            found = np.where(found > 0, found, rounded(roots))
        return found if self._shape else float(found)  # type: ignore[return-value]

    def _recipe(self) -> tuple[Callable[..., Any], dict[str, Any]]:
        return (type(self).from_ar1, self._series.arguments()) if self._series else super()._recipe()

    def _series_is_quicker(self, p: int, q: int, working: Precision, sums: int = 1) -> bool:
        """Whether `sums` moment series beat the integral. With more digits than that allows, they must."""
        if working.native:
            return False
        from ..transforms.moment_series import plan

        law = self._record()
        has_series = not (law.process.is_stationary or law.terms)
        cut = plan(p, q, law.process.delta, law.process.x0, law.v, working.depth) if has_series else None
        if working.depth < MAX_INTEGRAL_DEPTH:
            return cut is not None and sums * cut.work(working.depth) < _INTEGRAL_WORK * working.depth**2
        if cut is None:
            raise TooManyDigits(
                f"dps must be at most {MAX_INTEGRAL_DPS} for the moments of {self!r}; "
                "more digits need the moment series, which is out of reach for these parameters"
            )
        return True

    def _series_moment(self, p: int, q: int, working: Precision) -> arb:
        from ..transforms.moment_series import bessel_moment

        law = self._record()
        return bessel_moment(p, q, law.process.delta, law.process.x0, law.v, working.depth)
