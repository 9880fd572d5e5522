"""Improve a plan for the cost of the real day: its planned cost plus the repairs that `lookahead` expects."""

import math
import random
from functools import lru_cache
from itertools import count

import numpy as np

from ..core import Instance, Routes
from ..core.budget import Budget
from ..kernels.route import cost_of_route
from .policies.lookahead.expected_cost import going_on_value, outlook_of
from .policies.protocol import setting_of
from .vehicle_steps import Order

_NEIGHBOURS = 15
_REMEMBERED_ROUTES = 2**17
_START_TEMPERATURE, _COOLING = 0.25, 0.03
"""The first temperature, as a share of the variable cost for each customer, and the last as a share of the first."""


def improve_for_expected_cost(instance: Instance, routes: Routes, budget: Budget, seed: int) -> Routes:
    """Anneal over direction, order and which route takes whom. Every route stays feasible at the instance's α."""
    problem, demands, _ = setting_of(instance)
    outlook, rng = outlook_of(demands), random.Random(seed)

    @lru_cache(_REMEMBERED_ROUTES)
    def planned(route: Order) -> float:
        return cost_of_route(problem, route)

    @lru_cache(_REMEMBERED_ROUTES)
    def expected(route: Order) -> float:
        if not route:
            return 0.0
        stops = np.array(route, np.int64)
        value = going_on_value(problem, outlook, 0, problem.opens, problem.capacity, stops, stops)
        return max(planned(route), problem.vehicle_cost + value)

    near = [np.argsort(row[1:])[: _NEIGHBOURS + 1] + 1 for row in instance.distance]
    current = [tuple(route) for route in routes]
    owner = {node: index for index, route in enumerate(current) for node in route}
    cost = least = sum(map(expected, current))
    best = list(current)
    scale = (cost - problem.vehicle_cost * len(current)) / len(owner)
    for iteration in count():
        if (used := budget.used(iteration)) == 1:
            break
        u = rng.randrange(1, len(near))
        v = int(rng.choice(near[u]))
        changed = _neighbour(current, owner[u], owner[v], u, v, rng)
        before = sum(expected(current[index]) for index in changed)
        temperature = _START_TEMPERATURE * scale * _COOLING**used
        threshold = before - temperature * math.log(1 - rng.random())
        if not sum(map(planned, changed.values())) < threshold:  # The planned cost is a quick lower bound.
            continue
        after = sum(map(expected, changed.values()))
        if after < threshold:
            cost += after - before
            for index, route in changed.items():
                current[index] = route
                owner.update(dict.fromkeys(route, index))
            if cost < least - 1e-9:
                best, least = list(current), cost
    return [route for route in best if route]


def _neighbour(routes: list[Order], one: int, two: int, u: int, v: int, rng: random.Random) -> dict[int, Order]:
    """New stops for the routes of u and v, after a random move that brings the two together."""
    a, b = routes[one], routes[two]
    i, j, kind = a.index(u), b.index(v), rng.random()
    if one == two:
        i, j = sorted((i, j))
        if i == j:  # Turn the route round, or start it at u.
            return {one: a[::-1] if kind < 0.5 else a[i:] + a[:i]}
        if kind < 0.3:  # 2-opt; otherwise two adjacent stretches change places.
            return {one: a[:i] + a[i : j + 1][::-1] + a[j + 1 :]}
        cut = rng.choice((i + 1, j, rng.randint(i + 1, j)))
        return {one: a[:i] + a[cut : j + 1] + a[i:cut] + a[j + 1 :]}
    if kind < 0.2:  # 2-opt*; otherwise the routes trade short strings.
        return {one: a[:i] + b[j:], two: b[:j] + a[i:]}
    given, taken = a[i : i + rng.choice((1, 1, 2, 3))], b[j : j + rng.choice((0, 1, 1, 2, 3))]
    rest_a, rest_b = a[:i] + a[i + len(given) :], b[:j] + b[j + len(taken) :]
    if kind > 0.6:  # The strings go to random positions.
        i, j = rng.randint(0, len(rest_a)), rng.randint(0, len(rest_b))
    return {one: rest_a[:i] + taken + rest_a[i:], two: rest_b[:j] + given[:: rng.choice((1, -1))] + rest_b[j:]}
