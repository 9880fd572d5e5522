"""The rest of a vehicle's day, driven from its present state as a simulation would drive it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE
from ...core.activity import Activity, ActivityType, break_between
from ...core.places import windows_of
from ...kernels.day.step import ENDED, NO_BREAK, RELOADED, SERVED, State
from ...uncertainty.demands import draw_batches
from ...uncertainty.learning import Evidence, slowness_of
from ...uncertainty.times import Draws
from ..days import Days, days_from
from ..driving import Decider, DrivenLeg, Traffic, clock_step, drive, drive_one_day, load_on_leaving
from ..route_arrays import Order
from .vehicle import VehicleDay

SAMPLED_DAYS = 500
"""For the chances of lateness, which then have a standard error of at most 2.2 in a hundred."""

_TYPES: dict[int, ActivityType] = {SERVED: "delivery", RELOADED: "reload", ENDED: "end"}


class Learnt(NamedTuple):
    """What the day has shown: all drives of how `slow` it is, and all demands and those of `others` of how `busy`."""

    slow: Evidence = Evidence()
    busy: Evidence = Evidence()
    others: Evidence = Evidence()


class Choice(NamedTuple):
    """Whether the vehicle `reloads` first, and the `order` in which it then goes on."""

    reloads: bool
    order: Order


class _MeanTimes(NamedTuple):
    slowness: float

    def factors(self, days: Days, moving: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.full(len(moving), self.slowness), np.ones(len(moving))


def days_of(vehicle: VehicleDay, learnt: Learnt, count: int = 1, choice: Choice | None = None) -> Days:
    """Returns so many days that go on from the vehicle's present state. Its next `choice` may be given."""
    order = choice.order if choice else vehicle.order
    days = days_from(vehicle.route.arrays, count, vehicle.state, order, vehicle.known)
    days.records["reloads"] = vehicle.has_reloaded
    days.records["was_short"] = vehicle.was_short
    days.records["traffic"] = tuple(learnt.slow)
    days.records["others"] = tuple(learnt.others)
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


def late_chances(vehicle: VehicleDay, learnt: Learnt, choice: Choice, policy: Decider) -> dict[int, float]:
    """Returns by visit the share of sampled days on which it is late. Those days are like this one so far."""
    route = vehicle.route
    instance = route.instance
    batches = draw_batches(route.customer_demands, instance.correlation, SAMPLED_DAYS, 0, belief=learnt.busy.belief())
    demands = np.vstack(list(batches))
    for visit, amount in vehicle.known.items():
        demands[:, visit - 1] = amount
    draws = Draws(instance.noise, 0, 0, SAMPLED_DAYS, learnt.slow.belief())
    times = Traffic(route, draws, SAMPLED_DAYS, keys=range(len(route.places)))
    days = days_of(vehicle, learnt, SAMPLED_DAYS, choice)._replace(clock_step=clock_step(route))
    drive(route, policy, days, demands, times)
    return {visit: float(days.visits["is_late"][:, visit].mean()) for visit in choice.order}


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
    return Activity(
        type=activity_type,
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
