"""Closed customers, breakdowns, moves and changed orders; what is owed; and the review of it all."""

import json
from dataclasses import replace

import pytest

from fuzzyvrp import Customer, Dispatcher, FuzzyDemand, InputError, InputWarning, Plan, VehicleType, audit_review
from support import on_a_line

pytestmark = pytest.mark.filterwarnings("ignore:is .* right for")

VANS = [VehicleType("van", vehicle=name) for name in ("A", "B", "C")]
INSTANCE = on_a_line((10, 2, [(0, 200)]), (20, 2), (30, 2, [(0, 50)]), (-10, 2), fleet=VANS)
PLAN = Plan([[1, 2, 3], [4]])


def stops_of(day, *outcomes):
    return [stop for stop in day.review().stops if stop.outcome in outcomes]


@pytest.mark.parametrize(("until", "start"), [(None, 75), (150, 150)])
def test_a_closed_customer_is_not_served_before_it_opens(until, start):
    day = Dispatcher(INSTANCE, PLAN)
    advice = day.close(1, time=15, until=until)
    assert (advice.order, advice.load, advice.owed) == ((2, 3, 1), 10, {})
    for customer in advice.order:
        day.record(1, customer, 2)
    assert stops_of(day, "served")[-1].start == start


def test_a_closed_customer_without_a_window_left_is_put_to_the_planner():
    day = Dispatcher(INSTANCE, PLAN)
    advice = day.close(3, time=30)
    assert (day.unassigned, "no window is left" in advice.message) == ((3,), True)
    assert day.move(3, "A").late == {3: 40}
    day.record(1, 3, 2)
    assert [(stop.start, stop.minutes_late) for stop in stops_of(day, "served")] == [(90, 40)]
    assert day.review().actual.cost == 300 + 1.5 * 30 + 60 / 4 + 40
    day.undo(), day.undo(), day.cancel(3)
    assert (day.unassigned, day.review().orders[3]) == ((), "cancelled")


def test_a_breakdown_leaves_its_orders_without_a_vehicle():
    day = Dispatcher(INSTANCE, PLAN)
    day.record("A", 1, 2)
    assert day.breakdown("A", time=15) == (2, 3)
    assert (day.advise("A").order, day.advise("A").broken_down) == ((), True)
    day.cancel(2)
    assert day.add(2).name != "A"
    advice = day.move(3, "C")
    assert (advice.vehicle, advice.name, advice.time, day.vehicles) == (3, "C", 15, (1, 2, 3))


@pytest.mark.parametrize(("goods", "reloads"), [("shared", 0), ("packed", 1)])
def test_a_new_packed_order_is_loaded_at_the_depot_first(goods, reloads, folder):
    Dispatcher(INSTANCE, PLAN, goods=goods, state="day.json").record(1, 1, 2)
    day = Dispatcher(INSTANCE, PLAN, state="day.json")
    advice = day.add(Customer("new", FuzzyDemand.around(1), x=15, y=0), vehicle=1)
    while advice.order:
        advice = day.record(1, advice.order[0], 1)
    outcomes = [stop.outcome if stop.place != "new" else "new" for stop in day.review().stops]
    assert outcomes[: outcomes.index("new")].count("reload") == reloads


def test_a_packed_order_on_board_stays_with_its_vehicle():
    day = Dispatcher(INSTANCE, PLAN, goods="packed")
    assert 2 in day.move(2, "B").order
    day.record(1, 1, 2)
    with pytest.raises(InputError, match="packed, and on board vehicle A"):
        day.move(3, "B")


def test_a_changed_order_keeps_its_vehicle_and_the_stop_that_it_is_heading_for():
    day = Dispatcher(INSTANCE, PLAN)
    advice = day.change(replace(INSTANCE.customers[0], windows=[(100, 200)]), time=5)
    assert (advice.vehicle, advice.next_stop, day.order_of(1).windows) == (1, 1, ((100, 200),))
    assert day.change(replace(INSTANCE.customers[1], vehicles=["B"])).name == "B"


def test_a_stop_stays_open_until_all_is_handed_over(folder):
    day = Dispatcher(INSTANCE, PLAN, state="day.json")
    day.record(1, 1, 2)
    assert day.record(1, 2, 25).owed == {2: 25}
    assert json.loads((folder / "day.json").read_text())["format"] == 1
    assert [day.record(1, 2, demand).owed for demand in (25, 15)] == [{2: 15}, {2: 5}]
    assert day.record(1, 2).load == 5
    assert [(stop.delivered, stop.wanted) for stop in stops_of(day, "short", "served")[1:]] == [
        *((amount, None) for amount in (0, 10, 10)),
        (5, 25),
    ]
    assert json.loads((folder / "day.json").read_text())["format"] == 4


