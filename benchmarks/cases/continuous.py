"""The questions that every continuous law is asked."""

import math
from bisect import bisect
from functools import partial

import mpmath as mp
import numpy as np
from references import Declined

from . import Check, case, subjects

FITTED = 300  # points, which is enough for a call to go through a fit
DRAWS = 4000
LEAST = 1e-300
LEAST_FOR = {subjects.coefficient: 1e-30, subjects.t_ratio: 1e-30}


def value_at(law, kind, x, least=LEAST):
    if not (value := law.value(kind, x)) > least:
        raise Declined
    return value


def quantile_at(law, kind, x, least=LEAST):
    """The float nearest to the tail at x, and its quantile by a step of Newton's method."""
    tail = value_at(law, kind, x, least)
    if tail > 0.9:
        raise Declined
    p = float(tail)
    return p, x if p == tail else x + (p - tail) / law.value("pdf", x) * (1 if kind == "cdf" else -1)


def smaller_tail(law, x):
    """Judged from a few other points."""
    return "cdf" if x < np.median([law.point() for _ in range(9)]) else "sf"


def tails(subject, d):
    law, (kind, _) = subject(d), d.tail()
    x = law.point()
    return Check(f"{law.source}.{kind}({x})", value_at(law, kind, x, LEAST_FOR.get(subject, LEAST)), law.rtol)


def density(subject, d):
    law = subject(d)
    x = law.point()
    return Check(f"{law.source}.pdf({x})", value_at(law, "pdf", x, LEAST_FOR.get(subject, LEAST)), law.rtol)


def quantile(subject, d):
    law = subject(d)
    kind = smaller_tail(law, x := law.point())
    p, x = quantile_at(law, kind, x, LEAST_FOR.get(subject, LEAST))
    return Check(f"{law.source}.{'ppf' if kind == 'cdf' else 'isf'}({p})", x, law.rtol, law.rtol * law.spread)


def large_array(subject, d):
    """A few points, among many that span them."""
    law, method, least = subject(d), d.pick("cdf", "sf", "pdf", "ppf", "isf"), LEAST_FOR.get(subject, LEAST)
    points, atol = sorted(law.point() for _ in range(7)), 0
    if method in ("ppf", "isf"):
        kind, points = ("cdf", points[:3]) if method == "ppf" else ("sf", points[-3:])
        points, wanted = map(list, zip(*(quantile_at(law, kind, x, least) for x in points), strict=True))
        others, atol = f"np.geomspace({min(points) / 2}, 0.95, {FITTED})", law.rtol * law.spread
    else:
        others, points = f"np.linspace({points[0]}, {points[-1]}, {FITTED})", points[1:-1]
        wanted = [value_at(law, method, x, least) for x in points]
    return Check(f"{law.source}.{method}(np.r_[{points}, {others}])[:{len(points)}]", wanted, law.rtol, atol)


def logarithm(subject, d):
    law, kind = subject(d), d.pick("cdf", "sf", "pdf")
    x = d.pick(law.point, law.far or law.point)()
    value = value_at(law, kind, x, 0 if law.far else LEAST_FOR.get(subject, LEAST))
    return Check(f"{law.source}.log{kind}({x})", mp.log(value), law.rtol, law.rtol)


def middle(subject, d):
    """Newton's method, from the best of a few random points."""
    law, level = subject(d), d.pick(0, 0.5, 0.9, d.size(-1, -0.05))
    points, tail = sorted(law.point() for _ in range(199)), (1 - level) / 2

    def solve(kind, sign):
        x = points[bisect(points, 0, hi=len(points) - 1, key=lambda x: sign * (law.value(kind, x) - tail))]
        for _ in range(5):
            if not points[0] <= x <= points[-1] or abs(gap := tail - law.value(kind, x)) > tail / 2:
                break
            x += sign * gap / value_at(law, "pdf", x)
            if abs(gap) < 1e-9 * tail:
                return x
            x = float(x)
        raise Declined

    call = f"{law.source}.interval({level})" if level else f"{law.source}.median()"
    wanted = [solve("cdf", 1), solve("sf", -1)] if level else solve("cdf", 1)
    return Check(call, wanted, law.rtol, law.rtol * law.spread)


