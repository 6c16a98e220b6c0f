"""Time besseldist against its peers in one run, and print each ratio beside its target.

    python benchmarks/run.py [GROUP ...]

The groups are u1, joint, quadratic, procedures and start. Every timing builds a new law, so set-up counts.
"""

import subprocess
import sys
import time
import tracemalloc
import warnings

import mpmath
import numpy as np
from scipy import stats

import besseldist as bd

DELTA, X0 = -1.0, 0.5
RNG = np.random.default_rng(0)


def race(*jobs, rounds=7):
    """The best time of each job. They take turns, so that a busy moment does not favour one."""
    best = [np.inf] * len(jobs)
    for _ in range(rounds):
        for k, job in enumerate(jobs):
            began = time.perf_counter()
            job()
            best[k] = min(best[k], time.perf_counter() - began)
    return best


def peak_bytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def show(work, ours, peer, target=None, unit="s", aim=False, remark=""):
    ratio = ours / peer
    verdict = (
        "" if target is None else f"{'aim' if aim else 'target'} {target:.3g}: {'met' if ratio <= target else 'MISSED'}"
    )
    print(f"{work:<58} {ours:9.3g} {peer:9.3g} {unit:<2} {ratio:9.3g}  {verdict} {remark}".rstrip(), flush=True)


def talbot(transform, dps):
    with mpmath.workdps(dps):
        return mpmath.invertlaplace(transform, 1, method="talbot")


def survival_transform(t):
    """L(g) / g, written as briefly as mpmath allows, with the branch that makes it right."""

    def transform(g):
        lam = mpmath.sqrt(DELTA**2 + 2 * g)
        w = mpmath.exp(-2 * t * lam)
        s = (1 - w) / (2 * lam)
        d = w + (lam - DELTA) * s
        return mpmath.exp(-((lam + DELTA) * t + mpmath.log(d)) / 2 - X0**2 * g * s / d) / g

    return transform


def u1():
    def law():
        return bd.U1(DELTA, X0)

    t, q, gamma = law().rvs(10**6, 1), RNG.random(10**6), stats.gamma(3.5)
    for name in "cdf", "sf", "pdf":
        ours, peer = race(lambda name=name: getattr(law(), name)(t), lambda: gamma.cdf(t))
        show(f"U1.{name}, a million points / gamma.cdf", ours, peer, 0.5)
    show(
        "U1.cdf, a million points / norm.cdf",
        *race(lambda: law().cdf(t), lambda: stats.norm.cdf(t)),
        1,
        aim=True,
    )
    show(
        "U1.ppf, a million points / gamma.ppf",
        *race(lambda: law().ppf(q), lambda: gamma.ppf(q), rounds=4),
        0.25,
    )
    for point in 0.7, 2.5, 9.0:
        peer = survival_transform(point)
        assert abs(talbot(peer, 15) / law().sf(point) - 1) < 1e-10
        for dps, target in (None, 0.1), (50, 0.5):
            times = race(
                lambda: [law().sf(point, dps=dps) for _ in range(5)],
                lambda: [talbot(peer, dps or 15) for _ in range(5)],
            )
            show(
                f"U1.sf({point}), {f'{dps} digits' if dps else 'float64'} / Talbot",
                times[0] / 5,
                times[1] / 5,
                target,
            )

    for variance in "known", "estimated":
        steps = int(bd.simulate.ar1(1, 10**4, size=10**5, seed=1, variance=variance).tau.sum())
        times = race(
            lambda: bd.simulate.ar1(1, 10**4, size=10**5, seed=1, variance=variance),
            lambda: RNG.standard_normal(10**7),
        )
        target = 1.25 if variance == "known" else None
        show(f"an AR step, {variance} variance / standard_normal", times[0] / steps, times[1] / 10**7, target)
    for name, points in ("cdf", np.tile(t, 10)), ("ppf", np.tile(q, 10)):
        peak = peak_bytes(lambda: getattr(law(), name)(points)) + points.nbytes
        show(
            f"peak memory, U1.{name} at ten million / input + output",
            peak / 1e6,
            2 * points.nbytes / 1e6,
            3,
            "MB",
        )


