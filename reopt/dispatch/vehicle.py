"""One vehicle's day so far, found by replaying its entries with the day engine."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...core import Customer, Depot, Id, InputError
from ...kernels.day.problem import leg_to
from ...kernels.day.step import FAILED, NO_BREAK, SERVED, STARTED, Call, State, break_delay, step, with_load
from ...kernels.tours import RELOAD
from ...uncertainty.learning import Evidence, evidence_of_report
from ..cargo import loading
from ..days import break_on_the_way
from ..route_arrays import DEPOT, Order
from ..routes import DayRoute
from .journal import Entry
from .new_orders import Added, Roads

CLOCK_ROUNDING = 1.0
"""Minutes by which a reported time may be off, since people give times to the minute."""

_TO_THE_MINUTE = math.sqrt(2 / 12)  # The standard error of a span between two times that are rounded so.


@dataclass(frozen=True)
class Latest:
    """The last `entry` and the `place` that it is about.

    If it is a visit, `load` is what the vehicle came with, and `states` has the vehicle after each leg that it took.
    """

    entry: Entry
    place: Depot | Customer
    load: float = 0.0
    states: tuple[State, ...] = ()


@dataclass(frozen=True)
class VehicleDay:
    """A vehicle at its last stop.

    Attributes:
        stored: For each visit of the route, the number under which the journal knows it.
        order: The visits that are left.
        known: By visit, the demands that it has seen.
        was_short: Whether it had to fetch more for the customer that it has just served.
        traffic: What its reported times say of the day.
        clock_error: The standard error of its clock, or None once that is only reckoned.
    """

    route: DayRoute
    stored: Sequence[int]
    state: State
    order: Order
    known: dict[int, float] = field(default_factory=dict)
    has_reloaded: bool = False
    was_short: bool = False
    latest: Latest | None = None
    traffic: Evidence = field(default_factory=Evidence)
    clock_error: float | None = 0.0

    @property
    def has_failed(self) -> bool:
        """Whether it could not serve the customer where it is, and so goes to the depot next."""
        return self.state.activity == FAILED

    @property
    def is_idle(self) -> bool:
        """Whether it has not left the depot, and has no reason to."""
        return not self.known and not self.order

    def label(self, visit: int) -> Id:
        return self.route.places[visit].id

    def open_stop(self, customer: Id) -> int | None:
        """Returns the visit to this customer, if it is still to be made."""
        return next((visit for visit in self.order if str(self.label(visit)) == str(customer)), None)

    def as_stored(self, order: Order) -> Order:
        return tuple(self.stored[visit] for visit in order)

    def after_reload(self) -> "VehicleDay":
        """Returns the vehicle once it has driven to its depot and reloaded."""
        at_depot = _loaded(self, _leg(self, self.state, RELOAD), self.order)
        return replace(self, state=at_depot, has_reloaded=True, clock_error=None)

    def free_to_choose(self) -> "VehicleDay":
        """Returns the vehicle where it can next choose where to go: after a failure, that is at the depot."""
        return self.after_reload() if self.has_failed else self

    def ready_at(self, time: float) -> "VehicleDay":
        """Returns the vehicle when a new order comes. One with nobody left has meanwhile been on its way back."""
        if self.order or time <= self.state.clock:
            return self
        vehicle = self
        if self.state.node != DEPOT and self.route.vehicle.end == self.route.vehicle.start:
            reloaded = self.after_reload()
            vehicle = reloaded if reloaded.state.clock <= time else self
        return replace(vehicle, state=vehicle.state._replace(clock=time), clock_error=None)


def replayed(
    planned: DayRoute, stored: Sequence[int], entries: Sequence[Entry], roads: Roads, offered: Added | None = None
) -> VehicleDay:
    """Returns the vehicle after its entries. An `offered` customer is its route's last, but not yet in its order."""
    added = [Added(entry.new.customer(entry.customer), entry.new.roads) for entry in entries if entry.new]
    added += [offered] if offered else []
    route = planned
    if added:
        route = roads.extended(planned, added)
        stored = [*stored[:-1], *range(-1, -len(added) - 1, -1), stored[-1]]
    vehicle = _with_order(VehicleDay(route, stored, route.start, ()), planned.order, None)
    visits = {stored[visit]: visit for visit in route.order}
    new_visits = iter(route.order[len(planned.order) :])
    for entry in entries:
        order = tuple(visits.get(number, DEPOT) for number in entry.order)
        if entry.new:
            vehicle = _with_new_order(vehicle, entry, next(new_visits), order)
        elif entry.cancelled:
            vehicle = _without_order(vehicle, entry, order)
        else:
            vehicle = _after_visit(vehicle, entry, order)
    return vehicle


