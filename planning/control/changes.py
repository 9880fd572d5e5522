"""What the planner does to a day that is being driven. Each change that fails leaves the day as it was."""

import datetime as dt
import secrets
from collections.abc import Iterable, Sequence

import msgspec

from ...core import Customer, Id, InputError
from ...core.errors import counted, warn
from ...core.places import name_of
from ...reopt.dispatch.pairs import matched_to
from ...reopt.dispatch.reports import GoodsKeptBack
from ...reopt.results import Advice, Proposal
from ..whole_orders import order_title
from .day import ControlledDay
from .logbook import Line, Report
from .reporting import enter_report

_ID_BYTES = 8


class PlannerChanges:
    """The changes of one request, made at a `local` time. An undo takes them back together.

    An order is given by its stops: one customer, or a pickup and its delivery. Either id names a pair.
    """

    def __init__(self, day: ControlledDay, local: dt.datetime | None) -> None:
        self._day = day
        self._dispatcher = day.dispatcher
        self._local = local
        self._id = secrets.token_hex(_ID_BYTES)

    @property
    def _now(self) -> float:
        return self._day.now_at(self._local)

    def move(self, customer: str, vehicle: int | None) -> str:
        """Give a customer's order to a vehicle. One that is cancelled or left out goes by default to the best."""
        if self._day.is_served(customer):  # The planner's window may not show that yet.
            raise InputError(f"{self._day.name_of(customer)} is served already; for another order, use “Add an order”")
        if not self._day.has_open_order(customer):
            advice = self._add(self._day.stops_of(customer), vehicle)
        elif vehicle is None:
            raise InputError(f"{self._day.name_of(customer)} has an open order; move it to a vehicle, or cancel it")
        else:
            advice = self._dispatcher.move(customer, vehicle, time=self._now)
        return self._note(f"{self._title_of(customer)} goes to {self._day.title_of(advice.vehicle)}")

    def cancel(self, customer: str) -> str:
        self._dispatcher.cancel(customer, time=self._now)
        return self._note(f"{self._title_of(customer)} is cancelled")

    def cancel_open(self, customers: Iterable[Id]) -> None:
        """Cancel those of these orders that are open."""
        for label in map(str, customers):
            if self._day.has_open_order(label):
                self.cancel(label)

    def take_order(self, stops: Sequence[Customer]) -> str:
        """Add an order, or change the open one that has its id. One that needs several loads gets a warning."""
        if any(self._day.has_open_order(stop.id) for stop in stops):
            text = self._change(stops)
        else:
            if self._day.is_served(stops[-1].id):
                warn(f"{order_title(stops)} has been served today, so this is a further order")
            advice = self._add(stops, None)
            text = self._note(f"{self._title_of(stops[0].id)} is added to {self._day.title_of(advice.vehicle)}")
        amount = stops[-1].demand.likely
        capacity = max(vehicle.capacity for vehicle in self._day.instance.vehicle_types)
        if amount > capacity:
            warn(f"is {amount:g} right for {order_title(stops)}? No vehicle holds more than {capacity:g}")
        return text

    def take_orders(self, orders: Iterable[Sequence[Customer]]) -> tuple[list[str], list[str]]:
        """Returns what was done, and why any could not be taken."""
        done = []
        refused = []
        for stops in orders:
            try:
                done.append(self.take_order(stops))
            except InputError as error:
                refused.append(f"{order_title(stops)} is not taken: {error}")
        return done, refused

    def accept(self, proposal: Proposal) -> str:
        self._dispatcher.accept(proposal, time=self._now)
        moved = self._day.count_orders(move.customer for move in proposal.moves)
        text = self._note(f"The proposal is accepted, with {counted(moved, 'order')} moved")
        self.drop_proposal()
        return text

    def drop_proposal(self) -> None:
        self._day.logbook.replanned = len(self._day.logbook.lines)

    def undo(self, line_id: str) -> str:
        """Take back what was entered under this id, by anyone."""
        lines = [line for line in self._day.logbook.entered if line.id == line_id]
        if not lines:
            raise InputError("this has been taken back already")
        for line in reversed(lines):
            self._day.take_back(self._day.index_of(line))
        return f"Taken back: {lines[0].text}" + (f", and {len(lines) - 1} more" if lines[1:] else "")

    def dismiss(self, line_id: str) -> str:
        """Leave a report that was set aside out of the day. It stays in the logbook."""
        line = self._set_aside(line_id)
        line.outcome = "settled"
        return "The entry is left out"

    def enter_anyway(self, line_id: str) -> str:
        """Enter a visit that was set aside. Its order first goes back to the vehicle that made the visit."""
        line = self._set_aside(line_id)
        number = self._day.number_of(line.vehicle)
        if line.report is None or line.report.kind not in ("visit", "closed") or number is None:
            raise InputError("only a visit by a vehicle of the day can be entered afterwards")
        customer = line.report.customer
        if self._day.is_served(customer):
            raise InputError(f"{self._day.name_of(customer)} is served already; take that entry back first")
        if self._day.vehicles[number].is_broken_down:
            raise InputError(
                f"{self._day.title_of(number)} is entered as broken down; take that back in the logbook first, "
                f"or leave this entry out and cancel the order of {self._day.name_of(customer)}"
            )
        if self._day.vehicles[number].open_stop(customer) is None:
            self.move(customer, number)
        report = msgspec.structs.replace(line.report, id=self._id, is_sure=True)
        try:
            self._enter_as_handed_over(line.vehicle, report)
        except InputError as error:
            raise InputError(f"{error}. Leave this entry out, then choose the stop and “Report” what was so") from None
        line.outcome = "settled"
        return f"Entered: {self._day.logbook.lines[-1].text}"

    def _enter_as_handed_over(self, vehicle: str, report: Report) -> None:
        """A customer that got less although all was on board counts as served, and the planner is told of the rest."""
        try:
            enter_report(self._day, vehicle, report, by_planner=True)
        except GoodsKeptBack:
            received = self._day.orders[report.customer].handed_over + (report.handed_over or 0.0)
            enter_report(self._day, vehicle, msgspec.structs.replace(report, wanted=received), by_planner=True)
            name = self._day.name_of(report.customer)
            warn(f"{name} counts as served with the {received:g} that it got; to send the rest, use “Add an order”")

    def _add(self, stops: Sequence[Customer], vehicle: int | None) -> Advice:
        """One stop of a pair that the day knows brings the other along."""
        first, *others = stops
        if not others and first.pair is not None and (partner := self._day.partners.get(str(first.id))):
            others = [matched_to(first, partner)]
        return self._dispatcher.add([first, *others] if others else first, time=self._now, vehicle=vehicle)

    def _change(self, stops: Sequence[Customer]) -> str:
        """Each open stop is changed by an entry of its own. If one is refused, those before it are taken back."""
        day = self._day
        open_stops = [stop for stop in stops if day.has_open_order(stop.id)]
        known = [str(stop.id) for stop in day.stops_of(open_stops[0].id)]
        if len(stops) > 1 and known != [str(stop.id) for stop in stops]:
            raise InputError(f"{name_of(open_stops[0])} has another open order; cancel that first")
        text = f"The order of {order_title(stops)} is changed"
        entries_before = len(day.entries)
        try:
            for stop in open_stops:
                self._dispatcher.change(stop, time=self._now)
                self._note(text)
        except InputError:
            for index in reversed(range(entries_before, len(day.entries))):
                day.take_back(index)
            raise
        return text

    def _title_of(self, customer: Id) -> str:
        return order_title(self._day.stops_of(customer))

    def _set_aside(self, line_id: str) -> Line:
        for line in self._day.logbook.set_aside:
            if line.id == line_id:
                return line
        raise InputError("this entry has been settled already")

    def _note(self, text: str) -> str:
        self._day.note(Line(self._id, text, "entered", self._local, by_planner=True))
        return text
