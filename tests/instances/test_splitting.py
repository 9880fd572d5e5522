"""Orders that no vehicle holds, cut into parts."""

import math
from pathlib import Path

import pytest
from hypothesis import given, settings, strategies as st

from fuzzyvrp import InputError, VehicleType, add_orders, instance_from_records, read_instance

FLEET = [VehicleType("small", capacity=160, skills=["lift"]), VehicleType("large", capacity=220)]


def split(fleet=FLEET, options=None, **order):
    records = [{"id": "A", "x": 3, "y": 4, "service": 10, **order}]
    return instance_from_records(records, depot_at=(0, 0), fleet=fleet, split=True, **options or {})


def demands(instance):
    return {one.id: tuple(vars(one.demand).values()) for one in instance.customers}


@pytest.mark.parametrize(
    ("order", "parts"),
    [
        ({"demand": 220}, {"A": (220, 220, 220)}),
        ({"demand": 440}, {"A": (220, 220, 220), "A#2": (220, 220, 220)}),
        ({"demand": (450, 500, 550)}, {"A": (220, 220, 220), "A#2": (220, 220, 220), "A#3": (10, 60, 110)}),
        ({"demand": (100, 250, 300)}, {"A": (100, 100, 100), "A#2": (0, 150, 200)}),
        ({"demand": 200, "needs": "lift"}, {"A": (160, 160, 160), "A#2": (40, 40, 40)}),
    ],
)
def test_certain_parts_are_cut_off_until_the_rest_fits(order, parts):
    instance = split(**order)
    assert demands(instance) == parts
    assert {(one.x, one.y, one.service) for one in instance.customers} == {(3, 4, 10)}


@settings(max_examples=30)
@given(st.floats(0, 900), st.floats(0, 100), st.floats(0, 100), st.floats(0.05, 1))
def test_the_parts_add_up_and_each_fits_by_the_definition(low, more, most, alpha):
    whole = (low, low + more, low + more + most)
    parts = [one.demand for one in split(demand=whole, options={"alpha": alpha}).customers]
    assert [
        math.fsum(amounts) for amounts in zip(*(vars(one).values() for one in parts), strict=True)
    ] == pytest.approx(whole, abs=1e-6)
    assert all(one.credibility(220 + 2e-6) >= alpha - 1e-9 for one in parts)
    assert all(one.low == one.high for one in parts[:-1])


def test_a_spread_widens_the_whole_order_and_no_part():
    _, first, rest = split(demand=300, options={"spread": 0.1}).demands
    assert (first.low, first.high, rest.low, rest.likely, rest.high) == pytest.approx((220, 220, 50, 80, 110))


def test_further_loads_and_the_penalty_are_shared_as_the_likely_amounts():
    instance = split(demand=275, load_volume=5, penalty=100, options={"limits": {"volume": 9}})
    assert [one.load_of("volume") for one in instance.customers] == pytest.approx([4, 1])
    assert [one.penalty for one in instance.customers] == pytest.approx([80, 20])


def test_a_further_load_or_returns_can_be_what_does_not_fit():
    instance = split(demand=100, load_volume=10, options={"limits": {"volume": 4}})
    assert [one.load_of("volume") for one in instance.customers] == pytest.approx([4, 4, 2])
    assert [one.pickup for one in split(demand=10, pickup=300).customers] == [220, 80]


def test_a_vehicle_that_is_not_available_does_not_count():
    assert len(split([FLEET[0], VehicleType("large", capacity=220, count=0)], demand=200).customers) == 2


@pytest.mark.parametrize(("demand", "cause"), [((0, 300, 600), "uncertainty alone"), (1e9, "more than 30,000 parts")])
def test_what_cannot_be_split_is_refused_by_name(demand, cause):
    with pytest.raises(InputError, match=f"the order of A cannot be split: .*{cause}"):
        split(demand=demand)


def test_a_part_does_not_take_the_id_of_another_stop():
    records = [{"id": label, "x": 1, "y": 1, "demand": 15} for label in ("A", "A#2")]
    with pytest.raises(InputError, match="the id A#2"):
        instance_from_records(records, depot_at=(0, 0), capacity=10, split=True)


def test_parts_have_the_roads_of_their_order():
    records = [{"id": "depot"}, {"id": "A", "demand": 15}, {"id": "B", "demand": 1}]
    instance = instance_from_records(records, distances=[[0, 1, 2], [3, 0, 4], [5, 6, 0]], capacity=10, split=True)
    assert instance.distance.tolist() == [[0, 1, 1, 2], [3, 0, 0, 4], [3, 0, 0, 4], [5, 6, 6, 0]]


def test_a_stored_plan_gets_the_same_parts_under_other_parameters():
    first = split(demand=(200, 240, 300))
    again = split(demand=(200, 240, 300), options={"alpha": 0.1, "reading": first.reading.tables})
    assert demands(again) == demands(first) != demands(split(demand=(200, 240, 300), options={"alpha": 0.1}))


def test_a_late_order_replaces_all_parts_of_the_earlier_one(folder):
    Path("first.csv").write_text("id,x,y,demand\ndepot,0,0,\nA,3,4,25\nB,1,1,15\n")
    Path("late.csv").write_text("id,x,y,demand\nA,3,4,4\nC,2,2,11\n")
    instance = add_orders(read_instance("first.csv", capacity=10, split=True), "late.csv")
    assert {one.id: one.demand.likely for one in instance.customers} == {"A": 4, "B": 10, "B#2": 5, "C": 10, "C#2": 1}
