"""Brute force over the routes of a small instance, to hold the parts of branch, cut and price against."""

import math
import random
from functools import cache
from itertools import combinations, pairwise, permutations

import numpy as np

from fuzzyvrp import Costs, Customer, Depot, FuzzyDemand, Instance
from fuzzyvrp.models.routes.cuts import SubsetRow
from support import cost_of_order, fits


def feasible_routes(instance):
    """The cost of every order of every set of customers that keeps the rules."""
    nodes = range(1, len(instance.customers) + 1)
    orders = (order for size in nodes for order in permutations(nodes, size) if fits(instance, order))
    return {order: cost for order in orders if (cost := cost_of_order(instance, order)) < math.inf}


def count_in(row, route):
    """The coefficient of a subset row, from its definition."""
    count, is_odd = 0, False
    for origin, node in pairwise((0, *route)):
        is_odd &= bool(row.memory[origin, node])
        if node in row.members:
            count, is_odd = count + is_odd, not is_odd
    return count


def random_subset_rows(seed, customers, count):
    rng = np.random.default_rng(seed)
    return [
        SubsetRow(
            tuple(1 + rng.choice(customers, rng.choice([3, 5]), replace=False)),
            rng.random((customers + 1, customers + 1)) < 0.7,
        )
        for _ in range(count)
    ]


def crowded_instance(seed, size):
    """Few customers fit a vehicle, and it has no price, so that the relaxation is often fractional."""
    rng = random.Random(seed)
    customers = [
        Customer(
            label,
            FuzzyDemand.around(rng.randint(2, 7)),
            x=rng.uniform(-30, 30),
            y=rng.uniform(10, 60),
            service=10,
            windows=[(start, start + 60) for start in rng.sample(range(20, 200), seed % 3)],
        )
        for label in range(1, size + 1)
    ]
    return Instance(Depot(x=0, y=0, closes=400), customers, 15, costs=Costs(vehicle=0, waiting=15 * (seed % 2)))


@cache  # Several tests prove the same instances in different ways.
def optimum_of_short_routes(instance, longest):
    """As `optimum`, for more customers, where no route has more than `longest`."""
    nodes, cheapest = range(1, len(instance.customers) + 1), {}
    for some in (some for size in range(1, longest + 1) for some in combinations(nodes, size)):
        if sum(instance.demands[node].likely for node in some) <= instance.capacity:
            key = sum(1 << node for node in some)
            cheapest[key] = min(cost_of_order(instance, order) for order in permutations(some))

    @cache
    def best(left):
        options = (
            cost + best(left & ~key) for key, cost in cheapest.items() if key & left == key and key & left & -left
        )
        return min(options, default=math.inf) if left else 0

    return best(sum(1 << node for node in nodes))
