"""One route of a plan, ready to be driven.

The day engine knows a route by its visits. Visit 0 is the depot, the customers follow in their planned order, and the
last visit is the route's end. So a policy works on small arrays, and one place may be visited more than once.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..core import TOLERANCE, Assignment, Customer, Depot, FuzzyDemand, Instance, Plan, Routes
from ..core.fleet import Vehicle
from ..core.plan import nodes_of
from ..core.real_demand import RealDemand
from ..core.travel import among, distance_matrix, duration_matrix, points_of
from ..core.vehicle_choice import assignment_to, named_vehicles
from ..kernels.day.problem import BreakRule, DayProblem
from ..kernels.day.step import State, starting_state
from ..kernels.fleet.problem import NOWHERE
from ..kernels.lazy_matrices import read_only
from ..kernels.problem import NEVER, Problem, problem_of
from ..uncertainty.times import service_overrun
from .assignments import full_assignments
from .planned_day import StatedBreak, break_legs, planned_day
from .route_arrays import DEPOT, VISIT, Order, RouteArrays, with_reloads
from .route_pairs import PairStops, pair_stops_among, write_pairs

LOAD_RULES = frozenset({"further loads", "returns", "pairs"})
"""The route rules under which each customer stays in its trip."""


@dataclass(frozen=True, eq=False)
class DayRoute:
    """A route with its vehicle.

    Attributes:
        number: Its position in the plan, from 1.
        instance: It says how demands and times vary.
        places, nodes: For each visit its place, and the node of that in the instance.
        fuzzy_demands, demands: For each visit its demand, as a fuzzy number and as a distribution.
        trips: The visits to customers, from one planned loading to the next.
        arrays: All that the kernels need.
        planned: The vehicle at its start and after each leg, if all goes to plan.
    """

    number: int
    instance: Instance
    vehicle: Vehicle
    places: Sequence[Depot | Customer]
    nodes: Sequence[int]
    fuzzy_demands: Sequence[FuzzyDemand]
    demands: Sequence[RealDemand]
    trips: tuple[Order, ...]
    arrays: RouteArrays
    planned: Sequence[State]

    @property
    def problem(self) -> DayProblem:
        return self.arrays.problem

    @property
    def start(self) -> State:
        return self.planned[0]

    @property
    def order(self) -> Order:
        """The visits to customers."""
        return tuple(range(1, len(self.places) - 1))

    @property
    def customers(self) -> Sequence[int]:
        """The customers' nodes in the instance."""
        return self.nodes[1:-1]

    @property
    def customer_demands(self) -> dict[int, RealDemand]:
        """By visit."""
        return {visit: self.demands[visit] for visit in self.order}

    @property
    def keeps_trips(self) -> bool:
        """Whether our policies all make the planned reloads, as they do under rules on loads or with a break."""
        return self.arrays.has_load_rules or bool(self.vehicle.rest and self.order)

    @property
    def planned_cost(self) -> float:
        return self.vehicle.vehicle_cost + float(self.planned[-1].cost)

    @property
    def listed_name(self) -> str:
        """That of its vehicle if the fleet lists it, and else empty."""
        return self.vehicle.name if self.vehicle.is_listed else ""

    @property
    def title(self) -> str:
        return f"vehicle {self.listed_name or self.number}"


class Visits(NamedTuple):
    """For each visit of a route its place, its node in the instance, its demand and its trip, counted from 0.

    `problem` has their windows, and the vehicle's roads among them.
    """

    places: Sequence[Depot | Customer]
    nodes: Sequence[int]
    demands: Sequence[FuzzyDemand]
    trips: Sequence[int]
    problem: Problem
    pair_stops: PairStops


def places_of(instance: Instance) -> Problem:
    """Returns what all routes of an instance share."""
    return problem_of(instance, with_matrices=False)


def routes_of(instance: Instance, plan: Plan) -> list[DayRoute]:
    """Returns the plan's routes."""
    return routes_through(instance, plan, nodes_of(instance, plan), places_of(instance))


def routes_through(instance: Instance, plan: Plan, orders: Routes, places: Problem) -> list[DayRoute]:
    """Returns the routes of a plan that may leave anybody out. `orders` has their nodes."""
    if has_assignments(instance, plan):
        assignments = full_assignments(instance, plan, orders)
    else:
        vehicle = instance.vehicle_types[0]
        assignments = [assignment_to(vehicle, vehicle.earliest_departure)] * len(orders)
    pairs = zip(orders, assignments, strict=True)
    return [route_of(instance, places, number, *pair) for number, pair in enumerate(pairs, 1)]


def has_assignments(instance: Instance, plan: Plan) -> bool:
    """Returns whether the routes can differ in more than their customers."""
    return bool(instance.fleet_rules) or any(assignment.reloads_after for assignment in plan.assignments)


