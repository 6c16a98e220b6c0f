"""What the two exact laws of a Dickey-Fuller regression share."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..exact import elementwise, exactly
from ..hints import Array
from ..numerics.engine import dispatch
from ..numerics.engine.answer import LOGIT, LOWER, UNDERFLOW, VALUE
from ..numerics.engine.model import Model
from ..numerics.lazy import lazy
from ..transforms.ornstein import Process
from ..transforms.regression import Design, mean_sum
from .dickey_fuller import DickeyFuller

_ROUGH = 1e-2
_ALL_BUT_ONE = 45.0  # the logit of a tail that rounds to 1
_PROBES = 3.0, 12.0, 100.0, 3000.0, 1e6  # in spreads from the centre


class Sums(NamedTuple):
    """Rough values of Q_0, Q_1 and Q_2."""

    steps: Any
    products: Any
    levels: Any


def _require_stable(delta: float, nobs: int) -> None:
    if not exactly(delta) > -2 * nobs:
        raise ValueError(f"x0='stationary' needs beta > -1, so delta > -2 nobs, not delta = {float(delta)!r}")


class FiniteRegression(DickeyFuller[Any, Any]):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if self._start.stationary:
            elementwise(_require_stable, self.delta, self.nobs)

    def _recipe(self) -> tuple[Callable[..., Any], dict[str, Any]]:
        return DickeyFuller, self._parameters

    @lazy
    def _design(self) -> Design:
        process = Process(self.delta, self._start.value, self._start.stationary)
        return Design(process, 1.0 * self.nobs, self._terms, bool(self.gls))

    @lazy
    def _sums(self) -> Sums:
        powers = np.arange(3.0).reshape(-1, *[1] * len(self._shape))
        steps, half_ends, levels = dispatch.answers(mean_sum, Model(self._design), powers, VALUE, _ROUGH)
        return Sums(steps, half_ends - steps / 2, levels)

    def _within_support(self, centre: Any, spread: Any) -> tuple[Any, Any]:
        low, high = self._support
        room = np.minimum(spread, (high - low) / 4)
        return np.clip(centre, low + room / 100, high - room / 100)[()], room[()]

    def _fill_in_underflow(self, x: Array, mode: int, out: Array) -> None:
        """A tail that ends as a power falls no more slowly than it did between two nearer points, or than that power."""
        centre, spread = (np.asarray(part, dtype=float) for part in self._search_model.line[2:])
        with np.errstate(all="ignore"):
            side, reach = np.sign(x - centre), np.abs(x - centre) / spread
            for near, far in pairwise(_PROBES):
                if not (remote := np.isnan(out) & (reach > far)).any():
                    return
                first, second = (
                    side
                    * dispatch.attempt(
                        type(self)._odds,
                        self._model,
                        np.where(remote, centre + side * k * spread, np.nan),
                        LOGIT,
                        _ROUGH,
                    )[0]
                    for k in (near, far)
                )
                slope = np.minimum((second - first) / np.log(far / near), self.nobs - 2 - self._terms)
                vanishes = remote & (second + np.maximum(slope, 0) * np.log(reach / far) > 1.1 * UNDERFLOW)
                is_one = remote & (mode != VALUE) & ((side > 0) == (mode == LOWER))
                out[vanishes] = 0.0
                out[is_one & (second + np.maximum(slope, 1) * np.log(reach / far) > _ALL_BUT_ONE)] = 1.0
