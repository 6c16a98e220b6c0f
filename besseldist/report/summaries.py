"""The tables of quantiles and moments that the commands print and the report shows."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..arguments import fraction_of, whole
from ..hints import Array
from ..laws.base import Law
from ..laws.joint import JointLaw
from ..numerics.errors import AccuracyError
from ..proofs.enclosure import MAX_DPS, enclose
from ..simulate.limits import LimitSample
from .output import Digits, Exact, Table, digits_of

PROBABILITIES = ("0.01", "0.025", "0.05", "0.1", "0.25", "0.5", "0.75", "0.9", "0.95", "0.975", "0.99")
_PROVEN_DIGITS = 15
_SPARE_DIGITS = (4, 20, 200)


def proven_digits(function: Callable[..., Any], point: str, count: int) -> Digits:
    """The value, correctly rounded to so many digits. If it is too near a tie for that to be proven, to fewer."""
    whole("dps", count, 1, MAX_DPS)
    for spare in _SPARE_DIGITS:
        bounds = enclose(function, point, dps=min(count + spare, MAX_DPS))
        for shown in range(count, 0 if spare == _SPARE_DIGITS[-1] else count - 1, -1):
            text = digits_of(bounds.lower, shown)
            half_unit = Fraction(10) ** (Decimal(text).adjusted() - shown + 1) / 2
            if all(abs(Fraction(text) - fraction_of(bound)) <= half_unit for bound in bounds):
                return text
    raise AccuracyError("not one digit of this value could be proven")


def _quantiles(law: Law, probabilities: Sequence[str], dps: int | None) -> list[Any]:
    exact = [Fraction(p) for p in probabilities]
    upper = [p for p in exact if p > 0.5]  # from the upper tail, so that 0.999... loses no digits
    lower = [p for p in exact if p <= 0.5]
    found = dict(zip(lower + upper, [*law.ppf(lower, dps=dps), *law.isf([1 - p for p in upper], dps=dps)], strict=True))
    return [int(found[p]) if hasattr(law, "pmf") else digits_of(found[p], dps) for p in exact]


def quantile_table(
    law: Law, probabilities: Sequence[str], dps: int | None = None, sample: Array | None = None, proven: bool = False
) -> Table:
    """Quantiles at probabilities that are given as text, and so are exact."""
    if not proven:
        found = _quantiles(law, probabilities, dps)
    elif hasattr(law, "pmf"):
        found = [int(fraction_of(enclose(law.ppf, p).lower)) for p in probabilities]
    else:
        found = [proven_digits(law.ppf, p, _PROVEN_DIGITS if dps is None else dps) for p in probabilities]
    rows: list[list[Any]] = [[Exact(text), each] for text, each in zip(probabilities, found, strict=True)]
    title = repr(law) + ", every digit proven" * proven
    if sample is None:
        return Table(["probability", "quantile"], rows, title)
    simulated = np.quantile(sample, [float(Fraction(p)) for p in probabilities], method="inverted_cdf")
    return Table(
        ["probability", "quantile", "simulated"],
        [[*r, s] for r, s in zip(rows, simulated, strict=True)],
        title,
    )


def _shape_estimates(x: Array) -> list[float]:
    scores = (x - x.mean()) / (x.std() or math.inf)
    return [x.mean(), x.var(ddof=1), x.std(ddof=1), np.mean(scores**3), np.mean(scores**4) - 3]


def moment_table(law: JointLaw, dps: int | None = None, sample: LimitSample | None = None) -> Table:
    """The moments of U, and the joint ones of (Z, U)."""
    time, mixed = law.stopping_time, [(1, 1), (2, 1), (1, 2)]
    mean, variance, skewness, kurtosis = time.stats("mvsk", dps=dps)
    cov = law.cov(dps=dps)
    names = ["mean of U", "variance of U", "standard deviation of U", "skewness of U", "excess kurtosis of U"]
    names += ["mean of Z", "variance of Z", "Cov(Z, U)", "E[Z U]", "E[Z^2 U]", "E[Z U^2]"]
    values = [
        mean,
        variance,
        time.std(dps=dps),
        skewness,
        kurtosis,
        law.moment(1, 0, dps=dps),
        cov[0, 0],
        cov[0, 1],
    ]
    values += [law.moment(p, q, dps=dps) for p, q in mixed]
    columns = [names, [digits_of(value, dps) for value in values]]
    if sample is not None:
        z, u = sample.z, sample.u
        joint = [z.mean(), z.var(ddof=1), np.cov(z, u)[0, 1], *(np.mean(z**p * u**q) for p, q in mixed)]
        columns.append(_shape_estimates(u) + joint)
    return Table(["moment", "value", "simulated"][: len(columns)], list(zip(*columns, strict=True)), repr(law))


def law_moment_table(law: Law, dps: int | None, sample: Array | None = None) -> Table:
    columns = [
        ["mean", "variance", "skewness", "excess kurtosis"],
        [digits_of(x, dps) for x in law.stats("mvsk", dps=dps)],
    ]
    if sample is not None:
        mean, variance, _, *shape = _shape_estimates(sample)
        columns.append([mean, variance, *shape])
    return Table(["moment", "value", "simulated"][: len(columns)], list(zip(*columns, strict=True)), repr(law))
