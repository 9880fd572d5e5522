"""Every way in which a command can end, with every output."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from machine.counted import CLOCK

from fuzzyvrp import InputError
from fuzzyvrp.cli import outputs
from fuzzyvrp.models.routes.search import BranchAndPrice
from fuzzyvrp.planning import prove

COMMAND = [sys.executable, "-m", "fuzzyvrp"]
PLAN_FILES = ["p.json", "p.sol", "p.csv", "p.tsv", "p.xlsx", "p.geojson"]
EVERY_OUTPUT = " ".join(f"-o {name}" for name in PLAN_FILES) + " --report p.html"
APART = "id,x,y,demand,windows,capacity\ndepot,0,0,,0-500,9\nA,90,0,1,90-99,\nB,-90,0,1,90-99,\n"


def written(folder):
    return sorted(file.name for file in folder.glob("p.*"))


@pytest.fixture
def unfinished(monkeypatch):
    """Proofs stop with a bound as NumPy computes it, as they do when time runs out."""

    def stop(self):
        self._proof.bound = np.float64(self._proof.bound) * 1.001

    monkeypatch.setattr(BranchAndPrice, "run", stop)
    monkeypatch.setattr(prove, "MOST_CUSTOMERS", 0)  # Or small instances would be solved by trying every route.


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("exact small --time-limit 1", "feasible"),
        ("exact small --formulation paper --customers 4", "optimal"),
        ("exact hundred --formulation paper --time-limit 0.1", "feasible"),
        ("solve small --bound --simulate --iterations 500", "feasible"),
        ("solve small --algorithm igwo --iterations 5", None),
        ("sweep small --time-limit 0.3 --scenarios 5", None),
    ],
)
def test_a_plan_reaches_every_output(run, folder, unfinished, line, status):
    assert run(f"{line} {EVERY_OUTPUT}").status == 0
    assert written(folder) == sorted([*PLAN_FILES, "p.html"])
    assert json.loads((folder / "p.json").read_text()).get("status") == status
    assert run(f"audit {line.split()[1]} p.json").status == 0


@pytest.mark.parametrize(("options", "status"), [("--formulation paper", "infeasible"), ("--time-limit 1", "unknown")])
def test_a_proof_without_a_plan(run, folder, unfinished, options, status):
    (folder / "t.csv").write_text(APART)
    result = run(f"exact t.csv --vehicles 1 {options} {EVERY_OUTPUT} --write-model p.lp")
    assert (result.status, written(folder)) == (1, ["p.json", "p.lp"])
    assert json.loads((folder / "p.json").read_text())["status"] == status
    assert "p.csv was not written" in result.err


def test_a_search_without_a_plan_writes_nothing(run, folder):
    (folder / "t.csv").write_text(APART)
    assert (run(f"solve t.csv --vehicles 1 --iterations 50 {EVERY_OUTPUT}").status, written(folder)) == (1, [])


@pytest.mark.parametrize("routes", [[], [["A", "B"]], [["B", "A"]], [["A", "A", "Q"]], [["A"], []]])
@pytest.mark.filterwarnings("default")
def test_a_broken_plan_ends_every_command_cleanly_and_never_in_silence(run, folder, routes):
    (folder / "t.csv").write_text(APART)
    (folder / "km.csv").write_text(",depot,A,B\ndepot,0,90,90\nA,90,0,inf\nB,90,180,0\n")
    (folder / "plan.json").write_text(json.dumps({"routes": routes, "parameters": {"distances": "km.csv"}}))
    assert run("audit t.csv plan.json -o verdict.json").status == 1
    assert json.loads((folder / "verdict.json").read_text())["ok"] is False
    lines = [f"convert plan.json {name} --instance t.csv" for name in PLAN_FILES]
    lines += [
        "report t.csv plan.json",
        "simulate t.csv plan.json --scenarios 2 -o d.json --trace t.json --report d.html",
    ]
    for result in map(run, lines):
        assert "fails the audit" in result.err if result.status == 0 else result.status == 2


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("solve small --iterations 50 -o p.json -o p.csv", "Cost"),
        ("exact small -o p.json -o p.csv", "Status: optimal"),
        ("sweep small --time-limit 0.2 --scenarios 5 -o p.json -o p.csv", "Recommended"),
        ("simulate far.csv ab.json --scenarios 5 -o p.json", "lookahead"),
        ("audit far.csv ab.json -o p.json", "Audit failed"),
        ("dispatch far.csv ab.json --state day.json -o p.json", "Next stop"),
        ("crosscheck --customers 2 --search-time 0.01 --scenarios 0 -o p.json", "Cross-check passed"),
    ],
)
def test_a_failed_write_loses_neither_the_result_nor_the_other_files(run, cases, monkeypatch, line, shown):
    def full(path, document):
        raise InputError(f"{path}: cannot be written: No space left on device")

    monkeypatch.setattr(outputs, "write_document", full)
    result = run(line)
    assert (result.status, shown in result.out, "p.json: cannot be written" in result.err) == (2, True, True)
    assert written(cases) == ["p.csv"] * ("p.csv" in line)


def test_files_are_written_although_nobody_reads_the_output(cases):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*COMMAND, "audit", "tight-window.csv", "bca.json", "-o", "p.json"]
    assert subprocess.run(command, stdout=writing, stderr=writing).returncode == 0
    os.close(writing)
    assert written(cases) == ["p.json"]


@pytest.mark.parametrize("line", ["solve city --time-limit 0.2", "sweep small --time-limit 0.4", "exact small"])
def test_a_clock_that_ticks_coarsely(run, monkeypatch, line):
    read = CLOCK.read
    monkeypatch.setattr(CLOCK, "read", lambda frame: read(frame) // 0.125 * 0.125)
    assert run(line).status == 0


@pytest.mark.parametrize("opening", ["[", '{"format":1,"parameters":{"a":', '{"entries":'])
@pytest.mark.parametrize("depth", [400, 100_000])
def test_deeply_nested_json_is_refused_by_every_reader(run, cases, opening, depth):
    for ending in ("", "]" * depth + "}" * opening.count("{") + "\n"):
        (cases / "deep.json").write_text(opening + "[" * depth + ending)
        for line in (
            "summary",
            "dispatch far.csv ab.json --state",
            "audit far.csv",
            "solve",
            "solve far.csv --distances",
        ):
            result = run(f"{line} deep.json")
            assert result.status == 2 or "incomplete" in result.err


@pytest.mark.slow
def test_a_console_without_our_signs(cases):
    (cases / "t.csv").write_text("id,x,y,demand,capacity\ndepot,0,0,,9\n茶,1,1,1,\n", "utf-8")
    (cases / "plan.json").write_text(json.dumps({"routes": [["茶"]]}))
    options = {"env": os.environ | {"PYTHONIOENCODING": "cp1252"}, "capture_output": True, "encoding": "cp1252"}
    printed = "".join(
        subprocess.run([*COMMAND, name, "t.csv", "plan.json"], **options).stdout for name in ("audit", "simulate")
    )
    assert ("?" not in printed, "Rc - Pc" in printed, "±" in printed, r"\u8336" in printed) == (True,) * 4
