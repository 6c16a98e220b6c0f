"""The sieve bootstrap: drawing correlated differences through a fitted autoregression."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...hints import Array, Lags

_LARGEST_ROOT = 0.97  # the differences of a series with one unit root are stationary


def _regression(changes: Array, order: int, skipped: int) -> tuple[Array, Array]:
    """The coefficients and the residuals."""
    windows = sliding_window_view(changes, order + 1)[skipped - order :, ::-1]
    coefficients = np.linalg.lstsq(windows[:, 1:], windows[:, 0])[0]
    return coefficients, windows[:, 0] - windows[:, 1:] @ coefficients


class Sieve(NamedTuple):
    """The coefficients, and the centred errors."""

    coefficients: Array
    errors: Array

    @classmethod
    def of(cls, changes: Array, lags: Lags) -> "Sieve":
        """Automatic lags are chosen by Akaike's criterion, from one up."""
        if isinstance(lags, str):
            most = math.floor(len(changes) ** (1 / 3))
            squares = np.array([np.square(_regression(changes, order, most)[1]).sum() for order in range(most + 1)])
            lags = 1 + int(np.argmin((len(changes) - most) * np.log(squares[1:] + 1e-300) + 2 * np.arange(most)))
        if not lags:
            return cls(np.zeros(0), changes - changes.mean())
        coefficients, errors = _regression(changes, lags, lags)
        if not errors.var() > 1e-10 * changes.var():
            raise ValueError("the series repeats itself exactly, which leaves no errors to bootstrap from")
        root = max(np.abs(np.roots(np.r_[1, -coefficients])).max(initial=0), _LARGEST_ROOT)
        return cls(coefficients * (_LARGEST_ROOT / root) ** np.arange(1, lags + 1), errors - errors.mean())

    def coloured(self, errors: Array) -> Array:
        """Each column of errors as differences."""
        if not len(self.coefficients):
            return errors
        from scipy.signal import lfilter

        return lfilter([1], np.r_[1, -self.coefficients], errors, axis=0).astype(errors.dtype)
