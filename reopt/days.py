"""One route on many days at once: where its vehicle stands on each, and the kernel that moves them all by one leg."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..kernels.day.breaks import Ahead, break_in_traffic, break_on_leg
from ..kernels.day.problem import END, leg_to
from ..kernels.day.step import (
    FAILED,
    NO_BREAK,
    RELOADED,
    SERVED,
    UNLOADED,
    Call,
    Cargo,
    State,
    is_filled_by_pairs,
    is_short,
    step,
    with_load,
    with_pair_carried,
)
from ..kernels.jit import inline_kernel, kernel_part, large_kernel
from ..kernels.tours import RELOAD
from .cargo import deliver_a_pair_first, loading
from .route_arrays import DEPOT, Order, RouteArrays, with_planned_reloads

_CARGO = np.dtype([(name, "f8") for name in Cargo._fields], align=True)
_OTHER_TYPES = {"node": "i8", "activity": "i8", "is_late": "?", "owes_break": "?", "cargo": _CARGO}
STATE = np.dtype([(name, _OTHER_TYPES.get(name, "f8")) for name in State._fields], align=True)
_CARGO_AT = State._fields.index("cargo")
_EVIDENCE = np.dtype([("total", "f8"), ("precision", "f8")], align=True)
_DAY = np.dtype(
    [
        ("state", STATE),
        ("served", "i4"),  # The number of customers, which is also where the remaining order begins.
        ("reloads", "i4"),
        ("has_choice", "?"),  # Whether a policy is to be asked before the next leg.
        ("reloads_next", "?"),
        ("is_fetching", "?"),  # Whether the next customer has had a part of its demand.
        ("was_short", "?"),  # Whether the customer who has just been served needed more than one load.
        ("has_failed", "?"),
        ("has_late_break", "?"),
        ("set_out_with", "f8"),  # The load on the latest leg.
        ("uncollected", "f8"),
        ("excess", "f8"),  # In hindsight, by how much the cost may lie above the least.
        ("traffic", _EVIDENCE),  # On how slow the day is, from all drives so far.
        ("others", _EVIDENCE),  # On how busy it is, from the customers of other vehicles.
        ("slowness", "f8"),  # The factor that a policy expects on the drives ahead.
    ],
    align=True,
)
_VISIT = np.dtype([("arrival", "f8"), ("waiting", "f8"), ("reloads_after", "?"), ("is_late", "?")], align=True)


class Days(NamedTuple):
    """All that the vehicle knows on each of some days. A policy is handed this, and so never what is still to come.

    Attributes:
        records: Its state and its totals, by day.
        orders: For each day its visits to customers, those that are served first, and then the `END`.
        seen: By day and visit, the real demand once the vehicle has been there, and until then NaN.
        visits: By day and visit, how the service went.
        shortfalls: By day and visit, what the delivery of a pair lacks because it did not fit at the pickup. It is
            empty on a route without pairs.
        clock_step: A policy reads the clock rounded to this, so that alike days share a decision. 0 if it is exact.
    """

    records: np.ndarray
    orders: np.ndarray
    seen: np.ndarray
    visits: np.ndarray
    shortfalls: np.ndarray
    clock_step: float = 0.0

    def order_on(self, day: int) -> np.ndarray:
        """Returns the visits that are left on one day. A policy changes the order by writing to this."""
        return self.orders[day, self.records[day]["served"] : -1]


order_on = kernel_part(Days.order_on)
"""The same for kernels, which cannot call a method."""


class Hidden(NamedTuple):
    """What the vehicle does not know yet.

    Attributes:
        demands: By day and visit.
        drive_factors, service_factors: On the next leg and stop, for each day that moves.
        is_in_traffic: Whether the driver learns how long a leg takes only by driving it.
    """

    demands: np.ndarray
    drive_factors: np.ndarray
    service_factors: np.ndarray
    is_in_traffic: bool


def days_from(route: RouteArrays, count: int, state: State, order: Order, seen: Mapping[int, float]) -> Days:
    """Returns so many days that all go on from one state, with this order ahead and these demands seen."""
    orders = np.tile(np.array([*order, END], np.int64), (count, 1))
    if state.node == DEPOT:
        state = with_load(state, float(loading(route, orders[0, :-1], state.cargo.carried, 0.0)))
    records = np.zeros(count, _DAY)
    records["state"] = np.array(state, STATE)
    records["reloads_next"] = is_short(state)
    records["has_choice"] = bool(order) and not is_short(state)
    records["slowness"] = 1.0
    shape = count, len(route.visits)
    demands = np.full(shape, np.nan)
    demands[:, list(seen)] = list(seen.values())
    shortfalls = np.zeros(shape if route.has_pairs else (0, 0))
    return Days(records, orders, demands, np.zeros(shape, _VISIT), shortfalls)


def state_on(days: Days, day: int) -> State:
    """Returns the vehicle's state on one day, for a caller in Python."""
    return states_in(days.records["state"][day : day + 1])[0]


def states_in(records: np.ndarray) -> list[State]:
    """Returns those of an array of `STATE`."""
    rows = records.tolist()
    return [State._make((*row[:_CARGO_AT], Cargo(*row[_CARGO_AT]), *row[_CARGO_AT + 1 :])) for row in rows]


def next_stops(days: Days, moving: np.ndarray) -> np.ndarray:
    """Returns where the vehicle goes next on some days."""
    in_order = days.orders[moving, days.records["served"][moving]]
    return np.where(days.records["reloads_next"][moving], RELOAD, in_order)


