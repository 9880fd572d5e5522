"""A dispatched day: all its vehicles and orders, as its entries have left them."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...core import Id, InputError
from ...core.fleet import Vehicle
from ...core.places import name_of
from ...kernels.day.step import STARTED
from ..route_arrays import DEPOT
from ..routes import DayRoute, with_load_rules
from .entries import AnyEntry, Breakdown, Change, Entry, NewOrder, NewRoute, PlaceRoads, Trips
from .news import breakdown_news, change_news, visit_news
from .orders import DayOrder, new_order
from .rerouting import RouteMaker, Stop
from .vehicle import Logged, VehicleDay
from .visits import after_visit, check_follows, setting_out, stored_order


class Day:
    """It begins with the plan's `routes`, whose visits the journal knows by the `stored` numbers.

    Attributes:
        vehicles: By their numbers, from 1.
        orders: By id as text. Each is open with a vehicle, open without one, served or cancelled.
        now: The latest time that has been entered.
        changed_at: That of the latest `Change` or `Breakdown`. Whatever is entered after it happens after it.
    """

    def __init__(self, maker: RouteMaker, routes: Sequence[DayRoute], stored: Sequence[Sequence[int]]) -> None:
        self.maker = maker
        self.instance = maker.instance
        self.vehicles: dict[int, VehicleDay] = {}
        self.orders: dict[str, DayOrder] = {}
        self.now = 0.0
        self.changed_at = 0.0
        for route, numbers in zip(routes, stored, strict=True):
            own = with_load_rules(route) if maker.is_packed else route
            self.vehicles[route.number] = VehicleDay(own, numbers, route.start, route.order).loaded()
            for node in route.customers:
                customer = self.instance.customers[node - 1]
                self.orders[str(customer.id)] = DayOrder(customer, self.instance.demands[node], route.number)

    def copy(self) -> "Day":
        """Returns a day on which entries can be tried."""
        other = copy.copy(self)
        other.vehicles = dict(self.vehicles)
        other.orders = dict(self.orders)
        return other

    def after(self, entry: AnyEntry) -> "Day":
        """Returns a copy with one more entry."""
        other = self.copy()
        other.enter(entry)
        return other

    @property
    def unassigned(self) -> list[DayOrder]:
        """The open orders that have no vehicle."""
        return [order for order in self.orders.values() if order.is_open and order.vehicle is None]

    def order_of(self, customer: Id) -> DayOrder:
        """Returns the customer's open order. If there is none, an `InputError` says why."""
        order = self.orders.get(str(customer))
        if order is None:
            is_known = self.instance.customer_node(customer)
            raise InputError(f"customer {customer} is {'left out of the plan' if is_known else 'unknown'}")
        if not order.is_open:
            raise InputError(
                f"customer {customer} {'is served already' if order.status == 'served' else 'has cancelled'}"
            )
        return order

    def working(self, number: int) -> VehicleDay:
        """Returns the vehicle of this number, which must not have broken down."""
        if number not in self.vehicles:
            raise InputError(f"there is no vehicle {number}")
        vehicle = self.vehicles[number]
        if vehicle.is_broken_down:
            raise InputError(f"{vehicle.route.title} has broken down, and is out of the day")
        return vehicle

    def enter(self, entry: AnyEntry) -> None:
        """Raises an `InputError` if the entry does not follow from those before. The day is then of no more use."""
        if isinstance(entry, Breakdown):
            self._break_down(entry)
        elif isinstance(entry, Change):
            self._change(entry)
        elif entry.new:
            self._gain(entry, entry.new)
        elif entry.cancelled:
            self._cancel(entry)
        else:
            self._visit(entry)
        if isinstance(entry, Entry):
            self.now = max(self.now, entry.time or 0.0, entry.left or 0.0)
        else:
            self.now = max(self.now, entry.time)
            self.changed_at = max(self.changed_at, entry.time)

    def put(self, customer: Id, new: NewOrder, time: float) -> None:
        """Take in a new order, or the new terms of an open one. No vehicle's route changes by this."""
        label = str(customer)
        order = new_order(self.instance, new.customer(customer), time)
        old = self.orders.get(label)
        if old and old.is_open:
            wanted = None if order.demand != old.demand and not old.handed_over else old.wanted
            not_before = old.not_before if order.customer.windows == old.customer.windows else time
            order = replace(
                order, vehicle=old.vehicle, not_before=not_before, wanted=wanted, handed_over=old.handed_over
            )
        self.orders[label] = order
        if not (old and old.is_open) or order.needs_more_than(old):
            for vehicle in [vehicle for vehicle in self.vehicles.values() if label in vehicle.on_board]:
                self.vehicles[vehicle.number] = replace(vehicle, on_board=vehicle.on_board - {label})

    def take_off(self, customer: Id, number: int) -> None:
        """Leave an open order of this vehicle without one."""
        vehicle = self.working(number)
        if (visit := vehicle.open_stop(customer)) is None:
            raise InputError(f"customer {customer} is not with {vehicle.route.title}")
        news = (f"gives up {name_of(vehicle.route.places[visit])}",)
        self.vehicles[number] = replace(_without(vehicle, visit), news=news)
        self._release([customer])

    def with_route(self, route: NewRoute, time: float) -> VehicleDay:
        """Returns the vehicle as it would be with a new route from this time on. The day stays as it is."""
        if route.joins_as is None:
            vehicle = self.working(route.vehicle)
        else:
            vehicle = self.maker.idle(route.vehicle, self._row_named(route.joins_as))
        if route.reloaded:
            vehicle = vehicle.after_reload()
        if route.heading_for is not None:
            if (visit := vehicle.open_stop(route.heading_for)) is None:
                raise InputError(f"{vehicle.route.title} cannot be on its way to customer {route.heading_for}")
            vehicle = vehicle.heading_for(visit, time)
        elif vehicle.has_left and not vehicle.order:
            vehicle = vehicle.called_back(time)
        stops = self._stops_in(route.trips)
        keeps_stop = bool(stops) and str(stops[0][0].customer.id) == str(route.heading_for) and not stops[0][1]
        vehicle = self.maker.rerouted(vehicle, stops, route.roads, route.departure)
        return replace(vehicle, is_under_way=keeps_stop and route.heading_for is not None)

    def _visit(self, entry: Entry) -> None:
        label = str(entry.customer)
        vehicle = self.working(entry.vehicle)
        check_follows(entry, vehicle.open_stop(label) is not None)
        leaving = setting_out(vehicle, entry, self.orders[label], self.changed_at)
        vehicle, self.orders[label] = after_visit(leaving, entry, self.orders[label])
        if entry.kind == "closed":
            stops = self._stops_in(entry.trips)
            own = {str(vehicle.label(visit)) for visit in vehicle.order}
            check_follows(entry, own == {label, *(str(order.customer.id) for order, _ in stops)})
            vehicle = self.maker.rerouted(vehicle, stops)
            if vehicle.open_stop(label) is None:
                self.orders[label] = replace(self.orders[label], vehicle=None)
        self.vehicles[entry.vehicle] = replace(vehicle, news=visit_news(leaving, vehicle, entry, self.orders[label]))

    def _cancel(self, entry: Entry) -> None:
        vehicle = self.working(entry.vehicle)
        visit = vehicle.open_stop(entry.customer) or DEPOT
        order = stored_order(vehicle, entry)
        check_follows(entry, sorted((visit, *order)) == sorted(vehicle.order))
        news = (f"{name_of(vehicle.route.places[visit])} has cancelled",)
        self.vehicles[entry.vehicle] = replace(_without(vehicle, visit), order=order, news=news).loaded()
        self.orders[str(entry.customer)] = replace(self.orders[str(entry.customer)], status="cancelled")

    def _gain(self, entry: Entry, new: NewOrder) -> None:
        """Enter a new order in the form of formats 2 and 3, in which it joins the vehicle's last trip."""
        label = str(entry.customer)
        before = self.working(entry.vehicle)
        check_follows(entry, label not in self.orders or not self.orders[label].is_open)
        check_follows(entry, sorted(entry.order) == sorted((*before.as_stored(before.order), -before.gained - 1)))
        self.put(entry.customer, new, entry.time or 0.0)
        self.orders[label] = replace(self.orders[label], vehicle=entry.vehicle)
        vehicle = before if before.order else _waiting_for_work(before, entry.time or 0.0)
        current = vehicle.trip_of(vehicle.state.node)
        last = max(map(vehicle.trip_of, vehicle.route.order), default=0)
        stops = [
            (self.orders[str(vehicle.label(visit))], vehicle.trip_of(visit) - current)
            if visit
            else (self.orders[label], last - current)
            for visit in stored_order(vehicle, entry)
        ]
        roads = [PlaceRoads(new.x, new.y, new.roads)] if new.roads and new.x is not None and new.y is not None else []
        vehicle = self.maker.rerouted(vehicle, stops, roads, float(vehicle.state.clock))
        if vehicle.state.node != DEPOT and last == current:
            vehicle = replace(vehicle, on_board=vehicle.on_board | {label})
        self.vehicles[entry.vehicle] = replace(vehicle, news=change_news(before, vehicle, self.orders[label], True))

    def _break_down(self, entry: Breakdown) -> None:
        vehicle = self.working(entry.vehicle)
        self._release(map(vehicle.label, vehicle.order))
        if vehicle.order and vehicle.has_set_off(entry.time):
            vehicle = vehicle.leaving_for(vehicle.order[0])
        log = vehicle.log
        if log:
            state = vehicle.state
            cost = state.cost + vehicle.route.problem.minute_cost * (entry.time - state.clock)
            log += (Logged("breakdown", vehicle.place, state._replace(arrival=entry.time, cost=cost)),)
        news = breakdown_news(vehicle, entry.time)
        self.vehicles[entry.vehicle] = replace(
            vehicle, order=(), log=log, news=news, on_board=frozenset(), is_under_way=False, is_broken_down=True
        )

    def _change(self, entry: Change) -> None:
        label = None if entry.customer is None else str(entry.customer)
        is_new = label not in self.orders or not self.orders[label].is_open
        if label is not None and entry.origin:
            self.take_off(label, entry.origin)
        if entry.customer is not None and entry.new:
            self.put(entry.customer, entry.new, entry.time)
        elif label is not None and entry.cancelled:
            if (owner := self.order_of(label).vehicle) is not None:
                raise InputError(f"customer {label} is with {self.vehicles[owner].route.title}")
            self.orders[label] = replace(self.orders[label], status="cancelled")
        for route in entry.routes:
            if vehicle := self.vehicles.get(route.vehicle):
                self._release(map(vehicle.label, vehicle.order))
        for route in entry.routes:
            if route.joins_as is not None and route.vehicle != len(self.vehicles) + 1:
                raise InputError(f"vehicle {route.vehicle} cannot join a day that has {len(self.vehicles)}")
            vehicle = self.with_route(route, entry.time)
            for customer in map(vehicle.label, vehicle.order):
                order = self.orders[str(customer)]
                if order.vehicle is not None:
                    raise InputError(f"customer {customer} is with {self.vehicles[order.vehicle].route.title}")
                self.orders[str(customer)] = replace(order, vehicle=route.vehicle)
            subject = self.orders[label] if label is not None and entry.new else None
            news = change_news(self.vehicles.get(route.vehicle), vehicle, subject, is_new)
            self.vehicles[route.vehicle] = replace(vehicle, news=news)

    def _release(self, customers: Iterable[Id]) -> None:
        for label in map(str, customers):
            self.orders[label] = replace(self.orders[label], vehicle=None)

    def _stops_in(self, trips: Trips) -> list[Stop]:
        return [(self.order_of(customer), index) for index, trip in enumerate(trips) for customer in trip]

    def _row_named(self, name: str) -> Vehicle:
        for row in self.instance.vehicle_types:
            if row.name == name:
                return row
        raise InputError(f"the fleet has no vehicle {name}")


def _without(vehicle: VehicleDay, visit: int) -> VehicleDay:
    if vehicle.has_failed and str(vehicle.place.id) == str(vehicle.label(visit)):  # It need not go to the depot now.
        vehicle = replace(vehicle, state=vehicle.state._replace(activity=STARTED))
    order = tuple(other for other in vehicle.order if other != visit)
    return replace(vehicle, order=order, is_under_way=vehicle.is_under_way and visit != vehicle.order[0]).loaded()


def _waiting_for_work(vehicle: VehicleDay, time: float) -> VehicleDay:
    """Returns a vehicle without orders at the time of a new one, as formats 2 and 3 have it.

    It has reloaded only if it could be back by then.
    """
    if vehicle.state.node != DEPOT and vehicle.route.vehicle.end == vehicle.route.vehicle.start:
        reloaded = vehicle.after_reload()
        vehicle = reloaded if reloaded.state.clock <= time else vehicle
    return vehicle.paused_until(time)
