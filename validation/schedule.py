"""A route's schedule, loads and cost from their definitions, for a given vehicle."""

import math
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise

from ..core import TOLERANCE, Assignment, Customer, Instance
from ..core.activity import Activity, ActivityType, break_between, customer_before
from ..core.demand import credibility
from ..core.fleet import Vehicle
from ..core.loading import loading_for
from ..core.places import ALWAYS, windows_of
from ..core.plan import departure_of
from .findings import Reload, Rest, RouteAudit, Trip, Visit
from .on_board import further_load_on_board, only_picks_up, picked_up_on_board
from .timetable import PlacedBreak, Stop, Times, Timetable

_SECOND = 1 / 60


class Schedule:
    """Works out the route of one vehicle through these nodes, with a reload after each of `reloads_after`."""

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
        self._places = [instance.places[node] for node in path[1:]]
        legs = instance.legs(path if vehicle.end is None else [*path, vehicle.end], vehicle)
        self._kilometres = [kilometres for kilometres, _ in legs]
        self._distance = math.fsum(self._kilometres)
        self._drives = [minutes / vehicle.speed_factor for _, minutes in legs]
        self._stops = [self._stop_at(node, minutes) for node, minutes in zip(path[1:], self._drives, strict=False)]
        if vehicle.end is not None:
            self._stops.append(Stop(self._drives[-1], [(-math.inf, math.inf)], 0.0))
        self._leaves_late = instance.leaves_late(vehicle)
        has_a_price = bool(vehicle.hour_cost or instance.costs.waiting)
        # One that leaves late places its break as if time had a price, since it is to wait as little as it can.
        self._timetable = Timetable(vehicle, self._stops, has_a_price or self._leaves_late)

    def recompute(self, number: int, assignment: Assignment) -> RouteAudit:
        """Returns the route's figures. The rules decide on a departure and a break that `assignment` leaves open."""
        departure = self._departure(assignment)
        on_duty_from = self._vehicle.earliest_departure if self._leaves_late else departure
        placed = self._stated_break(assignment, departure) or self._timetable.owed_break(departure, on_duty_from)
        activities = self._activities(departure, placed)
        visits = []
        reloads = []
        for previous, activity in pairwise(activities):
            if activity.type == "reload":
                reloads.append(Reload(previous.place, activity.arrival, activity.departure))
            elif activity.is_stop and (window := activity.window):
                visits.append(Visit(activity.place, activity.arrival, activity.start, activity.departure, window))
        rest = placed and self._insert_break(activities, placed, assignment.break_at)
        waiting = math.fsum(visit.waiting for visit in visits if visit.arrival < math.inf) + (rest.delay if rest else 0)
        back = activities[-1].arrival
        trips = tuple(map(self._trip, self._trips))
        tightest = min(trips, key=lambda trip: (trip.credibility, -trip.load[1]))
        is_cut_off = self._distance == math.inf
        return RouteAudit(
            number=number,
            visits=tuple(visits),
            distance=self._distance,
            waiting=waiting,
            back=back,
            load=tightest.load,
            credibility=tightest.credibility,
            cost=math.inf if is_cut_off else self._cost(waiting, back - departure),
            latest_departure=-math.inf if is_cut_off else self._timetable.latest_departure(departure, placed),
            vehicle=self._vehicle,
            departure=departure,
            trips=trips,
            reloads=tuple(reloads),
            driving=math.fsum(self._drives),
            rest=rest,
            activities=tuple(activities),
        )

    def _activities(self, departure: float, placed: PlacedBreak | None) -> list[Activity]:
        """Returns all activities but the break, with times that allow for it."""
        instance = self._instance
        vehicle = self._vehicle
        at_start = Times(departure, departure, (departure, departure), departure)
        times = [at_start, *self._timetable.drive(departure, placed)]
        distances = [0.0, *accumulate(self._kilometres)]
        driving = [0.0, *accumulate(self._drives)]
        activities: list[Activity] = []
        for trip, nodes in enumerate(self._trips, 1):
            load = loading_for(instance, vehicle, nodes)
            picked_up = [0.0, *picked_up_on_board(instance, nodes)]
            for node, returns in zip((vehicle.start, *nodes), picked_up, strict=True):
                place = instance.places[node]
                index = len(activities)
                _, arrival, window, leaving = times[index]
                load -= instance.demands[node].likely
                activity = Activity(
                    type=self._type_at(node, trip),
                    place=place.id,
                    node=node,
                    trip=trip,
                    arrival=arrival,
                    start=max(arrival, window[0]),
                    departure=leaving,
                    window=window if isinstance(place, Customer) else None,
                    distance=distances[index],
                    driving=driving[index],
                    load=load,
                    returns=returns,
                )
                activities.append(activity)
        back = times[-1].departure
        end = activity._replace(type="end", arrival=back, start=back, departure=back, window=None)
        if vehicle.end is not None:
            depot = instance.places[vehicle.end]
            end = end._replace(place=depot.id, node=vehicle.end, distance=distances[-1], driving=driving[-1])
        return [*activities, end]

    def _type_at(self, node: int, trip: int) -> ActivityType:
        place = self._instance.places[node]
        if not isinstance(place, Customer):
            return "start" if trip == 1 else "reload"
        if place.role:
            return place.role
        return "pickup" if only_picks_up(place) or self._instance.collect else "delivery"

    def _stop_at(self, node: int, minutes: float) -> Stop:
        place = self._instance.places[node]
        if isinstance(place, Customer):
            return Stop(minutes, place.windows, place.service)
        return Stop(minutes, [(-math.inf, place.closes)], self._instance.reload_time)

    def _departure(self, assignment: Assignment) -> float:
        if (stated := departure_of(self._instance, assignment)) is not None:
            return stated
        if self._leaves_late:
            return self._late_departure(assignment)
        is_free = self._instance.departure == "free"
        return self._timetable.best_departure() if is_free else self._vehicle.earliest_departure

    def _late_departure(self, assignment: Assignment) -> float:
        """Returns the latest departure that makes the route end no later, or the earliest if it is late anyway."""
        vehicle = self._vehicle
        earliest = vehicle.earliest_departure
        placed = self._stated_break(assignment, earliest) or self._timetable.owed_break(earliest, earliest)
        end = self._timetable.drive(earliest, placed)[-1].departure
        if end == math.inf or assignment.break_at is not None:  # A later start could miss the stated break.
            return earliest
        departure = self._timetable.latest_departure(earliest, placed, ending_by=end)
        if placed and vehicle.rest:  # On the day, only a vehicle that leaves before the window opens takes its break.
            departure = min(departure, vehicle.rest.opens - _SECOND)
        if self._instance.is_uncertain:
            # This margin lets all drives and services take twice as long, or the vehicle reload.
            departure -= math.fsum(stop.minutes + stop.service for stop in self._stops)
        if departure < earliest + TOLERANCE:
            departure = earliest
        return max(departure, self._instance.first_midnight) if self._is_timeless() else departure

    def _is_timeless(self) -> bool:
        """Whether the route could be driven at any time, which leaves its date open."""
        vehicle = self._vehicle
        has_windows = any(windows_of(place) != ALWAYS for place in self._places)
        return not (has_windows or vehicle.rest or min(vehicle.deadline, vehicle.hours[1]) < math.inf)

    def _cost(self, waiting: float, duration: float) -> float:
        vehicle = self._vehicle
        cost = vehicle.vehicle_cost + vehicle.distance_cost * self._distance
        cost += self._instance.costs.waiting * waiting / 60
        cost += vehicle.hour_cost * duration / 60
        return cost + vehicle.driving_cost * math.fsum(self._drives) / 60

    def _stated_break(self, assignment: Assignment, departure: float) -> PlacedBreak | None:
        """Returns the break that the plan states, or None if it states none or the route has no such leg."""
        rule = self._vehicle.rest
        if rule is None or not assignment.states_break:
            return None
        wanted = None if assignment.break_after is None else str(assignment.break_after)
        legs = []  # A customer before a reload has two legs after it.
        last_served = None
        for leg, origin in enumerate([None, *self._places][: len(self._drives)]):
            if isinstance(origin, Customer):
                last_served = str(origin.id)
            if last_served == wanted:
                legs.append(leg)
        if not legs:
            return None
        if assignment.break_at is None:
            return self._timetable.best_break(departure, legs, rule.opens, rule.closes)
        return self._timetable.best_break(departure, legs, assignment.break_at, assignment.break_at)

    def _insert_break(self, activities: list[Activity], placed: PlacedBreak, stated_start: float | None) -> Rest:
        """Puts the break on its leg. Unless stated, it starts on arrival or, if that is too late, before the drive."""
        rule = self._vehicle.rest
        assert rule
        index = placed.leg + 1
        before = activities[placed.leg]
        after = activities[index]
        reached = before.departure + self._drives[placed.leg]
        start = placed.not_before
        if start != stated_start:
            start = max(reached if reached <= rule.closes + TOLERANCE else before.departure, rule.opens)
        activities.insert(index, break_between(before, after, rule, start))
        delay = after.arrival - reached if reached < math.inf else 0.0
        customer = customer_before(activities, index)
        return Rest(customer, placed.leg, before.departure, start, start + rule.minutes, delay)

    def _trip(self, nodes: list[int]) -> Trip:
        instance = self._instance
        demands = [instance.demands[node] for node in nodes]
        load = (sum(d.low for d in demands), sum(d.likely for d in demands), sum(d.high for d in demands))
        customers = [instance.customers[node - 1] for node in nodes]
        return Trip(
            customers=tuple(customer.id for customer in customers),
            load=load,
            credibility=credibility(*load, self._vehicle.capacity + TOLERANCE),
            loads=tuple((name, max(further_load_on_board(instance, nodes, name))) for name in instance.further_loads),
            pickup=math.fsum(customer.pickup for customer in customers if customer.pair is None),
            paired=math.fsum(customer.pickup for customer in customers if customer.pair is not None),
        )
