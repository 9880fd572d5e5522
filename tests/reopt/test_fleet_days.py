"""Stage two under the rules for fleets, held against the replay and against figures worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from fleet_support import mixed_rules, with_spread

from fuzzyvrp import (
    Assignment,
    Dispatcher,
    InputError,
    Plan,
    VehicleType,
    audit,
    audit_trace,
    sample_demands,
    simulate,
    solve,
    trace_day,
)
from fuzzyvrp.reopt.policies.choice import POLICIES
from support import on_a_line


def planned_day(seed):
    instance = replace(with_spread(mixed_rules(seed, 9)), partial=True, alpha=0.5)
    distance = np.minimum(instance.distance, 40)  # A repair may need any road.
    instance = replace(instance, travel=replace(instance.travel, distance=distance, duration=distance))
    return instance, solve(instance, iterations=1500)


@pytest.mark.parametrize("seed", range(16))
def test_every_day_passes_the_replay_and_matches_the_simulation(seed):
    instance, plan = planned_day(seed)
    days = sample_demands(instance, 6, seed=seed) * np.array([1, 1, 1, 1, 1.3, 3])[:, None]
    result = simulate(instance, plan, demands=days, policies=POLICIES)
    assert result.planned_cost == pytest.approx(plan.cost, abs=1e-4)
    for policy in POLICIES:
        traces = [trace_day(instance, plan, day, policy=policy) for day in days]
        assert [audit_trace(instance, trace, plan).violations for trace in traces] == [()] * len(days)
        assert result.costs[policy] == pytest.approx([trace.cost for trace in traces])
        excess = np.mean([trace.excess_distance for trace in traces])
        assert result.policies[policy].mean_excess_distance == pytest.approx(excess)


@pytest.mark.parametrize("seed", range(16))
def test_with_crisp_demands_the_day_goes_as_planned_or_better(seed):
    instance, plan = planned_day(seed)
    results = simulate(with_spread(instance, 0), plan, scenarios=1).policies
    assert [results[policy].extra_cost for policy in POLICIES[:3]] == pytest.approx([0, 0, 0], abs=1e-6)
    assert results["lookahead"].extra_cost <= 1e-6
    assert [result.mean_late_customers for result in results.values()] == [0] * 4


@pytest.mark.parametrize(("seed", "policy"), [(seed, POLICIES[seed % 5]) for seed in range(12)])
def test_following_the_dispatcher_gives_the_traced_day(seed, policy):
    instance, plan = planned_day(seed)
    day = sample_demands(instance, 1, seed=seed)[0]
    dispatcher, trace = Dispatcher(instance, plan, policy=policy), trace_day(instance, plan, day, policy=policy)
    for number, events in enumerate(trace.events, 1):
        advice = dispatcher.advise(number)
        for event in (event for event in events if event.kind in ("serve", "fail")):
            assert advice.order[0] == event.place
            advice = dispatcher.record(number, event.place, event.demand)
        assert (advice.action, advice.next_stop) == ("return", events[-1].place)


def test_only_lookahead_and_restock_skip_a_planned_reload():
    instance = on_a_line((10, (2, 6, 8)), (20, (2, 6, 7)), reloads=True, reload_time=15)
    plan = Plan([[1, 2]], assignments=[Assignment(reloads_after=[1])])
    costs = {policy: trace_day(instance, plan, [2, 6], policy=policy).cost for policy in POLICIES}
    assert costs == {"dtd": 390, "pr": 390, "oprs": 390, "lookahead": 360, "restock": 360}
    assert trace_day(instance, plan, [8, 6]).cost == 390


def test_overtime_is_paid_and_excess_distance_reported():
    van = VehicleType("van", hour_cost=30, max_duration=45, max_distance=50, shift=(100, 900))
    instance, plan = on_a_line((20, (1, 5, 12)), (10, 5), fleet=[van], reload_time=20, alpha=0.5), Plan([[1, 2]])
    trace = trace_day(instance, plan, [8, 5], policy="dtd")
    # 60 km with the failure, and 80 minutes from the start of the shift, of which 35 are over the limit.
    assert (trace.cost, trace.excess_distance) == (pytest.approx(300 + 90 + 40 + 35), 10)
    assert [(event.kind, event.arrival, event.departure) for event in trace.events[0]][2] == ("reload", 140, 160)


@pytest.mark.parametrize("seed", range(16))
def test_what_a_plan_leaves_open_is_driven_as_the_audit_fills_it_in(seed):
    instance, plan = planned_day(seed)
    day = sample_demands(instance, 1)[0]
    untimed = replace(plan, assignments=[replace(one, departure=None) for one in plan.assignments])
    departures = [one.departure for one in trace_day(instance, untimed, day, policy="dtd").assignments]
    assert departures == pytest.approx([one.departure for one in plan.assignments], abs=1e-5)
    bare = replace(plan, assignments=[Assignment(reloads_after=one.reloads_after) for one in plan.assignments])
    planned = simulate(instance, bare, policies="dtd", scenarios=1).planned_cost
    assert planned == pytest.approx(audit(instance, bare).cost, abs=1e-4)


def test_a_type_that_the_fleet_lacks_is_refused():
    with pytest.raises(InputError, match="there is no vehicle type lorry, only van"):
        simulate(on_a_line((10, 8), fleet=[VehicleType("van")]), Plan([[1]], assignments=[Assignment("lorry")]))
