import json
import signal
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "fuzzyvrp"]


def load(name):
    with open(name) as file:
        return json.load(file)


def test_a_plan_carries_its_parameters_through_every_command(run):
    solved = run(
        "solve hundred --customers 15 --alpha 0.3 --capacity 90 --iterations 3000 -o plan.json -o plan.sol -o s.xlsx"
    )
    assert (solved.status, load("plan.json")["format"]) == (0, 1)
    assert f"Cost {load('plan.json')['cost']:.2f}" in solved.out
    assert "best cost" in solved.err
    assert [run(f"audit hundred {plan}").status for plan in ("plan.json", "plan.sol", "plan.json --alpha 1")] == [
        0,
        0,
        1,
    ]
    assert (
        run("simulate hundred plan.json --policy dtd --policy oprs --scenarios 30 -o days.json --trace day.json").status
        == 0
    )
    policies = load("days.json")["policies"]
    assert list(policies) == ["dtd", "oprs"]
    assert {"mean_cost", "standard_error", "mean_late_customers"} <= policies["dtd"].keys()
    assert "Real cost of the day" in (replayed := run("audit hundred day.json")).out
    assert replayed.status == 0
    assert run("report hundred plan.json days.json -o report.html").status == 0
    assert run("convert plan.sol back.json --instance hundred").status == 0
    assert load("back.json")["routes"] == load("plan.json")["routes"]


def test_a_plan_finds_its_matrix_and_misses_no_new_customer(run, folder):
    (folder / "t.csv").write_text("id,x,y,demand\ndepot,0,0,\nA,1,1,1\n")
    (folder / "km.csv").write_text(",depot,A,B\ndepot,0,10,1\nA,30,0,1\nB,1,1,0\n")
    (folder / "out").mkdir()
    assert (
        "road distances at 60 km/h"
        in run("solve t.csv --capacity 5 --distances km.csv --iterations 9 -o out/p.json").err
    )
    assert "Cost 360.00" in run("audit t.csv out/p.json").out
    (folder / "t.csv").write_text("id,x,y,demand\ndepot,0,0,\nA,1,1,1\nB,2,2,1\n")
    assert "customer B is missing" in run("audit t.csv out/p.json").out


@pytest.mark.slow
def test_exact_and_bound(run):
    assert run("exact small --formulation paper --customers 5 -o paper.json --write-model m.lp").status == 0
    assert "proven gap 0.00%" in run("solve small --customers 5 --bound --time-limit 4 -o bound.json").out
    for result in map(load, ("paper.json", "bound.json")):
        assert (result["status"], result["lower_bound"]) == ("optimal", pytest.approx(load("paper.json")["cost"]))
    assert run("exact small --capacity 1 -o none.json").status == 1
    assert (load("none.json")["status"], load("none.json")["routes"]) == ("infeasible", [])


@pytest.mark.slow
def test_sweep_and_its_report(run, folder):
    assert "Recommended: alpha" in run("sweep small --time-limit 1 --scenarios 50 -o sweep.json").out
    assert {"alpha", "expected_cost", "routes", "cost", "format"} <= load("sweep.json").keys()
    assert run("audit small sweep.json").status == run("report small sweep.json").status == 0
    assert "Choosing α" in (folder / "report.html").read_text()


def test_a_dispatched_day_with_observed_demands(run, folder):
    (folder / "plan.json").write_text('{"routes": [[1, 2]]}')
    start = "dispatch small plan.json --customers 2 --state day.json --policy dtd -o advice.json"
    assert run(f"{start} --customer 1 --demand 30 --time 09:15").status == 0
    assert load("advice.json")["advice"][0]["order"] == [2]
    assert run(f"{start} --undo").status == 0
    assert load("advice.json")["advice"][0]["order"] == [1, 2]
    assert run(f"{start} --undo").status == 2
    (folder / "seen.csv").write_text("id,demand\n1,150\n2,150\n")
    assert run("simulate small plan.json --customers 2 --capacity 200 --demands seen.csv -o seen.json").status == 0
    assert load("seen.json")["policies"]["dtd"]["failure_probability"] == 1


