"""Orders as firms keep them: in lines, on dates, beside a list of customers, at addresses, or without amounts."""

import datetime as dt
import io
import random
from collections import Counter
from pathlib import Path

import openpyxl
import pytest

from fuzzyvrp import FuzzyDemand, InputError, VehicleType, add_orders, instance_from_records, read_instance
from fuzzyvrp.core.errors import collecting_warnings
from fuzzyvrp.core.questions import questions_in

pytestmark = pytest.mark.usefixtures("folder")

LIST = """Customer No,Name,x,y,Opening hours,Unloading time
depot,Yard,0,0,06:00-18:00,
007,Bakery,3,4,08:00-12:00,10
B,Butcher,6,8,,5
C,Chemist,nowhere,8,,5
"""
WEEK = """Order No,Delivery date,Customer No,Article,Crates
SO1,17.03.2031,007,Still,20
SO1,17.03.2031,007,Sparkling,11
SO2,17.03.2031,B,Still,4
SO3,18.03.2031,B,Still,9
"""


def read(text, orders=None, **options):
    """Returns the instance, and the warnings as one text."""
    Path("t.csv").write_text(text.replace(" / ", "\n") + "\n")
    if isinstance(orders, str):
        Path("o.csv").write_text(orders.replace(" / ", "\n") + "\n")
        orders = "o.csv"
    with collecting_warnings() as doubts:
        return read_instance("t.csv", orders=orders, **{"capacity": 100} | options), "\n".join(doubts)


def amounts(text, orders=None, **options):
    return {one.id: one.demand.likely for one in read(text, orders, **options)[0].customers}


def remedies(text, orders=None, **options):
    with pytest.raises(InputError) as caught:
        read(text, orders, **options)
    return [remedy.settings for question in questions_in(caught.value) for remedy in question.remedies]


def test_lines_add_up_and_share_one_service_place_and_window():
    instance, doubts = read(
        "id,x,y,demand,pickup,load_volume,service,windows,penalty,needs,Article,Phone / depot,0,0,,,,,6:00-18:00,,,, / "
        "A,,,8-12,1,0.1,5,,50,cold,Milk,123 / B,1,1,1,,,,,,,Salt, / A,3,4,5,2,0.2,9,08:00-10:00,50,lift,Beer,123",
        fleet=[VehicleType("van", skills=["cold", "lift"], limits={"volume": 9})],
    )
    stop = instance.customers[0]
    assert (stop.demand, stop.pickup, stop.loads) == (FuzzyDemand(13, 15, 17), 3, (("volume", 0.3),))
    assert (stop.x, stop.y, stop.service, stop.windows, stop.penalty) == (3, 4, 9, ((480, 600),), 50)
    assert set(stop.needs) == {"cold", "lift"} and not doubts
    assert dict(stop.details) == {"Phone": "123", "lines": "Milk: 8 to 12, 1 back; Beer: 5, 2 back"}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,3,4,1,, / A,3,5,1,,", "row 4, column id: the id A is repeated from row 3, at another place"),
        ("A,3,4,1,8:00-9:00, / A,3,4,1,9:00-10:00,", "row 4, column id: .* with other windows"),
        ("A,3,4,1,,van / A,3,4,1,,lorry", "ask for different vehicles"),
        ("A,3,4,1,, / A,3,n/a,1,,", "^t.csv: row 4, column y: 'n/a' is not a number$"),
        ("A,3,4,1,, / A,3,4,lots,,", "row 4, column demand"),
        ("A,3,4,6e8,, / A,3,4,7e8,,", "row 3: .*at most"),
        ("depot,0,0,,, / A,3,4,1,,", "the id depot is repeated"),
    ],
)
def test_lines_that_cannot_be_one_stop_are_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        read(
            f"id,x,y,demand,windows,vehicles / depot,0,0,,, / {rows}", fleet=[VehicleType("van"), VehicleType("lorry")]
        )


def test_a_row_that_is_there_twice_is_named():
    instance, doubts = read("id,x,y,demand / depot,0,0, / A,3,4,5 / A,3,4,5")
    assert instance.customers[0].demand.likely == 10 and "row 4: each is the same as a row above" in doubts


