"""The exact laws of finite samples, and ratios of quadratic forms."""

from functools import partial

import numpy as np
from references import Declined, finite

from . import Check, case
from .continuous import LEAST_FOR, density, quantile, tails
from .dice import short
from .subjects import Subject


def any_sample(d, least=6, most=1.9):
    trend, gls = d.pick(*[(trend, False) for trend in finite.TERMS], ("c", True), ("ct", True))
    nobs = finite.TERMS[trend] + int(d.size(np.log10(least), most))
    delta = d.pick(0.0, -d.size(-1, 1), -short(d.rng.uniform(0, 2) * nobs), d.size(-1, 0.5))
    x0 = "stationary" if -2 * nobs < delta < 0 and d.pick(0, 0, 1) else d.pick(0.0, d.size(-1, 0.3))
    return finite.Sample(nobs, delta, x0, trend, gls)


def source_of(statistic, sample):
    options = f"trend={sample.trend!r}, gls={sample.gls}, nobs={sample.nobs}"
    return f"bd.DickeyFuller({statistic!r}, {sample.delta}, {sample.x0!r}, {options})"


def of_ratio(d, source, ratio):
    draws = np.sort([ratio.draw(d.rng) for _ in range(99)])
    spread = (draws[74] - draws[24]) / 2

    def point():
        return float(d.pick(*draws) + spread * d.pick(0, 0, 1, 4) * d.rng.standard_normal())

    return Subject(source, ratio.at, point, 1e-10, spread if draws[0] < 0 else 0)


def coefficient(d):
    sample = any_sample(d)
    return of_ratio(d, source_of("coefficient", sample), sample.coefficient())


def kpss(d):
    trend, nobs = d.pick("c", "ct"), int(d.size(0.8, 2.2))
    return of_ratio(d, f"bd.KPSS({trend!r}, nobs={nobs})", finite.kpss(nobs, trend))


def quadratic_ratio(d):
    """Small whole numbers make a singular denominator or covariance exactly so."""
    size = d.pick(5, 6, 8, 12, 20)
    numerator, factor, root = (
        d.rng.integers(-3, 4, (size, columns)) for columns in (size, d.pick(size, size - 1, 3), d.pick(size, size - 1))
    )
    root, mean = d.pick(root, np.eye(size, dtype=int)), d.pick(0, 1, 1) * d.rng.integers(-2, 3, size)
    arrays = (each.tolist() for each in (numerator, factor @ factor.T, mean, root @ root.T))
    return of_ratio(
        d, f"bd.QuadraticRatio{tuple(arrays)}", finite.from_arrays(numerator, factor @ factor.T, mean, root)
    )


for name, subject in (
    ("DickeyFuller(nobs=) coefficient", coefficient),
    ("KPSS(nobs=)", kpss),
    ("QuadraticRatio", quadratic_ratio),
):
    LEAST_FOR[subject] = 1e-30
    for row, question, share in ("cdf, sf", tails, 4), ("pdf", density, 2), ("ppf, isf", quantile, 1):
        case(f"{name}: {row}", share)(partial(question, subject))


@case("DickeyFuller(nobs=) t-ratio: cdf, sf", 0.12)
def t_ratio(d):
    sample = any_sample(d, 14, 1.35)
    t = float(sample.draw_t(d.rng) + d.pick(0, 1, 3) * d.rng.standard_normal())
    if not abs(t) > 0.3 or not 1e-30 < (tail := sample.t_tail(t)) < 0.99:
        raise Declined
    if tail > 0.05 and d.pick(0, 1):
        return Check(f"{source_of('t', sample)}.{'sf' if t < 0 else 'cdf'}({t})", 1 - tail, 1e-6, 1e-7)
    return Check(f"{source_of('t', sample)}.{'cdf' if t < 0 else 'sf'}({t})", tail, 1e-6)


@case("DickeyFuller(nobs=) t-ratio: cdf, sf", 0.6)
def t_ratio_at_zero(d):
    """It has the sign of the coefficient."""
    sample, (kind, _) = any_sample(d), d.tail()
    if not (tail := sample.coefficient().at(kind, 0)) > 1e-30:
        raise Declined
    return Check(f"{source_of('t', sample)}.{kind}(0)", tail, 1e-6)
