"""The solvers' route rules against the brute force in `support` and against the replay."""

import math
from itertools import permutations

import numpy as np
import pytest

from fuzzyvrp.kernels import costing, route, timing
from fuzzyvrp.kernels.day.problem import BreakRule, DayProblem, service_at
from fuzzyvrp.kernels.problem import problem_of
from fuzzyvrp.validation.vehicle_day import serve
from support import awkward_instance, cost_of_order, fits


@pytest.mark.parametrize("seed", range(20))
def test_both_forms_of_a_routes_cost(seed):
    instance = awkward_instance(seed, 5)
    problem = problem_of(instance)
    price = costing.arc_price(problem, problem.distance, problem.duration + problem.sites["service"])
    for order in permutations(range(1, 6), 3):
        expected = cost_of_order(instance, order) if fits(instance, order) else math.inf
        assert route.cost_of_route(problem, order) == pytest.approx(expected)
        if expected < math.inf:
            prefix = route.leave_depot(problem)
            for node in order:
                prefix = route.extend(problem, prefix, node)
            by_arcs = price[(0, *order), (*order, 0)].sum() + costing.duration_cost(
                problem, route.return_time(problem, prefix)
            )
            assert problem.vehicle_cost + by_arcs == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_windows_forwards_backwards_and_soft(seed):
    instance = awkward_instance(seed, 4)
    problem, times = problem_of(instance), np.arange(0.0, 400, 7)
    day = DayProblem(problem, 0, instance.capacity, 1.5, 0.0, 0.0, 0.0, BreakRule(), 0, problem.closes, 1.0)
    for node, site in enumerate(problem.sites[1:], 1):
        visits = [timing.visit(problem, node, time) for time in times]
        for time, visit in zip(times, visits, strict=True):
            for hint in range(site["first"], site["last"] + 1):
                assert timing.window_near(problem, hint, time) == visit.window
            in_time = times <= timing.latest_arrival(problem, node, time)
            assert in_time.tolist() == [other.start <= time for other in visits]
            assert service_at(day, node, time, 1.0)[1:] == pytest.approx(serve(instance, node, time))
