"""The vehicles and departures that a plan leaves open, filled in by the same rules as in the audit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from ..core import Assignment, InputError, Instance, Plan, Routes
from ..core.plan import assignments_of, departure_of
from ..core.vehicle_choice import assignment_to, choose_vehicles, named_vehicles, unknown_vehicle
from ..kernels.fleet.problem import FleetProblem, fleet_problem_of
from ..kernels.fleet.score import cost_of_fleet_route
from ..kernels.restriction import restricted_fleet
from ..kernels.rules.duration import best_departure, room_for_pieces
from ..kernels.tours import mark_of, with_reloads


def full_assignments(
    instance: Instance, plan: Plan, routes: Routes, smaller_first: bool = True
) -> Sequence[Assignment]:
    """One for each of the plan's `routes`, with a known vehicle and a departure."""
    given = assignments_of(plan)
    driven = {index: given[index] for index, route in enumerate(routes) if route}
    for assignment in driven.values():
        if not named_vehicles(instance, assignment):
            raise InputError(f"the plan cannot be driven: {unknown_vehicle(instance, assignment)}")

    @cache
    def problem() -> FleetProblem:
        """Built only if something is left open. A planned reload is driven, allowed or not."""
        return fleet_problem_of(instance, with_matrices=False)._replace(reloads=True)

    @cache
    def alone(index: int) -> tuple[FleetProblem, list[int]]:
        """The problem of one route, whose matrices are small, and its stops there."""
        own = restricted_fleet(problem(), np.array([0, *routes[index]]), problem().vehicles["count"])
        reloads_after = set(map(instance.node, given[index].reloads_after))
        positions = {position for position, node in enumerate(routes[index], 1) if node in reloads_after}
        return own, with_reloads(range(1, len(routes[index]) + 1), positions)

    def cost(index: int, pool: int) -> float:
        own, stops = alone(index)
        return cost_of_fleet_route(own, (mark_of(pool), *stops))

    vehicles = choose_vehicles(instance, driven, cost, smaller_first)
    completed = []
    for index, assignment in enumerate(given):
        vehicle = vehicles.get(index) or (named_vehicles(instance, assignment) or instance.vehicle_types)[0]
        departure = departure_of(instance, assignment)
        if departure is None:
            own, stops = alone(index)
            departure = best_departure(own, instance.pool_of(vehicle), np.array(stops, np.int64), room_for_pieces(own))
        full = assignment_to(vehicle, departure, assignment.reloads_after)
        completed.append(replace(full, break_after=assignment.break_after, break_at=assignment.break_at))
    return completed
