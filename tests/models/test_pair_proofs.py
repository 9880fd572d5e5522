"""Proofs and bounds with pairs and a longest driving. None may ever be false."""

import math
from dataclasses import replace

import numpy as np
import pytest
from fleet_solving import check_against_brute_force, check_enumeration, priced
from fleet_support import everyday_rules, mixed_rules, with_longest_driving, with_pairs
from pair_support import pairs_on_a_line, with_changes

from fuzzyvrp import InputError, Travel, VehicleType, build_model, read_instance, solve, solve_exact
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.kernels.fleet.score import fleet_score
from fuzzyvrp.models.fleet import obstacles
from fuzzyvrp.models.fleet.bounds import fewest_vehicles
from fuzzyvrp.models.fleet.proving import prove_for_fleet
from fuzzyvrp.models.proof import Proof


def mixed(seed, size):
    return with_pairs((everyday_rules if seed % 4 else mixed_rules)(seed, size), seed)


def crowded(seed, size):
    """Long routes of one or two vehicles, on roads where a detour is often quicker. Loads bind more than windows."""
    instance = mixed(seed, size)
    distance, duration = 2.0 * np.random.default_rng(seed).integers(0, 12, (2, *instance.distance.shape))
    customers = [
        replace(one, needs=(), vehicles=(), windows=one.windows if one.id % 3 == 0 else ())
        for one in instance.customers
    ]
    first = instance.fleet[0]
    rest = {"break_time": first.break_time, "break_window": first.break_window}
    fleet = [VehicleType("van", count=2, capacity=16, limits={"volume": 7}, start=first.start, **rest)]
    travel = Travel(distance=distance, duration=duration)
    return replace(instance, customers=customers, fleet=fleet, travel=travel, max_driving=60 + 10 * (seed % 5))


@pytest.mark.parametrize("seed", range(1, 9))
@pytest.mark.parametrize("rules", [mixed, crowded])
def test_search_and_proof_equal_brute_force(rules, seed):
    check_against_brute_force(rules(seed, 5))


@pytest.mark.parametrize("seed", range(4))
def test_so_they_do_with_a_longest_driving_alone(seed):
    check_against_brute_force(replace(with_longest_driving(mixed_rules(seed, 4), seed), max_driving=60))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("rules", [mixed, crowded])
def test_enumeration_proves_the_optimum_and_branch_and_price_stays_below_it(rules, seed, monkeypatch):
    instance = replace(rules(seed, 7), partial=False)
    optimum = check_enumeration(instance, (1e-3, 20, math.inf)[seed % 3])
    proof = priced(instance, monkeypatch)
    assert proof.bound <= optimum * (1 + 1e-9)
    assert not proof.closed or proof.cost == pytest.approx(optimum)


def test_pairs_that_follow_each_other_need_no_more_vehicles_or_room(monkeypatch):
    instance = pairs_on_a_line((1, 2, 9), (3, 4, 9), (5, 6, 9), vehicles=1)
    instance = with_changes(instance, D1={"penalty": 5}, D2={"penalty": 5})  # Their pickups still must be served.
    assert fewest_vehicles(fleet_problem_of(instance)) == 1
    assert solve_exact(instance).lower_bound == 12
    assert priced(instance, monkeypatch).bound <= 12


@pytest.mark.parametrize("limit", [{"max_driving": 4}, {"max_distance": 4}, {"max_duration": 4, "departure": "free"}])
def test_a_pair_that_is_in_reach_only_by_way_of_another_stop_is_served(limit):
    legs = np.full((5, 5), 50.0) - 50 * np.eye(5)
    legs[[0, 1, 3, 4, 2], [1, 3, 4, 2, 0]] = 1, 1, 0, 1, 1
    instance = pairs_on_a_line((0, 0, 5), (0, 0, 5), travel=Travel(distance=legs, duration=legs), **limit)
    certificate = solve_exact(with_changes(instance, D1={"windows": [(0, 3)]}))
    assert (certificate.status, certificate.plan.routes) == ("optimal", (("P1", "P2", "D2", "D1"),))


def test_a_pair_may_stay_on_board_through_a_break_that_is_longer_than_all_driving():
    instance = pairs_on_a_line((5, 10, 1), (10, 15, 1), break_time=500, break_window=(6, 7), vehicles=1)
    assert solve_exact(instance).lower_bound == 30


def test_pairs_that_there_is_no_time_to_look_at_are_not_called_unreachable(monkeypatch):
    problem = fleet_problem_of(pairs_on_a_line((10, -10, 1), (-10, 10, 1), max_driving=30))
    assert obstacles.unreachable(problem, [1, 2, 3, 4]) == [1, 2, 3, 4]
    monkeypatch.setattr(obstacles, "_MOST_WORK", 5**2)
    assert obstacles.unreachable(problem, [1, 2, 3, 4]) == [1, 2]


def test_a_partial_plan_is_proven_if_only_a_hopeless_pair_is_missing():
    instance = pairs_on_a_line(*((x, x + 1, 6) for x in range(1, 13, 2)), (1, 2, 11), partial=True)
    certificate = solve_exact(instance)
    assert (certificate.status, certificate.plan.cost, certificate.plan.unserved) == ("optimal", 24, ("P7", "D7"))


@pytest.mark.parametrize(("pairs", "note"), [(17, "the bound relaxes pairs"), (160, "only the quick bound")])
def test_where_a_large_proof_ends_early_the_note_says_why_its_bound_is_weak(pairs, note):
    problem = fleet_problem_of(pairs_on_a_line(*((x + 1, x, 6) for x in range(1, 2 * pairs, 2))))
    routes = [(-1, *range(1, 2 * pairs + 1))]
    proof, budget = Proof(routes, fleet_score(problem, routes).cost), Budget(None)
    budget.cancel()
    prove_for_fleet(problem, pairs, proof, budget)
    assert 0 < proof.bound < proof.cost < math.inf and note in proof.note


@pytest.mark.parametrize("name", ["lr104", "lrc105"])
def test_the_first_stops_of_li_and_lims_instances_are_proven(data, name):
    path = data.parent / "yardsticks" / "pairs" / f"{name}.txt"
    if not path.exists():
        pytest.skip("the yardsticks are not beside the data")
    instance = read_instance(path, customers=20)
    certificate = solve_exact(instance, workers=1)
    assert certificate.status == "optimal"
    assert certificate.lower_bound == pytest.approx(solve(instance, iterations=5000).cost)


@pytest.mark.parametrize(
    "method",
    [
        lambda instance: solve_exact(instance, formulation="paper"),
        lambda instance: solve_exact(instance, formulation="compact"),
        lambda instance: solve(instance, algorithm="igwo", iterations=1),
        build_model,
    ],
)
def test_the_papers_methods_refuse_both_rules_by_name(method):
    with pytest.raises(InputError, match="cannot plan with a longest driving, pairs"):
        method(pairs_on_a_line((1, 2, 3), max_driving=100))