def share_of_draws(d, source, x, p):
    """Of those at or below x. Bernstein's bound leaves a chance below 1e-9 that right draws fail."""
    if not 0.01 < p < 0.99:
        raise Declined
    sample = f"{source}.rvs({DRAWS}, random_state={d.rng.integers(10**6)}).reshape({DRAWS}, -1)"
    return Check(f"({sample} <= {x}).all(1).mean()", p, 0, (6.6 * math.sqrt(DRAWS * p * (1 - p)) + 15) / DRAWS)


def draws(subject, d):
    law = subject(d)
    return share_of_draws(d, law.source, x := law.point(), law.value("cdf", x))


def many_digits(subject, d):
    law, kind, dps = subject(d), d.pick("cdf", "sf", "pdf", "ppf", "isf"), d.pick(16, 20, 20, 30, 40)
    x = law.point()
    if kind in ("cdf", "sf", "pdf"):
        return Check(f"{law.source}.{kind}({x}, dps={dps})", law.value(kind, x, digits=dps + 2), 10.0**-dps)
    # A probability so near the tail at x that one step of Newton's method gives every digit.
    side, sign = ("cdf", 1) if kind == "ppf" else ("sf", -1)
    if not LEAST < (tail := law.value(side, x, digits=dps + 8)) < 0.9:
        raise Declined
    p = mp.nstr(tail, dps)
    wanted = x + sign * (mp.mpf(p) - tail) / law.value("pdf", x)
    return Check(f"{law.source}.{kind}({p!r}, dps={dps})", wanted, 10.0**-dps, 10.0**-dps * law.spread)


QUESTIONS = {
    "{}: cdf, sf": tails,
    "{}: pdf": density,
    "{}: ppf, isf": quantile,
    "large arrays": large_array,
    "with dps": many_digits,
    "logcdf, logsf, logpdf": logarithm,
    "median, interval": middle,
    "rvs": draws,
}
# Each law's shares of those questions.
for name, subject, shares in [
    ("U1", subjects.u1, (12, 8, 4, 1.5, 2, 4, 0.5, 0.3)),
    ("U1(trend=)", subjects.detrended_u1, (10, 6, 4, 1, 0, 1, 0.3, 0.1)),
    ("KPSS", subjects.kpss, (2, 2, 1.5, 0.3, 0.5, 1, 0.2, 0.1)),
    ("BesselArea, free", subjects.free_area, (8, 5, 3, 1, 1, 2, 0.3, 0.2)),
    ("BesselArea, pinned", subjects.pinned_area, (8, 5, 3, 1, 1, 2, 0.3, 0.2)),
    ("BesselArea, pinned", subjects.calm_area, (2, 1, 1, 0.1, 0, 0, 0, 0.02)),
    ("QuadraticForm", subjects.quadratic_form, (25, 15, 8, 2, 6, 6, 0.5, 0.5)),
    ("QuadraticForm", subjects.narrow_form, (2, 1, 1, 1, 0.2, 0.3, 0, 0.1)),
    ("QuadraticForm", subjects.vast_form, (1, 0.5, 0.3, 0.03, 0, 0.2, 0, 0)),
    ("DickeyFuller coefficient", subjects.coefficient, (4, 3, 0.6, 0.1, 0, 0.5, 0.1, 0.03)),
    ("DickeyFuller t-ratio", subjects.t_ratio, (0.8, 0.4, 0.2, 0.03, 0, 0.05, 0, 0.02)),
]:
    for (row, question), share in zip(QUESTIONS.items(), shares, strict=True):
        if share:
            case(row.format(name), share)(partial(question, subject))


@case("arrays of parameters", 1)
def several_laws(d):
    """Each law at its own point."""
    name, subject = d.pick(
        ("U1", subjects.u1), ("BesselArea", subjects.free_area), ("BesselArea", subjects.pinned_area)
    )
    laws, kind = [subject(d) for _ in range(3)], d.pick("cdf", "sf", "pdf")
    if any("stationary" in law.parameters for law in laws):
        raise Declined
    points, columns = [law.point() for law in laws], tuple(zip(*(law.parameters for law in laws), strict=True))
    wanted = [value_at(law, kind, x) for law, x in zip(laws, points, strict=True)]
    return Check(f"bd.{name}{columns}.{kind}({points})", wanted, 1e-12)
