"""The rules for fleets from the command line, through every kind of file."""

import csv
import json

import pytest

import fuzzyvrp

CUSTOMERS = """id,kind,x,y,demand_low,demand,demand_high,windows,penalty
north,depot,0,20,,,,06:00-20:00,
south,depot,0,-20,,,,08:00-18:00,
a,,5,25,4,6,8,09:00-12:00,
b,,-5,25,4,6,8,09:00-12:00,
c,,0,-50,10,15,20,,
far,,200,0,1,1,1,,25
"""
FLEET = """type,count,capacity,vehicle_cost,distance_cost,hour_cost,start,end,shift,max_duration,max_distance
<van>,1,10,120,0.4,20,north,,06:00-15:00,480,
hired,,30,100,0.9,0,south,none,,,40
"""
OWN_COSTS = "--vehicle-cost 0 --distance-cost 1 --waiting-cost 0"


def plan_the_day(run, folder, options=""):
    (folder / "day.csv").write_text(CUSTOMERS)
    (folder / "fleet.csv").write_text(FLEET)
    outputs = " ".join(f"-o plan.{suffix}" for suffix in ("json", "sol", "csv", "xlsx", "geojson"))
    rules = "--fleet fleet.csv --reloads --reload-time 10 --departure free"
    result = run(f"solve day.csv {rules} --iterations 500 {outputs} {options}")
    assert result.status == 0, result.err
    return json.loads((folder / "plan.json").read_text())


@pytest.fixture
def planned(run, folder):
    return plan_the_day(run, folder)


@pytest.mark.parametrize("command", ["solve --iterations 300", "exact"])
@pytest.mark.parametrize(
    ("arguments", "cost", "departures", "unserved"),
    [
        ("oversize.csv --capacity 20 --partial", 360, [480], ["a"]),
        ("one-van.csv --capacity 10 --vehicles 1 --reloads", 390, [480], []),
        ("early.csv --capacity 10 --departure free", 390, [810], []),
        ("shift.csv --capacity 10 --departure free --max-duration 480", 780, [360, 1110], []),
        (f"length-limit.vrp {OWN_COSTS}", 40, [0, 0], []),
    ],
)
def test_small_cases(run, cases, command, arguments, cost, departures, unserved):
    assert run(f"{command} {arguments} -o plan.json").status == 0
    plan = json.loads((cases / "plan.json").read_text())
    assert (plan["format"], plan["cost"], plan["unserved"]) == (2, pytest.approx(cost), unserved)
    assert sorted(assignment["departure"] for assignment in plan["assignments"]) == departures
    assert run(f"audit {arguments.split()[0]} plan.json").status == 0


def test_without_a_plan_an_option_is_named(run, cases):
    assert "--partial" in run("solve oversize.csv --capacity 20").err
    assert "--reloads" in run("solve one-van.csv --capacity 10 --vehicles 1").err
    assert "exceeds the capacity of 20" in run("solve oversize.csv --capacity 20 --partial --iterations 50").out


def test_the_plan_holds_types_departures_trips_and_who_is_left_out(planned):
    kilometres = 4 * 50**0.5
    van = 120 + 0.4 * kilometres + 20 * (kilometres + 10) / 60
    assert planned["cost"] == pytest.approx(van + 100 + 0.9 * 30 + 25)
    assert [(one["type"], len(one["reloads_after"])) for one in planned["assignments"]] == [("hired", 0), ("<van>", 1)]
    assert (planned["unserved"], planned["parameters"]["fleet"]) == (["far"], "fleet.csv")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "sol"])
def test_every_plan_file_reads_back_as_the_same_plan(planned, run, folder, suffix):
    assert run(f"convert plan.{suffix} --instance day.csv -o back.json").status == 0
    back = json.loads((folder / "back.json").read_text())
    assert back["cost"] == pytest.approx(planned["cost"])
    assert back["unserved"] == ["far"]
    for route, assignment in zip(planned["routes"], planned["assignments"], strict=True):
        assert back["assignments"][back["routes"].index(route)] == assignment


