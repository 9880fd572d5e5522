"""Vehicle lists and depot lists as people keep them."""

import math

import openpyxl
import pytest

from fuzzyvrp import Depot, InputError, InputWarning, VehicleType, read_instance, write_instance
from fuzzyvrp.sheets.titles import FLEET as FLEET_TITLES

pytestmark = pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")
ORDERS = "id,x,y,Weight (kg),windows\ndepot,0,0,,06:00-18:00\na,10,0,40,\nb,0,10,40,\n"
SHOPS = "id,lat,lon,demand\n1,51.31,9.51,5\n2,51.35,9.45,5\n"


@pytest.fixture
def read(folder):
    def instance(fleet=None, orders=ORDERS, depots=None, **options):
        for name, text in {"fleet": fleet, "depots": depots}.items():
            if text:
                (folder / f"{name}.csv").write_text(text + "\n", "utf-8")
                options[name] = f"{name}.csv"
        (folder / "orders.csv").write_text(orders, "utf-8")
        return read_instance("orders.csv", **options)

    return instance


def rows(instance):
    return [(one.name, one.type, one.count) for one in instance.vehicle_types]


TITLES = {
    "capacity": "capacity_kg|MaxCapacity|CapacityKG|Max. load (t)|max_weight|cap_peso_kg|Max payload lbs|Nutzlast (kg)",
    "max_distance": "max_distance_km|MaxKm|driving_range|Range (miles)|max_km_per_day|Max route length|autonomía_km",
    "max_duration": "max_route_duration_minutes|max_shift_min|MaxHours|Max working time (h)|Shift length",
    "vehicle_cost": "fixed_cost_usd|Cost per day (€)|FixedCost|daily_rate",
    "distance_cost": "cost_per_mile_usd|€/km|costo_km|Variable cost per km|Rate ($/km)",
    "hour_cost": "hourly_rate|driver_cost_per_hour|cost_per_min|EUR/h",
    "shift_start": "Open_From|avail_start|StartTime|tw_start|Earliest departure|work_start",
    "shift_end": "Open_To|Available_Until|end_time|Latest return|shift_end_min",
    "start": "start_depot_id|Home depot|StartLocation|warehouse",
    "end": "end_depot_id|End location",
    "start_lat": "start_lat|StartLatitude|depot_lat|current_lat|Latitude",
    "end_lon": "end_lng|Destination longitude",
    "count": "vehicle_cnt|num_vehicles|No. of trucks|Qty",
    "id": "VehicleID|truck_id|Vehicle No.|id_vehiculo|#",
    "plate": "Plate|License plate|Reg. no.|Kennzeichen|车牌号",
    "driver": "Driver|driver_name|Fahrer",
    "speed": "speed (km/h)|avg_speed_kmh|Speed mph",
    "max_stops": "max_stops|Max tasks|Maximum deliveries per route",
    "skills": "Skills|vehicle_capabilities|Ausstattung",
    None: "Driver phone|Fuel type|km_per_litre|odometer_km|Driving time|Colour",
    "max_driving": "max_driving|max_driving_time|Max travel time (h)|Max. Fahrzeit|Lenkzeit|Temps de conduite max",
}


@pytest.mark.parametrize("field", TITLES)
def test_titles_are_known_by_their_words(field):
    titles = TITLES[field].split("|")
    assert {title: FLEET_TITLES.field_of(title) for title in titles} == dict.fromkeys(titles, field)


