"""Taking in a user's series: as finite floats, oldest first, with any dates that it has."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arguments import whole
from ..display import shown
from ..hints import Array, Lags
from ..notices import DataNotice as DataNotice
from ..notices import notify


@dataclass(frozen=True)
class Observations:
    """`labels` is a pandas index in the order of the values. `first` is the position of values[0] in a stream."""

    values: Array
    dates: Any = None
    name: str | None = None
    labels: Any = None
    first: int = 0
    was_sorted: bool = False

    def label(self, at: int) -> str:
        """How a command names values[at]: by its date, or else by its position."""
        if self.dates is not None:
            return "-".join(map(shown, date)) if isinstance(date := self.dates[at], tuple) else shown(date)
        is_counted = (
            self.labels is not None and self.labels.dtype.kind == "i"
        )  # a part keeps the positions of the whole
        return str(self.labels[at] if is_counted else self.first + at)

    def place(self, at: int) -> str:
        return "position " * (self.dates is None) + self.label(at)

    def head(self, count: int) -> "Observations":
        """Its dates may run on past its values."""
        return replace(self, values=self.values[:count])


def _dates_of(index: Any) -> Any:
    """What a pandas index says about time, in a form that can be sorted, or None."""
    from ..reading.labels import time_of_labels

    return time_of_labels(index)


def lag_option(lags: Lags, most: int) -> Lags:
    """The `lags` keyword."""
    if isinstance(lags, str) and lags != "auto":
        raise ValueError(f"lags must be 'auto' or a whole number from 0 to {most:,}, not {lags!r}")
    return lags if isinstance(lags, str) else whole("lags", lags, 0, most)


def _floats(y: Any) -> Array:
    if np.ma.isMaskedArray(y):
        y = np.ma.filled(y.astype(float), np.nan)
    if hasattr(y, "isna") and y.isna().any():
        y = y.astype(object).where(y.notna(), np.nan)
    try:
        given = np.asarray(y if hasattr(y, "__len__") or not np.iterable(y) else list(y))
        if given.dtype.kind not in "fiuO":
            raise TypeError
        values = given.astype(float, copy=False)
    except (TypeError, ValueError):
        raise TypeError("y must be a sequence of real numbers; read_series reads one from a file") from None
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        raise ValueError(f"y must be one series, not an array of shape {values.shape}")
    return values


def observations(y: Any, first_position: int = 0) -> Observations:
    """Check a series. A pandas Series that is dated in another order is put oldest first, with a notice."""
    if hasattr(y, "columns") and hasattr(y, "iloc"):
        if y.shape[1] != 1:
            raise ValueError(f"y must be one series, but the table has {y.shape[1]} columns; pass one of them")
        y = y.iloc[:, 0]
    values, labelled = _floats(y), hasattr(y, "iloc")
    labels: Any = y.index if labelled else None
    dates = _dates_of(labels) if labelled else None
    if values.size and not (math.isfinite(values.min()) and math.isfinite(values.max())):
        at = int(np.argmin(np.isfinite(values)))
        when = "" if dates is None else f" ({shown(dates[at])})"
        raise ValueError(
            f"y has {'a missing value (NaN)' if np.isnan(values[at]) else 'an infinite value'} at position "
            f"{first_position + at}{when}; drop or fill it first"
        )
    was_sorted = dates is not None and not dates.is_monotonic_increasing
    if dates is not None:
        if (undated := dates.to_frame().isna().to_numpy().any(axis=1)).any():
            raise ValueError(f"y has no date at position {int(undated.argmax())}")
        if not dates.is_unique:
            raise ValueError(f"y has the date {shown(dates[dates.duplicated()][0])} more than once")
        if was_sorted:
            order = "newest first" if dates.is_monotonic_decreasing else "out of order"
            notify(f"The series is dated {order}, and was put oldest first.")
            values, labels, dates = values[dates.argsort()], labels[dates.argsort()], dates.sort_values()
    return Observations(
        values, dates, str(y.name) if labelled and y.name is not None else None, labels, first_position, was_sorted
    )


def unit_of(*values: float) -> float:
    """A power of two near the largest of these. Dividing by it rounds nothing, and keeps squares in range."""
    return math.ldexp(0.5, math.frexp(max(map(abs, values)))[1])


def require_randomness(residual_sum: Any, change_sum: Any, rounding: float) -> None:
    """Refuse a series whose residual sum of squares is lost beside that of its changes, or in rounding."""
    if not residual_sum > max(1e-10 * change_sum, rounding):
        raise ValueError(
            "the series has no random variation to speak of: it is constant, or follows an exact line or "
            "rule, or grows so fast that its noise is lost, so an autoregression says nothing about it"
        )
