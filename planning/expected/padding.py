"""Instances with slack built in, whose cheapest routes are starts for a search under uncertain times."""

import math
from dataclasses import replace

import numpy as np

from ...core import Instance, Routes, Travel
from ...kernels.tours import customers_in

_SHARE_IN_TIMES = 0.25  # Of a standard deviation, by which each time is lengthened for each of caution.


def padded(instance: Instance, routes: Routes, caution: float) -> Instance:
    """With longer times, and windows that close earlier by `caution` times the scatter of arrivals on `routes`."""
    margin = caution * _usual_scatter(instance, routes)
    longer = 1 + caution * _SHARE_IN_TIMES * instance.service_noise
    customers = [
        replace(one, service=one.service * longer, windows=[(a, max(a, b - margin)) for a, b in one.windows])
        for one in instance.customers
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
