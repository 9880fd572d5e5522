"""A plan driven on one day, stop by stop."""

from collections.abc import Iterable

import numpy as np

from ...core import Event, InputError, Instance, Plan, Trace
from ...core.plan import penalties_of
from ...core.vehicle_choice import assignment_to
from ..demand.observed import Demands, observed_days
from ..journeys import Journey
from ..policies.choice import Policies
from ..policies.own import Policy
from ..preparation import prepare
from .batches import Move, drive


def trace_day(
    instance: Instance, plan: Plan, demands: Demands, *, policy: str | Policy = "lookahead", threshold: float = 0.5
) -> Trace:
    """Every stop of one day, on which the customers take `demands`: in the instance's order, or labelled by id."""
    journeys = prepare(instance, plan, threshold)
    days = observed_days(instance, demands)
    if len(days) != 1:
        raise InputError(f"a trace is of one day, but demands has {len(days)} rows")
    day, policies = days[0], Policies(instance, policy)
    cost, late, excess, events = penalties_of(instance, plan.routes), 0, 0.0, []
    for journey in journeys:
        found = day[None, np.array(journey.customers, np.int64) - 1]
        moves = list(drive(journey.setting.problem, policies.of(journey), journey.order, found)) if found.size else []
        cost, late = sum((move.step.cost for move in moves), cost), late + sum(move.step.late for move in moves)
        driven = sum(journey.kilometres(instance, move.origin, move.step) for move in moves)
        excess += max(0.0, float(driven) - journey.vehicle.max_distance)
        events.append(_events(instance, journey, moves, day))
    assignments = [assignment_to(one.vehicle, one.setting.problem.opens) for one in journeys if instance.fleet_rules]
    return Trace(policies.name, cost, late, tuple(events), tuple(assignments), excess)


def _events(instance: Instance, journey: Journey, moves: Iterable[Move], demands: np.ndarray) -> tuple[Event, ...]:
    events, load = [], journey.vehicle.capacity
    for _, step, loads, _ in moves:
        for kind, stop, arrival, departure in step.stops:
            node, at_depot = journey.nodes[stop], kind in ("reload", "return")
            load = {"reload": journey.vehicle.capacity, "unload": 0.0, "fail": load}.get(kind, float(loads[0]))
            reached = arrival - instance.reload_time if kind == "reload" else arrival  # A journey counts it as driving.
            if kind != "return" or journey.vehicle.end is not None:
                demand = 0.0 if at_depot else float(demands[node - 1])
                events.append(Event(kind, instance.places[node].id, reached, departure, demand, load))
    return tuple(events)
