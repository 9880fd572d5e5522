"""A plan records how its tables were read, and has them read in that way again."""

import json
import warnings
from pathlib import Path

import pytest
from openpyxl import Workbook

from fuzzyvrp import (
    InputError,
    InputWarning,
    Plan,
    add_orders,
    instance_from_records,
    read_instance,
    read_plan,
    write_plan,
)
from fuzzyvrp.core.plan import recorded_parameters
from fuzzyvrp.instances.parameter_text import parameter_text, parse_parameter_text
from fuzzyvrp.sheets import titles

ORDERS = """Shop,X (m),Y (m),Qty (t),Unloading time (s),from,to,from,to,Route; "phone"
depot,0,0,,,6,18,,,
A,3000,4000,0.4,600,8,9,14,15,0561 1
B,6000,8000,0.3,300,9,12,,,0561 2
"""
FLEET = "Plate,Payload (kg),Range (mi),Open_From,Open_To\nKS-1,800,100,06:00,14:00\n"
PLAIN = "id,x,y,demand,windows\ndepot,0,0,,6-18\nA,3,4,5,8-12\n"


def stored(name="plan.json", **options):
    """The instance in `orders.csv`, and the parameters of a plan for it once that has been through a file."""
    instance = read_instance("orders.csv", **options)
    write_plan(name, Plan([["A"]], parameters=recorded_parameters(instance)), instance)
    return instance, read_plan(name).parameters


@pytest.fixture
def forget_all_titles(monkeypatch):
    """Stands in for a later release, in which titles and their units are matched in quite another way."""

    def forget():
        monkeypatch.setattr(titles.Vocabulary, "meaning_of", lambda vocabulary, title: None)
        monkeypatch.setattr(titles, "units", lambda quantity: {})

    return forget


@pytest.mark.filterwarnings("ignore:.*times of day")
@pytest.mark.parametrize("name", ["plan.json", "plan.sol"])
def test_the_record_holds_when_no_title_is_known_any_more(folder, forget_all_titles, name):
    Path("orders.csv").write_text(ORDERS)
    Path("fleet.csv").write_text(FLEET)
    instance, parameters = stored(name, fleet="fleet.csv")
    forget_all_titles()
    with pytest.raises(InputError):
        read_instance("orders.csv", fleet="fleet.csv")
    with pytest.warns(InputWarning, match="as it was for the stored plan"):
        again = read_instance("orders.csv", fleet="fleet.csv", **parameters)
    assert again == instance
    first = again.customers[0]
    assert (first.x, first.service, first.windows) == (3, 10, ((480, 540), (840, 900)))
    assert (again.fleet[0].capacity, again.fleet[0].max_distance) == pytest.approx((0.8, 160.9344))


@pytest.mark.filterwarnings("ignore:.*times of day")
def test_the_record_passes_through_a_stop_list_s_cell(folder):
    Path("orders.csv").write_text(ORDERS)
    _, parameters = stored(capacity=1)
    assert parse_parameter_text(parameter_text(parameters)) == parameters


@pytest.mark.filterwarnings("ignore:.*times of day")
def test_an_earlier_release_finds_no_parameter_that_it_does_not_know(folder):
    Path("orders.csv").write_text(PLAIN)
    instance, parameters = stored(capacity=9)
    written = json.loads(Path("plan.json").read_text())
    assert (written["format"], written["parameters"]) == (1, instance.parameters)
    assert written["reading"]["tables"]["customers"]["time_unit"] == "hours"
    assert read_instance("small").with_parameters(**parameters).capacity == 9


@pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")
def test_a_further_row_does_not_turn_a_guess_round_but_an_option_does(folder):
    Path("orders.csv").write_text(PLAIN)
    _, parameters = stored(capacity=9)
    Path("orders.csv").write_text(f"{PLAIN}B,1,1,1,17-25\n")
    with pytest.warns(InputWarning, match="A new plan would take bare times as minutes"):
        assert read_instance("orders.csv", **parameters).customers[0].windows == ((480, 720),)
    assert read_instance("orders.csv", **parameters, time_unit="minutes").customers[0].windows == ((8, 12),)


@pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")
def test_the_depot_that_was_guessed_stays_the_depot(folder):
    Path("orders.csv").write_text("id,x,y,demand\nyard,0,0,\nA,3,4,5\n")
    _, parameters = stored(capacity=9)
    Path("orders.csv").write_text("id,x,y,demand\nB,1,1,0\nyard,0,0,\nA,3,4,5\n")
    with pytest.warns(InputWarning, match="would take 'B' for the depot"):
        assert read_instance("orders.csv", **parameters).depot.id == "yard"
    Path("orders.csv").write_text("id,x,y,demand\ndepot,0,0,\nA,3,4,5\n")
    with pytest.warns(InputWarning, match="made with the depot 'yard', but now it is 'depot'"):
        read_instance("orders.csv", **parameters)


@pytest.mark.filterwarnings("ignore:the sheet .* was read")
def test_the_sheet_stays_the_same_when_another_is_left_open(folder):
    book = Workbook()
    for sheet, customer in ((book.active, "A"), (book.create_sheet("Tuesday"), "B")):
        for row in (["id", "x", "y", "demand"], ["depot", 0, 0], [customer, 1, 1, 1]):
            sheet.append(row)
    book.save("orders.xlsx")
    parameters = recorded_parameters(read_instance("orders.xlsx", capacity=9))
    book.active = 1
    book.save("orders.xlsx")
    with pytest.warns(InputWarning, match="for 'Tuesday', give --sheet"):
        assert read_instance("orders.xlsx", **parameters).customers[0].id == "A"
    assert read_instance("orders.xlsx", **parameters, sheet="Tuesday").customers[0].id == "B"


def test_new_columns_choices_limits_and_other_tables_are_read_as_for_a_new_plan(folder):
    Path("orders.csv").write_text("id,x,y,demand,Volume,Spare\ndepot,0,0,,,\nA,3,4,5,2,7\n")
    with pytest.warns(InputWarning, match="was not used"):
        _, parameters = stored(capacity=9)

    def customer(text=None, **options):
        if text:
            Path("orders.csv").write_text(text)
        with warnings.catch_warnings(record=True, action="always") as caught:
            instance = read_instance("orders.csv", **parameters, **options)
        assert not any("stored plan" in str(one.message) for one in caught)
        return instance.customers[0]

    assert customer(columns={"demand": "Spare"}).demand.likely == 7
    assert dict(customer(limits={"volume": 3}).loads) == {"volume": 2}
    assert customer("service,y,x,id,demand,Volume,Spare\n,0,0,depot,,,\n15,4,3,A,5,2,7\n").service == 15
    assert customer("Shop,x,y,Qty\ndepot,0,0,\nA,3,4,6\n").demand.likely == 6
    with pytest.raises(InputError, match="'max_axle_load_t' sets a limit"):
        customer("id,x,y,demand,max_axle_load_t\ndepot,0,0,,\nA,3,4,5,7\n")


@pytest.mark.filterwarnings("ignore:.*was not used")
def test_late_orders_pass_over_the_limit_that_the_stored_plan_did(folder):
    Path("orders.csv").write_text("id,x,y,demand,max_axle_load_t\ndepot,0,0,,\nA,3,4,5,7\n")
    Path("late.csv").write_text("id,x,y,demand,max_axle_load_t\nB,1,1,5,7\n")
    with pytest.warns(InputWarning, match="A new plan would stop"):
        instance, parameters = stored(capacity=9, reading="1.2.0")
        whole = add_orders(read_instance("orders.csv", **parameters), "late.csv", **parameters)
        parameters = recorded_parameters(whole)
        assert add_orders(read_instance("orders.csv", **parameters), "late.csv", **parameters) == whole
    assert [customer.id for customer in whole.customers] == ["A", "B"]
    with pytest.raises(InputError, match="sets a limit"):
        add_orders(instance, "late.csv")


@pytest.mark.parametrize(
    "reading",
    [
        "0.9",
        7,
        {"customers": []},
        {"customers": {"time_unit": "weeks"}},
        {"customers": {"columns": [["x", "x"], ["y", "y"], ["demand", "demand"]], "units": {"x": "kg"}}},
    ],
)
def test_a_damaged_record_is_refused_by_name(reading):
    rows = [{"x": 0, "y": 0, "demand": 0}, {"x": 1, "y": 1, "demand": 1}]
    with pytest.raises(InputError, match="reading"):
        instance_from_records(rows, capacity=9, reading=reading)
