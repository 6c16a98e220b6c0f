# compiled
"""The transform of Q = sum of w chi2(df, nc), plus a normal term and a constant.

The table holds w, df and nc for each term. The row holds the number of terms; the `unit` of the weights, a power
of two that brings the largest near 1; in that unit the normal term's standard deviation and the least and greatest
of the weights and 0; whether the table goes on with a series; and the constant as a float64 and the rest of it.

That series is the one of the transform's logarithm, in float64: c_j = sum of w^j (df / j + nc), from j = 2. A crowd
of like terms keeps the contour where it converges, and then it stands in for them all.
"""

from typing import NamedTuple

from ..numerics.estimate import Estimate, certain, failure, from_log, odds_of, probability_of, reciprocal, times_exp
from ..numerics.inversion import SMOOTH, TWO_SIDED, Problem, Terms, invert, tail_odds
from ..numerics.scalar import (
    EPS,
    INF,
    Complex,
    Real,
    Row,
    derive,
    entry,
    interrupted,
    is_ball,
    like,
    log,
    log1p,
    noise,
    re,
    rough,
    size,
    whole,
)

_NEAREST_LEVEL = 1e-250  # in the unit; nearer the end of the support the law is a power
# Each factor of a product costs a rounding of the product's distance from 1. Among very many factors, a run ends
# once those distances add up to this much.
_MANY_FACTORS = 12_000
_SHORT_RUN = 1.0
SERIES_ORDERS = 30
_SERIES_RADIUS = 0.25  # of |2 g w|, within which those orders give float64's digits
_SERIES_DEPTH = 42.0  # deeper sums need more digits than the series has
_SERIES_ERROR = 1e-15  # of its second order, from the rounding of all of them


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


def _by_factors(twice: Complex, row: Row) -> Total:
    """Factors 1 + z of equal df share one logarithm, for as long as it cannot change branch."""
    count, zero = row[0], 0 * twice
    longest = _SHORT_RUN if count > _MANY_FACTORS else INF
    total, product, df, spoilt = Total(zero, zero, 0.0), zero, 0 * count, 0.0
    for k in range(whole(count)):
        if k % 1024 == 1023 and interrupted():
            break
        z, nc = twice * entry(row, 3 * k), entry(row, 3 * k + 2)
        if nc != 0:
            shift = nc * z / (1 + z)
            total = _with_term(total, shift, noise(shift) * (1 + noise(shift) / noise(nc + 1e-300) / 2))
        merged = product + z + product * z  # the product, less 1
        if (
            entry(row, 3 * k + 1) == df
            and spoilt < longest
            and rough(re(z)) > -0.75
            and rough(re(product)) > -0.75
            and noise(merged) < 1e100
        ):
            product, spoilt = merged, spoilt + min(noise(merged), 1.0)
            continue
        if k > 0:
            total = _with_factor(total, product, df, noise(df) * spoilt / 4)
        product, df, spoilt = z, entry(row, 3 * k + 1), 0.0
    return _with_factor(total, product, df, noise(df) * spoilt / 4)


def _by_series(twice: Complex, row: Row) -> Total:
    """The first order is large, and cancels against the level, so it comes in the working precision."""
    first, mean, bulk, higher = 3 * whole(row[0]), row[4], row[5], 0 * twice
    for k in range(SERIES_ORDERS - 1, -1, -1):
        higher = entry(row, first + k) - twice * higher
    spoilt = noise(twice) * noise(bulk) / 2 + noise(twice * twice) * noise(entry(row, first)) * _SERIES_ERROR / EPS / 2
    return Total(twice * mean, -twice * twice * higher, spoilt)


def _form_transform(g: Complex, row: Row) -> Terms:
    """E exp(-g sign Q). Its logarithm is -1/2 the sum of df log(1 + z) + nc z / (1 + z), where z = 2 sign g w."""
    _, sign, normal_sd, radius_of_series = row[:4]
    twice = 2 * sign * g
    total = _by_series(twice, row) if rough(size(twice)) < rough(radius_of_series) else _by_factors(twice, row)
    normal = normal_sd * g
    exponent = (normal * normal - (total.value + total.lost)) / 2
    return Terms(exponent, 1 + 0 * g, 1 + 0 * g, total.roundings + noise(normal * normal))


def _form_totals(row: Row) -> tuple[Real, Real, Real, Real]:
    """The sums of df, of nc and of |w| (df + nc), and the least |w|."""
    total, shifts, bulk, smallest = 0 * row[1], 0 * row[1], 0 * row[1], like(1.0, row[1])
    for k in range(whole(row[0])):
        w, df, nc = size(entry(row, 3 * k)), entry(row, 3 * k + 1), entry(row, 3 * k + 2)
        total, shifts, bulk, smallest = total + df, shifts + nc, bulk + w * (df + nc), min(smallest, w)
    return total, shifts, bulk, smallest


