"""Tables of the laws and of the tests built on them."""

import math
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from ...inference.stopping import regions
from ...inference.stopping.planning import expected_time, null_region
from ...laws.bessel_area import BesselArea
from ...laws.dickey_fuller import DickeyFuller
from ...laws.joint import JointLaw
from ...laws.kpss import KPSS
from ...laws.u1 import U1
from ...numerics.errors import AccuracyError
from ..output import Digits, digits_of
from ..summaries import PROBABILITIES, proven_digits
from . import printed
from .recipe import Recipe, as_given, to_digits

_GRID = list(product([-10, -5, -2, -1, 0, 1, 2, 5], [0, 0.5, 1, 2]))
_SHOWN, _COMPUTED, _CONFIRMED = 20, 24, 32


def _confirmed(compute: Callable[[int], Any]) -> list[Digits]:
    first, second = ([digits_of(x, _SHOWN) for x in compute(dps)] for dps in (_COMPUTED, _CONFIRMED))
    if first != second:
        raise AccuracyError(f"a table's entries changed with the precision: {first} and {second}")
    return first


def _quantiles(delta: float, x0: float) -> list[list[Any]]:
    return [[Digits(p), proven_digits(U1(delta, x0).ppf, p, _SHOWN)] for p in PROBABILITIES]


def _moments(delta: float, x0: float) -> list[list[Any]]:
    return [_confirmed(lambda dps: U1(delta, x0).stats("mvsk", dps=dps))]


def _joint_moments(delta: float, x0: float) -> list[list[Any]]:
    law = JointLaw(delta, x0)
    cov = law.cov()
    values = [
        cov[0, 1],
        cov[0, 1] / math.sqrt(cov[1, 1]),
        law.moment(1, 1),
        law.moment(2, 1),
        law.moment(1, 2),
    ]
    return [[to_digits(value, 10) for value in [*values, law.bessel_moment(1, 0), law.bessel_moment(1, 1)]]]


def _critical_values(test: str, alternative: str, x0: float) -> list[list[Any]]:
    rows = []
    for alpha in 0.01, 0.05, 0.1:
        region = regions.region(test, alternative, regions.bound_level(test, alternative, alpha, x0), x0)
        bounds = [region.critical_values().get(name) for name in vars(region)]
        rows.append([Digits(alpha), *(to_digits(x, 7) for x in [*bounds, region.probability(0, x0)])])
    return rows


def _power(test: str, alternative: str) -> list[list[Any]]:
    region, sizes = null_region(test, alternative, 0.05), [0.5, 1, 1.5, 2, 2.5, 3, 4, 5]
    deltas = (
        [-d for d in sizes[::-1] if alternative != "explosive"]
        + [0]
        + [d for d in sizes if alternative != "stationary"]
    )
    curves = zip(deltas, region.probability(np.array(deltas)), expected_time(region, deltas), strict=True)
    return [[Digits(delta), to_digits(power, 7), to_digits(time, 7)] for delta, power, time in curves]


def _quantiles_of(law: Any, digits: int) -> list[list[Any]]:
    return [[Digits(p), to_digits(x, digits)] for p, x in zip(PROBABILITIES, law.ppf(PROBABILITIES), strict=True)]


def _fixed_sample_values(test: str, trend: Any, nobs: int | None) -> tuple[list[float], Any]:
    if test == "kpss":
        return printed.KPSS_LEVELS, KPSS(trend, nobs=nobs).isf(printed.KPSS_LEVELS)
    law = DickeyFuller("coefficient" if test == "coefficient" else "t", trend=trend, gls=test == "gls", nobs=nobs)
    return printed.UNIT_ROOT_LEVELS, law.ppf(printed.UNIT_ROOT_LEVELS)


def _beside_tabulated(test: str, trend: Any) -> list[list[Any]]:
    rows = zip(*_fixed_sample_values(test, trend, None), printed.TABULATED[test, trend], strict=True)
    return [[Digits(level), to_digits(exact, 9), as_given(figure)] for level, exact, figure in rows]


def _beside_surfaces(test: str, trend: Any, nobs: int) -> list[list[Any]]:
    surfaces = printed.SURFACES.get((test, trend)) or [(limit,) for limit in printed.TABULATED[test, trend]]
    figures = (round(sum(c / nobs**k for k, c in enumerate(surface)), 5) for surface in surfaces)
    rows = zip(*_fixed_sample_values(test, trend, nobs), figures, strict=True)
    return [[Digits(level), to_digits(exact, 6), as_given(figure)] for level, exact, figure in rows]


