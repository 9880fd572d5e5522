"""A firm's day from the command line: its orders in a plan's files, and its settings."""

import csv
import json
import shlex
import tomllib
from pathlib import Path

import pytest

from fuzzyvrp import InputError, InputWarning, read_instance, read_plan
from fuzzyvrp.cli import main

QUICK = "--iterations 50 --workers 1"
FILES = {
    "shops.csv": "Customer No,Name,x,y\ndepot,Yard,0,0\nA,Bakery,3,4\nB,Butcher,6,8\n",
    "monday.csv": "Date,Customer,Article,Colli\n17.03.2031,A,Still,200\n17.03.2031,A,Cider,50\n18.03.2031,B,Still,1\n",
    "tuesday.csv": "Date,Customer No,Article,Colli\n18.03.2031,B,Still,7\n",
    "vans.csv": "Plate,Driver,capacity\nSmall,Ann <A>,160\nLarge,Bo,220\n",
}
MAP = """<osm version="0.6">
<node id="1" lat="10.0" lon="20.0"><tag k="addr:street" v="Mill Lane"/><tag k="addr:housenumber" v="1"/></node>
<node id="2" lat="10.01" lon="20.02"><tag k="addr:street" v="Harbour Street"/><tag k="addr:housenumber" v="7"/></node>
<node id="3" lat="10.03" lon="20.01"><tag k="addr:street" v="Orchard Road"/><tag k="addr:housenumber" v="12"/></node>
</osm>"""
MONDAY = "firm/shops.csv --orders firm/monday.csv --date 2031-03-17 --fleet firm/vans.csv --split --column demand=Colli"


@pytest.fixture(autouse=True)
def firm(folder):
    (folder / "firm").mkdir()
    for name, text in FILES.items():
        (folder / "firm" / name).write_text(text)


@pytest.fixture
def run(capsys):
    """Runs a command line that has quotation marks, and checks its exit status."""

    def command(line, status=0):
        with pytest.raises(SystemExit) as stopped:
            main(shlex.split(line))
        printed = capsys.readouterr()
        assert stopped.value.code == status, printed.err
        return printed

    return command


def stored(name):
    return json.loads(Path(name).read_text())


def settings(text):
    Path("firm/firm.toml").write_text(text.replace(" / ", "\n"))
    return "firm/firm.toml"


def test_every_form_of_the_plan_gets_its_stops_again_and_drivers_see_their_lines(run):
    run(f"solve {MONDAY} {QUICK} -o plan.json -o plan.csv -o plan.sol")
    assert (stored("plan.json")["format"], stored("plan.json")["cost"]) == (4, 630)
    for name in ("plan.json", "plan.csv", "plan.sol"):
        assert "Audit passed" in run(f"audit firm/shops.csv {name}").out
    rows = list(csv.DictReader(Path("plan.csv").read_text("utf-8-sig").splitlines()))
    assert {row["vehicle"]: row["driver"] for row in rows if row["stop"] == "0"} == {"Small": "Ann <A>", "Large": "Bo"}
    assert {row["id"]: row["lines"] for row in rows if row["lines"]} == dict.fromkeys(
        ("A", "A#2"), "Still: 200; Cider: 50"
    )
    run("report firm/shops.csv plan.json -o report.html")
    page = Path("report.html").read_text()
    assert "Small, Ann &lt;A&gt;</h3>" in page and "Still: 200; Cider: 50" in page


def test_an_order_that_is_too_large_points_to_splitting(run):
    error = run(f"solve {MONDAY} --no-split", status=1).err
    assert "--split cuts" in error and "the vehicle Large, which comes nearest" in error


def test_an_instance_keeps_its_drivers(run):
    for name in ("day.json", "day.xlsx"):
        run(f"convert {MONDAY} {name}")
        assert [one.driver for one in read_instance(name).fleet] == ["Ann <A>", "Bo"]
    assert stored("day.json")["format"] == 4


def test_saved_settings_plan_tomorrow_from_any_folder(run, monkeypatch):
    run(f"solve {MONDAY} {QUICK} --vehicle-cost 10 --save-settings firm/firm.toml")
    saved = tomllib.loads(Path("firm/firm.toml").read_text())
    assert (saved["instance"], saved["fleet"], saved["iterations"]) == ("shops.csv", "vans.csv", 50)
    assert "date" not in saved
    Path("firm").rename("moved")
    monkeypatch.chdir("moved")
    run("solve --settings firm.toml --orders tuesday.csv --distance-cost 2 -o plan.json")
    assert (stored("plan.json")["routes"], stored("plan.json")["cost"]) == ([["B"]], 10 + 2 * 20)
    assert "Audit passed" in run("audit plan.json --settings firm.toml").out


def test_options_override_the_file_and_the_plan_does_too(run):
    path = settings('instance = "shops.csv" / capacity = 5 / reloads = true / [columns] / demand = "Colli"')
    Path("plan.json").write_text('{"routes": [["B"]], "parameters": {"capacity": 8}}')
    command = f"audit plan.json --settings {path} --orders firm/tuesday.csv"
    assert "made with capacity 8, but firm/firm.toml says 5" in run(command).err
    run(f"{command} --capacity 6 --no-reloads", status=1)


def test_python_reads_the_same_settings():
    path = settings(
        'customers = "shops.csv" / vehicle-cost = 7 / capacity = 9 / max_late = 0.1 / columns.orders.demand = "Colli"'
    )
    with pytest.warns(InputWarning, match="max_late=0.1; give that to `solve`"):
        instance = read_instance(settings=path, orders="firm/tuesday.csv", capacity=8)
    assert (instance.costs.vehicle, instance.capacity, instance.customers[0].demand.likely) == (7, 8, 7)


