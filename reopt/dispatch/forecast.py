"""The rest of a vehicle's day, driven from its present state as a simulation would drive it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE, Instance
from ...core.activity import Activity, ActivityType, break_between
from ...core.places import windows_of
from ...kernels.day.step import ENDED, NO_BREAK, RELOADED, SERVED, State
from ...uncertainty.demands import draw_batches
from ...uncertainty.learning import Evidence, evidence_of_demands, slowness_of
from ...uncertainty.times import Draws
from ..days import Days, days_from
from ..driving import Decider, DrivenLeg, Traffic, clock_step, drive, drive_one_day, load_on_leaving
from .vehicle import Choice, VehicleDay

SAMPLED_DAYS = 500
"""For the chances of lateness, which then have a standard error of at most 2.2 in a hundred."""

_TYPES: dict[int, ActivityType] = {SERVED: "delivery", RELOADED: "reload", ENDED: "end"}


class Learnt(NamedTuple):
    """What the day has shown: all drives of how `slow` it is, and all demands of how `busy`."""

    slow: Evidence = Evidence()
    busy: Evidence = Evidence()


class Sampled(NamedTuple):
    """What the rest of a route `costs` on each of some days, and by visit the share on which it is `late`."""

    costs: np.ndarray
    late: dict[int, float]


class _MeanTimes(NamedTuple):
    slowness: float

    def factors(self, days: Days, moving: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.full(len(moving), self.slowness), np.ones(len(moving))


def learnt_from(instance: Instance, vehicles: Iterable[VehicleDay]) -> Learnt:
    """Returns what all these vehicles have shown of the day."""
    learnt = Learnt()
    for vehicle in vehicles if instance.correlation or instance.noise.common_deviation else ():
        learnt = Learnt(learnt.slow.joined(vehicle.traffic), learnt.busy.joined(vehicle.busy))
    return learnt


def days_of(vehicle: VehicleDay, learnt: Learnt, count: int = 1, choice: Choice | None = None) -> Days:
    """Returns so many days that go on from the vehicle's present state. Its next `choice` may be given."""
    order = choice.order if choice else vehicle.order
    carried = {
        visit: vehicle.carried[label] for visit in order if (label := str(vehicle.label(visit))) in vehicle.carried
    }
    # A pair whose delivery has no vehicle counts as returns here, since these days would never be rid of it.
    state = vehicle.state._replace(cargo=vehicle.state.cargo._replace(carried=math.fsum(carried.values())))
    days = days_from(vehicle.route.arrays, count, state, order, vehicle.known)
    for visit, amount in carried.items():
        days.shortfalls[:, visit] = -vehicle.route.arrays.visits[visit]["pickup"] - amount
    days.records["reloads"] = vehicle.has_reloaded
    days.records["was_short"] = vehicle.was_short
    days.records["traffic"] = tuple(learnt.slow)
    days.records["others"] = tuple(_busy_elsewhere(vehicle, learnt))
    if choice:
        days.records["has_choice"] = False
        days.records["reloads_next"] = choice.reloads
    return days


def likely_day(vehicle: VehicleDay, learnt: Learnt, choice: Choice, policy: Decider) -> tuple[list[Activity], float]:
    """Returns the rest of the route and its cost, if each demand is the likely one and each time the expected one."""
    route = vehicle.route
    demands = np.array([vehicle.known.get(visit, route.demands[visit].likely) for visit in route.order])
    times = _MeanTimes(slowness_of(route.instance.noise, learnt.slow.belief().rounded()))
    legs = drive_one_day(route, policy, days_of(vehicle, learnt, 1, choice), demands, times)
    return list(_activities(vehicle, legs)), legs[-1].after.cost - legs[0].before.cost


def sampled_days(
    vehicle: VehicleDay, learnt: Learnt, choice: Choice, policy: Decider, count: int, keys: Sequence[int] | None = None
) -> Sampled:
    """Returns the rest of the route on so many days, which are like this one so far.

    `keys` name each visit's draws, from 1 for the customers. Routes with common keys meet common days.
    """
    route = vehicle.route
    instance = route.instance
    keys = keys or range(len(route.places))
    demands = np.zeros((count, len(route.order)))
    if choice.order:
        by_key = {keys[visit]: route.demands[visit] for visit in choice.order}
        batches = draw_batches(by_key, instance.correlation, count, 0, belief=learnt.busy.belief())
        demands[:, np.array(choice.order) - 1] = np.vstack(list(batches))
    for visit, amount in vehicle.known.items():
        demands[:, visit - 1] = amount
    times = (
        Traffic(route, Draws(instance.noise, 0, 0, count, learnt.slow.belief()), count, keys)
        if instance.noise
        else None
    )
    days = days_of(vehicle, learnt, count, choice)._replace(clock_step=clock_step(route))
    drive(route, policy, days, demands, times)
    late = {visit: float(days.visits["is_late"][:, visit].mean()) for visit in choice.order}
    for visit in choice.order:  # One whose windows were over before its first chance is late in any case.
        if route.problem.places.windows[route.problem.places.sites[visit]["last"]]["opens"] > _due(vehicle, visit):
            late[visit] = 1.0
    spent = vehicle.state.cost if np.isfinite(vehicle.state.cost) else 0.0  # Beyond a missing road all is infinite.
    return Sampled(days.records["state"]["cost"] - spent, late)


def _due(vehicle: VehicleDay, visit: int) -> float:
    return windows_of(vehicle.route.places[visit])[-1][1]


def _busy_elsewhere(vehicle: VehicleDay, learnt: Learnt) -> Evidence:
    """Returns the evidence of all demands but those that a policy sees for itself, on the vehicle's present route."""
    correlation = vehicle.route.instance.correlation
    if not (correlation and vehicle.known):
        return learnt.busy
    demands = [vehicle.route.demands[visit] for visit in vehicle.known]
    total, precision = evidence_of_demands(demands, correlation, np.array([[*vehicle.known.values()]]))
    return learnt.busy.joined(Evidence(-float(total[0]), -float(precision[0])))


def _activities(vehicle: VehicleDay, legs: Sequence[DrivenLeg]) -> Iterator[Activity]:
    """Yields the activities of these legs. A delivery at which the vehicle runs short has no window."""
    trip = 1
    before = _activity(vehicle, legs[0].before, "start", trip, legs[0].set_out_with)
    yield before
    for index, leg in enumerate(legs):
        state = leg.after
        load = load_on_leaving(legs, index)
        if state.activity == RELOADED:
            trip += 1
        after = _activity(vehicle, state, _TYPES.get(state.activity, "delivery"), trip, load)
        if state.break_start != NO_BREAK and vehicle.route.vehicle.rest:
            yield break_between(before, after, vehicle.route.vehicle.rest, state.break_start)
        yield after
        before = after


def _activity(vehicle: VehicleDay, state: State, activity_type: ActivityType, trip: int, load: float) -> Activity:
    place = vehicle.route.places[state.node]
    windows = windows_of(place)
    window = next((window for window in windows if state.start <= window[1] + TOLERANCE), windows[-1])
    is_pickup = activity_type == "delivery" and vehicle.route.arrays.visits[state.node]["opened"] > 0
    return Activity(
        type="pickup" if is_pickup else activity_type,
        place=place.id,
        node=vehicle.route.nodes[state.node],
        trip=trip,
        arrival=state.arrival,
        start=state.start,
        departure=state.clock,
        window=window if state.activity == SERVED and activity_type == "delivery" else None,
        distance=state.distance,
        driving=state.driving,
        load=load,
        returns=state.cargo.returns,
    )
