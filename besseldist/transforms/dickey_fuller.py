# compiled
"""The Dickey-Fuller statistics R = Z / A^k, where Z = (Y_1^2 - Y_0^2 - 1) / 2 and A = int_0^1 Y^2.

k is 1 for the coefficient and 1/2 for the t-ratio. With a = A^k, R <= r is the event Y_1^2 - Y_0^2 <= 1 + 2 r a,
so each probability is an integral over a of one inversion. It has a kink where that bound is 0, and is split there.
Where a start gives the two ends a mean, the same integral is taken by parts, over the law of A given the ends. With a
frame, the coefficient needs no integral.

A law's row holds whether it is the t-ratio, delta, x0, whether the start is stationary, the number of deterministic
terms, whether they are removed by GLS, and rough values of a and of R. A row for the integrands opens with a
`detrended.frame`. With no terms and a fixed start there is none: the row opens with delta, -1 and x0^2.
"""

from ..numerics.estimate import (
    Estimate,
    certain,
    failed,
    failure,
    from_log,
    log_bound,
    odds_of,
    plus,
    probability_of,
    reciprocal,
    times,
    times_exp,
    with_noise,
)
from ..numerics.functions import log_gamma
from ..numerics.inversion import SMOOTH, Terms, one_sided, tail_odds
from ..numerics.quadrature import integrate
from ..numerics.scalar import (
    INF,
    Real,
    Row,
    complex_of,
    derive,
    is_ball,
    like,
    log,
    noise,
    re,
    rough,
    size,
    sqrt,
    whole,
)
from ..numerics.search import shrink
from .coefficient import coefficient_density, coefficient_odds
from .detrended import detrended_area, detrended_edge, detrended_law, frame, gls_slope_bound
from .given_ends import given_ends
from .normal import ABOVE, AT, BELOW, polynomial_mean
from .ornstein import ends_of, weighted
from .pair import detrended_density, pair_density, truncated_density
from .passage import area_problem

_NEARLY_ALL = -0.1  # the logarithm of a tail so large that the other must be computed
_LARGEST_DETRENDED_RATIO = 1e9  # removing a trend costs twice the digits of a t-ratio, so double-double ends here
_HUGE_AREA = 1e8
_ROUGH_PIECE = 5.0  # the depth of an integral that only shows its own size


def _regression(row: Row) -> Row:
    _, delta, x0, stationary, terms, gls = row[:6]
    if stationary == 0 and (terms == 0 or (gls == 1 and terms == 1 and (x0 == 0 or delta == 0))):
        zero = 0 * delta
        return derive(row, delta, zero - 1, x0 * x0 if terms == 0 else zero, zero, zero, zero, zero, zero, zero, zero)
    return frame(row, delta, x0, stationary == 1, whole(terms), gls == 1)


def _has_least_squares_terms(model: Row) -> bool:
    return model[1] > 0 and model[2] == 0


def _curve(w: Real, row: Row, part: int, depth: float) -> Estimate:
    """The integrand at a = first + w, or within a finite range from there; y is the bound at a = first."""
    studentised, r, first, inverse_length, y, _, edge, further = row[10:18]
    distance, beyond = shrink(w, inverse_length)
    a, y = first + distance, y + 2 * r * distance if inverse_length == 0 else y * beyond
    v, slope = a * a if studentised == 1 else a, beyond * beyond
    ends_are_given = edge > 0  # which a true edge never is
    if ends_are_given and part != AT:
        return times(given_ends(row, v, y, part if r < 0 else -part, depth), 2 * (r if r > 0 else -r) * slope)
    if studentised == 1:
        slope = 2 * a * slope
    if part == AT:
        slope = 2 * a * slope
    if ends_are_given:
        return times(given_ends(row, v, y, AT, depth), slope)
    if row[1] >= 0:
        return times(detrended_density(row, v, y, part, False, (rough(edge), rough(further)), depth), slope)
    if part == AT:
        return times(pair_density(row, y, v, r * a, 1 + 0 * v, row[2], row[0], depth), slope)
    return times(truncated_density(row, v, 1 + 0 * v, row[2], y, row[0], part, False, depth), slope)


def _along_curve(w: Real, row: Row, depth: float) -> Estimate:
    return _curve(w, row, whole(row[15]), depth)


def _density_along_curve(w: Real, row: Row, depth: float) -> Estimate:
    return _curve(w, row, AT, depth)


