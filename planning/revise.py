"""A plan brought up to date with new and cancelled orders, and the list of what has changed."""

from collections.abc import Iterator

import numpy as np

from ..core import Id, Instance, NoPlanFoundError, Plan, Routes
from ..core.budget import Budget
from ..core.errors import require, warn
from ..core.limits import whole
from ..core.plan import CostedPlan, left_out
from ..heuristics.incumbent import Incumbent
from ..heuristics.revision import in_order, revise
from ..heuristics.search import search
from ..kernels.any_problem import score_of
from ..kernels.first_run import loading_kernels
from ..kernels.fleet.problem import fleet_form_of, fleet_problem_of, toy_fleet_problem
from ..kernels.tours import customers_in
from ..models.bounds import fleet_of
from ..validation.audit import audit
from .editing import untimed
from .no_plan import solvable_problem
from .results import Change
from .translation import audited, routes_of

_GENTLE_SHARE = 0.5  # Of the time. If that finds no plan, the rest goes to the hybrid search.


def revised(instance: Instance, start: Plan, budget: Budget, seed: int) -> CostedPlan:
    """`start` without the customers that are gone and with the new ones, each vehicle in its place."""
    require("start", start, Plan)
    if instance.balance is not None:
        warn("--keep leaves the routes as they are, so it does not balance them anew")
    problem = solvable_problem(instance)
    current = Plan(
        [[stop for stop in route if instance.node(stop)] for route in start.routes],
        assignments=list(map(untimed, start.assignments)),
    )
    before = routes_of(instance, current)
    fleet = fleet_of(instance)
    with loading_kernels(budget):
        toy = toy_fleet_problem(fleet_form_of(instance))
        revise(toy._replace(reloads=False), 1, (), Budget(None, 1), np.random.default_rng(0))
    gentle = Budget(budget.left * _GENTLE_SHARE, budget.iterations, parent=budget)
    routes = revise(fleet_problem_of(instance), fleet, before, gentle, np.random.default_rng(whole("seed", seed, 0)))
    if routes is None:
        incumbent = Incumbent(problem, fleet, budget, None)
        search(problem, "hybrid", budget, incumbent, seed, start=[route for route in before if customers_in(route)])
        if not incumbent.found:
            raise NoPlanFoundError("no plan was found for the changed orders; allow more time or more vehicles")
        routes = _with_former_vehicles(before, incumbent.routes)
    last_used = max((index for index, route in enumerate(routes) if customers_in(route)), default=-1)
    routes = routes[: last_used + 1]
    former = audit(instance, current).completed_plan.assignments
    return audited(instance, routes, score_of(problem, routes).cost, former=former)


def changes_between(instance: Instance, before: Plan, after: Plan) -> Iterator[Change]:
    """An order is cancelled if the instance no longer has it. One that it has, and that is not served, is left out."""
    old, new = _places_in(before), _places_in(after)
    for label, (stop, route, _) in old.items():
        if label not in new:
            yield Change(stop, "cancelled" if instance.node(stop) is None else "left out", route, None, None)
    known = old.keys() | set(map(str, before.unserved))
    for customer in left_out(instance, after.routes):
        if str(customer.id) not in known:
            yield Change(customer.id, "left out", None, None, None)
    for number, route_stops in enumerate(after.routes, 1):
        stayed = [str(stop) for stop in route_stops if str(stop) in old and old[str(stop)][1] == number]
        kept = {stayed[index] for index in in_order([old[label][2] for label in stayed])}
        for position, stop in enumerate(route_stops, 1):
            if str(stop) not in old:
                yield Change(stop, "new", None, number, position)
            elif str(stop) not in kept:
                former = old[str(stop)][1]
                yield Change(stop, "reordered" if former == number else "moved", former, number, position)


def _places_in(plan: Plan) -> dict[str, tuple[Id, int, int]]:
    """Each stop with its route's number and its position."""
    return {
        str(stop): (stop, number, position)
        for number, route in enumerate(plan.routes, 1)
        for position, stop in enumerate(route, 1)
    }


def _with_former_vehicles(before: Routes, routes: Routes) -> Routes:
    """Give each route to the vehicle that had most of its customers."""
    from scipy.optimize import linear_sum_assignment

    vehicles = [*before, *[()] * (len(routes) - len(before))]
    shared = [[len(set(customers_in(former)).intersection(route)) for former in vehicles] for route in routes]
    route_of = dict(zip(linear_sum_assignment(shared, maximize=True)[1].tolist(), routes, strict=True))
    # A vehicle that is left with nobody keeps the mark of its type.
    return [route_of.get(index, former[:1]) for index, former in enumerate(vehicles)]
