"""VROOM's JSON. Each cost here is also the one that pyvroom 1.15.2 states for the same problem."""

import json
import warnings
from copy import deepcopy
from itertools import pairwise

import pytest

from fuzzyvrp import (
    InputError,
    InputWarning,
    audit,
    export_plan,
    read_instance,
    read_plan,
    solve,
    solve_exact,
    write_instance,
)
from support import CASES as FILES

DURATIONS = [[0, 600, 900, 1200], [660, 0, 420, 780], [900, 480, 0, 300], [1140, 780, 360, 0]]
DISTANCES = [[0, 9000, 11000, 21000], [9000, 0, 4000, 13000], [11000, 4000, 0, 7000], [20000, 13000, 7000, 0]]
PROBLEM = {
    "vehicles": [{"id": 1, "start_index": 0, "end_index": 0}, {"id": 2, "start_index": 0, "end_index": 0}],
    "jobs": [{"id": 10 + row, "location_index": row, "service": 600} for row in (1, 2, 3)],
    "matrices": {"car": {"durations": DURATIONS, "distances": DISTANCES}},
}
NOON = 1_935_748_800
LUNCH = [{"id": 4, "service": 1800, "time_windows": [[1000, 1100]]}]

CASES = {
    "plain": ([{}, {}], [{}, {}, {}], 2460, []),
    "skills": ([{"skills": [1]}, {"skills": [2]}], [{"skills": [1]}, {}, {"skills": [2]}], 3600, []),
    "second amount": ([{"capacity": [9, 4]}] * 2, [{"delivery": [1, 2]}] * 3, 3600, []),
    "older amount": ([{"capacity": [4]}] * 2, [{"amount": [2]}] * 3, 3600, []),
    "returns": ([{"capacity": [4]}] * 2, [{"pickup": [4]}, {}, {"delivery": [4]}], 2640, []),
    "second pickups": ([{"capacity": [9, 4]}] * 2, [{"pickup": [0, 2]}] * 3, 3600, []),
    "most tasks": ([{"max_tasks": 1}] * 2, [{}] * 3, 3060, [13]),
    "priority": ([{"max_tasks": 1}] * 2, [{}, {}, {"priority": 5}], 3600, [12]),
    "priorities": ([{"max_tasks": 1}] * 2, [{"priority": 1}, {"priority": 2}, {"priority": 3}], 4140, [11]),
    "prices": ([{"costs": {"fixed": 50, "per_hour": 60, "per_km": 10}}] * 2, [{}] * 3, 491, []),
    "speed": ([{"speed_factor": 0.7}] * 2, [{}] * 3, 3514, []),
    "range": ([{"max_distance": 25000}] * 2, [{}] * 3, 1920, [13]),
    "open end": ([{"end_index": None}] * 2, [{}] * 3, 1320, []),
    "setup": ([{"time_window": [0, 4300]}] * 2, [{"setup": 60}] * 3, 3600, []),
    "timestamps": (
        [{"time_window": [NOON, NOON + 9000]}] * 2,
        [{}, {}, {"time_windows": [[NOON, NOON + 1200]]}],
        2700,
        [],
    ),
    "break": ([{"breaks": LUNCH, "time_window": [0, 5500]}] * 2, [{}] * 3, 3600, []),
    "break at the start": ([{"breaks": LUNCH, "time_window": [1000, 6500]}] * 2, [{}] * 3, 3600, []),
    "late break": ([{"breaks": [{"id": 4, "service": 60, "time_windows": [[8000, 9000]]}]}] * 2, [{}] * 3, 2460, []),
}


def problem_with(vehicles=({}, {}), jobs=({}, {}, {}), **others):
    problem = deepcopy(PROBLEM) | others
    for key, changes in (("vehicles", vehicles), ("jobs", jobs)):
        merged = (given | change for given, change in zip(problem[key], changes, strict=True))
        problem[key] = [{name: value for name, value in one.items() if value is not None} for one in merged]
    return problem


def read(folder, problem):
    (folder / "problem.json").write_text(json.dumps(problem))
    return read_instance("problem.json")


@pytest.mark.parametrize("name", CASES)
def test_each_field_has_its_meaning_and_the_answer_adds_up(folder, name):
    vehicles, jobs, cost, unassigned = CASES[name]
    instance = read(folder, problem := problem_with(vehicles, jobs))
    plan = solve_exact(instance).plan
    assert solve(instance, iterations=2000).cost == pytest.approx(plan.cost)
    export_plan("answer.json", audit(instance, plan), format="vroom")
    answer = json.loads((folder / "answer.json").read_text())
    assert (answer["summary"]["cost"], [job["id"] for job in answer["unassigned"]]) == (cost, unassigned)
    assert audit(instance, read_plan("answer.json")).cost == pytest.approx(plan.cost)
    for route in answer["routes"]:
        check_route(problem["vehicles"][route["vehicle"] - 1], problem, route["steps"])


