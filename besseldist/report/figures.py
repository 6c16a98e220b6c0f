"""Whole figures, as the commands and the report draw them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..inference.stopping.planning import Design
from ..laws.comparison import Comparison
from ..laws.joint import JointLaw
from ..simulate.limits import LimitSample
from . import plots
from .plots.style import new_figure


def of_laws(kind: str, laws: Sequence[JointLaw], samples: Sequence[LimitSample] = ()) -> Figure:
    """ "density", "cdf", "both", "contour" or "surface"."""
    if kind == "contour":
        figure = new_figure(7.2, 6)
        plots.contours(laws, figure.add_subplot(), samples=[np.c_[s.z, s.u] for s in samples] or None)
    elif kind == "surface":
        figure = new_figure(6 * len(laws), 5.2)
        for k, law in enumerate(laws, 1):
            plots.surface(law, figure.add_subplot(1, len(laws), k, projection="3d"))
    else:
        figure = of_curves(kind, [law.stopping_time for law in laws], [sample.u for sample in samples])
    return figure


def of_curves(kind: str, laws: Sequence[Any], samples: Sequence[Any] = ()) -> Figure:
    """ "density", "cdf" or "both"."""
    draws = {"density": [plots.density], "cdf": [plots.cdf]}.get(kind, [plots.density, plots.cdf])
    figure = new_figure(10, 4) if len(draws) > 1 else new_figure()
    for draw, ax in zip(draws, figure.subplots(1, len(draws), squeeze=False)[0], strict=True):
        draw(list(laws), ax, samples=list(samples) or None)
    return figure


def of_exact_law(beta: Any, c: Any, x0: Any, **options: Any) -> Figure:
    figure = new_figure()
    plots.exact_cdfs(beta, c, x0, figure.add_subplot(), **options)
    return figure


def of_models(comparisons: Sequence[Comparison]) -> Figure:
    figure = new_figure(12, 3.8)
    for quantity, ax in zip(("mean", "se", "cov"), figure.subplots(1, 3), strict=True):
        plots.models(comparisons, ax, quantity=quantity)  # type: ignore[arg-type]
    figure.suptitle(f"$c$ = {comparisons[0].c:g}, $x_0$ = {comparisons[0].x0}, {comparisons[0].variance} variance")
    return figure


def of_paper(kind: str, seed: int) -> Figure:
    """ "constants", "efficiency", "paths" or "ratios"."""
    if kind == "paths":
        figure = new_figure(12, 8)
        for fixed, part in zip(("size", "information"), np.ravel(np.array(figure.subfigures(2))), strict=True):
            plots.sample_paths(fixed, part.subplots(2, 5, sharex=True, sharey=True), seed=seed)  # type: ignore[arg-type]
            part.suptitle("Equal sample size" if fixed == "size" else "Equal sum of squares")
        return figure
    figure = new_figure(10, 4)
    left, right = figure.subplots(1, 2, sharey=kind == "ratios")
    if kind == "constants":
        plots.constants([left, right])
    elif kind == "ratios":
        plots.t_ratios("size", left, seed=seed)
        plots.t_ratios("information", right, seed=seed)
    else:
        plots.efficiency(left, score="least-squares")
        plots.efficiency(right, score="maximum-likelihood")
    return figure


def of_design(plan: Design) -> Figure:
    figure = new_figure(10, 4)
    for draw, ax in zip((plots.power, plots.sample_size), figure.subplots(1, 2), strict=True):
        draw(plan, ax)
    return figure


def of_test(y: Any, result: Any) -> Figure:
    figure = new_figure(8, 6)
    plots.stopping(y, result, figure.subplots(2, sharex=True))
    return figure


def of_whole_test(y: Any, result: Any) -> Figure:
    figure = new_figure(8, 6)
    plots.verdict(y, result, figure.subplots(2))
    return figure


def of_chart(y: Any, result: Any) -> Figure:
    figure = new_figure(8, 6)
    plots.monitoring(y, result, figure.subplots(2, sharex=True))
    return figure
