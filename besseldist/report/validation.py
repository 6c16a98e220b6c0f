"""Every law against the simulator, and every series against its inversion route.

A simulated mean passes if it lies within k standard errors of the theory, plus an allowance for the
finite sample. k is set so that a correct library fails the whole run at most once in a thousand. The
allowance is how far the mean moves when each draw is moved by its own error of discretisation.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, cast

import numpy as np
from scipy.special import ndtri, roots_legendre

from .. import besq, simulate, special
from ..arguments import whole
from ..hints import Array, Scalar
from ..inference.estimation.efficiency import mse_constants
from ..laws.bessel_area import BesselArea
from ..laws.dickey_fuller import DickeyFuller
from ..laws.imhof import imhof
from ..laws.joint import JointLaw
from ..laws.kpss import KPSS
from ..laws.quadratic_form import QuadraticForm
from ..laws.quadratic_ratio import QuadraticRatio
from ..laws.stationary import StationaryModel
from ..laws.stopping_time import StoppingTime
from ..laws.u1 import U1
from ..process import Start
from ..simulate.limits import fixed_sample, limit_sample, resolution_for
from ..simulate.sequential import MAX_STEPS
from .output import Table
from .samples import sample_of

FALSE_ALARM = 1e-3
SIZE = 40_000
_MOST_CHECKS = 64
_SIGMAS = float(-ndtri(FALSE_ALARM / (2 * _MOST_CHECKS)))
_ROUTE_RTOL = 1e-10
_LEAST_SIZE = 1000  # below this the normal approximation, and so the false-alarm rate, would not hold
_STEP_BUDGET = 4e8
_MOST_DRIFT, _MOST_START = 200, 20  # beyond them the law is narrower than the simulation's steps can show


@dataclass(frozen=True)
class Check:
    """The theory against a simulation or, where there is no standard error, against a second route."""

    name: str
    theory: float
    simulation: float
    standard_error: float | None
    tolerance: float

    @property
    def passed(self) -> bool:
        return abs(self.theory - self.simulation) <= self.tolerance


@dataclass(frozen=True)
class _Draws:
    """Some simulated variables, each with a bound on its error of discretisation."""

    values: tuple[Array, ...]
    slack: tuple[Any, ...] = ()

    def check(self, name: str, theory: Any, f: Callable[..., Array]) -> Check:
        found = f(*self.values)
        mean = float(found.mean())
        spread = math.sqrt(max(theory * (1 - theory), 0)) if found.dtype == bool else float(found.std(ddof=1))
        error, bias = spread / math.sqrt(len(found)), 0.0
        for signs in product((-1, 1), repeat=len(self.slack)) if self.slack else ():
            moved = (x + sign * slack for x, sign, slack in zip(self.values, signs, self.slack, strict=True))
            bias = max(bias, abs(float(f(*moved).mean()) - mean))
        return Check(name, float(theory), mean, error, _SIGMAS * error + bias)


def _routes(name: str, first: float, second: float) -> Check:
    return Check(name, float(first), float(second), None, _ROUTE_RTOL * abs(float(first)))


def _rule(low: Any, high: Any) -> tuple[Array, Array]:
    nodes, weights = roots_legendre(40)
    return low + (high - low) * (nodes + 1) / 2, (high - low) * weights / 2


def _limit_laws(delta: float, x0: float | str, size: int, seed: Any) -> Iterator[Check]:
    time, law = U1(delta, x0), JointLaw(delta, x0)
    sample = limit_sample(law, size, seed)
    (mean, variance), step = time.stats(), 1 / sample.resolution
    # tau is rounded up to a step and lags by half of one; the drift's second order stretches each law a
    # little; and the last step overshoots the information by X_U^2 steps.
    stretch = step * (abs(delta) + law.bessel_moment(1, 0))
    slack = stretch * (1 + np.abs(sample.z - delta)), 2 * step + stretch * np.abs(sample.u - mean)
    draws = _Draws((sample.z, sample.u), slack)

    yield draws.check("U1: mean", mean, lambda z, u: u)
    variance_check = draws.check("U1: variance", variance, lambda z, u: (u - u.mean()) ** 2)
    yield _widened(variance_check, 2 * (stretch + step / mean))
    yield draws.check("U1: third moment", time.moment(3), lambda z, u: u**3)
    for p in 0.05, 0.25, 0.5, 0.75, 0.95:
        point = time.ppf(p)
        yield draws.check(f"U1: cdf at its {p:.0%} quantile", time.cdf(point), lambda z, u, t=point: u <= t)
    low, middle, high = time.ppf([0.25, 0.5, 0.75])
    t, dt = _rule(middle, high)
    yield draws.check("U1: density, third quartile", dt @ time.pdf(t), lambda z, u: (u > middle) & (u <= high))

    yield draws.check("joint: mean of Z", law.moment(1, 0), lambda z, u: z)
    covariance = draws.check("joint: Cov(Z, U)", law.cov()[0, 1], lambda z, u: (z - z.mean()) * (u - u.mean()))
    yield _widened(covariance, 2 * (stretch + step / mean))
    yield draws.check("joint: E[Z^2 U]", law.moment(2, 1), lambda z, u: z * z * u)
    yield draws.check("joint: cdf", law.cdf(delta + 0.5, high), lambda z, u: (z <= delta + 0.5) & (u <= high))
    if not Start.of(x0).stationary:
        yield draws.check("joint: E[2 rho U]", law.bessel_moment(1, 1), lambda z, u: (float(x0) ** 2 + 2 * z + u) * u)
        t, dt = _rule(low, high)
        edge = np.clip(-(float(x0) ** 2 + t[:, None]) / 2, delta - 1, delta + 1)
        root, width = _rule(0, np.sqrt(delta + 1 - edge))  # in the root of the distance from the edge
        cell = dt @ (2 * root * width * law.pdf(edge + root * root, t[:, None])).sum(axis=1)
        yield draws.check(
            "joint: density, central cell", cell, lambda z, u: (abs(z - delta) < 1) & (u > low) & (u <= high)
        )


def _widened(check: Check, share: float) -> Check:
    """A central moment does not move with a shift of all the draws, so it is allowed their stretch."""
    return Check(
        check.name,
        check.theory,
        check.simulation,
        check.standard_error,
        check.tolerance + share * abs(check.theory),
    )


def _finite_sample_laws(delta: float, x0: float | str, size: int, seed: Any) -> Iterator[Check]:
    drift = min(max(delta, -5), 5)
    model = 1 + drift / 20, 400, Start.of(x0).rough(math.sqrt(20), most=2)
    law, draws = StoppingTime(*model), _Draws((simulate.ar1(*model, size=size, seed=seed).tau,))
    mean, variance = law.stats()
    yield draws.check("exact, c = 400: mean", mean, lambda tau: tau)
    yield draws.check("exact, c = 400: variance", variance, lambda tau: (tau - mean) ** 2)
    n = law.median()
    yield draws.check("exact, c = 400: cdf at its median", law.cdf(n), lambda tau: tau <= n)
    yield _routes("exact, c = 400: transform and Imhof", law.cdf(n), law.cdf(n, method="imhof"))

    stationary = StationaryModel(0.5, 2500)
    run = simulate.ar1(0.5, 2500, size=max(size // 8, _LEAST_SIZE), seed=seed)
    draws = _Draws((run.tau.astype(float),), (4.0,))  # the model leaves out terms of order 1
    yield draws.check("stationary model: mean", stationary.mean()[1], lambda tau: tau)
    yield _widened(
        draws.check("stationary model: variance", stationary.cov()[1, 1], lambda tau: (tau - tau.mean()) ** 2),
        0.01,
    )


def _fixed_sample_laws(delta: float, x0: float | str, size: int, seed: Any) -> Iterator[Check]:
    n, drift, start = 1000, min(max(delta, -10), 2), 0.0 if Start.of(x0).stationary else min(abs(float(x0)), 2)
    z, area = fixed_sample(drift, start, n, size, seed)
    stretch = (2 + abs(drift)) / n
    for statistic, r in ("t", z / np.sqrt(area)), ("coefficient", z / area):
        law, draws = DickeyFuller(cast(Any, statistic), drift, start), _Draws((r,), (stretch * (np.abs(r) + r.std()),))
        point = law.ppf(0.05)
        yield draws.check(f"Dickey-Fuller {statistic}: cdf at 5%", law.cdf(point), lambda r, point=point: r <= point)
        yield draws.check(f"Dickey-Fuller {statistic}: mean", law.mean(), lambda r: r)
    draws = _Draws((area,), (2 * stretch * area,))
    yield draws.check("Cox and Llatas: L2'", mse_constants(drift, start)[1], lambda area: 1 / area)


def _detrended_laws(delta: float, x0: float | str, size: int, seed: Any) -> Iterator[Check]:
    drift, start = min(max(delta, -10), 2), 0.0 if Start.of(x0).stationary else Start.of(x0).rough(most=2)
    # Each with the share of a draw's distance from the mean, and of the spread, by which its grid can move it.
    laws: dict[str, tuple[Any, float]] = {
        "Dickey-Fuller t, constant": (DickeyFuller("t", drift, start, trend="c"), 0.02),
        "Dickey-Fuller coefficient, line": (DickeyFuller("coefficient", drift, start, trend="ct"), 0.02),
        "DF-GLS t, line": (DickeyFuller("t", drift, start, trend="ct", gls=True), 0.04),
        "KPSS, constant": (KPSS("c"), 0.005),
        "KPSS, line": (KPSS("ct"), 0.005),
        "U1, constant": (U1(drift, start, trend="c"), 0.02),
        "U1, line": (U1(drift, start, trend="ct"), 0.02),
        "Bessel area, free": (BesselArea(0.7, abs(start), 1, drift), 0.01),
        "Bessel area, pinned": (BesselArea(3, 1, 1, drift, 2), 0.01),
    }
    for k, (name, (law, share)) in enumerate(laws.items()):
        sample = sample_of(law, max(size // 4, _LEAST_SIZE), [*seed, k])
        draws = _Draws((sample,), (share * (np.abs(sample - sample.mean()) + sample.std()),))
        for p in 0.1, 0.75:
            point = law.ppf(p)
            yield draws.check(f"{name}: cdf at {p:.0%}", law.cdf(point), lambda x, point=point: x <= point)


def _exact_laws(delta: float, x0: float | str, size: int, seed: Any) -> Iterator[Check]:
    """These simulations have no error of discretisation."""
    drift, start = min(max(delta, -10), 2), Start.of(x0).rough(most=2)
    steps = np.diff(np.eye(12), axis=0)
    laws = {
        "Dickey-Fuller t, constant, n = 25": DickeyFuller("t", drift, start, trend="c", nobs=25),
        "DF-GLS coefficient, line, n = 15": DickeyFuller("coefficient", drift, start, trend="ct", gls=True, nobs=15),
        "KPSS, line, n = 20": KPSS("ct", nobs=20),
        "von Neumann's ratio, with a trend": QuadraticRatio(steps.T @ steps, np.eye(12) - 1 / 12, np.arange(12) / 4),
    }
    for k, (name, law) in enumerate(laws.items()):
        point, draws = law.ppf(0.1), _Draws((sample_of(law, size, [*seed, k]),))
        yield draws.check(f"{name}: cdf at 10%", law.cdf(point), lambda x, point=point: x <= point)


def _other_laws(delta: float, x0: float | str, size: int, seed: Any) -> Iterator[Check]:
    weights, shifts = np.array([2.0, 0.5, -1.0]), np.array([0.0, 1.5, 0.7])
    law = QuadraticForm(weights, nc=shifts**2)
    draws = _Draws(((np.random.default_rng(seed).standard_normal((size, 3)) + shifts) ** 2 @ weights,))
    yield draws.check("quadratic form: mean", law.mean(), lambda q: q)
    yield draws.check("quadratic form: cdf at 0", law.cdf(0), lambda q: q <= 0)
    yield draws.check("quadratic form: sf at 8", law.sf(8), lambda q: q > 8)
    yield _routes("quadratic form: engine and Imhof", law.sf(8), imhof(8, weights, nc=shifts**2))
    draws = _Draws((simulate.bessel_area(3, 0, y=1.5, size=size, seed=seed, steps=100),), (1e-3,))
    yield draws.check("Bessel bridge: transform", besq.bridge_laplace(1, 0, 1.5, 1, 3), lambda area: np.exp(-area))


def _series(delta: float, x0: float | str, size: int, seed: Any) -> Iterator[Check]:
    cases = {
        "s": (1, 0.5, 1.5, 0.6, 0.4),
        "es": (1, 0.5, 0.5, 0.25, 0, 2.125),
        "is_": (1, -0.5, 0.4, 0, 1.7, 0.6),
    }
    for name, arguments in cases.items():
        routes = (getattr(special, name)(*arguments, method=method) for method in ("series", "inversion"))
        yield _routes(f"{name.rstrip('_')}: series and inversion", *routes)
    law = JointLaw(min(max(delta, -4), 4), 0.0 if Start.of(x0).stationary else min(abs(float(x0)), 1))
    yield _routes("E[2 rho U]: series and inversion", law.bessel_moment(1, 1, "series"), law.bessel_moment(1, 1))
    yield _routes("E[1 / (2 rho)]: series and transform", law.bessel_moment(-1, 0, "series"), law.laplace(0, 0))


_GROUPS = (_limit_laws, _finite_sample_laws, _fixed_sample_laws, _detrended_laws, _other_laws, _series, _exact_laws)
STAGES = len(_GROUPS)


def sample_size(law: JointLaw, size: int | None) -> int:
    """The number of paths: `size`, or as many as the budget allows."""
    if law.delta > _MOST_DRIFT or abs(Start.of(law.x0).value) > _MOST_START:
        raise ValueError(f"a simulation is a fair check only for delta <= {_MOST_DRIFT} and |x0| <= {_MOST_START}")
    steps = resolution_for(law) * law.typical_time()
    most = min(int(MAX_STEPS / steps / 2), 10**7)
    if most < _LEAST_SIZE:
        raise ValueError(f"at delta = {law.delta:g} each simulated path would be too long; choose a delta nearer 0")
    if size is None:
        return max(min(SIZE, int(_STEP_BUDGET / steps)), _LEAST_SIZE)
    return whole("size", size, _LEAST_SIZE, most)


def validate(
    delta: Scalar = 0,
    x0: Scalar = 0,
    size: int | None = None,
    seed: int = 0,
    progress: Callable[[int], object] | None = None,
) -> list[Check]:
    """Run every check. By default there are 40,000 paths, or fewer where a strong drift makes them long.

    The limit laws are checked at `delta` and `x0`. The other checks use them as far as they stay quick:
    the drift within 5 of 0 (-10 to 2 for Dickey-Fuller and the laws with a trend, and 4 for the series),
    and the start within 2 (or 1).
    """
    law, seed = JointLaw(delta, x0), whole("seed", seed, 0, 2**53)
    size = sample_size(law, size)
    checks: list[Check] = []
    for k, group in enumerate(_GROUPS):
        checks += group(float(law.delta), Start.of(law.x0).rough(), size, [seed, k])
        if progress:
            progress(1)
    assert len(checks) <= _MOST_CHECKS
    return checks


def as_table(checks: list[Check]) -> Table:
    rows = [
        [c.name, c.theory, c.simulation, c.standard_error, c.tolerance, "pass" if c.passed else "FAIL"] for c in checks
    ]
    return Table(["check", "theory", "simulation", "standard error", "tolerance", "verdict"], rows)


def conclusion(checks: list[Check]) -> str:
    return (
        f"{sum(check.passed for check in checks)} of {len(checks)} checks pass. A tolerance is {_SIGMAS:.2f} standard "
        f"errors plus the finite-c bias, for a false-alarm rate of {FALSE_ALARM:.1%} over the whole run. "
        "A row with no standard error compares two routes."
    )
