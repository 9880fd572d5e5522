"""The planner's part of the API, against what Python gives for the same files."""

import inspect
import io
import json
from itertools import chain
from typing import get_type_hints

import openpyxl
import pytest
from map_support import needs_extra, osm_text, write_table
from web_support import LATE_ORDER, QUICK, SHOPS, serving

import fuzzyvrp
from fuzzyvrp.instances.reading import ReadOptions
from fuzzyvrp.web.limits import MOST_BYTES, MOST_CUSTOMERS, MOST_SECONDS
from fuzzyvrp.web.reading.options import Options

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("plans")]


@pytest.fixture
def shops(folder):
    (folder / "shops.csv").write_text(SHOPS)
    return fuzzyvrp.read_instance("shops.csv")


def routes_of(view):
    return [[stop["id"] for stop in route["stops"]] for route in view["routes"]]


def test_a_plan_is_the_one_that_solve_writes_and_can_be_downloaded(server, shops, run, folder):
    path = server.planned(options=QUICK | {"capacity": 50})
    run("solve shops.csv --capacity 50 --iterations 300 --output plan.json")
    written = json.loads((folder / "plan.json").read_text())
    plan = server.api.get(path).json()["plan"]
    assert all(plan[key] == written[key] for key in ("format", "routes", "cost", "parameters"))

    (folder / "ours.json").write_bytes(server.api.get(f"{path}/downloads/plan.json").content)
    assert run("audit shops.csv ours.json").status == 0
    book = openpyxl.load_workbook(io.BytesIO(server.api.get(f"{path}/downloads/stops.xlsx").content))
    assert "Cedar" in {cell for sheet in book for row in sheet.values for cell in row}
    report = server.api.get(f"{path}/downloads/report.html")
    assert "Cedar" in report.text and report.headers["content-disposition"].startswith("attachment")
    assert server.api.get(f"{path}/downloads/plans.sqlite").status_code == 404

    assert path.endswith(server.api.get("/api/plans").json()[0]["id"])
    assert server.api.delete(path).status_code == 204
    assert server.api.get(path).status_code == 404


def test_edits_are_audited_undone_locked_and_built_upon(server, shops):
    path = server.planned()
    north, south = server.route_of(path, "A"), server.route_of(path, "D")
    first = server.api.get(f"{path}/view").json()
    assert first["violations"] == []

    move = {"revision": first["revision"], "customer": "D", "route": north, "position": 1}
    moved = server.api.post(f"{path}/moves", json=move).json()
    checked = fuzzyvrp.audit(shops, fuzzyvrp.Plan(routes_of(moved)))
    assert routes_of(moved)[north - 1][0] == "D"
    assert moved["cost"] == pytest.approx(checked.cost)
    (broken,) = checked.violations
    (shown,) = moved["violations"]
    assert (broken.kind, shown["route"]) == ("credibility", north)
    assert "too full, with orders of 40 for a capacity of 35" in shown["text"]
    assert server.api.post(f"{path}/moves", json=move).status_code == 409, "it was made on an older revision"

    undone = server.api.post(f"{path}/undo", json={"revision": moved["revision"]}).json()
    assert (routes_of(undone), undone["can_undo"]) == (routes_of(first), False)

    detour = {"revision": undone["revision"], "customer": "A", "route": north, "position": 2}
    worse = server.api.post(f"{path}/moves", json=detour).json()
    alone = {"revision": worse["revision"], "customer": "E", "route": 3}
    worst = server.api.post(f"{path}/moves", json=alone).json()
    assert server.api.put(f"{path}/locks", json={"routes": [north]}).status_code == 204
    refused = server.api.post(f"{path}/moves", json=detour | {"revision": worst["revision"]})
    assert refused.json() == {"error": f"route {north} is locked"}

    improved = server.queued(server.api.post(f"{path}/improvements", json={}))
    routes = server.ended(improved)["plan"]["routes"]
    assert routes[north - 1] == routes_of(worse)[north - 1] != routes_of(first)[north - 1]
    assert sorted(routes[south - 1]) == ["D", "E"]

    later = server.queued(server.api.post(f"{improved}/orders", files={"customers": ("late.csv", LATE_ORDER)}))
    with_late = server.ended(later)["plan"]["routes"]
    assert "F" in with_late[south - 1]
    assert [[stop for stop in route if stop != "F"] for route in with_late] == routes


