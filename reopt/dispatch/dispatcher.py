"""The day itself: what is entered, the advice that follows, and re-planning across vehicles."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ...core import Customer, Id, InputError, Instance, Plan
from ...core.clock import clock_text
from ...core.errors import located, require
from ...core.limits import number, positive
from ...core.review import Review
from ...core.storage import FilePath
from ...uncertainty.observed import check_demand
from ..policies.own import Policy
from ..preparation import load_dispatch_kernels
from ..replanning.acceptance import change_in, token_for
from ..replanning.changes import Changes, in_earliest_format
from ..replanning.outlook import Judge
from ..results import Advice, Proposal
from .advisers import Advisers
from .day import Day
from .entries import AnyEntry, Breakdown, Change, Entry
from .forecast import learnt_from
from .identity import day_for, stored_numbers
from .journal import Goods, Journal, stored_fingerprint
from .naming import number_of
from .overview import Overview
from .pairs import as_pair, matched_to
from .reports import Amounts, arrival_entry, check_can_be_timed, checked_time, with_amounts
from .rerouting import RouteMaker
from .review import review_of

CLOSED_FOR = 60.0
"""The minutes after which a closed customer is tried again, unless it says when."""

_PACKED_UNDER = frozenset({"further loads", "pairs"})


class Dispatcher:
    """Follows a day as it is reported, advises each vehicle, and shares the open orders out again when asked.

    A vehicle is given by its route's number, from 1, or as text by its name if the fleet lists it. One that joins the
    day takes the next free number. Under correlated demands or times, what any vehicle has reported changes the view of
    the day for all.

    Times are in minutes. The present time is by default the latest that has been entered. An arrival that has not been
    reported by then has not happened. A method that raises an `InputError` leaves the day as it was.

    A pair is one order: to cancel, close, move or change either of its stops concerns both.

    Args:
        instance: The instance.
        plan: The plan being driven.
        state: A file for what has happened. It is read if it exists and replaced in one step at each change, under
            a lock, so it survives a kill and may be shared. Without it the day is kept in memory.
        policy: The policy that advises: a name, or a `Policy` of your own.
        threshold: The credibility below which `pr` reloads.
        goods: "shared" if any vehicle's load can serve any customer, or "packed" if an order is made up for its
            customer. The state keeps it. By default goods are packed if there are further loads or pairs.
        max_late: The highest chance of lateness that is promised to each customer; by default the plan's.
    """

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        *,
        state: FilePath | None = None,
        policy: str | Policy = "lookahead",
        threshold: float = 0.5,
        goods: Goods | None = None,
        max_late: float | None = None,
    ) -> None:
        if goods not in (None, "shared", "packed"):
            raise InputError(f"goods must be shared or packed, not {goods!r}")
        path = None if state is None else Path(state)
        self._instance = instance
        self._routes, self._identity = day_for(instance, plan, stored_fingerprint(path))
        self._stored = [stored_numbers(instance, plan, route) for route in self._routes]
        self._max_late = plan.max_late if max_late is None else number("the highest chance of lateness", max_late, 0, 1)
        self._advisers = Advisers(policy, number("threshold", threshold, 0, 1))
        self._journal = Journal(path, self._identity, instance, goods)
        self._replayed: tuple[list[AnyEntry], Day] | None = None
        load_dispatch_kernels(instance, policy if isinstance(policy, str) else "pr")

    @property
    def vehicles(self) -> tuple[int, ...]:
        """The numbers of the plan's routes, and of the vehicles that have joined."""
        return tuple(self._today().vehicles)

    @property
    def unassigned(self) -> tuple[Id, ...]:
        """The ids of the open orders that have no vehicle."""
        return tuple(order.customer.id for order in self._today().unassigned)

    def advise(self, vehicle: int | str, *, time: float | None = None) -> Advice:
        """Returns the advice for a vehicle, given all that has been entered and the present `time`."""
        day = self._today()
        own = day.vehicles[number_of(day, vehicle)]
        now = day.now if time is None else checked_time(time, day.now)
        advice = self._advisers.advice(own, learnt_from(day.instance, day.vehicles.values()), now)
        carried = {day.orders[label].customer.id: amount for label, amount in own.carried.items()}
        return replace(advice, time=max(advice.time, day.changed_at if time is None else now), carried=carried)

    def record(
        self,
        vehicle: int | str,
        customer: Id,
        demand: float | None = None,
        *,
        time: float | None = None,
        reloaded: bool | None = None,
        left: float | None = None,
        delivered: float | None = None,
        collected: float | None = None,
    ) -> Advice:
        """Enter an arrival at a customer. If it is still owed something, enter it again when the vehicle is back there.

        A demand far outside the customer's range, or a time before opening, is entered with a warning.

        Args:
            vehicle: Its route's number, or its name.
            customer: Any customer that it has still to serve.
            demand: All that the customer wants. On a later visit it may also be what is still owed, or None.
                The stop of a pair needs none.
            time: The arrival. By default it follows from the travel times.
            reloaded: Whether the vehicle went by the depot on the way. By default, whatever was advised.
            left: When the vehicle left the customer. By default it follows from the planned service.
            delivered: What it handed over, if the demand exceeds its load. By default that is nothing, unless the
                vehicle is full. Under partial delivery it is by default all, and the entry covers fetching the rest.
            collected: The returns or the pair that it took on. By default as planned, as far as that fits.

        Returns:
            The advice that follows.

        Raises:
            InputError: Also if a reload was advised, `time` is too early for one, and `reloaded` does not settle it.
        """
        if demand is not None:
            check_demand(self._instance, demand)
        with self._changing() as day:
            arrival = self._arrival(day, number_of(day, vehicle), customer, time, reloaded)
            entry = with_amounts(day, arrival, Amounts(demand, delivered, collected), left)
            check_can_be_timed(self._replay([*self._journal.entries, entry]).vehicles[entry.vehicle], customer)
            self._enter(entry)
        return self.advise(entry.vehicle)

    def close(
        self, customer: Id, *, time: float | None = None, until: float | None = None, reloaded: bool | None = None
    ) -> Advice:
        """Enter that a vehicle has found a customer closed. Returns the advice for that vehicle.

        The vehicle comes back if one of the customer's windows is left by then. Otherwise the order is `unassigned`:
        cancel it, or have it served late by `move` or by a re-plan.

        Args:
            customer: One that has an open order with a vehicle.
            time, reloaded: As for `record`.
            until: It is not served before then. By default that is an hour after the arrival.
        """
        with self._changing() as day:
            arrival = self._arrival(day, _owner(day, customer), customer, time, reloaded)
            changes = self._changes(day, day.now)
            arrived = changes.arrival_time(arrival)
            until = arrived + CLOSED_FOR if until is None else number("the time until which it is closed", until, 0)
            if until < arrived:
                raise InputError(
                    f"it cannot be closed until {clock_text(until)}, if the vehicle came at {clock_text(arrived)}"
                )
            self._enter(changes.closing(arrival, until))
        return self.advise(arrival.vehicle)

    def breakdown(self, vehicle: int | str, *, time: float | None = None) -> tuple[Id, ...]:
        """Take a vehicle and what it carries out of the day. Returns the ids that are then `unassigned`.

        The delivery of a pair that was on board becomes a plain order from the depot.
        """
        with self._changing() as day:
            own = day.working(number_of(day, vehicle))
            when = max(day.now, own.last_arrival) if time is None else checked_time(time, own.last_report)
            self._enter(Breakdown(own.number, when))
        return self.unassigned

    def cancel(self, customer: Id, *, time: float | None = None) -> Advice:
        """Cancel what is open of an order. Returns the advice for its vehicle, or for the first if it had none."""
        with self._changing() as day:
            order = day.order_of(customer)
            time = None if time is None else checked_time(time, day.now)
            if order.vehicle is None:
                self._enter(Change(time or day.now, (), order.customer.id, cancelled=True))
            else:
                own = day.vehicles[order.vehicle]
                visits = {own.open_stop(stop.customer.id) for stop in day.stops_of(customer)}
                others = own.as_stored(tuple(visit for visit in own.order if visit not in visits))
                self._enter(Entry(own.number, order.customer.id, 0.0, time, False, others, cancelled=True))
        return self._advice_after_change(order.vehicle)

    def add(
        self,
        customer: Customer | Id | Sequence[Customer],
        *,
        time: float | None = None,
        vehicle: int | str | None = None,
    ) -> Advice:
        """Give a new order to the vehicle for which it adds least expected cost. Returns the advice for that vehicle.

        It is judged as in a re-plan, and a vehicle may join the day for it. No other order moves.

        Args:
            customer: A new customer, the two stops of a new pair, or the id of one of the instance's that has no open
                order. A stop of one of the instance's pairs brings the other along.
            time: When the order came in.
            vehicle: The one that is to take it, whatever the cost.
        """
        stops = self._stops_for(customer)
        with self._changing() as day:
            now = day.now if time is None else max(day.now, number("the time", time, 0))
            change = self._changes(day, now).adding(stops, vehicle)
            self._enter(in_earliest_format(day, change))
        return self.advise(change.routes[0].vehicle)

    def change(self, customer: Customer, *, time: float | None = None) -> Advice:
        """Replace the open order that has this customer's id. Returns the advice for its vehicle, as `cancel` does.

        The order keeps its vehicle if that can still take it, and otherwise goes where a new one would. A new amount,
        or new further loads, at one stop of a pair hold for the other too.
        """
        require("customer", customer, Customer)
        check_demand(self._instance, customer.demand.high)
        with self._changing() as day:
            change = self._changes(day, time).changing(customer)
            self._enter(change)
        return self._advice_after_change(next(iter(change.vehicles), None))

    def move(self, customer: Id, vehicle: int | str, *, time: float | None = None) -> Advice:
        """Give an open order to this vehicle, at the best place in its route. Returns the advice for that vehicle.

        The vehicle may be a listed one that is not in the day yet, or the next free number.

        Raises:
            InputError: Also if that would break a rule, which it names. Windows are soft.
        """
        with self._changing() as day:
            change = self._changes(day, time).moving(customer, vehicle)
            self._enter(change)
        return self.advise(change.routes[0].vehicle)

    def replan(self, *, time: float | None = None, time_limit: float | None = None, move_cost: float = 5) -> Proposal:
        """Returns the best way found to share out all open orders. It changes nothing.

        Args:
            time: The present time.
            time_limit: In seconds. By default the work is counted, so that one day always gives one proposal.
            move_cost: What it is worth to keep an order with the working vehicle that has it.
        """
        from ..replanning.proposal import propose  # The search takes a while to import.

        move_cost = number("the move cost", move_cost, 0)
        time_limit = None if time_limit is None else positive("the time limit", time_limit)
        day = self._today()
        entries = list(self._journal.entries)
        now = day.now if time is None else checked_time(time, day.now)
        judge = Judge(day, now, self._advisers, self._max_late)
        proposal, change = propose(judge, move_cost, time_limit, has_begun=bool(entries))
        return replace(proposal, token=token_for(change, entries, self._identity))

    def accept(self, proposal: Proposal, *, time: float | None = None) -> None:
        """Put a proposal into effect, as one entry. The present `time` is by default the one that it was made for.

        Raises:
            InputError: If the day has overtaken it. Only visits by vehicles whose routes it leaves alone do no harm.
        """
        require("proposal", proposal, Proposal)
        with self._changing() as day:
            now = day.now if time is None else checked_time(time, day.now)
            judge = Judge(day, now, self._advisers, self._max_late)
            self._enter(change_in(proposal.token, self._journal.entries, self._identity, judge))

    def review(self) -> Review:
        """Returns the day so far against its plan."""
        return review_of(self._today(), self._routes)

    def undo(self, vehicle: int | str | None = None) -> Advice:
        """Take back the last entry, or one vehicle's last. Returns the advice for a vehicle that it concerned."""
        with self._changing() as day:
            own = None if vehicle is None else number_of(day, vehicle)
            entries = self._journal.entries
            concerned = [index for index, entry in enumerate(entries) if own is None or own in entry.vehicles]
            if not concerned:
                raise InputError("there is no entry to undo")
            undone = entries[concerned[-1]]
            others = [entry for index, entry in enumerate(entries) if index != concerned[-1]]
            try:
                earlier = self._replay(others)
            except InputError:
                raise InputError(f"{_what_rests_on(undone, day)}; undo that first") from None
            self._journal.entries = others
        remaining = [one for one in (own, *undone.vehicles) if one in earlier.vehicles]
        return self._advice_after_change(remaining[0] if remaining else None)

    def snapshot(self) -> bytes:
        """The day so far, as a state file would hold it, for a program that keeps it somewhere else."""
        self._journal.refresh()
        return self._journal.encoded()

    def restore(self, snapshot: bytes) -> None:
        """Go back, or on, to the day of a `snapshot`."""
        with self._journal.changing():
            self._journal.load(snapshot)

    def vehicle_of(self, customer: Id) -> int:
        """The number of the vehicle that has still to serve this customer. If none has, an `InputError` says why."""
        return _owner(self._today(), customer)

    def order_of(self, customer: Id) -> Customer:
        """The customer of an open order, as it has last ordered. If it has none, an `InputError` says why."""
        order = self._today().order_of(customer)
        return replace(order.customer, loads=order.pair_loads) if order.pair_loads else order.customer

    def _advice_after_change(self, vehicle: int | None) -> Advice:
        """Returns that for the vehicle, or else for the first. On a day without any, it is to stay at the depot."""
        day = self._today()
        if not day.vehicles:
            return Advice(1, "return", self._instance.depot.id, (), 0.0, day.now, {})
        return self.advise(vehicle or 1)

    def _arrival(self, day: Day, vehicle: int, customer: Id, time: float | None, reloaded: bool | None) -> Entry:
        own = day.working(vehicle)
        choice = self._advisers.choice(own, learnt_from(day.instance, day.vehicles.values()))
        return arrival_entry(day, own, choice, customer, time, reloaded)

    def _changes(self, day: Day, time: float | None) -> Changes:
        return Changes(day, day.now if time is None else checked_time(time, day.now), self._advisers, self._max_late)

    def _stops_for(self, given: Customer | Id | Sequence[Customer]) -> list[Customer]:
        """Returns a new order's one customer, or the pickup and the delivery of its pair."""
        if isinstance(given, Sequence) and not isinstance(given, str):
            return as_pair([self._customer_for(stop) for stop in given])
        stop = self._customer_for(given)
        if stop.pair is None:
            return [stop]
        node = self._instance.node(stop.id) or 0
        if (pair := self._instance.pair_at(node)) is None:
            return as_pair([stop])  # This says what it lacks.
        return as_pair([stop, matched_to(stop, self._instance.customers[pair.partner_of(node) - 1])])

    def _customer_for(self, customer: Customer | Id) -> Customer:
        if not isinstance(customer, Customer):
            if not (node := self._instance.customer_node(customer)):
                raise InputError(f"customer {customer} is unknown, so its order needs a place and a demand")
            return self._instance.customers[node - 1]
        if self._instance.node(customer.id) is not None and not self._instance.customer_node(customer.id):
            raise InputError(f"{customer.id} is the id of a depot")
        check_demand(self._instance, customer.demand.high)
        return customer

    @contextmanager
    def _changing(self) -> Iterator[Day]:
        """In the block the day is up to date and locked. The journal is stored unless the block raises."""
        with self._journal.changing():
            yield self._day()

    def _enter(self, entry: AnyEntry) -> None:
        entries = [*self._journal.entries, entry]
        self._replay(entries)
        self._journal.entries = entries

    def _today(self) -> Day:
        self._journal.refresh()
        return self._day()

    def _day(self) -> Day:
        with located(self._journal.path or "the state"):
            return self._replay(self._journal.entries)

    def _replay(self, entries: list[AnyEntry]) -> Day:
        """Returns the day after these entries. If they go on from those of the last call, so does the work."""
        goods = self._journal.goods
        is_packed = goods == "packed" if goods else not _PACKED_UNDER.isdisjoint(self._instance.route_rules)
        done, day = self._replayed or ([], None)
        if day is None or day.maker.is_packed != is_packed or entries[: len(done)] != done:
            maker = day.maker if day and day.maker.is_packed == is_packed else RouteMaker(self._instance, is_packed)
            done, day = [], Day(maker, self._routes, self._stored)
        if len(entries) > len(done):
            day = day.copy()
            for entry in entries[len(done) :]:
                day.enter(entry)
        self._replayed = list(entries), day
        return day


def overview_of(dispatcher: Dispatcher) -> Overview:
    """Returns the dispatcher's day as it stands. This is no method, since what it shows is not public."""
    day = dispatcher._today()
    return Overview(day, dispatcher._journal.entries, dispatcher._routes, dispatcher._advisers)


def _what_rests_on(entry: AnyEntry, day: Day) -> str:
    order = day.orders.get(str(entry.customer)) if isinstance(entry, Entry) else None
    if order and order.vehicle is not None and order.vehicle not in entry.vehicles:
        return f"customer {order.customer.id} has since gone to {day.vehicles[order.vehicle].route.title}"
    return "a later entry for another vehicle rests on this one"


def _owner(day: Day, customer: Id) -> int:
    vehicle = day.order_of(customer).vehicle
    if vehicle is None:
        raise InputError(f"customer {customer} has no vehicle; move it to one, or re-plan")
    return vehicle
