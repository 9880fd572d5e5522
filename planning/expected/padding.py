"""Instances with slack built in, whose cheapest routes are starts for a search under uncertain times."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...core import Instance, Routes
from ...kernels.tours import customers_in
from ..large import unservable_alone

_SHARE_IN_TIMES = 0.25  # Of a standard deviation, by which each time is lengthened for each of caution.
_MOST_ROUTES = 100  # That the usual times are taken from.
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
        """With longer stops too. Margins count in the scatter of arrivals on `routes`, and are at least one such.

        A customer who could then not even be served alone is left as it is.
        """
        scatter, drive = _usual_times(instance, routes)
        margins = (max(1.0, caution) + self._extra) * scatter
        longer = 1 + caution * _SHARE_IN_TIMES * instance.service_noise
        for_drive = caution * _SHARE_IN_TIMES * instance.travel_noise * drive
        customers = [
            replace(
                one,
                service=one.service * longer + for_drive,
                windows=[(opens, max(opens, closes - margin)) for opens, closes in one.windows],
            )
            for one, margin in zip(instance.customers, margins.tolist(), strict=True)
        ]
        padded = replace(instance, customers=customers)
        overdone = unservable_alone(padded)
        for node in overdone:
            customers[node - 1] = instance.customers[node - 1]
        return replace(instance, customers=customers) if overdone else padded


def _usual_times(instance: Instance, routes: Routes) -> tuple[float, float]:
    """Returns the minutes by which arrivals scatter, and those of a drive.

    The scatter is that a third of the way along a route. Waiting takes away more and more of it further on.
    """
    noise = instance.noise
    times = []
    for nodes in filter(None, map(customers_in, routes[:: 1 + len(routes) // _MOST_ROUTES])):
        drives = np.array([minutes for _, minutes in instance.legs([0, *nodes])])
        services = np.array([instance.customers[node - 1].service for node in nodes])
        own = (noise.own_deviation * drives) ** 2 + (noise.service * services) ** 2
        times.append((math.sqrt(own.sum() / 3 + (noise.common_deviation * drives.sum() / 3) ** 2), drives.mean()))
    scatter, drive = np.median([one for one in times if one[0] < math.inf] or [(0.0, 0.0)], axis=0)
    return float(scatter), float(drive)
