"""The search under rules for fleets and everyday rules, on one core, against published costs and PyVRP.

The audit scores every plan. Runs already in the log are not repeated.
"""

import argparse
import csv
import json
import statistics
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import NamedTuple

from common import BEST, BY_DISTANCE, gap, print_header, print_row
from compare import OPEN_FLEET, read_log
from peer_runner import run_peer, run_pyvrp_on_file

import fuzzyvrp

SUITES = ("mixed-fleet", "depots", "prizes", "access", "backhauls", "reloads", "free-departure")
RELOAD_SAMPLE = ("rm101", "rm205", "cm105", "cm201", "rcm101", "rcm205")
_COST_UNITS = {"access": 0.001, "backhauls": 1}  # Of their best known plans.
_ROUNDINGS = {"prizes": "dimacs", "backhauls": "nearest"}
_PEER_ROUNDING = 0.02  # PyVRP works in thousandths, so the audit can find its plans this many minutes late.


class Case(NamedTuple):
    """`base` is the cost that gaps are measured on."""

    suite: str
    name: str
    base: float


def cases(yardsticks: Path) -> Iterator[Case]:
    with (yardsticks / "fleets-best.csv").open() as file:
        yield from (
            Case(row["file"].split("/")[0], row["file"], float(row["best_known"])) for row in csv.DictReader(file)
        )
    for suite, unit in _COST_UNITS.items():
        for path in sorted((yardsticks / suite).glob("*.sol")):
            yield Case(suite, f"{suite}/{path.stem}.vrp", unit * (fuzzyvrp.read_plan(path).cost or 0))
    yield from (Case("reloads", name, BEST[name].cost) for name in RELOAD_SAMPLE)
    with (yardsticks / "belhaiza-published.csv").open() as file:
        yield from (
            Case("free-departure", row["instance"], float(row["duration_2018"])) for row in csv.DictReader(file)
        )


def instance_of(case: Case, yardsticks: Path) -> fuzzyvrp.Instance:
    if case.suite not in ("reloads", "free-departure"):
        rounding = _ROUNDINGS.get(case.suite, "none")
        return fuzzyvrp.read_instance(yardsticks / case.name, rounding=rounding, **BY_DISTANCE)
    instance = fuzzyvrp.read_instance(case.name)
    if case.suite == "reloads":
        return instance.with_parameters(capacity=instance.capacity / 2, reloads=True)
    by_the_minute = fuzzyvrp.VehicleType("van", vehicle_cost=instance.capacity, distance_cost=0, hour_cost=60)
    return fuzzyvrp.read_instance(case.name, fleet=[by_the_minute], departure="free", waiting_cost=0, spread=0)


def run(case: Case, solver: str, arguments: argparse.Namespace) -> dict:
    instance, seconds, seed = instance_of(case, arguments.yardsticks), arguments.seconds, arguments.seed
    if solver == "hybrid":
        plan = fuzzyvrp.solve(instance, time_limit=seconds, workers=1, seed=seed)
    elif case.suite == "reloads":
        plan = run_peer(arguments.peer_python, solver, instance, seconds, OPEN_FLEET, seed)
    else:
        plan = run_pyvrp_on_file(arguments.peer_python, arguments.yardsticks / case.name, instance, seconds, seed)
    checked = plan and fuzzyvrp.audit(instance, plan)
    holds = checked and all(violation.amount <= _PEER_ROUNDING for violation in checked.violations)
    return {**case._asdict(), "solver": solver, "cost": checked.cost if holds else None}


def summarise(runs: list[dict]) -> None:
    print_header("Set", "Solver", "Feasible", "Mean cost", "Mean gap", "Worst")
    for suite, solver in sorted({(row["suite"], row["solver"]) for row in runs}):
        tried = [row for row in runs if (row["suite"], row["solver"]) == (suite, solver)]
        if solved := [row for row in tried if row["cost"]]:
            gaps = [gap(row["cost"], row["base"]) for row in solved]
            means = f"{statistics.fmean(row['cost'] for row in solved):.1f}", f"{statistics.fmean(gaps):+.2f}%"
            print_row(suite, solver, f"{len(solved)} of {len(tried)}", *means, f"{max(gaps):+.2f}%")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("yardsticks", type=Path, help="the folder with fleets-best.csv and the sets that it names")
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=SUITES[:-1])
    parser.add_argument("--solvers", nargs="+", choices=("hybrid", "pyvrp"), default=["hybrid"])
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the names of instances")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--peer-python", default=sys.executable)
    arguments = parser.parse_args()
    done = {(row["suite"], row["name"], row["solver"]) for row in read_log(arguments.log)}
    wanted = [
        (case, solver)
        for case in cases(arguments.yardsticks)
        for solver in arguments.solvers
        if case.suite in arguments.suites and any(part in case.name for part in arguments.only)
        if (case.suite, case.name, solver) not in done
    ]
    with ProcessPoolExecutor(arguments.jobs) as pool, arguments.log.open("a") as log:
        for future in as_completed([pool.submit(run, *one, arguments) for one in wanted]):
            print(json.dumps(future.result()), file=log, flush=True)
    summarise(read_log(arguments.log))


if __name__ == "__main__":
    main()
