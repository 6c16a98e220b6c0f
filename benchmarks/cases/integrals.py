"""Moments, and `expect` with steps, kinks and conditional ranges."""

import math
from functools import cache, partial

import mpmath as mp
from mpmath import mpf
from references import Declined, series, stopped
from references.contours import cumulants, difference, invert, line_integral

import besseldist as bd

from . import Check, case, stopping, subjects
from .dice import short

EXPECT = 1e-9


def summary(d, source, cumulants, rtol):
    """Any of the methods that follow from the first two cumulants, or the first four."""
    mean, variance, *higher = cumulants
    if higher and d.pick(0, 0, 1):
        return Check(f"{source}.stats('sk')", [higher[0] / variance**1.5, higher[1] / variance**2], rtol, 10 * rtol)
    method, wanted = d.pick(
        ("mean()", mean),
        ("var()", variance),
        ("std()", mp.sqrt(variance)),
        ("stats()", [mean, variance]),
        ("moment(2)", variance + mean * mean),
    )
    return Check(f"{source}.{method}", wanted, rtol)


def by_quadrature(average):
    """Four cumulants, from a function that takes the mean of a function of the point and its density."""
    mean = average(lambda x, _: x)
    second, third, fourth = (average(lambda x, _: (x - mean) ** k) for k in (2, 3, 4))
    return mean, second, third, fourth - 3 * second**2


def averages(law, rtol, positive=True):
    """Such a function for a continuous law, by the trapezoidal rule in log x, or else in a stretched x."""
    lower, centre, upper = sorted(law.point() for _ in range(39))[9::10]
    density, spread = cache(partial(law.value, "pdf")), (upper - lower) / 2

    def place(u):
        if positive:
            x = centre * math.exp(u * min(spread / centre, 1))
            return x, x * min(spread / centre, 1)
        return centre + 4 * spread * math.sinh(u / 4), spread * math.cosh(u / 4)

    def average(function):
        def integrand(u, _):
            x, slope = place(u)
            return slope * density(x) * function(mpf(x), density(x)) if density(x) else 0

        return line_integral(integrand, 0.5, rtol)

    if not abs(average(lambda x, _: 1) - 1) < 10 * rtol:
        raise Declined
    return average


def stopping_time_averages(d, rtol):
    """The same for the stopping time. Where it is spread widely, its masses are summed at a stride."""
    source, parameters, _ = stopping.stopping_time(d, d.pick(1.5, 3, 6))
    low, centre, high = eval(source, {"bd": bd}).ppf([0.16, 0.5, 0.84])
    mass = cache(lambda n: stopped.tau("pmf", n, *parameters) if n > (parameters[2] != "stationary") else 0)
    stride = 2 ** max(int(math.log2((high - low + 1) / 4)), 0)

    def average(function):
        def term(k, _):
            n = int(centre + k)
            return mass(n) and mass(n) * function(mpf(n), mass(n))

        return line_integral(term, stride, rtol, finest=1)

    if not abs(average(lambda n, _: 1) - 1) < 10 * rtol:
        raise Declined
    return source, average


@case("moments", 4)
def form_moments(d):
    form = subjects.any_form(d)
    return summary(d, subjects.form_source(form), map(form.cumulant, range(1, 5)), 1e-11)


@case("moments", 3)
def area_moments(d):
    law = d.pick(*[subjects.free_area, subjects.pinned_area] * 5, subjects.calm_area, subjects.kpss)(d)
    return summary(d, law.source, cumulants(law.transform, law.point(), 4), law.rtol)


@case("with dps", 0.5)
def moments_to_many_digits(d):
    law, dps = d.pick(subjects.free_area, subjects.pinned_area, subjects.kpss)(d), d.pick(16, 20, 30)
    return Check(f"{law.source}.stats(dps={dps})", cumulants(law.transform, law.point()), 10.0**-dps)


@case("moments", 1)
def free_area_mean(d):
    dim, x, t = d.size(-3, 4.5), d.maybe(-8, 5), d.size(-2, 2)
    delta = min(d.drift(1), 300 / t)  # beyond that the mean overflows
    grown = series.end_variance(mpf(delta), t)
    wanted = x * grown + dim * ((grown - t) / (2 * delta) if delta else mpf(t) ** 2 / 2)
    return Check(f"bd.BesselArea{dim, x, t, delta}.mean()", wanted, 1e-12)


@case("moments", 0.15)
def u1_moment(d):
    (source, reference), order = stopping.passage(d), d.pick(1, 2, 3, 8)
    return Check(f"{source.replace('JointLaw', 'U1')}.moment({order})", reference.moment(0, order), 1e-12)


@case("moments", 0.15)
def u1_moments(d):
    law = d.pick(subjects.u1, subjects.detrended_u1)(d)
    return summary(d, law.source, by_quadrature(averages(law, law.rtol / 10)), law.rtol)


@case("moments", 1.5)
def dickey_fuller_moments(d):
    process, (statistic, power) = subjects.dickey_fuller_process(d), d.pick(("t", 0.5), ("coefficient", 1))
    source, order = subjects.dickey_fuller_source(statistic, process), d.pick(1, 2, 2, 3, 4)
    moment = process.moment(order, power)
    if order != 2:
        return Check(f"{source}.moment({order})", moment, 1e-10)
    mean = process.moment(1, power)
    return summary(d, source, [mean, difference([moment, -mean * mean], 100)], 1e-10)


@case("moments", 0.08)
def stopping_time_moments(d):
    source, average = stopping_time_averages(d, 1e-13)
    return summary(d, source, by_quadrature(average), 1e-11)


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
