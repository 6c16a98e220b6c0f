"""The papers' own tables, with each printed figure beside ours."""

import math
import warnings
from itertools import product
from typing import Any

import numpy as np

from ... import simulate
from ...hints import Array
from ...inference.estimation.efficiency import mse_constants
from ...inference.monitoring.chart import ControlChart
from ...inference.stopping.planning import null_region
from ...inference.stopping.stream import MIN_NOBS
from ...laws.comparison import compare_models
from ...laws.dickey_fuller import DickeyFuller
from ...notices import DataNotice
from ...simulate.limits import fixed_sample
from ..output import Digits
from . import printed
from .recipe import Recipe, as_given, to_digits

_SEED = 2022
_PATHS = 100_000
_CHARTS, _REPLICATES = 4000, 1000
_THEIR_CHARTS = 10_000
_WALKS = 400_000


def _beside(figure: float | None, draws: Array) -> list[Any]:
    """The printed figure, the mean of our draws, and its standard error."""
    return [
        as_given(figure),
        to_digits(draws.mean(), 5),
        to_digits(draws.std(ddof=1) / math.sqrt(len(draws)), 2),
    ]


def _nagai(table: int, beta: float, c: int) -> list[list[Any]]:
    run = simulate.ar1(beta, c, size=_PATHS, seed=[_SEED, table], variance="estimated", min_nobs=MIN_NOBS)
    figures, rows = printed.NAGAI[table, beta, c], []
    for k, test in enumerate(["t", "st", "bonferroni"]):
        region = null_region(test, "stationary" if table < 3 else "explosive", 0.05)
        rejected = (
            (run.z < region.z_lower) | (run.z > region.z_upper) | (run.u < region.u_lower) | (run.u > region.u_upper)
        )
        decided = np.minimum(run.tau, np.floor(region.u_upper * math.sqrt(c)) + 1)
        rows.append([test, "rejection rate", *_beside(figures[k], rejected)])
        rows.append([test, "mean of N / sqrt(c)", *_beside(figures[3 + k], decided / math.sqrt(c))])
    return rows


def _jin(table: int, beta: float) -> list[list[Any]]:
    variance: Any = "estimated" if table == 11 else "known"
    models = compare_models(beta, 2500, int(table == 10), variance=variance, size=_PATHS, seed=_SEED).models()
    cells = list(product(["cov", "mean", "se"], ["stationary", "local-to-unity", "simulated"]))
    figures = dict(zip(cells, printed.JIN[table, beta], strict=True))
    return [
        [quantity, name, as_given(figures.get((quantity, name))), to_digits(getattr(found, quantity), 6)]
        for quantity in ("cov", "mean", "se")
        for name, found in models.items()
        if getattr(found, quantity) is not None
    ]


def _signals(kernel: Any, horizon: int, bandwidth: int, start: int, limit: Any, beta: float) -> Array:
    """The time of each simulated chart's signal, or NaN. Each cell of the table has a seed of its own."""
    rng = np.random.default_rng([_SEED, *f"{kernel} {horizon} {bandwidth} {start} {limit} {beta}".encode()])
    y = np.zeros((horizon + 1, _CHARTS))
    for t in range(horizon):
        y[t + 1] = beta * y[t] + rng.standard_normal(_CHARTS)
    charts = (ControlChart(horizon, start, bandwidth, kernel, rng, limit=limit, replicates=_REPLICATES) for _ in y.T)
    with warnings.catch_warnings(action="ignore", category=DataNotice):  # these series are known to be sound
        return np.array([chart.run(path).signal or np.nan for chart, path in zip(charts, y.T, strict=True)])


def _with_gap(figure: float, draws: Array) -> list[Any]:
    """`_beside`, and ours less the printed figure, in standard errors of that difference."""
    error = draws.std(ddof=1) * math.sqrt((1 + _CHARTS / _THEIR_CHARTS) / len(draws))
    return [*_beside(figure, draws), Digits(f"{(draws.mean() - figure) / error:.1f}")]


def _steland(kernel: str, horizon: int, bandwidth: int, start: int, limit: str) -> list[list[Any]]:
    size, power, delay = printed.STELAND[kernel, horizon, bandwidth, start][3 * (limit == "residuals") :][:3]
    null, alternative = (_signals(kernel, horizon, bandwidth, start, limit, beta) for beta in (1, 0.9))
    return [
        ["size", *_with_gap(size, ~np.isnan(null))],
        ["power", *_with_gap(power, ~np.isnan(alternative))],
        ["CARL", *_with_gap(delay, alternative[~np.isnan(alternative)] - start)],
    ]


