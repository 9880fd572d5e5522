"""The vehicle types and departures that a plan leaves open, filled in by the same rules as in the audit."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core import Assignment, InputError, Instance, Plan, Routes
from ..core.errors import listed
from ..core.fleet import cheapest_types
from ..core.plan import assignments_of
from ..kernels.fleet.duration import best_departure, room_for_pieces
from ..kernels.fleet.problem import fleet_problem_of
from ..kernels.fleet.route import cost_of_fleet_route
from ..kernels.fleet.tours import mark_of, with_reloads


def full_assignments(instance: Instance, plan: Plan, routes: Routes) -> Sequence[Assignment]:
    """One for each of the plan's `routes`, with a known type and a departure."""
    names, given = [vehicle.name for vehicle in instance.vehicle_types], assignments_of(plan)
    for route, assignment in zip(routes, given, strict=True):
        if route and assignment.type not in (None, *names):
            raise InputError(f"the plan needs the vehicle type {assignment.type}, but there is only {listed(names)}")
    if all(one.type in names and one.departure is not None for one in given):
        return given
    problem = fleet_problem_of(instance)._replace(reloads=True)  # A planned reload is driven, allowed or not.
    stops = [
        with_reloads(route, set(map(instance.node, one.reloads_after)))
        for route, one in zip(routes, given, strict=True)
    ]
    kinds = {index: names.index(one.type) for index, one in enumerate(given) if routes[index] and one.type}
    untyped = [index for index, route in enumerate(routes) if route and index not in kinds]
    costs = [
        [cost_of_fleet_route(problem, (mark_of(kind), *stops[one])) for kind in range(len(names))] for one in untyped
    ]
    taken = Counter(kinds.values())
    left = [max(0, vehicle.count - taken[kind]) for kind, vehicle in enumerate(instance.vehicle_types)]
    kinds |= dict(zip(untyped, cheapest_types(np.array(costs), left), strict=True))
    completed, pieces = [], room_for_pieces(problem)
    for index, assignment in enumerate(given):
        kind, departure = kinds.get(index, 0), assignment.departure
        if departure is None:
            departure = best_departure(problem, kind, np.array(stops[index], np.int64), pieces)
        completed.append(replace(assignment, type=names[kind], departure=departure))
    return completed
