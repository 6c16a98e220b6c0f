"""The half-life of a shock to an autoregression: the time after which its impulse response stays below one half."""

import math

import numpy as np

from ...hints import Array

_LEAST_STEPS, _MOST_STEPS = 1000, 10_000  # of the response. Past them its slowest root has taken over


def _responses(coefficients: Array, steps: int) -> Array:
    """A row for each time from 0, and a column for each row of coefficients."""
    order, weights = coefficients.shape[1], coefficients.T[::-1]
    path = np.zeros((order - 1 + steps, len(coefficients)))
    path[order - 1] = 1.0
    for t in range(order, len(path)):
        path[t] = np.einsum("ij,ij->j", weights, path[t - order : t])
    return path[order - 1 :]


def _last_crossing(response: Array) -> float:
    """Between two times, and past the last, the response is taken to fall geometrically, as that of AR(1) does."""
    quarter = len(response) // 4
    earlier, later = response[-2 * quarter : -quarter].max(), (last := response[-quarter:]).max()
    if not np.isfinite(response).all() or later >= max(earlier, 1e-200):
        return math.inf
    if later >= 0.5:
        peak = len(response) - quarter + int(last.argmax())
        return peak + quarter * math.log(2 * later) / math.log(earlier / later)
    t = int(np.flatnonzero(response >= 0.5)[-1])
    return t + (math.log(2 * response[t]) / math.log(response[t] / response[t + 1]) if response[t + 1] > 0 else 0.0)


def half_lives(coefficients: Array, nobs: int) -> Array:
    """For each row of an autoregression's coefficients, fitted to so many values.

    It is infinite if they sum to 1 or more. It is 0 if a shock is reversed at once, and they sum to 0 or less.
    """
    betas = coefficients.sum(axis=1)
    found = np.where(betas >= 1, math.inf, 0.0)
    is_open = (betas < 1) & ((betas > 0) | (coefficients[:, 0] > 0))
    with np.errstate(all="ignore"):
        responses = _responses(coefficients[is_open], min(max(nobs, _LEAST_STEPS), _MOST_STEPS))
        found[is_open] = [_last_crossing(response) for response in np.ascontiguousarray(responses.T)]
    return found