def _after_visit(vehicle: VehicleDay, entry: Entry, order: Order) -> VehicleDay:
    _check(entry, sorted(order) == sorted(vehicle.order) and order[:1] == (vehicle.open_stop(entry.customer),))
    if entry.reloaded or (vehicle.has_failed and not entry.skipped_reload):
        vehicle = vehicle.after_reload()
    visit = order[0]
    vehicle = replace(vehicle, order=order)
    setting_out = _loaded(vehicle, vehicle.state, order, entry.demand if visit in vehicle.known else 0.0)
    states = [_leg(vehicle, setting_out, visit, entry.demand, entry.time)]
    while states[-1].activity not in (SERVED, FAILED):  # The one entry covers fetching the rest.
        reloaded = _leg(vehicle, states[-1], RELOAD)
        reloaded = _loaded(vehicle, reloaded, order, entry.demand - reloaded.cargo.handed_over)
        states += [reloaded, _leg(vehicle, reloaded, visit, entry.demand)]
    last = states[-1]
    return replace(
        vehicle,
        state=last if entry.left is None else last._replace(clock=entry.left),
        order=order[1:] if last.activity == SERVED else order,
        known=vehicle.known | {visit: entry.demand},
        has_reloaded=vehicle.has_reloaded or len(states) > 1,
        was_short=len(states) > 1,
        latest=Latest(entry, vehicle.route.places[visit], float(setting_out.cargo.load), tuple(states)),
        traffic=vehicle.traffic.joined(_evidence_in(vehicle, entry, states[0])),
        clock_error=_clock_error(vehicle.route, entry, states),
    )


def _leg(vehicle: VehicleDay, state: State, stop: int, demand: float = 0.0, reported: float | None = None) -> State:
    """Returns the state after one step, in the planned times unless the arrival is `reported`."""
    route = vehicle.route
    drive = float(leg_to(route.problem, state.node, stop).minutes)
    break_start = _advised_break(vehicle, state, stop, drive)
    is_known = stop in vehicle.known or state.cargo.handed_over > 0
    call = Call(stop, demand, float(route.arrays.visits[stop]["pickup"]), is_known, drive, 1.0, break_start)
    if reported is None:
        return step(route.problem, state, call)
    # The drive is over at the reported time, so the step begins there.
    reached = state.clock + drive
    arrived = state._replace(clock=reported, driving=state.driving + drive)
    delay = break_delay(route.problem, reached, break_start)
    if break_start != NO_BREAK and reported >= reached + delay - CLOCK_ROUNDING:  # It left room for the break.
        rested = arrived._replace(owes_break=False)
        return step(route.problem, rested, call._replace(drive=0.0, break_start=NO_BREAK))._replace(
            break_start=break_start
        )
    as_reported = state._replace(clock=reported - drive)
    if break_start != NO_BREAK or _advised_break(vehicle, as_reported, stop, drive) != NO_BREAK:
        break_start = max(reported, route.problem.break_rule.opens)
    return step(route.problem, arrived, call._replace(drive=0.0, break_start=break_start))


def _advised_break(vehicle: VehicleDay, state: State, stop: int, drive: float) -> float:
    if not state.owes_break:
        return NO_BREAK
    order = np.array(vehicle.order, np.int64)
    return break_on_the_way(vehicle.route.arrays, state.node, float(state.clock), stop, order, drive, False)


def _loaded(vehicle: VehicleDay, state: State, order: Order, owed: float = 0.0) -> State:
    """Returns the state with the load for this order, if it is at the depot."""
    if state.node != DEPOT:
        return state
    return with_load(state, loading(vehicle.route.arrays, np.array(order, np.int64), owed))


def _evidence_in(vehicle: VehicleDay, entry: Entry, arrived: State) -> Evidence:
    """Returns that of the drive to a reported arrival, if its start is known too and no break lies on it."""
    noise = vehicle.route.instance.noise
    planned = float(arrived.driving - vehicle.state.driving)
    has_break = arrived.break_start != NO_BREAK
    if entry.time is None or vehicle.clock_error is None or has_break or not (noise.common_deviation and planned):
        return Evidence()
    error = math.hypot(vehicle.clock_error, _TO_THE_MINUTE)
    return evidence_of_report(noise, planned, entry.time - vehicle.state.clock, error)


def _clock_error(route: DayRoute, entry: Entry, states: Sequence[State]) -> float | None:
    last = states[-1]
    if last.activity == SERVED and entry.left is not None:
        return 0.0
    if last.activity != SERVED or entry.time is None or len(states) > 1:
        return None
    return route.instance.noise.service * float(last.clock - last.start)


def _without_order(vehicle: VehicleDay, entry: Entry, order: Order) -> VehicleDay:
    visit = vehicle.open_stop(entry.customer) or DEPOT
    _check(entry, sorted((visit, *order)) == sorted(vehicle.order))
    if vehicle.has_failed and vehicle.state.node == visit:  # There is no more need to go to the depot.
        vehicle = replace(vehicle, state=vehicle.state._replace(activity=STARTED))
    return _with_order(vehicle, order, Latest(entry, vehicle.route.places[visit]))


def _with_new_order(vehicle: VehicleDay, entry: Entry, visit: int, order: Order) -> VehicleDay:
    _check(entry, sorted(order) == sorted((visit, *vehicle.order)))
    return _with_order(vehicle.ready_at(entry.time or 0.0), order, Latest(entry, vehicle.route.places[visit]))


def _with_order(vehicle: VehicleDay, order: Order, latest: Latest | None) -> VehicleDay:
    return replace(vehicle, state=_loaded(vehicle, vehicle.state, order), order=order, latest=latest)


def _check(entry: Entry, follows: bool) -> None:
    if not follows:
        raise InputError(f"the entry for customer {entry.customer} does not follow from those before")
