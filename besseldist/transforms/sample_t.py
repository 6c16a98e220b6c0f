# compiled
"""The Dickey-Fuller t-ratio in a finite sample. Equation (83).

With rho = t / sqrt(t^2 + df), the ratio is below t when D <= (1 + 2 rho sqrt(v)) Q_0, where v = Q_2 / Q_0. Given v that
is a bound on one form where another is 0, so a tail is an integral over log v of an inversion in two variables.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..numerics.engine.scalar import (
    EPS,
    INF,
    NAN,
    Real,
    bind,
    exp,
    finite,
    interrupted,
    like,
    log,
    rough,
    rough_exp,
    size,
    sqrt,
)
from ..numerics.estimate import Estimate, failure, plain, times, times_exp
from ..numerics.panels import PanelNode, Rough, Rule, Stretch, added, asinh, by_panels, sinh_and_cosh
from ..numerics.search import descend, descent_from
from .normal import Part
from .plane import over_guess
from .plane_saddle import Plane, plane_saddle
from .regression import Design, Regression, regression_of
from .sample import combined
from .sample_ratio import SampleRatio, greatest_ratio, sample_ratio_density, sample_ratio_odds
from .tails import odds_from_tails

_LOG_RANGE = 150.0  # of v
_PEAK_STEPS = 60
_LEAST_GAIN = 0.003  # of a panel's rule. It is less in a short sample, whose integrands have kinks
_OUTER_GAIN = 0.5  # along the curve, where the first end is all but fixed, and so a thin layer lies near the kink
_PLANE_WORK = 5_000  # rays, for one stretch of angles
_CURVE_WORK = 1_200_000  # and for one of the curve: about ten seconds
_SADDLE_WORK = 50
_WORST_GUESS = 30.0  # the most by which an integral may exceed Laplace's approximation
_SHALLOWEST = 12.0
_DEEPEST = 24.0  # past it the panels would take minutes
_FLOAT64_EPS = 2.3e-16
_STRIDE = 0.5  # of the search for the ends of the integral
_LONGEST_PANEL = 1.5
_PANEL_SLACK = 30.0  # the sum of the panels' allowances, over exp(-depth). Their estimates are far above their errors


class SampleT(NamedTuple):
    """With rough values of Q_0, of Q_2, of the ratio, and of v where the ratio has its least and greatest values."""

    design: Design
    nodes: Sequence[PanelNode]
    typical_steps: Real
    typical_levels: Real
    typical_ratio: Real
    least_v: Real
    greatest_v: Real


class _Curve(NamedTuple):
    """The curve of one rho. On it log v = `centre` + `width` sinh(s), and the integrand is in units of exp(`scale`)."""

    fit: Regression
    rho: Real
    part: Part
    rule: Rule
    typical_steps: Real
    typical_levels: Real
    centre: Real = 0
    width: Real = 1
    scale: Real = 0


def degrees_of_freedom(design: Design) -> Real:
    return design.n - (1 if design.is_gls else 1 + design.terms)


def _plane(log_v: Real, curve: _Curve) -> Plane:
    fit, root = curve.fit, exp(log_v / 2)
    v, u, side = root * root, 1 + 2 * curve.rho * root, -1 if curve.part == Part.ABOVE else 1
    steps, levels = curve.typical_steps, curve.typical_levels
    spread = steps / sqrt(fit.sample.n)
    return Plane(
        fit.sample,
        fit.model,
        level=combined(1 / v, fit.levels, -1, fit.steps),
        bound=combined(side, fit.ends, -side * u, fit.steps),
        weight=fit.steps,
        is_density=curve.part == Part.AT,
        level_scale=spread + levels / v,
        bound_scale=spread * abs(u) + steps,
    )


def _log_slope(log_v: Real, curve: _Curve) -> Real:
    """For the density, that of the bound in rho."""
    return log_v / 2 + log(like(2.0, log_v)) if curve.part == Part.AT else 0 * log_v


def _log_guess(log_v: Real, curve: _Curve, least: Real) -> Real:
    slope = _log_slope(log_v, curve)
    saddle = plane_saddle(_plane(log_v, curve), least - slope)
    return like(NAN, slope) if saddle.is_cut_short and saddle.log_guess + slope > least else saddle.log_guess + slope


def _place(s: Real, curve: _Curve) -> tuple[Real, Real]:
    """log v, and its slope."""
    rise, slope = sinh_and_cosh(s)
    return curve.centre + curve.width * rise, curve.width * slope


def _integrand(s: Real, curve: _Curve, allowed: Real) -> Rough:
    log_v, slope = _place(s, curve)
    plane, log_unit = _plane(log_v, curve), curve.scale - log(slope) - _log_slope(log_v, curve)
    saddle = plane_saddle(plane, log_unit + log(allowed))
    guess = exp(saddle.log_guess - log_unit)
    if saddle.is_cut_short or not guess > allowed / 10:
        return Rough(0 * s, 5 * guess, _SADDLE_WORK)
    found = over_guess(plane, saddle, curve.rule, allowed / guess)
    if not finite(found.error):
        return Rough(0 * s, _WORST_GUESS * guess, found.work)
    return Rough(found.value * guess, found.error * guess, found.work)


def _about_peak(curve: _Curve, guess: Real) -> _Curve:
    """The curve with the place, the width and the height of the peak of Laplace's approximation."""
    state = descent_from(rough(log(guess)), -_LOG_RANGE, _LOG_RANGE)
    while not (state.done or state.trials > _PEAK_STEPS or interrupted()):
        height = _log_guess(like(state.trial, guess), curve, like(-state.at_b - 100, guess))
        state = descend(state, -rough(height), -_LOG_RANGE, _LOG_RANGE, False)
    width = min(2 * state.width, 1.0) if state.width > 0 else 0.1
    centre = like(state.trial if state.done and state.width > 0 else state.b, guess)
    return curve._replace(
        centre=centre, width=like(width, guess), scale=like(-state.at_b, guess) + log(like(width, guess))
    )