def joint():
    z, t = np.meshgrid(np.linspace(-3, 3, 200), np.linspace(0.05, 7, 200))
    x, y, at = X0**2, X0**2 + 2 * 0.3 + 1.5, 1.5

    def transform(g):
        lam = mpmath.sqrt(2 * g)
        w = mpmath.exp(-2 * at * lam)
        log_ratio = mpmath.log(2 * lam / (1 - w)) - lam * at
        exponent = log_ratio / 2 - (x + y) * lam * (1 + w) / (1 - w) / 2
        return mpmath.exp(exponent) * mpmath.cosh(mpmath.sqrt(x * y) * mpmath.exp(log_ratio))

    assert abs(2 * np.sqrt(y / (2 * np.pi)) * talbot(transform, 15) / bd.JointLaw(0, X0).pdf(0.3, at) - 1) < 1e-10
    grid, peer, series = race(
        lambda: bd.JointLaw(DELTA, X0).pdf(z, t),
        lambda: talbot(transform, 15),
        lambda: bd.special.is_(1, -0.5, at, 0, (x + y) / 2, np.sqrt(x * y) / 2, method="series"),
        rounds=5,
    )
    inside = f"({np.mean(x + 2 * z + t > 0):.0%} of the grid is in the support)"
    show("a point of a 200 x 200 joint density / Talbot", grid / z.size, peer, 1 / 200, remark=inside)
    show("the same point / the paper's series", grid / z.size, series)
    (took,) = race(lambda: bd.JointLaw(-10, 1).bessel_moment(1, 1, method="series"), rounds=1)
    show("the moment series at delta = -10, x0 = 1 / 20 s", took, 20, 1, aim=True)


def quadratic():
    import gx2

    for terms in 3, 10, 200:
        weights, df, nc = RNG.uniform(0.1, 1, terms), RNG.integers(1, 4, terms), RNG.uniform(0, 1, terms)
        q = float(bd.QuadraticForm(weights, df, nc).ppf(0.9))
        truth = bd.QuadraticForm(weights, df, nc).cdf(q, dps=25)
        jobs = lambda: bd.QuadraticForm(weights, df, nc).cdf(q), lambda: gx2.cdf(q, weights, df, nc, 0, 0)
        with mpmath.workdps(25):
            errors = "errors {:.0e} and {:.0e}".format(*(float(abs(float(job()) / truth - 1)) for job in jobs))
        show(f"QuadraticForm.cdf, {terms} terms / gx2.cdf", *race(*jobs, rounds=15), 1 / 3, remark=errors)
    weights = RNG.uniform(0.1, 1, 100_000)
    jobs = (lambda w=w: bd.QuadraticForm(w).cdf(w.sum()) for w in (weights, weights[:10_000]))
    show("QuadraticForm.cdf, 100,000 terms / 10,000 terms", *race(*jobs, rounds=2), remark="(10 is linear)")
    times = race(*(lambda n=n: bd.StoppingTime(1, n * n / 4).cdf(n) for n in (300_000, 300)), rounds=30)
    show("StoppingTime.cdf at n = 300,000 / at n = 300", *times, 2)


def procedures():
    from statsmodels.tsa.stattools import adfuller

    warnings.filterwarnings("ignore", "adfuller currently returns", FutureWarning)
    y = RNG.standard_normal(10**7).cumsum()

    def test(n):
        assert bd.sequential_test(y[:n], c=1e30).nobs == n - 1  # so high a level that it uses every point

    times = race(lambda: test(10**7), lambda: test(10**6), rounds=3)
    show("sequential_test, time at ten million / at a million", *times, 12, remark="(10 is linear)")
    peaks = (peak_bytes(lambda n=n: test(n)) / 1e6 for n in (10**7, 10**6))
    show("sequential_test, memory at ten million / at a million", *peaks, 12, "MB")
    times = race(lambda: test(10**6), lambda: adfuller(y[: 10**6], maxlag=0, autolag=None), rounds=4)
    show("sequential_test on a million points / adfuller", *times, 1)
    times = race(lambda: bd.ControlChart(250, 50, 50, seed=1).run(y[:51]), lambda: RNG.standard_normal(2_500_000))
    show("a bootstrap limit, T = 250 / 2.5 million normals", *times, 2)


def start():
    commands = ["-m", "besseldist", "quantiles"], ["-c", "import scipy.stats"]
    jobs = (lambda c=c: subprocess.run([sys.executable, *c], check=True, capture_output=True) for c in commands)
    show("besseldist quantiles / import scipy.stats", *race(*jobs), 1.5, aim=True)


if __name__ == "__main__":
    groups = {group.__name__: group for group in (u1, joint, quadratic, procedures, start)}
    if unknown := set(sys.argv[1:]) - set(groups):
        sys.exit(f"There is no group {unknown.pop()!r}; choose from {', '.join(groups)}.")
    print(f"{'work / peer':<58} {'ours':>9} {'peer':>9}    {'ratio':>9}")
    for name in sys.argv[1:] or groups:
        groups[name]()