def test_stop_list_map_and_report_show_them(run, folder):
    plan_the_day(run, folder, "--report plan.html")
    rows = list(csv.DictReader((folder / "plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["route"], row["id"]) for row in rows if row["remark"]] == [("2", "north"), ("unserved", "far")]
    assert [row["trip"] for row in rows if row["route"] == "2"] == ["1", "1", "2", "2", "2"]
    features = json.loads((folder / "plan.geojson").read_text())["features"]
    lines = [one for one in features if one["geometry"]["type"] == "LineString"]
    shown = [(line["properties"]["vehicle_type"], len(line["geometry"]["coordinates"])) for line in lines]
    assert shown == [("hired", 2), ("<van>", 5)]
    page = (folder / "plan.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Type &lt;van&gt;, leaving at 08:53", "Reload north", "Trip 2", "Left out"))
    assert "<van>" not in page


@pytest.mark.slow
def test_every_command_takes_the_plan(planned, run, folder):
    for line in (
        "simulate day.csv plan.json --scenarios 20 --trace trace.json -o days.json",
        "audit day.csv trace.json",
        "report day.csv plan.json days.json",
        "dispatch day.csv plan.json --state state.json --customer c --demand 12",
        "exact day.csv --start plan.json",
        "solve day.csv --start plan.json --keep --iterations 20",
        "sweep day.csv --fleet fleet.csv --reloads --alpha 0.5 --alpha 1 --time-limit 0.5 --scenarios 50 -o sweep.json",
        "crosscheck day.csv --fleet fleet.csv --reloads --search-time 0.1 --scenarios 2",
    ):
        result = run(line)
        assert result.status == 0, f"{line}: {result.err}"
    assert {json.loads((folder / f"{name}.json").read_text())["format"] for name in ("trace", "days", "sweep")} == {2}


@pytest.mark.parametrize(
    ("old", "new", "place", "cause"),
    [
        ("north", "west", "row 2, column start", "there is no depot west"),
        ("06:00-15:00", "21:00-23:00", "row 2, column shift", "outside the hours of the depot north"),
        ("hired,,", "hired,-1,", "row 3, column count", "count"),
        ("hired,,30", "hired,,many", "row 3, column capacity", "many"),
        ("hired", "<van>", "row 3, column type", "repeated"),
        ("max_distance", "break", "row 3, column break", "needs a window"),
    ],
)
def test_a_contradictory_fleet_is_refused_with_row_and_column(run, folder, old, new, place, cause):
    (folder / "day.csv").write_text(CUSTOMERS)
    (folder / "fleet.csv").write_text(FLEET.replace(old, new))
    result = run("solve day.csv --fleet fleet.csv")
    assert result.status == 2
    assert all(text in result.err for text in ("fleet.csv", place, cause)), result.err


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_an_instance_keeps_its_fleet_when_converted(planned, run, suffix):
    assert run(f"convert day.csv --fleet fleet.csv -o copy.{suffix}").status == 0
    copy, original = fuzzyvrp.read_instance(f"copy.{suffix}"), fuzzyvrp.read_instance("day.csv", fleet="fleet.csv")
    assert (copy.vehicle_types, copy.places) == (original.vehicle_types, original.places)


def test_a_note_below_the_fleet_does_not_become_a_vehicle_in_silence(planned, run, folder):
    (folder / "fleet.csv").write_text(FLEET + "prices as of May\n")
    assert "prices as of May has only a name" in run("convert day.csv --fleet fleet.csv --capacity 9 -o copy.json").err


def test_a_stop_list_with_its_columns_in_another_order_keeps_routes_and_trips_apart(planned, run, folder):
    assert run("convert plan.json stops.csv --instance day.csv").status == 0
    with (folder / "stops.csv").open(encoding="utf-8-sig") as source, (folder / "turned.csv").open("w") as target:
        csv.writer(target).writerows(row[::-1] for row in csv.reader(source))
    assert fuzzyvrp.read_plan("turned.csv") == fuzzyvrp.read_plan("stops.csv")
