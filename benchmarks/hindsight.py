"""The day in hindsight: how long a route takes to prove, and how far each policy is above it."""

import argparse
import logging
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

from common import BEST, gap, print_header, print_row

import fuzzyvrp

POLICIES = ("dtd", "pr", "oprs", "lookahead")
SPREAD = 0.25


def route_of(name: str, stops: int) -> tuple[fuzzyvrp.Instance, fuzzyvrp.Plan]:
    """The first stops of the best plan's longest route. The vehicle only just takes their likely demands."""
    whole = fuzzyvrp.read_instance(name, spread=SPREAD, alpha=0.5)
    route = max(BEST[name].routes, key=len)[:stops]
    customers = tuple(whole.customers[whole.node(customer) - 1] for customer in route)
    capacity = sum(customer.demand.likely for customer in customers)
    return replace(whole, customers=customers, capacity=capacity), fuzzyvrp.Plan([route])


def run(options: argparse.Namespace, name: str) -> list[dict]:
    """Each day is proven on its own, so that no day gains from another."""
    logging.disable(logging.INFO)
    instance, plan = route_of(name, options.stops)
    drive = partial(fuzzyvrp.simulate, instance, plan)
    days = fuzzyvrp.sample_demands(instance, options.days)
    drive(demands=days[:1], policies="hindsight", time_limit=0.01)  # Start-up.
    rows = []
    for day in days:
        began = time.perf_counter()
        best = drive(demands=[day], policies="hindsight", time_limit=options.time_limit).policies["hindsight"]
        row = {"seconds": time.perf_counter() - began, "proven": not best.unproven_days, "hindsight": best.mean_cost}
        row["runs short"] = day.sum() > instance.capacity
        results = drive(demands=[day], policies=POLICIES).policies
        rows.append(row | {policy: results[policy].mean_cost for policy in POLICIES})
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stops", type=int, nargs="?", default=10)
    parser.add_argument("--days", type=int, default=2, help="for each instance")
    parser.add_argument("--time-limit", type=float, default=20, help="for each day")
    parser.add_argument("--jobs", type=int, default=1, help="instances at once")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.jobs) as pool:
        days = [day for rows in pool.map(partial(run, options), BEST) for day in rows]
    assert all(day[policy] >= day["hindsight"] - 1e-6 for day in days for policy in POLICIES), "hindsight was beaten"
    print_header("Days", "Proven", "Median seconds", "Nine in ten", *POLICIES)
    groups = {"All": days, "Demand exceeds the vehicle": [day for day in days if day["runs short"]]}
    for title, own in groups.items():
        seconds = [day["seconds"] for day in own]
        timing = statistics.median(seconds), statistics.quantiles(seconds, n=10)[-1]
        total = {name: sum(day[name] for day in own) for name in (*POLICIES, "hindsight")}
        above = [f"{gap(total[policy], total['hindsight']):.1f}%" for policy in POLICIES]
        proven = f"{sum(day['proven'] for day in own)} of {len(own)}"
        print_row(title, proven, *(f"{figure:.2f}" for figure in timing), *above)


if __name__ == "__main__":
    main()
