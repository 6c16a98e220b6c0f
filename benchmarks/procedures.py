"""The simulator, the tests, the reader and the command, each against its peer."""

import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa.stattools import adfuller
from timing import peak_bytes, race, show, talbot

import besseldist as bd

RNG = np.random.default_rng(0)
warnings.filterwarnings("ignore", "adfuller currently returns", FutureWarning)
warnings.simplefilter("ignore", bd.DataNotice)


FIRST_TEST = """
import time, numpy as np
from besseldist import dickey_fuller_test
y = np.random.default_rng({seed}).standard_normal(500).cumsum()
began = time.perf_counter()
dickey_fuller_test(y)
print(time.perf_counter() - began)
"""


def first_test(seed):
    """The time of a process's first test, which computes the critical values."""
    return float(
        subprocess.run([sys.executable, "-c", FIRST_TEST.format(seed=seed)], check=True, capture_output=True).stdout
    )


def simulation():
    for variance, target in ("known", 1.25), ("estimated", None):
        steps = int(bd.simulate.ar1(1, 10**4, size=10**5, seed=1, variance=variance).tau.sum())
        ours, peer = race(
            lambda: bd.simulate.ar1(1, 10**4, size=10**5, seed=1, variance=variance),
            lambda: RNG.standard_normal(10**7),
            rounds=4,
        )
        show(f"an AR step, {variance} variance / standard_normal", ours / steps, peer / 10**7, target)


def tests():
    y = RNG.standard_normal(10**7).cumsum()

    def sequential(n):
        assert bd.sequential_test(y[:n], c=1e30).nobs == n - 1  # so high a level that it uses every point

    show(
        "sequential_test, ten million points / a million",
        *race(lambda: sequential(10**7), lambda: sequential(10**6), rounds=3),
        12,
    )
    show(
        "sequential_test, a million points / adfuller",
        *race(lambda: sequential(10**6), lambda: adfuller(y[: 10**6], 0, autolag=None), rounds=4),
        1,
    )
    short = y[:20_000].reshape(40, 500)
    times = race(lambda: list(map(bd.dickey_fuller_test, short)), lambda: list(map(adfuller, short)), rounds=3)
    show("dickey_fuller_test, 500 points / adfuller", *np.divide(times, len(short)), 1)
    show(
        "the first of them in a process / adfuller",
        np.median(list(map(first_test, range(7)))),
        times[1] / len(short),
        10,
    )
    for name, procedure, target in [
        ("a bootstrap p-value", bd.dickey_fuller_test, 20),
        ("the same by Phillips and Perron", bd.phillips_perron_test, 20),
        ("persistence", bd.persistence, 200),
    ]:
        times = race(lambda: procedure(y[:100]), lambda: adfuller(y[:100]), rounds=5)
        show(f"{name}, 100 points / adfuller", *times, target)
    for lengths in range(20, 25), range(50, 55), range(190, 195):
        times = [race(lambda: bd.dickey_fuller_test(y[:n], lags=0), talbot, rounds=1) for n in lengths]
        show(f"the first exact test at a length near {lengths[0]} / Talbot", *np.median(times, axis=0), 100)
    for test, c in ("t", 2500), ("t", 1e9), ("st", 2500):
        times = race(
            lambda: bd.sequential_test(y[:900], c, test), lambda: adfuller(y[:900], 0, autolag=None), repeat=20
        )
        show(f"sequential_test {test}, c = {c:g}, 900 points / adfuller", *times, 2)
    jobs = lambda: bd.dickey_fuller_test(y[:100_000]), lambda: adfuller(y[:100_000])
    show("dickey_fuller_test, 100,000 points / adfuller", *race(*jobs, rounds=1), 0.2)
    show("its memory", *(peak_bytes(job) / 1e6 for job in jobs), 0.2, "MB")
    times = race(
        lambda: bd.chang_park_test(y[:100_000], 1e30, lags=50),
        lambda: adfuller(y[:100_000], 50, autolag=None),
        rounds=3,
    )
    show("chang_park_test, 100,000 points and 50 lags / adfuller", *times, 3)
    times = race(lambda: bd.ControlChart(250, 50, 50, seed=1).run(y[:51]), lambda: RNG.standard_normal(2_500_000))
    show("a bootstrap limit, T = 250 / 2.5 million normals", *times, 2)


def reader():
    with tempfile.TemporaryDirectory() as folder:
        for rows in 300_000, 3_000_000:
            path, times = Path(folder, "a.csv"), pd.date_range("1990-01-01", periods=rows, freq="min", name="date")
            pd.Series(100 + RNG.standard_normal(rows).cumsum(), times, name="x").round(4).to_csv(path)
            jobs = lambda: bd.read_series(path), lambda: pd.read_csv(path, parse_dates=["date"])
            show(f"read_series, {rows:,} dated rows / pandas", *race(*jobs, rounds=3), 3)
            show("its memory", *(peak_bytes(job) / 1e6 for job in jobs), 3, "MB")
        times = pd.date_range("1990-01-01", periods=300_000, freq="h", name="date")
        for name, form in ("day first", "%d/%m/%Y %H:%M"), ("two-digit years", "%d.%m.%y %H:%M"):
            pd.Series(RNG.standard_normal(len(times)), times, name="x").round(4).to_csv(path, date_format=form)
            jobs = lambda: bd.read_series(path), lambda: pd.read_csv(path, parse_dates=["date"], date_format=form)
            show(f"read_series, 300,000 rows, {name} / pandas given the form", *race(*jobs, rounds=3), 4)


def start():
    commands = ["-m", "besseldist", "quantiles"], ["-c", "import scipy.stats"]
    jobs = (lambda c=c: subprocess.run([sys.executable, *c], check=True, capture_output=True) for c in commands)
    show("besseldist quantiles / import scipy.stats", *race(*jobs, rounds=4), 1.5)
