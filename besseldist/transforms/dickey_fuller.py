# compiled
"""The Dickey-Fuller statistics R = Z / A^k, where Z = (Y_1^2 - Y_0^2 - 1) / 2 and A = int_0^1 Y^2.

k is 1 for the coefficient and 1/2 for the t-ratio. With a = A^k, R <= r is the event Y_1^2 - Y_0^2 <= 1 + 2 r a,
so each probability is an integral over a of one inversion. It has a kink where that bound is 0, and is split there.
Where both ends are random, the same integral is taken by parts, over the law of A given that difference. With a frame,
the coefficient needs no integral.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..numerics.engine.scalar import (
    INF,
    Real,
    bind,
    complex_of,
    is_ball,
    like,
    log,
    noise,
    re,
    rough,
    size,
    sqrt,
)
from ..numerics.estimate import (
    Estimate,
    certain,
    failed,
    failure,
    from_log,
    log_bound,
    minus,
    plus,
    probability_of,
    reciprocal,
    times,
    times_exp,
    with_noise,
)
from ..numerics.functions import log_gamma
from ..numerics.inversion import tail_odds
from ..numerics.problem import Factors, one_sided
from ..numerics.quadrature import Cliff, Node, integrate
from ..numerics.search import shrink
from .coefficient import coefficient_density, coefficient_odds
from .detrended import Edges, detrended_area, detrended_edge, detrended_law
from .frame import Frame, frame_of, gls_slope_bound, has_mean
from .given_ends import given_ends
from .given_product import given_product, is_close
from .normal import Event, Part, opposite, polynomial_mean
from .ornstein import Area, Process, area_problem, ends_of, weighted
from .pair import detrended_density, pair_density, truncated_density
from .tails import odds_from_tails

_LARGEST_DETRENDED_RATIO = 1e9  # removing a trend costs twice the digits of a t-ratio, so double-double ends here
_HUGE_AREA = 1e8
_LONG_CURVE = 0.02  # of |r| a: below it, the bound has hardly moved when the law of A has run its course
_MOST_BETWEEN = 0.7  # a difference is taken if its terms are this far apart, in their logarithms
_FARTHEST = 1000.0  # times the typical a: far enough to be remote, and near enough not to overflow
_AS_GOOD_AS_ZERO = 1e-100  # of |r| a, for any allowed dps. The kink of such a curve would overflow
_ROUGH_PIECE = 5.0  # the depth of an integral that only shows its own size


class Ratio(NamedTuple):
    """A statistic of the process with so many deterministic terms removed, and rough values of a and of R."""

    is_t_ratio: bool
    process: Process
    terms: int
    is_gls: bool
    typical_a: Real
    typical_ratio: Real


class RatioPower(NamedTuple):
    """Z^p / A^k, of which k is the point at which a formula is asked for. The rule has p + 1 nodes."""

    law: Ratio
    p: int
    rule: Sequence[Node]


class _Regression(NamedTuple):
    """With no terms and a fixed start Y is X, and its frame holds only the drift."""

    has_frame: bool
    frame: Frame
    start_square: Real = 0


class _Curve(NamedTuple):
    """The curve R = r, from a = `first` over the length 1 / `inverse_length`. At a = `first` the bound is y."""

    regression: _Regression
    is_t_ratio: bool
    r: Real
    part: Part
    ends_are_given: bool
    edges: Edges = Edges(0.0, 0.0)
    first: Real = 0
    inverse_length: Real = 0
    y: Real = 0


class _Power(NamedTuple):
    regression: _Regression
    p: int
    k: Real
    rule: Sequence[Node]
    is_envelope: bool = False


def _regression(law: Ratio) -> _Regression:
    delta, x0 = law.process.delta, law.process.x0
    loses_only_start = law.is_gls and law.terms == 1 and (x0 == 0 or delta == 0)
    if not law.process.is_stationary and (law.terms == 0 or loses_only_start):
        return _Regression(False, Frame(delta, terms=0), x0 * x0 if law.terms == 0 else like(0.0, x0))
    return _Regression(True, frame_of(law.process, law.terms, law.is_gls))


def _plain_area(regression: _Regression) -> Area:
    """Where there is no frame."""
    delta = regression.frame.delta
    return Area(like(1.0, delta), delta, regression.start_square)


def _at_bound(v: Real, curve: _Curve, y: Real, part: Part, depth: float) -> Estimate:
    """The density of Y_1^2 - Y_0^2 at y, on this part of the law of A.

    The hyperbola costs thirty times as much as the series. It serves where a start makes that long or makes it cancel,
    and where growth skews the law of the ends' product too much for one inversion.
    """
    frame = curve.regression.frame
    found = given_product(v, frame, y, part, curve.edges.bounded, depth)
    if not failed(found) and (is_close(found.error, found.value, depth) or not has_mean(frame)):
        return found
    other = given_ends(v, frame, y, part, depth)
    is_better = failed(found) or other.error * size(found.value) < found.error * size(other.value)
    return other if is_better else found


def _along_curve(w: Real, curve: _Curve, depth: float) -> Estimate:
    """The integrand at the point of the curve to which w maps. Equation (43)."""
    r, part, frame = curve.r, curve.part, curve.regression.frame
    distance, beyond = shrink(w, curve.inverse_length)
    a, y = curve.first + distance, curve.y + 2 * r * distance if curve.inverse_length == 0 else curve.y * beyond
    v, slope = a * a if curve.is_t_ratio else a, beyond * beyond
    if curve.ends_are_given and part != Part.AT:
        return times(_at_bound(v, curve, y, part if r < 0 else opposite(part), depth), 2 * abs(r) * slope)
    if curve.is_t_ratio:
        slope = 2 * a * slope
    if part == Part.AT:
        slope = 2 * a * slope
    if curve.ends_are_given:
        return times(_at_bound(v, curve, y, Part.AT, depth), slope)
    if curve.regression.has_frame:
        return times(detrended_density(v, frame, Event(part, y), curve.edges, depth), slope)
    if part == Part.AT:
        return times(pair_density(v, _plain_area(curve.regression), y, r * a, depth), slope)
    return times(truncated_density(v, _plain_area(curve.regression), Event(part, y), depth), slope)


def _area_odds(a: Real, curve: _Curve, depth: float) -> Estimate:
    v = a * a if curve.is_t_ratio else a
    if not curve.regression.has_frame:
        return tail_odds(area_problem(v, _plain_area(curve.regression)), depth)
    return tail_odds(one_sided(bind(detrended_area, curve.regression.frame), v, curve.edges.free), depth)


def _is_long(law: Ratio, curve: _Curve) -> bool:
    return size(curve.r) * law.typical_a < _LONG_CURVE


def _cliff(law: Ratio, piece: _Curve) -> Cliff:
    """The law of A has one at each end. Growth moves them far from the peak, and so does a long curve."""
    if law.process.delta > 1 or (piece.ends_are_given and piece.part != Part.AT and _is_long(law, piece)):
        return Cliff.NONE
    if piece.inverse_length == 0:
        return Cliff.HIGH
    has_density = piece.part == Part.AT or not piece.ends_are_given
    return Cliff.LOW if piece.first == 0 and (has_density or piece.part == Part.BELOW) else Cliff.NONE


def _piece(law: Ratio, curve: _Curve, first: Real, length: Real, y: Real, depth: float) -> Estimate:
    """The integral from a = `first`, over this length or, if it is 0, without end."""
    piece = curve._replace(first=first, inverse_length=0 if length == 0 else 1 / length, y=y)
    guess = law.typical_a if first < law.typical_a else law.typical_a / 4
    guess = length if 0 < length < guess else guess
    # An explosive Y_1^2 is all but a multiple of A, and the tails' integrands then have a sharp step.
    # The density's integrand peaks at that step, so it says where to crowd the nodes.
    guide = piece._replace(part=Part.AT) if law.process.delta > 1 else piece
    return integrate(bind(_along_curve, piece), bind(_along_curve, guide), guess, depth, _cliff(law, piece))


def _least_area(r: Real, is_t_ratio: bool) -> Real:
    """After GLS detrending with a line, the a below which V_1^2 cannot reach the bound. Equation (34)."""
    most = gls_slope_bound(r)
    if not is_t_ratio:
        return 1 / (most - 2 * r)
    return 1 / (sqrt(r * r + most) - r) if r < 0 else (sqrt(r * r + most) + r) / most


def _is_remote(a: Real, curve: _Curve, found: Estimate, depth: float) -> bool:
    """Whether A^k exceeds a so seldom that it adds nothing to what has been found, even if that is a density."""
    free = curve._replace(edges=Edges(detrended_edge(curve.regression.frame, bounded=False), 0.0))
    chance = probability_of(reciprocal(_area_odds(a, free, _ROUGH_PIECE)))
    return log_bound(chance) < log_bound(found) - 2 * depth - 20


def _with_curve(found: Estimate, law: Ratio, curve: _Curve, depth: float) -> Estimate:
    """What has been found, plus the integral along the whole curve."""
    if not curve.r < 0:
        return plus(found, _piece(law, curve, first=0, length=0, y=1, depth=depth))
    kink = -0.5 / curve.r
    late = kink < law.typical_a
    for side in range(2):  # that of the typical a comes first, and a rough pass says how many digits the other needs
        is_far = late and curve.part != Part.BELOW and _is_long(law, curve)
        if is_far and _is_remote(min(kink, _FARTHEST * law.typical_a), curve, found, depth):
            break
        first, length, y = kink if late else 0.0, 0.0 if late else kink, 0.0 if late else 1.0
        piece = _piece(law, curve, first, length, y, depth if side == 0 else _ROUGH_PIECE)
        needed = min(depth + 2 + log_bound(piece) - log_bound(plus(found, piece)), depth)
        if side == 1 and needed > _ROUGH_PIECE:
            piece = _piece(law, curve, first, length, y, needed)
        found, late = plus(found, piece), not late
    return found


def _part_given_ends(r: Real, law: Ratio, regression: _Regression, part: Part, depth: float) -> Estimate:
    """Where Z has the sign of r, the event depends on A. Where it has not, Z alone decides. Equation (50)."""
    edges, nothing = Edges(0.0, detrended_edge(regression.frame, bounded=True)), certain(-INF, r)
    curve = _Curve(regression, law.is_t_ratio, r, part, ends_are_given=True, edges=edges)
    is_outer = r != 0 and part == (Part.BELOW if r < 0 else Part.ABOVE)
    if part == Part.AT or (is_outer and not _is_long(law, curve)):
        return _with_curve(nothing, law, curve, depth)
    odds = coefficient_odds(like(0.0, r), regression.frame, depth)
    at_zero = probability_of(reciprocal(odds) if part == Part.ABOVE else odds)
    if not is_outer:
        return at_zero if r == 0 else _with_curve(at_zero, law, curve, depth)
    # On a long curve the law of A makes a slight step far from the integrand's peak, where no node would resolve it.
    # The chance that R lies between 0 and r has its bulk at that step.
    between = _with_curve(nothing, law, curve._replace(part=opposite(part)), depth)
    if log_bound(between) < log_bound(at_zero) - _MOST_BETWEEN:
        return minus(at_zero, between)
    return _with_curve(nothing, law, curve, depth)


def _part_given_area(r: Real, law: Ratio, regression: _Regression, part: Part, depth: float) -> Estimate:
    """Where the first end is fixed. Equation (43)."""
    frame, curve = regression.frame, _Curve(regression, law.is_t_ratio, r, part, ends_are_given=False)
    if regression.has_frame:
        curve = curve._replace(edges=Edges(detrended_edge(frame, bounded=False), detrended_edge(frame, bounded=True)))
    first, y, found = like(0.0, r), like(1.0, r) + regression.start_square, certain(-INF, r)
    if frame.terms == 2 and frame.is_gls:
        first = _least_area(r, law.is_t_ratio)
        if part == Part.BELOW:
            found = probability_of(_area_odds(first, curve, depth))
        if first != 0:
            y = gls_slope_bound(r) * first * (first if law.is_t_ratio else 1)
    if not r < 0:
        return plus(found, _piece(law, curve, first, 0, y, depth))

    length = y / (-2 * r)
    if part == Part.ABOVE:  # past the kink a square cannot be below the bound
        found = probability_of(reciprocal(_area_odds(first + length, curve, depth)))
    return plus(found, _piece(law, curve, first, length, y, depth))


def _ratio_part(r: Real, law: Ratio, part: Part, depth: float) -> Estimate:
    """P(R > r), P(R <= r), or the density of R at r."""
    regression = _regression(law)
    if size(r) * law.typical_a < _AS_GOOD_AS_ZERO:
        r = like(0.0, r)
    if not regression.has_frame or regression.frame.is_gls:
        return _part_given_area(r, law, regression, part, depth)
    if law.is_t_ratio and min(rough(r), rough(law.typical_ratio)) > _LARGEST_DETRENDED_RATIO and not is_ball(r):
        return failure(r)
    return _part_given_ends(r, law, regression, part, depth)


def _if_sure(found: Estimate, law: Ratio) -> Estimate:
    """Where A is huge, noise can lead the search for a peak or a saddle astray. What is found there has no good
    digits, and is so remote that it would pass for an underflow. So it does not count."""
    area = rough(law.typical_a**2 if law.is_t_ratio else law.typical_a)
    return found if area < _HUGE_AREA or found.error < size(found.value) / 100 else failure(found.value)


def ratio_density(r: Real, law: Ratio, depth: float) -> Estimate:
    if not law.is_t_ratio and law.terms == 2 and law.is_gls and not 2 * r < gls_slope_bound(r):
        return certain(-INF, r)
    regression = _regression(law)
    if not law.is_t_ratio and regression.has_frame:
        return _if_sure(coefficient_density(r, regression.frame, depth), law)
    return _if_sure(integral_density(r, law, depth), law)


def ratio_odds(r: Real, law: Ratio, depth: float) -> Estimate:
    regression = _regression(law)
    if not law.is_t_ratio and regression.has_frame:
        return _if_sure(coefficient_odds(r, regression.frame, depth), law)
    return _if_sure(integral_odds(r, law, depth), law)


def integral_density(r: Real, law: Ratio, depth: float) -> Estimate:
    return _ratio_part(r, law, Part.AT, depth)


def integral_odds(r: Real, law: Ratio, depth: float) -> Estimate:
    return odds_from_tails(bind(_ratio_part, law), r, law.typical_ratio, depth)


def _moment_integrand(g: Real, power: _Power, depth: float) -> Estimate:
    """g^(k - 1) E[Z^p exp(-g A)], or its envelope, which has no zeros."""
    if power.regression.has_frame:
        mass, ends = detrended_law(complex_of(g, 0), power.regression.frame)
    else:
        law = weighted(complex_of(g, 0), _plain_area(power.regression))
        mass, ends = Factors(law.exponent, law.roundings, law.base), ends_of(law, is_stationary=False)
    mean, larger, roundings = polynomial_mean(ends, 0, power.p, 1, power.rule)
    spoilt = (4 + mass.roundings) * (1 + power.p) + noise(power.k * log(g))
    found = from_log(re(mass.exponent) + (power.k - 1) * log(g), spoilt)
    if power.is_envelope:
        return times(found, re(mass.base * larger))
    return with_noise(times(found, re(mass.base * mean)), roundings)


def ratio_moment(k: Real, asked: RatioPower, depth: float) -> Estimate:
    """E[Z^p / A^k] for k > 0, by A^-k = int_0^inf g^(k - 1) exp(-g A) dg / Gamma(k). Equation (44)."""
    power = _Power(_regression(asked.law), asked.p, k, asked.rule)
    integrand, envelope = bind(_moment_integrand, power), bind(_moment_integrand, power._replace(is_envelope=True))
    return times_exp(integrate(integrand, envelope, like(1.0, k), depth), -log_gamma(k))
