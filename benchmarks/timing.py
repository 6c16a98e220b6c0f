"""How the benchmarks time a job, and print it beside its peer."""

import time
import tracemalloc
from contextlib import contextmanager

import mpmath
import numpy as np

import besseldist as bd

DELTA, X0 = -1.0, 0.5


def race(*jobs, rounds=7, repeat=1):
    """The best time of each job. They take turns, so that a busy moment does not favour one."""
    best = [np.inf] * len(jobs)
    for _ in range(rounds):
        for k, job in enumerate(jobs):
            began = time.perf_counter()
            for _ in range(repeat):
                job()
            best[k] = min(best[k], (time.perf_counter() - began) / repeat)
    return best


@contextmanager
def one_thread():
    before = bd.set_threads(1)
    try:
        yield
    finally:
        bd.set_threads(before)


def peak_bytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def show(work, ours, peer, target=None, unit="s", remark=""):
    ratio = ours / peer
    verdict = "" if target is None else f"target {target:.3g}: {'met' if ratio <= target else 'MISSED'}"
    print(f"{work:<64} {ours:9.3g} {peer:9.3g} {unit:<2} {ratio:9.3g}  {verdict} {remark}".rstrip(), flush=True)


def talbot(t=2.5, dps=15):
    """P(U1 > t) by `mpmath.invertlaplace`, on the transform written as briefly as its branch allows."""

    def transform(g):
        lam = mpmath.sqrt(DELTA**2 + 2 * g)
        w = mpmath.exp(-2 * t * lam)
        s = (1 - w) / (2 * lam)
        d = w + (lam - DELTA) * s
        return mpmath.exp(-((lam + DELTA) * t + mpmath.log(d)) / 2 - X0**2 * g * s / d) / g

    with mpmath.workdps(dps):
        return mpmath.invertlaplace(transform, 1, method="talbot")
