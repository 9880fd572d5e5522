"""Customer tables as other programs export them: units, dates, degrees, and columns that look like rules."""

import datetime as dt
import math

import pytest

from fuzzyvrp import InputError, VehicleType, read_instance, write_instance

pytestmark = pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")
TWO_TYPES = [VehicleType("van"), VehicleType("lorry", start="far")]


@pytest.fixture
def read(folder):
    def instance(titles, first, second=None, depot=None, **options):
        blank = "," * titles.count(",")
        lines = [f"id,kind,x,y,demand,{titles}", f"depot,,0,0,,{depot or blank}", f"far,depot,9,9,,{blank}"]
        lines += [f"a,,3,4,5,{first}", f"b,,6,8,5,{second or first}"]
        (folder / "t.csv").write_text("\n".join(lines) + "\n", "utf-8")
        return read_instance("t.csv", capacity=50, **options)

    return instance


@pytest.mark.parametrize(
    ("titles", "cells", "window"),
    [
        ("deadline_min", "35", (0, 35)),
        ("DueTime_h", "11.5", (0, 690)),
        ("Deliver by", "11:00", (0, 660)),
        ("no_later_than", "11:00", (0, 660)),
        ("ready_min", "20", (20, math.inf)),
        ("Not before", "09:00", (540, math.inf)),
        ("time_window_start_min,time_window_end_min", "688,928", (688, 928)),
        ("Open_From,Open_To", "09:00,17:00", (540, 1020)),
        ("tw_start_sec,tw_end_sec", "32400,39600", (540, 660)),
    ],
)
def test_a_deadline_or_a_ready_time(read, titles, cells, window):
    assert read(titles, cells).customers[0].windows == (window,)


@pytest.mark.parametrize(
    ("cells", "options", "window"),
    [
        ("1935738000,1935741600", {}, (540, 600)),
        ("1935738000000,1935741600000", {}, (540, 600)),
        ("1935738000,1935741600", {"time_unit": "seconds"}, (540, 600)),
        ("1935738000,1935741600", {"time_zone": "America/Santiago"}, (300, 360)),
        ("1935694800,1935741600", {"time_zone": "+05:30"}, (150, 930)),
        ("1935738000,2147483647", {}, (540, math.inf)),
        ("2031-05-05T09:00:00Z,2031-05-06T09:00:00Z", {}, (540, 1980)),
        ("47973.375,47973.5", {"time_unit": "days"}, (540, 720)),
    ],
)
def test_times_with_a_date(read, cells, options, window):
    instance = read("start,end", cells, **options)
    assert (instance.date, instance.customers[0].windows) == (dt.date(2031, 5, 5), (window,))


@pytest.mark.parametrize("name", ["copy.json", "copy.csv"])
@pytest.mark.parametrize("depot", ["1935734400,1935770400", None])
def test_the_date_survives_conversion(read, name, depot):
    instance = read("start,end", "1935738000,1935741600", depot=depot)
    write_instance(name, instance)
    assert (read_instance(name).date, read_instance(name).places) == (instance.date, instance.places)


@pytest.mark.parametrize(
    ("titles", "cells", "message"),
    [
        ("start,end", "47973.375,47973.5", "may be a spreadsheet's date"),
        ("start,end,service", "1935738000,1935741600,300", "could be in seconds or in minutes"),
    ],
)
def test_what_is_ambiguous_beside_dates(read, titles, cells, message):
    with pytest.raises(InputError, match=message):
        read(titles, cells)


def test_a_row_of_units_and_a_price_with_its_sign(folder):
    text = "id;x;y;package_weight;service;penalty;note\n;m;m;[t];s;€;\ndepot;0;0;;;;\na;1500;0;500 kg;90;12,50 €;\n"
    (folder / "t.csv").write_text(text, "utf-8")
    (customer,) = read_instance("t.csv", capacity=2).customers
    assert (customer.x, customer.demand.likely, customer.service, customer.penalty) == (1.5, 0.5, 1.5, 12.5)


@pytest.mark.parametrize(
    "points", [["-70.66,-33.45", "-70.61,-33.41"], ["51.507,-0.128", "51.52,-0.09"], ["3.379,6.524", "3.421,6.455"]]
)
def test_degrees_under_x_and_y_are_refused_until_settled(folder, points):
    (folder / "t.csv").write_text(f"id,x,y,demand\ndepot,{points[0]},\na,{points[1]},1\n")
    with pytest.raises(InputError, match="look like degrees"):
        read_instance("t.csv", capacity=9)
    assert read_instance("t.csv", capacity=9, columns={"lat": "y", "lon": "x"}).distance[0, 1] > 4
    planar = read_instance("t.csv", capacity=9, columns={"x": "x"})
    assert planar.distance[0, 1] < 0.1
    write_instance("copy.csv", planar)
    assert read_instance("copy.csv").places == planar.places
    assert read_instance("t.csv", capacity=9, distances=[[0, 7], [7, 0]]).distance[0, 1] == 7


@pytest.mark.parametrize(
    ("title", "first", "second", "options"),
    [
        ("Wann", "9-12", "13-17", {}),
        ("first_receive_tm", "09:00", "13:30", {}),
        ("hard_deadline_min", "90", "120", {}),
        ("tempo_entrega_min", "15", "30", {}),
        ("penality", "15", "30", {}),
        ("Vehicle type", "reefer", "van", {}),
        ("allowed_vehicles", "1 2", "2", {}),
        ("max_wait", "15", "30", {}),
        ("release_time", "15", "30", {}),
        ("refrigerated_required", "0", "1", {"fleet": TWO_TYPES}),
        ("max_vehicle_class", "van", "van", {"fleet": TWO_TYPES}),
        ("restrictions", "low bridge", " ", {}),
        ("depot_id", "far", "far", {"fleet": TWO_TYPES}),
        ("priority", "1", "3", {"partial": True}),
    ],
)
def test_a_column_that_looks_like_a_rule_stops_the_run(read, title, first, second, options):
    with pytest.raises(InputError, match=f"row 1: the column '{title}'.*--column 'ignore={title}'"):
        read(title, first, second, **options)
    ignoring = read(title, first, second, columns={"ignore": title}, **options)
    assert ignoring.customers[0].details == ((title, first),)
    write_instance("copy.xlsx", ignoring, lossy=True)


def test_a_deadline_beside_windows_is_not_dropped(read):
    with pytest.raises(InputError, match="'Delivery deadline' looks like a time window"):
        read("windows,Delivery deadline", "08:00-16:00,11:00")


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Notes", "09:00-11:00"),
        ("Pickup instructions", "Back door"),
        ("Phone", "0171-234567"),
        ("Mobile no. until 5pm", "0171"),
        ("House number", "9-12"),
        ("Postcode", "34117"),
        ("created_at", "2031-05-04 17:22"),
        ("Erfasst", "2031-05-04 17:22"),
        ("order_time", "07:45"),
        ("ETA", "09:45"),
        ("travel_time_min", "12"),
        ("priority", "2"),
        ("signature_required", "yes"),
        ("refrigerated", "yes"),
        ("credit_limit", "5000"),
        ("Order value", "120.50"),
        ("volume_litres", "30"),
        ("pickup", "0"),
        ("Order type", "delivery"),
        ("Customer since", "2019"),
        ("Driver", "Early"),
    ],
)
def test_any_other_column_is_carried_along(read, title, cell):
    assert read(title, cell).customers[0].details == ((title, cell),)