@pytest.mark.parametrize(
    ("rows", "options", "stops"),
    [
        ("1,A,3,4,5, / 1,A,3,4,6,", {}, {"A": 11}),
        ("1,A,3,4,5, / 2,A,3,4,6,", {}, {"A": 11}),
        ("1,A,3,4,5, / 2,A,3,4,6,", {"columns": {"id": "Order No"}}, {"1": 5, "2": 6}),
        # Release 1.2.0 planned all of these, by the orders' numbers.
        ("1,A,3,4,5, / 2,B,3,4,6,", {}, {"1": 5, "2": 6}),
        ("1,A,3,4,5, / 2,A,9,9,6,", {}, {"1": 5, "2": 6}),
        ("1,A,3,4,5,8:00-9:00 / 2,A,3,4,6,15:00-16:00", {}, {"1": 5, "2": 6}),
        ("1,A,3,4,70, / 2,A,3,4,80,", {}, {"1": 70, "2": 80}),
        ("1,A,3,4,5, / 2,A,3,4,6,", {"reading": "1.2.0"}, {"1": 5, "2": 6}),
    ],
)
def test_the_orders_of_a_customer_are_one_stop_where_they_can_be(rows, options, stops):
    text = f"Order No,Customer No,x,y,Qty,windows / {rows}"
    assert amounts(text, depot_at=(0, 0), **options) == stops
    record = read(text, depot_at=(0, 0), **options)[0].reading.tables
    assert amounts(text, depot_at=(0, 0), **options | {"reading": record}) == stops


@pytest.mark.parametrize(
    ("monday", "tuesday"),
    [
        ("03.03.2031", "04.03.2031"),
        ("2031-03-03", "2031-03-04 00:00:00"),
        ("3/3/2031", "3/4/2031"),
        ("03/03/31", "04/03/31"),
        ("20310303", "20310304"),
        ("3 March 2031", "4 Mar 2031"),
        ("47910", "47911"),
    ],
)
def test_of_several_dates_one_is_chosen(monday, tuesday):
    rows = [f"M{number},{monday},1,1,1" for number in range(60)]
    text = " / ".join(["id,Delivery date,x,y,demand / depot,,0,0,", *rows, f"M0,{tuesday},2,2,7"])
    assert [list(one) for one in remedies(text)] == [["date"], ["date"], ["columns"]]
    instance, _ = read(text, date=dt.date(2031, 3, 4))
    assert [(one.id, one.x, one.demand.likely) for one in instance.customers] == [("M0", 2, 7)]
    assert instance.date == dt.date(2031, 3, 4)


@pytest.mark.parametrize(
    ("cell", "date", "cause"),
    [
        ("18.03.2031", "2031-03-19", "from 2031-03-17 to 2031-03-18, and no order is for 2031-03-19"),
        ("18.03.2031", "17.03.2031", "written like 2031-03-17"),
        ("18.03.2031 / C,,1,1,1", "2031-03-17", "row 5, column Date: the date is missing"),
        ("soon", "2031-03-17", "row 4, column Date: 'soon' is not a date"),
    ],
)
def test_no_order_is_left_out_for_a_date_that_is_not_understood(cell, date, cause):
    last = f"B,{cell.replace(' / ', ',1,1,1 / ')}" if " / " in cell else f"B,{cell},1,1,1"
    with pytest.raises(InputError, match=cause):
        read(f"id,Date,x,y,demand / depot,,0,0, / A,17.03.2031,1,1,1 / {last}", date=date)


def test_days_of_the_week_are_not_planned_as_one_day():
    text = "id,Delivery day,x,y,demand / depot,,0,0, / A,Mon,1,1,1 / B,Thu,2,2,1"
    assert len(amounts(text, **remedies(text)[-1])) == 2


def test_a_date_finds_the_only_column_of_dates_but_not_that_of_ordering():
    rows = "depot,,0,0, / A,17-03-2031,1,1,1 / B,18-03-2031,2,2,1"
    assert amounts(f"id,Termin dostawy,x,y,demand / {rows}", date="2031-03-18") == {"B": 1}
    text = f"id,Order date,x,y,demand / {rows}"
    assert [len(amounts(text, date="2031-03-18", **one)) for one in remedies(text, date="2031-03-18")] == [1, 2]


