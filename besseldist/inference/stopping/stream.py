"""Feeding a series to the running regression until its information reaches c."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from ...arguments import choice, rounded_parameter, whole
from ...hints import Adjustment, Alternative, Array, Lags, Scalar, Vector
from ..autoregression import Nested
from ..results import SequentialResult
from ..series import Observations, lag_option, observations, require_randomness, unit_of
from ..stored import Stored
from .regions import ALTERNATIVES
from .running import ADJUSTMENTS, FIRST_CHOICE, MAX_LAGS, Fits, RunningRegression, Snapshot

MIN_NOBS = 10
"""With fewer observations an estimated variance is too often tiny by chance, and the tests lose their size."""
_LONG_RUN = 10
_EXAMINED = 20_000  # of the values given at once
_RECENT = 512  # values that are kept, to see whether the series breaks the test's assumptions


def _first_of(flags: Array) -> int:
    """The place of the first that is true, or the length."""
    return int(flags.argmax()) if flags.any() else len(flags)


class Stream(Stored, ABC):
    """Takes observations in any number of calls, and ends in the same state as in one."""

    _since_version_1: ClassVar[dict[str, Any]] = {
        "_recent": np.full(_RECENT, np.nan),
        "_troubles": (),
        "_waited": False,
    }

    def __init__(
        self,
        c: Scalar,
        alternative: Alternative,
        alpha: Scalar,
        sigma: Scalar | None,
        adjust: Adjustment,
        lags: Lags,
        min_nobs: int | None,
    ) -> None:
        self.c = rounded_parameter("c", c, above=0)
        self.alternative = choice("alternative", alternative, ALTERNATIVES)
        self.alpha = rounded_parameter("alpha", alpha, at_least=1e-10, at_most=0.5)
        self.sigma = None if sigma is None else rounded_parameter("sigma", sigma, above=0)
        self.adjust = choice("adjust", adjust, ADJUSTMENTS)
        self.lags = lag_option(lags, MAX_LAGS)
        if isinstance(self.lags, str):
            least = usual = FIRST_CHOICE + 1
        else:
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
        self._recent = np.full(_RECENT, np.nan)
        self._troubles: tuple[str, ...] = ()
        self._waited = False  # whether the information reached c before the test could be judged

    def _must_wait(self, fits: Fits, information: Array) -> Array | bool:
        """At each step, whether the test still lacks an estimate that it needs."""
        return False

    def _early_stop(self, fits: Fits, variance: Array, steps: slice) -> int | None:
        """The first of these steps, all short of c, at which the test can already reject."""
        return None

    @abstractmethod
    def _find_troubles(self, given: Observations, stopped_here: bool) -> tuple[str, ...]:
        """The assumptions that these values visibly break."""

    @abstractmethod
    def _build_result(self) -> SequentialResult: ...

    @property
    def _seen(self) -> int:
        return self._regression.nobs + 1 if self._regression else len(self._opening)

    @property
    def _kept(self) -> Array:
        """The recent values, less the padding of a stream that has seen few."""
        return self._recent[~np.isnan(self._recent)]

    def update(self, value: Scalar, date: Any = None) -> SequentialResult:
        """Take one observation. After a decision, more are ignored.

        Parameters
        ----------
        value, date
            The observation, and any date for it.

        Returns
        -------
        SequentialResult
            The result so far.

        Examples
        --------
        >>> import besseldist as bd
        >>> bd.SequentialTest(600).update(0.3).decision
        'continue'
        """
        if np.ndim(value) != 0:  # type: ignore[arg-type]
            raise TypeError("update takes one number; extend takes several")
        if not self._stopped:
            self._take(observations([value], self._seen).values, None if date is None else [date])
            if self._stopped:
                recent = Observations(self._kept, first=self._seen - len(self._kept))
                self._troubles = self._find_troubles(recent, True)
            else:
                self._troubles = ()
        return self.result

    def extend(self, y: Vector) -> SequentialResult:
        """Take several observations. After a decision, more are ignored.

        Parameters
        ----------
        y
            The observations, oldest first.

        Returns
        -------
        SequentialResult
            The result so far.

        Examples
        --------
        >>> import besseldist as bd
        >>> bd.SequentialTest(600).extend([0, 0.3, -0.4]).nobs
        2
        """
        if not self._stopped:
            earlier = self._kept
            given = self._used(self._take_series(y))
            if len(earlier):
                given = Observations(np.r_[earlier, given.values], first=given.first - len(earlier))
            self._result, self._troubles = None, self._find_troubles(given, self._stopped)
        return self.result

    def _used(self, given: Observations) -> Observations:
        """The values to examine. Those after the stop played no part in the result."""
        return given.head(min(self._seen - given.first, _EXAMINED))

    def _take_series(self, y: Any) -> Observations:
        given = observations(y, self._seen)
        self._take(given.values, given.dates)
        self._series = given.name or self._series
        return given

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
                        self._require_randomness(values[: self._seen - seen])
                        break
        except BaseException:
            vars(self).update(saved)
            raise
        if self._seen > seen:
            self._result, self._date = None, None if dates is None else dates[self._seen - seen - 1]
            self._recent = np.concatenate([self._recent, values[: self._seen - seen][-_RECENT:]])[-_RECENT:]

    def _pieces(self, values: Array) -> Iterator[Array]:
        if self._regression is None and len(values):
            first = self._opening[0] if self._opening else float(values[0])
            run = _first_of(values[:_LONG_RUN] != first)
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
            values = values[1:] if len(self._opening) == run else np.r_[self._opening[1:], values[run:]]
        if self._regression:
            yield from self._regression.chunks(values)

    def _scan(self, values: Array) -> None:
        assert self._regression is not None
        state, fits = self._regression.advance(values)
        estimated = fits.variance
        variance = np.full(len(values), self.sigma / state.unit) ** 2 if self.sigma else estimated
        information = fits.information(variance)
        first = max(0, max(self.min_nobs, len(self._opening)) - self._regression.nobs - 1)
        reached = ~(information < self.c)
        due = first if self._waited else first + _first_of(reached[first:])
        last = first + _first_of((reached & np.logical_not(self._must_wait(fits, information)))[first:])
        if first < due and (early := self._early_stop(fits, variance, slice(first, due))) is not None:
            last = first + early
        self._waited = self._waited or due < last
        self._stopped, at = last < len(values), min(last, len(values) - 1)
        self._regression = state if at == len(values) - 1 else self._regression.advance(values[: at + 1])[0]
        if not np.isfinite(self._regression.products).all():
            raise ValueError("the series grows by more than 150 orders of magnitude, too many to square")
        at_last = (fits.slope, fits.rss, estimated, variance, information)
        slope, rss, estimate, used, gathered = (float(column[at]) for column in at_last)
        phi = float(np.broadcast_to(fits.phi, len(values))[at])
        self._fit = Snapshot(self._regression.nobs, slope, rss, estimate, used, gathered, fits.lags, fits.skipped, phi)

    def _require_randomness(self, newest: Array) -> None:
        """`newest` are the values taken that are not yet among the recent ones."""
        if self._regression and (self._fit.nobs >= MIN_NOBS or (self._stopped and not self.sigma)):
            self._regression.require_randomness(self._fit.rss)
            if self.lags != "auto":
                return
            # Automatic lags start from changes of 0, so their first rows leave a residual even under an exact rule.
            recent = np.r_[self._kept, newest[-_RECENT:]] / self._regression.unit
            if len(recent) > 3 * self._fit.lags + MIN_NOBS and np.ptp(recent) > 0:
                fits = Nested.of(recent - recent[0], 1, self._fit.lags)
                require_randomness(fits.rss[-1] if len(fits.rss) else 1.0, np.square(np.diff(recent)).sum(), 0.0)

    def _finish(self, y: Any) -> SequentialResult:
        """The result on a whole series."""
        given = self._take_series(y)
        if self._seen == 0:
            raise ValueError("y is empty")
        if not self._stopped:  # a stop has already been checked
            self._require_randomness(given.values[:0])
        self._troubles = self._find_troubles(self._used(given), self._stopped)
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
        """Whether it was the minimum sample or the wait for an estimate, and not c, that set the stopping time."""
        return self._reached and (self._waited or self._fit.nobs <= max(self.min_nobs, len(self._opening)))

    @property
    def result(self) -> SequentialResult:
        """The result so far."""
        if self._result is None:
            self._result = self._build_result()
        return self._result


def information_path(y: Any, result: SequentialResult) -> Array:
    """The information after each observation of the series that gave `result`, and 0 while it is undefined."""
    values = observations(y).values
    unit, path = unit_of(np.abs(values).max()), [np.zeros(1)]
    state = RunningRegression.starting_at(
        values[0], unit, result.adjust, "auto" if result.automatic_lags else result.lags
    )
    for piece in state.chunks(values[1:]):
        state, fits = state.advance(piece)
        variance = np.full(len(piece), result.sigma / unit) ** 2 if result.sigma else fits.variance
        path.append(
            np.where((variance > 0) & (fits.nobs > fits.skipped + fits.lags + 1), fits.information(variance), 0)
        )
    return np.concatenate(path)
