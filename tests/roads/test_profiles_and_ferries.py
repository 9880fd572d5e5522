"""The profiles van and cargo-bike, and routes that take a ferry, on the real OSRM."""

import json
from math import cos, radians
from pathlib import Path

import numpy as np
import pytest
from map_support import STREET, needs_extra, osm_text, osrm_routed, write_table

from fuzzyvrp import InputWarning, Plan, audit, read_instance, write_instance, write_plan
from fuzzyvrp.cli.options import road_source
from fuzzyvrp.core.plan import recorded_parameters
from fuzzyvrp.report.sheets import driver_sheet
from fuzzyvrp.report.tables import route_table
from fuzzyvrp.roads.maps.router import MapRouter

RUNGS = {  # The tags of a way, and those of a node in its middle.
    "for deliveries": (STREET | {"motor_vehicle": "delivery"}, {}),
    "pedestrian but for deliveries": ({"highway": "pedestrian", "vehicle": "delivery"}, {}),
    "bollard that opens for deliveries": (STREET, {"barrier": "bollard", "motor_vehicle": "delivery"}),
    "low bridge": (STREET | {"maxheight": "2.1"}, {}),
    "low bridge in feet": (STREET | {"maxheight": "7'6&quot;"}, {}),
    "high bridge": (STREET | {"maxheight": "3"}, {}),
    "bar": (STREET, {"barrier": "height_restrictor", "maxheight": "2.1"}),
    "bar with access": (STREET, {"barrier": "height_restrictor", "maxheight": "2.1", "access": "yes"}),
    "high bar": (STREET, {"barrier": "height_restrictor", "maxheight": "none"}),
    "weak bridge": (STREET | {"maxweight": "2.8"}, {}),
    "no lorries": (STREET | {"maxweight": "3.5", "hgv": "no"}, {}),
    "no vans": (STREET | {"goods": "no"}, {}),
    "steps": ({"highway": "steps"}, {}),
    "steps with a rail for bicycles": ({"highway": "steps", "bicycle": "yes"}, {}),
    "cycle path": ({"highway": "cycleway"}, {}),
    "narrow gap": ({"highway": "cycleway"}, {"barrier": "cycle_barrier", "maxwidth:physical": "0.7"}),
    "kissing gate": ({"highway": "cycleway"}, {"barrier": "kissing_gate"}),
    "no cargo bikes": ({"highway": "cycleway", "cargo_bike": "no"}, {}),
}
FOR_VANS = {*list(RUNGS)[:3], "high bridge", "high bar", "no lorries"}
FOR_CARGO_BIKES = {*list(RUNGS)[:12], "cycle path"}
RUNG, DETOUR = 0.002, 0.01  # Degrees: the length of a short cut, and how far north the way round it leads.


def ends_of(index):
    west = 9 + index / 100
    return np.array([(west - RUNG, 47.0), (west + 2 * RUNG, 47.0)])


@pytest.fixture(scope="module")
def short_cuts(tmp_path_factory):
    """A map of loops that do not touch. Each has one of the `RUNGS` as its short side."""
    points, ways, node_tags = {}, [], {}
    for index, (name, (way_tags, middle_tags)) in enumerate(RUNGS.items()):
        start = 9 + index / 100
        line = [(name, step) for step in (-1, 0, 0.5, 1, 2)]
        corners = [(name, "north-west"), (name, "north-east")]
        points |= {point: (round(start + point[1] * RUNG, 6), 47.0) for point in line}
        points |= {corners[0]: (start, 47 + DETOUR), corners[1]: (start + RUNG, 47 + DETOUR)}
        ways += [(line[1:4], way_tags), ([*line[:2], *corners, *line[3:]], STREET)]
        node_tags[line[2]] = middle_tags
    path = tmp_path_factory.mktemp("map") / "short cuts.osm"
    path.write_text(osm_text(points, ways, node_tags))
    return path


def taken(path, profile):
    """The short cuts that the profile takes."""
    straight = 3 * RUNG * 111.2 * cos(radians(47))
    found = set()
    router = MapRouter(path, np.vstack([ends_of(index) for index in range(len(RUNGS))]))
    for index, name in enumerate(RUNGS):
        kilometres = router.between(profile, *ends_of(index)[:, None])[0].item()
        is_direct = kilometres == pytest.approx(straight, rel=0.02)
        assert is_direct or kilometres == pytest.approx(straight + 2 * DETOUR * 111.2, rel=0.02)
        found |= {name} if is_direct else set()
    return found