def test_a_driver_may_hand_over_what_there_is():
    day = Dispatcher(INSTANCE, PLAN)
    day.record(1, 1, 3)
    advice = day.record(1, 2, 9, delivered=7, reloaded=False)
    assert (advice.load, advice.owed, advice.action) == (0, {2: 2}, "reload")
    assert day.record(1, 2, 2).message.startswith("delivered 2 to customer 2, which makes its 9")


def test_a_demand_that_changes_between_two_visits_is_questioned():
    day = Dispatcher(INSTANCE, PLAN)
    day.record(1, 1, 3)
    day.record(1, 2, 9, reloaded=False)
    with pytest.warns(InputWarning, match="is 2 all that customer 2 wants. It wanted 9, and has had nothing"):
        day.record(1, 2, 2)


def test_the_returns_that_were_collected():
    instance = replace(INSTANCE, customers=[replace(one, pickup=1) for one in INSTANCE.customers])
    day = Dispatcher(instance, PLAN)
    day.record(1, 1, 2, collected=1.5)
    day.record(1, 2, 2)
    assert [stop.collected for stop in stops_of(day, "served")] == [1.5, 1]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (lambda day: day.close("x"), "customer x is unknown"),
        (lambda day: day.close(1), "served already"),
        (lambda day: day.close(4), "has no vehicle"),
        (lambda day: day.close(2, time=19), "cannot run backwards: 00:19 is before the last entry, at 00:20"),
        (lambda day: day.close(2, time=40, until=39), "cannot be closed until 00:39"),
        (lambda day: day.breakdown("B"), "vehicle B has broken down"),
        (lambda day: day.breakdown("Z"), "there is no vehicle Z"),
        (lambda day: day.breakdown("A", time=19), "cannot run backwards"),
        (lambda day: day.record("B", 4, 1), "vehicle B has broken down"),
        (lambda day: day.record("A", 4, 1), "customer 4 has no vehicle"),
        (lambda day: day.record("A", 2), "not known yet"),
        (lambda day: day.record("A", 2, 20, delivered=9), "its load was 8"),
        (lambda day: day.record("A", 2, 3, delivered=4), "more than the 3"),
        (lambda day: day.record("A", 2, 3, delivered=2), "could have delivered all 3"),
        (lambda day: day.move(2, "B"), "vehicle B has broken down"),
        (lambda day: day.move(2, 4), "at most 3"),
        (lambda day: day.move(2, "C", time=24), "cannot run backwards"),
        (lambda day: day.change(INSTANCE.customers[0]), "served already"),
        (lambda day: day.replan(time=24), "cannot run backwards"),
        (lambda day: day.replan(move_cost=-1), "at least 0"),
        (lambda day: day.advise(1, time=24), "cannot run backwards"),
        (lambda day: day.accept("yes"), "must be a Proposal"),
    ],
)
def test_a_wrong_entry_leaves_the_state_as_it_was(entry, cause, folder):
    day = Dispatcher(INSTANCE, PLAN, state="day.json")
    day.record("A", 1, 2, time=20)
    day.breakdown("B", time=25)
    stored = (folder / "day.json").read_bytes()
    with pytest.raises(InputError, match=cause):
        entry(day)
    assert (folder / "day.json").read_bytes() == day.snapshot() == stored


@pytest.fixture
def review():
    day = Dispatcher(INSTANCE, PLAN, policy="dtd")
    day.record(1, 1, 7, time=12)
    day.record(1, 2, 4)
    day.record(1, 2)
    day.record(1, 3, 2)
    day.cancel(4)
    return day.review()


def test_the_review_by_hand(review):
    planned, actual = review.planned, review.actual
    assert (planned.served, planned.delivered, planned.distance, planned.cost) == (4, 8, 80, 600 + 1.5 * 80)
    assert (actual.served, actual.delivered, actual.distance, actual.reloads, actual.end) == (3, 13, 100, 1, 102)
    assert (actual.late_customers, actual.minutes_late, actual.cost) == (1, 22, 300 + 1.5 * 100 + 22)
    assert (review.is_complete, audit_review(INSTANCE, review).ok) == (True, True)


@pytest.mark.parametrize(
    ("row", "change", "kind"),
    [
        (1, {"distance": 9}, "distance"),
        (2, {"arrival": 21}, "time"),
        (5, {"start": 80}, "time"),
        (4, {"delivered": 9}, "load"),
        (5, {"ordered": None}, "missing"),
        (2, {"ordered": 2}, "repeated"),
        (3, {"distance": 0}, "cost"),
    ],
)
def test_the_replay_finds_a_false_review(review, row, change, kind):
    stops = [replace(stop, **change) if index == row else stop for index, stop in enumerate(review.stops)]
    assert kind in {one.kind for one in audit_review(INSTANCE, replace(review, stops=tuple(stops))).violations}
