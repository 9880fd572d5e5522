"""What a caller is told, by a type checker and at run time, about a wrong argument."""

import re

import numpy as np
import pandas as pd
import pytest
from mypy import api as mypy

import fuzzyvrp as f
from support import ROOT

SMALL, PLAN = f.read_instance("small", customers=2), f.Plan([[1, 2]])
ROWS = [{"id": "A", "demand": (1, 2, 3)}, {"id": "depot"}, {"id": "B", "demand": f.FuzzyDemand(4, 5, 6)}]
ROADS = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]])
PROGRAM = """import fuzzyvrp as f
instance = f.read_instance("city", alpha=0.6, **f.Plan([]).parameters)
total: float = f.solve(instance).cost + 1 + f.sweep("city").plan.cost
f.audit(instance, f.solve("city"))
f.read_instance("city", alpah=0.6)  # wrong
f.read_instance("city", alpha="high")  # wrong
instance.with_parameters(vehicles=1.5)  # wrong
f.plot_routes(f.solve(instance))  # wrong
f.read_plan("plan.json").cost + 1  # wrong
"""


@pytest.mark.slow
def test_a_type_checker_finds_the_wrong_lines_and_no_others(folder, monkeypatch):
    (folder / "fuzzyvrp").mkdir()
    for source in [*(ROOT / "api").glob("*.py*"), *(path.parent for path in ROOT.glob("*/__init__.py"))]:
        (folder / "fuzzyvrp" / source.name).symlink_to(source)
    (folder / "program.py").write_text(PROGRAM)
    monkeypatch.setenv("MYPYPATH", str(folder))
    options = ["--config-file", str(ROOT / "pyproject.toml"), "--cache-dir", str(ROOT / ".mypy_cache")]
    report, _, _ = mypy.run([*options, "--follow-imports=silent", "program.py"])
    wrong = [number for number, line in enumerate(PROGRAM.splitlines(), 1) if line.endswith("# wrong")]
    assert [int(number) for number in re.findall(r"program.py:(\d+): error", report)] == wrong, report


def test_a_name_stands_for_its_instance():
    assert f.solve("small", iterations=50) == f.solve(f.read_instance("small"), iterations=50)
    assert f.solve_exact("small").status == "optimal"


@pytest.mark.parametrize(
    ("call", "wanted"),
    [
        (lambda: f.solve(PLAN), "instance must be an Instance, such as read_instance"),
        (lambda: f.solve(SMALL, start=[[1, 2]]), "start must be a Plan"),
        (lambda: f.solve_exact(SMALL, start="plan.json"), "start must be a Plan"),
        (lambda: f.audit("small", PLAN), "instance must be an Instance"),
        (lambda: f.simulate(SMALL, [[1, 2]]), "plan must be a Plan"),
        (lambda: f.Dispatcher(PLAN, SMALL), "instance must be an Instance"),
        (lambda: f.audit_trace(SMALL, PLAN), "trace must be a Trace"),
        (lambda: f.build_model("small"), "instance must be an Instance"),
        (lambda: f.write_model("m.lp", SMALL), "model must be a Pyomo model"),
        (lambda: f.write_plan("p.json", SMALL), "plan must be a Plan"),
        (lambda: f.write_instance("i.json", PLAN), "instance must be an Instance"),
        (lambda: f.write_report("r.html", PLAN), r"checked must be an Audit, such as audit\(instance, plan\)"),
        (lambda: f.export_plan("s.csv", PLAN), "checked must be an Audit"),
        (lambda: f.plot_routes(PLAN), "checked must be an Audit"),
        (lambda: f.plot_routes(f.audit(SMALL, PLAN), PLAN), "ax must be an Axes"),
        (lambda: f.plot_policies(PLAN), "simulation must be a Simulation"),
        (lambda: f.run_campaign(SMALL, "log"), "instances must be a list of Instance"),
        (lambda: f.summarise("runs.jsonl"), "runs must be a list of Run"),
        (lambda: f.read_instance(ROWS), "use instance_from_records"),
        (lambda: f.Plan([1, 2]), "a list of ids for each vehicle"),
        (lambda: f.Instance(SMALL.depot, ROWS, 9), "each of customers must be a Customer"),
        (lambda: f.instance_from_records(ROWS, capacity=9, distances=ROADS[:2]), "3 places"),
        (
            lambda: f.instance_from_records([ROWS[1], {"id": 1, "demand": (1, 2), "x": 0, "y": 0}]),
            "row 2, column demand: a demand",
        ),
    ],
)
def test_a_wrong_argument_is_told_what_is_wanted(folder, call, wanted):
    with pytest.raises(f.InputError, match=wanted):
        call()


@pytest.mark.parametrize(
    "roads", [ROADS, ROADS.tolist(), pd.DataFrame(ROADS), pd.DataFrame(ROADS, *[["A", "depot", "B"]] * 2).iloc[::-1]]
)
def test_records_take_matrices_and_triples(roads):
    instance = f.instance_from_records(ROWS, capacity=9, distances=roads, durations=2 * ROADS)
    assert instance.distance.tolist() == (instance.duration / 2).tolist() == [[0, 3, 4], [1, 0, 2], [6, 5, 0]]
    assert instance.demands[1:] == (f.FuzzyDemand(1, 2, 3), f.FuzzyDemand(4, 5, 6))


def test_warnings_point_at_the_callers_line():
    with pytest.warns(f.InputWarning) as caught:
        f.instance_from_records([row | {"spare": 7} for row in ROWS], capacity=9, distances=ROADS, spread=0.1)
    assert [warning.filename for warning in caught] == [__file__] * 2
