"""The bound for large instances, against brute force and published plans."""

import math

import pytest

from fuzzyvrp import audit, generate, read_instance, read_plan, solve_exact
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.problem import problem_of
from fuzzyvrp.models import formulations
from fuzzyvrp.models.fleet import proving
from fuzzyvrp.models.load_bound import raise_load_bound
from fuzzyvrp.planning import prove
from support import awkward_instance, on_a_line, optimum


def bound_of(instance, target, seconds=None):
    bounds = []
    raise_load_bound(problem_of(instance), target, Budget(seconds), 2, bounds.append)
    return max(bounds)


@pytest.mark.parametrize("seed", range(20))
def test_it_never_passes_the_optimum_however_high_it_aims(seed):
    instance = awkward_instance(seed, 6) if seed % 2 else generate(6, seed=seed).with_parameters(capacity=45 + seed)
    best = optimum(instance)
    assert 0 < bound_of(instance, min(2 * best, 1e5)) <= best


def test_it_meets_the_optimum_where_every_vehicle_is_full():
    instance = on_a_line((10, 5), (11, 5), (-20, 5), (-21, 5))
    assert bound_of(instance, 800) == pytest.approx(2 * 300 + 1.5 * (22 + 42), rel=1e-3)


def test_on_a_published_instance_it_is_near_the_optimum_and_below_it(data):
    path = data.parent / "yardsticks" / "cvrp" / "X-n106-k14.vrp"
    if not path.exists():
        pytest.skip("there are no yardsticks beside FUZZYVRP_DATA")
    instance = read_instance(path, vehicle_cost=0, distance_cost=1, waiting_cost=0, rounding="nearest")
    best = audit(instance, read_plan(path.with_suffix(".sol"))).cost
    assert 0.9 * best < bound_of(instance, best) <= best


@pytest.mark.parametrize("rules", [{}, {"max_distance": 500}])
def test_exact_gives_it_beyond_the_reach_of_branch_and_price(rules, monkeypatch):
    for module in (formulations, proving, prove):
        monkeypatch.setattr(module, "MOST_PRICED_CUSTOMERS", 20)
    instance = generate(40).with_parameters(**rules)
    certificate = solve_exact(instance, time_limit=1)
    assert formulations.least_cost(problem_of(instance)) < certificate.lower_bound < certificate.plan.cost < math.inf
    assert "capacity" in certificate.note
