"""What the index of a pandas Series says about time."""

from typing import Any

import numpy as np
import pandas as pd

from .columns import Column
from .dates import period_kind
from .order import to_index
from .problems import ReadError, quoted
from .times import read_dates


def _index_of_text(labels: list[str]) -> Any:
    """The dates that some text labels spell, or None if they are not all dates."""
    if not labels or read_dates(Column.of(labels[:1])).unread[0]:
        return None
    if (times := read_dates(Column.of(labels))).unread.any():
        return None
    try:
        return to_index(times, lambda k: quoted(labels[k]), None, [])
    except ReadError:
        raise ValueError("the index of y is ambiguous as dates; convert it with pandas.to_datetime") from None


def _calendar(level: Any) -> Any:
    """A level of months or quarters as numbers, and one of text that spells dates as those. Any other as it is."""
    if isinstance(level, pd.CategoricalIndex) and not level.ordered:
        level = level.astype(object).infer_objects()
    if level.inferred_type != "string":
        return level
    if len(kinds := set(map(period_kind, map(str, level.unique())))) == 1 and not kinds & {"A", None}:
        starts = read_dates(Column.of(level), "0000 ", year=np.full(len(level), 2004)).day_first
        return pd.Index(starts.astype(np.int64), name=level.name)
    return _index_of_text(list(map(str, level)))


def _of_levels(index: Any) -> Any:
    """A (year, month) index and its kin. A level that never changes, such as a country, plays no part."""
    levels = [index.get_level_values(k) for k in range(index.nlevels)]
    varying = [level for level in levels if level.nunique(dropna=False) > 1]
    if len(varying) <= 1:
        year_too = len(varying) < len(levels) and any(time_of_labels(level) is not None for level in levels)
        dates = time_of_labels(varying[0]) if varying else None
        return _calendar(varying[0]) if dates is None and varying and year_too else dates
    parts = list(map(_calendar, varying))
    timed = [k for k, level in enumerate(varying) if time_of_labels(level) is not None]
    if not timed:
        return None
    if any(part is None for part in parts):
        raise ValueError("y has a level of labels beside its dates, as a panel does; pass one of its series")
    # The slowest level comes first: the year, in (month, year).
    lead = next((k for k in timed if pd.api.types.is_numeric_dtype(parts[k].dtype)), timed[0])
    return pd.MultiIndex.from_arrays([parts[lead], *parts[:lead], *parts[lead + 1 :]])


def time_of_labels(index: Any) -> Any:
    """The index in a form that sorts by time, or None if it says nothing of time."""
    if isinstance(index, pd.MultiIndex):
        return _of_levels(index)
    if isinstance(index, pd.CategoricalIndex):
        dates = time_of_labels(pd.Index(np.asarray(index), name=index.name).infer_objects())
        return index if dates is None and index.ordered else dates
    if isinstance(index, pd.IntervalIndex):
        return None if time_of_labels(index.left) is None else index
    if isinstance(index, pd.DatetimeIndex) or index.inferred_type in ("timedelta", "timedelta64", "time", "period"):
        return index
    if index.inferred_type in ("date", "datetime", "datetime64"):
        return pd.DatetimeIndex(pd.to_datetime(index, utc=getattr(index[0], "tzinfo", None) is not None))
    if index.inferred_type == "string":
        return _index_of_text(list(map(str, index)))
    if index.inferred_type not in ("integer", "floating") or not len(index):
        return None
    # A reversed range is a series that its owner has turned round; other falling numbers may be years or dates.
    if isinstance(index, pd.RangeIndex) and index.name is None and (index.step != -1 or index.min() < 1000):
        return None
    low, high = index.min(), index.max()
    are_months = 180001 <= low <= high <= 220012 and (index % 100).isin(range(1, 13)).all()
    return index if 1000 <= low <= high < 3000 or are_months or 18000101 <= low <= high <= 22001231 else None
