"""Planning for uncertain times, against the best of 20 ways to pad the times by hand.

Demands are taken as certain, and both noises are alike. Every plan is driven under `dtd` on the same 20,000 fresh days,
or fewer above 1,000 customers.
"""

import argparse
import warnings
from dataclasses import replace
from itertools import product

from common import print_header, print_row

import fuzzyvrp

DAYS = 20_000
MOST_VISITS = 20_000_000  # Days times customers.
FACTORS = (1.0, 1.1, 1.2, 1.3, 1.5)
MARGINS = (0, 5, 10, 20)  # Minutes off the end of each window.


def driven(instance: fuzzyvrp.Instance, plan: fuzzyvrp.Plan) -> fuzzyvrp.PolicyResult:
    days = min(DAYS, MOST_VISITS // len(instance.customers))
    return fuzzyvrp.simulate(instance, plan, policies="dtd", scenarios=days, seed=12345).policies["dtd"]


def by_hand(
    instance: fuzzyvrp.Instance, paddings: list[tuple[float, float]], seconds: float
) -> list[fuzzyvrp.PolicyResult]:
    results = []
    for factor, margin in paddings:
        customers = [
            replace(one, service=one.service * factor, windows=[(a, max(a, b - margin)) for a, b in one.windows])
            for one in instance.customers
        ]
        roads = instance.travel
        duration = None if roads.duration is None else roads.duration * factor
        travel = replace(roads, speed=roads.speed / factor, duration=duration)
        try:
            plan = fuzzyvrp.solve(replace(instance, customers=customers, travel=travel), time_limit=seconds)
        except fuzzyvrp.FuzzyVRPError:
            continue
        results.append(driven(instance, fuzzyvrp.Plan(plan.routes)))
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+", help="such as `convert` writes with the roads in them")
    parser.add_argument("--noise", type=float, default=0.25)
    parser.add_argument("--max-late", type=float, default=0.05)
    parser.add_argument("--seconds", type=float, default=60, help="for our search, and for all 20 by hand together")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument(
        "--padding", nargs=2, type=float, action="append", metavar=("FACTOR", "MINUTES"), help="with all the time each"
    )
    parser.add_argument("--ours-alone", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    print_header("Instance", "Plan", "Mean cost", "Worst chance of lateness")
    for source in arguments.instances:
        given = fuzzyvrp.read_instance(source, travel_noise=arguments.noise, service_noise=arguments.noise)
        certain = [replace(one, demand=fuzzyvrp.FuzzyDemand.around(one.demand.likely)) for one in given.customers]
        instance = replace(given, customers=certain, spread=0)
        results = {}
        for factor, margin in arguments.padding or ():
            for result in by_hand(instance, [(factor, margin)], arguments.seconds):
                results[f"times {factor:g}, windows less {margin:g}"] = result
        if not (arguments.ours_alone or arguments.padding):
            padded = by_hand(instance, list(product(FACTORS, MARGINS)), arguments.seconds / len(FACTORS) / len(MARGINS))
            results["unpadded"] = padded[0]
            results["by hand"] = min(
                padded, key=lambda one: (one.worst_late_probability > arguments.max_late, one.mean_cost)
            )
        for seed in arguments.seeds:
            aim = {"objective": "expected", "policy": "dtd", "max_late": arguments.max_late}
            plan = fuzzyvrp.solve(instance, time_limit=arguments.seconds, seed=seed, **aim)
            results[f"ours, seed {seed}, {len(plan.unconfirmed)} unconfirmed"] = driven(instance, plan)
        for name, result in results.items():
            print_row(instance.name, name, f"{result.mean_cost:.1f}", f"{result.worst_late_probability:.1%}")


if __name__ == "__main__":
    main()
