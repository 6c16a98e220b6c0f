"""What a test returns."""

from dataclasses import dataclass, field
from typing import Any

from ..display import Result, shown

_ALTERNATIVES = {
    "stationary": "the series is stationary (beta < 1)",
    "explosive": "the series is explosive (beta > 1)",
    "two-sided": "the series is stationary or explosive (beta differs from 1)",
}


@dataclass(frozen=True, kw_only=True)
class Verdict(Result):
    """The outcome of a test of a unit root.

    Attributes
    ----------
    decision
        "reject", "do not reject", or "continue" if the data ended first.
    statistic, pvalue
        At the decision. Until then the statistic is its running value, and the p-value is None.
    nobs
        The N at which the test decided, or has so far reached. It has used y[0] to y[N].
    date
        The date of y[N], if the series has dates.
    """

    __test__ = False

    name: str
    alternative: str
    alpha: float
    decision: str
    statistic: float
    pvalue: float | None
    critical_values: dict[str, float]
    nobs: int
    date: Any = None
    series: str | None = None
    notes: tuple[str, ...] = ()

    def title(self) -> str:
        return self.name + (f": {self.series}" if self.series else "")

    def table(self) -> list[list[Any]]:
        rows: list[list[Any]] = [
            ["null hypothesis", "the series has a unit root (beta = 1)"],
            ["alternative", _ALTERNATIVES[self.alternative]],
            ["decision", self.decision],
            ["observations", self.nobs],
            ["date", self.date],
            ["statistic", self.statistic],
            ["critical values", self.critical_values or None],
            ["p-value", self.pvalue],
        ]
        return [row for row in rows + self._details() if row[1] is not None]

    def _details(self) -> list[list[Any]]:
        return []

    def _unfinished(self) -> str:
        return "the data ended first"

    def remarks(self) -> list[str]:
        when = f"after {self.nobs:,} observations" + ("" if self.date is None else f" ({shown(self.date)})")
        level = f"at the {100 * self.alpha:g}% level"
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
        For beta, at the level 1 - alpha, of half-width z_(1 - alpha / 2) / sqrt(c). It needs the
        information to have reached c, and is None otherwise.
    variance, variance_se
        The estimate of sigma^2, and its standard error.
    """

    c: float
    adjust: str
    lags: int = 0
    sigma: float | None = None
    information: float = 0.0
    stopped_early: bool = False
    statistics: dict[str, float] = field(default_factory=dict)
    beta_hat: float | None = None
    confidence_interval: tuple[float, float] | None = None
    variance: float | None = None
    variance_se: float | None = None

    def _details(self) -> list[list[Any]]:
        return [
            ["statistics", self.statistics if len(self.statistics) > 1 else None],
            ["information", self.information],
            ["c", self.c],
            ["adjustment", self.adjust],
            ["lags", self.lags or None],
            ["estimate of beta", self.beta_hat],
            [f"{100 - 100 * self.alpha:g}% interval for beta", self.confidence_interval],
            ["estimate of variance", self.variance],
            ["its standard error", self.variance_se],
        ]

    def _unfinished(self) -> str:
        if self.information >= self.c:
            return "so few cannot estimate the variance"
        return f"the information is {self.information:.6g}, which is {self.information / self.c:.1%} of c = {self.c:g}"