@pytest.mark.parametrize(
    ("fleet", "expected"),
    [
        ("Vehicle,Capacity\nVan 1,50\nVan 2,50", [("Van 1", "Van 1", 1), ("Van 2", "Van 2", 1)]),
        ("Driver,Capacity\nEarly,50\nLate,50", [("Early", "Early", 1), ("Late", "Late", 1)]),
        ("Vehicle,Plate,Capacity\nVan,X1,50\nVan,X2,50", [("X1", "Van", 1), ("X2", "Van", 1)]),
        ("Nom,Capacité\nVan,50\nVan,60", [("Van #1", "Van", 1), ("Van #2", "Van", 1)]),
        ("Nombre,Capacidad\nUno,50", [("Uno", "Uno", 1)]),
        ("Number,Capacity\n101,50", [("101", "101", 1)]),
        ("capacity,max_km\n50,90\n60,90", [("1", "1", 1), ("2", "2", 1)]),
        ("Plate,Capacity,Status\nX1,50,Available\nX2,50,maintenance", [("X1", "X1", 1), ("X2", "X2", 0)]),
        ("id,capacity,available\nA,50,no\nB,50,yes", [("A", "A", 0), ("B", "B", 1)]),
        ("vehicle,type,count,capacity\nX1,van,,50\n,hired,,90", [("X1", "van", 1), ("hired", "hired", math.inf)]),
        ("type,capacity\nvan,50", [("van", "van", math.inf)]),
        ("type,number,capacity\nvan,3,50", [("van", "van", 3)]),
        ("type,available,capacity\nvan,1,50", [("van", "van", 1)]),
        ("vehicle,count,capacity\nvan,3,50\nhired,,90", [("van", "van", 3), ("hired", "hired", math.inf)]),
        ("id,type,count,capacity\n1,van,1,50\n2,hired,,90", [("van", "van", 1), ("hired", "hired", math.inf)]),
    ],
)
def test_what_a_row_is(read, fleet, expected):
    assert rows(read(fleet)) == expected


def test_alike_vehicles_are_one_type_to_the_solvers(read):
    instance = read("Plate,Model,Capacity\n" + "".join(f"X{n},M{n % 3},{50 + (n == 7)}\n" for n in range(200)))
    assert [len(pool) for pool in instance.pools] == [199, 1]


@pytest.mark.parametrize(
    "fleet",
    [
        "id,capacity_t,max_distance_mi,max_hours,fixed_cost,cost_per_mile,cost_per_min\nA,1.2,100,8,1200,1.609344,0.5",
        "id,Capacity,Max distance,Max duration,Fixed cost,Distance cost,Hour cost\n"
        ",t,[miles],h,€,€/mi,€/min\nA,1.2,100,8,1200,1.609344,0.5",
        "id,capacity,max_distance,max_duration,vehicle_cost,distance_cost,hour_cost\n"
        'A,1.2 t,100 mi,8 h,"$1,200.00",$1.609344/mi,30 USD',
        "id;Nutzlast;Reichweite;max_dauer;Fixkosten;Kosten pro km;Stundenkosten\n"
        "A;1200;160,9344;8:00;1.200,00 €;1,- €;EUR 30",
    ],
)
def test_units_and_currencies(read, fleet):
    (one,) = read(fleet).fleet
    numbers = one.capacity, one.max_distance, one.max_duration, one.vehicle_cost, one.distance_cost, one.hour_cost
    assert numbers == pytest.approx((1200, 160.9344, 480, 1200, 1, 30))


