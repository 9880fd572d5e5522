"""What the dispatcher says, and orders that are cancelled or come in during the day."""

import json
from dataclasses import replace

import pytest
from day_support import risky_instance, route_valuer

from fuzzyvrp import Customer, Dispatcher, FuzzyDemand, InputError, InputWarning, Plan, Travel, VehicleType
from support import on_a_line

INSTANCE, PLAN = on_a_line((10, (4, 5, 6)), (20, (2, 4, 8)), (30, 1, [(0, 60)]), (-15, 1)), Plan([[1, 2, 3], [4]])
NAMES = ("Mill", "North Bakery", "Park Kiosk", "")
INSTANCE = replace(
    INSTANCE, customers=[replace(c, name=name) for c, name in zip(INSTANCE.customers, NAMES, strict=True)]
)


def order_at(x, demand=1, **options):
    return Customer("new", FuzzyDemand.around(demand), x=x, y=0, **options)


def test_it_says_what_happened_and_what_follows():
    day = Dispatcher(INSTANCE, PLAN, policy="dtd")
    assert (day.advise(1).message, day.record(1, 1, 5).message) == ("", "delivered 5 to Mill")
    advice = day.record(1, 2, 7)
    assert advice.message == "short by 2 at North Bakery; Park Kiosk will be 10 minutes late"
    assert advice.late == {3: pytest.approx(10)}
    day.record(1, 2, 7)
    assert day.record(1, 3, 1).message == "delivered 1 to Park Kiosk, 10 minutes late"


def test_a_partial_delivery_is_one_entry():
    day = Dispatcher(replace(INSTANCE, shortage="partial"), PLAN, policy="dtd")
    day.record(1, 1, 5)
    advice = day.record(1, 2, 7)
    assert (advice.next_stop, advice.load, advice.time) == (3, pytest.approx(8), 60)
    assert advice.message.startswith("short by 2 at North Bakery; fetch the rest first, to be back at 01:00")


def test_a_likely_slip_is_entered_with_a_question():
    day = Dispatcher(replace(INSTANCE, depot=replace(INSTANCE.depot, opens=5)), PLAN)
    with pytest.warns(InputWarning, match="is 50 right for Mill, which usually takes 4 to 6"):
        assert day.record(1, 1, 50).action == "reload"
    with pytest.warns(InputWarning, match="is 00:02 right for customer 4, when the depot opens at 00:05"):
        day.record(2, 4, 1, time=2)


@pytest.mark.parametrize("fleet", [(), [VehicleType("van", hour_cost=10)]])
@pytest.mark.parametrize("by_matrix", [False, True])
@pytest.mark.filterwarnings("ignore:the road matrix lacks")
def test_orders_come_and_go_and_the_state_keeps_them(folder, fleet, by_matrix):
    travel = Travel(distance=INSTANCE.distance) if by_matrix else Travel()
    instance = replace(INSTANCE, fleet=fleet, travel=travel)
    day = Dispatcher(instance, PLAN, state="day.json")
    day.record(1, 1, 4)
    assert day.cancel(2).message == "North Bakery has cancelled"
    advice = day.add(order_at(-20, name="Quay"))
    assert (advice.vehicle, set(advice.order), advice.message) == (2, {4, "new"}, "takes the new order of Quay")
    assert day.add(2).vehicle == 1
    day.record(2, "new", 1)
    again = Dispatcher(instance, PLAN, state="day.json")
    assert [again.advise(1), again.advise(2)] == [day.advise(1), day.advise(2)]
    assert (again.advise(2).time, again.record(2, 4, 1).action) == (20, "return")
    assert json.loads((folder / "day.json").read_text())["format"] == 2
    for _ in range(5):
        again.undo()
    assert (set(again.advise(1).order), again.advise(2).order) == ({2, 3}, (4,))


@pytest.mark.parametrize("seed", range(8))
def test_a_new_order_goes_where_it_adds_least_expected_cost(seed):
    whole, routes = risky_instance(seed, 7, distribution="poisson"), [(1, 2), (3, 4), (5, 6)]
    value = route_valuer(whole, "restock")
    added = [min(value((*own[:at], 7, *own[at:])) for at in range(3)) - value(own) for own in routes]
    day = Dispatcher(replace(whole, customers=whole.customers[:6]), Plan(routes), policy="restock")
    assert added[day.add(whole.customers[6]).vehicle - 1] == pytest.approx(min(added), abs=1)


def test_a_vehicle_that_is_home_sets_out_again_when_the_order_comes():
    day = Dispatcher(INSTANCE, PLAN)
    day.record(2, 4, 1)
    day.add(order_at(-7), time=100, vehicle=2)
    advice = day.record(2, "new", 1)
    assert (advice.time, advice.load) == (107, pytest.approx(9))


def test_a_cancellation_after_a_failure_saves_the_drive_to_the_depot():
    day = Dispatcher(INSTANCE, PLAN, policy="dtd")
    day.record(1, 1, 5)
    day.record(1, 2, 7)
    advice = day.cancel(2)
    assert (advice.action, advice.next_stop, advice.load, advice.late) == ("go", 3, 5, {})


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda day: day.cancel(1), "served already"),
        (lambda day: day.cancel(2), "has cancelled"),
        (lambda day: day.cancel("x"), "unknown"),
        (lambda day: day.add(3), "already has an order, with vehicle 1"),
        (lambda day: day.add("x"), "needs a place and a demand"),
        (lambda day: day.add(Customer("x", FuzzyDemand.around(1))), "needs coordinates"),
        (lambda day: (day.add(2, vehicle=2), day.undo(1)), "has since gone to vehicle 2"),
    ],
)
def test_a_change_that_cannot_be_made(change, cause):
    day = Dispatcher(INSTANCE, PLAN)
    day.record(1, 1, 5)
    day.cancel(2)
    with pytest.raises(InputError, match=cause):
        change(day)
