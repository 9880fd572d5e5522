"""Plans with pairs that are revised, edited or locked, and the errors for a pair that no vehicle can carry."""

import math
import random
from dataclasses import replace
from itertools import combinations_with_replacement

import pytest
from fleet_support import everyday_rules, with_pairs
from pair_support import pairs_on_a_line, with_changes

from fuzzyvrp import (
    Assignment,
    InfeasibleError,
    InputError,
    NoPlanFoundError,
    Plan,
    VehicleType,
    audit,
    crosscheck,
    move_stop,
    solve,
    solve_exact,
)
from fuzzyvrp.planning import editing, large
from fuzzyvrp.planning.revise import changes_between


def scattered(seed, pairs, **options):
    rng = random.Random(seed)
    return pairs_on_a_line(
        *((rng.randint(-30, 30), rng.randint(-30, 30), rng.randint(2, 7)) for _ in range(pairs)), **options
    )


def kept(instance, start):
    plan = solve(instance, start=start, keep=True, iterations=100)
    return plan, {change.customer: change.kind for change in changes_between(instance, start, plan)}


def with_pair(route, pickup, delivery):
    for first, second in combinations_with_replacement(range(len(route) + 1), 2):
        yield (*route[:first], pickup, *route[first:second], delivery, *route[second:])


def cost_if_feasible(instance, routes):
    checked = audit(instance, Plan(routes))
    return checked.cost if checked.ok else math.inf


