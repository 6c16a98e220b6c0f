"""The commands that let a reader check the library: validate, tables and report."""

from pathlib import Path
from typing import Annotated, Any

import typer

import besseldist as bd

from . import options as opt
from .printing import note, progress, show_table

Size = Annotated[int | None, typer.Option(help="Simulated series for each law. By default up to 40,000.")]


def _run_checks(delta: str | None, x0: str, size: int | None, seed: int) -> list[Any]:
    from ..report import validation

    with progress("Validating", validation.STAGES) as advance:
        return validation.validate(delta or 0, x0, size, seed, advance)


def validate(
    delta: opt.Delta = None,
    x0: opt.LimitStart = "0",
    size: Size = None,
    seed: opt.Seed = 0,
    form: opt.Format = opt.Form.table,
) -> None:
    """Check every law against the simulator, and every series against its inversion. Exits 1 on a failure."""
    from ..report import validation

    checks = _run_checks(delta, x0, size, seed)
    show_table(validation.as_table(checks), form)
    note(validation.conclusion(checks))
    raise typer.Exit(int(not all(check.passed for check in checks)))


def tables(
    names: Annotated[list[str] | None, typer.Argument(help="Which tables. By default all, in some minutes.")] = None,
    out: Annotated[Path, typer.Option("--out", "-o", help="The folder.")] = Path("tables"),
    form: Annotated[str, typer.Option("--format", "-f", metavar="csv|json|latex", help="The kind of file.")] = "csv",
) -> None:
    """Compute the tables of quantiles, moments, critical values and power, and the papers' tables."""
    from ..report.tables import chosen, write_tables

    recipes = chosen(names or ())
    with progress("Computing the tables", sum(len(recipe.keys) for recipe in recipes)) as advance:
        written = write_tables(out, recipes, form, advance)
    note(f"Wrote {len(written)} files in {out}")


def report(
    out: Annotated[Path, typer.Option("--out", "-o", help="The folder for index.html.")] = Path("report"),
    delta: opt.Delta = None,
    x0: opt.LimitStart = "0",
    size: Size = None,
    seed: opt.Seed = 0,
) -> None:
    """Write one self-contained HTML page of quantiles, moments, plots and the validation."""
    from ..report.output import write_whole
    from ..report.page import report_page

    law = bd.JointLaw(delta or 0, x0)
    out.mkdir(parents=True, exist_ok=True)
    checks = _run_checks(delta, x0, size, seed)
    with progress("Drawing"):
        path = write_whole(out / "index.html", report_page(law, checks, seed, size))
    passed = all(check.passed for check in checks)
    note(f"Wrote {path}" + ("" if passed else ", which shows a failed check"))
    raise typer.Exit(int(not passed))
