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

from ..core import TOLERANCE, Assignment, Customer, Depot, Instance, Plan
from ..core.fleet import Vehicle
from ..core.plan import nodes_of
from ..core.travel import among, distance_matrix, duration_matrix, points_of
from ..core.vehicle_choice import assignment_to, named_vehicles
from ..kernels.lazy_matrices import read_only
from ..kernels.problem import NEVER, Problem
from .assignments import full_assignments
from .cargo import Cargo
from .policies.protocol import Setting, setting_of
from .policies.reordering import reordered
from .resting import Resting, Stated
from .vehicle_steps import Order, Situation, Step, full_load, stops_of


class Journey(NamedTuple):
    """`trips` are in the nodes of `setting`, and `nodes` and `places` give the instance's for each of those.

    It has `cargo` under further loads or returns, and `resting` if its vehicle has a break. Its problem counts
    the `reload_time` as driving. A dispatch state knows each node by its number in `stored`.
    """

    number: int
    setting: Setting
    trips: tuple[Order, ...]
    nodes: Sequence[int]
    places: Sequence[Depot | Customer]
    vehicle: Vehicle
    cargo: Cargo | None = None
    resting: Resting | None = None
    reload_time: float = 0.0
    stored: Sequence[int] = ()

    @property
    def keeps_trips(self) -> bool:
        """Whether our policies all make the planned reloads."""
        return bool(self.cargo or self.resting)

    def start(self, order: Order) -> Situation:
        return Situation(0, self.setting.problem.opens, order, owes_break=bool(self.resting and self.resting.is_owed))

    def loading(self, order: Order) -> float:
        """What the vehicle takes on for this order."""
        return float(self.cargo.loading(order)) if self.cargo else full_load(self.setting.problem)

    @property
    def order(self) -> Order:
        return tuple(node for trip in self.trips for node in trip)

    @property
    def customers(self) -> Order:
        """`order` in the instance's nodes."""
        return tuple(self.nodes[node] for node in self.order)

    @property
    def listed_name(self) -> str:
        """That of its vehicle if the fleet lists it, and else empty."""
        return self.vehicle.name if self.vehicle.is_listed else ""

    @property
    def title(self) -> str:
        return f"vehicle {self.listed_name or self.number}"

    def kilometres(self, instance: Instance, origin: int, step: Step) -> float:
        stops = [node for kind, node, *_ in step.stops if kind != "return" or self.vehicle.end is not None]
        return sum(length for length, _ in instance.legs([self.nodes[one] for one in (origin, *stops)], self.vehicle))

    @property
    def planned_cost(self) -> float:
        problem = self.setting.problem
        for_break = self.resting.planned_cost if self.resting else 0.0
        return problem.vehicle_cost + reordered(problem, 0, problem.opens, stops_of(self.trips), 0)[0] + for_break


def journeys_of(
    instance: Instance, plan: Plan, whole: Setting | None = None, *, complete: bool = True
) -> list[Journey]:
    """One for each route, in the `whole` instance's setting. Unless `complete`, the plan may leave anybody out."""
    routes = nodes_of(instance, plan, complete=complete)
    whole = whole or setting_of(instance)
    if not instance.fleet_rules and not any(assignment.reloads_after for assignment in plan.assignments):
        vehicle = instance.vehicle_types[0]
        if instance.noise:  # A policy then scales the durations, so they must be few.
            usual = assignment_to(vehicle, vehicle.earliest_departure)
            own = [journey_of(instance, whole, number, route, usual) for number, route in enumerate(routes, 1)]
            return [journey._replace(stored=journey.nodes) for journey in own]
        nodes = range(len(instance.places))
        shared = nodes, instance.places, vehicle
        return [Journey(number, whole, (route,), *shared, stored=nodes) for number, route in enumerate(routes, 1)]
    assigned = zip(routes, full_assignments(instance, plan, routes), strict=True)
    return [journey_of(instance, whole, number, *given) for number, given in enumerate(assigned, 1)]


def journey_of(instance: Instance, whole: Setting, number: int, route: Order, assignment: Assignment) -> Journey:
    """With a problem of its own, in which the customers are numbered along the route."""
    vehicle = named_vehicles(instance, assignment)[0]
    nodes = [vehicle.start, *route, vehicle.start if vehicle.end is None else vehicle.end]
    reloads_after = set(map(instance.node, assignment.reloads_after))
    cuts = [position for position, node in enumerate(route[:-1], 1) if node in reloads_after]
    trips = tuple(tuple(range(first + 1, last + 1)) for first, last in pairwise([0, *cuts, len(route)]))
    problem = _own_problem(instance, whole.problem, vehicle, nodes, assignment.departure or 0.0)
    setting = whole._replace(problem=problem, demands=whole.demands[nodes])
    cargo = resting = None
    if {"further loads", "returns"} & set(instance.route_rules):
        pickups = [0.0, *(instance.customers[node - 1].pickup for node in route), 0.0]
        cargo = Cargo(problem, trips, pickups, instance.deliveries_first)
    if vehicle.rest and route:
        stated = _stated_break(instance, route, assignment)
        resting = Resting(problem, vehicle.rest, trips, instance.reload_time, stated, instance.noise)
    places = [instance.places[node] for node in nodes]
    return Journey(
        number, setting, trips, nodes, places, vehicle, cargo, resting, instance.reload_time, range(len(nodes))
    )


def _stated_break(instance: Instance, route: Order, assignment: Assignment) -> Stated | None:
    if assignment.break_after is None:
        return None if assignment.break_at is None else Stated(0, assignment.break_at)
    node = instance.node(assignment.break_after)
    return Stated(route.index(node) + 1, assignment.break_at) if node in route else None


def own_matrices(instance: Instance, vehicle: Vehicle, nodes: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """Kilometres and minutes among these nodes, on the vehicle's roads."""
    if vehicle.profile is None:
        corner = np.ix_(nodes, nodes)
        return instance.distance[corner], instance.duration[corner]
    travel = among(instance.travel_of(vehicle), nodes)
    distance = distance_matrix(travel, points_of(instance.places[node] for node in nodes))
    return distance.copy(), duration_matrix(travel, distance).copy()


def _own_problem(instance: Instance, whole: Problem, vehicle: Vehicle, nodes: list[int], departure: float) -> Problem:
    distance, duration = own_matrices(instance, vehicle, nodes)
    sites = whole.sites[nodes]
    windows = whole.windows.copy()
    windows[sites["first"][0]] = -math.inf, NEVER  # A reload on the day has no window.
    duration /= vehicle.speed_factor
    driving = duration.copy()
    duration[1:, 0] += instance.reload_time
    if vehicle.end is None:
        distance[:, -1] = duration[:, -1] = driving[:, -1] = 0
    with np.errstate(invalid="ignore"):
        money = vehicle.distance_cost * distance + vehicle.hour_cost / 60 * duration
        money += vehicle.driving_cost / 60 * driving
    money[np.isinf(distance)] = math.inf
    return whole._replace(
        distance=read_only(money),
        duration=read_only(duration),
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
