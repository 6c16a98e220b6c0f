# compiled
"""The law of T = 2 E O under the Gaussian weight exp(-P E^2 - R O^2 + beta T + e E + o O), for complex P and R.

The weight's mass is F(beta) = exp(Q / (4 det)) / sqrt(det), where q = sqrt(P R), det = q^2 - beta^2 and
Q = R e^2 + 2 beta e o + P o^2. So F(b) is the transform of T, and a part of its law is an inversion in b.
The contour b = q - zeta^2, for zeta = c + i tau, wraps the cut that starts at q. It follows q into the complex
plane, and along it the factor exp(-b T) falls as a Gaussian. With no linear terms the density is a Bessel K0.
"""

from typing import NamedTuple

from ..numerics.inversion import Terms
from ..numerics.scalar import (
    EPS,
    INF,
    NAN,
    Complex,
    Real,
    blurred,
    complex_of,
    exp,
    im,
    like,
    noise,
    pi,
    re,
    rough,
    rough_exp,
    rough_log,
    size,
    sqrt,
    whole,
)
from ..numerics.search import descend, descent_from, shrink
from .normal import ABOVE, AT, BELOW

_GAUSSIAN_STRIP = 0.7  # exp(-sinh(w)^2) stops decaying at Im w = pi / 4
_LAST_W = 400.0
_MAX_NODES = 20_000


class Product(NamedTuple):
    """The weight, the level of T, and the part that is wanted.

    If `end` is 1 or -1, the mass has the further weight (E + end O)^2.
    """

    even: Complex
    odd: Complex
    q: Complex
    beta: Real
    e: Real
    o: Real
    level: Real
    part: int
    end: int


def _tilted(law: Product, b: Complex, det: Complex) -> tuple[Complex, Complex]:
    """Q / (4 det) with b for beta, and the mean there of any further weight."""
    exponent, weight = 0 * b, 1 + 0 * b
    if law.e == 0 and law.o == 0 and law.end == 0:
        return exponent, weight
    inverse = 0.5 / det
    even, odd = (law.odd * law.e + b * law.o) * inverse, (b * law.e + law.even * law.o) * inverse
    if law.end != 0:
        mean = even + law.end * odd
        weight = mean * mean + (law.even + law.odd + 2 * law.end * b) * inverse
    return (even * law.e + odd * law.o) / 2, weight


def _integrand(law: Product, zeta: Complex) -> tuple[Complex, Complex]:
    """Its exponent, less -(q - beta) T, and its other factors."""
    square = zeta * zeta
    other = law.q + law.q - square
    exponent, weight = _tilted(law, law.q - square, square * other)
    below = sqrt(other) if law.part == AT else sqrt(other) * (law.q - law.beta - square)
    return exponent + square * law.level, weight / below


def _vertex(law: Product, low: float, high: float) -> tuple[float, float]:
    """The c between these at which the integrand is least, and the width of that saddle."""
    state = descent_from(rough_log(high - low), -700.0, rough_log(high - low) + 30)
    while not state.done:
        distance, beyond = shrink(rough_exp(state.trial), 1 / (high - low))
        exponent, _ = _integrand(law, complex_of(like(low + distance, law.level), 0 * law.level))
        value = rough(re(exponent)) - rough_log(distance * beyond)
        state = descend(state, value, -700.0, rough_log(high - low) + 30, True)
    distance, beyond = shrink(rough_exp(state.trial), 1 / (high - low))
    return low + distance, state.width * distance * beyond


def _clearance(singularity: Complex, c: float, scale: float) -> float:
    """A lower bound on how far from the real axis a singularity lies in w, where tau = scale sinh(w)."""
    x, y = rough(im(singularity)) / scale, size(rough(re(singularity)) - c) / scale
    return 2 * y / (sqrt(x * x + (y + 1) * (y + 1)) + sqrt(x * x + (y - 1) * (y - 1)))


