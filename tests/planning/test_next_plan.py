"""A day's next plan keeps what was decided, also under other vehicles and orders."""

from dataclasses import replace

import pytest

from fuzzyvrp import Assignment, InputError, Plan, audit, read_instance
from fuzzyvrp.planning.next_plan import next_plan, plan_anew
from fuzzyvrp.planning.request import Request

SHOPS = "id,x,y,demand\ndepot,0,0,\nA,10,0,10\nB,11,0,10\nC,-10,0,10\nD,-11,0,10\nE,0,10,10\nF,0,11,10\n"
DRIVERS = {"Kim": ("E", "F"), "Lou": ("A", "B"), "Sam": ("C", "D")}
FORMER = Plan(list(DRIVERS.values()), assignments=[Assignment(vehicle=name) for name in DRIVERS])


@pytest.fixture
def read(folder):
    def read(shops=SHOPS, vans=("Sam", "Lou", "Kim", "Pat"), capacity=20):
        (folder / "shops.csv").write_text(shops)
        (folder / "vans.csv").write_text("vehicle,capacity\n" + "".join(f"{van},{capacity}\n" for van in vans))
        return read_instance("shops.csv", fleet="vans.csv") if vans else read_instance("shops.csv", capacity=capacity)

    return read


def from_former(**changes):
    return replace(Request("hybrid", None, 200, 0, 1, FORMER, None, False, "planned", None, None), **changes)


def drivers_in(plan):
    return {
        one.vehicle: tuple(sorted(route)) for route, one in zip(plan.routes, plan.assignments, strict=True) if route
    }


def test_vans_that_are_alike_keep_their_stops(read):
    instance = read()
    plan = next_plan(instance, from_former())
    assert list(drivers_in(plan).items()) == list(DRIVERS.items())
    assert audit(instance, plan).ok


@pytest.mark.parametrize("locked", [(), (3,)])
def test_a_van_that_is_gone_hands_its_stops_to_the_spare_one(read, locked):
    instance = read(SHOPS.replace("F,0,11,10\n", "").replace("10\n", "15\n"), vans=("Pat", "Kim", "Sam"), capacity=30)
    plan = plan_anew(instance, from_former(locked=locked))
    assert drivers_in(plan) == {"Kim": ("E",), "Pat": ("A", "B"), "Sam": ("C", "D")}
    assert (plan.routes[0], sorted(plan.routes[2])) == (("E",), ["C", "D"])


def test_routes_keep_their_numbers_when_the_list_of_vans_goes(read):
    plan = plan_anew(read(vans=()), from_former(locked=[2]))
    assert [tuple(sorted(route)) for route in plan.routes] == list(DRIVERS.values())


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"shops": SHOPS.replace("B,11,0,10\n", "")}, "the orders no longer have B"),
        ({"capacity": 15}, "would now break a rule"),
        ({"vans": ("Sam", "Kim", "Pat")}, "would now break a rule: .*Lou"),
    ],
)
def test_a_lock_that_cannot_hold_is_refused_by_name(read, changes, cause):
    with pytest.raises(InputError, match=f"route 2 is locked, but {cause}"):
        plan_anew(read(**changes), from_former(locked=[2]))
