"""Roads from a map file: the matrices, places that do not fit, and the cache."""

import json
import os
import pickle
import shutil
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from map_support import POINTS, kilometres, needs_extra, osm_text, osrm_routed, town_text, write_table

from fuzzyvrp import InputError, InputWarning, Plan, audit, read_instance, solve, write_instance
from fuzzyvrp.roads.maps import embedded, installation, paths


def read(*customers, depot="da", roads="tiny.osm", **options):
    return read_instance(write_table(*customers, depot=depot), capacity=9, roads=roads, **options)


@pytest.fixture(params=[pytest.param("file", marks=needs_extra), "server"])
def roads(request, tiny):
    return "tiny.osm" if request.param == "file" else request.getfixturevalue("tiny_server")


def test_a_car_goes_round_the_one_way_street(roads):
    instance = read("ab", "bc", "cd", roads=roads)
    assert instance.distance[0, 1] == pytest.approx(kilometres("da", "A", "ab"), rel=0.005)
    assert instance.distance[1, 0] == pytest.approx(kilometres("ab", "B", "C", "D", "da"), rel=0.005)
    assert instance.distance[1, 0] / instance.duration[1, 0] * 60 == pytest.approx(25, rel=0.05)  # The profile's km/h.


@needs_extra
def test_a_bicycle_takes_the_cycle_path_and_a_walker_ignores_the_one_way_sign(tiny):
    assert read("hut", depot="A", profile="bicycle").distance[0, 1] == pytest.approx(kilometres("A", "C", "hut"), 0.005)
    assert read("ab", profile="foot").distance[1, 0] == pytest.approx(kilometres("ab", "A", "da"), rel=0.005)


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        ("isle", r"isle at 47.00000, 9.06000 lies by a piece of road that cannot be reached or left, 4.7 km from"),
        ("trap", "trap .* cannot be left, 2.2 km from the depot"),
        ("hut", "hut .* lies 3.2 km from the nearest road, which is at 47.02000, 9.02000"),
        (
            ("abroad", 12.0, 47.0),
            "abroad .* lies 222.2 km from the nearest road, so it is probably outside the extract",
        ),
        (("swap", 47.01, 9.02), r"swap .* lies 5,5\d\d.\d km .* latitude and longitude swapped"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*far from")
def test_a_place_that_does_not_fit_is_named_with_its_distance(roads, place, cause):
    with pytest.raises(InputError, match=f"shops.csv: customer {cause}") as raised:
        read("ab", place, "cd", roads=roads)
    assert len(str(raised.value).splitlines()) == 1


def test_a_depot_on_the_island_is_blamed_and_not_its_customers(roads):
    with pytest.raises(
        InputError, match=r"^shops.csv: the depot at .* cannot be reached or left, 3.2 km from its [a-z]+$"
    ):
        read("ab", "bc", "cd", depot="isle", roads=roads)


@pytest.mark.parametrize(
    ("place", "doubt"),
    [
        (("farm", 9.025, 47.01), "farm .* lies 379 m from the nearest road; the last stretch is not counted"),
        ("bank", r"bank .* lies 1.3 km from the depot, but 22\d.\d km there and back by road"),
    ],
)
def test_a_doubtful_place_is_planned_with_a_warning(roads, place, doubt):
    with pytest.warns(InputWarning, match=doubt):
        assert np.isfinite(read("ab", place, roads=roads).distance).all()


@pytest.mark.parametrize("place", ["isle", "hut"])
def test_a_partial_plan_leaves_it_out_and_does_not_serve_it_from_the_nearest_road(roads, place):
    with pytest.warns(InputWarning, match=f"{place} .* so it is left out"):
        instance = read("ab", place, "cd", roads=roads, partial=True)
    assert solve(instance, iterations=50).unserved == (place,)


def test_a_route_with_an_open_end_may_stop_in_the_dead_end(roads):
    Path("fleet.csv").write_text("type,end\nhired,none\n")
    assert solve(read("trap", "ab", roads=roads, fleet="fleet.csv"), iterations=50).routes == (("ab", "trap"),)


@needs_extra
def test_osrm_moves_a_place_off_a_loose_street_on_every_page_alike_and_that_is_said(folder, monkeypatch):
    Path("town.osm").write_text(town_text())
    places = [("p", 8.9947, 47.0005), ("q", 8.9947, 47.0015), ("r", 9.015, 47.015)]
    with pytest.warns(InputWarning, match="[pq] .* cannot be reached or left, 402 m from one that can"):
        whole = read(*places, depot="A", roads="town.osm")
        monkeypatch.setattr(embedded.Embedded, "page_size", 1)
        assert read(*places, depot="A", roads="town.osm").travel == whole.travel


@pytest.mark.parametrize("kind", [pytest.param("file", marks=needs_extra), "server"])
def test_the_valley_has_osrms_own_table_and_nobody_late_on_it(data, folder, kind):
    table, extract = data.parent / "cases" / "valley.csv", data / "osm" / "liechtenstein.osm.pbf"
    if not table.exists():
        pytest.skip("there are no cases beside FUZZYVRP_DATA")
    with osrm_routed(extract, folder, most=30) as address:
        instance = read_instance(table, capacity=250, roads=extract if kind == "file" else address)
    reference = table.with_name("valley-osrm.json")
    stored = json.loads(reference.read_text())
    assert instance.distance * 1000 == pytest.approx(np.array(stored["distances"]), abs=0.11)
    assert instance.duration * 60 == pytest.approx(np.array(stored["durations"]), abs=0.11)
    on_the_table = read_instance(table, capacity=250, distances=reference)
    assert audit(on_the_table, Plan(solve(instance, iterations=500).routes)).ok
    assert not audit(on_the_table, Plan(solve(read_instance(table, capacity=250), iterations=500).routes)).ok


@needs_extra
def test_a_stored_instance_has_the_roads_of_every_profile_and_needs_no_map(tiny):
    Path("fleet.csv").write_text("type,count,Travel mode\nvan,1,\ncargo,1,Cargo bike\n")
    instance = read("ab", "cd", fleet="fleet.csv")
    write_instance("stored.json", instance)
    Path("tiny.osm").unlink()
    for copy in (read_instance("stored.json"), pickle.loads(pickle.dumps(instance))):
        assert (copy, copy.travel.router, list(copy.travel.other_profiles)) == (instance, None, ["cargo-bike"])
    assert json.loads(Path("stored.json").read_text())["format"] == 3
    with pytest.raises(InputError, match="would lose the roads of the other profiles"):
        write_instance("stored.xlsx", instance)


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"roads": "missing.osm.pbf"}, "missing.osm.pbf: cannot be read"),
        ({"roads": "shops.csv"}, "shops.csv: this is no OpenStreetMap extract"),
        ({"roads": "localhost:5000"}, "a server's address begins with http://"),
        ({"roads": 5}, "must be a map file or a server's address"),
        ({"roads": {"car": "tiny.osm"}}, "must each be a server's address"),
        ({"profile": "lorry"}, "none for 'lorry'"),
        ({"roads": None, "profile": "foot"}, "the profile foot needs a map"),
        ({"distances": np.ones((2, 2))}, "either --roads, or --distances"),
    ],
)
def test_bad_options(tiny, options, fault):
    with pytest.raises(InputError, match=fault):
        read("ab", **options)


