"""Advice on the day itself, from the same policies and the same steps as the simulation."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import msgspec
import numpy as np

from ...core import Id, InputError, Instance, Plan
from ...core.limits import number, whole
from ...core.storage import FilePath
from ...kernels.timing import arrival_at
from ..demand.observed import check_demand
from ..policies import policy_named
from ..policies.lookahead.policy import Lookahead
from ..policies.protocol import RELOAD
from ..preparation import load_policy_kernels, prepare
from ..results import Advice
from ..vehicle_steps import Order, Situation, finish, load_after, loads_needed, reload, visit
from .journal import Entry, Journal

_CLOCK_ROUNDING = 1.0
"""Minutes by which a reported time may be off, since people give times to the minute."""


@dataclass
class _Vehicle:
    """After a failure `situation` is already at the depot, and `failure` is the vehicle as it left the customer."""

    situation: Situation
    load: float
    known: dict[int, float]
    failure: "_Vehicle | None" = None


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
        setting, self._routes = prepare(instance, plan, threshold)
        self._instance, self._problem = instance, setting.problem
        self._policy = policy_named(policy, setting)
        self._estimator = self._policy if isinstance(self._policy, Lookahead) else Lookahead(setting)
        identity = [self._routes, instance.capacity, [str(place.id) for place in instance.places]]
        fingerprint = hashlib.sha256(msgspec.json.encode(identity)).hexdigest()[:16]
        self._journal = Journal(None if state is None else Path(state), fingerprint)
        load_policy_kernels()

    def advise(self, vehicle: int) -> Advice:
        """The advice for a vehicle, given all that has been recorded."""
        self._journal.refresh()
        state, places = self._replay(vehicle), self._instance.places
        situation = state.situation
        if not situation.order:
            options = {"return": finish(self._problem, situation).cost}
            return Advice(vehicle, "return", places[0].id, (), state.load, situation.clock, options)
        reloads, order = self._decide(state)
        choices = {"go": situation.order if reloads else order} | ({"reload": RELOAD} if situation.node else {})
        options = {name: float(self._estimator.costs(situation, o, *_day(state))[0]) for name, o in choices.items()}
        if state.failure:
            options = {"reload": options["go"] + reload(self._problem, state.failure.situation).cost}
        now = state.failure or state
        action, stop = ("reload", 0) if reloads or state.failure else ("go", order[0])
        ids = tuple(places[node].id for node in order)
        return Advice(vehicle, action, places[stop].id, ids, now.load, now.situation.clock, options)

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
            label = self._instance.places[node].id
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
        node = self._instance.node(customer)
        if node is not None and node in state.situation.order:
            return node
        owner = next((number for number, route in enumerate(self._routes, 1) if node in route), None)
        if owner is None:
            raise InputError(f"customer {customer} is unknown")
        cause = "is served already" if owner == vehicle else f"belongs to vehicle {owner}"
        raise InputError(f"customer {customer} {cause}")

    def _check_time_for_reload(self, vehicle: int, state: _Vehicle, node: int, arrival: float) -> None:
        """A reload that is assumed but did not happen would put goods on board that are not there."""
        last, places = (state.failure or state).situation, self._instance.places
        at_depot = reload(self._problem, last).situation
        by_depot = arrival_at(self._problem, node, 0, at_depot.clock) - last.clock
        minutes = max(0.0, arrival - last.clock)
        if minutes < by_depot - _CLOCK_ROUNDING:
            raise InputError(
                f"did vehicle {vehicle} reload? It was advised to, but the way from {places[last.node].id} by the "
                f"depot to {places[node].id} takes {by_depot:.0f} minutes, and it had {minutes:.0f}. "
                "Enter this again with --direct or --reloaded (in Python, reloaded=False or True)"
            )

    def _decide(self, state: _Vehicle) -> tuple[bool, Order]:
        """Whether to reload first, and the order after that."""
        (order,) = (option for chosen, option in self._policy.decide(state.situation, *_day(state)) if chosen[0])
        if order != RELOAD:
            return False, order
        at_depot = _Vehicle(reload(self._problem, state.situation).situation, self._instance.capacity, state.known)
        return True, self._decide(at_depot)[1]

    def _replay(self, vehicle: int) -> _Vehicle:
        route, problem = self._routes[whole("the vehicle", vehicle, 1, len(self._routes)) - 1], self._problem
        state = _Vehicle(Situation(0, problem.opens, route), self._instance.capacity, {})
        for entry in (entry for entry in self._journal.entries if entry.vehicle == vehicle):
            same_stops = sorted(entry.order) == sorted(state.situation.order)
            if not (same_stops and entry.order[:1] == (self._instance.node(entry.customer),)):
                raise InputError(
                    f"{self._journal.path}: the entry for customer {entry.customer} does not follow from those before"
                )
            if entry.skipped_reload and state.failure:
                state = state.failure
            if entry.reloaded:
                state.situation, state.load = reload(problem, state.situation).situation, self._instance.capacity
            amounts = np.array([state.load]), np.array([entry.demand])
            needed = int(loads_needed(problem, state.situation, entry.order[0], *amounts)[0])
            step = visit(problem, state.situation, entry.order, needed, entry.time)
            at_customer = step.situation._replace(node=entry.order[0], clock=step.stops[0][2])
            state.failure = None if needed else _Vehicle(at_customer, state.load, state.known)
            state.situation, state.load = step.situation, float(load_after(problem, *amounts, needed)[0])
            state.known[entry.order[0]] = entry.demand
        return state


def _day(state: _Vehicle) -> tuple[np.ndarray, np.ndarray]:
    """The load and the known demands, as a batch of one day."""
    return np.array([state.load]), np.array([[state.known[node] for node in state.situation.failed]])
