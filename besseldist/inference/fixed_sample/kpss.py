"""The test of Kwiatkowski, Phillips, Schmidt and Shin (1992)."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from ...arguments import rounded_parameter, whole
from ...hints import Array, Lags, Scalar, Vector
from ...laws.kpss import KPSS
from ...notices import option
from ...process import trend_terms
from ..diagnostics import Remedies, by_bootstrap, troubles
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
_RULE, _PERSISTENT = "KPSS's rule", "The series looks stationary but persistent"


def _bandwidth(residuals: Array) -> int:
    """Hobijn, Franses and Ooms's (2004) choice."""
    sums = autocovariances(residuals, int(len(residuals) ** (2 / 9)))
    with np.errstate(divide="ignore"):
        ratio = 2 * (np.arange(len(sums)) @ sums) / (2 * sums.sum() - sums[0])
    return int(min(1.1447 * (ratio * ratio * len(residuals)) ** (1 / 3), len(residuals) - 1))


def _lags_for_root(root: float, count: int) -> int:
    """Andrews's (1991) choice for an AR(1) series, doubled, since its bias is what costs the size."""
    return int(2 * 1.1447 * (count * (2 * root / (1 - root * root)) ** 2) ** (1 / 3))


def _lags_and_notices(residuals: Array, trend: str, order: Lags) -> tuple[int, list[str]]:
    count, notices = len(residuals), []
    lags = _bandwidth(residuals) if isinstance(order, str) else whole("lags", order, 0, count - 1)
    sound = int(_SOUND_SHARE[trend] * count)
    if lags > sound and isinstance(order, str):
        asked, lags = lags, min(int(4 * (count / 100) ** 0.25), sound)  # the paper's l4
        notices.append(
            f"{_RULE} asked for {asked} lags, so many that they and not the series would set the statistic. "
            f"The test used {lags}."
        )
    elif lags > sound:
        notices.append(
            f"With {lags} lags of {count} values, the lags and not the series set the statistic, so the verdict "
            f"means little. Use {option('lags', 'auto')}."
        )
    elif order == "auto" and 2 * long_run_variance(residuals, lags) < long_run_variance(residuals, lags + 1):
        notices.append(
            f"{_RULE} asked for {lags} lags, which span a cycle of the series and so cancel its variance. "
            f"The test used {(lags := lags + 1)}."
        )
    return lags, notices


def _statistic(residuals: Array, lags: int) -> float:
    partial = np.cumsum(residuals)
    return float(partial @ partial / (len(residuals) ** 2 * long_run_variance(residuals, lags)))


def _doubtful_rejection(residuals: Array, trend: str, lags: int, bound: float) -> list[str]:
    """A notice, if a series that looks stationary is rejected with these lags, but not with those its root needs."""
    if _statistic(residuals, lags) <= bound or not (root := persistent_root(residuals, trend_terms(trend))):
        return []
    enough = min(_lags_for_root(root, len(residuals)), int(_SOUND_SHARE[trend] * len(residuals)) // 2)
    if enough <= lags or _statistic(residuals, enough) > bound:
        return []
    return [
        f"{_PERSISTENT}, with a root near {root:.2f}. KPSS rejects it with {lags} lags, which are too few for such a "
        f"root, and does not with {enough}. Use {option('lags', enough)}."
    ]


def is_about_lags(note: str) -> bool:
    """Whether a note of this test is about its own automatic lags, and not about the series."""
    return note.startswith((_RULE, _PERSISTENT))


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
        "c" for stationarity about a constant mean, or "ct" about a linear trend.
    lags
        The lags in the long-run variance, or "auto" for the rule of Hobijn, Franses and Ooms.
    alpha
        The significance level.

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
    remedies = Remedies(
        trend=option("trend", "ct") if trend == "c" else None, variance=f"another test, {by_bootstrap()}"
    )

    def test(series: Any) -> FixedSampleResult:
        given, residuals = prepared(series, terms)
        count = len(residuals)
        checked_fit(residuals, terms, min(4, count // 10))
        found = troubles(given, 0, 0.0, remedies)
        used, notices = _lags_and_notices(residuals, trend, order)
        if not (found or notices):
            notices = _doubtful_rejection(residuals, trend, used, critical_values[f"{100 * level:g}%"])
        statistic = _statistic(residuals, used)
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
