"""M-estimates of a nearly nonstationary AR(1) coefficient, after Cox and Llatas (1987)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...arguments import choice, rounded_parameter
from ...display import Result
from ...hints import Array, Scalar, Vector
from ...notices import notify, option
from ..diagnostics import Remedies, by_another, troubles
from ..series import observations, require_randomness, unit_of
from .efficiency import mse_constants
from .intervals import interval
from .scores import Errors, Score, error_law, named_score, score_name

_SKEW_DOUBTED, _SKEW_SEEN = 2.0, 3.0  # standard errors of the score's mean
_LEAST_NOBS = 5
_FAR_FROM_UNITY = -1e4  # from here on L2' / L1' is 1 to four digits, and the optimal score is the likelihood's


@dataclass(frozen=True)
class MEstimate(Result):
    """An M-estimate of beta, with delta_hat = nobs (beta_hat - 1).

    `standard_error` is the sandwich estimate. Near a unit root the estimate is not normal, so it measures
    spread but gives no normal interval. `confidence_interval`, at the confidence level 1 - `alpha`, allows for that.
    `scale` is the standard deviation used to scale the residuals. If the errors look `skewed` enough to bias the
    score, the interval is that of least squares.
    """

    beta_hat: float
    standard_error: float
    delta_hat: float
    nobs: int
    score: str
    errors: str | None
    scale: float
    first_stage: float | None
    adjust: str
    date: Any = None
    series: str | None = None
    confidence_interval: tuple[float, float] | None = None
    alpha: float = 0.05
    notes: tuple[str, ...] = ()
    skewed: bool = False

    def title(self) -> str:
        return "M-estimate of the AR(1) coefficient" + (f": {self.series}" if self.series else "")

    def table(self) -> list[list[Any]]:
        rows: list[list[Any]] = [
            ["estimate of beta", self.beta_hat],
            ["standard error", self.standard_error],
            [f"{100 - 100 * self.alpha:g}% interval for beta", self.confidence_interval],
            ["n (beta_hat - 1)", self.delta_hat],
            ["observations", self.nobs],
            ["last date", self.date],
            ["score", self.score],
            ["errors", self.errors],
            ["scale of the errors", self.scale],
            ["first-stage estimate", self.first_stage],
            ["adjustment", self.adjust],
        ]
        return [row for row in rows if row[1] is not None]

    def remarks(self) -> list[str]:
        level = {"none": "0", "first": "its first value", "mean": "a mean of its own"}[self.adjust]
        return [
            f"The {self.score} score estimates beta as {self.beta_hat:.6g}. Near a unit root that is not normal. "
            f"The interval allows for that, and holds for independent errors if the series would return to {level}."
            + " The errors may be skewed, so it is that of least squares."
            * self.skewed,
            *self.notes,
        ]


def _nearest_root(f: Callable[[float], float], start: float, step: float) -> float:
    """The root of `f` nearest `start`, by a search outward on both sides."""
    from scipy.optimize import brentq

    sign, inner, outer = np.sign(f(start)), 0.0, step
    while sign and outer < 1e6 * step:
        brackets = [
            sorted([start + side * inner, start + side * outer])
            for side in (-1, 1)
            if sign * f(start + side * outer) <= 0
        ]
        if brackets:
            return min(
                (brentq(f, *bracket, xtol=1e-300, rtol=9e-16, maxiter=1200) for bracket in brackets),
                key=lambda root: abs(root - start),
            )
        inner, outer = outer, max(outer + step, 1.2 * outer)
    if sign:
        raise ValueError("the estimating equation has no root near the first-stage estimate; try score='huber'")
    return start


def _moves(values: Array) -> int:
    """The changes that differ from the usual one by more than rounding, for values in a unit near 1."""
    changes = np.diff(values)
    return int(np.count_nonzero(np.abs(changes - np.median(changes)) > 1e-14))


def _steepness(psi: Callable[[Array], Array], z: Array) -> float:
    return abs(float(np.mean(psi(z + 0.1) - psi(z - 0.1)))) / 0.2


def _skew_score(psi: Callable[[Array], Array], z: Array) -> float:
    """How many standard errors the score's mean is from 0, at errors whose own mean is 0."""
    z = z - z.mean()
    unexplained = psi(z) - _steepness(psi, z) * z
    return abs(unexplained.mean()) * math.sqrt(len(z)) / max(unexplained.std(), 1e-6)  # a linear score has no such mean


