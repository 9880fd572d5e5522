"""Results to standard output, everything else to standard error."""

import re
import sys
import time

from ..core.table import Table


def tell(message: str) -> None:
    print(_harmless(message), file=sys.stderr, flush=True)


def say(message: str) -> None:
    print(_harmless(message))


def show(table: Table) -> None:
    """On a terminal long cells wrap. In a pipe each row stays on one line."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as Grid
    from rich.text import Text

    from ..report.rendering import is_numeric

    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, padding=(0, 1, 0, 0))
    for column, title in enumerate(table.header):
        numeric = is_numeric(table, column)
        grid.add_column(Text(title), justify="right" if numeric else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*(Text(_harmless(cell)) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else 100_000)
    with console.capture() as captured:
        console.print(grid)
    print(table.title, *(line.rstrip() for line in captured.get().splitlines()), sep="\n")
    for note in (*table.notes, ""):
        say(note)


class ProgressLines:
    """Prints the first plan of a search, and then improvements at most twice a second."""

    def __init__(self) -> None:
        self._shown = 0.0

    def __call__(self, seconds: float, cost: float, vehicles: int) -> None:
        if time.monotonic() > self._shown + 0.5:
            self._shown = time.monotonic()
            tell(f"{seconds:7.1f} s   best cost {cost:.2f}   vehicles {vehicles}")


def _harmless(text: str) -> str:
    """Users' text must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
