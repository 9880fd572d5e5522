"""The search against PyVRP on published sets, for distance alone. The audit scores every plan.

A solver is `pyvrp`, `hybrid` or `hybrid:WORKERS`. With several workers it gets that much less time. Runs already in the
log are not repeated.
"""

import argparse
import json
import re
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from common import gap, print_header, print_row
from compare import read_log
from peer_runner import run_pyvrp_on_file

import fuzzyvrp

SETS = {"cvrp": ("nearest", 30), "homberger": ("dimacs", 60), "solomon": ("dimacs", 5)}
"""The rounding and the seconds of each."""

_BY_DISTANCE = {"vehicle_cost": 0, "distance_cost": 1, "waiting_cost": 0}
_EQUAL = 1e-6


def run(path: Path, solver: str, options: argparse.Namespace) -> dict:
    rounding, seconds = SETS[path.parent.name]
    instance = fuzzyvrp.read_instance(path, rounding=rounding, **_BY_DISTANCE)
    if solver == "pyvrp":
        plan = run_pyvrp_on_file(options.peer_python, path, instance, seconds, options.seed)
    else:
        workers = int(solver.partition(":")[2] or 1)
        plan = fuzzyvrp.solve(instance, time_limit=seconds / workers, workers=workers, seed=options.seed)
    checked = plan and fuzzyvrp.audit(instance, plan)
    best = float(re.findall(r"Cost:? *([\d.]+)", path.with_suffix(".sol").read_text())[0])
    above = gap(checked.cost, best) if checked and checked.ok else None
    return {"set": path.parent.name, "instance": path.stem, "solver": solver, "gap": above}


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
    parser.add_argument("yardsticks", type=Path, help="with a folder of .vrp and .sol files for each set")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--solvers", nargs="+", default=["hybrid", "pyvrp"])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, at most one for each free core")
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--peer-python", default=sys.executable, help="a Python that has PyVRP")
    options = parser.parse_args()
    done = {(row["instance"], row["solver"]) for row in read_log(options.log)}
    paths = [path for own in options.sets for path in sorted((options.yardsticks / own).glob("*.vrp"))]
    wanted = [(path, solver) for path in paths for solver in options.solvers if (path.stem, solver) not in done]
    with ProcessPoolExecutor(options.jobs) as pool, options.log.open("a") as log:
        for future in as_completed([pool.submit(run, *one, options) for one in wanted]):
            print(json.dumps(future.result()), file=log, flush=True)
    summarise(read_log(options.log))


if __name__ == "__main__":
    main()
