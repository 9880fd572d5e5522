import datetime as dt
import json
import math

import openpyxl
import pandas as pd
import pytest

from fuzzyvrp import FuzzyDemand, InputError, InputWarning, instance_from_records, read_demands, read_instance

pytestmark = pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")
CLEAN = """id,x,y,demand_low,demand,demand_high,service,windows
depot,0,0,,,,,08:00-18:00
007,3.5,4,8,10,15,10,09:00-11:00 14:00-16:30
B,3.5,4,,6,,5,
"""


def read(folder, text, encoding="utf-8", **options):
    (folder / "table.csv").write_bytes(text.encode(encoding))
    return read_instance("table.csv", capacity=50, **options)


def test_the_plain_form(folder):
    instance = read(folder, CLEAN)
    first, second = instance.customers
    assert (instance.depot.opens, instance.depot.closes) == (480, 1080)
    assert (first.id, first.x, first.demand, first.windows) == (
        "007",
        3.5,
        FuzzyDemand(8, 10, 15),
        ((540, 660), (840, 990)),
    )
    assert (second.demand, second.windows) == (FuzzyDemand(6, 6, 6), ((0, math.inf),))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("3.5", '"3,5"'),
        "sep=;\nTuesday's round\n\n" + CLEAN.replace(",", ";").replace("\n", "\n;;;\n"),
        CLEAN.replace("id,x,y,demand_low", " ID , X (km),Y,Demand Low"),
        CLEAN.replace("\n", ",note\r\n"),
        CLEAN + "Total,7,8,8,16,15,15,\n",
        CLEAN.replace("09:00-11:00 14:00-16:30", "9:00 AM – 11:00:00; 2pm — 4:30 p.m."),
        CLEAN.replace("09:00-11:00 14:00-16:30", '"840-990,540-660"'),
        CLEAN.replace("007", '="007"').replace(",10,09", ",0:10,09"),
        CLEAN.replace("windows", "start_1,end_1,Window 2 start,Window 2 end").replace("-", ",").replace(" 14", ",14"),
    ],
)
def test_files_as_people_save_them(folder, text):
    assert read(folder, text) == read(folder, CLEAN)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("莲花茶馆", "gbk"),
        ("张", "gbk"),
        ("Café Müller", "cp1252"),
        ("Größe", "cp1252"),
        ("茶", "utf-16"),
        ("茶", "utf-8-sig"),
    ],
)
def test_names_survive_their_encoding(folder, name, encoding):
    assert read(folder, CLEAN.replace("B,", f"{name},"), encoding).customers[1].id == name


@pytest.mark.parametrize(
    ("depot", "cell", "windows"),
    [
        ("08:00-18:00", "22:00-02:00", ((1320, 1560),)),
        ("20:00-06:00", "01:00-03:00 21:00-22:00", ((1260, 1320), (1500, 1620))),
        ("08:00-18:00+2", "09:00+1-10:00+1 57:00-58:00", ((1980, 2040), (3420, 3480))),
        ("2031-05-04 08:00 - 2031-05-05 18:00", "2031-05-05 09:00 - 10:00", ((1980, 2040),)),
    ],
)
def test_windows_past_midnight(folder, depot, cell, windows):
    assert read(folder, f"id,x,y,demand,windows\ndepot,0,0,,{depot}\nA,1,1,1,{cell}\n").customers[0].windows == windows


def test_every_bad_row_is_listed_at_once(folder):
    rows = [
        "C,NaN,1,,1,,,",
        "D,1,1,9,5,7,,",
        "B,1,1,,1,,,",
        "E,1,1,,1,,,11:00-09:00",
        'F,1,1,,"1,250",,,',
        "G,1,1,,1,,,9-17 600-700",
    ]
    with pytest.raises(InputError) as caught:
        read(folder, CLEAN + "\n".join([*rows, "H,1,5,1,,1,,,09:00-10:00", ""]))
    for expected in (
        "row 5, column x: 'NaN' is not a number",
        "row 6, column demand_low, column demand, column demand_high: demand must satisfy low ≤ likely ≤ high",
        "row 7, column id: the id B is repeated from row 4",
        "row 8, column windows: the window 11:00-09:00 ends before it starts",
        "row 9, column demand: '1,250' is ambiguous",
        "row 10, column windows: 17 is ambiguous",
        "row 11: more cells than the header has",
    ):
        assert f"table.csv: {expected}" in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN[:-8], "row 4: the file ends in the middle of a row"),
        (CLEAN.replace("demand_high", "top"), "needs a column 'demand_high'"),
        (CLEAN.replace("service", "service (ticks)"), "must be in min"),
        (CLEAN.replace("depot,0,0,,,", "Z,0,0,,4,"), "no depot"),
        (CLEAN.replace("x,y", "lat,lon").replace("007,3.5", "007,95"), "row 3, column lat: lat must be at most 90"),
        (CLEAN + "".join(f"{n},1,1,,1,,,\n" for n in range(30_000)), "more than the limit of 30,000"),
    ],
    ids=range(6),
)
def test_refusals(folder, text, message):
    with pytest.raises(InputError, match=message):
        read(folder, text)