@large_kernel
def advance(route: RouteArrays, days: Days, moving: np.ndarray, stops: np.ndarray, hidden: Hidden) -> None:
    """Take the vehicle to its next stop on each of the `moving` days."""
    for index, day in enumerate(moving):
        stop = stops[index]
        order = order_on(days, day)
        before = _read_state(days.records[day].state)
        is_known = not np.isnan(days.seen[day, stop])
        if before.node == DEPOT:  # What it loads follows from the order that it has settled on.
            owed = days.seen[day, stop] - before.cargo.handed_over if is_known else 0.0
            before = with_load(before, loading(route, order, before.cargo.carried, owed))
        drive = leg_to(route.problem, before.node, stop).minutes * hidden.drive_factors[index]
        break_start = NO_BREAK
        if before.owes_break:
            break_start = break_on_the_way(route, before.node, before.clock, stop, order, drive, hidden.is_in_traffic)
        demand = hidden.demands[day, stop]
        visit = route.visits[stop]
        pickup = visit.pickup + days.shortfalls[day, stop] if visit.opened else visit.pickup
        call = Call(stop, demand, pickup, is_known, drive, hidden.service_factors[index], break_start)
        after = step(route.problem, before, call)
        if after.activity == RELOADED:
            after = with_load(after, loading(route, order, after.cargo.carried, 0.0))
        elif stop != END:
            days.seen[day, stop] = demand
        _note_step(route, days, day, before, after)
        if route.has_pairs:
            _note_pairs(route, days, day, before)


@large_kernel
def break_on_the_way(
    route: RouteArrays, node: int, clock: float, stop: int, order: np.ndarray, drive: float, is_in_traffic: bool
) -> float:
    """Returns when a vehicle that owes its break starts it on the leg to `stop`, or `NO_BREAK`.

    `order` has the visits that are left, and `drive` is the real minutes of the leg.
    """
    problem = route.problem
    later = with_planned_reloads(route, stop, order if stop == RELOAD else order[1:])
    if is_in_traffic:
        return break_in_traffic(problem, node, clock, Ahead(stop, later), drive)
    for leg in route.break_legs:
        is_as_planned = leg.origin == node and leg.clock == clock and leg.stop == stop
        if is_as_planned and not (problem.break_rule.overrun and leg.break_start == NO_BREAK):
            return leg.break_start
    return break_on_leg(problem, node, clock, Ahead(stop, later))


@inline_kernel
def _note_step(route: RouteArrays, days: Days, day: int, before: State, after: State) -> None:
    """Keep the new state, add to the day's totals, and say whether the next leg is forced."""
    record = days.records[day]
    write_state(record.state, after)
    record.set_out_with = before.cargo.load
    record.uncollected += after.cargo.uncollected
    record.has_failed |= after.activity in (FAILED, UNLOADED)
    record.has_late_break |= route.problem.break_rule.closes < after.break_start < NO_BREAK
    if after.activity != RELOADED:
        record.was_short = record.is_fetching and after.activity == SERVED
    if after.activity == SERVED:
        visit = days.visits[day, after.node]
        visit.arrival = after.arrival
        visit.waiting = after.start - after.arrival
        visit.is_late = after.is_late
        record.served += 1
        record.is_fetching = False
    elif after.activity == UNLOADED:
        record.is_fetching = True
    elif after.activity == RELOADED:
        record.reloads += 1
        days.visits[day, before.node].reloads_after = True
    record.reloads_next = is_short(after)
    record.has_choice = len(order_on(days, day)) > 0 and not (record.reloads_next or record.is_fetching)


@large_kernel
def _note_pairs(route: RouteArrays, days: Days, day: int, before: State) -> None:
    """Keep what the latest step has done to the pairs on board. Pairs that fill the vehicle force the next leg."""
    record = days.records[day]
    after = _read_state(record.state)
    visit = route.visits[after.node]
    if after.activity == SERVED and visit.opened:
        write_state(record.state, with_pair_carried(before, after))
        days.shortfalls[day, visit.partner] += after.cargo.uncollected
    elif before.activity == FAILED and is_filled_by_pairs(route.problem, after.cargo):  # The reload was in vain.
        deliver_a_pair_first(route, order_on(days, day))
        record.has_choice = False


@inline_kernel
def _read_state(record: np.void) -> State:
    cargo = record["cargo"]
    return State(
        node=record["node"],
        activity=record["activity"],
        arrival=record["arrival"],
        start=record["start"],
        clock=record["clock"],
        is_late=record["is_late"],
        break_start=record["break_start"],
        owes_break=record["owes_break"],
        cargo=Cargo(cargo["load"], cargo["returns"], cargo["carried"], cargo["handed_over"], cargo["uncollected"]),
        distance=record["distance"],
        driving=record["driving"],
        cost=record["cost"],
    )


@inline_kernel
def write_state(record: np.void, state: State) -> None:
    """Write it to a record of `STATE`."""
    record["node"] = state.node
    record["activity"] = state.activity
    record["arrival"] = state.arrival
    record["start"] = state.start
    record["clock"] = state.clock
    record["is_late"] = state.is_late
    record["break_start"] = state.break_start
    record["owes_break"] = state.owes_break
    record["distance"] = state.distance
    record["driving"] = state.driving
    record["cost"] = state.cost
    cargo = record["cargo"]
    cargo["load"], cargo["returns"], cargo["carried"], cargo["handed_over"], cargo["uncollected"] = state.cargo
