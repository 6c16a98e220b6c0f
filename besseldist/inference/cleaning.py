"""The remedies that change a series: for an outlier, and for seasons."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arguments import whole
from ..hints import Array, Vector
from .series import Observations, observations, unit_of


def _like(y: Any, given: Observations, values: Array) -> Any:
    """A pandas Series, oldest first, if y is of pandas."""
    if given.labels is None:
        return values
    import pandas as pd

    return pd.Series(values, given.labels, name=y.name if y.ndim == 1 else y.columns[0])


def seasonal_pattern(y: Array, period: int) -> Array:
    """At each value."""
    seasons = np.arange(len(y)) % period
    steps = np.bincount(seasons[:-1], np.diff(y)) / np.bincount(seasons[:-1])
    pattern = np.r_[0, np.cumsum(steps - steps.mean())[:-1]]
    return (pattern - pattern.mean())[seasons]


def remove_outlier(y: Vector, position: int) -> Any:
    """A copy of a series, with one value replaced by the mean of its neighbours.

    Parameters
    ----------
    y
        The series, oldest first.
    position
        Of the value, from 0. At either end it has one neighbour.

    Returns
    -------
    array or Series
        A pandas Series keeps its dates and name.

    Examples
    --------
    >>> import besseldist as bd
    >>> bd.remove_outlier([1, 2, 90, 4], 2)
    array([1., 2., 3., 4.])
    """
    given = observations(y)
    if len(values := given.values.copy()) < 2:
        raise ValueError(f"y needs at least 2 values, not {len(values)}")
    at = whole("position", position, 0, len(values) - 1)
    values[at] = values[abs(at - 1)] / 2 + values[at + 1 if at + 1 < len(values) else at - 1] / 2
    return _like(y, given, values)


def remove_seasons(y: Vector, period: int) -> Any:
    """A series less a fixed seasonal pattern, whose mean is 0.

    The pattern comes from each season's mean change, so it is right with a unit root or a trend, and without.

    Parameters
    ----------
    y
        The series, oldest first, with no dates left out.
    period
        The values in one turn, such as 12 for months. The series must be longer than two turns.

    Returns
    -------
    array or Series
        A pandas Series keeps its dates and name.

    Examples
    --------
    >>> import besseldist as bd
    >>> bd.remove_seasons([0, 11, 2, 13, 4, 15], 2)
    array([ 5.,  6.,  7.,  8.,  9., 10.])
    """
    given, count = observations(y), whole("period", period, 2, 10**9)
    if len(given.values) <= 2 * count:
        raise ValueError(f"y has {len(given.values)} values, and seasons of {count} need more than {2 * count}")
    unit = unit_of(np.abs(given.values).max())
    return _like(y, given, given.values - unit * seasonal_pattern(given.values / unit, count))
