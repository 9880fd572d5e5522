"""Li and Lim's instances by distance, against PyVRP and VROOM on one core each. The audit scores every plan.

Each gets 20 s up to 400 stops, and 60 s above. `fewest` is our search with a high vehicle cost, as the best known
plans have the fewest vehicles first. Runs already in the log are not repeated.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

import numpy as np
from common import BY_DISTANCE, HERE, print_header, print_row
from compare import read_log

import fuzzyvrp

SOLVERS = ("hybrid", "pyvrp", "vroom", "fewest")
HIGH_VEHICLE_COST = 10_000
SCALE = 1000  # VROOM takes whole numbers.


def by_distance(path: Path) -> fuzzyvrp.Instance:
    return fuzzyvrp.read_instance(path, **BY_DISTANCE)


def for_vroom(instance: fuzzyvrp.Instance) -> dict:
    """A step's id is its node. Drives are rounded up, so that a plan which VROOM holds to be in time truly is."""

    def step(node: int) -> dict:
        customer = instance.places[node]
        windows = [[round(SCALE * time) for time in window] for window in customer.windows]
        return {"id": node, "location_index": node, "service": round(SCALE * customer.service), "time_windows": windows}

    hours = [round(SCALE * instance.depot.opens), round(SCALE * instance.depot.closes)]
    vehicle = {"start_index": 0, "end_index": 0, "capacity": [round(instance.capacity)], "time_window": hours}
    return {
        "vehicles": [vehicle | {"id": number} for number in range(instance.vehicles)],
        "shipments": [
            {"amount": [round(pair.amount)], "pickup": step(pair.pickup), "delivery": step(pair.delivery)}
            for pair in instance.pairs
        ],
        "matrices": {"car": {"durations": np.ceil(SCALE * instance.duration).astype(int).tolist()}},
    }


def plan_of_peer(solver: str, path: Path, seconds: int, options: argparse.Namespace) -> fuzzyvrp.Plan:
    instance = by_distance(path)
    with tempfile.TemporaryDirectory() as folder:
        problem, answer = Path(folder, "problem.json"), Path(folder, "answer.sol")
        if solver == "pyvrp":
            arguments = [HERE / "peers" / "run_pyvrp_on_pairs.py", path, str(seconds), str(options.seed), answer]
            subprocess.run([options.peer_python, "-W", "ignore", *arguments], check=True)
            return fuzzyvrp.read_plan(answer, instance) if answer.exists() else fuzzyvrp.Plan([])
        problem.write_text(json.dumps(for_vroom(instance)))
        arguments = [HERE / "peers" / "run_vroom_on_file.py", problem, str(seconds), answer]
        subprocess.run([options.peer_python, "-W", "ignore", *arguments], check=True)
        routes = [route["steps"][1:-1] for route in json.loads(answer.read_text())["routes"]]
        return fuzzyvrp.Plan([[instance.places[step["id"]].id for step in steps] for steps in routes])


def run(path: Path, solver: str, options: argparse.Namespace) -> dict:
    instance = by_distance(path)
    seconds = 20 if len(instance.customers) < 500 else 60
    if solver in ("pyvrp", "vroom"):
        plan = plan_of_peer(solver, path, seconds, options)
    else:
        priced = instance.with_parameters(vehicle_cost=HIGH_VEHICLE_COST if solver == "fewest" else 0)
        plan = fuzzyvrp.Plan(fuzzyvrp.solve(priced, time_limit=seconds, workers=1, seed=options.seed).routes)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return {"instance": path.stem, "solver": solver, "result": result_of(instance, plan), "megabytes": megabytes}


def result_of(instance: fuzzyvrp.Instance, plan: fuzzyvrp.Plan) -> str:
    """The distance, and the number of vehicles."""
    checked = fuzzyvrp.audit(instance, plan)
    return f"{checked.cost:.2f} ({sum(map(bool, plan.routes))})" if checked.ok else "infeasible"


def summarise(paths: list[Path], runs: list[dict]) -> None:
    results = {(row["instance"], row["solver"]): row["result"] for row in runs}
    print_header("Instance", "Stops", *SOLVERS, "Best known")
    for path in paths:
        instance = by_distance(path)
        best = result_of(instance, fuzzyvrp.read_plan(path.with_suffix(".sol"), instance))
        print_row(path.stem, len(instance.customers), *(results.get((path.stem, one), "") for one in SOLVERS), best)
    ours = [row["megabytes"] for row in runs if row["solver"] in ("hybrid", "fewest")]
    print(f"Our search took at most {max(ours, default=0):.0f} MB.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, nargs="+", help="each with its .sol beside it")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, at most one for each free core")
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--peer-python", default=sys.executable, help="a Python that has PyVRP and pyvroom")
    options = parser.parse_args()
    done = {(row["instance"], row["solver"]) for row in read_log(options.log)}
    wanted = [(path, one) for path in options.instances for one in options.solvers if (path.stem, one) not in done]
    with ProcessPoolExecutor(options.jobs, max_tasks_per_child=1) as pool, options.log.open("a") as log:
        for future in as_completed([pool.submit(run, *one, options) for one in wanted]):
            print(json.dumps(future.result()), file=log, flush=True)
    summarise(options.instances, read_log(options.log))


if __name__ == "__main__":
    main()
