"""Stop lists and plan files that a planner has edited."""

import json

import pytest

from fuzzyvrp import InputWarning, Plan, audit, export_plan, read_instance, read_plan

pytestmark = pytest.mark.filterwarnings("ignore::fuzzyvrp.InputWarning")
CITY = read_instance("city", customers=5)
PLAN = Plan([["001", "004", "003"], [], ["002", "005"]], parameters=CITY.parameters)


@pytest.mark.parametrize("name", ["stops.csv", "stops.tsv", "stops.xlsx"])
def test_a_stop_list_is_its_plan(folder, name):
    export_plan(name, audit(CITY, PLAN))
    assert read_plan(name) == read_plan(name, CITY) == PLAN


def move_row(rows):
    rows.insert(1, rows.pop(3))


def renumber(rows):
    rows[3][1] = "0.5"


def change_route_in_place(rows):
    rows[2][0] = "3"


def paste_into_other_route(rows):
    rows.insert(5, ["3", *rows.pop(3)[1:]])


def sort_by_name(rows):
    rows.sort(key=lambda row: row[3], reverse=True)


def lose_zeros(rows):
    for row in rows:
        row[2] = row[2].lstrip("0")


@pytest.mark.parametrize(
    ("edit", "routes"),
    [
        (move_row, "003 001 004||002 005"),
        (renumber, "003 001 004||002 005"),
        (change_route_in_place, "001 003||002 004 005"),
        (paste_into_other_route, "001 004||003 002 005"),
        (sort_by_name, "001 004 003||002 005"),
        (lose_zeros, "001 004 003||002 005"),
    ],
)
def test_edits(folder, edit, routes):
    export_plan("stops.csv", audit(CITY, Plan(PLAN.routes)))
    header, *rows = (line.split(",") for line in (folder / "stops.csv").read_text("utf-8-sig").splitlines())
    edit(rows)
    (folder / "stops.csv").write_bytes("\r\n".join(";".join(row) for row in [header, *rows]).encode("cp1252"))
    assert "|".join(map(" ".join, read_plan("stops.csv", CITY).routes)) == routes


def test_a_list_made_by_hand(folder):
    (folder / "tours.csv").write_text("Vehicle,Customer No.\nred van,002\n,001\nblue van,003\n")
    assert read_plan("tours.csv", CITY).routes == (("002", "001"), ("003",))


def test_every_command_reads_a_stop_list_with_the_options_it_was_made_with(run, cases):
    assert run("solve no-depot.csv --capacity 20 --depot-at 53.9,-1.3 --iterations 50 -o s.xlsx -o p.json").status == 0
    assert json.loads((cases / "p.json").read_text())["reading"]["depot_details"] == "at 53.9,-1.3, open any time"
    for line in ("audit", "simulate", "report", "solve --iterations 9 --start"):
        command, *options = line.split()
        result = run(" ".join([command, "no-depot.csv", *options, "s.xlsx"]))
        assert (result.status, "3 customers, capacity 20" in result.err) == (0, True)


def test_a_stale_cost_does_not_hide_that_an_edited_plan_is_feasible(run, cases):
    run("solve far.csv --capacity 200 --iterations 50 -o plan.json")
    stored = json.loads((cases / "plan.json").read_text()) | {"routes": [["A"], ["B"]]}
    (cases / "plan.json").write_text(json.dumps(stored))
    with pytest.warns(InputWarning, match="have been edited"):
        assert read_plan("plan.json").cost is None
    assert run("audit far.csv plan.json").status == 0
    del stored["checksum"]  # As in a plan of release 1.0.0.
    (cases / "plan.json").write_text(json.dumps(stored))
    result = run("audit far.csv plan.json")
    assert (result.status, "The plan is feasible, and costs 960.00" in result.out) == (1, True)


@pytest.mark.parametrize(
    "parameters",
    [
        CITY.parameters,
        {"alpha": 0.8},
        CITY.parameters | {"depot": "007", "sheet": "true", "fleet": 'a; "b".csv', "reloads": True, "speed": 1e-3},
        {"columns": {"demand": "Qty = 3;", "ignore": "", "fleet.id": "Nr."}, "depot_at": "51.3,9.5", "depot": "1.0"},
    ],
)
def test_the_parameters_stand_in_words_and_read_back(folder, parameters):
    export_plan("stops.csv", audit(CITY, Plan(PLAN.routes, parameters=parameters)))
    assert "{" not in (folder / "stops.csv").read_text("utf-8")
    assert read_plan("stops.csv").parameters == parameters
