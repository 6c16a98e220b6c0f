"""Seeded studies of the sequential tests' size, and of designed power: a table in docs/procedures.md."""

import warnings

import numpy as np
from scipy.signal import lfilter

import besseldist as bd

DIFFERENCES = {"white": (0, 0), "AR 0.5": (0.5, 0), "AR -0.5": (-0.5, 0), "MA 0.5": (0, 0.5), "MA -0.5": (0, -0.5)}
RUNS = 2000
BURN_IN = 50


def walks(count, n, ar=0, ma=0):
    shocks = np.random.default_rng(1).standard_normal((count, n + BURN_IN))
    return np.c_[np.zeros(count), lfilter([1, ma], [1, -ar], shocks)[:, BURN_IN:].cumsum(axis=1)]


def autoregressions(count, n, beta, x0):
    shocks = np.random.default_rng(2).standard_normal((count, n + 1))
    shocks[:, 0] = shocks[:, 0] / np.sqrt(1 - beta**2) if x0 == "stationary" else x0
    return lfilter([1], [1, -beta], shocks)


def rate(decisions):
    return np.mean([decision == "reject" for decision in decisions])


def chart_size(differences, count, lags):
    series = enumerate(walks(count, 250, *DIFFERENCES[differences]))
    return rate(bd.ControlChart(250, 50, 50, seed=k, lags=lags, replicates=400).run(y).decision for k, y in series)


def designed_power(plan, count):
    series = autoregressions(count, int(3 * plan.under_alternative.quantiles[0.95]), plan.beta, plan.x0)
    return rate(bd.SequentialTest(plan.c, plan.test, plan.alternative, adjust=plan.adjust).decide(y) for y in series)


def row(*cells):
    print("|", " | ".join(f"{100 * x:.1f}" if isinstance(x, float) else x for x in cells), "|", flush=True)


def main():
    row("test", "`adjust`", *DIFFERENCES, "power")
    row(*["---"] * 2, *["--:"] * 6)
    pairs = [("t", adjust) for adjust in ("none", "first", "mean", "trend")]
    pairs += [(test, adjust) for test in ("st", "bonferroni") for adjust in ("none", "mean", "trend")] + [
        ("joint", "none")
    ]
    for test, adjust in pairs:
        sizes = (
            rate(bd.SequentialTest(2500, test, adjust=adjust, lags="auto").decide(y) for y in walks(RUNS, 2000, *kind))
            for kind in DIFFERENCES.values()
        )
        row(test, adjust, *sizes, designed_power(bd.design(0.95, test=test, adjust=adjust, x0="stationary"), RUNS))
    for test in "t", "st":
        sizes = (
            rate(bd.SequentialTest(2500, test, "explosive", lags="auto").decide(y) for y in walks(RUNS, 2000, *kind))
            for kind in DIFFERENCES.values()
        )
        row(f"{test}, explosive side", "none", *sizes, designed_power(bd.design(1.05, test=test), RUNS))
    row("chart", "", *(chart_size(kind, RUNS // 2, "auto") for kind in DIFFERENCES), "")


if __name__ == "__main__":
    warnings.simplefilter("ignore", bd.DataNotice)
    main()