@pytest.mark.parametrize("reloads", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_new_pair_goes_where_it_costs_least_and_nobody_else_moves(seed, reloads):
    instance = scattered(seed, 4, vehicles=1, reloads=reloads)
    start = solve(instance.with_parameters(customers=6, reloads=False), iterations=200)
    plan, changes = kept(instance, Plan(start.routes))
    assert changes == {"P4": "new", "D4": "new"}
    assert plan.cost == min(cost_if_feasible(instance, [route]) for route in with_pair(start.routes[0], "P4", "D4"))


def test_a_cancelled_pair_goes_and_two_that_no_longer_fit_together_follow_each_other():
    instance = pairs_on_a_line((1, 4, 6), (2, 3, 6), (-1, -2, 1))
    _, changes = kept(instance, Plan([["P1", "P2", "D2", "D1", "P9", "D9"], ["P3", "D3"]]))
    assert (changes.pop("P9"), changes.pop("D9")) == ("cancelled", "cancelled")
    assert list(changes.values()) == ["reordered"]


def test_a_revision_reloads_only_where_no_pair_is_on_board():
    instance = pairs_on_a_line((1, 4, 4), (2, 3, 4), (5, 6, 4), reloads=True, vehicles=1)
    plain = {"pair": None, "pickup": 0, "demand": replace(instance.customers[1].demand, low=7, likely=7, high=7)}
    route = ("P3", "P1", "P2", "D2", "D1", "D3")
    plan, changes = kept(with_changes(instance, P3=plain, D3=plain), Plan([route]))
    assert (plan.routes, changes) == ((route,), {})
    assert "D1" in plan.assignments[0].reloads_after


@pytest.mark.parametrize(("penalty", "unserved"), [(9, ("P2", "D2")), (10, ())])
def test_a_new_pair_is_left_out_if_both_penalties_together_are_cheaper(penalty, unserved):
    instance = with_changes(pairs_on_a_line((1, 2, 1), (-9.5, 0, 1)), P2={"penalty": penalty}, D2={"penalty": penalty})
    assert kept(instance, Plan([["P1", "D1"]]))[0].unserved == unserved


@pytest.mark.parametrize("keep", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_a_start_may_part_pairs_turn_them_round_and_have_half_of_one(seed, keep):
    instance = replace(with_pairs(everyday_rules(seed, 9), seed), partial=True)
    stops = random.Random(seed).sample(range(1, 10), 8)
    assignments = [Assignment(reloads_after=stops[1 : 1 + instance.reloads]), Assignment()]
    start = Plan([stops[:5], stops[5:]], assignments=assignments)
    assert audit(instance, solve(instance, start=start, keep=keep, iterations=30)).ok


@pytest.mark.parametrize("stop", ["P4", "D4"])
@pytest.mark.parametrize("seed", range(3))
def test_a_pair_is_moved_as_one_to_its_best_places(seed, stop):
    instance = scattered(seed, 4)
    route = ("P1", "D1", "P2", "D2", "P3", "D3")
    plan = Plan([route, ["P4", "D4"]])
    costs = {one: cost_if_feasible(instance, [one]) for one in with_pair(route, "P4", "D4")}
    assert costs[move_stop(instance, plan, stop, 1).routes[0]] == min(costs.values())
    for position in (1, 3, 7):
        others = {"P4", "D4"} - {stop}
        there = [one for one in costs if [label for label in one if label not in others].index(stop) == position - 1]
        (moved,) = move_stop(instance, plan, stop, 1, position).routes
        assert moved in there and costs[moved] == min(costs[one] for one in there)
    left_out = move_stop(instance, plan, stop, None)
    assert (left_out.routes, left_out.unserved) == ((route,), ("P4", "D4"))


def test_on_its_own_route_a_position_counts_the_other_stop_too():
    instance = pairs_on_a_line((1, 2, 1), (3, 4, 1))
    plan = Plan([["P1", "D1", "P2", "D2"]])
    assert move_stop(instance, plan, "D1", 1, 3).routes == (("P1", "P2", "D1", "D2"),)
    assert move_stop(instance, plan, "P1", 1, 4).routes == (("P2", "D2", "P1", "D1"),)


def test_a_moved_pair_never_spans_a_reload():
    instance = pairs_on_a_line((1, 2, 1), (-3, -4, 1), (1, -4, 1), reloads=True)
    plan = Plan([["P1", "D1", "P2", "D2"]], assignments=[Assignment(reloads_after=["D1"])])
    assert audit(instance, move_stop(instance, plan, "P3", 1, 1)).ok


def test_on_a_long_route_a_pair_is_tried_where_its_stops_fit_by_themselves(monkeypatch):
    monkeypatch.setattr(editing, "_LIKELY_PLACES", 2)
    instance = pairs_on_a_line((1, 2, 1), (4, 5, 1), (7, 8, 1), (3, 6, 1))
    instance = with_changes(instance, P4={"windows": [(3, 3)]}, D4={"windows": [(6, 6)]}, D2={"windows": [(5, 5)]})
    moved = move_stop(instance, Plan([["P1", "D1", "P2", "D2", "P3", "D3"]]), "P4", 1)
    assert moved.routes == (("P1", "D1", "P4", "P2", "D2", "D4", "P3", "D3"),)


@pytest.mark.parametrize("number", [1, 2])
def test_a_route_with_half_a_pair_cannot_be_locked(number):
    with pytest.raises(InputError, match=r"cannot be locked.*pair 1"):
        solve(pairs_on_a_line((1, 2, 1)), iterations=10, start=Plan([["P1"], ["D1"]]), locked=[number])


def test_the_other_pairs_are_planned_around_a_locked_route():
    start = Plan([["P1", "D1"], ["D2"], ["P3", "D3", "P2"]])
    plan = solve(pairs_on_a_line((1, 2, 1), (3, 6, 1), (4, 5, 1)), iterations=200, start=start, locked=[1])
    assert (plan.routes[0], plan.cost) == (("P1", "D1"), 4 + 12)


def test_a_balance_keeps_pairs_whole():
    instance = pairs_on_a_line((1, 5, 1), (-1, -5, 1), balance=0.0)
    for plan in (solve(instance, iterations=500), solve_exact(instance).plan):
        assert sorted(plan.routes) == [("P1", "D1"), ("P2", "D2")]


def test_a_search_of_ones_own_is_held_to_the_order_of_a_pair():
    with pytest.raises(NoPlanFoundError, match="before picking it up"):
        solve(pairs_on_a_line((1, 2, 1)), algorithm=lambda instance, **_: [["D1", "P1"]])


def test_the_crosscheck_finds_no_contradiction():
    assert not crosscheck(scattered(0, 3), search_time=0.05, scenarios=2).failures


FAR = pairs_on_a_line((1, 2, 1), (10, -10, 8))  # Each stop of the second pair is in reach by itself.
TWO_TYPES = [VehicleType("cold", skills=["cold"]), VehicleType("lift", skills=["lift"])]
HOPELESS = {
    "exceeds the capacity of 7": replace(FAR, capacity=7),
    "volume": replace(with_changes(FAR, D2={"loads": {"volume": 3}}), limits={"volume": 2}),
    "no vehicle may serve both": replace(
        with_changes(FAR, P2={"needs": ["cold"]}, D2={"needs": ["lift"]}), fleet=TWO_TYPES
    ),
    "the windows of its delivery D2": with_changes(FAR, P2={"penalty": 1}, D2={"windows": [(0, 25)]}),
    "a longer --max-distance": replace(FAR, max_distance=30),
    "a longer --max-duration": replace(FAR, max_duration=30, departure="free"),
    "a longer --max-driving": replace(FAR, max_driving=30),
}


@pytest.mark.parametrize("cause", HOPELESS)
def test_a_pair_that_no_vehicle_can_carry_is_named_once_with_the_cause(cause):
    with pytest.raises(InfeasibleError) as caught:
        solve(HOPELESS[cause], iterations=10)
    (reason,) = (line for line in str(caught.value).splitlines() if not line.startswith("--"))
    assert reason.startswith("the pair 2 (from P2 to D2) cannot be served: ") and cause in reason
    assert solve(replace(HOPELESS[cause], partial=True), iterations=10).unserved == ("P2", "D2")


def test_so_it_is_without_matrices(monkeypatch):
    monkeypatch.setattr(large, "DISTRICTS_ABOVE", 1)
    monkeypatch.setattr(large, "MOST_WITH_MATRICES", 1)
    with pytest.raises(NoPlanFoundError, match=r"^the pair 2 \(from P2 to D2\) cannot be served alone: .*\n--partial"):
        solve(replace(FAR, max_driving=30), iterations=10)


def test_a_longer_driving_is_among_the_remedies():
    note = solve_exact(pairs_on_a_line((1, 10, 1), (-1, -10, 1), vehicles=1, max_driving=30)).note
    assert "there is one with a longer --max-driving, or with more vehicles" in note
