"""Prove the first N customers of the public instances optimal, and score both searches against each optimum."""

import argparse
import statistics
import time

from common import REFERENCE, gap, print_header, print_row

import fuzzyvrp

SIX = ["rm101", "rm106", "cm102", "cm107", "rcm103", "rcm108"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("customers", type=int)
    parser.add_argument("--formulation", default="routes")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--spread", type=float, default=0.25)
    parser.add_argument("--search-time", type=float, help="also run each search for so long on every proven instance")
    parser.add_argument(
        "--instances", nargs="+", help="by default all 48, or from 50 customers up six short-route ones"
    )
    options = parser.parse_args()
    searches = ("hybrid", "igwo") if options.search_time else ()
    fuzzyvrp.solve_exact(fuzzyvrp.read_instance("small", customers=4), formulation=options.formulation)
    print_header("Instance", "Status", "Cost", "Bound", "Gap", "Seconds", *searches)
    proven, gaps = [], {algorithm: [] for algorithm in searches}
    for name in options.instances or (SIX if options.customers >= 50 else REFERENCE):
        instance, began = (
            fuzzyvrp.read_instance(name, customers=options.customers, spread=options.spread),
            time.perf_counter(),
        )
        result = fuzzyvrp.solve_exact(instance, formulation=options.formulation, time_limit=options.time_limit, seed=1)
        seconds, cells = time.perf_counter() - began, []
        if result.status == "optimal":
            proven.append(seconds)
            for algorithm in searches:
                plan = fuzzyvrp.solve(instance, algorithm=algorithm, time_limit=options.search_time, workers=1)
                gaps[algorithm].append(gap(plan.cost, result.plan.cost))
                cells.append(f"{gaps[algorithm][-1]:.2f}%")
        figures = f"{result.plan.cost:.2f}", f"{result.lower_bound:.2f}", f"{result.gap:.2%}", f"{seconds:.1f}"
        print_row(name, result.status, *figures, *cells)
    if proven:
        print(f"\n{len(proven)} proven; seconds: median {statistics.median(proven):.1f}, most {max(proven):.1f}")
        for algorithm, own in gaps.items():
            reached = sum(value < 1e-6 for value in own)
            print(f"{algorithm}: optimal on {reached}, mean gap {statistics.fmean(own):.2f}%, worst {max(own):.2f}%")


if __name__ == "__main__":
    main()
