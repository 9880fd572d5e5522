"""A question is data, and each of its remedies leads on."""

import shlex
import warnings
from collections import deque

import pytest
from sheet_support import CUSTOMERS, PLACES, VANS, outcome_of, write_table

from fuzzyvrp import InputError, read_instance
from fuzzyvrp.cli.options import _columns
from fuzzyvrp.core.questions import Blank, Remedy, questions_in

TIMES = {"Vanaf": "|08:00|13:00||09:30", "T/m": "|12:00|17:00||11:00"}
AMOUNTS = "|5|7|3|6"
DUTCH = {
    "Klant": "depot|A|B|C|D",
    "Breedte": "51,31|51,35|51,28|51,3|51,33",
    "Lengte": "9,48|9,5|9,4|9,45|9,52",
    "Colli": AMOUNTS,
}
# The parts of the customers' table, and those of the fleet's.
TABLES = [
    ([DUTCH, TIMES], None),
    ([CUSTOMERS, TIMES, {"windows": "6:00-18:00|||14:00-15:00|", "Lostijd": "|15|30|10|5"}], None),
    ([CUSTOMERS, {"Mattina": "|08:00-12:00|||", "Sera": "|16:00-18:00|||"}], None),
    ([CUSTOMERS, {"Od": "|08:00|||", "Do": "|10:00|||"}, {"Od": "|14:00|||", "Do": "|16:00|||"}], None),
    ([CUSTOMERS, {"windows": "6:00-18:00|||14:00-15:00|", "Delivery deadline": "|11:00|||"}], None),
    ([CUSTOMERS, {"Opening hours": "|8:00-12:00|||", "Earliest": "|9:00|||", "Latest": "|11:00|||"}], None),
    ([PLACES, {"Menge": AMOUNTS}, {"Menge": "|1|2|1|1"}], None),
    ([PLACES, {"Weight": AMOUNTS, "Volume": "|1|2|1|1"}], None),
    ([PLACES, {"Crates": AMOUNTS, "Ağırlık (kg)": "|9|20|14|11", "D": "|3|1|1|2"}], None),
    ([CUSTOMERS, {"Kirakodás (perc)": "|15|30|10|45", "O'Neil, max=axle": "|7|7|9|9"}], None),
    ([CUSTOMERS, {"Soort": "|L|O|L|L", "": "|15|30|10|45", "Naam": "|a|b|c|d"}], None),
    ([CUSTOMERS, {"start": "|8.50|||", "end": "|11.25|||"}], None),
    ([CUSTOMERS, {"demand_low": "|1|1|1|1", "Hoogste": "|9|9|9|9"}], None),
    ([CUSTOMERS, {"lat": DUTCH["Breedte"], "lon": DUTCH["Lengte"]}], None),
    ([{"id": DUTCH["Klant"], "x": DUTCH["Breedte"], "y": DUTCH["Lengte"], "demand": AMOUNTS}], None),
    ([CUSTOMERS], [{"Wagen": "Van 1|Van 2", "Laadvermogen": "80|90"}]),
    ([CUSTOMERS, {"Koeling": "|ja|nee|nee|ja"}], [VANS, {"Koeling": "ja|nee|ja"}]),
    ([CUSTOMERS, {"Hacim": "|0,4|1,25|0,8|2", "Araç": "|V1||V3|"}], [VANS, {"Hacim": "8|8|14"}]),
    ([CUSTOMERS], [VANS, {"Begin dienst": "7:00|7:00|9:00", "Eind dienst": "15:00|15:00|17:00", "max_trips": "1|2|2"}]),
    ([CUSTOMERS], [VANS, {"status": "ok|on loan|ok", "profile": "car|tank|car", "start": "depot|Mill|depot"}]),
    ([CUSTOMERS], [VANS, {"start_lat": "51|51|51", "start_lon": "9|9|9"}]),
]
MOST_STEPS = 6


def following(settings, remedy):
    """Returns the settings once the remedy's options are added to the command line, or None if it needs the user."""
    if not remedy.settings or "TITLE" in str(remedy) or "FILE" in str(remedy):
        return None
    words = shlex.split(str(remedy).partition(", give ")[2])
    assert words == [word for pair in remedy.arguments for word in pair if word]
    new = {name: value for name, value in remedy.settings.items() if name != "columns"}
    if "limits" in new:
        new["limits"] = settings.get("limits", {}) | dict.fromkeys(new["limits"], 100)
    if isinstance(new.get("depot_hours"), Blank):
        new["depot_hours"] = "06:00-20:00"
    choices = [value for option, value in remedy.arguments if option == "--column"]
    return settings | new | {"choices": (*settings["choices"], *choices)}


def outcome_under(settings):
    own = {name: value for name, value in settings.items() if name != "choices"}
    return outcome_of("t.csv", columns=_columns(list(settings["choices"])), **own)


