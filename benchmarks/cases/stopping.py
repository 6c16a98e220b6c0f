"""The exact stopping time, and the joint law of the estimate and the time."""

import math
from fractions import Fraction

import mpmath as mp
from mpmath import mpf
from references import Declined, series, stopped

import besseldist as bd

from . import Check, case
from .dice import short


def stopping_time(d, highest=7):
    """A law's source, the parameters of its reference, and a point."""
    c, sigma = d.size(0, highest), d.pick(1.0, d.size(-20, 20))
    beta = d.pick(1, 1, -1) * d.pick(1.0, short(1 + d.drift(1) / math.sqrt(c)), d.size(-1, 0), d.size(-1, 0.5))
    x0 = "stationary" if abs(beta) < 1 and d.pick(0, 1) else short(c**0.25 * d.drift(0.5))
    if x0 != "stationary" and x0 * x0 >= c:
        raise Declined
    arguments = beta, c, x0 if x0 == "stationary" else x0 * sigma, sigma
    low, centre, high = bd.StoppingTime(*arguments).ppf([0.16, 0.5, 0.84])
    return f"bd.StoppingTime{arguments}", (beta, c, x0), max(1, round(d.around(centre, (high - low + 1) / 2)))


@case("StoppingTime: cdf, sf", 10)
def tails(d):
    (source, parameters, n), (kind, _) = stopping_time(d), d.tail()
    return Check(f"{source}.{kind}({n})", stopped.tau(kind, n, *parameters), 1e-11)


@case("StoppingTime: cdf, sf", 1)
def by_imhof(d):
    source, parameters, n = stopping_time(d, 2.3)
    return Check(f"{source}.cdf({n}, method='imhof')", stopped.tau("cdf", n, *parameters), 0, 1e-12)


@case("StoppingTime: pmf", 4)
def mass(d):
    source, parameters, n = stopping_time(d)
    return Check(f"{source}.pmf({n})", stopped.tau("pmf", n, *parameters), 1e-11)


@case("StoppingTime: ppf, isf", 2)
def quantile(d):
    """At levels just inside each end of a step."""
    (source, parameters, n), (kind, upper) = stopping_time(d), d.tail()
    low, high = sorted(float(stopped.tau(kind, k, *parameters)) for k in (n - 1, n))
    if not 1e-300 < low < high * (1 - 1e-9):
        raise Declined
    return Check(f"{source}.{'isf' if upper else 'ppf'}({[low * (1 + 1e-10), high * (1 - 1e-10)]})", [n, n], 0)


@case("StoppingTime: cdf, sf", 15)
def white_noise(d):
    (kind, upper), sigma, c = d.tail(), d.size(-20, 20), d.size(-6, 4)
    x0, n = sigma * math.sqrt(c) * d.maybe(-5, -0.01), max(2, round(d.near(c)))
    x0 = x0 if x0 * x0 < c * sigma * sigma else 0.0
    wanted = series.gamma_tail(mpf(n - 1) / 2, (c - (mpf(x0) / sigma) ** 2) / 2, not upper)
    return Check(f"bd.StoppingTime{0, c, x0, sigma}.{kind}({n})", wanted, 1e-12)


@case("StoppingTime: cdf, sf", 15)
def second_step(d):
    (kind, upper), sigma, beta, x0 = d.tail(), d.size(-20, 20), d.drift(2), d.maybe(-6, 1)
    c, side = x0 * x0 + d.near(1 + (beta * x0) ** 2), 1 if upper else -1
    shift, room = Fraction(beta) * Fraction(x0), Fraction(c) - Fraction(x0) ** 2
    wanted = series.parabola_cdf(side, 2 * side * shift, side * (shift * shift - room))
    return Check(f"bd.StoppingTime{beta, c, x0 * sigma, sigma}.{kind}(2)", wanted, 1e-12)


def joint_law(d, stationary=False, high=2):
    """Its parameters, and a point."""
    v = d.pick(1.0, d.size(-2, 2))
    delta, x0 = (-d.size(-1, 1.3), "stationary") if stationary else (d.drift(high), d.maybe(-4, high / 2))
    centre = float(bd.JointLaw(delta, x0, v).typical_time())
    z, t = delta * v + math.sqrt(v) * d.deviation(), d.around(centre, min(centre / 3, 2 * math.sqrt(v)))
    return (delta, x0, v), (short(z), short(t))


@case("JointLaw: pdf", 10)
def joint_density(d, stationary=False):
    parameters, point = joint_law(d, stationary)
    return Check(f"bd.JointLaw{parameters}.pdf{point}", stopped.joint_pdf(*point, *parameters), 1e-12)


@case("JointLaw: pdf", 0.3)
def joint_density_from_a_stationary_start(d):
    return joint_density(d, stationary=True)


@case("JointLaw: cdf", 0.8)
def joint_cdf(d):
    parameters, point = joint_law(d, high=1)
    if parameters[1] ** 2 + 2 * point[0] + point[1] <= 0:  # outside the support
        raise Declined
    return Check(f"bd.JointLaw{parameters}.cdf{point}", stopped.joint_cdf(*point, *parameters), 1e-10)


@case("JointLaw: cdf", 1)
def normal_margin(d):
    (delta, x0, v), (z, _) = joint_law(d, d.pick(False, True))
    call = f"bd.JointLaw{delta, x0, v}.cdf({z}, bd.U1{delta, x0, v}.isf(1e-45))"
    return Check(call, mp.ncdf((z - mpf(delta) * v) / mp.sqrt(v)), 1e-10, 1e-44)


@case("JointLaw: cdf", 0.5)
def time_margin(d):
    (delta, x0, v), (_, t) = joint_law(d, d.pick(False, True))
    z = delta * v + 15 * math.sqrt(v)  # with 4e-51 of the law above it
    return Check(f"bd.JointLaw{delta, x0, v}.cdf{z, t}", stopped.u1("cdf", t, delta, x0, v), 1e-10, 1e-50)
