"""Advice on the day itself, from the same policies and the same steps as the simulation."""

import math
from collections.abc import Collection
from pathlib import Path

from ...core import Customer, Id, InputError, Instance, Plan
from ...core.errors import listed, located
from ...core.limits import number, whole
from ...core.places import name_of
from ...core.storage import FilePath
from ...kernels.day.problem import leg_to
from ...kernels.tours import RELOAD
from ...uncertainty.observed import check_demand
from ..policies.own import Policy
from ..preparation import load_dispatch_kernels
from ..results import Advice
from ..route_arrays import DEPOT
from ..routes import DayRoute
from .advisers import Advisers, learnt_by
from .forecast import Learnt
from .identity import day_for, stored_numbers
from .insertion import best_offer, objection_to
from .journal import Entry, Journal, NewOrder, stored_fingerprint
from .new_orders import Added, Roads, not_before
from .news import question_entry
from .vehicle import CLOCK_ROUNDING, VehicleDay, replayed


class Dispatcher:
    """Follows a day as it is reported, and advises each vehicle.

    A vehicle is given by its route's number, from 1, or as text by its name if the fleet lists it. Under correlated
    demands or times, what any vehicle has reported changes the view of the day for all.

    Args:
        instance: The instance.
        plan: The plan being driven.
        state: A file for what has happened. It is read if it exists and replaced in one step at each change, under
            a lock, so it survives a kill and may be shared. Without it the day is kept in memory.
        policy: The policy that advises: a name, or a `Policy` of your own.
        threshold: The credibility below which `pr` reloads.
    """

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        *,
        state: FilePath | None = None,
        policy: str | Policy = "lookahead",
        threshold: float = 0.5,
    ) -> None:
        path = None if state is None else Path(state)
        self._instance = instance
        self._plan = plan
        self._routes, fingerprint = day_for(instance, plan, stored_fingerprint(path))
        self._advisers = Advisers(instance, policy, number("threshold", threshold, 0, 1))
        self._roads = Roads(instance)
        self._days: dict[int, tuple[list[Entry], VehicleDay]] = {}
        self._journal = Journal(path, fingerprint, instance)
        load_dispatch_kernels(instance, policy if isinstance(policy, str) else "pr")

    def advise(self, vehicle: int | str) -> Advice:
        """The advice for a vehicle, given all that has been recorded."""
        self._journal.refresh()
        vehicle = self._number_of(vehicle)
        return self._advisers.advice(self._day_of(vehicle), self._learnt_by(vehicle))

    def record(
        self,
        vehicle: int | str,
        customer: Id,
        demand: float,
        *,
        time: float | None = None,
        reloaded: bool | None = None,
        left: float | None = None,
    ) -> Advice:
        """Enter an arrival at a customer. After a failure, enter the customer again when the vehicle is back there.

        A demand far outside the customer's range, or a time before opening, is entered with a warning.

        Args:
            vehicle: Its route's number, or its name.
            customer: Any customer that it has still to serve.
            demand: The real demand. If it exceeds the load, the visit is a failure. Under partial delivery the one
                entry covers fetching the rest too.
            time: The arrival, in minutes. By default it follows from the travel times.
            reloaded: Whether the vehicle went by the depot on the way. By default, whatever was advised.
            left: When the vehicle left the customer. By default it follows from the planned service.

        Returns:
            The advice that follows.

        Raises:
            InputError: Also if a reload was advised, `time` is too early for one, and `reloaded` does not settle it.
        """
        check_demand(self._instance, demand)
        vehicle = self._number_of(vehicle)
        with self._journal.changing():
            day = self._day_of(vehicle)
            if (visit := day.open_stop(customer)) is None:
                raise InputError(f"customer {customer} belongs to {self._title(self._owner(customer))}")
            visits = [entry for entry in self._entries_of(vehicle) if not entry.new]
            latest = max([0, *(max(entry.time or 0, entry.left or 0) for entry in visits)])
            if time is not None:
                time = latest = number("the time, which cannot run backwards,", time, latest)
            if left is not None:
                left = number("the departure, which cannot come before the arrival,", left, latest)
            choice = self._advisers.choice(day, self._learnt_by(vehicle))
            if reloaded is None:
                reloaded = choice.reloads
                if reloaded and time is not None:
                    _check_time_for_reload(day, visit, time)
            question_entry(day, visit, demand, time)
            advised = choice.order if reloaded == choice.reloads or day.has_failed else day.order
            entry = Entry(
                vehicle=int(vehicle),
                customer=day.label(visit),
                demand=float(demand),
                time=time,
                reloaded=reloaded and not day.has_failed,
                order=day.as_stored((visit, *(other for other in advised if other != visit))),
                skipped_reload=day.has_failed and not reloaded,
                left=left,
            )
            if self._day_of(vehicle, entry).state.clock == math.inf:
                raise InputError(f"{day.route.title} has no road for this; give the time of its arrival at {customer}")
            self._journal.entries.append(entry)
        return self.advise(vehicle)

    def cancel(self, customer: Id) -> Advice:
        """Take an order that is still open off its vehicle. Returns the advice for that vehicle."""
        with self._journal.changing():
            day = self._day_of(vehicle := self._owner(customer))
            visit = day.open_stop(customer) or DEPOT
            order = day.as_stored(tuple(other for other in day.order if other != visit))
            self._journal.entries.append(Entry(vehicle, day.label(visit), 0.0, None, False, order, cancelled=True))
        return self.advise(vehicle)

    def add(self, customer: Customer | Id, *, time: float | None = None, vehicle: int | str | None = None) -> Advice:
        """Give a new order to the vehicle for which it adds least expected cost. Returns the advice for that vehicle.

        Args:
            customer: A new customer, or the id of one of the instance's that has no open order.
            time: When the order came in, in minutes; by default the latest time that has been entered.
            vehicle: The one that is to take it, whatever the cost.
        """
        customer = self._customer_for(customer)
        profiles = self._roads.profiles_for(customer)
        with self._journal.changing():
            if (owner := self._vehicle_with(customer.id)) is not None:
                raise InputError(f"customer {customer.id} already has an order, with {self._title(owner)}")
            latest = max([0, *(entry.time or 0 for entry in self._journal.entries)])
            time = float(latest) if time is None else number("the time", time, 0)
            customer = not_before(customer, time)
            offers = []
            objections = []
            for candidate in self._vehicles_near(customer, profiles) if vehicle is None else [self._number_of(vehicle)]:
                route = self._route_of(candidate)
                entries = self._entries_of(candidate)
                if (profile := self._instance.profile_of(route.vehicle)) not in profiles:
                    objections.append(f"{route.title} cannot get there by {profile}")
                    continue
                added = self._roads.offered_to(self._day_of(candidate).route, customer)
                day = self._replayed(candidate, entries, added).ready_at(time).free_to_choose()
                cancelled = [entry.customer for entry in entries if entry.cancelled]
                if objection := objection_to(day, day.route.order[-1], cancelled):
                    objections.append(f"{route.title} {objection}")
                    continue
                cost, order = best_offer(day, day.route.order[-1])
                offers.append((cost, int(candidate), day.as_stored(order), added.legs))
            cost, chosen, order, legs = min(offers, default=(math.inf, 0, (), ()))
            if objections and not offers:
                raise InputError(f"no vehicle can take {name_of(customer)}: {listed(objections, separator='; ')}")
            if cost == math.inf:
                raise InputError(f"no vehicle has a road to {name_of(customer)}")
            self._journal.entries.append(
                Entry(chosen, customer.id, 0.0, time, False, order, new=NewOrder.of(customer, legs))
            )
        return self.advise(chosen)

    def undo(self, vehicle: int | str | None = None) -> Advice:
        """Take back the last entry, or the last of one vehicle. Returns the advice for the vehicle concerned."""
        vehicle = None if vehicle is None else self._number_of(vehicle)
        with self._journal.changing():
            own = [index for index, entry in enumerate(self._journal.entries) if vehicle in (None, entry.vehicle)]
            if not own:
                raise InputError("there is no entry to undo")
            undone = self._journal.entries[own[-1]]
            if (owner := self._vehicle_with(undone.customer)) not in (None, undone.vehicle):
                raise InputError(f"customer {undone.customer} has since gone to {self._title(owner)}; undo that first")
            del self._journal.entries[own[-1]]
        return self.advise(undone.vehicle)

    def snapshot(self) -> bytes:
        """The day so far, as a state file would hold it, for a program that keeps it somewhere else."""
        self._journal.refresh()
        return self._journal.encoded()

    def restore(self, snapshot: bytes) -> None:
        """Go back, or on, to the day of a `snapshot`."""
        with self._journal.changing():
            self._journal.entries = self._journal.decoded(snapshot)

    def vehicle_of(self, customer: Id) -> int:
        """The number of the vehicle that has still to serve this customer. If none has, an `InputError` says why."""
        self._journal.refresh()
        return self._owner(customer)

    def _number_of(self, vehicle: int | str) -> int:
        if not isinstance(vehicle, str):
            return vehicle
        names = [one.name for one in self._instance.vehicle_types if one.is_listed]
        alike = (one for one in names if one.casefold() == vehicle.strip().casefold())
        name = vehicle if vehicle in names else next(alike, None)
        if name is None and vehicle.strip().isdecimal():
            return int(vehicle)
        if name is None:
            choices = f"one of {listed(names)}, or " if names else ""
            raise InputError(f"there is no vehicle {vehicle}; give {choices}the number of a route")
        own = [route for route in self._routes if route.listed_name == name]
        if not own:
            raise InputError(f"the vehicle {name} has no route in this plan")
        return max(own, key=lambda route: len(route.order)).number

    def _title(self, vehicle: int) -> str:
        return self._route_of(vehicle).title

    def _owner(self, customer: Id) -> int:
        if (owner := self._vehicle_with(customer)) is not None:
            return owner
        if entries := [entry for entry in self._journal.entries if str(entry.customer) == str(customer)]:
            raise InputError(f"customer {customer} {'has cancelled' if entries[-1].cancelled else 'is served already'}")
        is_known = self._instance.customer_node(customer)
        raise InputError(f"customer {customer} is {'left out of the plan' if is_known else 'unknown'}")

    def _vehicle_with(self, customer: Id) -> int | None:
        node = self._instance.customer_node(customer)
        planned = [route.number for route in self._routes if node in route.customers]
        added = [entry.vehicle for entry in self._journal.entries if entry.new and str(entry.customer) == str(customer)]
        return next((one for one in planned + added if self._day_of(one).open_stop(customer) is not None), None)

    def _customer_for(self, customer: Customer | Id) -> Customer:
        if not isinstance(customer, Customer):
            if not (node := self._instance.customer_node(customer)):
                raise InputError(f"customer {customer} is unknown, so its order needs a place and a demand")
            return self._instance.customers[node - 1]
        if self._instance.node(customer.id) is not None and not self._instance.customer_node(customer.id):
            raise InputError(f"{customer.id} is the id of a depot")
        check_demand(self._instance, customer.demand.high)
        return customer

    def _vehicles_near(self, customer: Customer, profiles: Collection[str]) -> list[int]:
        """Among those that may serve the customer, if there are any."""
        reaching = [route for route in self._routes if self._instance.profile_of(route.vehicle) in profiles]
        able = [route for route in reaching if route.vehicle.may_serve(customer)] or self._routes
        days = [self._day_of(route.number).free_to_choose() for route in able]
        stops = [[day.route.nodes[visit] for visit in (day.state.node, *day.order)] for day in days]
        return [able[index].number for index in self._roads.nearest_vehicles(customer, stops)]

    def _learnt_by(self, vehicle: int) -> Learnt:
        return learnt_by(self._instance, vehicle, (self._day_of(route.number) for route in self._routes))

    def _entries_of(self, vehicle: int) -> list[Entry]:
        return [entry for entry in self._journal.entries if entry.vehicle == vehicle]

    def _route_of(self, vehicle: int) -> DayRoute:
        return self._routes[whole("the vehicle", vehicle, 1, len(self._routes)) - 1]

    def _day_of(self, vehicle: int, *further: Entry) -> VehicleDay:
        """Returns the vehicle after its entries, and after any `further` ones that are about to be made."""
        entries = [*self._entries_of(vehicle), *further]
        if vehicle not in self._days or self._days[vehicle][0] != entries:
            self._route_of(vehicle)  # A wrong number is no fault of the file.
            with located(self._journal.path):
                self._days[vehicle] = entries, self._replayed(vehicle, entries)
        return self._days[vehicle][1]

    def _replayed(self, vehicle: int, entries: list[Entry], offered: Added | None = None) -> VehicleDay:
        route = self._route_of(vehicle)
        stored = stored_numbers(self._instance, self._plan, route)
        return replayed(route, stored, entries, self._roads, offered)


def _check_time_for_reload(day: VehicleDay, visit: int, arrival: float) -> None:
    """A reload that is assumed but did not happen would put goods on board that are not there."""
    problem = day.route.problem
    here = day.state.node
    by_depot = leg_to(problem, here, RELOAD).minutes + problem.reload_minutes + leg_to(problem, DEPOT, visit).minutes
    minutes = max(0.0, arrival - day.state.clock)
    if minutes < by_depot - CLOCK_ROUNDING:
        raise InputError(
            f"did {day.route.title} reload? It was advised to, but the way from {day.label(here)} "
            f"by the depot to {day.label(visit)} takes {by_depot:.0f} minutes, and it had {minutes:.0f}. "
            "Enter this again with --direct or --reloaded (in Python, reloaded=False or True)"
        )
