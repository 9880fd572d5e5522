"""The units that a workbook shows beside its numbers, as in 1.5 h where the cell holds 1.5."""

from collections import defaultdict
from functools import lru_cache

from .grid import Grid, cell_at, is_dash, text_of
from .titles import unit_in
from .words import units

_CONVERTED = ("time", "mass", "volume", "length", "speed")


def with_shown_units(grid: Grid) -> Grid:
    """Returns the table with those units, or the same table if it shows none that its titles do not name too.

    A unit that a whole column shares counts like one in its title. Any other is written into its cell.
    """
    shown = grid.layout.units if grid.layout else {}
    by_column: dict[int, dict[int, str]] = defaultdict(dict)
    for column in {column for _, column in shown if column < len(grid.titles)}:
        for line, cells in grid.rows:
            words = shown.get((line - 1, column), "")
            if words and type(cells[column]) in (int, float) and _worths(f"({words})"):
                by_column[column][line] = words
    shared = {}
    written: dict[tuple[int, int], str] = {}
    for column, by_line in by_column.items():
        in_title = _worths(text_of(grid.titles[column]))
        found = [_worths(f"({words})") for words in set(by_line.values())]
        if all(one.items() <= in_title.items() for one in found):
            continue
        filled = sum(cell_at(row, column) != "" and not is_dash(cell_at(row, column)) for row in grid.rows)
        if len(found) == 1 and len(by_line) == filled and in_title.keys().isdisjoint(found[0]):
            shared[column] = next(iter(by_line.values()))
        else:
            written |= {(line, column): words for line, words in by_line.items()}
    if not shared and not written:
        return grid
    rows = [(line, list(cells)) for line, cells in grid.rows]
    cells_of = dict(rows)
    for (line, column), words in written.items():
        cells_of[line][column] = f"{text_of(cells_of[line][column])} {words}"
    return grid._replace(rows=rows, units=shared)


@lru_cache(1024)
def _worths(title: str) -> dict[str, float]:
    """Returns what the title's unit is worth, for each quantity of which it names one."""
    return {quantity: units(quantity)[unit] for quantity in _CONVERTED if (unit := unit_in(title, quantity))}