def route_of(
    instance: Instance, places: Problem, number: int, customers: Sequence[int], assignment: Assignment
) -> DayRoute:
    """Returns the route through these nodes. The assignment must state its vehicle and its departure."""
    vehicle = named_vehicles(instance, assignment)[0]
    nodes = [vehicle.start, *customers, vehicle.start if vehicle.end is None else vehicle.end]
    reloads_after = set(map(instance.node, assignment.reloads_after))
    trips = list(accumulate((node in reloads_after for node in customers), initial=0))[:-1]
    distance, duration = own_matrices(instance, vehicle, nodes)
    visits = Visits(
        places=[instance.places[node] for node in nodes],
        nodes=nodes,
        demands=[instance.demands[node] for node in nodes],
        trips=[0, *trips, 0],
        problem=places._replace(distance=read_only(distance), duration=read_only(duration), sites=places.sites[nodes]),
        pair_stops=pair_stops_among(instance, nodes),
    )
    departure = float(assignment.departure or 0.0)
    return route_over(instance, number, vehicle, departure, visits, _stated_break(instance, customers, assignment))


def route_over(
    instance: Instance,
    number: int,
    vehicle: Vehicle,
    departure: float,
    visits: Visits,
    stated_break: StatedBreak | None = None,
) -> DayRoute:
    """Returns the route over these visits, which need not be the instance's customers."""
    places = visits.places
    between = range(1, len(places) - 1)
    trips = tuple(
        tuple(visit for visit in between if visits.trips[visit] == trip)
        for trip in sorted({*visits.trips[1:-1]} or {0})
    )
    demands = [RealDemand.of(demand, instance.distribution) for demand in visits.demands]
    records = np.zeros(len(places), VISIT)
    records["trip"] = visits.trips
    records["pickup"] = [place.pickup if isinstance(place, Customer) else 0.0 for place in places]
    records["least"] = [demand.least for demand in demands]
    records["most"] = [demand.most for demand in demands]
    has_pairs = bool(visits.pair_stops)
    if has_pairs:
        write_pairs(records, places, visits.pair_stops, vehicle)
    problem = _day_problem(instance, visits.problem, vehicle, departure)
    owes_break = bool(vehicle.rest and between and departure < vehicle.rest.opens - TOLERANCE)
    start = starting_state(DEPOT, float(departure), problem.capacity, owes_break)
    planned = planned_day(problem, start, with_reloads(trips), stated_break)
    has_load_rules = has_pairs or not LOAD_RULES.isdisjoint(instance.route_rules)
    scratch = np.zeros(2 * len(places), np.int64)
    legs = break_legs(planned)
    arrays = RouteArrays(problem, records, legs, has_load_rules, has_pairs, instance.deliveries_first, scratch)
    return DayRoute(number, instance, vehicle, places, visits.nodes, visits.demands, demands, trips, arrays, planned)


def with_load_rules(route: DayRoute) -> DayRoute:
    """Returns the route with each customer held to its trip, as packed goods need."""
    return replace(route, arrays=route.arrays._replace(has_load_rules=True))


def own_matrices(instance: Instance, vehicle: Vehicle, nodes: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """Returns the kilometres and minutes among these nodes, on the vehicle's roads."""
    travel = among(instance.travel_of(vehicle), nodes)
    distance = distance_matrix(travel, points_of(instance.places[node] for node in nodes))
    return distance.copy(), duration_matrix(travel, distance).copy()


def _stated_break(instance: Instance, customers: Sequence[int], assignment: Assignment) -> StatedBreak | None:
    if assignment.break_after is None:
        return None if assignment.break_at is None else StatedBreak(DEPOT, assignment.break_at)
    node = instance.node(assignment.break_after)
    return StatedBreak(customers.index(node) + 1, assignment.break_at) if node in customers else None


def _day_problem(instance: Instance, places: Problem, vehicle: Vehicle, departure: float) -> DayProblem:
    break_rule = BreakRule()
    if vehicle.rest:
        minutes, opens, closes = map(float, vehicle.rest)
        break_rule = BreakRule(minutes, opens, closes + TOLERANCE, service_overrun(instance.noise))
    return DayProblem(
        places=places._replace(opens=departure),
        depot=DEPOT,
        capacity=float(vehicle.capacity),
        distance_cost=float(vehicle.distance_cost),
        minute_cost=vehicle.hour_cost / 60,
        driving_cost=vehicle.driving_cost / 60,
        reload_minutes=float(instance.reload_time),
        break_rule=break_rule,
        end=NOWHERE if vehicle.end is None else len(places.sites) - 1,
        deadline=min(min(vehicle.deadline, departure + vehicle.max_duration) + TOLERANCE, NEVER),
        pace=1 / vehicle.speed_factor,
    )
