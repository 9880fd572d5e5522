"""Listed vehicles, depots and dates from the command line, through every kind of file."""

import csv
import json
from pathlib import Path

import pytest

import fuzzyvrp
from fuzzyvrp import Assignment, Plan

QUICK = "--iterations 300"


def stored(name):
    return json.loads(Path(name).read_text())


def vehicles(name):
    return [one["vehicle"] for one in stored(name)["assignments"]]


def stop_list(name):
    return list(csv.DictReader(Path(name).read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("command", [f"solve {QUICK}", "exact"])
@pytest.mark.parametrize(
    ("arguments", "cost"),
    [
        ("four.csv --fleet two-vans.csv --reloads", 420),
        ("four.csv --fleet plates.csv", 1011.21),
        ("four.csv --fleet ids-only.csv", 1011.21),
        ("four.csv --fleet snake-case.csv", 1011.21),
        ("degrees.csv --capacity 50 --depot-at=-33.45,-70.66 --column lat=location_y --column lon=location_x", 341.77),
        ("deadlines.csv --capacity 50", 780),
        ("unix-times.csv --capacity 50", 342.5),
    ],
)
def test_the_cases(run, cases, command, arguments, cost):
    assert run(f"{command} {arguments} -o plan.json").status == 0
    assert stored("plan.json")["cost"] == pytest.approx(cost, abs=0.005)
    assert run(f"audit {arguments.split()[0]} plan.json").status == 0


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("four.csv --fleet two-vans.csv", 1, "the fleet of 2 is too small"),
        ("degrees.csv --capacity 50 --depot-at=-33.45,-70.66", 2, "look like degrees"),
    ],
)
def test_the_cases_without_a_plan(run, cases, arguments, status, message):
    result = run(f"solve {arguments} {QUICK}")
    assert result.status == status
    assert message in result.err


@pytest.mark.parametrize("command", [f"solve {QUICK}", "exact", f"solve {QUICK} --objective expected"])
def test_of_types_that_cost_the_same_the_smaller_is_taken(run, cases, command):
    assert run(f"{command} four.csv --fleet lorry-or-van.csv -o plan.json").status == 0
    assert [one["type"] for one in stored("plan.json")["assignments"]] == ["van"]
    instance = fuzzyvrp.read_instance("four.csv", fleet="lorry-or-van.csv")
    assert fuzzyvrp.audit(instance, Plan([list("abcd")])).routes[0].vehicle.name == "van"


def plan_four(run, options=""):
    outputs = " ".join(f"-o plan.{suffix}" for suffix in ("json", "sol", "csv", "xlsx", "geojson"))
    return run(f"solve four.csv --fleet plates.csv {QUICK} {outputs} {options}")


@pytest.fixture
def planned(run, cases):
    return plan_four(run)


def test_every_output_names_the_vehicles(run, cases):
    planned = plan_four(run, "--report plan.html")
    plates = ["XX-01", "XX-02", "XX-03"]
    plan = stored("plan.json")
    assert (plan["format"], vehicles("plan.json")) == (3, plates)
    assert [(one["type"], one["departure"]) for one in plan["assignments"]] == [("Van", 360)] * 2 + [("Truck", 480)]
    assert [row["vehicle"] for row in stop_list("plan.csv") if row["vehicle"]] == plates
    for text in (planned.out, Path("plan.html").read_text("utf-8"), Path("plan.geojson").read_text()):
        assert all(plate in text for plate in plates)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "sol"])
def test_every_plan_file_reads_back_with_them(planned, run, suffix):
    assert run(f"convert plan.{suffix} --instance four.csv -o back.json").status == 0
    assert stored("back.json")["assignments"] == stored("plan.json")["assignments"]


def test_a_planner_swaps_two_vehicles_in_the_stop_list(planned, run):
    text = Path("plan.csv").read_text("utf-8-sig")
    Path("plan.csv").write_text(text.replace("XX-01", "?").replace("XX-03", "XX-01").replace("?", "XX-03"))
    result = run("audit four.csv plan.csv")
    assert result.status == 1
    assert "route 3: the credibility" in result.out


