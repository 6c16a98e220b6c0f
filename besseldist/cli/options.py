"""Options that several commands share. Numbers stay text until the library reads them, so they are exact."""

import functools
import inspect
from collections.abc import Callable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class Form(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    latex = "latex"


def _filled(given: str | list[str] | None) -> Any:
    if any(not text.strip() for text in ([given] if isinstance(given, str) else given or ())):
        raise typer.BadParameter("a number is needed, and the text is empty")
    return given


def number(help: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=help, metavar="NUMBER", callback=_filled, **more)


def word(help: str, *words: str, **more: Any) -> Any:
    return typer.Option(help=f"{help}: {', '.join(words[:-1])} or {words[-1]}.", metavar="WORD", **more)


Format = Annotated[Form, typer.Option("--format", "-f", case_sensitive=False, help="How to print the result.")]
Dps = Annotated[int | None, typer.Option(help="Significant digits, in place of float64.")]
Delta = Annotated[str | None, number("The drift; negative is stationary. By default 0.")]
Start = Annotated[str, number("The start, or 'stationary'. With --beta, the start of the series itself.")]
LimitStart = Annotated[str, number("The start, or 'stationary'.")]
Level = Annotated[str | None, number("The level v of the limit law. By default 1.")]
Beta = Annotated[str | None, number("The AR(1) coefficient. With --c, for a finite sample.")]
Information = Annotated[str | None, number("The information at which sampling stops.", "--c", "-c")]
Sigma = Annotated[str | None, number("The standard deviation of the errors, if it is known.")]
Alpha = Annotated[str, number("The significance level.")]
Seed = Annotated[int, typer.Option(help="The seed of any simulation.")]
Simulate = Annotated[int | None, typer.Option(metavar="SIZE", min=2, help="Show this many simulated series too.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a plot: .png, .pdf or .svg.")]


def listed(values: Sequence[str] | None, default: Sequence[str]) -> list[str]:
    """The values of an option that may be repeated, or hold several with commas between."""
    return _filled([part.strip() for value in values or default for part in value.split(",")])


def finite_sample(beta: Any, c: str | None, **limit_options: Any) -> bool:
    """Whether --beta and --c were given, in place of the limit law's options."""
    if (beta is None) != (c is None):
        raise ValueError("--beta and --c go together: give both for a finite sample, or neither for the limit law")
    if beta is not None:
        refuse("--beta and --c, since it is for a limit law", **limit_options)
    return beta is not None


def refuse(subject: str, **given: Any) -> None:
    """Raise for an option that was given, as neither None nor False, where it would have no effect."""
    if idle := [name for name, value in given.items() if value is not None and value is not False]:
        raise ValueError(f"--{idle[0].replace('_', '-')} does not go with {subject}")


def shared(source: Callable[..., Any]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give commands, as options, the parameters of `source` that have defaults.

    A command's first parameter then calls it with their values.
    """
    theirs = {name: p for name, p in inspect.signature(source).parameters.items() if p.default is not p.empty}

    def extend(command: Callable[..., None]) -> Callable[..., None]:
        own = list(inspect.signature(command).parameters.values())[1:]

        @functools.wraps(command)
        def run(**given: Any) -> None:
            command(functools.partial(source, **{name: given.pop(name) for name in theirs}), **given)

        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in [*theirs.values(), *own]]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in parameters}
        return run

    return extend
