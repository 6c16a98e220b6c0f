"""What the procedures on a whole sample share: taking in the series, usual numbers of lags, and the result."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...hints import Array
from ...notices import notify
from ..autoregression import Nested, detrended
from ..results import LEAST_PVALUE, FixedSampleResult
from ..series import Observations, observations, require_randomness, unit_of

MAX_LAGS = 1000
LEVELS = (0.01, 0.05, 0.1)
_LEAST_DOF = 5
_ROUGH = 50  # observations, below which a limit law is a rough guide


def _period(values: Array) -> int | None:
    """The length of a cycle that the series repeats exactly, three times or more."""
    periods = np.arange(1, len(values) // 3 + 1)
    for k in np.unique(np.linspace(0, len(values) // 2, 40).astype(int)):
        if not (periods := periods[values[periods + k] == values[k]]).size:
            return None
    return next((int(p) for p in periods[:50] if np.array_equal(values[p:], values[:-p])), None)


def prepared(y: Any, terms: int, least: int = 0, most: float = math.inf) -> tuple[Observations, Array]:
    """The series, and its values less their polynomial in a unit near 1."""
    given = observations(y)
    if len(given.values) < (least := max(least, _LEAST_DOF + terms + 2)):
        raise ValueError(f"y has {len(given.values)} values, and this test needs at least {least}")
    if len(given.values) > most:
        raise ValueError(f"y has {len(given.values):,} values, and the most is {most:,}")
    values = given.values / unit_of(np.abs(given.values).max())
    change = np.diff(values)
    require_randomness(len(change) * change.var(), change @ change, len(change) * 1e-28)
    residuals = detrended(values, terms)
    require_randomness(residuals @ residuals, 0.0, len(values) * 1e-28)
    if period := _period(values):
        raise ValueError(f"the series repeats itself exactly every {period} values, so it has no random variation")
    return given, residuals


def checked_fit(y: Array, terms: int, lags: int) -> Nested:
    """It refuses a series that follows an exact rule."""
    fits, changes = Nested.of(y, terms, lags), np.diff(y)[lags:]
    require_randomness(fits.rss[-1] if len(fits.rss) else 0.0, changes @ changes, 0.0)
    return fits


def full_fit(y: Array, terms: int, lags: int) -> Nested:
    """It also refuses lags that the series cannot tell apart."""
    if len((fits := checked_fit(y, terms, lags)).rss) <= lags:
        raise ValueError(f"the series moves too seldom, or repeats itself too exactly, to be fitted with {lags} lags")
    return fits


def schwert_lags(count: int) -> int:
    """Schwert's (1989) rule, for so many values."""
    return math.ceil(12 * (count / 100) ** 0.25)


def limit_remarks(count: int) -> tuple[str, ...]:
    """What qualifies a limit law's p-value from so many observations."""
    return (f"With {count} observations the limit law is only a rough guide.",) if count < _ROUGH else ()


def announce(given: Observations, notices: Sequence[str]) -> None:
    for notice in notices:
        notify(f"{given.name}: {notice}" if given.name else notice)


def verdict(
    given: Observations, notices: Sequence[str], remarks: Sequence[str], pvalue: float, alpha: float, **more: Any
) -> FixedSampleResult:
    """The `notices` are also issued as warnings."""
    announce(given, notices)
    return FixedSampleResult(
        alpha=alpha,
        decision="reject" if pvalue < alpha else "do not reject",
        pvalue=max(pvalue, LEAST_PVALUE),
        date=None if given.dates is None else given.dates[-1],
        series=given.name,
        notes=(*notices, *remarks),
        **more,
    )


def each_column(y: Any, test: Callable[[Any], FixedSampleResult]) -> Any:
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
        rows.append(fields | found.critical_values | {"notes": " ".join(found.notes), "method": found.method})
    return pd.DataFrame(rows, index=y.columns)


def long_run_variance(residuals: Array, lags: int) -> Any:
    """Newey and West's (1987) estimate, along the last axis."""
    sums = autocovariances(residuals, lags)
    return (2 * sums @ (1 - np.arange(lags + 1) / (lags + 1)) - sums[..., 0]) / residuals.shape[-1]


def autocovariances(residuals: Array, lags: int) -> Array:
    """The sums of products at the lags from 0, along the last axis."""
    size = 1 << (residuals.shape[-1] + lags).bit_length()
    return np.fft.irfft(np.abs(np.fft.rfft(residuals, size)) ** 2, size)[..., : lags + 1]
