"""A plan driven on one day, stop by stop."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...core import Event, Instance, Trace
from ...core.vehicle_choice import assignment_to
from ..journeys import Journey
from .batches import Move
from .outcomes import Driver


def trace_of(
    instance: Instance, journeys: Sequence[Journey], driver: Driver, day: np.ndarray, penalties: float
) -> Trace:
    """`day` has the demand of each customer, in the instance's order."""
    cost = penalties
    late = 0
    excess = 0.0
    events = []
    for journey in journeys:
        found = day[None, np.array(journey.customers, np.int64) - 1]
        moves = list(driver.drive(journey, found)) if found.size else []
        cost = sum((move.step.cost for move in moves), cost)
        late += sum(move.step.late for move in moves)
        driven = sum(journey.kilometres(instance, move.origin, move.step) for move in moves)
        excess += max(0.0, float(driven) - journey.vehicle.max_distance)
        events.append(_events(instance, journey, moves, day))
    assignments = [assignment_to(one.vehicle, one.setting.problem.opens) for one in journeys if instance.fleet_rules]
    return Trace(driver.name, cost, late, tuple(events), tuple(assignments), excess)


def _events(instance: Instance, journey: Journey, moves: Iterable[Move], demands: np.ndarray) -> tuple[Event, ...]:
    events = []
    load = journey.vehicle.capacity
    for _, step, loads, *_ in moves:
        for kind, stop, arrival, departure in step.stops:
            node = journey.nodes[stop]
            at_depot = kind in ("reload", "return")
            load = {"reload": journey.vehicle.capacity, "unload": 0.0, "fail": load}.get(kind, float(loads[0]))
            reached = arrival - instance.reload_time if kind == "reload" else arrival  # A journey counts it as driving.
            if kind != "return" or journey.vehicle.end is not None:
                demand = 0.0 if at_depot else float(demands[node - 1])
                events.append(Event(kind, instance.places[node].id, reached, departure, demand, load))
    return tuple(events)
