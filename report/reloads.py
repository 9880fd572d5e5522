"""Where a driver should expect to go back for more, although the plan has no reload there."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ..core import TOLERANCE, Id, Instance
from ..core.fleet import Vehicle
from ..reopt.results import PolicyResult
from ..validation.findings import RouteAudit, Trip

_USUAL = 0.5  # The share of days from which a reload is to be expected.


class ExpectedReload(NamedTuple):
    """It lies between the customers `after` and `before`, and adds `minutes` to the planned times from there."""

    after: Id
    before: Id
    minutes: float


def expected_reloads(
    instance: Instance, route: RouteAudit, outcome: PolicyResult | None = None
) -> list[ExpectedReload]:
    """Where the days of an `outcome` most often had one, and wherever the likely demands would not fit after that."""
    found = []
    for trip in route.trips:
        usual = _usual_place(trip, outcome)
        load = loading_for(instance, route.vehicle, trip.customers)
        previous = None
        for position, customer in enumerate(trip.customers):
            demand = instance.demands[instance.node(customer) or 0].likely
            if previous is not None and (previous == usual or demand > load + TOLERANCE):
                found.append(ExpectedReload(previous, customer, _detour(instance, route, previous, customer)))
                load = loading_for(instance, route.vehicle, trip.customers[position:])
                usual = None if customer == usual else usual  # It goes back from there because it is short there.
            load -= demand
            previous = customer
    return found


def loading_for(instance: Instance, vehicle: Vehicle, customers: Sequence[Id]) -> float:
    """What the vehicle takes on for these customers: all that leaves room for their returns."""
    nodes = [instance.node(customer) or 0 for customer in customers]
    gains = (instance.customers[node - 1].pickup - instance.demands[node].weight(instance.alpha) for node in nodes)
    return max(0.0, vehicle.capacity - max(accumulate(gains, initial=0.0)))


def reload_chances(trip: Trip, outcome: PolicyResult) -> dict[Id, float]:
    """For each customer but the last, the share of days on which the vehicle goes to the depot from there."""
    own = set(trip.customers[:-1])
    return {risk.customer: risk.reload_probability for risk in outcome.customers if risk.customer in own}


def _usual_place(trip: Trip, outcome: PolicyResult | None) -> Id | None:
    chances = reload_chances(trip, outcome) if outcome else {}
    return max(chances, key=chances.__getitem__) if sum(chances.values()) >= _USUAL else None


def _detour(instance: Instance, route: RouteAudit, after: Id, before: Id) -> float:
    origin = instance.node(after) or 0
    end = instance.node(before) or 0
    by_depot = sum(minutes for _, minutes in instance.legs([origin, route.vehicle.start, end], route.vehicle))
    return by_depot + instance.reload_time - instance.legs([origin, end], route.vehicle)[0][1]
