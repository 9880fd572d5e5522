"""What `lookahead` gains by learning how busy the day is, between one that ignores it and one that is told."""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from common import print_header, print_row

import fuzzyvrp
from fuzzyvrp.reopt.journeys import Journey, journeys_of
from fuzzyvrp.reopt.learning.views import View
from fuzzyvrp.reopt.policies.choice import Policies
from fuzzyvrp.reopt.policies.protocol import BatchPolicy
from fuzzyvrp.reopt.simulation.batches import drive
from fuzzyvrp.uncertainty.learning import Belief

SAMPLE = [f"{kind}{number}" for kind in ("cm", "rm", "rcm") for number in (102, 106, 108, 202)]
STEP = 0.25  # To which the true level is rounded for the policy that is told.
SEED = 7


def cost_under(policy: BatchPolicy, journey: Journey, demands: np.ndarray) -> float:
    """The sum over the days."""
    own = demands[:, np.array(journey.customers) - 1]
    return sum(move.step.cost * len(move.days) for move in drive(journey, policy, own))


def extra_costs(arguments: argparse.Namespace, name: str) -> np.ndarray:
    warnings.simplefilter("ignore")
    instance = fuzzyvrp.read_instance(name, spread=0.25, alpha=arguments.alpha, correlation=arguments.correlation)
    plan = fuzzyvrp.solve(instance, iterations=200_000)
    demands = fuzzyvrp.sample_demands(instance, arguments.days, seed=SEED)
    levels = np.random.default_rng([SEED, 0]).standard_normal(arguments.days)  # The stream of the common factor.
    levels = np.round(levels / STEP) * STEP
    policies = Policies(instance, "lookahead")
    totals = np.zeros(3)
    for journey in journeys_of(instance, plan):
        totals[0] += cost_under(policies.in_view(journey, View()), journey, demands)
        totals[1] += cost_under(policies.of(journey), journey, demands)
        for level in np.unique(levels).tolist():
            told = policies.in_view(journey, View(busy=Belief(level, 0.0)))
            totals[2] += cost_under(told, journey, demands[levels == level])
    return totals / arguments.days - plan.cost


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