def _height(s: Real, curve: _Curve, least: Real) -> Real:
    log_v, slope = _place(s, curve)
    return _log_guess(log_v, curve, least + curve.scale - log(slope)) + log(slope) - curve.scale


def _reach(curve: _Curve, side: int, least: Real) -> Real:
    """The s on this side of the peak at which the integrand has fallen to exp(`least`)."""
    near, far = 0 * least, side * _STRIDE + 0 * least
    while _height(far, curve, least) > least:
        near, far = far, far + side * _STRIDE
        log_v, _ = _place(far, curve)
        if size(log_v) > 2 * _LOG_RANGE or interrupted():
            return like(NAN, least)
    for _ in range(2):
        halfway = (near + far) / 2
        near, far = (halfway, far) if _height(halfway, curve, least) > least else (near, halfway)
    return far if _height(far, curve, least) <= least else like(NAN, least)


def _in_panels(stretch: Stretch, curve: _Curve, allowed: Real) -> Rough:
    has_layer = curve.fit.ends.xx != 0 or curve.fit.sample.terms == 0
    rule = curve.rule._replace(least_gain=max(curve.rule.least_gain, _OUTER_GAIN)) if has_layer else curve.rule
    return by_panels(bind(_integrand, curve), stretch, _LONGEST_PANEL, rule._replace(most_work=_CURVE_WORK), allowed)


def _is_from_zero(curve: _Curve) -> bool:
    """Then D is the square of the last end."""
    return curve.fit.sample.start.variance == 0 and curve.fit.sample.start.mean == 0


def _along_curve(curve: _Curve, allowed: Real) -> Rough:
    """It is split where the bound on D is 0."""
    least = log(allowed) - 4
    low, high = _reach(curve, -1, least), _reach(curve, 1, least)
    if not finite(low + high):
        return Rough(low, like(NAN, low))
    kink = asinh((-2 * log(-2 * curve.rho) - curve.centre) / curve.width) if curve.rho < 0 else high
    cut = Rough(0 * low, allowed / 8)
    if not low < kink < high:
        return added(cut, _in_panels(Stretch(low, high), curve, allowed))
    # There the density's integrand has a logarithm or, from a start of 0, one over a root.
    is_root = _is_from_zero(curve) and curve.part == Part.AT
    power = 2 if is_root else 4 if curve.part == Part.AT else 3
    before = _in_panels(Stretch(low, kink, False, True, power, is_root), curve, allowed / 2)
    if is_root:
        return added(cut, before)
    return added(added(cut, before), _in_panels(Stretch(kink, high, True, False, power), curve, allowed / 2))


