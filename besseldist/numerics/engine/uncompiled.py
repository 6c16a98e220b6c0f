"""The ways into the engine when it runs as plain Python. `native/entry.hpp` has their compiled forms."""

import numpy as np

from ...hints import Array
from ..lookup import Pieces, fit_piece, fitted_values
from .answer import answer, outcome
from .loading import uncompiled_work
from .model import Formula, Model
from .scalar import bind


def answers(
    formula: Formula, mode: int, rtol: float, depth: float, x: Array, rows: Array, model: Model, out: Array
) -> int:
    with np.errstate(all="ignore"), uncompiled_work():
        for k, point in enumerate(x):
            record, line = model.at(rows[k] if rows.ndim == 2 else rows)
            out[k] = answer(bind(formula, record), point, line, mode, rtol, np.float64(depth))
    return int(np.sum(np.isnan(out) & ~np.isnan(x)))


def estimate(formula: Formula, mode: int, depth: float, x: Array, model: Model, out: Array) -> None:
    record, line = model.at(model.cells)
    with np.errstate(all="ignore"), uncompiled_work():
        out[:] = outcome(bind(formula, record), x[0], line, mode, np.float64(depth))


def look_up(
    mode: int, floor: float, x: Array, edges: Array, cells: Array, is_inverse: bool, out: Array, first: int, last: int
) -> int:
    pieces = Pieces(edges.ravel(), cells.ravel(), edges.shape[1], is_inverse)
    with np.errstate(all="ignore"), uncompiled_work():
        return fitted_values(pieces, mode, floor, x[first:], out[first:], np.empty(last - first), last - first)


def fit(slips: Array, values: Array, maps: Array, rtol: float, powers: Array) -> bool:
    with np.errstate(all="ignore"):
        return bool(fit_piece(slips, values, maps.ravel(), rtol, powers))
