# compiled
"""The law of T = 2 E O under the Gaussian weight exp(-P E^2 - R O^2 + beta T), for complex P and R.

The weight's mass is F(beta) = 1 / sqrt(det), where q = sqrt(P R) and det = q^2 - beta^2. So F(b) is the transform
of T, and a part of its law is an inversion in b. The contour b = q - zeta^2, for zeta = zeta_0 + i tau, wraps the cut
that starts at q. It follows q into the complex plane, and along it the factor exp(-b T) falls as a Gaussian.
"""

from typing import NamedTuple

from ..numerics.engine.scalar import (
    EPS,
    NAN,
    Complex,
    Real,
    blurred,
    complex_of,
    exp,
    im,
    like,
    middle,
    noise,
    pi,
    re,
    rough,
    rough_exp,
    rough_log,
    size,
    sqrt,
    truncated,
)
from ..numerics.problem import Factors
from ..numerics.search import descend, descent_from, shrink
from .normal import Part

_GAUSSIAN_STRIP = 0.7  # exp(-sinh(w)^2) stops decaying at Im w = pi / 4
_LEAST_STRIP = 0.35
_LAST_W = 400.0
_MAX_NODES = 20_000
# The rule's error is exp(-2 pi strip / step), and that at twice the step its root. These fall a little short of 2 pi
# and of pi, since the integrand grows towards the strip's edge.
_STEP_RATE = 5.8
_COARSE_RATE = 2.5


class Product(NamedTuple):
    """The weight, the level of T, and the part that is wanted.

    The mass has the further weight (E + end O)^2, where `end` is 1 or -1.
    """

    even: Complex
    odd: Complex
    q: Complex
    beta: Real
    level: Real
    part: Part
    end: int


def _mean_weight(law: Product, b: Complex, det: Complex) -> Complex:
    """The mean of the further weight, with b for beta. Equation (37)."""
    return (law.even + law.odd + 2 * law.end * b) * (0.5 / det)


def _integrand(law: Product, zeta: Complex) -> tuple[Complex, Complex]:
    """Its exponent, less -(q - beta) T, and its other factors. Equation (39)."""
    square = zeta * zeta
    other = law.q + law.q - square
    below = sqrt(other) if law.part == Part.AT else sqrt(other) * (law.q - law.beta - square)
    return square * law.level, _mean_weight(law, law.q - square, square * other) / below


def _lowest_between(law: Product, first: Complex, last: Complex) -> tuple[Complex, float]:
    """The point between two singularities at which the integrand is least, and the width of that dip."""
    state = descent_from(0.0, -700.0, 30.0)
    while not state.done:
        share, beyond = shrink(rough_exp(state.trial), 1.0)
        zeta = first + (last - first) * like(share, law.level)
        state = descend(state, rough(re(zeta * zeta) * law.level) - rough_log(share * beyond), -700.0, 30.0, True)
    share, beyond = shrink(rough_exp(state.trial), 1.0)
    found = first + (last - first) * like(share, law.level)
    return complex_of(middle(re(found)), middle(im(found))), state.width * share * beyond * rough(size(last - first))


def _vertex(law: Product, pole: Complex, branch: Complex) -> tuple[Complex, float]:
    """The saddle and its width. Where it lies off the line that is searched, Newton's method finishes the search."""
    origin = complex_of(like(0.0, law.level), 0)
    first, last = (
        pole if law.part == Part.BELOW else origin,
        pole if law.part == Part.ABOVE and re(pole) < re(branch) else branch,
    )
    if re(first) < size(first) / 2:  # a pole near the imaginary axis is no obstacle, and a line through it would meet 0
        first = complex_of(re(first), 0)
    zeta, width = _lowest_between(law, first, last)
    for _ in range(8):
        h = like(min(width, rough(re(zeta)), rough(size(branch - zeta))) / 4, law.level)
        before, _ = _integrand(law, zeta - h)
        at, _ = _integrand(law, zeta)
        after, _ = _integrand(law, zeta + h)
        if rough(size(im(after - before))) < 0.2:
            break
        # Each singularity repels the saddle, as a pole would.
        first, second, third = 1 / zeta, 1 / (zeta - branch), 0 if law.part == Part.AT else 1 / (zeta - pole)
        slope = (after - before) / (2 * h) - first - second - third
        curvature = (after + before - 2 * at) / (h * h) + first * first + second * second + third * third
        step, room = slope / curvature, min(rough(size(zeta)), rough(size(branch - zeta))) / 2
        width = 1 / sqrt(rough(size(curvature)))
        moved = zeta - step * like(min(room / rough(size(step)), 1.0), law.level)
        c = min(max(rough(re(moved)), rough(re(zeta)) / 2), (rough(re(zeta)) + rough(re(branch))) / 2)
        zeta = complex_of(like(c, law.level), like(rough(im(moved)), law.level))
        if rough(size(step)) < width / 2:
            break
    # The line may pass on either side of the pole, but not through it.
    gap, offset = 0.6 * min(width, rough(size(pole - zeta)), rough(re(pole))), rough(re(zeta - pole))
    if law.part != Part.AT and size(offset) < gap:
        right = offset > 0 and rough(re(branch - pole)) > 2 * gap
        zeta = complex_of(like(rough(re(pole)) + (gap if right else -gap), law.level), im(zeta))
    return zeta, width


