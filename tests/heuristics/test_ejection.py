"""The fleet engine's choice of whom to eject, against trying each customer."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pytest
from fleet_support import cost_of_trips, mixed_rules

from fuzzyvrp import InfeasibleError, solve
from fuzzyvrp.heuristics.hybrid.fleet.ejection import NOBODY, eject_for
from fuzzyvrp.heuristics.hybrid.fleet.engine import FleetEngine
from fuzzyvrp.heuristics.hybrid.fleet.solution import PENDING
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.kernels.random import stream
from fuzzyvrp.kernels.tours import customers_in, tidied, type_index_of
from fuzzyvrp.planning.translation import starting_routes

SIZE = 12


def is_feasible(instance, route):
    trips = [list(trip) for is_trip, trip in groupby(route[1:], bool) if is_trip]
    return not trips or cost_of_trips(instance, instance.fleet[type_index_of(route)], trips) < math.inf


def cost_of_kilometres(instance, problem, route):
    vehicle = problem.vehicles[type_index_of(route)]
    path = [vehicle["start"], *(stop or vehicle["start"] for stop in route[1:]), vehicle["end"]]
    return vehicle["distance_cost"] * sum(instance.distance[leg] for leg in pairwise(path) if leg[1] >= 0)


def exchanges(instance, problem, routes, customer):
    """What each feasible one adds, by the customer that makes way."""
    added = {}
    for route in routes:
        for other in customers_in(route):
            new = [customer if stop == other else stop for stop in route]
            if is_feasible(instance, new):
                added[other] = cost_of_kilometres(instance, problem, new) - cost_of_kilometres(instance, problem, route)
    return added


def cases():
    """Plans under mixed rules, each without one customer. Only a longest duration can fail after the screens."""
    for seed in range(40):
        instance = replace(mixed_rules(seed, SIZE), partial=True)
        instance = replace(instance, fleet=[replace(kind, max_duration=None) for kind in instance.fleet])
        with suppress(InfeasibleError):
            whole = starting_routes(instance, solve(instance, iterations=100))
            for customer in range(1, SIZE + 1, 3):
                routes = [tidied([stop for stop in route if stop != customer]) for route in whole]
                if all(is_feasible(instance, route) for route in routes):
                    yield instance, [route for route in routes if len(route) > 1], customer


def test_it_makes_the_cheapest_exchange_that_keeps_the_rules():
    """The best of four tries makes up for blinks."""
    rng, made = stream(np.random.default_rng(0)), 0
    for instance, routes, customer in cases():
        problem = fleet_problem_of(instance)
        engine, added = FleetEngine(problem), exchanges(instance, problem, routes, customer)
        spared = min(added, key=added.get) if added and customer == 1 else NOBODY
        added.pop(spared, None)
        found = []
        for _ in range(4):
            solution, _ = engine.solutions_of(routes, SIZE)
            if ejected := eject_for(
                problem, engine.arcs, solution, customer, spared, math.inf, np.zeros(SIZE + 1), rng
            ):
                assert solution.stops["route"][ejected] == PENDING
                assert solution.stops["route"][customer] >= 0
                found.append(added[ejected])
        assert min(found, default=math.inf) == pytest.approx(min(added.values(), default=math.inf))
        made += bool(found)
    assert made > 50
