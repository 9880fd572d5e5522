"""The audit of the rules for fleets: each by itself, and on published plans."""

import csv
import math
from dataclasses import replace

import pytest

from fuzzyvrp import Assignment, Depot, Plan, Travel, VehicleType, audit, read_instance, read_plan, write_plan
from support import on_a_line

OWN_COSTS = {"vehicle_cost": 0, "distance_cost": 1, "waiting_cost": 0}


def broken(vehicle=None, assignment=None, routes=((1, 2),), **rules):
    """The kinds and amounts of the violations, on a route of 40 km and 40 minutes that carries 8."""
    instance = on_a_line((10, 4), (20, 4), fleet=[VehicleType("van", **vehicle or {})], **rules)
    plan = Plan(routes, assignments=[Assignment(**assignment or {})] * len(routes))
    return [(violation.kind, violation.amount) for violation in audit(instance, plan).violations]


def test_each_rule_is_checked_by_itself():
    assert broken({"max_duration": 40, "max_distance": 40, "shift": (5, 45), "capacity": 8, "count": 1}) == []
    assert broken({"max_duration": 39}) == [("duration", 1)]
    assert broken({"max_distance": 38}) == [("distance", 2)]
    assert broken({"max_distance": 20, "end": "none"}) == []
    assert broken({"shift": (5, 42)}) == [("shift", 3)]
    assert broken({"shift": (5, 99)}, {"departure": 1}) == [("shift", 4)]
    assert broken({"count": 1}, routes=[[1], [2]]) == [("fleet", 1)]
    assert broken(assignment={"type": "lorry"}) == [("fleet", 1)]
    assert broken(assignment={"departure": 6}) == [("departure", 6)]
    assert broken(assignment={"departure": 6}, departure="free") == []
    assert broken({"end": "yard"}, other_depots=[Depot(id="yard", x=50, y=0, closes=43)]) == [("closing", 7)]
    assert broken(routes=[[1]]) == [("missing", 1)]
    assert broken(routes=[[1]], partial=True) == []


def test_each_trip_is_held_to_alpha_by_itself():
    assert broken({"capacity": 5}, reloads=True) == [("credibility", 0.8)]
    assert broken({"capacity": 5}, {"reloads_after": [1]}, reloads=True) == []
    assert broken({"capacity": 5}, {"reloads_after": [1]}) == [("reload", 1)]
    assert broken({"max_duration": 65}, {"reloads_after": [1]}, reloads=True, reload_time=7) == [("duration", 2)]


def test_of_equal_departures_the_earliest_is_taken():
    instance = on_a_line((10, 1, [(100, 150), (300, 400)]), departure="free")
    assert audit(instance, Plan([[1]])).routes[0].departure == 90
    free_waiting = instance.with_parameters(waiting_cost=0)
    assert audit(free_waiting, Plan([[1]])).routes[0].departure == 0
    assert audit(replace(free_waiting, max_duration=50), Plan([[1]])).routes[0].departure == 60


@pytest.mark.filterwarnings("ignore:the cost in .* is not checked")
@pytest.mark.parametrize("folder_name", ["mixed-fleet", "depots", "prizes"])
def test_published_plans_have_their_published_costs_and_are_written_back_alike(data, folder, folder_name):
    yardsticks = data.parent / "yardsticks"
    if not yardsticks.is_dir():
        pytest.skip("there are no yardsticks beside FUZZYVRP_DATA")
    rows = csv.DictReader((yardsticks / "fleets-best.csv").read_text().splitlines())
    for row in (row for row in rows if row["file"].startswith(folder_name)):
        path, rounding = yardsticks / row["file"], "dimacs" if folder_name == "prizes" else "none"
        instance = read_instance(path, rounding=rounding, **OWN_COSTS)
        checked = audit(instance, read_plan(path.with_suffix(".sol"), instance))
        assert checked.ok
        assert checked.cost == pytest.approx(float(row["best_known"]), rel=2e-5)
        write_plan("copy.sol", checked.completed_plan, instance)
        assert audit(instance, read_plan("copy.sol", instance)).cost == pytest.approx(checked.cost)


def test_a_plan_is_completed_without_the_time_of_a_break_beyond_a_missing_road():
    roads = Travel(distance=[[0, math.inf, 10], [10, 0, 10], [10, 10, 0]])
    instance = on_a_line((10, 1), (20, 1), travel=roads, break_time=30, break_window=(60, 90))
    checked = audit(instance, Plan([[1, 2]], assignments=[Assignment(break_after=1)]))
    assert checked.routes[0].rest.start == math.inf
    completed = checked.completed_plan
    assert (completed.cost, completed.assignments[0].break_at) == (None, None)
    assert "road" in [violation.kind for violation in audit(instance, completed).violations]
