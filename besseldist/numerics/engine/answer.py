# compiled
"""From a formula to the number that was asked for, if its error estimate allows one."""

from ..estimate import Estimate, Quantity, certain, failed, log_bound
from ..quadrature import half_line_moment, lattice_moment
from ..roots import Line, lattice_quantile, odds_on, quantile
from .scalar import INF, NAN, Real, exp, finite, like, log, log1p, radius, rough, rough_exp, rough_log, size, truncated

# What is asked of a formula. It is a density, or any other quantity:
VALUE = 0
LOG = 1
# it is the odds P(X <= x) / P(X > x):
LOWER = 2
UPPER = 3
LOG_LOWER = 4
LOG_UPPER = 5
LOGIT = 6
# it is the odds, and the point is a lower or an upper probability, or a logit:
LOWER_QUANTILE = 7
UPPER_QUANTILE = 8
LOGIT_QUANTILE = 9
LATTICE_QUANTILE = 10
# it is a density or a mass, the point is an order, and the line's `high` is the centre of the moment:
MOMENT = 11
LATTICE_MOMENT = 12

UNDERFLOW = 745.2  # exp(-UNDERFLOW) rounds to 0
_MARGIN = 1.25  # an error estimate must beat the promise by this factor


def allowance(rtol: float, log_value: float) -> float:
    """The error allowed in a logarithm: `rtol`, and past float64's range `rtol` times the logarithm."""
    return rtol * max(1.0, size(log_value) - UNDERFLOW)


def finished(logarithm: float, mode: int) -> float:
    """What `mode` asks for, from the logarithm of a density or of the odds. No tail is found by subtraction."""
    if mode == VALUE:
        return exp(logarithm)
    if mode == LOWER or mode == UPPER:
        against = -logarithm if mode == LOWER else logarithm
        return 1 / (1 + exp(against)) if against < 700 else exp(-against)
    if mode == LOG_LOWER or mode == LOG_UPPER:
        against = -logarithm if mode == LOG_LOWER else logarithm
        return 0 - log1p(exp(against)) if against < 0 else -against - log1p(exp(-against))
    return logarithm


def logit_for(x: Real, mode: int) -> Real:
    """The logit of the cdf at the quantile that is asked for."""
    if mode == LOWER_QUANTILE:
        return log(x / (1 - x))
    return -log(x / (1 - x)) if mode == UPPER_QUANTILE else x


def outcome(formula: Quantity, x: Real, line: Line, mode: int, depth: float) -> Estimate:
    if mode <= LOG:
        outside = x < line.low or x > line.high or not finite(x)
        return certain(-INF, x) if outside else formula(x, depth)
    if mode <= LOGIT:
        return odds_on(formula, x, line, depth)
    if mode == LATTICE_QUANTILE:
        return lattice_quantile(formula, x, line, depth)
    if mode == MOMENT:
        return half_line_moment(formula, formula, line.centre, line.high, truncated(x), depth)
    if mode == LATTICE_MOMENT:
        return lattice_moment(formula, line.low, line.centre, rough(line.spread), line.high, truncated(x), depth)
    return quantile(formula, logit_for(x, mode), line, depth)


def _quantile_answer(found: Estimate, line: Line, mode: int, rtol: float) -> float:
    if found.scale == INF:
        return rough(found.value) * INF
    # A quantile may be 0 if the support straddles it, so there its error counts against the spread as well.
    floor = rough(line.spread) if line.low < 0 < line.high else 0.0
    allowed = 0.0 if mode == LATTICE_QUANTILE else max(rtol / _MARGIN * (rough(size(found.value)) + floor), 1e-323)
    return rough(found.value) if rough(found.error + radius(found.value)) <= allowed else NAN


def answer(formula: Quantity, x: Real, line: Line, mode: int, rtol: float, depth: float) -> float:
    """What `mode` asks for at x, to a relative error of `rtol`, or NaN if this precision cannot give that."""
    if rough(x) != rough(x):
        return NAN
    found = outcome(formula, x, line, mode, depth)
    if failed(found):
        return NAN
    if LOWER_QUANTILE <= mode <= LATTICE_QUANTILE:
        return _quantile_answer(found, line, mode, rtol)
    if not finite(found.scale):
        return finished(found.scale, mode)
    if mode == VALUE and log_bound(found) < -UNDERFLOW:
        return 0.0
    logarithm = rough(like(found.scale, x) + log(size(found.value)))
    relative = rough_exp(rough_log(found.error + radius(found.value)) - rough_log(size(found.value)))
    if mode == LOWER or mode == UPPER:  # a tail that is all but 1, or that underflows, needs few digits or none
        against = -logarithm if mode == LOWER else logarithm
        if relative < 0.5 or (relative <= 1.01 and size(against) > 2 * UNDERFLOW):
            relative = 0.0 if against > UNDERFLOW + 1 else relative * min(2 * rough_exp(against), 1.0)
    if not relative <= allowance(rtol / _MARGIN, logarithm):
        return NAN
    if mode == VALUE and size(found.scale) < 700:
        return rough(found.value * exp(like(found.scale, x)))
    if rough(found.value) < 0:
        return -finished(logarithm, mode) if mode == VALUE else NAN
    return finished(logarithm, mode)
