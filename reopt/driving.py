"""The loop of stage two: a policy decides, the vehicle drives one leg, and what it finds there is seen."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from ..kernels.day.problem import END, leg_to
from ..kernels.day.step import RELOADED, State
from ..kernels.jit import kernel
from ..kernels.tours import RELOAD
from ..uncertainty.learning import evidence_of_drives
from ..uncertainty.times import SERVICE, TO_CUSTOMER, TO_DEPOT, Draws, later_stream
from .days import Days, Hidden, advance, days_from, next_stops, state_on
from .route_arrays import DEPOT
from .routes import DayRoute

_DEVIATIONS = 1.5  # Of a usual stop with its drive, in one step of the clock as a policy reads it.


class Decider(Protocol):
    """A policy on one route."""

    def decide(self, days: Days, asked: np.ndarray) -> None:
        """For each of the days that are `asked`, either set `reloads_next`, or perhaps change the order ahead."""


class Times(Protocol):
    """The real times of some days."""

    def factors(self, days: Days, moving: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns the factors on the next drive and on the next service, for each of the `moving` days."""


class Traffic:
    """The drawn times of one route on so many days. `keys` name each visit's draws, and by default are its node."""

    def __init__(self, route: DayRoute, draws: Draws, count: int, keys: Sequence[int] | None = None) -> None:
        self._route = route
        self._draws = draws
        names = np.array(route.nodes if keys is None else keys)
        self._first_streams = np.array([draws.streams(one, names) for one in (TO_CUSTOMER, TO_DEPOT, SERVICE)])
        self._earlier = np.zeros((count, 2, len(names)), np.int32)

    def factors(self, days: Days, moving: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns the factors on the next drive and service. The vehicle learns from the drive how slow the day is."""
        streams = np.empty((2, len(moving)), np.uint64)
        _pick_streams(days.records, moving, stops, self._first_streams, self._earlier, streams)
        drives = self._draws.drive_factors(moving, streams[0])
        if self._draws.noise.common_deviation:
            origins = days.records["state"]["node"][moving]
            has_length = self._route.problem.places.duration[origins, stops] > 0
            total, precision = evidence_of_drives(self._draws.noise, drives[has_length])
            days.records["traffic"]["total"][moving[has_length]] += total
            days.records["traffic"]["precision"][moving[has_length]] += precision
        return drives, self._draws.service_factors(moving, streams[1])


@kernel
def _pick_streams(
    records: np.ndarray, moving: np.ndarray, stops: np.ndarray, first: np.ndarray, earlier: np.ndarray, out: np.ndarray
) -> None:
    """Write the streams of each moving day's next drive and service, and count that drive among the `earlier` ones."""
    for index, day in enumerate(moving):
        is_to_customer = stops[index] != RELOAD and stops[index] != END
        purpose = TO_CUSTOMER if is_to_customer else TO_DEPOT
        visit = stops[index] if is_to_customer else records[day].state.node
        out[0, index] = later_stream(first[purpose, visit], earlier[day, purpose, visit])
        out[1, index] = first[SERVICE, visit]
        earlier[day, purpose, visit] += 1


class DrivenLeg(NamedTuple):
    """One leg of one day: the vehicle `before` and `after` it, and the load that it `set_out_with`."""

    before: State
    after: State
    set_out_with: float


def morning(route: DayRoute, count: int) -> Days:
    """Returns so many days on which the vehicle is about to leave its depot."""
    return days_from(route.arrays, count, route.start, route.order, {})._replace(clock_step=clock_step(route))


def clock_step(route: DayRoute) -> float:
    """Returns how finely a policy reads the clock. Its error is less than that of the time of the next stop."""
    noise = route.instance.noise
    if not (noise and route.order):
        return 0.0
    drives = np.array([leg_to(route.problem, *leg).minutes for leg in pairwise((DEPOT, *route.order))])
    services = route.problem.places.sites["service"][1:-1]
    step = _DEVIATIONS * float(np.hypot(noise.travel * drives, noise.service * services).mean())
    return step if step < np.inf else 0.0


def drive(route: DayRoute, policy: Decider, days: Days, demands: np.ndarray, times: Times | None = None) -> None:
    """Drive the days to their end. `demands[day, i]` belongs to the route's i-th customer."""
    for _ in _legs(route, policy, days, demands, times):
        pass


def drive_one_day(
    route: DayRoute, policy: Decider, days: Days, demands: np.ndarray, times: Times | None = None
) -> list[DrivenLeg]:
    """Drive a single day to its end, and return its legs."""
    legs = []
    before = state_on(days, 0)
    for _ in _legs(route, policy, days, demands[None], times):
        after = state_on(days, 0)
        legs.append(DrivenLeg(before, after, float(days.records[0]["set_out_with"])))
        before = after
    return legs


def load_on_leaving(legs: Sequence[DrivenLeg], index: int) -> float:
    """Returns the load with which the vehicle goes on after a leg. At the depot that follows from its next order."""
    after = legs[index].after
    return legs[index + 1].set_out_with if after.activity == RELOADED else after.cargo.load


def _legs(route: DayRoute, policy: Decider, days: Days, demands: np.ndarray, times: Times | None) -> Iterator[None]:
    """Yields each time that all days have gone one leg further."""
    by_visit = np.zeros(days.seen.shape)
    by_visit[:, 1:-1] = demands
    as_planned = np.ones(len(demands))
    moving = np.arange(len(demands))
    while len(moving):
        asked = np.flatnonzero(days.records["has_choice"])
        if len(asked):
            policy.decide(days, asked)
        stops = next_stops(days, moving)
        drives, services = times.factors(days, moving, stops) if times else (as_planned, as_planned)
        advance(route.arrays, days, moving, stops, Hidden(by_visit, drives, services, isinstance(times, Traffic)))
        moving = moving[stops != END]
        yield
