"""Random instances, and answers by brute force that share no code with the package."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import permutations
from pathlib import Path

import numpy as np

from fuzzyvrp import Costs, Customer, Depot, FuzzyDemand, Instance, Travel

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"


def on_a_line(*customers, capacity=10, closes=1000, **options):
    """Customers given as (x, demand) or (x, demand, windows), with ids from 1 and no service time."""
    made = [
        Customer(
            label,
            FuzzyDemand(*demand) if isinstance(demand, tuple) else FuzzyDemand.around(demand),
            x=x,
            y=0,
            windows=windows[0] if windows else (),
        )
        for label, (x, demand, *windows) in enumerate(customers, 1)
    ]
    return Instance(Depot(x=0, y=0, closes=closes), made, capacity, **options)


def awkward_instance(seed, size, roads_missing=True):
    """May have asymmetric, non-metric or missing roads, zeros, shared places, free items and a fleet limit."""
    rng = random.Random(seed)
    opens, idle = rng.choice([0, 35]), rng.random() < 0.3
    spots = [(rng.randint(-25, 25), rng.randint(-25, 25)) for _ in range(size if rng.random() < 0.7 else 3)]
    customers = []
    for label in range(1, size + 1):
        starts = [rng.uniform(0, 220) for _ in range(rng.randint(0, 3))]
        windows = [(opens + 25 + start, opens + 25 + start + rng.uniform(0, 70)) for start in starts]
        demand = (
            FuzzyDemand(*sorted(rng.randint(1, 12) for _ in range(3))) if rng.random() < 0.85 else FuzzyDemand(0, 0, 0)
        )
        x, y = spots[label % len(spots)]
        service = 0 if idle else rng.choice([0, 5, 20])
        customers.append(Customer(f"c{label}", demand, x=x, y=y, service=service, windows=windows))
    travel = Travel()
    if rng.random() < 0.5:
        distance, duration = np.random.default_rng(seed).uniform(0, 50, (2, size + 1, size + 1))
        if roads_missing and rng.random() < 0.4:
            distance[distance > 42] = np.inf
        travel = Travel(distance=distance, duration=duration)
    return Instance(
        Depot(x=0, y=0, opens=opens, closes=opens + rng.choice([300, 400, math.inf])),
        customers,
        rng.choice([14, 20, 30, 200]),
        alpha=rng.choice([0.1, 0.35, 0.5, 0.65, 0.8, 1.0]),
        vehicles=rng.choice([None, None, max(1, size // 3), max(1, size // 2)]),
        costs=rng.choice([Costs(), Costs(), Costs(0, 1, 0), Costs(10, 0.2, 90), Costs(40, 0, 30)]),
        travel=travel,
    )


def transformed(instance, *, clock=0, time=1, length=1, load=1, money=1):
    """The same problem with its clock moved and in other units. Every plan costs `money` times as much."""

    def moment(minutes):
        return minutes * time + clock

    depot, costs = instance.depot, instance.costs
    return replace(
        instance,
        depot=replace(depot, opens=moment(depot.opens), closes=moment(depot.closes)),
        customers=[
            replace(
                c,
                demand=FuzzyDemand(c.demand.low * load, c.demand.likely * load, c.demand.high * load),
                service=c.service * time,
                windows=[(moment(start), moment(end)) for start, end in c.windows],
            )
            for c in instance.customers
        ],
        capacity=instance.capacity * load,
        travel=Travel(distance=instance.distance * length, duration=instance.duration * time),
        costs=Costs(
            costs.vehicle * money,
            costs.distance * money / length,
            costs.waiting * money / time,
            costs.late * money / time,
        ),
    )


def shuffled(instance, seed):
    """The same problem with its customers in another order."""
    nodes = [0, *random.Random(seed).sample(range(1, len(instance.places)), len(instance.customers))]
    travel = Travel(distance=instance.distance[np.ix_(nodes, nodes)], duration=instance.duration[np.ix_(nodes, nodes)])
    return replace(instance, customers=[instance.places[node] for node in nodes[1:]], travel=travel)


def renamed(instance):
    """The same problem under other ids, which sort the other way round."""
    customers = [replace(c, id=f"{99 - index} é") for index, c in enumerate(instance.customers)]
    return replace(instance, depot=replace(instance.depot, id="home"), customers=customers)


# Changes that leave a problem what it is, each with the factor on its costs.
DISGUISES = {
    "late clock": (lambda instance: transformed(instance, clock=50_000), 1),
    "very late clock": (lambda instance: transformed(instance, clock=2e7), 1),
    "large numbers": (lambda instance: transformed(instance, time=1e5, length=1e5, load=1e5, money=1e5), 1e5),
    "small numbers": (lambda instance: transformed(instance, time=0.02, length=1e-3, load=0.1, money=1e-4), 1e-4),
    "reordered": (lambda instance: shuffled(instance, 1), 1),
    "renamed": (renamed, 1),
}


def fits(instance, nodes):
    """Cr{load ≤ Q} ≥ α, as the mean of possibility and necessity."""
    low, likely, high = (sum(getattr(instance.demands[n], part) for n in nodes) for part in ("low", "likely", "high"))
    room = instance.capacity + 1e-6
    possible = 1 if room >= likely else max(0, (room - low) / (likely - low)) if likely > low else 0
    possibly_not = 1 if room < likely else max(0, (high - room) / (high - likely)) if high > likely else 0
    return (possible + 1 - possibly_not) / 2 >= instance.alpha


def cost_of_order(instance, order):
    clock, here, km, waited = instance.depot.opens, 0, 0, 0
    for node in order:
        customer, arrival = instance.customers[node - 1], clock + instance.duration[here, node]
        start = min((max(arrival, a) for a, b in customer.windows if arrival <= b + 1e-6), default=math.inf)
        if start == math.inf:
            return math.inf
        km, waited, clock, here = (
            km + instance.distance[here, node],
            waited + start - arrival,
            start + customer.service,
            node,
        )
    km += instance.distance[here, 0]
    if km == math.inf or clock + instance.duration[here, 0] > instance.depot.closes + 1e-6:
        return math.inf
    return instance.costs.vehicle + instance.costs.distance * km + instance.costs.waiting * waited / 60


@cache  # Several tests solve the same instances in different ways.
def optimum(instance):
    """The least cost over every partition and every order; infinity if there is no plan."""

    @cache
    def one_route(nodes):
        return (
            min(cost_of_order(instance, order) for order in permutations(nodes)) if fits(instance, nodes) else math.inf
        )

    @cache
    def best(left, vehicles):
        if not left or not vehicles:
            return math.inf if left else 0
        first, *others = left
        splits = ([node for bit, node in enumerate(others) if mask >> bit & 1] for mask in range(2 ** len(others)))
        return min(
            one_route((first, *some)) + best(tuple(n for n in others if n not in some), vehicles - 1) for some in splits
        )

    size = len(instance.customers)
    return best(tuple(range(1, size + 1)), instance.vehicles or size)
