"""Solving increasing(x) = target for many targets at once."""

import math
from collections.abc import Callable

import numpy as np

from .errors import AccuracyError
from .inputs import Array


def scalar_root(f: Callable[[float], float], low: float, high: float) -> float:
    """The root of `f` in a bracket, to full relative accuracy. If rounding hides the change of sign, the nearer end."""
    from scipy.optimize import brentq

    at_low, at_high = f(low), f(high)
    if math.isnan(at_low + at_high):
        return math.nan
    if at_low * at_high >= 0:
        return low if abs(at_low) < abs(at_high) else high
    return float(brentq(f, low, high, xtol=1e-300, rtol=9e-16, maxiter=1200))


def solve(
    f: Callable[[Array], Array], targets: Array, start: float, spacing: float, limits: tuple[float, float]
) -> Array:
    """x with f(x) = target, to about 1e-15, or an infinity where the root lies beyond `limits`.

    One grid about `start` serves all the targets for brackets. The search is on asinh(f), which
    is close to linear for the logit of a distribution function.
    """
    grid = np.clip(start + spacing * np.array([-2.0, -1, -0.5, 0, 0.5, 1, 2]), *limits)
    values = f(grid)
    while values[0] > targets.min() and grid[0] > limits[0]:
        further = np.array([max(start - 1.5 * (start - grid[0]), limits[0])])
        grid, values = np.r_[further, grid], np.r_[f(further), values]
    while values[-1] < targets.max() and grid[-1] < limits[1]:
        further = np.array([min(start + 1.5 * (grid[-1] - start), limits[1])])
        grid, values = np.r_[grid, further], np.r_[values, f(further)]

    roots = np.where(targets < values[0], -np.inf, np.inf)
    inside = (values[0] <= targets) & (targets <= values[-1])
    wanted = targets[inside]
    if not wanted.size:
        return roots
    for _ in range(2):
        cells = np.unique(np.searchsorted(values, wanted).clip(1))
        inner = (grid[cells - 1, None] + np.outer(grid[cells] - grid[cells - 1], [0.25, 0.5, 0.75])).ravel()
        order = np.argsort(np.r_[grid, inner])
        grid, values = np.r_[grid, inner][order], np.r_[values, f(inner)][order]
    cell = np.searchsorted(values, wanted).clip(1)
    tolerance = 2e-15 * min(spacing, 1)
    found = _secant(f, wanted, grid, values, cell, tolerance)
    if (rest := np.isnan(found)).any():
        found[rest] = _bracketed(f, wanted[rest], grid, values, cell[rest], tolerance)
    roots[inside] = found
    return roots


def _secant(
    f: Callable[[Array], Array], targets: Array, grid: Array, values: Array, cell: Array, tolerance: float
) -> Array:
    """A few secant steps from the cubic through the four nearest points, or NaN where they do not settle."""
    near = (cell - 2).clip(0, len(grid) - 4)[:, None] + np.arange(4)
    with np.errstate(all="ignore"):
        heights, differences = np.arcsinh(values[near]) - np.arcsinh(targets)[:, None], grid[near]
        for k in range(1, 4):
            differences[:, k:] = np.diff(differences[:, k - 1 :]) / (heights[:, k:] - heights[:, :-k])
        x, slope = differences[:, 3], np.zeros(len(targets))
        for k in 2, 1, 0:
            x, slope = differences[:, k] - heights[:, k] * x, x - heights[:, k] * slope
        slope /= np.hypot(1, targets)
        roots, last_step, last_miss = (
            np.full(len(targets), np.nan),
            np.full(len(targets), np.nan),
            targets * np.nan,
        )
        rows = np.arange(len(targets))
        for _ in range(6):
            rows = rows[(x[rows] >= grid[cell[rows] - 1]) & (x[rows] <= grid[cell[rows]])]
            if not rows.size:
                break
            miss = f(x[rows]) - targets[rows]
            secant = last_step[rows] / (last_miss[rows] - miss)
            step = miss * np.where(np.abs(secant / slope[rows] - 1) < 0.5, secant, slope[rows])
            x[rows] -= step
            # The steps shrink faster than geometrically, so the last ratio bounds what is left.
            left = np.abs(step) * np.fmin(np.abs(step / last_step[rows]), 1)
            settled = left <= tolerance + 5e-16 * np.abs(x[rows])
            roots[rows[settled]], last_step[rows], last_miss[rows] = x[rows[settled]], step, miss
            rows = rows[~settled]
    return roots


def _bracketed(
    f: Callable[[Array], Array], targets: Array, grid: Array, values: Array, cell: Array, tolerance: float
) -> Array:
    from scipy.optimize.elementwise import find_root

    def gap(x: Array, target: Array) -> Array:
        known = np.searchsorted(grid, x).clip(max=len(grid) - 1)
        found, new = values[known], grid[known] != x
        found[new] = f(x[new])
        # Measured from the target, so that a large target costs the difference no digits.
        return np.arcsinh(np.clip((found - target) / (1 + np.abs(target)), -1e300, 1e300))

    tolerances = {"xatol": tolerance, "xrtol": 5e-16, "fatol": 5e-16}
    found = find_root(gap, (grid[cell - 1], grid[cell]), args=(targets,), tolerances=tolerances, maxiter=200)
    if not found.success.all():
        raise AccuracyError("the search for a quantile did not converge")
    return found.x
