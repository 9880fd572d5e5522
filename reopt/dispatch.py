"""Advice on the day itself, from the same policies and the same steps as the simulation."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import msgspec
import numpy as np
from filelock import FileLock

from ..core import Id, InputError, Instance, Plan
from ..core.errors import located
from ..core.limits import number, whole
from ..core.storage import FilePath, write_atomically
from .driving import Order, Situation, finish, load_after, loads_needed, reload, visit
from .policies import policy_named
from .policies.lookahead import Lookahead
from .policies.protocol import RELOAD
from .results import Advice
from .simulation import check_demand, load_policy_kernels, prepare


class _Entry(msgspec.Struct, frozen=True):
    """A visit as it was understood when entered, so that replaying it asks no policy. `order` starts with its node."""

    vehicle: int
    customer: int | str
    demand: float
    time: float | None
    reloaded: bool
    order: tuple[int, ...]


class _State(msgspec.Struct):
    format: int
    fingerprint: str
    entries: list[_Entry]


@dataclass
class _Vehicle:
    """After a failure `situation` is already at the depot, and `failure` holds the time and the load it left with."""

    situation: Situation
    load: float
    known: dict[int, float]
    failure: tuple[float, float] | None = None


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
        self._instance, self._problem, self._path = instance, setting.problem, None if state is None else Path(state)
        self._policy = policy_named(policy, setting)
        self._estimator = self._policy if isinstance(self._policy, Lookahead) else Lookahead(setting)
        identity = [self._routes, instance.capacity, [str(place.id) for place in instance.places]]
        self._state = _State(1, hashlib.sha256(msgspec.json.encode(identity)).hexdigest()[:16], [])
        self._load()
        load_policy_kernels()

    def advise(self, vehicle: int) -> Advice:
        """The advice for a vehicle, given all that has been recorded."""
        self._load()
        state, places = self._replay(vehicle), self._instance.places
        situation = state.situation
        if not situation.order:
            options = {"return": finish(self._problem, situation).cost}
            return Advice(vehicle, "return", places[0].id, (), state.load, situation.clock, options)
        reloads, order = self._decide(state)
        choices = {"go": situation.order if reloads else order} | ({"reload": RELOAD} if situation.node else {})
        options = {name: float(self._estimator.costs(situation, o, *_day(state))[0]) for name, o in choices.items()}
        if state.failure:
            here = situation.failed[-1]
            options = {"reload": options["go"] + reload(self._problem, situation._replace(node=here)).cost}
        time, load = state.failure or (situation.clock, state.load)
        action, stop = ("reload", 0) if reloads or state.failure else ("go", order[0])
        return Advice(vehicle, action, places[stop].id, tuple(places[node].id for node in order), load, time, options)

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
        """
        check_demand(self._instance, demand)
        with self._changing():
            state, node = self._replay(vehicle), self._instance.node(customer)
            if node is None or node not in state.situation.order:
                owner = next((number for number, route in enumerate(self._routes, 1) if node in route), None)
                cause = (
                    "is unknown"
                    if owner is None
                    else "is served already"
                    if owner == vehicle
                    else f"belongs to vehicle {owner}"
                )
                raise InputError(f"customer {customer} {cause}")
            earlier = [e.time for e in self._state.entries if e.vehicle == vehicle and e.time is not None]
            if time is not None:
                time = number("the time, which cannot run backwards,", time, max(earlier, default=0))
            advised, order = self._decide(state)
            reloaded = advised if reloaded is None else reloaded
            order = order if reloaded == advised else state.situation.order
            order = (node, *(other for other in order if other != node))
            self._state.entries.append(
                _Entry(int(vehicle), self._instance.places[node].id, float(demand), time, reloaded, order)
            )
        return self.advise(vehicle)

    def undo(self, vehicle: int | None = None) -> Advice:
        """Take back the last entry, or the last of one vehicle. Returns the advice for the vehicle concerned."""
        with self._changing():
            own = [index for index, entry in enumerate(self._state.entries) if vehicle in (None, entry.vehicle)]
            if not own:
                raise InputError("there is no entry to undo")
            undone = self._state.entries.pop(own[-1])
        return self.advise(undone.vehicle)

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
        for entry in (entry for entry in self._state.entries if entry.vehicle == vehicle):
            if not entry.order or sorted(entry.order) != sorted(state.situation.order):
                raise InputError(
                    f"{self._path}: the entry for customer {entry.customer} does not follow from those before"
                )
            if entry.reloaded:
                state.situation, state.load = reload(problem, state.situation).situation, self._instance.capacity
            amounts = np.array([state.load]), np.array([entry.demand])
            needed = int(loads_needed(problem, state.situation, entry.order[0], *amounts)[0])
            step = visit(problem, state.situation, entry.order, needed, entry.time)
            state.failure = None if needed else (step.stops[0][2], state.load)
            state.situation, state.load = step.situation, float(load_after(problem, *amounts, needed)[0])
            state.known[entry.order[0]] = entry.demand
        return state

    @contextmanager
    def _changing(self) -> Iterator[None]:
        if self._path is None:
            yield
            return
        try:
            with FileLock(f"{self._path}.lock", timeout=30):
                self._load()
                yield
                write_atomically(self._path, msgspec.json.encode(self._state) + b"\n")
        except OSError as error:
            raise InputError(f"{self._path}: cannot be locked for writing: {error.strerror or error}") from None

    def _load(self) -> None:
        if self._path is None:
            return
        with located(self._path):
            try:
                stored = msgspec.json.decode(self._path.read_bytes(), type=_State)
            except FileNotFoundError:
                stored = _State(1, self._state.fingerprint, [])
            except (OSError, ValueError, msgspec.DecodeError) as error:
                raise InputError(f"this is not a dispatch state: {error}") from None
            if stored.format != 1:
                raise InputError(f"format {stored.format} is unknown: this release reads format 1")
            if stored.fingerprint != self._state.fingerprint:
                raise InputError("this state belongs to another plan, instance or capacity")
        self._state = stored


def _day(state: _Vehicle) -> tuple[np.ndarray, np.ndarray]:
    """The load and the known demands, as a batch of one day."""
    return np.array([state.load]), np.array([[state.known[node] for node in state.situation.failed]])
