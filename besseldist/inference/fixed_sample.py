"""Tests on a sample that has ended: augmented Dickey-Fuller, DF-GLS and KPSS, judged by their exact limit laws."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from ..arguments import choice, flag, parameter, whole
from ..hints import Alternative, Array, Lags, Scalar, Trend, Vector
from ..laws.dickey_fuller import DickeyFuller
from ..laws.kpss import KPSS
from ..notices import notify, option
from ..process import trend_terms
from .autoregression import Nested, detrended, polynomials
from .diagnostics import Remedies, troubles
from .results import LEAST_PVALUE, FixedSampleResult
from .series import Observations, lag_option, observations, require_randomness, unit_of
from .stopping.regions import ALTERNATIVES

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_LAGS = 1000
_LEVELS = (0.01, 0.05, 0.1)
_GLS_DRIFTS = {"c": -7.0, "ct": -13.5}  # Elliott, Rothenberg and Stock's, at which the power envelope is one half
_REMOTE_RATIO = 40.0  # beyond it each tail of the t-ratio is below LEAST_PVALUE
_LEAST_DOF = 5
_SHORT = 50  # rows, below which the limit law is a rough guide


@cache
def _null_law(trend: Trend, gls: bool) -> DickeyFuller[float, Any]:
    return DickeyFuller(trend=trend, gls=gls)


@lru_cache(maxsize=256)
def _critical_values(trend: Trend, gls: bool, alternative: str, alpha: float) -> dict[str, float]:
    law, levels = _null_law(trend, gls), np.array(sorted({*_LEVELS, alpha}))
    sides = {"stationary": {"": law.ppf}, "explosive": {"": law.isf}}.get(
        alternative, {" lower": law.ppf, " upper": law.isf}
    )
    return {
        f"{100 * level:g}%{side}": float(bound)
        for side, quantile in sides.items()
        for level, bound in zip(levels, quantile(levels / len(sides)), strict=True)
    }


def _pvalue(ratio: float, trend: Trend, gls: bool, alternative: str) -> float:
    law, point = _null_law(trend, gls), ratio if abs(ratio) < _REMOTE_RATIO else math.copysign(math.inf, ratio)
    sides = {"stationary": [False], "explosive": [True]}.get(alternative, [False, True])
    return len(sides) * min(law._recurring_tail(point, upper) for upper in sides)


def _period(values: Array) -> int | None:
    """The length of a cycle that the series repeats exactly, three times or more."""
    periods = np.arange(1, len(values) // 3 + 1)
    for k in np.unique(np.linspace(0, len(values) // 2, 40).astype(int)):
        if not (periods := periods[values[periods + k] == values[k]]).size:
            return None
    return next((int(p) for p in periods[:50] if np.array_equal(values[p:], values[:-p])), None)


def _prepared(y: Any, terms: int) -> tuple[Observations, Array]:
    """The series, and its values less their polynomial in a unit near 1."""
    given = observations(y)
    if len(given.values) < (least := _LEAST_DOF + terms + 2):
        raise ValueError(f"y has {len(given.values)} values, and this test needs at least {least}")
    values = given.values / unit_of(np.abs(given.values).max())
    change = np.diff(values)
    require_randomness(len(change) * change.var(), change @ change, len(change) * 1e-28)
    residuals = detrended(values, terms)
    require_randomness(residuals @ residuals, 0.0, len(values) * 1e-28)
    if period := _period(values):
        raise ValueError(f"the series repeats itself exactly every {period} values, so it has no random variation")
    return given, residuals


def _gls_detrended(y: Array, trend: str) -> Array:
    basis = polynomials(len(y), trend_terms(trend))
    both = np.column_stack([basis, y])
    both[1:] -= (1 + _GLS_DRIFTS[trend] / len(y)) * both[:-1]
    return y - basis @ np.linalg.lstsq(both[:, :-1], both[:, -1])[0]


def _fit(y: Array, terms: int, lags: int) -> Nested:
    fits = Nested.of(y, terms, lags)
    changes = float(fits.triangle[:, -1] @ fits.triangle[:, -1])
    require_randomness(fits.rss[-1] if len(fits.rss) else 0.0, changes, 0.0)
    return fits


def _most_lags(count: int, terms: int, gls: bool) -> int:
    """As in statsmodels, or for GLS as in arch, but for a sample so short that they would leave no variance."""
    theirs = (count - 1) // 2 - 1 if gls else count // 2 - terms - 1
    return max(min(theirs, (count - terms - 3) // 2, MAX_LAGS), 0)


def _result(
    given: Observations, notes: list[str], pvalue: float, alpha: float, nobs: int, **more: Any
) -> FixedSampleResult:
    for note in notes:
        notify(f"{given.name}: {note}" if given.name else note)
    if nobs < _SHORT:
        notes = [*notes, f"With {nobs} observations the limit law is only a rough guide."]
    return FixedSampleResult(
        alpha=alpha,
        decision="reject" if pvalue < alpha else "do not reject",
        pvalue=max(pvalue, LEAST_PVALUE),
        nobs=nobs,
        date=None if given.dates is None else given.dates[-1],
        series=given.name,
        notes=tuple(notes),
        **more,
    )


def _each_column(y: Any, test: Callable[[Any], FixedSampleResult]) -> Any:
    """The test of a series, or a row for each column of a table, less the gaps at that column's two ends."""
    if not (hasattr(y, "columns") and hasattr(y, "iloc")):
        return test(y)
    import pandas as pd

    rows = []
    for name, column in y.items():
        present = np.flatnonzero(column.notna())
        try:
            found = test(column.iloc[present[0] : present[-1] + 1] if present.size else column.iloc[:0])
        except (TypeError, ValueError) as problem:
            raise type(problem)(f"in the column {name!r}, {problem}") from None
        fields = {field: getattr(found, field) for field in ("statistic", "pvalue", "lags", "nobs", "decision")}
        rows.append(fields | found.critical_values | {"notes": " ".join(found.notes)})
    return pd.DataFrame(rows, index=y.columns)


