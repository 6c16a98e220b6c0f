# compiled
"""The transform of a quadratic form in n steps of a Gaussian series, at a cost that does not depend on n.

Less their first p polynomials, let A be the sum of the squared midpoints of the steps, and T that of the squared steps.
Every form that a regression on those polynomials needs is a A + b T, plus a form in two coordinates X and Y that stand
for the ends of the path. The other n - 1 - p coordinates are the chain, whose determinant has a closed form.
"""

from typing import NamedTuple

from ..numerics.engine.scalar import (
    EPS,
    Complex,
    Real,
    atan2,
    blurred,
    complex_of,
    exp,
    expm1,
    floor,
    im,
    is_ball,
    like,
    log1p,
    noise,
    pi,
    re,
    rough,
    size,
    sqrt,
    truncated,
)

_FULL_DEPTH = 68.0  # of the recurrences in double-double. In float64 it is half that
_NEAR = 2.5  # of |n tau|: within it the continuants are found backward, since forward they cancel
_NEAR_FOR_BALLS = 1e-3  # which can afford to


class Form(NamedTuple):
    """area A + steps T + xx X^2 + 2 xy X Y + yy Y^2."""

    area: Real = 0
    steps: Real = 0
    xx: Real = 0
    xy: Real = 0
    yy: Real = 0


class Parts(NamedTuple):
    """A complex number for each part of a `Form`."""

    area: Complex
    steps: Complex
    xx: Complex
    xy: Complex
    yy: Complex


class Start(NamedTuple):
    """All that the start says of the ends: f X + g Y is normal, with this mean and variance."""

    f: Real = 1
    g: Real = 0
    mean: Real = 0
    variance: Real = 0


class Sample(NamedTuple):
    """n steps less p = `terms` polynomials. Without ends, X = Y = 0. Backward recurrences aim at `depth`."""

    n: Real
    terms: int
    has_ends: bool
    start: Start
    depth: float


class _Continuants(NamedTuple):
    """C_j, C_(j+1) and C_(j+2), over exp(`log_unit`), and the roundings of each."""

    first: Complex
    second: Complex
    third: Complex
    log_unit: Complex
    roundings: float


class Weighted(NamedTuple):
    """A weight's mass exp(`exponent`) `base`, and under it the means of A, T, X^2, 2 X Y and Y^2.

    `roundings` are those of the mass. Those of a mean are `mean_roundings`.
    """

    exponent: Complex
    base: Complex
    roundings: float
    means: Parts
    mean_roundings: float


def combined(a: Real, first: Form, b: Real, second: Form) -> Form:
    return Form(
        a * first.area + b * second.area,
        a * first.steps + b * second.steps,
        a * first.xx + b * second.xx,
        a * first.xy + b * second.xy,
        a * first.yy + b * second.yy,
    )


def moved(origin: Form, z: Complex, way: Form) -> Parts:
    return Parts(
        origin.area + z * way.area,
        origin.steps + z * way.steps,
        origin.xx + z * way.xx,
        origin.xy + z * way.xy,
        origin.yy + z * way.yy,
    )


def mean_of(form: Form, means: Parts) -> Complex:
    ends = form.xx * means.xx + form.xy * means.xy + form.yy * means.yy
    return form.area * means.area + form.steps * means.steps + ends


def noise_of(form: Form, means: Parts) -> float:
    """The sizes of the terms of that mean. They are also the roundings that the form's own cause in a mass."""
    ends = noise(form.xx) * noise(means.xx) + noise(form.xy) * noise(means.xy) + noise(form.yy) * noise(means.yy)
    return noise(form.area) * noise(means.area) + noise(form.steps) * noise(means.steps) + ends


def recurrence_depth(n: Real, depth: float) -> float:
    return depth + 25 if is_ball(n) else _FULL_DEPTH if EPS < 1e-20 else _FULL_DEPTH / 2


def alpha_square(j: Real, n: Real) -> Real:
    """Equation (72)."""
    return (n - j) * (n + j) / (4 * (2 * j - 1) * (2 * j + 1))


