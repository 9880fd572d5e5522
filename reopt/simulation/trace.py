"""A plan driven on one day, stop by stop."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...core import Event, Instance, Trace
from ...core.trace import EventKind
from ...core.vehicle_choice import assignment_to
from ...kernels.day.step import ENDED, FAILED, NO_BREAK, RELOADED, SERVED, UNLOADED, State
from ..driving import DrivenLeg, drive_one_day, load_on_leaving, morning
from ..routes import DayRoute
from .outcomes import Driver, traffic_on
from .tally import Tally

_KINDS: dict[int, EventKind] = {
    SERVED: "serve",
    FAILED: "fail",
    UNLOADED: "unload",
    RELOADED: "reload",
    ENDED: "return",
}


def trace_of(
    instance: Instance, routes: Sequence[DayRoute], driver: Driver, day: np.ndarray, penalties: float, seed: int
) -> Trace:
    """Returns the record of one day. `day` has the demand of each customer, in the instance's order."""
    tally = Tally(penalties)
    tally.extend(1)
    events = []
    for route in routes:
        if not route.order:
            events.append(tuple[Event, ...]())
            continue
        demands = day[np.array(route.customers) - 1]
        driven = morning(route, 1)
        legs = drive_one_day(route, driver.on(route, demands[None]), driven, demands, traffic_on(route, seed, 0, 1))
        driven.records["excess"] = 0  # A trace has the cost of its own day, and not a bound.
        tally.add(route, 0, driven)
        events.append(tuple(_events(route, legs, [0.0, *demands.tolist(), 0.0])))
    (totals,) = tally.days
    assignments = [assignment_to(route.vehicle, route.start.clock) for route in routes if instance.fleet_rules]
    return Trace(
        policy=driver.name,
        cost=float(totals["cost"]),
        late_customers=int(totals["late"]),
        events=tuple(events),
        assignments=tuple(assignments),
        excess_distance=float(totals["excess_distance"]),
        uncollected=float(totals["uncollected"]),
        late_breaks=int(totals["late_breaks"]),
        excess_driving=float(totals["excess_driving"]),
    )


def _events(route: DayRoute, legs: Sequence[DrivenLeg], demands: Sequence[float]) -> Iterator[Event]:
    """Yields the events of one vehicle. `demands` are by visit."""
    if "returns" in route.instance.route_rules or route.instance.pairs:
        yield Event("load", route.places[0].id, route.start.clock, route.start.clock, 0.0, legs[0].set_out_with)
    for index, (before, after, set_out_with) in enumerate(legs):
        if after.break_start != NO_BREAK:
            end = after.break_start + route.problem.break_rule.minutes
            yield Event("break", route.places[before.node].id, after.break_start, end, 0.0, set_out_with)
        if after.activity == ENDED and route.vehicle.end is None:
            return
        is_served = after.activity == SERVED
        is_noisy = bool(route.instance.noise)
        yield Event(
            kind=_KINDS[after.activity],
            place=route.places[after.node].id,
            arrival=after.arrival,
            departure=after.clock,
            demand=demands[after.node],
            load=load_on_leaving(legs, index),
            pickup=_taken_on(route, before, after) if is_served else 0.0,
            drive=after.driving - before.driving if is_noisy else None,
            service=after.clock - after.start if is_noisy and is_served else None,
        )


def _taken_on(route: DayRoute, before: State, after: State) -> float:
    """Returns what a service has put on board. It is negative where a pair is delivered."""
    visit = route.arrays.visits[after.node]
    if visit["opened"] < 0:
        return after.cargo.returns - before.cargo.returns
    return float(visit["pickup"]) - after.cargo.uncollected
