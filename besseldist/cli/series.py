"""The commands on a user's own series: design, test, monitor, estimate and persistence."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

import besseldist as bd

from ..arguments import rounded_parameter
from . import options as opt
from . import whole
from .printing import check_picture, note, noting_once, paragraph, progress, show_result, write_picture
from .reading import takes_a_series

_HOW_TO_CHOOSE = (
    "choose c before looking at the data: give --c, or --se for the standard error of beta "
    "that you want (c = 1 / se^2), or run 'besseldist design --beta 0.95' for the c that detects a given beta"
)
_SEQUENTIAL = ("t", "st", "bonferroni", "joint", "chang-park")
_WHOLE_PANEL: dict[str, Any] = {"rich_help_panel": "On a sample that has ended"}
_TERMS = "c (a constant; the default, with ct tried beside it)", "ct (a linear trend)", "ctt (a quadratic)", "n (none)"
_TESTS = """On a sample that has ended, with no --c:
adf (the default there) is the augmented Dickey-Fuller test;
gls has more power, if the series starts near its mean;
pp is the Phillips-Perron test;
kpss takes stationarity as its null.
Sequential, with --c:
t (the default there) judges the estimate of beta;
st judges the time taken, and so can stop early;
bonferroni and joint judge both;
chang-park judges the t-ratio."""
_ADJUSTMENTS = """With --c, what a stationary series would return to:
first (the default), its first value;
none, zero;
mean, a mean of its own, which suits most real series;
trend, a linear trend;
trend-first, a linear trend through its first value."""


def _lags(text: str | None, default: Any) -> Any:
    if text is not None and text != "auto" and not text.isdecimal():
        raise ValueError(f"--lags must be a whole number or auto, not {text!r:.50}")
    return default if text is None else text if text == "auto" else int(text)


def _adjustment(adjust: str | None) -> Any:
    if adjust is None:
        note("Note: The first value is subtracted from the series (--adjust first), since few series start at 0.")
    return "first" if adjust is None else adjust


def _for_the_default_test(plan: Any) -> str:
    """What the design becomes for `test` with no --adjust, on a series that has been running for a while."""
    advice = "A series that would return to a mean of its own is best designed for with --adjust mean --x0 stationary."
    if plan.beta > 1 or plan.nobs:
        return advice
    try:
        c = bd.design(
            plan.beta, plan.power, plan.alpha, plan.test, alternative=plan.alternative, adjust="first", x0="stationary"
        ).c
    except ValueError:
        return advice
    return paragraph(
        "By default 'besseldist test' subtracts the first value. For a series in its stationary state that needs "
        f"--c {c:.0f} for the same power, by simulation. {advice}"
    )


def design(
    beta: Annotated[str, opt.number("The AR(1) coefficient to be detected.")] = "0.95",
    power: Annotated[str, opt.number("The wanted probability of detecting it.")] = "0.8",
    alpha: opt.Alpha = "0.05",
    test: Annotated[str, opt.word("The test", "t", "st", "bonferroni", "joint")] = "t",
    alternative: Annotated[
        str | None, opt.word("By default beta's side", "stationary", "explosive", "two-sided")
    ] = None,
    adjust: Annotated[
        str | None, opt.word("As for test", "none (the default here)", "first", "mean", "trend-first", "trend")
    ] = None,
    x0: Annotated[str | None, opt.number("The start, in sigmas from the mean, or 'stationary'. By default 0.")] = None,
    nobs: Annotated[
        int | None, typer.Option(help="In place of --power: always decide within this many values.")
    ] = None,
    plot: opt.Plot = None,
    form: opt.Format = opt.Form.table,
) -> None:
    """The c that gives a wanted power against a given beta, and the sample size to expect."""
    opt.refuse("--nobs", power=nobs is not None and power != "0.8")
    check_picture(plot)
    words: Any = {"test": test, "alternative": alternative, "adjust": "none" if adjust is None else adjust}
    plan = bd.design(beta, power, alpha, x0=x0 or 0, nobs=nobs, **words)
    advice = [_for_the_default_test(plan)] if adjust is None and x0 is None and form == opt.Form.table else []
    show_result(plan, form, *advice, se=plan.se)
    write_picture(plot, lambda figures: figures.of_design(plan))


@takes_a_series
def test(
    read: Callable[[], Any],
    c: opt.Information = None,
    se: Annotated[str | None, opt.number("In place of --c: the wanted standard error of beta.")] = None,
    test: Annotated[str | None, typer.Option(help=" ".join(_TESTS.split()), metavar="WORD")] = None,
    alternative: Annotated[str, opt.word("The alternative", "stationary", "explosive", "two-sided")] = "stationary",
    alpha: opt.Alpha = "0.05",
    sigma: opt.Sigma = None,
    adjust: Annotated[str | None, typer.Option(help=" ".join(_ADJUSTMENTS.split()), metavar="WORD")] = None,
    trend: Annotated[
        str | None,
        opt.word("With no --c, the terms", *_TERMS),
    ] = None,
    lags: Annotated[
        str | None,
        typer.Option(metavar="NUMBER|auto", help="For correlated differences. By default auto, or 0 with --c."),
    ] = None,
    method: Annotated[
        str | None,
        opt.word(
            "The p-value's source", "auto (the default)", "limit", "exact (with --lags 0)", "bootstrap", **_WHOLE_PANEL
        ),
    ] = None,
    criterion: Annotated[
        str | None, opt.word("What chooses the lags", "aic (the default)", "bic", "t-stat", "maic", **_WHOLE_PANEL)
    ] = None,
    max_lags: Annotated[int | None, typer.Option(help="The most lags that it tries.", **_WHOLE_PANEL)] = None,
    statistic: Annotated[
        str | None, opt.word("For --test pp", "t (the default)", "coefficient", **_WHOLE_PANEL)
    ] = None,
    replicates: Annotated[int | None, typer.Option(help="Of the bootstrap. By default 1999.", **_WHOLE_PANEL)] = None,
    seed: Annotated[int | None, typer.Option(help="Of the bootstrap. By default 0.", **_WHOLE_PANEL)] = None,
    plot: opt.Plot = None,
    form: opt.Format = opt.Form.table,
) -> None:
    """Test a series for a unit root: the whole of it, or with --c only until its information reaches c."""
    from ..arguments import choice

    if test is not None:
        choice("--test", test, whole.TESTS + _SEQUENTIAL)
    given: dict[str, Any] = {"method": method, "criterion": criterion, "max_lags": max_lags, "statistic": statistic}
    given = {
        name: value for name, value in (given | {"replicates": replicates, "seed": seed}).items() if value is not None
    }
    check_picture(plot)
    if test in whole.TESTS or (test is None and c is None and se is None):
        opt.refuse("a test of the whole sample; give --trend, or --c for a sequential test", adjust=adjust)
        opt.refuse("a test of the whole sample", c=c, se=se, sigma=sigma)
        whole.check_options(
            test, given := given | ({} if alternative == "stationary" else {"alternative": alternative})
        )
        opt.refuse("a fixed number of --lags", criterion=lags not in (None, "auto") and criterion is not None)
        order, y = _lags(lags, "auto"), read()
        with noting_once(form):
            found = whole.show_test(y, test, trend, order, form, alpha=alpha, **given)
        return write_picture(plot, lambda figures: figures.of_whole_test(y, found))
    opt.refuse("a sequential test", **dict.fromkeys(given, True))
    if c is None and se is None:
        raise ValueError(_HOW_TO_CHOOSE)
    opt.refuse("--c", se=c and se)
    opt.refuse("a sequential test; give --adjust mean or --adjust trend", trend=trend)
    level = c if se is None else (1 / rounded_parameter("--se", se, above=1e-100)) ** 2
    shared: Any = {"c": level, "alternative": alternative, "alpha": alpha, "sigma": sigma, "lags": _lags(lags, 0)}
    y = read()
    with noting_once(form):
        if test == "chang-park":
            result = bd.chang_park_test(y, adjust=_adjustment(adjust), **shared)
        else:
            result = bd.sequential_test(y, adjust=_adjustment(adjust), **shared | {"test": test or "t"})
    show_result(result, form)
    return write_picture(plot, lambda figures: figures.of_test(y, result))


@takes_a_series
def monitor(
    read: Callable[[], Any],
    horizon: Annotated[int | None, typer.Option(help="The last time watched. By default, the series' end.")] = None,
    start: Annotated[
        int | None, typer.Option(help="The first time watched. By default, a fifth of the horizon.")
    ] = None,
    bandwidth: Annotated[str | None, opt.number("The kernel's memory. By default, a fifth of the horizon.")] = None,
    kernel: Annotated[str, opt.word("The kernel", "epanechnikov", "gaussian", "flat")] = "epanechnikov",
    limit: Annotated[
        str, opt.word("What the limit is simulated from", "differences", "residuals", "asymptotic")
    ] = "differences",
    lags: Annotated[
        str | None, typer.Option(metavar="NUMBER|auto", help="For correlated differences. By default 0.")
    ] = None,
    adjust: Annotated[
        str, opt.word("What it would return to", "mean (its own, which suits most series)", "first (its first value)")
    ] = "first",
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
    settings: Any = {"kernel": kernel, "limit": limit, "lags": _lags(lags, 0), "adjust": adjust}
    start = max(horizon // 5, min(horizon, 20 if settings["lags"] else 10)) if start is None else start
    chart = bd.ControlChart(
        horizon, start, bandwidth or horizon / 5, seed=seed, alpha=alpha, replicates=replicates, **settings
    )
    with progress("Simulating the limits"), noting_once(form):
        result = chart.run(y)
    show_result(result, form, signal=result.signal)
    write_picture(plot, lambda figures: figures.of_chart(y, result))


@takes_a_series
def estimate(
    read: Callable[[], Any],
    score: Annotated[str, opt.word("The score", "optimal", "least-squares", "maximum-likelihood", "huber")] = "optimal",
    errors: Annotated[str, opt.word("The law of the errors", "logistic", "t", "normal")] = "logistic",
    df: Annotated[str, opt.number("Degrees of freedom, for --errors t.")] = "5",
    sigma: opt.Sigma = None,
    adjust: Annotated[
        str | None, opt.word("What it would return to", "first (its first value, the default)", "none (zero)", "mean")
    ] = None,
    alpha: Annotated[str, opt.number("One less the confidence level of the interval.")] = "0.05",
    form: opt.Format = opt.Form.table,
) -> None:
    """Estimate the AR(1) coefficient of a series, with an interval that holds near a unit root."""
    words: Any = {"score": score, "errors": errors}
    y = read()
    with noting_once(form):
        show_result(bd.m_estimate(y, df=df, sigma=sigma, adjust=_adjustment(adjust), alpha=alpha, **words), form)


@takes_a_series
def persistence(
    read: Callable[[], Any],
    trend: Annotated[str | None, opt.word("The terms", *_TERMS)] = None,
    lags: Annotated[
        str | None, typer.Option(metavar="NUMBER|auto", help="For correlated differences. By default auto.")
    ] = None,
    alpha: Annotated[str, opt.number("One less the confidence level of the intervals.")] = "0.05",
    seed: opt.Seed = 0,
    form: opt.Format = opt.Form.table,
) -> None:
    """How long a shock lasts: a median-unbiased root and the half-life, each with its interval."""
    order, y = _lags(lags, "auto"), read()
    with progress("Drawing series"), noting_once(form):
        whole.show_persistence(lambda terms: bd.persistence(y, terms, order, alpha=alpha, seed=seed), trend, form)
