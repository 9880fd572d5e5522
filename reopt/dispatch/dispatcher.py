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

    Methods take a vehicle as the number of its route, from 1, or as its name if the fleet lists it. A vehicle that
    joins the day takes the next free number. If demands or times are correlated, a report from any vehicle changes the
    advice for all.

    Times are in minutes. The present time is by default the latest time that has been entered. An arrival that has not
    been reported by then has not happened.

    A pair is one order. To cancel, close, move or change either of its stops concerns both.

    A method that raises an `InputError` leaves the day as it was. Any method may raise one if the state file cannot be
    read or written.

    Args:
        instance: The instance.
        plan: The plan that is being driven.
        state: A file that keeps what has happened. It is read if it exists. Each change replaces it in one step under a
            lock, so it survives a crash and several processes may share it. Without a file, the day is kept in memory.
        policy: The policy that advises: a name other than "hindsight", or a `Policy` of your own.
        threshold: The credibility below which the policy "pr" reloads.
        goods: "shared" if any vehicle's load can serve any customer, or "packed" if an order is made up for its
            customer. The state keeps this choice. By default, goods are packed if there are further loads or pairs.
        max_late: The highest chance of lateness that is promised to each customer, by default that of the plan.

    Raises:
        InputError: If the plan cannot be driven, or if the state file is damaged or belongs to another plan or
            instance.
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
        """The numbers of the plan's routes, and of the vehicles that have joined the day."""
        return tuple(self._today().vehicles)

    @property
    def unassigned(self) -> tuple[Id, ...]:
        """The ids of the open orders that have no vehicle."""
        return tuple(order.customer.id for order in self._today().unassigned)

    def advise(self, vehicle: int | str, *, time: float | None = None) -> Advice:
        """Say what a vehicle should do next, given all that has been entered. This changes nothing.

        Args:
            vehicle: Its number or its name.
            time: The present time.

        Returns:
            The advice for that vehicle.

        Raises:
            InputError: If the vehicle is not in the day, or if the time is before one that has been entered.
        """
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
        """Enter that a vehicle has arrived at a customer.

        If the vehicle runs short there, enter the customer again when the vehicle is back. A demand far outside the
        customer's range, or a time before opening, is entered with a warning.

        Args:
            vehicle: Its number or its name.
            customer: The id of any customer that this vehicle has still to serve.
            demand: All that the customer wants. On a later visit it may also be what is still owed, or None. The stop
                of a pair needs no demand.
            time: The time of arrival. By default it follows from the travel times.
            reloaded: Whether the vehicle went by the depot on the way. By default it did as it was advised.
            left: The time at which the vehicle left the customer. By default it follows from the planned service.
            delivered: What the vehicle handed over, if the demand exceeds its load. By default that is nothing, unless
                the vehicle is full. Under partial delivery it is by default everything, and the entry then covers
                fetching the rest.
            collected: The amount of returns, or of the pair, that the vehicle took on. By default it is the planned
                amount, as far as that fits.

        Returns:
            The advice that follows for this vehicle.

        Raises:
            InputError: If this vehicle has no open order for the customer, if the demand is missing, or if a time or an
                amount contradicts the day so far. Also if a reload was advised, `time` is too early for one, and
                `reloaded` does not say what happened.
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
        """Enter that a vehicle has found a customer closed.

        The vehicle comes back if the customer has a window left once it reopens. Otherwise the order becomes
        `unassigned`. You can then cancel it, or have it served late by `move` or by a re-plan.

        Args:
            customer: The id of a customer whose open order has a vehicle.
            time: The time of arrival, as for `record`.
            until: The time before which the customer is not served, by default an hour after the arrival.
            reloaded: Whether the vehicle went by the depot on the way, as for `record`.

        Returns:
            The advice for that vehicle.

        Raises:
            InputError: If the customer has no open order with a vehicle, if the arrival contradicts the day so far, or
                if `until` is before the arrival.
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
        """Take a vehicle, and what it carries, out of the day.

        The delivery of a pair that was on board becomes a plain order from the depot.

        Args:
            vehicle: Its number or its name.
            time: The time of the breakdown.

        Returns:
            The ids of all orders that are now `unassigned`.

        Raises:
            InputError: If the vehicle is not in the day or has broken down already, or if the time is before one that
                it has reported.
        """
        with self._changing() as day:
            own = day.working(number_of(day, vehicle))
            when = max(day.now, own.last_arrival) if time is None else checked_time(time, own.last_report)
            self._enter(Breakdown(own.number, when))
        return self.unassigned

    def cancel(self, customer: Id, *, time: float | None = None) -> Advice:
        """Cancel what is still open of an order.

        Args:
            customer: The customer's id.
            time: The present time.

        Returns:
            The advice for the order's vehicle, or for the first vehicle if the order had none.

        Raises:
            InputError: If the customer has no open order, or if the time is before one that has been entered.
        """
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
        """Give a new order to the vehicle for which it adds the least expected cost.

        The cost is judged as in a re-plan, and a vehicle may join the day for the order. No other order moves.

        Args:
            customer: A new `Customer`, a list of the two stops of a new pair, or the id of one of the instance's
                customers who has no open order. A stop of one of the instance's pairs brings the other stop along.
            time: The time at which the order came in.
            vehicle: The vehicle that is to take the order, whatever the cost.

        Returns:
            The advice for the vehicle that takes the order.

        Raises:
            InputError: If the id is unknown, if the customer has an open order already, or if no vehicle can take the
                order.
        """
        stops = self._stops_for(customer)
        with self._changing() as day:
            now = day.now if time is None else max(day.now, number("the time", time, 0))
            change = self._changes(day, now).adding(stops, vehicle)
            self._enter(in_earliest_format(day, change))
        return self.advise(change.routes[0].vehicle)

    def change(self, customer: Customer, *, time: float | None = None) -> Advice:
        """Replace an open order by a new version of it.

        The order keeps its vehicle if that vehicle can still take it. Otherwise it goes where a new order would. A new
        amount or new further loads at one stop of a pair hold for the other stop too.

        Args:
            customer: The order as it is now. Its id says which order it replaces.
            time: The present time.

        Returns:
            The advice for the order's vehicle, or for the first vehicle if the order has none.

        Raises:
            InputError: If the customer has no open order, if no vehicle can take the changed order, or if the time is
                before one that has been entered.
        """
        require("customer", customer, Customer)
        check_demand(self._instance, customer.demand.high)
        with self._changing() as day:
            change = self._changes(day, time).changing(customer)
            self._enter(change)
        return self._advice_after_change(next(iter(change.vehicles), None))

    def move(self, customer: Id, vehicle: int | str, *, time: float | None = None) -> Advice:
        """Give an open order to a vehicle of your choice, at the best place in its route.

        Args:
            customer: The customer's id.
            vehicle: Its number or its name. It may also be the next free number, or a listed vehicle that is not in the
                day yet.
            time: The present time.

        Returns:
            The advice for that vehicle.

        Raises:
            InputError: If the customer has no open order, if the time is before one that has been entered, or if the
                move would break a rule. The message names that rule. Windows are soft, so a late service is allowed.
        """
        with self._changing() as day:
            change = self._changes(day, time).moving(customer, vehicle)
            self._enter(change)
        return self.advise(change.routes[0].vehicle)

    def replan(self, *, time: float | None = None, time_limit: float | None = None, move_cost: float = 5) -> Proposal:
        """Search for the best way to share out all open orders. This changes nothing until you `accept` it.

        Args:
            time: The present time.
            time_limit: The time to search, in seconds. By default the work is counted instead, so that the same day
                always gives the same proposal.
            move_cost: The price of moving an order from one working vehicle to another.

        Returns:
            The best proposal that was found.

        Raises:
            InputError: If the time is before one that has been entered.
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
        """Put a proposal into effect, as one entry.

        Args:
            proposal: What `replan` has returned.
            time: The present time. By default it is the time that the proposal was made for.

        Raises:
            InputError: If the day has overtaken the proposal. Any new entry does that, except a visit by a vehicle
                whose route the proposal leaves alone. A proposal that changes routes is also overtaken after half an
                hour, and once one of their vehicles has left for its next stop.
        """
        require("proposal", proposal, Proposal)
        with self._changing() as day:
            now = day.now if time is None else checked_time(time, day.now)
            judge = Judge(day, now, self._advisers, self._max_late)
            self._enter(change_in(proposal.token, self._journal.entries, self._identity, judge))

    def review(self) -> Review:
        """Compare the day so far with its plan.

        Returns:
            Each stop and each vehicle, as planned and as they came.
        """
        return review_of(self._today(), self._routes)

    def undo(self, vehicle: int | str | None = None) -> Advice:
        """Take back the last entry.

        Args:
            vehicle: The number or the name of a vehicle, to take back the last entry that concerns this vehicle.

        Returns:
            The advice for a vehicle that the entry concerned.

        Raises:
            InputError: If there is no such entry, or if a later entry rests on it.
        """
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
        """Save the day so far, for a program that keeps it somewhere other than in a file.

        Returns:
            The bytes that a state file would hold.
        """
        self._journal.refresh()
        return self._journal.encoded()

    def restore(self, snapshot: bytes) -> None:
        """Replace the day so far by a saved one.

        Args:
            snapshot: What `snapshot` has returned.

        Raises:
            InputError: If the bytes are no snapshot, or belong to another plan or instance.
        """
        with self._journal.changing():
            self._journal.load(snapshot)

    def vehicle_of(self, customer: Id) -> int:
        """Find the vehicle that has still to serve a customer.

        Args:
            customer: The customer's id.

        Returns:
            The number of that vehicle.

        Raises:
            InputError: If the customer has no open order, or if the order has no vehicle.
        """
        return _owner(self._today(), customer)

    def order_of(self, customer: Id) -> Customer:
        """Look up a customer's open order.

        Args:
            customer: The customer's id.

        Returns:
            The customer, with the order as it was last given or changed.

        Raises:
            InputError: If the customer has no open order. The message says why.
        """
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
