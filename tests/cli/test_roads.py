"""The commands on a map: what they say of the roads, draw on them, and give a new order."""

import json
import re
from html import unescape
from pathlib import Path

import pytest
from map_support import POINTS, kilometres, needs_extra, osm_text, write_table

from fuzzyvrp import Customer, Dispatcher, FuzzyDemand, InputError, InputWarning, Plan, audit, read_instance, solve

SOLVE = "solve shops.csv --capacity 9 --iterations 50 -o plan.json"


def stored(name):
    return json.loads(Path(name).read_text())


@pytest.fixture
def planned(tiny, run):
    write_table("ab", "cd")
    result = run(f"{SOLVE} --roads tiny.osm -o plan.geojson -o stops.csv -o plan.sol --report plan.html")
    assert (result.status, "by car on the roads of tiny.osm" in result.err, "straight" in result.err) == (
        0,
        True,
        False,
    )


def test_straight_lines_between_real_places_get_one_line_that_names_roads(run):
    write_table("ab", "cd")
    (line,) = (line for line in run(f"{SOLVE} --report plan.html").err.splitlines() if "--roads" in line)
    assert "late" in line
    assert "These are straight lines" in Path("plan.html").read_text()
    assert stored("plan.json")["format"] == 1
    assert "--roads" not in run("solve small --iterations 5").err


@needs_extra
def test_routes_follow_the_roads_with_the_credit_and_links_to_navigation(planned):
    (line,) = (one["geometry"] for one in stored("plan.geojson")["features"] if one["geometry"]["type"] != "Point")
    corners = [point for point in map(tuple, line["coordinates"]) if point in map(POINTS.get, "ABCD")]
    assert corners == [POINTS[name] for name in "ABCD"]
    page = Path("plan.html").read_text()
    assert "OpenStreetMap contributors" in stored("plan.geojson")["attribution"]
    assert page.count("© OpenStreetMap contributors") == 2
    links = re.findall(r'class="navigate" href="[^"]*destination=([^&]*)&travelmode=driving"', unescape(page))
    assert links == ["47.000000%2C9.010000", "47.020000%2C9.010000", "47.010000%2C9.000000"]


@needs_extra
@pytest.mark.parametrize("plan", ["plan.json", "stops.csv", "plan.sol"])
def test_a_plan_finds_its_map_again_and_says_when_it_gets_other_roads(planned, run, plan):
    Path("renamed.osm").write_text(osm_text())
    for options in ("", "--roads renamed.osm") if plan != "plan.sol" else ("--roads renamed.osm",):
        result = run(f"audit shops.csv {plan} {options}")
        assert (result.status, "warning" in result.err) == (0, False)
    Path("km.csv").write_text(",depot,ab,cd\ndepot,0,1,1\nab,1,0,1\ncd,1,1,0\n")
    Path("tiny.osm").write_text(osm_text(POINTS | {"B": (9.03, 47.0)}))
    for options in ("--roads tiny.osm", "--roads renamed.osm --profile foot", "--distances km.csv"):
        assert (
            run(f"audit shops.csv {plan} {options}").err.count("the plan was made on other roads: those of tiny") == 1
        )


@needs_extra
def test_a_plan_from_straight_lines_is_told_apart_too(tiny):
    write_table("ab", "cd")
    plan = solve(read_instance("shops.csv", capacity=9), iterations=20)
    with pytest.warns(InputWarning, match="other roads: straight lines or a given matrix, where it now has those of"):
        (violation,) = audit(read_instance("shops.csv", capacity=9, roads="tiny.osm"), plan).violations
    assert "made on other roads" in violation.message


def test_so_is_one_from_another_matrix(run):
    write_table("ab")
    for name, length in (("one.csv", 1), ("two.csv", 2)):
        Path(name).write_text(f",depot,ab\ndepot,0,{length}\nab,1,0\n")
    run(f"{SOLVE} --distances one.csv")
    assert "made on other roads" in run("audit shops.csv plan.json --distances two.csv").err
    assert "made on other roads" not in run("audit shops.csv plan.json --distances one.csv").err


@needs_extra
def test_a_colleague_needs_the_converted_instance_and_no_map(planned, run):
    assert run("convert shops.csv stored.json --capacity 9 --roads tiny.osm").status == 0
    Path("tiny.osm").unlink()
    for line in ("audit stored.json plan.json", "report stored.json plan.json", "solve stored.json --iterations 9"):
        result = run(line)
        assert (result.status, "warning" in result.err) == (0, False)
    result = run("audit shops.csv plan.json")
    assert (result.status, "roads of tiny.osm" in result.err, "name it with --roads" in result.err) == (2, True, True)


@needs_extra
def test_vans_and_bicycles_share_a_plan(tiny, run):
    write_table("ab", "hut", "cd")
    Path("fleet.csv").write_text("type,count,capacity,vehicle_cost,profile\nvan,1,2,0,car\ncargo,1,1,0,bicycle\n")
    by_road = kilometres("da", "A", "B", "C", "D", "da")
    for command in ("solve --iterations 200", "exact"):
        result = run(f"{command} shops.csv --fleet fleet.csv --roads tiny.osm -o plan.json --report plan.html")
        assert "hut" in result.err and "(for the profile car), so only other vehicles can serve it" in result.err
        plan = stored("plan.json")
        routes = {one["type"]: route for one, route in zip(plan["assignments"], plan["routes"], strict=True)}
        assert routes == {"van": ["ab", "cd"], "cargo": ["hut"]}
        assert plan["cost"] == pytest.approx(1.5 * (by_road + 2 * kilometres("da", "D", "C", "hut")), rel=0.005)
    assert "travelmode=bicycling" in Path("plan.html").read_text()
    assert (
        "takes the new order" in run("dispatch shops.csv plan.json --state s --add n --at 47.03,9.035 --demand 0").out
    )
    assert plan["assignments"][stored("s")["entries"][0]["vehicle"] - 1]["type"] == "cargo"


def new(name):
    return Customer(name, FuzzyDemand.around(1), x=POINTS[name][0], y=POINTS[name][1])


def test_new_orders_get_their_true_roads_which_the_state_keeps(tiny_server, run):
    write_table("cd")
    assert run(f"convert shops.csv stored.json --capacity 9 --roads {tiny_server}").status == 0
    day = Dispatcher(read_instance("stored.json", roads=tiny_server), Plan([["cd"]]), state="day.json")
    day.add(new("bc"))
    advice = day.add(new("ab"))
    assert advice.order == ("ab", "bc", "cd")
    assert advice.options["go"] == pytest.approx(1.5 * kilometres("da", "A", "B", "C", "D", "da"), rel=0.005)
    assert Dispatcher(read_instance("stored.json"), Plan([["cd"]]), state="day.json").advise(1) == advice
    assert stored("day.json")["format"] == 3
    with pytest.raises(InputError, match=r"customer isle .* cannot be reached or left"):
        day.add(new("isle"))
    day.breakdown(1)
    day.accept(day.replan())
    without_map = Dispatcher(read_instance("stored.json"), Plan([["cd"]]), state="day.json").advise(2)
    assert (without_map, without_map.options) == (day.advise(2), pytest.approx(advice.options))
