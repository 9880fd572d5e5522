import math
from dataclasses import replace

import pytest
from day_support import risky_instance

from fuzzyvrp import (
    Decision,
    Dispatcher,
    InputError,
    Plan,
    Travel,
    VehicleType,
    generate,
    read_instance,
    sample_demands,
    simulate,
    trace_day,
)
from fuzzyvrp.reopt.policies.choice import POLICIES
from support import CASES, on_a_line

INSTANCE, PLAN = on_a_line((10, (4, 5, 6)), (20, (2, 4, 8), [(0, 100)]), (-5, 1)), Plan([[1, 2], [3]])


class ReloadWhenLow:
    def decide(self, state):
        return Decision(reload=state.load < 0.3 * state.capacity)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("seed", range(4))
def test_following_the_advice_drives_the_simulated_day(policy, seed):
    instance, plan = generate(8, seed=seed, spread=0.6).with_parameters(capacity=110), Plan([range(1, 9)])
    (day,) = sample_demands(instance, 1, seed=seed)
    dispatcher, driven = Dispatcher(instance, plan, policy=policy), []
    advice = dispatcher.advise(1)
    while advice.action != "return":
        driven += [0] * (advice.action == "reload") + [advice.order[0]]
        advice = dispatcher.record(1, advice.order[0], day[advice.order[0] - 1])
    assert [*driven, 0] == [event.place for event in trace_day(instance, plan, day, policy=policy).events[0]]


def test_the_expected_cost_of_each_option_by_hand():
    advice = Dispatcher(INSTANCE, PLAN).record(1, 1, 5, reloaded=False)
    assert advice.options == pytest.approx({"go": 45 + 60 * 0.375, "reload": 75}, abs=0.3)
    assert (advice.action, advice.next_stop, advice.load, advice.time) == ("go", 2, 5, 10)


def test_an_actual_time_changes_the_advice():
    on_time, late = (Dispatcher(INSTANCE, PLAN).record(1, 1, 5.1, time=time) for time in (10, 70))
    assert (on_time.action, late.action, late.time) == ("go", "reload", 70)  # A failure would now make customer 2 late.


def test_a_failure_sends_the_vehicle_to_the_depot():
    dispatcher = Dispatcher(INSTANCE, PLAN)
    dispatcher.record(1, 1, 5)
    advice = dispatcher.record(1, 2, 7)
    assert (advice.action, advice.order, advice.load, advice.options) == (
        "reload",
        (2,),
        5,
        pytest.approx({"reload": 90}),
    )
    assert dispatcher.record(1, 2, 7).action == "return"


def test_the_state_is_shared_survives_and_can_be_undone(folder):
    first, second = (Dispatcher(INSTANCE, PLAN, state="day.json") for _ in range(2))
    before = first.advise(1)
    after = first.record(1, 1, 5)
    second.record(2, 3, 1)
    restarted = Dispatcher(INSTANCE, PLAN, state="day.json")
    assert restarted.advise(1) == after
    assert restarted.undo(1) == before
    assert first.advise(2).action == "return"
    with pytest.raises(InputError, match="another plan"):
        Dispatcher(INSTANCE, Plan([[1, 2, 3]]), state="day.json")


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ((1, 3, 1), "belongs to vehicle 2"),
        ((1, 1, 1), "served already"),
        ((1, 9, 1), "unknown"),
        ((3, 2, 1), "at most 2"),
        ((1, 2, -1), "at least 0"),
    ],
)
def test_a_wrong_entry_changes_nothing(folder, entry, cause):
    dispatcher = Dispatcher(INSTANCE, PLAN, state="day.json")
    dispatcher.record(1, 1, 5)
    stored = (folder / "day.json").read_text()
    with pytest.raises(InputError, match=cause):
        dispatcher.record(*entry)
    assert (folder / "day.json").read_text() == stored


@pytest.mark.parametrize(("time", "reloaded", "load"), [(625, False, 20), (625, True, 40), (660, None, 40)])
def test_a_reload_is_assumed_only_if_there_was_time_for_it(time, reloaded, load):
    dispatcher = Dispatcher(read_instance(CASES / "far.csv"), Plan([["A", "B"]]))
    assert dispatcher.record(1, "A", 80, time=540).action == "reload"
    with pytest.raises(InputError, match=r"did vehicle 1 reload\?.* takes 120 minutes, and it had 85"):
        dispatcher.record(1, "B", 60, time=625)
    assert dispatcher.record(1, "B", 60, time=time, reloaded=reloaded).load == pytest.approx(load)


