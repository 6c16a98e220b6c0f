"""The augmented Dickey-Fuller and DF-GLS tests."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, overload

import numpy as np

from ...arguments import choice, flag, rounded_parameter, whole
from ...hints import Alternative, Array, Criterion, Lags, Method, Scalar, Trend, Vector
from ...notices import option
from ...process import trend_terms
from ...seeds import Seed
from ...transforms.regression import GLS_DRIFT_FOR_LEVEL, GLS_DRIFT_FOR_LINE
from ..autoregression import Nested, detrended, polynomials
from ..diagnostics import Remedies, troubles
from ..results import FixedSampleResult
from ..series import lag_option
from ..stopping.regions import ALTERNATIVES
from . import judging
from .bootstrap import Signs, require_affordable, sieve_order, under_unit_root
from .samples import MAX_LAGS, checked_fit, each_column, full_fit, prepared, schwert_lags, verdict

if TYPE_CHECKING:
    from pandas import DataFrame

_VALUES_PER_LAG = 8  # which meets Schwert's rule at 100 values
_GROWING = 0.01  # the upper tail of the limit law, in which a series is taken to have explosive differences
_LONGER_SIEVE = 3  # times Akaike's order. With MA(-0.8) differences and 100 values, the size is 10% at 1 and 8% at 2


def _gls_detrended(y: Array, terms: int) -> Array:
    """Along the last axis."""
    count, basis = y.shape[-1], polynomials(y.shape[-1], terms)
    root = 1 + (GLS_DRIFT_FOR_LEVEL if terms == 1 else GLS_DRIFT_FOR_LINE) / count

    def quasi_differences(columns: Array) -> Array:
        return np.concatenate([columns[:1], columns[1:] - root * columns[:-1]])

    return y - (basis @ (np.linalg.pinv(quasi_differences(basis)) @ quasi_differences(y.T))).T


def _most_lags(count: int, terms: int, gls: bool) -> int:
    """As in statsmodels, or for GLS as in arch, but for a sample so short that they would leave no variance."""
    theirs = (count - 1) // 2 - 1 if gls else count // 2 - terms - 1
    return max(min(theirs, (count - terms - 3) // 2, MAX_LAGS), 0)


def _usual_most_lags(count: int, is_capped: bool) -> int:
    """Schwert's rule. A search of so many lags in a short series finds some by chance, and then has no power."""
    return min(schwert_lags(count), count // _VALUES_PER_LAG) if is_capped and count < 100 else schwert_lags(count)


class _Procedure(NamedTuple):
    """The lags are `most`, or with a `criterion` the best up to that. With GLS they are chosen by least squares."""

    terms: int
    gls: bool
    most: int
    criterion: str | None

    @property
    def fitted(self) -> int:
        """The deterministic terms in the regression itself."""
        return 0 if self.gls else self.terms

    def tested(self, y: Array) -> Array:
        return _gls_detrended(y, self.terms) if self.gls else y

    def _best_lags(self, fits: Nested) -> Any:
        """For a lag's t-ratio, arch divides the squares by the rows, and statsmodels by the degrees of freedom."""
        return fits.best_lags(self.criterion or "", is_by_rows=self.gls)

    def of_sample(self, y: Array) -> tuple[int, Nested]:
        """The lags and the fit, for a series less its polynomial."""
        lags = int(self._best_lags(checked_fit(y, self.fitted, self.most))) if self.criterion else self.most
        return lags, full_fit(self.tested(y), self.fitted, lags)

    def sieve(self, y: Array, lags: int) -> int:
        """The order of the bootstrap's autoregression. MAIC is for a moving average, which needs a long one."""
        if self.criterion != "maic":
            return lags
        most = min(self.most, len(y) // 5)
        return max(lags, min(_LONGER_SIEVE * sieve_order(y, self.terms, most), most))

    def of_replicates(self, paths: Array) -> Array:
        """The t-ratio of each row."""
        chosen, ratios = np.full(len(paths), self.most), np.empty(len(paths))
        if self.criterion:
            searched = detrended(paths, self.terms) if self.gls else paths
            chosen = self._best_lags(Nested.of_each(searched, self.fitted, self.most))
        paths = self.tested(paths)
        for lags in np.unique(chosen).tolist():
            ratios[chosen == lags] = np.divide(*Nested.of_each(paths[chosen == lags], self.fitted, lags).level(lags))
        return ratios


def _remedies(trend: Trend, automatic: bool, criterion: str, method: str) -> Remedies:
    wanted = {
        option("lags", "auto"): not automatic,
        option("criterion", "maic"): criterion != "maic",
        option("method", "bootstrap"): method != "bootstrap",
    }
    mended = " and ".join(name for name, missing in wanted.items() if missing) or None
    return Remedies.of_regression(trend, automatic, method)._replace(moving_average=mended)


@overload
def dickey_fuller_test(
    y: Vector,
    trend: Trend = "c",
    lags: Lags = "auto",
    *,
    gls: bool = False,
    max_lags: int | None = None,
    criterion: Criterion = "aic",
    alternative: Alternative = "stationary",
    alpha: Scalar = 0.05,
    method: Method = "auto",
    replicates: int = 1999,
    seed: Seed = 0,
) -> FixedSampleResult: ...
@overload
def dickey_fuller_test(
    y: DataFrame,
    trend: Trend = "c",
    lags: Lags = "auto",
    *,
    gls: bool = False,
    max_lags: int | None = None,
    criterion: Criterion = "aic",
    alternative: Alternative = "stationary",
    alpha: Scalar = 0.05,
    method: Method = "auto",
    replicates: int = 1999,
    seed: Seed = 0,
) -> DataFrame: ...
def dickey_fuller_test(
    y: Any,
    trend: Trend = "c",
    lags: Lags = "auto",
    *,
    gls: bool = False,
    max_lags: int | None = None,
    criterion: Criterion = "aic",
    alternative: Alternative = "stationary",
    alpha: Scalar = 0.05,
    method: Method = "auto",
    replicates: int = 1999,
    seed: Seed = 0,
) -> Any:
    """The augmented Dickey-Fuller or DF-GLS test of a unit root, on the whole of a series.

    The statistic and the automatic lags are those of statsmodels' `adfuller`, and with `gls` those of arch's
    `DFGLS`, but for the cap on `max_lags` in a short series. `method` says where the p-value and the critical values
    come from.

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
        The most lags that "auto" tries. By default 12 (n / 100)^(1/4), and below 100 values at most n / 8, since more
        leave no power. That cap is not applied with MAIC, or with `method="limit"`.
    criterion
        "aic", "bic", "t-stat" for the last lag that is significant at 10%, or Ng and Perron's "maic". That one
        keeps the size when the differences have a negative moving-average part, at some cost in power.
    alternative
        "stationary", "explosive" or "two-sided".
    alpha
        The significance level.
    method
        "limit" for the limit law, `DickeyFuller`. "exact" for its law in this sample under normal errors, which
        needs `lags=0`. "bootstrap" for a sieve wild bootstrap of the whole procedure, which allows for the lag search
        and for a changing variance. "auto" is the limit law from 200 values on. Below that it is the exact law where
        that applies, and otherwise the bootstrap.
    replicates, seed
        Of the bootstrap. Its p-value is a multiple of 1 / (replicates + 1).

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
    >>> bd.dickey_fuller_test(bd.read_series(bd.example_path())[:80]).method
    'bootstrap'
    """
    terms, order = trend_terms(trend), lag_option(lags, MAX_LAGS)
    judging.limit_law("t", trend, flag("gls", gls))
    choice("criterion", criterion, ("aic", "bic", "t-stat", "maic"))
    level = rounded_parameter("alpha", alpha, at_least=1e-10, at_most=0.5)
    null = judging.Null("t", trend, bool(gls), choice("alternative", alternative, ALTERNATIVES), level)
    if max_lags is not None and order != "auto":
        raise ValueError("max_lags goes with lags='auto'")
    has_lags = order != 0 and max_lags != 0
    judging.check_method(method, has_lags)
    signs = Signs(replicates, seed)

    def test(series: Any) -> FixedSampleResult:
        given, values = prepared(series, terms)
        most = _most_lags(len(values), 0 if gls else terms, gls)
        if isinstance(order, str):
            usual = _usual_most_lags(len(values), is_capped=criterion != "maic" and method != "limit")
            most = min(usual, most) if max_lags is None else whole("max_lags", max_lags, 0, most)
        elif order > most:
            raise ValueError(f"lags must be at most {most} for a series of {len(values)} values, not {order}")
        procedure = _Procedure(terms, gls, *((most, criterion) if isinstance(order, str) else (order, None)))
        if (used := judging.chosen_method(method, values, trend, has_lags)) == "bootstrap":
            require_affordable(signs.replicates, len(values), procedure.most)
        chosen, fits = procedure.of_sample(values)
        slope, error = map(float, fits.level(chosen))

        def draw() -> Array:
            order = procedure.sieve(values, chosen)
            is_growing = slope > 0 and judging.limit_law("t", trend, gls).sf(min(slope / error, 10.0)) < _GROWING
            return under_unit_root(values, terms, order, signs, procedure.of_replicates, is_growing)

        found = judging.judged(used, slope / error, null, values, fits.rows, draw)
        remedies = _remedies(trend, order == "auto", criterion, used)
        return verdict(
            given,
            [*troubles(given, chosen, 0.0, remedies), *found.notices],
            found.remarks,
            found.pvalue,
            level,
            name="DF-GLS test" if gls else "Augmented Dickey-Fuller test",
            alternative=alternative,
            statistic=slope / error,
            critical_values=found.critical_values,
            nobs=fits.rows,
            trend=trend,
            lags=chosen,
            beta_hat=1 + slope,
            method=used,
            replicates=found.replicates,
        )

    return each_column(y, test)
