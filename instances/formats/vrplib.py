"""The VRPLIB format. As in its solution files, the depots count from 0 and the customers follow them."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import Customer, Depot, FuzzyDemand, InputError, Instance, Travel
from ...core.errors import located
from ...core.limits import MAX_MAGNITUDE, check_customer_count, whole
from ...core.places import ALWAYS
from ...sheets.text import format_number, parse_number, parse_whole
from .lines import check_depot_service, finite_windows
from .vrplib_entries import Entry, numbered_rows, read_entries
from .vrplib_fleet import read_fleet_rules, written_fleet_rules
from .vrplib_rules import rules_of_type

_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
}


def matches(text: str) -> bool:
    return re.search(r"^\s*(DIMENSION\s*:|NODE_COORD_SECTION)", text[:4000], re.MULTILINE | re.IGNORECASE) is not None


def parse(text: str) -> Instance:
    entries = read_entries(text)
    for key in ("DIMENSION", "CAPACITY", "DEMAND"):
        if key not in entries:
            raise InputError(f"line {text.count(chr(10)) + 1}: the file ends without {key}; is it truncated?")
    with located(f"line {entries['DIMENSION'].line}"):
        size = whole("DIMENSION", parse_whole(entries["DIMENSION"].value), 2)
        check_customer_count(size - 1)
    kind = entries.get("TYPE", Entry(0))
    with located(f"line {kind.line}"):
        is_open, deliveries_first = rules_of_type(kind.value, entries)
    homes = _depot_rows(entries.get("DEPOT"), size)
    clients = [row for row in range(size) if row not in homes]
    depots, customers = _places(entries, homes, clients)
    travel = _travel(entries, [homes[0], *clients, *homes[1:]])
    rules, allowed = read_fleet_rules(entries, dict(zip(homes, depots, strict=True)), size, is_open)
    rules["deliveries_first"] = deliveries_first
    if allowed:
        with located(f"line {entries['VEHICLES_ALLOWED_CLIENTS'].line}"):
            customers = [_with_access(one, row + 1, allowed) for one, row in zip(customers, clients, strict=True)]
    name = entries["NAME"].value if "NAME" in entries else "instance"
    return Instance(depots[0], customers, other_depots=depots[1:], travel=travel, name=name, **rules)


def _with_access(customer: Customer, node: int, allowed: Mapping[str, Collection[int]]) -> Customer:
    """`allowed` has the nodes that each type may serve."""
    vehicles = [name for name, nodes in allowed.items() if node in nodes]
    if not vehicles:
        raise InputError(f"no vehicle may serve node {node}")
    return customer if len(vehicles) == len(allowed) else replace(customer, vehicles=vehicles)


def _places(entries: dict[str, Entry], homes: list[int], clients: list[int]) -> tuple[list[Depot], list[Customer]]:
    size = len(homes) + len(clients)

    def column(key: str, default: Any) -> list[Any]:
        return numbered_rows(key, entries[key], size) if key in entries else [default] * size

    points = column("NODE_COORD", (None, None))
    windows = column("TIME_WINDOW", ALWAYS[0])
    demands = column("DEMAND", [0.0])
    services = column("SERVICE_TIME", [0.0])
    prizes = column("PRIZE", [0.0])
    pickups = column("BACKHAUL", [0.0])
    depots = []
    customers = []
    for label, row in enumerate([*homes, *clients]):
        x, y = points[row]
        if row not in homes:
            # As in PyVRP, whose dialect this is, a customer without a prize must be served.
            demand = FuzzyDemand.around(demands[row][0])
            order = {"service": services[row][0], "penalty": prizes[row][0] or None, "pickup": pickups[row][0]}
            customers.append(Customer(label, demand, x=x, y=y, windows=[windows[row]], **order))
            continue
        if "SERVICE_TIME" in entries and entries["SERVICE_TIME"].rows:
            with located(f"line {entries['SERVICE_TIME'].line}"):
                check_depot_service(services[row][0])
        depots.append(Depot(id=label, x=x, y=y, opens=windows[row][0], closes=windows[row][1]))
    return depots, customers


def render(instance: Instance) -> str:
    nodes = [0, *range(len(instance.customers) + 1, len(instance.places)), *range(1, len(instance.customers) + 1)]
    places = [instance.places[node] for node in nodes]
    windows = finite_windows(instance)
    explicit = instance.travel != Travel()
    timed = any(windows[node] != [(0, MAX_MAGNITUDE)] for node in nodes)
    fleet_keys, fleet_sections = written_fleet_rules(instance)
    lines = [
        f"NAME : {' '.join(instance.name.split())}",
        f"TYPE : {_type_of(instance, timed)}",
    ]
    lines += [f"DIMENSION : {len(places)}", *fleet_keys, f"EDGE_WEIGHT_TYPE : {'EXPLICIT' if explicit else 'EUC_2D'}"]
    if explicit:
        matrix = np.minimum(instance.distance[np.ix_(nodes, nodes)], MAX_MAGNITUDE)
        lines += ["EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION"]
        lines += [" ".join(map(format_number, row)) for row in matrix.tolist()]
    prizes = [(getattr(place, "penalty", None) or 0,) for place in places]
    pickups = [(place.pickup if isinstance(place, Customer) and place.pair is None else 0,) for place in places]
    sections: dict[str, list] = {
        "NODE_COORD": [(place.x, place.y) for place in places] if all(place.x is not None for place in places) else [],
        "DEMAND": [(instance.demands[node].likely,) for node in nodes],
        "TIME_WINDOW": [windows[node][0] for node in nodes] if timed else [],
        "SERVICE_TIME": [(getattr(place, "service", 0),) for place in places],
        "BACKHAUL": pickups if "returns" in instance.route_rules or instance.deliveries_first else [],
        "PRIZE": prizes if any(map(any, prizes)) else [],
        **fleet_sections,
    }
    for key, rows in sections.items():
        lines += [f"{key}_SECTION"] * bool(rows)
        lines += [" ".join(map(format_number, (number, *row))) for number, row in enumerate(rows, 1)]
    return "\n".join([*lines, "DEPOT_SECTION", *map(str, range(1, len(instance.depots) + 1)), "-1", "EOF", ""])


def _type_of(instance: Instance, timed: bool) -> str:
    is_open = all(vehicle.end is None for vehicle in instance.vehicle_types)
    has_access = "access" in instance.route_rules and bool(instance.fleet)
    returns = "B" if instance.deliveries_first else "SPD" * ("returns" in instance.route_rules)
    kind = f"{'SD' * has_access}{'O' * is_open}VRP{returns}{'TW' * timed}"
    return "CVRP" if kind == "VRP" else kind


def _depot_rows(entry: Entry | None, size: int) -> list[int]:
    if entry is None:
        return [0]
    with located(f"line {entry.line}"):
        words = [word for _, words in entry.rows for word in words if word != "-1"]
        depots = list(dict.fromkeys(whole("the depot", parse_whole(word), 1, size) - 1 for word in words))
        if not 0 < len(depots) < size:
            raise InputError(f"there must be a depot and a customer, but {len(depots)} of {size} nodes are depots")
        return depots


def _travel(entries: dict[str, Entry], order: list[int]) -> Travel:
    kind = entries.get("EDGE_WEIGHT_TYPE", Entry(0, "EUC_2D"))
    if kind.value.upper() in ("EUC_2D", "EXACT_2D"):
        return Travel()
    if kind.value.upper() != "EXPLICIT" or "EDGE_WEIGHT" not in entries:
        raise InputError(f"line {kind.line}: EDGE_WEIGHT_TYPE must be EUC_2D, or EXPLICIT with an EDGE_WEIGHT_SECTION")
    layout = entries.get("EDGE_WEIGHT_FORMAT", Entry(0, "FULL_MATRIX"))
    size = len(order)
    if layout.value.upper() in _TRIANGLES:
        indices, offset = _TRIANGLES[layout.value.upper()]
        rows, columns = indices(size, offset)
    elif layout.value.upper() == "FULL_MATRIX":
        rows, columns = np.divmod(np.arange(size * size), size)
    else:
        raise InputError(
            f"line {layout.line}: EDGE_WEIGHT_FORMAT must be FULL_MATRIX or one of {', '.join(_TRIANGLES)}"
        )
    weights: list[float] = []
    for line, words in entries["EDGE_WEIGHT"].rows:
        with located(f"line {line}"):
            weights += map(parse_number, words)
    with located(f"line {entries['EDGE_WEIGHT'].line}"):
        if len(weights) != len(rows):
            raise InputError(f"EDGE_WEIGHT_SECTION has {len(weights)} numbers, but needs {len(rows)}")
        matrix = np.zeros((size, size))
        matrix[columns, rows] = weights  # The mirror image first, which a full matrix then overwrites.
        matrix[rows, columns] = weights
        return Travel(distance=matrix[np.ix_(order, order)])
