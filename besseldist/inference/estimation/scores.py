"""Error laws for M-estimation, scaled to mean 0 and variance 1, by their score -f' / f."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np

from ...arguments import choice, rounded_parameter
from ...hints import Array, Scalar


class HasLogDensity(Protocol):
    logpdf: Any


Score: TypeAlias = Literal["optimal", "least-squares", "ls", "ols", "maximum-likelihood", "ml", "mle", "huber"]
Errors: TypeAlias = Literal["logistic", "t", "normal"] | Callable[[Any], Any] | HasLogDensity

SCORES = ("least-squares", "maximum-likelihood", "huber", "optimal")
_ALIASES = {"ls": "least-squares", "ols": "least-squares", "ml": "maximum-likelihood", "mle": "maximum-likelihood"}
_STEP = 1e-5


@dataclass(frozen=True)
class ErrorLaw:
    name: str
    score: Callable[[Array], Array]
    information: float
    log_density: Callable[[Array], Array]  # up to a constant

    def rule(self) -> tuple[Array, Array]:
        """Points and their probabilities, with which to take a mean."""
        u = np.linspace(-40, 40, 400_001)
        with np.errstate(all="ignore"):
            logs = self.log_density(np.sinh(u))
            mass = np.nan_to_num(np.exp(logs - logs[len(u) // 2]) * np.cosh(u))
        return np.sinh(u)[mass > 0], mass[mass > 0] / mass.sum()

    def blend(self, l1: float, l2: float) -> Callable[[Array], Array]:
        """Cox and Llatas's optimal score (3.6), for their constants L1' and L2'."""
        return lambda z: ((l2 - l1) * z + l1 * self.score(z)) / (l2 - l1 * (1 - self.information))


def score_name(score: Any) -> str:
    return choice("score", _ALIASES.get(score, score) if isinstance(score, str) else score, SCORES)


def named_score(name: str, law: ErrorLaw, tuning: float) -> Callable[[Array], Array]:
    """For "optimal", the score of its first stage."""
    return {"huber": lambda z: np.clip(z, -tuning, tuning), "least-squares": np.positive}.get(name, law.score)  # type: ignore[return-value]


def _from_log_density(log_density: Callable[[Array], Array]) -> ErrorLaw:
    """Standardise a density numerically. It need not be normalised."""
    refusal = "errors must be a density that is smooth and positive on the whole line, with a finite variance"
    centre, spread = 0.0, 1.0
    for reach in 40, 30, 25:  # each pass centres and scales the grid by the moments from the last
        u = np.linspace(-reach, reach, 40_001)
        x = centre + spread * np.sinh(u)
        logs = log_density(x)
        mass = np.nan_to_num(np.exp(logs - np.nanmax(logs)) * np.cosh(u))
        if not 0 < mass.sum() < math.inf:
            raise ValueError(refusal)
        mass /= mass.sum()
        centre = float(mass @ x)
        squares = mass * (x - centre) ** 2
        spread = math.sqrt(squares.sum())
    if not squares[np.abs(u) > 20].sum() < 1e-2 * squares.sum():
        raise ValueError(refusal)
    usable = (x[logs > np.nanmax(logs) - 600][[1, -2]] - centre) / spread  # the density underflows beyond

    def score(z: Array) -> Array:
        z = np.clip(z, *usable)
        step = _STEP * np.maximum(1, np.abs(z))
        return (log_density(centre + spread * (z - step)) - log_density(centre + spread * (z + step))) / (2 * step)

    z = (x - centre) / spread
    scores = score(z)
    # By parts, E[z score(z)] = 1 unless the density jumps.
    if not abs(mass @ (z * scores) - 1) < 1e-3 or not abs(mass @ scores) < 1e-2:
        raise ValueError(refusal)
    return ErrorLaw(
        "the given density", score, max(float(mass @ scores**2), 1.0), lambda z: log_density(centre + spread * z)
    )


def error_law(errors: Any, df: Scalar) -> ErrorLaw:
    """ "logistic", "t" with `df` degrees of freedom, "normal", a frozen SciPy law, or a density function."""
    if hasattr(errors, "logpdf") or callable(errors):

        def log_density(x: Array) -> Array:
            with np.errstate(all="ignore"):
                if hasattr(errors, "logpdf"):
                    return errors.logpdf(x)
                try:
                    return np.log(errors(x))
                except (TypeError, ValueError):  # a function of one number
                    return np.log([_or_zero(errors, point) for point in x.tolist()])

        with np.errstate(all="ignore"):
            return _from_log_density(log_density)
    name = choice("errors", errors, ("logistic", "t", "normal"))
    if name == "normal":
        return ErrorLaw(name, lambda z: z, 1.0, lambda z: -z * z / 2)
    if name == "logistic":
        rate = math.pi / math.sqrt(3)
        return ErrorLaw(
            name,
            lambda z: rate * np.tanh(rate * z / 2),
            rate**2 / 3,
            lambda z: -2 * np.logaddexp(rate * z / 2, -rate * z / 2),
        )
    nu = rounded_parameter("df", df, above=2)
    return ErrorLaw(
        f"Student t({nu:g})",
        lambda z: (nu + 1) * z / (nu - 2 + z * z),
        nu * (nu + 1) / ((nu - 2) * (nu + 3)),
        lambda z: -(nu + 1) / 2 * np.log1p(z * z / (nu - 2)),
    )


def _or_zero(density: Callable[[float], float], x: float) -> float:
    try:
        return density(x)
    except OverflowError:  # as math.exp does far out in a tail
        return 0.0
