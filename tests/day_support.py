"""Expected costs by a plain dynamic programme over whole units of load, sharing no code with the package."""

import math
import random
from collections import defaultdict
from functools import cache
from itertools import permutations

import numpy as np
from scipy import stats

from fuzzyvrp import Costs, Customer, Depot, FuzzyDemand, Instance
from support import cost_of_order, fits


def risky_instance(seed, size, **options):
    """With windows, a vehicle cost near that of a repair, and demands in the tens, which rounding changes little."""
    rng, customers = random.Random(seed), []
    for label in range(1, size + 1):
        likely = rng.randint(20, 50)
        demand = FuzzyDemand(likely - rng.randint(8, 18), likely, likely + rng.randint(8, 30))
        windows = [(start, start + rng.randint(30, 90)) for start in rng.sample(range(30, 260), rng.randint(1, 2))]
        x, y = rng.randint(-25, 25), rng.randint(-25, 25)
        customers.append(Customer(label, demand, x=x, y=y, service=rng.choice([5, 15]), windows=windows))
    settings = {"alpha": rng.choice([0.1, 0.3, 0.6]), "costs": Costs(vehicle=rng.choice([30, 100, 300]))} | options
    return Instance(Depot(x=0, y=0, closes=400), customers, rng.choice([70, 90, 120]), **settings)


def chances_of(instance, node):
    """By whole amount."""
    d = instance.demands[node]
    if instance.distribution == "poisson":
        return stats.poisson(d.likely).pmf(np.arange(int(d.likely + 7 * d.likely**0.5 + 9)))
    shape = stats.triang((d.likely - d.low) / (d.high - d.low), d.low, d.high - d.low)
    return np.diff(shape.cdf(np.arange(d.high + 2) - 0.5))


def route_valuer(instance, policy):
    """A function from an order of nodes to its expected cost under "dtd" or "restock"."""
    full, km, costs = round(instance.capacity), instance.distance, instance.costs
    chances, loads = {node: chances_of(instance, node) for node in range(1, len(km))}, np.arange(full + 1)

    @cache
    def served(arrival, order):
        """By the load that is left after serving the first."""
        customer = instance.customers[order[0] - 1]
        start = next((max(arrival, a) for a, b in customer.windows if arrival <= b + 1e-6), arrival)
        charge = costs.waiting * (start - arrival) + costs.late * max(0, arrival - customer.windows[-1][1])
        return charge / 60 + leaving(order[0], start + customer.service, order[1:])

    @cache
    def transitions(node):
        """By the number of round trips to the depot: the chance of each load after the node, for each load before."""
        moves = defaultdict(lambda: np.zeros((full + 1, full + 1)))
        for amount in np.flatnonzero(chances[node] > 1e-12).tolist():
            on_board = loads if instance.shortage == "partial" else np.where(loads >= amount, loads, 0)
            trips = np.maximum(0, -((on_board - amount) // full))
            for count in set(trips.tolist()):
                left = on_board[trips == count] + count * full - amount
                moves[count][loads[trips == count], left] += chances[node][amount]
        return moves

    @cache
    def going_on(here, clock, order):
        node, arrival = order[0], clock + km[here, order[0]]
        total, round_trip = np.full(full + 1, costs.distance * km[here, node]), km[node, 0] + km[0, node]
        for count, moves in transitions(node).items():
            total += moves @ (count * costs.distance * round_trip + served(arrival + count * round_trip, order))
        return total

    @cache
    def leaving(here, clock, order):
        home = clock + km[here, 0]
        if not order:
            overtime = costs.late * max(0, home - instance.depot.closes) / 60
            return np.full(full + 1, costs.distance * km[here, 0] + overtime)
        if policy == "dtd":
            return going_on(here, clock, order)
        return np.minimum(going_on(here, clock, order), costs.distance * km[here, 0] + going_on(0, home, order)[full])

    return lambda order: costs.vehicle + going_on(0, instance.depot.opens, tuple(order))[full]


def least_expected_cost(instance, value):
    """Over every plan that holds at α."""

    @cache
    def one_route(nodes):
        orders = permutations(nodes) if fits(instance, nodes) else ()
        return min((value(order) for order in orders if cost_of_order(instance, order) < math.inf), default=math.inf)

    @cache
    def best(left):
        if not left:
            return 0
        first, *others = left
        splits = ([node for bit, node in enumerate(others) if mask >> bit & 1] for mask in range(2 ** len(others)))
        return min(one_route((first, *some)) + best(tuple(n for n in others if n not in some)) for some in splits)

    return best(tuple(range(1, len(instance.customers) + 1)))
