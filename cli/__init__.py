"""The command line: arguments and printing. Commands import what they need when they run, to start quickly."""

import atexit
import gc
import logging
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from ..core import FuzzyVRPError, InputError
from ..core.memory import is_out_of_memory
from ..core.storage import DISK_IS_FULL, cause_of, is_disk_full
from . import console
from .help_layout import Command, Program
from .printing import say, tell
from .questions import Doubts, tell_faults

_COMMANDS = {
    "example": ("example",),
    "planning": ("solve", "exact"),
    "driving": ("simulate", "sweep"),
    "dispatching": ("dispatch",),
    "checking": ("audit", "crosscheck"),
    "fitting": ("fit",),
    "files": ("report", "generate", "convert", "fetch"),
    "serving": ("serve",),
    "research": ("bench", "summary", "tables"),
    "plotting": ("plot",),
}


def _application(arguments: list[str]) -> typer.Typer:
    """Setting up a command takes time, so one that is named is the only one set up."""
    app = typer.Typer(
        cls=Program, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_root)
    commands = [(module, name) for module, names in _COMMANDS.items() for name in names]
    for module, name in [entry for entry in commands if entry[1] in arguments[:1]] or commands:
        command = getattr(import_module(f".{module}", __name__), name)
        app.command(cls=Command)(command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"fuzzyvrp {version('fuzzyvrp')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan delivery routes for customers with several time windows and uncertain demand.

    To begin, try the two examples at the end, or run 'fuzzyvrp serve' to plan in a browser.
    'fuzzyvrp COMMAND --help' explains a command and its options.
    """


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def _run(arguments: list[str]) -> None:
    """A lack of room or memory can show anywhere, also in a library, and is no fault of the program."""
    try:
        _application(arguments)(arguments, prog_name="fuzzyvrp")
    except SystemExit:
        console.check_delivered()
        raise
    except FuzzyVRPError as error:
        console.check_delivered(after=error)
        raise
    except Exception as error:
        if is_out_of_memory(error):
            raise FuzzyVRPError(
                "the system refused more memory; close other programs, or use fewer --workers"
            ) from None
        if is_disk_full(error):
            raise InputError(_about_full_disk(error)) from None
        if isinstance(error, OSError) and console.is_closed_pipe(error) and "--help" in arguments:
            sys.exit(0)  # Typer prints the help itself, and knows only the other systems' error.
        raise


def _about_full_disk(error: Exception) -> str:
    if not isinstance(error, OSError):
        return DISK_IS_FULL
    return f"{error.filename or 'a file'}: cannot be written: {cause_of(error)}"


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with 0 (done), 1 (no plan, or a failed check) or 2 (bad input or usage)."""
    log = logging.getLogger("fuzzyvrp")
    log.handlers = [_ToStandardError()]
    log.propagate = False
    log.setLevel(logging.INFO)
    console.prepare()
    atexit.register(gc.freeze)  # Python would spend half a second of its exit on looking through Numba's objects.
    doubts = Doubts()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: doubts.tell(message)
            _run(sys.argv[1:] if arguments is None else arguments)
    except SystemExit:
        doubts.recall()
        raise
    except FuzzyVRPError as error:
        tell_faults(error)
        sys.exit(2 if isinstance(error, InputError) else 1)
