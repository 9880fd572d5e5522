"""Customer lists as planners keep them: titles, times, units, the depot, and doubts."""

import math
import warnings

import pytest

from fuzzyvrp import FuzzyDemand, InputError, InputWarning, read_instance, solve
from fuzzyvrp.sheets.titles import CUSTOMERS
from support import CASES

pytestmark = pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")
INF = math.inf


def read(folder, text, **options):
    (folder / "t.csv").write_text(text + "\n", "utf-8")
    return read_instance("t.csv", **{"capacity": 300} | options)


def windows_of(folder, cell, depot="06:00-20:00", **options):
    (customer,) = read(folder, f"id;x;y;demand;windows\ndepot;0;0;;{depot}\nA;1;1;1;{cell}", **options).customers
    return [tuple(minutes / 60 for minutes in window) for window in customer.windows]


def doubts(read, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read(*arguments, **options)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("name", ["plain", "english", "german"])
def test_one_round_in_three_spellings(name):
    assert solve(read_instance(CASES / f"{name}.csv", capacity=300), iterations=500).cost == pytest.approx(
        455.02, abs=0.005
    )


@pytest.mark.parametrize(
    ("name", "hours"),
    [
        ("dotted-times", ((510, 720), (840, 1080))),
        ("bare-hours", ((480, 720), (840, 1080))),
        ("afternoon", ((840, 1020),)),
        ("two-halves", ((540, 720), (840, 1020))),
        ("opening-hours", ((540, 720),)),
    ],
)
def test_the_sample_times(name, hours):
    instance = read_instance(CASES / f"{name}.csv", capacity=300)
    assert (instance.depot.opens, instance.depot.closes, instance.customers[0].windows) == (360, 1080, hours)


TITLES = {
    "id": "Customer No.|CUST NO.|order_id|OrderNumber|Kunden-Nr.|Kundennummer|N° client|Código de cliente|"
    "客户编号|#|Store code",
    "name": "Shop name|Nom du client|Nombre|客户名称|Kundenname",
    "x": "XCOORD.|X coordinate|x_m|横坐标|X坐标",
    "lat": "Latitude (deg)|dropoff_lat|Breitengrad|Latitud|纬度|point.lat|Ship-to Latitude|geocoded lat",
    "lon": "lng|Längengrad|Longitud|经度",
    "position": "lat,lon|GPS|Koordinaten|经纬度",
    "demand": "Qty (kg)|Weight|Liefermenge|Bestellmenge|Quantité|Poids (kg)|"
    "Cantidad|需求量|需求量/t|No. of pallets|kg|order_wt",
    "demand_low": "Min qty|Mindestmenge|Demanda mínima|最小需求",
    "demand_high": "Qty max|Höchstmenge|Quantité maximale|最大需求量",
    "service": "Service (min)|service_duration_s|Unloading time|Servicezeit|Entladezeit (min)|Durée de service|"
    "Tiempo de servicio|服务时间|服务时间/min|Stop duration|Service time min",
    "windows": "Opening hours|Delivery window|Time slot|Öffnungszeiten|Lieferzeitfenster|Horaires d'ouverture|Créneau|"
    "Horario|Ventana horaria|时间窗|营业时间|Business hours|Lieferzeit von-bis",
    "start": "READY TIME|order_start_time|Earliest delivery|Opening time|Zeitfenster von|Heure de début|Hora inicio|"
    "最早时间|左时间窗|tw_min|timeWindowStart",
    "end": "DUE DATE|order_end_time|Delivery deadline|Closing time|bis|Heure de fin|Hora de cierre|最晚时间|右时间窗",
    None: "Phone No.|Unit price|Pickup weight|pickup_lat|Notes|Postal code|Order date|Travel time|"
    "Lunch break|Route no|Total",
}


@pytest.mark.parametrize("field", TITLES)
def test_titles_are_known_by_their_words(field):
    titles = TITLES[field].split("|")
    assert {title: CUSTOMERS.field_of(title) for title in titles} == dict.fromkeys(titles, field)


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("8h30-12h", [(8.5, 12)]),
        ("de 9h à 12h et de 14h à 18h", [(9, 12), (14, 18)]),
        ("8 - 12 Uhr", [(8, 12)]),
        ("von 8.30 bis 12 Uhr", [(8.5, 12)]),
        ("8,30-12,00", [(8.5, 12)]),
        ("8.5-12.75", [(8.5, 12.75)]),
        ("0830-1200", [(8.5, 12)]),
        ("de 9 a las 14", [(9, 14)]),
        ("9 a 14", [(9, 14)]),
        ("between 9 and 11am", [(9, 11)]),
        ("11-2pm", [(11, 14)]),
        ("12-2pm", [(12, 14)]),
        ("9am-5", [(9, 17)]),
        ("9-5", [(9, 17)]),
        ("9:00-5:00", [(9, 17)]),
        ("9-12, 1-4", [(9, 12), (13, 16)]),
        ("14:00-16:00 9:00-11:00", [(9, 11), (14, 16)]),
        ("02:00-05:00", [(2, 5)]),
        ("9am to noon", [(9, 12)]),
        ("before 11:00", [(0, 11)]),
        ("bis 11 Uhr", [(0, 11)]),
        ("avant 11h", [(0, 11)]),
        ("11点前", [(0, 11)]),
        ("after 2pm", [(14, INF)]),
        ("before 11:00 or after 14:00", [(0, 11), (14, INF)]),
        ("ab 14:00", [(14, INF)]),
        ("24h", [(0, INF)]),
        ("-", [(0, INF)]),
        ("8:0:0-12:30:0", [(8, 12.5)]),
        ("全天", [(0, INF)]),
        ("０９：００～１１：００，１４：００－１６：００", [(9, 11), (14, 16)]),
        ("上午9点-11点半、下午2点-5点", [(9, 11.5), (14, 17)]),
        ("Mo-Fr 08:00-12:00", [(8, 12)]),
        ("09:00-11:00+14:00-16:00", [(9, 11), (14, 16)]),
        ('"9:00-11:00\n14:00-16:00"', [(9, 11), (14, 16)]),
    ],
)
def test_windows_as_they_are_typed(folder, cell, hours):
    assert windows_of(folder, cell) == hours


