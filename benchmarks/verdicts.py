"""Seeded studies of the procedures on short and awkward series: a table in docs/procedures.md.

verdicts.py [RUNS] [WORDS] runs the rows whose procedure has those words.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.signal import lfilter

import besseldist as bd

BURN_IN = 100


def arma(rng, n, ar=(), ma=0.0):
    """With these autoregressive roots."""
    return lfilter([1, ma], np.poly(ar) if ar else [1], rng.standard_normal(n + BURN_IN))[BURN_IN:]


def with_root(errors, beta):
    return lfilter([1], [1, -beta], errors)


# Each takes a generator, a length and the root.
SERIES = {
    "a random walk": lambda rng, n, beta: with_root(arma(rng, n), beta),
    "sigma falls threefold after a quarter": lambda rng, n, beta: with_root(
        arma(rng, n) * np.where(np.arange(n) < n / 4, 3, 1), beta
    ),
    "MA(-0.5) differences": lambda rng, n, beta: with_root(arma(rng, n, ma=-0.5), beta),
    "MA(-0.8) differences": lambda rng, n, beta: with_root(arma(rng, n, ma=-0.8), beta),
    "AR(0.9) differences": lambda rng, n, beta: with_root(arma(rng, n, [0.9]), beta),
    "a break of 10 sigma at the fifth value": lambda rng, n, beta: (
        with_root(arma(rng, n), beta) + 10 * (np.arange(n) > 3)
    ),
    "one outlier of 10 sigma": lambda rng, n, beta: (
        with_root(arma(rng, n), beta) + 10 * (np.arange(n) == rng.integers(n))
    ),
    "monthly seasons of 1 sigma": lambda rng, n, beta: with_root(arma(rng, n), beta) + np.resize(arma(rng, 12), n),
    "skewed errors": lambda rng, n, beta: with_root(rng.exponential(size=n) - 1, beta),
    "white noise": lambda rng, n, _: arma(rng, n),
    "a line of slope 0.05 plus AR(0.5) noise": lambda rng, n, _: 0.05 * np.arange(n) + arma(rng, n, [0.5]),
    "five 0s and two 1s, with noise": lambda rng, n, _: np.resize([0, 0, 0, 0, 0, 1, 1], n) + 0.05 * arma(rng, n),
    "AR(-0.5) differences": lambda rng, n, beta: with_root(arma(rng, n, [-0.5]), beta),
    "t(3) errors": lambda rng, n, beta: with_root(rng.standard_t(3, n), beta),
    "AR(0.9)": lambda rng, n, _: arma(rng, n, [0.9]),
}
for _second in 0, 0.5, -0.5:
    for _root in 1, 0.9, 0.5:
        SERIES[f"roots {_root} and {_second}".removesuffix(" and 0").replace("roots", "root" + "s" * bool(_second))] = (
            lambda rng, n, _, root=_root, second=_second: (
                arma(rng, n, [second]).cumsum() if root == 1 else arma(rng, n, [root, second]),
                1 - (1 - root) * (1 - second),
            )
        )
SERIES["root 1.02, from 0"] = lambda rng, n, _: (with_root(arma(rng, n), 1.02), 1.02)

PROCEDURES = {
    "Dickey-Fuller": bd.dickey_fuller_test,
    "DF-GLS": lambda y: bd.dickey_fuller_test(y, gls=True),
    "Phillips-Perron": bd.phillips_perron_test,
    "Dickey-Fuller with a line": lambda y: bd.dickey_fuller_test(y, "ct"),
    "DF-GLS with a line": lambda y: bd.dickey_fuller_test(y, "ct", gls=True),
    "Phillips-Perron with a line": lambda y: bd.phillips_perron_test(y, "ct"),
    "Dickey-Fuller, limit law": lambda y: bd.dickey_fuller_test(y, method="limit"),
    "Dickey-Fuller, MAIC": lambda y: bd.dickey_fuller_test(y, criterion="maic"),
    "Phillips-Perron, 199 replicates": lambda y: bd.phillips_perron_test(y, replicates=199),
    "KPSS": bd.kpss_test,
    "`st`, c = 775, a mean, automatic lags": lambda y: bd.sequential_test(y, 775, "st", adjust="mean", lags="auto"),
    "control chart": lambda y: bd.ControlChart(250, 50, 50, seed=0, replicates=400).run(y),
    "control chart with a mean": lambda y: bd.ControlChart(250, 50, 50, seed=0, replicates=2000, adjust="mean").run(y),
    "`m_estimate`": bd.m_estimate,
    "`persistence`": bd.persistence,
}
SHORT = [20, 25, 50, 100]
# The procedure, the series, its lengths, and the root at which the power is measured.
ROWS = [
    *((name, "a random walk", SHORT, 0.8) for name in list(PROCEDURES)[:7]),
    ("Dickey-Fuller", "sigma falls threefold after a quarter", [100], 0.8),
    ("Dickey-Fuller, MAIC", "a random walk", [50, 100], 0.8),
    ("Dickey-Fuller, MAIC", "sigma falls threefold after a quarter", [100], 0.8),
    ("Dickey-Fuller, MAIC", "MA(-0.5) differences", [50, 100], 0.8),
    ("Dickey-Fuller, MAIC", "MA(-0.8) differences", [100], 0.8),
    ("Dickey-Fuller", "MA(-0.8) differences", [100], None),
    ("Dickey-Fuller", "a break of 10 sigma at the fifth value", [100], None),
    ("Dickey-Fuller", "t(3) errors", [200], None),
    ("Phillips-Perron, 199 replicates", "AR(-0.5) differences", [200, 500, 2000], None),
    ("KPSS", "white noise", [50, 100], None),
    ("KPSS", "a line of slope 0.05 plus AR(0.5) noise", [100], None),
    ("KPSS", "five 0s and two 1s, with noise", [70, 140], None),
    ("KPSS", "AR(0.9)", [500], None),
    ("`st`, c = 775, a mean, automatic lags", "AR(0.9) differences", [1000], None),
    ("control chart with a mean", "a random walk", [251], 0.8),
    ("control chart", "one outlier of 10 sigma", [251], None),
    ("control chart", "monthly seasons of 1 sigma", [251], None),
    ("`m_estimate`", "skewed errors", [500], None),
    *(("`persistence`", name, [100], None) for name in SERIES if name.startswith("root")),
]


def study(procedure, series, n, beta, runs):
    """The percentages of runs that reject or whose interval misses, and that have a notice."""
    rng, errors, notices = np.random.default_rng([n, 22]), 0, 0
    warnings.simplefilter("ignore", bd.DataNotice)
    for _ in range(runs):
        drawn = SERIES[series](rng, n, beta)
        y, truth = drawn if isinstance(drawn, tuple) else (drawn, beta)
        with warnings.catch_warnings(record=True, action="always", category=bd.DataNotice) as caught:
            result = PROCEDURES[procedure](y)
        notices += bool(caught)
        if hasattr(result, "decision"):
            errors += result.decision == "reject"
        else:
            errors += not result.confidence_interval[0] <= truth <= result.confidence_interval[1]
    return 100 * errors / runs, 100 * notices / runs


def line(row, runs):
    procedure, series, lengths, alternative = row
    sizes, notices = zip(*(study(procedure, series, n, 1, runs) for n in lengths), strict=True)
    powers = [study(procedure, series, n, alternative, runs // 4)[0] for n in lengths if alternative]
    figures = ((lengths, "d"), (sizes, ".1f"), (powers, ".0f"), (notices, ".0f"))
    cells = ("; ".join(format(x, form) for x in each) for each, form in figures)
    return "| " + " | ".join([procedure, series, *cells]) + " |"


def main(runs="2000", words=""):
    rows = [row for row in ROWS if words in row[0]]
    print("| procedure | series | values | wrong | power | notices |\n|---|---|--:|--:|--:|--:|")
    with ProcessPoolExecutor() as pool:
        for text in pool.map(line, rows, [int(runs)] * len(rows)):
            print(text, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