def _backward(r: Complex, j: int, sample: Sample, c_one: Complex, log_unit: Complex) -> _Continuants:
    """From so far out that the start does not matter, and scaled to the known C_1."""
    n, reach = sample.n, _NEAR_FOR_BALLS if is_ball(sample.n) else _NEAR
    last, left, aim = j + 2, like(1.0, n), exp(like(-sample.depth, n))
    while left > aim and last < n:
        last, left = last + 1, left * reach * reach / (4 * last * last - 1)
    first, second, third = 1 + 0 * r, 1 + 0 * r, 1 + 0 * r
    for k in range(last - 1, j, -1):
        first, second, third = first + r * alpha_square(like(k, n), n) * second, first, second
    at_one, beyond = second if j == 0 else first, second
    for k in range(j, 1, -1):
        at_one, beyond = at_one + r * alpha_square(like(k, n), n) * beyond, at_one
    scale = blurred(c_one / at_one, size(c_one) * left if last < n else 0 * left)
    return _Continuants(first * scale, second * scale, third * scale, log_unit, 6.0)


def _continuants(r: Complex, j: int, sample: Sample) -> _Continuants:
    """For r = a / b. Equations (74) and (75)."""
    n, tau = sample.n, sqrt(r) / 2
    is_small, reach = rough(size(tau)) < 1, rough(size(tau) * n)
    fall = expm1(n * log1p(-2 * (tau if is_small else 1 + 0 * tau) / (1 + tau)))  # (+-xi)^n - 1
    keeps_sign = is_small or truncated(n) % 2 == 0
    first, odd = (1 + fall / 2, -fall / 2) if keeps_sign else (-fall / 2, 1 + fall / 2)
    second, log_unit = odd / (n * tau) if reach > 0 else 1 + 0 * tau, n * log1p(tau)
    if reach < (_NEAR_FOR_BALLS if is_ball(n) else _NEAR):
        return _backward(r, j, sample, second, log_unit)
    inverse, spoilt = 1 / r, 2 * noise(fall) + noise(log_unit) * noise(1 + fall)
    first_error, second_error = spoilt + noise(first), spoilt / (reach + 1e-300) + 2 * noise(second)
    third = first
    for k in range(1, j + 2):
        share = inverse / alpha_square(like(k, n), n)
        third = (first - second) * share
        if k <= j:
            third_error = (first_error + second_error) * rough(size(share)) + 2 * noise(third)
            first, second, first_error, second_error = second, third, second_error, third_error
    roundings = first_error / (noise(first) + 1e-300) + second_error / (noise(second) + 1e-300)
    return _Continuants(first, second, third, log_unit, roundings)


def _slope(j: int, n: Real, inverse_ratio: Complex, over: Complex) -> Complex:
    """d log C_j / dr, from C_(j+1) / C_j and 1 / (4 - r). Equation (78)."""
    return ((n + j) / (2 * j + 1) * inverse_ratio - 1) * over * ((n - j) / 2)


def _has_turned(log_b: Complex, r: Complex, last_pivot: Complex) -> bool:
    """Whether the logarithm of b that the chain's pivots continue is a whole turn from the principal one."""
    if rough(im(log_b)) > 0:
        return rough(im(r)) > 0 and rough(im(last_pivot)) < 0
    return rough(im(log_b)) < 0 and rough(im(r)) < 0 and rough(im(last_pivot)) > 0


def _with_chain(weight: Parts, ratio: Complex) -> Parts:
    """The form that is left in X and Y, once the chain is integrated out. Equation (76)."""
    return weight._replace(xx=weight.xx + weight.area / ratio, yy=weight.yy + (1 + weight.steps) * ratio)


def _pivots(ends: Parts, start: Start) -> tuple[Complex, Complex]:
    """P and det G of equation (77)."""
    f, g = start.f, start.g
    return f * f * ends.yy - 2 * f * g * ends.xy + g * g * ends.xx, ends.xx * ends.yy - ends.xy * ends.xy


def _of_ends(ends: Parts, start: Start) -> Weighted:
    """Equation (77). The means are those of the ends alone."""
    f, g, mean, variance = start.f, start.g, start.mean, start.variance
    pivot, determinant = _pivots(ends, start)
    whole = pivot + variance * determinant
    inverse, root = 1 / whole, sqrt(pivot)
    x, y = (f * ends.yy - g * ends.xy) * inverse * mean, (g * ends.xx - f * ends.xy) * inverse * mean
    xx, yy = (g * g + variance * ends.yy) * inverse + x * x, (f * f + variance * ends.xx) * inverse + y * y
    xy = 2 * (x * y - (f * g + variance * ends.xy) * inverse)
    exponent = determinant * inverse * (-mean * mean / 2)
    of_pivot = noise(f * f) * noise(ends.yy) + noise(2 * f * g) * noise(ends.xy) + noise(g * g) * noise(ends.xx)
    of_determinant = noise(ends.xx) * noise(ends.yy) + noise(ends.xy) ** 2
    condition = (of_pivot + noise(variance) * of_determinant) * noise(inverse)
    roundings = condition * (1 + 2 * noise(exponent)) + noise(mean * mean) * of_determinant * noise(inverse)
    return Weighted(exponent, 1 / (root * sqrt(whole / pivot)), roundings, Parts(0, 0, xx, xy, yy), 2 * condition)


