"""The test of Phillips and Perron (1988)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from ...arguments import choice, rounded_parameter, whole
from ...hints import Array, Lags, Method, Scalar, Statistic, Trend, Vector
from ...process import trend_terms
from ...seeds import Seed
from ..autoregression import detrended
from ..diagnostics import Remedies, by_maic, troubles
from ..results import FixedSampleResult
from ..series import lag_option
from . import judging
from .bootstrap import Signs, require_affordable, under_unit_root
from .samples import checked_fit, each_column, full_fit, long_run_variance, prepared, schwert_lags, verdict

if TYPE_CHECKING:
    from pandas import DataFrame

_LONG = 20_000
"""The fewest values that the default judges by the limit law, if there are lags. The correction converges slowly."""
_FOURIER_COST = 60  # in lags: a replicate's long-run variance costs as much as a regression with so many


def _statistic(y: Array, terms: int, lags: int, statistic: str) -> tuple[Any, Any]:
    """Z_t or Z_alpha, and beta_hat - 1, along the last axis."""
    level, change, n = detrended(y[..., :-1], terms), detrended(np.diff(y), terms), y.shape[-1] - 1
    squares = (level * level).sum(axis=-1)
    slope = (level * change).sum(axis=-1) / squares
    residuals = change - slope[..., None] * level
    short_run, long_run = (residuals * residuals).mean(axis=-1), long_run_variance(residuals, lags)
    if statistic == "coefficient":
        return n * slope - n * n / squares * (long_run - short_run) / 2, slope
    ratio = slope * np.sqrt(squares / (short_run * n / (n - terms - 1)))
    return np.sqrt(short_run / long_run) * ratio - n * (long_run - short_run) / (2 * np.sqrt(long_run * squares)), slope


def _sieve_order(y: Array, terms: int) -> int:
    """Akaike's choice for the Dickey-Fuller regression, up to the cube root of n."""
    most = min(math.floor(len(y) ** (1 / 3)), (len(y) - terms - 5) // 2)
    return int(checked_fit(y, terms, most).best_lags("aic"))


@overload
def phillips_perron_test(
    y: Vector,
    trend: Trend = "c",
    lags: Lags = "auto",
    *,
    statistic: Statistic = "t",
    method: Method = "auto",
    alpha: Scalar = 0.05,
    replicates: int = 1999,
    seed: Seed = 0,
) -> FixedSampleResult: ...
@overload
def phillips_perron_test(
    y: DataFrame,
    trend: Trend = "c",
    lags: Lags = "auto",
    *,
    statistic: Statistic = "t",
    method: Method = "auto",
    alpha: Scalar = 0.05,
    replicates: int = 1999,
    seed: Seed = 0,
) -> DataFrame: ...
def phillips_perron_test(
    y: Any,
    trend: Trend = "c",
    lags: Lags = "auto",
    *,
    statistic: Statistic = "t",
    method: Method = "auto",
    alpha: Scalar = 0.05,
    replicates: int = 1999,
    seed: Seed = 0,
) -> Any:
    """The Phillips-Perron test of a unit root against stationarity, on the whole of a series.

    It regresses on no lagged differences, and corrects the statistic by the residuals' long-run variance. The
    statistic and the automatic lags are those of arch's `PhillipsPerron`.

    Parameters
    ----------
    y
        The series, oldest first; or a DataFrame, to test each column.
    trend
        The deterministic terms: "n" for none, "c" for a constant, "ct" for a line, "ctt" for a quadratic.
    lags
        The lags in the long-run variance, or "auto" for 12 (n / 100)^(1/4). With 0 this is Dickey and Fuller's test.
    statistic
        "t" for Z_t, or "coefficient" for Z_alpha, the corrected n (beta_hat - 1).
    method, alpha, replicates, seed
        As for `dickey_fuller_test`, but with lags "auto" keeps to the bootstrap below 20,000 values. The limit law
        rejects far too often if the differences are negatively correlated.

    Returns
    -------
    FixedSampleResult or DataFrame
        A DataFrame gives a row for each column.

    Examples
    --------
    >>> import besseldist as bd
    >>> result = bd.phillips_perron_test(bd.read_series(bd.example_path()))
    >>> print(f"{result.statistic:.3f} {result.lags} {result.decision}")
    -2.033 15 do not reject
    """
    terms, order = trend_terms(trend), lag_option(lags, 10**9)
    level = rounded_parameter("alpha", alpha, at_least=1e-10, at_most=0.5)
    choice("statistic", statistic, ("t", "coefficient"))
    null = judging.Null(statistic, trend, False, "stationary", level)
    judging.check_method(method, order != 0)
    signs = Signs(replicates, seed)
    long = _LONG if order != 0 and level * (signs.replicates + 1) > 1 else judging.LONG

    def test(series: Any) -> FixedSampleResult:
        given, values = prepared(series, terms)
        rows = len(values) - 1
        chosen = min(schwert_lags(len(values)), rows - 1) if isinstance(order, str) else whole("lags", order, 0, rows)
        if (used := judging.chosen_method(method, values, trend, order != 0, long)) == "bootstrap":
            require_affordable(signs.replicates, len(values), _FOURIER_COST)
        full_fit(values, terms, 0)
        value, slope = map(float, _statistic(values, terms, chosen, statistic))

        def draw() -> Array:
            sieve = _sieve_order(values, terms) if order else 0
            return under_unit_root(values, terms, sieve, signs, lambda z: _statistic(z, terms, chosen, statistic)[0])

        found = judging.judged(used, value, null, values, rows, draw)
        remedies = Remedies.of_regression(trend, order != 0, used)._replace(moving_average=by_maic())
        return verdict(
            given,
            [*troubles(given, 0, 0.0, remedies), *found.notices],
            found.remarks,
            found.pvalue,
            level,
            name="Phillips-Perron test" + " on the coefficient" * (statistic == "coefficient"),
            alternative="stationary",
            statistic=value,
            critical_values=found.critical_values,
            nobs=rows,
            trend=trend,
            lags=chosen,
            beta_hat=1 + slope,
            method=used,
            replicates=found.replicates,
        )

    return each_column(y, test)
