"""A reported visit, replayed with the day engine."""

import math
from dataclasses import replace

import numpy as np

from ...core import TOLERANCE, InputError
from ...kernels.day.problem import waiting_cost
from ...kernels.day.step import FAILED, NO_BREAK, SERVED, STARTED, UNLOADED, State
from ...uncertainty.learning import Evidence, evidence_of_demands, evidence_of_report
from ..route_arrays import Order
from .entries import Entry
from .orders import DayOrder
from .vehicle import Logged, VehicleDay

_TO_THE_MINUTE = math.sqrt(2 / 12)  # The standard error of a span between two times that are rounded so.


def setting_out(vehicle: VehicleDay, entry: Entry, order: DayOrder, not_before: float) -> VehicleDay:
    """Returns the vehicle as it leaves for the entry's customer, after any reload and with its load.

    Unless the arrival is reported, it is `not_before` that time.
    """
    visits = stored_order(vehicle, entry)
    check_follows(entry, sorted(visits) == sorted(vehicle.order) and visits[:1] == (vehicle.open_stop(entry.customer),))
    check_follows(entry, not vehicle.awaits_pickup(visits[0]))
    if entry.reloaded or (vehicle.has_failed and not entry.skipped_reload):
        vehicle = vehicle.after_reload()
    owed = entry.demand - order.handed_over if visits[0] in vehicle.known else 0.0
    vehicle = replace(vehicle, order=visits).loaded(owed).leaving_for(visits[0])
    return replace(vehicle if entry.time is not None else vehicle.held_up(not_before), is_under_way=False)


def after_visit(vehicle: VehicleDay, entry: Entry, order: DayOrder) -> tuple[VehicleDay, DayOrder]:
    """Returns the vehicle and the order after a visit, given the vehicle that is `setting_out` for it."""
    visit = vehicle.order[0]
    owed = entry.demand - order.handed_over
    check_follows(entry, entry.kind == "closed" or owed >= -TOLERANCE)
    check_follows(entry, not (vehicle.is_pair_stop(visit) and entry.demand))
    before = vehicle
    if entry.kind == "closed" or entry.delivered is not None:
        vehicle = _without_service(vehicle, entry)
    else:
        vehicle = _with_service(vehicle, entry, owed)
    first = vehicle.log[len(before.log)]
    is_served = vehicle.state.activity == SERVED
    is_direct = first is vehicle.log[-1]
    if is_served:
        lateness = vehicle.route.problem.places.late_cost * order.overdue  # The engine counts from its first chance.
        vehicle = _with_state(vehicle, vehicle.state._replace(cost=vehicle.state.cost + lateness))
        vehicle = vehicle.with_latest(not_before=order.not_before)
    if entry.left is not None:
        vehicle = _having_left(vehicle, entry.left)
    vehicle = replace(
        vehicle,
        was_short=not is_direct,
        traffic=vehicle.traffic.joined(_evidence_of_drive(before, entry, first.state)),
        clock_error=_clock_error(vehicle, entry, is_direct),
    )
    if entry.kind == "closed":
        return vehicle, replace(order, not_before=entry.until)
    if order.wanted is None:
        vehicle = replace(vehicle, busy=vehicle.busy.joined(_evidence_of_demand(vehicle, visit, entry.demand)))
    if is_served:
        on_board = vehicle.on_board - {str(entry.customer)}
        vehicle = replace(vehicle, order=vehicle.order[1:], known=vehicle.known | {visit: owed}, on_board=on_board)
        return vehicle, replace(order, status="served", wanted=entry.demand, handed_over=entry.demand)
    delivered = entry.delivered or 0.0
    vehicle = replace(vehicle, known=vehicle.known | {visit: owed - delivered})
    return vehicle, replace(order, wanted=entry.demand, handed_over=order.handed_over + delivered)


def stored_order(vehicle: VehicleDay, entry: Entry) -> Order:
    """Returns the visits that the numbers of an entry stand for, with 0 for any that the vehicle has not to make."""
    visits = {vehicle.stored[visit]: visit for visit in vehicle.order}
    return tuple(visits.get(number, 0) for number in entry.order)


def check_follows(entry: Entry, follows: bool) -> None:
    if not follows:
        raise InputError(f"the entry for customer {entry.customer} does not follow from those before")


