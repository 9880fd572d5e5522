"""Improve a plan for the cost of the real day: its planned cost plus the repairs that `lookahead` expects."""

import math
import random
from functools import lru_cache
from itertools import count

import numpy as np

from ..core import Instance, Routes
from ..core.budget import Budget
from ..core.compiled.problem import cost_of_route
from .driving import Order
from .expectation import going_on_value, outlook_of
from .policies.protocol import setting_of

_NEIGHBOURS = 15


def hedge(instance: Instance, routes: Routes, budget: Budget, seed: int) -> Routes:
    """Anneal over direction, order and which route takes whom. Every route stays feasible at the instance's α."""
    problem, demands, _ = setting_of(instance)
    outlook, rng = outlook_of(demands), random.Random(seed)

    @lru_cache(2**17)
    def planned(route: Order) -> float:
        return cost_of_route(problem, route)

    @lru_cache(2**17)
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
    best, scale = list(current), (cost - problem.vehicle_cost * len(current)) / len(owner)
    for step in count():
        if (used := budget.used(step)) == 1:
            break
        u = rng.randrange(1, len(near))
        v = int(rng.choice(near[u]))
        changed = _neighbour(current, owner[u], owner[v], u, v, rng)
        before = sum(expected(current[index]) for index in changed)
        ceiling = before - 0.25 * scale * 0.03**used * math.log(1 - rng.random())
        if sum(map(planned, changed.values())) < ceiling and (after := sum(map(expected, changed.values()))) < ceiling:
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
        if i == j:
            return {one: a[::-1] if kind < 0.5 else a[i:] + a[:i]}
        if kind < 0.3:
            return {one: a[:i] + a[i : j + 1][::-1] + a[j + 1 :]}
        cut = rng.choice((i + 1, j, rng.randint(i + 1, j)))
        return {one: a[:i] + a[cut : j + 1] + a[i:cut] + a[j + 1 :]}
    if kind < 0.2:
        return {one: a[:i] + b[j:], two: b[:j] + a[i:]}
    given, taken = a[i : i + rng.choice((1, 1, 2, 3))], b[j : j + rng.choice((0, 1, 1, 2, 3))]
    rest_a, rest_b = a[:i] + a[i + len(given) :], b[:j] + b[j + len(taken) :]
    if kind > 0.6:
        i, j = rng.randint(0, len(rest_a)), rng.randint(0, len(rest_b))
    return {one: rest_a[:i] + taken + rest_a[i:], two: rest_b[:j] + given[:: rng.choice((1, -1))] + rest_b[j:]}
