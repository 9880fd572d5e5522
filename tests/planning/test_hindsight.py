"""The Pyomo model of the day in hindsight, against two brute forces and against the policies."""

import math
import random
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from day_support import risky_instance
from fleet_support import mixed_rules, with_spread

from fuzzyvrp import (
    Costs,
    Dispatcher,
    InputError,
    Plan,
    Travel,
    audit_trace,
    generate,
    sample_demands,
    simulate,
    solve,
    trace_day,
)
from fuzzyvrp.planning import hindsight
from fuzzyvrp.reopt.policies.choice import POLICIES
from fuzzyvrp.validation.hindsight import hindsight_cost
from support import DISGUISES, awkward_instance, on_a_line


def one_route(instance):
    return Plan([[customer.id for customer in instance.customers]])


def in_hindsight(instance, days):
    result = simulate(instance, one_route(instance), policies="hindsight", demands=days, time_limit=600)
    assert result.policies["hindsight"].unproven_days == 0
    return result.costs["hindsight"].tolist()


@pytest.fixture
def unaided(monkeypatch):
    """The model starts from the planned order, so that it has to find the best course itself."""
    monkeypatch.setattr(hindsight, "good_course", lambda problem, known, demands: tuple(max(0, stop) for stop in known))


def by_every_order_and_reload(instance, demands):
    km, costs, best = instance.distance.tolist(), instance.costs, math.inf
    for order in permutations(range(1, len(km))):
        for reloads in product((False, True), repeat=len(order) - 1):
            here, clock, load, cost = 0, instance.depot.opens, instance.capacity, costs.vehicle
            for node, reloads_first in zip(order, (False, *reloads), strict=True):
                leg = km[here][0] + km[0][node] if reloads_first else km[here][node]
                load = (instance.capacity if reloads_first else load) - demands[node - 1]
                customer, arrival = instance.customers[node - 1], clock + leg
                start = next((max(arrival, a) for a, b in customer.windows if arrival <= b), arrival)
                late = max(0, arrival - customer.windows[-1][1])
                cost += costs.distance * leg + (costs.waiting * (start - arrival) + costs.late * late) / 60
                here, clock = node, start + customer.service
                if load < 0 or cost >= best:
                    break
            else:
                overtime = max(0, clock + km[here][0] - instance.depot.closes)
                best = min(best, cost + costs.distance * km[here][0] + costs.late * overtime / 60)
    return best


@pytest.mark.parametrize("seed", range(14))
def test_it_equals_every_order_with_every_choice_of_reloads(unaided, seed):
    instance = replace(risky_instance(seed, 1 + seed % 7), capacity=100)
    days = sample_demands(instance, 1, seed=seed)
    assert in_hindsight(instance, days) == pytest.approx([by_every_order_and_reload(instance, day) for day in days])


@pytest.mark.parametrize("seed", range(80))
def test_it_equals_the_enumeration_where_detours_pay_and_demands_exceed_a_load(unaided, seed):
    rng = random.Random(seed)
    instance = awkward_instance(seed, 2 + seed % 4, roads_missing=False)
    instance = replace(instance, capacity=rng.choice([6, 10, 14]), shortage=rng.choice(["return", "return", "partial"]))
    days = sample_demands(instance, 2, seed=seed).round(seed % 2 * 9)  # Whole amounts often fit exactly.
    expected = [hindsight_cost(instance, dict(enumerate(day, 1))) for day in days]
    assert in_hindsight(instance, days) == pytest.approx(expected)
    trace = trace_day(instance, one_route(instance), days[0], policy="hindsight")
    assert (audit_trace(instance, trace).violations, trace.cost) == ((), pytest.approx(expected[0]))


def test_a_failure_that_is_a_short_cut_to_the_depot():
    roads = Travel(distance=[[0, 1, 1], [50, 0, 1], [1, 50, 0]])
    instance = on_a_line((0, 6, [(0, 1)]), (0, 6), travel=roads, costs=Costs(0, 1, 0, 600))
    trace = trace_day(instance, one_route(instance), [6, 6], policy="hindsight")
    assert ([event.kind for event in trace.events[0]], trace.cost) == (
        ["serve", "fail", "reload", "serve", "return"],
        5,
    )


@pytest.mark.parametrize("disguise", DISGUISES)
def test_it_does_not_depend_on_the_clock_or_the_units(disguise):
    instance, (change, factor) = risky_instance(3, 5), DISGUISES[disguise]
    one, other = (in_hindsight(own, [[c.demand.high for c in own.customers]]) for own in (instance, change(instance)))
    assert other == pytest.approx([one[0] * factor])


@pytest.mark.parametrize("seed", range(12))
def test_no_policy_beats_it_under_rules_for_fleets(seed):
    instance = replace(with_spread(mixed_rules(seed, 5)), partial=True)
    plan = solve(instance, iterations=200)
    try:
        days = simulate(instance, plan, policies=[*POLICIES, "hindsight"], scenarios=4, seed=seed)
    except InputError as error:
        assert "no road" in str(error)
        return
    assert days.policies["hindsight"].unproven_days == 0
    assert all((days.costs[name] >= days.costs["hindsight"] - 1e-6).all() for name in POLICIES)
    first = trace_day(instance, plan, sample_demands(instance, 1, seed=seed)[0], policy="hindsight")
    assert (audit_trace(instance, first, plan).violations, first.cost) == (
        (),
        pytest.approx(days.costs["hindsight"][0]),
    )


@pytest.mark.slow
def test_without_the_time_it_gives_a_bound_and_says_so(run, folder):
    instance = generate(6).with_parameters(capacity=50)
    days = sample_demands(instance, 3)
    hurried = simulate(instance, one_route(instance), policies="hindsight", demands=days, time_limit=1e-6)
    assert hurried.policies["hindsight"].unproven_days == 3
    assert (instance.costs.vehicle < hurried.costs["hindsight"]).all()
    assert (hurried.costs["hindsight"] < np.array(in_hindsight(instance, days))).all()
    run("solve city --alpha 0.1 --iterations 300 -o plan.json")
    printed = run("simulate city plan.json --policy oprs --policy hindsight --time-limit 0.001").out
    assert "Above hindsight, for a vehicle that knows the demands: oprs " in printed
    assert "On 20 of 20 days some route was too long to prove" in printed


def test_it_cannot_steer_a_real_day():
    with pytest.raises(InputError, match="needs the demands beforehand"):
        Dispatcher(on_a_line((1, 1)), Plan([[1]]), policy="hindsight")