def weighted(weight: Parts, sample: Sample) -> Weighted:
    """The integral of exp(-(T + weight) / 2), where T alone would give 1. Equations (73) and (77) to (79).

    The weight must be a real point at which the integral converges, plus a complex multiple of a real form.
    """
    n, p, a, b = sample.n, sample.terms, weight.area, 1 + weight.steps
    inverse_b, log_b, m = 1 / b, log1p(weight.steps), n - (1 + p)
    r = a * inverse_b
    c = _continuants(r, p, sample)
    inverse_first, inverse_second, over = 1 / c.first, 1 / c.second, 1 / (4 - r)
    ratio, inverse_ratio = c.first * inverse_second, c.second * inverse_first
    exponent, base = -m / 2 * log_b - c.log_unit, sqrt(ratio) * inverse_first
    if truncated(m) % 2 == 1 and _has_turned(log_b, r, b + a * alpha_square(n - 1, n)):
        base = -base
    first, second = _slope(p, n, inverse_ratio, over), _slope(p + 1, n, c.third * inverse_second, over)
    area = (first + second) * inverse_b
    steps = m * inverse_b - r * area
    roundings = 4 + noise(m * log_b) + 2 * noise(c.log_unit) + c.roundings
    of_means = (4 + c.roundings) * (2 + 4 * noise(over) + noise(r * area) / (noise(steps) + 1e-300))
    if not sample.has_ends:
        return Weighted(exponent, base, roundings, Parts(area, steps, 0, 0, 0), of_means)

    ends = _of_ends(_with_chain(weight, ratio), sample.start)
    slope, xx, yy = first - second, ends.means.xx * inverse_ratio, ends.means.yy * ratio
    kept = 1 - r * slope
    means = ends.means._replace(area=area + kept * xx + slope * yy, steps=steps + r * r * slope * xx + kept * yy)
    roundings += 3 * ends.roundings + c.roundings * (noise(a) * noise(xx) + noise(b) * noise(yy)) / 2
    of_means += ends.mean_roundings * (1 + c.roundings) / 2
    return Weighted(exponent + ends.exponent, base * ends.base, roundings, means, of_means)


def _chain_zeros(r: Real, sample: Sample) -> int:
    """The zeros of C_p and of C_(p+1) between r < 0 and 0. Those of each continuant lie between those of the last."""
    zeros, before = truncated(floor(sample.n * atan2(sqrt(-r), like(2.0, r)) / pi(r) + 0.5)), 0
    for j in range(sample.terms + 1):
        c = _continuants(complex_of(r, 0), j, sample)
        zeros, before = zeros - (0 if re(c.first / c.second) > 0 else 1), zeros
    return abs(zeros) + abs(before)


def negatives(weight: Form, sample: Sample) -> int:
    """The number of negative eigenvalues of T + weight, with the start's own term. At 0 the integral converges."""
    a, b, m = weight.area, 1 + weight.steps, truncated(sample.n) - 1 - sample.terms
    b = b if rough(b) != 0 else like(EPS * EPS, b)
    count = _chain_zeros(a / b, sample) if a / b < 0 else 0
    count = count if b > 0 else m - count
    if not sample.has_ends:
        return count
    c = _continuants(complex_of(a / b, 0), sample.terms, sample)
    ends = _with_chain(moved(weight, complex_of(0 * a, 0), weight), c.first / c.second)
    pivot, determinant = _pivots(ends, sample.start)
    return count + (0 if re(pivot) > 0 else 1) + (0 if re(1 + sample.start.variance * determinant / pivot) > 0 else 1)


def own_negatives(form: Form, sample: Sample) -> int:
    """Those of a form by itself, on all the paths that the start allows and their multiples."""
    start, unit = sample.start, size(form.steps) + size(form.area)
    unit = unit if unit > 0 else like(1.0, unit)
    is_free = start.variance > 0 or size(start.mean) > 0
    free = sample._replace(start=start._replace(variance=like(1e100 if is_free else 0.0, unit)))
    return negatives(combined(1 / unit, form, -1, Form(steps=1)), free)
