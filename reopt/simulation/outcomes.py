"""A plan driven on many days: its cost, lateness and failures under each policy."""

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from ...core import Instance
from ...uncertainty.demands import draw_batches
from ...uncertainty.times import Draws
from ..journeys import Journey
from ..results import Simulation
from .batches import Move
from .tally import Tally


class Driver(Protocol):
    """A policy, or hindsight."""

    name: str

    def drive(self, journey: Journey, demands: np.ndarray, draws: Draws | None = None) -> Iterable[Move]:
        """Every step of some days. `demands[day, i]` belongs to the journey's i-th customer.

        Where times are uncertain, they come from the `draws`.
        """


class Simulator:
    """Drives journeys on more and more days. The `penalties` are paid on each."""

    def __init__(
        self, instance: Instance, journeys: Sequence[Journey], drivers: Sequence[Driver], seed: int, penalties: float
    ) -> None:
        self._instance = instance
        self._journeys = journeys
        self._drivers = drivers
        self._seed = seed
        self._planned = sum(journey.planned_cost for journey in journeys) + penalties
        self._tallies = {driver.name: Tally(penalties) for driver in drivers}
        self.days = 0

    def drive(self, days: int, given: np.ndarray | None = None) -> None:
        """So many further days, whose demands are drawn unless they are `given`."""
        instance = self._instance
        for tally in self._tallies.values():
            tally.extend(days)
        for journey in self._journeys:
            first = self.days
            for batch in self._demands(journey, days, given):
                draws = Draws(instance.noise, self._seed, first, len(batch)) if instance.noise else None
                for driver in self._drivers:
                    moves = driver.drive(journey, batch, draws)
                    self._tallies[driver.name].add(instance, journey, first, len(batch), moves)
                first += len(batch)
        self.days += days

    def costs(self) -> dict[str, np.ndarray]:
        """For each driver, the real cost of every day so far."""
        return {name: tally.days["cost"] for name, tally in self._tallies.items()}

    def simulation(self) -> Simulation:
        """Of all days so far."""
        results = {name: tally.result(self._planned) for name, tally in self._tallies.items()}
        return Simulation(self._planned, self.days, results, self.costs())

    def _demands(self, journey: Journey, days: int, given: np.ndarray | None) -> Iterable[np.ndarray]:
        if given is not None:
            return [given[:, np.array(journey.customers) - 1]]
        return draw_batches(self._instance, journey.customers, days, self._seed, skipped=self.days)


def drive_journeys(
    instance: Instance,
    journeys: Sequence[Journey],
    drivers: Sequence[Driver],
    days: int,
    seed: int,
    given: np.ndarray | None = None,
    penalties: float = 0.0,
) -> Simulation:
    """On days that are drawn, or `given`. The `penalties` are paid on each."""
    simulator = Simulator(instance, journeys, drivers, seed, penalties)
    simulator.drive(days, given)
    return simulator.simulation()
