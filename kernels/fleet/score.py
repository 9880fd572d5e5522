"""What the routes and plans of a fleet cost, for callers in Python."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from ...core import Routes
from ..problem import has_matrices
from ..restriction import in_batches, restricted_fleet
from ..rules.duration import room_for_pieces
from ..rules.route import may_reload_first, measure
from ..tours import RELOAD, customers_in, mark_of, type_index_of
from .problem import FleetProblem


def cost_of_fleet_route(problem: FleetProblem, route: Sequence[int]) -> float:
    vehicle = problem.vehicles[type_index_of(route)]
    if not problem.reloads and RELOAD in route[1 + may_reload_first(vehicle) :]:
        return math.inf
    stops = np.array(route[1:], np.int64)
    return measure(problem, type_index_of(route), stops, len(stops), room_for_pieces(problem)).cost


def costs_of_fleet_routes(problem: FleetProblem, routes: Routes) -> list[float]:
    """With or without matrices."""
    if has_matrices(problem.places):
        return [cost_of_fleet_route(problem, route) for route in routes]
    costs = []
    for nodes, own in in_batches(routes):
        costs += costs_of_fleet_routes(restricted_fleet(problem, nodes, problem.vehicles["count"]), own)
    return costs


class Score(NamedTuple):
    """What plans are ranked by: the customers without a penalty that are `missing`, and then the `cost`."""

    missing: float
    cost: float


NO_PLAN = Score(math.inf, math.inf)


def idle_cost(problem: FleetProblem) -> float:
    """Returns what the vehicles that are out cost if none gets a route. The costs of routes are on top of that."""
    return float(problem.vehicles["idle_cost"] @ problem.vehicles["count"])


def fleet_score(problem: FleetProblem, routes: Routes) -> Score:
    """The cost includes penalties. `NO_PLAN` if a route or the use of a type breaks a rule."""
    unserved = np.delete(problem.penalty, [customer for route in routes for customer in customers_in(route)])
    costs = costs_of_fleet_routes(problem, routes)
    used = Counter(type_index_of(route) for route in routes if len(route) > 1)
    missing = int(np.isinf(unserved).sum())
    too_many = any(count > problem.vehicles["count"][type_index] for type_index, count in used.items())
    if too_many or math.inf in costs or (missing and problem.last_resort == math.inf):
        return NO_PLAN
    return Score(missing, math.fsum([idle_cost(problem), *costs, *unserved[np.isfinite(unserved)].tolist()]))


def cannot_be_served_alone(problem: FleetProblem) -> list[int]:
    """The customers for whom no vehicle can make a route of that one stop, or its pair. A detour may still do."""
    orders = orders_of(problem, range(1, len(problem.penalty)))
    for type_index in np.flatnonzero(problem.vehicles["count"]).tolist():
        mark = mark_of(type_index)
        beginnings = [(mark,), (mark, RELOAD)] if may_reload_first(problem.vehicles[type_index]) else [(mark,)]
        for beginning in beginnings:
            costs = costs_of_fleet_routes(problem, [(*beginning, *order) for order in orders])
            orders = list(compress(orders, map(math.isinf, costs)))
    return sorted(chain(*orders))


def orders_of(problem: FleetProblem, customers: Iterable[int]) -> list[tuple[int, ...]]:
    """Returns the customers by what is served together: one alone, or a pair's pickup and delivery.

    A pair is there if its pickup is among them.
    """
    if problem.pairs is None:
        return [(customer,) for customer in customers]
    partners = problem.pairs["partner"].tolist()
    opened = problem.pairs["opened"].tolist()
    return [(one, partners[one]) if opened[one] else (one,) for one in customers if opened[one] >= 0]
