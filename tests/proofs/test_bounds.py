"""That the bound is a bound: with a rule so coarse that its error is large, and slab by slab for every majorant."""

from itertools import islice, pairwise, product

import numpy as np
import pytest
from flint import acb, arb

import besseldist as bd
from besseldist.numerics import proof
from besseldist.numerics.engine.balls import balls
from besseldist.numerics.proof import Hyperbolas, Integrand, Majorant, Rule
from besseldist.proofs import integrands
from besseldist.proofs.values import _in_balls, moment_by_quadrature
from besseldist.transforms.hyperbolic import Es, Is
from besseldist.transforms.kpss import kpss_problem
from besseldist.transforms.ornstein import Area
from besseldist.transforms.passage import passage_problem
from besseldist.transforms.squared_bessel import bessel_area_problem
from besseldist.transforms.sum_of_squares import stopping_problem


@pytest.fixture(autouse=True)
def precision():
    with balls(200):
        yield


def form(level, *given, **more):
    law = bd.QuadraticForm(*given, **more)
    return integrands.form_tail(arb(level) / law._unit, 1, _in_balls(law))


def exact(*numbers):
    return map(arb, numbers)


# Each with its inverse in closed form.
CLOSED = {
    "chi-square": (lambda: form(3, 1, 5), lambda: arb(1.5).gamma_lower(2.5, regularized=True)),
    "Laplace": (lambda: form(1, [1, -1], 2), lambda: 1 - arb(-0.5).exp() / 2),
    "Laplace at 0": (lambda: form(0, [1, -1.5], 2), lambda: arb(3) / 5),
    "normal": (lambda: form(1, [], normal_sd=1), lambda: 1 - (1 / arb(2).sqrt()).erfc() / 2),
    "Levy": (  # the inverse of exp(-lam)
        lambda: integrands.es(arb(2), Es(*exact(0, 0, 1, 1, 0)), arb(0)),
        lambda: arb(-0.25).exp() / (16 * arb.pi()).sqrt(),
    ),
}
OTHERS = {
    "U1": lambda: integrands.lower_tail(passage_problem(arb(2), _in_balls(bd.U1(-3, 2)), False)),
    "explosive U1": lambda: integrands.lower_tail(passage_problem(arb(1), _in_balls(bd.U1(4, 1, trend="ct")), False)),
    "KPSS": lambda: integrands.lower_tail(kpss_problem(arb(0.5), _in_balls(bd.KPSS()))),
    "stopping time": lambda: integrands.lower_tail(
        stopping_problem(arb(9), _in_balls(bd.StoppingTime(-0.9, 9, 2)), False)
    ),
    "area": lambda: integrands.lower_tail(bessel_area_problem(arb(9), _in_balls(bd.BesselArea(20, 3)))),
    "opposed form": lambda: form(9, [0.03125, -1], [1, 40], [1600, 3], normal_sd=0.5),
    "density": lambda: integrands.passage_density(arb(1), Area(*exact(0.25, -1, 9))),
    "central density": lambda: integrands.passage_density(arb(1), Area(*exact(2, 2, 0))),
    "stationary density": lambda: integrands.passage_density(arb(1), Area(*exact(0.5, -1, 0), is_stationary=True)),
    "pair": lambda: integrands.pair_density(arb(1), Area(*exact(3, 1, 1)), arb(2), arb(-1)),
    "stationary pair": lambda: integrands.stationary_pair_density(*exact(0.5, -2, 3)),
    "falling pair": lambda: integrands.stationary_pair_density(*exact(0.5, -0.25, -1)),
    "es": lambda: integrands.es(arb(1), Es(*exact(9, 1, 0.5, 0.25, 1)), arb(8)),
    "is": lambda: integrands.is_(arb(1), Is(*exact(-0.5, 0.5, 0, 0.25, 3))),
}
ALL = {name: make for name, (make, _) in CLOSED.items()} | OTHERS


def rule(integrand, log_error=-60.0):
    return proof._best_rule(integrand, proof.Valley(integrand), log_error)


def with_cut(integrand, curves, step, edge):
    """The rule that ends at this one of the slabs' edges."""
    taken = list(islice(proof.slabs(integrand, curves), 60))
    whole, left_out = (sum((slab.within for slab in part), taken[-1].beyond) for part in (taken, taken[edge + 1 :]))
    return Rule(curves, step, taken[edge].edge, whole, left_out)


@pytest.mark.parametrize("name", CLOSED)
@pytest.mark.parametrize("step", [2.0, 0.5, 0.2])
def test_a_coarse_step_misses_the_value_and_its_bound_holds_it(name, step):
    integrand, truth = (each() for each in CLOSED[name])
    coarse = rule(integrand)._replace(step=step)
    assert abs(proof.midpoint_sum(integrand, coarse) - truth) > 1e6 * coarse.error_of_cut()
    assert proof.enclosed(integrand, coarse).contains(truth)


