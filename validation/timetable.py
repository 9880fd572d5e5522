"""A route's times from their definitions: its stops, its break, and the departure that the rule gives it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..core import TOLERANCE, Window
from ..core.fleet import Vehicle
from ..core.side_constraints import Break

_SAME_COST = 1e-9  # Minutes of duration that make no difference between two choices.


class Stop(NamedTuple):
    """A customer, a reload or the route's end, with the `minutes` of the drive that leads to it."""

    minutes: float
    windows: Sequence[Window]
    service: float


class Times(NamedTuple):
    """The times of one stop. `leaving` is when the vehicle could set out for it, and `window` is the one used."""

    leaving: float
    arrival: float
    window: Window
    departure: float

    @property
    def lateness(self) -> float:
        return self.arrival - self.window[1] if self.arrival > self.window[1] + TOLERANCE else 0.0


class PlacedBreak(NamedTuple):
    """A break on the `leg` that leads to the stop of this index. It starts no sooner than `not_before`."""

    leg: int
    not_before: float


def window_at(windows: Sequence[Window], arrival: float) -> Window:
    """The first window that has not closed on arrival, or else the last."""
    return next((window for window in windows if arrival <= window[1] + TOLERANCE), windows[-1])


def owes_break(rule: Break | None, departure: float, end: float) -> bool:
    return rule is not None and departure < rule.opens - TOLERANCE and end > rule.closes + TOLERANCE


