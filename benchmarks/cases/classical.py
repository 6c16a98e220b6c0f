"""The special cases that have a closed form or a classical series. They reach the farthest tails."""

import math

import mpmath as mp
from mpmath import mpf
from references import Declined, series, transforms
from references.contours import invert

from . import Check, case, with_dps


@case("U1: cdf, sf", 10)
def null_u1(d):
    v, (kind, upper) = d.size(-100, 100), d.tail()
    t = math.sqrt(v) * d.size(-0.8, 1.9)
    return Check(f"bd.U1(v={v}).{kind}({t})", series.area_tail(mpf(1), v / mpf(t) ** 2, not upper), 1e-12)


def kpss_tail(d):
    upper = d.pick(False, True)
    trend = d.pick("c", "ct") if upper else "c"
    v = d.size(-1.3, 2.1 if trend == "c" else 1.5) if upper else d.size(-3.7, -0.5)
    return trend, upper, v, series.kpss_sf(trend, mpf(v)) if upper else series.cramer_von_mises_cdf(mpf(v))


@case("KPSS: cdf, sf", 2)
def kpss(d):
    trend, upper, v, wanted = kpss_tail(d)
    return Check(f"bd.KPSS({trend!r}).{'sf' if upper else 'cdf'}({v})", wanted, 1e-12)


@case("U1(trend=): cdf, sf", 2)
def null_u1_with_a_trend(d):
    trend, upper, v, wanted = kpss_tail(d)
    return Check(f"bd.U1(0, {d.maybe(-3, 6)}, {9 * v}, trend={trend!r}).{'cdf' if upper else 'sf'}(3)", wanted, 1e-11)


@case("BesselArea, pinned: cdf, sf", 6)
def planar_bridge(d):
    t, (kind, upper) = d.size(-30, 30), d.tail()
    v = t * t * d.size(-3, 2.1)
    return Check(f"bd.BesselArea(2, 0, {t}, y=0).{kind}({v})", series.bridge_area_tail(v / mpf(t) ** 2, upper), 1e-12)


@case("BesselArea, free: cdf, sf", 6)
def area_from_zero(d):
    t, dim, (kind, upper) = d.size(-30, 30), d.size(-3, 1.8), d.tail()
    v = t * t * min(d.near(dim / 2), 10 + dim)
    return Check(f"bd.BesselArea({dim}, 0, {t}).{kind}({v})", series.area_tail(mpf(dim), v / mpf(t) ** 2, upper), 1e-12)


@case("DickeyFuller at 0", 4)
def dickey_fuller_sign(d):
    """The statistic has the sign of X_1^2 - x0^2 - 1."""
    delta, x0, statistic, (kind, upper) = d.drift(1.5), d.maybe(-4, 0.7), d.pick("t", "coefficient"), d.tail()
    mean, spread, edge = x0 * mp.exp(delta), mp.sqrt(series.end_variance(mpf(delta))), mp.hypot(x0, 1)
    low, high = (-edge - mean) / spread, (edge - mean) / spread
    wanted = mp.ncdf(low) + mp.ncdf(-high) if upper else series.normal_between(low, high)
    return Check(f"bd.DickeyFuller{statistic, delta, x0}.{kind}(0)", wanted, 1e-10, 1e-40)


@case("with dps", 0.1)
def dickey_fuller_sign_to_many_digits(d):
    check, dps = dickey_fuller_sign(d), d.pick(16, 20)
    if check.wanted < 1e-30:
        raise Declined
    return Check(with_dps(check.call, dps), check.wanted, 10.0**-dps)


@case("with dps", 0.3)
def null_u1_with_a_trend_to_many_digits(d):
    trend, t, (kind, upper), dps = d.pick("c", "ct"), d.size(0, 1.3), d.tail(), d.pick(16, 20, 30)
    wanted = invert(lambda g: transforms.kpss(g * t * t, trend), 1, "cdf" if upper else "sf", dps + 2)
    return Check(f"bd.U1(trend={trend!r}).{kind}({t}, dps={dps})", wanted, 10.0**-dps)


@case("logcdf, logsf, logpdf", 2)
def large_area(d):
    """Without a drift the transform's first singularity is known, so the upper tail has a contour of its own."""
    dim, x0, t = d.pick(1.0, d.size(-1, 2)), d.maybe(-3, 1), d.size(-1, 1)
    v, edge = (x0 * x0 + dim * t + t) * t * d.size(1, 4), math.pi**2 / (8 * t * t)
    wanted = invert(lambda g: transforms.free_area(-g, dim, x0 * x0, t, 0), -v, "cdf", scale=edge, edge=edge)
    call = f"bd.U1{0, x0, v}.logcdf({t})" if dim == 1 else f"bd.BesselArea{dim, x0 * x0, t}.logsf({v})"
    return Check(call, mp.log(wanted), 1e-12)
