"""Orders that come in during the day: their roads, and the journey of a vehicle that has taken some."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core import Customer, InputError, Instance, Travel
from ...core.places import check_degrees
from ...core.travel import distances, matrix_size
from ...core.vehicle_choice import assignment_to
from ..journeys import Journey, journey_of
from ..policies.protocol import setting_of

_MOST_PRICED = 12  # Vehicles.


class Roads:
    """Travel between the instance's places and new customers.

    A road matrix knows nothing of a new place. That takes the roads of the nearest known one, and a straight line from
    there. A customer that the instance has, at the same place, keeps its own.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._points = np.array([(place.x, place.y) for place in instance.places], dtype=float)

    def nearest(self, customer: Customer) -> tuple[int, float]:
        """The node whose roads the customer takes, and the kilometres from it."""
        node = self._instance.node(customer.id)
        if node is not None and (known := self._instance.places[node]).x == customer.x and known.y == customer.y:
            return node, 0.0
        if customer.x is None or np.isnan(self._points).all():
            raise InputError(f"the new order {customer.id} needs coordinates, and so does the instance")
        if self._instance.travel.geographic:
            check_degrees(customer)
        lengths = self._straight_lines(customer)
        return int(np.nanargmin(lengths)), float(np.nanmin(lengths))

    def nearest_vehicles(self, customer: Customer, stops: Sequence[Sequence[int]]) -> list[int]:
        """Given the instance's nodes that each vehicle has still to pass, the indices of those that pass nearest."""
        node = np.array(self.nearest(customer)[0])
        lengths = distances(self._instance.travel, self._points, np.arange(len(self._points)), node)
        return sorted(range(len(stops)), key=lambda index: lengths[list(stops[index])].min())[:_MOST_PRICED]

    def extended(self, journey: Journey, added: Sequence[Customer]) -> Journey:
        """The journey with these customers at the end of its last trip. Its customers are numbered along it, from 1."""
        instance = self._instance
        planned = [instance.customers[node - 1] for node in journey.customers]
        depots = range(len(instance.customers) + 1, len(instance.places))
        nearest = [self.nearest(customer) for customer in added]
        nodes = [0, *journey.customers, *(node for node, _ in nearest), *depots]
        extra = np.r_[np.zeros(1 + len(planned)), [length for _, length in nearest], np.zeros(len(depots))]
        prefix = max((str(depot.id) for depot in instance.depots), key=len)  # One id may come twice, or be a depot's.
        customers = [replace(one, id=f"{prefix} {number}") for number, one in enumerate([*planned, *added], 1)]
        own = replace(instance, customers=customers, travel=self._travel(nodes, extra), reading=None)
        last_stops = np.cumsum([len(trip) for trip in journey.trips[:-1]], dtype=int)
        reloads_after = [customers[number - 1].id for number in last_stops]
        assignment = assignment_to(journey.vehicle, journey.setting.problem.opens, reloads_after)
        route = tuple(range(1, len(customers) + 1))
        made = journey_of(own, setting_of(own, journey.setting.threshold), journey.number, route, assignment)
        end = journey.vehicle.start if journey.vehicle.end is None else journey.vehicle.end
        return made._replace(
            nodes=[journey.vehicle.start, *nodes[1 : len(customers) + 1], end],
            places=[made.places[0], *planned, *added, made.places[-1]],
            vehicle=journey.vehicle,
        )

    def _straight_lines(self, customer: Customer) -> np.ndarray:
        points = np.vstack([self._points, np.array([customer.x, customer.y])])
        by_air = Travel(geographic=self._instance.travel.geographic)
        return distances(by_air, points, np.arange(len(self._points)), np.array(len(self._points)))

    def _travel(self, nodes: Sequence[int], extra: np.ndarray) -> Travel:
        travel = self._instance.travel
        if matrix_size(travel) is None:
            return travel
        corner = np.ix_(nodes, nodes)
        added = extra[:, None] + extra
        distance = self._instance.distance[corner]
        duration = self._instance.duration[corner]
        return replace(travel, distance=distance + added, duration=duration + added * 60 / travel.speed)


def not_before(customer: Customer, time: float) -> Customer:
    """The customer with no window open before it has ordered."""
    windows = [(max(start, time), end) for start, end in customer.windows if end >= time]
    return replace(customer, windows=windows or customer.windows[-1:])