@needs_extra
def test_a_van_uses_streets_for_deliveries_and_keeps_to_heights_and_weights(short_cuts):
    assert taken(short_cuts, "van") == FOR_VANS
    by_car = taken(short_cuts, "car")
    assert by_car >= {"low bridge", "bar", "weak bridge"} and "for deliveries" not in by_car


@needs_extra
def test_a_cargo_bike_takes_no_steps_and_no_narrow_gaps(short_cuts):
    assert taken(short_cuts, "cargo-bike") == FOR_CARGO_BIKES
    assert taken(short_cuts, "bicycle") >= {"steps", "narrow gap"}


def read_with_vans(**options):
    Path("fleet.csv").write_text("type,capacity,profile\nsmall,9,car\nlarge,9,Van\n")
    return read_instance(write_table("ab"), fleet="fleet.csv", **options)


def profiles_in(instance):
    return [instance.profile_of(vehicle) for vehicle in instance.vehicle_types]


@pytest.mark.parametrize("options", [{}, {"distances": np.full((2, 2), 3.0)}])
def test_without_a_map_a_van_is_a_car(folder, options):
    assert profiles_in(read_with_vans(**options)) == ["car", "car"]


def test_a_server_for_cars_serves_a_van_with_a_warning_unless_it_is_named_for_vans(folder, tiny_server):
    with pytest.warns(InputWarning, match="not prepared for the profile van, so it takes those for car"):
        assert profiles_in(read_with_vans(roads=tiny_server)) == ["car", "car"]
    with pytest.warns(InputWarning, match="not prepared for the profile van"):
        assert read_instance("shops.csv", capacity=9, roads=tiny_server, profile="van").travel.profile == "car"
    assert profiles_in(read_with_vans(roads={"car": tiny_server, "van": tiny_server})) == ["car", "van"]


def test_a_server_can_be_named_for_cargo_bikes():
    assert road_source(["cargo-bike=http://127.0.0.1:1"]) == {"cargo-bike": "http://127.0.0.1:1"}


@needs_extra
def test_stored_roads_keep_the_van_and_a_plan_of_an_earlier_release_keeps_the_car(tiny):
    instance = read_with_vans(roads="tiny.osm")
    write_instance("stored.json", instance)
    assert profiles_in(read_instance("stored.json", fleet="fleet.csv")) == ["car", "van"]
    write_plan("plan.json", Plan([["ab"]], parameters=recorded_parameters(instance)))
    assert json.loads(Path("plan.json").read_text())["format"] == 4  # Release 1.2.0 would take the van for a car.
    with pytest.warns(InputWarning, match="A new plan would give vans and cargo bikes roads of their own"):
        assert profiles_in(read_with_vans(roads="tiny.osm", reading="1.2.0")) == ["car", "car"]


SHORE = {"quay": (9.0, 47.0), "town": (8.99, 47.0), "farm": (8.98, 47.0), "pier": (9.02, 47.0), "isle": (9.03, 47.0)}
CROSSING = [
    (["farm", "town", "quay"], STREET),
    (["quay", "pier"], {"route": "ferry", "duration": "00:20", "interval": "02:00", "motor_vehicle": "yes"}),
    (["pier", "isle"], STREET),
]


@pytest.fixture
def shore(folder):
    Path("shore.osm").write_text(osm_text(SHORE, CROSSING))
    write_table(*((name, *SHORE[name]) for name in ("farm", "isle")), depot=("town", *SHORE["town"]))
    return folder


def audit_on(roads, routes, **options):
    return audit(read_instance("shops.csv", capacity=9, roads=roads, **options), Plan(routes))


@needs_extra
def test_a_route_that_takes_a_ferry_says_so_in_the_table_and_on_its_sheet(shore):
    checked = audit_on("shore.osm", [["farm"], ["isle"]], profile="van")
    assert [note for note in route_table(checked).notes if "ferry" in note] == [
        "Route 2 takes a ferry on its way to isle and to the depot.",
        "The times count no wait for a ferry, so check its timetable.",
    ]
    by_land, by_sea = (driver_sheet(checked, route, None) for route in checked.routes)
    assert "Ferry" not in by_land
    before, between, after = by_sea.split("<b>Ferry</b>")
    assert ("<b>isle</b>" in between, "<b>Depot</b>" in before, "<b>Depot</b>" in after) == (True, True, True)


def test_a_server_tells_of_ferries_even_if_a_route_must_be_asked_for_in_pieces(shore):
    with osrm_routed(shore / "shore.osm", shore, most=3) as address:
        notes = route_table(audit_on(address, [["isle", "farm"]])).notes
    assert "Route 1 takes a ferry on its way to isle and to farm." in notes
