"""The insertion of a pair against a trial of every two positions, and the phases of the search with pairs."""

import math
import random
from itertools import combinations_with_replacement

import numpy as np
import pytest

from fuzzyvrp import Costs, Customer, Depot, FuzzyDemand, Instance, audit, read_instance, read_plan, solve
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.heuristics.hybrid.annealing.route_pool import best_routes
from fuzzyvrp.heuristics.hybrid.fleet.engine import FleetEngine
from fuzzyvrp.heuristics.hybrid.fleet.pair_insertion import _insert_pair
from fuzzyvrp.heuristics.hybrid.fleet.solution import write_tour
from fuzzyvrp.heuristics.hybrid.fleet.writing import solution_of
from fuzzyvrp.heuristics.hybrid.search import hybrid
from fuzzyvrp.heuristics.incumbent import Incumbent
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.kernels.fleet.score import fleet_score
from fuzzyvrp.kernels.random import stream
from fuzzyvrp.kernels.tours import customers_in, routes_in
from fuzzyvrp.models.covering.plans import cheaper_plan

TRIES = 4  # An insertion skips a place now and then.


def courier(seed, pairs, others=0, **rules):
    """Pairs, whose stops are nodes 1 and 2 and so on, and then deliveries and returns. Each has two windows."""
    rng = random.Random(seed)

    def stop(label, demand=0, **terms):
        first, second = rng.randint(0, 150), rng.randint(250, 500)
        place = {"x": rng.uniform(-25, 25), "y": rng.uniform(-25, 25)}
        windows = [(first, first + 90), (second, second + 120)]
        return Customer(label, FuzzyDemand.around(demand), service=5, windows=windows, **place, **terms)

    customers = []
    for name in range(pairs):
        amount = rng.randint(1, 6)
        customers += [stop(f"p{name}", pickup=amount, pair=name), stop(f"d{name}", amount, pair=name)]
    customers += [stop(f"c{index}", rng.randint(0, 3), pickup=rng.randint(0, 2)) for index in range(others)]
    return Instance(Depot(x=0, y=0, closes=800), customers, 12, **rules)


def cost_after_inserting(problem, routes, seed):
    solution = solution_of(problem, routes, len(routes))
    rng = stream(np.random.default_rng(seed))
    if not _insert_pair(problem, FleetEngine(problem).arcs, solution, 1, math.inf, len(routes), rng):
        return math.inf
    tour = np.zeros(3 * len(problem.penalty), np.int64)
    return fleet_score(problem, routes_in(tour[: write_tour(solution, tour)])).cost


def with_the_first_pair(routes):
    for index, route in enumerate(routes):
        for first, last in combinations_with_replacement(range(1, len(route) + 1), 2):
            longer = (*route[:first], 1, *route[first:last], 2, *route[last:])
            yield [*routes[:index], longer, *routes[index + 1 :]]


def searched(problem, iterations):
    budget = Budget(None, iterations)
    incumbent = Incumbent(problem, len(problem.penalty) - 1, budget, None)
    return incumbent, hybrid(problem, budget, incumbent, np.random.default_rng(0), 1, ())


@pytest.mark.parametrize("seed", range(24))
def test_a_pair_gets_the_cheapest_two_positions(seed):
    rules = [{"costs": Costs(300, 1, 0)}, {}, {"departure": "free"}, {"reloads": True, "max_driving": 260}][seed % 4]
    problem = fleet_problem_of(courier(seed, pairs=7, others=5, **rules))
    incumbent, _ = searched(problem, 1)
    routes = [tuple(stop for stop in route if stop not in (1, 2)) for route in incumbent.routes]
    routes = [route for route in routes if customers_in(route)]
    cheapest = min(fleet_score(problem, plan).cost for plan in with_the_first_pair(routes))
    assert min(cost_after_inserting(problem, routes, run) for run in range(TRIES)) == pytest.approx(cheapest)


def test_recombination_makes_a_plan_of_whole_pairs():
    problem = fleet_problem_of(courier(1, pairs=20, costs=Costs(0, 1, 0)))
    incumbent, pools = searched(problem, 2000)
    stops, costs = best_routes(pools, 300)
    program, offset = FleetEngine(problem).partition(stops, costs, len(incumbent.routes), incumbent.fleet)
    routes, _ = cheaper_plan(program, 40, incumbent.rank - offset + 1, 10**7, Budget(None))
    assert fleet_score(problem, routes).cost <= incumbent.rank + 1e-6


def test_regions_keep_a_pair_that_is_left_out_together():
    instance = courier(2, pairs=330, vehicles=12, partial=True)
    plan = solve(instance, iterations=1500, workers=2)
    left_out = set(plan.unserved)
    assert left_out and audit(instance, plan).ok
    assert {label[1:] for label in left_out if label[0] == "p"} == {label[1:] for label in left_out if label[0] == "d"}


@pytest.mark.parametrize("name", ["lrc105", "lr104"])
def test_route_elimination_reaches_the_best_known_fleet(data, name):
    path = data.parent / "yardsticks" / "pairs" / f"{name}.txt"
    if not path.exists():
        pytest.skip("there are no yardsticks beside FUZZYVRP_DATA")
    instance = read_instance(path, vehicle_cost=10_000, distance_cost=1, waiting_cost=0)
    plan = solve(instance, iterations=30_000, workers=1)
    assert len(plan.routes) == len(read_plan(path.with_suffix(".sol"), instance).routes)
