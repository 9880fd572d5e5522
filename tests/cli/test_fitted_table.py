"""The table that `fit` writes is read as the first one was. Deliveries equal their orders, so only losses show."""

import datetime as dt
from pathlib import Path

import pytest

from fuzzyvrp import read_instance

HISTORY = "day,id,ordered,delivered\n" + "".join(f"{day},{label},5,5\n" for day in range(9) for label in "ABC")
LIST = "Customer No,Address,Opening hours,Phone\ndepot,Mill Road 1,06:30-17:00,\nA,Mill Road 3,08:00-12:00,0123\n"
LIST += "B,High Street 2,,\nC,High Street 4,,\n"
LINES = "Delivery date,Customer No,Article,Crates\n17.03.2031,A,Still,20\n17.03.2031,A,Sparkling,11\n"
LINES += "17.03.2031,B,Still,7\n18.03.2031,C,Still,9\n"
ONE_VAN = "Plate,Capacity\nV1,30\n"


@pytest.fixture(autouse=True)
def history(folder):
    (folder / "past.csv").write_text(HISTORY)


def write_shops(titles, first, second, fleet):
    empty = "," * titles.count(",")
    Path("shops.csv").write_text(f"id,x,y,{titles}\ndepot,0,0,{empty}\nA,3,4,{first}\nB,5,5,{second}\n")
    Path("vans.csv").write_text(fleet)


@pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")
@pytest.mark.parametrize(
    ("titles", "first", "second", "fleet"),
    [
        ("Weight (t),pickup (kg)", "1.5,100", "2,0", "Plate,Capacity (kg)\nV1,3000\n"),
        ("Weight", "1.5 t", "2 t", "Plate,Capacity (kg)\nV1,3000\n"),
        ("Pallets", "1", "2", "Plate,Capacity (kg),Capacity (pallets)\nV1,3000,8\n"),
        ("Weight (kg),Volume (l)", "100,500", "200,300", "Plate,Capacity (kg),Capacity (m3)\nV1,3000,8\n"),
        ("demand,vehicles", "1,V1", "2,", f"{ONE_VAN}V2,30\n"),
        ("pickup", "1", "2", ONE_VAN),
    ],
)
def test_units_and_rules_are_kept(run, titles, first, second, fleet):
    write_shops(titles, first, second, fleet)
    assert run("fit past.csv shops.csv --fleet vans.csv -o fitted.csv").status == 0
    before, after = (read_instance(name, fleet="vans.csv") for name in ("shops.csv", "fitted.csv"))
    assert (after.customers, after.fleet, after.collect) == (before.customers, before.fleet, before.collect)


def test_addresses_lines_and_the_date_are_kept_without_a_map(run):
    Path("list.csv").write_text(LIST)
    Path("orders.csv").write_text(LINES)
    Path("vans.csv").write_text("Plate,Capacity,profile\nV1,30,bicycle\nV2,30,car\n")
    result = run("fit past.csv list.csv --orders orders.csv --date 2031-03-17 --fleet vans.csv --split -o monday.csv")
    assert (result.status, "warning" in result.err, "--split to `solve`" in result.err) == (0, False, True), result.err
    assert "addresses need a map" in run("solve monday.csv --capacity 50").err
    monday = read_instance("monday.csv", capacity=50, distances=[[0, 1, 1], [1, 0, 1], [1, 1, 0]])
    first = monday.customers[0]
    assert (monday.date, monday.depot.opens, first.windows) == (dt.date(2031, 3, 17), 390, ((480, 720),))
    assert [(one.id, one.demand.likely) for one in monday.customers] == [("A", 31), ("B", 7)]
    expected = {"Address": "Mill Road 3", "Phone": "0123", "lines": "Still: 20; Sparkling: 11", "ordered": "31"}
    assert expected.items() <= dict(first.details).items()


def test_an_instance_is_split_after_it_is_fitted(run):
    write_shops("demand", 25, 2, f"{ONE_VAN}V2,30\n")
    Path("past.csv").write_text(HISTORY.replace("5,5", "5,8"))
    assert run("fit past.csv shops.csv --fleet vans.csv --split -o fitted.json").status == 0
    demands = {one.id: one.demand.likely for one in read_instance("fitted.json").customers}
    assert demands == {"A": 30, "A#2": 10, "B": 3.2}


def test_a_date_gives_any_instance_its_day_of_the_week(run):
    days = [dt.date(2031, 1, 6) + dt.timedelta(day) for day in range(35)]
    Path("past.csv").write_text("date,id,qty\n" + "".join(f"{day},1,{30 if day.weekday() else 10}\n" for day in days))
    result = run("fit past.csv small --date 2031-03-17 -o fitted.json")
    assert (read_instance("fitted.json").customers[0].demand.high, "no effect" in result.err) == (10, False)


def test_times_are_not_fitted_to_places_without_roads(run):
    Path("list.csv").write_text(LIST)
    rows = "".join(f"{day},1,A,08:00\n{day},1,B,08:30\n" for day in range(12))
    Path("stops.csv").write_text(f"day,route,id,real_arrival\n{rows}")
    result = run("fit stops.csv list.csv")
    assert (result.status, "the planned drives need coordinates, --roads" in result.err) == (2, True)


def test_it_advises_neither_a_map_that_it_has_nor_a_correlation_of_nothing(run):
    Path("shops.csv").write_text("id,lat,lon,demand\ndepot,47,9,\nA,47.01,9,5\nB,47,9.01,5\n")
    rows = (f"{day},A,5,{4 + day % 3}\n{day},B,5,{6 - day % 3}\n" for day in range(9))
    Path("past.csv").write_text("day,id,ordered,delivered\n" + "".join(rows))
    Path("tiny.osm").write_text("<osm/>")
    result = run("fit past.csv shops.csv --roads tiny.osm -o fitted.csv")
    assert result.status == 0 and "give --roads" not in result.err
    assert "Correlation 0 ±" in result.out and "--correlation" not in result.out


def test_it_advises_a_correlation_that_it_finds(run):
    Path("shops.csv").write_text("id,x,y,demand\ndepot,0,0,\nA,1,0,5\nB,0,1,5\n")
    rows = (f"{day},{shop},{4 + day % 3}\n" for day in range(9) for shop in "AB")
    Path("past.csv").write_text("day,id,demand\n" + "".join(rows))
    assert "so plan with --correlation" in run("fit past.csv shops.csv -o fitted.csv").out
