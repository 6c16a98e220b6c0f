"""Plots of a design, and of the M-estimates' efficiency."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes

from ...arguments import choice
from ...hints import Array
from ...inference.estimation.efficiency import efficiency_ratios, mse_constants
from ...inference.stopping import regions
from ...inference.stopping.planning import Design, Experiment
from ...process import Start
from .style import axes_or_new, colour, finish, line_style, two_axes


def _curve(experiment: Experiment, root: float, betas: Array, power: bool) -> list[float]:
    if experiment.has_law:
        return [experiment.power(root, beta) if power else experiment.sample_size(root, beta).mean for beta in betas]
    return [experiment.rehearsal(beta).outcomes(root)[0 if power else 1].mean() for beta in betas]


def _across_beta(plan: Design, ax: Axes | None, power: bool) -> Axes:
    ax, start = axes_or_new(ax), Start.of(plan.x0)
    for k, test in enumerate(regions.TESTS):
        experiment = Experiment(plan.beta, plan.alpha, test, plan.alternative, plan.adjust, start)
        if test == plan.test or (experiment.has_law and (test != "joint" or experiment.trend == "n")):
            betas = 1 + (plan.beta - 1) * np.linspace(0, 1.6, 17 if experiment.has_law else 9)
            betas = betas[betas > -1]
            ax.plot(betas, _curve(experiment, 1 / plan.se, betas, power), label=test, **line_style(k))
    ax.axvline(plan.beta, color="0.7", linewidth=1, zorder=0)
    ax.set_ylim(bottom=0)
    ax.set_title(f"$c$ = {plan.c:.5g}, level {100 * plan.alpha:g}%")
    return finish(ax, r"$\beta$", "power" if power else "expected sample size")


def power(plan: Design, ax: Axes | None = None) -> Axes:
    """The power of each test across beta, at the c of a `design`.

    Parameters
    ----------
    plan
        A `Design`, whose adjustment and start are kept.
    ax
        Where to draw. By default on a new figure.

    Examples
    --------
    >>> import besseldist as bd
    >>> ax = bd.plots.power(bd.design(0.95))
    """
    return _across_beta(plan, ax, power=True)


def sample_size(plan: Design, ax: Axes | None = None) -> Axes:
    """The expected sample size of each test across beta, at the c of a `design`.

    Parameters
    ----------
    plan
        A `Design`, whose adjustment and start are kept.
    ax
        Where to draw. By default on a new figure.

    Examples
    --------
    >>> import besseldist as bd
    >>> ax = bd.plots.sample_size(bd.design(0.95))
    """
    return _across_beta(plan, ax, power=False)


def efficiency(
    ax: Axes | None = None,
    *,
    score: Literal["least-squares", "maximum-likelihood"] = "least-squares",
    information: Sequence[float] = ((math.pi / 3) ** 2, 1.5, 2),
) -> Axes:
    """The mean squared error of a score over the optimal one's: Cox and Llatas's Figures 3 and 4.

    Parameters
    ----------
    ax
        Where to draw. By default on a new figure.
    score
        "least-squares" or "maximum-likelihood".
    information
        The Fisher information of errors with unit variance, for each curve.

    Examples
    --------
    >>> import besseldist as bd
    >>> ax = bd.plots.efficiency(information=[2])
    """
    which = ["least-squares", "maximum-likelihood"]
    ax, deltas = axes_or_new(ax), -20 * np.linspace(0, 1, 31) ** 1.5
    ratios = efficiency_ratios(deltas, np.array(information)[:, None])[which.index(choice("score", score, which))]
    for k, (info, ratio) in enumerate(zip(information, ratios, strict=True)):
        ax.plot(deltas, ratio, label=f"information {info:.3g}", **line_style(k))
    ax.locator_params(axis="x", nbins=5)
    ax.set_title(score.replace("-", " ").capitalize())
    return finish(ax, r"$\delta$", "mean squared error over the optimal")


def constants(axes: Sequence[Axes] | None = None) -> Sequence[Axes]:
    """On two axes, L1' and L2' with two fitted parallel lines, and their residuals: Cox and Llatas's Figures 1 and 2.

    The points are those of their Table I, whose beta is -delta.

    Parameters
    ----------
    axes
        Two axes. By default new ones.

    Examples
    --------
    >>> import besseldist as bd
    >>> axes = bd.plots.constants()
    """
    axes = two_axes(axes, 1, 2, figsize=(10, 4))
    betas = np.r_[0.2, 0.4, 0.6, 0.8, 1:21]
    values = np.array([mse_constants(-beta) for beta in betas]).T
    slope = np.polyfit(betas, values.mean(axis=0), 1)[0]  # at the same points, the common slope is the mean one
    for k, points in enumerate(values):
        line = slope * betas + (intercept := np.mean(points - slope * betas))
        marks: dict[str, Any] = {"marker": "os"[k], "color": colour(k), "fillstyle": "none", "ms": 4}
        axes[0].plot(betas, points, linestyle="", **marks)
        axes[0].plot(betas, line, label=rf"$L_{k + 1}'$ = {intercept:.2f} + {slope:.2f} $\beta$", **line_style(k))
        axes[1].plot(betas, points - line, linewidth=1, label=f"$L_{k + 1}'$", **marks)
    axes[1].axhline(0, color="0.7", linewidth=1, zorder=0)
    finish(axes[0], r"$\beta = -\delta$", "constant")
    finish(axes[1], r"$\beta = -\delta$", "residual from the line")
    return axes