@pytest.mark.parametrize(
    ("assignments", "message"),
    [
        ([{"vehicle": "XX-01"}, {"vehicle": "XX-01"}, {}], "the vehicle XX-01 drives 2 routes"),
        ([{"vehicle": "XX-09"}, {}, {}], "there is no vehicle XX-09"),
        ([{"vehicle": "XX-01", "type": "Truck"}, {}, {}], "XX-01 is not of the type Truck"),
        ([{}, {}, {"type": "Van"}], "the credibility that its load fits"),
        ([{"type": "Van"}, {"type": "XX-01"}, {}], ""),
    ],
)
def test_the_audit_holds_each_vehicle_to_one_route(cases, assignments, message):
    plan = Plan([["a"], ["b"], ["c", "d"]], assignments=[Assignment(**one) for one in assignments])
    checked = fuzzyvrp.audit(fuzzyvrp.read_instance("four.csv", fleet="plates.csv"), plan)
    assert checked.ok == (not message)
    assert message in " ".join(map(str, checked.violations))


def test_late_orders_leave_each_route_with_its_vehicle(cases):
    instance = fuzzyvrp.read_instance("four.csv", fleet="plates.csv")
    morning = Plan([["a"], ["b"]], assignments=[Assignment(vehicle="XX-02"), Assignment(vehicle="XX-01")])
    noon = fuzzyvrp.solve(instance, start=morning, keep=True, iterations=100)
    assert [one.vehicle for one in noon.assignments] == ["XX-02", "XX-01", "XX-03"]


def test_the_day_calls_them_by_name_and_says_once_what_it_read(planned, run):
    customer = stored("plan.json")["routes"][1][0]
    day = "dispatch four.csv plan.json --state state.json"
    wrong = run(f"{day} --vehicle xx-01 --customer {customer} --demand 40")
    assert "belongs to vehicle XX-02" in wrong.err
    first = run(f"{day} --vehicle XX-02 --customer {customer} --demand 40")
    assert "columns:" in first.err
    assert "Vehicle XX-02: delivered 40" in first.out
    again = run(f"{day} --vehicle 3")
    assert (again.err, "XX-03" in again.out) == ("", True)
    assert "one of XX-01" in run(f"{day} --vehicle XX-09").err
    assert run("simulate four.csv plan.json --scenarios 5 --trace trace.json").status == 0
    assert (vehicles("trace.json"), run("audit four.csv trace.json").status) == (vehicles("plan.json"), 0)


def test_a_plan_remembers_its_file_of_depots(run, folder):
    (folder / "shops.csv").write_text("id,x,y,demand\na,3,4,5\n")
    (folder / "depots.csv").write_text("name,x,y\nYard,0,0\n")
    assert run(f"solve shops.csv --depots depots.csv --capacity 9 {QUICK} -o plan.json -o stops.csv").status == 0
    assert (stored("plan.json")["format"], stored("plan.json")["cost"]) == (3, 315)
    assert [run(f"audit shops.csv {name}").status for name in ("plan.json", "stops.csv")] == [0, 0]
    assert run("solve shops.csv --depots depots.csv --capacity 9 -o depots.csv").status == 2


def test_several_columns_can_be_ignored(run, folder):
    (folder / "t.csv").write_text("id,x,y,demand,skills,max_wait\ndepot,0,0,,,\na,3,4,5,cold,9\n")
    assert run(f"solve t.csv --capacity 9 --column ignore=skills --column ignore=max_wait {QUICK}").status == 0


def test_dates_are_shown(run, folder):
    rows = "depot,0,0,,2031-05-05 20:00 - 2031-05-06 09:00\na,10,0,1,2031-05-06 01:00-02:00\n"
    (folder / "night.csv").write_text(f"id,x,y,demand,windows\n{rows}")
    printed = run(f"solve night.csv --capacity 9 {QUICK} -o stops.csv").out
    assert "Routes on 2031-05-05" in printed
    assert "2031-05-06 01:10" in printed
    shown = [(row["date"], row["arrival"], row["start"]) for row in stop_list("stops.csv")]
    assert shown == [("2031-05-05", "", ""), ("2031-05-05", "20:10", "01:00+1"), ("2031-05-06", "01:10", "")]
    advice = run("dispatch night.csv stops.csv --state s.json --customer a --demand 1 --time 2031-05-06T01:30").out
    assert "2031-05-06 01:30" in advice
