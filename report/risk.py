"""The chance that a plan's orders do not fit its vehicles."""

import math

import numpy as np

from ..core import TOLERANCE, Instance
from ..core.real_demand import RealDemand, day_levels, real_demands
from ..validation.findings import Audit

_CELLS = 2000  # Of the grid between a trip's lowest and highest load.
_DAY_LEVELS = 41


def chance_of_running_short(checked: Audit) -> float:
    """That the real demands of some trip exceed what is loaded. At one level of the day they are independent."""
    instance = checked.instance
    demands = real_demands(checked.instance)
    trips = [
        ([demands[stop.node] for stop in route.stops(loading.trip)], loading.load)
        for route in checked.routes
        for loading in route.activities
        if loading.type in ("start", "reload")
    ]
    return sum(
        chance * (1 - math.prod(1 - _chance_on_trip(instance, *trip, level) for trip in trips))
        for level, chance in day_levels(instance.correlation, _DAY_LEVELS)
    )


def _chance_on_trip(instance: Instance, demands: list[RealDemand], capacity: float, level: float) -> float:
    least = sum(one.least for one in demands)
    most = sum(one.most for one in demands)
    room = capacity + TOLERANCE
    if most <= room or least >= room:
        return float(most > room)
    cell = (most - least) / _CELLS
    lowest = 0.0
    chances = np.ones(1)
    if instance.distribution == "poisson":
        cell = math.ceil(cell)
        room = math.floor(room) + 0.5
    for demand in demands:
        origin, own = demand.on_grid(cell, instance.correlation, level)
        lowest = lowest + origin
        chances = np.convolve(chances, own)
    return float(np.clip(np.arange(len(chances)) + 0.5 - (room - lowest) / cell, 0, 1) @ chances)