def test_dates_inside_windows_choose_nothing():
    text = "id,x,y,demand,windows / depot,0,0,, / A,1,1,1,2031-03-17 08:00-09:00 / B,2,2,1,2031-03-18 08:00-09:00"
    assert len(amounts(text)) == 2


def test_a_plan_of_several_dates_from_before_still_opens():
    text = "id,Delivery date,x,y,demand / depot,,0,0, / A,17.03.2031,1,1,1 / B,18.03.2031,2,2,1"
    assert len(amounts(text, reading="1.2.0")) == 2


def test_orders_are_joined_to_the_list_and_the_others_are_not_even_read():
    instance, doubts = read(LIST, WEEK, date="2031-03-17")
    stops = [(one.id, one.name, one.x, one.demand.likely, one.service, one.windows[0][1]) for one in instance.customers]
    assert stops == [("007", "Bakery", 3, 31, 10, 720), ("B", "Butcher", 6, 4, 5, float("inf"))]
    assert dict(instance.customers[0].details)["lines"] == "Still: 20; Sparkling: 11" and not doubts


@pytest.mark.parametrize(
    "orders",
    [
        "id,demand / 7,5 / b,6",
        "id,demand / 7.0,5 / B,6",
        "Customer,Qty / Bakery,5 / BUTCHER,6",
        "id,customer_id,qty / B,007,5 / C,B,6",
        "Order No;Customer No;Qty / 7;B;6 / 8;007;2,5 / 9;007;2,5",
        "id,x,y,demand / depot,0,0, / 007,3,4,5 / B,6,8,6",
        [{"customer": "007", "demand": 5}, {"customer": "B", "demand": 6}],
    ],
)
def test_an_order_finds_its_customer(orders):
    assert amounts(LIST, orders) == {"007": 5, "B": 6}


def test_tables_in_another_language_are_joined_by_their_common_title():
    text = "Klantnr,x,y / depot,0,0 / 1,3,4 / 2,6,8"
    orders = "Klantnr,Leverdag,Artikel,Qty / 2,17-03-2031,Bier,1 / 2,17-03-2031,Zout,4 / 2,18-03-2031,Bier,9"
    assert remedies(text, orders)[0] == {"columns": {"orders.date": "Leverdag"}}
    assert amounts(text, orders, date="2031-03-17") == {"2": 5}


def test_a_name_that_differs_among_the_lines_is_that_of_an_article():
    (stop,) = read(LIST, "Kundennr.,Artikelnr.,Bezeichnung,Menge / B,4711,Wasser,3 / B,4712,Bier,2")[0].customers
    assert (stop.name, stop.details) == (
        "Butcher",
        (("lines", "Wasser (Artikelnr. 4711): 3; Bier (Artikelnr. 4712): 2"),),
    )


def test_the_position_of_a_line_is_no_place_and_a_cancelled_line_is_named():
    instance, doubts = read(LIST, "Pos,Kundennr.,Menge,Status / 10,B,1,offen / 20,B,2,storniert")
    assert instance.customers[0].demand.likely == 3
    assert "row 3 is planned, although the column 'Status' says 'storniert'" in doubts


@pytest.mark.parametrize(
    ("orders", "cause"),
    [
        ("id,demand / B,1 / Z,1 / Z,2", r"^o.csv: row 3, column id: there is no customer Z in t.csv[^\n]*$"),
        ("id,demand / depot,4", "depot is a depot in t.csv"),
        ("id,demand,Article / ,4,Salt / B,1,Salt", "row 2, column id: the customer is missing"),
        ("id,demand / B,many", "o.csv: row 2, column demand"),
        ("id,demand / C,1", "t.csv: row 5, column x"),
        ("id,x,y,demand / B,7,7,1", "B is at another place"),
        ("id,demand,windows / 007,1,14:00-15:00", "14:00-15:00 lies outside those of 007, 08:00-12:00"),
        ("Order No,Qty / 7,1", "no column holds the customers' ids"),
        ("id,demand", "no rows below the header"),
    ],
)
def test_faults_of_a_join_name_their_own_file(orders, cause):
    with pytest.raises(InputError, match=cause):
        read(LIST, orders)


