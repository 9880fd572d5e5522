"""Neighbour lists and the savings method, against their definitions."""

from dataclasses import replace

import numpy as np
import pytest

from fuzzyvrp import Costs, Customer, Depot, FuzzyDemand, Instance, Travel, generate
from fuzzyvrp.heuristics.hybrid.annealing.neighbours import neighbours_in_time, neighbours_of
from fuzzyvrp.heuristics.hybrid.opening.savings import routes_by_savings
from fuzzyvrp.heuristics.hybrid.plain.arcs import arcs_of
from fuzzyvrp.kernels.problem import problem_of


def at(*places, capacity=3, windows=None):
    windows = windows or [()] * len(places)
    customers = [
        Customer(number, FuzzyDemand.around(1), x=x, y=y, windows=own)
        for number, ((x, y), own) in enumerate(zip(places, windows, strict=True), 1)
    ]
    return Instance(Depot(x=0, y=0), customers, capacity, costs=Costs(0, 1, 0))


def savings_of(instance):
    problem = problem_of(instance)
    return sorted(list(route[1:]) for route in routes_by_savings(problem, arcs_of(problem)))


def test_a_list_has_the_customer_and_then_the_nearest_with_ties_by_number():
    distance = np.random.default_rng(0).integers(0, 9, (151, 151)).astype(float)
    distance[distance == 8] = np.inf
    for node, near in enumerate(neighbours_of(distance, 150, 140).tolist()):
        assert near == sorted(range(1, 151), key=lambda other: (other != node, distance[node, other], other))[:140]


@pytest.mark.parametrize("clock", [0, 9e8])
def test_a_customer_next_door_is_far_if_it_opens_hours_later(clock):
    morning, evening = [(clock + 10, clock + 60)], [(clock + 600, clock + 660)]
    instance = at((10, 0), (11, 0), (30, 0), windows=[morning, evening, morning])
    assert neighbours_in_time(problem_of(instance), 3, 3)[1].tolist() == [1, 3, 2]


def test_without_windows_only_the_distance_counts():
    instance = generate(80)
    problem = problem_of(replace(instance, customers=[replace(one, windows=()) for one in instance.customers]))
    assert np.array_equal(neighbours_in_time(problem, 80, 20), neighbours_of(problem.distance, 80, 20))


def test_savings_fill_the_furthest_vehicle_first():
    routes = savings_of(at((10, 0), (20, 0), (30, 0), (40, 0), (50, 0)))
    assert sorted(map(sorted, routes)) == [[1, 2], [3, 4, 5]]


def test_savings_turn_no_route_round_on_one_way_roads():
    distance = np.full((4, 4), 50.0) - 50 * np.eye(4)
    distance[3, 1] = distance[1, 2] = 1
    assert savings_of(replace(at((0, 0), (0, 0), (0, 0)), travel=Travel(distance=distance))) == [[3, 1, 2]]
