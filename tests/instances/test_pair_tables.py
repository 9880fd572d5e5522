"""Pairs and the longest driving in tables, and in what is made of tables."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

from fuzzyvrp import (
    InputError,
    InputWarning,
    Plan,
    add_orders,
    audit,
    export_plan,
    fit,
    read_demands,
    read_instance,
    read_plan,
    write_instance,
    write_plan,
    write_report,
)
from fuzzyvrp.core.questions import questions_in
from fuzzyvrp.instances.pair_rows import named_pair

pytestmark = pytest.mark.usefixtures("folder")

HEAD = "id,x,y,demand,pickup,pair / depot,0,0,,, / "
LAB = HEAD + "A,10,0,,5,P1 / lab,0,10,5,,P1 / B,10,10,,3,P2 / lab,,,3,,P2 / lab,,,2,,"


def write(name, table):
    Path(name).write_text(table.replace(" / ", "\n") + "\n", encoding="utf-8")
    return name


def read(table, **options):
    return read_instance(write("t.csv", table), **{"capacity": 10} | options)


def pairs_in(instance):
    ids = [str(place.id) for place in instance.places]
    return {str(pair.name): (ids[pair.pickup], ids[pair.delivery], pair.amount) for pair in instance.pairs}


@pytest.mark.parametrize(
    "title",
    ["pair", "Pair ID", "shipment", "shipment_id", "Request", "Sendungsnummer", "N° d'expédition", "Envío", "运单号"],
)
@pytest.mark.parametrize(
    "table",
    [
        "id,x,y,demand,pickup,{} / depot,0,0,,, / B,0,10,5,,7 / A,10,0,,5,7 / C,5,5,4,1,",
        "id,x,y,type,quantity,{} / depot,0,0,,, / B,0,10,delivery,5,7 / A,10,0,pickup,5,7 / C,5,5,delivery,4,",
        "id,x,y,delivery,pickup,{} / depot,0,0,0,0, / B,0,10,5,0,7 / A,10,0,0,5,7 / C,5,5,4,0,-",
        "name,x,y,demand,pickup,{} / depot,0,0,,, / B,0,10,5,,7 / A,10,0,,5,7 / C,5,5,4,1,",
    ],
)
def test_the_usual_titles_and_layouts_give_the_pair(title, table):
    instance = read(table.format(title))
    assert pairs_in(instance) == {"7": ("A", "B", 5)}
    assert [demand.likely for demand in instance.demands] == [0, 0, 0, 4]


@pytest.mark.filterwarnings("ignore:.*was not used")
@pytest.mark.parametrize(
    "table",
    [
        "id,x,y,demand,pair / depot,0,0,, / A,10,0,5,3 / B,0,10,5,4",
        "id,x,y,demand,pickup,Paar / depot,0,0,,, / A,10,0,5,1,3 / B,0,10,5,1,3",
        "id,x,y,demand,pickup,shipment / depot,0,0,,, / A,10,0,,5,S1 / B,0,10,5,,S2",
        "id,x,y,demand,shipment / depot,0,0,, / A,10,0,5,S1 / B,0,10,5,S1",
        "id,x,y,demand,pickup,shipment / depot,0,0,,, / A,10,0,,5,S1 / B,0,10,4,,S1 / C,5,5,3,,S1",
        "id,x,y,demand,pickup,order_no / depot,0,0,,, / A,10,0,5,,1 / A,,,,5,1 / B,0,10,5,,2",
    ],
)
def test_such_a_title_makes_no_pairs_unless_the_cells_bear_it_out(table):
    assert not read(table).pairs


def test_order_numbers_that_link_equal_amounts_are_pairs_with_a_warning():
    with pytest.warns(InputWarning, match="'Order no' was read by its cells, as naming pairs"):
        instance = read("id,x,y,demand,pickup,Order no / depot,0,0,,, / A,10,0,,5,41 / B,0,10,5,,41")
    assert pairs_in(instance) == {"41": ("A", "B", 5)}


def test_an_unknown_title_that_links_equal_amounts_is_asked_about_and_its_remedy_works():
    table = "id,x,y,demand,pickup,Zlecenie / depot,0,0,,, / A,10,0,,5,a / B,0,10,5,,a / C,5,5,,2,b / D,9,9,2,,b"
    with pytest.raises(InputError, match="'Zlecenie' looks like pairs") as error:
        read(table)
    use, ignore = questions_in(error.value)[0].remedies
    assert len(read(table, **use.settings).pairs) == 2
    assert not read(table, **ignore.settings).pairs


@pytest.mark.parametrize("origin", ["origin", "from"])
def test_a_second_place_in_each_row_is_not_passed_over(origin):
    with pytest.warns(InputWarning, match=f"'{origin}_[xy]' was not used, but may hold pairs .* a row each"):
        read(f"id,x,y,demand,{origin}_x,{origin}_y / depot,0,0,,, / A,10,0,5,3,4 / B,0,10,5,7,1")


def test_a_plan_of_an_earlier_release_keeps_its_reading():
    table = "id,x,y,demand,pickup,shipment / depot,0,0,,, / A,10,0,,5,S1 / B,0,10,5,,S1"
    fleet = write("f.csv", "type,capacity,Lenkzeit / van,10,480")
    with pytest.warns(InputWarning, match="read as it was for the stored plan"):
        instance = read(table, fleet=fleet, reading="1.2.0")
    assert (instance.pairs, instance.fleet[0].max_driving) == ((), None)


def test_a_plan_that_has_only_its_routes_is_held_to_the_pairs(run):
    write("t.csv", "id,x,y,demand,pickup,shipment / depot,0,0,,, / A,10,0,,5,S1 / B,0,10,5,,S1")
    Path("plan.json").write_text('{"routes": [["B", "A"]]}')
    audited = run("audit t.csv plan.json --capacity 10")
    assert (audited.status, "precedence: route 1" in audited.out) == (1, True)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,10,0,,5,P / B,0,10,5,,", "row 3, column pair: the pair P has the pickup A, but no delivery"),
        ("A,10,0,5,, / B,0,10,5,,P", "row 4, column pair: the pair P has the delivery B, but no pickup"),
        ("A,10,0,,5,P / C,1,1,1,, / B,0,10,4,,P", "rows 3 and 5, column pair: .* picks up 5 at A, but delivers 4 at B"),
        ("A,10,0,,5,P / B,0,10,2,,P / C,1,1,3,,P", "rows 3, 4 and 5, .* more than one delivery: B, C"),
        ("A,10,0,,5,P / B,0,10,4-6,,P", "row 4: .* a pair's amount is certain"),
        ("A,10,0,1,5,P / B,0,10,5,,P", "row 3: .* both a pickup and a demand"),
        ("A,10,0,,5,P / B,0,10,5,,Q", "row 3, .*no delivery.*\n.*row 4, .*no pickup"),
        ("A,10,0,,5,P / A,0,10,5,,P", "row 4, column id: the id A is repeated from row 3, at another place"),
    ],
)
def test_a_wrong_pair_is_refused_with_its_rows(rows, message):
    with pytest.raises(InputError, match=message):
        read(HEAD + rows)


def test_a_penalty_on_one_stop_alone_earns_a_warning():
    with pytest.warns(InputWarning, match=r"rows 3 and 4: the pair P \(from A to B\): only one stop has a penalty"):
        read("id,x,y,demand,pickup,pair,penalty / depot,0,0,,,, / A,10,0,,5,P,90 / B,0,10,5,,P,")


def test_only_the_lines_of_one_pair_add_up_at_a_customer():
    instance = read(LAB + " / A,,,,1,P1 / lab,,,1,,P1")
    assert pairs_in(instance) == {"P1": ("A", "P1@lab", 6), "P2": ("B", "P2@lab", 3)}
    assert instance.demands[instance.node("lab")].likely == 2
    assert {(one.x, one.y) for one in instance.customers if "lab" in one.id} == {(0, 10)}
    assert named_pair(instance, instance.pairs[0]) == "rows 3, 4, 8 and 9: the pair P1 (from A to P1@lab)"


@pytest.mark.filterwarnings("ignore:.*straight")
def test_a_matrix_by_customer_serves_all_its_stops():
    write("km.csv", ",depot,A,B,lab / depot,0,11,15,12 / A,11,0,13,16 / B,15,13,0,14 / lab,12,16,14,0")
    instance = read(LAB, distances="km.csv")
    path = [instance.node(label) for label in ("depot", "A", "P1@lab", "lab", "B", "P2@lab")]
    assert [kilometres for kilometres, _ in instance.legs(path)] == [11, 16, 0, 14, 14]


def test_orders_of_one_date_bring_their_pairs_to_a_list_of_customers():
    customers = "id,x,y,windows / depot,0,0,06:00-18:00 / A,10,0, / B,10,10, / lab,0,10,08:00-12:00"
    orders = (
        "customer,date,shipment,demand,pickup / A,2031-03-17,1,,5 / lab,2031-03-17,1,5, / B,2031-03-17,2,,3 / "
        "lab,2031-03-17,2,3, / lab,2031-03-18,1,,4 / B,2031-03-18,1,4, / A,2031-03-19,3,,1 / B,2031-03-20,3,1,"
    )
    write("o.csv", orders)
    monday = read(customers, orders="o.csv", date="2031-03-17")
    assert pairs_in(monday) == {"1": ("A", "lab", 5), "2": ("B", "2@lab", 3)}
    assert monday.customers[-1].windows == ((480, 720),)
    assert named_pair(monday, monday.pairs[0]).startswith("rows 2 and 3 of the orders: ")
    assert pairs_in(read(customers, orders="o.csv", date="2031-03-18")) == {"1": ("lab", "B", 4)}
    with pytest.raises(InputError, match=r"o\.csv: row 8, .* no delivery; add its other row for the same day"):
        read(customers, orders="o.csv", date="2031-03-19")


def test_a_pair_that_no_vehicle_holds_is_split_into_pairs():
    table = "id,x,y,demand,pickup,pair,load_volume / depot,0,0,,,, / A,10,0,,25,P,5 / B,0,10,25,,P,"
    instance = read(table, split=True, spread=0.2, limits={"volume": 9})
    assert pairs_in(instance) == {"P": ("A", "B", 10), "P#2": ("A#2", "B#2", 10), "P#3": ("A#3", "B#3", 5)}
    assert [pair.load_of("volume") for pair in instance.pairs] == [2, 2, 1]


def test_late_orders_replace_their_own_pair_and_nothing_else():
    first = read(HEAD + "A,10,0,,5,P1 / lab,0,10,5,,P1 / C,3,3,2,,")
    late = write("late.csv", "id,x,y,demand,pickup,pair / C,3,3,,3,P2 / lab,0,10,3,,P2 / A,10,0,1,,")
    second = add_orders(add_orders(first, late), late)
    assert pairs_in(second) == {"P1": ("A", "lab", 5), "P2": ("P2@C", "P2@lab", 3)}
    assert {one.id: one.demand.likely for one in second.customers if one.pair is None} == {"C": 2, "order@A": 1}
    third = add_orders(second, write("late.csv", "id,x,y,demand,pickup,pair / D,7,7,,4,P2 / lab,0,10,4,,P2"))
    assert pairs_in(third) == {"P1": ("A", "lab", 5), "P2": ("D", "P2@lab", 4)}


@pytest.mark.filterwarnings("ignore:.*its amounts replace")
def test_the_amount_of_a_pair_is_neither_fitted_nor_asked_for():
    instance = read(HEAD + "A,10,0,,5,P / B,0,10,5,,P / C,3,3,2,,")
    days = read_demands(write("days.csv", "day,C / 1,2 / 2,3 / 3,4 / 4,3 / 5,2"), instance)
    assert days[:, :2].sum() == 0
    fitted = fit(days + np.array([1, 9, 0]), instance).instance
    assert fitted.customers[:2] == instance.customers[:2]
    assert fitted.customers[2].demand.low < fitted.customers[2].demand.high


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
@pytest.mark.parametrize(
    "table",
    [LAB, HEAD + "A,10,0,,0,0 / B,0,10,0,,0", "id,x,y,type,pair / depot,0,0,, / A,1,0,pickup,P / B,0,1,delivery,P"],
)
def test_pairs_come_back_as_they_were_written(table, suffix):
    instance = read(table)
    write_instance(f"copy.{suffix}", instance)
    assert instance.pairs
    assert read_instance(f"copy.{suffix}").customers == instance.customers


@pytest.mark.parametrize("format", ["vrplib", "solomon", "belhaiza"])
def test_a_format_without_pairs_says_that_it_would_lose_them(format):
    with pytest.raises(InputError, match=r"would lose .*the pairs"):
        write_instance("copy.txt", read(LAB), format=format)


@pytest.mark.parametrize(
    ("title", "cell", "minutes"),
    [("max_driving", "270", 270), ("Max driving hours", "4.5", 270), ("max_travel_time (s)", "600", 10)],
)
def test_a_fleet_has_its_longest_driving_in_every_file(title, cell, minutes):
    fleet = write("f.csv", f"type,capacity,{title},Max driving (km) / van,10,{cell},90 / bike,10,,")
    instance = read("id,x,y,demand / depot,0,0, / A,1,0,1", fleet=fleet)
    assert [(one.max_driving, one.max_distance) for one in instance.fleet] == [(minutes, 90), (None, None)]
    for name in ("copy.xlsx", "copy.json"):
        write_instance(name, instance)
        assert read_instance(name).fleet == instance.fleet
    assert json.loads(Path("copy.json").read_text())["format"] == 4


def test_the_longest_driving_is_an_option_a_setting_and_a_parameter_of_the_plan(run):
    write("t.csv", "id,x,y,demand / depot,0,0, / A,10,0,1")
    write_plan("plan.json", Plan([["A"]]))
    assert run("audit t.csv plan.json --capacity 5 --max-driving 20 --save-settings firm.toml").status == 0
    assert read_instance("t.csv", settings="firm.toml").max_driving == 20
    assert "driving: route 1: it drives 1 minutes" in run("audit t.csv plan.json --capacity 5 --max-driving 19").out
    write_plan("plan.json", Plan([["A"]], parameters={"max_driving": 19}))
    assert json.loads(Path("plan.json").read_text())["format"] == 4
    assert run("audit t.csv plan.json --capacity 5").status == 1


def test_a_stop_list_and_a_sheet_say_for_whom_and_what_is_carried():
    instance = read(LAB.replace("P1", "<P1>"))
    plan = Plan([["A", "B", "lab", "<P1>@lab", "P2@lab"]])
    checked = audit(instance, plan)
    export_plan("stops.csv", checked)
    titles, *rows = (line.split(",") for line in Path("stops.csv").read_text("utf-8-sig").splitlines())
    shown = [[row[titles.index(title)] for title in ("demand", "pickup", "load", "carried", "task")] for row in rows]
    assert shown[1:-1] == [
        ["0", "5", "2", "5", "pick up for <P1>@lab"],
        ["0", "3", "2", "8", "pick up for P2@lab"],
        ["2", "0", "0", "8", ""],
        ["5", "0", "0", "3", "deliver from A"],
        ["3", "0", "0", "0", "deliver from B"],
    ]
    assert read_plan("stops.csv", instance).routes == plan.routes
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        write_report("report.html", checked)
    page = Path("report.html").read_text("utf-8")
    assert "Pair &lt;P1&gt;: deliver from A" in page
    assert "Pairs of 8 in all; the fullest point needs 10 of 10." in page
    assert "<P1>" not in page
