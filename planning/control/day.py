"""A dispatcher together with its logbook."""

import datetime as dt
from collections.abc import Iterable

from ...core import Customer, InputError, Instance, Plan
from ...core.errors import collecting_warnings
from ...core.places import name_of
from ...reopt.dispatch.entries import Entry
from ...reopt.dispatch.overview import DayOverview
from ...reopt.preparation import toy_instance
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
        self.dispatcher = DayOverview(instance, plan)
        self.logbook = Logbook()
        self._blank = self.dispatcher.snapshot()

    @property
    def has_begun(self) -> bool:
        return bool(self.dispatcher.entries)

    @property
    def state(self) -> bytes | None:
        """The dispatcher's snapshot, or None while it has no entry."""
        return self.dispatcher.snapshot() if self.has_begun else None

    @property
    def is_complete(self) -> bool:
        return self.has_begun and not any(order.is_open for order in self.dispatcher.orders.values())

    @property
    def customers(self) -> dict[str, Customer]:
        """All that are known, with or without an order, by id as text."""
        return self._known | {label: order.customer for label, order in self.dispatcher.orders.items()}

    def restore(self, state: bytes | None, logbook: Logbook) -> None:
        if state != self.state:
            self.dispatcher.restore(state or self._blank)
        self.logbook = logbook if state or not logbook.entered else Logbook()  # Entries go with a deleted plan.

    def key_of(self, number: int) -> str:
        name = self.dispatcher.fleet[number].route.listed_name
        return f"vehicle {name}" if name else f"route {number}"

    def number_of(self, key: str) -> int | None:
        """Returns None for a vehicle that is not in the day."""
        fleet = self.dispatcher.fleet
        numbers = [number for number in fleet if key in (self.key_of(number), f"route {number}")]
        return min(numbers, key=lambda number: fleet[number].is_idle, default=None)

    def title_of(self, number: int) -> str:
        vehicle = self.dispatcher.fleet[number].route.vehicle
        return f"Route {number}: {vehicle.name}" if self.instance.fleet else f"Route {number}"

    def name_of(self, customer: object) -> str:
        return name_of(self.customer_of(customer))

    def customer_of(self, customer: object) -> Customer:
        """Returns the customer with this id, as it has last ordered."""
        if order := self.dispatcher.orders.get(str(customer)):
            return order.customer
        if str(customer) not in self._known:
            raise InputError(f"customer {customer} is unknown")
        return self._known[str(customer)]

    def was_closed(self, customer: object) -> bool:
        """Returns whether the last visit to this customer found it closed."""
        for entry in reversed(self.dispatcher.entries):
            if isinstance(entry, Entry) and entry.is_visit and str(entry.customer) == str(customer):
                return entry.kind == "closed"
        return False

    def clock_at(self, local: dt.datetime | None) -> DayClock:
        return self.logbook.clock.seen_at(local, self.instance.date, self.dispatcher.planned_hours)

    def minutes_at(self, local: dt.datetime | None) -> float | None:
        """Returns a device's time in the plan's minutes, or None if the day does not follow the clock just then."""
        return self.clock_at(local).minutes_at(local, self.dispatcher.planned_hours)

    def now_at(self, local: dt.datetime | None) -> float:
        """Returns the present time, which is never before the latest that has been entered."""
        return max(self.dispatcher.now, self.minutes_at(local) or self.logbook.clock.by_hand or 0.0)

    def note(self, line: Line) -> None:
        """Add a line. The first that is entered within the plan's hours tells on which date the day is driven."""
        if line.outcome == "entered":
            self.logbook.clock = self.clock_at(line.made)
        self.logbook.lines.append(line)

    def line_at(self, index: int) -> Line | None:
        """Returns the line of one of the journal's entries, or None for a driver's entry under release 1.2.0."""
        entered = self.logbook.entered
        without_line = len(self.dispatcher.entries) - len(entered)
        return entered[index - without_line] if index >= without_line else None

    def last_entry_of(self, vehicle: int) -> int | None:
        """Returns the index of the journal's last entry that concerns this vehicle."""
        entries = self.dispatcher.entries
        return next((index for index in reversed(range(len(entries))) if vehicle in entries[index].vehicles), None)

    def index_of(self, line: Line) -> int:
        """Returns the index of an entered line's entry in the journal."""
        from_end = next(count for count, other in enumerate(reversed(self.logbook.entered), 1) if other is line)
        return len(self.dispatcher.entries) - from_end

    def can_take_back(self, index: int) -> bool:
        """Returns whether an entry is the last for each vehicle that it concerns."""
        entries = self.dispatcher.entries
        if not entries[index].vehicles:
            return index == len(entries) - 1
        return all(self.last_entry_of(vehicle) == index for vehicle in entries[index].vehicles)

    def take_back(self, index: int) -> None:
        if not self.can_take_back(index):
            raise InputError("a later entry rests on this one; undo that first")
        line = self.line_at(index)
        self.dispatcher.undo(next(iter(self.dispatcher.entries[index].vehicles), None))
        if line:
            line.outcome = "taken back"


def load_kernels() -> None:
    """Compile or load what advice and a proposal need, so that the first of the day does not wait for that."""
    with collecting_warnings():
        dispatcher = DayOverview(toy_instance(), Plan([[1], [2]]))
        dispatcher.breakdown(1)
        dispatcher.replan()