def _trapezoid(law: Product, c: Real, scale: Real, step: Real, depth: float) -> tuple[Complex, Complex, Real, Real]:
    """An exponent; the integral over tau in units of its exponential; the sum of sizes; and the alternating sum."""
    top, total = _integrand(law, complex_of(c, 0 * c))
    alternating, mass = total, size(total)
    up, growth, negligible = 1 + 0 * c, exp(step), size(step * exp(like(-depth - 1, c)))
    for k in range(min(whole(_LAST_W / step), _MAX_NODES)):
        up = up * growth
        tau, slope = scale * (up - 1 / up) / 2, (up + 1 / up) / 2
        exponent, factor = _integrand(law, complex_of(c, tau))
        term = exp(exponent - top) * factor * slope
        other = term
        if c != 0:
            exponent, factor = _integrand(law, complex_of(c, -tau))
            other = exp(exponent - top) * factor * slope
        magnitude = size(term) + size(other)
        total, alternating, mass = total + (term + other), (term + other) - alternating, mass + magnitude
        if k > 2 and not magnitude > negligible * mass:
            unit = scale * step / pi(c)
            return top, total * unit, size(mass * unit), size(alternating * unit)
    return top, total * like(NAN, c), mass, mass


def _inverse(law: Product, depth: float) -> Terms:
    """The part of the law that `law.part` names."""
    pole, branch = sqrt(law.q - law.beta), sqrt(law.q + law.q)
    low, high = 0.0, rough(re(branch))
    if law.part == ABOVE:
        high = min(high, rough(re(pole)))
    elif law.part == BELOW:
        low = rough(re(pole))
    c, width = 0.0, INF
    if law.e != 0 or law.o != 0 or law.end != 0 or law.part == BELOW:
        c, width = _vertex(law, low, high)
    scale = min(rough(size(branch - like(c, law.level))), 1 / sqrt(rough(law.level)), 3 * width, c if c > 0 else INF)
    if law.part != AT:
        scale = min(scale, rough(size(pole - like(c, law.level))))
    strip = min(_GAUSSIAN_STRIP, _clearance(branch, c, scale), _clearance(pole, c, scale) if law.part != AT else 1.0)
    step, tries = 5.8 * strip / (depth + 1), 4
    if not step > 0:
        return Terms(pole, pole * like(NAN, law.level), pole, NAN)
    while True:
        top, total, mass, coarse = _trapezoid(law, like(c, law.level), like(scale, law.level), like(step, law.level), depth)
        aim = size(mass * exp(like(-depth, mass)))
        error = size(coarse * max(size(coarse / mass), size(exp(like(-2.5 * strip / step, mass)))))
        tries -= 1
        if tries == 0 or not error > 30 * aim:
            break
        step /= 2
    roundings = (noise(mass) * (6 + 2 * noise(top)) + noise(error + aim) / EPS) / (noise(total) + 1e-300)
    total = blurred(-total if law.part == BELOW else total, error + aim)
    return Terms(top - (law.q - law.beta) * law.level, total, 1 + 0 * total, roundings)


def product_part(law: Product, depth: float) -> Terms:
    """The mass with T above or below a level >= 0, or the density of T there."""
    if law.part != BELOW or re(sqrt(law.q + law.q)) > 1.1 * re(sqrt(law.q - law.beta)):
        return _inverse(law, depth)
    # No contour passes between the pole and the other cut, so the pole's residue is taken apart.
    above = _inverse(Product(law.even, law.odd, law.q, law.beta, law.e, law.o, law.level, ABOVE, law.end), depth)
    exponent, weight = _tilted(law, law.beta + 0 * law.q, (law.q - law.beta) * (law.q + law.beta))
    whole_mass = weight / (sqrt(law.q - law.beta) * sqrt(law.q + law.beta))
    rest = above.base * exp(above.exponent - exponent)
    spoilt = noise(rest) * (above.roundings + noise(above.exponent)) + 4 * noise(whole_mass)
    return Terms(exponent, whole_mass - rest, above.weight, spoilt / (noise(whole_mass - rest) + 1e-300))
