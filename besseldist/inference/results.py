"""What a test returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from ..display import Result, shown
from ..hints import Adjustment, Array, Decision, Trend
from ..notices import either, option

LEAST_PVALUE = 1e-300
"""A smaller p-value is given as this bound."""

_ALTERNATIVES = {
    "stationary": "the series is stationary (beta < 1)",
    "explosive": "the series is explosive (beta > 1)",
    "two-sided": "the series is stationary or explosive (beta differs from 1)",
    "unit root": "the series has a unit root (beta = 1)",
}
TERMS = {
    "n": "none",
    "c": "a constant",
    "ct": "a constant and a linear trend",
    "ctt": "a constant and a quadratic trend",
}
ASSUMING = {
    "n": "assuming a mean of 0 and no trend",
    "c": "assuming a constant mean and no trend",
    "ct": "allowing for a linear trend",
    "ctt": "allowing for a quadratic trend",
}
ABOUT = {"c": " about a constant mean", "ct": " about a linear trend"}
"""With other terms, a test of a unit root and the KPSS test differ in theirs."""
_METHODS = {
    "limit": "those of the limit law",
    "exact": "exact for this length, if the errors are normal",
    "bootstrap": "those of a sieve wild bootstrap",
}
# What the series must do for the interval to cover as it says.
_CONDITIONS = {
    "none": "if the series would return to 0",
    "first": "only if the series would return to its first value",
    "mean": "at beta = 1; below that, the fitted mean can move it by about one standard error",
    "trend-first": "at beta = 1; below that, the fitted trend moves it toward 1",
    "trend": "at beta = 1; below that, the fitted trend moves it toward 1",
}


@dataclass(frozen=True, kw_only=True)
class Verdict(Result):
    """The outcome of a test of a unit root.

    Attributes
    ----------
    decision
        "reject", "do not reject", or "continue" if the data ended first.
    statistic, pvalue
        At the decision. Until then the statistic is its running value, and the p-value is None. A p-value below
        1e-300 is given as that bound.
    nobs
        The N at which the test decided, or has so far reached. It has used y[0] to y[N].
    date
        The date of y[N], if the series has dates.
    """

    __test__ = False

    name: str
    alternative: str
    alpha: float
    decision: Decision
    statistic: float
    pvalue: float | None
    critical_values: dict[str, float]
    nobs: int
    date: Any = None
    series: str | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)  # a stream examines only its recent values

    @property
    def pvalue_is_bound(self) -> bool:
        """Whether the p-value is too small for float64, and `pvalue` only bounds it."""
        return self.pvalue is not None and self.pvalue <= LEAST_PVALUE

    @property
    def _shown_pvalue(self) -> float | str | None:
        """The p-value as a table gives it."""
        return f"< {LEAST_PVALUE:g}" if self.pvalue_is_bound else self.pvalue

    def title(self) -> str:
        return self.name + (f": {self.series}" if self.series else "")

    def table(self) -> list[list[Any]]:
        rows: list[list[Any]] = [
            ["null hypothesis", self._null()],
            ["alternative", _ALTERNATIVES[self.alternative]],
            ["decision", self.decision],
            ["observations", self.nobs],
            ["date", self.date],
            ["statistic", self.statistic if self._has_statistic() else None],
            ["critical values", self.critical_values or None],
            ["p-value", self._shown_pvalue],
        ]
        return [row for row in rows + self._details() if row[1] is not None]

    def _null(self) -> str:
        return _ALTERNATIVES["unit root"]

    def _has_statistic(self) -> bool:
        return True

    def _details(self) -> list[list[Any]]:
        return []

    def _unfinished(self) -> str:
        return "the data ended first"

    def remarks(self) -> list[str]:
        when = f"after {self.nobs:,} observations" + ("" if self.date is None else f" ({shown(self.date)})")
        level = f"at the {100 * self.alpha:g}% significance level"
        instead = _ALTERNATIVES[self.alternative]
        verdict = {
            "reject": f"The unit root is rejected {level} {when}: the evidence is that {instead}.",
            "do not reject": f"The unit root is not rejected {level} {when}.",
            "continue": f"There is no decision {when}: {self._unfinished()}. Continue sampling.",
        }
        return [verdict[self.decision], *self.notes]


@dataclass(frozen=True, kw_only=True)
class SequentialResult(Verdict):
    """A `Verdict`, with the estimates at the stopping time.

    Attributes
    ----------
    information
        The observed Fisher information gathered, to set beside `c`.
    statistics
        z and u. `statistic` is the one that the test uses or, if it uses both, the more extreme.
    confidence_interval
        For beta, at the confidence level 1 - alpha, of half-width z_(1 - alpha / 2) / sqrt(c). It needs the
        information to have reached c, and is None otherwise. The summary states the condition under which it covers.
    variance, variance_se
        The estimate of sigma^2, and its standard error.
    lags, automatic_lags
        The lagged differences in use at N, and whether the data chose them.
    t_ratio, remaining
        While the decision is "continue": the t-ratio at the information reached, which is not normal and decides
        nothing; and about how many more observations a decision needs.
    """

    c: float
    adjust: Adjustment
    lags: int = 0
    sigma: float | None = None
    information: float = 0.0
    stopped_early: bool = False
    statistics: dict[str, float] = field(default_factory=dict)
    beta_hat: float | None = None
    confidence_interval: tuple[float, float] | None = None
    variance: float | None = None
    variance_se: float | None = None
    automatic_lags: bool = False
    t_ratio: float | None = None
    remaining: int | None = None

    def _has_statistic(self) -> bool:
        return self.decision != "continue"

    def _details(self) -> list[list[Any]]:
        return [
            ["statistics", self.statistics if len(self.statistics) > 1 and self._has_statistic() else None],
            ["t-ratio so far", self.t_ratio],
            ["observations to go", self.remaining and f"about {self.remaining:,}"],
            ["information", self.information],
            ["c", self.c],
            ["adjustment", self.adjust],
            ["lags", f"{self.lags}, chosen from the past" if self.automatic_lags else self.lags or None],
            ["estimate of beta", self.beta_hat],
            [f"{100 - 100 * self.alpha:g}% interval for beta", self.confidence_interval],
            ["the interval holds", self.confidence_interval and _CONDITIONS[self.adjust]],
            ["estimate of variance", self.variance],
            ["its standard error", self.variance_se],
        ]

    def _unfinished(self) -> str:
        if self.information >= self.c:
            if self.t_ratio is None or self.remaining:
                return "so few cannot estimate the variance"
            return (
                "the differences are so persistent that phi(1), the unit of the stopping time, is not yet known; "
                f"{option('test', 't')} does not need it"
            )
        more = f", and about {self.remaining:,} more observations are needed" if self.remaining else ""
        share = self.information / self.c
        return f"the information is {self.information:.6g}, which is {share:.1%} of c = {self.c:g}{more}"

    def remarks(self) -> list[str]:
        whole = either("'besseldist test' and no --c", "dickey_fuller_test")
        ended = f"If the series has ended, test it whole, with {whole}."
        return super().remarks() + [ended] * (self.decision == "continue")


@dataclass(frozen=True, kw_only=True)
class FixedSampleResult(Verdict):
    """A `Verdict` on a sample that has ended, so it is never "continue".

    Attributes
    ----------
    nobs
        The rows of the regression.
    critical_values
        By significance level, such as "5%".
    trend, lags
        The deterministic terms, and the lags used.
    beta_hat
        The sum of the autoregressive coefficients, for a test of a unit root.
    method
        Where the p-value and the critical values come from: "limit", "exact" or "bootstrap".
    replicates
        The statistic of each series that a bootstrap drew.
    """

    trend: Trend
    lags: int
    beta_hat: float | None = None
    method: Literal["limit", "exact", "bootstrap"] = "limit"
    replicates: Array | None = field(default=None, repr=False, compare=False)

    def _null(self) -> str:
        return f"the series is stationary{ABOUT[self.trend]}" if self.alternative == "unit root" else super()._null()

    def _details(self) -> list[list[Any]]:
        return [["deterministic terms", TERMS[self.trend]], ["lags", self.lags], ["estimate of beta", self.beta_hat]]

    def _verdict(self) -> str:
        null = "Stationarity" if self.alternative == "unit root" else "The unit root"
        level = f"at the {100 * self.alpha:g}% significance level, {ASSUMING[self.trend]}"
        if self.decision != "reject":
            return f"{null} is not rejected {level}."
        return f"{null} is rejected {level}: the evidence is that {_ALTERNATIVES[self.alternative]}."

    def _caveats(self) -> list[str]:
        found = []
        if self.replicates is not None and (self.replicates > self.statistic).mean() in (0, 1):
            found.append(f"The statistic lies beyond all of its {len(self.replicates):,} replicates.")
        if "Phillips" not in self.name and self.beta_hat is not None and 2 * self.lags > self.nobs:
            found.append("So many lags leave the test little to go on.")
        return found

    def remarks(self) -> list[str]:
        source = f"The p-value and the critical values are {_METHODS[self.method]}."
        return [" ".join([self._verdict(), source, *self._caveats()]), *self.notes]
