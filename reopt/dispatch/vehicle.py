"""One vehicle's state, found by replaying its entries with the steps of the simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...core import Customer, Depot, Id, InputError
from ...kernels.problem import Problem
from ...kernels.timing import arrival_at
from ...uncertainty.learning import Evidence, evidence_of_report
from ..cargo import Returns
from ..journeys import Journey
from ..simulation.batches import visits
from ..vehicle_steps import Order, Situation, Step, reload
from .journal import Entry
from .new_orders import Added, Roads

_TO_THE_MINUTE = math.sqrt(2 / 12)  # The standard error of a span between two times that are rounded so.


@dataclass(frozen=True)
class Latest:
    """The last `entry`, the `place` that it is about, the `load` before it, and the `step` if it was a visit.

    `left_behind` is what did not fit of the returns.
    """

    entry: Entry
    place: Depot | Customer
    load: float
    step: Step | None = None
    left_behind: float = 0.0


@dataclass(frozen=True)
class Vehicle:
    """After a failure `situation` is already at the depot, and `failure` is the vehicle as it left the customer.

    `stored[node]` is the number under which the journal knows a node of the journey.
    `carried` are the returns on board. `traffic` is what its reported times say of the day, and `clock_error` the
    standard error of its clock, which is None once that is only reckoned.
    """

    journey: Journey
    stored: Sequence[int]
    situation: Situation
    load: float
    known: dict[int, float] = field(default_factory=dict)
    failure: "Vehicle | None" = None
    latest: Latest | None = None
    carried: float = 0.0
    traffic: Evidence = field(default_factory=Evidence)
    clock_error: float | None = 0.0

    @property
    def problem(self) -> Problem:
        return self.journey.setting.problem

    @property
    def now(self) -> "Vehicle":
        """As it is at its last stop."""
        return self.failure or self

    @property
    def is_idle(self) -> bool:
        """Whether it has not left the depot, and has no reason to."""
        return not self.known and not self.situation.order

    def label(self, node: int) -> Id:
        return self.journey.places[node].id

    def open_stop(self, customer: Id) -> int | None:
        return next((node for node in self.situation.order if str(self.label(node)) == str(customer)), None)

    def as_stored(self, order: Order) -> Order:
        return tuple(self.stored[node] for node in order)

    def after_reload(self) -> "Vehicle":
        at_depot = reload(self.problem, self.situation, self.journey.resting).situation
        load = _loading(self.journey, at_depot.order)
        return replace(self, situation=at_depot, load=load, failure=None, carried=0.0, clock_error=None)

    def day(self, revealed: Order) -> tuple[np.ndarray, np.ndarray]:
        """The load and these demands, as a batch of one day."""
        return np.array([self.load]), np.array([[self.known.get(node, np.nan) for node in revealed]])

    def ready_at(self, time: float) -> "Vehicle":
        """A vehicle with nobody left has been on its way back since its last stop, if its route ends where it began."""
        if self.situation.order or time <= self.situation.clock:
            return self
        is_round_trip = self.journey.vehicle.end == self.journey.vehicle.start
        is_back = is_round_trip and arrival_at(self.problem, 0, self.situation.node, self.situation.clock) <= time
        state = self.after_reload() if is_back and self.situation.node else self
        return replace(
            state, situation=state.situation._replace(clock=max(time, state.situation.clock)), clock_error=None
        )


def replayed(planned: Journey, entries: Sequence[Entry], roads: Roads, offered: Added | None = None) -> Vehicle:
    """The vehicle after its entries. An `offered` customer is its journey's last, but not yet in its order."""
    added = [Added(entry.new.customer(entry.customer), entry.new.roads) for entry in entries if entry.new]
    added += [offered] if offered else []
    journey = planned
    order = planned.order
    stored = planned.stored
    if added:
        journey = roads.extended(planned, added)
        order = tuple(range(1, len(order) + 1))
        stored = [0, *(stored[node] for node in planned.order), *range(-1, -len(added) - 1, -1), 0]
    state = Vehicle(journey, stored, journey.start(order), _loading(journey, order))
    nodes = {stored[node]: node for node in journey.order}
    new_nodes = iter(journey.order[len(order) :])
    for entry in entries:
        given = tuple(nodes.get(number, 0) for number in entry.order)
        if entry.new:
            state = _with_new_order(state, entry, next(new_nodes), given)
        else:
            state = _without_order(state, entry, given) if entry.cancelled else _after_visit(state, entry, given)
    return state