def _clearance(offset: Complex, scale: float, width: float) -> float:
    """A lower bound on how far from the real axis a singularity lies in w, where tau = scale sinh(w)."""
    x, y = rough(im(offset)) / scale, size(rough(re(offset))) / scale
    least = _LEAST_STRIP if size(x) * scale > 8 * width else 0.0  # so far along the contour it has little weight
    return max(2 * y / (sqrt(x * x + (y + 1) * (y + 1)) + sqrt(x * x + (y - 1) * (y - 1))), least)


def _trapezoid(
    law: Product, vertex: Complex, scale: Real, step: Real, depth: float
) -> tuple[Complex, Complex, Real, Real]:
    """An exponent; the integral over tau in units of its exponential; the sum of sizes; and the alternating sum."""
    top, total = _integrand(law, vertex)
    alternating, mass = total, size(total)
    up, growth, negligible = like(1.0, step), exp(step), size(step * exp(like(-depth - 1, step)))
    for k in range(min(truncated(_LAST_W / step), _MAX_NODES)):
        up = up * growth
        down = 1 / up
        tau, slope = complex_of(0, scale * (up - down) / 2), (up + down) / 2
        exponent, factor = _integrand(law, vertex + tau)
        term = exp(exponent - top) * factor * slope
        exponent, factor = _integrand(law, vertex - tau)
        other = exp(exponent - top) * factor * slope
        magnitude = size(term) + size(other)
        total, alternating, mass = total + (term + other), (term + other) - alternating, mass + magnitude
        if k > 2 and not magnitude > negligible * mass:
            unit = scale * step / pi(step)
            return top, total * unit, size(mass * unit), size(alternating * unit)
    return top, total * like(NAN, step), mass, mass


def _along_line(law: Product, vertex: Complex, width: float, pole: Complex, branch: Complex, depth: float) -> Factors:
    """The integral along the vertical line through the vertex."""
    scale = min(rough(size(branch - vertex)), 1 / sqrt(rough(law.level)), 4 * width, rough(size(vertex)))
    if law.part != Part.AT:
        scale = min(scale, rough(size(pole - vertex)))
    strip = min(_GAUSSIAN_STRIP, _clearance(branch - vertex, scale, width), _clearance(vertex, scale, width))
    if law.part != Part.AT:
        strip = min(strip, _clearance(pole - vertex, scale, width))
    step, tries = _STEP_RATE * strip / (depth + 1), 4
    if not step > 0:
        return Factors(pole, NAN, pole * like(NAN, law.level))
    while True:
        top, total, mass, coarse = _trapezoid(law, vertex, like(scale, law.level), like(step, law.level), depth)
        aim = size(mass * exp(like(-depth, mass)))
        error = size(coarse * max(size(coarse / mass), size(exp(like(-_COARSE_RATE * strip / step, mass)))))
        tries -= 1
        if tries == 0 or not error > 30 * aim:
            break
        step /= 2
    roundings = (noise(mass) * (6 + 2 * noise(top)) + noise(error + aim) / EPS) / (noise(total) + 1e-300)
    return Factors(top - (law.q - law.beta) * law.level, roundings, blurred(total, error + aim))


def product_part(law: Product, depth: float) -> Factors:
    """The mass with T above or below a level >= 0, or the density of T there. Equations (39) to (41)."""
    pole, branch, asked = sqrt(law.q - law.beta), sqrt(law.q + law.q), law.part
    if asked == Part.BELOW and not re(branch) > 1.02 * re(pole):  # no contour passes between the pole and the other cut
        law = law._replace(part=Part.ABOVE)
    vertex, width = _vertex(law, pole, branch)
    squeezed = re(pole) < size(pole) / 2 or size(pole - vertex) < size(pole) / 4
    if law.part == Part.ABOVE and squeezed and re(branch) > 1.5 * re(pole):
        # The saddle lies beyond the pole, whose residue is then most of the answer.
        law = law._replace(part=Part.BELOW)
        vertex, width = _vertex(law, pole, branch)
    found = _along_line(law, vertex, width, pole, branch, depth)
    if asked == Part.AT:
        return found
    # Left of the pole the line gives the mass above the level, and right of it minus the mass below.
    side = Part.ABOVE if re(vertex) < re(pole) else Part.BELOW
    base = found.base if side == Part.ABOVE else -found.base
    if side == asked:
        return found._replace(base=base)
    weight = _mean_weight(law, complex_of(law.beta, 0), (law.q - law.beta) * (law.q + law.beta))
    top = 0 if re(found.exponent) < 0 else found.exponent
    whole_mass = weight / (pole * sqrt(law.q + law.beta)) * exp(-top)
    rest = base * exp(found.exponent - top)
    spoilt = noise(rest) * (found.roundings + noise(found.exponent)) + 4 * noise(whole_mass)
    return Factors(top, spoilt / (noise(whole_mass - rest) + 1e-300), whole_mass - rest)
