"""Instances with slack built in, whose cheapest routes are starts for a search under uncertain times."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...core import Instance, Routes, Travel
from ...kernels.tours import customers_in

_SHARE_IN_TIMES = 0.25  # Of a standard deviation, by which each time is lengthened for each of caution.
_RAISE = 0.5  # Of a late customer's margin, in standard deviations,
_RAISE_BY_CHANCE = 2.0  # and so many more for its chance,
_MOST_RAISE = 1.5  # up to this.


class Margins:
    """How much earlier each customer's windows close. A margin grows only where plans have turned out late."""

    def __init__(self, instance: Instance) -> None:
        self._extra = np.zeros(len(instance.customers))

    def raise_where_late(self, chances: Mapping[int, float], limit: float) -> None:
        """`chances` of lateness are by node."""
        for node, chance in chances.items():
            if chance > limit:
                self._extra[node - 1] += min(_MOST_RAISE, _RAISE + _RAISE_BY_CHANCE * chance)

    def padded(self, instance: Instance, routes: Routes, caution: float) -> Instance:
        """With longer times too. Margins count in the scatter of arrivals on `routes`, and are at least one such."""
        margins = (max(1.0, caution) + self._extra) * _usual_scatter(instance, routes)
        longer = 1 + caution * _SHARE_IN_TIMES * instance.service_noise
        customers = [
            replace(one, service=one.service * longer, windows=[(a, max(a, b - margin)) for a, b in one.windows])
            for one, margin in zip(instance.customers, margins.tolist(), strict=True)
        ]
        slower = _slower(instance.travel, 1 + caution * _SHARE_IN_TIMES * instance.travel_noise)
        return replace(instance, customers=customers, travel=slower)


def _usual_scatter(instance: Instance, routes: Routes) -> float:
    """In minutes, a third of the way along a route. Waiting takes away more and more of it further on."""
    noise = instance.noise
    deviations = []
    for nodes in filter(None, map(customers_in, routes)):
        drives = np.array([minutes for _, minutes in instance.legs([0, *nodes])])
        services = np.array([instance.customers[node - 1].service for node in nodes])
        own = (noise.own_deviation * drives) ** 2 + (noise.service * services) ** 2
        deviations.append(math.sqrt(own.sum() / 3 + (noise.common_deviation * drives.sum() / 3) ** 2))
    return float(np.median([one for one in deviations if one < math.inf] or [0.0]))


def _slower(travel: Travel, factor: float) -> Travel:
    return replace(
        travel,
        speed=travel.speed / factor,
        duration=None if travel.duration is None else travel.duration * factor,
        other_profiles={name: _slower(other, factor) for name, other in travel.other_profiles.items()},
    )
