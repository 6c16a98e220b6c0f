"""The command line: parse arguments, call the library, print.

Each command imports what it needs when it runs, so that none waits for the libraries of another.
"""

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from .. import __version__
from ..numerics.errors import AccuracyError
from . import checks, laws, series

app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})
for _command in (
    *(laws.quantiles, laws.moments, laws.plot),
    *(series.design, series.test, series.monitor, series.estimate),
    *(checks.validate, checks.tables, checks.report),
):
    app.command()(_command)


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Laws and tests for an AR(1) series sampled until its Fisher information reaches c."""
    if version or context.invoked_subcommand is None:
        print(f"besseldist {__version__}" if version else context.get_help())
        raise typer.Exit


def _fail(message: str, status: int) -> int:
    print(f"Error: {' '.join(message.split()).rstrip('.')}" + "." * (not message.endswith("?")), file=sys.stderr)
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 2 for a mistake in its use, and 1 for a check or an accuracy that fails."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.simplefilter("ignore", DeprecationWarning)  # some libraries make theirs a UserWarning too
            warnings.showwarning = lambda message, *_, **__: print(f"Note: {message}", file=sys.stderr)
            return app(arguments, prog_name="besseldist", standalone_mode=False) or 0
    except (KeyboardInterrupt, typer.Abort):
        return _fail("interrupted", 130)
    except BrokenPipeError:  # the reader has seen enough, as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as problem:
        return _fail(f"{problem.filename}: {problem.strerror}" if problem.filename else str(problem), 2)
    except (ValueError, TypeError) as problem:
        return _fail(str(problem), 2)
    except (AccuracyError, RuntimeError, MemoryError) as problem:
        return _fail(str(problem) or "out of memory", 1)
    except Exception as problem:
        if not hasattr(problem, "format_message"):  # a usage error, whose class differs between Typer's versions
            raise
        return _fail(problem.format_message(), 2)
