"""Planning for the real day, and dispatching it, from the command line."""

import json

import pytest

import fuzzyvrp


@pytest.mark.slow
def test_solving_for_the_expected_cost_reports_it_with_the_risks(run, folder):
    line = (
        "solve city --alpha 0.1 --objective expected --policy restock --iterations 1500 -o plan.json --report plan.html"
    )
    result = run(line)
    assert result.status == 0, result.err
    stored = json.loads((folder / "plan.json").read_text())
    assert (stored["format"], len(stored["policies"]["restock"]["customers"])) == (1, 24)
    assert f"Expected cost {stored['expected_cost']:.2f}" in result.out
    assert fuzzyvrp.read_plan("plan.json").expected_cost == stored["expected_cost"] > stored["cost"]
    assert "Each customer's risk" in (folder / "plan.html").read_text()
    assert run("report city plan.json").status == run("audit city plan.json").status == 0


def test_the_rules_of_demand_travel_with_plans_and_instances(run, folder):
    rules = "--distribution poisson --correlation 0.4 --shortage partial"
    assert run(f"solve small {rules} --iterations 200 -o plan.json").status == 0
    assert run(f"convert small copy.json {rules}").status == 0
    result = run("simulate small plan.json --scenarios 20 --trace day.json --report days.html")
    assert "Poisson demand, correlation 0.4, partial delivery" in result.err
    assert run("audit small day.json").status == 0
    assert {json.loads((folder / name).read_text())["format"] for name in ("plan.json", "copy.json", "day.json")} == {2}
    assert fuzzyvrp.read_instance("copy.json").correlation == 0.4
    assert "would lose" in run("convert copy.json copy.csv").err
    assert "below 1" in run("solve small --correlation 1").err


@pytest.mark.slow
def test_a_sweep_says_what_it_saves_and_plots_cost_against_lateness(run, folder, untimed_sweep):
    result = run("sweep city --alpha 0.2 --alpha 1 --time-limit 1 --scenarios 100 -o best.json")
    assert "Against playing safe with alpha = 1, the recommended plan saves" in result.out
    assert run("report city best.json").status == 0
    assert "Cost against lateness" in (folder / "report.html").read_text()


@pytest.fixture
def dispatch(run):
    assert run("solve city --iterations 300 -o plan.json").status == 0
    return lambda options: run(f"dispatch city plan.json --state day.json {options}")


def test_dispatch_speaks_in_names_and_questions_slips(dispatch):
    first = dispatch("--customer 001 --demand 23 --time 740 --direct")
    assert all(text in first.err for text in ("starting a new state file", "did --time 740 mean 07:40?"))
    assert "delivered 23 to Alder Bakery" in first.out
    assert "new state file" not in dispatch("--undo").err
    assert "warning" not in dispatch("--customer 001 --demand 23 --time 500 --direct").err


def test_dispatch_takes_orders_off_and_on(dispatch):
    assert "Birch Street Café has cancelled" in dispatch("--cancel 002").out
    added = dispatch("--add late --at 47.05,2.1 --demand 8-12 --windows 14:00-16:00 --service 10 --time 10:00")
    assert "takes the new order of customer late" in added.out, added.err
    assert "delivered 9 to customer late" in dispatch("--customer late --demand 9").out
    for wrong, cause in {
        "--add x": "needs --at",
        "--at 1,2": "--at needs --add or --change",
        "--add x --at 200,2 --demand 1": "latitude",
    }.items():
        result = dispatch(wrong)
        assert (result.status, cause in result.err) == (2, True), result.err
