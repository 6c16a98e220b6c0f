"""The functions of `besq` and `special`."""

from functools import partial

import mpmath as mp
from mpmath import mpf
from references import Declined, series, stopped, transforms
from references.contours import DIGITS, cumulants, invert

from . import Check, case, with_dps


def squared_bessel(name, d):
    t, dim = d.size(-6, 6), d.pick(d.size(-16, 4), d.size(-1, 1))
    x = t * d.maybe(-12, 3.5)
    y, gamma, alpha = d.near(x + dim * t), d.size(-12, 5) / t**2, d.maybe(-12, 8) / t
    reference, arguments = {
        "transition_pdf": (series.transition_density, (y, x, t, dim)),
        "bridge_laplace": (series.bridge_transform, (gamma, x, d.pick(0.0, y, y), t, dim)),
        "joint_laplace": (series.joint_transform, (alpha, gamma, x, t, dim)),
    }[name]
    return Check(f"bd.besq.{name}{arguments}", reference(*map(mpf, arguments)), 1e-12)


for name in ("transition_pdf", "bridge_laplace", "joint_laplace"):
    case(f"besq.{name}", 30)(partial(squared_bessel, name))


@case("besq.joint_pdf", 8)
def end_and_area(d):
    t, dim = d.size(-3, 3), d.pick(d.size(-4, 3.5), d.size(-1, 1))
    x = t * d.maybe(-6, 3)
    y = d.around(x + dim * t, (4 * x * t + 2 * dim * t * t) ** 0.5)
    mean, variance = cumulants(transforms.pinned_area(dim, x, t, 0, y), t * t)
    arguments = y, d.around(mean, variance**0.5), x, t, dim
    return Check(f"bd.besq.joint_pdf{arguments}", stopped.end_and_area(*arguments), 1e-12)


def time_and_level(d):
    t = d.size(-3, 3)
    return t, d.size(-1.7, 1.3) * t * t


def special(d, name, arguments, wanted):
    method = d.pick("auto", "auto", "series", "inversion")
    return Check(f"bd.special.{name}({', '.join(map(str, arguments))}, method={method!r})", wanted, 1e-11)


@case("special.s", 5)
def any_s(d, digits=DIGITS):
    (t, v), mu, nu = time_and_level(d), d.drift(0.8), d.size(-2, 0.8)
    z = t * d.maybe(-4, 0.7)
    return special(d, "s", (v, mu, nu, t, z), invert(lambda g: transforms.es(g, mu, nu, t, z, 0), v, digits=digits))


@case("special.es", 5)
def any_es(d, digits=DIGITS):
    t, v = time_and_level(d)
    rest = d.drift(0.8), d.size(-2, 0.8), t, t * d.maybe(-4, 0.7), t * d.maybe(-4, 0.7)
    return special(d, "es", (v, *rest), invert(lambda g: transforms.es(g, *rest), v, digits=digits))


@case("special.is_", 5)
def any_is(d, digits=DIGITS):
    t, v = time_and_level(d)
    z = t * d.maybe(-4, 0.7)
    rest = d.pick(-d.size(-2, -0.01), d.maybe(-2, 0.8)), t, t * d.maybe(-4, 0.7), z, d.size(-2, 0) * max(z, t)
    return special(d, "is_", (v, *rest), invert(lambda g: transforms.is_(g, *rest), v, digits=digits))


@case("special.s", 5)
def parabolic_cylinder(d):
    (t, v), mu = time_and_level(d), d.drift(1)
    z = t * d.size(-4, 1)
    a = z / mp.sqrt(v)
    wanted = mpf(v) ** (-mpf(mu) / 2 - 1) * mp.exp(-a * a / 4) * mp.pcfd(mpf(mu) + 1, a) / mp.sqrt(2 * mp.pi)
    return Check(f"bd.special.s{v, mu, 0, t, z}", wanted, 1e-11)


@case("special.es", 5)
def passages(d):
    t, v = time_and_level(d)
    r = t * d.size(-4, 1)
    wanted = series.summed(lambda k: 2 * series.passage_density(mpf(v), r + (2 * k + 1) * mpf(t)))
    return Check(f"bd.special.es{v, 0, 1, t, r, 0}", wanted, 1e-11)


@case("with dps", 2)
def squared_bessel_to_many_digits(d):
    check, dps = squared_bessel(d.pick("transition_pdf", "bridge_laplace", "joint_laplace"), d), d.pick(16, 20, 30)
    if check.wanted < 1e-300:
        raise Declined
    return Check(with_dps(check.call, dps), check.wanted, 10.0**-dps)


@case("with dps", 1.5)
def special_to_many_digits(d):
    dps = d.pick(16, 20, 30, 40)
    check = d.pick(any_s, any_es, any_is)(d, dps + 2)
    return Check(with_dps(check.call, dps), check.wanted, 10.0**-dps)


@case("besq.transition_logpdf", 10)
def log_density(d):
    check = squared_bessel("transition_pdf", d)
    if not check.wanted > 0:
        raise Declined
    return Check(check.call.replace("_pdf", "_logpdf"), mp.log(check.wanted), 1e-12, 1e-12)
