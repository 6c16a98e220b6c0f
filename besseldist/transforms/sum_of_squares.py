# compiled
"""The transform of the sum of squares of a Gaussian AR(1) series, in closed form at any length.

r and r' are the roots of r^2 - (1 + beta^2 + 2 g) r + beta^2, and R = r - r'. For a long series r is
near 1 and is raised to a high power, so everything is written in r - 1 and 1 - r', whose product is 2 g.

The sum is x_1^2 + ... + x_m^2, with x_0^2 as well if that is random.
"""

from typing import NamedTuple

from ..numerics.engine.scalar import (
    INF,
    NAN,
    Complex,
    Real,
    atan2,
    bind,
    complex_of,
    exp,
    expm1,
    floor,
    is_ball,
    like,
    log,
    log1p,
    noise,
    pi,
    re,
    rough,
    sin,
    size,
    sqrt,
)
from ..numerics.estimate import Estimate, certain, log_size, minus, probability_of, reciprocal
from ..numerics.functions import exp_and_expm1
from ..numerics.inversion import invert, tail_odds
from ..numerics.problem import Factors, Problem, one_sided
from ..numerics.search import bracket_of, narrow
from .ornstein import EDGE_RTOL

_SMALL_STEP = 0.15  # in the logit


class Autoregression(NamedTuple):
    """b is |beta|."""

    b: Real
    start_square: Real
    is_stationary: bool


class Stopping(NamedTuple):
    """`level` is what the random squares must reach."""

    series: Autoregression
    level: Real


class _Squares(NamedTuple):
    series: Autoregression
    m: Real


class Roots(NamedTuple):
    """R, r - 1, 1 - r', log r and log(r / r')."""

    gap: Complex
    above: Complex
    below: Complex
    log_r: Complex
    log_ratio: Complex


def _roots(g: Complex, b: Real) -> Roots:
    """Equation (57)."""
    gap = sqrt((1 - b) * (1 - b) + 2 * g) * sqrt((1 + b) * (1 + b) + 2 * g)
    tilt = (b - 1) * (b + 1) + 2 * g
    above, below = (gap + tilt) / 2, (gap - tilt) / 2
    if size(above) >= size(below):
        below = 2 * g / above
    else:
        above = 2 * g / below
    memoryless = b == 0 or (not is_ball(b) and b < 1e-60)
    return Roots(gap, above, below, log1p(above), 0 if memoryless else log1p(gap * (1 + above) / (b * b)))


def _after(m: Real, g: Complex, b: Real, roots: Roots) -> tuple[Complex, Complex, Complex, float]:
    """q = (r' / r)^m, D, the start's coefficient a, and the roundings in D. Equation (58)."""
    q, q_less_one = exp_and_expm1(-m * roots.log_ratio)
    if roots.log_ratio == 0 and m != 0:
        q, q_less_one = 0, complex_of(like(-1.0, m), 0)
    s = -q_less_one / roots.gap
    pull = (1 + roots.above) * roots.below * s
    d = q + pull
    return (
        q,
        d,
        b * b * g * s / d,
        (noise(q) * (1 + noise(m * roots.log_ratio)) + 2 * noise(pull)) / (noise(d) + 1e-300),
    )


def _after_steps(g: Complex, m: Real, series: Autoregression, roots: Roots) -> Factors:
    """Equation (59)."""
    b, x = series.b, series.start_square
    _, d, a, roundings = _after(m, g, b, roots)
    exponent = m * roots.log_r / -2
    if not series.is_stationary:
        return Factors(exponent - a * x, noise(exponent) + (1 + roundings) * (1 + noise(a * x)), 1 / sqrt(d))
    k = 1 + 2 * (a + g) / ((1 - b) * (1 + b))
    roundings = (1 + roundings) * (1 + noise(k - 1) / (noise(k) + 1e-300))
    return Factors(exponent, noise(exponent) + roundings, 1 / (sqrt(d) * sqrt(k)))


def _squares(g: Complex, squares: _Squares) -> Factors:
    """L_m = E exp(-g sum)."""
    return _after_steps(g, squares.m, squares.series, _roots(g, squares.series.b))


