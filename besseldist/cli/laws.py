"""The commands on the laws: quantiles, moments and plot."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import besseldist as bd

from . import options as opt
from .printing import check_picture, note, progress, show_result, show_table, write_picture


class Kind(StrEnum):
    both = "both"
    density = "density"
    cdf = "cdf"
    contour = "contour"
    surface = "surface"
    exact = "exact"
    models = "models"
    efficiency = "efficiency"


def _limit_sample(law: Any, size: int, seed: int) -> Any:
    from ..report.sampling import limit_sample

    with progress("Simulating", size) as advance:
        return limit_sample(law, size, seed, advance)


def quantiles(
    probabilities: Annotated[list[str] | None, typer.Argument(help="By default, eleven from 0.01 to 0.99.")] = None,
    delta: opt.Delta = None,
    x0: opt.Start = "0",
    v: opt.Level = None,
    beta: opt.Beta = None,
    c: opt.Information = None,
    statistic: Annotated[
        str | None,
        typer.Option("--dickey-fuller", metavar="t|coefficient", help="Use this Dickey-Fuller law."),
    ] = None,
    simulate: opt.Simulate = None,
    seed: opt.Seed = 0,
    dps: opt.Dps = None,
    form: opt.Format = opt.Form.table,
) -> None:
    """Quantiles of U1, or with --beta and --c of the exact stopping time."""
    from ..numerics.inputs import parameter
    from ..report.summaries import PROBABILITIES, quantile_table

    wanted = opt.listed(probabilities, PROBABILITIES)
    for text in wanted:
        parameter("a probability", text, above=0, below=1)
    law: Any
    sample = None
    if opt.finite_sample(beta, c, delta=delta, v=v, **{"dickey-fuller": statistic}):
        law = bd.StoppingTime(beta, c, x0)
        if simulate:
            with progress("Simulating", simulate) as advance:
                sample = bd.simulate.ar1(beta, c, x0, size=simulate, seed=seed, progress=advance).tau
    elif statistic is not None:
        opt.refuse("--dickey-fuller", simulate=simulate, v=v)
        law = bd.DickeyFuller(statistic, delta or 0, x0)
    else:
        law = bd.U1(delta or 0, x0, v or 1)
        sample = _limit_sample(law, simulate, seed).u if simulate else None
    with progress("Computing"):
        table = quantile_table(law, wanted, dps, sample)
    show_table(table, form)


def moments(
    delta: opt.Delta = None,
    x0: opt.Start = "0",
    v: opt.Level = None,
    beta: opt.Beta = None,
    c: opt.Information = None,
    variance: Annotated[
        str, typer.Option(metavar="known|estimated", help="With --beta: how sampling stops.")
    ] = "known",
    simulate: opt.Simulate = None,
    seed: opt.Seed = 0,
    dps: opt.Dps = None,
    form: opt.Format = opt.Form.table,
) -> None:
    """Moments of U1 and joint moments of (Z, U), or with --beta and --c those of the stopping time in each model."""
    from ..report.summaries import exact_moment_table, moment_table

    if not opt.finite_sample(beta, c, delta=delta, v=v):
        opt.refuse("the limit law", variance=variance != "known")
        law = bd.JointLaw(delta or 0, x0, v or 1)
        sample = _limit_sample(law, simulate, seed) if simulate else None
        with progress("Computing"):
            table = moment_table(law, dps, sample)
    elif dps is not None:
        opt.refuse(
            "--dps, which with --beta gives the exact law alone", variance=variance != "known", simulate=simulate
        )
        with progress("Computing"):
            table = exact_moment_table(bd.StoppingTime(beta, c, x0), dps)
    else:
        with progress("Comparing the models"):
            comparison = bd.compare_models(beta, c, x0, variance=variance, size=simulate or 20_000, seed=seed)
        return show_result(comparison, form, closer=comparison.closer)
    return show_table(table, form)


def plot(
    kind: Annotated[
        Kind | None,
        typer.Argument(case_sensitive=False, help="By default both (density and cdf), or exact with --beta."),
    ] = None,
    delta: Annotated[list[str] | None, opt.number("A drift. Repeat it, or use commas, for several.")] = None,
    x0: opt.Start = "0",
    v: opt.Level = None,
    beta: Annotated[list[str] | None, opt.number("The AR(1) coefficient: one for exact, several for models.")] = None,
    c: opt.Information = None,
    variance: Annotated[str, typer.Option(metavar="known|estimated", help="For models: how sampling stops.")] = "known",
    simulate: opt.Simulate = None,
    seed: opt.Seed = 0,
    out: Annotated[Path | None, typer.Option("--out", "-o", help="The file: .png, .pdf or .svg.")] = None,
) -> None:
    """Draw the density and cdf of U1, the joint density, the exact law, or the models across beta."""
    betas = opt.listed(beta, [])
    kind = kind or (Kind.both if not betas else Kind.exact if len(betas) == 1 else Kind.models)
    out = out or Path("u1.png" if kind == Kind.both else f"{kind}.png")
    check_picture(out)
    if kind != Kind.models:
        opt.refuse("any plot but models", variance=variance != "known")
    if kind == Kind.efficiency:
        opt.refuse("the efficiency plot", delta=delta, x0=x0 != "0", v=v, beta=beta, c=c, simulate=simulate)
        return write_picture(out, lambda figures: figures.of_efficiency())
    if kind == Kind.models:
        betas, c = betas or [f"0.{k}" for k in (80, 83, 86, 89, 91, 93, 95, 97, 98, 99)], c or "2500"
        opt.finite_sample(betas, c, delta=delta, v=v)
        comparisons = []
        with progress("Comparing the models", len(betas)) as advance:
            for b in betas:
                comparisons.append(bd.compare_models(b, c, x0, variance=variance, size=simulate or 20_000, seed=seed))
                advance(1)
        return write_picture(out, lambda figures: figures.of_models(comparisons))
    finite = opt.finite_sample(beta, c, delta=delta, v=v)
    if kind == Kind.exact:
        if len(betas) != 1:
            raise ValueError("the exact plot needs one --beta, and --c")
        return write_picture(
            out, lambda figures: figures.of_exact_law(betas[0], c, x0, size=simulate or 10_000, seed=seed)
        )
    if finite:
        note("Drawing the limit law for these --beta and --c; 'plot exact' draws the finite-sample law.")
        laws = [bd.JointLaw.from_ar1(b, c, x0) for b in betas]
    else:
        usual = ["0", "-2"] if kind == Kind.contour else ["0"]
        laws = [bd.JointLaw(d, x0, v or 1) for d in opt.listed(delta, usual)]
    samples = [_limit_sample(law, simulate, seed) for law in laws] if simulate else []
    return write_picture(out, lambda figures: figures.of_laws(kind, laws, samples))
