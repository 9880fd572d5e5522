"""A route's times, loads and cost from their definitions, for a given vehicle type and departure."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ..core import TOLERANCE, Customer, Instance, Window
from ..core.demand import credibility
from ..core.fleet import Vehicle
from .findings import Reload, RouteAudit, Trip, Visit

_SAME_COST = 1e-9  # Minutes of duration that make no difference between two departures.


class _Stop(NamedTuple):
    """A customer or a reload, with the drive that leads to it."""

    minutes: float
    windows: Sequence[Window]
    service: float
    customer: Customer | None


def window_at(windows: Sequence[Window], arrival: float) -> Window:
    """The first window that has not closed on arrival, or else the last."""
    return next((window for window in windows if arrival <= window[1] + TOLERANCE), windows[-1])


class Course:
    """The way of one vehicle through these nodes, with a reload after each of `reloads_after`."""

    def __init__(
        self, instance: Instance, vehicle: Vehicle, nodes: Sequence[int], reloads_after: Collection[int]
    ) -> None:
        self._instance = instance
        self._vehicle = vehicle
        self._trips: list[list[int]] = [[]]
        path = [vehicle.start]
        for position, node in enumerate(nodes, 1):
            path.append(node)
            self._trips[-1].append(node)
            if node in reloads_after and position < len(nodes):
                path.append(vehicle.start)
                self._trips.append([])
        legs = instance.legs(path if vehicle.end is None else [*path, vehicle.end])
        self._distance = math.fsum(kilometres for kilometres, _ in legs)
        self._last_leg = 0.0 if vehicle.end is None else legs[-1][1]
        self._stops = [self._stop_at(node, minutes) for node, (_, minutes) in zip(path[1:], legs, strict=False)]

    def recompute(self, number: int, departure: float | None) -> RouteAudit:
        """With no `departure` given, the instance's rule decides."""
        instance = self._instance
        vehicle = self._vehicle
        if departure is None:
            departure = self._best_departure() if instance.departure == "free" else vehicle.earliest_departure
        visits: list[Visit] = []
        reloads = []
        clock = departure
        for stop, arrival, window, clock in self._drive(departure):
            if stop.customer:
                visits.append(Visit(stop.customer.id, arrival, max(arrival, window[0]), clock, window))
            else:
                reloads.append(Reload(visits[-1].customer, arrival, clock))
        back = clock + self._last_leg
        waiting = math.fsum(visit.waiting for visit in visits if visit.arrival < math.inf)
        cost = math.inf
        if self._distance < math.inf:
            cost = vehicle.vehicle_cost + vehicle.distance_cost * self._distance + instance.costs.waiting * waiting / 60
            cost += vehicle.hour_cost * (back - departure) / 60
        trips = tuple(map(self._trip, self._trips))
        tightest = min(trips, key=lambda trip: (trip.credibility, -trip.load[1]))
        return RouteAudit(
            number=number,
            visits=tuple(visits),
            distance=self._distance,
            waiting=waiting,
            back=back,
            load=tightest.load,
            credibility=tightest.credibility,
            cost=cost,
            latest_departure=self._latest_departure(),
            vehicle=vehicle,
            departure=departure,
            trips=trips,
            reloads=tuple(reloads),
        )

    def _stop_at(self, node: int, minutes: float) -> _Stop:
        place = self._instance.places[node]
        if isinstance(place, Customer):
            return _Stop(minutes, place.windows, place.service, place)
        return _Stop(minutes, [(-math.inf, place.closes)], self._instance.reload_time, None)

    def _drive(self, departure: float) -> Iterator[tuple[_Stop, float, Window, float]]:
        """Each stop with its arrival, the window used and the time of leaving."""
        clock = departure
        for stop in self._stops:
            arrival = clock + stop.minutes
            window = window_at(stop.windows, arrival)
            clock = max(arrival, window[0]) + stop.service
            yield stop, arrival, window, clock

    def _end(self, departure: float) -> float:
        """When the route ends; infinity if it misses a window or its deadline."""
        clock = departure
        for _, arrival, window, clock in self._drive(departure):  # noqa: B007 (the last clock is wanted)
            if arrival > window[1] + TOLERANCE:
                return math.inf
        return clock + self._last_leg if clock + self._last_leg <= self._vehicle.deadline + TOLERANCE else math.inf

    def _best_departure(self) -> float:
        """The cheapest departure that keeps every rule, and of equals the earliest. If none does, the earliest.

        The end of the route is piecewise linear in the departure. Its pieces meet where a vehicle that has not waited
        so far reaches a stop just as a window opens or closes, or where the duration just meets its limit.
        """
        vehicle = self._vehicle
        first = vehicle.earliest_departure
        last = vehicle.hours[1]
        corners = {first, last}
        busy = 0.0
        for stop in self._stops:
            busy += stop.minutes
            corners.update(edge - busy for window in stop.windows for edge in window)
            busy += stop.service
        ends = {time: self._end(time) for time in corners if first <= time <= last and time < math.inf}
        at_the_limit = {end - vehicle.max_duration for end in ends.values() if end < math.inf}
        ends |= {time: self._end(time) for time in at_the_limit if first <= time <= last}
        durations = {time: end - time for time, end in ends.items() if end < math.inf}
        allowed = {time: value for time, value in durations.items() if value <= vehicle.max_duration + TOLERANCE}
        if allowed and not (vehicle.hour_cost or self._instance.costs.waiting):
            return min(allowed)
        shortest = min(durations.values(), default=math.inf)
        return min((time for time, value in durations.items() if value <= shortest + _SAME_COST), default=first)

    def _latest_departure(self) -> float:
        vehicle = self._vehicle
        if self._distance == math.inf:
            return -math.inf
        deadline = vehicle.deadline - self._last_leg
        for stop in reversed(self._stops):
            start_by = deadline - stop.service
            starts = (min(start_by, closes) for opens, closes in stop.windows if opens <= start_by + 2 * TOLERANCE)
            deadline = max(starts, default=-math.inf) - stop.minutes
        latest = min(deadline, vehicle.hours[1])
        earliest = vehicle.earliest_departure
        return max(latest, earliest) if latest >= earliest - 2 * TOLERANCE else -math.inf

    def _trip(self, nodes: list[int]) -> Trip:
        demands = [self._instance.demands[node] for node in nodes]
        load = (sum(d.low for d in demands), sum(d.likely for d in demands), sum(d.high for d in demands))
        customers = tuple(self._instance.places[node].id for node in nodes)
        return Trip(customers, load, credibility(*load, self._vehicle.capacity + TOLERANCE))
