"""A dispatcher together with its logbook."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence

from ...core import Customer, Id, InputError, Instance, Plan
from ...core.errors import collecting_warnings
from ...core.places import name_of
from ...reopt.dispatch.dispatcher import Dispatcher, overview_of
from ...reopt.dispatch.entries import AnyEntry, Entry
from ...reopt.dispatch.orders import DayOrder
from ...reopt.dispatch.overview import Overview
from ...reopt.dispatch.vehicle import VehicleDay
from ...reopt.preparation import toy_instance
from ..whole_orders import partners_among, whole_orders
from .clock import DayClock
from .logbook import Line, Logbook


class ControlledDay:
    """Every entry of its `dispatcher` has a line in its `logbook`, which says who made it.

    A vehicle's key is "vehicle NAME" if the fleet lists it, and else "route NUMBER". It outlasts a change of plan.

    Args:
        instance, plan: As for the dispatcher.
        held_out: Customers that were left out by hand, and that the instance may lack. They can still be added.
    """

    def __init__(self, instance: Instance, plan: Plan, held_out: Iterable[Customer] = ()) -> None:
        self.instance = instance
        self._known = {str(customer.id): customer for customer in (*instance.customers, *held_out)}
        self.dispatcher = Dispatcher(instance, plan)
        self.logbook = Logbook()
        self._blank = self.dispatcher.snapshot()

    @property
    def overview(self) -> Overview:
        return overview_of(self.dispatcher)

    @property
    def entries(self) -> Sequence[AnyEntry]:
        return self.overview.entries

    @property
    def orders(self) -> Mapping[str, DayOrder]:
        """By id as text."""
        return self.overview.day.orders

    @property
    def vehicles(self) -> Mapping[int, VehicleDay]:
        """Each at its last report, by its number."""
        return self.overview.day.vehicles

    @property
    def shown_vehicles(self) -> list[VehicleDay]:
        """All but those that have stayed at their depot with nothing to do."""
        return [vehicle for vehicle in self.vehicles.values() if not vehicle.is_idle or vehicle.is_broken_down]

    @property
    def latest_time(self) -> float:
        """The latest that has been entered."""
        return self.overview.day.now

    @property
    def planned_hours(self) -> tuple[float, float]:
        return self.overview.planned_hours

    @property
    def has_begun(self) -> bool:
        return bool(self.entries)

    @property
    def state(self) -> bytes | None:
        """The dispatcher's snapshot, or None while it has no entry."""
        return self.dispatcher.snapshot() if self.has_begun else None

    @property
    def is_complete(self) -> bool:
        return self.has_begun and not any(order.is_open for order in self.orders.values())

    @property
    def customers(self) -> dict[str, Customer]:
        """All that are known, with or without an order, by id as text."""
        return self._known | {label: order.customer for label, order in self.orders.items()}

    @property
    def has_pairs(self) -> bool:
        return self.overview.day.has_pairs

    @property
    def partners(self) -> dict[str, Customer]:
        """The other stop of each that is in a pair, by id as text. Of pairs with one name, the open one counts."""
        orders = self.orders
        customers = self.customers
        open_last = sorted(customers, key=lambda label: label in orders and orders[label].is_open)
        return partners_among(customers[label] for label in open_last)

    def restore(self, state: bytes | None, logbook: Logbook) -> None:
        """Go to a stored day. A logbook whose entries are gone, as they are with a deleted plan, is dropped."""
        if state != self.state:
            self.dispatcher.restore(state or self._blank)
        self.logbook = logbook if state or not logbook.entered else Logbook()

    def key_of(self, number: int) -> str:
        name = self.vehicles[number].route.listed_name
        return f"vehicle {name}" if name else f"route {number}"

    def number_of(self, key: str) -> int | None:
        """Returns None for a vehicle that is not in the day."""
        vehicles = self.vehicles
        numbers = [number for number in vehicles if key in (self.key_of(number), f"route {number}")]
        return min(numbers, key=lambda number: vehicles[number].is_idle, default=None)

    def title_of(self, number: int) -> str:
        vehicle = self.vehicles[number].route.vehicle
        return f"Route {number}: {vehicle.name}" if self.instance.fleet else f"Route {number}"

    def name_of(self, customer: object) -> str:
        return name_of(self.customer_of(customer))

    def customer_of(self, customer: object) -> Customer:
        """Returns the customer with this id, as it has last ordered."""
        if order := self.orders.get(str(customer)):
            return order.customer
        if str(customer) not in self._known:
            raise InputError(f"customer {customer} is unknown")
        return self._known[str(customer)]

    def stops_of(self, customer: object) -> list[Customer]:
        """Returns the customer with this id, or the pickup and the delivery of its pair."""
        stop = self.customer_of(customer)
        partner = self.partners.get(str(customer))
        return whole_orders([stop, partner])[0] if partner else [stop]

    def count_orders(self, customers: Iterable[Id]) -> int:
        """Returns how many orders these stops belong to."""
        return len(whole_orders(map(self.customer_of, customers)))

    def has_open_order(self, customer: object) -> bool:
        order = self.orders.get(str(customer))
        return order is not None and order.is_open

    def is_served(self, customer: object) -> bool:
        order = self.orders.get(str(customer))
        return order is not None and order.status == "served"

    def was_closed(self, customer: object) -> bool:
        """Returns whether the last visit to this customer found it closed."""
        for entry in reversed(self.entries):
            if isinstance(entry, Entry) and entry.is_visit and str(entry.customer) == str(customer):
                return entry.kind == "closed"
        return False

    def clock_at(self, local: dt.datetime | None) -> DayClock:
        return self.logbook.clock.seen_at(local, self.instance.date, self.planned_hours)

    def minutes_at(self, local: dt.datetime | None) -> float | None:
        """Returns a device's time in the plan's minutes, or None if the day does not follow the clock just then."""
        return self.clock_at(local).minutes_at(local, self.planned_hours)

    def now_at(self, local: dt.datetime | None) -> float:
        """Returns the present time, which is never before the latest that has been entered."""
        return max(self.latest_time, self.minutes_at(local) or self.logbook.clock.by_hand or 0.0)

    def note(self, line: Line) -> None:
        """Add a line. The first that is entered within the plan's hours tells on which date the day is driven."""
        if line.outcome == "entered":
            self.logbook.clock = self.clock_at(line.made)
        self.logbook.lines.append(line)

    def line_at(self, index: int) -> Line | None:
        """Returns the line of one of the journal's entries, or None for a driver's entry under release 1.2.0."""
        entered = self.logbook.entered
        without_line = len(self.entries) - len(entered)
        return entered[index - without_line] if index >= without_line else None

    def last_entry_of(self, vehicle: int) -> int | None:
        """Returns the index of the journal's last entry that concerns this vehicle."""
        entries = self.entries
        return next((index for index in reversed(range(len(entries))) if vehicle in entries[index].vehicles), None)

    def index_of(self, line: Line) -> int:
        """Returns the index of an entered line's entry in the journal."""
        from_end = next(count for count, other in enumerate(reversed(self.logbook.entered), 1) if other is line)
        return len(self.entries) - from_end

    def can_take_back(self, index: int) -> bool:
        """Returns whether an entry is the last for each vehicle that it concerns."""
        entries = self.entries
        if not entries[index].vehicles:
            return index == len(entries) - 1
        return all(self.last_entry_of(vehicle) == index for vehicle in entries[index].vehicles)

    def take_back(self, index: int) -> None:
        if not self.can_take_back(index):
            raise InputError("a later entry rests on this one; undo that first")
        line = self.line_at(index)
        self.dispatcher.undo(next(iter(self.entries[index].vehicles), None))
        if line:
            line.outcome = "taken back"


def load_kernels() -> None:
    """Compile or load what advice and a proposal need, so that the first of the day does not wait for that."""
    with collecting_warnings():
        dispatcher = Dispatcher(toy_instance(), Plan([[1], [2]]))
        dispatcher.breakdown(1)
        dispatcher.replan()
