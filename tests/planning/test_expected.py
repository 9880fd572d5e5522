"""Planning for the real day, against exhaustive search and published optima."""

import csv
import math
from dataclasses import replace

import pytest
from day_support import least_expected_cost, risky_instance, route_valuer
from fleet_support import mixed_rules, with_spread

from fuzzyvrp import InputError, NoPlanFoundError, audit, generate, read_instance, simulate, solve
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.kernels.fleet.score import cost_of_fleet_route
from fuzzyvrp.planning.expected.exploration import Explorer
from fuzzyvrp.planning.translation import unaudited
from support import on_a_line

RULES = [{}, {}, {"shortage": "partial"}, {"distribution": "poisson"}]


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_has_the_least_expected_cost_of_all(seed):
    instance, policy = (
        risky_instance(seed, 6 if seed < 4 else 5, **RULES[seed % 4]),
        "dtd" if seed % 3 == 2 else "restock",
    )
    value, plan = route_valuer(instance, policy), solve(instance, objective="expected", policy=policy, iterations=3000)
    own = sum(map(value, plan.routes))
    assert own <= 1.005 * least_expected_cost(instance, value)
    assert plan.expected_cost == pytest.approx(own, rel=0.01)  # The plain programme rounds the demands.


@pytest.mark.parametrize("name", ["E-n13-k4", "P-n16-k8", "P-n21-k2"])
def test_published_optima_under_poisson_demand(data, name):
    folder = data.parent / "yardsticks" / "poisson"
    if not folder.is_dir():
        pytest.skip("the yardsticks are not beside the data")
    optima = {row["instance"]: float(row["optimum"]) for row in csv.DictReader((folder / "optima.csv").open())}
    prices = {"vehicle_cost": 0, "distance_cost": 1, "waiting_cost": 0}
    instance = read_instance(folder / f"{name}.vrp", distribution="poisson", shortage="partial", **prices)
    plan = solve(instance, objective="expected", policy="restock", iterations=15_000)
    assert plan.expected_cost == pytest.approx(optima[name], rel=1e-5)


def test_a_route_is_turned_so_that_it_runs_short_near_the_depot():
    instance = on_a_line((1, (2, 5, 8)), (50, (2, 5, 8)), alpha=0.5)
    assert solve(instance, objective="expected", policy="dtd", iterations=200).routes == ((2, 1),)


@pytest.mark.parametrize(("vehicle_cost", "correlation", "vehicles"), [(25, 0, 1), (5, 0, 2), (25, 0.9, 2)])
def test_the_fleet_grows_when_repairs_cost_more_than_a_vehicle(vehicle_cost, correlation, vehicles):
    # One vehicle runs short on 8% of independent days, or on 25% at that correlation, and then drives 100 km more.
    customers = [(side * 50, (5, 10, 15)) for side in (1, 1, -1, -1)]
    instance = on_a_line(*customers, capacity=46, alpha=0.5).with_parameters(
        vehicle_cost=vehicle_cost, correlation=correlation
    )
    instance = replace(instance, customers=[replace(c, windows=[(0, 400)]) for c in instance.customers])
    assert len(solve(instance, objective="expected", policy="dtd", iterations=500).routes) == vehicles


@pytest.mark.parametrize("seed", range(10))
def test_under_mixed_rules_it_is_audited_and_no_dearer_than_the_plan_for_fixed_demands(seed):
    instance = replace(with_spread(mixed_rules(seed, 7)), partial=True, alpha=0.4)
    distance = instance.distance.clip(max=40)  # A repair may need any road.
    instance = replace(instance, travel=replace(instance.travel, distance=distance, duration=distance))
    policy = ("dtd", "pr", "oprs", "lookahead", "restock")[seed % 5]
    plain, plan = (
        solve(instance, iterations=2000),
        solve(instance, objective="expected", policy=policy, iterations=2000),
    )
    assert audit(instance, plan).ok
    before, after = (simulate(instance, one, policies=policy, seed=9).policies[policy] for one in (plain, plan))
    assert after.mean_cost <= before.mean_cost + 3 * before.standard_error + 1e-3
    assert plan.expected_cost == pytest.approx(after.mean_cost, abs=5 * after.standard_error + 0.05)


@pytest.mark.parametrize(
    ("objective", "policy"), [("expected", "lookahead"), ("expected", "dtd"), ("planned", "restock")]
)
@pytest.mark.slow
def test_a_limit_on_lateness_holds_on_days_of_our_own(objective, policy):
    instance = generate(14, seed=3, spread=0.4, windows=1).with_parameters(alpha=0.1, capacity=80)
    plans = [solve(instance, iterations=3000)]
    plans.append(solve(instance, objective=objective, policy=policy, max_late=0.02, iterations=3000))
    free, held = (simulate(instance, plan, policies=policy, scenarios=4000, seed=99).policies[policy] for plan in plans)
    assert held.worst_late_probability <= 0.02 < free.worst_late_probability


def test_a_limit_that_no_plan_keeps_is_not_passed_off():
    # The vehicle runs short, and so comes late, whenever the two demands add up to more than their mean.
    instance = on_a_line((10, (4, 5, 6), [(0, 25)]), (20, (4, 5, 6), [(0, 30)]), alpha=0.5, vehicles=1)
    with pytest.raises(NoPlanFoundError, match=r"to 5.0%; the best came to (48|49|50|51)"):
        solve(instance, policy="dtd", max_late=0.05, iterations=200)


def test_one_seed_gives_one_plan():
    instance = generate(12, spread=0.4).with_parameters(alpha=0.2, capacity=90)
    one, two = (solve(instance, objective="expected", policy="pr", iterations=500, workers=2) for _ in range(2))
    assert (one, one.expected_cost) == (two, two.expected_cost)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"objective": "mean"}, "planned or expected"),
        ({"objective": "expected", "algorithm": "igwo"}, "IGWO is about the planned cost"),
        ({"objective": "expected", "policy": "best"}, "policy must be one of"),
        ({"max_late": 5}, "at most 1"),
    ],
)
def test_wrong_options(options, cause):
    with pytest.raises(InputError, match=cause):
        solve("small", **options)


@pytest.mark.parametrize("rules", [{}, {"reloads": True}])
def test_the_routes_of_an_exploration_keep_the_rules_at_its_level(rules):
    level = generate(30, spread=0.3).with_parameters(alpha=0.7, **rules)
    plan, met = Explorer(level, 0, 1).explore([], Budget(None, 3000))
    assert audit(level, replace(unaudited(level, plan), cost=None)).ok
    assert len(met) > 10 * len(plan)
    assert all(cost_of_fleet_route(fleet_problem_of(level), route) < math.inf for route in met[:200])