@pytest.mark.parametrize(
    ("name", "edge"), [*product(CLOSED, [0]), *product(["chi-square", "Laplace at 0", "Levy"], [2, 4])]
)
def test_an_early_cut_misses_the_value_and_its_bound_holds_it(name, edge):
    integrand, truth = (each() for each in CLOSED[name])
    early = with_cut(integrand, rule(integrand).curves, 0.01, edge)
    assert abs(proof.midpoint_sum(integrand, early) - truth) > 1e6 * early.error_of_step()
    assert proof.enclosed(integrand, early).contains(truth)


@pytest.mark.parametrize("name", CLOSED)
def test_few_bits_miss_the_value_and_the_ball_holds_it(name):
    make, truth = CLOSED[name][0], CLOSED[name][1]()
    fine = rule(make())
    with balls(30):
        found = proof.enclosed(make(), fine)
    assert abs(found.mid() - truth) > 1e6 * (fine.error_of_cut() + fine.error_of_step())
    assert found.contains(truth)


@pytest.mark.parametrize("end", [10, 30])
def test_a_moments_integral_that_is_cut_early_misses_the_value_and_its_bound_holds_it(end):
    truth = 2 * arb(2).sqrt() * arb(1.25).gamma() / arb(0.75).gamma()
    found = moment_by_quadrature(bd.U1(), 1, arb(end), arb(1e-30))
    assert truth - found.mid() > 1e-8
    assert found.contains(truth)


def moduli(integrand, curves, angle, u):
    """Re (c - g), and |exp(g v) G(g) dg / du|, on one curve."""
    c, b, k = curves
    points = [(c + b * (k - acb(angle, -x).sin()), b * acb(angle, -x).cos()) for x in u]
    sizes = [abs((g * integrand.level).exp() * integrand.transform(g) * slope) for g, slope in points]
    return np.array([float((c - g).real) for g, _ in points]), sizes


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("flattening", [1, 4])
def test_each_slab_and_all_beyond_it_bound_the_integral_of_the_modulus(name, flattening):
    integrand = ALL[name]()
    c, b, k = rule(integrand, -30.0).curves
    curves = Hyperbolas(c, b * flattening, k / flattening)
    taken, u = list(islice(proof.slabs(integrand, curves), 14)), np.arange(0.02, 11, 0.04)
    for side in -1, 1:
        q, sizes = moduli(integrand, curves, curves.angle + side * curves.strip, u)
        for (first, last), slab in zip(pairwise([-np.inf, *(float(s.edge) for s in taken)]), taken, strict=True):
            assert 0.08 * sum(sizes[n] for n in np.flatnonzero((first < q) & (q <= last))) <= slab.within
            assert 0.08 * sum(sizes[n] for n in np.flatnonzero(q > last)) <= slab.beyond


@pytest.mark.parametrize("name", ALL)
def test_the_majorants_bound_the_transform_throughout_the_sector_and_nearly_meet_it_on_the_axis(name):
    integrand, rng = ALL[name](), np.random.default_rng(0)
    c = rule(integrand, -30.0).curves.c

    def bound(g, q):
        def main(term):
            return 1.5 * term.main(c) - term.main(c + 2 * q) / 2 if q > 0 else term.main(g.real)

        return sum(
            (
                main(term) + term.factor(c, abs(g), abs(g) + abs(g - c)) + (term.mirrored(g) if term.mirrored else 0)
            ).exp()
            for term in integrand.majorants
        )

    for size, angle in zip(10 ** rng.uniform(-2, 3, 120), rng.choice([90, 105, 119.9], 120), strict=True):
        g = c + c * size * acb(angle / 180).exp_pi_i()
        assert abs(integrand.transform(g)) <= bound(g, (c - g).real.mid()) * (1 + 1e-12)
        for term in integrand.majorants:
            assert term.far is None or abs(integrand.transform(g)) <= term.far(c, g.imag).exp()
    if name != "is":  # its Bessel function is bounded for the whole sector at once
        assert bound(acb(c), 0) < 200 * integrand.transform(acb(c)).real


def test_a_tail_that_falls_as_a_slight_power_is_bounded_whole():
    integrand, curves = form(0, [1, -1], 2.0**-10), Hyperbolas(*exact(0.125, 0.5, 0.5))
    slab = list(islice(proof.slabs(integrand, curves), 20))[-1]
    q, sizes = moduli(integrand, curves, curves.angle, np.arange(20.0, 4000, 20))
    assert q[0] > float(slab.edge)
    assert 1000 < 40 * sum(sizes) < slab.beyond


def test_a_majorant_that_never_falls_is_refused():
    flat = Integrand(lambda g: (g * g + 1) / (g * g), arb(0), [Majorant(lambda x: arb(0))])
    with pytest.raises(bd.AccuracyError):
        proof.proven_inverse(lambda: flat, lambda size: -10.0)
