"""What `U1` and `JointLaw` share: their parameters, and the choice of a route to their moments."""

from collections.abc import Callable
from typing import Any, Self

from ..numerics.arithmetic import Arithmetic
from ..numerics.inputs import Real, ar1_model, parameter
from ..transforms import moment_series
from ..transforms.passage import Passage
from .frozen import Frozen
from .parameters import drift_and_start, local_to_unity

MAX_INTEGRAL_DPS = 100
"""The most digits of anything that is an integral of inversions, whose cost grows as dps cubed."""


class PassageLaw(Frozen):
    """A law of the process dX = delta X dt + dW, stopped when int X^2 reaches v."""

    delta: float
    x0: float | str
    v: float
    _passage: Passage
    _model: dict[str, Any] | None = None

    def __init__(self, delta: Real = 0, x0: Real = 0, v: Real = 1) -> None:
        delta, x0 = drift_and_start(delta, x0)
        self._freeze(delta=delta, x0=x0, v=parameter("v", v, above=0))
        self._set(_passage=Passage(self.delta, self.x0, self.v))

    @classmethod
    def from_ar1(cls, beta: Real, c: Real, x0: Real = 0, sigma: Real = 1) -> Self:
        """The limit law for the series x_n = beta x_(n-1) + sigma e_n from x0, sampled to the information c.

        The stopping time is in units of sqrt(c). The parameters are delta = (beta - 1) sqrt(c)
        and the start x0 / (sigma c^(1/4)), neither of them rounded.
        """
        model = ar1_model(beta, c, x0, sigma)
        law = cls(*local_to_unity(**model))
        law._set(_model=model)
        return law

    def typical_time(self) -> float:
        """U to within a small factor, at no cost."""
        return self._passage.typical_time()

    def _recipe(self) -> tuple[Callable[..., Any], dict[str, Any]]:
        return (type(self).from_ar1, self._model) if self._model else super()._recipe()

    def _series_is_quicker(self, p: int, q: int, ops: Arithmetic, sums: int = 1) -> bool:
        """Whether `sums` moment series beat the integral. With more digits than that allows, they must."""
        if ops.native:
            return False
        cut = None if isinstance(self.x0, str) else moment_series.plan(p, q, self.delta, self.x0, self.v, ops.depth)
        if ops.depth < 2.31 * MAX_INTEGRAL_DPS + 100:
            return cut is not None and sums * cut.work(ops.depth) < 300 * ops.depth**2
        if cut is None:
            raise ValueError(
                f"dps must be at most {MAX_INTEGRAL_DPS} for the moments of {self!r}; "
                "more digits need the moment series, which is out of reach for these parameters"
            )
        return True

    def _series_moment(self, p: int, q: int, ops: Arithmetic) -> Any:
        assert not isinstance(self.x0, str)
        return moment_series.bessel_moment(p, q, self.delta, self.x0, self.v, ops.depth)