class Timetable:
    """Times a vehicle's stops. Unless time `has_a_price`, all allowed departures and breaks cost the same."""

    def __init__(self, vehicle: Vehicle, stops: Sequence[Stop], has_a_price: bool) -> None:
        self._vehicle = vehicle
        self._stops = stops
        self._has_a_price = has_a_price
        self._break_minutes = vehicle.rest.minutes if vehicle.rest else 0.0

    def drive(self, departure: float, placed: PlacedBreak | None = None) -> list[Times]:
        times = []
        clock = departure
        for leg, stop in enumerate(self._stops):
            arrival = clock + stop.minutes
            if placed and leg == placed.leg:
                arrival = max(arrival, placed.not_before) + self._break_minutes
            times.append(_served(stop, clock, arrival))
            clock = times[-1].departure
        return times

    def owed_break(self, departure: float, on_duty_from: float) -> PlacedBreak | None:
        """Returns the best place for the break, or None if the route owes none."""
        rule = self._vehicle.rest
        if rule is None or not owes_break(rule, on_duty_from, self.drive(departure)[-1].departure):
            return None
        return self.best_break(departure, range(len(self._stops)), rule.opens, rule.closes)

    def best_break(self, departure: float, legs: Iterable[int], not_before: float, leaving_by: float) -> PlacedBreak:
        """Places the break on the first of the cheapest legs that keep every rule, or else on the least bad."""
        plain = self.drive(departure)
        legs = list(legs)
        in_time = [leg for leg in legs if plain[leg].leaving <= leaving_by + TOLERANCE] or legs[:1]
        options = {leg: self.drive(departure, PlacedBreak(leg, not_before)) for leg in in_time}
        limit = min(self._vehicle.deadline, departure + self._vehicle.max_duration)
        excess = {leg: _excess(times, limit) for leg, times in options.items()}
        ends = {leg: times[-1].departure for leg, times in options.items() if excess[leg] == min(excess.values())}
        latest_end = min(ends.values()) + _SAME_COST if self._has_a_price else math.inf
        return PlacedBreak(min(leg for leg, end in ends.items() if end <= latest_end), not_before)

    def best_departure(self) -> float:
        """The cheapest departure that keeps every rule, and of equals the earliest. If none does, the earliest.

        The end of the route is piecewise linear in the departure. Its pieces meet at the `_corners`, or where the
        duration just meets its limit.
        """
        vehicle = self._vehicle
        first = vehicle.earliest_departure
        last = vehicle.hours[1]
        corners = {first, last, *self._corners()}
        ends = {time: self._end(time) for time in corners if first <= time <= last and time < math.inf}
        at_the_limit = {end - vehicle.max_duration for end in ends.values() if end < math.inf}
        ends |= {time: self._end(time) for time in at_the_limit if first <= time <= last}
        durations = {time: end - time for time, end in ends.items() if end < math.inf}
        allowed = {time: value for time, value in durations.items() if value <= vehicle.max_duration + TOLERANCE}
        if allowed and not self._has_a_price:
            return min(allowed)
        shortest = min(durations.values(), default=math.inf)
        return min((time for time, value in durations.items() if value <= shortest + _SAME_COST), default=first)

    def latest_departure(self, departure: float, placed: PlacedBreak | None, ending_by: float = math.inf) -> float:
        """Returns the latest departure that keeps windows and hours with the break where it is, or minus infinity."""
        vehicle = self._vehicle
        rule = vehicle.rest
        deadline = min(vehicle.deadline, ending_by)
        if rule and not placed and departure < rule.opens - TOLERANCE:  # Ending later, it would owe the break.
            deadline = min(deadline, rule.closes)
        for leg, stop in reversed(list(enumerate(self._stops))):
            start_by = deadline - stop.service
            starts = (min(start_by, closes) for opens, closes in stop.windows if opens <= start_by + 2 * TOLERANCE)
            deadline = max(starts, default=-math.inf)
            if rule and placed and leg == placed.leg:
                has_room = rule.opens + rule.minutes <= deadline + 2 * TOLERANCE
                deadline = min(deadline - rule.minutes, rule.closes + stop.minutes) if has_room else -math.inf
            deadline -= stop.minutes
        latest = min(deadline, vehicle.hours[1])
        earliest = vehicle.earliest_departure
        return max(latest, earliest) if latest >= earliest - 2 * TOLERANCE else -math.inf

    def _corners(self) -> Iterator[float]:
        """The departures at which a vehicle that has not waited so far meets an end of a window, or of the break's."""
        rule = self._vehicle.rest
        of_break = (rule.opens, rule.closes) if rule else ()
        busy = 0.0
        yield from of_break
        for stop in self._stops:
            busy += stop.minutes
            edges = [edge for window in stop.windows for edge in window]
            yield from (edge - busy for edge in (*edges, *of_break))
            yield from (edge - busy - rule.minutes for edge in edges) if rule else ()
            busy += stop.service
            yield from (edge - busy for edge in of_break)

    def _end(self, departure: float) -> float:
        """When the route ends at best; infinity if it misses a window or its deadline."""
        rule = self._vehicle.rest
        times = self.drive(departure)
        end = times[-1].departure
        if rule and owes_break(rule, departure, end):
            end = self._end_with_break(rule, times)
        is_in_time = end <= self._vehicle.deadline + TOLERANCE and not any(one.lateness for one in times)
        return end if is_in_time else math.inf

    def _end_with_break(self, rule: Break, plain: Sequence[Times]) -> float:
        """At each stop it follows the earliest of the vehicles that have had their break on some leg so far."""
        after_break = math.inf
        for stop, times in zip(self._stops, plain, strict=True):
            arrival = after_break + stop.minutes
            if times.leaving <= rule.closes + TOLERANCE:
                arrival = min(arrival, max(times.arrival, rule.opens) + rule.minutes)
            served = _served(stop, after_break, arrival)
            after_break = math.inf if served.lateness else served.departure
        return after_break


def _served(stop: Stop, leaving: float, arrival: float) -> Times:
    window = window_at(stop.windows, arrival)
    return Times(leaving, arrival, window, max(arrival, window[0]) + stop.service)


def _excess(times: Sequence[Times], limit: float) -> float:
    """Minutes of lateness at all stops, and past the `limit` at the end."""
    end = times[-1].departure
    return sum(one.lateness for one in times) + (end - limit if end > limit + TOLERANCE else 0.0)
