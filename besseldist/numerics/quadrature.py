# compiled
"""Integrals and sums of peaked functions, with relative accuracy."""

from enum import Enum
from typing import NamedTuple

from .engine.scalar import (
    INF,
    NAN,
    Complex,
    Real,
    complex_of,
    exp,
    finite,
    floor,
    im,
    interrupted,
    like,
    log,
    pi,
    re,
    rough,
    rough_exp,
    rough_log,
    size,
    sqrt,
    truncated,
)
from .estimate import Estimate, Quantity, certain, failed, failure, log_bound, minus, plus, powered, rescaled, times
from .search import descend, descent_from

SURPRISE = -1
"""In place of the order of a moment, it asks for the mean of -log f: the entropy."""
_MAX_HALVINGS = 8
_MAX_REACH = 12.0  # of |u|, for a peak of width 1
_MAX_EVEN_HALVINGS = 4
_MAX_EVEN_NODES = 4000
_LOG_LIMIT = 690.0  # of |log x|
_SURVEY_DEPTH = 7.0  # enough to tell where an integrand lives
_MAX_SUMMANDS = 4_000_000
_EIGHT_PI_SQUARED = 78.96


class Node(NamedTuple):
    """Of a Gaussian rule."""

    place: Real
    weight: Real


class Cliff(Enum):
    """The end of the half-line, if any, towards which an integrand soon falls faster than any power of x."""

    NONE = 0
    LOW = -1
    HIGH = 1


class Spacing(NamedTuple):
    """The nodes are at log |x| = centre + even u + high exp(u) - low exp(-u), for u in equal steps."""

    centre: float
    even: float
    low: float
    high: float
    step: float


class Integrand(NamedTuple):
    """f(x) (x - about)^order, on this side of 0."""

    f: Quantity
    about: Real
    order: int
    side: float
    spacing: Spacing


class Run(NamedTuple):
    """The sum of the terms f_n and, on its scale, the sums of f_n w^n and f_n w^(2 n), where w is a fifth of a turn.

    The last is the integrand's wave at 2/5 of the rule's frequency, and so shows how the rule converges. The change
    that a halving makes would not: it is one phase of a wave, and may be small by chance.
    """

    total: Estimate
    once: Complex
    twice: Complex


class Trail(NamedTuple):
    """The logarithms of the last two samples, and that of the largest error that their bends have shown."""

    earlier: float
    last: float
    doubt: float


def _extended(trail: Trail, height: float, weight: float) -> Trail:
    """The trail with one more sample of the nodes that halve a step. `weight` turns the last one into its term.

    Halving doubles the digits of the bulk, but not those of a cliff that neither step resolves. A term at which the
    logarithm has the second difference c may be wrong by the share exp(-2 pi^2 / c), and these samples show 4 c.
    """
    bend = size(height - 2 * trail.last + trail.earlier)
    if not bend > 0:  # a sample is missing, or is not positive
        return Trail(trail.last, height, trail.doubt)
    return Trail(trail.last, height, max(trail.doubt, trail.last + weight - _EIGHT_PI_SQUARED / bend))


def _run_of(term: Estimate, n: int) -> Run:
    turn = exp(complex_of(0, pi(term.value) * (2 * (n % 5)) / 5))
    return Run(term, term.value * turn, term.value * turn * turn)


def _joined(a: Run, b: Run) -> Run:
    total = plus(a.total, b.total)
    first = rescaled(certain(a.total.scale, total.value), total.scale).value
    second = rescaled(certain(b.total.scale, total.value), total.scale).value
    return Run(total, a.once * first + b.once * second, a.twice * first + b.twice * second)


def _halved(run: Run) -> Run:
    """The same terms, when each n is doubled. w^4 is the conjugate of w."""
    return Run(run.total, run.twice, complex_of(re(run.once), -im(run.once)))


def _log_if_positive(a: Estimate) -> float:
    return log_bound(a) if a.value > 0 else NAN


