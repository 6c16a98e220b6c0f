"""What the sequential tests share once their stream has stopped: tails, estimates, notes and the result."""

import math
from abc import abstractmethod
from typing import Any, cast

from ...hints import Adjustment
from ...notices import notify, option
from ..diagnostics import Remedies, by_bootstrap, by_maic, troubles
from ..results import LEAST_PVALUE, SequentialResult
from ..series import Observations
from .regions import TREND_OF, region
from .short_samples import ScoreLaw
from .stream import MIN_NOBS, Stream


class StoppedTest(Stream):
    """A test at the time that its stream stops."""

    _name: str

    @abstractmethod
    def _judge(self) -> dict[str, Any]:
        """The statistics, and once stopped the critical values, p-value and decision."""

    @property
    def _level(self) -> float:
        """The information at which the test is judged."""
        return self._fit.information if self._held_back else self.c

    @property
    def _scores(self) -> ScoreLaw:
        return (
            ScoreLaw.at(self._fit, self.c, self._start, self._held_back, bool(self.sigma))
            if self._reached
            else ScoreLaw()
        )

    @property
    def _ratio(self) -> float:
        """The t-ratio at the information reached, once the sample can give one."""
        return self._fit.slope * math.sqrt(self._fit.information) if self._fit.nobs >= self.min_nobs else 0.0

    def _sides(self, stationary: float, explosive: float) -> float:
        """Of two one-sided p-values, the least that counts under this alternative."""
        return {"stationary": stationary, "explosive": explosive}.get(self.alternative, min(stationary, explosive))

    def _z_pvalue(self, z: float) -> float:
        scores = self._scores
        return self._sides(scores.tail(z - scores.bias), scores.tail(scores.bias - z))

    def _critical_values(self, test: str, level: float, x0: float) -> dict[str, float]:
        scores = self._scores
        bounds = region(
            test, self.alternative, scores.to_normal(level), x0, TREND_OF.get(self.adjust, "n")
        ).critical_values()
        return {name: bound + scores.bias if name[0] == "z" else bound for name, bound in bounds.items()}

    def _remaining(self) -> float:
        """About how many more observations bring the information to c, if the fitted model goes on."""
        fit, regression = self._fit, self._regression
        assert regression is not None
        wanted, square = self.c - fit.information, regression.level**2 / fit.variance
        # Within its own standard error of 1, the estimate cannot be told from a unit root.
        decay = -math.log(max((1 + fit.slope) ** 2, 1e-3)) if self._ratio < -1 else 0.0
        growth = max(fit.phi, 0.1) ** -2
        if decay > 0:
            steady = fit.information / fit.nobs
            return max(wanted - (square - steady) / decay, wanted / 2) / steady
        return 2 * wanted / (square + math.sqrt(square * square + growth * wanted))

    def _find_troubles(self, given: Observations, stopped_here: bool) -> tuple[str, ...]:
        remedies = Remedies(
            None if self.lags == "auto" else option("lags", "auto"),
            None if self.adjust.startswith("trend") else option("adjust", "trend"),
            option("adjust", "mean") if self.adjust in ("none", "first") else None,
            f"a test of the whole sample, {by_bootstrap()}",
            f"a test of the whole sample, {by_maic()}",
        )
        anchor = self._regression.first * self._regression.unit if self._regression and self.adjust == "first" else 0.0
        return tuple(troubles(given, self._fit.lags, anchor, remedies, stopped_here))

    def _notes(self) -> list[str]:
        fit, notices, notes = self._fit, list(self._troubles), []
        if self._stopped and min(fit.nobs, MIN_NOBS) * self._start**2 > fit.variance * self.c / 2:
            notices.append(
                f"The start, {self._start / math.sqrt(fit.variance):.3g} standard deviations from 0, alone carries "
                f"most of c. Unless 0 is the series' natural mean, use {option('adjust', 'mean')}, or a larger c."
            )
        for notice in notices:
            notify(notice)
        if self._reached and self._level != self.c:
            cause = (
                "Sampling went on past c until phi(1) was known, so the test"
                if self._waited
                else "So short a sample overshoots c, and"
            )
            notes.append(f"{cause} is judged at the information reached, {self._level:.6g}.")
        if self._stopped and not self._reached:
            notes.append("The test stopped before the information reached c, so the p-value is an upper bound.")
        return notices + notes

    def _build_result(self) -> SequentialResult:
        fit, regression = self._fit, self._regression
        found: dict[str, Any] = {"decision": "continue", "pvalue": None, "critical_values": {}}
        informative = regression is not None and fit.dof > 1 and fit.rss > 0
        if regression and informative:
            square, error = (
                regression.unit * regression.unit,
                regression.variance_error(fit.slope, fit.estimated_variance),
            )
            found |= {
                "beta_hat": 1 + fit.slope,
                "variance": fit.estimated_variance * square,
                "variance_se": None if error is None else error * square,
            }
            if not self._stopped and fit.nobs >= self.min_nobs and fit.variance > 0:
                remaining = None if self._waited else max(math.ceil(self._remaining()), 1)
                found |= {"t_ratio": self._ratio, "remaining": remaining}
        if self._reached:
            half_width = -self._scores.score(self.alpha / 2) / math.sqrt(self._level)
            found["confidence_interval"] = (1 + fit.slope - half_width, 1 + fit.slope + half_width)
        found |= self._judge()
        found["pvalue"] = max(found["pvalue"], LEAST_PVALUE) if self._stopped else None
        return SequentialResult(
            **found,
            name=self._name,
            alternative=self.alternative,
            alpha=self.alpha,
            nobs=max(self._seen - 1, 0),
            date=self._date,
            series=self._series,
            notes=tuple(self._notes()),
            c=self.c,
            adjust=cast(Adjustment, self.adjust),
            lags=fit.lags if self.lags == "auto" else self.lags,
            automatic_lags=self.lags == "auto",
            sigma=self.sigma,
            information=fit.information if informative or self.sigma else 0.0,
            stopped_early=self._stopped and not self._reached,
        )