def test_plain_coordinates_have_no_place_on_a_map(tiny):
    with pytest.raises(InputError, match="small: --roads needs latitudes and longitudes"):
        read_instance("small", roads="tiny.osm")


@pytest.mark.parametrize(
    ("cell", "fault"),
    [("bike", "the type cargo has the profile bicycle, but there are no roads"), ("hgv", "row 3, column profile: ")],
)
def test_a_profile_is_never_dropped(folder, cell, fault):
    Path("fleet.csv").write_text(f"type,profile\nvan,car\ncargo,{cell}\n")
    with pytest.raises(InputError, match=fault):
        read("ab", roads=None, fleet="fleet.csv")
    assert len(read("ab", roads=None, fleet="fleet.csv", columns={"ignore": "profile"}).fleet) == 2


def test_given_matrices_are_those_of_a_fleet_with_one_profile(folder):
    Path("fleet.csv").write_text("type,profile\ncargo,bike\n")
    assert solve(read("ab", roads=None, fleet="fleet.csv", distances=np.ones((2, 2))), iterations=10).cost == 303


def test_without_the_extra_the_message_says_what_to_install_and_where_that_can_be_done(tiny, monkeypatch):
    monkeypatch.setattr(installation, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'pip install ".\[roads\]".*CPython 3.12.*Windows.*macOS.*Linux') as raised:
        read("ab")
    assert ("under Python 3.12" in str(raised.value)) == (sys.version_info < (3, 12))


