"""The exact stopping time, and the joint law of the estimate and the time."""

import math
from bisect import bisect_left
from fractions import Fraction
from itertools import count

import mpmath as mp
from mpmath import mpf
from references import Declined, series, stopped
from references.contours import difference

import besseldist as bd

from . import Check, case
from .continuous import share_of_draws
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
    if n > 3000:  # the method's limit
        raise Declined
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


@case("StoppingTime: logcdf, logsf, logpmf", 3)
def logarithm(d):
    (source, parameters, n), kind = stopping_time(d), d.pick("cdf", "sf", "pmf")
    n *= d.pick(1, int(d.size(0.3, 2.5)))
    if not (value := stopped.tau(kind, n, *parameters)):
        raise Declined
    return Check(f"{source}.log{kind}({n})", mp.log(value), 1e-11, 1e-11)


@case("with dps", 1)
def stopping_time_to_many_digits(d):
    (source, parameters, n), kind, dps = stopping_time(d), d.pick("cdf", "sf", "pmf"), d.pick(16, 20, 30)
    return Check(f"{source}.{kind}({n}, dps={dps})", stopped.tau(kind, n, *parameters, dps + 2), 10.0**-dps)


@case("median, interval", 0.3)
def middle(d):
    """Each end is the first whole number at which the cdf reaches its level."""
    (source, parameters, n), level = stopping_time(d), d.pick(0, 0.5, 0.9, d.size(-1, -0.05))

    def first(p):
        last = next(n << k for k in count() if stopped.tau("cdf", n << k, *parameters) >= p)
        return bisect_left(range(last), p, key=lambda k: stopped.tau("cdf", k, *parameters))

    if level:
        return Check(f"{source}.interval({level})", [first((1 - level) / 2), first((1 + level) / 2)], 0)
    return Check(f"{source}.median()", first(0.5), 0)


@case("rvs", 0.3)
def draws(d):
    source, parameters, n = stopping_time(d)
    return share_of_draws(d, source, n, stopped.tau("cdf", n, *parameters))


@case("U1.from_ar1", 1)
def limit_of_a_series(d):
    root, sigma, (kind, _) = short(d.size(0.3, 2)), d.size(-3, 3), d.tail()
    c, beta = Fraction(root) ** 4, 1 + d.drift(1) / root**2
    x0, t = short(sigma * root * d.maybe(-2, 0.5)), d.size(-0.3, 0.8)
    wanted = stopped.u1(kind, t, (beta - 1) * root**2, x0 / (sigma * root), 1)
    if wanted < 1e-10:  # further out, the reference's rounded parameters may show
        raise Declined
    return Check(f"bd.U1.from_ar1{beta, c, x0, sigma}.{kind}({t})", wanted, 1e-12)


@case("JointLaw: rvs", 0.3)
def joint_draws(d):
    """Below a point in both coordinates, or in either."""
    parameters, (z, t) = joint_law(d, d.rng.random() < 0.1, high=1)
    (delta, x0, v), source = parameters, f"bd.JointLaw{parameters}"
    if x0 != "stationary" and x0 * x0 + 2 * z + t > 0 and d.pick(0, 1):
        return share_of_draws(d, source, [z, t], stopped.joint_cdf(z, t, *parameters))
    if d.pick(0, 0, 1):
        return share_of_draws(d, source, [z, 1e300], mp.ncdf(z, delta * v, math.sqrt(v)))
    return share_of_draws(d, source, [1e300, t], stopped.u1("cdf", t, *parameters))


@case("JointLaw: logpdf", 1.5)
def joint_log_density(d):
    (delta, x0, v), (z, t) = joint_law(d)
    z = short(z + math.sqrt(v) * d.pick(0, d.size(0.5, 2)))
    if not (value := stopped.joint_pdf(z, t, delta, x0, v)):
        raise Declined
    return Check(f"bd.JointLaw{delta, x0, v}.logpdf{z, t}", mp.log(value), 1e-12, 1e-12)


def passage(d, stationary=True):
    """A joint law's source, and its reference."""
    (delta, x0), v = d.process(1.3, 0.7), d.pick(1.0, d.size(-1, 1))
    if x0 == "stationary" and not stationary:
        raise Declined
    return f"bd.JointLaw{delta, x0, v}", stopped.Passage(delta, x0, v, float(bd.U1(delta, x0, v).typical_time()))


def passage_and_order(d):
    """Mostly without a drift or a start, where the reference is quick at any order."""
    if d.pick(1, 0, 0, 0, 0, 0):
        return *passage(d), d.pick(1, 2, 4)
    v = d.size(-3, 3)
    return f"bd.JointLaw(v={v})", stopped.Passage(0, 0, v, math.sqrt(v)), d.pick(1, 2, 3, 7, 20)


@case("JointLaw: laplace", 0.25)
def modified_laplace(d):
    alpha, beta = d.pick(1, 1, -0.2) * d.maybe(-2, 1), d.pick(1, 1, -0.2) * d.maybe(-2, 1)
    source, reference = passage(d, stationary=alpha >= 0)
    return Check(f"{source}.laplace{alpha, beta}", reference.laplace(alpha, beta), 1e-10)


@case("JointLaw: bessel_pdf", 0.25)
def bessel_density(d):
    source, reference = passage(d)
    delta, x0, v, _ = reference
    centre = max((0 if x0 == "stationary" else x0 * x0 / 2) + delta * v, 0) + 1 / (v**-0.5 + max(-4 * delta, 0))
    rho = d.around(centre, math.sqrt(v))
    return Check(f"{source}.bessel_pdf({rho})", reference.bessel_pdf(rho), 1e-10)


@case("JointLaw: bessel_pdf", 0.5)
def bessel_density_without_a_drift(d):
    """The square of rho is then a squared Bessel process of dimension 3/2."""
    x0, v = d.maybe(-3, 1), d.size(-2, 2)
    rho = d.around(x0 * x0 / 2 + math.sqrt(v), math.sqrt(v))
    wanted = 2 * rho * series.transition_density(mpf(rho) ** 2, mpf(x0) ** 4 / 4, mpf(v), mpf(1.5))
    return Check(f"bd.JointLaw{0, x0, v}.bessel_pdf({rho})", wanted, 1e-10)


@case("JointLaw: bessel_moment", 1)
def bessel_moment(d):
    source, reference, order = passage_and_order(d)
    p, q = d.pick(-1, 0, 1, order), d.pick(0, 1, order)
    small = reference.x0 != "stationary" and max(abs(reference.delta), reference.x0, reference.v) <= 2
    method = d.pick("auto", "inversion", "series" if small else "auto")
    return Check(f"{source}.bessel_moment{p, q, method}", reference.bessel_moment(p, q), 1e-11)


@case("JointLaw: moment", 0.5)
def joint_moment(d):
    (source, reference, q), p = passage_and_order(d), d.pick(0, 1, 1, 2, 3)
    return Check(f"{source}.moment{p, q}", reference.moment(p, q), 1e-11)


@case("JointLaw: mean", 0.25)
def joint_mean(d):
    source, reference, _ = passage_and_order(d)
    return Check(f"{source}.mean()", [mpf(reference.delta) * reference.v, reference.moment(0, 1)], 1e-11)


@case("JointLaw: cov", 0.2)
def joint_covariance(d):
    source, reference, _ = passage_and_order(d)
    z, u = mpf(reference.delta) * reference.v, reference.moment(0, 1)
    between, variance = difference([reference.moment(1, 1), -z * u]), difference([reference.moment(0, 2), -u * u])
    return Check(f"{source}.cov()", [reference.v, between, between, variance], 1e-11)
