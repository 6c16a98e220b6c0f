"""The terms of a quadratic form: checked, merged, and laid out as its formulas take them."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..arguments import exact_array
from ..exact import exact_column, keep, ratio, underflows
from ..hints import Array
from ..numerics.engine.model import NO_TABLE, NumberTable
from ..transforms.quadratic import SERIES_ORDERS, Term

MAX_TERMS = 10_000_000
_FEW_TERMS = 16  # up to here, sorting costs more than it can save
_CROWD = 1000  # terms of about the largest weight, among which one series saves more than it costs
_MANY_TERMS = 1000  # from here, looking for equal weights costs less than it can save


def _power_of_two(x: Any) -> Any:
    """The greatest that is at most x, to within a rounding. It may lie below the range of float64."""
    if float(x) or not x:
        return math.ldexp(0.5, math.frexp(x)[1])
    return keep(Fraction(1, 2 ** math.floor(1 / ratio(x)).bit_length()))


class Terms(NamedTuple):
    """A row of w, df and nc for each nonzero weight, in float64 or exact, and the extremes of the weights and 0."""

    cells: Array
    least: Any
    greatest: Any

    def scaled(self, normal_sd: Any = 0.0) -> tuple[Any, NumberTable]:
        """A power of two that brings the largest weight near 1, and the table with the weights in that unit."""
        unit = _power_of_two(max(-self.least, self.greatest, normal_sd))

        def exact() -> list[Any]:
            return [Fraction(x) / ratio(unit) if k % 3 == 0 else x for k, x in enumerate(self.cells.flat)]

        if self.cells.dtype == object or not float(unit):
            numbers = exact()
            doubles = np.array(numbers, dtype=float).reshape(-1, 3)
            return unit, NumberTable(doubles, exact, Term, underflows=any(map(underflows, numbers)))
        doubles = self.cells.astype(float, copy=unit != 1)
        if unit != 1:
            with np.errstate(under="ignore"):
                doubles[:, 0] /= unit
        is_rounded = unit > 1 and len(doubles) and np.abs(doubles[:, 0]).min() < 1e-300
        return unit, NumberTable(doubles, exact if is_rounded else None, Term)


def series_of(table: NumberTable) -> NumberTable:
    """That of `transforms.quadratic`, which is empty unless the terms are a crowd."""
    if len(table.doubles) < _CROWD or not table.is_exact:
        return NO_TABLE
    w, (_, df, nc) = table.doubles[:, 0].copy(), table.doubles.T
    with np.errstate(all="ignore"):
        series, of_df, of_nc = [], w * df, w * nc if nc.any() else np.zeros(1)
        if not _CROWD < (np.sum(of_df * w) + 2 * np.sum(of_nc * w[: len(of_nc)])) / max(w.max(), -w.min()) ** 2 < 1e100:
            return NO_TABLE
        for order in range(2, SERIES_ORDERS + 2):
            of_df *= w
            of_nc *= w[: len(of_nc)]
            series.append(of_df.sum() / order + of_nc.sum())
    return NumberTable(np.array(series))


def _column(name: str, values: Any) -> Any:
    """One number, or a read-only array with one for each term."""
    if type(values) is float or (type(values) is int and abs(values) < 2**53):
        return float(values)
    if hasattr(values, "__len__") and getattr(values, "ndim", 1) > 0 and len(values) > MAX_TERMS:
        raise ValueError(f"{name} may have at most {MAX_TERMS:,} entries, not {len(values):,}")
    column = exact_array(name, values)
    if column.ndim > 1:
        raise ValueError(f"{name} must be a number or a flat sequence, not an array of shape {column.shape}")
    column.flags.writeable = False
    return column if column.ndim else column.item()


def _merged(cells: Array) -> Array:
    """One term for each distinct weight, if the sums of df and nc are exact: Fractions, or short binary ones."""
    ordered = np.sort(cells[:, 0])
    if np.all(ordered[1:] != ordered[:-1]) or (
        cells.dtype != object and np.any((cells[:, 1:] * 1024 % 1 != 0) | (cells[:, 1:] > 1e5))
    ):
        return cells
    distinct, group = np.unique(cells[:, 0], return_inverse=True)
    merged = np.zeros((len(distinct), 3), dtype=cells.dtype)
    np.add.at(merged, group, cells)
    merged[:, 0] = distinct
    return merged


def read_terms(weights: Any, df: Any, nc: Any) -> tuple[dict[str, Any], Terms]:
    """The checked arguments, and their terms."""
    given = {"weights": _column("weights", weights), "df": _column("df", df), "nc": _column("nc", nc)}
    if type(given["weights"]) is not np.ndarray:
        given["weights"] = _column("weights", [given["weights"]])
    size = len(given["weights"])
    exact = any(
        column.dtype == object if type(column) is np.ndarray else type(column) is not float for column in given.values()
    )
    cells = np.empty((size, 3), dtype=object if exact else float)
    for k, (name, column) in enumerate(given.items()):
        if type(column) is np.ndarray and column.size not in (1, size):
            raise ValueError(f"{name} must be one number, or one for each of the {size} weights")
        cells[:, k] = exact_column(np.array(column, dtype=object, ndmin=1)) if exact else column
    columns: Any
    if size <= _FEW_TERMS:
        columns = cells.T.tolist()
        lowest, highest = [min(c, default=1.0) for c in columns], max(columns[0], default=0.0)
        finite, zeros = [all(map(math.isfinite, c)) for c in columns], 0 in columns[0]
    else:
        columns = cells.T if exact else [np.atleast_1d(column) for column in given.values()]
        lowest, highest = [c.min(keepdims=True).item() for c in columns], columns[0].max()
        finite, zeros = [np.isfinite(c.astype(float, copy=False)).all() for c in columns], not columns[0].all()
    if not all(finite):
        raise ValueError(f"{list(given)[list(finite).index(False)]} must be finite")
    if lowest[1] <= 0:
        raise ValueError(f"df must be > 0, not {float(lowest[1])!r}")
    if lowest[2] < 0:
        raise ValueError(f"nc must be >= 0, not {float(lowest[2])!r}")
    if zeros:
        cells = cells[cells[:, 0] != 0]
    if size > _FEW_TERMS:  # terms of equal df share their logarithms
        cells = _merged(cells) if size > _MANY_TERMS else cells
        if np.any(cells[1:, 1] < cells[:-1, 1]):
            cells = cells[cells[:, 1].argsort(kind="stable")]
    return given, Terms(cells, min(lowest[0], 0.0), max(highest, 0.0))