@pytest.mark.slow
def test_generate_bench_summary_and_crosscheck(run, folder):
    assert json.loads(run("generate 5 --seed 2").out)["name"] == "mixed-5-2"
    assert run("generate --customers 5 -o five.csv").status == run("convert five.csv five.json").status == 0
    assert run("bench five.json --runs 2 --algorithm igwo --algorithm hybrid --iterations 5 -o runs.jsonl").status == 0
    assert "Wilcoxon" in run("summary runs.jsonl --format markdown -o s.tex -o s.csv").out
    assert "\\begin{tabular}" in (folder / "s.tex").read_text()
    assert "Cross-check passed" in run("crosscheck five.json --search-time 0.05 --scenarios 2").out


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("solve nowhere.txt", 2, "nowhere.txt: cannot be read"),
        ("solve small --alpha 0", 2, "alpha must be above 0"),
        ("solve small --alpha nan", 2, "alpha must be a number"),
        ("solve small --time-limit -1", 2, "time limit must be above 0"),
        ("solve small --algorithm magic", 2, "algorithm must be one of"),
        ("solve small --workers 0", 2, "workers must be at least 1"),
        ("solve small -o missing/plan.json", 2, "no such folder"),
        ("solve small -o plan.doc", 2, "must end in"),
        ("solve small -o plan.html", 2, "HTML is written by --report"),
        ("solve small --vehicles 2.5", 2, "'--vehicles': it must be a whole number"),
        ("audit plan.json", 2, "Missing argument 'PLAN'. 'plan.json' was taken as the INSTANCE."),
        ("solve t.csv", 2, "--capacity"),
        ("solve t.csv --capacity 5 -o t.csv", 2, "would overwrite"),
        ("solve small --frobnicate", 2, "No such option"),
        ("audit small t.csv", 2, "t.csv: line 1: not a plan"),
        ("convert small small.vrp", 2, "would lose"),
        ("solve t.csv --capacity 1", 1, "fits no vehicle"),
        ("solve hundred --vehicles 2", 1, "fleet of 2 is too small"),
    ],
)
def test_exit_status_and_message(run, folder, line, status, message):
    (folder / "t.csv").write_text("id,x,y,demand\ndepot,0,0,\nA,1,1,3\n")
    result = run(line)
    assert (result.status, result.out) == (status, "")
    assert message in result.err


@pytest.mark.parametrize("algorithm", ["hybrid", "igwo"])
@pytest.mark.slow
def test_ctrl_c_gives_the_best_plan_so_far(run, algorithm):
    line = f"solve hundred --algorithm {algorithm} --time-limit 3600 -o plan.json".split()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [*COMMAND, *line], preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **pipes
    ) as search:
        try:
            next(line for line in search.stderr if "best cost" in line)
            search.send_signal(signal.SIGINT)
            assert search.wait(timeout=120) == 0
        finally:
            search.kill()
    assert run("audit hundred plan.json").status == 0


@pytest.mark.parametrize("line", ["--help", "solve --help", "audit small plan.json"])
def test_light_commands_load_no_heavy_library(folder, line):
    (folder / "plan.json").write_text('{"routes": []}')
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *line.split()], capture_output=True, text=True
    ).stderr
    assert "typer" in imports
    assert [name for name in ("numba", "pyomo", "matplotlib", "scipy", "highspy") if name in imports] == []


@pytest.mark.slow
def test_a_proof_shows_its_progress_and_both_curves(run, folder, monkeypatch):
    monkeypatch.setattr("fuzzyvrp.cli.printing._SECONDS_A_CHANGE", 0)
    result = run("exact small --workers 2 -o proof.json --report proof.html")
    proof = load("proof.json")
    assert f"bound {proof['cost']:.2f}   best cost {proof['cost']:.2f}   gap 0.00%" in result.err
    assert proof["bound_history"][-1][1] == proof["lower_bound"]
    assert run("report small proof.json").status == 0
    assert all("Lower bound" in (folder / name).read_text() for name in ("proof.html", "report.html"))