def test_a_search_shows_its_best_so_far_and_keeps_it_when_stopped(server):
    path = server.queued(server.upload(options={"time_limit": MOST_SECONDS}))
    so_far = server.until(path, lambda status: status["progress"]["cost"])["progress"]["cost"]
    assert sorted(chain(*routes_of(server.api.get(f"{path}/view").json()))) == list("ABCDE")
    server.api.post(f"{path}/stop")
    assert server.ended(path)["plan"]["cost"] <= so_far + 1e-6


def test_a_search_without_a_plan_says_why(server):
    status = server.ended(server.queued(server.upload(options=QUICK | {"capacity": 11})))
    assert status["status"] == "failed" and "customer A" in status["error"]


@pytest.mark.parametrize(
    ("table", "row", "columns", "kind"),
    [
        (SHOPS.replace("8,10,12,10,09:00", "8,ten,12,10,09:00"), 5, [5], "fault"),
        (SHOPS.replace("09:00-17:00", "nine to five"), 5, [8], "fault"),
        (SHOPS.replace("46.90,8.98", "8.98,46.90"), 7, [], "doubt"),
    ],
    ids=["a word for a number", "a window", "swapped degrees"],
)
def test_a_message_points_at_its_cell(server, table, row, columns, kind):
    message = server.upload(table, path="/api/readings").json()["messages"][0]
    assert (message["kind"], message["rows"], message["columns"]) == (kind, [row], columns)


def test_a_fault_in_the_fleet_points_at_the_fleet(server):
    reading = server.upload(fleet="type,count,capacity\nvan,two,40\n", path="/api/readings").json()
    (message,) = [one for one in reading["messages"] if one["kind"] == "fault"]
    assert (message["table"], message["rows"], message["columns"]) == ("fleet", [2], [1])
    assert message["text"].startswith("fleet.csv: ")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"roads": "http://127.0.0.1:1"}, "unknown field `roads`"),
        ({"fleet": "fleet.csv"}, "unknown field `fleet`"),
        ({"distances": "matrix.csv"}, "unknown field `distances`"),
        ({"time_limit": MOST_SECONDS + 1}, "time_limit"),
        ({"capacity": "much"}, "capacity"),
        ({"alpha": 3}, "alpha"),
        ({"policy": "os:system", "objective": "expected"}, "policy"),
        ({"algorithm": "magic"}, "algorithm"),
        ([1], "object"),
    ],
)
def test_bad_options_are_refused_at_once(server, options, cause):
    answer = server.upload(options=options)
    assert answer.status_code == 400 and cause in answer.json()["error"]


def test_every_option_of_python_is_offered_unless_it_names_a_file_or_an_address():
    places = {"fleet", "depots", "roads", "map"}
    assert get_type_hints(ReadOptions).keys() - set(Options.__struct_fields__) == places
    assert Options().for_search.keys() <= inspect.signature(fuzzyvrp.solve).parameters.keys()


def test_limits_are_kept(server):
    assert server.upload("x" * MOST_BYTES).status_code == 413
    rows = "".join(f"{number},{number % 70},{number // 70},1\n" for number in range(1, MOST_CUSTOMERS + 2))
    answer = server.upload(f"id,x,y,demand\ndepot,0,0,\n{rows}", {"capacity": 10})
    assert answer.status_code == 413 and "5,001 customers" in answer.json()["error"]


@pytest.mark.parametrize("table", [b"", b"\x00\xff" * 99, b"PK\x03\x04", b"{}", b"city"])
def test_an_upload_that_is_no_table_is_refused_by_its_name(server, table):
    answer = server.upload(table, name="../../odd.xlsx")
    assert answer.status_code == 400 and answer.json()["error"].startswith("odd.xlsx: ")


def test_the_description_has_the_fixed_routes(server):
    paths = server.api.get("/api/schema/openapi.json").json()["paths"]
    assert {"/api/health", "/api/plans", "/api/plans/{id}"} <= paths.keys()
    form = paths["/api/plans"]["post"]["requestBody"]["content"]["multipart/form-data"]["schema"]
    assert form["properties"].keys() == {"customers", "fleet", "options"}


@needs_extra
def test_routes_follow_the_roads_of_the_server(folder):
    (folder / "tiny.osm").write_text(osm_text())
    table = (folder / write_table("B", "cd")).read_text()
    on_roads = fuzzyvrp.solve(fuzzyvrp.read_instance("shops.csv", roads="tiny.osm", capacity=5), iterations=50)
    with serving(folder, "--roads", "tiny.osm") as server:
        view = server.api.get(f"{server.planned(table, QUICK | {'capacity': 5})}/view").json()
    assert view["cost"] == pytest.approx(on_roads.cost)
    assert [9.0, 47.0] in view["routes"][0]["line"], "the corner, where nobody is served"
    assert "OpenStreetMap" in view["credit"]
