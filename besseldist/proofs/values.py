"""Each value that can be proven, as a function from an aim for its error to a ball that holds it."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from flint import acb, arb

from ..exact import ratio
from ..laws.bessel_area import BesselArea
from ..laws.joint import JointLaw
from ..laws.kpss import KPSS
from ..laws.quadratic_form import QuadraticForm
from ..laws.stopping_time import StoppingTime
from ..laws.u1 import U1
from ..numerics.engine.balls import ball, ball_integral, balls
from ..numerics.engine.model import Model
from ..numerics.errors import AccuracyError
from ..numerics.proof import Integrand, proven_inverse
from ..transforms import null_series
from ..transforms.hyperbolic import Es, Is
from ..transforms.kpss import kpss_problem
from ..transforms.ornstein import Process
from ..transforms.passage import Passage, area_until, passage_problem
from ..transforms.squared_bessel import bessel_area_problem
from ..transforms.sum_of_squares import stopping_problem
from . import integrands

MAX_TERMS = 20_000
"""Of a quadratic form. Each costs as much at each node."""
_GUARD_BITS = 64
_LAST_STEP = 10**15  # of a stopping time
_ABOVE_THE_FIRST_SINGULARITY = -1  # g, for the null laws: the first is at -pi^2 / 8 or further left
_MASS_THERE = 3  # it bounds their transforms at that g, of which the largest is cos(sqrt 2)^(-1/2)


class Aim(NamedTuple):
    """A radius of exp(log_size - depth). With no `log_size`, the value's size is guessed on the way."""

    depth: float
    log_size: float | None = None

    @property
    def bits(self) -> int:
        return math.ceil(self.depth / math.log(2)) + _GUARD_BITS

    def log_error(self, guessed: float) -> float:
        return (guessed if self.log_size is None else self.log_size) - self.depth


Value: TypeAlias = Callable[[Aim], arb]


def exact(number: int) -> Value:
    return lambda aim: arb(number)


def _in_balls(law: Any) -> Any:
    model = Model(law._record())
    return model.at(model.numbers, in_balls=True)[0]


def _inverse(make: Callable[[], Integrand], constant: Callable[[], arb] = lambda: arb(1)) -> Value:
    """The inverse times a positive constant."""

    def value(aim: Aim) -> arb:
        with balls(aim.bits):
            shift = float(constant().log())
            return proven_inverse(make, lambda size: aim.log_error(size + shift) - shift) * constant()

    return value


def _tail_from(make: Callable[[], Integrand], is_complement: bool) -> Value:
    """An inversion gives one tail. The other is 1 less that, with as many more digits as then cancel."""

    def complement(aim: Aim) -> arb:
        with balls(aim.bits):
            return 1 - proven_inverse(make, lambda size: aim.log_error(0.0))

    return complement if is_complement else _inverse(make)


def _passage_tail(law: U1, t: float, upper: bool) -> Value:
    by_inversion = _tail_from(lambda: integrands.lower_tail(passage_problem(ball(t), _in_balls(law), False)), not upper)

    def value(aim: Aim) -> arb:
        if not law._has_series_at(t, aim.depth):
            return by_inversion(aim)
        with balls(aim.bits):
            odds = null_series.null_odds(t, law._parameters["v"])
            return (1 if upper else odds) / (1 + odds)

    return value


def _form_tail(law: QuadraticForm, x: float, upper: bool) -> Value:
    if len(law._terms.cells) > MAX_TERMS:
        raise ValueError(f"a proof takes a form of at most {MAX_TERMS:,} terms, not {len(law._terms.cells):,}")
    level = (ratio(x) - ratio(law._loc)) / ratio(law._unit)
    sign = -1 if level < 0 else 1
    return _tail_from(lambda: integrands.form_tail(ball(sign * level), sign, _in_balls(law)), upper == (sign > 0))


