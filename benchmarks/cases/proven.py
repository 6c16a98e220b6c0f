"""Float64 and `dps` before the referee `enclose`, for laws with no closed form. The two share their transforms."""

from functools import partial

import mpmath as mp
from references import Declined

import besseldist as bd

from . import Check, case, subjects, with_dps

SUBJECTS = [subjects.u1, subjects.detrended_u1, subjects.kpss, subjects.free_area, subjects.quadratic_form]
MOST_TERMS = 50  # of a form, beyond which a proof is slow


def tail_or_quantile(d):
    subject = d.pick(*SUBJECTS)(d)
    if len(getattr(law := eval(subject.source, {"bd": bd}), "weights", ())) > MOST_TERMS:
        raise Declined
    name, level = d.pick("cdf", "sf", "cdf", "sf", "ppf", "isf"), d.pick(d.size(-290, -3), d.size(-3, -0.01))
    if name in ("ppf", "isf"):
        return f"{subject.source}.{name}", [level], subject.rtol, subject.spread
    if not abs(point := float(d.pick(law.ppf, law.isf)(level))) > 1e-300:
        raise Declined
    return f"{subject.source}.{name}", [point], subject.rtol, 0.0


def stopping_time(d):
    beta = d.pick(1.0, d.size(-1, 0), -d.size(-1, 0), 1 + d.size(-3, -1), 1 - d.size(-4, -1))
    law = bd.StoppingTime(beta, d.size(1, 6), d.pick(0.0, d.size(-1, 0), "stationary" if abs(beta) < 1 else 1.0))
    n = float(d.pick(law.ppf, law.isf)(d.pick(d.size(-290, -3), d.size(-3, -0.01))))
    return f"bd.{law!r}.{d.pick('cdf', 'sf')}", [n], 1e-11, 0.0


def density(d):
    law = bd.JointLaw(*d.process(2, 1))
    t = float(d.pick(law.stopping_time.ppf, law.stopping_time.isf)(d.size(-6, -0.1)))
    if d.pick(True, False):
        return f"bd.{law.stopping_time!r}.pdf", [t], 1e-12, 0.0
    return f"bd.{law!r}.pdf", [float(law.delta + d.deviation()), t], 1e-11, 0.0


def special(d):
    v, t, r, z = d.size(-1.5, 1.5), d.size(-0.5, 1), d.maybe(-2, 1), d.size(-2, 1.5)
    if d.pick(True, False):
        return "bd.special.es", [v, d.drift(1), d.maybe(-1, 1.3), t, r, z], 1e-11, 0.0
    return "bd.special.is_", [v, d.pick(-0.5, d.maybe(-1, 1.3)), t, r, z, d.size(-2, 0.5)], 1e-11, 0.0


def refereed(precise, d):
    try:
        source, points, rtol, spread = d.pick(*[tail_or_quantile] * 5, stopping_time, density, density, special)(d)
        dps = d.pick(17, 25, 40) if precise else 17
        lower, upper = bd.enclose(eval(source, {"bd": bd}), *points, dps=dps + 2)
    except bd.AccuracyError:
        raise Declined from None
    if not abs(lower) > 1e-300:
        raise Declined
    call, rtol = f"{source}({', '.join(map(repr, points))})", mp.mpf(10) ** -dps if precise else rtol
    atol = rtol * spread * (1e-6 if precise else 1)
    return Check(with_dps(call, dps) if precise else call, (lower + upper) / 2, rtol, atol, by_proof=True)


case("float64, beside `enclose`", 60)(partial(refereed, False))
case("`dps`, beside `enclose`", 30)(partial(refereed, True))
