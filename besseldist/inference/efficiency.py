"""Cox and Llatas's (1987) asymptotic mean squared errors of M-estimates near a unit root."""

from typing import Any

import numpy as np

from ..laws.parameters import drift_and_start
from ..numerics import precision
from ..numerics.inputs import Real, broadcast, digits, require
from ..transforms.regression import area_moment


def mse_constants(delta: Real, x0: Real = 0, *, dps: int | None = None) -> tuple[Any, Any]:
    """(L1', L2') = (E[(int X dW / int X^2)^2], E[1 / int X^2]) over [0, 1], for the drift `delta`.

    Their beta is -delta, and their Table I is for x0 = 0. The relative error is 1e-11, or 10^-dps.

    Examples
    --------
    >>> import besseldist as bd
    >>> print("{:.6f} {:.6f}".format(*bd.mse_constants(-1)))
    15.301856 7.400632
    """
    delta, x0 = drift_and_start(delta, x0)
    first, second = precision.resolve(
        lambda ops: [area_moment(2, 2, delta, x0, ops, centre=delta), area_moment(0, 1, delta, x0, ops)],
        digits(dps),
        1e-11,
    )
    return first, second


def efficiency_ratios(delta: Any, information: Any) -> tuple[Any, Any]:
    """The mean squared errors of least squares and of maximum likelihood, over that of the optimal score.

    These are (3.10) and (3.11). `information` is the Fisher information for location of the errors,
    scaled to variance 1: it is 1 for normal errors and (pi / 3)^2 for logistic ones.

    Examples
    --------
    >>> import besseldist as bd
    >>> print("{:.2f} {:.2f}".format(*bd.efficiency_ratios(0, 2)))
    3.39 1.20
    """
    shape, (drifts, info) = broadcast(None, delta=delta, information=information)
    require((info >= 1) & (info < np.inf), "1 <= information < inf", information=info)
    distinct, back = np.unique(drifts, return_inverse=True)
    l1, l2 = np.array([mse_constants(drift) for drift in distinct]).reshape(-1, 2)[back].T
    least_squares = 1 + l1 * (info - 1) / l2
    likelihood = 1 + (l1 - l2) ** 2 * (info - 1) / (l1 * l2 * info**2)
    return least_squares.reshape(shape)[()], likelihood.reshape(shape)[()]
