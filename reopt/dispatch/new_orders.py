"""Orders that come in during the day: their roads, and the route of a vehicle that has taken some."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core import Customer, InputError, Instance, Travel
from ...core.errors import warn
from ...core.fleet import Vehicle
from ...core.places import check_degrees, name_of
from ...core.travel import among, distances, matrix_size, points_of
from ...core.vehicle_choice import assignment_to
from ..routes import DayRoute, own_matrices, places_of, route_of
from .journal import RoadLeg

_MOST_PRICED = 12  # Vehicles.
_NO_ROAD = math.inf, math.inf


class Added(NamedTuple):
    """A new customer, and its `legs` from the map if there was one."""

    customer: Customer
    legs: tuple[RoadLeg, ...]


class Roads:
    """Travel between the instance's places and new customers.

    A map gives a new place its true roads, but a matrix knows nothing of it. It then takes the roads of the nearest
    known one, and a straight line from there. A customer that the instance has, at the same place, keeps its own.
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

    def profiles_for(self, customer: Customer) -> Collection[str]:
        """Those whose vehicles can get there. It warns if the customer's roads are only a guess."""
        instance = self._instance
        node, length = self.nearest(customer)
        profiles = dict.fromkeys(map(instance.profile_of, instance.vehicle_types)).keys()
        if length and instance.travel.router:
            has_open_routes = any(vehicle.end is None for vehicle in instance.vehicle_types)
            return instance.travel.router.profiles_reaching(
                customer, profiles, points_of(instance.depots), has_open_routes
            )
        if length and matrix_size(instance.travel):
            nearest = f"{name_of(instance.places[node])}, {length:.1f} km away"
            remedy = "; --roads would give its own" if instance.travel.geographic else ""
            warn(f"the road matrix lacks {name_of(customer)}, which takes the roads of {nearest}{remedy}")
        return profiles

    def offered_to(self, route: DayRoute, customer: Customer) -> Added:
        """With the roads to all the places of the route, those of its earlier new orders among them."""
        router = self._instance.travel.router
        if router is None:
            return Added(customer, ())
        profile = self._instance.profile_of(route.vehicle)
        point = points_of([customer])
        others = np.unique(points_of(route.places), axis=0)
        there = np.stack(router.between(profile, others, point)).reshape(2, -1).T
        back = np.stack(router.between(profile, point, others)).reshape(2, -1).T
        rows = zip(others.tolist(), map(_stored_leg, there), map(_stored_leg, back), strict=True)
        return Added(customer, tuple(RoadLeg(x, y, *legs) for (x, y), *legs in rows))

    def nearest_vehicles(self, customer: Customer, stops: Sequence[Sequence[int]]) -> list[int]:
        """Given the instance's nodes that each vehicle has still to pass, the indices of those that pass nearest."""
        node = np.array(self.nearest(customer)[0])
        lengths = distances(self._instance.travel, self._points, np.arange(len(self._points)), node)
        return sorted(range(len(stops)), key=lambda index: lengths[list(stops[index])].min())[:_MOST_PRICED]

    def extended(self, route: DayRoute, orders: Sequence[Added]) -> DayRoute:
        """Returns the route with these customers at the end of its last trip."""
        instance = self._instance
        added = [order.customer for order in orders]
        planned = [instance.customers[node - 1] for node in route.customers]
        depots = range(len(instance.customers) + 1, len(instance.places))
        nearest = [self.nearest(customer) for customer in added]
        nodes = [0, *route.customers, *(node for node, _ in nearest), *depots]
        extra = np.r_[np.zeros(1 + len(planned)), [length for _, length in nearest], np.zeros(len(depots))]
        prefix = max((str(depot.id) for depot in instance.depots), key=len)  # One id may come twice, or be a depot's.
        customers = [replace(one, id=f"{prefix} {number}") for number, one in enumerate([*planned, *added], 1)]
        points = points_of([instance.depot, *customers, *instance.other_depots])
        travel = self._travel(route.vehicle, nodes, extra, points, orders)
        own = replace(instance, customers=customers, travel=travel, reading=None)
        last_stops = np.cumsum([len(trip) for trip in route.trips[:-1]], dtype=int)
        reloads_after = [customers[number - 1].id for number in last_stops]
        assignment = assignment_to(route.vehicle, route.start.clock, reloads_after)
        made = route_of(own, places_of(own), route.number, range(1, len(customers) + 1), assignment)
        end = route.vehicle.start if route.vehicle.end is None else route.vehicle.end
        return replace(
            made,
            instance=instance,
            nodes=[route.vehicle.start, *nodes[1 : len(customers) + 1], end],
            places=[made.places[0], *planned, *added, made.places[-1]],
            vehicle=route.vehicle,
        )

    def _straight_lines(self, customer: Customer) -> np.ndarray:
        points = np.vstack([self._points, np.array([customer.x, customer.y])])
        by_air = Travel(geographic=self._instance.travel.geographic)
        return distances(by_air, points, np.arange(len(self._points)), np.array(len(self._points)))

    def _travel(
        self, vehicle: Vehicle, nodes: Sequence[int], extra: np.ndarray, points: np.ndarray, orders: Sequence[Added]
    ) -> Travel:
        """Among the `points`, which lie so many `extra` km from these of the instance's nodes."""
        travel = self._instance.travel
        if matrix_size(travel) is None:
            return travel
        distance, duration = own_matrices(self._instance, vehicle, nodes)
        distance += extra[:, None] + extra
        duration += (extra[:, None] + extra) * 60 / travel.speed
        for customer, legs in orders:
            here = (points == (customer.x, customer.y)).all(axis=1)
            for leg in legs:
                other = (points == (leg.x, leg.y)).all(axis=1)
                distance[np.ix_(other, here)], duration[np.ix_(other, here)] = leg.there or _NO_ROAD
                distance[np.ix_(here, other)], duration[np.ix_(here, other)] = leg.back or _NO_ROAD
        travel = among(travel, nodes)
        if vehicle.profile is None:
            return replace(travel, distance=distance, duration=duration)
        own = Travel(distance=distance, duration=duration)
        return replace(travel, other_profiles={**travel.other_profiles, vehicle.profile: own})


def _stored_leg(leg: np.ndarray) -> tuple[float, float] | None:
    return (float(leg[0]), float(leg[1])) if np.isfinite(leg).all() else None


def not_before(customer: Customer, time: float) -> Customer:
    """The customer with no window open before it has ordered."""
    windows = [(max(start, time), end) for start, end in customer.windows if end >= time]
    return replace(customer, windows=windows or customer.windows[-1:])