def _weighted(term: Estimate, f: Estimate, distance: Real, order: int) -> Estimate:
    """A multiple of f, times distance^order or -log f."""
    if order != SURPRISE:
        return powered(term, distance, order)
    if f.scale == -INF or size(f.value) + f.error == 0:
        return term
    surprise = -like(f.scale, distance) - log(size(f.value) + f.error)
    return Estimate(term.scale, term.value * surprise, size(term.error * (size(surprise) + 2)))


def _spacing(peak: float, width: float, cliff: Cliff, depth: float) -> Spacing:
    """A tail that falls as a power needs nodes that spread ever faster. A cliff needs them even, and short."""
    if cliff == Cliff.NONE:
        return Spacing(peak, 0.0, 2 * min(width, 0.5), 2 * min(width, 0.5), 7 / (depth + 6))
    # One halving of these steps resolves a Gaussian peak of this width, and a cliff as steep as exp(-x^2).
    even = min(2.5 * width, 0.7)
    far, near = even / 8, even / 1000
    low, high = near if cliff == Cliff.LOW else far, far if cliff == Cliff.LOW else near
    return Spacing(peak, even, low, high, 13 / (depth + 6))


def _sample(integrand: Integrand, u: Real, depth: float) -> tuple[Estimate, float]:
    """The integrand in u, and its logarithm without the power."""
    spacing, up = integrand.spacing, exp(u)
    even, high, low = like(spacing.even, u), like(spacing.high, u) * up, like(spacing.low, u) / up
    x = exp(like(spacing.centre, u) + even * u + (high - low))
    f = integrand.f(integrand.side * x, depth)
    found = times(f, x * (even + high + low))
    return _weighted(found, f, integrand.side * x - integrand.about, integrand.order), _log_if_positive(found)


def find_peak(guide: Quantity, guess: Real) -> tuple[float, float]:
    """The place and the width, in log |x|, of the peak of |x| guide(x), on the side of 0 where the guess is."""
    state, side = descent_from(rough_log(size(guess)), -_LOG_LIMIT, _LOG_LIMIT), -1.0 if guess < 0 else 1.0
    while not state.done and not interrupted():
        height = log_bound(guide(side * exp(like(state.trial, guess)), _SURVEY_DEPTH)) + state.trial
        state = descend(state, -height, -_LOG_LIMIT, _LOG_LIMIT, False)
    return state.trial, state.width


def _half_line(
    integrand: Integrand, first: int, stride: int, step: Real, least: float, top: float, depth: float
) -> tuple[Run, float, float, float]:
    """The sum at u = n step for n = first, first + stride, ..., until the terms are negligible and |u| >= `least`.

    Also the last |u| that mattered, the height of the largest term, and the `Trail`'s doubt. Smaller terms are found to
    fewer digits.
    """
    run, heights, before, reached, trail = _run_of(certain(-INF, step), 0), top, top, 0.0, Trail(NAN, NAN, -INF)
    spread = 2 * max(integrand.spacing.low, integrand.spacing.high)
    reach = _MAX_REACH - rough_log(min(spread, 1.0))  # a sharp step may lead to a long plateau
    for k in range(truncated(reach / rough(abs(stride) * step))):
        n = first + k * stride
        spare = top - max(heights, before) - 2 if k > 0 and top > -INF else 0.0
        term, bare = _sample(integrand, n * step, min(max(depth - spare, _SURVEY_DEPTH), depth))
        if failed(term) and heights < top - depth:  # far beyond a negligible node, it does no harm
            return run, reached, top, trail.doubt
        if failed(term) or interrupted():
            break
        trail = _extended(trail, bare, heights - trail.last)
        before, heights = heights, log_bound(term)
        run, top = _joined(run, _run_of(term, n)), max(top, heights)
        if heights > top - depth - 2:
            reached = size(rough(n * step))
        elif size(rough(n * step)) >= least and heights <= before:
            return run, reached, top, trail.doubt
    return _run_of(failure(step), 0), reached, top, trail.doubt