def _transform_row(sign: Real, row: Row, depth: float) -> Row:
    count, _, normal_sd, least, greatest, has_series = row[:6]
    zero = 0 * sign
    if has_series == 0 or depth > _SERIES_DEPTH or is_ball(sign):
        return derive(row, count, sign, normal_sd, zero)
    mean, lost, bulk = zero, zero, zero
    for k in range(whole(count)):
        term = entry(row, 3 * k) * (entry(row, 3 * k + 1) + entry(row, 3 * k + 2))
        total = mean + term
        taken = total - mean
        mean, lost, bulk = total, lost + ((mean - (total - taken)) + (term - taken)), bulk + size(term)
    return derive(row, count, sign, normal_sd, _SERIES_RADIUS / max(-least, greatest), mean + lost, bulk)


def _form_problem(level: Real, sign: Real, row: Row, depth: float) -> Problem:
    """The inversion of sign Q, on the whole interval about 0 in which its transform is finite."""
    _, _, normal_sd, least, greatest = row[:5]
    slowest, other = (greatest, -least) if sign > 0 else (-least, greatest)
    lower, upper = -0.5 / size(rough(slowest)), 0.5 / size(rough(other))
    power, settled = level, INF
    if normal_sd != 0:  # it keeps the saddle within this reach, which stands in for a missing edge
        _, _, bulk, _ = _form_totals(row)
        reach = min(rough(10 * (size(level) + bulk + normal_sd) / normal_sd / normal_sd), 1e300)
        lower, upper = max(lower, -reach), min(upper, reach)
    elif level == 0:
        total, shifts, _, smallest = _form_totals(row)
        power, settled = total / 2, rough(100 * (1 + total + shifts) / smallest)
    kind = TWO_SIDED if normal_sd != 0 or other != 0 else SMOOTH
    return Problem(_form_transform, _transform_row(sign, row, depth), level, lower, upper, kind, power, settled)


def _form_part(x: Real, row: Row, density: bool, depth: float) -> Estimate:
    _, unit, normal_sd, least, greatest, _, loc, loc_rest = row[:8]
    sign = like(-1.0 if normal_sd == 0 and greatest == 0 else 1.0, x)  # -1 if Q is never positive
    distance, bounded = sign * ((x - loc) - loc_rest), normal_sd == 0 and (least == 0 or greatest == 0)
    level, further = distance / unit, 0 * x
    if normal_sd == 0 and distance == 0 and density:
        total, _, _, _ = _form_totals(row)
        if bounded or not total > 2:
            return _density_at_origin(row, total, bounded)
    if bounded and not distance > 0:
        return certain(-INF if density or sign > 0 else INF, x) if distance <= 0 else failure(x)
    if bounded and level < _NEAREST_LEVEL:
        total, shifts, _, smallest = _form_totals(row)
        level, depth = like(_NEAREST_LEVEL, x), min(depth, 400.0)
        further = (total / 2 - (1 if density else 0)) * (log(distance) - log(unit) - log(level))
        if not (1 + total + shifts) * level < 1e-40 * smallest or (
            depth > 90 and not (1 + total + shifts) < 1e70 * smallest
        ):
            return failure(x)
    if density:
        return times_exp(invert(_form_problem(level, sign, row, depth), depth), further - log(unit))
    found = tail_odds(_form_problem(level, sign, row, depth), depth)
    if further != 0:
        found = odds_of(times_exp(probability_of(found), further))
    return found if sign > 0 else reciprocal(found)


def _density_at_origin(row: Row, total: Real, bounded: bool) -> Estimate:
    """Near the origin the density goes as |x|^(df / 2 - 1), with df the total."""
    if total > 2 or total < 2 or not bounded:
        return certain(-INF if total > 2 else INF, total)
    logarithm = -log(row[1])
    for k in range(whole(row[0])):
        w = entry(row, 3 * k)
        logarithm = logarithm - (entry(row, 3 * k + 2) + entry(row, 3 * k + 1) * log(2 * (w if w > 0 else -w))) / 2
    return from_log(logarithm, 4.0)


def form_odds(x: Real, row: Row, depth: float) -> Estimate:
    return _form_part(x, row, False, depth)


def form_density(x: Real, row: Row, depth: float) -> Estimate:
    return _form_part(x, row, True, depth)
