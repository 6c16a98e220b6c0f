"""The questions that every continuous law is asked."""

from functools import partial

import numpy as np
from references import Declined

from . import Check, case, subjects

FITTED = 300  # points, which is enough for a call to go through a fit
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


def many_digits(subject, d):
    law, kind, dps = subject(d), d.pick("cdf", "sf", "pdf"), d.pick(16, 20, 20, 30, 40)
    x = law.point()
    return Check(f"{law.source}.{kind}({x}, dps={dps})", law.value(kind, x, digits=dps + 2), 10.0**-dps)


# The shares of the tails, the density, the quantiles, large arrays and dps.
for name, subject, shares in [
    ("U1", subjects.u1, (12, 8, 4, 1.5, 2)),
    ("U1(trend=)", subjects.detrended_u1, (10, 6, 4, 1, 0)),
    ("KPSS", subjects.kpss, (2, 2, 1.5, 0.3, 0.5)),
    ("BesselArea, free", subjects.free_area, (8, 5, 3, 1, 1)),
    ("BesselArea, pinned", subjects.pinned_area, (8, 5, 3, 1, 1)),
    ("BesselArea, pinned", subjects.calm_area, (2, 1, 1, 0.1, 0)),
    ("QuadraticForm", subjects.quadratic_form, (25, 15, 8, 2, 6)),
    ("DickeyFuller coefficient", subjects.coefficient, (4, 3, 0.6, 0.1, 0)),
    ("DickeyFuller t-ratio", subjects.t_ratio, (0.8, 0.4, 0.2, 0.03, 0)),
]:
    rows = f"{name}: cdf, sf", f"{name}: pdf", f"{name}: ppf, isf", "large arrays", "with dps"
    for row, share, question in zip(rows, shares, (tails, density, quantile, large_array, many_digits), strict=True):
        if share:
            case(row, share)(partial(question, subject))