def test_the_rules_of_both_tables_hold():
    (stop,) = read(LIST, "id,demand,windows,service / 007,1,11:00-15:00,25")[0].customers
    assert (stop.windows, stop.service) == (((660, 720),), 25)


def test_amounts_and_places_come_from_the_table_that_has_them():
    usual = "id,x,y,demand / depot,0,0, / A,3,4,9 / B,1,1,8"
    assert amounts(usual, "id,Article / A,Salt") == {"A": 9}
    instance, doubts = read(usual, "id,demand / A,2")
    assert instance.customers[0].demand.likely == 2 and "the orders' amounts hold" in doubts
    (stop,) = read("id,service / A,9 / B,8", "id,x,y,demand / A,3,4,2", depot_at=(0, 0))[0].customers
    assert (stop.x, stop.y, stop.service) == (3, 4, 9)


def test_a_customer_without_an_order_is_not_taken_for_the_depot():
    with pytest.raises(InputError, match="no depot"):
        read("id,name,x,y / 1,Home Depot,1,1 / 2,Bakery,3,4", "id,demand / 2,5")


def test_one_workbook_may_hold_the_list_and_the_orders():
    book = openpyxl.Workbook()
    book.active.title = "Orders"
    for row in (["Delivery date", "Customer No", "Qty"], [dt.date(2031, 3, 17), 1, 5], [dt.date(2031, 3, 18), 2, 6]):
        book.active.append(row)
    sheet = book.create_sheet("Shops")
    for row in (["Customer No", "x", "y"], ["depot", 0, 0], [1, 3, 4], [2, 6, 8]):
        sheet.append(row)
    book.save(data := io.BytesIO())
    Path("firm.xlsx").write_bytes(data.getvalue())
    (stop,) = read_instance("firm.xlsx", orders="firm.xlsx", date="2031-03-18", capacity=9).customers
    assert (stop.id, stop.demand.likely) == ("2", 6)


def test_more_lines_than_there_may_be_customers_add_up_as_a_counter_does():
    draw = random.Random(1)
    lines = [(f"C{draw.randrange(40)}", draw.choice((17, 18, 19, 20, 21)), draw.randrange(9)) for _ in range(31_000)]
    expected = Counter()
    for customer, day, amount in lines:
        expected[customer] += amount * (day == 19)
    listing = " / ".join(["id,x,y / depot,0,0", *(f"C{number},{number},1" for number in range(40))])
    orders = " / ".join(["id,date,demand", *(f"{one},2031-03-{day},{amount}" for one, day, amount in lines)])
    assert amounts(listing, orders, date="2031-03-19") == expected


@pytest.mark.parametrize("text", ["id,x,y,Phone / depot,0,0, / A,3,4,0171 234", "id,x,y,demand / depot,0,0, / A,3,4,"])
def test_a_list_without_amounts_is_a_round_that_needs_no_capacity(text):
    assert amounts(text, capacity=None) == {"A": 0}


def test_numbers_under_an_unknown_title_do_not_make_a_round():
    text = "id,x,y,Ilość / depot,0,0, / A,3,4,7 / B,1,1,12"
    found = [amounts(text, **one) for one in remedies(text)]
    assert found[0] == {"A": 7, "B": 12} and found[-1] == {"A": 0, "B": 0}


def test_late_orders_still_need_amounts():
    first, _ = read("id,x,y,demand / depot,0,0, / A,3,4,5")
    Path("late.csv").write_text("id,x,y\nB,1,1\n")
    with pytest.raises(InputError, match="'demand' is missing"):
        add_orders(first, "late.csv")


def test_records_may_be_lines():
    records = [{"id": "A", "x": 3, "y": 4, "demand": amount} for amount in (5, (1, 2, 3))]
    assert instance_from_records(records, depot_at=(0, 0), capacity=9).customers[0].demand == FuzzyDemand(6, 7, 8)