def check_route(vehicle, problem, steps):
    """By VROOM's rules, from the answer's own numbers."""
    tasks = {("job", job["id"]): job for job in problem["jobs"]} | {
        ("break", one["id"]): one for one in vehicle.get("breaks", ())
    }
    opens, closes = vehicle.get("time_window", (0, 1e10))
    assert opens <= steps[0]["arrival"] <= steps[-1]["arrival"] <= closes
    assert sum(step["type"] == "break" for step in steps) == len(vehicle.get("breaks", ()))
    for step, following in pairwise(steps):
        start = step["arrival"] + step["waiting_time"]
        leaves = start + step["setup"] + step["service"]
        assert following["arrival"] == leaves + following["duration"] - step["duration"]
        windows = tasks.get((step["type"], step.get("id")), {}).get("time_windows", [(0, 1e10)])
        assert any(first <= start <= last for first, last in windows)
        assert all(load <= most for load, most in zip(step.get("load", ()), vehicle.get("capacity", ()), strict=False))


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (problem_with(shipments=[{"pickup": {}}]), r"shipments\[0\]"),
        (problem_with([{}, {"start_index": None}]), r"vehicles\[1\]: .*no start"),
        (problem_with([{}, {"profile": "bike"}]), "profile"),
        (problem_with([{"breaks": LUNCH * 2}, {}]), "more than one break"),
        (problem_with([{"breaks": [LUNCH[0] | {"max_load": [1]}]}, {}]), "max_load"),
        (problem_with([{"breaks": LUNCH, "time_window": [0, 2000]}, {}]), r"vehicles\[0\] .*does not fit"),
        (problem_with([{"costs": {"per_task_hour": 5}}, {}]), "per_task_hour"),
        (problem_with([{"type": "slow"}, {}], [{"service_per_type": {"slow": 5}}, {}, {}]), "service_per_type"),
        (problem_with(jobs=[{"setup": 5}, {"location_index": 1}, {}]), r"jobs\[0\]: .*setup"),
        (problem_with(jobs=[{"delivery": [0, 1]}, {"pickup": [0, 1]}, {}]), "any amount but the first"),
        (problem_with(jobs=[{"delivery": [1]}, {"delivery": [0, 1]}, {}]), "differ in their length"),
        (problem_with(jobs=[{"colour": 1}, {}, {}]), r"unknown field `colour` - at `\$.jobs\[0\]`"),
        (problem_with(jobs=[{}, {"id": 11}, {}]), "the id 11 is repeated"),
        (problem_with(jobs=[{}, {"location_index": 4}, {}]), r"jobs\[1\] .*a row of the matrix"),
        (problem_with(jobs=[{"time_windows": [[9, 1]]}, {}, {}]), r"jobs\[0\] .*ends before"),
        (problem_with(matrices={"car": {"durations": DURATIONS, "costs": DURATIONS}}), "matrix of costs"),
        (problem_with(matrices={"car": {"durations": [*DURATIONS[:3], [0]]}}), "must be square"),
        (
            problem_with([{"max_distance": 5}, {}], matrices={"car": {"durations": DURATIONS}}),
            "without a matrix of dist",
        ),
    ],
)
def test_what_we_cannot_state_is_refused_by_name(folder, problem, message):
    with pytest.raises(InputError, match=f"problem.json: .*{message}"):
        read(folder, problem)


def test_without_a_matrix_the_places_are_longitudes_and_latitudes(folder):
    problem = {"vehicles": [{"id": 1, "start": [9, 47]}], "jobs": [{"id": 1, "location": [9, 48]}]}
    assert read(folder, problem).distance[0, 1] == pytest.approx(111.2, abs=0.1)


def test_each_profile_has_its_own_matrix(folder):
    bike = [[0, 200, 2000, 2000], [200, 0, 2000, 2000], [2000, 2000, 0, 2000], [2000, 2000, 2000, 0]]
    problem = problem_with([{"max_tasks": 2}, {"profile": "bike"}])
    problem["matrices"]["bike"] = {"durations": bike}
    plan = solve_exact(read(folder, problem)).plan
    assert (plan.cost, sorted(plan.routes)) == (pytest.approx(2740), [(11,), (12, 13)])


def test_on_a_map_a_profile_picks_the_roads(folder, tiny_server):
    problem = {"vehicles": [{"id": 1, "start": [9, 47.01]}], "jobs": [{"id": 1, "location": [9.01, 47]}]}
    problem["vehicles"][0]["profile"] = "driving-car"
    read(folder, problem)
    assert read_instance("problem.json", roads=tiny_server).distance[1, 0] == pytest.approx(5.6, abs=0.02)
    problem["vehicles"][0]["profile"] = "bike"
    with pytest.warns(InputWarning, match="no matrix for the profile bike"):
        read(folder, problem)
    with pytest.raises(InputError, match="roads for the profile car, not bicycle"):
        read_instance("problem.json", roads=tiny_server)


