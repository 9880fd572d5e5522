"""The entries for a change to one order: a new one, a changed one, a move by hand, and a closed customer."""

from dataclasses import replace

import msgspec

from ...core import Customer, Id, InputError
from ...core.errors import listed
from ...core.fleet import Vehicle
from ...core.limits import whole
from ...core.places import name_of
from ..dispatch.advisers import Advisers
from ..dispatch.day import Day
from ..dispatch.entries import AnyEntry, Change, Entry, NewOrder, NewRoute, Trips
from ..dispatch.naming import vehicle_named
from ..dispatch.orders import windows_from
from ..dispatch.reports import check_can_be_timed
from ..dispatch.vehicle import VehicleDay
from .insertion import Insertion, resources_near
from .outlook import Judge
from .problem import Replanning
from .starts import Resource, can_leave, is_available, joining


class Changes:
    """Makes those entries for a `day` at a time `now`. None of them changes the day."""

    def __init__(self, day: Day, now: float, advisers: Advisers, max_late: float | None) -> None:
        self._day = day
        self._now = now
        self._advisers = advisers
        self._max_late = max_late

    def adding(self, customer: Customer, vehicle: int | str | None) -> Change:
        """Returns the entry that gives a new order to this vehicle, or else to the best."""
        if (old := self._day.orders.get(str(customer.id))) and old.is_open:
            owner = "" if old.vehicle is None else f", with {self._day.vehicles[old.vehicle].route.title}"
            raise InputError(f"customer {customer.id} already has an order{owner}")
        self._day.maker.roads.profiles_for(customer)
        new = NewOrder.of(replace(customer, windows=windows_from(customer, self._now) or customer.windows[-1:]))
        day = self._day.copy()
        day.put(customer.id, new, self._now)
        return Change(self._now, (self._inserted(day, customer.id, vehicle),), customer.id, new)

    def changing(self, customer: Customer) -> Change:
        """Returns the entry that gives an open order new terms. It keeps its vehicle if that can still take it."""
        old = self._day.order_of(customer.id)
        label = old.customer.id
        is_at_same_place = (customer.x, customer.y) == (old.customer.x, old.customer.y)
        if not is_at_same_place:
            self._day.maker.roads.profiles_for(customer)
        new = NewOrder.of(customer)
        if old.vehicle is None:
            return Change(self._now, (), label, new)
        day = self._day.copy()
        day.put(label, new, self._now)
        resource = self._judge(self._day).resource(old.vehicle)
        if is_at_same_place and resource.progress[1] == label and resource.rows[0].may_serve(customer):
            return Change(self._now, (self._as_before(day, resource),), label, new)
        day.take_off(label, old.vehicle)
        try:
            route = self._inserted(day, label, old.vehicle)
        except InputError:
            route = self._inserted(day, label, None)
        return Change(self._now, (route,), label, new, origin=old.vehicle)

    def moving(self, customer: Id, vehicle: int | str) -> Change:
        """Returns the entry that gives an open order to this vehicle."""
        order = self._day.order_of(customer)
        label = order.customer.id
        day = self._day.copy()
        if order.vehicle is not None:
            day.take_off(label, order.vehicle)
        return Change(self._now, (self._inserted(day, label, vehicle),), label, origin=order.vehicle)

    def arrival_time(self, arrival: Entry) -> float:
        """Returns when the vehicle gets to the entry's customer, as reported or reckoned."""
        trips = _later_trips(self._day.vehicles[arrival.vehicle], arrival)
        vehicle = self._day.after(msgspec.structs.replace(arrival, kind="closed", trips=trips)).vehicles[
            arrival.vehicle
        ]
        check_can_be_timed(vehicle, arrival.customer)
        return float(vehicle.state.arrival) if arrival.time is None else arrival.time

    def closing(self, arrival: Entry, until: float) -> Entry:
        """Returns the entry for an arrival at a closed customer. The vehicle comes back if a window is left."""
        vehicle = self._day.vehicles[arrival.vehicle]
        entry = msgspec.structs.replace(arrival, kind="closed", until=until, trips=_later_trips(vehicle, arrival))
        day = self._day.after(entry)
        order = day.order_of(arrival.customer)
        if order.overdue:
            return entry
        judge = Judge(day, float(day.vehicles[vehicle.number].state.clock), self._advisers, self._max_late)
        route = Insertion(judge, order, [judge.resource(vehicle.number)]).best_route()
        return msgspec.structs.replace(entry, trips=route.trips) if route else entry

    def _judge(self, day: Day) -> Judge:
        return Judge(day, self._now, self._advisers, self._max_late)

    def _inserted(self, day: Day, customer: Id, vehicle: int | str | None) -> NewRoute:
        judge = self._judge(day)
        order = day.order_of(customer)
        resources = resources_near(judge, order.customer) if vehicle is None else _resources_named(judge, vehicle)
        if carrier := self._carrier_of(day, customer):
            if vehicle is not None and resources[0].number != carrier.number:
                raise InputError(f"the order of {name_of(order.customer)} is packed, and on board {carrier.title}")
            resources = [judge.resource(carrier.number)]
        if not resources:
            raise InputError(f"no vehicle is left for {name_of(order.customer)}")
        insertion = Insertion(judge, order, resources)
        if route := insertion.best_route():
            return route
        raise InputError(
            f"no vehicle can take {name_of(order.customer)}: {listed(insertion.objections(), separator='; ')}"
        )

    def _carrier_of(self, changed: Day, customer: Id) -> Resource | None:
        """Returns the vehicle that has a packed order on board, unless that has been `changed` into a larger one."""
        label = str(customer)
        old = self._day.orders.get(label)
        if not (changed.maker.is_packed and old and old.is_open) or changed.orders[label].needs_more_than(old):
            return None
        judge = self._judge(self._day)
        numbers = [
            one.number for one in self._day.vehicles.values() if label in one.on_board or one.number == old.vehicle
        ]
        return next((resource for resource in map(judge.resource, numbers) if label in resource.packed), None)

    def _as_before(self, day: Day, resource: Resource) -> NewRoute:
        policy = self._advisers.policy
        replanning = Replanning(day, self._now, [resource], (), move_cost=0.0, may_reload=True, policy=policy)
        return replanning.new_route(0, replanning.present[0], resource.number)