def _chang_park(equation: int, changes: str) -> list[list[Any]]:
    adjust: Any = {12: "first", 13: "mean", 14: "trend-first", 15: "trend"}[equation]
    ratios = simulate.recursive_t_ratio(
        adjust, size=_WALKS, seed=[_SEED, equation], steps=500, centred=changes == "centred"
    )
    rows = []
    for level in printed.UNIT_ROOT_LEVELS:  # a quantile's error is half the span of one binomial error on each side
        error = math.sqrt(level * (1 - level) / _WALKS)
        low, point, high = np.quantile(ratios, [level - error, level, level + error])
        rows.append([as_given(level), to_digits(point, 4), to_digits((high - low) / 2, 1)])
    return rows


def _cox_density(beta: int, lower: float, upper: float) -> list[list[Any]]:
    """Their integral of x^2 over a range of the density of n (phi_hat - phi), which is our coefficient plus beta."""
    found = DickeyFuller("coefficient", -beta).expect(lambda z: (z + beta) ** 2, lb=lower - beta, ub=upper - beta)
    return [[as_given(printed.COX_DENSITY[beta]), to_digits(found, 7)]]


def _cox_first(beta: float) -> list[list[Any]]:
    pairs = zip(["L1", "L2"], printed.COX_I[beta], mse_constants(-beta), strict=True)
    return [[name, as_given(figure), to_digits(ours, 10)] for name, figure, ours in pairs]


def _cox_second(beta: int, n: int) -> list[list[Any]]:
    figures = printed.COX_II[beta, n]
    if n == 0:
        cells = [
            [as_given(f), to_digits(ours, 10), None] for f, ours in zip(figures, mse_constants(-beta), strict=True)
        ]
    else:
        z, area = fixed_sample(-beta, 0, n, _PATHS, _SEED)
        cells = [_beside(figures[0], (z / area + beta) ** 2), _beside(figures[1], 1 / area)]
    return [["L1", *cells[0]], ["L2", *cells[1]]]


_SIMULATED = ["printed", "ours", "standard_error"]
RECIPES = [
    Recipe(
        "nagai_nishiyama_hitomi_1_to_4",
        "Size, power and mean stopping time of the sequential tests. Tables 3 and 4 are for the explosive side.",
        f"{_PATHS:,} seeded series from 0, with the estimated variance. The last printed block is illegible.",
        ["table", "beta", "c", "test", "quantity", *_SIMULATED],
        list(printed.NAGAI),
        _nagai,
    ),
    Recipe(
        "jin_nagai_9_to_11",
        "Moments of the stopping time at c = 2500. Table 10 starts at 1, and Table 11 estimates the variance.",
        f"`compare_models` with {_PATHS:,} seeded series. The exact law is not in the paper's tables.",
        ["table", "beta", "quantity", "model", "printed", "ours"],
        list(printed.JIN),
        _jin,
    ),
    Recipe(
        "chang_park_fixed_sample",
        "Quantiles of the t-ratio at a fixed sample size, after each of their recursive adjustments.",
        f"{_WALKS:,} seeded walks of 500 steps. The plain changes give the printed limit laws, and the centred ones "
        "their regression with a line.",
        ["equation", "changes", "probability", "quantile", "standard_error"],
        [(12, "plain"), (13, "plain"), (14, "plain"), (14, "centred"), (15, "plain"), (15, "centred")],
        _chang_park,
    ),
    Recipe(
        "steland_1",
        "Size of the control chart, its power at beta = 0.9, and its mean delay after the start (CARL).",
        f"{_CHARTS:,} seeded charts a cell, each with {_REPLICATES:,} bootstrap replicates and the rolling refresh. "
        "The gap is ours less the printed figure, in standard errors that allow for the paper's own simulation.",
        ["kernel", "horizon", "bandwidth", "start", "limit", "quantity", *_SIMULATED, "gap"],
        [(*key, limit) for key in printed.STELAND for limit in ("differences", "residuals")],
        _steland,
    ),
    Recipe(
        "cox_llatas_1",
        "The constants L1' and L2'. Their beta is -delta.",
        "`mse_constants`.",
        ["beta", "constant", "printed", "ours"],
        [(beta,) for beta in printed.COX_I],
        _cox_first,
    ),
    Recipe(
        "cox_llatas_2",
        "The same constants from series of length n. n = 0 stands for the limit.",
        f"{_PATHS:,} seeded series. A blank printed figure is missing or illegible in the paper.",
        ["beta", "n", "constant", *_SIMULATED],
        list(printed.COX_II),
        _cox_second,
    ),
    Recipe(
        "cox_llatas_2_density",
        "That table's L1' as an integral of the density, over the paper's ranges and a wider one at beta = 2.",
        "`DickeyFuller.expect`.",
        ["beta", "lower", "upper", "printed", "ours"],
        [(2, -35, 5.7), (2, -70, 5.7), (10, -70, 10), (20, -70, 20)],
        _cox_density,
    ),
]
