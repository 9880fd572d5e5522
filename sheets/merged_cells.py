"""An amount in a cell that is merged over several rows, which a workbook shows once."""

from collections.abc import Sequence

from ..core.errors import listed
from ..core.questions import Remedy, warn_about
from .grid import Grid, cell_at, text_of


def with_merged_amounts_once(grid: Grid, amounts: Sequence[int], keys: Sequence[int]) -> Grid:
    """Returns the table in which such an amount counts once for each stop, after a warning where stops share one.

    Args:
        grid: The table, in which each of the rows has the merged value.
        amounts: The columns that add up over the rows of a stop.
        keys: Those in which the rows of a stop are alike. Without any, each row is a stop.
    """
    merged = grid.layout.merged if grid.layout else {}
    spans = [(column, range(first + 1, last + 2)) for (first, column), last in merged.items() if column in amounts]
    if not spans:
        return grid
    cells_of = {line: list(cells) for line, cells in grid.rows}
    shared: dict[int, list[int]] = {}
    for column, span in spans:
        stops: dict[object, int] = {}
        for line in (line for line in span if line in cells_of and cells_of[line][column] not in ("", 0)):
            key = tuple(text_of(cell_at((line, cells_of[line]), position)) for position in keys) or line
            if stops.setdefault(key, line) != line:
                cells_of[line][column] = 0
        if len(stops) > 1:
            shared.setdefault(column, []).extend(stops.values())
    for column, lines in shared.items():
        title = text_of(grid.titles[column])
        cause = f"rows {listed(sorted(lines))}: an amount under {title!r} is merged, and each stop gets all of it"
        remedy = Remedy("if they share it, unmerge the cells and write each one's part")
        warn_about(grid.question(cause, remedy, columns=[column], rows=sorted(lines)))
    return grid._replace(rows=list(cells_of.items()))
