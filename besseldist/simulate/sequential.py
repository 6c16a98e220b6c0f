"""Monte Carlo for the sequential AR(1) experiment."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arguments import choice, rounded_parameter, whole
from ..exact import ratio
from ..hints import Array, Scalar, Variance
from ..numerics.engine.threads import Workers
from ..process import Series
from ..seeds import Seed, sequence
from .errors import GARCH, error_source

MAX_SIZE = 10**9
MAX_STEPS = 10**10
"""The default limit on the AR steps of one run: a minute or two on two cores."""
_BATCH_STEPS = 5_000_000  # the work in one task
_BATCH_PATHS = 1000, 50_000  # its least and most paths
_CELLS = 300_000  # the most steps drawn at once
_FEW_CELLS = 30_000  # fewer than these cost less than the calls that draw them
_WIDE = 8000  # paths, from which one call for each step is efficient
_IN_FLIGHT = 256


@dataclass(frozen=True)
class Run:
    """The stopping time `tau` and least-squares estimate `beta_hat` of each simulated path.

    If the paths stopped by an estimated variance, `variance` holds each one's estimate of sigma^2 at its stop: the
    residuals' sum of squares over tau.
    """

    c: float
    tau: Array
    beta_hat: Array
    variance: Array | None = None

    @property
    def z(self) -> Array:
        """sqrt(c) (beta_hat - 1)."""
        return math.sqrt(self.c) * (self.beta_hat - 1)

    @property
    def u(self) -> Array:
        """tau / sqrt(c)."""
        return self.tau / math.sqrt(self.c)


@dataclass(frozen=True)
class _Experiment:
    """One model in units of sigma, and what it takes to run a batch of its paths."""

    beta: float
    c: float
    x0: float | None
    estimated: bool
    min_nobs: int
    errors: Callable[..., Array] | None
    garch: GARCH | None

    def typical_steps(self) -> float:
        excess = self.beta * self.beta - 1
        wanted = self.c if self.estimated else max(self.c - (self.x0 or 0) * (self.x0 or 0), 0)
        steps = 2 * math.sqrt(wanted)
        if excess > 0:
            steps = min(steps, 2 * math.log1p(math.sqrt(wanted) * excess) / math.log1p(excess))
        return max(steps + max(-excess, 0) * wanted, self.min_nobs)

    def burn_in(self) -> int:
        """Steps after which a normal start is forgotten, when the stationary law is not normal."""
        if self.x0 is not None or (self.errors is None and self.garch is None):
            return 0
        return math.ceil(-12 / math.log(max(abs(self.beta), 1e-6)))

    def run_in(self) -> int:
        """The same for the variance of GARCH errors."""
        return self.garch._run_in if self.garch else 0

    def draw(self, out: Array, h: Array, rng: np.random.Generator) -> None:
        """Errors, one row a step. `h` holds each path's conditional variance, and is kept up to date."""
        if self.errors is None:
            rng.standard_normal(out=out)
        else:
            errors = np.asarray(self.errors(rng, out.shape), dtype=float)
            if errors.shape != out.shape or not np.isfinite(errors).all():
                raise ValueError("errors(rng, shape) must return finite numbers in an array of that shape")
            out[:] = errors
        if self.garch:
            self.garch._scale(out, h)

    def advance(self, x: Array, h: Array, steps: int, rng: np.random.Generator, room: Array) -> tuple[Array, Array]:
        """The paths from `x` on, one row a step, and their errors. Both live in `room`, which is reused."""
        shape = (steps + 1, len(x))
        path, shocks, scratch = (part[: math.prod(shape)].reshape(shape) for part in room)
        shocks[0] = x
        self.draw(shocks[1:], h, rng)
        # The recursion runs in all stretches of `lag` rows at once, and each then takes in the one before.
        # That is a few long array operations, in place of one short one for each step.
        lag = 1 + (steps if len(x) >= _WIDE else math.isqrt(steps))
        path[::lag] = shocks[::lag]
        for k in range(1, lag):
            later = path[k::lag]
            np.multiply(path[k - 1 :: lag][: len(later)], self.beta, out=later)
            later += shocks[k::lag]
        powers = self.beta ** np.arange(1, lag + 1)[:, None]
        for first in range(lag, steps + 1, lag):
            later = path[first : first + lag]
            later += np.multiply(powers[: len(later)], path[first - 1], out=scratch[: len(later)])
        return path, shocks[1:]

    def batch(self, size: int, seed: np.random.SeedSequence, budget: float) -> tuple[Array, Array, Array]:
        """tau, beta_hat and the variance by which each path stopped."""
        rng = np.random.Generator(np.random.SFC64(seed))
        x = np.full(size, self.x0) if self.x0 is not None else rng.standard_normal(size) / math.sqrt(1 - self.beta**2)
        longest = max(1, int(100 / math.log(max(abs(self.beta), 1.001))))  # so that no path overflows
        room, h, block = np.empty((3, _CELLS + size)), np.ones(size), _CELLS // size
        for left in range(self.run_in(), 0, -block):
            self.draw(np.empty((min(block, left), size)), h, rng)
        for left in range(self.burn_in(), 0, -block):
            x = self.advance(x, h, min(block, left), rng, room)[0][-1].copy()

        tau, beta_hat, variance = np.empty(size, dtype=np.int64), np.empty(size), np.empty(size)
        running, sums, done = np.arange(size), np.zeros((3 if self.estimated else 2, size)), 0
        typical = math.ceil(self.typical_steps())
        while running.size:
            wanted = max(4, typical // 8, done // 16, min(_FEW_CELLS // running.size, typical))
            steps = min(wanted, _CELLS // running.size, longest)
            if (budget := budget - steps * running.size) < 0:
                raise RuntimeError("the paths did not stop within max_steps; raise it, or check the errors")
            path, e = self.advance(x, h, steps, rng, room)
            pairs = [(path[:-1], path[:-1]), (path[:-1], e), (e, e)][: len(sums)]
            after = sums + np.array([np.einsum("ij,ij->j", a, b) for a, b in pairs])
            # Sums of squares only grow, so few paths can have stopped in this block. Look closely at those.
            near = np.flatnonzero(after[0] >= self.threshold(sums, done + steps))
            level, shock = path[:-1].take(near, axis=1), e.take(near, axis=1)
            partial = np.stack([level * level, level * shock, shock * shock][: len(sums)])
            partial[:, 0] += sums[:, near]
            np.cumsum(partial, axis=1, out=partial)
            n = done + np.arange(1, steps + 1)[:, None]
            reached = (partial[0] >= self.threshold(partial, n)) & (partial[0] > 0) & (n >= self.min_nobs)
            stopped = np.flatnonzero(reached.any(axis=0))
            when, which = reached.argmax(axis=0)[stopped], near[stopped]
            tau[running[which]] = done + when + 1
            beta_hat[running[which]] = self.beta + partial[1, when, stopped] / partial[0, when, stopped]
            variance[running[which]] = self.threshold(partial[:, when, stopped], done + when + 1) / self.c
            onward = np.ones(running.size, dtype=bool)
            onward[which] = False
            running, x, sums = running[onward], path[-1][onward], after.compress(onward, axis=1)
            h = h[onward] if self.garch else h
            done += steps
        return tau, beta_hat, variance

    def threshold(self, sums: Array, n: Any) -> Any:
        """c times the variance, known or estimated from the sums of x^2, x e and e^2."""
        if not self.estimated:
            return self.c
        return self.c * (sums[2] - sums[1] * (sums[1] / np.maximum(sums[0], 1e-300))) / n


def ar1(
    beta: Scalar,
    c: Scalar,
    x0: Scalar = 0,
    sigma: Scalar = 1,
    size: int = 10_000,
    seed: Seed = None,
    variance: Variance = "known",
    errors: Any = None,
    executor: Executor | None = None,
    *,
    min_nobs: int | None = None,
    max_steps: float = MAX_STEPS,
    progress: Callable[[int], object] | None = None,
) -> Run:
    """Run x_n = beta x_(n-1) + sigma e_n until x_0^2 + ... + x_(N-1)^2 >= c sigma^2, `size` times.

    Parameters
    ----------
    beta, c, x0, sigma
        As for `StoppingTime`, but scalars.
    size
        The number of paths.
    seed
        One seed gives the same numbers under any executor and any number of workers.
    variance
        "known", or "estimated" to stop by the residual variance at each N.
    errors
        None for normal errors; a SciPy law, frozen or a random variable, which is standardised; a function
        (rng, shape) -> array of errors with mean 0 and variance 1; or a `GARCH`, for which "garch" is `GARCH()`.
    executor
        Any `concurrent.futures.Executor`. By default, threads on all cores.
    min_nobs
        The least N at which a path may stop: by default 1, or 2 with an estimated variance.
    max_steps
        A run expected to take more steps is refused, and one that takes twice as many is stopped.
    progress
        Called with the number of paths in each batch as it arrives.

    Returns
    -------
    Run
        With `tau`, `beta_hat`, `z` and `u` for each path.

    Examples
    --------
    >>> import besseldist as bd
    >>> run = bd.simulate.ar1(beta=1, c=10_000, seed=1)
    >>> print(f"{run.u.mean():.1f} {run.z.std():.1f}")
    2.1 1.0
    """
    series = Series.of(beta, c, x0, sigma)
    size = whole("size", size, 1, MAX_SIZE)
    estimated = choice("variance", variance, ("known", "estimated")) == "estimated"
    least = 1 + estimated if min_nobs is None else whole("min_nobs", min_nobs, 1 + estimated, MAX_STEPS)
    start = (
        None
        if series.start.stationary
        else rounded_parameter("x0 / sigma", ratio(series.start.value) / ratio(series.sigma), above=-1e50, below=1e50)
    )
    beta = rounded_parameter("beta", series.beta, above=-1e20, below=1e20)
    garch = errors if isinstance(errors, GARCH) else GARCH() if isinstance(errors, str) and errors == "garch" else None
    source = garch.shocks if garch else error_source(errors)
    experiment = _Experiment(beta, rounded_parameter("c", series.c, above=0), start, estimated, least, source, garch)
    # However few the paths, a step costs about what it would for four, or for 500 if GARCH takes it by itself.
    expected = (experiment.typical_steps() + experiment.burn_in() + experiment.run_in()) * max(
        size, 500 if garch else 4
    )
    if expected > (max_steps := rounded_parameter("max_steps", max_steps, above=0)):
        raise ValueError(
            f"this run would take about {expected:.1e} steps, more than max_steps = {max_steps:.1e}; "
            "lower size or c, or raise max_steps"
        )

    # The batches are part of what a seed means, so they depend on the model and never on the workers.
    paths = np.clip(_BATCH_STEPS / experiment.typical_steps(), *_BATCH_PATHS)
    batch = size if size < _BATCH_PATHS[0] else math.ceil(size / (2 * math.ceil(size / paths / 2)))
    root, budget = sequence(seed), 2 * max_steps * batch / size
    run = Run(float(series.c), np.empty(size, dtype=np.int64), np.empty(size), np.empty(size) if estimated else None)
    pending: deque[tuple[int, Future[tuple[Array, Array, Array]]]] = deque()

    def collect(until: int) -> None:
        while len(pending) > until:
            first, future = pending.popleft()
            run.tau[first : first + batch], run.beta_hat[first : first + batch], variances = future.result()
            if run.variance is not None:
                run.variance[first : first + batch] = variances * float(series.sigma) * float(series.sigma)
            if progress:
                progress(min(batch, size - first))

    with nullcontext(executor) if executor else Workers() as pool:
        try:
            for k, first in enumerate(range(0, size, batch)):
                stream = np.random.SeedSequence(root.entropy, spawn_key=(*root.spawn_key, k))
                pending.append((first, pool.submit(experiment.batch, min(batch, size - first), stream, budget)))
                collect(until=_IN_FLIGHT)
            collect(until=0)
        finally:
            for _, future in pending:
                future.cancel()
    return run