def m_estimate(
    y: Vector,
    score: Score = "optimal",
    errors: Errors = "logistic",
    *,
    df: Scalar = 5,
    tuning: Scalar = 1.345,
    sigma: Scalar | None = None,
    adjust: Literal["none", "first", "mean"] = "none",
    alpha: Scalar = 0.05,
) -> MEstimate:
    """Solve sum y[k - 1] psi(y[k] - beta y[k - 1]) = 0 for beta.

    Parameters
    ----------
    y
        The series, oldest first.
    score
        "least-squares" (or "ls"), "maximum-likelihood" (or "mle"), "huber", or "optimal": the blend (3.6) of the
        first two that has the least mean squared error at the maximum-likelihood estimate of the drift. That
        score is not monotone, so its root nearest the first-stage estimate is taken.
    errors, df
        The law of the errors, up to scale: "logistic", "t" with `df` > 2 degrees of freedom, "normal", a
        frozen SciPy law, or a density function.
    tuning
        Where Huber's score turns flat, in standard deviations.
    sigma
        The standard deviation of the errors. By default that of the least-squares residuals, or for Huber's
        score the one implied by their median absolute size.
    adjust
        What the series would return to: 0 for "none", y[0] for "first", or for "mean" a mean of its own.
    alpha
        One less the confidence level of the interval, from 0.005 to 0.5.

    Returns
    -------
    MEstimate
        The estimate, with an interval that holds near beta = 1.

    Examples
    --------
    >>> import besseldist as bd
    >>> y = bd.read_series(bd.example_path())
    >>> print(f"{bd.m_estimate(y, errors='t', adjust='mean').beta_hat:.2f}")
    0.97
    """
    name, level = score_name(score), rounded_parameter("alpha", alpha, at_least=0.005, at_most=0.5)
    law, corner = error_law(errors, df), rounded_parameter("tuning", tuning, above=0)
    given = observations(y)
    nobs = len(given.values) - 1
    if nobs < _LEAST_NOBS:
        raise ValueError(f"y has {nobs + 1} values, and an estimate needs at least {_LEAST_NOBS + 1}")
    unit = unit_of(np.abs(given.values).max())
    values = given.values / unit
    anchor = {"none": 0.0, "first": values[0], "mean": values[:-1].mean()}[
        choice("adjust", adjust, ("none", "first", "mean"))
    ]
    x, change = values[:-1] - anchor, np.diff(values)
    change, size = change - change.mean() * (adjust == "mean"), x @ x
    slope = plain = x @ change / size if size else 0.0
    residuals = change - slope * x
    require_randomness(nobs * change.var() if size else 0.0, np.square(np.diff(values)).sum(), 0.0)
    require_randomness(residuals @ residuals, 0.0, nobs * 1e-28)
    if (moves := _moves(values)) < min(_LEAST_NOBS, nobs / 2):
        raise ValueError(f"the series moves too seldom for an estimate: all but {moves} of its changes are equal")
    scale = math.sqrt(residuals @ residuals / nobs)
    if sigma is not None:
        scale = rounded_parameter("sigma", sigma, above=0) / unit
    elif name == "huber" and (median := np.median(np.abs(residuals))) > 1e-8 * scale:
        scale = median / 0.6744897501960817
    spread = scale / math.sqrt(size)

    def solve(psi: Callable[[Array], Array], start: float) -> float:
        return _nearest_root(lambda b: float(x @ psi((change - b * x) / scale)), start, spread / 4)

    psi, first_stage = named_score(name, law, corner), None
    if name != "least-squares":
        # Huber's score is monotone, so it gives a likelihood with several peaks a sound start.
        slope = solve(psi, solve(named_score("huber", law, corner), slope))
    if name == "optimal":
        first_stage, psi = 1 + slope, law.blend(*mse_constants(min(max(nobs * slope, _FAR_FROM_UNITY), 0.0)))
        slope = solve(psi, slope)

    def spread_of(psi: Callable[[Array], Array], slope: float) -> tuple[float, float]:
        """The sandwich standard error, and the score's correlation with the error."""
        z = (change - slope * x) / scale
        steepness = _steepness(psi, z)
        error = float(spread * math.sqrt(np.mean(psi(z) ** 2)) / steepness) if steepness else math.inf
        return error, min(abs(z @ psi(z)) / math.sqrt((z @ z) * (psi(z) @ psi(z))), 1.0)

    error, rho = spread_of(psi, slope)
    with_lags = f"{by_another('persistence', 'persistence')}, which allows for that"
    with_trend = by_another("persistence", "persistence", trend="ct")
    with_mean = None if adjust == "mean" else option("adjust", "mean")
    remedies = Remedies(with_lags, with_trend, with_mean, with_lags, allows_jumps=True)
    notices = troubles(given, 0, anchor * unit, remedies)
    # About a mean of its own the level sums to 0, so a score with a mean does no harm.
    skew = 0.0 if adjust == "mean" or name == "least-squares" else _skew_score(psi, residuals / scale)
    if skew > _SKEW_SEEN:
        notices.append(
            f"The errors are skewed, so the {name} score biases the estimate. "
            f"Use {option('adjust', 'mean')}, or {option('score', 'least-squares')}."
        )
    for notice in notices:
        notify(notice)
    centre, (width, rho) = (plain, spread_of(np.positive, plain)) if skew > _SKEW_DOUBTED else (slope, (error, rho))
    start = x[0] / math.sqrt(residuals @ residuals) * (adjust == "none")
    return MEstimate(
        confidence_interval=interval(centre, width, nobs, rho, adjust == "mean", start, level)
        if width < math.inf
        else None,
        alpha=level,
        notes=tuple(notices),
        skewed=bool(skew > _SKEW_DOUBTED),
        beta_hat=float(1 + slope),
        standard_error=error,
        delta_hat=float(nobs * slope),
        nobs=nobs,
        score=name,
        errors=law.name if name in ("maximum-likelihood", "optimal") else None,
        scale=float(scale * unit),
        first_stage=first_stage,
        adjust=adjust,
        date=None if given.dates is None else given.dates[-1],
        series=given.name,
    )