def in_earliest_format(day: Day, change: Change) -> AnyEntry:
    """Returns a new order as formats 2 and 3 have it, if that makes the same day, and else as it is."""
    (route,) = change.routes
    if change.time or route.joins_as or route.heading_for is not None or change.customer is None or not change.new:
        return change
    changed = day.after(change).vehicles[route.vehicle]
    legs = next((own.legs for own in route.roads if (own.x, own.y) == (change.new.x, change.new.y)), ())
    new = msgspec.structs.replace(change.new, roads=legs)
    entry = Entry(route.vehicle, change.customer, 0.0, 0.0, False, changed.as_stored(changed.order), new=new)
    earlier = day.after(entry).vehicles[route.vehicle]
    return entry if _essence_of(earlier, day) == _essence_of(changed, day) else change


def _essence_of(vehicle: VehicleDay, day: Day) -> tuple[object, ...]:
    trips = [vehicle.trip_of(visit) for visit in vehicle.order]
    roads = vehicle.route.problem.places.distance.tolist()
    return vehicle.state, trips, roads, vehicle.on_board if day.maker.is_packed else None


def _later_trips(vehicle: VehicleDay, arrival: Entry) -> Trips:
    """Returns the vehicle's orders after the one that it has arrived at."""
    visits = {vehicle.stored[visit]: visit for visit in vehicle.order}
    here, *later = (visits[number] for number in arrival.order)
    trips: list[list[Id]] = [[]]
    for visit in later:
        if vehicle.trip_of(visit) > vehicle.trip_of(here):
            trips.append([])
            here = visit
        trips[-1].append(vehicle.label(visit))
    return tuple(map(tuple, trips))


def _resources_named(judge: Judge, vehicle: int | str) -> list[Resource]:
    """Returns the vehicle with this name or number. The next free number stands for any that could join."""
    day = judge.day
    found = vehicle_named(day, vehicle)
    if isinstance(found, Vehicle):
        spare = [
            one._replace(rows=(found,)) for one in joining(day, judge.now, len(day.instance.fleet)) if found in one.rows
        ]
        if not spare:
            raise InputError(f"{found.title} {_why_not(judge, found)}")
        return spare
    spare = list(joining(day, judge.now, 1))
    number = whole("the vehicle", found, 1, len(day.vehicles) + bool(spare))
    if number not in day.vehicles:
        return spare
    own = day.working(number)
    if not is_available(day, own, judge.now):
        raise InputError(f"{own.route.title} {_why_not(judge, own.route.vehicle)}")
    return [judge.resource(number)]


def _why_not(judge: Judge, row: Vehicle) -> str:
    return "would be one more than the fleet has" if can_leave(row, judge.now) else "can no longer leave its depot"
