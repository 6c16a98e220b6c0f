# compiled
"""The integral (1 / 2 pi i) int exp(g v) F(g) dg on the hyperbola

    g(u) = g0 + b (sin a - sin a cosh u + i cos a sinh u),

by the midpoint rule in u. Moving u off the real axis only changes the angle a, so the integrand is analytic in a strip
of known width and the rule converges geometrically. The sinh spacing serves transforms that decay only as a power, or
on several scales.
"""

from typing import NamedTuple

from .engine.scalar import (
    EPS,
    INF,
    NAN,
    Complex,
    Real,
    along,
    complex_of,
    exp,
    expm1,
    im,
    interrupted,
    is_ball,
    like,
    noise,
    pi,
    re,
    rough,
    rough_exp,
    size,
    truncated,
)
from .estimate import Estimate
from .problem import Kind, Problem
from .saddle import LOG_RANGE, TWO_PI, Saddle


class Slopes(NamedTuple):
    """The first three derivatives in the level v, each times that power of v."""

    first: Real = 0
    second: Real = 0
    third: Real = 0


class Sum(NamedTuple):
    """An `Estimate` whose error is that of rounding and truncation; that of its step; and its terms' total size."""

    scale: float
    value: Real
    error: Real
    discretisation: Real
    mass: Real
    slopes: Slopes = Slopes()


class Contour(NamedTuple):
    """b sin a, which is negative for a contour that bends right; b cos a; the step; the strip's half-width; and
    whether its sum should have `Slopes`."""

    bend: float
    rise: float
    step: float
    strip: float
    with_slopes: bool = False


class _Path(NamedTuple):
    """A contour in the working precision: g = centre - bend (up + 1 / up) + i rise (up - 1 / up), for up = exp(u)."""

    problem: Problem
    centre: Real
    bend: Real
    rise: Real
    scale: Real
    has_pole: bool


class _Term(NamedTuple):
    """Of the midpoint rule, at g. Its `exponent` includes g v. `roundings` are all of its own."""

    value: Complex
    magnitude: Real
    g: Complex
    cosh: Real
    exponent: Complex
    roundings: float


def aliased_share(move: Complex, last_move: Complex, steps_in_strip: float) -> float:
    """The logarithm of the share of a term that may be error, where the exponent moves by this much in a step.

    The rule takes a wave that turns by 2 pi in a step for a constant. That part of the integrand is at most its
    modulus y steps off the contour, times exp(-2 pi y), for the best y within the strip. The exponent's slope and
    curvature give that modulus, so this sees a hump that neither this step nor its double resolves.
    """
    gap = max(TWO_PI - size(rough(im(move))), 0.0)
    curvature = max(rough(re(last_move - move)), 1e-30)
    y = min(gap / curvature, steps_in_strip)
    return y * (y * curvature / 2 - gap)


def _term(up: Real, path: _Path) -> _Term:
    down = 1 / up
    cosh, sinh = up + down, up - down
    g, slope = (
        complex_of(path.centre - path.bend * cosh, path.rise * sinh),
        complex_of(path.rise * cosh, path.bend * sinh),
    )
    factors, gv = path.problem.transform(g), g * path.problem.level
    exponent = gv + factors.exponent - path.scale
    value = exp(exponent) * (factors.base * factors.weight * (slope / g if path.has_pole else slope))
    roundings = 0.0 if is_ball(up) else 6 + noise(gv) + noise(factors.exponent) + factors.roundings
    return _Term(value, size(value), g, cosh, exponent, roundings)


def _with_term(slopes: Slopes, term: Complex, gv: Complex) -> Slopes:
    once = term * gv
    return Slopes(slopes.first + re(once), slopes.second + re(once * gv), slopes.third + re(once * gv * gv))


def midpoint_rule(problem: Problem, saddle: Saddle, contour: Contour, pole: float, depth: float) -> Sum:
    """The transform is divided by `pole` times g, unless that is 0."""
    v = problem.level
    step, bend, rise = like(contour.step, v), like(contour.bend, v) / 2, like(contour.rise, v) / 2
    path = _Path(problem, like(saddle.place, v) + 2 * bend, bend, rise, like(saddle.height, v), pole != 0)
    negligible, k = size(exp(like(-depth - 1, v))), 0
    zero = like(0.0, v)
    total, alternating, mass, largest, last, rest = zero, zero, zero, zero, zero, zero
    roundings, settled = 0.0, problem.settled * rough_exp(depth) if v == 0 else INF
    aliased, last_exponent, last_move = zero, complex_of(zero, zero), complex_of(zero, zero)
    slopes = Slopes()
    lost = Sum(0.0, like(1.0, v), like(NAN, v), zero, zero)
    for node in along(_term, path, exp(step / 2), exp(step), truncated(2 * LOG_RANGE / contour.step)):
        term, magnitude = node.value, node.magnitude
        total, alternating, mass = total + re(term), im(term) - alternating, mass + magnitude
        if not is_ball(v):
            roundings += magnitude * node.roundings
        if contour.with_slopes:
            slopes = _with_term(slopes, term, node.g * v)
        if problem.kind == Kind.TWO_SIDED:
            move = node.exponent - last_exponent
            if k > 1:
                aliased = aliased + magnitude * exp(
                    like(aliased_share(move, last_move, contour.strip / contour.step), v)
                )
            last_exponent, last_move = node.exponent, move
        if k < 4:
            largest = max(largest, magnitude)
        elif magnitude == 0 or magnitude <= negligible * largest * (1 - magnitude / last):
            # Once the integrand is negligible the contour may as well turn upward, where it stays so.
            rest = negligible * largest
            break
        elif not magnitude < 1e30 * largest * node.cosh or (k % 16 == 0 and interrupted()):
            return lost  # the terms of an unbounded density rise too, but more slowly than g
        elif settled < INF and rough(size(node.g)) > settled:  # what is left is a geometric series
            fall = expm1((problem.power - (1 if pole == 0 else 0)) * step)
            total, alternating = total + re(term) / fall, alternating - im(term) / (2 + fall)
            roundings += noise(magnitude / fall) * node.roundings
            rest = negligible * size(magnitude / fall)
            break
        last, k = magnitude, k + 1
    else:
        return lost
    # The alternating sum is the error of the rule at twice the step. Halving the step squares that
    # error at best, and at worst gains only what the width of the strip guarantees.
    coarse, unit = size(alternating), step / pi(v)
    gain = max(size(3 * coarse / mass), size(exp(like(-contour.strip * TWO_PI / 2 / contour.step, v))))
    error = size(unit * (rest + negligible * mass + EPS * roundings))
    signed = -unit if pole < 0 else unit
    slopes = Slopes(slopes.first * signed, slopes.second * signed, slopes.third * signed)
    return Sum(saddle.height, total * signed, error, size(unit * (coarse * gain + aliased)), size(unit * mass), slopes)


def is_resolved(summed: Sum) -> bool:
    """Whether a shorter step would gain nothing."""
    return not summed.discretisation > 4 * summed.error


def estimate_of(summed: Sum) -> Estimate:
    return Estimate(summed.scale, summed.value, size(summed.error + 3 * summed.discretisation))


def refined(problem: Problem, saddle: Saddle, contour: Contour, pole: float, depth: float, tries: int) -> Sum:
    """The sum on this contour, with a shorter step each time that the step is what limits its accuracy."""
    while True:
        summed = midpoint_rule(problem, saddle, contour, pole, depth)
        tries -= 1
        if tries == 0 or is_resolved(summed):
            return summed
        contour = contour._replace(step=contour.step / 1.6)
