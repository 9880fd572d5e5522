"""From plans to the solvers' routes, and back by way of the audit."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from ..core import Assignment, InputError, Instance, Plan, Routes
from ..core.errors import listed, require
from ..core.plan import CostedPlan, assignments_of, nodes_of, plan_of
from ..kernels.fleet.tours import RELOAD, customers_in, kind_of, mark_of, marked, with_reloads
from ..validation.audit import audit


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
        return routes
    kinds = {vehicle.name: kind for kind, vehicle in enumerate(instance.vehicle_types)}
    marked = []
    for route, assignment in zip(routes, assignments_of(audit(instance, plan).completed_plan), strict=True):
        reloads_after = set(map(instance.node, assignment.reloads_after)) if instance.reloads else set()
        marked.append((mark_of(kinds.get(assignment.type or "", 0)), *with_reloads(route, reloads_after)))
    return marked


def audited(instance: Instance, routes: Routes, cost: float, history: Iterable[tuple[float, float]] = ()) -> CostedPlan:
    """The plan of these routes. One that fails the audit is a defect of the solver, and never reaches the user."""
    plan = unaudited(instance, routes, cost, history)
    checked = audit(instance, plan)
    if checked.violations:
        raise RuntimeError(f"a solver's plan failed the audit, which is a bug in fuzzyvrp: {checked.violations[0]}")
    completed = checked.completed_plan  # Solvers know the cost of the best departure, and the audit names its time.
    return replace(plan, assignments=completed.assignments, unserved=completed.unserved)


def unaudited(
    instance: Instance, routes: Routes, cost: float = 0.0, history: Iterable[tuple[float, float]] = ()
) -> CostedPlan:
    """It leaves the departures open."""
    plan = plan_of(instance, list(map(customers_in, routes)), cost, history)
    assignments = [_assignment_of(instance, route) for route in routes] if instance.fleet_rules else ()
    return replace(plan, assignments=assignments)


def marked_routes(instance: Instance, plan: Plan) -> Routes:
    """The routes that serve anyone, written as for a fleet even in the paper's problem."""
    routes = starting_routes(instance, plan)
    return routes if instance.fleet_rules else marked(routes)


def _assignment_of(instance: Instance, route: Sequence[int]) -> Assignment:
    reloads_after = [instance.places[stop].id for stop, following in pairwise(route) if following == RELOAD]
    return Assignment(instance.vehicle_types[kind_of(route)].name, reloads_after=reloads_after)
