"""The commands on the laws: quantiles, moments and plot."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, cast

import typer

import besseldist as bd

from . import options as opt
from .choosing import takes_a_law
from .printing import check_picture, note, progress, show_result, show_table, write_picture


class Kind(StrEnum):
    both = "both"
    density = "density"
    cdf = "cdf"
    contour = "contour"
    surface = "surface"
    exact = "exact"
    models = "models"
    constants = "constants"
    efficiency = "efficiency"
    paths = "paths"
    ratios = "ratios"


_OTHER = "a finite sample has only the law of the stopping time, so choose no other law with --beta and --c"


def _limit_sample(law: Any, size: int, seed: int) -> Any:
    from ..simulate.limits import limit_sample

    with progress("Simulating", size) as advance:
        return limit_sample(law, size, seed, advance)


def _sample(law: Any, size: int | None, seed: int) -> Any:
    from ..report.samples import sample_of

    with progress("Simulating"):
        return sample_of(law, size, seed) if size else None


def _law_or_finite(other: Any, beta: Any, c: str | None, delta: Any, v: str | None) -> bool:
    """Whether the sample is finite."""
    if (finite := opt.finite_sample(beta, c, delta=delta, v=v)) and other is not None:
        raise ValueError(_OTHER)
    return finite


@takes_a_law
def quantiles(
    other_law: Callable[..., Any],
    probabilities: Annotated[list[str] | None, typer.Argument(help="By default, eleven from 0.01 to 0.99.")] = None,
    delta: opt.Delta = None,
    x0: opt.Start = "0",
    v: opt.Level = None,
    beta: opt.Beta = None,
    c: opt.Information = None,
    simulate: opt.Simulate = None,
    seed: opt.Seed = 0,
    dps: opt.Dps = None,
    proven: Annotated[
        bool, typer.Option("--proven", help="Print only digits that are proven: 15 of them, or --dps.")
    ] = False,
    form: opt.Format = opt.Form.table,
) -> None:
    """Quantiles of U1, of another law, or with --beta and --c of the exact stopping time."""
    from ..arguments import parameter
    from ..report.summaries import PROBABILITIES, quantile_table

    wanted = opt.listed(probabilities, PROBABILITIES)
    for text in wanted:
        parameter("a probability", text, above=0, below=1)
    law, sample = other_law(delta, x0, v), None
    if _law_or_finite(law, beta, c, delta, v) and beta and c:
        law = bd.StoppingTime(beta, c, x0)
        if simulate:
            with progress("Simulating", simulate) as advance:
                sample = bd.simulate.ar1(beta, c, x0, size=simulate, seed=seed, progress=advance).tau
    else:
        law = bd.U1(delta or 0, x0, v or 1) if law is None else law
        sample = _sample(law, simulate, seed)
    with progress("Computing"):
        table = quantile_table(law, wanted, dps, sample, proven)
    show_table(table, form)


@takes_a_law
def moments(
    other_law: Callable[..., Any],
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
    """Moments of U1 and (Z, U), of another law, or with --beta and --c of the stopping time in each model."""
    from ..report.summaries import law_moment_table, moment_table

    other, kind = other_law(delta, x0, v), cast(Any, variance)
    if not (_law_or_finite(other, beta, c, delta, v) and beta and c):
        opt.refuse("a limit law", variance=variance != "known")
        if other is not None:
            return show_table(law_moment_table(other, dps, _sample(other, simulate, seed)), form)
        law = bd.JointLaw(delta or 0, x0, v or 1)
        sample = _limit_sample(law, simulate, seed) if simulate else None
        with progress("Computing"):
            table = moment_table(law, dps, sample)
    elif dps is not None:
        opt.refuse(
            "--dps, which with --beta gives the exact law alone", variance=variance != "known", simulate=simulate
        )
        with progress("Computing"):
            table = law_moment_table(bd.StoppingTime(beta, c, x0), dps)
    else:
        with progress("Comparing the models"):
            comparison = bd.compare_models(beta, c, x0, variance=kind, size=simulate or 20_000, seed=seed)
        return show_result(comparison, form, closer=comparison.closer)
    return show_table(table, form)


@takes_a_law
def plot(
    other_law: Callable[..., Any],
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
    """Draw a law's density and cdf, the joint density, the exact law, the models, or the papers' figures."""
    others = [other_law(drift, x0, v) for drift in (opt.listed(delta, []) if delta else [None])]
    betas = opt.listed(beta, [])
    kind = kind or (Kind.both if not betas else Kind.exact if len(betas) == 1 else Kind.models)
    out = out or Path("u1.png" if kind == Kind.both else f"{kind}.png")
    check_picture(out)
    if kind != Kind.models:
        opt.refuse("any plot but models", variance=variance != "known")
    if others[0] is not None:
        if _law_or_finite(others[0], beta, c, delta, v) or kind not in (Kind.both, Kind.density, Kind.cdf):
            raise ValueError(f"the {kind} plot is for U1 with no trend; other laws have density, cdf and both")
        draws = [_sample(law, simulate, seed) for law in others] if simulate else []
        return write_picture(out, lambda figures: figures.of_curves(kind, others, draws))
    if kind in (Kind.constants, Kind.efficiency, Kind.paths, Kind.ratios):
        opt.refuse(f"the {kind} plot", delta=delta, x0=x0 != "0", v=v, beta=beta, c=c, simulate=simulate)
        return write_picture(out, lambda figures: figures.of_paper(kind, seed))
    if kind == Kind.models:
        betas, c = betas or [f"0.{k}" for k in (80, 83, 86, 89, 91, 93, 95, 97, 98, 99)], c or "2500"
        opt.finite_sample(betas, c, delta=delta, v=v)
        comparisons = []
        with progress("Comparing the models", len(betas)) as advance:
            for b in betas:
                comparisons.append(
                    bd.compare_models(b, c, x0, variance=cast(Any, variance), size=simulate or 20_000, seed=seed)
                )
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
        laws = [bd.JointLaw.from_ar1(b, cast(str, c), x0) for b in betas]
    else:
        usual = ["0", "-2"] if kind == Kind.contour else ["0"]
        laws = [bd.JointLaw(d, x0, v or 1) for d in opt.listed(delta, usual)]
    samples = [_limit_sample(law, simulate, seed) for law in laws] if simulate else []
    return write_picture(out, lambda figures: figures.of_laws(kind, laws, samples))