def test_a_vehicle_that_did_not_reload_after_a_failure(folder):
    instance, plan = on_a_line((20, 6), (21, 6), (22, 1)), Plan([[1, 2, 3]])
    dispatcher = Dispatcher(instance, plan, state="day.json", policy="dtd")
    dispatcher.record(1, 1, 6)
    dispatcher.record(1, 2, 6)
    with pytest.raises(InputError, match="did vehicle 1 reload"):
        dispatcher.record(1, 3, 1, time=22)
    advice = dispatcher.record(1, 3, 1, reloaded=False)
    assert (advice.load, advice.time, advice.order) == (pytest.approx(3), 22, (2,))
    assert Dispatcher(instance, plan, state="day.json", policy="dtd").advise(1) == advice


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_state_saved_by_an_editor(folder, encoding):
    advice = Dispatcher(INSTANCE, PLAN, state="day.json").record(1, 1, 5)
    (folder / "day.json").write_bytes((folder / "day.json").read_text().encode(encoding))
    assert Dispatcher(INSTANCE, PLAN, state="day.json").advise(1) == advice


@pytest.mark.parametrize("policy", [*POLICIES, ReloadWhenLow()])
def test_the_chances_of_lateness_are_those_of_a_simulation_under_the_same_policy(policy):
    noise = {"travel_noise": 0.25, "service_noise": 0.25, "time_correlation": 0.3, "correlation": 0.3}
    instance, plan = risky_instance(0, 7, **noise), Plan([range(1, 5), range(5, 8)])
    day = Dispatcher(instance, plan, policy=policy)
    advised = {}
    for vehicle in range(1, len(plan.routes) + 1):
        advised |= day.advise(vehicle).late_chances
    (simulated,) = simulate(instance, plan, policies=policy, scenarios=2000, seed=1).policies.values()
    assert simulated.worst_late_probability > 0.1
    assert advised == pytest.approx({risk.customer: risk.late_probability for risk in simulated.customers}, abs=0.075)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("seed", range(2))
def test_the_delays_are_those_of_a_day_with_the_likely_demands(policy, seed):
    instance, plan = risky_instance(seed, 6), Plan([range(1, 7)])
    (events,) = trace_day(instance, plan, [one.demand.likely for one in instance.customers], policy=policy).events
    served = {event.place: event.arrival for event in events if event.kind == "serve"}
    delays = {one.id: served[one.id] - one.windows[-1][1] for one in instance.customers}
    late = {customer: minutes for customer, minutes in delays.items() if minutes > 0}
    assert late
    assert Dispatcher(instance, plan, policy=policy).advise(1).late == pytest.approx(late)


def test_an_option_costs_the_hours_of_the_services_too():
    instance = on_a_line((10, 1), fleet=[VehicleType("van", hour_cost=60)])
    instance = replace(instance, customers=[replace(instance.customers[0], service=7)])
    assert Dispatcher(instance, Plan([[1]])).advise(1).options == {"go": pytest.approx(1.5 * 20 + 20 + 7)}


@pytest.mark.parametrize("noise", [0, 0.2])
@pytest.mark.parametrize("policy", ["dtd", "lookahead"])
@pytest.mark.filterwarnings("ignore:is 9 right")
def test_a_failure_where_no_road_leads_to_the_depot(policy, noise):
    roads = Travel(distance=[[0, 1, 2, 3], [math.inf, 0, 1, 2], [math.inf, 1, 0, 1], [3, 2, 1, 0]])
    instance = on_a_line(*[(x, 3, [(0, 50)]) for x in (1, 2, 3)], travel=roads, travel_noise=noise)
    day = Dispatcher(instance, Plan([[1, 2, 3]]), policy=policy)
    day.record(1, 1, 3)
    advice = day.record(1, 2, 9, reloaded=False)
    assert (advice.action, "a road that it needs is missing" in advice.message) == ("reload", True)
    with pytest.raises(InputError, match="no road for this; give the time"):
        day.record(1, 2, 9)
    assert day.advise(1) == advice
    assert day.record(1, 2, 9, time=30, reloaded=True).time == 30
