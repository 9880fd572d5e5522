"""A plan driven on one day, stop by stop."""

from collections.abc import Sequence

import numpy as np

from ...core import Event, Instance, Trace
from ...core.vehicle_choice import assignment_to
from ...uncertainty.times import Draws
from ..journeys import Journey
from ..vehicle_steps import Pause, Step
from .batches import Move
from .outcomes import Driver


def trace_of(
    instance: Instance, journeys: Sequence[Journey], driver: Driver, day: np.ndarray, penalties: float, seed: int
) -> Trace:
    """`day` has the demand of each customer, in the instance's order."""
    cost = penalties
    late = 0
    excess = 0.0
    uncollected = 0.0
    late_breaks = 0
    events = []
    draws = Draws(instance.noise, seed, 0, 1) if instance.noise else None
    for journey in journeys:
        found = day[None, np.array(journey.customers, np.int64) - 1]
        moves = list(map(_on_its_day, driver.drive(journey, found, draws))) if found.size else []
        cost = sum((move.step.cost for move in moves), cost)
        late += sum(move.step.late for move in moves)
        driven = sum(journey.kilometres(instance, move.origin, move.step) for move in moves)
        excess += max(0.0, float(driven) - journey.vehicle.max_distance)
        uncollected += sum(float(move.returns.left_behind[0]) for move in moves if move.returns)
        if resting := journey.resting:
            late_breaks += sum(resting.is_late(move.step.pause) for move in moves if move.step.pause)
        events.append(_events(instance, journey, moves, day))
    assignments = [assignment_to(one.vehicle, one.setting.problem.opens) for one in journeys if instance.fleet_rules]
    return Trace(driver.name, cost, late, tuple(events), tuple(assignments), excess, uncollected, late_breaks)


def _on_its_day(move: Move) -> Move:
    """With the real times of its one day in its step."""
    if move.real is None:
        return move
    stops = []
    pause = None
    for position, ((kind, node, *_), real) in enumerate(zip(move.step.stops, move.real.stops, strict=True)):
        stops.append((kind, node, float(real.arrival[0]), float(real.departure[0])))
        if real.break_start is not None and not np.isnan(real.break_start[0]):
            pause = Pause(float(real.break_start[0]), 0.0, position)
    step = Step(move.step.situation, float(move.real.cost[0]), tuple(stops), bool(move.real.late[0]), pause)
    return move._replace(step=step)


def _real_minutes(move: Move, position: int) -> tuple[float | None, float | None]:
    """Of the drive and the service."""
    if move.real is None:
        return None, None
    stop = move.real.stops[position]
    return float(stop.drive[0]), None if stop.service is None else float(stop.service[0])


def _events(instance: Instance, journey: Journey, moves: Sequence[Move], demands: np.ndarray) -> tuple[Event, ...]:
    events: list[Event] = []
    place = journey.places[0].id
    load = _loaded_for(journey, moves[1]) if moves else 0.0
    if moves and "returns" in instance.route_rules:
        departure = journey.setting.problem.opens
        events.append(Event("load", place, departure, departure, 0.0, load))
    for move, following in zip(moves, [*moves[1:], None], strict=False):
        pause = move.step.pause
        for index, (kind, stop, arrival, departure) in enumerate(move.step.stops):
            if pause and pause.position == index and journey.vehicle.rest:
                events.append(Event("break", place, pause.start, pause.start + journey.vehicle.rest.minutes, 0.0, load))
            place = journey.places[stop].id
            demand = 0.0 if kind in ("reload", "return") else float(demands[journey.nodes[stop] - 1])
            pickup = 0.0
            if kind == "reload":
                arrival -= instance.reload_time  # A journey counts it as driving.
                load = _reloaded(journey, move, index, following, demands)
            elif kind != "fail":
                load = 0.0 if kind == "unload" else float(move.loads[0])
            if kind == "serve" and journey.cargo and move.returns:
                pickup = journey.cargo.pickups[stop] - float(move.returns.left_behind[0])
            if kind != "return" or journey.vehicle.end is not None:
                events.append(Event(kind, place, arrival, departure, demand, load, pickup, *_real_minutes(move, index)))
    return tuple(events)


def _loaded_for(journey: Journey, move: Move | None) -> float:
    """At the depot, for a move that begins there."""
    return float(move.returns.loaded[0]) if move and move.returns else journey.vehicle.capacity


def _reloaded(journey: Journey, move: Move, index: int, following: Move | None, demands: np.ndarray) -> float:
    """What is taken on at the reload that is this stop of the move."""
    stops = move.step.stops
    capacity = journey.vehicle.capacity
    if index == len(stops) - 1:
        return _loaded_for(journey, following)
    if move.returns is None or index < len(stops) - 2:
        return capacity
    full_loads = index // 2  # That have gone to this customer since the first.
    owed = demands[journey.nodes[stops[-1][1]] - 1] - move.returns.loaded[0] - full_loads * capacity
    return float(move.loads[0] + owed)
