"""An audited plan in the form of VROOM's answer: whole seconds, metres, and amounts by position."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core import TOLERANCE, Customer, Depot, InputError, Instance
from ..core.clock import UNIX_EPOCH
from ..instances.formats.vroom import BREAK_OF, INDEX, PRIORITY
from ..validation.findings import Audit, RouteAudit
from .tables import customer_of

_SUMS = ("cost", "setup", "service", "duration", "waiting_time", "priority", "distance")
_OWN_NAME = re.compile(r"(amount|pickup)([2-9])")  # As `vroom.further_load` makes them.


def vroom_answer(checked: Audit) -> dict[str, Any]:
    """Its cost leaves out penalties. Ids that are not whole numbers give way to positions, and become descriptions."""
    if not checked.feasible:
        raise InputError(f"VROOM's answer cannot hold a plan that breaks a rule: {checked.violations[0]}")
    if any(route.reloads for route in checked.routes):
        raise InputError("VROOM's answer cannot hold reloads")
    writer = _Writer(checked.instance)
    routes = list(map(writer.route, checked.routes))
    unassigned = [writer.job(customer_of(checked.instance, one.customer)) for one in checked.unserved]
    summary = {key: sum(route[key] for route in routes) for key in _SUMS if key != "distance" or writer.has_distances}
    summary |= {key: sum((np.array(route[key]) for route in routes), writer.nothing) for key in ("delivery", "pickup")}
    summary |= {"routes": len(routes), "unassigned": len(unassigned), "violations": []}
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


class _Writer:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._midnight = 24 * 3600 * (instance.date - UNIX_EPOCH).days if instance.date else 0
        self._has_numbers = all(str(customer.id).isdecimal() for customer in instance.customers)
        self.has_distances = instance.travel.distance is not None or instance.travel.duration is None
        matches = [_OWN_NAME.fullmatch(name) for name in instance.further_loads]
        self._positions = {
            name: (int(match[2]) - 1, match[1] == "pickup") if match and all(matches) else (position, False)
            for position, (name, match) in enumerate(zip(instance.further_loads, matches, strict=True), 1)
        }
        self.nothing = np.zeros(1 + max((position for position, _ in self._positions.values()), default=0), int)

    def job(self, customer: Customer) -> dict[str, Any]:
        number = int(customer.id) if self._has_numbers else self._instance.node(customer.id)
        description = customer.name if self._has_numbers else str(customer.id)
        return {
            "id": number,
            "type": "job",
            **_where(customer),
            **({"description": description} if description else {}),
        }

    def route(self, route: RouteAudit) -> dict[str, Any]:
        steps = list(self._steps(route))
        vehicle = route.vehicle
        has_number = vehicle.is_listed and all(one.name.isdecimal() for one in self._instance.vehicle_types)
        return {
            "vehicle": int(vehicle.name) if has_number else route.number,
            **({} if has_number else {"description": vehicle.name}),
            "cost": round(route.cost),
            "delivery": steps[0]["load"],
            "pickup": steps[-1]["load"],
            **{key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")},
            **{key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]},
            "priority": sum(_detail(customer_of(self._instance, one.customer), PRIORITY) or 0 for one in route.visits),
            "violations": [],
            "steps": steps,
        }

    def _steps(self, route: RouteAudit) -> Iterator[dict[str, Any]]:
        """As in VROOM, the vehicle leaves late rather than wait at its first job, and always takes its break."""
        instance = self._instance
        vehicle = route.vehicle
        customers = [customer_of(instance, visit.customer) for visit in route.visits]
        nodes = [
            vehicle.start,
            *(instance.node(one.id) or 0 for one in customers),
            vehicle.start if vehicle.end is None else vehicle.end,
        ]
        legs = instance.legs(nodes, vehicle)
        legs[-1] = (0.0, 0.0) if vehicle.end is None else legs[-1]
        break_leg = route.rest.leg if route.rest else len(customers) if _ends_before_its_break(route) else None
        clock = route.departure + (route.visits[0].waiting if break_leg != 0 else 0.0)
        load = sum((self._amounts(one)[0] for one in customers), self.nothing)
        driven = np.zeros(2)
        yield self._step({"type": "start", **_where(instance.places[vehicle.start])}, clock, 0, 0, load, driven)
        for leg, (kilometres, minutes) in enumerate(legs):
            minutes /= vehicle.speed_factor
            step = np.array([1000 * kilometres, 60 * minutes])
            driven = driven + step
            reached = clock + minutes
            if leg == break_leg and vehicle.rest:
                start = route.rest.start if route.rest else max(reached, vehicle.rest.opens)
                arrival = min(start, reached)
                so_far = driven - step * ((reached - arrival) / minutes if minutes else 0.0)
                number = _detail(instance.places[vehicle.start], BREAK_OF.format(vehicle.name))
                pause = {"type": "break", "id": 1 if number is None else number}
                yield self._step(pause, arrival, start - arrival, vehicle.rest.minutes, load, so_far)
                reached = max(reached, start) + vehicle.rest.minutes
            if leg < len(customers):
                visit = route.visits[leg]
                delivered, picked_up = self._amounts(customers[leg])
                load = load - delivered + picked_up
                yield self._step(
                    self.job(customers[leg]), reached, visit.start - reached, customers[leg].service, load, driven
                )
                clock = visit.departure
            else:
                place = customers[-1] if vehicle.end is None else instance.places[vehicle.end]
                yield self._step({"type": "end", **_where(place)}, reached, 0, 0, load, driven)

    def _step(
        self, what: dict[str, Any], arrival: float, waiting: float, service: float, load: np.ndarray, driven: np.ndarray
    ) -> dict[str, Any]:
        metres, seconds = driven.tolist()
        return what | {
            "arrival": self._midnight + round(60 * arrival),
            "duration": round(seconds),
            **({"distance": round(metres)} if self.has_distances else {}),
            "setup": 0,
            "service": round(60 * service),
            "waiting_time": round(60 * (arrival + waiting)) - round(60 * arrival),
            "load": load.tolist(),
            "violations": [],
        }

    def _amounts(self, customer: Customer) -> np.ndarray:
        """What it gets and what it gives, as two rows."""
        amounts = np.zeros((2, len(self.nothing)))
        amounts[:, 0] = customer.demand.likely, customer.pickup
        for name, (position, is_pickup) in self._positions.items():
            amounts[int(is_pickup), position] = customer.load_of(name)
        return np.ceil(amounts[::-1] if self._instance.collect else amounts).astype(int)


def _ends_before_its_break(route: RouteAudit) -> bool:
    rule = route.vehicle.rest
    return (
        rule is not None
        and route.departure < rule.opens
        and max(route.back, rule.opens) + rule.minutes <= route.vehicle.deadline + TOLERANCE
    )


def _detail(place: Depot | Customer, title: str) -> int | None:
    """A number that a VROOM problem has left there for its answer."""
    text = dict(place.details).get(title, "")
    return int(text) if text.isdecimal() else None


def _where(place: Depot | Customer) -> dict[str, Any]:
    known = {"location": None if place.x is None else [place.x, place.y], INDEX: _detail(place, INDEX)}
    return {key: value for key, value in known.items() if value is not None}
