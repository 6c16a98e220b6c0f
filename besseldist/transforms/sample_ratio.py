# compiled
"""The ratio N / D of two forms in a sample: the Dickey-Fuller coefficient, and the KPSS statistic.

N / D <= r is the event N - r D <= 0, which takes one inversion. The density at r is that of N - r D at 0, under the
further weight D.
"""

from typing import NamedTuple

from ..numerics.engine.scalar import (
    EPS,
    INF,
    Complex,
    Real,
    bind,
    complex_of,
    exp,
    interrupted,
    is_ball,
    like,
    log,
    middle,
    noise,
    pi,
    re,
    rough,
    rough_log,
    size,
    truncated,
)
from ..numerics.estimate import Estimate, certain, failure, from_log, plain, times_exp
from ..numerics.inversion import invert, tail_odds
from ..numerics.problem import Factors, Kind, Problem, just_above
from ..numerics.quadrature import integrate
from .regression import Design, regression_of
from .sample import (
    Form,
    Sample,
    Start,
    combined,
    mean_of,
    moved,
    negatives,
    noise_of,
    own_negatives,
    recurrence_depth,
    weighted,
)

_EDGE_STRIDE = 16.0  # the factor by which the search for a singularity moves, until it has passed one
_EDGE_RANGE = 1e120
_EDGE_HALVINGS = 56
_ROUGH_HALVINGS = 8


class SampleRatio(NamedTuple):
    """KPSS uses only the design's size and terms. Balls that mend a float64 need more bits, but no more depth."""

    design: Design
    is_kpss: bool
    deepest: float = INF


class SamplePower(NamedTuple):
    """(N / D - centre)^order. Moments exist below the order `rank`, which is that of D if it can be 0."""

    law: SampleRatio
    order: int
    rank: Real


class _Ratio(NamedTuple):
    sample: Sample
    model: Form
    numerator: Form
    denominator: Form


class _Power(NamedTuple):
    ratio: _Ratio
    order: int
    rank: Real
    settled: Real
    is_envelope: bool = False


def _ratio_of(law: SampleRatio, depth: float) -> _Ratio:
    n, one = law.design.n, like(1.0, law.design.n)
    if law.is_kpss:  # equation (82)
        sample = Sample(n, law.design.terms - 1, False, Start(), recurrence_depth(n, depth))
        return _Ratio(sample, Form(area=0 * n, steps=0 * n), Form(area=1 / n, steps=1 / (4 * n)), Form(steps=one))
    fit = regression_of(law.design, depth)
    return _Ratio(fit.sample, fit.model, combined(n / 2, fit.ends, -n / 2, fit.steps), fit.levels)


def _less(ratio: _Ratio, r: Real) -> _Ratio:
    """N / D - r."""
    return ratio._replace(numerator=combined(1, ratio.numerator, -r, ratio.denominator))


class _Excess(NamedTuple):
    """N - r D, which is the numerator of `ratio`."""

    ratio: _Ratio
    r: Real
    has_denominator: bool = False


def _transform(s: Complex, excess: _Excess) -> Factors:
    """E exp(-s (N - r D)), or that with the further weight D."""
    ratio = excess.ratio
    found = weighted(moved(ratio.model, 2 * s, ratio.numerator), ratio.sample)
    of_denominator = noise_of(ratio.denominator, found.means)
    of_way = noise_of(ratio.numerator, found.means) + noise(excess.r) * of_denominator
    roundings = found.roundings + noise_of(ratio.model, found.means) + 2 * noise(s) * of_way
    if not excess.has_denominator:
        return Factors(found.exponent, roundings, found.base)
    mean = mean_of(ratio.denominator, found.means)
    roundings += found.mean_roundings * of_denominator / (noise(mean) + 1e-300)
    return Factors(found.exponent, roundings, found.base, mean)


def _converges(s: float, ratio: _Ratio) -> bool:
    return negatives(combined(1, ratio.model, 2 * like(s, ratio.sample.n), ratio.numerator), ratio.sample) == 0


def _edge(ratio: _Ratio, side: float, halvings: int) -> float:
    """The nearest singularity on this side of s = 0, from within. It is 0 or infinite if none is found."""
    far = side / rough(ratio.sample.n) ** 2
    while _converges(far, ratio):
        far *= _EDGE_STRIDE
        if size(far) > _EDGE_RANGE:
            return side * INF
    near = far / _EDGE_STRIDE
    while not _converges(near, ratio):
        near, far = near / _EDGE_STRIDE, near
        if size(near) < 1 / _EDGE_RANGE:
            return 0.0
    for _ in range(halvings):
        halfway = (near + far) / 2
        near, far = (halfway, far) if _converges(halfway, ratio) else (near, halfway)
    return near


def _part(r: Real, law: SampleRatio, is_density: bool, depth: float) -> Estimate:
    ratio, depth = _less(_ratio_of(law, depth), r), min(depth, rough(law.deepest))
    lower, upper = _edge(ratio, -1.0, _EDGE_HALVINGS), _edge(ratio, 1.0, _EDGE_HALVINGS)
    if -INF < lower < 0 < upper < INF:
        problem = Problem(bind(_transform, _Excess(ratio, r, is_density)), 0 * r, Kind.TWO_SIDED, lower, upper)
        return invert(problem, depth) if is_density else tail_odds(problem, depth)
    # N - r D has one sign. In float64 that may be an effect of rounding.
    is_bounded = (law.is_kpss or law.design.is_gls) and (is_ball(r) or EPS < 1e-20)
    if is_bounded and (upper == INF) != (lower == -INF):
        return certain(-INF if is_density or upper == INF else INF, r)
    return failure(r)


def sample_ratio_odds(r: Real, law: SampleRatio, depth: float) -> Estimate:
    return _part(r, law, False, depth)