def _last_square(g: Complex, squares: _Squares) -> Factors:
    """(L_(m-1) - L_m) / g, the transform of the chance that step m crosses the level, with no cancellation.
    Equations (60) and (61).

    L_(m-1) / L_m is the reciprocal of the transform of one more square, under the weight of the earlier ones.
    """
    series, b, m = squares.series, squares.series.b, squares.m
    roots = _roots(g, b)
    q, earlier, a, _ = _after(m - 1, g, b, roots)
    r = 1 + roots.above
    # Under that weight x_m is normal. Twice g times its variance is `spread`, and its mean is a multiple of x_0.
    spread = roots.above * (1 - q * b * b / (r * earlier))
    rise = b * b * g * q / (earlier * earlier * (1 + spread))  # a_m - a_(m-1)
    change = log1p(spread) / 2
    if series.is_stationary:
        change = change + log1p(2 * rise / ((1 - b) * (1 + b) + 2 * (a + g))) / 2
    else:
        change = change + rise * series.start_square
    lost = 4 + 4 * noise(roots.above) / (noise(spread) + 1e-300)
    from_earlier = rough(re(change)) > 0
    found = _after_steps(g, m - 1 if from_earlier else m, series, roots)
    share = -expm1(-change) if from_earlier else expm1(change)
    return Factors(found.exponent, found.roundings * 2 + lost, found.base * share / g)


def _squares_edge(m: float, b: float, stationary: bool) -> float:
    """-1 / (2 w) for the largest eigenvalue w, whose eigenvector is a sine, a cosine or a sinh."""
    if stationary and m == 0:
        return -(1 - b) * (1 + b) / 2
    if stationary or m * (b - 1) <= 1:
        state = bracket_of(0.0 if stationary else 1e-9 / m, pi(m) / m, pi(m) / (2 * m + 1))
        while not state.done:
            theta = state.trial
            sine, rest = sin(theta), (b - 1) + 2 * sin(theta / 2) * sin(theta / 2)
            state = narrow(
                state, m * theta - (2 * atan2(-rest, sine) if stationary else atan2(sine, rest)), NAN, EDGE_RTOL
            )
        return -((1 - b) * (1 - b) + 4 * b * sin(state.trial / 2) * sin(state.trial / 2)) / 2
    state = bracket_of(1e-9 / m, log(b), log(b))
    while not state.done:
        y = state.trial
        tanh, up, down = -expm1(-2 * m * y) / (2 + expm1(-2 * m * y)), expm1(y), expm1(-y)
        state = narrow(state, (up - down) / 2 - tanh * (b - 1 + up * down / 2), NAN, EDGE_RTOL)
    reach = (b - 1 - expm1(-state.trial)) * exp(-m * state.trial)
    return -reach * reach / 2


def stopping_problem(n: Real, law: Stopping, of_last_step: bool) -> Problem:
    squares = _Squares(law.series, floor(n) - 1)
    edge = _squares_edge(rough(squares.m), rough(law.series.b), law.series.is_stationary)
    return one_sided(bind(_last_square, squares) if of_last_step else bind(_squares, squares), law.level, edge)


def _first_time(law: Stopping) -> int:
    return 1 if law.level == 0 or law.series.is_stationary else 2


def stopping_odds(n: Real, law: Stopping, depth: float) -> Estimate:
    """P(tau <= n) / P(tau > n). Equation (60)."""
    if law.level == 0:
        return certain(INF if n >= 1 else -INF, n)
    if n < _first_time(law):
        return certain(-INF, n)
    return reciprocal(tail_odds(stopping_problem(n, law, of_last_step=False), depth))


def stopping_mass(n: Real, law: Stopping, depth: float) -> Estimate:
    """P(tau = n)."""
    first = _first_time(law)
    if n != floor(n) or n < first or (law.level == 0 and n > first):
        return certain(-INF, n)
    if n == first:
        return probability_of(stopping_odds(n, law, depth))
    # Where one step changes a tail by much, the two transforms differ too widely to share a contour.
    if size(log_size(stopping_odds(n, law, 9.0)) - log_size(stopping_odds(n - 1, law, 9.0))) < _SMALL_STEP:
        return invert(stopping_problem(n, law, of_last_step=True), depth)
    now, before = stopping_odds(n, law, depth + 2), stopping_odds(n - 1, law, depth + 2)
    if log_size(before) < 0:
        return minus(probability_of(now), probability_of(before))
    return minus(probability_of(reciprocal(before)), probability_of(reciprocal(now)))