@overload
def dickey_fuller_test(
    y: Vector,
    trend: Trend = "c",
    lags: Lags = "auto",
    *,
    gls: bool = False,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "t-stat"] = "aic",
    alternative: Alternative = "stationary",
    alpha: Scalar = 0.05,
) -> FixedSampleResult: ...
@overload
def dickey_fuller_test(
    y: "DataFrame",
    trend: Trend = "c",
    lags: Lags = "auto",
    *,
    gls: bool = False,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "t-stat"] = "aic",
    alternative: Alternative = "stationary",
    alpha: Scalar = 0.05,
) -> "DataFrame": ...
def dickey_fuller_test(
    y: Any,
    trend: Trend = "c",
    lags: Lags = "auto",
    *,
    gls: bool = False,
    max_lags: int | None = None,
    criterion: Literal["aic", "bic", "t-stat"] = "aic",
    alternative: Alternative = "stationary",
    alpha: Scalar = 0.05,
) -> Any:
    """The augmented Dickey-Fuller or DF-GLS test of a unit root, on the whole of a series.

    The statistic and the automatic lags are those of statsmodels' `adfuller`, and with `gls` those of arch's
    `DFGLS`. The p-value and the critical values come from the exact limit law, `DickeyFuller`.

    Parameters
    ----------
    y
        The series, oldest first; or a DataFrame, to test each column.
    trend
        The deterministic terms: "n" for none, "c" for a constant, "ct" for a line, "ctt" for a quadratic.
    lags
        The number of lagged differences, or "auto" to choose it by `criterion`.
    gls
        Whether "c" or "ct" is removed by GLS, which gives more power if the series starts near its mean.
    max_lags
        The most lags that "auto" tries. By default 12 (n / 100)^(1/4).
    criterion
        "aic", "bic", or "t-stat" for the last lag that is significant at 10%.
    alternative
        "stationary", "explosive" or "two-sided".
    alpha
        The level of the decision.

    Returns
    -------
    FixedSampleResult or DataFrame
        A DataFrame gives a row for each column.

    Examples
    --------
    >>> import besseldist as bd
    >>> result = bd.dickey_fuller_test(bd.read_series(bd.example_path()))
    >>> print(f"{result.statistic:.3f} {result.pvalue:.4f} {result.lags} {result.decision}")
    -2.536 0.1068 9 do not reject
    """
    terms, order = trend_terms(trend), lag_option(lags, MAX_LAGS)
    _null_law(trend, flag("gls", gls))
    choice("criterion", criterion, ("aic", "bic", "t-stat"))
    choice("alternative", alternative, ALTERNATIVES)
    level = float(parameter("alpha", alpha, at_least=1e-10, at_most=0.5))
    if max_lags is not None and order != "auto":
        raise ValueError("max_lags goes with lags='auto'")

    def test(series: Any) -> FixedSampleResult:
        given, values = _prepared(series, terms)
        fitted, most = 0 if gls else terms, _most_lags(len(values), 0 if gls else terms, gls)
        if isinstance(order, str):
            usual = min(math.ceil(12 * (len(values) / 100) ** 0.25), most)
            used = _fit(values, fitted, usual if max_lags is None else whole("max_lags", max_lags, 0, most)).best_lags(
                criterion
            )
        elif (used := order) > most:
            raise ValueError(f"lags must be at most {most} for a series of {len(values)} values, not {order}")
        fits = _fit(_gls_detrended(values, trend) if gls else values, fitted, used)
        if len(fits.rss) <= used:
            raise ValueError(
                f"the series moves too seldom, or repeats itself too exactly, to be fitted with {used} lags"
            )
        slope, error = fits.level(used)
        remedies = Remedies(
            None if order == "auto" else option("lags", "auto"),
            option("trend", "ct") if terms < 2 else None,
            option("trend", "c") if terms == 0 else None,
        )
        return _result(
            given,
            troubles(given.values, used, 0.0, remedies),
            _pvalue(slope / error, trend, gls, alternative),
            level,
            fits.rows,
            name="DF-GLS test" if gls else "Augmented Dickey-Fuller test",
            alternative=alternative,
            statistic=slope / error,
            critical_values=dict(_critical_values(trend, gls, alternative, level)),
            trend=trend,
            lags=used,
            beta_hat=1 + slope,
        )

    return _each_column(y, test)


