"""A customer table whose demands are yet to be fitted. It may lack them, and the capacity and the roads too."""

import datetime as dt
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
from .reading import FOR_A_TABLE, completed, parse_content
from .tables.assembly import Table
from .tables.options import checked_options
from .tables.writing import UNKNOWN_CAPACITY, customer_rows, fleet_sheet, with_units


class Unfitted(NamedTuple):
    """Today's orders, whole even if they are to be split.

    Attributes:
        instance: With stand-ins for a capacity or roads that it does not have.
        blank: The customers without a demand.
        unvisited: Those of the list who have no order today, and whom the instance lacks.
        states_capacity: Whether the table or an option gives one. A fleet may have its own.
        units: What the table's loads are measured in, by their titles in `customer_rows`.
    """

    instance: Instance
    blank: frozenset[Id] = frozenset()
    unvisited: frozenset[Id] = frozenset()
    states_capacity: bool = True
    has_roads: bool = True
    units: Mapping[str, str] = {}

    @property
    def has_capacity(self) -> bool:
        fleet = self.instance.fleet
        return self.states_capacity or (bool(fleet) and all(vehicle.capacity for vehicle in fleet))


def read_unfitted(source: FilePath, settings: Mapping[str, Any], needs_roads: bool) -> Unfitted:
    """Unless the caller `needs_roads`, a map serves only to find addresses."""
    path = locate(source)
    with located(source):
        data = read_bytes(path)
    settings = {name: value for name, value in settings.items() if name != "split"}
    content, _ = parse_content(data, source, settings, demand_is_optional=True)
    if not isinstance(content, Table):
        instance = completed(content, path.stem, source, settings)
        date = checked_options(settings).get("date")
        return Unfitted(replace(instance, date=dt.date.fromisoformat(date)) if date else instance)
    vehicles = content.fleet.vehicles
    states_capacity = settings.get("capacity", content.capacity) is not None
    if not states_capacity:
        largest = max((one.capacity or UNKNOWN_CAPACITY for one in vehicles), default=UNKNOWN_CAPACITY)
        content = content._replace(capacity=largest)
    if settings.keys() & {"distances", "durations"} or (needs_roads and settings.get("roads") and _is_placed(content)):
        instance, has_roads = completed(content, path.stem, source, settings), True
    else:
        instance = _without_roads(content, path.stem, source, settings)
        wants_map = settings.get("roads") or settings.get("profile") or any(one.profile for one in vehicles)
        has_roads = _is_placed(content) and not wants_map
    return Unfitted(instance, content.without_demand, content.unvisited, states_capacity, has_roads, content.units)


def write_customer_table(path: FilePath, fitted: Unfitted, kind: str) -> None:
    """Writes all that `solve` needs to read it beside the same fleet as it would have read the first table."""
    instance = fitted.instance
    titles, *rows = customer_rows(replace(instance, spread=0.0), has_fleet_sheet=True)
    columns = {title: [row[index] for row in rows] for index, title in enumerate(titles)}
    if not fitted.states_capacity:
        del columns["capacity"]
    if instance.collect:
        columns["kind"] = ["depot" if place in instance.depots else "pickup" for place in instance.places]
    sheet = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    write_atomically(path, render_table(with_units(sheet, fitted.units), kind, fleet_sheet(instance)))


def _is_placed(table: Table) -> bool:
    return not table.unplaced and table.fleet.depots[0].x is not None


def _without_roads(table: Table, name: str, source: FilePath, settings: Mapping[str, Any]) -> Instance:
    """Returns the instance on straight lines, or on stand-ins where places have no coordinates."""
    has_map = settings.get("roads") is not None
    settings = {key: value for key, value in settings.items() if key not in ("roads", "profile")}
    settings[FOR_A_TABLE] = has_map  # Or a note would ask for the map that was given.
    if not _is_placed(table):
        settings["distances"] = np.broadcast_to(1.0, (len(table.ids), len(table.ids)))
    vehicles = table.fleet.vehicles
    fleet = table.fleet._replace(vehicles=[replace(one, profile=None) for one in vehicles])
    return replace(completed(table._replace(fleet=fleet), name, source, settings), fleet=vehicles)
