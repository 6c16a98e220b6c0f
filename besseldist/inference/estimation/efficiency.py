"""Cox and Llatas's (1987) asymptotic mean squared errors of M-estimates near a unit root."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, overload

import numpy as np

from ...arguments import broadcast, require, rounded_parameter
from ...hints import Floats, Mpf, Numbers, Scalar
from ...laws.dickey_fuller import DickeyFuller
from ...numerics.engine import precision
from ...numerics.engine.balls import ball
from ...numerics.engine.dispatch import Precision
from ...process import drift_and_start
from .scores import Errors, Score, error_law, named_score, score_name


@overload
def mse_constants(delta: Scalar, x0: Scalar = 0, *, dps: None = None) -> tuple[float, float]: ...
@overload
def mse_constants(delta: Scalar, x0: Scalar = 0, *, dps: int) -> tuple[Mpf, Mpf]: ...
def mse_constants(delta: Scalar, x0: Scalar = 0, *, dps: int | None = None) -> tuple[Any, Any]:
    """(L1', L2') = (E[(int X dW / int X^2)^2], E[1 / int X^2]) over [0, 1], for the drift `delta`.

    Parameters
    ----------
    delta, x0
        As for `DickeyFuller`, but scalars. Their beta is -delta, and their TermTable I is for x0 = 0.
    dps
        Significant digits. Without it the relative error is 1e-11 or less.

    Returns
    -------
    pair of float
        The two constants.

    Examples
    --------
    >>> import besseldist as bd
    >>> print("{:.6f} {:.6f}".format(*bd.mse_constants(-1)))
    15.301856 7.400632
    """
    drift, start = drift_and_start(delta, x0)
    law = DickeyFuller("coefficient", drift, start.x0)

    def compute(working: Precision) -> list[Any]:
        mean, square = (law._area_moment(p, p, working) for p in (1, 2))
        return [square - 2 * ball(drift) * mean + ball(drift) ** 2, law._area_moment(0, 1, working)]

    first, second = precision.resolve(compute, dps, 1e-11)
    return first, second


@overload
def efficiency_ratios(delta: Scalar, information: Scalar) -> tuple[float, float]: ...
@overload
def efficiency_ratios(delta: Numbers, information: Numbers) -> tuple[Floats, Floats]: ...
def efficiency_ratios(delta: Numbers, information: Numbers) -> tuple[Any, Any]:
    """The mean squared errors of least squares and of maximum likelihood, over that of the optimal score.

    Parameters
    ----------
    delta
        The drift.
    information
        The Fisher information for location of the errors, scaled to variance 1. It is 1 for normal errors and
        (pi / 3)^2 for logistic ones.

    Returns
    -------
    pair of float or array
        Cox and Llatas's (3.10) and (3.11).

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


def mse_criterion(
    score: Score | Callable[[Floats], Floats],
    delta: Scalar = 0,
    errors: Errors = "logistic",
    *,
    df: Scalar = 5,
    tuning: Scalar = 1.345,
    x0: Scalar = 0,
) -> float:
    r"""Cox and Llatas's criterion Q: the limiting mean squared error of n (beta_hat - beta) under any score.

    .. math:: Q(\psi) = (L_1' - L_2')\,\mathrm{Cov}^2(e, \psi(e)) + L_2'\,\mathrm{Var}\,\psi(e),

    where e has variance 1, and the score is scaled so that its derivative has mean 1.

    Parameters
    ----------
    score
        One of `m_estimate`'s, or a function of an array of standardised errors. Its scale does not matter.
    delta, x0
        As for `mse_constants`.
    errors, df, tuning
        As for `m_estimate`.

    Returns
    -------
    float
        Q, to a relative error of 1e-6 for a continuous score and 1e-3 for one that jumps.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(*(f"{bd.mse_criterion(score, -1):.2f}" for score in ("least-squares", "huber", "optimal")))
    15.30 13.49 12.75
    """
    law, (l1, l2) = error_law(errors, df), mse_constants(delta, x0)
    if not callable(score):
        name = score_name(score)
        score = (
            law.blend(l1, l2)
            if name == "optimal"
            else named_score(name, law, rounded_parameter("tuning", tuning, above=0))
        )
    z, mass = law.rule()
    psi = np.asarray(score(z), dtype=float)
    if psi.shape != z.shape or not np.isfinite(psi).all():
        raise ValueError("score must give a finite number for each element of an array")
    psi = psi - mass @ psi
    squares, slope = mass * psi * psi, mass @ (psi * law.score(z))  # by parts, the mean of the derivative
    if not (abs(slope) > 1e-6 * np.sqrt(squares.sum()) and squares[np.abs(z) > 1e16].sum() <= 1e-7 * squares.sum()):
        raise ValueError("score must have a finite variance under these errors, and a derivative whose mean is not 0")
    if (mass * z * z)[np.abs(z) > 1e16].sum() > 1e-7:
        raise ValueError("the errors' tails are too heavy for their variance to be integrated; raise df")
    return float(((l1 - l2) * (mass @ (z * psi)) ** 2 + l2 * squares.sum()) / slope**2)
