"""The library against itself, at sizes beyond the outside references. Each side is allowed its promise."""

import besseldist as bd

from . import Check, case, stopping, subjects
from .dice import short


def slower(delta, x0, v):
    """The parameters of the same process, with time nine times as slow."""
    return f"Fraction({delta}) / 9, {x0 if x0 == 'stationary' else 3 * x0!r}, {81 * v}"


@case("U1: cdf, sf", 10)
def u1_as_an_area(d):
    delta, x0, v, (kind, upper) = d.drift(4), d.maybe(-6, 3), d.size(-4, 4), d.tail()
    t = d.near(float(bd.U1(delta, x0, v).typical_time()))
    area = f"bd.BesselArea{1, x0 * x0, t, delta}.{'cdf' if upper else 'sf'}({v})"
    return Check(f"bd.U1{delta, x0, v}.{kind}({t})", area, 2e-12)


def u1_scaling(d, trend, kind):
    (delta, x0), v = d.process(), d.size(-3, 3)
    t = short(d.near(bd.U1(delta, x0, v, trend=trend).typical_time()))
    return Check(
        f"bd.U1({delta}, {x0!r}, {v}, trend={trend!r}).{kind}({t})",
        f"bd.U1({slower(delta, x0, v)}, trend={trend!r}).{kind}({9 * t}) * {9 if kind == 'pdf' else 1}",
        2e-12 if trend == "n" else 2e-11,
    )


case("U1: pdf", 3)(lambda d: u1_scaling(d, "n", "pdf"))
case("U1(trend=): pdf", 4)(lambda d: u1_scaling(d, d.pick("c", "ct"), "pdf"))
case("U1(trend=): cdf, sf", 8)(lambda d: u1_scaling(d, d.pick("c", "ct"), d.tail()[0]))


def area_scaling(d, y):
    dim, x, t, delta, (kind, _) = d.size(-3, 4.5), d.maybe(-8, 5), d.size(-2, 2), d.drift(1), d.tail()
    v = short(d.near((x + (y or 0) + dim * t) * t / (1 + abs(delta) * t) / 2))
    return Check(
        f"bd.BesselArea{dim, x, t, delta, y}.{kind}({v})",
        f"bd.BesselArea({dim}, {3 * x}, {3 * t}, Fraction({delta}) / 3, {y and 3 * y}).{kind}({9 * v})",
        2e-12,
    )


case("BesselArea, free: cdf, sf", 5)(lambda d: area_scaling(d, None))
case("BesselArea, pinned: cdf, sf", 5)(lambda d: area_scaling(d, d.maybe(-8, 5)))


@case("U1: ppf, isf", 4)
def far_quantile(d):
    """The probability lies between the tails on either side of the quantile."""
    law, p, (kind, upper) = f"bd.U1{*d.process(), d.size(-3, 3)}", d.size(-300, -0.3), d.tail()
    quantile = f"{law}.{'isf' if upper else 'ppf'}({p})"
    sides = f"{law}.{kind}({quantile} * np.array([1 - 2e-12, 1 + 2e-12]))"
    return Check(f"np.clip({p}, *np.sort({sides}))", str(p), 0)


@case("JointLaw: cdf", 0.5)
def joint_scaling(d):
    parameters, (z, t) = stopping.joint_law(d, stationary=True)
    return Check(f"bd.JointLaw{parameters}.cdf{z, t}", f"bd.JointLaw({slower(*parameters)}).cdf{9 * z, 9 * t}", 2e-10)


@case("DickeyFuller at 0", 1)
def one_sign(d):
    process, (kind, _) = subjects.dickey_fuller_process(d), d.tail()
    t, coefficient = (f"{subjects.dickey_fuller_source(each, process)}.{kind}(0)" for each in ("t", "coefficient"))
    return Check(t, coefficient, 2e-10, 1e-40)


@case("entropy", 0.03)
def entropy_as_an_expectation(d):
    """The outside reference for the t-ratio's density is too slow to integrate."""
    law = subjects.dickey_fuller_source("t", subjects.dickey_fuller_process(d))
    return Check(f"{law}.entropy()", f"(lambda law: -law.expect(law.logpdf))({law})", 4e-9, 4e-9)
