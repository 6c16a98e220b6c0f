"""`expect`, with steps, kinks and conditional ranges."""

import math

import mpmath as mp
from mpmath import mpf
from references import Declined, series, stopped
from references.contours import difference, invert

import besseldist as bd

from . import Check, case, stopping, subjects
from .continuous import value_at
from .dice import short

EXPECT = 1e-9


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


@case("expect", 0.1)
def step_of_a_ratio(d):
    law, upper = d.pick(*[subjects.coefficient] * 5, subjects.t_ratio)(d), d.pick(False, True)
    x = law.point()
    wanted = value_at(law, "sf" if upper else "cdf", x, 1e-6)
    return Check(f"{law.source}.expect(lambda x: x {'<>'[upper]} {x})", wanted, EXPECT)


@case("expect", 0.5)
def band(d):
    """One that holds less than a thousandth of the law has its ends named."""
    law = integrable(d)
    low, other = law.point(), law.point()
    high = low + abs(other - low) * d.pick(1, d.size(-3, 0), d.size(-5, -3))
    mass = difference([law.value("cdf", high), -ordinary(law, low)[0]], 1e5)
    points = [low, high] if mass < 1e-3 else []
    return Check(f"{law.source}.expect(lambda x: {low} < x < {high}, points={points})", mass, EXPECT)


@case("expect", 0.5)
def step_in_a_far_tail(d):
    """Conditional on a tail that may have underflowed, and about as far into it as halves its probability."""
    law = integrable(d)
    edge = (law.far or law.point)()
    tails = {kind: law.value(kind, edge) for kind in ("cdf", "sf")}
    kind = min(tails, key=tails.get)
    if not (tails[kind] and (density := law.value("pdf", edge))):
        raise Declined
    bound, side, sign = ("lb", ">", 1) if kind == "sf" else ("ub", "<", -1)
    x = edge + sign * float(tails[kind] / density) * d.size(-1, 0.5)
    if abs(x - edge) < 1e-5 * abs(edge) or x * edge <= 0:  # a step is only known to the spacing of floats
        raise Declined
    call = f"{law.source}.expect(lambda x: x {side} {x}, {bound}={edge}, conditional=True)"
    return Check(call, law.value(kind, x) / tails[kind], EXPECT)


@case("expect", 0.5)
def step_of_the_stopping_time(d):
    source, parameters, n = stopping.stopping_time(d, 5)
    first = d.pick(0, n - 1, int(n * d.size(-0.3, 0)))
    beyond, given = (stopped.tau("sf", k, *parameters) for k in (n, first - 1))
    if beyond < 1e-6 * given:
        raise Declined
    return Check(f"{source}.expect(lambda n: n > {n}, lb={first}, conditional=True)", beyond / given, EXPECT)
