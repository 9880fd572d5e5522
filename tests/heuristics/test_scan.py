"""The vector scan for a position against trying each one, and the rows that it reads."""

import math
from dataclasses import replace

import numba
import numpy as np
import pytest

from fuzzyvrp import Costs, Depot, Plan, Travel, audit, generate, solve
from fuzzyvrp.heuristics.hybrid.plain import solution as rows
from fuzzyvrp.heuristics.hybrid.plain.engine import PlainEngine
from fuzzyvrp.heuristics.hybrid.plain.scan import NO_ROUTE, Request, best_position, scratch_for
from fuzzyvrp.heuristics.hybrid.plain.updates import update_route
from fuzzyvrp.kernels.problem import problem_of
from fuzzyvrp.kernels.random import stream
from fuzzyvrp.kernels.tours import marked
from support import cost_of_order


@numba.njit
def scan(problem, arcs, solution, scratch, request, penalty, rng):
    return best_position(problem, arcs, solution, scratch, request, penalty, rng)


def long_routes(seed, waiting):
    """Routes of more than a vector's length. Odd seeds have one-way roads, whose times do not follow their lengths."""
    instance = generate(60, seed=seed)
    rng = np.random.default_rng(seed)
    customers = [
        replace(one, service=3, windows=[(start, start + 90) for start in sorted(rng.uniform(0, 900, 1 + seed % 4))])
        for one in instance.customers
    ]
    distance = instance.distance * rng.uniform(0.7, 1.4, (61, 61))
    travel = Travel(distance=distance, duration=distance * rng.uniform(0.5, 1.2, (61, 61))) if seed % 2 else Travel()
    depot = Depot(x=instance.depot.x, y=instance.depot.y, closes=1200)
    capacity = sum(demand.weight(instance.alpha) for demand in instance.demands) / 2.5
    return replace(
        instance, depot=depot, customers=customers, travel=travel, capacity=capacity, costs=Costs(300, 1, waiting)
    )


def cost(instance, route):
    fits = sum(instance.demands[node].weight(instance.alpha) for node in route) <= instance.capacity + 1e-6
    return cost_of_order(instance, route) if fits else math.inf


@pytest.mark.parametrize("ejects", [0, 1])
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_it_finds_the_cheapest_feasible_position(seed, ejects):
    """An ejection goes by its arcs alone, and so may a short cut. The best of four scans makes up for blinks."""
    instance = long_routes(seed, waiting=0 if seed % 2 or ejects else 30)
    problem, rng = problem_of(instance), stream(np.random.default_rng(0))
    engine, plan = PlainEngine(problem), solve(instance, iterations=2000, workers=1)
    assert max(map(len, plan.routes)) > 16
    for customer in range(1, 61, 4):
        routes = [[node for node in map(instance.node, route) if node != customer] for route in plan.routes]
        if any(cost(instance, route) == math.inf for route in routes):
            continue  # It was on a short cut.
        solution, _ = engine.solutions_of(marked(routes), len(routes))
        for number in range(len(routes)):
            update_route(problem, engine.arcs, solution, number)
        added = {
            (number, solution.routes["start"][number] + at): (
                cost(instance, [*route[:at], customer, *route[at + ejects :]]) - cost(instance, route)
            )
            for number, route in enumerate(routes)
            for at in range(len(route) + 1 - ejects)
        }
        request, scratch = Request(customer, math.inf, ejects, 0), scratch_for(solution)
        found = [scan(problem, engine.arcs, solution, scratch, request, np.zeros(61), rng) for _ in range(4)]
        costs = [added[position] for position in found if position[0] != NO_ROUTE]
        assert math.inf not in costs
        assert min(costs, default=math.inf) == pytest.approx(min(added.values()), abs=1e-3)


def test_no_route_outgrows_its_row(monkeypatch):
    instance = replace(long_routes(0, 0), costs=Costs(0, 1, 0))
    monkeypatch.setattr(rows, "_MOST_CELLS", 5 * 60)
    plan = solve(instance, iterations=5000, workers=1)
    assert max(map(len, plan.routes)) == 5
    assert audit(instance, plan).ok


def test_a_start_may_be_longer_than_the_capacity_allows():
    """The two solutions of a run copy cells to each other, so their rows must then both be wider."""
    instance = generate(60).with_parameters(capacity=60)
    candidate, current = PlainEngine(problem_of(instance)).solutions_of(marked([range(1, 60), [60]]), 1)
    assert candidate.routes["start"].tolist() == current.routes["start"].tolist()
    assert len(candidate.cells.node) == len(current.cells.node)
    assert audit(instance, solve(instance, iterations=500, start=Plan([range(1, 61)]))).ok
