"""One route of a plan as the policies see it: a problem of the paper's kind, in which node 0 is where it reloads.

Under rules for fleets each route gets a small problem of its own. Its day runs from the planned departure to the end
of the shift or of the longest duration. The reload time lengthens every drive to node 0, and the hour cost is part of
the prices of driving, of waiting and, for the services, of the vehicle. So no policy needs to know of vehicle types.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core import TOLERANCE, Assignment, Instance, Plan
from ..core.fleet import Vehicle
from ..core.plan import nodes_of
from ..kernels.problem import NEVER, Problem
from .assignments import full_assignments
from .policies import check_policy, policy_named
from .policies.by_trip import TripByTrip, stops_of
from .policies.protocol import Policy, Setting, setting_of
from .policies.reordering import reordered
from .vehicle_steps import Order, Step


class Journey(NamedTuple):
    """`trips` are in the nodes of `setting`, and `nodes` gives the instance's node for each of those."""

    setting: Setting
    trips: tuple[Order, ...]
    nodes: Sequence[int]
    vehicle: Vehicle

    @property
    def order(self) -> Order:
        return tuple(node for trip in self.trips for node in trip)

    @property
    def customers(self) -> Order:
        """`order` in the instance's nodes."""
        return tuple(self.nodes[node] for node in self.order)

    def kilometres(self, instance: Instance, origin: int, step: Step) -> float:
        stops = [node for kind, node, *_ in step.stops if kind != "return" or self.vehicle.end is not None]
        return sum(instance.distance[self.nodes[a], self.nodes[b]] for a, b in pairwise([origin, *stops]))

    @property
    def planned_cost(self) -> float:
        problem = self.setting.problem
        return problem.vehicle_cost + reordered(problem, 0, problem.opens, stops_of(self.trips), 0)[0]


class Policies:
    """The policy of one name for each journey. Those of the paper's problem share one, with what it has worked out."""

    def __init__(self, name: str) -> None:
        check_policy(name)
        self._name = name
        self._latest: tuple[Setting, Policy] | None = None

    def of(self, journey: Journey) -> Policy:
        if len(journey.trips) > 1:
            return TripByTrip(self._name, journey.setting, journey.trips)
        if self._latest is None or self._latest[0] is not journey.setting:
            self._latest = journey.setting, policy_named(self._name, journey.setting)
        return self._latest[1]


def journeys_of(instance: Instance, plan: Plan, threshold: float) -> list[Journey]:
    """One for each route."""
    routes, whole = nodes_of(instance, plan), setting_of(instance, threshold)
    if not instance.fleet_rules and not any(assignment.reloads_after for assignment in plan.assignments):
        return [Journey(whole, (route,), range(len(instance.places)), instance.vehicle_types[0]) for route in routes]
    return [
        _journey(instance, whole, *given)
        for given in zip(routes, full_assignments(instance, plan, routes), strict=True)
    ]


def _journey(instance: Instance, whole: Setting, route: Order, assignment: Assignment) -> Journey:
    vehicle = next(vehicle for vehicle in instance.vehicle_types if vehicle.name == assignment.type)
    nodes = [vehicle.start, *route, vehicle.start if vehicle.end is None else vehicle.end]
    reloads_after = set(map(instance.node, assignment.reloads_after))
    cuts = [position for position, node in enumerate(route[:-1], 1) if node in reloads_after]
    trips = tuple(tuple(range(first + 1, last + 1)) for first, last in pairwise([0, *cuts, len(route)]))
    problem = _own_problem(instance, whole.problem, vehicle, nodes, assignment.departure or 0.0)
    return Journey(Setting(problem, whole.demands[nodes], whole.threshold), trips, nodes, vehicle)


def _own_problem(instance: Instance, whole: Problem, vehicle: Vehicle, nodes: list[int], departure: float) -> Problem:
    distance, duration = (matrix[np.ix_(nodes, nodes)] for matrix in (whole.distance, whole.duration))
    sites, windows = whole.sites[nodes], whole.windows.copy()
    windows[sites["first"][0]] = -math.inf, NEVER  # A reload on the day has no window.
    duration[1:, 0] += instance.reload_time
    if vehicle.end is None:
        distance[:, -1] = duration[:, -1] = 0
    with np.errstate(invalid="ignore"):
        money = vehicle.distance_cost * distance + vehicle.hour_cost / 60 * duration
    money[np.isinf(distance)] = math.inf
    money.flags.writeable = duration.flags.writeable = False
    return whole._replace(
        distance=money,
        duration=duration,
        sites=sites,
        windows=windows,
        capacity=vehicle.capacity + TOLERANCE,
        opens=departure,
        closes=min(min(vehicle.deadline, departure + vehicle.max_duration) + TOLERANCE, NEVER),
        vehicle_cost=vehicle.vehicle_cost + vehicle.hour_cost / 60 * float(sites["service"].sum()),
        distance_cost=1.0,
        waiting_cost=whole.waiting_cost + vehicle.hour_cost / 60,
        end=len(nodes) - 1,
    )
