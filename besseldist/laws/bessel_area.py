"""The law of the area under a squared Bessel or CIR process."""

from __future__ import annotations

from typing import Any, overload

import numpy as np

from ..arguments import parameters
from ..exact import rounded
from ..hints import Array, Exact, Floats, Mpf, Mpfs, Numbers, Scalar, Value
from ..numerics.engine import dispatch
from ..numerics.engine.answer import LOGIT_QUANTILE, UPPER_QUANTILE, VALUE
from ..numerics.engine.model import Model
from ..transforms.squared_bessel import (
    Integrated,
    Sought,
    SquaredBessel,
    bessel_area_density,
    bessel_area_odds,
    bessel_area_quantile,
)
from .continuous import ContinuousLaw
from .examples import with_own_examples


@with_own_examples("BesselArea(dim=3, x=1)", 2)
class BesselArea(ContinuousLaw[Value, Exact]):
    r"""The law of the integral of a squared Bessel or CIR process, free or pinned at its end.

    .. math:: \int_0^t q, \qquad dq = (\mathit{dim} + 2 \delta q)\,dt + 2 \sqrt{q}\,dW, \quad q_0 = x.

    A variance dV = kappa (theta - V) dt + xi sqrt(V) dW is xi^2 q / 4, with dim = 4 kappa theta / xi^2 and
    delta = -kappa / 2. Each parameter may be an array.

    Parameters
    ----------
    dim
        The dimension, > 0.
    x
        The start, >= 0.
    t
        The time, > 0.
    delta
        The drift. Negative is mean-reverting.
    y
        None, or the end q_t >= 0 on which the law is conditioned.

    Notes
    -----
    For dim from 0.01 to 5000, the density and both tails down to 1e-300 have a relative error of 1e-12 or less.
    Elsewhere they have that, or raise `AccuracyError`.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.BesselArea(dim=3, x=1).mean():.4f}")  # x t + dim t^2 / 2
    2.5000
    >>> bd.BesselArea(3, 1, y=[0.5, 2, 8]).rvs(random_state=0).shape  # a draw for each end
    (3,)
    """

    dim: Value
    x: Value
    t: Value
    delta: Value
    y: Value | None
    _odds, _density = bessel_area_odds, bessel_area_density

    @overload
    def __init__(
        self: BesselArea[float, Mpf],
        dim: Scalar,
        x: Scalar,
        t: Scalar = 1,
        delta: Scalar = 0,
        y: Scalar | None = None,
    ) -> None: ...
    @overload
    def __init__(
        self: BesselArea[Floats, Mpfs],
        dim: Numbers,
        x: Numbers,
        t: Numbers = 1,
        delta: Numbers = 0,
        y: Numbers | None = None,
    ) -> None: ...
    def __init__(self, dim: Numbers, x: Numbers, t: Numbers = 1, delta: Numbers = 0, y: Numbers | None = None) -> None:
        self._freeze(
            dim=parameters("dim", dim, above=0),
            x=parameters("x", x, at_least=0),
            t=parameters("t", t, above=0),
            delta=parameters("delta", delta),
            y=None if y is None else parameters("y", y, at_least=0),
        )

    def _record(self) -> Integrated:
        given = self._parameters
        process, is_pinned = SquaredBessel(given["dim"], given["x"], given["t"]), given["y"] is not None
        return Integrated(process, given["delta"], given["y"] if is_pinned else 0.0, is_pinned)

    def _solve(self, targets: Array, mode: int) -> Array:
        """By the quick search, and where that fails by the sure one."""
        with np.errstate(all="ignore"):
            logits = targets if mode == LOGIT_QUANTILE else np.log(targets / (1 - targets))
        model = Model(Sought(self._record(), self._search_model.line))
        logits = np.asarray(-logits if mode == UPPER_QUANTILE else logits)
        found, _ = dispatch.attempt(bessel_area_quantile, model, logits, VALUE, self._rtol)
        if (missing := np.isnan(found)).any():
            return np.where(missing, super()._solve(np.where(missing, targets, np.nan), mode), found)
        return found

    def _bulk(self) -> tuple[Any, Any]:
        dim, x, t, delta = (rounded(self._parameters[name]) for name in ("dim", "x", "t", "delta"))
        y, pinned = rounded(self._record().y), self._parameters["y"] is not None
        if pinned:  # a drift of either sign shortens the bridge's memory of its ends
            memory = t / np.hypot(3, 2 * delta * t)
            centre = (x + y + np.sqrt(x * y) * (3 * memory / t) ** 3 + dim * t * (1 - 1.5 * memory / t)) * memory
        else:
            rate = np.minimum(2 * delta * t, 600)
            rate = np.where(np.abs(rate) < 1e-4, 1e-4, rate)
            growth = np.expm1(rate) / rate
            centre, memory = (
                t * (x * growth + dim * t * (growth - 1) / rate),
                t * growth**2 / (1 + np.abs(growth - 1) + growth),
            )
        # A law of gamma's kind: its spread follows from its scale, and a small shape puts its bulk far below its mean.
        scale = (
            np.maximum(memory * np.minimum(memory, t), centre * 1e-30)
            if pinned
            else 2 * t * memory / (1 + np.abs(delta * t))
        )
        shape = centre / scale
        centre = centre * np.minimum(4 * shape, 1)
        return centre[()], (centre / np.sqrt(1 + shape))[()]
