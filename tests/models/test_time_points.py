"""The time-expanded relaxation of the compact model, against brute force."""

import math
from itertools import pairwise

import numpy as np
import pytest
from route_support import crowded_instance, feasible_routes, optimum_of_short_routes

from fuzzyvrp import Plan, solve_exact
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.problem import problem_of
from fuzzyvrp.models import time_points
from fuzzyvrp.models.model_data import model_data
from fuzzyvrp.models.obstacles import obstacles
from fuzzyvrp.models.proof import Proof
from fuzzyvrp.models.time_network import TimePoints, timeless_network
from support import awkward_instance, optimum


def waiting_on_path(network, route):
    """The sum over the route's links. It fails if one is missing."""
    node, waiting = 0, 0.0
    for customer in (*route, 0):
        (link,) = np.flatnonzero((network.tails == node) & (network.customers[network.heads] == customer))
        node = network.heads[link]
        waiting += network.waiting[link]
    return waiting


@pytest.mark.parametrize("seed", range(12))
def test_each_route_has_a_path_that_costs_no_more_and_as_much_with_its_own_points(seed):
    instance = awkward_instance(seed, 4).with_parameters(vehicle_cost=0, distance_cost=1, waiting_cost=60)
    problem = problem_of(instance)
    data = model_data(problem)
    waits = {
        route: cost - sum(problem.distance[arc] for arc in pairwise((0, *route, 0)))
        for route, cost in feasible_routes(instance).items()
    }
    points = TimePoints(data)
    network = points.refine(points.refine(timeless_network(data), 40), 15)
    assert all(waiting_on_path(network, route) <= waiting + 1e-6 for route, waiting in waits.items())
    for route in waits:
        points.add_those_of(route)
    network = points.refine(network, 15)
    assert [waiting_on_path(network, route) for route in waits] == pytest.approx(list(waits.values()), abs=1e-6)


@pytest.mark.parametrize("seed", range(60, 72))
def test_the_points_alone_reach_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(time_points, "_FEWEST_VEHICLES", 1)
    monkeypatch.setattr(time_points, "_FIRST_LINKS", 10)
    instance = awkward_instance(seed, 5)
    problem = problem_of(instance)
    best = optimum(instance)
    if obstacles(instance, problem):
        assert best == math.inf
        return
    cutoff = 1.05 * best + 1 if seed % 2 else math.inf  # Only a cutoff closes links.
    found = Proof()
    tightened = time_points.tighten_by_time_points(
        model_data(problem), instance.vehicles or 5, found, cutoff, Budget(60)
    )
    assert (tightened.bound, found.cost) == (pytest.approx(best), pytest.approx(best))


@pytest.mark.parametrize("seed", [1, 5, 7])
def test_the_compact_model_finishes_on_the_arcs_that_are_left(seed, monkeypatch):
    monkeypatch.setattr(TimePoints, "add_those_of", lambda *_: False)  # So the rounds end early.
    monkeypatch.setattr(time_points, "_FIRST_LINKS", 10)
    instance = crowded_instance(seed, 6)
    alone = Plan([[customer.id] for customer in instance.customers])
    for start in (None, alone):
        certificate = solve_exact(instance, formulation="compact", start=start, workers=1)
        assert (certificate.status, certificate.plan.cost) == (
            "optimal",
            pytest.approx(optimum_of_short_routes(instance, 5)),
        )
