"""No command overwrites what it reads or has just written, or lets a plan silently overrule a file."""

import json
import os

import pytest

from fuzzyvrp.cli import destinations

pytestmark = pytest.mark.filterwarnings("default")


@pytest.fixture
def planned(run, cases):
    """far.csv with a road matrix, and plan.json, which refers to it."""
    (cases / "km.csv").write_text(",depot,A,B\ndepot,0,9,9\nA,9,0,9\nB,9,9,0\n")
    assert run("solve far.csv --distances km.csv --iterations 9 -o plan.json").status == 0
    os.link(cases / "far.csv", cases / "twin.csv")
    os.symlink(cases / "plan.json", cases / "link.json")
    return cases


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("convert plan.json km.csv --instance far.csv", "would overwrite"),
        ("solve far.csv --start plan.json -o km.csv", "would overwrite"),
        ("solve far.csv -o twin.csv", "would overwrite far.csv"),
        ("simulate far.csv plan.json -o link.json", "would overwrite plan.json"),
        ("simulate far.csv plan.json -o new --report ./new", "another output"),
        ("dispatch far.csv plan.json --state new.json -o new.json", "another output"),
        ("solve far.csv -o new.json --report new.json", "would hold HTML"),
        ("solve far.csv --report a.pdf", "would hold HTML"),
        ("report far.csv plan.json -o a.xlsx", "would hold HTML"),
        ("audit far.csv plan.json -o a.csv", "would hold JSON"),
    ],
)
def test_a_wrong_destination_changes_no_file(run, planned, line, message):
    before = {file: file.read_bytes() for file in planned.rglob("*") if file.is_file()}
    result = run(line)
    assert (result.status, message in result.err) == (2, True)
    assert {file: file.read_bytes() for file in planned.rglob("*") if file.is_file()} == before


def test_a_better_plan_may_replace_its_start(run, planned):
    assert run("solve far.csv --start plan.json --iterations 9 -o plan.json").status == 0


@pytest.mark.parametrize(("ignores_case", "status"), [(True, 2), (False, 0)])
def test_names_that_differ_in_case_are_one_file_where_the_disk_says_so(run, cases, monkeypatch, ignores_case, status):
    (cases / "probe").touch()
    assert destinations._ignores_case(cases) == (cases / "PROBE").exists()
    monkeypatch.setattr(destinations, "_ignores_case", lambda folder: ignores_case)
    assert run("solve far.csv --iterations 9 -o new.json -o NEW.json").status == status


def test_a_recorded_capacity_that_the_table_contradicts(run, cases):
    warning = "big-van.json was made with capacity 100, but small-van.csv says 50. The plan's 100 is used"
    assert warning in run("audit small-van.csv big-van.json").err
    settled = run("audit small-van.csv big-van.json --capacity 50")
    assert (settled.status, "warning" in settled.err) == (1, False)


def test_any_parameter_that_the_file_states_can_conflict_but_no_default(run, cases):
    recorded = {"alpha": 0.5, "waiting_cost": 20, "rounding": "nearest"}
    (cases / "plan.json").write_text(json.dumps({"routes": [], "parameters": recorded}))
    warnings = [line for line in run("audit late-clock.json plan.json").err.splitlines() if "warning" in line]
    assert [line.split()[5] for line in warnings] == ["alpha", "waiting"]
    assert "warning" not in run("audit far.csv plan.json").err
