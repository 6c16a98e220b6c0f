"""Moments and entropies."""

import math
from functools import cache, partial

import mpmath as mp
from mpmath import mpf
from references import Declined, series, stopped
from references.contours import cumulants, difference, line_integral

import besseldist as bd

from . import Check, case, stopping, subjects

ENTROPY = 1e-9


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
    stride = 2 ** max(int(math.log2((high - low + 1) / 4)), 0)
    mass = cache(lambda n: stopped.tau("pmf", n, *parameters, floor=1e-8 / stride))

    def average(function):
        def term(k, _):
            n = int(centre + k)
            return mass(n) * function(mpf(n), mass(n)) if mass(n) > 0 else 0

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


@case("with dps", 0.15)
def moments_to_many_digits(d):
    law, dps = d.pick(subjects.free_area, subjects.pinned_area, subjects.kpss)(d), d.pick(16, 20)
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


def entropy(source, wanted):
    return Check(f"{source}.entropy()", wanted, ENTROPY, ENTROPY)


def surprise(_, density):
    return -mp.log(density)


@case("entropy", 0.3)
def entropy_of_a_positive_law(d):
    law = d.pick(subjects.u1, subjects.detrended_u1, subjects.kpss, subjects.free_area, subjects.pinned_area)(d)
    return entropy(law.source, averages(law, ENTROPY / 100)(surprise))


@case("entropy", 0.15)
def entropy_on_the_whole_line(d):
    """Of forms whose density is smooth, and of the coefficient."""
    form = d.pick(subjects.any_form, subjects.opposed_form)(d)
    form = form._replace(normal_sd=form.normal_sd if min(form.df) > 30 else form.bulk()[1] * d.size(-0.7, 0))
    law = subjects.coefficient(d) if d.pick(0, 1) else subjects.of_form(d, form)
    return entropy(law.source, averages(law, ENTROPY / 100, positive=False)(surprise))


@case("entropy", 0.1)
def entropy_of_the_stopping_time(d):
    source, average = stopping_time_averages(d, ENTROPY / 100)
    return entropy(source, average(surprise))


@case("entropy", 1.5)
def entropy_in_closed_form(d):
    """A chi-square, whose density may be infinite at its end; a normal; and two exponentials that meet in a kink."""
    w, half, other, loc = d.size(-30, 30), d.size(-1, 5) / 2, d.size(-4, 4), d.pick(0, 0, d.drift(1))
    chi_square = mp.log(2 * w) + mp.loggamma(half) + half + (1 - mpf(half)) * mp.digamma(half)
    arguments, wanted = d.pick(
        (f"[{d.pick(w, -w)}], {2 * half}", chi_square),
        (f"{[w, w]}, {half}", chi_square),
        (f"[0], normal_sd={w}", mp.log(w * mp.sqrt(2 * mp.pi * mp.e))),
        (f"{[w, -w * other]}, 2", 1 + mp.log(2 * w * (1 + mpf(other)))),
    )
    source, dps = f"bd.QuadraticForm({arguments}, loc={loc * w})", d.pick(None, None, None, None, 20)
    return Check(f"{source}.entropy(dps={dps})", wanted, 10.0**-dps) if dps else entropy(source, wanted)
