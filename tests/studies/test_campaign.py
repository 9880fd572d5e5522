import json
import logging
import subprocess
import sys
import threading
import time
from contextlib import closing
from dataclasses import replace

import psutil
import pytest
from distributed import Client, LocalCluster

from fuzzyvrp import (
    InputError,
    InputWarning,
    Plan,
    Run,
    VehicleType,
    audit,
    generate,
    read_instance,
    read_log,
    run_campaign,
    summarise,
)
from fuzzyvrp.studies.log import open_log
from fuzzyvrp.studies.runners import DaskRunner
from support import on_a_line

INSTANCES = [generate(8, seed=seed) for seed in range(2)]
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}


def keys(path):
    return sorted((run.instance, run.algorithm, run.alpha, run.seed) for run in read_log(path))


def wait_for_lines(path, count):
    for _ in range(6000):
        if path.exists() and path.read_text().count("\n") >= count:
            return
        time.sleep(0.02)
    raise TimeoutError


@pytest.mark.slow
def test_a_campaign_resumes_after_a_torn_line_and_refuses_other_parameters(folder):
    options = {"algorithms": ["igwo", "hybrid"], "alphas": [0.5, 1], "runs": 2, "iterations": 5, "workers": 2}
    runs, log = run_campaign(INSTANCES, "log", **options), folder / "log"
    by_name = {instance.name: instance for instance in INSTANCES}
    assert len(set(expected := keys(log))) == 16
    assert all(audit(by_name[r.instance].with_parameters(**r.parameters), Plan(r.routes, r.cost)).ok for r in runs)
    lines = log.read_text().splitlines(keepends=True)
    log.write_text("".join(lines[:13]) + lines[13][:40])
    with pytest.warns(InputWarning, match="incomplete"):
        run_campaign(INSTANCES, log, **options)
    assert keys(log) == expected
    assert (whole := log.read_text()).startswith("".join(lines[:13]))
    with pytest.raises(InputError, match="another budget"):
        run_campaign(INSTANCES, log, iterations=6)
    with pytest.raises(InputError, match=r"other parameters \(capacity 200"):
        run_campaign([INSTANCES[0].with_parameters(capacity=99)], log, iterations=5)
    assert log.read_text() == whole


def test_a_file_that_is_no_log_is_left_alone(folder):
    (folder / "notes").write_text("my notes")
    with pytest.raises(InputError, match="notes: line 1"):
        run_campaign(INSTANCES, "notes", iterations=1)
    assert (folder / "notes").read_text() == "my notes"


def test_two_campaigns_cannot_share_a_log(folder):
    with open_log("log"), pytest.raises(InputError, match="another campaign"):
        run_campaign(INSTANCES, "log", iterations=1)


@pytest.mark.slow
def test_a_run_without_a_plan_does_not_end_the_campaign(folder):
    runs = run_campaign([on_a_line((1, 99)), INSTANCES[0]], "log", iterations=5, workers=1)
    assert [(run.cost is None, "fits no vehicle" in run.error) for run in runs] == [(True, True), (False, False)]


@pytest.mark.slow
def test_killing_a_worker_and_then_the_campaign_loses_nothing(folder):
    command = [sys.executable, "-m", "fuzzyvrp", *"bench small --runs 12 --time-limit 0.3 --workers 2 -o log".split()]  # noqa: SIM905
    campaign, log = psutil.Popen(command, stderr=subprocess.DEVNULL), folder / "log"
    wait_for_lines(log, 1)
    next(child for child in campaign.children() if "spawn_main" in " ".join(child.cmdline())).kill()
    wait_for_lines(log, 5)
    campaign.kill()
    campaign.wait()
    before = log.read_text()
    subprocess.run(command, check=True, capture_output=True)
    assert log.read_text().startswith(before[: before.rindex("\n")])
    assert sorted(json.loads(line)["seed"] for line in log.read_text().splitlines()) == list(range(12))


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker(folder):
    with LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster, Client(cluster) as client:
        victim = psutil.Process(next(iter(cluster.workers.values())).pid)
        killer = threading.Thread(target=lambda: (wait_for_lines(folder / "log", 2), victim.kill()))
        killer.start()
        runs = run_campaign(INSTANCES, "log", runs=5, time_limit=0.3, scheduler=client.scheduler.address)
        killer.join()
        assert not victim.is_running()
    assert len(runs) == len(set(keys("log"))) == len(keys("log")) == 10


def test_a_scheduler_without_workers_is_not_waited_for_in_silence(monkeypatch):
    said = []
    monkeypatch.setattr(logging.getLogger("fuzzyvrp"), "warning", lambda message, *_: said.append(message))
    with LocalCluster(n_workers=0, **LOOPBACK) as cluster, closing(DaskRunner(cluster.scheduler_address)) as runner:
        assert [runner.slots(), runner.slots()] == [1, 1]
    assert ["has no worker" in message for message in said] == [True]


def test_the_summary_by_hand():
    base = Run("a", "hybrid", 0.8, 0, 100.0, (), 1, 1, None, {}, "f", "1")
    runs = [replace(base, seed=seed, cost=100.0 + seed) for seed in range(6)]
    runs += [replace(base, algorithm="igwo", seed=seed, cost=110.0 + 2 * seed) for seed in range(6)]
    summary = summarise([*runs, replace(base, seed=9, cost=None)])
    first, (test,) = summary.groups[0], summary.tests
    assert (first.runs, first.failed, first.best, first.worst, first.mean) == (7, 1, 100, 105, 102.5)
    assert (first.deviation, first.gap) == pytest.approx((3.5**0.5, 0.025))
    assert (test.pairs, test.wins, test.p_value) == (6, 6, pytest.approx(2 / 2**6))
    with pytest.raises(InputError, match="differ in their budget"):
        summarise([base, replace(base, time_limit=2)])


@pytest.mark.slow
def test_a_campaign_with_a_fleet_logs_whole_plans_and_refuses_another_fleet(folder):
    instance = read_instance("small", fleet=[VehicleType("van", hour_cost=5)], reloads=True, departure="free")
    (run,) = run_campaign([instance], "log.jsonl", iterations=50, workers=1)
    assert read_log("log.jsonl") == [run]
    assert audit(instance, Plan(run.routes, run.cost, assignments=run.assignments)).ok
    assert (folder / "log.jsonl").read_text().startswith('{"format":2')
    with pytest.raises(InputError, match="other data"):
        run_campaign([replace(instance, fleet=[VehicleType("van")])], "log.jsonl", iterations=50)


@pytest.mark.slow
def test_a_public_instance_has_a_proven_bound_on_record(public, folder):
    runs = run_campaign([generate(5), public("cm107")], "log.jsonl", runs=1, iterations=100, workers=1)
    own, known = sorted(summarise(runs).groups, key=lambda group: group.instance == "cm107")
    assert (own.lower_bound, own.gap_to_bound) == (None, None)
    assert known.lower_bound == known.best_known == pytest.approx(4726.8018)
    assert known.gap_to_bound == pytest.approx(known.mean / 4726.8018 - 1)
