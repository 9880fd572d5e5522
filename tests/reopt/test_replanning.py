"""Re-plans against brute force, the rules that they keep, and when a proposal is refused."""

from dataclasses import replace

import pytest
from replan_support import Van, best_reloads, best_replan, small_day

from fuzzyvrp import (
    Costs,
    Customer,
    Dispatcher,
    FuzzyDemand,
    InputError,
    Plan,
    VehicleType,
    read_plan,
    simulate,
    solve,
    write_plan,
)
from fuzzyvrp.reopt.replanning import proposal
from support import on_a_line

SEEDS = (1, 3, 5, 6, 7, 8, 10, 11, 12, 13, 29, 442)  # Their days have at most five open orders.
SEEDS_WITH_PAIRS = (1, 2, 6, 7, 9, 13, 14, 17, 22, 25)


@pytest.fixture
def briefly(monkeypatch):
    monkeypatch.setattr(proposal, "_FEWEST_ITERATIONS", 1500)


@pytest.mark.parametrize("goods", ["shared", "packed"])
@pytest.mark.parametrize(
    ("seed", "has_pairs"), [*((seed, False) for seed in SEEDS), *((seed, True) for seed in SEEDS_WITH_PAIRS)]
)
def test_a_replan_equals_brute_force(seed, has_pairs, goods):
    day, vans, orders, now, instance = small_day(seed, goods, has_pairs)
    move_cost, packed = [0, 5, 5, 30][seed % 4], goods == "packed"
    made = day.replan(time=now, move_cost=move_cost)
    known = {order.id: order for order in orders}
    proposed = [(vans.get(number, Van()), [known[one] for one in own]) for number, own in made.orders.items()]
    assert made.expected_cost == pytest.approx(
        sum(best_reloads(instance, van, now, own, packed) for van, own in proposed)
    )
    best = best_replan(instance, vans, orders, now, packed, move_cost)
    assert made.expected_cost + move_cost * len(made.moved) == pytest.approx(best)


def two_vans(**rules):
    """Van 1 has three customers to the east, and van 2 one there and one to the west."""
    instance = on_a_line((10, 1), (20, 1), (30, 1, [(0, 100)]), (12, 1), (-5, 1), **rules)
    return Dispatcher(instance, Plan([[1, 2, 3], [4, 5]]), state="day.json")


@pytest.mark.usefixtures("briefly", "folder")
class TestWithAVanBehind:
    @pytest.fixture
    def day(self, folder):
        day = two_vans()
        day.record(2, 4, 1, time=12)
        day.record(1, 1, 1, time=12, left=12)
        return day

    def test_a_silent_van_keeps_its_next_stop_and_counts_as_behind(self, day):
        advice = day.advise(1, time=120)
        assert (advice.next_stop, advice.time, advice.behind, advice.late) == (2, 120, 98, {3: 30})
        made = day.replan(time=120, move_cost=0)
        assert (made.orders[1][0], made.orders[2][0], made.late) == (2, 5, {3: 30})

    def test_nothing_changes_until_it_is_accepted(self, day, folder):
        day.breakdown(1, time=13)
        stored = (folder / "day.json").read_bytes()
        made = day.replan()
        assert (made == day.replan(), (folder / "day.json").read_bytes(), day.unassigned) == (True, stored, (2, 3))
        two_vans().accept(made)
        assert (day.unassigned, day.advise(2).order, made.moved) == ((), made.orders[2], ())
        assert (day.undo().order, day.unassigned) == ((5,), (2, 3))

    @pytest.mark.parametrize(
        ("event", "cause"),
        [
            (lambda day, made: day.record(2, 5, 1), "vehicle 2 has been to customer 5"),
            (lambda day, made: day.cancel(3), "the orders or the vehicles have changed"),
            (lambda day, made: day.accept(made), "the orders or the vehicles have changed"),
            (lambda day, made: day.undo(), "an entry has been taken back"),
        ],
    )
    def test_a_proposal_that_the_day_has_overtaken_is_refused(self, day, event, cause):
        day.breakdown(1, time=13)
        made = day.replan()
        event(day, made)
        before = day.snapshot()
        with pytest.raises(InputError, match=cause):
            day.accept(made)
        assert day.snapshot() == before


@pytest.mark.usefixtures("briefly")
@pytest.mark.parametrize(
    ("time", "cause"), [(10.5, None), (12, "vehicle 2 has left for its next stop"), (45, "it is 00:45")]
)
def test_a_visit_elsewhere_matters_only_by_its_time(time, cause):
    instance = on_a_line((20, 1), (10, 1), (11, 1), (-10, 1))
    instance = replace(instance, customers=[replace(one, service=1) for one in instance.customers])
    day = Dispatcher(instance, Plan([[1], [2, 3], [4]]), goods="shared")
    day.record(2, 2, 1, time=10)
    day.breakdown(1)
    made = day.replan()
    day.record(3, 4, 1, time=time)
    if cause:
        with pytest.raises(InputError, match=cause):
            day.accept(made)
    else:
        day.accept(made)
        assert set(day.advise(2).order) == {1, 3}
        day.undo()
        with pytest.raises(InputError, match="it is 01:00"):
            day.accept(made, time=60)