def _area_odds(a: Real, studentised: bool, model: Row, edge: float, depth: float) -> Estimate:
    v = a * a if studentised else a
    if model[1] < 0:
        return tail_odds(area_problem(model, v, 1 + 0 * v, model[0], model[2], False, False), depth)
    return tail_odds(one_sided(detrended_area, model, v, edge, SMOOTH), depth)


def _piece(
    row: Row,
    model: Row,
    r: Real,
    first: Real,
    length: Real,
    y: Real,
    part: int,
    edges: tuple[float, float],
    depth: float,
) -> Estimate:
    """The integral from a = `first`, over this length or, if it is 0, without end."""
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9 = model[:10]
    inverse_length, asked = length if length == 0 else 1 / length, like(1.0 * part, r)
    piece = derive(
        row,
        m0,
        m1,
        m2,
        m3,
        m4,
        m5,
        m6,
        m7,
        m8,
        m9,
        row[0],
        r,
        first,
        inverse_length,
        y,
        asked,
        like(edges[0], r),
        like(edges[1], r),
    )
    guess = row[6] if first < row[6] else row[6] / 4
    guess = length if 0 < length < guess else guess
    # An explosive Y_1^2 is all but a multiple of A, and the tails' integrands then have a sharp step.
    # The density's integrand peaks at that step, so it says where to crowd the nodes.
    return integrate(_along_curve, _density_along_curve if row[1] > 1 else _along_curve, piece, guess, depth)


def _least_area(r: Real, studentised: bool) -> Real:
    """After GLS detrending with a line, the a below which V_1^2 cannot reach the bound."""
    most = gls_slope_bound(r)
    if not studentised:
        return 1 / (most - 2 * r)
    return 1 / (sqrt(r * r + most) - r) if r < 0 else (sqrt(r * r + most) + r) / most


def _part_given_ends(r: Real, row: Row, model: Row, part: int, depth: float) -> Estimate:
    """Where Z has the sign of r, the event depends on A. Where it has not, Z alone decides."""
    zero, found, no_edges = 0 * r, certain(-INF, r), (1.0, 1.0)
    if part != AT and (r == 0 or part == (ABOVE if r < 0 else BELOW)):
        odds = coefficient_odds(zero, model, depth)
        found = probability_of(reciprocal(odds) if part == ABOVE else odds)
    if r == 0 and part != AT:
        return found
    if not r < 0:
        return plus(found, _piece(row, model, r, zero, zero, 1 + zero, part, no_edges, depth))
    kink = -0.5 / r
    late = kink < row[6]
    for side in range(2):  # that of the typical a comes first, and a rough pass says how many digits the other needs
        first, length, y = kink if late else zero, zero if late else kink, zero if late else 1 + zero
        piece = _piece(row, model, r, first, length, y, part, no_edges, depth if side == 0 else _ROUGH_PIECE)
        needed = depth + log_bound(piece) - log_bound(plus(found, piece))
        if side == 1 and needed > _ROUGH_PIECE:
            piece = _piece(row, model, r, first, length, y, part, no_edges, needed)
        found, late = plus(found, piece), not late
    return found


def _part_given_area(r: Real, row: Row, model: Row, part: int, depth: float) -> Estimate:
    studentised, zero = row[0] == 1, 0 * r
    edges = (detrended_edge(model, False), detrended_edge(model, True)) if model[1] >= 0 else (rough(zero), rough(zero))
    first, offset, found = zero, 1 + model[2] if model[1] < 0 else 1 + zero, certain(-INF, r)
    if model[1] == 2 and model[2] == 1:
        first = _least_area(r, studentised)
        if part == BELOW:
            found = probability_of(_area_odds(first, studentised, model, edges[0], depth))
    y = offset if first == 0 else gls_slope_bound(r) * first * (first if studentised else 1 + zero)
    if not r < 0:
        return plus(found, _piece(row, model, r, first, zero, y, part, edges, depth))

    length = y / (-2 * r)
    kink = first + length
    if model[1] < 0 or model[2] == 1:  # past the kink a square cannot be below the bound
        if part == ABOVE:
            found = probability_of(reciprocal(_area_odds(kink, studentised, model, edges[0], depth)))
        return plus(found, _piece(row, model, r, first, length, y, part, edges, depth))
    # The side of the kink that holds less of A comes second, and needs fewer digits or none.
    odds = _area_odds(kink, studentised, model, edges[0], 7.0)
    late = log_bound(odds) < 0
    for _ in range(2):
        spare = log_bound(found) - log_bound(odds if not late else reciprocal(odds)) - 3
        if part == AT:
            spare -= 10 + log(1 + rough(size(r)) + rough(row[6]))
        if not spare > depth:
            needed = max(depth - max(spare, 0.0), 8.0)
            if late:
                found = plus(found, _piece(row, model, r, kink, zero, zero, part, edges, needed))
            else:
                found = plus(found, _piece(row, model, r, zero, length, y, part, edges, needed))
        late = not late
    return found