@pytest.mark.parametrize(
    ("depot", "cell", "hours"),
    [
        ("04.05.2031 06:00 - 05.05.2031 20:00", "05.05.2031 09:00-11:00", (33, 35)),
        ("31/05/2031 06:00 - 01/06/2031 20:00", "01/06/2031 09:00 - 01/06/2031 11:00", (33, 35)),
        ("05/04/2031 06:00 - 05/05/2031 20:00", "05/05/2031 9:00 AM - 11:00 AM", (33, 35)),
        ("2031-05-04T06:00+02:00/2031-05-04T20:00+02:00", "2031-05-04T07:00:00Z/2031-05-04T09:00:00Z", (9, 11)),
        ("2031-05-04T06:00-05:00 - 2031-05-04T20:00-05:00", "2031-05-04T14:00Z - 2031-05-04T11:00-05:00", (9, 11)),
        ("2031-05-04 06:00-20:00", "2031-05-04 09:00-11:00", (9, 11)),
        ("Sunday, May 4th, 2031 6:00 - 5-May-31 20:00", "Mo, 5. Mai 2031 09:00-11:00", (33, 35)),
        ("4 maja 2031 r. 06:00 - 5 Mayıs 2031 20:00", "5 de mayo de 2031 09:00-11:00", (33, 35)),
    ],
)
def test_dates_and_zones(folder, depot, cell, hours):
    assert windows_of(folder, cell, depot) == [hours]


@pytest.mark.parametrize(
    ("depot", "cell", "unit", "hours"),
    [
        ("0-24", "6-12", "minutes", (0.1, 0.2)),
        ("0-86400", "32400-39600", "seconds", (9, 11)),
        ("600-2000", "830-1100", "clock", (8.5, 11)),
        ("6-20", "8.50-11.25", "hours", (8.5, 11.25)),
        ("0-1", "0.375-0.5", "days", (9, 12)),
        ("0-1000", "540-660", None, (9, 11)),
    ],
)
def test_the_unit_of_bare_numbers(folder, depot, cell, unit, hours):
    assert windows_of(folder, cell, depot, time_unit=unit) == [hours]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("8.50-11.25", "8.50 is ambiguous as a time; .*give --time-unit clock"),
        ("closed", "leaves no time to deliver"),
        ("Mo-Fr 8:00-18:00, Sa 8:00-12:00", "several days of the week"),
        ("9:00", "is not a window"),
        ("9:00-10:00-11:00", "is not a window"),
        ("9:75-11:00", "is not a time of day"),
        ("31.02.2031 09:00-11:00", "no valid date"),
    ],
)
def test_windows_that_are_refused(folder, cell, cause):
    with pytest.raises(InputError, match=cause):
        windows_of(folder, cell)


def test_units_ranges_and_open_ends(folder):
    instance = read(
        folder,
        "No.,X (m),Y (miles),Weight (t),Service (s),Earliest (h),Latest (h),Capacity (kg)\n"
        "0,0,0,,,6,18,2000\n1,1500,1,0.8-1.2,90,,11.5,\n2,0,0,500 kg,1h30,14,,",
        capacity=None,
    )
    first, second = instance.customers
    assert (instance.capacity, first.x, first.y, first.service, second.service) == (2, 1.5, 1.609344, 1.5, 90)
    assert (first.demand, second.demand) == (FuzzyDemand(0.8, 1, 1.2), FuzzyDemand.around(0.5))
    assert (first.windows, second.windows) == (((0, 690),), ((840, INF),))


