"""An audited plan in the form of VROOM's answer: whole seconds, metres, and amounts by position."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..core import Customer, Depot, InputError, Instance
from ..core.activity import Activity
from ..core.clock import UNIX_EPOCH
from ..core.fleet import Vehicle
from ..core.side_constraints import Break
from ..instances.formats import vroom_details as details
from ..validation.findings import Audit, RouteAudit
from .tables import customer_of
from .vroom_times import VroomTimes

_SUMS = ("cost", "setup", "service", "duration", "waiting_time", "priority", "distance")
_OWN_NAME = re.compile(r"(amount|pickup)([2-9])")  # As `vroom_details.further_load` makes them.
_ROUNDING_ERROR = 1e-3  # Seconds. VROOM counts in hundredths, and then cuts them off.


def vroom_answer(checked: Audit) -> dict[str, Any]:
    """Its cost leaves out penalties. Ids that are not whole numbers give way to positions, and become descriptions."""
    if not checked.feasible:
        raise InputError(f"VROOM's answer cannot hold a plan that breaks a rule: {checked.violations[0]}")
    if any(len(route.trips) > 1 for route in checked.routes):
        raise InputError("VROOM's answer cannot hold reloads")
    writer = _Writer(checked.instance)
    routes = list(map(writer.route, checked.routes))
    unassigned = [writer.job(customer_of(checked.instance, one.customer)) for one in checked.unserved]
    summary = {key: sum(route[key] for route in routes) for key in _SUMS if key != "distance" or writer.has_distances}
    summary |= writer.totals([customer for route in checked.routes for customer in writer.customers(route)])
    summary |= {"routes": len(routes), "unassigned": len(unassigned), "violations": []}
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


class _Writer:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._midnight = 24 * 3600 * (instance.date - UNIX_EPOCH).days if instance.date else 0
        self._has_numbered_jobs = details.has_numbered_jobs(instance)
        self._has_numbered_vehicles = details.has_numbered_vehicles(instance)
        self.has_distances = instance.travel.distance is not None or instance.travel.duration is None
        matches = [_OWN_NAME.fullmatch(name) for name in instance.further_loads]
        self._positions = {
            name: (int(match[2]) - 1, match[1] == "pickup") if match and all(matches) else (position, False)
            for position, (name, match) in enumerate(zip(instance.further_loads, matches, strict=True), 1)
        }
        stated = details.number_in(instance.depot, details.AMOUNTS)
        self._length = max(stated or 1, 1, *(position + 1 for position, _ in self._positions.values()))
        self._has_amounts = stated != 0 or bool(self._sum(instance.customers).any())

    def customers(self, route: RouteAudit) -> list[Customer]:
        return [customer_of(self._instance, stop.place) for stop in route.stops()]

    def job(self, customer: Customer) -> dict[str, Any]:
        number = details.job_number(customer) if self._has_numbered_jobs else self._instance.node(customer.id)
        description = customer.name if self._has_numbered_jobs else str(customer.id)
        return {"id": number, "type": customer.role or "job", **_where(customer), **_described(description)}

    def totals(self, customers: Sequence[Customer]) -> dict[str, Any]:
        """`amount` is the older name of `delivery`, which VROOM still writes."""
        delivery, pickup = self._sum(customers).tolist()
        return {"delivery": delivery, "amount": delivery, "pickup": pickup} if self._has_amounts else {}

    def route(self, route: RouteAudit) -> dict[str, Any]:
        steps = list(self._steps(route))
        vehicle = route.vehicle
        customers = self.customers(route)
        description = self._description(details.VEHICLE_DESCRIPTION, vehicle)
        return {
            "vehicle": int(vehicle.name) if self._has_numbered_vehicles else route.number,
            **_described(description if self._has_numbered_vehicles else vehicle.name),
            "cost": _rounded(route.cost),
            **self.totals(customers),
            **{key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")},
            **{key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]},
            "priority": sum(details.number_in(one, details.PRIORITY) or 0 for one in customers),
            "violations": [],
            "steps": steps,
        }

    def _steps(self, route: RouteAudit) -> Iterator[dict[str, Any]]:
        """Yields a step for each activity. As in VROOM, `duration` is what the whole seconds leave for driving."""
        activities = self._activities(route)
        clock = self._seconds(activities[0].departure)
        driven = 0
        # VROOM's vehicles take only what is ordered, in whole numbers.
        load = self._sum([customer for customer in self.customers(route) if customer.pair is None])[0]
        for activity in activities:
            place = self._instance.places[activity.node]
            if activity.type == "break":
                task = self._break(route.vehicle)
            elif activity.is_stop and isinstance(place, Customer):
                task = self._visit(place)
                delivered, picked_up = self._amounts(place)
                load = load - delivered + picked_up
            else:
                task = {"type": activity.type, **_where(place), "setup": 0, "service": 0}
            arrival = max(self._seconds(activity.arrival), clock)
            waiting = max(self._seconds(activity.start) - arrival, 0)
            driven += arrival - clock
            clock = arrival + waiting + task["setup"] + task["service"]
            yield task | {
                "waiting_time": waiting,
                **({"load": load.tolist()} if self._has_amounts else {}),
                "arrival": arrival,
                "duration": driven,
                **({"distance": _rounded(1000 * activity.distance)} if self.has_distances else {}),
                "violations": [],
            }

    def _activities(self, route: RouteAudit) -> list[Activity]:
        """Returns them with VROOM's times. A break from VROOM's problem is always taken, and may move to any leg."""
        vehicle = route.vehicle
        planned = next((leg for leg, activity in enumerate(route.activities[1:]) if activity.type == "break"), None)
        if vehicle.rest and self._break_id(vehicle) is not None:
            earliest = vehicle.earliest_departure if self._instance.leaves_late(vehicle) else route.departure
            legs = sorted(range(len(route.stops()) + 1), key=lambda leg: (leg != planned, -leg))  # The plan's first.
            if activities := VroomTimes(self._instance, route, _in_whole_seconds(vehicle.rest)).best(earliest, legs):
                return activities
        activities = VroomTimes(self._instance, route, vehicle.rest).best(route.departure, [planned])
        assert activities, "the audit has found this route in time"
        return activities

    def _visit(self, customer: Customer) -> dict[str, Any]:
        """`job` is the older name of `id`, which VROOM still writes."""
        job = self.job(customer)
        stay = _whole_seconds(customer.service)
        setup = min(details.number_in(customer, details.SETUP) or 0, stay)
        return job | {"job": job["id"], "setup": setup, "service": stay - setup}

    def _break(self, vehicle: Vehicle) -> dict[str, Any]:
        assert vehicle.rest
        number = self._break_id(vehicle)
        return {
            "type": "break",
            "id": 1 if number is None else number,
            **_described(self._description(details.BREAK_DESCRIPTION, vehicle)),
            "setup": 0,
            "service": _whole_seconds(vehicle.rest.minutes),
        }

    def _break_id(self, vehicle: Vehicle) -> int | None:
        return details.number_in(self._instance.places[vehicle.start], details.BREAK_OF.format(vehicle.name))

    def _description(self, title: str, vehicle: Vehicle) -> str:
        return details.description_in(self._instance.places[vehicle.start], title, vehicle.name)

    def _seconds(self, minutes: float) -> int:
        return self._midnight + _whole_seconds(minutes)

    def _sum(self, customers: Sequence[Customer]) -> np.ndarray:
        return sum(map(self._amounts, customers), np.zeros((2, self._length), int))

    def _amounts(self, customer: Customer) -> np.ndarray:
        """What it gets and what it gives, as two rows."""
        amounts = np.zeros((2, self._length))
        amounts[:, 0] = customer.demand.likely, customer.pickup
        pair = self._instance.pair_at(self._instance.node(customer.id) or 0)
        for name, (position, is_pickup) in self._positions.items():
            row = int(customer.role == "pickup" if pair else is_pickup)
            amounts[row, position] += (pair or customer).load_of(name)
        return np.ceil(amounts[::-1] if self._instance.collect else amounts).astype(int)


def _rounded(value: float) -> int:
    """Halves go up, as in VROOM."""
    return math.floor(value + 0.5)


def _whole_seconds(minutes: float) -> int:
    return math.floor(60 * minutes + _ROUNDING_ERROR)


def _in_whole_seconds(rule: Break) -> Break:
    """Returns the break as the problem gave it. Its reader has moved it by an instant, so that every route owes it."""
    return Break(_whole_seconds(rule.minutes) / 60, _whole_seconds(rule.opens) / 60, rule.closes)


def _described(description: str) -> dict[str, str]:
    return {"description": description} if description else {}


def _where(place: Depot | Customer) -> dict[str, Any]:
    location = None if place.x is None else [place.x, place.y]
    known = {"location": location, details.INDEX: details.number_in(place, details.INDEX)}
    return {key: value for key, value in known.items() if value is not None}