def test_a_table_that_we_wrote_is_read_by_its_own_titles_and_units(run):
    path = settings(
        'instance = "shops.csv" / orders = "tuesday.csv" / time_unit = "seconds" / [columns] / demand = "Colli"'
    )
    Path("firm/shops.csv").write_text("id,x,y,service\ndepot,0,0,\nB,6,8,600\n")
    run(f"convert firm/shops.csv day.csv --settings {path}")
    (stop,) = read_instance("day.csv", settings=path, capacity=9).customers
    assert (stop.service, stop.demand.likely) == (10, 7)
    with pytest.warns(InputWarning, match="the orders' amounts hold"):
        (stop,) = read_instance("day.csv", settings=path, orders="firm/tuesday.csv", capacity=9).customers
    assert stop.service == 10


def test_an_export_with_its_own_places_takes_the_place_of_the_last():
    for day, row in (("mon", "A,3,4,5"), ("tue", "Z,1,1,2")):
        Path(f"firm/{day}.csv").write_text(f"id,x,y,demand\ndepot,0,0,\n{row}\n")
    for text in ('instance = "mon.csv" / capacity = 9', "capacity = 9"):
        assert read_instance(settings=settings(text), orders="firm/tue.csv").customers[0].id == "Z"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("alpha = 1 / capacty = 5", "line 2, key 'capacty': there is no such setting; is capacity meant"),
        ('capacity = "5"', "line 1, key 'capacity': expected a number"),
        ("capacity = true", "expected a number"),
        ("capacity = 7,5", "not TOML.*line 1"),
        ('fleet = "C:\\Users\\vans.csv"', "write / in place of each"),
        ('fleet = "C:\\temp\\new.csv"', "write / in place of each"),
        ('[columns] / demand = "Colli" / capacity = 5', "other settings go above"),
        ("max-stops = 1 / max_stops = 2", "given twice"),
        ('date = "Monday"', "line 1, key 'date': .*2031-03-17"),
        ('output = "plan.json"', "no such setting"),
        ('settings = "firm.toml"', "no such setting"),
        ("capacity = " + "[" * 5000, "not TOML"),
    ],
    ids=range(12),
)
def test_bad_settings_are_refused_with_their_place(text, cause):
    with pytest.raises(InputError, match=f"firm/firm.toml: .*{cause}"):
        read_instance("small", settings=settings(text))


def test_no_settings_name_a_search_of_the_users(run):
    Path("mine.py").write_text("open('imported', 'w').close()\ndef search(instance, **_): return []\n")
    path = settings('algorithm = "mine:search"')
    assert "only on the command line" in run(f"solve small --settings {path}", status=2).err
    assert not Path("imported").exists()


def test_no_plan_names_settings():
    Path("plan.json").write_text('{"routes": [], "parameters": {"settings": "firm.toml"}}')
    with pytest.raises(InputError, match="cannot name a file of settings"):
        read_plan("plan.json")


def test_a_run_that_fails_leaves_the_settings_as_they_were(run):
    path = settings("capacity = 500")
    run(f"convert firm/shops.csv day.csv --settings {path} --alpha 7 --save-settings {path}", status=2)
    assert Path(path).read_text() == "capacity = 500"


def test_any_title_survives_being_saved(run):
    title = 'Kg "net" \\ 重量'
    Path("t.csv").write_text('id,x,y,"Kg ""net"" \\ 重量",load_cold room\ndepot,0,0,,\nA,3,4,5,1\n')
    run(f"convert t.csv day.json --capacity 9.5 --column 'demand={title}' --limit 'cold room=2' --save-settings s.toml")
    saved = tomllib.loads(Path("s.toml").read_text())
    assert (saved["capacity"], saved["columns"], saved["limits"]) == (9.5, {"demand": title}, {"cold room": 2})


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("id,Address\ndepot,Mill Lane 1\nA,harbour street 7\nB,Orchard Road 12", ""),
        ("id,Street,House number\nA,Harbour Street,7\nB,Orchard Road,12", "--depot-at 'Mill Lane 1'"),
        ("id,lat,lon,Address\ndepot,10,20,\nA,,,Harbour Street 7\nB,10.03,20.01,Not in the map 1", ""),
        ("id,Adres,Qty\nA,Harbour Street 7,1\nB,Orchard Road 12,1", "--depot-at 10,20 --column address=Adres"),
    ],
)
def test_convert_writes_the_places_of_addresses(run, table, options):
    Path("t.csv").write_text(table + "\n")
    Path("map.osm").write_text(MAP)
    assert "--roads" in run(f"convert t.csv places.csv {options}", status=2).err
    run(f"convert t.csv places.csv --roads map.osm {options}")
    places = read_instance("places.csv", capacity=9).places
    assert [(round(one.y, 6), round(one.x, 6)) for one in places] == ([(10, 20), (10.01, 20.02), (10.03, 20.01)])


def test_an_address_that_is_not_found_is_refused_by_name_unless_it_has_no_order(run):
    Path("t.csv").write_text("id,Address\ndepot,Mill Lane 1\nA,Harbour Street 7\nB,Quarry Hill 3\n")
    Path("o.csv").write_text("id,demand\nA,1\n")
    Path("map.osm").write_text(MAP)
    assert "t.csv: row 4 (B): 'Quarry Hill 3'" in run("convert t.csv places.csv --roads map.osm", status=2).err
    run("convert t.csv places.csv --roads map.osm --orders o.csv")
