"""Results to standard output, everything else to standard error."""

import math
import shutil
import sys
import textwrap
import time

from rich.cells import cell_len

from ..core import Instance
from ..core.table import Table
from ..reopt.results import Simulation
from ..report.rendering import is_numeric
from ..report.risk_tables import risk_table, vehicle_risk_table
from .console import emit, printable

_MOST_RISKS = 10
_SECONDS_A_CHANGE = 1
_SECONDS_A_LINE = 10


def tell(message: str) -> None:
    emit(printable(message) + "\n", sys.stderr)


def say(message: str) -> None:
    emit(printable(message) + "\n", sys.stdout)


def say_verbatim(document: str) -> None:
    emit(document, sys.stdout)


def show(table: Table) -> None:
    """On a terminal the last column wraps; in a pipe each row is one line. Rich's tables are too slow to import."""
    rows = [[printable(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    numeric = [is_numeric(table, column) for column in range(len(widths))]
    indent = sum(widths[:-1]) + 2 * len(widths[1:])
    if sys.stdout.isatty() and not numeric[-1]:
        widths[-1] = min(widths[-1], max(20, shutil.get_terminal_size().columns - indent))
    say(table.title)
    for row in rows:
        first, *more = textwrap.wrap(row[-1], widths[-1], break_on_hyphens=False) or [""]
        cells = zip([*row[:-1], first], widths, numeric, strict=True)
        say("  ".join(_padded(*cell) for cell in cells).rstrip())
        for line in more:
            say(" " * indent + line)
        if row is rows[0]:
            say("-" * min(indent + widths[-1], 120))
    for note in (*table.notes, ""):
        say(note)


def show_risks(instance: Instance, simulation: Simulation) -> None:
    """Of the customers who are ever late, and of the vehicles, under the cheapest policy."""
    for table in (risk_table(instance, simulation, _MOST_RISKS), vehicle_risk_table(instance, simulation)):
        if table.rows:
            show(table)


class ProgressLines:
    """Prints the first plan of a search, and then improvements at most twice a second."""

    def __init__(self) -> None:
        self._shown = 0.0

    def __call__(self, seconds: float, cost: float, vehicles: int) -> None:
        if time.perf_counter() > self._shown + 0.5:
            self._shown = time.perf_counter()
            tell(f"{seconds:7.1f} s   best cost {cost:.2f}   vehicles {vehicles}")


class ProofLines:
    """Prints the state of a proof: a change at most once a second, and else every ten seconds."""

    def __init__(self) -> None:
        self._shown = 0.0
        self._state = ""

    def __call__(self, seconds: float, bound: float, cost: float) -> None:
        best = f"best cost {cost:.2f}   gap {1 - bound / cost if cost else 0:.2%}" if cost < math.inf else "no plan yet"
        state = f"bound {bound:.2f}   {best}"
        if seconds >= self._shown + (_SECONDS_A_CHANGE if state != self._state else _SECONDS_A_LINE):
            self._shown = seconds
            self._state = state
            tell(f"{seconds:7.1f} s   {state}")


def _padded(text: str, width: int, right: bool) -> str:
    space = " " * (width - cell_len(text))
    return space + text if right else text + space
