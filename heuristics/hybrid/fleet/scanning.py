"""What the insertions of a customer and of a pair share: which routes they look at, and with which vehicles.

A scan counts through the routes of a customer's neighbours, and then through all routes. It takes each route once.
"""

import numpy as np

from ....kernels.fleet.problem import FleetProblem
from ....kernels.jit import as_index, inline_kernel
from ....kernels.random import below
from ....kernels.rules.access import may_serve, read_usage, share_depots
from ....kernels.rules.cost import cost_without_limits, exchange_cost
from ....kernels.rules.load import Load, read_load
from ....kernels.rules.screens import has_room_for
from ..annealing.arcs import Arcs
from ..annealing.parameters import RECREATE
from .parameters import SCANS
from .solution import Solution, is_available

NO_ROUTE = -1
_BITS = 64


@inline_kernel
def list_nearby_routes(arcs: Arcs, solution: Solution, one: int, other: int) -> int:
    """Write to `solution.nearby` the routes of these customers' neighbours, who may be the same. Returns how many.

    A bit for each route tells whether it is listed, which takes neither memory nor a branch. Where there are more
    routes than bits, two of them now and then share one, and the second is passed over in this scan.
    """
    scan = solution.totals[0].scans
    listed = 0
    count = 0
    for index in range(min(SCANS.neighbours, arcs.near.shape[1])):
        route = as_index(solution.stops[arcs.near[other if index % 2 else one, index]].route)
        bit = as_index(route >= 0) << (route + route // _BITS * scan) % _BITS
        solution.nearby[count] = route
        count += bit & ~listed != 0
        listed |= bit
    return count


@inline_kernel
def routes_to_scan_first(arcs: Arcs, solution: Solution, one: int, other: int) -> int:
    """As `list_nearby_routes`. With few routes, none come first."""
    return list_nearby_routes(arcs, solution, one, other) if solution.totals[0].slots > SCANS.many_routes else 0


@inline_kernel
def scan_is_over(index: int, nearby: int, is_found: bool, most: float, rng: np.ndarray) -> bool:
    """Returns whether it ends with the nearby routes. It goes on now and then if those had no place below `most`."""
    return index == nearby > 0 and (is_found or (most < np.inf and below(rng, RECREATE.full_scan_odds) > 0))


@inline_kernel
def route_to_scan(solution: Solution, index: int, nearby: int) -> int:
    """Returns the route at this index of the scan, or `NO_ROUTE` if it has no stops or has been seen."""
    scan = solution.totals[0].scans
    route = solution.nearby[index] if index < nearby else index - nearby
    if solution.routes[route].seen == scan or not solution.routes[route].length:
        return as_index(NO_ROUTE)
    solution.routes[route].seen = scan
    return route


@inline_kernel
def fitter_type(problem: FleetProblem, solution: Solution, route: int, customer: int, load: Load, most: float) -> int:
    """Returns the cheapest free type from the same depots that might take this load too, or else the route's own."""
    summary = solution.routes[route]
    own = problem.vehicles[summary.type_index]
    best = summary.type_index
    for type_index in range(len(problem.vehicles)):
        other = problem.vehicles[type_index]
        if not (is_available(problem, solution, type_index) and may_serve(problem, other, customer)):
            continue
        if has_room_for(other, read_load(summary.lightest), load) and share_depots(own, other):
            exchange = exchange_cost(own, other, read_usage(summary.usage), summary.duration)
            if exchange < most:
                most = exchange
                best = type_index
    return best


@inline_kernel
def precedes_only_reload(problem: FleetProblem, solution: Solution, route: int, position: int) -> bool:
    """Returns whether a new stop would come before a reload that is allowed only at the beginning of the route."""
    return position == 0 and solution.routes[route].trips > 1 and not problem.reloads


@inline_kernel
def surcharge_of(problem: FleetProblem, solution: Solution, route: int) -> float:
    """Returns the surcharges that a route of a re-plan pays as it is. A new stop hardly ever lowers them."""
    summary = solution.routes[route]
    vehicle = problem.vehicles[summary.type_index]
    without = cost_without_limits(problem, vehicle, read_usage(summary.usage), summary.duration)
    return summary.cost - summary.credit - without