def _halving_errors(
    current: Estimate, wave: Real, frequency: float, top: float, doubt: float, depth: float
) -> tuple[Real, Real]:
    """The error that no shorter step would mend, and that of the step, from a wave at this share of its frequency.

    The trapezoidal rule converges geometrically here, so that its digits grow with the frequency. The estimate counts
    on only three quarters of them, and is at least exp(`doubt`). The integral may cancel, so errors are judged against
    `top`, the logarithm of the integrand's size.
    """
    mass = max(top - 1 - current.scale, rough_log(size(current.value)))
    least = size(current.error + exp(like(mass - depth, current.value)))
    bulk = mass + 0.75 / frequency * min(rough_log(size(wave)) - mass, 0.0)
    return least, size(exp(like(max(bulk, doubt - current.scale, -1e6), current.value)))


def integrate(f: Quantity, guide: Quantity, guess: Real, depth: float, cliff: Cliff = Cliff.NONE) -> Estimate:
    """The integral of `f` over x > 0, whose bulk is sought from x = `guess`. See `search.shrink` for a finite range.

    `guide` is `f` or, if that has zeros or a sharp step, a function with one peak where the nodes should crowd.
    """
    return half_line_moment(f, guide, guess, guess, 0, depth, cliff)


def half_line_moment(
    f: Quantity, guide: Quantity, guess: Real, about: Real, order: int, depth: float, cliff: Cliff = Cliff.NONE
) -> Estimate:
    """The integral of f(x) (x - about)^order over x > 0 or, if the guess is negative, over x < 0."""
    centre, width = find_peak(guide, guess)
    if not finite(width):
        return failure(guess)
    integrand = Integrand(f, about, order, -1.0 if guess < 0 else 1.0, _spacing(centre, width, cliff, depth))
    step = like(integrand.spacing.step, guess)
    right, last, top, right_doubt = _half_line(integrand, 0, 1, step, 0.0, -INF, depth)
    left, first, top, left_doubt = _half_line(integrand, -1, -1, step, 0.0, top, depth)
    run = _joined(left, right)
    current, least, discretisation = run.total, INF, INF
    for _ in range(_MAX_HALVINGS):
        step = step / 2
        right, last, top, right_doubt = _half_line(integrand, 1, 2, step, last, top, depth)
        left, first, top, left_doubt = _half_line(integrand, -1, -2, step, first, top, depth)
        run = _joined(_halved(run), _joined(left, right))
        current = times(run.total, step)
        if failed(current) or current.scale == -INF:
            return current
        doubt = max(left_doubt, right_doubt) + rough_log(2 * step)
        least, discretisation = _halving_errors(current, size(run.twice) * step, 0.4, top, doubt, depth)
        if discretisation <= least:
            break
    return Estimate(current.scale, current.value, size(least + discretisation))


def _even_run(f: Quantity, first: Real, stride: Real, step: Real, top: float, depth: float) -> tuple[Estimate, float]:
    """The sum of f(n step) for n = first, first + stride, ..., until the terms are negligible or n passes 0.

    Also the height of the largest term. Smaller terms are found to fewer digits.
    """
    total, height, before = certain(-INF, step), top, top
    for k in range(_MAX_EVEN_NODES):
        n = first + k * stride
        if n < 0:
            return total, top
        spare = top - height - 2 if top > -INF and k > 1 and height <= before else 0.0
        term = f(n * step, min(max(depth - spare, _SURVEY_DEPTH), depth))
        if failed(term) or interrupted():
            break
        before, height = height, log_bound(term)
        total, top = plus(total, times(term, like(0.5 if n == 0 else 1.0, step))), max(top, height)
        if k > 0 and height < top - depth - 2 and height <= before:  # it may start beyond the peak, and have to climb
            return total, top
    return failure(step), top


