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
    from scipy.optimize.elementwise import find_root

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
    for _ in range(2 if len(wanted) > 16 else 0):
        cells = np.unique(np.searchsorted(values, wanted).clip(1))
        inner = (grid[cells - 1, None] + np.outer(grid[cells] - grid[cells - 1], [0.25, 0.5, 0.75])).ravel()
        order = np.argsort(np.r_[grid, inner])
        grid, values = np.r_[grid, inner][order], np.r_[values, f(inner)][order]

    def gap(x: Array, target: Array) -> Array:
        known = np.searchsorted(grid, x).clip(max=len(grid) - 1)
        found, new = values[known], grid[known] != x
        found[new] = f(x[new])
        # Measured from the target, so that a large target costs the difference no digits.
        return np.arcsinh(np.clip((found - target) / (1 + np.abs(target)), -1e300, 1e300))

    cell = np.searchsorted(values, wanted).clip(1)
    tolerances = {"xatol": 1e-15 * min(spacing, 1), "xrtol": 5e-16, "fatol": 5e-16}
    found = find_root(gap, (grid[cell - 1], grid[cell]), args=(wanted,), tolerances=tolerances, maxiter=200)
    if not found.success.all():
        raise AccuracyError("the search for a quantile did not converge")
    roots[inside] = found.x
    return roots
