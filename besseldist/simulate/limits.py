"""Draws from finite samples, whose laws are the library's exact ones or tend to its limits."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ..arguments import choice, flag, parameter, rounded_parameter, whole
from ..hints import Array, Floats, Scalar, Statistic, Trend
from ..process import Start, rounded_drift_and_start, trend_terms
from ..seeds import Seed, entropy
from .sequential import MAX_STEPS, ar1

STEPS = 1000  # in a typical path
_CELLS = 1 << 20  # steps that are held at a time
_GLS_DRIFTS = {1: -7.0, 2: -13.5}


@dataclass(frozen=True)
class LimitSample:
    """Draws of (Z, U) from an AR(1) series that takes `resolution` steps in a unit of time."""

    z: Array
    u: Array
    resolution: float


def resolution_for(law: Any) -> float:
    """Steps in a unit of time that make the error of discretisation a small part of a law's spread."""
    return max(STEPS / law.typical_time(), 40 * abs(law.delta))


def limit_sample(law: Any, size: int, seed: Seed, progress: Callable[[int], object] | None = None) -> LimitSample:
    """For the parameters of a `JointLaw` or a `U1`."""
    root = resolution_for(law)
    if (steps := root * law.typical_time() * size) > MAX_STEPS:
        raise ValueError(f"so many paths at this delta would take {steps:.1e} steps, and {MAX_STEPS:.0e} is the most")
    # Of the coefficients that tend to 1 + delta / root, this one gives the series the limit's own variance.
    beta = math.sqrt(1 + 2 * law.delta / root)
    run = ar1(
        beta,
        law.v * root * root,
        Start.of(law.x0).rough(math.sqrt(root)),
        size=size,
        seed=seed,
        max_steps=1e300,
        progress=progress,
    )
    return LimitSample(law.v * (law.delta + root * (run.beta_hat - beta)), run.tau / root, root)