def _first_v(t: Real, law: SampleT, curve: _Curve) -> Real:
    """The best of a few guesses at the peak. Near an end of the support, only a narrow range of v has any mass."""
    typical, far = law.typical_levels / law.typical_steps, (t - law.typical_ratio) ** 2
    is_upper, best, height = t > law.typical_ratio, typical, -INF + 0 * t
    for k in range(4):
        if k == 0:  # the ends are small beside the steps, as in a stationary series
            v = (1 - 1 / law.design.n) / (4 * curve.rho * curve.rho) if t < -1 else typical
        elif k == 1:
            v = typical * (1 + min(far, law.design.n) / 4) if is_upper else typical / (1 + 2 * min(far, law.design.n))
        else:
            v = typical if k == 2 else law.greatest_v if is_upper else law.least_v
        found = _log_guess(log(v), curve, height) if k < 3 or not finite(height) else height
        best, height = (v, found) if found > height else (best, height)
    return best


def _is_wasted(curve: _Curve, aim: Real) -> bool:
    """Whether this is double-double, where it was not rounding that float64 failed by."""
    if EPS > 1e-20:
        return False
    low, _ = _place(_reach(curve, -1, log(aim)), curve)
    roundings = plane_saddle(_plane(low, curve), -INF + aim).roundings * aim
    return max(roundings, plane_saddle(_plane(curve.centre, curve), -INF + aim).roundings) * _FLOAT64_EPS < aim / 1e5


def _is_cauchy(design: Design) -> bool:
    """Two steps from 0 make the t-ratio half the coefficient."""
    return design.n == 2 and design.process.x0 == 0 and not design.process.is_stationary


def _part(t: Real, law: SampleT, part: Part, depth: float) -> Estimate:
    """A tail, or the density of rho."""
    fit, df = regression_of(law.design, depth), degrees_of_freedom(law.design)
    if not t * t * EPS < df:  # rho would round to 1
        return failure(t)
    rule = Rule(law.nodes, max(rough_exp(-0.35 * rough(df)), _LEAST_GAIN), _PLANE_WORK)
    start = _Curve(fit, t / sqrt(t * t + df), part, rule, law.typical_steps, law.typical_levels)
    if part == Part.AT and t < 0 and _is_from_zero(start):  # its own integrand is unbounded, so a tail's shows its bulk
        guide = start._replace(part=Part.BELOW)
        curve = _about_peak(guide, _first_v(t, law, guide))._replace(part=part)
        curve = curve._replace(scale=_log_guess(curve.centre, curve, -INF + t) + log(curve.width))
    else:
        curve = _about_peak(start, _first_v(t, law, start))
    aim = _PANEL_SLACK * exp(like(-max(depth, _SHALLOWEST), t))
    if not finite(curve.scale) or depth > _DEEPEST or _is_wasted(curve, aim):
        return failure(t)
    found = _along_curve(curve, aim)
    share = 1 if part == Part.AT else 1 - min(found.value * exp(curve.scale), 0.9)  # the odds err by 1 / share as much
    if 1.35 * aim * share * found.value < found.error < 30 * aim:  # the guess was too high, or the errors added up
        found = _along_curve(curve, aim * share * min(found.value, 1) / 3)
    return times_exp(plain(found.value, found.error), curve.scale)


def sample_t_density(t: Real, law: SampleT, depth: float) -> Estimate:
    if _is_cauchy(law.design):
        return times(sample_ratio_density(2 * t, SampleRatio(law.design, False), depth), 2)
    df = degrees_of_freedom(law.design)
    return times(_part(t, law, Part.AT, depth), df / sqrt(t * t + df) ** 3)


def sample_t_odds(t: Real, law: SampleT, depth: float) -> Estimate:
    if _is_cauchy(law.design):
        return sample_ratio_odds(2 * t, SampleRatio(law.design, False), depth)
    return odds_from_tails(bind(_part, law), t, law.typical_ratio, depth)


def greatest_correlation(slope: Real, design: Design, depth: float) -> Estimate:
    """That of 2 Q_1 / (slope Q_2 + Q_0 / slope). Its greatest over the slopes of one sign is that of |rho|."""
    fit, side = regression_of(design, depth), 1 if slope > 0 else -1
    squares = combined(abs(slope), fit.levels, 1 / abs(slope), fit.steps)
    return greatest_ratio(combined(side, fit.ends, -side, fit.steps), squares, fit.sample, depth + 6)
