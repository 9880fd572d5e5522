"""Stage two: what each policy adds to a plan's cost, and how fast it runs."""

import argparse
import json
import time
from pathlib import Path

from common import print_header, print_row

import fuzzyvrp

POLICIES = ("dtd", "pr", "oprs", "lookahead")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "cases", nargs="*", metavar="NAME:ALPHA:SPREAD", help="instances to plan for 2 s and then drive"
    )
    parser.add_argument("--plans", type=Path, help="JSON lines with name, alpha, spread and routes")
    parser.add_argument("--scenarios", type=int, default=1000)
    options = parser.parse_args()
    rows = [json.loads(line) for line in options.plans.read_text().splitlines()] if options.plans else []
    rows += [{"name": n, "alpha": float(a), "spread": float(s)} for n, a, s in (c.split(":") for c in options.cases)]
    print_header("Instance", "α", "Spread", "Pc", *POLICIES, "Lookahead's seconds", "Slowest decision (ms)")
    for row in rows:
        instance = fuzzyvrp.read_instance(row["name"], alpha=row["alpha"], spread=row["spread"])
        plan = fuzzyvrp.Plan(row["routes"]) if "routes" in row else fuzzyvrp.solve(instance, time_limit=2, workers=1)
        slowest, extra = slowest_decision(instance, plan), []
        for policy in POLICIES:
            began = time.perf_counter()
            result = fuzzyvrp.simulate(instance, plan, policies=policy, scenarios=options.scenarios)
            extra.append(f"{result.policies[policy].extra_cost:.0f}")
        seconds = f"{time.perf_counter() - began:.1f}"
        print_row(
            row["name"], row["alpha"], row["spread"], f"{result.planned_cost:.1f}", *extra, seconds, f"{slowest:.0f}"
        )


def slowest_decision(instance: fuzzyvrp.Instance, plan: fuzzyvrp.Plan) -> float:
    """Milliseconds, over one dispatched day."""
    dispatcher, (demands,), times = fuzzyvrp.Dispatcher(instance, plan), fuzzyvrp.sample_demands(instance, 1), []
    for vehicle in range(1, len(plan.routes) + 1):
        times.append(time.perf_counter())
        advice = dispatcher.advise(vehicle)
        while advice.order:
            times.append(time.perf_counter())
            advice = dispatcher.record(vehicle, advice.order[0], demands[instance.node(advice.order[0]) - 1])
    return 1000 * max(after - before for before, after in zip(times, [*times[1:], time.perf_counter()], strict=True))


if __name__ == "__main__":
    main()
