"""The roads among the places of a day, some of which came with new orders and are not the instance's."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ...core import Customer, Depot, InputError, Instance, Travel
from ...core.errors import warn
from ...core.fleet import Vehicle
from ...core.places import check_degrees, name_of
from ...core.travel import among, distance_matrix, distances, duration_matrix, matrix_size, points_of
from .entries import PlaceRoads, RoadLeg

Places = Sequence[Depot | Customer]
Matrices = tuple[np.ndarray, np.ndarray]
"""Kilometres and minutes."""

_NO_ROAD = math.inf, math.inf


class Roads:
    """Travel between the instance's places and new customers.

    A map gives a new place its true roads, but a matrix knows nothing of it. It then takes the roads of the nearest
    known one, and a straight line from there. A customer that the instance has, at the same place, keeps its own.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._points = points_of(instance.places)

    def nearest(self, place: Depot | Customer) -> tuple[int, float]:
        """Returns the node whose roads the place takes, and the kilometres from it."""
        node = self._instance.node(place.id)
        if node is not None and (known := self._instance.places[node]).x == place.x and known.y == place.y:
            return node, 0.0
        if place.x is None or np.isnan(self._points).all():
            raise InputError(f"the new order {place.id} needs coordinates, and so does the instance")
        if self._instance.travel.geographic:
            check_degrees(place)
        lengths = self._straight_lines(place)
        return int(np.nanargmin(lengths)), float(np.nanmin(lengths))

    def profiles_for(self, customer: Customer) -> Collection[str]:
        """Returns the profiles whose vehicles can get there. It warns if the customer's roads are only a guess."""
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

    def kilometres_to(self, customer: Customer) -> np.ndarray:
        """Returns the distance from each of the instance's nodes to the one that is nearest to the customer."""
        node = np.array(self.nearest(customer)[0])
        return distances(self._instance.travel, self._points, np.arange(len(self._points)), node)

    def on_route(self, places: Places, vehicle: Vehicle, stored: Iterable[PlaceRoads]) -> Matrices:
        """Returns the vehicle's roads among the places. It asks no map, but takes the `stored` legs."""
        distance, duration = self._by_nearest(places, self._instance.travel_of(vehicle))
        at: dict[tuple[float | None, float | None], list[int]] = {}
        for index, place in enumerate(places):
            at.setdefault((place.x, place.y), []).append(index)
        for roads in stored:
            for here in at.get((roads.x, roads.y), ()):
                for leg in roads.legs:
                    for other in at.get((leg.x, leg.y), ()):
                        distance[other, here], duration[other, here] = leg.there or _NO_ROAD
                        distance[here, other], duration[here, other] = leg.back or _NO_ROAD
        return distance, duration

    def travel_among(self, places: Places) -> Travel:
        """Returns the roads of every profile among the places, with those of new ones from the map if it is at hand."""
        travel = self._instance.travel
        if matrix_size(travel) is None:
            return travel
        own = self._instance.profile_of(replace(self._instance.vehicle_types[0], profile=None))
        others = {name: self._by_map(places, other, name) for name, other in travel.other_profiles.items()}
        mapped = self._by_map(places, travel, own)
        return replace(travel, distance=mapped.distance, duration=mapped.duration, other_profiles=others)

    def to_store(self, places: Places, travel: Travel, indices: Sequence[int]) -> tuple[PlaceRoads, ...]:
        """Returns the legs that `on_route` needs for some of the places, given the `travel` among them all."""
        distance = travel.distance
        duration = travel.duration
        if self._instance.travel.router is None or distance is None or duration is None:
            return ()

        def leg(origin: int, end: int) -> tuple[float, float] | None:
            kilometres = float(distance[origin, end])
            return (kilometres, float(duration[origin, end])) if kilometres < math.inf else None

        points = {
            (x, y): index for index, (x, y) in zip(indices, points_of(places[i] for i in indices).tolist(), strict=True)
        }
        return tuple(
            PlaceRoads(*point, tuple(RoadLeg(*at, leg(other, here), leg(here, other)) for at, other in points.items()))
            for point, here in points.items()
            if self.nearest(places[here])[1]
        )

    def _by_nearest(self, places: Places, travel: Travel) -> Matrices:
        points = points_of(places)
        if matrix_size(travel) is None:
            distance = distance_matrix(travel, points)
            return distance.copy(), duration_matrix(travel, distance).copy()
        nodes, lengths = zip(*map(self.nearest, places), strict=True)
        known = among(travel, nodes)
        distance = distance_matrix(known, points)
        extra = np.add.outer(lengths, lengths)
        extra[(points[:, None] == points).all(axis=2)] = 0.0
        return distance + extra, duration_matrix(known, distance) + extra * 60 / travel.speed

    def _by_map(self, places: Places, travel: Travel, profile: str) -> Travel:
        distance, duration = self._by_nearest(places, travel)
        router = self._instance.travel.router
        new = [index for index, place in enumerate(places) if router and self.nearest(place)[1]]
        if router and new:
            points = points_of(places)
            distance[:, new], duration[:, new] = router.between(profile, points, points[new])
            distance[new], duration[new] = router.between(profile, points[new], points)
        return Travel(distance=distance, duration=duration)

    def _straight_lines(self, place: Depot | Customer) -> np.ndarray:
        points = np.vstack([self._points, np.array([place.x, place.y])])
        by_air = Travel(geographic=self._instance.travel.geographic)
        return distances(by_air, points, np.arange(len(self._points)), np.array(len(self._points)))
