"""Pairs and the longest driving on the day, by hand: in a simulation, in its replay, and in dispatch."""

import json
from dataclasses import replace

import pytest

from fuzzyvrp import (
    Assignment,
    Costs,
    Customer,
    Decision,
    Depot,
    Dispatcher,
    FuzzyDemand,
    InputError,
    Instance,
    Plan,
    audit_review,
    audit_trace,
    simulate,
    trace_day,
)
from fuzzyvrp.reopt.policies.choice import POLICIES
from fuzzyvrp.reopt.replanning import proposal


def shop(label, x, *demand, **terms):
    return Customer(label, FuzzyDemand(*demand) if demand[1:] else FuzzyDemand.around(*demand), x=x, y=0, **terms)


def pair(name, origin, end, amount, **terms):
    """Returns the stops `name+` and `name-`. The terms are those of the pickup."""
    return [shop(f"{name}+", origin, 0, pickup=amount, pair=name, **terms), shop(f"{name}-", end, amount, pair=name)]


def line(*customers, **rules):
    return Instance(Depot(x=0, y=0), customers, 10, **rules)


def course(instance, route, demands, policy="dtd"):
    """Returns the trace of a day that passes the replay, and its events as (kind, place, load, pickup)."""
    trace = trace_day(instance, Plan([route]), demands, policy=policy)
    assert audit_trace(instance, trace, Plan([route])).violations == ()
    return trace, [(one.kind, one.place, round(one.load, 6), round(one.pickup, 6)) for one in trace.events[0]]


class Ordering:
    def __init__(self, *order):
        self.order = order

    def decide(self, state):
        return Decision(order=[label for label in self.order if label in state.remaining])


def test_a_pair_stays_on_board_through_a_reload_and_keeps_its_room():
    instance = line(*pair("P", 10, 30, 6), shop("a", 20, 2, 4, 9), alpha=0.5)
    assert course(instance, ["P+", "a", "P-"], {"a": 7})[1][:-1] == [
        ("load", 0, 4, 0),
        ("serve", "P+", 4, 6),
        ("fail", "a", 4, 0),
        ("reload", 0, 4, 0),
        ("unload", "a", 0, 0),
        ("reload", 0, 4, 0),
        ("serve", "a", 1, 0),
        ("serve", "P-", 1, -6),
    ]


def test_a_delivery_hands_over_only_what_was_picked_up():
    instance = line(shop("a", 10, 1, 4, 4), *pair("P", 20, 30, 7))
    trace, events = course(instance, ["a", "P+", "P-"], [1, 0, 7])
    assert (events[2:4], trace.uncollected) == ([("serve", "P+", 6, 4), ("serve", "P-", 6, -4)], pytest.approx(3))
    *before, delivery, end = trace.events[0]
    forged = replace(trace, events=((*before, replace(delivery, pickup=-7), end),))
    assert [one.kind for one in audit_trace(instance, forged).violations] == ["pair"]


@pytest.mark.parametrize("shortage", ["return", "partial"])
@pytest.mark.parametrize("policy", POLICIES)
def test_a_pair_that_leaves_no_room_for_goods_is_delivered_first(policy, shortage):
    instance = line(*pair("P", 10, 30, 10), shop("a", 20, 0, 0, 5), alpha=0.5, shortage=shortage)
    _, events = course(instance, ["P+", "a", "P-"], {"a": 3}, policy)
    assert [place for kind, place, *_ in events if kind == "serve"] == ["P+", "P-", "a"]


@pytest.mark.parametrize("policy", POLICIES)
def test_no_policy_turns_a_pair_although_that_would_be_on_time(policy):
    pickup, delivery = pair("P", 30, 10, 1)
    instance = line(pickup, replace(delivery, windows=[(0, 15)]))
    trace, events = course(instance, ["P+", "P-"], [0, 0], policy)
    assert ([place for _, place, *_ in events[1:3]], trace.late_customers) == (["P+", "P-"], 1)


def test_the_replay_finds_a_pair_that_is_turned():
    plain = line(shop("P+", 30, 0), shop("P-", 10, 0))
    turned = trace_day(plain, Plan([["P-", "P+"]]), [0, 0], policy="dtd")
    assert {"precedence", "pair"} <= {one.kind for one in audit_trace(line(*pair("P", 30, 10, 1)), turned).violations}