def test_any_plan_without_reloads_can_be_an_answer(run, folder):
    run("solve city --customers 5 --iterations 200 -o plan.json")
    assert run("convert plan.json answer.json --instance city --format vroom").status == 0
    answer = json.loads((folder / "answer.json").read_text())
    assert sum(step["type"] == "job" for route in answer["routes"] for step in route["steps"]) == 5
    assert run("convert city problem.json --format vroom").status == 2


@pytest.mark.parametrize("profiles", [("driving-hgv",), ("bike",), ("driving-car", "driving-hgv")])
def test_profiles_without_a_matrix_take_straight_lines_with_a_warning(folder, profiles):
    problem = json.loads((FILES / "vroom-profile.json").read_text())
    problem["vehicles"] = [problem["vehicles"][0] | {"id": at, "profile": one} for at, one in enumerate(profiles)]
    with pytest.warns(InputWarning, match=f"no matrix for the profile .*{profiles[-1]}"):
        instance = read(folder, problem)
    assert solve(instance, iterations=50).cost == pytest.approx(1334.34, abs=0.005)


@pytest.mark.filterwarnings("error")
def test_an_altitude_is_dropped_and_an_empty_profile_is_the_car(folder):
    vehicle = {"id": 1, "profile": "", "start": [9, 47, 450], "end": [9, 47, 455.5]}
    instance = read(folder, {"vehicles": [vehicle], "jobs": [{"id": 1, "location": [9, 48, 0]}]})
    assert [(place.x, place.y) for place in instance.places] == [(9, 47), (9, 48)]
    assert read(folder, problem_with([{"profile": ""}, {}])).duration[0, 1] == 10
    with pytest.raises(InputError, match=r"length >= 2.*jobs\[0\].location"):
        read(folder, {"vehicles": [vehicle], "jobs": [{"id": 1, "location": [9]}]})


def test_zeros_in_a_matrix_earn_a_warning_where_they_cannot_be_meant(folder):
    with pytest.warns(InputWarning, match="durations of the profile car are 0 between all places"):
        read_instance(FILES / "vroom-zero-matrix.json")
    with pytest.warns(InputWarning, match="distances of the profile car are 0 between all places"):
        read(folder, problem_with(matrices={"car": {"durations": DURATIONS, "distances": [[0] * 4] * 4}}))
    one_zero = {"car": {"durations": [DURATIONS[0], [660, 0, 0, 780], *DURATIONS[2:]]}}
    with pytest.warns(InputWarning, match=r"lie apart: location_index 1 to 2 \(111 km\)"):
        read(folder, problem_with(jobs=[{"location": [9, 47]}, {"location": [9, 48]}, {}], matrices=one_zero))
    with warnings.catch_warnings(action="error"):
        read(folder, problem_with(jobs=[{"location": [9, 47]}, {"location": [9, 47.001]}, {}], matrices=one_zero))


SHIPMENT = {"pickup": {"id": 11, "location_index": 2}, "delivery": {"id": 7, "location_index": 3}}


def test_a_shipment_is_a_pair_and_only_a_shared_number_gets_its_role(folder):
    problem = problem_with([{"max_travel_time": 1800}, {}], shipments=[SHIPMENT | {"skills": [3]}])
    (folder / "p.json").write_text(json.dumps(problem))
    instance = read_instance("p.json")
    stops = [(one.id, one.role, one.needs) for one in instance.customers[2:]]
    assert stops == [(13, None, ()), ("pickup-11", "pickup", ("3",)), (7, "delivery", ("3",))]
    assert [one.max_driving for one in instance.fleet] == [30, None]


@pytest.mark.parametrize(
    ("shipments", "job", "message"),
    [
        ([SHIPMENT, SHIPMENT], {}, r"shipments\[1\].pickup: the id 11 is repeated from shipments\[0\].pickup"),
        ([SHIPMENT | {"amount": [1, 1]}], {"pickup": [0, 1]}, "shipments and pickups in any amount but the first"),
        ([SHIPMENT | {"amount": [1]}], {}, "differ in their length"),
        ([{"pickup": SHIPMENT["pickup"]}], {}, r"shipments\[0\].*delivery|delivery.*shipments\[0\]"),
    ],
)
def test_a_wrong_shipment_is_refused(folder, shipments, job, message):
    problem = problem_with([{"capacity": [5, 5]}] * 2, [job, {}, {}], shipments=shipments)
    (folder / "p.json").write_text(json.dumps(problem))
    with pytest.raises(InputError, match=message):
        read_instance("p.json")


def test_shipments_without_coordinates_go_into_a_table_that_lacks_only_their_roads(folder):
    (folder / "p.json").write_text(json.dumps(problem_with(shipments=[SHIPMENT])))
    instance = read_instance("p.json")
    with pytest.warns(InputWarning, match="loses .*the travel durations") as caught:
        write_instance("t.xlsx", instance, lossy=True)
    assert not any("pairs" in str(warning.message) for warning in caught)
    copy = read_instance("t.xlsx", durations=instance.duration)
    assert [(one.pickup, one.delivery) for one in copy.pairs] == [(4, 5)]
