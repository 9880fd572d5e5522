"""Run fuzzyvrp and the peers on the public instances, one core each, and score every plan with the audit.

A solver is written NAME:SECONDS or NAME:SECONDS:WORKERS. Runs already in the log are not repeated. Gaps are to our
best plans.
"""

import argparse
import json
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from common import BEST, HERE, gap, print_header, print_row
from peer_runner import PEERS, run_peer

import fuzzyvrp

OPEN_FLEET = 25  # Twice what any of the instances needs. More would only slow the peers down.


def run(name: str, solver: str, seed: int, peer_python: str) -> dict:
    instance = fuzzyvrp.read_instance(name)
    algorithm, seconds, workers = [*solver.split(":"), "1"][:3]
    if algorithm in PEERS:
        fleet = len(BEST[name].routes) if algorithm.endswith("capped") else OPEN_FLEET
        plan = run_peer(peer_python, algorithm, instance, float(seconds), fleet, seed)
    else:
        plan = fuzzyvrp.solve(instance, algorithm=algorithm, time_limit=float(seconds), workers=int(workers), seed=seed)
    checked = fuzzyvrp.audit(instance, plan)
    result = {"cost": checked.cost if checked.ok else None, "routes": plan.routes, "history": plan.history}
    return {"instance": name, "solver": solver, "seed": seed, **result}


def read_log(path: Path) -> list[dict]:
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def summarise(runs: list[dict]) -> None:
    best_peer: dict[str, float] = {}
    for row in runs:
        if row["solver"].split(":")[0] in PEERS and row["cost"]:
            best_peer[row["instance"]] = min(row["cost"], best_peer.get(row["instance"], row["cost"]))
    print_header("Solver", "Feasible", "Mean gap", "Worst", "Worst to best peer", "Best reached", "Vehicles")
    for solver in dict.fromkeys(row["solver"] for row in runs):
        tried = [row for row in runs if row["solver"] == solver]
        if solved := [row for row in tried if row["cost"]]:
            gaps = [gap(row["cost"], BEST[row["instance"]].cost) for row in solved]
            to_peers = [gap(row["cost"], best_peer[row["instance"]]) for row in solved if row["instance"] in best_peer]
            print_row(
                solver,
                f"{len(solved)} of {len(tried)}",
                f"{statistics.fmean(gaps):+.2f}%",
                f"{max(gaps):+.2f}%",
                f"{max(to_peers):+.2f}%" if to_peers else "",
                sum(value < 1e-4 for value in gaps),
                sum(len(row["routes"]) for row in solved),
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", default=["hybrid:2", "hybrid:10", *(f"{peer}:20" for peer in PEERS)])
    parser.add_argument("--instances", nargs="+", default=list(BEST))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time, at most one for each free core")
    parser.add_argument("--peer-python", default=sys.executable, help="a Python that has peers/requirements.txt")
    parser.add_argument("--log", type=Path, default=HERE / "runs" / "compare.jsonl")
    options = parser.parse_args()
    options.log.parent.mkdir(exist_ok=True)
    done = {(row["instance"], row["solver"], row["seed"]) for row in read_log(options.log)}
    wanted = [(name, solver, options.seed) for solver in options.solvers for name in options.instances]
    with ProcessPoolExecutor(options.jobs) as pool, options.log.open("a") as log:
        for future in as_completed([pool.submit(run, *job, options.peer_python) for job in wanted if job not in done]):
            print(json.dumps(future.result()), file=log, flush=True)
    summarise(read_log(options.log))


if __name__ == "__main__":
    main()