@needs_extra
def test_an_extra_that_does_not_load(tiny, monkeypatch):
    monkeypatch.delitem(sys.modules, "osrm", raising=False)
    monkeypatch.setitem(sys.modules, "osrm.osrm_ext", None)
    with pytest.raises(InputError, match=r"the extra roads does not load .* It has wheels for"):
        read("ab")


CTRL_C_IN_A_TABLE = """
from fuzzyvrp.roads.maps import embedded
def interrupted(rows, width):
    try:
        raise KeyboardInterrupt
    except KeyboardInterrupt as error:
        cycle = error
        raise
embedded._array = interrupted
"""
IN_A_DAEMON_THREAD = """
import threading, time, fuzzyvrp
instance = fuzzyvrp.read_instance("shops.csv", capacity=9, roads="tiny.osm")
threading.Thread(target=lambda held: time.sleep(3600), args=[instance], daemon=True).start()
raise SystemExit(0)
"""


@needs_extra
@pytest.mark.parametrize(
    ("place", "prelude", "status"),
    [("ab", "", 0), ("isle", "", 2), ("ab", CTRL_C_IN_A_TABLE, 130), ("ab", IN_A_DAEMON_THREAD, 0)],
    ids=["done", "error", "Ctrl-C", "daemon thread"],
)
def test_a_run_on_a_map_ends_without_a_list_of_leaks(tiny, place, prelude, status):
    program = f"{prelude}\nfrom fuzzyvrp.cli import main\nmain()"
    line = f"convert {write_table(place)} out.json --capacity 9 --roads tiny.osm"
    ended = subprocess.run([sys.executable, "-c", program, *line.split()], capture_output=True, text=True)
    assert (ended.returncode, "nanobind" in ended.stderr) == (status, False)


@needs_extra
@pytest.mark.parametrize("user", ["Jürgen", "Łukasz 李"])
class TestAUserNameThatIsNotAscii:
    @pytest.fixture(autouse=True)
    def home(self, tiny, user, monkeypatch):
        home = tiny / user
        home.mkdir()
        Path("tiny.osm").rename(home / f"{user}.osm")
        monkeypatch.chdir(home)
        monkeypatch.setenv("FUZZYVRP_CACHE", str(home / "cache"))
        return home

    def test_the_map_opens(self, user):
        assert read("ab", roads=f"{user}.osm").distance[0, 1] == pytest.approx(kilometres("da", "A", "ab"), rel=0.005)

    @pytest.mark.skipif(os.name == "nt", reason="it imitates Windows")
    def test_under_a_code_page_osrm_is_given_only_names_in_ascii(self, tiny, home, user, monkeypatch):
        import osrm

        def noting(function, names_in):
            def noted(*arguments, **options):
                names.extend(names_in(*arguments, **options))
                return function(*arguments, **options)

            return noted

        names = []
        (tiny / "USER~1").symlink_to(home)
        (tiny / "shared").mkdir()
        shutil.copytree(Path(osrm.__file__).with_name("share"), home / "osrm" / "share")
        (home / "osrm" / "bin").symlink_to(Path(osrm.__file__).with_name("bin"))
        monkeypatch.setenv("PROGRAMDATA", str(tiny / "missing"))
        monkeypatch.setenv("PUBLIC", str(tiny / "shared"))
        monkeypatch.setattr(installation, "find_spec", lambda _: SimpleNamespace(origin=home / "osrm" / "__init__.py"))
        monkeypatch.setattr(paths, "_SYSTEM_ENCODING", "cp1252")
        monkeypatch.setattr(paths, "_short_name", lambda folder: str(folder).replace(user, "USER~1"))
        monkeypatch.setattr(osrm, "OSRM", noting(osrm.OSRM, lambda storage_config, **_: [storage_config]))
        monkeypatch.setattr(subprocess, "Popen", noting(subprocess.Popen, lambda line, cwd, **_: [cwd, *line[1:]]))
        assert np.isfinite(read("ab", roads=f"{user}.osm").distance).all()
        profile = next(Path(name) for name in names if str(name).endswith(".lua"))
        assert (str(profile.resolve()).isascii(), list((tiny / "shared").iterdir())) == (True, [])
        assert [name for name in names if not str(name).isascii()] == []

    def test_without_a_short_name_the_remedy_is_said_before_any_work(self, home, user, monkeypatch):
        monkeypatch.setattr(paths, "_SYSTEM_ENCODING", "cp1252")
        monkeypatch.setattr(paths, "_short_name", str)
        with pytest.raises(InputError, match=r"cannot open a map under this name; set .* FUZZYVRP_CACHE"):
            read("ab", roads=f"{user}.osm")
        assert list((home / "cache" / "roads").iterdir()) == []


