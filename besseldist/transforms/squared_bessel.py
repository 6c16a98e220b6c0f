# compiled
"""The process dq = (dim + 2 delta q) dt + 2 sqrt(q) dW from x, and the area int_0^t q.

It is a sum of `dim` squared Ornstein-Uhlenbeck processes, for a fractional `dim` as well. The Bessel function is
given dim / 2, never its order dim / 2 - 1, which would lose a small dimension to rounding.
"""

from typing import NamedTuple

from ..numerics.engine.scalar import INF, Complex, Real, bind, complex_of, like, log, log1p, noise, re, sqrt
from ..numerics.estimate import Estimate, certain, from_log, times_exp, with_noise
from ..numerics.functions import log_gamma
from ..numerics.inversion import invert, tail_odds
from ..numerics.levels import level_of
from ..numerics.problem import Factors, Problem, one_sided
from ..numerics.roots import Line, first_guess
from .hyperbolic import Kernel, bridge_kernel, inverse_kernel
from .ornstein import Area, bridge_singularity, first_singularity, riccati


class SquaredBessel(NamedTuple):
    """On [0, t], from q_0 = x."""

    dim: Real
    x: Real
    t: Real


class Bridge(NamedTuple):
    """Given q_t = y."""

    process: SquaredBessel
    y: Real


class Killed(NamedTuple):
    """Under the weight exp(-gamma int q)."""

    process: SquaredBessel
    gamma: Real


class AtArea(NamedTuple):
    """Where int q = v."""

    process: SquaredBessel
    v: Real


class Integrated(NamedTuple):
    """The area under a process with the drift delta, given q_t = y if it is pinned."""

    process: SquaredBessel
    delta: Real
    y: Real
    is_pinned: bool


class Sought(NamedTuple):
    """A law whose quantile is wanted, and where its bulk lies."""

    law: Integrated
    line: Line


class _Free(NamedTuple):
    dim: Real
    area: Area


class _Pinned(NamedTuple):
    """`norm` is the kernel's logarithm at g = 0, and has these roundings."""

    kernel: Kernel
    delta: Real
    norm: Real
    roundings: float


def _kernel(process: SquaredBessel, y: Real) -> Kernel:
    """That of the bridge to y."""
    x = process.x
    root_x, root_y = sqrt(x), sqrt(y)
    apart = root_x + root_y if x == 0 or y == 0 else (y - x) / (root_x + root_y)
    return Kernel(a=process.dim / 2, t=process.t, z=(x + y) / 2, w=root_x * root_y / 2, gap=apart * apart / 2)


def _log_kernel(lam: Real, kernel: Kernel) -> tuple[Real, float]:
    """At a real lam, with its roundings."""
    found = bridge_kernel(complex_of(lam, like(0.0, kernel.t)), kernel)
    logarithm = re(found.exponent + log(found.base))
    return logarithm, found.roundings + noise(found.exponent) + noise(logarithm)


def _times_power_of_y(found: Estimate, y: Real, dim: Real) -> Estimate:
    """The product with (y / 2)^nu / 2, and its limit at y = 0."""
    if y == 0 and dim != 2:
        return certain(INF if dim < 2 else -INF, y)
    log_two = log(like(2.0, y))
    log_half = 0 if y == 0 else log(y) - log_two
    return with_noise(times_exp(found, dim / 2 * log_half - log_half - log_two), noise(log_half) + noise(dim))


def transition_density(y: Real, process: SquaredBessel, depth: float) -> Estimate:
    """Equation (55)."""
    logarithm, roundings = _log_kernel(0, _kernel(process, y))
    found = times_exp(from_log(logarithm, roundings + 20), -log_gamma(process.dim / 2))
    return _times_power_of_y(found, y, process.dim)


def bridge_transform(gamma: Real, bridge: Bridge, depth: float) -> Estimate:
    """E[exp(-gamma int q) | q_t = y]. Equation (56)."""
    if gamma == 0:
        return certain(0.0, gamma)
    kernel = _kernel(bridge.process, bridge.y)
    above, roundings = _log_kernel(sqrt(2 * gamma), kernel)
    below, more = _log_kernel(0, kernel)
    return from_log(above - below, roundings + more)


def _free_area(g: Complex, free: _Free) -> Factors:
    """E exp(-g int q - alpha q_t). Equation (54)."""
    r = riccati(g, free.area.t, free.area.delta, free.area.alpha)
    spread, start = log(r.inverse) / 2, r.a * free.area.start_square
    roundings = noise(free.dim) * (r.roundings + noise(r.drift) + noise(spread)) + noise(start) * (1 + r.roundings)
    return Factors(free.dim * (r.drift + spread) - start, roundings)


def joint_transform(alpha: Real, killed: Killed, depth: float) -> Estimate:
    dim, x, t = killed.process.dim, killed.process.x, killed.process.t
    if killed.gamma == 0:
        spread = log1p(2 * alpha * t)
        return from_log(-dim / 2 * spread - alpha * x / (1 + 2 * alpha * t), noise(dim * spread))
    found = _free_area(complex_of(killed.gamma, 0), _Free(dim, Area(t, delta=0, start_square=x, alpha=alpha)))
    return from_log(re(found.exponent), found.roundings + noise(found.exponent) + noise(dim))


def end_and_area_density(y: Real, at: AtArea, depth: float) -> Estimate:
    """Equation (55)."""
    if not 0 < at.v < INF:
        return certain(-INF, y)
    return _times_power_of_y(inverse_kernel(at.v, _kernel(at.process, y), depth), y, at.process.dim)


def _pinned_area(g: Complex, pinned: _Pinned) -> Factors:
    """Pitman and Yor's transform at g + delta^2 / 2, over the same at delta^2 / 2. Equation (56)."""
    found = bridge_kernel(sqrt(pinned.delta**2 + 2 * g), pinned.kernel)
    return Factors(found.exponent - pinned.norm, found.roundings + pinned.roundings + noise(pinned.norm), found.base)


def bessel_area_problem(v: Real, law: Integrated) -> Problem:
    process = law.process
    if not law.is_pinned:
        area = Area(process.t, law.delta, process.x)
        return one_sided(bind(_free_area, _Free(process.dim, area)), v, first_singularity(area))
    kernel = _kernel(process, law.y)
    norm, roundings = _log_kernel(abs(law.delta), kernel)
    pinned = _Pinned(kernel, law.delta, norm, roundings)
    return one_sided(bind(_pinned_area, pinned), v, bridge_singularity(process.t, law.delta))


def bessel_area_odds(v: Real, law: Integrated, depth: float) -> Estimate:
    return tail_odds(bessel_area_problem(v, law), depth)


def bessel_area_quantile(logit: Real, sought: Sought, depth: float) -> Estimate:
    """It may fail where a search of the odds would not."""
    return level_of(bessel_area_problem(first_guess(sought.line, logit), sought.law), logit, depth)


def bessel_area_density(v: Real, law: Integrated, depth: float) -> Estimate:
    return invert(bessel_area_problem(v, law), depth) if v != 0 else certain(-INF, v)
