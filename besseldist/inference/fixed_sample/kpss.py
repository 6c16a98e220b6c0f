"""The test of Kwiatkowski, Phillips, Schmidt and Shin (1992)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from ...arguments import rounded_parameter, whole
from ...hints import Array, Lags, Scalar, Vector
from ...laws.kpss import KPSS
from ...notices import option
from ...process import trend_terms
from ..diagnostics import BY_BOOTSTRAP, Remedies, troubles
from ..results import FixedSampleResult
from ..series import lag_option
from ..symptoms import persistent_root
from .samples import (
    LEVELS,
    autocovariances,
    checked_fit,
    each_column,
    limit_remarks,
    long_run_variance,
    prepared,
    verdict,
)

if TYPE_CHECKING:
    from pandas import DataFrame

# As the lags near n, the statistic nears lags / (2 n) whatever the series. Beyond these shares of n that decides it.
_SOUND_SHARE = {"c": 0.5, "ct": 0.25}


def _bandwidth(residuals: Array) -> int:
    """Hobijn, Franses and Ooms's (2004) choice."""
    sums = autocovariances(residuals, int(len(residuals) ** (2 / 9)))
    with np.errstate(divide="ignore"):
        ratio = 2 * (np.arange(len(sums)) @ sums) / (2 * sums.sum() - sums[0])
    return int(min(1.1447 * (ratio * ratio * len(residuals)) ** (1 / 3), len(residuals) - 1))


def _lags_for_root(root: float, count: int) -> int:
    """Andrews's (1991) choice for an AR(1) series, doubled, since its bias is what costs the size."""
    return int(2 * 1.1447 * (count * (2 * root / (1 - root * root)) ** 2) ** (1 / 3))


def _lags_and_notices(residuals: Array, trend: str, order: Lags, is_plain: bool) -> tuple[int, list[str]]:
    """A series `is_plain` if it shows no other trouble."""
    count, notices = len(residuals), []
    lags = _bandwidth(residuals) if isinstance(order, str) else whole("lags", order, 0, count - 1)
    sound = int(_SOUND_SHARE[trend] * count)
    if lags > sound and isinstance(order, str):
        asked, lags = lags, min(int(4 * (count / 100) ** 0.25), sound)  # the paper's l4
        notices.append(
            f"The rule asked for {asked} lags, so many that they and not the series would set the statistic. "
            f"The test used {lags}; --test kpss {option('lags')} sets another number."
        )
    elif lags > sound:
        notices.append(
            f"With {lags} lags of {count} values, the lags and not the series set the statistic, so the verdict "
            f"means little. Use {option('lags', 'auto')}."
        )
    elif order == "auto" and 2 * long_run_variance(residuals, lags) < long_run_variance(residuals, lags + 1):
        notices.append(
            f"The rule asked for {lags} lags, which span a cycle of the series and so cancel its variance. "
            f"The test used {(lags := lags + 1)}."
        )
    elif (
        is_plain
        and (root := persistent_root(residuals, trend_terms(trend)))
        and 3 * lags < 2 * (enough := min(_lags_for_root(root, count), sound // 2))
    ):
        notices.append(
            f"The series looks stationary but persistent, with a root near {root:.2f}. With only {lags} lags, KPSS "
            f"takes such a series for a unit root too often. Use --test kpss {option('lags', enough)}."
        )
    return lags, notices


@overload
def kpss_test(
    y: Vector, trend: Literal["c", "ct"] = "c", lags: Lags = "auto", *, alpha: Scalar = 0.05
) -> FixedSampleResult: ...
@overload
def kpss_test(
    y: DataFrame, trend: Literal["c", "ct"] = "c", lags: Lags = "auto", *, alpha: Scalar = 0.05
) -> DataFrame: ...
def kpss_test(y: Any, trend: Literal["c", "ct"] = "c", lags: Lags = "auto", *, alpha: Scalar = 0.05) -> Any:
    """The KPSS test, whose null hypothesis is stationarity, on the whole of a series.

    The statistic and the automatic lags are those of statsmodels' `kpss`. The p-value and the critical values come
    from the exact limit law, `KPSS`, and are never clipped. If the rule asks for more lags than half the values, or a
    quarter with "ct", the test takes 4 (n / 100)^(1/4) instead, and says so.

    Parameters
    ----------
    y
        The series, oldest first; or a DataFrame, to test each column.
    trend
        "c" for stationarity about a level, or "ct" about a line.
    lags
        The lags in the long-run variance, or "auto" for the rule of Hobijn, Franses and Ooms.
    alpha
        The level of the decision.

    Returns
    -------
    FixedSampleResult or DataFrame
        "reject" is evidence of a unit root. A DataFrame gives a row for each column.

    Examples
    --------
    >>> import besseldist as bd
    >>> result = bd.kpss_test(bd.read_series(bd.example_path()))
    >>> print(f"{result.statistic:.3f} {result.pvalue:.4f} {result.lags} {result.decision}")
    0.232 0.2132 9 do not reject
    """
    law, terms, order = KPSS(trend), trend_terms(trend), lag_option(lags, 10**9)
    level = rounded_parameter("alpha", alpha, at_least=1e-10, at_most=0.5)
    levels = sorted({*LEVELS, 0.025, level})
    critical_values = {f"{100 * p:g}%": float(bound) for p, bound in zip(levels, law.isf(levels), strict=True)}
    remedies = Remedies(trend=option("trend", "ct") if trend == "c" else None, variance=f"another test, {BY_BOOTSTRAP}")

    def test(series: Any) -> FixedSampleResult:
        given, residuals = prepared(series, terms)
        count, partial = len(residuals), np.cumsum(residuals)
        checked_fit(residuals, terms, min(4, count // 10))
        found = troubles(given, 0, 0.0, remedies)
        used, notices = _lags_and_notices(residuals, trend, order, not found)
        statistic = float(partial @ partial / (count * count * long_run_variance(residuals, used)))
        return verdict(
            given,
            [*found, *notices],
            limit_remarks(count),
            float(law.sf(statistic)),
            level,
            name="KPSS test",
            alternative="unit root",
            statistic=statistic,
            critical_values=critical_values,
            nobs=count,
            trend=trend,
            lags=used,
        )

    return each_column(y, test)