def _after_visit(state: Vehicle, entry: Entry, order: Order) -> Vehicle:
    _check(entry, sorted(order) == sorted(state.situation.order) and order[:1] == (state.open_stop(entry.customer),))
    if entry.skipped_reload and state.failure:
        state = state.failure
    if entry.reloaded:
        state = state.after_reload()
    node = order[0]
    amounts = (np.array([amount]) for amount in (state.load, state.carried, entry.demand))
    (move,) = visits(state.journey, state.situation, order, np.zeros(1, np.int64), *amounts, arrival=entry.time)
    step = move.step
    returns = move.returns or Returns(np.array([state.load]), np.zeros(1), np.zeros(1))
    loaded, carried, left_behind = (float(amounts[0]) for amounts in returns)
    is_served = step.stops[0][0] != "fail"
    traffic = state.traffic.joined(_evidence_in(state, entry, node, step))
    state = replace(state, known=state.known | {node: entry.demand}, failure=None, load=loaded, traffic=traffic)
    delay = 0.0 if entry.left is None else entry.left - step.stops[-1 if is_served else 0][3]
    at_customer = step.situation._replace(node=node, clock=step.stops[0][2] + delay)
    if step.pause and step.pause.position:  # The break lies on the way to the depot.
        at_customer = at_customer._replace(owes_break=True)
    return replace(
        state,
        situation=step.situation._replace(clock=step.situation.clock + delay),
        load=float(move.loads[0]),
        failure=None if is_served else replace(state, situation=at_customer, clock_error=None),
        latest=Latest(entry, state.journey.places[node], loaded, step, left_behind),
        carried=carried,
        clock_error=_clock_error(state, entry, step) if is_served else None,
    )


def _evidence_in(state: Vehicle, entry: Entry, node: int, step: Step) -> Evidence:
    """That of the drive to a reported arrival, if its start is known too and no break can lie on it."""
    noise = state.journey.setting.noise
    before = state.situation
    planned = float(state.problem.duration[before.node, node])
    if entry.time is None or state.clock_error is None or step.pause or not (noise.common_deviation and planned):
        return Evidence()
    return evidence_of_report(noise, planned, entry.time - before.clock, math.hypot(state.clock_error, _TO_THE_MINUTE))


def _clock_error(state: Vehicle, entry: Entry, step: Step) -> float | None:
    if entry.left is not None:
        return 0.0
    if entry.time is None or len(step.stops) > 1:
        return None
    return state.journey.setting.noise.service * float(state.problem.sites[step.situation.node]["service"])


def _loading(journey: Journey, order: Order) -> float:
    return journey.loading(order) if journey.cargo else journey.vehicle.capacity


def _without_order(state: Vehicle, entry: Entry, order: Order) -> Vehicle:
    node = state.open_stop(entry.customer) or 0
    _check(entry, sorted((node, *order)) == sorted(state.situation.order))
    if state.failure and state.failure.situation.node == node:  # There is no more need to go to the depot.
        state = state.failure
    return _reordered(state, order, Latest(entry, state.journey.places[node], state.load))


def _with_new_order(state: Vehicle, entry: Entry, node: int, order: Order) -> Vehicle:
    _check(entry, sorted(order) == sorted((node, *state.situation.order)))
    return _reordered(state.ready_at(entry.time or 0.0), order, Latest(entry, state.journey.places[node], state.load))


def _reordered(state: Vehicle, order: Order, latest: Latest) -> Vehicle:
    failed = tuple(node for node in state.situation.failed if node in order)
    failure = state.failure and _reordered(state.failure, order, latest)
    situation = state.situation._replace(order=order, failed=failed)
    load = state.load if situation.node else _loading(state.journey, order)
    return replace(state, situation=situation, load=load, failure=failure, latest=latest)


def _check(entry: Entry, follows: bool) -> None:
    if not follows:
        raise InputError(f"the entry for customer {entry.customer} does not follow from those before")
