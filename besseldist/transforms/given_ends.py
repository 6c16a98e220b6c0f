# compiled
"""The law of A on the paths whose ends have a given Y_1^2 - Y_0^2 = 4 E O, for a `Frame` without GLS.

Given both ends, A is a sum of noncentral chi-squares with positive weights, whose inversion is safe. The ends are
normal. So the hyperbola of (E, O) is followed on the real line, where every term is positive, as

    E = c exp(theta),    O = (y / 4 c) exp(-theta),    dE dO = dtheta dy / 4,

with (-E, -O) taken along, since A has the same law there. Ends with a mean can put a peak on each side of the
hyperbola's vertex. With theta = 0 there, adding theta and -theta folds the two into one.
"""

from typing import NamedTuple

from ..numerics.engine.scalar import (
    EPS,
    Complex,
    Real,
    bind,
    complex_of,
    exp,
    like,
    log,
    middle,
    noise,
    pi,
    re,
    rough_log,
    size,
    sqrt,
)
from ..numerics.estimate import (
    Estimate,
    failure,
    from_log,
    log_bound,
    plus,
    probability_of,
    product_of,
    reciprocal,
    times,
)
from ..numerics.inversion import invert, tail_odds
from ..numerics.problem import Factors, one_sided
from ..numerics.quadrature import integrate_even
from .detrended import coefficient_noise, condition, first_pole, mass_and_ends, pinned_at, weight_with
from .frame import Frame
from .normal import Part

_HYPERBOLA_STRIP = 0.78  # exp(-cosh(2 theta)) stops decaying at Im theta = pi / 4
_LEAST_DEPTH = 7.0
_HOPELESS = 1e-10  # an error in the law of the ends that leaves no answer worth working for


class _Untilted(NamedTuple):
    """At g = 0: the two k_n and the logarithm of the mass. `edge` is the first pole in g."""

    delta: Real
    terms: int
    even: Real
    odd: Real
    log_mass: Real
    edge: float


class _Given(NamedTuple):
    untilted: _Untilted
    even_square: Real
    odd_square: Real


class _LawOfEnds(NamedTuple):
    """O and E + lean O are independent normals. A slack is a mean's error, in roundings of its spread."""

    even_mean: Real
    odd_mean: Real
    lean: Real
    even_spread: Real
    odd_spread: Real
    conditioning: float
    even_slack: float
    odd_slack: float


class _Hyperbola(NamedTuple):
    """Its vertex is at (even, odd), and `part` is that of the law of A at v."""

    untilted: _Untilted
    ends: _LawOfEnds
    even: Real
    odd: Real
    v: Real
    part: Part


def _area_between_ends(g: Complex, given: _Given) -> Factors:
    """E[exp(-g A) | E, O]. Equation (48)."""
    untilted, terms = given.untilted, given.untilted.terms
    at = pinned_at(g, untilted.delta, terms)
    of_even, of_odd = (at.even - untilted.even) * given.even_square, (at.odd - untilted.odd) * given.odd_square
    spoilt = coefficient_noise(at.even, terms) * noise(given.even_square)
    spoilt += coefficient_noise(at.odd, terms) * noise(given.odd_square)
    return Factors(at.exponent - untilted.log_mass - of_even - of_odd, 2 * at.roundings + spoilt, at.base)


def _density_of_ends(even: Real, odd: Real, law: _LawOfEnds) -> Estimate:
    first, second = (even + law.lean * odd - law.even_mean) / law.even_spread, (odd - law.odd_mean) / law.odd_spread
    rounded = 4 * (noise(even) + noise(law.lean * odd)) / noise(law.even_spread + 1e-300)
    spoilt = law.conditioning * (1 + noise(second * second)) / 2 + noise(second * law.odd_slack)
    found = from_log(-(first * first + second * second) / 2, spoilt + noise(first) * (law.even_slack + rounded))
    return times(found, 1 / (2 * pi(even) * law.even_spread * law.odd_spread))


def _weight_of_ends(even: Real, odd: Real, law: _LawOfEnds) -> Estimate:
    return plus(_density_of_ends(even, odd, law), _density_of_ends(-even, -odd, law))


def _part_between_ends(even: Real, odd: Real, weight: Estimate, curve: _Hyperbola, depth: float) -> Estimate:
    """The weight times the probability that A is above or below v, or times its density there."""
    transform = bind(_area_between_ends, _Given(curve.untilted, even * even, odd * odd))
    problem = one_sided(transform, curve.v, curve.untilted.edge)
    if curve.part == Part.AT:
        return product_of(weight, invert(problem, depth))
    odds = tail_odds(problem, depth)
    return product_of(weight, probability_of(reciprocal(odds) if curve.part == Part.ABOVE else odds))


def _along_hyperbola(theta: Real, curve: _Hyperbola, depth: float) -> Estimate:
    """The integrand at theta and -theta. The side with less weight comes second, and needs fewer digits or none."""
    even, odd, up = curve.even, curve.odd, exp(theta)
    right, left = _weight_of_ends(even * up, odd / up, curve.ends), _weight_of_ends(even / up, odd * up, curve.ends)
    swap = log_bound(right) < log_bound(left)
    heavy, light, up = left if swap else right, right if swap else left, 1 / up if swap else up
    found = _part_between_ends(even * up, odd / up, heavy, curve, depth)
    # A density of A is below exp(10) / v, unless its spread is a 50,000th of its size.
    spare = log_bound(found) - log_bound(light) - (10 - rough_log(curve.v) if curve.part == Part.AT else 0.0)
    if spare > depth + 3:
        return found
    needed = min(max(depth - spare + 1, _LEAST_DEPTH), depth)
    return plus(found, _part_between_ends(even / up, odd * up, light, curve, needed))


def given_ends(v: Real, frame: Frame, y: Real, part: Part, depth: float) -> Estimate:
    """The density of Y_1^2 - Y_0^2 at y on the event A > v or A <= v, or with the part AT the joint density.
    Equation (49)."""
    zero = complex_of(like(0.0, v), 0)
    pinned = pinned_at(zero, frame.delta, frame.terms)
    at = weight_with(pinned, zero, frame)
    _, ends = mass_and_ends(at)
    lean, even_spread, odd_spread = re(ends.lean), re(ends.even_spread), re(ends.odd_spread)
    even_mean, conditioning = at.e * even_spread * even_spread, condition(at, at.cross)
    if conditioning * EPS > _HOPELESS:
        return failure(v)
    even_slack = noise(even_mean / even_spread) * (3 + at.even_noise / noise(at.even + 1e-300))
    odd_slack = conditioning * noise(ends.odd / odd_spread) + 4 * (noise(at.o) + noise(lean * at.e)) * noise(odd_spread)
    law = _LawOfEnds(even_mean, re(ends.odd), lean, even_spread, odd_spread, conditioning, even_slack, odd_slack)
    log_mass = re(pinned.exponent) + log(re(pinned.base))
    untilted = _Untilted(frame.delta, frame.terms, re(pinned.even), re(pinned.odd), log_mass, first_pole(frame))
    vertex = middle(sqrt(size(y) / 4 * sqrt(re(at.odd) / re(at.even))))
    integrand = bind(_along_hyperbola, _Hyperbola(untilted, law, vertex, y / 4 / vertex, v, part))
    return times(integrate_even(integrand, like(0.5, v), _HYPERBOLA_STRIP, depth), 0.25)
