# compiled
"""The Dickey-Fuller regression on n steps of an AR(1) series: its sums of squares as forms, and the series' weight."""

from typing import NamedTuple

from ..numerics.engine.scalar import EPS, Real, complex_of, is_ball, like, re, size, sqrt
from ..numerics.estimate import Estimate, plain
from .ornstein import Process
from .sample import Form, Sample, Start, alpha_square, combined, mean_of, moved, noise_of, recurrence_depth, weighted

GLS_DRIFT_FOR_LEVEL = -7.0  # Elliott, Rothenberg and Stock's, at which the power envelope is one half
GLS_DRIFT_FOR_LINE = -13.5
_NUDGE = 1e-11  # of a beta of 0 or -1, at which the formula for a mean is 0 / 0


class Design(NamedTuple):
    """A regression on n steps, with so many deterministic terms removed by least squares or by GLS."""

    process: Process
    n: Real
    terms: int
    is_gls: bool


class Regression(NamedTuple):
    """The series has the weight `model`. `steps` is Q_0, `levels` is Q_2, and `ends` is D = 2 Q_1 + Q_0."""

    sample: Sample
    model: Form
    steps: Form
    levels: Form
    ends: Form


class _Line(NamedTuple):
    """x X + y Y."""

    x: Real
    y: Real


def _next_start(start: Start, theta: Real, j: int, n: Real) -> Start:
    """What is known of the coordinates of order j, from those of the order below. Equation (80)."""
    square = alpha_square(like(j, n), n)
    return Start(
        f=start.f * (1 + theta / 2) + theta * start.g,
        g=start.f * theta * square,
        mean=start.mean * theta * sqrt(square),
        variance=(start.f * start.f + theta * theta * start.variance) * square,
    )


def _start_of(design: Design, theta: Real) -> Start:
    n, process = design.n, design.process
    variance = -n / (theta * (2 + theta)) if process.is_stationary else 0 * n
    start = Start(like(1.0, n), -n / 2, n * process.x0, variance)
    for j in range(1, design.terms + 1):
        start = _next_start(start, theta, j, n)
    return start


def _sum(a: Real, first: _Line, b: Real, second: _Line) -> _Line:
    return _Line(a * first.x + b * second.x, a * first.y + b * second.y)


def _plus_product(form: Form, a: _Line, b: _Line) -> Form:
    return combined(1, form, 1, Form(xx=a.x * b.x, xy=(a.x * b.y + a.y * b.x) / 2, yy=a.y * b.y))


def _after_gls(design: Design) -> tuple[Form, Form, Form]:
    """A, T and D of the whole detrended series. Its coordinates of low order follow from X and Y. Equation (81)."""
    n, one, zero = design.n, like(1.0, design.n), 0 * design.n
    theta = (GLS_DRIFT_FOR_LEVEL if design.terms == 1 else GLS_DRIFT_FOR_LINE) / (n + 1)
    lowest = Start(one, -n / 2, zero, n)
    middle = _next_start(lowest, theta, 1, n)
    later = middle if design.terms == 1 else _next_start(middle, theta, 2, n)
    level, step, residual = _Line(one, zero), _Line(zero, one), _Line(later.f, later.g)
    area, steps = Form(area=one), Form(steps=one)
    for j in range(design.terms, 0, -1):
        start, alpha, following = lowest if j == 1 else middle, sqrt(alpha_square(like(j, n), n)), step
        residual = _sum(alpha * theta * start.variance / later.variance, residual, zero, residual)
        step = _sum(1 / alpha, level, zero, level)
        level, later = _sum(1 / start.f, residual, -start.g / start.f, step), start
        midpoint = _sum(one, level, -alpha, following)
        area, steps = _plus_product(area, midpoint, midpoint), _plus_product(steps, step, step)
    return area, steps, _plus_product(Form(), _sum(one, level, one, level), step)


def regression_of(design: Design, depth: float) -> Regression:
    """Equations (72) and (80)."""
    n, one = design.n, like(1.0, design.n)
    theta = design.process.delta / n
    area, steps, ends = _after_gls(design) if design.is_gls else (Form(area=one), Form(steps=one), Form(xy=one))
    levels = combined(one, combined(one, area, one / 4, steps), -one / 2, ends)
    model = Form(theta * theta, theta * (1 + theta / 4), 0 * n, -theta * (1 + theta / 2), 0 * n)
    return Regression(
        Sample(n, design.terms, True, _start_of(design, theta), recurrence_depth(n, depth)), model, steps, levels, ends
    )


def mean_sum(power: Real, design: Design, depth: float) -> Estimate:
    """The mean of Q_0, Q_1 + Q_0 / 2 or Q_2, for a `power` of 0, 1 or 2. It is good only as a guide."""
    beta = 1 + design.process.delta / design.n
    nudge = _NUDGE if min(abs(beta), abs(beta + 1)) < _NUDGE / 2 else 0.0
    fit = regression_of(
        design._replace(process=design.process._replace(delta=design.process.delta + nudge * design.n)), depth
    )
    form = fit.steps if power == 0 else fit.levels if power == 2 else combined(0.5, fit.ends, 0, fit.ends)
    found = weighted(moved(fit.model, complex_of(0 * power, 0), fit.model), fit.sample)
    mean = re(mean_of(form, found.means))
    doubt = 0 * power if is_ball(power) else EPS * found.mean_roundings * noise_of(form, found.means)
    return plain(mean, size(doubt) * (size(mean) / (size(mean) + 1) if power == 1 else 1))
