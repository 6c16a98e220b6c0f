"""Steland's Dickey-Fuller control chart, which watches a random walk for signs of stationarity."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np

from ...arguments import choice, rounded_parameter, whole
from ...hints import Array, Decision, Lags, Scalar, Vector
from ...notices import notify, option
from ...seeds import Seed, entropy
from ..diagnostics import Remedies, by_another, by_bootstrap, by_maic, troubles
from ..results import Verdict
from ..series import Observations, lag_option, observations, require_randomness, unit_of
from ..stopping.running import MAX_LAGS
from ..stored import Stored
from .sieve import Sieve
from .signals import SignalLaw, signal_law
from .weighted import kernel_weights, simulated_minima

MAX_HORIZON = 20_000
MAX_STEPS = 2 * 10**9
"""The most bootstrap steps in the life of one chart: a minute or so."""
_LEAST_AUTO_START = 20
_LIMIT_STEPS = 1000  # the least number of steps on which the limit process is drawn


@dataclass(frozen=True, kw_only=True)
class ChartResult(Verdict):
    """A `Verdict`, with the chart so far.

    `times` runs from the start of monitoring, and `statistics` and `limits` hold D_t and its limit at each.
    `pvalue` is the least alpha at which the chart would have signalled by now: the share of simulated walks that ever
    fall as low as D_t, at the time when that share was least.
    """

    horizon: int
    times: Array = field(repr=False, compare=False)
    statistics: Array = field(repr=False, compare=False)
    limits: Array = field(repr=False, compare=False)
    dates: tuple[Any, ...] | None = field(default=None, repr=False)
    lags: Lags = 0
    adjust: Literal["first", "mean"] = "first"

    @property
    def signal(self) -> int | None:
        """The time of the signal, if there was one."""
        return self.nobs if self.decision == "reject" else None

    def _details(self) -> list[list[Any]]:
        return [["horizon", self.horizon], ["lags", self.lags or None], ["adjustment", self.adjust]]

    def _unfinished(self) -> str:
        return f"there is no signal so far, and the horizon is {self.horizon:,}"


class ControlChart(Stored):
    """Signal at the first t from `start` to `horizon` at which D_t falls below a control limit.

    D_t = t sum_s K((t - s) / bandwidth) Y_(s-1) (Y_s - Y_(s-1)) / sum_s Y_(s-1)^2, where Y_s - Y_(s-1) is the
    change in y, and the level Y_(s-1) is y[s - 1] less what `adjust` says.
    A random walk gives a false signal before the horizon with probability `alpha`.

    Parameters
    ----------
    horizon, start, bandwidth
        The last and the first time watched, and the kernel's memory.
    kernel
        "epanechnikov", "gaussian", "flat" (K = 1: the plain Dickey-Fuller statistic), or a function of z >= 0.
    seed
        For the simulation of the limit. With one seed, `run` and `update` give the same chart.
    alpha
        The chance of a false signal.
    limit
        "differences" or "residuals" to bootstrap from the centred differences or AR(1) residuals seen so
        far, or "asymptotic" to simulate the limit process.
    replicates
        The number of simulated walks behind the limit.
    refresh
        After each `refresh` observations, the oldest tenth of the bootstrap replicates is drawn anew.
        By default 20, as in the paper, or a fiftieth of a horizon beyond 1000. With 0, never.
    lags
        For correlated differences: the order of an autoregression through which the bootstrap draws them, or "auto".
    adjust
        What a stationary series would return to. "mean" subtracts the mean so far, and is the one to use unless the
        series starts at its mean. "first" subtracts y[0], as in the paper, and is blind if y[0] lies off the mean.

    Examples
    --------
    >>> import numpy as np, besseldist as bd
    >>> noise = np.r_[0, np.random.default_rng(0).standard_normal(150)]
    >>> bd.ControlChart(horizon=150, start=25, bandwidth=25, seed=1).run(noise).decision
    'reject'
    """

    _since_version_1: ClassVar[dict[str, Any]] = {
        "lags": 0,
        "_notes": (),
        "adjust": "first",
        "_pvalue": 1.0,
        "_renewed": 0,
    }

    def __init__(
        self,
        horizon: int,
        start: int,
        bandwidth: Scalar,
        kernel: Literal["epanechnikov", "gaussian", "flat"] | Callable[[float], float] = "epanechnikov",
        seed: Seed = None,
        *,
        alpha: Scalar = 0.05,
        limit: Literal["differences", "residuals", "asymptotic"] = "differences",
        replicates: int = 10_000,
        refresh: int | None = None,
        lags: Lags = 0,
        adjust: Literal["first", "mean"] = "first",
    ) -> None:
        self.horizon = whole("horizon", horizon, 5, MAX_HORIZON)
        self.start = whole("start", start, 5, self.horizon)
        self.bandwidth = rounded_parameter("bandwidth", bandwidth, above=0)
        self.alpha = rounded_parameter("alpha", alpha, at_least=1e-5, at_most=0.5)
        self.limit = choice("limit", limit, ("differences", "residuals", "asymptotic"))
        self.adjust: Any = choice("adjust", adjust, ("first", "mean"))
        self.lags = lag_option(lags, min(MAX_LAGS, (self.start - 5) // 3))
        if self.lags and limit == "asymptotic":
            raise ValueError("lags go with a bootstrap limit: the limit process has independent differences")
        if self.lags == "auto" and self.start < _LEAST_AUTO_START:
            raise ValueError(f"lags='auto' needs a start of at least {_LEAST_AUTO_START}, to choose them from")
        self.replicates = whole("replicates", replicates, math.ceil(5 / self.alpha), 10**7)
        self.refresh = max(20, self.horizon // 50) if refresh is None else whole("refresh", refresh, 0, 10**9)
        self._fineness = math.ceil(_LIMIT_STEPS / self.horizon) if limit == "asymptotic" else 1
        self._fine_weights = kernel_weights(kernel, self.bandwidth * self._fineness, self.horizon * self._fineness)
        refreshes = (self.horizon - self.start) // self.refresh if self.refresh and limit != "asymptotic" else 0
        if (steps := self.replicates * len(self._fine_weights) * (1 + refreshes / 10)) > MAX_STEPS:
            raise ValueError(
                f"the limits would take {steps:.1e} simulated steps, more than {MAX_STEPS:.0e}; "
                "lower replicates or raise refresh"
            )
        self._entropy = entropy(seed, 2)
        self._asymptotic: Array | None = None
        self._reset()

    def _reset(self) -> None:
        self._values, self._seen = np.empty(self.horizon + 1), 0
        self._statistics, self._limits = np.empty(self.horizon + 1), np.empty(self.horizon + 1)
        self._minima = np.empty(0)
        self._renewed, self._pvalue = 0, 1.0  # when the limit was last drawn, and the p-value until then
        self._dates: list[Any] = []
        self._series: str | None = None
        self._decision: Decision = "continue"
        self._notes: tuple[str, ...] = ()

    def _simulate(self, walk: Array, count: int) -> Array:
        t = len(walk) - 1
        rng = np.random.Generator(np.random.SFC64([*self._entropy, t]))
        pool = changes = np.diff(walk)
        if self.limit == "residuals" and walk[:-1].any():
            level = walk[:-1] - walk[:-1].mean() * (self.adjust == "mean")
            pool = changes - level * (level @ changes) / (level @ level)
        centred = pool - pool.mean()
        require_randomness(
            centred @ centred, changes @ changes, t * (1e-14 * np.abs(self._values[0]) / self._unit(t)) ** 2
        )
        sieve = Sieve.of(pool, self.lags)
        steps = (sieve.errors / sieve.errors.std()).astype(np.float32)

        def draw(shape: tuple[int, int]) -> Array:
            if self.limit == "asymptotic":
                return rng.standard_normal(shape, dtype=np.float32)
            return sieve.coloured(steps.take(rng.integers(len(steps), size=shape, dtype=np.uint16), mode="clip"))

        if self.limit != "asymptotic":
            return simulated_minima(draw, self._fine_weights, self.start, count, self.adjust)
        if self._asymptotic is None:
            self._asymptotic = simulated_minima(
                draw, self._fine_weights, self.start * self._fineness, count, self.adjust
            )
        return self._asymptotic

    def _unit(self, t: int) -> float:
        return unit_of(np.abs(self._values[: t + 1]).max())

    def _observe(self, value: float, date: Any) -> None:
        """Nothing changes if this raises."""
        t = self._seen
        if date is not None and self._dates and self._dates[-1] is not None and not date > self._dates[-1]:
            raise ValueError(f"observations must arrive oldest first, but {date} follows {self._dates[-1]}")
        self._values[t] = value
        if t >= self.start:
            unit = self._unit(t)
            walk = self._values[: t + 1] / unit - self._values[0] / unit
            if t == self.start and not walk[: t // 2 + 1].any():
                raise ValueError(
                    f"the series is constant for its first {np.logical_and.accumulate(walk == 0).sum()} values, which "
                    "leaves too few changes to bootstrap from; start it where it begins to move"
                )
            due = self.refresh and self.limit != "asymptotic" and (t - self.start) % self.refresh == 0
            if t == self.start or due:
                fresh = self._simulate(walk, self.replicates if t == self.start else self.replicates // 10)
                self._renewed, self._pvalue = t, self._least_share()
                self._minima = np.r_[self._minima[len(fresh) :], fresh]
                self._limits[t] = np.quantile(self._minima, self.alpha)
            else:
                self._limits[t] = self._limits[t - 1]
            weights = self._fine_weights[:: self._fineness][:t][::-1]
            level = walk[:-1] - (walk[:-1].cumsum() / np.arange(1, t + 1) if self.adjust == "mean" else 0.0)
            self._statistics[t] = t * (weights @ (level * np.diff(walk))) / (level @ level)
            if self._statistics[t] < self._limits[t]:
                self._decision = "reject"
            elif t == self.horizon:
                self._decision = "do not reject"
        self._seen += 1
        self._dates.append(date)

    def _least_share(self) -> float:
        """The p-value so far. Each D_t is judged by the walks that set its limit, by the inverse of their quantile."""
        if not (recent := self._statistics[max(self._renewed, self.start) : self._seen]).size:
            return self._pvalue
        share = np.interp(recent.min(), np.sort(self._minima), np.linspace(0, 1, len(self._minima)))
        return min(self._pvalue, max(float(share), 1 / (1 + self.replicates)))

    def _final_pvalue(self) -> float:
        """It is on the decision's side of alpha but for rounding, or in a chart stored before it kept its p-value."""
        if self._decision == "reject":
            return min(self._least_share(), math.nextafter(self.alpha, 0))
        return max(self._least_share(), self.alpha)

    def _examine(self, given: Observations) -> None:
        remedy = (
            None
            if self.lags == "auto"
            else option("lags", "auto") + " and a bootstrap limit" * (self.limit == "asymptotic")
        )
        remedies = Remedies(
            remedy,
            f"a test of the whole sample, {by_another('test', 'dickey_fuller_test', trend='ct')}",
            option("adjust", "mean") if self.adjust == "first" and self._decision != "reject" else None,
            variance=f"a test of the whole sample, {by_bootstrap()}",
            moving_average=f"a test of the whole sample, {by_maic()}",
        )
        is_early = self._seen <= self.horizon and self._decision == "reject"
        self._notes = tuple(
            troubles(given, 0 if isinstance(self.lags, str) else self.lags, given.values[0], remedies, is_early)
        )
        for note in self._notes:
            notify(note)

    def signal_law(self, beta: Scalar = 1, size: int = 10_000, seed: Seed = 0) -> SignalLaw:
        """The law of the time of the signal, by simulation: Steland's Theorem 2.1, at this horizon.

        Parameters
        ----------
        beta
            The coefficient of the series, which starts at 0 and has independent normal errors.
        size, seed
            Of the simulation. As many random walks set the control limit.

        Returns
        -------
        SignalLaw
            With `cdf`, `probability` and `mean_delay`.

        Examples
        --------
        >>> import besseldist as bd
        >>> print(f"{bd.ControlChart(150, 50, 50, 'gaussian').signal_law(0.9).probability:.1f}")
        0.5
        """
        count = whole("size", size, math.ceil(5 / self.alpha), MAX_STEPS // (2 * self.horizon))
        coefficient = rounded_parameter("beta", beta, above=-1, at_most=1 + 5 / self.horizon)
        return signal_law(
            self._fine_weights[:: self._fineness], self.start, self.alpha, coefficient, count, seed, self.adjust
        )

    def update(self, value: Scalar, date: Any = None) -> ChartResult:
        """Take one observation. After a decision, more are ignored.

        Parameters
        ----------
        value, date
            The observation, and any date for it.

        Returns
        -------
        ChartResult
            The chart so far.

        Examples
        --------
        >>> import besseldist as bd
        >>> bd.ControlChart(150, 25, 25).update(0.3).decision
        'continue'
        """
        if np.ndim(value) != 0:  # type: ignore[arg-type]
            raise TypeError("update takes one number; run takes a series")
        if self._decision == "continue":
            self._observe(observations([value], self._seen).values[0], date)
            if self._decision != "continue":
                self._examine(Observations(self._values[: self._seen]))
        return self.result

    def run(self, y: Vector) -> ChartResult:
        """The chart of a whole series. It neither uses nor changes what `update` has taken.

        Parameters
        ----------
        y
            The series, from y[0].

        Returns
        -------
        ChartResult
            The chart as far as its signal, its horizon or the series' end.

        Examples
        --------
        >>> import besseldist as bd
        >>> y = bd.read_series(bd.example_path())
        >>> bd.ControlChart(200, 40, 40, seed=1, lags="auto").run(y).decision
        'do not reject'
        """
        given, chart = observations(y), copy.copy(self)
        if not given.values.size:
            raise ValueError("y is empty")
        chart._reset()
        chart._series = given.name
        dates = [None] * (self.horizon + 1) if given.dates is None else given.dates[: self.horizon + 1]
        for value, date in zip(given.values, dates, strict=False):
            if chart._decision == "continue":
                chart._observe(value, date)
        chart._examine(given.head(chart._seen))
        self._asymptotic = chart._asymptotic  # it does not depend on the data
        return chart.result

    @property
    def result(self) -> ChartResult:
        """The chart so far."""
        watched = slice(self.start, self._seen)
        statistics, limits = self._statistics[watched].copy(), self._limits[watched].copy()
        decided = self._decision != "continue"
        return ChartResult(
            name="Dickey-Fuller control chart",
            alternative="stationary",
            alpha=self.alpha,
            decision=self._decision,
            statistic=float(statistics[-1]) if statistics.size else 0.0,
            pvalue=self._final_pvalue() if decided else None,
            critical_values={"limit": float(limits[-1])} if limits.size else {},
            nobs=max(self._seen - 1, 0),
            date=self._dates[-1] if self._dates else None,
            series=self._series,
            notes=self._notes,
            horizon=self.horizon,
            lags=self.lags,
            adjust=self.adjust,
            times=np.arange(self.start, self._seen),
            statistics=statistics,
            limits=limits,
            dates=None if None in self._dates else tuple(self._dates[watched]),
        )
