"""A plan driven on one day, stop by stop."""

from collections.abc import Iterable

import numpy as np

from ...core import Event, InputError, Instance, Plan, Trace
from ..demand.observed import Demands, observed_days
from ..policies import policy_named
from ..preparation import prepare
from .batches import Move, drive


def trace_day(
    instance: Instance, plan: Plan, demands: Demands, *, policy: str = "lookahead", threshold: float = 0.5
) -> Trace:
    """Every stop of one day, on which the customers take `demands`: in the instance's order, or labelled by id."""
    setting, routes = prepare(instance, plan, threshold)
    days = observed_days(instance, demands)
    if len(days) != 1:
        raise InputError(f"a trace is of one day, but demands has {len(days)} rows")
    day, rule = days[0], policy_named(policy, setting)
    moves = [
        list(drive(setting.problem, rule, route, day[None, np.array(route) - 1])) if route else [] for route in routes
    ]
    steps = [move.step for own in moves for move in own]
    cost, late = sum(step.cost for step in steps), sum(step.late for step in steps)
    return Trace(policy, cost, late, tuple(_events(instance, own, day) for own in moves))


def _events(instance: Instance, moves: Iterable[Move], demands: np.ndarray) -> tuple[Event, ...]:
    events, load = [], instance.capacity
    for _, step, loads in moves:
        for kind, node, arrival, departure in step.stops:
            load = {"reload": instance.capacity, "unload": 0.0, "fail": load}.get(kind, float(loads[0]))
            demand = float(demands[node - 1]) if node else 0.0
            events.append(Event(kind, instance.places[node].id, arrival, departure, demand, load))
    return tuple(events)
