"""A dispatched day: all its vehicles and orders, as its entries have left them."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...core import Customer, Id, InputError
from ...core.fleet import Vehicle
from ...kernels.day.step import STARTED
from ..route_arrays import DEPOT
from ..routes import DayRoute, with_load_rules
from .entries import AnyEntry, Breakdown, Change, Entry, NewOrder, NewRoute, PlaceRoads, Trips
from .news import breakdown_news, cancellation_news, change_news, visit_news
from .orders import DayOrder, new_order
from .pairs import check_change, from_the_depot, linked, matched_to, title_of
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
        has_pairs: Whether the instance has any, or one has been added.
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
        for pair in self.instance.pairs:
            labels = [str(self.instance.places[node].id) for node in (pair.pickup, pair.delivery)]
            if labels[0] in self.orders:
                self.orders |= linked(*(self.orders[label] for label in labels))
        self.has_pairs = False
        if self.instance.pairs:
            self._admit_pairs()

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

    def stops_of(self, customer: Id) -> list[DayOrder]:
        """Returns the customer's open order, and the other open stop of its pair. A pickup comes first."""
        order = self.order_of(customer)
        if order.partner is None:
            return [order]
        partner = self.orders[str(order.partner)]
        return [order, partner] if order.customer.role == "pickup" else [partner, order]

    def carrier_of(self, customer: Id) -> VehicleDay | None:
        """Returns the vehicle that has the pair on board which is to be delivered to this customer, if any has."""
        return next((vehicle for vehicle in self.vehicles.values() if str(customer) in vehicle.carried), None)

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
            check_change(old, order.customer)
            order = replace(order, pair_loads=old.pair_loads)
            wanted = None if order.demand != old.demand and not old.handed_over else old.wanted
            not_before = old.not_before if order.customer.windows == old.customer.windows else time
            order = replace(
                order, vehicle=old.vehicle, not_before=not_before, wanted=wanted, handed_over=old.handed_over
            )
        self.orders[label] = order
        if old and old.is_open and old.partner is not None:
            partner = self.orders[str(old.partner)]
            self.orders |= linked(order, replace(partner, customer=matched_to(order.customer, partner.customer)))
        if not (old and old.is_open) or order.needs_more_than(old):
            for vehicle in [vehicle for vehicle in self.vehicles.values() if label in vehicle.on_board]:
                self.vehicles[vehicle.number] = replace(vehicle, on_board=vehicle.on_board - {label})

    def put_pair(self, pickup: tuple[Id, NewOrder], delivery: tuple[Id, NewOrder], time: float) -> None:
        """Take in the two stops of a new pair, each given by its id and its terms."""
        for customer, new in (pickup, delivery):
            self.put(customer, new, time)
        self.orders |= linked(self.orders[str(pickup[0])], self.orders[str(delivery[0])])
        if not self.has_pairs:
            self._admit_pairs()

    def take_off(self, customer: Id, number: int) -> None:
        """Leave an open order of this vehicle without one, and with it the other stop of its pair."""
        vehicle = self.working(number)
        if vehicle.open_stop(customer) is None:
            raise InputError(f"customer {customer} is not with {vehicle.route.title}")
        stops = [order.customer for order in self.stops_of(customer)]
        self.vehicles[number] = replace(_without(vehicle, stops), news=(f"gives up {title_of(stops)}",))
        self._release(stop.id for stop in stops)

    def with_route(self, route: NewRoute, time: float) -> VehicleDay:
        """Returns the vehicle as it would be with a new route from this time on. The day stays as it is."""
        if route.joins_as is None:
            vehicle = self.working(route.vehicle)
        else:
            vehicle = self.maker.idle(route.vehicle, self._row_named(route.joins_as))
            vehicle = replace(vehicle, loads_only_orders=self.has_pairs and self.maker.is_packed)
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
        self._check_pairs(vehicle)
        return replace(vehicle, is_under_way=keeps_stop and route.heading_for is not None)

    def _admit_pairs(self) -> None:
        """Packed goods that nobody has ordered would take the room of pairs, so from now on there are none."""
        self.has_pairs = True
        if self.maker.is_packed:
            self.vehicles = {number: one.with_ordered_goods_only() for number, one in self.vehicles.items()}

    def _check_pairs(self, vehicle: VehicleDay) -> None:
        """Raises an `InputError` if a new route has half a pair that is not on board, or one that is turned round."""
        for position, visit in enumerate(vehicle.order):
            stop = self.orders[str(vehicle.label(visit))].customer
            lacks_pickup = vehicle.awaits_pickup(visit) and vehicle.partner_of(visit) not in vehicle.order[:position]
            if lacks_pickup or (stop.role == "pickup" and vehicle.partner_of(visit) not in vehicle.order):
                raise InputError(
                    f"{vehicle.route.title} needs the pickup of the pair {stop.pair} and then its delivery"
                )

    def _visit(self, entry: Entry) -> None:
        label = str(entry.customer)
        vehicle = self.working(entry.vehicle)
        check_follows(entry, vehicle.open_stop(label) is not None)
        together = {str(order.customer.id) for order in self.stops_of(label)}
        leaving = setting_out(vehicle, entry, self.orders[label], self.changed_at)
        vehicle, self.orders[label] = after_visit(leaving, entry, self.orders[label])
        if entry.kind == "closed":
            stops = self._stops_in(entry.trips)
            own = {str(vehicle.label(visit)) for visit in vehicle.order}
            check_follows(entry, own == {*together, *(str(order.customer.id) for order, _ in stops)})
            vehicle = self.maker.rerouted(vehicle, stops)
            self._check_pairs(vehicle)
            if vehicle.open_stop(label) is None:
                self._release(together)
        elif len(together) > 1:  # The pair is picked up, and its delivery stands alone from now on.
            self.orders |= {stop: replace(self.orders[stop], partner=None) for stop in together}
        self.vehicles[entry.vehicle] = replace(vehicle, news=visit_news(leaving, vehicle, entry, self.orders[label]))

    def _cancel(self, entry: Entry) -> None:
        vehicle = self.working(entry.vehicle)
        check_follows(entry, vehicle.open_stop(entry.customer) is not None)
        stops = [order.customer for order in self.stops_of(entry.customer)]
        order = stored_order(vehicle, entry)
        vehicle = _without(vehicle, stops)
        check_follows(entry, sorted(order) == sorted(vehicle.order))
        self.vehicles[entry.vehicle] = replace(vehicle, order=order, news=cancellation_news(stops)).loaded()
        self._mark_cancelled(entry.customer)

    def _mark_cancelled(self, customer: Id) -> None:
        stops = self.stops_of(customer)
        self.orders |= {str(order.customer.id): replace(order, status="cancelled") for order in stops}
        if carrier := self.carrier_of(customer):
            news = cancellation_news([stops[0].customer])
            self.vehicles[carrier.number] = replace(carrier.with_pair_as_returns(str(customer)), news=news)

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
        news = breakdown_news(vehicle, entry.time, [self.orders[label].customer for label in vehicle.carried])
        self.orders |= {label: from_the_depot(self.orders[label], amount) for label, amount in vehicle.carried.items()}
        vehicle = replace(vehicle, on_board=frozenset(), carried={})
        self.vehicles[entry.vehicle] = replace(
            vehicle, order=(), log=log, news=news, is_under_way=False, is_broken_down=True
        )

    def _change(self, entry: Change) -> None:
        label = None if entry.customer is None else str(entry.customer)
        is_new = label not in self.orders or not self.orders[label].is_open
        if label is not None and entry.origin:
            self.take_off(label, entry.origin)
        if entry.customer is not None and entry.new and entry.delivery:
            self.put_pair((entry.customer, entry.new), entry.delivery, entry.time)
        elif entry.customer is not None and entry.new:
            self.put(entry.customer, entry.new, entry.time)
        elif label is not None and entry.cancelled:
            if (owner := self.order_of(label).vehicle) is not None:
                raise InputError(f"customer {label} is with {self.vehicles[owner].route.title}")
            self._mark_cancelled(label)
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


def _without(vehicle: VehicleDay, stops: Sequence[Customer]) -> VehicleDay:
    labels = {str(stop.id) for stop in stops}
    if vehicle.has_failed and str(vehicle.place.id) in labels:  # It need not go to the depot now.
        vehicle = replace(vehicle, state=vehicle.state._replace(activity=STARTED))
    order = tuple(visit for visit in vehicle.order if str(vehicle.label(visit)) not in labels)
    return replace(vehicle, order=order, is_under_way=vehicle.is_under_way and vehicle.order[0] in order).loaded()


def _waiting_for_work(vehicle: VehicleDay, time: float) -> VehicleDay:
    """Returns a vehicle without orders at the time of a new one, as formats 2 and 3 have it.

    It has reloaded only if it could be back by then.
    """
    if vehicle.state.node != DEPOT and vehicle.route.vehicle.end == vehicle.route.vehicle.start:
        reloaded = vehicle.after_reload()
        vehicle = reloaded if reloaded.state.clock <= time else vehicle
    return vehicle.paused_until(time)
