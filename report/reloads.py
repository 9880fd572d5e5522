"""Where a driver should expect to go back for more, although the plan has no reload there."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..core import TOLERANCE, Id, Instance
from ..core.activity import Activity
from ..core.fleet import Vehicle
from ..core.loading import loading_for
from ..reopt.results import PolicyResult
from ..validation.findings import RouteAudit, Trip

_USUAL = 0.5  # The share of days from which a reload is to be expected.


class ExpectedReload(NamedTuple):
    """A reload between the customers `after` and `before`. It adds `minutes` to the planned times from there, and
    leaves `extra_load` more on board than planned, until the next reload.

    The policy makes it there on this `share` of the days. Without one, that is only where the likely demands run out:
    the vehicle needs a reload by then, and the policy may make it earlier.
    """

    after: Id
    before: Id
    minutes: float
    extra_load: float
    share: float | None = None


def expected_reloads(
    instance: Instance, route: RouteAudit, outcome: PolicyResult | None = None
) -> list[ExpectedReload]:
    """Returns the reloads that most days of an `outcome` had, and those that the likely demands need after them."""
    found = []
    for number, trip in enumerate(route.trips, 1):
        chances = reload_chances(trip, outcome) if outcome else {}
        usual = {customer: chance for customer, chance in chances.items() if chance >= _USUAL}
        reloads = _reloads_on(instance, route.vehicle, route.stops(number), usual)
        if len(reloads) > sum(chances.values()) + _USUAL:  # The policy's places then belong to another order.
            reloads = _reloads_on(instance, route.vehicle, route.stops(number), {})
        found += reloads
    return found


def _reloads_on(
    instance: Instance, vehicle: Vehicle, stops: Sequence[Activity], usual: Mapping[Id, float]
) -> list[ExpectedReload]:
    """Returns those of one trip. `usual` has the customers after which the policy reloads, with the share of days."""
    found = []
    extra_load = 0.0
    is_short = stops[0].load < -TOLERANCE
    for position, (previous, stop) in enumerate(pairwise(stops), 1):
        share = None if is_short else usual.get(previous.place)  # Where it is short, going back is that same reload.
        is_short = share is None and stop.load + extra_load < -TOLERANCE
        if share or is_short:
            extra_load = loading_for(instance, vehicle, [later.node for later in stops[position:]]) - previous.load
            minutes = _detour(instance, vehicle, previous.node, stop.node)
            found.append(ExpectedReload(previous.place, stop.place, minutes, extra_load, share))
    return found


def reload_chances(trip: Trip, outcome: PolicyResult) -> dict[Id, float]:
    """For each customer but the last, the share of days on which the vehicle goes to the depot from there."""
    own = set(trip.customers[:-1])
    return {risk.customer: risk.reload_probability for risk in outcome.customers if risk.customer in own}


def _detour(instance: Instance, vehicle: Vehicle, origin: int, end: int) -> float:
    by_depot = sum(minutes for _, minutes in instance.legs([origin, vehicle.start, end], vehicle))
    ((_, direct),) = instance.legs([origin, end], vehicle)
    return (by_depot - direct) / vehicle.speed_factor + instance.reload_time