@pytest.mark.parametrize(("customers", "fleet"), TABLES, ids=range(len(TABLES)))
def test_each_remedy_settles_its_question_and_leads_to_an_instance(folder, customers, fleet):
    write_table("t.csv", *customers)
    first = {"choices": (), "capacity": 50} | ({"fleet": write_table("f.csv", *fleet)} if fleet else {})
    waiting = deque([(first, outcome_under(first), 0)])
    assert waiting[0][1].faults or waiting[0][1].asked
    while waiting:
        settings, outcome, steps = waiting.popleft()
        assert steps < MOST_STEPS, settings
        for question in (outcome.faults or outcome.asked)[: None if steps == 0 else 1]:
            assert "--" not in question.cause + "".join(remedy.effect for remedy in question.remedies)
            ways = list(filter(None, (following(settings, remedy) for remedy in question.remedies)))
            assert ways, (settings, str(question))
            for way in ways if steps < 2 else ways[:1]:
                after = outcome_under(way)
                assert question.cause not in [one.cause for one in after.faults + after.doubts], way
                waiting.append((way, after, steps + 1))


def test_a_question_has_its_sheet_cell_and_remedies(folder):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.title = "Monday"
    for row in (["Orders"], ["id", "x", "y", "demand", "Lostijd"], ["depot", 0, 0], ["A", 3, 4, "five", 15]):
        book.active.append(row)
    book.save("t.xlsx")
    (fault,) = outcome_of("t.xlsx", capacity=9).faults
    assert (fault.table, fault.sheet, fault.rows, fault.columns) == ("customers", "Monday", (4,), (3,))
    assert str(fault) == "t.xlsx: row 4, column demand: 'five' is not a number"
    book.active["D4"] = 5
    book.save("t.xlsx")
    with warnings.catch_warnings(record=True, action="always") as caught:
        read_instance("t.xlsx", capacity=9)
    (doubt,) = questions_in(caught[0].message)
    assert (doubt.sheet, doubt.rows, doubt.columns) == ("Monday", (2,), (4,))
    assert doubt.remedies[0] == Remedy("use it as service", {"columns": {"service": "Lostijd"}})


@pytest.mark.parametrize(("choice", "demand"), [("E", 1), ("F", 5), ("E:E", 5), ("D", 1)])
def test_a_column_is_chosen_by_its_title_or_else_its_letter(folder, choice, demand):
    write_table("t.csv", PLACES, {"E": "|1|1|1|1"}, {"Menge": AMOUNTS}, {"Menge": AMOUNTS})
    assert outcome_of("t.csv", capacity=9, columns={"demand": choice}).instance.customers[0].demand.likely == demand


def test_two_choices_for_one_field_are_refused_unless_they_are_windows(folder):
    with pytest.raises(InputError, match="both 'Vanaf' and 'T/m' were chosen as the end"):
        _columns(["end=Vanaf", "end=T/m"])
    write_table("t.csv", CUSTOMERS, {"Mattina": "|08:00-12:00|||", "Sera": "|16:00-18:00|||"})
    outcome = outcome_of("t.csv", capacity=9, columns=_columns(["windows=Mattina", "windows=Sera", "windows=Sera"]))
    assert outcome.instance.customers[0].windows == ((480, 720), (960, 1080))


def test_setting_aside_a_customers_column_keeps_the_fleets_of_that_title(folder):
    write_table("t.csv", CUSTOMERS, {"max_stops": "|1|1|2|2"})
    write_table("f.csv", VANS, {"max_stops": "3|3|4"})
    (fault,) = outcome_of("t.csv", fleet="f.csv").faults
    instance = outcome_of("t.csv", fleet="f.csv", **fault.remedies[-1].settings).instance
    assert [vehicle.max_stops for vehicle in instance.fleet] == [3, 3, 4]


def test_a_letter_among_the_ignored_is_the_customers_alone(folder):
    write_table("t.csv", CUSTOMERS, {"Lostijd": "|15|30|10|5"})
    write_table("f.csv", VANS, {"max_trips": "1|2|2", "hour_cost": "0|0|0", "max_stops": "3|3|4"})
    outcome = outcome_of("t.csv", fleet="f.csv", columns={"ignore": "E,max_trips"})
    assert ([vehicle.max_stops for vehicle in outcome.instance.fleet], outcome.doubts) == ([3, 3, 4], [])


def test_a_possible_rule_is_named_again_below_the_result(run):
    write_table("t.csv", CUSTOMERS, {"Lostijd": "|15|30|10|5"})
    result = run("solve t.csv --capacity 30 --iterations 1")
    assert result.status == 0
    assert "\n  to plan without, give --column 'ignore=Lostijd'\n" in result.err
    assert result.err.splitlines()[-1].startswith("note: the column 'Lostijd' was not used")
    assert result.err.endswith("give --column 'service=Lostijd'\n")


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({"columns": {"demand": "Crates"}}, '--column "demand=Crates"'),
        ({"columns": {"ignore": 'Size in "'}}, '--column "ignore=Size in """'),
        ({"sheet": "Driver's list"}, '--sheet "Driver\'s list"'),
        ({"capacity": 40}, "--capacity 40"),
    ],
)
def test_on_windows_a_remedy_has_the_quotes_that_its_shells_know(settings, options, monkeypatch):
    monkeypatch.setattr("fuzzyvrp.core.questions._IS_WINDOWS", True)
    assert str(Remedy("go on", settings)) == f"to go on, give {options}"