def sample_ratio_density(r: Real, law: SampleRatio, depth: float) -> Estimate:
    return _part(r, law, True, depth)


def greatest_ratio(numerator: Form, denominator: Form, sample: Sample, depth: float) -> Estimate:
    """The least r for which r D - N is positive, by bisection."""
    low, high = like(-1.0, sample.n), like(1.0, sample.n)
    while own_negatives(combined(high, denominator, -1, numerator), sample) > 0:
        low, high = high, _EDGE_STRIDE * high
        if high > _EDGE_RANGE:
            return failure(high)
    while own_negatives(combined(low, denominator, -1, numerator), sample) == 0 and low > -_EDGE_RANGE:
        low, high = _EDGE_STRIDE * low, low
    aim = size(exp(like(-depth, high)) + (0.0 if is_ball(high) else 4 * EPS))
    while high - low > aim * size(high) + 1e-300 and not interrupted():
        halfway = middle((low + high) / 2)
        is_above = own_negatives(combined(halfway, denominator, -1, numerator), sample) == 0
        low, high = (low, halfway) if is_above else (halfway, high)
    return plain(high, size(high - low + 100 * aim * size(high)))


def sample_ratio_end(side: Real, law: SampleRatio, depth: float) -> Estimate:
    """The upper end of a bounded support, or for the side -1 the lower."""
    ratio = _ratio_of(law, depth)
    found = greatest_ratio(
        combined(side, ratio.numerator, 0, ratio.numerator), ratio.denominator, ratio.sample, depth + 6
    )
    return found._replace(value=side * found.value)


class _Circle(NamedTuple):
    """The points `radius` exp(i pi (k + 1/2) / nodes)."""

    excess: _Excess
    order: int
    radius: Real
    nodes: int
    height: Real


class _Term(NamedTuple):
    value: Real
    magnitude: Real
    roundings: float


def _on_circle(k: int, circle: _Circle) -> _Term:
    angle = pi(circle.radius) * (2 * k + 1) / (2 * circle.nodes)
    found = _transform(-circle.radius * exp(complex_of(0, angle)), circle.excess)
    term = exp(found.exponent - complex_of(circle.height, circle.order * angle)) * found.base
    return _Term(re(term), size(term), 4 + found.roundings + noise(found.exponent) + noise(circle.order * angle))


def _height(radius: float, excess: _Excess) -> float:
    """The logarithm of the transform's greatest size on a circle, which it has on the real axis."""
    left = _transform(just_above(-radius, radius, excess.r), excess)
    right = _transform(just_above(radius, radius, excess.r), excess)
    return max(
        rough(re(left.exponent)) + rough_log(size(left.base)), rough(re(right.exponent)) + rough_log(size(right.base))
    )


def _moment_integrand(g: Real, power: _Power, depth: float) -> Estimate:
    """g^(k - 1) E[N^k exp(-g D)] / k!, by Cauchy's integral. Its envelope is Cauchy's bound.

    Far out it is a power of g, and would cancel if it were computed. An odd moment lacks the leading power.
    """
    if g > power.settled:
        half = power.order / like(2.0, g) if power.is_envelope else like(power.order // 2, g)
        return times_exp(
            _moment_integrand(power.settled, power, depth), (half - 1 - power.rank / 2) * log(g / power.settled)
        )
    ratio, k = power.ratio._replace(model=combined(1, power.ratio.model, 2 * g, power.ratio.denominator)), power.order
    excess = _Excess(ratio, 0 * g)
    reach = min(-_edge(ratio, -1.0, _ROUGH_HALVINGS), _edge(ratio, 1.0, _ROUGH_HALVINGS))
    if not 0 < reach < INF:
        return failure(g)
    radius = reach * k / (k + 3.0)
    height = _height(radius, excess)
    while _height(radius / 2, excess) + k * 0.7 < height:
        radius, height = radius / 2, _height(radius / 2, excess)
    logarithm = like(height, g) + (k - 1) * log(g) - k * log(like(radius, g))
    if power.is_envelope:
        return from_log(logarithm, 0.0)
    # The rule adds in the powers from twice its nodes on, which a larger circle bounds.
    larger = min(radius + 0.75 * (reach - radius), 3 * radius)
    needed = (depth + 5 + _height(larger, excess) - height) / rough_log(larger / radius)
    circle = _Circle(excess, k, like(radius, g), truncated(needed / 2) + k + 1, like(height, g))
    total, error = 0 * g, circle.nodes * size(exp(like(-depth - 5, g)))
    for node in range(circle.nodes):
        term = _on_circle(node, circle)
        total, error = total + term.value, error + (0.0 if is_ball(g) else EPS * term.roundings * term.magnitude)
    return times_exp(plain(total / circle.nodes, size(error / circle.nodes)), logarithm)


def sample_ratio_moment(centre: Real, asked: SamplePower, depth: float) -> Estimate:
    """E[(N / D - centre)^k], by D^-k = int_0^inf g^(k - 1) exp(-g D) dg / Gamma(k). Equation (44)."""
    n, process = asked.law.design.n, asked.law.design.process
    scale = n * (1 + process.x0 * process.x0) * (1 + abs(process.delta) / n) ** 2
    settled = middle(scale * exp(like(depth / 1.5 + 2, n))) if asked.rank < _EDGE_RANGE else like(INF, n)
    power = _Power(_less(_ratio_of(asked.law, depth), centre), asked.order, asked.rank, settled)
    integrand, envelope = bind(_moment_integrand, power), bind(_moment_integrand, power._replace(is_envelope=True))
    found = integrate(integrand, envelope, 1 / n if asked.law.is_kpss else 10 / (n * n), depth)
    return times_exp(found, log(like(asked.order, centre)))