def path_sizes(size: int, steps: int, seed: Seed) -> tuple[int, int, np.random.Generator]:
    steps = whole("steps", steps, 8, 10**6)
    return whole("size", size, 1, MAX_STEPS // steps), steps, np.random.default_rng(entropy(seed, 2))


def _finite_sizes(size: int, nobs: int, least: int, seed: Seed) -> tuple[int, int, np.random.Generator]:
    nobs = whole("nobs", nobs, least, 10**7)
    return whole("size", size, 1, MAX_STEPS // nobs), nobs, np.random.default_rng(entropy(seed, 2))


def _starts(delta: float, start: Start, size: int, rng: np.random.Generator) -> Array:
    return rng.standard_normal(size) / math.sqrt(-2 * delta) if start.stationary else np.full(size, float(start.value))


def ar1_paths(
    delta: float, start: Start, steps: int, size: int, rng: np.random.Generator, exact_start: bool = False
) -> Iterator[Array]:
    """Blocks of series with beta = 1 + delta / steps, over sqrt(steps), with a row for each.

    A stationary start is that of the limit, or with `exact_start` that of the series itself.
    """
    from scipy.signal import lfilter

    for first in range(0, size, stride := max(1, _CELLS // steps)):
        shocks = rng.standard_normal((min(stride, size - first), steps + 1)) / math.sqrt(steps)
        shocks[:, 0] = _starts(delta * (1 + delta / steps / 2) if exact_start else delta, start, len(shocks), rng)
        yield lfilter([1], [1, -1 - delta / steps], shocks)


def _less_polynomial(rows: Array, terms: int) -> Array:
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, rows.shape[1]), terms))[0]
    return rows - rows @ basis @ basis.T


def _gls_detrended(paths: Array, terms: int) -> Array:
    basis, rho = np.vander(np.linspace(0, 1, paths.shape[1]), terms), 1 + _GLS_DRIFTS[terms] / paths.shape[1]

    def differenced(columns: Array) -> Array:
        return np.vstack([columns[:1], columns[1:] - rho * columns[:-1]])

    return paths - (basis @ (np.linalg.pinv(differenced(basis)) @ differenced(paths.T))).T


def _regressed(paths: Array, terms: int, gls: bool) -> tuple[Array, Array]:
    """The coefficient and the t-ratio of each path."""
    paths, fitted = (_gls_detrended(paths, terms), 0) if gls else (paths, terms)
    levels, changes = (_less_polynomial(rows, fitted) if fitted else rows for rows in (paths[:, :-1], np.diff(paths)))
    n, squares = levels.shape[1], np.sum(levels**2, axis=1)
    slope = np.sum(levels * changes, axis=1) / squares
    variance = np.sum((changes - slope[:, None] * levels) ** 2, axis=1) / (n - fitted - 1)
    return n * slope, slope * np.sqrt(squares / variance)


def fixed_sample(
    delta: float, x0: Any, n: int, size: int, seed: Seed, terms: int = 0, gls: bool = False
) -> tuple[Array, Array]:
    """Draws of (Z, A), which are sum y dy and sum y^2 / n, from n steps."""
    found = []
    for paths in ar1_paths(delta, Start.of(x0), n, size, np.random.default_rng(entropy(seed, 2))):
        paths = _gls_detrended(paths, terms) if gls else paths
        levels = _less_polynomial(paths[:, :-1], terms) if terms and not gls else paths[:, :-1]
        found.append([np.einsum("ij,ij->i", levels, np.diff(paths)), np.einsum("ij,ij->i", levels, levels) / n])
    z, area = np.concatenate(found, axis=1)
    return z, area


def dickey_fuller(
    statistic: Statistic = "t",
    delta: Scalar = 0,
    x0: Scalar = 0,
    *,
    trend: Trend = "n",
    gls: bool = False,
    size: int = 10_000,
    seed: Seed = None,
    steps: int = STEPS,
    nobs: int | None = None,
) -> Floats:
    """Dickey-Fuller statistics of simulated series, whose variance is known unless `nobs` is given.

    Parameters
    ----------
    statistic, delta, x0, trend, gls
        As for `DickeyFuller`, but scalars.
    size, seed
        Of the sample.
    steps
        In each path. The error of discretisation falls as their reciprocal.
    nobs
        In place of `steps`, for draws from the exact law of so many observations.

    Returns
    -------
    array
        The statistics.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.simulate.dickey_fuller(trend='c', seed=1).mean():.1f}")
    -1.5
    """
    (drift, start), terms = rounded_drift_and_start(delta, x0), trend_terms(trend)
    is_t = choice("statistic", statistic, ("t", "coefficient")) == "t"
    if flag("gls", gls) and terms not in _GLS_DRIFTS:
        raise ValueError(f"gls=True goes with trend 'c' or 'ct', not {trend!r}")
    if nobs is not None:
        size, n, rng = _finite_sizes(size, nobs, terms + 2, seed)
        drift = parameter("delta", drift, above=-2 * n if start.stationary else None)
        with np.errstate(all="ignore"):
            blocks = ar1_paths(drift, start, n, size, rng, exact_start=True)
            found = np.concatenate([_regressed(paths, terms, gls)[is_t] for paths in blocks])
        if not np.isfinite(found).all():
            raise ValueError(f"delta = {drift!r} makes the series too explosive to be simulated in float64")
        return found
    size, steps, rng = path_sizes(size, steps, seed)
    z, area = fixed_sample(parameter("delta", drift, above=-steps, below=100), start.x0, steps, size, rng, terms, gls)
    return z / np.sqrt(area) if is_t else z / area


def kpss(
    trend: Literal["c", "ct"] = "c",
    *,
    size: int = 10_000,
    seed: Seed = None,
    steps: int = STEPS,
    nobs: int | None = None,
) -> Floats:
    """KPSS statistics of white noise, whose variance is known unless `nobs` is given.

    Parameters
    ----------
    trend
        As for `KPSS`.
    size, seed
        Of the sample.
    steps
        In each path. The error of discretisation falls as their reciprocal.
    nobs
        In place of `steps`, for draws from the exact law of so many observations.

    Returns
    -------
    array
        The statistics.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.simulate.kpss(seed=1).mean():.2f}")
    0.17
    """
    terms = trend_terms(trend, ("c", "ct"))
    size, steps, rng = path_sizes(size, steps, seed) if nobs is None else _finite_sizes(size, nobs, terms + 2, seed)
    found = []
    for walks in ar1_paths(0.0, Start(0.0, False), steps, size, rng):
        residuals = _less_polynomial(np.diff(walks), terms)
        variance = 1 if nobs is None else np.sum(residuals**2, axis=1)
        found.append(np.mean(np.cumsum(residuals, axis=1) ** 2, axis=1) / variance)
    return np.concatenate(found)


def u1(
    delta: Scalar = 0,
    x0: Scalar = 0,
    v: Scalar = 1,
    *,
    trend: Literal["n", "c", "ct"] = "n",
    size: int = 10_000,
    seed: Seed = None,
    steps: int = 200,
) -> Floats:
    """The times at which the residual sum of squares of a simulated process first reaches v.

    Parameters
    ----------
    delta, x0, v, trend
        As for `U1`, but scalars.
    size, seed
        Of the sample.
    steps
        In a unit of time, or more for a strong drift. The error of discretisation falls as their reciprocal.

    Returns
    -------
    array
        The times.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.simulate.u1(trend='c', seed=1).mean():.0f}")
    3
    """
    (drift, start), terms, (size, steps, rng) = (
        rounded_drift_and_start(delta, x0),
        trend_terms(trend, ("n", "c", "ct")),
        path_sizes(size, steps, seed),
    )
    level = rounded_parameter("v", v, above=0)
    step = 1 / max(steps / math.sqrt(level), 10 * abs(drift))
    if (3 * math.sqrt(level) - 2 * min(drift, 0) * level) / step * size > MAX_STEPS:
        raise ValueError(f"this run would take more than {MAX_STEPS:.0e} steps; lower size")
    memory, noise = math.exp(drift * step), math.sqrt(math.expm1(2 * drift * step) / (2 * drift) if drift else step)
    x, times, running = _starts(drift, start, size, rng), np.empty(size), np.arange(size)
    origin, sums, n = x * (terms > 0), np.zeros((3, size)), 0  # a fit takes up the start, which is kept out of the sums
    while running.size:
        y, n = x - origin, n + 1
        sums += [y * y, y, y * n]
        squares = sums[0] - (terms > 0) * sums[1] ** 2 / n
        if terms > 1 and n > 1:
            squares -= (sums[2] - sums[1] * (n + 1) / 2) ** 2 * 12 / (n * (n * n - 1))
        if (stopped := (squares * step >= level) & (n > terms)).any():
            times[running[stopped]] = (n - 0.5) * step
            running, x, origin, sums = running[~stopped], x[~stopped], origin[~stopped], sums[:, ~stopped]
        x = memory * x + noise * rng.standard_normal(len(x))
    return times


def bessel_area(
    dim: Scalar,
    x: Scalar,
    t: Scalar = 1,
    delta: Scalar = 0,
    y: Scalar | None = None,
    *,
    size: int = 10_000,
    seed: Seed = None,
    steps: int = 200,
) -> Floats:
    """Areas under simulated squared Bessel or CIR paths, by the trapezoidal rule on exact steps.

    A pinned path is a time change of free ones: one from x, one reversed from y, and one from 0 to 0 whose dimension
    has a Bessel-distributed excess (Pitman and Yor, 1982).

    Parameters
    ----------
    dim, x, t, delta, y
        As for `BesselArea`, but scalars.
    size, seed
        Of the sample.
    steps
        In each path. The error of discretisation falls as their reciprocal.

    Returns
    -------
    array
        The areas.

    Examples
    --------
    >>> import besseldist as bd
    >>> print(f"{bd.simulate.bessel_area(3, 1, seed=1).mean():.1f}")
    2.5
    """
    dim, x, t = (
        rounded_parameter("dim", dim, above=0),
        rounded_parameter("x", x, at_least=0),
        rounded_parameter("t", t, above=0),
    )
    drift, (size, steps, rng) = (
        rounded_parameter("delta", delta, above=-300 / t, below=300 / t),
        path_sizes(size, steps, seed),
    )
    s, step = np.linspace(0, t, steps + 1), t / steps

    def sinh(time: Any) -> Any:
        return np.sinh(drift * time) / drift if drift else time

    def area(dims: Any, start: float, gaps: Array, growths: Array) -> Array:
        """Each step runs a squared Bessel process for a gap of time, and then scales it."""
        q, total = np.full(size, start), np.full(size, start / 2)
        for gap, growth in zip(gaps, growths, strict=True):
            q = growth * 2 * gap * rng.gamma(dims / 2 + rng.poisson(q / (2 * gap)))
            total += q
        return (total - q / 2) * step

    if y is None:
        return area(
            dim, x, np.full(steps, math.exp(-drift * step) * sinh(step)), np.full(steps, math.exp(2 * drift * step))
        )
    end, shrinking = rounded_parameter("y", y, at_least=0), sinh(t - s[1:]) / sinh(t - s[:-1])
    gaps, growths = sinh(step) / np.where(shrinking > 0, shrinking, 1), shrinking**2
    excess = 4 * _bessel_counts(dim / 2, math.sqrt(x * end) / sinh(t), size, rng)
    return area(dim + excess, x, gaps, growths) + area(0.0, end, gaps, growths)


def _bessel_counts(a: float, z: float, size: int, rng: np.random.Generator) -> Array:
    """Draws of n with probability proportional to (z / 2)^(2 n) / (n! Gamma(n + a))."""
    mode = (math.hypot(a - 1, z) - (a - 1)) / 2
    n = np.arange(max(0, int(mode - 12 * math.sqrt(mode + 1))), int(mode + 12 * math.sqrt(mode + 1)) + 10)
    with np.errstate(divide="ignore"):
        logs = np.r_[0, np.cumsum(np.log(z * z / 4 / (n[1:] * (n[1:] - 1 + a))))]
    weights = np.exp(logs - logs.max())
    return rng.choice(n, size, p=weights / weights.sum())
