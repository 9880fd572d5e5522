"""Even work, against brute force."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations

import pytest
from fleet_support import everyday_rules, timings_of_trips

from fuzzyvrp import audit, generate, solve, solve_exact
from support import on_a_line


def all_plans(instance):
    """(cost, longest route) of every plan that serves everyone with as many vehicles as it likes."""

    @cache
    def routes(nodes):
        timings = (
            timings_of_trips(instance, kind, [order]) for kind in instance.fleet for order in permutations(nodes)
        )
        return {(costs.min(), durations.min()) for costs, durations in timings if len(costs)}

    @cache
    def plans(left):
        first, *others = left
        found = set()
        for some in (some for size in range(len(others) + 1) for some in combinations(others, size)):
            rest = tuple(node for node in others if node not in some)
            pairs = ((own, other) for own in routes((first, *some)) for other in (plans(rest) if rest else [(0, 0)]))
            found |= {(own[0] + other[0], max(own[1], other[1])) for own, other in pairs}
        return found

    return plans(tuple(range(1, len(instance.customers) + 1)))


def cost_and_longest(instance, plan):
    checked = audit(instance, plan)
    assert checked.ok
    return checked.cost, max(route.back - route.departure for route in checked.routes)


@pytest.mark.parametrize("seed", range(0, 24, 2))
def test_search_and_proof_equal_brute_force(seed):
    instance = everyday_rules(seed, 5)
    fleet = [replace(kind, count=None) for kind in instance.fleet]
    instance = replace(
        instance, fleet=fleet, vehicles=None, reloads=False, partial=False, balance=[0, 0.1, 0.6][seed % 3]
    )
    plans, certificate = all_plans(instance), solve_exact(instance)
    assert certificate.status == ("optimal" if plans else "infeasible")
    if plans:
        least = min(plans)[0]
        longest, cost = min((longest, cost) for cost, longest in plans if cost <= (1 + instance.balance) * least + 1e-9)
        assert certificate.lower_bound == pytest.approx(least)
        assert cost_and_longest(instance, certificate.plan) == pytest.approx((cost, longest), abs=1e-4)
        assert cost_and_longest(instance, solve(instance, iterations=3000)) == pytest.approx((cost, longest), abs=1e-4)


def test_a_second_vehicle_is_taken_only_if_the_share_pays_for_it():
    instance = on_a_line((10, 1), (-10, 1))
    for share, routes in ((0.8, 1), (0.84, 2)):  # 360 against 660.
        assert len(solve(replace(instance, balance=share), iterations=300).routes) == routes


def test_on_a_larger_case_the_longest_route_shrinks_within_the_share_and_nothing_is_claimed():
    instance = generate(30, seed=2)
    cost, longest = cost_and_longest(instance, cheapest := solve(instance, iterations=20_000))
    even = replace(instance, balance=0.1)
    even_cost, even_longest = cost_and_longest(even, solve(even, iterations=20_000))
    assert (even_cost <= 1.1 * cost, even_longest < longest) == (True, True)
    certificate = solve_exact(even, time_limit=0.5, start=cheapest)
    assert (certificate.status, certificate.lower_bound <= cost + 1e-6 < math.inf) == ("feasible", True)
