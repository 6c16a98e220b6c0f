# compiled
"""The transform of A_t = int_0^t X^2, for dX = delta X dt + dW.

Under the weight exp(-g A_t - alpha X_t^2) the process stays Gaussian, so every law here follows
from one solution of a Riccati equation. With lam = sqrt(delta^2 + 2 g) and w = exp(-2 lam t),

    S = (1 - w) / (2 lam),    D = w + (lam - delta + 2 alpha) S.

These are T and B of docs/mathematics.md, each times (1 + w) / 2. In this form nothing grows with t,
nothing cancels for g > 0, and the principal root or logarithm of D is continuous throughout Im g > 0.
"""

from typing import NamedTuple

from ..numerics.engine.scalar import Complex, Real, atan2, bind, complex_of, exp, expm1, noise, pi, rough, size, sqrt
from ..numerics.functions import exp_and_expm1
from ..numerics.problem import Factors, Kind, Problem, one_sided
from ..numerics.search import bracket_of, narrow
from .normal import Normal, Pair

EDGE_RTOL = 1e-15


class Process(NamedTuple):
    """dX = delta X dt + dW, from x0 or from its stationary law."""

    delta: Real
    x0: Real
    is_stationary: bool = False


class Area(NamedTuple):
    """The area A_t under X^2, from X_0^2 = `start_square` or a stationary start, and any weight alpha on X_t^2."""

    t: Real
    delta: Real
    start_square: Real
    is_stationary: bool = False
    alpha: Real = 0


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


def riccati(g: Complex, t: Real, delta: Real, alpha: Real = 0) -> Riccati:
    """Equations (1) to (3)."""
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


def weighted(g: Complex, area: Area) -> Weighted:
    """Equations (2) to (4)."""
    r = riccati(g, area.t, area.delta, area.alpha)
    if not area.is_stationary:
        start = r.a * area.start_square
        roundings = (
            r.roundings + noise(start) * (1 + r.roundings) / 2 + max(noise(r.drift) - noise(r.drift - start), 0.0)
        )
        return Weighted(
            r.drift - start, sqrt(r.inverse), complex_of(area.start_square, 0), r.memory, r.variance, roundings
        )
    start_square = 0.5 / (r.a - area.delta)
    roundings = (1 + r.roundings) * (1 + 2 * noise(r.a) * noise(start_square))
    base = sqrt(r.inverse) * sqrt(-2 * area.delta * start_square)
    return Weighted(r.drift, base, start_square, r.memory, r.variance, roundings)


def end_square(law: Weighted) -> Complex:
    """m(g), the mean of X_t^2. Equation (3)."""
    return law.variance + law.start_square * law.memory


def ends_of(law: Weighted, is_stationary: bool) -> Pair:
    """Equation (3)."""
    start, pull, own = sqrt(law.start_square), sqrt(law.start_square * law.memory), sqrt(law.variance)
    if is_stationary:
        return Pair(Normal(second=start), Normal(first=own, second=pull))
    return Pair(Normal(mean=start), Normal(mean=pull, first=own))


def area_transform(g: Complex, area: Area) -> Factors:
    """E exp(-g A_t - alpha X_t^2). Equation (2)."""
    law = weighted(g, area)
    return Factors(law.exponent, law.roundings, law.base)


def _area_and_end(g: Complex, area: Area) -> Factors:
    """E[X_t^2 exp(-g A_t)]. Equation (9)."""
    law = weighted(g, area)
    return Factors(law.exponent, 2 * law.roundings, law.base, end_square(law))


def imaginary_edge(theta: float, t: float, delta: float) -> float:
    """The g at which lam t = i theta."""
    return -(delta**2 + (theta / t) ** 2) / 2


def bridge_singularity(t: Real, delta: Real) -> float:
    """The largest real g at which the transform is singular when X_t is pinned, or bounded. Equation (5)."""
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


def first_singularity(area: Area) -> float:
    """The largest real g at which the transform is singular. With a stationary start alpha must be 0. Equation (5)."""
    if area.is_stationary:
        return _stationary_edge(rough(area.t), rough(area.delta))
    return _fixed_start_edge(rough(area.t), rough(area.delta), rough(area.alpha))


def area_problem(v: Real, area: Area, with_end_square: bool = False) -> Problem:
    """The inversion of A_t at v, with the weight X_t^2 if that is asked for."""
    transform = bind(_area_and_end, area) if with_end_square else bind(area_transform, area)
    return one_sided(transform, v, first_singularity(area), Kind.ONE_SCALE)