@pytest.mark.usefixtures("briefly")
@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ({"max_stops": 2}, "vehicle B already has its most stops, 2"),
        ({"max_distance": 50}, "vehicle B would exceed its longest distance"),
        ({"max_driving": 50}, "vehicle B would exceed its longest driving"),
        ({"shift": (0, 50)}, "vehicle B would exceed its shift"),
        ({"skills": ()}, "vehicle B lacks cold"),
    ],
)
def test_an_order_that_no_vehicle_can_take_is_named_and_stays_open(limit, cause):
    fleet = [
        VehicleType("van", vehicle="A", skills=["cold"]),
        VehicleType("van", vehicle="B", **{"skills": ["cold"]} | limit),
    ]
    instance = on_a_line((40, 1), (5, 1), (6, 1), fleet=fleet)
    instance = replace(instance, customers=[replace(instance.customers[0], needs=["cold"]), *instance.customers[1:]])
    day = Dispatcher(instance, Plan([[1], [2, 3]]))
    day.record("B", 2, 1)
    assert day.breakdown("A") == (1,)
    made = day.replan()
    day.accept(made)
    assert (cause in made.unassigned[1], day.unassigned) == (True, (1,))
    with pytest.raises(InputError, match=cause):
        day.move(1, "B")


@pytest.mark.usefixtures("briefly")
@pytest.mark.parametrize(("vehicles", "joining"), [(None, (3,)), (2, ())])
def test_an_idle_vehicle_joins_if_the_fleet_allows_it(vehicles, joining):
    instance = on_a_line((-100, 1, [(0, 120)]), (100, 1), (101, 1), vehicles=vehicles, costs=Costs(vehicle=50))
    day = Dispatcher(instance, Plan([[1], [2, 3]]))
    day.breakdown(1, time=5)
    made = day.replan()
    day.accept(made)
    assert (made.joining, day.vehicle_of(1), bool(made.late)) == (joining, 3 if joining else 2, not joining)


@pytest.mark.usefixtures("briefly")
def test_before_the_day_no_reload_is_planned_that_the_instance_forbids():
    made = Dispatcher(on_a_line((10, 8), (11, 8)), Plan([[1], [2]])).replan()
    assert (made.orders, made.saving, made.expected_cost) == ({1: (1,), 2: (2,)}, 0, 600 + 1.5 * 42)


@pytest.mark.usefixtures("briefly")
def test_an_order_is_left_out_at_its_penalty():
    instance = on_a_line((-100, 1), (10, 1))
    instance = replace(instance, customers=[replace(instance.customers[0], penalty=40), instance.customers[1]])
    day = Dispatcher(instance, Plan([[1], [2]]))
    day.breakdown(1)
    made = day.replan()
    assert (made.unassigned, made.expected_cost) == ({1: "it is left out at its penalty of 40"}, 370)


@pytest.mark.usefixtures("briefly")
@pytest.mark.parametrize(("max_late", "vehicle"), [(None, 2), (0.05, 3)])
def test_a_promise_on_lateness_is_worth_a_vehicle(max_late, vehicle):
    instance = on_a_line((-20, 1, [(0, 75)]), (25, 1), travel_noise=0.2)
    day = Dispatcher(instance, Plan([[1], [2]], max_late=max_late))
    day.breakdown(1, time=1)
    made = day.replan()
    assert (made.orders[vehicle][-1], made.broken_promises) == (1, ())
    assert (made.late_chances.get(1, 0) > 0.1) == (max_late is None)
    day.cancel(1)
    assert day.add(1).vehicle == vehicle


@pytest.mark.usefixtures("briefly")
def test_a_promise_that_cannot_be_kept_is_named_and_a_plan_keeps_it(folder):
    instance = on_a_line((20, 1, [(0, 60)]), (21, 1), travel_noise=0.2)
    write_plan("plan.json", solve(instance, max_late=0.05, iterations=50))
    day = Dispatcher(instance, read_plan("plan.json"))
    assert (day.replan().broken_promises, day.replan(time=61).broken_promises) == ((), (1,))


@pytest.mark.usefixtures("briefly")
def test_the_expected_cost_in_the_morning_is_that_of_a_simulation():
    demand = (2, 5, 8)
    instance = on_a_line((30, demand, [(0, 40)]), (40, demand, [(0, 70)]), travel_noise=0.3, alpha=0.5)
    made = Dispatcher(instance, Plan([[1, 2]]), policy="dtd").replan()
    driven = simulate(instance, Plan([[1, 2]]), policies="dtd", scenarios=4000).policies["dtd"]
    assert made.expected_cost == pytest.approx(
        driven.mean_cost, abs=4 * driven.standard_error * (4000 / made.days) ** 0.5
    )


def test_a_new_order_goes_to_the_van_that_is_in_time_and_not_to_the_nearest():
    instance = on_a_line((50, 1), (52, 1), (20, 1), (21, 1))
    day = Dispatcher(instance, Plan([[1, 2], [3, 4]]))
    day.record(1, 1, 1, time=50)
    day.record(2, 3, 1, time=20)
    day.change(replace(instance.customers[1], service=200))
    order = Customer("new", FuzzyDemand.around(1), x=53, y=0, windows=[(0, 100)])
    advice = day.add(order, time=51)
    assert (advice.vehicle, advice.late) == (2, {})


@pytest.mark.usefixtures("briefly")
def test_a_proposal_says_who_has_to_reload():
    day = Dispatcher(on_a_line((10, 6), (20, 6), capacity=10, vehicles=2), Plan([[1], [2]]))
    day.breakdown(2, time=5)
    assert day.replan().reloads == {1: 1}


def test_the_first_order_of_a_day_without_routes_can_be_taken_back():
    day = Dispatcher(on_a_line((10, 1), partial=True), Plan([]))
    assert day.add(1).order == (1,)
    assert (day.undo().order, day.vehicles) == ((), ())
