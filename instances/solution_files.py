"""Plans as VRPLIB solution files.

Places are numbered by position: the depots from 0, and then the customers. A depot inside a route is a reload. Where
every vehicle type has a count, route k is driven by vehicle k; otherwise a line of our own lists the types.
"""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ..core import Assignment, Customer, Depot, Id, InputError, Instance, Plan
from ..core.errors import located, warn
from ..core.json_text import parse_json, shaped
from ..core.limits import STATED_DISTANCE_SLACK
from ..core.plan import assignments_of, left_out, nodes_of
from ..core.table_reading import READING
from ..core.vehicle_choice import assignment_to, named_vehicles
from ..sheets.text import parse_number, parse_whole
from .documents import parse_document
from .stored_reading import without_reading

StoredParameters = dict[str, bool | int | float | str | dict[str, str | float] | list[float] | None]
_MOST_ROUTES = 100_000


def parse_solution(text: str) -> Plan:
    """The plan with positions for ids."""
    routes: dict[int, list[int]] = {}
    cost = None
    parameters = {}
    types = []
    for line_number, line in enumerate(text.split("\n"), 1):
        with located(f"line {line_number}"):
            if match := re.fullmatch(r"(?i)\s*route\s*#?\s*(\d+)\s*:(.*)", line):
                stated = int(match[1][:9])
                number = stated if max(routes, default=0) < stated <= _MOST_ROUTES else max(routes, default=0) + 1
                routes[number] = [parse_whole(word) for word in match[2].split()]
            elif re.match(r"(?i)\s*route\b", line):
                raise InputError("expected a route such as 'Route #1: 5 3 7'")
            elif match := re.fullmatch(r"(?i)\s*cost\b\s*:?(.*)", line):
                cost = parse_number(match[1].strip().replace(",", "."))
            elif match := re.fullmatch(r"(?i)\s*parameters\s*:(.*)", line):
                parameters = shaped(parse_document(match[1]), StoredParameters)
            elif match := re.fullmatch(r"(?i)\s*types\s*:(.*)", line):
                types = shaped(parse_json(match[1]), list[str | None])
    numbered = [routes.get(number, []) for number in range(1, max(routes, default=0) + 1)]
    return Plan(numbered, cost, parameters=parameters, assignments=list(map(Assignment, types)))


def plan_by_position(stored: Plan, instance: Instance, source: object) -> Plan:
    """The plan of `parse_solution` with the instance's ids, and without another solver's cost that is not ours."""
    places: list[Depot | Customer] = [*instance.depots, *instance.customers]
    depots = len(instance.depots)

    def label(position: Id) -> Id:
        return places[int(position)].id if 0 <= int(position) < len(places) else f"#{position}"

    if not instance.fleet_rules:
        plan = replace(stored, routes=[list(map(label, route)) for route in stored.routes], assignments=())
    else:
        types = [one.type for one in stored.assignments] or _vehicles(instance, len(stored.routes))
        routes = [[label(stop) for stop in route if stop not in range(depots)] for route in stored.routes]
        assignments = [
            _assignment(instance, type_name, [label(stop) for stop, after in pairwise(route) if after in range(depots)])
            for type_name, route in zip(types, stored.routes, strict=True)
        ]
        unserved = [c.id for c in left_out(instance, routes) if c.penalty is not None or instance.partial]
        plan = replace(stored, routes=routes, assignments=assignments, unserved=unserved)
    if plan.cost is None or plan.parameters:
        return plan
    if _lists_vehicles(instance) or "penalties" in instance.fleet_rules:
        warn(f"the cost in {source} is not checked, since such files scale it in various ways")
        return replace(plan, cost=None)
    is_distance = math.isclose(plan.cost, _distance(instance, plan), abs_tol=STATED_DISTANCE_SLACK)
    return replace(plan, cost=None) if is_distance else plan


def render_solution(plan: Plan, instance: Instance) -> str:
    positions = []
    assignments = assignments_of(plan)
    depot_nodes = [instance.node(depot.id) for depot in instance.depots]
    for nodes, assignment in zip(nodes_of(instance, plan, complete=False), assignments, strict=True):
        depot = depot_nodes.index((named_vehicles(instance, assignment) or instance.vehicle_types)[0].start)
        reloads_after = set(map(instance.node, assignment.reloads_after))
        positions.append(
            [p for node in nodes for p in [node + len(depot_nodes) - 1, depot][: 1 + (node in reloads_after)]]
        )
    slots = _slots(instance, plan) if _lists_vehicles(instance) else None
    if slots is not None:
        by_slot = dict(zip(slots, filter(None, positions), strict=True))
        positions = [by_slot.get(slot, []) for slot in range(max(by_slot, default=0) + 1)]
    lines = [f"Route #{number}: {' '.join(map(str, route))}" for number, route in enumerate(positions or [[]], 1)]
    lines += [] if plan.cost is None else [f"Cost {plan.cost!r}"]
    if instance.fleet and slots is None and plan.routes:
        lines.append(f"Types: {_one_line([one.vehicle or one.type for one in assignments])}")
    if parameters := without_reading(plan.parameters):
        lines.append(f"Parameters: {_one_line(parameters)}")
    if plan.parameters:
        lines.append(f"Reading: {_one_line(plan.parameters.get(READING, {}))}")
    return "\n".join(lines) + "\n"


def _assignment(instance: Instance, name: str | None, reloads_after: list[Id]) -> Assignment:
    """`name` is that of a type or of a listed vehicle."""
    vehicle = next((one for one in instance.vehicle_types if one.name == name), None)
    return assignment_to(vehicle, None, reloads_after) if vehicle else Assignment(name, None, reloads_after)


def _one_line(value: object) -> str:
    """JSON without the word by which other readers know a route."""
    return json.dumps(value).replace("Route", r"\u0052oute")


def _lists_vehicles(instance: Instance) -> bool:
    return sum(vehicle.count for vehicle in instance.vehicle_types) <= _MOST_ROUTES


def _vehicles(instance: Instance, count: int) -> Sequence[str | None]:
    """The type of each of the first vehicles, or None where the instance does not list so many."""
    listed = (
        [one.name for one in instance.vehicle_types for _ in range(int(one.count))] if _lists_vehicles(instance) else []
    )
    return [*listed[:count], *[None] * (count - len(listed))]


def _slots(instance: Instance, plan: Plan) -> list[int] | None:
    """A vehicle's index for each route that is not empty; None if the plan asks for one that is not there."""
    vehicles = _vehicles(instance, int(sum(vehicle.count for vehicle in instance.vehicle_types)))
    free = {
        one.name: [index for index, name in enumerate(vehicles) if name == one.name] for one in instance.vehicle_types
    }
    slots = []
    for route, assignment in zip(plan.routes, assignments_of(plan), strict=True):
        name = assignment.vehicle or assignment.type or ""
        if route and not free.get(name):
            return None
        slots += [free[name].pop(0)] if route else []
    return slots


def _distance(instance: Instance, plan: Plan) -> float:
    vehicle = instance.vehicle_types[0]
    home = [] if vehicle.end is None else [vehicle.end]
    paths = ([vehicle.start, *filter(None, map(instance.node, route)), *home] for route in plan.routes if route)
    return sum(kilometres for path in paths for kilometres, _ in instance.legs(path, vehicle))
