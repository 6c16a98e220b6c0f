"""The transform of A_t = int_0^t X^2, for dX = delta X dt + dW.

Under the weight exp(-g A_t - alpha X_t^2) the process stays Gaussian, so every law here follows
from one solution of a Riccati equation. With lam = sqrt(delta^2 + 2 g) and w = exp(-2 lam t),

    S = (1 - w) / (2 lam),    D = w + (lam - delta + 2 alpha) S.

These are T and B of docs/mathematics.md, each times (1 + w) / 2. In this form nothing grows with t,
nothing cancels for g > 0, and the principal logarithm of D is continuous throughout Im g > 0.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.arithmetic import Arithmetic, Number, floats
from ..numerics.inputs import Array, exactly
from ..numerics.roots import scalar_root


@dataclass(frozen=True)
class Weighted:
    """The process under the weight: its total mass, and the normal law of (X_0, X_t).

    X_0^2 has mean `start_square`. Given X_0, X_t has variance `variance`, and its mean is
    X_0 exp(-lam t) / D, whose square is X_0^2 times `memory`.
    """

    log_mass: Number
    start_square: Number
    memory: Number
    variance: Number

    @property
    def end_square(self) -> Number:
        """m(g), the mean of X_t^2."""
        return self.variance + self.start_square * self.memory


def rates(g: Number, delta: float, ops: Arithmetic) -> tuple[Number, Number, Number]:
    """lam, lam + delta and lam - delta. Of the last two, the smaller is 2 g over the larger."""
    drift, twice = ops.real(delta), 2 * g
    lam = ops.sqrt(drift * drift + twice)
    if not exactly(delta):
        return lam, lam, lam
    larger = lam + abs(drift)
    return (lam, larger, twice / larger) if delta > 0 else (lam, twice / larger, larger)


def riccati(
    g: Number, t: Number, delta: float, ops: Arithmetic, alpha: Number | None = None
) -> tuple[Number, Number, Number, Number]:
    """(b, a, memory, variance), where E[exp(-g A_t - alpha X_t^2) | X_0] = exp(b - a X_0^2)."""
    lam, plus, minus = rates(g, delta, ops)
    w, w_less_one = ops.exp_and_expm1(-2 * t * lam)
    s = w_less_one / (-2 * lam)
    d, slope = w + minus * s, g * s
    if alpha is not None:
        d, slope = d + 2 * alpha * s, slope + alpha * (w + plus * s)
    inverse = 1 / d
    return (plus * t + ops.log(d)) * -0.5, slope * inverse, w * inverse * inverse, s * inverse


def weighted(
    g: Number, t: Number, delta: float, x: Number | None, ops: Arithmetic, alpha: Number | None = None
) -> Weighted:
    """The process from X_0^2 = x, or from its stationary law if x is None."""
    b, a, memory, variance = riccati(g, t, delta, ops, alpha)
    if x is not None:
        return Weighted(b - a * x, x, memory, variance)
    start_variance = -0.5 / ops.real(delta)
    k = 1 + 2 * start_variance * a
    return Weighted(b - ops.log(k) / 2, start_variance / k, memory, variance)


def _imaginary_edge(theta: Number, t: Number, delta: float) -> Number:
    """The g at which lam t = i theta."""
    return -(delta * delta + (theta / t) * (theta / t)) / 2


def bridge_singularity(t: Number, delta: float) -> Array:
    """The largest real g at which the transform is singular when X_t is pinned, or bounded."""
    return _imaginary_edge(math.pi, floats(t), delta)


def _fixed_start_edge(t: float, delta: float, alpha: float) -> float:
    kappa = (delta - 2 * alpha) * t
    if abs(kappa - 1) < 1e-8:
        return -(delta * delta + 3 * (1 - kappa) / t / t) / 2
    if kappa < 1:  # lam t = i theta, with theta cot theta = kappa
        theta = scalar_root(lambda theta: theta - math.atan2(theta, kappa), 1e-5, math.pi)
        return _imaginary_edge(theta, t, delta)
    y = scalar_root(lambda y: y - kappa * math.tanh(y), 1e-5, kappa)  # lam t = y
    sech = 2 * math.exp(-y) / (1 + math.exp(-2 * y))
    return 2 * alpha * (alpha - delta) - (kappa * sech / t) * (kappa * sech / t) / 2


def _stationary_edge(t: float, delta: float) -> float:
    rate = -delta * t  # lam t = i theta, with theta tan(theta / 2) = rate
    theta = scalar_root(lambda theta: theta - 2 * math.atan2(rate, theta), 0, min(math.pi, 2 * rate**0.5))
    return _imaginary_edge(theta, t, delta)


def first_singularity(t: Number, delta: float, stationary: bool, alpha: float = 0.0) -> Array:
    """The largest real g at which the transform is singular."""
    edges = [
        _stationary_edge(time, delta) if stationary else _fixed_start_edge(time, delta, alpha)
        for time in floats(t).tolist()
    ]
    return np.array(edges)
