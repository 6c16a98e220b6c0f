"""The command line: parse arguments, call the library, print.

Each command imports what it needs when it runs, so that none waits for the libraries of another.
"""

import dis
import io
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from .. import __version__
from ..notices import in_command
from ..numerics.errors import AccuracyError
from . import checks, laws, series

_PACKAGE = Path(__file__).parents[1]
_TRACEBACK = "--traceback"
_BUG = 70  # EX_SOFTWARE, in sysexits.h

app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})
for _command in (
    *(laws.quantiles, laws.moments, laws.plot),
    *(series.design, series.test, series.monitor, series.estimate, series.persistence),
    *(checks.validate, checks.tables, checks.report),
):
    app.command()(_command)


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version, and how it is compiled.")] = False,
    _: Annotated[
        bool, typer.Option(_TRACEBACK, help="With an error, show where it arose. It may stand anywhere.")
    ] = False,
) -> None:
    """Exact laws and tests for unit roots, on a sample that has ended or on one that grows until it says enough."""
    if version:
        from ..numerics.engine.loading import engines

        state = f"uncompiled, and so slow, because {engines.cause}" if engines.cause else "compiled"
        lanes = "" if engines.cause else f", vector lanes: {engines.lanes}"
        print(f"besseldist {__version__} ({state}){lanes}")
    elif context.invoked_subcommand is None:
        print(context.get_help())
    else:
        return
    raise typer.Exit


def _is_deliberate(problem: Exception) -> bool:
    """Whether a `raise` statement of this package made it, and not a slip in our code or a library that we misused."""
    place = problem.__traceback__
    while place is not None and place.tb_next is not None:
        place = place.tb_next
    if place is None:
        return False
    code = place.tb_frame.f_code
    return (
        Path(code.co_filename).is_relative_to(_PACKAGE) and dis.opname[code.co_code[place.tb_lasti]] == "RAISE_VARARGS"
    )


def _explained(problem: BaseException) -> tuple[str, int]:
    """One sentence, and the exit status."""
    if isinstance(problem, KeyboardInterrupt | typer.Abort):
        return "interrupted", 130
    if isinstance(problem, OSError):
        return f"{problem.filename}: {problem.strerror}" if problem.filename else str(problem), 2
    if hasattr(problem, "format_message"):  # a usage error, whose class differs between Typer's versions
        return problem.format_message(), 2
    if isinstance(problem, AccuracyError | MemoryError):
        return str(problem) or "out of memory", 1
    if isinstance(problem, ValueError | TypeError | RuntimeError) and _is_deliberate(problem):
        return str(problem), 1 if isinstance(problem, RuntimeError) else 2
    cause = f"{type(problem).__name__}: {problem}"
    return (
        f"this is a bug in besseldist, not your mistake ({cause:.300}); run again with {_TRACEBACK} to see where",
        _BUG,
    )


def _run(arguments: list[str]) -> int:
    with warnings.catch_warnings(), in_command(arguments):
        warnings.simplefilter("default", UserWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # some libraries make theirs a UserWarning too
        warnings.showwarning = lambda message, *_, **__: print(f"Note: {message}", file=sys.stderr)
        try:
            status = app(arguments, prog_name="besseldist", standalone_mode=False) or 0
        except SystemExit as leaving:  # Typer and Rich turn a closed pipe into this
            raise leaving.__context__ if isinstance(leaving.__context__, BrokenPipeError) else leaving from None
    sys.stdout.flush()
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 2 for a mistake in its use, 1 for a failed check or accuracy, and 70 for a bug."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot show must not lose the result
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run([word for word in words if word != _TRACEBACK])
    except BrokenPipeError:  # the reader has seen enough, as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (Exception, KeyboardInterrupt) as problem:
        if _TRACEBACK in words:
            traceback.print_exc()
        message, status = _explained(problem)
        print(f"Error: {' '.join(message.split()).rstrip('.')}" + "." * (not message.endswith("?")), file=sys.stderr)
        return status
