import math
from dataclasses import replace

import pytest
from route_support import crowded_instance, optimum_of_short_routes

from fuzzyvrp import (
    InfeasibleError,
    InputError,
    NoPlanFoundError,
    Plan,
    Travel,
    audit,
    generate,
    read_instance,
    read_plan,
    solve,
)
from fuzzyvrp.heuristics.hybrid.plain.arcs import arcs_of
from fuzzyvrp.kernels.problem import problem_of
from support import ROOT, awkward_instance, on_a_line, optimum


@pytest.mark.parametrize("seed", range(200, 280))
def test_the_search_equals_brute_force(seed):
    instance = awkward_instance(seed, 1 + seed % 7)
    if (best := optimum(instance)) == math.inf:
        with pytest.raises((InfeasibleError, NoPlanFoundError)):
            solve(instance, iterations=2000)
    else:
        assert solve(instance, iterations=20_000).cost == pytest.approx(best)


@pytest.mark.parametrize("seed", range(0, 18, 3))
def test_also_where_it_keeps_no_times(seed):
    instance = crowded_instance(seed, 10).with_parameters(waiting_cost=0)
    timeless = replace(instance, depot=replace(instance.depot, closes=math.inf))
    assert [arcs_of(problem_of(one)).timed for one in (instance, timeless)] == [True, False]
    assert solve(timeless, iterations=20_000).cost == pytest.approx(optimum_of_short_routes(timeless, 5))


@pytest.mark.parametrize("algorithm", ["hybrid", "igwo"])
@pytest.mark.parametrize("seed", range(12))
def test_plans_on_awkward_roads_pass_the_audit(algorithm, seed):
    instance = awkward_instance(seed, 45, roads_missing=algorithm == "hybrid")
    instance = instance.with_parameters(vehicles=45)
    try:
        plan = solve(instance, algorithm=algorithm, iterations=3000 if algorithm == "hybrid" else 300)
    except InfeasibleError as error:
        pytest.skip(str(error))
    assert audit(instance, plan).ok


@pytest.mark.parametrize("workers", [1, 2])
def test_one_seed_gives_one_plan(workers):
    first, second = (solve(generate(60), iterations=30_000, workers=workers, seed=5) for _ in range(2))
    assert first == second


def test_the_fleet_limit_is_kept_where_more_vehicles_would_be_cheaper():
    roads = Travel(distance=[[0, 1, 1], [1, 0, 50], [1, 50, 0]])
    instance = on_a_line((0, 1), (0, 1), travel=roads).with_parameters(vehicle_cost=0)
    assert [len(solve(instance.with_parameters(vehicles=most), iterations=500).routes) for most in (2, 1)] == [2, 1]


def test_a_start_is_never_made_worse_and_may_be_broken():
    instance = generate(50)
    good = solve(instance, iterations=30_000)
    assert solve(instance, iterations=1, start=good, seed=9).cost <= good.cost
    assert audit(instance, solve(instance, iterations=100, start=Plan([range(1, 40)]))).ok
    with pytest.raises(InputError, match="does not have: 77"):
        solve(instance, start=Plan([[77]]))


def test_progress_reports_falling_costs():
    seen = []
    plan = solve(generate(50), iterations=20_000, progress=lambda seconds, cost, vehicles: seen.append(cost))
    assert seen == sorted(seen, reverse=True) == [cost for _, cost in plan.history]
    assert seen[-1] == pytest.approx(plan.cost)


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (
            on_a_line((50, 1, [(0, 10), (20, 30)])),
            r"customer 1 cannot be reached in any of its windows "
            r"\(00:00-00:10, 00:20-00:30\): the earliest arrival is 00:50",
        ),
        (
            on_a_line((600, 1)),
            "customer 1 cannot be served in any window that lets the vehicle return.*16:40.*is back at 20:00",
        ),
        (on_a_line((1, (8, 9, 12))), "demand of customer 1 fits no vehicle at alpha = 0.8"),
        (on_a_line((1, 6), (2, 6), vehicles=1), "fleet of 1 is too small for the demand"),
    ],
)
def test_an_instance_without_a_plan_says_why(instance, cause):
    with pytest.raises(InfeasibleError, match=cause):
        solve(instance)


def test_the_published_distance_of_c101(data):
    instance = read_instance("C101", vehicle_cost=0, waiting_cost=0, distance_cost=1)
    assert solve(instance, iterations=50_000).cost == pytest.approx(828.94, abs=0.005)


def test_our_best_plans_pass_the_audit(public):
    plans = {path.stem: read_plan(path) for path in (ROOT / "benchmarks" / "best").glob("*.json")}
    assert len(plans) == 48
    assert [name for name, plan in plans.items() if not audit(public(name), plan).ok] == []


@pytest.mark.parametrize(("name", "vehicles"), [("cm101", 10), ("cm102", 11)])
@pytest.mark.slow
def test_ejections_reach_a_fleet_that_only_just_has_the_time(name, vehicles, public):
    assert len(solve(public(name), iterations=400_000, workers=1).routes) == vehicles


@pytest.mark.slow
def test_a_short_search_mostly_saves_the_third_vehicle_of_rcm207(data):
    """That takes a move which joins two routes, although it breaks the windows of many customers.

    About three seeds in four succeed with that move, and one in four without. Twenty tell these apart.
    """
    instance = read_instance("rcm207")
    fleets = [len(solve(instance, iterations=170_000, workers=1, seed=seed).routes) for seed in range(20)]
    assert fleets.count(2) >= 11
