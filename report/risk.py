"""The chance that a plan's orders do not fit its vehicles."""

import math

import numpy as np

from ..core import TOLERANCE, FuzzyDemand, Instance
from ..validation.findings import Audit, Trip

_CELLS = 2000  # Of the grid between a trip's lowest and highest load.


def chance_of_running_short(checked: Audit) -> float:
    """That on a day the real demands of some trip exceed the capacity, if they are triangular and independent."""
    trips = ((trip, route.vehicle.capacity) for route in checked.routes for trip in route.trips)
    return 1 - math.prod(1 - _chance_on_trip(checked.instance, *trip) for trip in trips)


def chance_text(chance: float) -> str:
    return "under 0.1%" if 0 < chance < 0.0005 else f"{chance:.1%}"


def _chance_on_trip(instance: Instance, trip: Trip, capacity: float) -> float:
    (low, _, high), room = trip.load, capacity + TOLERANCE
    if high <= room or low >= room:
        return float(high > room)
    cell, chances = (high - low) / _CELLS, np.ones(1)
    for customer in trip.customers:
        chances = np.convolve(chances, _on_grid(instance.demands[instance.node(customer) or 0], cell))
    return float(np.clip(np.arange(len(chances)) + 0.5 - (room - low) / cell, 0, 1) @ chances)


def _on_grid(demand: FuzzyDemand, cell: float) -> np.ndarray:
    """The chance that the demand lies so many cells above its low value."""
    amounts = demand.low + cell * np.arange(math.ceil((demand.high - demand.low) / cell) + 1)
    density = np.interp(amounts, (demand.low, demand.likely, demand.high), (0, 1, 0), right=0)
    return density / density.sum() if density.any() else np.ones(1)