@pytest.mark.parametrize(
    ("amount", "volume", "order", "fault"),
    [
        (5, 2, "P+ Q+ P- Q-", None),
        (5, 2, "P- P+ Q+ Q-", "must come after its pickup"),
        (6, 2, "P+ Q+ P- Q-", "no room"),
        (5, 3, "P+ Q+ P- Q-", "no room"),
    ],
)
def test_a_policy_of_ones_own_may_take_any_order_that_keeps_the_pairs(amount, volume, order, fault):
    stops = [*pair("P", 10, 30, amount, loads={"volume": volume}), *pair("Q", 20, 40, 5, loads={"volume": 2})]
    instance, route = line(*stops, limits={"volume": 4}), ["P+", "P-", "Q+", "Q-"]
    if fault:
        with pytest.raises(InputError, match=fault):
            course(instance, route, [0] * 4, Ordering(*order.split()))
    else:
        assert course(instance, route, [0] * 4, Ordering(*order.split()))[0].cost == 300 + 1.5 * 80


@pytest.mark.parametrize(
    "plan",
    [
        Plan([["P-", "P+"]]),
        Plan([["P+"], ["P-"]]),
        Plan([["P+", "P-"]], assignments=[Assignment(reloads_after=["P+"])]),
    ],
)
def test_a_plan_that_breaks_a_pair_is_not_driven(plan):
    with pytest.raises(InputError, match="the pair P needs its pickup, P\\+, and then its delivery"):
        simulate(line(*pair("P", 10, 20, 1), reloads=True), plan)


def test_hindsight_refuses_pairs():
    with pytest.raises(InputError, match="hindsight is not worked out with pairs"):
        simulate(line(*pair("P", 10, 20, 1)), Plan([["P+", "P-"]]), policies="hindsight")


def test_driving_past_the_limit_is_reported():
    instance = line(shop("a", 10, 5), shop("b", 20, 2, 4, 8), max_driving=25, speed_factor=2, alpha=0.5)
    trace, _ = course(instance, ["a", "b"], [5, 7])
    days = simulate(instance, Plan([["a", "b"]]), policies="dtd", demands=[[5, 7], [5, 4]])
    assert (trace.excess_driving, days.policies["dtd"].mean_excess_driving) == (15, 7.5)
    assert [one.kind for one in audit_trace(instance, replace(trace, excess_driving=0)).violations] == ["driving"]


TWO_VANS = line(*pair("P", 10, 30, 6, loads={"volume": 2}), shop("a", 20, 3), shop("b", -10, 2), limits={"volume": 3})
PLAN = Plan([["P+", "a", "P-"], ["b"]])


@pytest.fixture
def day(folder, monkeypatch):
    """Whatever a test enters, the day must then pass its replay and open again."""
    monkeypatch.setattr(proposal, "_FEWEST_ITERATIONS", 300)
    today = Dispatcher(TWO_VANS, PLAN, state="day.json", policy="dtd")
    yield today
    assert audit_review(TWO_VANS, today.review()).violations == ()
    assert Dispatcher(TWO_VANS, PLAN, state="day.json", policy="dtd").review() == today.review()


def test_the_stops_of_a_pair_need_no_demand_and_come_in_order(day, folder):
    with pytest.raises(InputError, match="has not been picked up; enter the visit to customer P\\+ first"):
        day.record(1, "P-")
    with pytest.raises(InputError, match="certain amount of 6"):
        day.record(1, "P+", 4)
    advice = day.record(1, "P+", collected=4)
    assert (advice.load, advice.carried) == (3, {"P-": 4})
    assert advice.message == "picked up 4 of 6 at customer P+, for the pair P"
    assert (day.record(1, "P-").carried, json.loads((folder / "day.json").read_text())["format"]) == ({}, 4)
    review = day.review()
    assert [(one.collected, one.delivered) for one in review.stops if one.pair] == [(4, 0), (0, 4)]
    forged = tuple(replace(one, delivered=6) if one.role == "delivery" else one for one in review.stops)
    assert [one.kind for one in audit_review(TWO_VANS, replace(review, stops=forged)).violations] == ["pair"]


@pytest.mark.parametrize("stop", ["P+", "P-"])
def test_a_pair_is_cancelled_moved_and_undone_as_one(day, stop):
    advice = day.cancel(stop)
    assert (advice.order, "is cancelled, with both its stops" in advice.message) == (("a",), True)
    assert day.undo().order == ("P+", "a", "P-")
    advice = day.move(stop, 2)
    assert (day.advise(1).order, [one for one in advice.order if one != "b"]) == (("a",), ["P+", "P-"])
    assert advice.message == "takes over the pair P from customer P+ to customer P-"


def test_a_pair_on_board_stays_with_its_van_until_it_is_cancelled(day):
    day.record(1, "P+")
    with pytest.raises(InputError, match="the pair P to customer P- is on board vehicle 1"):
        day.move("P-", 2)
    with pytest.raises(InputError, match="picked up already"):
        day.change(replace(day.order_of("P-"), demand=FuzzyDemand.around(5)))
    advice = day.cancel("P-")
    assert (advice.carried, advice.message.endswith("goes to the depot")) == ({}, True)


