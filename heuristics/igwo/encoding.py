"""Section 2.1.1: between a wolf's position, its order of customers and its routes."""

from typing import NamedTuple

import numpy as np

from ...kernels.costing import plain_cost
from ...kernels.jit import inline_kernel, kernel
from ...kernels.loading import has_room_for
from ...kernels.moves import copy_stops
from ...kernels.problem import Problem
from ...kernels.route import Prefix, can_end, extend, leave_depot, route_cost
from ...kernels.timing import last_chance

BROKEN_RULE = 1e12
"""Added to a wolf's fitness for each infeasible route and each vehicle beyond the fleet limit."""


class Wolf(NamedTuple):
    """Route r is `order[starts[r] : starts[r + 1]]` and costs `costs[r]`. `vehicles[0]` routes are in use."""

    order: np.ndarray
    starts: np.ndarray
    costs: np.ndarray
    vehicles: np.ndarray


def blank_wolf(customers: int) -> Wolf:
    return Wolf(
        np.zeros(customers, np.int64), np.zeros(customers + 1, np.int64), np.zeros(customers), np.zeros(1, np.int64)
    )


def decoded(problem: Problem, order: np.ndarray) -> Wolf:
    wolf = blank_wolf(len(order))
    wolf.order[:] = order
    split(problem, wolf, np.empty_like(wolf.order), np.inf)
    return wolf


def routes_of(wolf: Wolf) -> list[tuple[int, ...]]:
    order = wolf.order.tolist()
    starts = wolf.starts[: wolf.vehicles[0] + 1].tolist()
    return [tuple(order[starts[route] : starts[route + 1]]) for route in range(wolf.vehicles[0])]


def largest_order_value(positions: np.ndarray) -> np.ndarray:
    """LOV: the customers by falling position value, for one wolf or for each row."""
    return np.argsort(-positions, axis=-1) + 1


def reverse_largest_order_value(position: np.ndarray, order: np.ndarray) -> np.ndarray:
    """RLOV: the same values, dealt out so that they decode to `order`."""
    values = np.sort(position)[::-1]
    if (values[1:] == values[:-1]).any():  # Equal values cannot express an order.
        values = values - 1e-9 * max(1.0, np.abs(values).max()) * np.arange(len(values))
    dealt = np.empty_like(position)
    dealt[order - 1] = values
    return dealt


@inline_kernel
def span_of(wolf: Wolf, route: int) -> slice:
    """The route's part of `wolf.order`."""
    return slice(wolf.starts[route], wolf.starts[route + 1])


@inline_kernel
def can_take(problem: Problem, prefix: Prefix, node: int) -> bool:
    """Whether the vehicle can serve `node` next and then drive home. The quicker tests come first."""
    if prefix.clock > last_chance(problem, node) or not has_room_for(problem, prefix.load, node):
        return False
    return can_end(problem, extend(problem, prefix, node))


@inline_kernel
def penalised_cost(problem: Problem, stops: np.ndarray, length: int) -> float:
    """A route's cost, with a finite price on infeasibility so that wolves can still be ranked."""
    cost = route_cost(problem, stops, length)
    return cost if cost < np.inf else BROKEN_RULE * length


@kernel
def split(problem: Problem, wolf: Wolf, passed: np.ndarray, ceiling: float) -> bool:
    """Deal the order out from left to right: each vehicle in turn takes every customer that it can serve next.

    The order is rewritten route by route. `passed` is working space for the customers that a vehicle passes over.
    Returns False, with the wolf half done, as soon as it is sure to cost more than `ceiling`.
    """
    customers = len(wolf.order)
    placed = 0
    route = 0
    spent = 0.0
    while placed < customers:
        if spent + plain_cost(problem, 0.0, 0.0) > ceiling:
            return False
        wolf.starts[route] = first = placed
        prefix = leave_depot(problem)
        left = 0
        for position in range(first, customers):
            node = wolf.order[position]
            # The first customer opens the route even if it cannot be served alone. The route is then penalised.
            if position == first or can_take(problem, prefix, node):
                prefix = extend(problem, prefix, node)
                wolf.order[placed] = node
                placed += 1
            else:
                passed[left] = node
                left += 1
        copy_stops(passed, wolf.order[placed:], left)
        wolf.costs[route] = _finished_cost(problem, prefix, placed - first)
        spent += wolf.costs[route]
        route += 1
    wolf.starts[route] = customers
    wolf.vehicles[0] = route
    return True


@inline_kernel
def _finished_cost(problem: Problem, prefix: Prefix, length: int) -> float:
    """The `penalised_cost` of a route that drives home after `prefix`."""
    if not can_end(problem, prefix):
        return BROKEN_RULE * length
    return plain_cost(problem, prefix.distance + problem.distance[prefix.node, 0], prefix.waiting)


@kernel
def evaluate(
    problem: Problem, orders: np.ndarray, fleet: int, ceiling: float, wolf: Wolf, passed: np.ndarray, values: np.ndarray
) -> None:
    """Write the fitness of each row of `orders` to `values`. One that is above `ceiling` may be given as infinite.

    `wolf` and `passed` are working space.
    """
    for row in range(len(orders)):
        copy_stops(orders[row], wolf.order, len(wolf.order))
        values[row] = fitness(wolf, fleet) if split(problem, wolf, passed, ceiling) else np.inf


@kernel
def fitness(wolf: Wolf, fleet: int) -> float:
    total = BROKEN_RULE * max(0, wolf.vehicles[0] - fleet)
    for route in range(wolf.vehicles[0]):
        total += wolf.costs[route]
    return total