def _with_service(vehicle: VehicleDay, entry: Entry, owed: float) -> VehicleDay:
    """Returns the vehicle after it has served or failed. If it hands over a part, it fetches the rest too."""
    visit = vehicle.order[0]
    reported = entry.time
    while True:
        cargo = vehicle.state.cargo
        state, rested = vehicle.leg(visit, owed, reported, entry.collected)
        delivered = {SERVED: owed - cargo.handed_over, UNLOADED: cargo.load}.get(state.activity, 0.0)
        taken_on = float(state.cargo.returns - cargo.returns)  # It is negative where a pair is delivered.
        logged = Logged(
            outcome="served" if state.activity == SERVED else "short",
            place=vehicle.route.places[visit],
            state=state,
            rested=rested,
            arrival=reported,
            wanted=None if vehicle.is_pair_stop(visit) else entry.demand,
            delivered=float(delivered) + max(0.0, -taken_on),
            collected=max(0.0, taken_on),
        )
        vehicle = replace(vehicle.after_step(visit, state), log=(*vehicle.log, logged))
        if state.activity != UNLOADED:
            return vehicle
        vehicle = vehicle.after_reload().loaded(owed - state.cargo.handed_over).leaving_for(visit)
        reported = None


def _without_service(vehicle: VehicleDay, entry: Entry) -> VehicleDay:
    """Returns the vehicle at a customer who is closed, or who gets only what is `delivered`."""
    visit = vehicle.order[0]
    cargo = vehicle.state.cargo
    delivered = entry.delivered or 0.0
    check_follows(entry, delivered <= cargo.load + TOLERANCE)
    state, rested = vehicle.leg(visit, math.inf, entry.time)  # It neither waits nor serves.
    is_closed = entry.kind == "closed"
    cargo = cargo._replace(load=max(0.0, cargo.load - delivered), uncollected=0.0)
    state = state._replace(activity=STARTED if is_closed else FAILED, cargo=cargo)
    logged = Logged(
        outcome="closed" if is_closed else "short",
        place=vehicle.route.places[visit],
        state=state,
        rested=rested,
        arrival=entry.time,
        wanted=None if is_closed else entry.demand,
        delivered=delivered,
    )
    return replace(vehicle, state=state, log=(*vehicle.log, logged))


def _having_left(vehicle: VehicleDay, left: float) -> VehicleDay:
    """Returns the vehicle with its reported departure. If that is before the window, it has not waited for that."""
    problem = vehicle.route.problem
    state = vehicle.state
    start = max(state.arrival, min(state.start, left))
    not_waited = waiting_cost(problem, state.start - start) - problem.minute_cost * (state.start - start)
    cost = state.cost - not_waited + problem.minute_cost * (left - state.clock)
    return _with_state(vehicle, state._replace(start=start, clock=left, cost=cost)).with_latest(departure=left)


def _with_state(vehicle: VehicleDay, state: State) -> VehicleDay:
    return replace(vehicle, state=state).with_latest(state=state)


def _evidence_of_drive(vehicle: VehicleDay, entry: Entry, arrived: State) -> Evidence:
    """Returns that of the drive to a reported arrival, if its start is known too and no break lies on it."""
    noise = vehicle.route.instance.noise
    planned = float(arrived.driving - vehicle.state.driving)
    has_break = arrived.break_start != NO_BREAK
    if entry.time is None or vehicle.clock_error is None or has_break or not (noise.common_deviation and planned):
        return Evidence()
    error = math.hypot(vehicle.clock_error, _TO_THE_MINUTE)
    return evidence_of_report(noise, planned, entry.time - vehicle.state.clock, error)


def _evidence_of_demand(vehicle: VehicleDay, visit: int, demand: float) -> Evidence:
    correlation = vehicle.route.instance.correlation
    if not correlation:
        return Evidence()
    total, precision = evidence_of_demands([vehicle.route.demands[visit]], correlation, np.array([[demand]]))
    return Evidence(float(total[0]), float(precision[0]))


def _clock_error(vehicle: VehicleDay, entry: Entry, is_direct: bool) -> float | None:
    state = vehicle.state
    if state.activity == SERVED and entry.left is not None:
        return 0.0
    if state.activity != SERVED or entry.time is None or not is_direct:
        return None
    return vehicle.route.instance.noise.service * float(state.clock - state.start)
