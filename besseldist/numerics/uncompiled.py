"""The ways into the engine when it runs as plain Python. `native/entry.pxi` has their compiled forms."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .answer import answer, outcome
from .estimate import Formula
from .inputs import Array
from .least_squares import absorb_rows
from .loading import uncompiled_work
from .lookup import Pieces, fit_piece, fitted_values
from .roots import Line
from .scalar import Row


def unpacked(numbers: Sequence[Any], table: Any) -> tuple[Line, Row]:
    row = Row(numbers[4:])
    row.table = table
    return Line(*numbers[:4]), row


def answers(
    formula: Formula,
    mode: int,
    rtol: float,
    depth: float,
    x: Array,
    rows: Array,
    table: Array,
    out: Array,
    first: int,
    last: int,
) -> int:
    with np.errstate(all="ignore"), uncompiled_work():
        for k in range(first, last):
            line, row = unpacked(list(rows[k] if rows.ndim == 2 else rows), table.ravel())
            out[k] = answer(formula, x[k], line, row, mode, rtol, np.float64(depth))
    return int(np.sum(np.isnan(out[first:last]) & ~np.isnan(x[first:last])))


def estimate(formula: Formula, mode: int, depth: float, x: Array, rows: Array, table: Array, out: Array) -> None:
    with np.errstate(all="ignore"), uncompiled_work():
        out[:] = outcome(formula, x[0], *unpacked(list(rows), table.ravel()), mode, np.float64(depth))


def look_up(mode: int, floor: float, x: Array, edges: Array, cells: Array, out: Array, first: int, last: int) -> int:
    with np.errstate(all="ignore"), uncompiled_work():
        return fitted_values(Pieces(edges.ravel(), cells.ravel(), edges.shape[1]), mode, floor, x, out, first, last)


def fit(slips: Array, values: Array, maps: Array, rtol: float, powers: Array) -> bool:
    with np.errstate(all="ignore"):
        return bool(fit_piece(slips, values, maps.ravel(), rtol, powers))


def absorb(history: Array, regressor: Array, lags: int, used: int, factor: Array, out: Array) -> None:
    with np.errstate(all="ignore"), uncompiled_work():
        absorb_rows(history, regressor, len(regressor), lags, used, factor.reshape(-1), out.reshape(-1))
