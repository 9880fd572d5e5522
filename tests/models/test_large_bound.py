"""The bound for large instances, against brute force and published plans."""

import math
from itertools import permutations

import numpy as np
import pytest

from fuzzyvrp import Plan, audit, generate, read_instance, read_plan, solve_exact
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.problem import problem_of
from fuzzyvrp.models import formulations
from fuzzyvrp.models.fleet import proving
from fuzzyvrp.models.large import labelling
from fuzzyvrp.models.large.bound import raise_large_bound
from fuzzyvrp.models.large.graph import graph_of
from fuzzyvrp.models.large.relaxations import Relaxation
from fuzzyvrp.models.reach import reach_of, usable_arcs
from fuzzyvrp.models.scaling import from_time_zero
from fuzzyvrp.planning import prove
from fuzzyvrp.planning.translation import starting_routes
from support import DISGUISES, awkward_instance, cost_of_order, fits, on_a_line, optimum


def bound_of(instance, passes, plan=None):
    bounds = []
    cost = audit(instance, plan).cost if plan else math.inf
    raise_large_bound(problem_of(instance), starting_routes(instance, plan), cost, Budget(None, passes), bounds.append)
    return max(bounds)


def priced_at(instance, relaxation, duals, tolerance):
    problem = from_time_zero(problem_of(instance))
    graph = graph_of(problem, usable_arcs(problem, reach_of(problem)), relaxation, duals)
    return labelling.Pricer(len(duals)).price(graph, duals, np.full(len(duals), tolerance), Budget(None))


@pytest.mark.parametrize("seed", range(24))
def test_no_route_is_cheaper_than_pricing_says(seed):
    instance = awkward_instance(seed, 5)
    duals = np.random.default_rng(seed).uniform(0, 60, 6)
    relaxation = Relaxation(seed % 3 > 0, seed % 3 < 2, True, 1 + seed % 4)
    priced = priced_at(instance, relaxation, duals, 3.0 if seed % 2 else 0.01)
    assert priced.is_complete
    for route in (order for length in range(1, 6) for order in permutations(range(1, 6), length)):
        reduced = cost_of_order(instance, route) - duals[[0, *route]].sum() if fits(instance, route) else math.inf
        assert reduced >= priced.ends[route[-1]] - priced.losses[list(route)].sum() - 1e-9


def test_a_cycle_that_gains_is_reported_and_not_driven_all_day():
    instance = on_a_line((10, 1), (11, 1), closes=1e4)
    priced = priced_at(instance, Relaxation(True, False, False, 0), np.array([0, 4.0, 4.0]), 0.0)
    assert len(priced.stops) < 10
    assert priced.reduced_costs.min() == pytest.approx(2 * 1.5 - 8)
    assert priced.losses.max() == pytest.approx(8 - 2 * 1.5)


def test_a_pass_that_runs_out_of_room_gives_no_bound(monkeypatch):
    monkeypatch.setattr(labelling, "_MOST_LABELS", 40)
    monkeypatch.setattr(labelling, "_LABELS_A_CALL", 5)
    bounds = []
    raise_large_bound(problem_of(generate(20)), (), math.inf, Budget(None, 3), bounds.append)
    assert not bounds


@pytest.mark.parametrize("seed", range(10))
def test_it_never_passes_the_optimum(seed):
    instance = awkward_instance(seed, 6) if seed % 2 else generate(6, seed=seed).with_parameters(capacity=45 + seed)
    assert 0 < bound_of(instance, 25) <= optimum(instance)


@pytest.mark.parametrize("disguise", ["very late clock", "large numbers", "small numbers", "reordered"])
def test_it_nears_the_optimum_where_windows_part_neighbours(disguise):
    change, factor = DISGUISES[disguise]
    instance = on_a_line((10, 1, [(10, 11)]), (-10, 1, [(10, 11)]), (11, 1, [(400, 401)]), (-11, 1, [(400, 401)]))
    assert 0.98 < bound_of(change(instance), 60, Plan([[1, 3], [2, 4]])) / (factor * optimum(instance)) <= 1


@pytest.mark.parametrize(("name", "rounding"), [("cvrp/X-n106-k14", "nearest"), ("solomon/R201", "dimacs")])
def test_on_a_published_instance_it_is_near_the_optimum_and_below_it(data, name, rounding):
    path = data.parent / "yardsticks" / f"{name}.vrp"
    if not path.exists():
        pytest.skip("there are no yardsticks beside FUZZYVRP_DATA")
    instance = read_instance(path, vehicle_cost=0, distance_cost=1, waiting_cost=0, rounding=rounding)
    plan = read_plan(path.with_suffix(".sol"))
    assert 0.96 < bound_of(instance, 60, plan) / audit(instance, plan).cost < 1


@pytest.mark.parametrize("rules", [{}, {"max_distance": 500}])
def test_exact_gives_it_beyond_the_reach_of_branch_and_price(rules, monkeypatch):
    for module in (formulations, proving, prove):
        monkeypatch.setattr(module, "MOST_PRICED_CUSTOMERS", 20)
    instance = generate(40).with_parameters(**rules)
    certificate = solve_exact(instance, time_limit=1)
    assert formulations.least_cost(problem_of(instance)) < certificate.lower_bound < certificate.plan.cost < math.inf
    assert "relaxes the routes" in certificate.note
