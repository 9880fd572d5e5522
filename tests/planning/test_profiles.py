"""Vehicles on different roads in one plan: against brute force, and on the day against the replay."""

from dataclasses import replace

import numpy as np
import pytest
from fleet_support import everyday_rules, fleet_optimum, score, with_profiles, with_spread

from fuzzyvrp import (
    InputError,
    Travel,
    VehicleType,
    audit_trace,
    generate,
    sample_demands,
    simulate,
    solve,
    solve_exact,
    trace_day,
)
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.kernels.fleet.score import fleet_score
from fuzzyvrp.kernels.restriction import restricted_fleet
from fuzzyvrp.models.bounds import fleet_of
from fuzzyvrp.models.fleet import proving
from fuzzyvrp.models.proof import Proof
from fuzzyvrp.reopt.policies.choice import POLICIES


@pytest.mark.parametrize("seed", range(12))
def test_search_and_proof_equal_brute_force(seed):
    instance = replace(with_profiles(everyday_rules(seed, 5), seed), partial=True)
    best = fleet_optimum(instance)
    assert score(instance, solve_exact(instance).plan) == pytest.approx(best, abs=1e-4)
    assert score(instance, solve(instance, iterations=20_000)) == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_branch_and_price_proves_the_same(seed, monkeypatch):
    instance = with_profiles(everyday_rules(seed, 7, priceable=True), seed)
    best = score(instance, solve_exact(instance).plan)[1]
    monkeypatch.setattr(proving, "MOST_CUSTOMERS", 0)
    proving.prove_for_fleet(fleet_problem_of(instance), fleet_of(instance), proof := Proof(), Budget(60))
    assert (proof.closed, proof.cost) == (True, pytest.approx(best))


def on_bicycles(seed):
    """The same problem twice: with the bicycles' roads as a second profile, and as the only one."""
    instance = with_spread(generate(8, seed=seed), 0.6).with_parameters(alpha=0.2, capacity=60)
    own = Travel(distance=instance.distance * 0.7, duration=instance.duration * 0.9)
    both = Travel(distance=instance.distance, other_profiles={"bicycle": own})
    fleet = [VehicleType("van", count=0), VehicleType("cargo", profile="bicycle", max_distance=300)]
    return replace(instance, travel=both, fleet=fleet), replace(instance, travel=own, fleet=fleet[1:])


@pytest.mark.parametrize("seed", range(2))
def test_the_day_is_driven_and_valued_on_the_vehicles_own_roads(seed):
    mixed, alone = on_bicycles(seed)
    plan = solve(mixed, objective="expected", policy="dtd", iterations=500)
    days = [simulate(instance, plan, policies=POLICIES, scenarios=50).policies for instance in (mixed, alone)]
    assert days[0] == days[1]
    assert days[0]["dtd"].extra_cost > 0
    assert plan.expected_cost == pytest.approx(days[1]["dtd"].mean_cost, abs=4 * days[1]["dtd"].standard_error)
    assert audit_trace(mixed, trace_day(mixed, plan, sample_demands(mixed, 1)[0] * 1.5), plan).ok


def test_a_region_keeps_each_profiles_roads():
    problem = fleet_problem_of(on_bicycles(0)[0].with_parameters(capacity=999))
    problem.vehicles["count"] = 1
    region = restricted_fleet(problem, np.array([0, 5]), np.array([1, 1]))
    costs = [fleet_score(region, [(mark, 1)]).cost for mark in (-1, -2)]
    penalty = np.zeros_like(problem.penalty)
    assert costs == [fleet_score(problem._replace(penalty=penalty), [(mark, 5)]).cost for mark in (-1, -2)]
    assert costs[0] != costs[1]


def test_a_profile_without_roads_is_refused():
    with pytest.raises(InputError, match="the type cargo has the profile foot, but there are no roads"):
        solve(replace(generate(3), fleet=[VehicleType("cargo", profile="foot")]), iterations=10)