def tail(law: Any, x: Any, upper: bool) -> Value:
    """P(X > x) or P(X <= x), for a law of a kind that is covered."""
    (low, high), point = law._support, x
    if point >= high or point < low or (point == low and not isinstance(law, StoppingTime)):
        return exact(int((point >= high) != upper))
    if isinstance(law, U1):
        return _passage_tail(law, x, upper)
    if isinstance(law, QuadraticForm):
        return _form_tail(law, x, upper)
    if isinstance(law, StoppingTime):
        if (n := math.floor(point)) > _LAST_STEP:
            raise AccuracyError(f"a proof reaches a stopping time of {_LAST_STEP:.0e}")
        return _tail_from(lambda: integrands.lower_tail(stopping_problem(arb(n), _in_balls(law), False)), not upper)
    assert isinstance(law, KPSS | BesselArea)
    problem: Any = kpss_problem if isinstance(law, KPSS) else bessel_area_problem
    return _tail_from(lambda: integrands.lower_tail(problem(ball(x), _in_balls(law))), upper)


def passage_density(law: U1, t: float) -> Value:
    if not 0 < t < math.inf:
        return exact(0)
    return _inverse(
        lambda: integrands.passage_density(ball(law._parameters["v"]), area_until(ball(t), _in_balls(law).process))
    )


def joint_density(law: JointLaw, z: float, t: float) -> Value:
    """Equation (14)."""
    if not (0 < t < math.inf and math.isfinite(z)):
        return exact(0)
    time, v, rise = ratio(t), ratio(law._parameters["v"]), 2 * ratio(z) + ratio(t)
    if law._start.stationary:
        scaled = v / time**2, ratio(law._parameters["delta"]) * time, rise / time
        return _inverse(lambda: integrands.stationary_pair_density(*map(ball, scaled)), lambda: ball(2 / time**2))
    if (y := ratio(law._start.value) ** 2 + rise) <= 0:
        return exact(0)
    return _inverse(
        lambda: integrands.pair_density(ball(v), area_until(ball(t), _in_balls(law).process), ball(y), ball(z)),
        lambda: (ball(y) / (2 * arb.pi())).sqrt(),
    )


def es(v: Fraction, mu: Fraction, nu: Fraction, t: Fraction, r: Fraction, z: Fraction) -> Value:
    return _inverse(lambda: integrands.es(ball(v), Es(*map(ball, (mu, nu, t, r, z))), ball(max(mu - nu, 0))))


def is_(v: Fraction, nu: Fraction, t: Fraction, r: Fraction, z: Fraction, w: Fraction) -> Value:
    order = Fraction(1) if nu == -1 else nu  # I_(-1) is I_1
    if w == 0:
        return es(v, Fraction(1), Fraction(1), t, r, z) if order == 0 else exact(0)
    return _inverse(lambda: integrands.is_(ball(v), Is(*map(ball, (order, t, r, z, w)))))


def null_moment(law: U1, order: int, aim: Aim) -> arb:
    """E U^order, in the current balls."""
    if order == 0:
        return arb(1)
    error = arb(-aim.depth).exp() * 2**order * arb(order).gamma()  # these two are about the size of the integral
    end = arb(2 * math.ceil(aim.depth + 2 * order + 40))
    while not _beyond(end, order) < error:
        end *= 2
    return moment_by_quadrature(law, order, end, error / 1000)


def _beyond(end: arb, order: int) -> arb:
    """It bounds the integral of (100) from an `end` of 10 or more."""
    return 2 ** (order + 2) * (end / 2).gamma_upper(order + 2)


def moment_by_quadrature(law: U1, order: int, end: arb, error: arb) -> arb:
    """Equation (100). Arb integrates as far as `end`, aiming at this error."""
    transform = passage_problem(arb(1), Passage(Process(arb(0), arb(0)), arb(1), law._terms), False).transform

    def integrand(lam: acb, must_be_analytic: bool) -> acb:
        """On a wide ball, a bound serves better than the transform."""
        g = lam * lam / 2
        if not must_be_analytic and lam.rad() < 1e-15 * lam.abs_lower():
            return acb((lam ** (order - 1) * integrands.value_of(transform(g))).real)
        least = ((lam.real.abs_lower() ** 2 - lam.imag.abs_upper() ** 2) / 2).lower()
        if not least > _ABOVE_THE_FIRST_SINGULARITY:
            return acb("nan")
        mass = integrands.value_of(transform(acb(least))).real if least > 0.01 else _MASS_THERE
        size = (mass * lam.abs_upper() ** (order - 1)).upper()
        return acb(arb(0, size), arb(0, size))

    found = ball_integral(integrand, end, error).real
    half = arb(order) / 2
    return (found + arb(0, _beyond(end, order).upper())) * 2 * (ball(law._parameters["v"]) / 2) ** half / half.gamma()
