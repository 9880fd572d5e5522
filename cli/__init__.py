"""The command line: arguments and printing. Commands import what they need when they run, to start quickly."""

import logging
import sys
import warnings
from typing import Annotated

import typer

from ..core import FuzzyVRPError, InputError
from . import checking, driving, files, planning, research
from .printing import tell

_MOST_LINES = 200

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (
    *(planning.solve, planning.exact, checking.audit, driving.simulate, driving.sweep, driving.dispatch, files.report),
    *(
        checking.crosscheck,
        research.bench,
        research.summary,
        research.tables,
        files.generate,
        files.convert,
        files.fetch,
    ),
):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"fuzzyvrp {version('fuzzyvrp')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan delivery routes with several time windows a customer and fuzzy demand.

    Try: fuzzyvrp solve city --simulate --report plan.html
    """


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with 0 (done), 1 (no plan, or a failed check) or 2 (bad input or usage)."""
    log = logging.getLogger("fuzzyvrp")
    log.handlers, log.propagate = [_ToStandardError()], False
    log.setLevel(logging.INFO)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # A console that cannot show a name must not lose the result.
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            app(arguments, prog_name="fuzzyvrp")
    except FuzzyVRPError as error:
        lines = str(error).splitlines()
        for line in lines[:_MOST_LINES]:
            tell(f"error: {line}")
        if len(lines) > _MOST_LINES:
            tell(f"error: and {len(lines) - _MOST_LINES:,} more")
        sys.exit(2 if isinstance(error, InputError) else 1)
