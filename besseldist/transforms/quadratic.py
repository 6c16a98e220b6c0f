# compiled
"""The transform of Q = sum of w chi2(df, nc), plus a normal term and a constant.

A crowd of like terms keeps the contour where the series of the transform's logarithm converges, and then that series
stands in for them all.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..numerics.engine.scalar import (
    EPS,
    INF,
    Complex,
    Real,
    bind,
    interrupted,
    is_ball,
    like,
    log,
    log1p,
    noise,
    re,
    rough,
    size,
)
from ..numerics.estimate import Estimate, certain, failure, from_log, odds_of, probability_of, reciprocal, times_exp
from ..numerics.inversion import invert, tail_odds
from ..numerics.problem import Factors, Kind, Problem

_NEAREST_LEVEL = 1e-250  # in the unit; nearer the end of the support the law is a power
# Each factor of a product costs a rounding of the product's distance from 1. Among very many factors, a run ends
# once those distances add up to this much.
_MANY_FACTORS = 12_000
_SHORT_RUN = 1.0
SERIES_ORDERS = 30
_SERIES_RADIUS = 0.25  # of |2 g w|, within which those orders give float64's digits
_SERIES_DEPTH = 42.0  # deeper sums need more digits than the series has
_SERIES_ERROR = 1e-15  # of its second order, from the rounding of all of them


class Term(NamedTuple):
    """A weight times a noncentral chi-square."""

    weight: Real
    df: Real
    nc: Real


class ChiSquares(NamedTuple):
    """The sum of the terms, a normal variable, and the constant `loc` + `loc_rest`, of which `loc` is a float64.

    The weights, their extremes with 0, and `normal_sd` are in the `unit`: a power of two that brings the largest near
    1. `series` is empty, or holds c_j = sum of w^j (df / j + nc) in float64, from j = 2.
    """

    terms: Sequence[Term]
    series: Sequence[Real]
    unit: Real
    normal_sd: Real
    least: Real
    greatest: Real
    loc: Real = 0.0
    loc_rest: Real = 0.0


class _Signed(NamedTuple):
    """The form times `sign`. Within `series_radius` its series serves, whose first order is `mean`.

    `bulk` is the sum of the sizes of that order's terms.
    """

    form: ChiSquares
    sign: Real
    series_radius: float = 0.0
    mean: Real = 0
    bulk: Real = 0


class _Sums(NamedTuple):
    """Those of df, of nc and of |w| (df + nc), and the least |w|."""

    df: Real
    nc: Real
    bulk: Real
    smallest: Real


class Total(NamedTuple):
    """A long sum, what its additions rounded off, and the roundings in its terms."""

    value: Complex
    lost: Complex
    roundings: float


def _with_term(total: Total, term: Complex, roundings: float) -> Total:
    value = total.value + term
    lost = total.lost if is_ball(re(value)) else total.lost + ((total.value - value) + term)
    return Total(value, lost, total.roundings + roundings)


def _with_factor(total: Total, z: Complex, df: Real, roundings: float) -> Total:
    term = df * log1p(z)
    return _with_term(total, term, roundings + (noise(term) + noise(df) * noise(z) / (noise(1 + z) + 1e-300)) / 2)


def _by_factors(twice: Complex, terms: Sequence[Term]) -> Total:
    """Factors 1 + z of equal df share one logarithm, for as long as it cannot change branch."""
    longest, zero = _SHORT_RUN if len(terms) > _MANY_FACTORS else INF, 0 * twice
    total, product, df, spoilt = Total(zero, zero, 0.0), zero, 0.0, 0.0
    for k in range(len(terms)):
        if k % 1024 == 1023 and interrupted():
            break
        term = terms[k]
        z = twice * term.weight
        if term.nc != 0:
            shift = term.nc * z / (1 + z)
            total = _with_term(total, shift, noise(shift) * (1 + noise(shift) / noise(term.nc + 1e-300) / 2))
        merged = product + z + product * z  # the product, less 1
        keeps_branch = rough(re(z)) > -0.75 and rough(re(product)) > -0.75
        if term.df == df and spoilt < longest and keeps_branch and noise(merged) < 1e100:
            product, spoilt = merged, spoilt + min(noise(merged), 1.0)
            continue
        if k > 0:
            total = _with_factor(total, product, df, noise(df) * spoilt / 4)
        product, df, spoilt = z, term.df, 0.0
    return _with_factor(total, product, df, noise(df) * spoilt / 4)


def _by_series(twice: Complex, signed: _Signed) -> Total:
    """The first order is large, and cancels against the level, so it comes in the working precision. Equation (63)."""
    series = signed.form.series
    higher: Complex = 0
    for k in range(len(series) - 1, -1, -1):
        higher = series[k] - twice * higher
    spoilt = noise(twice) * noise(signed.bulk) / 2 + noise(twice * twice) * noise(series[0]) * _SERIES_ERROR / EPS / 2
    return Total(twice * signed.mean, -twice * twice * higher, spoilt)


def _transform(g: Complex, signed: _Signed) -> Factors:
    """E exp(-g sign Q). Its logarithm is -1/2 the sum of df log(1 + z) + nc z / (1 + z), where z = 2 sign g w.
    Equation (62)."""
    twice, normal = 2 * signed.sign * g, signed.form.normal_sd * g
    by_series = rough(size(twice)) < signed.series_radius
    total = _by_series(twice, signed) if by_series else _by_factors(twice, signed.form.terms)
    return Factors((normal * normal - (total.value + total.lost)) / 2, total.roundings + noise(normal * normal))


def _sums(form: ChiSquares) -> _Sums:
    zero = like(0.0, form.unit)
    df, nc, bulk, smallest = zero, zero, zero, like(1.0, form.unit)
    for term in form.terms:
        w = size(term.weight)
        df, nc, bulk, smallest = df + term.df, nc + term.nc, bulk + w * (term.df + term.nc), min(smallest, w)
    return _Sums(df, nc, bulk, smallest)


def _signed(form: ChiSquares, sign: Real, depth: float) -> _Signed:
    if len(form.series) == 0 or depth > _SERIES_DEPTH or is_ball(sign):
        return _Signed(form, sign)
    mean, lost, bulk = 0.0, 0.0, 0.0
    for term in form.terms:
        part = term.weight * (term.df + term.nc)
        total = mean + part
        taken = total - mean
        mean, lost, bulk = total, lost + ((mean - (total - taken)) + (part - taken)), bulk + size(part)
    return _Signed(form, sign, _SERIES_RADIUS / max(-form.least, form.greatest), mean + lost, bulk)


def form_problem(level: Real, sign: Real, form: ChiSquares, depth: float) -> Problem:
    """The inversion of sign Q, on the whole interval about 0 in which its transform is finite."""
    slowest, other = form.greatest if sign > 0 else -form.least, -form.least if sign > 0 else form.greatest
    lower, upper = -0.5 / size(rough(slowest)), 0.5 / size(rough(other))
    power, settled, normal_sd = level, INF, form.normal_sd
    if normal_sd != 0:  # it keeps the saddle within this reach, which stands in for a missing edge
        reach = min(rough(10 * (size(level) + _sums(form).bulk + normal_sd) / normal_sd / normal_sd), 1e300)
        lower, upper = max(lower, -reach), min(upper, reach)
    elif level == 0:
        sums = _sums(form)
        power, settled = sums.df / 2, rough(100 * (1 + sums.df + sums.nc) / sums.smallest)
    kind = Kind.TWO_SIDED if normal_sd != 0 or other != 0 else Kind.SMOOTH
    transform = bind(_transform, _signed(form, sign, depth))
    return Problem(transform, level, kind, lower, upper, power, settled, is_dear=len(form.series) > 0)


def _density_at_origin(form: ChiSquares, df: Real, bounded: bool) -> Estimate:
    """Near the origin the density goes as |x|^(df / 2 - 1), with df the total."""
    if df > 2 or df < 2 or not bounded:
        return certain(-INF if df > 2 else INF, df)
    logarithm = -log(form.unit)
    for term in form.terms:
        logarithm = logarithm - (term.nc + term.df * log(2 * abs(term.weight))) / 2
    return from_log(logarithm, 4.0)


def _part(x: Real, form: ChiSquares, density: bool, depth: float) -> Estimate:
    has_normal = form.normal_sd != 0
    sign = like(-1.0 if not has_normal and form.greatest == 0 else 1.0, x)  # -1 if Q is never positive
    distance = sign * ((x - form.loc) - form.loc_rest)
    bounded = not has_normal and (form.least == 0 or form.greatest == 0)
    level, further = distance / form.unit, like(0.0, x)
    if not has_normal and distance == 0 and density:
        df = _sums(form).df
        if bounded or not df > 2:
            return _density_at_origin(form, df, bounded)
    if bounded and not distance > 0:
        return certain(-INF if density or sign > 0 else INF, x) if distance <= 0 else failure(x)
    if bounded and level < _NEAREST_LEVEL:
        sums = _sums(form)
        level, depth, extent = like(_NEAREST_LEVEL, x), min(depth, 400.0), 1 + sums.df + sums.nc
        further = (sums.df / 2 - (1 if density else 0)) * (log(distance) - log(form.unit) - log(level))
        if not extent * level < 1e-40 * sums.smallest or (depth > 90 and not extent < 1e70 * sums.smallest):
            return failure(x)
    if density:
        return times_exp(invert(form_problem(level, sign, form, depth), depth), further - log(form.unit))
    found = tail_odds(form_problem(level, sign, form, depth), depth)
    if further != 0:
        found = odds_of(times_exp(probability_of(found), further))
    return found if sign > 0 else reciprocal(found)


def form_odds(x: Real, form: ChiSquares, depth: float) -> Estimate:
    return _part(x, form, False, depth)


def form_density(x: Real, form: ChiSquares, depth: float) -> Estimate:
    return _part(x, form, True, depth)
