"""The routes that the bound ranges over: every feasible one, at no more than its cost, and many others.

They are the ng-routes of Baldacci, Mingozzi and Roberti (2011), "New route relaxation and pricing strategies for the
vehicle routing problem", and may ignore either time or load. Their clock counts whole ticks, and every leg between two
customers takes at least one. Where time is ignored, the clock counts the load instead.
"""

import math
from typing import NamedTuple

import numpy as np

from ...kernels.costing import arc_price
from ...kernels.jit import as_index, inline_kernel, kernel
from ...kernels.lazy_matrices import read_only
from ...kernels.loading import fits, load_with
from ...kernels.problem import Problem, horizon
from ...kernels.timing import visit, within_day
from ...kernels.vectors import LANES
from ..routes.labels import memory_after
from ..routes.network import with_load_as_time
from .relaxations import Relaxation

_TICKS_A_NODE = 256  # In a day, at most. Single precision counts them exactly up to 65,000 nodes.
_DUAL_WEIGHT = 2  # Against the cost of a round trip, in the choice of whom to remember.
_LOAD_ROUNDING = 2.0**-23  # Of the capacity, at each stop: dominance compares loads in single precision.
_ROUNDING = 1e-6  # Of a tick. A deadline gets so much more, since a route's own clock rounds too.


class Graph(NamedTuple):
    """The matrices are in single precision, and their rows are filled up to whole vectors.

    Attributes:
        problem: Its windows are in ticks. Its matrices are not used.
        price: Of each arc as in `kernels.costing`, rounded down. It is infinite if no feasible route can use the arc.
        legs: The ticks from the start of one service to the arrival at the next.
        last_arrival, shortest_entry: By node, the latest tick to arrive at, and the shortest leg from a customer.
        remembered, bit: The ng-memories, as in `routes.labels.Graph`.
        keeps_load: Whether it does, be it on the clock.
    """

    problem: Problem
    price: np.ndarray
    legs: np.ndarray
    last_arrival: np.ndarray
    shortest_entry: np.ndarray
    remembered: np.ndarray
    bit: np.ndarray
    keeps_load: bool


def graph_of(problem: Problem, usable: np.ndarray, relaxation: Relaxation, duals: np.ndarray) -> Graph:
    """The problem's day must start at zero. `usable` has at least the arcs of all feasible routes.

    The `duals` only choose the memories.
    """
    money = money_of(problem, usable)
    timed = _with_service_in_legs(problem, relaxation) if relaxation.keeps_time else with_load_as_time(problem)
    tick = 2.0 ** math.ceil(math.log2(timed.closes / (_TICKS_A_NODE * len(usable))))
    is_short = usable & (timed.duration < tick)
    is_short[0] = is_short[:, 0] = False
    legs = np.where(is_short, tick, np.where(usable, timed.duration, np.inf))
    price = arc_price(timed._replace(distance_cost=1.0), money, legs)
    in_ticks = _in_ticks(timed, tick, delay=int(is_short.any(axis=0).sum()))
    legs = _in_vectors(np.floor(legs / tick))
    last_arrival = np.minimum(in_ticks.windows["closes"][in_ticks.sites["last"]], in_ticks.closes)
    last_arrival[0] = -np.inf  # No path goes on through the depot.
    return Graph(
        in_ticks,
        _in_vectors(price),
        legs,
        _in_vectors(last_arrival[None], -np.inf)[0],
        legs[1:].min(axis=0),
        *_memories(in_ticks, money, legs[:, : len(legs)], relaxation.neighbours, duals),
        relaxation.keeps_load,
    )


def money_of(problem: Problem, usable: np.ndarray) -> np.ndarray:
    """What it costs to drive each arc."""
    return np.where(usable, problem.distance_cost * np.where(usable, problem.distance, 0), np.inf)


def _with_service_in_legs(problem: Problem, relaxation: Relaxation) -> Problem:
    sites = problem.sites.copy()
    sites["weight"] *= relaxation.keeps_load
    return problem._replace(
        duration=problem.duration + sites["service"][:, None],
        sites=sites,
        capacity=problem.capacity * (1 + len(sites) * _LOAD_ROUNDING),
        closes=horizon(problem),
        waiting_cost=problem.waiting_cost * relaxation.pays_waiting,
    )


def _in_ticks(problem: Problem, tick: float, delay: int) -> Problem:
    """Everything closes later by the `delay`: the most ticks that a route can lose on legs that were lengthened."""
    windows = problem.windows.copy()
    is_real = np.isfinite(windows["closes"])
    windows["opens"] = np.floor(windows["opens"] / tick)
    closes = np.minimum(windows["closes"][is_real], problem.closes)
    windows["closes"][is_real] = np.floor(closes / tick + _ROUNDING) + delay
    unused = read_only(np.zeros((1, 1)))
    return problem._replace(
        distance=unused,
        duration=unused,
        windows=windows,
        closes=float(math.floor(problem.closes / tick + _ROUNDING) + delay),
        waiting_cost=problem.waiting_cost * tick,
    )


def _in_vectors(matrix: np.ndarray, filling: float = np.inf) -> np.ndarray:
    """Rounded down to single precision."""
    single = matrix.astype(np.float32)
    np.nextafter(single, -np.inf, out=single, where=single > matrix)
    return np.pad(single, ((0, 0), (0, -matrix.shape[1] % LANES)), constant_values=filling)


def _memories(
    problem: Problem, money: np.ndarray, legs: np.ndarray, neighbours: int, duals: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each customer remembers those that it pays best to come from and go back to, if a route has the time for that.

    These are often not the nearest: a narrow window makes for a high dual, which a route would collect twice.
    """
    open_for = problem.windows["closes"][problem.sites["last"]] - problem.windows["opens"][problem.sites["first"]]
    round_trips = np.where(legs + legs.T <= open_for, money + money.T - _DUAL_WEIGHT * duals, np.inf)
    round_trips[0] = round_trips[:, 0] = np.inf
    count = min(neighbours, len(legs) - 1)
    remembered = np.argpartition(round_trips, count, axis=1)[:, :count].copy()
    is_near = np.take_along_axis(round_trips, remembered, axis=1) < np.inf
    bit = np.zeros(legs.shape, np.int32)
    np.put_along_axis(bit, remembered, is_near << np.arange(count), axis=1)
    return remembered, bit


@inline_kernel
def cost_of_return(graph: Graph, node: int, start: float) -> float:
    """What it adds to go home after a service with this start; infinite if that cannot be done."""
    back = start + graph.legs[node, 0]
    if not within_day(graph.problem, back):
        return np.inf
    return graph.price[node, 0] + graph.problem.waiting_cost * back


@kernel
def cost_routes(graph: Graph, starts: np.ndarray, stops: np.ndarray, costs: np.ndarray) -> None:
    """The cost of each route that the graph admits, and infinity for the others. A route begins with the depot."""
    problem = graph.problem
    for route in range(len(costs)):
        origin = as_index(stops[starts[route]])
        cost = np.inf if origin else problem.vehicle_cost
        clock = load = 0.0
        memory = as_index(0)
        for position in range(starts[route] + 1, starts[route + 1]):
            node = as_index(stops[position])
            clock = visit(problem, node, clock + graph.legs[origin, node]).start
            load = load_with(problem, load, node)
            is_admitted = fits(problem, load) and not memory & graph.bit[origin, node]
            cost += graph.price[origin, node] if is_admitted else np.inf
            memory = memory_after(graph.bit, graph.remembered, memory, origin, node)
            origin = node
        costs[route] = cost + cost_of_return(graph, origin, clock)
