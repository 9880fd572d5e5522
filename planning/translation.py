"""From plans to the solvers' routes, and back by way of the audit."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..core import Assignment, InputError, Instance, Plan, Routes
from ..core.errors import listed, require
from ..core.fleet import Vehicle
from ..core.plan import CostedPlan, assignments_of, nodes_of, plan_of
from ..core.vehicle_choice import assignment_to, cheapest_types, named_vehicles
from ..kernels.any_problem import AnyProblem
from ..kernels.fleet.problem import FleetProblem
from ..kernels.fleet.score import costs_of_fleet_routes
from ..kernels.tours import RELOAD, customers_in, mark_of, marked, type_index_of, with_reloads
from ..validation.audit import audit

_SAME_COST = 1e-12  # As a share of it.


class FailedAudit(RuntimeError):
    """A solver has returned a plan that breaks a rule or is costed wrongly."""


def starting_routes(instance: Instance, start: Plan | None) -> Routes:
    """The routes that serve anyone. They may leave customers out or break rules."""
    if start is None:
        return []
    require("start", start, Plan)
    if gone := [stop for route in start.routes for stop in route if instance.node(stop) is None]:
        raise InputError(
            f"the plan names customers that the instance does not have: {listed(gone)}; "
            "if they are cancelled, `solve --keep` drops them"
        )
    return [route for route in routes_of(instance, start) if customers_in(route)]


def routes_of(instance: Instance, plan: Plan) -> Routes:
    """One for each route of the plan. Under rules for fleets, one without a known type gets the one that suits it."""
    routes = nodes_of(instance, plan, complete=False)
    if not instance.fleet_rules:
        return marked(routes)
    typed = []
    for route, assignment in zip(routes, assignments_of(audit(instance, plan).completed_plan), strict=True):
        reloads_after = set(map(instance.node, assignment.reloads_after)) if instance.reloads else set()
        vehicle = (named_vehicles(instance, assignment) or instance.vehicle_types)[0]
        typed.append((mark_of(instance.pool_of(vehicle)), *with_reloads(route, reloads_after)))
    return typed


def audited(
    instance: Instance,
    routes: Routes,
    cost: float,
    history: Iterable[tuple[float, float]] = (),
    former: Sequence[Assignment] = (),
) -> CostedPlan:
    """The plan of these routes. One that fails the audit is a defect of the solver, and never reaches the user."""
    return passed(instance, unaudited(instance, routes, cost, history, former))


def passed(instance: Instance, plan: Plan) -> CostedPlan:
    """A solver's plan once it has passed the audit, which gives it a cost if it states none."""
    checked = audit(instance, plan)
    if checked.violations:
        raise FailedAudit(f"a solver's plan failed the audit, which is a bug in fuzzyvrp: {checked.violations[0]}")
    completed = checked.completed_plan  # Solvers know the cost of the best departure, and the audit names its time.
    cost = checked.cost if plan.cost is None else plan.cost
    return CostedPlan(**vars(replace(plan, cost=cost, assignments=completed.assignments, unserved=completed.unserved)))


def unaudited(
    instance: Instance,
    routes: Routes,
    cost: float = 0.0,
    history: Iterable[tuple[float, float]] = (),
    former: Sequence[Assignment] = (),
) -> CostedPlan:
    """It leaves the departures open. A route keeps the listed vehicle of its `former` assignment if it can."""
    if not instance.fleet_rules:
        return plan_of(instance, list(map(customers_in, routes)), cost, history)
    vehicles = _vehicles_for(instance, routes, former)
    order = list(range(len(routes)))
    if not former and any(vehicle.is_listed for vehicle in vehicles.values()):  # A new plan follows the fleet's list.
        order.sort(key=lambda index: instance.vehicle_types.index(vehicles[index]))
    assignments = []
    for index in order:
        reloads_after = [instance.places[stop].id for stop, after in pairwise(routes[index]) if after == RELOAD]
        assignments.append(assignment_to(vehicles[index], None, reloads_after) if index in vehicles else Assignment())
    plan = plan_of(instance, [customers_in(routes[index]) for index in order], cost, history)
    return replace(plan, assignments=assignments)


def on_smallest_vehicles(problem: AnyProblem, routes: Routes) -> Routes:
    """Among the types that give a route the same cost, the smallest that is free. Solvers take whichever they meet."""
    if not isinstance(problem, FleetProblem) or len(problem.vehicles) == 1 or not routes:
        return routes
    kinds = range(len(problem.vehicles))
    on_each = [(mark_of(kind), *own[1:]) for own in routes for kind in kinds]
    costs = np.reshape(costs_of_fleet_routes(problem, on_each), (len(routes), len(kinds)))
    present = costs[range(len(routes)), list(map(type_index_of, routes))]
    is_the_same = np.isclose(costs, present[:, None], rtol=_SAME_COST, atol=0)
    counts = problem.vehicles["count"].tolist()
    sizes = problem.vehicles["capacity"].tolist()
    chosen = cheapest_types(np.zeros(costs.shape), counts, sizes, is_the_same)
    return [(mark_of(kind), *route[1:]) for kind, route in zip(chosen, routes, strict=True)]


def _vehicles_for(instance: Instance, routes: Routes, former: Sequence[Assignment]) -> dict[int, Vehicle]:
    """A member of its pool for each route, by index. An empty route gets none if the others need them all."""
    free = [list(pool) for pool in instance.pools]
    vehicles: dict[int, Vehicle] = {}

    def take(index: int, name: str | None) -> None:
        pool = free[type_index_of(routes[index])]
        vehicle = next((one for one in pool if name in (None, one.name)), None)
        if vehicle and index not in vehicles:
            vehicles[index] = vehicle
            if vehicle.is_listed:
                pool.remove(vehicle)

    driven = [index for index, route in enumerate(routes) if customers_in(route)]
    idle = [index for index, route in enumerate(routes) if len(route) == 1]
    for group in (driven, idle):
        for index in group:
            if index < len(former) and former[index].vehicle:
                take(index, former[index].vehicle)
        for index in group:
            take(index, None)
    return vehicles
