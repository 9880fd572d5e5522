"""A plan driven on many days: its cost, lateness and failures under each policy."""

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from ...core import Instance
from ..demand.sampling import draw_batches
from ..journeys import Journey
from ..results import Simulation
from ..times.draws import Draws
from .batches import Move
from .tally import Tally


class Driver(Protocol):
    """A policy, or hindsight."""

    name: str

    def drive(self, journey: Journey, demands: np.ndarray, draws: Draws | None = None) -> Iterable[Move]:
        """Every step of some days. `demands[day, i]` belongs to the journey's i-th customer.

        Where times are uncertain, they come from the `draws`.
        """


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
    tallies = {driver.name: Tally(days, penalties) for driver in drivers}
    for journey in journeys:
        route = journey.customers
        batches = draw_batches(instance, route, days, seed) if given is None else [given[:, np.array(route) - 1]]
        first = 0
        for batch in batches:
            draws = Draws(instance.noise, seed, first, len(batch)) if instance.noise else None
            for driver in drivers:
                tallies[driver.name].add(instance, journey, first, len(batch), driver.drive(journey, batch, draws))
            first += len(batch)
    planned = sum(journey.planned_cost for journey in journeys) + penalties
    results = {name: tally.result(planned) for name, tally in tallies.items()}
    return Simulation(planned, days, results, {name: tally.days["cost"] for name, tally in tallies.items()})
