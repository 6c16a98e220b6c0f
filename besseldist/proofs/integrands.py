"""The library's transforms, each with the majorants that a proof of its inverse needs. All numbers are balls."""

from collections.abc import Callable

from flint import acb, arb, ctx

from ..numerics.errors import AccuracyError
from ..numerics.functions import LARGE_ORDER, bessel_k
from ..numerics.problem import Factors, Problem, Transform
from ..numerics.proof import Integrand, Majorant
from ..transforms.detrended import weight_at
from ..transforms.frame import frame_of
from ..transforms.hyperbolic import Es, Is, es_transform, hyperbolic, kernel_of, kernel_transform
from ..transforms.ornstein import Area, Process, area_problem, area_transform, weighted
from ..transforms.pair import pair_problem
from ..transforms.quadratic import ChiSquares, form_problem

_TERMS_IN_A_TRANSFORM = 6  # of a form, which cost as much as one of the other transforms
_BESSEL_COST = 5.0


def value_of(found: Factors) -> acb:
    return acb(found.exponent).exp() * found.base * found.weight


def log_modulus(found: Factors) -> arb:
    """Without the weight."""
    return acb(found.exponent).real + abs(acb(found.base)).log()


def _on_axis(transform: Transform) -> Callable[[arb], arb]:
    return lambda x: log_modulus(transform(acb(x)))


def _over_g(c: arb, least: arb, most: arb) -> arb:
    return -least.log()


def _stretch() -> arb:
    """In the sector about c, |g + s| is at least (c + s) over this, for any s >= 0."""
    return 2 / arb(3).sqrt()


def lower_tail(problem: Problem) -> Integrand:
    """P(A <= level), for a sum of noncentral chi-squares with positive weights."""
    majorant = Majorant(_on_axis(problem.transform), _over_g)
    return Integrand(lambda g: value_of(problem.transform(g)) / g, problem.level, [majorant])


def form_tail(level: arb, sign: int, form: ChiSquares) -> Integrand:
    """P(sign Q <= level), for a level >= 0 in the form's unit, and with no constant. Equation (96)."""

    def transform_of(part: ChiSquares) -> Transform:
        return form_problem(level, arb(sign), part, 0.0).transform

    def far(c: arb, y: arb) -> arb:
        sizes = [2 * abs(term.weight) * y for term in form.terms]
        logs = (term.df * s.log() + term.nc * (1 - 1 / s) for term, s in zip(form.terms, sizes, strict=True))
        return ((form.normal_sd * c) ** 2 - sum(logs, arb(0))) / 2 - y.log()

    rising = [term for term in form.terms if sign * term.weight > 0]
    falling = [term for term in form.terms if sign * term.weight < 0]
    whole, mirrored = transform_of(form), transform_of(form._replace(terms=falling, normal_sd=arb(0)))
    majorant = Majorant(
        _on_axis(transform_of(form._replace(terms=rising))),
        _over_g,
        mirrored=(lambda g: log_modulus(mirrored(g))) if falling else None,
        far=far if falling else None,
        decay=sum((term.df for term in form.terms), arb(0)) / 2,
    )
    upper = 1 / (2 * max(abs(term.weight).upper() for term in falling)) if falling else None
    cost = 1 + len(form.terms) / _TERMS_IN_A_TRANSFORM
    return Integrand(lambda g: value_of(whole(g)) / g, level, [majorant], upper, cost)


def passage_density(v: arb, area: Area) -> Integrand:
    """L m, of which m is a variance and a squared mean. Equation (97)."""
    log_mass = _on_axis(lambda g: area_transform(g, area))

    def variance(c: arb, least: arb, most: arb) -> arb:
        law = weighted(acb(c), area)
        return (_stretch() * (law.variance + (law.start_square * law.memory if area.is_stationary else 0)).real).log()

    majorants = [Majorant(log_mass, variance)]
    if not (area.is_stationary or area.start_square == 0):
        majorants.append(
            Majorant(lambda x: log_mass(x) + (area.start_square * weighted(acb(x), area).memory.real).log())
        )
    transform = area_problem(v, area, with_end_square=True).transform
    return Integrand(lambda g: value_of(transform(g)), v, majorants)


def pair_density(v: arb, area: Area, y: arb, z: arb) -> Integrand:
    """The two terms of (13), one for each sign of X_t."""
    transform = pair_problem(v, area, y, z).transform
    same_sign, product = _on_axis(transform), (area.start_square * y).sqrt()

    def other_sign(x: arb) -> arb:
        return same_sign(x) - 2 * product * hyperbolic(acb(area.delta * area.delta + 2 * x).sqrt(), area.t).ratio.real

    return Integrand(lambda g: value_of(transform(g)), v, [Majorant(same_sign), Majorant(other_sign)])


def stationary_pair_density(v: arb, delta: arb, rise: arb) -> Integrand:
    """The density of (X_1^2 - X_0^2, A_1) from a stationary start, with the weight X_1^2. Equation (98)."""
    frame = frame_of(Process(delta, arb(0), is_stationary=True), terms=0)

    def parts(g: acb) -> tuple[Factors, acb, acb]:
        """N exp(-z) / (4 pi), 1 / P + 1 / R, and z."""
        at = weight_at(g, frame)
        z = abs(rise) / 2 * at.even.sqrt() * at.odd.sqrt()
        return Factors(at.exponent - z, 0.0, at.base / (4 * arb.pi())), 1 / at.even + 1 / at.odd, z

    def transform(g: acb) -> acb:
        main, inverses, z = parts(g)
        zeroth, first, _ = (0, 1, 0.0) if rise == 0 else bessel_k(z, 0.0, True)
        return value_of(main) * (inverses * first + rise * zeroth)

    def factor(c: arb, least: arb, most: arb) -> arb:
        _, inverses, z = parts(acb(c))
        return (_stretch() * inverses.real * (1 + 4 * (abs(z) * (2 + most / c)).sqrt())).log()

    return Integrand(transform, v, [Majorant(_on_axis(lambda g: parts(g)[0]), factor, arb(0.5))], cost=_BESSEL_COST)


def es(v: arb, given: Es, excess: arb) -> Integrand:
    """`excess` is mu - nu if that is positive, and otherwise exactly 0. Such a power of lam is bounded by itself."""

    def main(x: arb) -> arb:
        found = es_transform(acb(x), given)
        return log_modulus(found) + abs(acb(found.weight)).log() - excess * (2 * x).log() / 2

    majorant = Majorant(main, lambda c, least, most: excess * (2 * most).log() / 2, excess / 2)
    return Integrand(lambda g: value_of(es_transform(g, given)), v, [majorant])


def is_(v: arb, given: Is) -> Integrand:
    """Equation (99), for w > 0."""
    kernel = kernel_of(given)
    if not kernel.a < LARGE_ORDER * ctx.prec / 2:  # there `bessel` would leave Arb for a sum whose error is estimated
        raise AccuracyError("nu is too large for a proof")
    log_constant = given.nu * given.w.log() - kernel.a.lgamma()
    without_bessel = Es(kernel.a, kernel.a, given.t, given.r, given.z)

    def bessel_factor(c: arb, least: arb, most: arb) -> arb:
        lam = (2 * least).sqrt()
        return log_constant + ((given.w * lam / (lam * given.t / 2).sinh()) ** 2).hypgeom_0f1(kernel.a).log()

    majorant = Majorant(_on_axis(lambda g: es_transform(g, without_bessel)), bessel_factor)
    scale = log_constant.exp()
    return Integrand(lambda g: scale * value_of(kernel_transform(g, kernel)), v, [majorant], cost=_BESSEL_COST)
