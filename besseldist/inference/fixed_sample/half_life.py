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


def _last_crossings(responses: Array) -> Array:
    """Between two times, and past the last, a response is taken to fall geometrically, as that of AR(1) does."""
    steps, columns = len(responses), np.arange(responses.shape[1])
    t = np.minimum(steps - 1 - (responses[::-1] >= 0.5).argmax(axis=0), steps - 2)
    above, below = responses[t, columns], responses[t + 1, columns]
    within = t + np.where(below > 0, np.log(2 * above) / np.log(above / below), 0.0)

    quarter = steps // 4
    earlier, later = responses[-2 * quarter : -quarter].max(axis=0), responses[-quarter:].max(axis=0)
    peak = steps - quarter + responses[-quarter:].argmax(axis=0)
    beyond = peak + quarter * np.log(2 * later) / np.log(earlier / later)
    dies_out = np.isfinite(responses[-1]) & (later < np.maximum(earlier, 1e-200))
    return np.where(dies_out, np.where(later >= 0.5, beyond, within), math.inf)


def half_lives(coefficients: Array, nobs: int) -> Array:
    """For each row of an autoregression's coefficients, fitted to so many values.

    It is infinite if they sum to 1 or more, or the response does not die out.
    """
    found, is_open = np.full(len(coefficients), math.inf), coefficients.sum(axis=1) < 1
    with np.errstate(all="ignore"):
        responses = _responses(coefficients[is_open], min(max(nobs, _LEAST_STEPS), _MOST_STEPS))
        found[is_open] = _last_crossings(responses)
    return found
