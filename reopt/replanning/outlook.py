"""What the rest of a vehicle's day is expected to bring under the day's policy, with its present route or a new one.

All routes are driven on common days: an order has the same demand and the same luck on the road with any vehicle.
"""

from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE, Id
from ..dispatch.advisers import Advisers
from ..dispatch.day import Day
from ..dispatch.entries import NewRoute
from ..dispatch.forecast import Learnt, learnt_from
from ..dispatch.vehicle import Choice, VehicleDay
from ..results import ENOUGH_DAYS
from .starts import Resource, resource_of

_WORK = 1e7  # For all days of one plan. A route's day takes about the cube of its stops, as `lookahead` reorders it,
_IF_IT_MAY_RUN_SHORT = 10  # and then so many times more.
_WITHOUT_NOISE = 4  # So many times more days then take as long, since alike days share their decisions.
_MOST_DAYS = 200
_DAYS_FOR_A_PROMISE = 300  # A chance of 5% then has a standard error of 1.3 points.


class Outlook(NamedTuple):
    """A `vehicle` with its next `choice`, its `costs` on each sampled day, and each customer's chance to be `late`."""

    vehicle: VehicleDay | None
    choice: Choice
    costs: np.ndarray
    late: dict[Id, float]


class Judge:
    """Values routes of this day from a time `now` on. `max_late` is the highest chance of lateness that is promised.

    Attributes:
        days: The number of sampled days.
    """

    def __init__(self, day: Day, now: float, advisers: Advisers, max_late: float | None) -> None:
        self.day = day
        self.now = now
        self.advisers = advisers.for_trials()
        self.max_late = max_late
        self.learnt: Learnt = learnt_from(day.instance, day.vehicles.values())
        self.days = _days_to_sample(day, max_late)
        self._keys = {label: key for key, label in enumerate(day.orders, 1)}
        self._kept: dict[int | NewRoute, Outlook] = {}

    def resource(self, number: int) -> Resource:
        """Returns a vehicle of the day as it is now."""
        return resource_of(self.day, self.day.vehicles[number], self.advisers, self.learnt, self.now)

    def going_on(self, resource: Resource) -> Outlook:
        """Returns the outlook of a vehicle that goes on as before."""
        if resource.number not in self._kept:
            self._kept[resource.number] = self._outlook(resource, resource.present)
        return self._kept[resource.number]

    def with_route(self, resource: Resource, route: NewRoute) -> Outlook:
        """Returns the outlook of a vehicle that takes a new route."""
        if route not in self._kept:
            self._kept[route] = self._outlook(resource, self.day.with_route(route, self.now))
        return self._kept[route]

    def broken_promises(self, outlook: Outlook) -> list[Id]:
        """Returns the customers whose chance of lateness is above the promised one."""
        limit = 1.0 if self.max_late is None else self.max_late
        return [customer for customer, chance in outlook.late.items() if chance > limit]

    def _outlook(self, resource: Resource, vehicle: VehicleDay | None) -> Outlook:
        if vehicle is None or vehicle.is_idle:
            return Outlook(vehicle, Choice(False, ()), np.zeros(self.days), {})
        route = vehicle.route
        choice = self.advisers.choice(vehicle, self.learnt)
        keys = [self._keys.get(str(place.id), 0) for place in route.places]
        sampled = self.advisers.sampled_days(vehicle, self.learnt, choice, self._days_for(vehicle), keys)
        orders = [self.day.orders[str(vehicle.label(visit))] for visit in vehicle.order]
        fixed = (
            vehicle.state.cost
            - self._spent(resource)
            + route.problem.places.late_cost * sum(one.overdue for one in orders)
        )
        if not resource.start.is_out:
            fixed += route.vehicle.vehicle_cost
        late = {vehicle.label(visit): chance for visit, chance in sampled.late.items()}
        return Outlook(vehicle, choice, np.broadcast_to(sampled.costs + fixed, self.days), late)

    def _days_for(self, vehicle: VehicleDay) -> int:
        """One day will do for a vehicle that cannot run short, if times are certain."""
        is_safe = not (_may_run_short(vehicle) or vehicle.route.keeps_trips)
        return 1 if is_safe and not self.day.instance.noise else self.days

    def _spent(self, resource: Resource) -> float:
        """Returns the cost up to the vehicle's last report, or to its end if it has finished and is there by now."""
        reported = resource.reported
        if reported is None:
            return 0.0
        if reported.has_left and not reported.order and (ended := reported.after_end().state).clock <= self.now:
            return float(ended.cost)
        return float(reported.state.cost)


def _days_to_sample(day: Day, max_late: float | None) -> int:
    """Returns as many as can be driven in about a second, which is worked out without a clock."""
    instance = day.instance
    has_ranges = any(order.demand.low < order.demand.high for order in day.orders.values() if order.is_open)
    if not (instance.noise or has_ranges or instance.distribution != "triangular"):
        return 1
    if max_late is not None:
        return _DAYS_FOR_A_PROMISE
    vehicles = day.vehicles.values()
    work = sum(len(one.order) ** 3 * (_IF_IT_MAY_RUN_SHORT if _may_run_short(one) else 1) for one in vehicles)
    if day.unassigned:  # They may all come to one route.
        work += (max(len(one.order) for one in vehicles) + len(day.unassigned)) ** 3 * _IF_IT_MAY_RUN_SHORT
    affordable = _WORK * (1 if instance.noise else _WITHOUT_NOISE) / max(1, work)
    return int(np.clip(affordable, ENOUGH_DAYS, _MOST_DAYS))


def _may_run_short(vehicle: VehicleDay) -> bool:
    most = vehicle.route.arrays.visits["most"][list(vehicle.order)].sum()
    return bool(most > vehicle.state.cargo.load + TOLERANCE)
