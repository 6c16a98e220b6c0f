# compiled
"""The transform of A_t = int_0^t X^2, for dX = delta X dt + dW.

Under the weight exp(-g A_t - alpha X_t^2) the process stays Gaussian, so every law here follows
from one solution of a Riccati equation. With lam = sqrt(delta^2 + 2 g) and w = exp(-2 lam t),

    S = (1 - w) / (2 lam),    D = w + (lam - delta + 2 alpha) S.

These are T and B of docs/mathematics.md, each times (1 + w) / 2. In this form nothing grows with t,
nothing cancels for g > 0, and the principal root or logarithm of D is continuous throughout Im g > 0.
"""

from typing import NamedTuple

from ..numerics.functions import exp_and_expm1
from ..numerics.scalar import Complex, Real, atan2, exp, expm1, noise, pi, rough, size, sqrt
from ..numerics.search import bracket_of, narrow
from .normal import Pair

EDGE_RTOL = 1e-15


class Riccati(NamedTuple):
    """E[exp(-g A_t - alpha X_t^2) | X_0] = exp(drift - a X_0^2) sqrt(inverse), where inverse = 1 / D.

    Under that weight X_t has this variance, and the square of its mean is X_0^2 times `memory`.
    `roundings` are those of D.
    """

    drift: Complex
    inverse: Complex
    a: Complex
    memory: Complex
    variance: Complex
    roundings: float


class Weighted(NamedTuple):
    """The process under the weight: its mass exp(exponent) * base, and the normal law of (X_0, X_t)."""

    exponent: Complex
    base: Complex
    start_square: Complex
    memory: Complex
    variance: Complex
    roundings: float


def rates(g: Complex, delta: Real) -> tuple[Complex, Complex, Complex]:
    """lam, lam + delta and lam - delta. Of the last two, the smaller is 2 g over the larger."""
    twice = g + g
    if delta == 0:
        lam = sqrt(twice)
        return lam, lam, lam
    lam = sqrt(twice + delta * delta)
    if delta > 0:
        larger = lam + delta
        return lam, larger, twice / larger
    larger = lam - delta
    return lam, twice / larger, larger


def riccati(g: Complex, t: Real, delta: Real, alpha: Real) -> Riccati:
    lam, with_drift, less_drift = rates(g, delta)
    twice = -(lam + lam)
    w, w_less_one = exp_and_expm1(twice * t)
    s = w_less_one / twice
    pull, slope = less_drift * s, g * s
    if alpha != 0:
        pull, slope = pull + 2 * alpha * s, slope + alpha * (w + with_drift * s)
    inverse = 1 / (w + pull)
    roundings = (noise(w) * (1 + noise(twice) * noise(t) / 2) + noise(pull)) * noise(inverse) / 3
    return Riccati(with_drift * (t / -2), inverse, slope * inverse, w * inverse * inverse, s * inverse, roundings)


def weighted(g: Complex, t: Real, delta: Real, x: Real, stationary: bool, alpha: Real) -> Weighted:
    """The process from X_0^2 = x, or from its stationary law."""
    r = riccati(g, t, delta, alpha)
    if not stationary:
        start = r.a * x
        roundings = (
            r.roundings + noise(start) * (1 + r.roundings) / 2 + max(noise(r.drift) - noise(r.drift - start), 0.0)
        )
        return Weighted(r.drift - start, sqrt(r.inverse), x + 0 * g, r.memory, r.variance, roundings)
    start_square = 0.5 / (r.a - delta)
    roundings = (1 + r.roundings) * (1 + 2 * noise(r.a) * noise(start_square))
    base = sqrt(r.inverse) * sqrt(-2 * delta * start_square)
    return Weighted(r.drift, base, start_square, r.memory, r.variance, roundings)


def end_square(law: Weighted) -> Complex:
    """m(g), the mean of X_t^2."""
    return law.variance + law.start_square * law.memory


def ends_of(law: Weighted, stationary: bool) -> Pair:
    start, pull, zero = sqrt(law.start_square), sqrt(law.start_square * law.memory), 0 * law.memory
    if stationary:
        return Pair(zero, zero, start, zero, sqrt(law.variance), pull)
    return Pair(start, zero, zero, pull, sqrt(law.variance), zero)


def imaginary_edge(theta: float, t: float, delta: float) -> float:
    """The g at which lam t = i theta."""
    return -(delta * delta + (theta / t) * (theta / t)) / 2


def bridge_singularity(t: Real, delta: Real) -> float:
    """The largest real g at which the transform is singular when X_t is pinned, or bounded."""
    return imaginary_edge(pi(rough(t)), rough(t), rough(delta))


def _fixed_start_edge(t: float, delta: float, alpha: float) -> float:
    kappa = (delta - 2 * alpha) * t
    if size(kappa - 1) < 1e-6:
        return -(delta * delta + 3 * (1 - kappa) * (1 - (1 - kappa) / 5) / t / t) / 2
    if kappa < 1:  # lam t = i theta, with theta cot theta = kappa
        state = bracket_of(1e-3, pi(t), pi(t) * sqrt((1 - kappa) / (4 - kappa)))
        while not state.done:
            theta = state.trial
            state = narrow(state, theta - atan2(theta, kappa), 1 - kappa / (kappa * kappa + theta * theta), EDGE_RTOL)
        return imaginary_edge(state.trial, t, delta)
    state = bracket_of(1e-3, kappa, kappa)  # lam t = y, with y coth y = kappa
    while not state.done:
        tanh = -expm1(-2 * state.trial) / (2 + expm1(-2 * state.trial))
        state = narrow(state, state.trial - kappa * tanh, 1 - kappa * (1 - tanh * tanh), EDGE_RTOL)
    reach = kappa / t * 2 * exp(-state.trial) / (1 + exp(-2 * state.trial))
    return 2 * alpha * (alpha - delta) - reach * reach / 2


def _stationary_edge(t: float, delta: float) -> float:
    rate = -delta * t  # lam t = i theta, with theta tan(theta / 2) = rate
    state = bracket_of(0.0, pi(t), pi(t) * sqrt(rate / (rate + 4.9)))
    while not state.done:
        theta = state.trial
        state = narrow(state, theta - 2 * atan2(rate, theta), 1 + 2 / (rate + theta * theta / rate), EDGE_RTOL)
    return imaginary_edge(state.trial, t, delta)


def first_singularity(t: Real, delta: Real, stationary: bool, alpha: Real) -> float:
    """The largest real g at which the transform is singular. With a stationary start alpha must be 0."""
    if stationary:
        return _stationary_edge(rough(t), rough(delta))
    return _fixed_start_edge(rough(t), rough(delta), rough(alpha))
