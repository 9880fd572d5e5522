"""A limit that no field applies stops a new plan, and a price that is paid twice is pointed out."""

import csv
import re
import shlex
import warnings
from pathlib import Path

import pytest

from fuzzyvrp import InputError, InputWarning, VehicleType, read_instance
from fuzzyvrp.cli import main

LIMITS = [
    "max_axle_load_t",
    "maxAxleLoad",
    "MAXAXLELOAD",
    "Axle load (max)",
    "axle_load_limit",
    "max_gross_weight_t",
    "Max. Achslast",
    "Höchstachslast",
    "Gewichtsbeschränkung",
    "zul. Gesamtgewicht",
    "Charge max. à l'essieu, en t",
    "límite por eje",
    "max_temp_c",
    "min_temp_c",
    "Clearance (m)",
    "max_noise_db",
    "限高",
]
HARMLESS = {
    "Phone": "0561 101",
    "Notes": "max 2 pallets by the door",
    "Contact": "Max Meier",
    "Street (max. 40 characters)": "12 High Street",
    "Postcode": "34117",
    "Credit limit": "5000",
    "Min order value (€)": "150",
    "Max discount": "5",
    "Customer since": "2019",
    "Floor": "3",
    "Email": "max@example.org",
    "max_axle_load_t": "0",
}


def write(name, *rows):
    with Path(name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)


def write_tables(customers=None, fleet=None):
    """Each with the further columns that are given, by title and cell."""
    customers, fleet = customers or {}, fleet or {}
    write(
        "orders.csv", ["id", "x", "y", "demand", *customers], ["depot", 0, 0, ""], ["A", 3, 4, 5, *customers.values()]
    )
    write("fleet.csv", ["type", "count", "capacity", *fleet], ["van", 1, 9, *fleet.values()])


@pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")
@pytest.mark.parametrize("table", ["customers", "fleet"])
@pytest.mark.parametrize("title", LIMITS)
def test_a_limit_stops_until_the_advice_is_followed(folder, table, title):
    write_tables(**{table: {title: "7.5"}})
    with pytest.raises(InputError, match=re.escape(f"row 1: the column {title!r}")) as refused:
        read_instance("orders.csv", fleet="fleet.csv")
    advice = re.search(r"--column 'ignore=(?:[^']|'\"'\"')*'", str(refused.value))[0]
    with pytest.raises(SystemExit) as ended:
        main(["convert", "orders.csv", "instance.json", "--fleet", "fleet.csv", *shlex.split(advice)])
    assert ended.value.code == 0
    assert read_instance("orders.csv", fleet="fleet.csv", columns={"ignore": title}) == read_instance("instance.json")


def test_a_limit_in_words_stops_too(folder):
    write_tables({"max_emission_class": "Euro 6"})
    with pytest.raises(InputError, match="'max_emission_class' sets a limit"):
        read_instance("orders.csv", capacity=9)


def test_a_limit_can_be_chosen_as_a_field(folder):
    write_tables({"axle": "2"}, {"max_axle_load_t": "7.5"})
    columns = {"load_axle": "axle", "fleet.capacity_axle": "max_axle_load_t"}
    instance = read_instance("orders.csv", fleet="fleet.csv", columns=columns)
    assert (dict(instance.customers[0].loads), dict(instance.fleet[0].limits)) == ({"axle": 2}, {"axle": 7.5})


def test_columns_that_are_ignored_for_all_tables_and_for_one_add_up(folder):
    write_tables({"max_noise_db": "60"}, {"max_noise_db": "70", "max_axle_load_t": "7.5"})
    columns = {"ignore": "max_noise_db", "fleet.ignore": "max_axle_load_t"}
    assert read_instance("orders.csv", fleet="fleet.csv", columns=columns).capacity == 9


@pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")
def test_a_clean_sheet_is_not_questioned(folder):
    fleet = {"Driver phone": "0561 1", "Notes": "max 80", "Year built": "2021", "max_speed": "120", "Max volume": "9"}
    write_tables(HARMLESS, fleet)
    assert dict(read_instance("orders.csv", fleet="fleet.csv").customers[0].details) == HARMLESS


def test_an_hour_cost_without_a_waiting_cost_is_pointed_out(folder):
    write_tables(fleet={"hour_cost": "20"})
    for fleet in ("fleet.csv", [VehicleType("van", capacity=9, hour_cost=20)]):
        with pytest.warns(
            InputWarning, match="hour_cost of van is paid for waiting too.* 15 an hour.*--waiting-cost 0"
        ):
            assert read_instance("orders.csv", fleet=fleet).costs.waiting == 15
    with warnings.catch_warnings(action="error"):
        for price in (0, 15):
            read_instance("orders.csv", fleet="fleet.csv", waiting_cost=price)
        write_tables(fleet={"hour_cost": "0"})
        read_instance("orders.csv", fleet="fleet.csv")
