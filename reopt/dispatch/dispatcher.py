"""Advice on the day itself, from the same policies and the same steps as the simulation."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec
import numpy as np

from ...core import Id, InputError, Instance, Plan
from ...core.limits import number, whole
from ...core.storage import FilePath
from ...kernels.problem import Problem
from ...kernels.timing import arrival_at
from ..demand.observed import check_demand
from ..journeys import Journey, Policies
from ..policies.by_trip import TripByTrip
from ..policies.lookahead.policy import Lookahead
from ..policies.protocol import RELOAD, Policy
from ..preparation import load_policy_kernels, prepare
from ..results import Advice
from ..vehicle_steps import Order, Situation, finish, load_after, loads_needed, reload, visit
from .journal import Entry, Journal

_CLOCK_ROUNDING = 1.0
"""Minutes by which a reported time may be off, since people give times to the minute."""


@dataclass
class _Vehicle:
    """After a failure `situation` is already at the depot, and `failure` is the vehicle as it left the customer."""

    number: int
    journey: Journey
    situation: Situation
    load: float
    known: dict[int, float]
    failure: "_Vehicle | None" = None

    @property
    def problem(self) -> Problem:
        return self.journey.setting.problem

    def after_reload(self) -> "_Vehicle":
        at_depot = reload(self.problem, self.situation).situation
        return replace(self, situation=at_depot, load=self.journey.vehicle.capacity, failure=None)


class Dispatcher:
    """Follows a day as it is reported, and advises each vehicle.

    Args:
        instance: The instance.
        plan: The plan being driven.
        state: A file for what has happened. It is read if it exists and replaced in one step at each change, under
            a lock, so it survives a kill and may be shared. Without it the day is kept in memory.
        policy: The policy that advises.
        threshold: The credibility below which `pr` reloads.
    """

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        *,
        state: FilePath | None = None,
        policy: str = "lookahead",
        threshold: float = 0.5,
    ) -> None:
        self._instance, self._journeys = instance, prepare(instance, plan, threshold)
        advisers = Policies(policy)
        self._makers = advisers, advisers if policy == "lookahead" else Policies("lookahead")
        self._policies: dict[int, list[Policy]] = {}
        routes = [journey.customers for journey in self._journeys]
        identity = [routes, instance.capacity, [str(place.id) for place in instance.places]]
        if instance.fleet_rules:
            identity.append([(one.vehicle.name, one.vehicle.capacity, one.trips) for one in self._journeys])
        fingerprint = hashlib.sha256(msgspec.json.encode(identity)).hexdigest()[:16]
        self._journal = Journal(None if state is None else Path(state), fingerprint)
        load_policy_kernels()

    def advise(self, vehicle: int) -> Advice:
        """The advice for a vehicle, given all that has been recorded."""
        self._journal.refresh()
        state = self._replay(vehicle)
        situation = state.situation
        if not situation.order:
            options = {"return": finish(state.problem, situation).cost if state.journey.order else 0.0}
            last = situation.node if state.journey.vehicle.end is None else state.problem.end
            return Advice(vehicle, "return", self._label(state, last), (), state.load, situation.clock, options)
        reloads, order = self._decide(state)
        choices = {"go": situation.order if reloads else order} | ({"reload": RELOAD} if situation.node else {})
        estimator = self._policies_of(state)[1]
        assert isinstance(estimator, Lookahead | TripByTrip)
        options = {name: float(estimator.costs(situation, o, *_day(state))[0]) for name, o in choices.items()}
        if state.failure:
            options = {"reload": options["go"] + reload(state.problem, state.failure.situation).cost}
        now = state.failure or state
        action, stop = ("reload", 0) if reloads or state.failure else ("go", order[0])
        ids = tuple(self._label(state, node) for node in order)
        return Advice(vehicle, action, self._label(state, stop), ids, now.load, now.situation.clock, options)

    def record(
        self, vehicle: int, customer: Id, demand: float, *, time: float | None = None, reloaded: bool | None = None
    ) -> Advice:
        """Enter an arrival at a customer. After a failure, enter the customer again when the vehicle is back there.

        Args:
            vehicle: Its route's number, from 1.
            customer: Any customer that it has still to serve.
            demand: The real demand. If it exceeds the load, the visit is a failure.
            time: The arrival, in minutes. By default it follows from the travel times.
            reloaded: Whether the vehicle went by the depot on the way. By default, whatever was advised.

        Returns:
            The advice that follows.

        Raises:
            InputError: Also if a reload was advised, `time` is too early for one, and `reloaded` does not settle it.
        """
        check_demand(self._instance, demand)
        with self._journal.changing():
            state = self._replay(vehicle)
            node = self._open_stop(vehicle, state, customer)
            earlier = [e.time for e in self._journal.entries if e.vehicle == vehicle and e.time is not None]
            if time is not None:
                time = number("the time, which cannot run backwards,", time, max(earlier, default=0))
            advised, order = self._decide(state)
            if reloaded is None:
                reloaded = advised or state.failure is not None
                if reloaded and time is not None:
                    self._check_time_for_reload(vehicle, state, node, time)
            skipped = state.failure is not None and not reloaded
            reloaded = reloaded and state.failure is None  # The reload after a failure is in the state already.
            order = order if reloaded == advised else state.situation.order
            order = (node, *(other for other in order if other != node))
            label = self._label(state, node)
            self._journal.entries.append(Entry(int(vehicle), label, float(demand), time, reloaded, order, skipped))
        return self.advise(vehicle)

    def undo(self, vehicle: int | None = None) -> Advice:
        """Take back the last entry, or the last of one vehicle. Returns the advice for the vehicle concerned."""
        with self._journal.changing():
            own = [index for index, entry in enumerate(self._journal.entries) if vehicle in (None, entry.vehicle)]
            if not own:
                raise InputError("there is no entry to undo")
            undone = self._journal.entries.pop(own[-1])
        return self.advise(undone.vehicle)

    def _open_stop(self, vehicle: int, state: _Vehicle, customer: Id) -> int:
        """The customer's node, if the vehicle has still to serve it."""
        node = self._instance.customer_node(customer)
        for stop in state.situation.order:
            if state.journey.nodes[stop] == node:
                return stop
        owner = next((number for number, one in enumerate(self._journeys, 1) if node in one.customers), None)
        if owner is None:
            raise InputError(f"customer {customer} is {'left out of the plan' if node else 'unknown'}")
        cause = "is served already" if owner == vehicle else f"belongs to vehicle {owner}"
        raise InputError(f"customer {customer} {cause}")

    def _check_time_for_reload(self, vehicle: int, state: _Vehicle, node: int, arrival: float) -> None:
        """A reload that is assumed but did not happen would put goods on board that are not there."""
        last = (state.failure or state).situation
        at_depot = reload(state.problem, last).situation
        by_depot = arrival_at(state.problem, node, 0, at_depot.clock) - last.clock
        minutes = max(0.0, arrival - last.clock)
        if minutes < by_depot - _CLOCK_ROUNDING:
            raise InputError(
                f"did vehicle {vehicle} reload? It was advised to, but the way from {self._label(state, last.node)} "
                f"by the depot to {self._label(state, node)} takes {by_depot:.0f} minutes, and it had {minutes:.0f}. "
                "Enter this again with --direct or --reloaded (in Python, reloaded=False or True)"
            )

    def _decide(self, state: _Vehicle) -> tuple[bool, Order]:
        """Whether to reload first, and the order after that."""
        decisions = self._policies_of(state)[0].decide(state.situation, *_day(state))
        (order,) = (option for chosen, option in decisions if chosen[0])
        if order != RELOAD:
            return False, order
        return True, self._decide(state.after_reload())[1]

    def _policies_of(self, state: _Vehicle) -> list[Policy]:
        """The policy that advises the vehicle, and the `lookahead` that estimates its options."""
        if state.number not in self._policies:
            self._policies[state.number] = [maker.of(state.journey) for maker in self._makers]
        return self._policies[state.number]

    def _label(self, state: _Vehicle, stop: int) -> Id:
        return self._instance.places[state.journey.nodes[stop]].id

    def _replay(self, vehicle: int) -> _Vehicle:
        journey = self._journeys[whole("the vehicle", vehicle, 1, len(self._journeys)) - 1]
        problem = journey.setting.problem
        state = _Vehicle(vehicle, journey, Situation(0, problem.opens, journey.order), journey.vehicle.capacity, {})
        for entry in (entry for entry in self._journal.entries if entry.vehicle == vehicle):
            same_stops = sorted(entry.order) == sorted(state.situation.order)
            if not (same_stops and entry.order and str(self._label(state, entry.order[0])) == str(entry.customer)):
                raise InputError(
                    f"{self._journal.path}: the entry for customer {entry.customer} does not follow from those before"
                )
            if entry.skipped_reload and state.failure:
                state = state.failure
            if entry.reloaded:
                state = state.after_reload()
            amounts = np.array([state.load]), np.array([entry.demand])
            needed = int(loads_needed(problem, state.situation, entry.order[0], *amounts)[0])
            step = visit(problem, state.situation, entry.order, needed, entry.time)
            at_customer = step.situation._replace(node=entry.order[0], clock=step.stops[0][2])
            state.failure = None if needed else replace(state, situation=at_customer, failure=None)
            state.situation, state.load = step.situation, float(load_after(problem, *amounts, needed)[0])
            state.known[entry.order[0]] = entry.demand
        return state


def _day(state: _Vehicle) -> tuple[np.ndarray, np.ndarray]:
    """The load and the known demands, as a batch of one day."""
    return np.array([state.load]), np.array([[state.known[node] for node in state.situation.failed]])