@pytest.mark.parametrize(
    ("columns", "cells", "field", "value"),
    [
        ("Start,End", "07:00,15:00", "shift", (420, 900)),
        ("From,To", "7,15", "shift", (420, 900)),
        ("Available", "7:00-15:00", "shift", (420, 900)),
        ("available_at", "07:00", "shift", (420, math.inf)),
        ("Working hours", "8", "max_duration", 480),
        ("Start,End", "depot,none", "end", "none"),
        ("return_to_depot", "no", "end", "none"),
        ("Home base", "HQ-7", "start", "depot"),
        (
            "capacity_m3,Colour,Driver phone,Notes,odometer_km,Year",
            "8,red,0171 234,max 3 stops,48212,2019",
            "count",
            None,
        ),
    ],
)
def test_the_cells_settle_a_title(read, columns, cells, field, value):
    assert getattr(read(f"id,capacity_kg,{columns}\nA,50,{cells}").fleet[0], field) == value


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ("Plate,capacity\nX1,50\nX1,60", "row 3, column Plate: the vehicle X1 is repeated from row 2"),
        ("Plate,Type,capacity\nX1,van,50\n,van,60", "row 3, column Plate: the vehicle is missing"),
        ("id,capacity,max_trips\nA,50,2", "'max_trips' asks for a limit.*--column 'ignore=max_trips'"),
        ("id,capacity,driving_time\nA,50,400", "'driving_time' looks like a rule on time.*max_duration=.*max_driving="),
        ("id,capacity,overtime_cost\nA,50,40", "'overtime_cost' looks like a price"),
        ("id,capacity,break_after_hours\nA,50,4.5", "'break_after_hours' looks like a break"),
        ("id,capacity,bereik_km\nA,50,90", "'bereik_km' looks like a limit on distance"),
        ("id,capacity,Start address\nA,50,Mill Lane", "'Start address' looks like a place to start"),
        ("id,capacity_m3\nA,8", "limits the volume, but the demands measure mass"),
        ("id,capacity,fixed_cost\nA,50,€5\nB,50,$5", "row 3, column fixed_cost: .* use one currency"),
        ("id,capacity,Cost per km (ct)\nA,50,40", "unit of the column 'Cost per km .ct.' is not known"),
        ("id,capacity,max_duration (days)\nA,50,2", "unit of the column"),
        ("id,capacity,status\nA,50,on loan", "'on loan' does not say whether it can be used"),
        ("id,capacity,start_x\nA,50,3", "needs a column 'start_y'"),
        ("id,capacity,start_lat,start_lon\nA,50,51,9", "the customers have x and y in kilometres"),
    ],
)
def test_refusals(read, fleet, message):
    with pytest.raises(InputError, match=f"(?s)^fleet.csv: .*{message}"):
        read(fleet)


def test_column_works_for_each_table(read):
    orders = "Nr,x,y,Kisten,Bis\ndepot,0,0,,18:00\na,1,1,5,12:00\n"
    columns = {
        "vehicle": "Wagen",
        "capacity": "Laadvermogen",
        "end": "Bis",
        "fleet.shift_end": "Bis",
        "ignore": "max_a,max_b",
    }
    instance = read("Wagen,Laadvermogen,Bis,max_a,max_b\nW1,50,16:00,1,2", orders, columns=columns)
    assert instance.fleet == (VehicleType("W1", vehicle="W1", capacity=50, shift=(0, 960)),)
    assert instance.customers[0].windows == ((0, 720),)
    assert read_instance("small", fleet="fleet.csv", columns=columns | {"end": ""}).fleet[0].capacity == 50


def test_one_speed_for_all_is_the_instances(read):
    assert read("id,capacity,speed_mph\nA,50,25\nB,50,25").travel.speed == pytest.approx(40.2336)
    with pytest.warns(InputWarning, match="the speed of 60 km/h holds"):
        assert read("id,capacity,speed\nA,50,25", speed=60).travel.speed == 60


def test_vehicles_that_start_at_places_of_their_own(read):
    instance = read("id,capacity,start_x,start_y,end_x,end_y,shift\nA,50,0,0,,,\nB,50,5,6,0,0,05:00-12:00\nC,50,,,,,")
    assert instance.other_depots == (Depot(id="B start", x=5, y=6, opens=300, closes=1080),)
    assert [(one.start, one.end) for one in instance.vehicle_types] == [(0, 0), (3, 0), (0, 0)]


def test_without_a_depot_the_first_start_is_one(read):
    instance = read('id,capacity,Start\nA,50,"51.3, 9.5"\nB,50,"51.30001, 9.5"\nC,50,"51.4, 9.6"', SHOPS)
    assert [(depot.y, depot.x) for depot in instance.depots] == [(51.3, 9.5), (51.4, 9.6)]
    assert (len(instance.customers), len(instance.pools)) == (2, 2)


