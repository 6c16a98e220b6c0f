"""Moments, and `expect` with steps, kinks and conditional ranges."""

import math

import mpmath as mp
from mpmath import mpf
from references import Declined, series, stopped
from references.contours import cumulants, invert, line_integral

import besseldist as bd

from . import Check, case, subjects
from .dice import short

EXPECT = 1e-9


@case("moments", 4)
def form_moments(d):
    form = subjects.any_form(d)
    source, (mean, variance, third, fourth) = subjects.form_source(form), map(form.cumulant, range(1, 5))
    if d.pick(0, 1):
        return Check(f"{source}.stats('mv')", [mean, variance], 1e-11)
    return Check(f"{source}.stats('sk')", [third / variance**1.5, fourth / variance**2], 1e-11, 1e-10)


@case("moments", 3)
def area_moments(d):
    law = d.pick(*[subjects.free_area, subjects.pinned_area] * 5, subjects.calm_area, subjects.kpss)(d)
    return Check(f"{law.source}.stats('mv')", cumulants(law.transform, law.point()), law.rtol)


@case("moments", 1)
def free_area_mean(d):
    dim, x, t = d.size(-3, 4.5), d.maybe(-8, 5), d.size(-2, 2)
    delta = min(d.drift(1), 300 / t)  # beyond that the mean overflows
    grown = series.end_variance(mpf(delta), t)
    wanted = x * grown + dim * ((grown - t) / (2 * delta) if delta else mpf(t) ** 2 / 2)
    return Check(f"bd.BesselArea{dim, x, t, delta}.mean()", wanted, 1e-12)


@case("moments", 0.2)
def u1_moment(d):
    parameters, order = (*d.process(1.3, 0.7), d.size(-1, 1)), d.pick(1, 2, 3)
    wanted = stopped.u1_moment(order, *parameters, float(bd.U1(*parameters).typical_time()))
    if d.pick(0, 1):
        return Check(f"bd.JointLaw{parameters}.moment(0, {order})", wanted, 1e-11)
    return Check(f"bd.U1{parameters}.moment({order})", wanted, 1e-12)


@case("moments", 0.1)
def detrended_u1_mean(d):
    law = subjects.detrended_u1(d)
    centre = sorted(law.point() for _ in range(9))[4]

    def integrand(y, floor):
        return (centre * math.exp(y)) ** 2 * law.value("pdf", centre * math.exp(y))

    return Check(f"{law.source}.mean()", line_integral(integrand, 0.125, 1e-12), law.rtol)


@case("moments", 1.5)
def dickey_fuller_mean(d):
    process, (statistic, power) = subjects.dickey_fuller_process(d), d.pick(("t", 0.5), ("coefficient", 1))
    return Check(f"{subjects.dickey_fuller_source(statistic, process)}.mean()", process.mean(power), 1e-10)


@case("moments", 0.1)
def stopping_time_mean(d):
    beta = d.size(-0.2, 0.2)
    parameters = beta, d.size(0.7, 1.3), "stationary" if beta < 1 and d.pick(0, 1) else d.maybe(-1, 0.3)
    tails = [1]
    while tails[-1] > 1e-16:
        tails.append(stopped.tau("sf", len(tails), *parameters))
    return Check(f"bd.StoppingTime{parameters}.mean()", mp.fsum(tails), 1e-11)


def ordinary(law, x):
    """The cdf and sf at a point that lies in neither far tail."""
    tails = law.value("cdf", x), law.value("sf", x)
    if min(tails) < 1e-6:
        raise Declined
    return tails


def integrable(d):
    return d.pick(subjects.u1, subjects.kpss, subjects.free_area, subjects.pinned_area, subjects.quadratic_form)(d)


@case("expect", 1)
def step(d):
    law, upper = integrable(d), d.pick(False, True)
    x = law.point()
    return Check(f"{law.source}.expect(lambda x: x {'<>'[upper]} {x})", ordinary(law, x)[upper], EXPECT)


@case("expect", 0.5)
def step_beside_a_round_quantile(d):
    """Where a rule is likely to cut its range."""
    law = bd.U1(*d.process(1, 0.5))
    x = float(law.ppf(d.pick(0.001, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.999))) * (
        1 + d.pick(-1, 1) * d.size(-6, -2)
    )
    return Check(f"bd.{law!r}.expect(lambda x: x > {x})", stopped.u1("sf", x, law.delta, law.x0, 1), EXPECT)


@case("expect", 0.7)
def kink(d):
    """E max(k - X, 0) is the integral of the cdf up to k."""
    law = d.pick(subjects.kpss, subjects.free_area, subjects.pinned_area)(d)
    ordinary(law, k := law.point())
    wanted = invert(lambda g: law.transform(g) - g.log(), k, "cdf")
    return Check(f"{law.source}.expect(lambda x: max({k} - x, 0))", wanted, EXPECT)


@case("expect", 1.5)
def range_of_a_chi_square(d):
    """A range may be very narrow, or so far out that its probability underflows."""
    weight, df, power = d.size(-3, 3), d.pick(1.0, 2.0, d.size(-0.5, 2.5)), d.pick(1, 2)
    low = short(weight * d.pick(d.near(df), d.near(df), df + d.size(1, 3.5)))
    high, conditional = low * (1 + d.pick(math.inf, d.size(-12, 0), d.size(-2, 1))), d.pick(False, True, True)

    def part(k):
        return (2 * mpf(weight)) ** k * series.gamma_between(
            mpf(df) / 2 + k, low / mpf(2 * weight), high / mpf(2 * weight)
        )

    bounds = f"lb={low}, ub={high if high < math.inf else None}, conditional={conditional}"
    wanted = part(power) / (part(0) if conditional else mp.gamma(mpf(df) / 2))
    return Check(f"bd.QuadraticForm([{weight}], {df}).expect(lambda x: x**{power}, {bounds})", wanted, EXPECT)
