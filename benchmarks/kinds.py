"""Large instances of other kinds than `generate` makes, on a square of 100 km with the depot in its middle."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzyvrp import Customer, Depot, FuzzyDemand, Instance

SIDE = 100
TOWNS = 25
TOWN_RADIUS = 3
SERVICE = 8
MEAN_DEMAND = 10
HOURS = 420, 1200


class Kind(NamedTuple):
    """A vehicle holds the demand of about so many `stops`. `windows` draws those of one customer."""

    has_towns: bool
    stops: int
    windows: Callable[[np.random.Generator], list[tuple[float, float]]]


KINDS = {
    "two-windows": Kind(False, 25, lambda rng: [(opens, opens + 120) for opens in rng.uniform([480, 780], [660, 960])]),
    "towns": Kind(True, 15, lambda rng: [(opens, opens + 90) for opens in rng.uniform(480, 960, 1)]),
    "no-windows": Kind(False, 50, lambda _: []),
}


def instance_of(name: str, size: int, seed: int = 0) -> Instance:
    kind = KINDS[name]
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, SIDE, (size, 2))
    if kind.has_towns:
        points = points[rng.integers(TOWNS, size=size)] + rng.normal(0, TOWN_RADIUS, (size, 2))
    demands = map(FuzzyDemand.around, rng.integers(1, 2 * MEAN_DEMAND, size).tolist())
    customers = [
        Customer(number, demand, x=x, y=y, service=SERVICE, windows=kind.windows(rng))
        for number, (demand, (x, y)) in enumerate(zip(demands, points.tolist(), strict=True), 1)
    ]
    depot = Depot(x=SIDE / 2, y=SIDE / 2, opens=HOURS[0], closes=HOURS[1])
    return Instance(depot, customers, kind.stops * MEAN_DEMAND, name=f"{name}-{size}")
