"""The commands on a user's own series: design, test, monitor and estimate."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

import besseldist as bd

from . import options as opt
from .printing import check_picture, note, progress, show_result, write_picture
from .reading import takes_a_series

_HOW_TO_CHOOSE = (
    "choose the information level before looking at the data: give --c, or --se for the standard error of beta "
    "that you want (c = 1 / se^2), or run 'besseldist design --beta 0.95' for the c that detects a given beta"
)


def _word(help: str, *words: str) -> Any:
    return typer.Option(help=f"{help}: {', '.join(words[:-1])} or {words[-1]}.", metavar="WORD")


def _adjustment(adjust: str | None) -> str:
    if adjust is None:
        note("Note: The first value is subtracted from the series (--adjust first), since few series start at 0.")
    return adjust or "first"


def design(
    beta: Annotated[str, opt.number("The AR(1) coefficient to be detected.")] = "0.95",
    power: Annotated[str, opt.number("The wanted probability of detecting it.")] = "0.8",
    alpha: opt.Alpha = "0.05",
    test: Annotated[str, _word("The test", "t", "st", "bonferroni", "joint")] = "t",
    alternative: Annotated[str | None, _word("By default beta's side", "stationary", "explosive", "two-sided")] = None,
    plot: opt.Plot = None,
    form: opt.Format = opt.Form.table,
) -> None:
    """The c that gives a wanted power against a given beta, and the sample size to expect."""
    check_picture(plot)
    plan = bd.design(beta, power, alpha, test, alternative=alternative)
    show_result(plan, form, se=plan.se)
    write_picture(plot, lambda figures: figures.of_design(plan))


@takes_a_series
def test(
    read: Callable[[], Any],
    c: opt.Information = None,
    se: Annotated[str | None, opt.number("In place of --c: the wanted standard error of beta.")] = None,
    test: Annotated[str, _word("The test", "t", "st", "bonferroni", "joint", "chang-park")] = "t",
    alternative: Annotated[str, _word("The alternative", "stationary", "explosive", "two-sided")] = "stationary",
    alpha: opt.Alpha = "0.05",
    sigma: opt.Sigma = None,
    adjust: Annotated[
        str | None, _word("What to remove", "first (the default)", "none", "mean", "trend-first", "trend")
    ] = None,
    lags: Annotated[int, typer.Option(help="Lagged differences, for chang-park.")] = 0,
    plot: opt.Plot = None,
    form: opt.Format = opt.Form.table,
) -> None:
    """Test a series for a unit root, using it until its information reaches c."""
    from ..numerics.inputs import choice, parameter

    if (c is None) == (se is None):
        raise ValueError(_HOW_TO_CHOOSE if c is None else "give --c or --se, not both")
    level = c or (1 / parameter("--se", se, above=1e-100)) ** 2
    if choice("--test", test, ("t", "st", "bonferroni", "joint", "chang-park")) != "chang-park" and lags:
        raise ValueError("--lags is for --test chang-park")
    check_picture(plot)
    y, shared = read(), {"alternative": alternative, "alpha": alpha, "sigma": sigma}
    if test == "chang-park":
        result = bd.chang_park_test(y, level, _adjustment(adjust), lags, **shared)  # type: ignore[arg-type]
    else:
        result = bd.sequential_test(y, level, test, adjust=_adjustment(adjust), **shared)  # type: ignore[arg-type]
    show_result(result, form)
    write_picture(plot, lambda figures: figures.of_test(y, result))


@takes_a_series
def monitor(
    read: Callable[[], Any],
    horizon: Annotated[int | None, typer.Option(help="The last time watched. By default, the series' end.")] = None,
    start: Annotated[
        int | None, typer.Option(help="The first time watched. By default, a fifth of the horizon.")
    ] = None,
    bandwidth: Annotated[str | None, opt.number("The kernel's memory. By default, a fifth of the horizon.")] = None,
    kernel: Annotated[str, _word("The kernel", "epanechnikov", "gaussian", "flat")] = "epanechnikov",
    limit: Annotated[
        str, _word("What the limit is simulated from", "differences", "residuals", "asymptotic")
    ] = "differences",
    replicates: Annotated[int, typer.Option(help="Simulated walks behind the limit.")] = 10_000,
    alpha: opt.Alpha = "0.05",
    seed: opt.Seed = 0,
    plot: opt.Plot = None,
    form: opt.Format = opt.Form.table,
) -> None:
    """Watch a series for stationarity with a Dickey-Fuller control chart."""
    check_picture(plot)
    y = read()
    if horizon is None:
        horizon = len(y) - 1
        if horizon < 10:
            raise ValueError(
                f"the series has {len(y)} values, too few to watch; give the --horizon that it will run to"
            )
        note(f"Note: The horizon is the series' end, {horizon}. To keep watching as data arrive, set --horizon.")
    start = max(horizon // 5, min(horizon, 10)) if start is None else start
    chart = bd.ControlChart(
        horizon,
        start,
        bandwidth or horizon / 5,
        kernel,
        seed,
        alpha=alpha,
        limit=limit,
        replicates=replicates,
    )
    with progress("Simulating the limits"):
        result = chart.run(y)
    show_result(result, form, signal=result.signal)
    write_picture(plot, lambda figures: figures.of_chart(result))


@takes_a_series
def estimate(
    read: Callable[[], Any],
    score: Annotated[str, _word("The score", "optimal", "least-squares", "maximum-likelihood", "huber")] = "optimal",
    errors: Annotated[str, _word("The law of the errors", "logistic", "t", "normal")] = "logistic",
    df: Annotated[str, opt.number("Degrees of freedom, for --errors t.")] = "5",
    sigma: opt.Sigma = None,
    adjust: Annotated[str | None, _word("What to remove", "first (the default)", "none")] = None,
    form: opt.Format = opt.Form.table,
) -> None:
    """Estimate the AR(1) coefficient of a series near a unit root."""
    show_result(bd.m_estimate(read(), score, errors, df=df, sigma=sigma, adjust=_adjustment(adjust)), form)
