"""What `lookahead` gains by learning how busy the day is, between one that ignores it and one that is told."""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from common import print_header, print_row

import fuzzyvrp
from fuzzyvrp.reopt.driving import drive, morning
from fuzzyvrp.reopt.policies.choice import Policies
from fuzzyvrp.reopt.routes import DayRoute, routes_of

SAMPLE = [f"{kind}{number}" for kind in ("cm", "rm", "rcm") for number in (102, 106, 108, 202)]
CERTAIN = 1e4  # The precision of the evidence that the policy which is told starts with.
SEED = 7


def cost_when_told(route: DayRoute, demands: np.ndarray, levels: np.ndarray) -> float:
    """Returns the mean cost of a route whose driver knows the level of each day."""
    days = morning(route, len(demands))
    days.records["others"]["total"] = CERTAIN * levels
    days.records["others"]["precision"] = CERTAIN
    drive(route, Policies("lookahead").on(route), days, demands[:, np.array(route.customers) - 1])
    return route.vehicle.vehicle_cost + days.records["state"]["cost"].mean()


def extra_costs(arguments: argparse.Namespace, name: str) -> np.ndarray:
    warnings.simplefilter("ignore")
    instance = fuzzyvrp.read_instance(name, spread=0.25, alpha=arguments.alpha, correlation=arguments.correlation)
    plan = fuzzyvrp.solve(instance, iterations=200_000)
    demands = fuzzyvrp.sample_demands(instance, arguments.days, seed=SEED)
    levels = np.random.default_rng([SEED, 0]).standard_normal(arguments.days)  # The stream of the common factor.
    blind, learning = (
        fuzzyvrp.simulate(believed, plan, policies="lookahead", demands=demands).policies["lookahead"].mean_cost
        for believed in (instance.with_parameters(correlation=0), instance)
    )
    told = sum(cost_when_told(route, demands, levels) for route in routes_of(instance, plan))
    return np.array([blind, learning, told]) - plan.cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", nargs="+", default=SAMPLE)
    parser.add_argument("--alpha", type=float, default=0.5)
    parser.add_argument("--correlation", type=float, default=0.5)
    parser.add_argument("--days", type=int, default=500)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        rows = dict(
            zip(arguments.instances, pool.map(partial(extra_costs, arguments), arguments.instances), strict=True)
        )
    rows["Mean"] = np.mean(list(rows.values()), axis=0)
    print_header("Instance", "Extra cost without learning", "With it", "Told the level", "Gap closed")
    for name, (blind, learning, told) in rows.items():
        closed = f"{(blind - learning) / (blind - told):.0%}" if blind > told else ""
        print_row(name, f"{blind:.1f}", f"{learning:.1f}", f"{told:.1f}", closed)


if __name__ == "__main__":
    main()