RECIPES = [
    Recipe(
        "u1_quantiles",
        "Quantiles of U1.",
        f"Proven by `enclose` to be correctly rounded to {_SHOWN} digits.",
        ["delta", "x0", "probability", "quantile"],
        _GRID,
        _quantiles,
    ),
    Recipe(
        "u1_moments",
        "Moments of U1.",
        f"The moment series or an integral of inversions, at {_COMPUTED} digits, confirmed at {_CONFIRMED}.",
        ["delta", "x0", "mean", "variance", "skewness", "excess_kurtosis"],
        _GRID,
        _moments,
    ),
    Recipe(
        "joint_moments",
        "Joint moments of (Z, U). Y is 2 rho, and Z2 and U2 are squares.",
        "An integral of inversions in float64, shown to 10 digits.",
        ["delta", "x0", "cov", "corr", "E_Z_U", "E_Z2_U", "E_Z_U2", "E_Y", "E_Y_U"],
        _GRID,
        _joint_moments,
    ),
    Recipe(
        "critical_values",
        "Critical values of the sequential tests, with each region's limiting size. x0 is on the limit's scale.",
        "The normal law, U1 and the joint cdf.",
        ["test", "alternative", "x0", "alpha", "z_lower", "z_upper", "u_lower", "u_upper", "size"],
        list(product(regions.TESTS, regions.ALTERNATIVES, [0, 1, 2])),
        _critical_values,
    ),
    Recipe(
        "power",
        "Limiting power and mean of N / sqrt(c) at the 5% level, from a start of 0.",
        "The joint cdf, and the integral of U1's upper tail.",
        ["test", "alternative", "delta", "power", "mean_u"],
        list(product(regions.TESTS, regions.ALTERNATIVES)),
        _power,
    ),
    Recipe(
        "dickey_fuller_quantiles",
        "Quantiles of the Dickey-Fuller laws with no deterministic terms.",
        "An integral of inversions in float64, shown to 9 digits.",
        ["statistic", "delta", "x0", "probability", "quantile"],
        list(product(["t", "coefficient"], [0, -5, -10], [0, 1])),
        lambda *key: _quantiles_of(DickeyFuller(*key), 9),
    ),
    Recipe(
        "fixed_sample_critical_values",
        "Limiting critical values of the Dickey-Fuller (t, coefficient), DF-GLS (gls) and KPSS tests.",
        "Exact, to 9 digits. Tabulated: for t, MacKinnon's (2010) as in statsmodels; for kpss, Kwiatkowski, Phillips, "
        "Schmidt and Shin's (1992); for the others, arch's own simulation.",
        ["test", "trend", "alpha", "exact", "tabulated"],
        list(printed.TABULATED),
        _beside_tabulated,
    ),
    Recipe(
        "finite_sample_critical_values",
        "The same for normal errors and no lags. nobs counts the differences, or for KPSS the values.",
        "Exact, to 6 digits. Tabulated: the response surfaces of the same sources, at nobs. KPSS has only its limit.",
        ["test", "trend", "nobs", "alpha", "exact", "tabulated"],
        [(*key, nobs) for key in printed.TABULATED for nobs in (25, 50, 100, 250, 500)],
        _beside_surfaces,
    ),
    Recipe(
        "u1_detrended_quantiles",
        "Quantiles of U1 after recursive demeaning (c) or detrending (ct), from a start of 0.",
        "Inversion in float64, shown to 10 digits.",
        ["trend", "delta", "probability", "quantile"],
        list(product(["c", "ct"], [0, -1, -2, -5, -10])),
        lambda trend, delta: _quantiles_of(U1(delta, trend=trend), 10),
    ),
    Recipe(
        "bessel_area_quantiles",
        "Quantiles of the area under a squared Bessel process from 0 in a unit of time, free or pinned at 0.",
        "Inversion in float64, shown to 10 digits.",
        ["dim", "end", "probability", "quantile"],
        list(product([1, 2, 3, 5], ["free", "pinned"])),
        lambda dim, end: _quantiles_of(BesselArea(dim, 0, y=None if end == "free" else 0), 10),
    ),
]
