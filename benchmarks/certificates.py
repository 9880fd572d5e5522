"""Prove the public instances or Solomon's optimal, and score both searches against each optimum."""

import argparse
import csv
import json
import resource
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from common import BEST, BY_DISTANCE, gap, print_header, print_row

import fuzzyvrp
from fuzzyvrp.studies.log import fingerprint

SEARCHES = ("hybrid", "igwo")
PYOMO_MODELS = ("paper", "compact")


def instance_of(name: str, options: argparse.Namespace) -> fuzzyvrp.Instance:
    if options.solomon:
        return fuzzyvrp.read_instance(options.solomon / f"{name}.vrp", rounding="dimacs", **BY_DISTANCE)
    return fuzzyvrp.read_instance(name, customers=options.customers, spread=options.spread)


def run(options: argparse.Namespace, name: str) -> dict:
    instance = instance_of(name, options)
    fuzzyvrp.solve_exact(instance, formulation=options.formulation, time_limit=0.1)  # Start-up.
    began = time.perf_counter()
    limits = {"time_limit": options.time_limit, "workers": options.workers}
    result = fuzzyvrp.solve_exact(instance, formulation=options.formulation, seed=1, **limits)
    row = {"instance": name, "status": result.status, "cost": result.plan.cost, "lower_bound": result.lower_bound}
    row |= {
        "gap": result.gap,
        "seconds": time.perf_counter() - began,
        "note": result.note,
        "routes": result.plan.routes,
    }
    row["fingerprint"], row["megabytes"] = (
        fingerprint(instance),
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10,
    )
    if options.formulation in PYOMO_MODELS:
        other = fuzzyvrp.solve_exact(instance, formulation="routes", seed=2, **limits)
        assert other.status == "optimal", "branch and price has no optimum to compare with"
        assert result.lower_bound - 1e-6 <= other.plan.cost <= result.plan.cost + 1e-6, "branch and price disagrees"
    for algorithm in SEARCHES if options.search_time and result.status == "optimal" else ():
        plan = fuzzyvrp.solve(instance, algorithm=algorithm, time_limit=options.search_time, workers=1)
        row[algorithm] = gap(plan.cost, result.plan.cost)
    return row


def summarise(rows: list[dict]) -> None:
    gaps, seconds = [row["gap"] for row in rows], [row["seconds"] for row in rows if row["status"] == "optimal"]
    print(f"\n{len(seconds)} of {len(rows)} proven; gap: mean {statistics.fmean(gaps):.2%}, most {max(gaps):.2%}")
    if seconds:
        print(f"seconds for a proof: median {statistics.median(seconds):.2f}, most {max(seconds):.2f}")
    print(f"most memory: {max(row['megabytes'] for row in rows)} MB")
    for algorithm in SEARCHES:
        if own := [row[algorithm] for row in rows if algorithm in row]:
            reached = sum(value < 1e-6 for value in own)
            print(f"{algorithm}: optimal on {reached}, mean gap {statistics.fmean(own):.2f}%, worst {max(own):.2f}%")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("customers", type=int, nargs="?", help="the first so many")
    parser.add_argument("--solomon", type=Path, help="the folder with Solomon's instances and vrpsolvereasy.csv")
    parser.add_argument("--instances", nargs="+", default=[""], help="beginnings of names; by default all")
    parser.add_argument("--formulation", default="auto")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--spread", type=float, default=0.25)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="instances at once")
    parser.add_argument("--search-time", type=float, help="also run each search for so long on every proven instance")
    parser.add_argument("--log", type=Path, help="append each result, for keep_best.py")
    options = parser.parse_args()
    published = dict.fromkeys(BEST)
    if options.solomon:
        with (options.solomon / "vrpsolvereasy.csv").open() as file:
            published = {row["instance"]: float(row["optimum"]) for row in csv.DictReader(file)}
    print_header("Instance", "Status", "Cost", "Bound", "Gap", "Seconds", "Note")
    rows, names = [], [name for name in published if name.startswith(tuple(options.instances))]
    with ProcessPoolExecutor(options.jobs) as executor:
        for row in executor.map(partial(run, options), names):
            figures = f"{row['cost']:.2f}", f"{row['lower_bound']:.2f}", f"{row['gap']:.2%}", f"{row['seconds']:.1f}"
            print_row(row["instance"], row["status"], *figures, row["note"])
            if optimum := published[row["instance"]]:
                assert row["lower_bound"] - 1e-6 <= optimum <= row["cost"] + 1e-6, "the published optimum is different"
            if options.log:
                with options.log.open("a") as file:
                    print(json.dumps(row), file=file)
            rows.append(row)
    summarise(rows)


if __name__ == "__main__":
    main()
