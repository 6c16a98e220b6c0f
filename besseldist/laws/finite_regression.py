"""What the two exact laws of a Dickey-Fuller regression share."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..exact import elementwise
from ..numerics.engine import dispatch
from ..numerics.engine.answer import VALUE
from ..numerics.engine.model import Model
from ..numerics.errors import AccuracyError
from ..numerics.lazy import lazy
from ..transforms.regression import Design, mean_sum
from .dickey_fuller import DickeyFuller
from .ratio_law import RatioLaw

_ROUGH = 1e-2


class Sums(NamedTuple):
    """Rough values of Q_0, Q_1 and Q_2."""

    steps: Any
    products: Any
    levels: Any


def _require_stable(delta: float, nobs: int) -> None:
    if not delta > -2 * nobs:
        raise ValueError(f"x0='stationary' needs beta > -1, so delta > -2 nobs, not delta = {float(delta)!r}")


class FiniteRegression(RatioLaw[Any, Any], DickeyFuller[Any, Any]):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if self._start.stationary:
            elementwise(_require_stable, self._parameters["delta"], self.nobs)

    def _recipe(self) -> tuple[Callable[..., Any], dict[str, Any]]:
        return DickeyFuller, self._parameters

    @lazy
    def _design(self) -> Design:
        return Design(self._process, 1.0 * self.nobs, self._terms, bool(self.gls))

    @lazy
    def _sums(self) -> Sums:
        powers = np.arange(3.0).reshape(-1, *[1] * len(self._shape))
        try:
            steps, half_ends, levels = dispatch.answers(mean_sum, Model(self._design), powers, VALUE, _ROUGH)
        except AccuracyError:
            raise AccuracyError("the series is too explosive for the bulk of this law to be found") from None
        return Sums(steps, half_ends - steps / 2, levels)

    @property
    def _coordinates(self) -> Any:
        return self.nobs + 1 - self._terms - (not (self._terms or self._start.stationary))

    @property
    def _least_power(self) -> Any:
        return np.maximum(self.nobs - 2 - self._terms, 1)
