"""The vehicles of a VRPLIB file, in the dialect of PyVRP where the original format has no words for them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

from ...core import Depot, InputError, Instance, VehicleType
from ...core.errors import located
from ...core.fleet import DEFAULT_TYPE, OPEN_END
from ...core.limits import MAX_MAGNITUDE, positive, whole
from ...sheets.text import format_number, parse_whole
from .vrplib_entries import Entry, numbered_rows

_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "vehicle_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_DEPOT": "start",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "DISTANCE": "max_distance",
}
_LIMITS = ("max_duration", "max_distance")
_MOST_VEHICLES = 100_000
_ALLOWED = "VEHICLES_ALLOWED_CLIENTS"

Allowed = dict[str, frozenset[int]]
"""The nodes, from 1, that each vehicle type may serve. It is empty if the file does not say."""


def read_fleet_rules(
    entries: Mapping[str, Entry], depots: Mapping[int, Depot], size: int, is_open: bool
) -> tuple[dict[str, Any], Allowed]:
    """The keywords of `Instance` that the file's vehicles set. `depots` are by their row, from 0, of `size` rows."""
    given = {key: entry for key, entry in entries.items() if key in _FIELDS}
    shared: dict[str, Any] = {
        _FIELDS[key]: numbered_rows(key, entry, 1)[0][0] for key, entry in given.items() if entry.value
    }
    shared = {name: value for name, value in shared.items() if value or name not in _LIMITS}  # A limit of 0 is none.
    rules = {name: shared.pop(name) for name in ("capacity", *_LIMITS) if name in shared}
    if "max_distance" in rules and "DISTANCE" in given and _has_service_times(entries):
        # In the sets of Christofides, Mingozzi and Toth, the limit covers the service times as well.
        rules["max_duration"] = min(rules.pop("max_distance"), rules.get("max_duration", math.inf))
    if "VEHICLES_MAX_DURATION" in given:
        rules["departure"] = "free"
    if is_open:
        shared["end"] = OPEN_END
    sections = {key: entry for key, entry in given.items() if not entry.value}
    alike = VehicleType(DEFAULT_TYPE, **shared)
    allowed: Allowed = {}
    if sections or _ALLOWED in entries:
        rules["fleet"], allowed = _listed_types(entries, sections, shared, depots, size)
    elif len(depots) > 1:
        rules["fleet"] = [replace(alike, name=f"from {depot.id}", start=depot.id) for depot in depots.values()]
    elif shared:
        rules["fleet"] = [replace(alike, start=None)]
    if "capacity" not in rules:
        rules["capacity"] = max(vehicle.capacity for vehicle in rules["fleet"])
    with located(f"line {entries['CAPACITY'].line}"):
        return rules | {"capacity": positive("CAPACITY", rules["capacity"])}, allowed


def written_fleet_rules(instance: Instance) -> tuple[list[str], dict[str, list[tuple[float, ...]]]]:
    """The key lines and the sections. A type without a count is listed once for each customer."""
    keys = {"CAPACITY": instance.capacity, "VEHICLES_MAX_DURATION": instance.max_duration}
    keys["VEHICLES_MAX_DISTANCE"] = instance.max_distance
    sections: dict[str, list[tuple[float, ...]]] = {}
    if instance.fleet and instance.fleet != (VehicleType(DEFAULT_TYPE, end=OPEN_END),):
        depot_numbers = {instance.node(depot.id): number for number, depot in enumerate(instance.depots, 1)}
        counts = [int(one.count) if one.count < math.inf else len(instance.customers) for one in instance.vehicle_types]
        keys["VEHICLES"] = sum(counts)
        for key, name in _FIELDS.items():
            if key != "DISTANCE" and any(getattr(given, name) is not None for given in instance.fleet):
                values = [
                    depot_numbers[one.start] if name == "start" else getattr(one, name)
                    for one in instance.vehicle_types
                ]
                sections[key] = [
                    (min(value, MAX_MAGNITUDE),)
                    for value, count in zip(values, counts, strict=True)
                    for _ in range(count)
                ]
        if "access" in instance.route_rules:
            nodes = list(enumerate(instance.customers, len(instance.depots) + 1))
            lists = [
                tuple(node for node, customer in nodes if one.may_serve(customer)) for one in instance.vehicle_types
            ]
            sections[_ALLOWED] = [own for own, count in zip(lists, counts, strict=True) for _ in range(count)]
    lines = [
        f"{key} : {format_number(value)}" for key, value in keys.items() if value < math.inf and key not in sections
    ]
    return lines, sections


def _listed_types(
    entries: Mapping[str, Entry],
    sections: Mapping[str, Entry],
    shared: Mapping[str, Any],
    depots: Mapping[int, Depot],
    size: int,
) -> tuple[list[VehicleType], Allowed]:
    """Each run of equal vehicles is a type, named for their numbers, so that vehicle k can be found again."""
    first = next(iter(sections.values())) if sections else entries[_ALLOWED]
    with located(f"line {entries.get('VEHICLES', first).line}"):
        stated = parse_whole(entries["VEHICLES"].value) if "VEHICLES" in entries else len(first.rows)
        count = whole("VEHICLES", stated, 1, _MOST_VEHICLES)
    columns = {_FIELDS[key]: [row[0] for row in numbered_rows(key, entry, count)] for key, entry in sections.items()}
    clients = _allowed_clients(entries[_ALLOWED], count, size) if _ALLOWED in entries else [frozenset()] * count
    types = []
    allowed = {}
    number = 1
    for (nodes, *values), alike in groupby(zip(clients, *columns.values(), strict=True)):
        fields: dict[str, Any] = {**shared, **dict(zip(columns, values, strict=True)), "count": len(list(alike))}
        with located(f"line {first.line}: vehicle {number}"):
            if "start" in fields:
                if fields["start"] - 1 not in depots:
                    raise InputError(f"its depot, node {fields['start']:g}, is not in the DEPOT_SECTION")
                fields["start"] = depots[fields["start"] - 1].id
            last = number + fields["count"] - 1
            types.append(VehicleType(f"vehicles {number}-{last}" if last > number else f"vehicle {number}", **fields))
        allowed[types[-1].name] = nodes
        number = last + 1
    return types, allowed if _ALLOWED in entries else {}


def _allowed_clients(entry: Entry, vehicles: int, size: int) -> list[frozenset[int]]:
    clients = {}
    for line, (first, *words) in entry.rows:
        with located(f"line {line}"):
            vehicle = whole("the vehicle", parse_whole(first), 1, vehicles)
            if vehicle in clients:
                raise InputError(f"row {vehicle} is repeated")
            clients[vehicle] = frozenset(whole("a client", parse_whole(word), 1, size) for word in words)
    if len(clients) < vehicles:
        raise InputError(
            f"line {entry.line}: {_ALLOWED}_SECTION has {len(clients)} of {vehicles} rows; is the file truncated?"
        )
    return [clients[vehicle] for vehicle in range(1, vehicles + 1)]


def _has_service_times(entries: Mapping[str, Entry]) -> bool:
    entry = entries.get("SERVICE_TIME", Entry(0, "0"))
    return any(map(float, [entry.value] if entry.value else [words[-1] for _, words in entry.rows]))