@needs_extra
class TestTheCache:
    @pytest.fixture(autouse=True)
    def cache(self, tiny, monkeypatch):
        monkeypatch.setenv("FUZZYVRP_CACHE", "cache")
        write_table("ab")
        return tiny / "cache" / "roads"

    def start(self, name):
        line = f"-m fuzzyvrp convert shops.csv {name} --capacity 9 --roads tiny.osm"
        return subprocess.Popen([sys.executable, *line.split()], stderr=subprocess.PIPE, text=True)

    def test_a_map_is_prepared_once_for_each_content_and_profile(self, run):
        def prepares(options):
            return "step 2 of 2" in run(f"convert shops.csv out.json --capacity 9 --roads {options}").err

        shutil.copy("tiny.osm", "Other-Name")
        lines = ["tiny.osm", "tiny.osm", "Other-Name", "tiny.osm --profile foot"]
        assert list(map(prepares, lines)) == [True, False, False, True]
        Path("tiny.osm").write_text(osm_text(POINTS | {"B": (9.03, 47.0)}))
        assert prepares("tiny.osm")

    def test_two_at_once_prepare_it_once(self):
        runs = [self.start(name) for name in ("one.json", "two.json")]
        assert sum(one.communicate()[1].count("step 1 of 2") for one in runs) == 1
        assert read_instance("one.json") == read_instance("two.json")

    def test_a_killed_preparation_leaves_nothing_broken(self, cache):
        with self.start("one.json") as killed:
            while not list(cache.glob("*.draft-*/map.osrm*")) and killed.poll() is None:
                time.sleep(0.001)
            killed.kill()
        assert read("ab").distance[0, 1] == pytest.approx(kilometres("da", "A", "ab"), rel=0.005)
        assert len([path for path in cache.iterdir() if path.is_dir()]) == 1

    def test_a_damaged_cache_is_made_anew(self, cache):
        with self.start("one.json") as first:
            first.communicate()
        next(cache.glob("*/map.osrm.hsgr")).write_bytes(b"cut")
        assert read("ab").travel == read_instance("one.json").travel

    @pytest.mark.parametrize(
        ("text", "fault"),
        [(osm_text()[:400], "OSRM says: .*damaged or cut short"), (osm_text(ways=[]), "no such roads")],
    )
    def test_a_map_that_cannot_be_prepared(self, cache, text, fault):
        Path("tiny.osm").write_text(text)
        with pytest.raises(InputError, match=f"tiny.osm: its roads for the profile car cannot be prepared: .*{fault}"):
            read("ab")
        assert not any(path.is_dir() for path in cache.iterdir())