def _ratio_part(r: Real, row: Row, part: int, depth: float) -> Estimate:
    """P(R > r), P(R <= r), or the density of R at r.

    Taking the ends as given costs five times as much. It serves where a start gives them a mean, and where growth
    skews the law of their product too much for an inversion.
    """
    model = _regression(row)
    if not _has_least_squares_terms(model):
        return _part_given_area(r, row, model, part, depth)
    if row[0] == 1 and min(rough(r), rough(row[7])) > _LARGEST_DETRENDED_RATIO and not is_ball(r):
        return failure(r)
    if model[6] == 0 and model[7] == 0:
        found = _part_given_area(r, row, model, part, depth)
        if not (failed(found) and model[0] > 0):
            return found
    return _part_given_ends(r, row, model, part, depth)


def _if_sure(found: Estimate, row: Row) -> Estimate:
    """Where A is huge, noise can lead the search for a peak or a saddle astray. What is found there has no good
    digits, and is so remote that it would pass for an underflow. So it does not count."""
    area = rough(row[6] * row[6] if row[0] == 1 else row[6])
    return found if area < _HUGE_AREA or found.error < size(found.value) / 100 else failure(found.value)


def ratio_density(r: Real, row: Row, depth: float) -> Estimate:
    if row[0] == 0 and row[4] == 2 and row[5] == 1 and not 2 * r < gls_slope_bound(r):
        return certain(-INF, r)
    model = _regression(row)
    if row[0] == 0 and model[1] >= 0:
        return _if_sure(coefficient_density(r, model, depth), row)
    return _if_sure(integral_density(r, row, depth), row)


def ratio_odds(r: Real, row: Row, depth: float) -> Estimate:
    model = _regression(row)
    if row[0] == 0 and model[1] >= 0:
        return _if_sure(coefficient_odds(r, model, depth), row)
    return _if_sure(integral_odds(r, row, depth), row)


def integral_density(r: Real, row: Row, depth: float) -> Estimate:
    return _ratio_part(r, row, AT, depth)


def integral_odds(r: Real, row: Row, depth: float) -> Estimate:
    """P(R <= r) / P(R > r), from a tail that is not near 1."""
    part = ABOVE if r > row[7] else BELOW
    tail = _ratio_part(r, row, part, depth)
    if log_bound(tail) > _NEARLY_ALL:
        part = -part
        tail = _ratio_part(r, row, part, depth)
    return reciprocal(odds_of(tail)) if part == ABOVE else odds_of(tail)


def _moment_terms(g: Real, row: Row, envelope: bool) -> Estimate:
    p, k, nodes = row[10:13]
    at = complex_of(g, 0 * g)
    if row[1] < 0:
        law = weighted(at, 1 + 0 * g, row[0], row[2], False, 0 * g)
        mass, ends = Terms(law.exponent, law.base, at, law.roundings), ends_of(law, False)
    else:
        mass, ends = detrended_law(at, row)
    mean, larger, roundings = polynomial_mean(ends, 0, whole(p), 1 + 0 * g, row, whole(nodes))
    found = from_log(re(mass.exponent) + (k - 1) * log(g), (4 + mass.roundings) * noise(1 + p) + noise(k * log(g)))
    if envelope:
        return times(found, re(mass.base * larger))
    found = times(found, re(mass.base * mean))
    return with_noise(found, roundings)


def _moment_integrand(g: Real, row: Row, depth: float) -> Estimate:
    return _moment_terms(g, row, False)


def _moment_envelope(g: Real, row: Row, depth: float) -> Estimate:
    return _moment_terms(g, row, True)


def ratio_moment(k: Real, row: Row, depth: float) -> Estimate:
    """E[Z^p / A^k] for k > 0, by A^-k = int_0^inf g^(k - 1) exp(-g A) dg / Gamma(k).

    The law's row goes on with p, and the number of nodes in its table.
    """
    model = _regression(row)
    m0, m1, m2, m3, m4, m5, m6, m7, m8, m9 = model[:10]
    model = derive(row, m0, m1, m2, m3, m4, m5, m6, m7, m8, m9, row[8], k, row[9])
    return times_exp(integrate(_moment_integrand, _moment_envelope, model, 1 + 0 * k, depth), -log_gamma(k))
