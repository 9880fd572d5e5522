"""Road distances and durations from a labelled table, an array, or a routing service's answer."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core import Id, InputError
from ..core.errors import located
from ..core.json_text import parse_json
from ..core.limits import number
from ..core.storage import FilePath
from ..sheets.grid import Grid, cell_at, content_of, id_matcher, read_grid, text_of
from ..sheets.numbers import Numbers
from ..sheets.text import read_bytes
from ..sheets.words import units, words_of
from ..sheets.workbooks.book import Workbook
from .matching import Places, matched_matrices
from .plausibility import check_roads
from .services import read_answer

MatrixSource = FilePath | ArrayLike
_NO_ROAD = ("inf", "infinity", "null", "none", "-")
_JSON_START = re.compile(r"\s*(\{|\[\s*\{)")
_QUANTITIES = {"distance": "length", "duration": "time"}


def read_matrices(
    sources: Mapping[str, MatrixSource | None],
    places: Places,
    row_ids: Sequence[Id],
    geographic: bool,
    encoding: str | None,
) -> dict[str, np.ndarray]:
    """Returns the "distance" (km) and "duration" (minutes) matrices that `sources` give, in the order of `places`.

    What has neither labels nor positions follows `row_ids`. A service supplies both matrices unless the other is given.
    """
    matrices: dict[str, np.ndarray] = {}
    labels = [str(place.id) for place in places]
    rows = list(map(str, row_ids))
    for kind, source in sources.items():
        if isinstance(source, str | os.PathLike):
            with located(source):
                content = content_of(read_bytes(source), encoding)
                if isinstance(content, str) and _JSON_START.match(content):
                    found = _from_service(content, places, rows, geographic)
                    matrices |= {
                        name: matrix for name, matrix in found.items() if name == kind or sources[name] is None
                    }
                else:
                    grid = _grid(content, labels)
                    matrices[kind] = _labelled(grid, labels) * _corner_unit(grid, labels, kind)
        elif source is not None:
            with located(f"{kind}s"):
                matrices[kind] = _from_array(source, rows, labels)
    if matrices:
        check_roads(matrices, places, geographic)
    return matrices


def _from_service(text: str, places: Places, rows: list[str], geographic: bool) -> dict[str, np.ndarray]:
    by_label = {str(place.id): place for place in places}
    matrices = matched_matrices(read_answer(parse_json(text)), [by_label[label] for label in rows], geographic)
    order = _positions(rows, list(by_label), "the row")
    return {kind: matrix[np.ix_(order, order)] for kind, matrix in matrices.items()}


def _corner_unit(grid: Grid, labels: list[str], kind: str) -> float:
    """Returns the kilometres or minutes in the unit that the corner cell names, if it names one."""
    corner = grid.titles[0]
    known = units(_QUANTITIES[kind])
    words = [] if id_matcher(labels)(corner) else words_of(text_of(corner))
    return known.get(words[-1], 1.0) if words else 1.0


def _from_array(values: Any, rows: list[str], labels: list[str]) -> np.ndarray:
    """Returns the array in the order of `labels`. A DataFrame goes by its own, unless they are pandas' defaults."""
    try:
        matrix = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError("expected a file, or rows of numbers that are all of one length") from None
    columns = rows
    if hasattr(values, "columns"):
        index = list(map(text_of, values.index))
        titles = list(map(text_of, values.columns))
        if index != list(map(str, range(len(rows)))) or titles != index or set(index) == set(labels):
            rows = index
            columns = titles
    if matrix.shape != (len(rows), len(columns)):
        raise InputError(f"the matrix has the shape {matrix.shape}, but there are {len(rows)} places with the depot")
    return matrix[np.ix_(_positions(rows, labels, "the row"), _positions(columns, labels, "the column"))]


def _grid(content: Workbook | str, labels: list[str]) -> Grid:
    id_of = id_matcher(labels)

    def is_header(cells: list[Any]) -> bool:
        return len(set(map(id_of, cells)) - {None}) >= 2

    grid = read_grid(content, is_header)
    if grid is None:
        raise InputError(f"no header row with the ids of the places, such as {labels[0]} and {labels[1]}")
    return grid


def _labelled(grid: Grid, labels: list[str]) -> np.ndarray:
    id_of = id_matcher(labels)
    titles = list(map(id_of, grid.titles))
    if grid.rows and len(grid.rows[0][1]) == len(titles) + 1 and titles[0]:
        titles.insert(0, None)  # A header without a corner cell, as R writes it.
    columns = _positions(titles, labels, f"row {grid.header[0]}: the column")
    spare = [list(map(id_of, grid.cells(column))) for column, title in enumerate(titles) if title is None]
    rows = _positions(max(spare, key=lambda ids: len(set(ids)), default=[]), labels, "the row")
    sample = (cell_at(row, column) for row in grid.rows[:200] for column in columns)
    numbers = Numbers(sample, grid.delimiter)
    matrix = np.zeros((len(labels), len(labels)))
    faults = []
    for origin, (line, cells) in enumerate(grid.rows[row] for row in rows):
        if any(cell != "" for cell in cells[len(titles) :]):
            faults.append(f"row {line}: more cells than the header has")
        for end, column in enumerate(columns):
            cell = cells[column] if column < len(cells) else ""
            try:
                if origin != end:
                    no_road = str(cell).casefold() in _NO_ROAD
                    matrix[origin, end] = math.inf if no_road else number("the value", numbers.read(cell), 0)
            except InputError as error:
                faults.append(f"row {line}, column {labels[end]}: {error}{'; write inf for no road' * (cell == '')}")
                break
    if faults:
        raise InputError("\n".join(faults))
    return matrix


def _positions(found: Sequence[str | None], labels: list[str], what: str) -> list[int]:
    position: dict[str | None, int] = {}
    for index, label in enumerate(found):
        if position.setdefault(label, index) != index and label:
            raise InputError(f"{what} {label} is repeated")
    if missing := [label for label in labels if label not in position]:
        raise InputError("\n".join(f"{what} for {label} is missing" for label in missing[:20]))
    return [position[label] for label in labels]
