"""A customer table whose demands are yet to be fitted. It may lack them, and the capacity and the roads too."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core import Id, Instance
from ..core.errors import located
from ..core.storage import FilePath, write_atomically
from ..sheets.text import read_bytes
from ..sheets.writing import render_table
from .catalogue import locate
from .reading import completed, parse_content
from .tables.assembly import Table
from .tables.writing import customer_rows, fleet_sheet


class Unfitted(NamedTuple):
    """The customers in `blank` have no demand. The instance has stand-ins for a missing capacity or roads."""

    instance: Instance
    blank: frozenset[Id]
    has_capacity: bool = True
    has_roads: bool = True
    unvisited: frozenset[Id] = frozenset()


def read_unfitted(source: FilePath, settings: Mapping[str, Any]) -> Unfitted:
    path = locate(source)
    with located(source):
        data = read_bytes(path)
    content, _ = parse_content(data, source, settings, demand_is_optional=True)
    if not isinstance(content, Table):
        return Unfitted(completed(content, path.stem, source, settings), frozenset())
    has_capacity = settings.get("capacity", content.capacity) is not None
    if not has_capacity:
        content = content._replace(capacity=1e9)
    has_roads = content.fleet.depots[0].x is not None or bool(settings.keys() & {"distances", "durations"})
    if not has_roads:
        size = len(content.ids)
        settings = {**settings, "distances": np.broadcast_to(1.0, (size, size))}
    return Unfitted(completed(content, path.stem, source, settings), content.without_demand, has_capacity, has_roads)


def write_customer_table(path: FilePath, instance: Instance, kind: str, has_capacity: bool) -> None:
    rows = customer_rows(replace(instance, spread=0.0), kind == "xlsx")
    if not has_capacity:
        column = rows[0].index("capacity")
        rows = [[*row[:column], *row[column + 1 :]] for row in rows]
    write_atomically(path, render_table(rows, kind, fleet_sheet(instance)))
