"""Limits on a route in the search for the paper's problem: which problems it takes, and what it finds."""

import math
import random
from dataclasses import replace

import pytest
from fleet_support import fleet_optimum, mixed_rules, score

from fuzzyvrp import Depot, FuzzyDemand, InfeasibleError, NoPlanFoundError, Plan, VehicleType, audit, generate, solve
from fuzzyvrp.kernels.any_problem import forms_of


def only_limits(seed, size):
    """The roads and windows of `mixed_rules`, with one depot and one type."""
    instance, rng = mixed_rules(seed, size), random.Random(seed)
    limits = {
        "shift": (rng.randint(0, 30), rng.randint(170, 260)),
        "max_duration": rng.randint(150, 220),
        "max_distance": rng.randint(60, 110),
        "max_driving": rng.randint(60, 110),
        "max_stops": rng.randint(2, 3),
        "count": rng.randint(2, 3),
        "capacity": 25,
    }
    van = VehicleType("van", **{name: value for name, value in limits.items() if rng.random() < 0.6})
    roads = {name: getattr(instance, name)[: size + 1, : size + 1] for name in ("distance", "duration")}
    windows = {"windows": ()} if seed % 4 == 0 else {}
    return replace(
        instance,
        customers=[replace(one, penalty=None, **windows) for one in instance.customers],
        travel=replace(instance.travel, **roads),
        fleet=[replace(van, start=instance.depot.id)],
        other_depots=(),
        departure="fixed",
        reloads=False,
        reload_time=0,
        partial=False,
    )


def with_further_loads(instance, seed):
    rng = random.Random(seed)
    customers = [
        replace(one, loads={"volume": rng.randint(0, 6), "pallets": rng.randint(0, 2)}) for one in instance.customers
    ]
    return replace(instance, customers=customers, limits={"volume": 9, "pallets": 3})


def with_backhauls(instance, seed):
    """Every third customer sends something back, and gets nothing."""
    rng = random.Random(seed)
    customers = [
        replace(one, demand=FuzzyDemand.around(rng.randint(1, 9)))
        if index % 3
        else replace(one, demand=FuzzyDemand.around(0), pickup=rng.randint(5, 18))
        for index, one in enumerate(instance.customers)
    ]
    return replace(instance, customers=customers, deliveries_first=True)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("with_orders", [lambda instance, _: instance, with_further_loads, with_backhauls])
def test_it_finds_the_optimum(seed, with_orders):
    instance = with_orders(only_limits(seed, 5), seed)
    assert forms_of(instance)[0] == "paper"
    try:
        found = score(instance, solve(instance, iterations=3000))
    except (InfeasibleError, NoPlanFoundError):
        found = (math.inf, math.inf)
    assert found == pytest.approx(fleet_optimum(instance))


@pytest.mark.parametrize("limit", [{"max_distance": 170}, {"max_driving": 170}, {"max_stops": 4}])
@pytest.mark.parametrize("is_timed", [False, True])
def test_a_limit_that_binds_holds_on_a_large_instance(limit, is_timed):
    free = generate(200).with_parameters(capacity=1000)
    if not is_timed:
        customers = [replace(one, windows=()) for one in free.customers]
        free = replace(free, customers=customers, depot=replace(free.depot, closes=math.inf))
        free = free.with_parameters(waiting_cost=0)
    limited = free.with_parameters(**limit)
    assert not audit(limited, Plan(solve(free, iterations=3000).routes)).ok
    assert audit(limited, solve(limited, iterations=3000)).ok


@pytest.mark.parametrize("with_orders", [with_further_loads, with_backhauls])
def test_loads_and_backhauls_hold_on_a_large_instance(with_orders):
    free = generate(200)
    ruled = with_orders(free, 1)
    assert not audit(ruled, Plan(solve(free, iterations=3000).routes)).ok
    assert audit(ruled, solve(ruled, iterations=5000)).ok


@pytest.mark.parametrize("limit", [{"max_distance": 1e5}, {"max_driving": 1e5}, {"max_duration": 1e5}])
def test_a_limit_that_never_binds_costs_nothing(limit):
    free = generate(200)
    assert solve(free.with_parameters(**limit), iterations=5000).cost == pytest.approx(
        solve(free, iterations=5000).cost
    )


@pytest.mark.parametrize(
    "rule",
    [
        {"departure": "free"},
        {"reloads": True},
        {"partial": True},
        {"speed_factor": 2},
        {"break_time": 10, "break_window": (100, 200)},
        {"fleet": [VehicleType("van", hour_cost=10)]},
        {"fleet": [VehicleType("van", end="none")]},
        {"fleet": [VehicleType("van"), VehicleType("lorry", capacity=900)]},
        {"other_depots": [Depot(id="south", x=0, y=0)]},
    ],
)
def test_any_other_rule_needs_the_search_for_fleets(rule):
    assert "paper" not in forms_of(replace(generate(10), **rule))


@pytest.mark.parametrize("order", [{"penalty": 5}, {"pickup": 1}])
def test_and_so_does_a_rule_for_an_order(order):
    instance = generate(10)
    first, *others = instance.customers
    assert "paper" not in forms_of(replace(instance, customers=[replace(first, **order), *others]))


def test_and_so_do_backhauls_if_one_customer_has_both():
    first, *others = (instance := with_backhauls(generate(10), 0)).customers
    both = replace(first, demand=FuzzyDemand.around(1), pickup=1)
    assert "paper" not in forms_of(replace(instance, customers=[both, *others]))
