"""A plan driven on many days: its cost, lateness and failures under each policy."""

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from ...uncertainty.demands import draw_batches
from ...uncertainty.times import Draws
from ..days import Days
from ..driving import Decider, Traffic, drive, morning
from ..results import Simulation
from ..routes import DayRoute
from .tally import Tally


class Driver(Protocol):
    """A policy, or hindsight."""

    name: str

    def on(self, route: DayRoute, demands: np.ndarray) -> Decider:
        """Returns what decides on some days of a route. `demands[day, i]` belongs to its i-th customer."""


class Simulator:
    """Drives routes on more and more days. The `penalties` are paid on each."""

    def __init__(
        self, routes: Sequence[DayRoute], drivers: Sequence[Driver], seed: int, penalties: float = 0.0
    ) -> None:
        self._routes = routes
        self._drivers = drivers
        self._seed = seed
        self._planned = sum(route.planned_cost for route in routes) + penalties
        self._tallies = {driver.name: Tally(penalties) for driver in drivers}
        self.days = 0

    def drive(self, days: int, given: np.ndarray | None = None) -> None:
        """Drive so many further days, whose demands are drawn unless they are `given`."""
        for tally in self._tallies.values():
            tally.extend(days)
        for route in self._routes:
            first = self.days
            for demands in self._demands(route, days, given):
                for driver in self._drivers:
                    driven = driven_days(route, driver.on(route, demands), demands, self._seed, first)
                    self._tallies[driver.name].add(route, first, driven)
                first += len(demands)
        self.days += days

    def costs(self) -> dict[str, np.ndarray]:
        """Returns for each driver the real cost of every day so far."""
        return {name: tally.days["cost"] for name, tally in self._tallies.items()}

    def simulation(self) -> Simulation:
        """Returns the results of all days so far."""
        results = {name: tally.result(self._planned) for name, tally in self._tallies.items()}
        return Simulation(self._planned, self.days, results, self.costs())

    def _demands(self, route: DayRoute, days: int, given: np.ndarray | None) -> Iterable[np.ndarray]:
        if given is not None:
            return [given[:, np.array(route.customers) - 1]]
        return demands_on(route, self._seed, self.days, days)


def demands_on(route: DayRoute, seed: int, first: int, days: int) -> Iterable[np.ndarray]:
    """Returns the route's demands on so many days from the `first`, in batches."""
    demands = dict(zip(route.customers, route.demands[1:-1], strict=True))
    return draw_batches(demands, route.instance.correlation, days, seed, skipped=first)


def driven_days(route: DayRoute, policy: Decider, demands: np.ndarray, seed: int, first: int) -> Days:
    """Returns the days with these demands, which count from the `first`, driven to their end."""
    days = morning(route, len(demands))
    drive(route, policy, days, demands, traffic_on(route, seed, first, len(demands)))
    return days


def traffic_on(route: DayRoute, seed: int, first: int, days: int) -> Traffic | None:
    """Returns the real times of so many days from the `first`, or None if times are certain."""
    noise = route.instance.noise
    return Traffic(route, Draws(noise, seed, first, days), days) if noise else None
