"""Recombination's set partitioning against trying every choice of routes."""

import math
from collections import Counter
from functools import cache

import numpy as np
import pytest

from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.padding import padded
from fuzzyvrp.kernels.tours import customers_in, mark_of, type_index_of
from fuzzyvrp.models.covering.plans import cheaper_plan
from fuzzyvrp.models.routes.partition import Partition

AMPLE = 10**9


def random_program(seed):
    """Customers come in blocks of 12 for some seeds, so that a set of them takes several words."""
    rng = np.random.default_rng(seed)
    block, groups = (1, 12)[seed % 2], 9
    counts = rng.integers(1, 4, 2).tolist() if seed % 3 else []
    optional = [3, 4] if seed % 4 == 0 else []
    costs = {}
    for _ in range(70):
        own = sorted(rng.choice(groups, rng.integers(1, 5), replace=False).tolist())
        mark = mark_of(int(rng.integers(2)) if counts else 0)
        route = (mark, *(group * block + offset + 1 for group in own for offset in range(block)))
        costs[route] = rng.uniform(5, 15) * len(own) - 20 * len(set(optional) & set(route))
    fewest = int(rng.integers(0, 5))
    return costs, groups * block, (fewest, fewest + int(rng.integers(0, 4))), optional, counts


def cheapest(costs, customers, fleet, optional, counts):
    @cache
    def best(left, kinds):
        if not left:
            fits = all(number <= counts[kind] for kind, number in Counter(kinds).items()) if counts else True
            return 0 if fits and fleet[0] <= len(kinds) <= fleet[1] else math.inf
        first = min(left)
        options = [best(left - {first}, kinds)] if first in optional else []
        for route, cost in costs.items():
            if first in route and left.issuperset(customers_in(route)):
                options.append(cost + best(left - set(route), tuple(sorted([*kinds, type_index_of(route)]))))
        return min(options, default=math.inf)

    return best(frozenset(range(1, customers + 1)), ())


def solved(costs, customers, fleet, optional, counts, cutoff, effort=AMPLE):
    program = Partition(
        padded(list(costs), np.int16), np.array([*costs.values()]), customers + 1, *fleet, optional, counts
    )
    return cheaper_plan(program, customers, cutoff, effort, Budget(None))


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_the_optimum_and_nothing_below(seed):
    costs, customers, _, optional, _ = program = random_program(seed)
    best = cheapest(*program)
    routes, _ = solved(*program, cutoff=200.0)
    if best == math.inf:
        assert not routes
        return
    served = Counter(customer for route in routes for customer in customers_in(route))
    assert set(served.values()) == {1}
    assert set(range(1, customers + 1)) - set(served) <= set(optional)
    assert sum(costs[route] for route in routes) == pytest.approx(best)
    assert solved(*program, cutoff=best + 1e-6)[0]
    assert not solved(*program, cutoff=best - 1e-6)[0]


def test_a_customer_on_no_route_means_no_plan():
    assert not solved({(-1, 1): 1.0, (-1, 1, 3): 2.0}, 3, (0, 3), [], [], cutoff=9.0)[0]


def test_it_stops_when_the_effort_is_spent():
    routes, effort = solved({(-1, 1): 1.0, (-1, 2): 1.0}, 2, (0, 2), [], [], cutoff=9.0, effort=1)
    assert not routes
    assert effort <= 0
