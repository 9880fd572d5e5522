"""Whether a route of a fleet keeps all the rules together, and what it costs."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core import Routes
from ..jit import inline_kernel, kernel
from ..timing import visit
from ..tours import RELOAD, customers_in, kind_of, node_at
from .duration import room_for_pieces, shortest_duration
from .problem import FleetProblem, leg


class Prefix(NamedTuple):
    """The beginning of a route that leaves as early as it may. `load` is its present trip's, `busy` all but waiting."""

    node: int
    clock: float
    load: float
    distance: float
    busy: float


class Measures(NamedTuple):
    """A whole route. The cost is infinite if it breaks a rule. The duration is the least only where that matters."""

    cost: float
    distance: float
    busy: float
    duration: float


@inline_kernel
def set_out(problem: FleetProblem, kind: int) -> Prefix:
    return Prefix(problem.vehicles[kind]["start"], problem.vehicles[kind]["earliest"], 0.0, 0.0, 0.0)


@inline_kernel
def extend(problem: FleetProblem, kind: int, prefix: Prefix, stop: int) -> Prefix:
    """The prefix with one more stop, whether or not that keeps it feasible."""
    places, node = problem.places, node_at(problem, kind, stop)
    minutes = places.duration[prefix.node, node]
    return Prefix(
        node,
        visit(places, node, prefix.clock + minutes).departure,
        0.0 if stop == RELOAD else prefix.load + places.sites[node]["weight"],
        prefix.distance + places.distance[prefix.node, node],
        prefix.busy + minutes + places.sites[node]["service"],
    )


@inline_kernel
def is_feasible(problem: FleetProblem, kind: int, prefix: Prefix) -> bool:
    """Whether the prefix has broken no rule so far."""
    vehicle = problem.vehicles[kind]
    return prefix.load <= vehicle["capacity"] and prefix.clock <= vehicle["deadline"]


@inline_kernel
def time_price(problem: FleetProblem, kind: int) -> float:
    """What a minute of waiting costs."""
    return problem.vehicles[kind]["minute_cost"] + problem.places.waiting_cost


@inline_kernel
def cost_for(problem: FleetProblem, kind: int, distance: float, busy: float, duration: float) -> float:
    """The cost of a route with these totals; infinite if it is too long."""
    vehicle = problem.vehicles[kind]
    if not (distance <= vehicle["max_distance"] and duration <= vehicle["max_duration"]):
        return np.inf
    time_cost = vehicle["minute_cost"] * duration + problem.places.waiting_cost * max(0.0, duration - busy)
    return vehicle["vehicle_cost"] + vehicle["distance_cost"] * distance + time_cost


@kernel
def measure(problem: FleetProblem, kind: int, stops: np.ndarray, length: int, pieces: np.ndarray) -> Measures:
    """Of the route `stops[:length]` with a vehicle of this kind. An empty route costs nothing."""
    vehicle, prefix = problem.vehicles[kind], set_out(problem, kind)
    if length == 0:
        return Measures(0.0, 0.0, 0.0, 0.0)
    for position in range(length):
        prefix = extend(problem, kind, prefix, stops[position])
        if not is_feasible(problem, kind, prefix):
            return Measures(np.inf, 0.0, 0.0, 0.0)
    kilometres, minutes = leg(problem, prefix.node, vehicle.end)
    if prefix.clock + minutes > vehicle.deadline:
        return Measures(np.inf, 0.0, 0.0, 0.0)
    distance, busy = prefix.distance + kilometres, prefix.busy + minutes
    duration = prefix.clock + minutes - vehicle.earliest
    may_gain = vehicle.latest > vehicle.earliest and duration > busy
    if may_gain and (time_price(problem, kind) > 0 or duration > vehicle.max_duration):
        duration = shortest_duration(problem, kind, stops, length, pieces)
    return Measures(cost_for(problem, kind, distance, busy, duration), distance, busy, duration)


def cost_of_fleet_route(problem: FleetProblem, route: Sequence[int]) -> float:
    if RELOAD in route and not problem.reloads:
        return math.inf
    stops = np.array(route[1:], np.int64)
    return measure(problem, kind_of(route), stops, len(stops), room_for_pieces(problem)).cost


class Score(NamedTuple):
    """What plans are ranked by: the customers without a penalty that are `missing`, and then the `cost`."""

    missing: float
    cost: float


NO_PLAN = Score(math.inf, math.inf)


def fleet_score(problem: FleetProblem, routes: Routes) -> Score:
    """The cost includes penalties. `NO_PLAN` if a route or the use of a type breaks a rule."""
    unserved = np.delete(problem.penalty, [customer for route in routes for customer in customers_in(route)])
    costs = [cost_of_fleet_route(problem, route) for route in routes]
    used, missing = Counter(kind_of(route) for route in routes if len(route) > 1), int(np.isinf(unserved).sum())
    too_many = any(count > problem.vehicles["count"][kind] for kind, count in used.items())
    if too_many or math.inf in costs or (missing and problem.last_resort == math.inf):
        return NO_PLAN
    return Score(missing, math.fsum([*costs, *unserved[np.isfinite(unserved)].tolist()]))


def cannot_be_served_alone(problem: FleetProblem) -> list[int]:
    """The customers for whom no vehicle can make a route of one stop. A detour may still reach them."""
    kinds, pieces = np.flatnonzero(problem.vehicles["count"]).tolist(), room_for_pieces(problem)
    return [
        customer
        for customer in range(1, len(problem.penalty))
        if all(measure(problem, kind, np.array([customer]), 1, pieces).cost == math.inf for kind in kinds)
    ]
