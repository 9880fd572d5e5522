"""The search against PyVRP on published sets, for their own costs. The audit scores every plan.

A solver is `pyvrp`, `hybrid` or `hybrid:WORKERS`. With several workers it gets that much less time. Runs already in the
log are not repeated. PyVRP cannot read the files of `belhaiza`, and is left out there.
"""

import argparse
import csv
import json
import re
import statistics
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import NamedTuple

from common import gap, print_header, print_row
from compare import read_log
from peer_runner import run_pyvrp_on_file

import fuzzyvrp

SETS = {
    "cvrp": ("nearest", 30),
    "ortec": ("nearest", 30),
    "homberger": ("dimacs", 60),
    "solomon": ("dimacs", 5),
    "belhaiza": ("none", 10),
}
"""The rounding and the seconds of each."""

_EQUAL = 1e-6


class Case(NamedTuple):
    """`source` is a file or a public name, and `best` the published cost."""

    set: str
    source: Path
    best: float
    vehicle_cost: float = 0.0


def cases(yardsticks: Path, own: str) -> Iterator[Case]:
    if own == "belhaiza":
        with (yardsticks / "belhaiza-published.csv").open() as file:
            for row in csv.DictReader(file):
                best = min(float(row["travel_2014"]), float(row["travel_2018"]))
                yield Case(own, Path(row["instance"]), best, float(row["vehicle_cost"]))
    for path in sorted((yardsticks / own).glob("*.txt" if own == "ortec" else "*.vrp")):
        yield Case(own, path, float(re.findall(r"Cost:? *([\d.]+)", path.with_suffix(".sol").read_text())[0]))


def run(case: Case, solver: str, options: argparse.Namespace) -> dict:
    rounding, seconds = SETS[case.set]
    prices = {"vehicle_cost": case.vehicle_cost, "distance_cost": 1, "waiting_cost": 0}
    instance = fuzzyvrp.read_instance(case.source, rounding=rounding, **prices)
    if solver == "pyvrp":
        plan = run_pyvrp_on_file(options.peer_python, case.source, instance, seconds, options.seed)
    else:
        workers = int(solver.partition(":")[2] or 1)
        plan = fuzzyvrp.solve(instance, time_limit=seconds / workers, workers=workers, seed=options.seed)
    checked = plan and fuzzyvrp.audit(instance, plan)
    above = gap(checked.cost, case.best) if checked and checked.ok else None
    return {"set": case.set, "instance": case.source.stem, "solver": solver, "gap": above}


def summarise(runs: list[dict]) -> None:
    gaps = {(row["set"], row["instance"], row["solver"]): row["gap"] for row in runs}
    solvers = sorted({solver for *_, solver in gaps})
    print_header("Instance", *solvers)
    for own, name in sorted({key[:2] for key in gaps}):
        cells = (gaps.get((own, name, solver)) for solver in solvers)
        print_row(name, *("" if cell is None else f"{cell:.2f}%" for cell in cells))
    print()
    print_header("Set", "Solver", "Feasible", "Best known reached", "Mean gap")
    for own, solver in sorted({(key[0], key[2]) for key in gaps}):
        tried = [value for key, value in gaps.items() if (key[0], key[2]) == (own, solver)]
        if solved := [value for value in tried if value is not None]:
            reached = sum(value < _EQUAL for value in solved)
            print_row(own, solver, f"{len(solved)} of {len(tried)}", reached, f"{statistics.fmean(solved):.2f}%")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("yardsticks", type=Path, help="with belhaiza-published.csv, and a folder for each other set")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--solvers", nargs="+", default=["hybrid", "pyvrp"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, at most one for each free core")
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--peer-python", default=sys.executable, help="a Python that has PyVRP")
    options = parser.parse_args()
    done = {(row["instance"], row["solver"]) for row in read_log(options.log)}
    wanted = [
        (case, solver)
        for own in options.sets
        for case in cases(options.yardsticks, own)
        for solver in options.solvers
        if (case.source.stem, solver) not in done and (own, solver) != ("belhaiza", "pyvrp")
    ]
    with ProcessPoolExecutor(options.jobs) as pool, options.log.open("a") as log:
        for future in as_completed([pool.submit(run, *one, options) for one in wanted]):
            print(json.dumps(future.result()), file=log, flush=True)
    summarise(read_log(options.log))


if __name__ == "__main__":
    main()
