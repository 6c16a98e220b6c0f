# compiled
"""The law of A on the paths whose ends have a given Y_1^2 - Y_0^2 = 4 E O, for a `detrended.frame` without GLS.

Given both ends, A is a sum of noncentral chi-squares with positive weights, whose inversion is safe. The ends are
normal. So the hyperbola of (E, O) is followed on the real line, where every term is positive, as

    E = c exp(theta),    O = (y / 4 c) exp(-theta),    dE dO = dtheta dy / 4,

with (-E, -O) taken along, since A has the same law there. Ends with a mean can put a peak on each side of the
hyperbola's vertex. With theta = 0 there, adding theta and -theta folds the two into one.
"""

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
from ..numerics.inversion import SMOOTH, Terms, invert, one_sided, tail_odds
from ..numerics.quadrature import integrate_even
from ..numerics.scalar import (
    EPS,
    Complex,
    Real,
    Row,
    complex_of,
    derive,
    exp,
    like,
    log,
    middle,
    noise,
    pi,
    re,
    rough,
    rough_log,
    size,
    sqrt,
    whole,
)
from .detrended import coefficient_noise, condition, first_zero, frame_with, mass_and_ends, pinned_at
from .normal import ABOVE, AT
from .ornstein import imaginary_edge

_HYPERBOLA_STRIP = 0.78  # exp(-cosh(2 theta)) stops decaying at Im theta = pi / 4
_LEAST_DEPTH = 7.0
_HOPELESS = 1e-10  # an error in the law of the ends that leaves no answer worth working for


def _area_between_ends(g: Complex, row: Row) -> Terms:
    """E[exp(-g A) | E, O]. The row ends with the values at g = 0 of the two k_n and of the mass."""
    delta, count, even_square, odd_square, even_at_zero, odd_at_zero, log_mass = row[:7]
    terms = whole(count)
    at = pinned_at(g, delta, terms)
    exponent = at.exponent - log_mass - (at.even - even_at_zero) * even_square - (at.odd - odd_at_zero) * odd_square
    spoilt = coefficient_noise(at.even, terms) * noise(even_square) + coefficient_noise(at.odd, terms) * noise(
        odd_square
    )
    return Terms(exponent, at.base, 1 + 0 * g, 2 * at.roundings + spoilt)


def _density_of_ends(even: Real, odd: Real, row: Row) -> Estimate:
    even_mean, odd_mean, lean, even_spread, odd_spread, conditioning, even_slack, odd_slack = row[9:17]
    second = (odd - odd_mean) / odd_spread
    first = (even + lean * odd - even_mean) / even_spread
    moved = noise(first) * (noise(even_slack) + 4 * (noise(even) + noise(lean * odd)) / noise(even_spread + 1e-300))
    spoilt = noise(conditioning) * (1 + noise(second * second)) / 2 + noise(second * odd_slack) + moved
    return times(
        from_log(-(first * first + second * second) / 2, spoilt), 1 / (2 * pi(even) * even_spread * odd_spread)
    )


def _weight_of_ends(even: Real, odd: Real, row: Row) -> Estimate:
    return plus(_density_of_ends(even, odd, row), _density_of_ends(-even, -odd, row))


def _part_between_ends(even: Real, odd: Real, weight: Estimate, row: Row, depth: float) -> Estimate:
    """The weight times the probability that A is above or below v, or times its density there."""
    delta, count, even_at_zero, odd_at_zero, log_mass, v, part = row[:7]
    model = derive(row, delta, count, even * even, odd * odd, even_at_zero, odd_at_zero, log_mass)
    edge = imaginary_edge(2 * first_zero(whole(count)), 1.0, rough(delta))
    problem = one_sided(_area_between_ends, model, v, edge, SMOOTH)
    if part == AT:
        return product_of(weight, invert(problem, depth))
    odds = tail_odds(problem, depth)
    return product_of(weight, probability_of(reciprocal(odds) if part == ABOVE else odds))


def _along_hyperbola(theta: Real, row: Row, depth: float) -> Estimate:
    """The integrand at theta and -theta. The side with less weight comes second, and needs fewer digits or none."""
    even, odd, up = row[7], row[8], exp(theta)
    right, left = _weight_of_ends(even * up, odd / up, row), _weight_of_ends(even / up, odd * up, row)
    swap = log_bound(right) < log_bound(left)
    heavy, light, up = left if swap else right, right if swap else left, 1 / up if swap else up
    found = _part_between_ends(even * up, odd / up, heavy, row, depth)
    # A density of A is below exp(10) / v, unless its spread is a 50,000th of its size.
    spare = log_bound(found) - log_bound(light) - (10 - rough_log(row[5]) if row[6] == AT else 0.0)
    if spare > depth + 3:
        return found
    needed = min(max(depth - spare + 1, _LEAST_DEPTH), depth)
    return plus(found, _part_between_ends(even / up, odd * up, light, row, needed))


def given_ends(row: Row, v: Real, y: Real, part: int, depth: float) -> Estimate:
    """The density of Y_1^2 - Y_0^2 at y on the event A > v or A <= v, or with `part` AT the joint density."""
    zero = complex_of(0 * v, 0 * v)
    pinned = pinned_at(zero, row[0], whole(row[1]))
    at = frame_with(pinned, zero, row)
    _, ends = mass_and_ends(at)
    lean, even_spread, odd_spread = re(ends.lean), re(ends.even_spread), re(ends.odd_spread)
    even_mean, conditioning = at.e * even_spread * even_spread, condition(at, at.cross)  # of E + lean O
    if conditioning * EPS > _HOPELESS:
        return failure(v)
    # The errors of the two means, in roundings of their spreads.
    even_slack = noise(even_mean / even_spread) * (3 + at.even_noise / noise(at.even + 1e-300))
    odd_slack = conditioning * noise(ends.odd / odd_spread) + 4 * (noise(at.o) + noise(lean * at.e)) * noise(odd_spread)
    vertex = middle(sqrt(size(y) / 4 * sqrt(re(at.odd) / re(at.even))))
    model = derive(
        row,
        row[0],
        row[1],
        re(pinned.even),
        re(pinned.odd),
        re(pinned.exponent) + log(re(pinned.base)),
        v,
        like(1.0 * part, v),
        vertex,
        y / 4 / vertex,
        even_mean,
        re(ends.odd),
        lean,
        even_spread,
        odd_spread,
        like(conditioning, v),
        like(even_slack, v),
        like(odd_slack, v),
    )
    return times(integrate_even(_along_hyperbola, model, like(0.5, v), _HYPERBOLA_STRIP, depth), like(0.25, v))
