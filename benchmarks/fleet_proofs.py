"""Proofs with reloads or a free departure, on the first customers of the 48, with a spread of 0.25 and one worker."""

import argparse
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

from common import BEST, gap, print_header, print_row

import fuzzyvrp

RULES = ("reloads", "free", "both")


def proven(customers: int, seconds: float, case: tuple[str, str]) -> tuple[float, float]:
    """The seconds and the gap. With reloads a vehicle has half the capacity, so that they are needed."""
    name, rule = case
    instance = fuzzyvrp.read_instance(name, customers=customers, spread=0.25)
    if rule != "free":
        heaviest = max(demand.high for demand in instance.demands)
        instance = instance.with_parameters(reloads=True, capacity=max(heaviest, instance.capacity / 2))
    if rule != "reloads":
        instance = instance.with_parameters(departure="free")
    began = time.perf_counter()
    certificate = fuzzyvrp.solve_exact(instance, time_limit=seconds, workers=1)
    result = time.perf_counter() - began, gap(certificate.plan.cost, certificate.lower_bound)
    print(
        name, rule, f"{result[0]:.1f} s, {result[1]:.2f}%", len(certificate.plan.routes), certificate.note, flush=True
    )
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", nargs="+", default=sorted(BEST))
    parser.add_argument("--rules", nargs="+", choices=RULES, default=RULES[:2])
    parser.add_argument("--customers", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    cases = list(product(arguments.instances, arguments.rules))
    with ProcessPoolExecutor(arguments.jobs) as pool:
        results = list(pool.map(partial(proven, arguments.customers, arguments.seconds), cases))
    print_header("Rule", "Proven", "Median", "Worst gap")
    for rule in arguments.rules:
        seconds, gaps = zip(
            *(result for case, result in zip(cases, results, strict=True) if case[1] == rule), strict=True
        )
        print_row(rule, f"{gaps.count(0)} of {len(gaps)}", f"{statistics.median(seconds):.1f} s", f"{max(gaps):.2f}%")


if __name__ == "__main__":
    main()