def integrate_even(f: Quantity, guess: Real, strip: float, depth: float) -> Estimate:
    """The integral over x > 0 of a positive even function with one peak there, analytic within `strip` of the axis.

    Being even, it needs no crowding of nodes at 0, and equal steps serve.
    """
    centre, width = find_peak(f, guess)
    if not finite(width):
        return failure(guess)
    peak = rough_exp(centre)
    step = like(min(5 * min(width, 1.0) * peak / sqrt(depth), 8.5 * strip / depth), guess)
    middle_, one = floor(like(peak, guess) / step), like(1.0, guess)
    right, top = _even_run(f, middle_, one, step, -INF, depth)
    left, top = _even_run(f, middle_ - 1, -one, step, top, depth)
    current, least, discretisation = times(plus(left, right), step), INF, INF
    for _ in range(_MAX_EVEN_HALVINGS):
        right, top = _even_run(f, middle_ + 0.5, one, step, top, depth)
        left, top = _even_run(f, middle_ - 0.5, -one, step, top, depth)
        between = times(plus(left, right), step)
        change, step, middle_ = minus(current, between), step / 2, 2 * middle_
        current = times(plus(current, between), like(0.5, step))
        if failed(current) or current.scale == -INF:
            return current
        least, discretisation = _halving_errors(current, change.value, 0.5, -INF, -INF, depth)
        if discretisation <= least:
            break
    return Estimate(current.scale, current.value, size(least + discretisation))


def _lattice_half(
    mass: Quantity, first: Real, stride: Real, least: Real, centre: Real, order: int, depth: float
) -> tuple[Estimate, Estimate]:
    """The sums of mass(n) and of mass(n) (n - centre)^order, from n = `first` outward."""
    total, moment, top, top_moment = certain(-INF, first), certain(-INF, first), -INF, -INF
    for k in range(_MAX_SUMMANDS):
        n = first + k * stride
        if n < least:
            return total, moment
        term = mass(n, depth)
        if failed(term) or interrupted():
            break
        weighted = _weighted(term, term, n - centre, order)
        total, moment = plus(total, term), plus(moment, weighted)
        height, moment_height = log_bound(term), log_bound(weighted)
        top, top_moment = max(top, height), max(top_moment, moment_height)
        if k > 2 and height <= top - depth - 3 and moment_height <= top_moment - depth - 3:
            return total, moment
    return failure(first), failure(first)


def lattice_moment(
    mass: Quantity, least: Real, middle_: Real, spread: float, centre: Real, order: int, depth: float
) -> Estimate:
    """The sum of mass(n) (n - centre)^order over whole n >= `least`, for a law whose bulk is at `middle_`.

    A wide law is smooth, so every stride-th term gives its sums. The stride is halved until they settle and the
    masses add up to 1.
    """
    stride = like(1.0, centre)
    while rough(stride) < spread / 4:
        stride = 2 * stride
    total, moment = certain(-INF, centre), certain(-INF, centre)
    start, gap, small = middle_, stride, size(exp(like(-depth / 1.5, centre)))
    while True:
        above, above_moment = _lattice_half(mass, start, gap, least, centre, order, depth)
        below, below_moment = _lattice_half(mass, start - gap, -gap, least, centre, order, depth)
        extent = rescaled(
            plus(above_moment, times(below_moment, like(1 if order == SURPRISE else 1 - 2 * (order % 2), centre))), 0.0
        )
        change = rescaled(minus(moment, plus(above_moment, below_moment)), 0.0)
        total, moment = plus(total, plus(above, below)), plus(moment, plus(above_moment, below_moment))
        found, missing = times(moment, stride), rescaled(times(total, stride), 0.0)
        truncation = size(rescaled(times(extent, stride * exp(like(-depth, centre))), found.scale).value)
        complete = size(missing.value - 1) <= missing.error + 4 * size(exp(like(-depth, centre)))
        if failed(found) or stride == 1 or (complete and size(change.value) <= small * size(extent.value)):
            return Estimate(found.scale, found.value, size(found.error + 3 * truncation))
        start, gap, stride = middle_ + stride / 2, stride, stride / 2
