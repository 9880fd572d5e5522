"""A user's search in `solve` and in campaigns."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from distributed import LocalCluster

from fuzzyvrp import (
    InputError,
    InputWarning,
    NoPlanFoundError,
    Plan,
    Run,
    audit,
    generate,
    read_log,
    run_campaign,
    solve,
)
from fuzzyvrp.web.reading.options import options_in

INSTANCE = generate(5)
ALONE = [[customer.id] for customer in INSTANCE.customers]
SEARCHES = """
import os, psutil

def alone(instance, *, seed, time_limit, iterations):
    print("chatter")
    return [[customer.id] for customer in instance.customers]

def moody(instance, *, seed, time_limit, iterations):
    if seed == 1:
        raise ValueError("no luck")
    if seed == 2:
        os._exit(9)
    if seed == 3:
        psutil.Process().suspend()
    return alone(instance, seed=seed, time_limit=time_limit, iterations=iterations)[: 2 if seed == 4 else None]
"""


@pytest.fixture
def module(folder, monkeypatch):
    """The file of `SEARCHES` in the working folder. Importing it leaves no trace."""
    (folder / "searches.py").write_text(SEARCHES)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield folder / "searches.py"
    sys.modules.pop("searches", None)


def returning(answer):
    return lambda instance, *, seed, time_limit, iterations: answer


def test_it_gets_the_limits_and_its_plan_gets_the_audited_cost():
    calls = []

    def search(instance, *, seed, time_limit, iterations):
        calls.append((instance, seed, time_limit, iterations))
        return [[str(stop) for stop in route] for route in ALONE]

    plan = solve(INSTANCE, algorithm=search, seed=4, iterations=7)
    assert calls == [(INSTANCE, 4, None, 7)]
    assert (plan.routes, plan.cost) == (Plan(ALONE).routes, audit(INSTANCE, Plan(ALONE)).cost)
    assert plan.parameters["alpha"] == INSTANCE.alpha


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (ALONE[1:], "fails the audit: customer 1 is missing"),
        ([*ALONE, [99]], "unknown customer"),
        (Plan(ALONE, 1.0), "fails the audit.*cost"),
        (None, "returned NoneType and not a Plan"),
        ([1, 2, 3], "returned list and not a Plan"),
    ],
)
def test_a_false_plan_never_reaches_the_user(answer, cause):
    with pytest.raises(NoPlanFoundError, match=cause):
        solve(INSTANCE, algorithm=returning(answer), iterations=1)


def test_a_history_cannot_claim_more_than_the_audit_found():
    cost = audit(INSTANCE, Plan(ALONE)).cost
    plan = solve(INSTANCE, algorithm=returning(Plan(ALONE, history=[(0, cost + 5), (0, 1.0), ("x", 2)])), iterations=1)
    assert [value for _, value in plan.history] == [cost + 5, cost]


def test_an_overrun_in_solve_earns_a_warning(monkeypatch):
    monkeypatch.setattr("fuzzyvrp.planning.own_search.allowed_seconds", lambda _: -1)
    with pytest.warns(InputWarning, match="for a limit of 2 s"):
        solve(INSTANCE, algorithm=returning(ALONE), time_limit=2)


@pytest.mark.parametrize(
    ("name", "status", "message"),
    [
        ("searches:alone", 0, ""),
        ("searches:moody --seed 1", 1, "searches:moody crashed: ValueError: no luck"),
        ("searches:absent", 2, "searches has no absent"),
        ("nowhere:search", 2, "there is no module nowhere"),
        ("searches.py:alone", 2, "as mine:search for the file mine.py"),
        ("searches:os.path.join", 2, "cannot be called as search(instance"),
        ("searches:alone --objective expected", 2, "is about the planned cost"),
    ],
)
def test_the_command_finds_it_in_the_working_folder(run, module, name, status, message):
    result = run(f"solve small --algorithm {name}")
    assert (result.status, message in result.err) == (status, True)


@pytest.mark.slow
def test_each_fault_is_logged_against_its_run_alone_and_is_not_run_again(run, module):
    line = "bench small --algorithm searches:moody --algorithm igwo --runs 5 --time-limit 0.1 --workers 2 -o runs.jsonl"
    assert run(line).status == 1
    runs = {(one.algorithm, one.seed): one for one in read_log("runs.jsonl")}
    assert all(runs["igwo", seed].history[-1][1] == pytest.approx(runs["igwo", seed].cost) for seed in range(5))
    assert runs["searches:moody", 0].cost > 0
    for seed, cause in enumerate(["no luck", "status 9", "overran its limit of 0.1 s", "fails the audit"], 1):
        assert (runs["searches:moody", seed].cost, cause in runs["searches:moody", seed].error) == (None, True)
    assert "0 runs to do, 10 done before" in run(line).err


@pytest.mark.slow
def test_a_closure_runs_in_a_campaign_under_its_name(folder):
    search = returning(ALONE)
    search.name = "one each"
    (logged,) = run_campaign([INSTANCE], "log.jsonl", algorithms=[search], iterations=1, workers=1)
    assert (logged.algorithm, logged.cost) == ("one each", audit(INSTANCE, Plan(ALONE)).cost)
    with pytest.raises(InputError, match="two searches are called"):
        run_campaign([INSTANCE], "log.jsonl", algorithms=[returning(ALONE), returning([])], iterations=1)


@pytest.mark.slow
def test_a_dask_worker_needs_no_copy_of_its_file(folder, module):
    sys.path.append(str(folder))
    __import__("searches")
    module.unlink()
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        options = {"algorithms": ["searches:moody"], "runs": 3, "iterations": 1, "scheduler": cluster.scheduler_address}
        runs = sorted(run_campaign([INSTANCE], "log.jsonl", **options), key=lambda one: one.seed)
    assert [one.cost is None for one in runs] == [False, True, True]


def test_no_name_from_a_request_a_plan_or_a_log_is_imported(run, module):
    sys.path.append(str(module.parent))
    with pytest.raises(InputError, match="algorithm must be one of"):
        options_in('{"algorithm": "searches:alone"}')
    assert run("solve small --iterations 50 -o plan.json").status == 0
    plan = json.loads(Path("plan.json").read_text())
    Path("plan.json").write_text(json.dumps(plan | {"algorithm": "searches:alone"}))
    assert run("solve small --start plan.json --iterations 50").status == 0
    line = {**vars(replace(logged_run(plan), algorithm="searches:alone")), "format": 1}
    Path("runs.jsonl").write_text(json.dumps(line) + "\n")
    assert run("summary runs.jsonl").status == run("plot runs.jsonl -o runs.svg").status == 0
    assert "searches" not in sys.modules


def logged_run(plan):
    return Run("small", "hybrid", 0.8, 0, plan["cost"], plan["routes"], 1, 1, None, {}, "f", "1", history=((0.1, 9e3),))