def _autocovariances(residuals: Array, lags: int) -> Array:
    """The sums of products at the lags from 0."""
    size = 1 << (len(residuals) + lags).bit_length()
    return np.fft.irfft(np.abs(np.fft.rfft(residuals, size)) ** 2, size)[: lags + 1]


def _bandwidth(residuals: Array) -> int:
    """Hobijn, Franses and Ooms's (2004) choice."""
    sums = _autocovariances(residuals, int(len(residuals) ** (2 / 9)))
    with np.errstate(divide="ignore"):
        ratio = 2 * (np.arange(len(sums)) @ sums) / (2 * sums.sum() - sums[0])
    return int(min(1.1447 * (ratio * ratio * len(residuals)) ** (1 / 3), len(residuals) - 1))


@overload
def kpss_test(
    y: Vector, trend: Literal["c", "ct"] = "c", lags: Lags = "auto", *, alpha: Scalar = 0.05
) -> FixedSampleResult: ...
@overload
def kpss_test(
    y: "DataFrame", trend: Literal["c", "ct"] = "c", lags: Lags = "auto", *, alpha: Scalar = 0.05
) -> "DataFrame": ...
def kpss_test(y: Any, trend: Literal["c", "ct"] = "c", lags: Lags = "auto", *, alpha: Scalar = 0.05) -> Any:
    """The KPSS test, whose null hypothesis is stationarity, on the whole of a series.

    The statistic and the automatic lags are those of statsmodels' `kpss`. The p-value and the critical values come
    from the exact limit law, `KPSS`, and are never clipped.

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
    level = float(parameter("alpha", alpha, at_least=1e-10, at_most=0.5))
    levels = sorted({*_LEVELS, 0.025, level})
    critical_values = {f"{100 * p:g}%": float(bound) for p, bound in zip(levels, law.isf(levels), strict=True)}

    def test(series: Any) -> FixedSampleResult:
        given, residuals = _prepared(series, terms)
        _fit(residuals, terms, min(4, len(residuals) // 10))  # it refuses a series that follows an exact rule
        used = _bandwidth(residuals) if isinstance(order, str) else whole("lags", order, 0, len(residuals) - 1)
        sums, partial = _autocovariances(residuals, used), np.cumsum(residuals)
        long_run = 2 * (1 - np.arange(used + 1) / (used + 1)) @ sums - sums[0]
        statistic = float(partial @ partial / (len(residuals) * long_run))
        notes = troubles(given.values, used, 0.0, Remedies(trend=option("trend", "ct") if trend == "c" else None))
        if isinstance(order, str) and used > len(residuals) / 2:
            notes.append(
                f"The rule chose {used} lags, so many that the statistic tends to 0.5 whatever the series. "
                f"Give fewer with {option('lags')}."
            )
        return _result(
            given,
            notes,
            float(law.sf(statistic)),
            level,
            len(residuals),
            name="KPSS test",
            alternative="unit root",
            statistic=statistic,
            critical_values=critical_values,
            trend=trend,
            lags=used,
        )

    return _each_column(y, test)
