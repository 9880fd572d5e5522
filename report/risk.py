"""The chance that a plan's orders do not fit its vehicles."""

import math
from functools import lru_cache

import numpy as np

from ..core import TOLERANCE
from ..core.real_demand import RealDemand, day_levels, real_demands
from ..validation.findings import Audit

_CELLS = 2000  # Of the grid between a trip's lowest and highest load.
_DAY_LEVELS = 41
_KEPT_TRIPS = 2048


def chance_of_running_short(checked: Audit) -> float:
    """That the real demands of some trip exceed what is loaded. At one level of the day they are independent."""
    instance = checked.instance
    demands = real_demands(instance)
    on_trips = [
        _chances_on_trip(tuple(demands[stop.node] for stop in route.stops(one.trip)), one.load, instance.correlation)
        for route in checked.routes
        for one in route.activities
        if one.type in ("start", "reload")
    ]
    return sum(
        chance * (1 - math.prod(1 - on_trip[index] for on_trip in on_trips))
        for index, (_, chance) in enumerate(day_levels(instance.correlation, _DAY_LEVELS))
    )


@lru_cache(_KEPT_TRIPS)
def _chances_on_trip(demands: tuple[RealDemand, ...], capacity: float, correlation: float) -> list[float]:
    """At each level of the day. They are kept, since a move by hand changes only two trips."""
    return [_chance_on_trip(demands, capacity, correlation, level) for level, _ in day_levels(correlation, _DAY_LEVELS)]


def _chance_on_trip(demands: tuple[RealDemand, ...], capacity: float, correlation: float, level: float) -> float:
    least = sum(one.least for one in demands)
    most = sum(one.most for one in demands)
    room = capacity + TOLERANCE
    if most <= room or least >= room:
        return float(most > room)
    cell = (most - least) / _CELLS
    lowest = 0.0
    chances = np.ones(1)
    if any(demand.is_poisson for demand in demands):
        cell = math.ceil(cell)
        room = math.floor(room) + 0.5
    for demand in demands:
        origin, own = demand.on_grid(cell, correlation, level)
        lowest = lowest + origin
        chances = np.convolve(chances, own)
    return float(np.clip(np.arange(len(chances)) + 0.5 - (room - lowest) / cell, 0, 1) @ chances)