def test_a_header_of_two_rows_and_coordinates_in_one_cell(folder):
    text = "Shop;GPS;Demand;;Window;\n;;min;max;from;to\nDepot;51.3, 9.5;;;6:00;18:00\nA;51°21'N, 9.6 W;2;4;9:00;11:00"
    (customer,) = read(folder, text).customers
    assert (customer.id, customer.y, customer.x) == ("A", 51.35, -9.6)
    assert (customer.demand, customer.windows) == (FuzzyDemand(2, 3, 4), ((540, 660),))


def test_plain_titles_keep_their_meaning_beside_others(folder):
    text = "No.,name,x,y,demand,Weight,Max weight,windows,Opening hours\n"
    text += "1,depot,0,0,,,,6:00-18:00,\n2,A,1,1,5,70,90,,9:00-11:00"
    (customer,) = read(folder, text).customers
    assert (customer.id, customer.demand.high, customer.windows) == ("A", 5, ((0, INF),))
    assert dict(customer.details) == {"No.": "2", "Weight": "70", "Max weight": "90", "Opening hours": "9:00-11:00"}


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("Klant,Oost,Noord,Kratten,Fust", "the titles found are 'Klant', 'Oost'.*--column 'x=Oost'"),
        ("id,x,y,Kratten,Fust", r"'demand' is missing.*--column 'demand=Kratten'.*--column 'demand=Fust'"),
        ("id,x,y,Weight,Volume", "'Weight' and 'Volume' could both be the demand.*--column 'demand=Weight'"),
    ],
)
def test_a_refusal_lists_the_titles_and_column_settles_it(folder, header, message):
    text = f"{header}\ndepot,0,0,,\nA,3,4,5,6"
    with pytest.raises(InputError, match=message):
        read(folder, text)
    columns = dict(zip(("id", "x", "y", "demand"), header.lower().split(","), strict=False))
    (customer,) = read(folder, text, columns=columns).customers
    assert (customer.id, customer.y, customer.demand.likely) == ("A", 4, 5)


def test_naming_the_depot(folder):
    path = CASES / "no-depot.csv"
    assert "row 2 (1001) was taken as the depot" in doubts(read_instance, path, capacity=9)
    with pytest.warns(InputWarning, match="its demand is not delivered"):
        assert read_instance(path, capacity=9, depot="b").depot.y == 53.8
    placed = read_instance(path, capacity=9, depot_at=(53.9, -1.3), depot_hours="7-17")
    assert (len(placed.customers), placed.depot.y, placed.depot.x, placed.depot.opens) == (3, 53.9, -1.3, 420)
    assert read(folder, "id,Type,x,y,demand\nA,shop,1,1,0\nB,Depot,2,2,").depot.id == "B"
    with pytest.raises(InputError, match=r"no depot: .*--depot ID.*--depot-at"):
        read(folder, "id,x,y,demand\nA,1,1,3")


def test_a_plan_records_how_its_table_was_read(folder):
    instance = read_instance(CASES / "no-depot.csv", capacity=20, depot_at="53.9,-1.3", columns={"name": "id"})
    parameters = solve(instance, iterations=10).parameters
    assert read_instance(CASES / "no-depot.csv", **parameters) == instance == instance.with_parameters(**parameters)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("id,x,y,demand,windows\ndepot,0,0,,30-40\nA,1,1,1,", "lasts only 10 minutes"),
        ("id,x,y,demand,windows\ndepot,0,0,,08:00-12:00\nA,1,1,1,14:00-15:00", "windows of A lie outside"),
        ("id,x,y,demand,windows\ndepot,0,0,,0-86400\nA,1,1,1,32400-39600", "--time-unit seconds"),
        ("id,x,y,demand,windows\ndepot,0,0,,600-1800\nA,1,1,1,830-1200", "--time-unit clock"),
        ("id,x,y,demand,windows\ndepot,0,0,,0-1440\nA,1,1,1,9-17", "if they are hours"),
        ("id,x,y,demand,service\ndepot,0,0,,\nA,1,1,1,600", "if these are seconds"),
        ("id,x,y,demand\ndepot,9.5,51.3,\nA,9.6,51.4,1", "look like degrees.*--column 'lat=y'"),
        ("id,x,y,demand\ndepot,512000,5683000,\nA,513000,5684000,1", "for metres"),
        ((CASES / "zero-place.csv").read_text(), "A at 0, 0 is far from all the other"),
        ("id,lat,lon,demand\ndepot,51.3,9.5,\nA,9.5,51.3,1\nB,51.4,9.4,1", "A at 9.5, 51.3 is far"),
        ("id,x,y,demand,Dag\ndepot,0,0,,\nA,1,1,1,4.5.2031\nB,1,1,1,5.5.2031", "several dates"),
    ],
)
def test_what_is_implausible_earns_a_warning(folder, text, doubt):
    with pytest.warns(InputWarning, match=doubt):
        read(folder, text)


def test_plausible_tables_earn_none():
    assert doubts(read_instance, "city") == doubts(read_instance, CASES / "english.csv", capacity=9) == ""