def test_a_new_amount_holds_for_both_stops(day):
    day.change(replace(day.order_of("P-"), demand=FuzzyDemand.around(2)))
    assert (day.order_of("P+").pickup, day.record(1, "P+").carried) == (2, {"P-": 2})
    with pytest.raises(InputError, match="is the delivery of the pair P"):
        day.change(shop("P-", 30, 2))


def test_a_closed_pickup_holds_up_its_delivery(day):
    assert [stop for stop in day.close("P+", time=10, until=30).order if stop != "a"] == ["P+", "P-"]
    day.change(replace(day.order_of("P+"), windows=[(0, 50)]))
    day.close("P+", time=40, until=90)
    assert day.unassigned == ("P+", "P-")


def test_a_closed_delivery_stays_on_board_even_without_a_window(day):
    day.change(replace(day.order_of("P-"), windows=[(0, 50)]))
    day.record(1, "P+")
    assert (day.close("P-", time=30, until=90).carried, day.unassigned) == ({"P-": 6}, ("P-",))
    made = day.replan(move_cost=0)
    day.accept(made)
    assert (day.vehicle_of("P-"), list(made.late)) == (1, ["P-"])


def test_a_pair_that_is_lost_in_a_breakdown_is_named_and_loaded_at_the_depot(day):
    day.record(1, "P+", time=10)
    assert day.breakdown(1, time=11) == ("a", "P-")
    assert "the pair P to customer P- was on board, and is now an order from the depot" in day.advise(1).message
    made = day.replan()
    day.accept(made)
    assert (made.reloads, day.order_of("P-").loads) == ({2: 1}, (("volume", 2),))
    day.record(2, "b", 2)
    assert "delivered 6 to customer P-" in day.record(2, "P-").message


@pytest.mark.parametrize(("goods", "action"), [(None, "go"), ("shared", "reload")])
def test_packed_goods_leave_room_for_a_new_pair(goods, action):
    instance = line(shop("a", 10, 1), shop("b", 40, 1), *pair("P", -5, -6, 1, penalty=0), vehicles=1, partial=True)
    day = Dispatcher(instance, Plan([["a", "b"]]), goods=goods, policy="dtd")
    day.record(1, "a", 1)
    assert day.add(pair("N", 20, 30, 8)).action == action
    while (advice := day.advise(1)).order:
        day.record(1, advice.order[0], 1 if advice.order[0] == "b" else None)
    assert [one.delivered for one in day.review().stops if one.place == "N-"] == [8]


@pytest.mark.parametrize(
    ("order", "fault"),
    [
        (pair("N", 5, 6, 1)[0], "has the pickup N\\+, but no delivery"),
        ([pair("N", 5, 6, 1)[0], pair("N", 5, 6, 2)[1]], "picks up 1 at N\\+, but delivers 2"),
        ([shop("c", 5, 1), shop("d", 5, 1)], "only the two stops of one pair"),
        ([replace(stop, pair="P") for stop in pair("N", 5, 6, 1)], "there is an open pair P already"),
        (pair("N", 5, 6, 11), "vehicle 1 has no room for its amount"),
        (pair("N", 5, 6, 1, loads={"volume": 4}), "vehicle 1 has no room for its volume"),
    ],
)
def test_a_wrong_new_pair_is_refused(day, order, fault):
    with pytest.raises(InputError, match=fault):
        day.add(order)


def test_a_van_that_is_back_at_its_depot_takes_a_pair_without_another_reload():
    instance = line(shop("a", 10, 1), reload_time=15, vehicles=1, costs=Costs(late=600))
    day = Dispatcher(instance, Plan([["a"]]), policy="dtd")
    day.record(1, "a", 1, time=10)
    advice = day.add(pair("N", 10, 20, 10, windows=[(0, 65)]), time=40)
    assert (advice.action, advice.order, advice.late) == ("go", ("N+", "N-"), {})


@pytest.mark.parametrize("other", [line(*pair("P", 10, 30, 5)), line(*pair("P", 10, 30, 6), max_driving=99)])
def test_a_state_is_tied_to_its_pairs_and_its_longest_driving(other, folder):
    plan = Plan([["P+", "P-"]])
    Dispatcher(line(*pair("P", 10, 30, 6)), plan, state="day.json", policy="dtd").record(1, "P+")
    with pytest.raises(InputError, match="belongs to another plan"):
        Dispatcher(other, plan, state="day.json")
