"""The day under the everyday rules: by hand, against the replay, and against the plan where nothing surprises."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from fleet_support import everyday_rules, with_spread

from fuzzyvrp import (
    Assignment,
    Customer,
    Decision,
    Dispatcher,
    FuzzyDemand,
    InputError,
    Plan,
    VehicleType,
    audit_trace,
    sample_demands,
    simulate,
    solve,
    solve_exact,
    trace_day,
)
from fuzzyvrp.reopt.policies.choice import POLICIES
from support import on_a_line

LUNCH = {"break_time": 30, "break_window": (100, 160)}


def with_orders(instance, **columns):
    """Each column has a value for each customer."""
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return replace(instance, customers=[replace(one, **row) for one, row in zip(instance.customers, rows, strict=True)])


@cache
def planned(seed):
    instance = replace(everyday_rules(seed, 7), partial=True, alpha=0.3, shortage=["return", "partial"][seed % 2])
    roads = {name: np.minimum(getattr(instance, name), 36) for name in ("distance", "duration")}
    instance = with_spread(replace(instance, travel=replace(instance.travel, **roads)), 0.9)
    return instance, solve_exact(instance).plan


@pytest.mark.parametrize("seed", range(24))
def test_days_in_a_batch_equal_days_alone_and_pass_the_replay(seed):
    instance, plan = planned(seed)
    days = sample_demands(instance, 6, seed=seed) * np.array([[0.3], [1], [1], [1.5], [2], [5]])
    together = simulate(instance, plan, policies=POLICIES, demands=days)
    for policy in POLICIES:
        traces = [trace_day(instance, plan, day, policy=policy) for day in days]
        assert [audit_trace(instance, trace, plan).violations for trace in traces] == [()] * len(days)
        assert [trace.cost for trace in traces] == pytest.approx(together.costs[policy])
        assert np.mean([trace.uncollected for trace in traces]) == pytest.approx(
            together.policies[policy].mean_uncollected
        )
        assert not any(trace.late_breaks for trace in traces)


@pytest.mark.parametrize("seed", range(24))
def test_a_day_without_surprises_goes_as_planned_or_better(seed):
    instance = with_spread(planned(seed)[0], 0)
    plan = solve_exact(instance).plan
    days = simulate(instance, plan, policies=POLICIES, scenarios=1)
    assert days.planned_cost == pytest.approx(plan.cost)
    assert days.policies["dtd"].mean_cost == pytest.approx(plan.cost)
    assert days.policies["lookahead"].mean_cost <= plan.cost + 1e-6
    assert days.policies["lookahead"].mean_late_customers == 0
    assert {result.mean_uncollected for result in days.policies.values()} == {0}


@pytest.mark.filterwarnings("ignore:is .* right for")
@pytest.mark.parametrize("seed", range(12))
def test_dispatch_follows_the_same_day_as_the_simulation(seed):
    instance, plan = planned(seed)
    (demands,) = sample_demands(instance, 1, seed=seed) * 1.4
    day = Dispatcher(instance, plan, goods="shared" if instance.pairs else None)  # As a simulation loads.
    for number, events in enumerate(trace_day(instance, plan, demands).events, 1):
        advice = day.advise(number)
        while advice.order:
            advice = day.record(number, advice.order[0], demands[instance.node(advice.order[0]) - 1])
        last = [event for event in events if event.kind == "serve"][-1]
        assert (advice.time, advice.load) == pytest.approx((last.departure, last.load))


def test_a_vehicle_leaves_room_for_returns_and_what_does_not_fit_stays():
    instance = with_orders(on_a_line((10, (1, 4, 4)), (20, 2)), pickup=[7, 0])
    trace = trace_day(instance, Plan([[1, 2]]), [1, 2], policy="dtd")
    loaded, first, *_ = trace.events[0]
    assert (loaded.load, first.load, first.pickup, trace.uncollected) == pytest.approx((7, 6, 4, 3))
    assert not audit_trace(instance, replace(trace, uncollected=0)).ok
    overloaded = (replace(loaded, load=10), replace(first, load=9, pickup=1), *trace.events[0][2:])
    assert "leaves no room" in str(audit_trace(instance, replace(trace, events=(overloaded,))).violations)


def test_a_known_demand_is_loaded_even_if_that_leaves_less_room():
    instance = with_orders(on_a_line((10, (1, 2, 6)), alpha=0.5), pickup=[10])
    trace = trace_day(instance, Plan([[1]]), [5], policy="dtd")
    assert [(event.kind, event.load) for event in trace.events[0][:4]] == [
        ("load", pytest.approx(2)),
        ("fail", pytest.approx(2)),
        ("reload", 5),
        ("serve", 0),
    ]


@pytest.mark.parametrize("policy", POLICIES)
def test_every_policy_makes_a_reload_that_the_volume_needs(policy):
    instance = on_a_line((10, 1), (20, 1), reloads=True, limits={"volume": 5})
    instance = with_orders(instance, loads=[{"volume": 4}] * 2)
    plan = Plan([[1, 2]], assignments=[Assignment(reloads_after=[1])])
    assert simulate(instance, plan, policies=policy, scenarios=2).policies[policy].mean_cost == 300 + 1.5 * 60


def test_a_policy_of_ones_own_may_not_break_a_rule_on_loads():
    class Backwards:
        def decide(self, state):
            return Decision(order=state.remaining[::-1])

    instance = with_orders(on_a_line((10, 8), (20, 0)), pickup=[0, 8])
    with pytest.raises(InputError, match="no room for the returns"):
        simulate(instance, Plan([[1, 2]]), policies=Backwards(), scenarios=1)


def test_a_day_that_grows_past_the_window_takes_the_break_that_the_plan_did_not_owe():
    instance, plan = on_a_line((50, 5), (60, (2, 4, 8)), **LUNCH), Plan([[1, 2]])
    assert trace_day(instance, plan, [5, 4], policy="dtd").cost == 300 + 1.5 * 120
    trace = trace_day(instance, plan, [5, 7], policy="dtd")
    assert trace.cost == 300 + 1.5 * 240 + 7.5
    assert [event.arrival for event in trace.events[0] if event.kind == "break"] == [120]
    without = tuple(event for event in trace.events[0] if event.kind != "break")
    assert "owes a break" in str(audit_trace(instance, replace(trace, events=(without,))).violations)


def test_dispatch_announces_the_break_and_reports_one_that_comes_too_late():
    instance, plan = on_a_line((50, 1), (120, 1), **LUNCH), Plan([[1, 2]])
    day = Dispatcher(instance, plan, policy="dtd")
    assert day.advise(1).break_at is None
    advice = day.record(1, 1, 1)
    assert (advice.break_at, advice.message) == (120, "delivered 1 to customer 1; take the break on the way, at 02:00")
    assert day.record(1, 2, 1, time=150).time == 150
    day.undo()
    day.undo()
    advice = day.record(1, 1, 1, time=170)
    assert (advice.time, advice.message.split(";")[0]) == (200, "its break starts 10 minutes after its window")
    day.undo()
    advice = day.record(1, 1, 1, time=155)
    assert (advice.time, advice.message.split(";")[0]) == (185, "takes its break there first, at 02:35")


@pytest.mark.parametrize(
    ("order", "taker"),
    [
        ({}, 1),
        ({"needs": ["cold"]}, 2),
        ({"vehicles": ["reefer"]}, 2),
        ({"loads": {"volume": 6}}, 2),
        ({"pickup": 12}, 2),
        ({"needs": ["crane"]}, "vehicle 1 lacks crane; vehicle 2 lacks crane"),
        ({"pickup": 40}, "vehicle 2 has no room for its returns"),
    ],
)
def test_a_new_order_goes_only_to_a_vehicle_that_can_take_it(order, taker, folder):
    fleet = [VehicleType("van", limits={"volume": 5}), VehicleType("reefer", skills=["cold"], capacity=30)]
    instance = with_orders(on_a_line((10, 1), (-10, 1), fleet=fleet), loads=[{"volume": 4}] * 2)
    plan = Plan([[1], [2]], assignments=[Assignment("van"), Assignment("reefer")])
    day, new = Dispatcher(instance, plan, state="day.json"), Customer("new", FuzzyDemand.around(1), x=11, y=0, **order)
    if isinstance(taker, str):
        with pytest.raises(InputError, match=taker):
            day.add(new)
    else:
        assert day.add(new).vehicle == taker
        assert "new" in Dispatcher(instance, plan, state="day.json").advise(taker).order


def test_a_full_route_takes_a_new_order_only_after_a_cancellation():
    day = Dispatcher(on_a_line((10, 1), (20, 1), max_stops=2, vehicles=1), Plan([[1, 2]]))
    new = Customer("new", FuzzyDemand.around(1), x=11, y=0)
    with pytest.raises(InputError, match="already has its most stops, 2"):
        day.add(new)
    day.cancel(2)
    assert set(day.add(new).order) == {1, "new"}


def test_hindsight_refuses_the_rules_that_it_does_not_know():
    with pytest.raises(InputError, match="hindsight is not worked out with a break"):
        simulate(on_a_line((10, 1), **LUNCH), Plan([[1]]), policies="hindsight")


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_planning_for_the_day_keeps_the_rules_and_does_no_worse(seed):
    instance, plan = planned(seed)
    best = solve(instance, objective="expected", policy="dtd", iterations=2000, start=plan)
    ours, theirs = (simulate(instance, one, policies="dtd", scenarios=2000).policies["dtd"] for one in (best, plan))
    assert ours.mean_cost <= theirs.mean_cost + 3 * theirs.standard_error + 1e-6
    assert best.expected_cost == pytest.approx(ours.mean_cost, abs=5 * ours.standard_error + 0.05)