def test_depots_in_a_file_of_their_own(read):
    depots = "warehouse_id,Warehouse name,Latitude,Longitude,opening_time_min,closing_time_min,Phone\n"
    depots += "1,North,51.4,9.5,420,1140,0561 1\n2,South,51.2,9.5,480,1080,0561 2"
    instance = read("id,capacity,depot_id\nA,50,2\nB,50,North", SHOPS, depots)
    assert [(one.id, one.name, one.y, one.opens) for one in instance.depots] == [
        ("depot 1", "North", 51.4, 420),
        ("depot 2", "South", 51.2, 480),
    ]
    assert [one.start for one in instance.fleet] == ["depot 2", "depot 1"]
    assert read(None, SHOPS, depots, depot="south", capacity=9).depot.name == "South"
    assert read_instance("orders.csv", depots=[Depot(id="D", x=9.5, y=51.3)], capacity=9).depot.id == "D"


def test_depots_and_orders_share_their_first_day(read):
    orders = "id,x,y,demand,windows\na,1,1,5,2031-05-06 09:00-10:00\n"
    instance = read(None, orders, "id,x,y,from,to\nD,0,0,2031-05-05 20:00,2031-05-06 12:00", capacity=9)
    assert (str(instance.date), instance.depot.opens, instance.customers[0].windows) == (
        "2031-05-05",
        1200,
        ((1980, 2040),),
    )


def test_a_depot_in_both_tables_counts_once_and_a_matrix_follows_the_rows(read):
    distances = [[0, 1, 2, 3], [4, 0, 5, 6], [7, 8, 0, 9], [10, 11, 12, 0]]
    instance = read(None, ORDERS, "id,x,y\nmain,0,0\nfar,20,0", capacity=90, distances=distances)
    assert [place.id for place in instance.places] == ["main", "a", "b", "far"]
    assert instance.distance[0].tolist() == [0, 2, 3, 1]


@pytest.mark.parametrize(
    ("depots", "message"),
    [
        ("id,lat,lon,capacity\nD,51.3,9.5,900", "'capacity' asks for a rule of the depot's own"),
        ("id,x,y\nD,1,1", "the customers have lat and lon"),
        ("id,lat,lon\nD,51.3,9.5\nD,95,9", "row 3, column id: the id D is repeated.*row 3, column lat"),
    ],
)
def test_a_bad_table_of_depots_is_named(read, depots, message):
    with pytest.raises(InputError, match=f"(?s)^depots.csv: .*{message}"):
        read(None, SHOPS, depots, capacity=9)


def test_a_workbook_with_all_three_tables(folder):
    book = openpyxl.Workbook()
    sheets = {
        "Depots": [["Depot", "lat", "lon"], ["D", 51.3, 9.5]],
        "Orders": [["id", "lat", "lon", "demand"], ["a", 51.4, 9.5, 5]],
        "Fleet": [["Our vans"], [], ["Plate", "Payload", "Cost per km"], [None, "kg", "€"], ["X1", 800, 0.4]],
    }
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save("day.xlsx")
    instance = read_instance("day.xlsx")
    assert (instance.depot.id, [one.id for one in instance.customers]) == ("D", ["a"])
    assert instance.fleet == (VehicleType("X1", vehicle="X1", capacity=800, distance_cost=0.4),)


@pytest.mark.parametrize("name", ["copy.json", "copy.xlsx"])
def test_listed_vehicles_survive_conversion(read, name):
    instance = read("vehicle,type,count,capacity,start_x,start_y\nX1,van,,50,3,4\nX2,van,0,50,,\n,hired,2,90,,")
    write_instance(name, instance)
    copy = read_instance(name)
    assert (copy.vehicle_types, copy.places) == (instance.vehicle_types, instance.places)


def test_hours_and_shifts_in_seconds_earn_a_warning(read):
    with pytest.warns(InputWarning, match="--time-unit seconds"):
        read(None, SHOPS, "id,lat,lon,start_time,end_time\nD,51.3,9.5,25200,75600", capacity=9)
    with pytest.warns(InputWarning, match="--time-unit seconds"):
        read("id,capacity,start_time,end_time\nA,9,25200,75600", SHOPS, depot_at="51.3,9.5")
