"""Sampling a series until its information reaches c: what the sequential tests share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from ..hints import Scalar
from ..numerics.inputs import Array, choice, parameter, whole
from .regions import ALTERNATIVES, region
from .results import SequentialResult
from .running import ADJUSTMENTS, Fits, RunningRegression
from .series import notify, observations, unit_of

MIN_NOBS = 10
"""With fewer observations an estimated variance is too often tiny by chance, and the tests lose their size."""
MAX_LAGS = 50
_LONG_RUN = 10
_SHORT = 50  # observations, beyond which Student's law and the normal give the same test
_LARGEST_BIAS = 0.42  # the mean of the Dickey-Fuller t-ratio from a start of 0
_CHUNK = 16_384


@dataclass(frozen=True)
class Snapshot:
    """The fit at one N, in the regression's own units."""

    nobs: int = 0
    slope: float = 0.0
    rss: float = 0.0
    estimated_variance: float = 0.0
    variance: float = 0.0
    information: float = 0.0


def chunks(values: Array, lags: int) -> Iterator[Array]:
    """Short pieces at first, since most tests stop early, and then pieces that fit the cache."""
    first, size = 0, 256
    while first < len(values):
        yield values[first : first + size]
        first, size = first + size, min(4 * size, max(256, _CHUNK // (1 + lags) ** 2))


def information_of(fits: Fits, variance: Array) -> Array:
    """The observed information. Where the fit is exact it is taken as huge, and refused when it stops there."""
    return fits.sxx / np.maximum(variance, np.maximum(fits.sxx, 1e-200) * 1e-100)


class Sampler(ABC):
    """A test that takes observations in any number of calls, and gives the same result as in one."""

    _name: str

    def __init__(
        self,
        c: Scalar,
        alternative: str,
        alpha: Scalar,
        sigma: Scalar | None,
        adjust: str,
        lags: int,
        min_nobs: int | None,
    ) -> None:
        self.c = float(parameter("c", c, above=0))
        self.alternative = choice("alternative", alternative, ALTERNATIVES)
        self.alpha = float(parameter("alpha", alpha, at_least=1e-10, at_most=0.5))
        self.sigma = None if sigma is None else float(parameter("sigma", sigma, above=0))
        self.adjust = choice("adjust", adjust, ADJUSTMENTS)
        self.lags = whole("lags", lags, 0, MAX_LAGS)
        least = 2 + 2 * self.lags
        usual = least if self.sigma else MIN_NOBS + 3 * self.lags
        self.min_nobs = usual if min_nobs is None else whole("min_nobs", min_nobs, least + (not self.sigma), 10**15)
        self._opening: list[float] = []  # equal values, held until a different one sets the unit
        self._regression: RunningRegression | None = None
        self._fit = Snapshot()
        self._stopped = False
        self._date: Any = None
        self._series: str | None = None
        self._result: SequentialResult | None = None

    def _early_stop(self, nobs: Array, variance: Array) -> int | None:
        """The first of these steps, all short of c, at which the test can already reject."""
        return None

    @abstractmethod
    def _judge(self) -> dict[str, Any]:
        """The statistics, and once stopped the critical values, p-value and decision."""

    @property
    def _seen(self) -> int:
        return self._regression.nobs + 1 if self._regression else len(self._opening)

    def update(self, value: Scalar, date: Any = None) -> SequentialResult:
        """Take one observation, and give the result so far. After a decision, more are ignored."""
        if np.ndim(value) != 0:
            raise TypeError("update takes one number; extend takes several")
        if not self._stopped:
            self._take(observations([value], self._seen).values, None if date is None else [date])
        return self.result

    def extend(self, y: Any) -> SequentialResult:
        """Take several observations, oldest first, and give the result so far."""
        self._take_series(y)
        return self.result

    def _take_series(self, y: Any) -> None:
        if not self._stopped:
            given = observations(y, self._seen)
            self._take(given.values, given.dates)
            self._series = given.name or self._series

    def _take(self, values: Array, dates: Any) -> None:
        """Nothing changes if this raises."""
        if dates is not None and len(dates) and self._date is not None and not dates[0] > self._date:
            raise ValueError(f"observations must arrive oldest first, but {dates[0]} follows {self._date}")
        saved, seen = dict(vars(self)), self._seen
        try:
            with np.errstate(over="ignore", invalid="ignore", under="ignore"):
                for piece in self._pieces(values):
                    self._scan(piece)
                    if self._stopped:
                        self._require_randomness()
                        break
        except BaseException:
            vars(self).update(saved)
            raise
        if self._seen > seen:
            self._result, self._date = None, None if dates is None else dates[self._seen - seen - 1]

    def _pieces(self, values: Array) -> Iterator[Array]:
        if self._regression is None and len(values):
            first = self._opening[0] if self._opening else float(values[0])
            head = values[:_LONG_RUN] != first
            run = int(head.argmax()) if head.any() else len(head)
            if len(self._opening) + run >= _LONG_RUN:
                moves = values != first
                raise ValueError(
                    f"the series opens with {len(self._opening) + int(moves.argmax())} equal values, which would "
                    "pass for observations without error; start it at the last of them"
                    if moves.any()
                    else f"the series is constant at {first:g}, so it has no variation to test"
                )
            self._opening = self._opening + [first] * run
            if run == len(values):
                return
            unit = unit_of(first, values[run])
            self._regression = RunningRegression.starting_at(first, unit, self.adjust, self.lags)
            # The held values and the first that differs go in together, so no decision precedes that one.
            yield np.array([*self._opening[1:], values[run]])
            values = values[run + 1 :]
        yield from chunks(values, self.lags)

    def _scan(self, values: Array) -> None:
        assert self._regression is not None
        state, fits = self._regression.advance(values)
        estimated = fits.variance
        variance = np.full(len(values), self.sigma / state.unit) ** 2 if self.sigma else estimated
        information = information_of(fits, variance)
        first = max(0, max(self.min_nobs, len(self._opening)) - self._regression.nobs - 1)
        ended = ~(information[first:] < self.c)
        last = first + int(ended.argmax()) if ended.any() else len(values)
        early = self._early_stop(fits.nobs[first:last], variance[first:last]) if first < last else None
        last = last if early is None else first + early
        self._stopped, at = last < len(values), min(last, len(values) - 1)
        self._regression = state if at == len(values) - 1 else self._regression.advance(values[: at + 1])[0]
        if not np.isfinite(self._regression.products).all():
            raise ValueError("the series grows by more than 150 orders of magnitude, too many to square")
        at_last = (fits.slope, fits.rss, estimated, variance, information)
        self._fit = Snapshot(self._regression.nobs, *(float(column[at]) for column in at_last))

    def _require_randomness(self) -> None:
        if self._regression and (self._fit.nobs >= MIN_NOBS or (self._stopped and not self.sigma)):
            self._regression.require_randomness(self._fit.rss)

    def _finish(self, y: Any) -> SequentialResult:
        """The result on a whole series."""
        self.extend(y)
        if self._seen == 0:
            raise ValueError("y is empty")
        self._require_randomness()
        return self.result

    @property
    def _reached(self) -> bool:
        return self._stopped and self._fit.information >= self.c

    @property
    def _start(self) -> float:
        """The first regressor, in the regression's units."""
        return abs(self._regression.first) if self._regression and self.adjust == "none" else 0.0

    @property
    def _held_back(self) -> bool:
        """Whether it was the minimum sample, and not c, that set the stopping time."""
        return self._reached and self._fit.nobs <= max(self.min_nobs, len(self._opening))

    @property
    def _level(self) -> float:
        """The information at which the test is judged."""
        return self._fit.information if self._held_back else self.c

    def _short_sample(self) -> tuple[float, float, float]:
        """What a large start does to a normal score: its degrees of freedom, a scale, and z's bias.

        The sample's size is then nearly fixed, so an estimated variance makes scores Student's. At the
        minimum sample it is quite fixed, and the t-ratio has the first-order bias of the Dickey-Fuller law.
        """
        fit = self._fit
        rows = fit.nobs - 2 * self.lags
        bias = -min((rows - 1) / (2 * math.sqrt(fit.information)), _LARGEST_BIAS) if self._held_back else 0.0
        from_start = self._reached and fit.nobs <= _SHORT and fit.nobs * self._start**2 > fit.variance * self.c / 2
        if self.sigma or not (self._held_back or from_start):
            return math.inf, 1.0, bias
        return rows - 1, math.sqrt(1 - 1 / rows), bias

    def _tail(self, score: float) -> float:
        """The lower tail of a score that would be standard normal in a long sample."""
        dof, scale, _ = self._short_sample()
        return float(ndtr(score) if math.isinf(dof) else stdtr(dof, score * scale))

    def _score(self, level: float) -> float:
        """The inverse of `_tail`."""
        dof, scale, _ = self._short_sample()
        return float(ndtri(level) if math.isinf(dof) else stdtrit(dof, level) / scale)

    def _z_pvalue(self, z: float) -> float:
        centred = z - self._short_sample()[2]
        return self._sides(self._tail(centred), self._tail(-centred))

    def _critical_values(self, test: str, level: float, x0: float) -> dict[str, float]:
        dof, _, bias = self._short_sample()
        level = level if math.isinf(dof) else max(float(ndtr(self._score(level))), 1e-300)
        bounds = region(test, self.alternative, level, x0).critical_values()
        return {name: bound + bias if name[0] == "z" else bound for name, bound in bounds.items()}

    def _notes(self) -> list[str]:
        fit, notes = self._fit, []
        if self._stopped and min(fit.nobs, MIN_NOBS) * self._start**2 > fit.variance * self.c / 2:
            notes.append(
                f"The start, {self._start / math.sqrt(fit.variance):.3g} standard deviations from 0, alone carries "
                "most of c. Unless 0 is the series' natural level, use the adjustment 'first', or a larger c."
            )
            notify(notes[-1])
        if self._reached and self._level != self.c:
            notes.append(
                f"So short a sample overshoots c, and is judged at the information reached, {self._level:.6g}."
            )
        if self._stopped and not self._reached:
            notes.append("The test stopped before the information reached c, so the p-value is an upper bound.")
        return notes

    @property
    def result(self) -> SequentialResult:
        """The result so far."""
        if self._result is None:
            self._result = self._build_result()
        return self._result

    def _build_result(self) -> SequentialResult:
        fit, regression = self._fit, self._regression
        estimates: dict[str, Any] = {"decision": "continue", "pvalue": None, "critical_values": {}}
        informative = regression is not None and fit.nobs > 2 * self.lags + 1 and fit.rss > 0
        if regression and informative:
            square, error = (
                regression.unit * regression.unit,
                regression.variance_error(fit.slope, fit.estimated_variance),
            )
            estimates |= {
                "beta_hat": 1 + fit.slope,
                "variance": fit.estimated_variance * square,
                "variance_se": None if error is None else error * square,
            }
        if self._reached:
            half_width = -self._score(self.alpha / 2) / math.sqrt(self._level)
            estimates["confidence_interval"] = (1 + fit.slope - half_width, 1 + fit.slope + half_width)
        return SequentialResult(
            **estimates | self._judge(),
            name=self._name,
            alternative=self.alternative,
            alpha=self.alpha,
            nobs=max(self._seen - 1, 0),
            date=self._date,
            series=self._series,
            notes=tuple(self._notes()),
            c=self.c,
            adjust=self.adjust,
            lags=self.lags,
            sigma=self.sigma,
            information=fit.information if informative or self.sigma else 0.0,
            stopped_early=self._stopped and not self._reached,
        )

    def _sides(self, stationary: float, explosive: float) -> float:
        """Of two one-sided p-values, the least that counts under this alternative."""
        return {"stationary": stationary, "explosive": explosive}.get(self.alternative, min(stationary, explosive))


def information_path(y: Any, result: SequentialResult) -> Array:
    """The information after each observation of the series that gave `result`, and 0 while it is undefined."""
    values = observations(y).values
    unit = unit_of(np.abs(values).max())
    state, path = RunningRegression.starting_at(values[0], unit, result.adjust, result.lags), [np.zeros(1)]
    for piece in chunks(values[1:], result.lags):
        state, fits = state.advance(piece)
        variance = np.full(len(piece), result.sigma / unit) ** 2 if result.sigma else fits.variance
        path.append(np.where((variance > 0) & (fits.nobs > 2 * result.lags + 1), information_of(fits, variance), 0))
    return np.concatenate(path)