def test_a_stray_byte_does_not_turn_unicode_into_a_code_page(folder):
    (folder / "t.csv").write_bytes(CLEAN.replace("B,", "Crème brûlée à emporter,").encode() + b"C\xff,1,1,,1,,,\n")
    with pytest.raises(InputError, match="line 5: not valid utf-8"):
        read_instance("t.csv", capacity=9)


def test_a_misspelt_column_is_not_dropped_in_silence(folder):
    with pytest.warns(InputWarning, match="'windos' was read by its cells, as time windows"):
        assert read(folder, CLEAN.replace("windows", "windos")) == read(folder, CLEAN)


def test_a_workbook_with_time_cells_and_a_cover_sheet(folder):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet()
    sheet.append(["id", "x", "y", "demand", "service", "from", "to"])
    sheet.append(["depot", 0, 0, None, None, dt.time(8), dt.timedelta(hours=30)])
    sheet.append([7, 1, 2, 5, dt.time(0, 10), dt.time(9), dt.time(11, 30)])
    sheet["A3"].number_format = "000"
    book.save("day.xlsx")
    instance = read_instance("day.xlsx", capacity=9)
    (customer,) = instance.customers
    assert (instance.depot.closes, customer.id, customer.service, customer.windows) == (1800, "007", 10, ((540, 690),))
    sheet["E3"] = "=5+5"
    book.save("day.xlsx")
    with pytest.raises(InputError, match=r"row 3, column service: the formula =5\+5 in cell E3 was never calculated"):
        read_instance("day.xlsx", capacity=9)


def test_records_and_data_frames(folder):
    expected = read(folder, CLEAN).customers
    frame = pd.read_csv("table.csv", dtype={"id": str})
    for records in (frame, frame.set_index("id"), frame.to_dict("records")):
        assert instance_from_records(records, capacity=50).customers == expected


def test_labelled_matrices_in_any_order(folder):
    (folder / "km.csv").write_text(";b;DEPOT;007\n007;1,5;2;0\nB;;3;inf\ndepot;4;0;5\n")
    instance = read(folder, CLEAN, distances="km.csv", speed=30)
    assert instance.distance.tolist() == [[0, 5, 4], [2, 0, 1.5], [3, math.inf, 0]]
    assert instance.duration[0, 1] == 10
    (folder / "km.csv").write_text(",depot,007\ndepot,0,1\n007,1,0\n")
    with pytest.raises(InputError, match=r"km\.csv: row 1: the column for B is missing"):
        read(folder, CLEAN, distances="km.csv")


def test_osrm_follows_the_rows_of_the_table(folder):
    answer = {"code": "Ok", "distances": [[0, 1500], [2500, 0]], "durations": [[0, None], [90, 0]]}
    (folder / "roads.json").write_text(json.dumps(answer))
    instance = read(folder, "id,demand\nA,1\ndepot,\n", distances="roads.json")
    assert (instance.distance.tolist(), instance.duration.tolist()) == (
        [[0, 2.5], [math.inf, 0]],
        [[0, 1.5], [math.inf, 0]],
    )


@pytest.mark.parametrize(
    "text", ["day,B,007\nMon,1,2.5\nTue,3,4\n", "Day;ID;Demand\n1;007;2,5\n1;B;1\n2;B;3\n2;007;4\n"]
)
def test_observed_demands(folder, text):
    instance = read(folder, CLEAN)
    (folder / "seen.csv").write_text(text)
    assert read_demands("seen.csv", instance).tolist() == [[2.5, 1], [4, 3]]
    (folder / "seen.csv").write_text("id,demand\nB,-1\nQ,1\n")
    with pytest.raises(InputError, match=r"(?s)row 2.*at least 0.*row 3.*Q is unknown.*no demand for 007"):
        read_demands("seen.csv", instance)
