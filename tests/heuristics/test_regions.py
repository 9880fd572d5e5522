"""The search by regions, on instances that are small enough to check, with regions shrunk to match."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from fleet_support import everyday_rules, mixed_rules

from fuzzyvrp import InfeasibleError, NoPlanFoundError, Plan, Travel, VehicleType, audit, generate, solve
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.heuristics.hybrid import context, search
from fuzzyvrp.heuristics.hybrid.annealing.annealer import Annealer, Tolerance
from fuzzyvrp.heuristics.hybrid.annealing.route_pool import best_routes
from fuzzyvrp.heuristics.hybrid.long_run import regions
from fuzzyvrp.heuristics.hybrid.long_run.grouping import neighbouring_groups
from fuzzyvrp.heuristics.hybrid.opening import first_plan
from fuzzyvrp.heuristics.hybrid.parameters import HybridParameters
from fuzzyvrp.heuristics.incumbent import Incumbent
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.kernels.fleet.score import cost_of_fleet_route, costs_of_fleet_routes
from fuzzyvrp.kernels.padding import unpadded
from fuzzyvrp.kernels.plan_cost import costs_of_routes
from fuzzyvrp.kernels.problem import problem_of
from fuzzyvrp.kernels.restriction import renumbered, restricted_fleet
from fuzzyvrp.kernels.tours import marked
from fuzzyvrp.planning import large
from support import awkward_instance, cost_of_order


@pytest.fixture
def divided(monkeypatch):
    """Counts, by task, the visits to several regions."""
    counts, visit, given = Counter(), regions.Regions.visit, HybridParameters()
    long_run = given.long_run._replace(region=12, smallest_region=10, stage_iterations=100, most_stages=8)
    small = given._replace(district=30, long_run=long_run)

    def counted(self, task, count, share):
        counts[getattr(task, "func", task).__name__] += count > 1
        visit(self, task, count, share)

    monkeypatch.setattr(context, "LARGE_ABOVE", 10)
    monkeypatch.setattr(search, "HybridParameters", lambda: small)
    monkeypatch.setattr(regions.Regions, "visit", counted)
    return counts


def test_groups_are_even_and_keep_far_clusters_apart():
    rng = np.random.default_rng(0)
    places = np.r_[0, np.repeat([0, 1000], 40) + rng.random(80)]
    distance, routes = np.abs(places[:, None] - places), np.arange(1, 81).reshape(20, 4).tolist()
    distance[3, 50] = np.inf
    for count in (1, 2, 5, 20):
        groups = neighbouring_groups(distance, routes, count, rng)
        assert sorted(index for group in groups for index in group) == list(range(20))
        assert [len(group) for group in groups] == [20 // count] * count
    halves = neighbouring_groups(distance, routes, 2, rng)
    assert sorted(map(sorted, halves)) == [list(range(10)), list(range(10, 20))]


@pytest.mark.parametrize("seed", range(10))
def test_a_route_of_a_fleet_costs_the_same_in_a_region(seed):
    problem, rng = fleet_problem_of(mixed_rules(seed, 12)), np.random.default_rng(seed)
    nodes = np.r_[0, 1 + rng.permutation(12)[:5]]
    part = restricted_fleet(problem, nodes, problem.vehicles["count"])
    routes = [(-1 - kind, a, *b) for kind in range(len(part.vehicles)) for a in (1, 2, 3) for b in ([], [4], [0, 5])]
    whole = [cost_of_fleet_route(problem, route) for route in renumbered(routes, nodes)]
    assert [cost_of_fleet_route(part, route) for route in routes] == whole


@pytest.mark.parametrize("travel", [Travel(), Travel(speed=45, rounding="nearest")])
def test_routes_cost_the_same_without_matrices(travel):
    instance = replace(generate(150), travel=travel)
    routes = [route.tolist() for route in np.array_split(np.random.default_rng(0).permutation(150) + 1, 70)]
    costs = costs_of_routes(problem_of(instance, with_matrices=False), marked(routes))
    assert costs == pytest.approx([cost_of_order(instance, route) for route in routes])
    assert min(costs) < math.inf


def test_the_pools_hold_routes_of_the_whole_instance(divided):
    instance, budget = generate(60), Budget(None, 8000)
    problem = problem_of(instance)
    pools = search.hybrid(problem, budget, Incumbent(problem, 60, budget, None), np.random.default_rng(0), 2, ())
    routes = unpadded(best_routes(pools, 300)[0])
    assert divided["_anneal"]
    assert len(routes) > 100
    assert all(cost_of_order(instance, route[1:]) < math.inf for route in routes)


@pytest.mark.parametrize("seed", range(16))
def test_plans_keep_every_rule_for_fleets(seed, divided):
    instance = replace(mixed_rules(seed, 40), partial=True)
    plan = solve(instance, iterations=4000, workers=1 + seed % 2)
    assert audit(instance, plan).ok


@pytest.mark.parametrize("seed", range(6))
def test_and_on_awkward_roads_under_a_fleet_limit(seed, divided):
    instance = awkward_instance(seed, 45, roads_missing=True).with_parameters(vehicles=30)
    try:
        plan = solve(instance, iterations=6000, workers=1 + seed % 2)
    except (InfeasibleError, NoPlanFoundError) as error:
        pytest.skip(str(error))
    assert audit(instance, plan).ok
    assert divided["_anneal"]


@pytest.mark.parametrize("workers", [1, 2])
def test_one_seed_gives_one_plan_that_is_near_that_of_the_undivided_search(workers, divided, monkeypatch):
    instance = generate(90).with_parameters(vehicle_cost=0)
    first, second = (solve(instance, iterations=60_000, workers=workers, seed=5) for _ in range(2))
    assert first == second
    assert divided["_anneal"]
    monkeypatch.undo()
    assert first.cost < 1.04 * solve(instance, iterations=60_000).cost


@pytest.fixture
def by_districts(divided, monkeypatch):
    for module in (large, search):
        monkeypatch.setattr(module, "DISTRICTS_ABOVE", 15)
    return divided


def test_a_very_large_instance_is_solved_without_its_matrices(by_districts):
    instance = generate(120)
    plan = solve(instance, iterations=5000, start=Plan([range(1, 30)]))
    assert audit(instance, plan).ok
    assert by_districts["_open_district"]
    assert "distance" not in vars(instance)
    assert solve(instance, iterations=1, start=plan).cost <= plan.cost


def test_districts_without_windows_begin_with_savings(by_districts, monkeypatch):
    instance = generate(120).with_parameters(waiting_cost=0)
    customers = [replace(one, windows=()) for one in instance.customers]
    instance = replace(instance, customers=customers, depot=replace(instance.depot, closes=math.inf))
    with_savings = solve(instance, iterations=1)
    monkeypatch.setattr(first_plan, "routes_by_savings", lambda *_: ())
    assert with_savings.cost < 0.95 * solve(instance, iterations=1).cost


def test_such_an_instance_without_a_plan_still_says_why(by_districts):
    with pytest.raises(InfeasibleError, match="fits no vehicle"):
        solve(generate(20).with_parameters(capacity=1))
    with pytest.raises(InfeasibleError, match="fleet of 1 is too small"):
        solve(generate(60).with_parameters(vehicles=1))


@pytest.mark.parametrize(
    "rules", [{"max_distance": 300}, {"reloads": True, "departure": "free"}, {"max_stops": 5, "partial": True}]
)
def test_and_so_is_one_with_rules_for_fleets(rules, by_districts):
    instance = generate(120).with_parameters(**rules)
    plan = solve(instance, iterations=5000)
    assert audit(instance, plan).ok and not plan.unserved
    assert by_districts["_open_district"] and "distance" not in vars(instance)


@pytest.mark.parametrize("rules", [{}, {"max_distance": 1000}, {"departure": "free"}])
def test_districts_meet_a_tight_fleet_limit(rules, by_districts):
    instance = generate(120).with_parameters(**rules)
    vehicles = math.ceil(sum(one.weight(instance.alpha) for one in instance.demands) / instance.capacity) + 1
    plan = solve(instance.with_parameters(vehicles=vehicles, vehicle_cost=0), iterations=60_000)
    assert len(plan.routes) <= vehicles and sum(map(len, plan.routes)) == 120


def test_and_the_count_of_an_only_type(by_districts):
    instance = generate(120).with_parameters(vehicle_cost=0)
    vehicles = math.ceil(sum(one.weight(instance.alpha) for one in instance.demands) / instance.capacity) + 1
    plan = solve(replace(instance, fleet=[VehicleType("van", count=vehicles)]), iterations=60_000)
    assert len(plan.routes) <= vehicles and sum(map(len, plan.routes)) == 120


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("rules", [mixed_rules, everyday_rules])
def test_districts_keep_any_rules_on_any_roads(rules, seed, by_districts):
    instance = replace(rules(seed, 60), partial=True)
    assert audit(instance, solve(instance, iterations=2000, workers=1 + seed % 2)).ok


@pytest.mark.parametrize("given", ["distance", "duration", None])
def test_a_fleet_costs_the_same_with_a_lazy_matrix(given):
    instance = generate(150).with_parameters(max_stops=2, partial=True, reloads=True)
    instance = replace(instance, travel=Travel(speed=45, **{given: instance.distance} if given else {}))
    lazy, whole = fleet_problem_of(instance, with_matrices=False), fleet_problem_of(instance)
    routes = [(-1, node, *[0] * (node % 2), node + 1) for node in range(1, 150)]
    assert costs_of_fleet_routes(lazy, routes) == costs_of_fleet_routes(whole, routes)
    assert lazy.last_resort >= whole.last_resort


@pytest.mark.parametrize("with_durations", [False, True])
def test_several_road_profiles_are_searched_without_a_copy_of_their_matrices(with_durations, by_districts):
    instance = generate(120)
    rng = np.random.default_rng(0)
    paths = instance.distance * rng.uniform(0.5, 1.2, instance.distance.shape)
    bicycle = Travel(distance=paths, duration=1.1 * paths if with_durations else None)
    travel = Travel(distance=instance.distance, other_profiles={"bicycle": bicycle})
    instance = replace(
        instance, travel=travel, fleet=[VehicleType("van"), VehicleType("bike", count=3, profile="bicycle")]
    )
    lazy, whole = fleet_problem_of(instance, with_matrices=False), fleet_problem_of(instance)
    assert lazy.side_constraints.distances[1] is instance.travel.other_profiles["bicycle"].distance
    routes = [(-1 - node % 2, node, node + 1) for node in range(1, 120)]
    assert costs_of_fleet_routes(lazy, routes) == costs_of_fleet_routes(whole, routes)
    nodes = np.arange(121)
    assert np.array_equal(lazy.places.duration[nodes[:, None], nodes], whole.places.duration)
    assert audit(instance, solve(instance, iterations=5000)).ok and by_districts["_open_district"]


@pytest.mark.parametrize("rules", [{}, {"departure": "free"}])
def test_the_hot_stage_leaves_customers_out_but_hands_on_a_whole_plan(rules, monkeypatch):
    given, seen, run = HybridParameters(), [], Annealer.run
    quick = given._replace(long_run=given.long_run._replace(stage_iterations=10_000))

    def watched(self, wanted, budget):
        if wanted.tolerance:
            lenient = Tolerance(customers=20, until=100, penalties=wanted.tolerance.penalties / 4)
            early = wanted._replace(iterations=500, tolerance=lenient)
            seen.append(run(self, early, Budget(None)).last)
        outcome = run(self, wanted, budget)
        if wanted.tolerance:
            seen.append(outcome.routes)
        return outcome

    monkeypatch.setattr(search, "HybridParameters", lambda: quick)
    monkeypatch.setattr(Annealer, "run", watched)
    solve(generate(200).with_parameters(vehicle_cost=0, **rules), iterations=60_000)
    while_hot, handed_on = (sum(len(route) - 1 for route in routes) for routes in seen)
    assert while_hot < handed_on == 200
