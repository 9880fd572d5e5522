"""An instance with rules for fleets as flat arrays."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from ...core.demand import FuzzyDemand
from ...core.errors import InputError
from ...core.instance import Instance
from ...core.limits import TOLERANCE
from ...core.loading import has_only_returns, taken_on_at
from ...core.places import Customer, Depot
from ...core.route_start import RouteStart
from ...core.side_constraints import MOST_FURTHER_LOADS, Break
from ...core.travel import Travel, distance_matrix, duration_matrix, minutes_a_kilometre, points_of
from ..lazy_matrices import LeastMatrix, lazy_matrices_of, longest_leg, read_only
from ..problem import NEVER, Problem, has_matrices, problem_of

NOWHERE = -1
"""The end of an open route."""

NO_PARTNER = 0

FleetForm = Literal["fleet", "side constraints", "pairs"]
"""Kernels are compiled once for each. A problem with pairs has side constraints too."""

VehicleRecord = np.void
"""One record of `FleetProblem.vehicles`: a vehicle type with its `RouteStart`. Limits are what is left of them.

A vehicle that is out costs its `idle_cost` if it gets no route. Its `vehicle_cost` is minus that much, so a route costs
what it adds to the plan, and an empty one nothing.
"""

VEHICLE = np.dtype(
    [
        ("count", "i8"),
        ("start", "i8"),  # The nodes at which its route begins, at which it reloads, and at which it ends.
        ("depot", "i8"),
        ("end", "i8"),
        ("capacity", "f8"),
        ("vehicle_cost", "f8"),
        ("distance_cost", "f8"),
        ("minute_cost", "f8"),
        ("earliest", "f8"),  # The range of its departure, which is one time unless the departure is free.
        ("latest", "f8"),
        ("deadline", "f8"),
        ("max_duration", "f8"),
        ("max_distance", "f8"),
        ("max_driving", "f8"),
        ("is_out", "?"),
        ("idle_cost", "f8"),
        ("delivered", "f8"),  # What it lacks of a full load at its start.
        ("returns", "f8"),
        ("further_delivered", "f8", (MOST_FURTHER_LOADS,)),
        ("further_carried", "f8", (MOST_FURTHER_LOADS,)),  # Of the pairs on board.
        ("driving_cost", "f8"),  # For a minute.
        ("pace", "f8"),  # It multiplies the driving times.
        ("profile", "i8"),  # Its index in `SideConstraints.distances`.
        ("type_index", "i8"),  # The record's own index.
        ("max_stops", "f8"),
        ("most_mixed", "f8"),  # See `rules.load.Extras`.
        ("limits", "f8", (MOST_FURTHER_LOADS,)),
        ("break_minutes", "f8"),
        ("break_opens", "f8"),  # Without a break its window is all time, so that no route owes it.
        ("break_closes", "f8"),
        ("is_replanned", "?"),  # This and the next two are for `rules.replanning`.
        ("overtime_from", "f8"),
        ("has_packed_goods", "?"),
        ("can_load", "?"),
    ],
    align=True,
)
_ORDER = np.dtype(
    [
        ("pickup", "f8"),  # It is negative where a pair is delivered.
        ("further", "f8", (MOST_FURTHER_LOADS,)),  # What is loaded at the depot, so nothing in a pair.
        ("due", "f8"),  # The rest is for `rules.replanning`.
        ("owner", "i8"),  # The index of the vehicle type that has the order now.
        ("move_cost", "f8"),
        ("is_on_board", "?"),
    ],
    align=True,
)
_PAIR_STOP = np.dtype(
    [
        ("partner", "i4"),
        ("opened", "i2"),  # See `rules.pairs.Carried` for this and the last.
        ("was_picked_up", "?"),  # In a re-plan such a delivery has no partner, and opens nothing.
        ("taken_on", "f8", (MOST_FURTHER_LOADS,)),
    ],
    align=True,
)


class SideConstraints(NamedTuple):
    """By node, the `orders` beyond the demand. By vehicle type and node, whether the one is `allowed` at the other.

    `distances` and `durations` have a matrix for each road profile in the fleet.
    """

    orders: np.ndarray
    allowed: np.ndarray
    distances: np.ndarray
    durations: np.ndarray


class FleetProblem(NamedTuple):
    """An instance as the kernels of the fleet search take it. Limits already include the tolerance.

    Attributes:
        places: Roads, windows and weights of all nodes, and the price of waiting. A depot's service is a reload.
            Among several profiles its roads are the least of any, which serve only to bound and to steer.
        vehicles: One record for each type. Unless other starts are given, that is a pool of the instance.
        penalty: For leaving out each customer, by node. It is infinite for one that must be served.
        reloads: Whether routes may reload.
        last_resort: In a partial plan, the price of leaving out a customer that has no penalty. It exceeds the cost of
            any plan, so that serving more always comes first. Infinite if plans may not be partial.
        side_constraints: None unless one binds a route. Kernels are compiled separately for the two cases.
        pairs: A record for each node, or None if there are no pairs. That is one more case.
    """

    places: Problem
    vehicles: np.ndarray
    penalty: np.ndarray
    reloads: bool
    last_resort: float
    side_constraints: SideConstraints | None
    pairs: np.ndarray | None


def fleet_problem_of(instance: Instance, with_matrices: bool = True, is_replanned: bool = False) -> FleetProblem:
    """Returns the problem of the morning, when all stand at their depots. For `with_matrices`, see `problem_of`.

    One that `is_replanned` has side constraints in any case, since those hold the terms of a re-plan.
    """
    places = problem_of(instance, with_matrices)
    customers = len(instance.customers)
    places.sites["service"][[0, *range(customers + 1, len(places.sites))]] = instance.reload_time
    counts = {RouteStart.at_depot(pool[0]): min(sum(one.count for one in pool), customers) for pool in instance.pools}
    vehicles = vehicle_records(instance, counts)
    penalty = np.array([0.0, *(math.inf if one.penalty is None else one.penalty for one in instance.customers)])
    rules = _side_constraints_of(instance, places, with_matrices) if instance.route_rules or is_replanned else None
    if rules is not None and any(_profiles_of(instance)):
        places = places._replace(distance=_least(rules.distances), duration=_least(rules.durations))
    pairs = pair_records(instance) if instance.pairs else None
    problem = FleetProblem(places, vehicles, penalty, instance.reloads, math.inf, rules, pairs)
    return problem._replace(last_resort=most_fleet_cost(problem)) if instance.partial else problem


def vehicle_records(instance: Instance, counts: Mapping[RouteStart, float]) -> np.ndarray:
    """Returns a `VehicleRecord` for each start, given the number of vehicles that share it."""
    profiles = list(_profiles_of(instance))
    records = [_record_of(instance, start, counts[start], index, profiles) for index, start in enumerate(counts)]
    return np.array(records, VEHICLE)


def pair_records(instance: Instance) -> np.ndarray:
    """Returns the `pairs` of a `FleetProblem`. The further loads of a stop that only has returns stay on board."""
    records = np.zeros(len(instance.places), _PAIR_STOP)
    for node, customer in enumerate(instance.customers, 1):
        if pair := instance.pair_at(node):
            opened = 1 if node == pair.pickup else -1
            loads = np.array(_by_load(instance, pair.load_of, 0.0))
            records[node] = pair.partner_of(node), opened, False, opened * loads
        elif has_only_returns(customer):
            records["taken_on"][node] = _by_load(instance, customer.load_of, 0.0)
    return records


def fleet_form_of(instance: Instance) -> FleetForm:
    """Returns the form of the instance's `FleetProblem`."""
    if instance.pairs:
        return "pairs"
    return "side constraints" if instance.route_rules else "fleet"


def form_of(problem: FleetProblem) -> FleetForm:
    if problem.pairs is not None:
        return "pairs"
    return "fleet" if problem.side_constraints is None else "side constraints"


def require_depot_starts(problem: FleetProblem, method: str) -> None:
    """Raises an error if a vehicle is out, for a method that takes every route to begin at a depot."""
    if problem.vehicles["is_out"].any():
        raise InputError(f"{method} cannot take a vehicle that starts in mid-route")


def toy_fleet_problem(form: FleetForm = "fleet") -> FleetProblem:
    """Returns a problem of two customers, on which kernels can be compiled or loaded ahead of the real work."""
    pair = "toy" if form == "pairs" else None
    first = Customer(1, FuzzyDemand.around(0 if pair else 1), x=1, y=0, pickup=1 if pair else 0, pair=pair)
    second = Customer(2, FuzzyDemand.around(1), x=2, y=0, pair=pair)
    max_stops = None if form == "fleet" else 2
    return fleet_problem_of(Instance(Depot(x=0, y=0), [first, second], 2, reloads=True, max_stops=max_stops))


def most_fleet_cost(problem: FleetProblem) -> float:
    """Returns a cost that every plan stays below, its penalties included."""
    places = problem.places
    vehicles = problem.vehicles
    penalty = problem.penalty
    rules = problem.side_constraints
    roads = ([places.distance], [places.duration]) if rules is None else (rules.distances, rules.durations)
    kilometres, minutes = (max(map(longest_leg, matrices)) for matrices in roads)
    opens = places.windows["opens"]
    waiting = opens.max(where=np.isfinite(opens), initial=0) - vehicles["earliest"].min()
    waiting = max(waiting, vehicles["break_opens"].max() - vehicles["earliest"].min())
    driving = 2 * minutes * vehicles["pace"]
    duration = max(0, waiting) + driving + 2 * places.sites["service"].max() + vehicles["break_minutes"]
    alone = vehicles["vehicle_cost"] + 2 * vehicles["distance_cost"] * kilometres + vehicles["driving_cost"] * driving
    alone += (vehicles["minute_cost"] + places.waiting_cost) * duration + vehicles["idle_cost"]
    trips = len(penalty) + vehicles["count"][vehicles["is_out"]].sum()  # One that is out drives even without customers.
    return float(trips * alone.max() + penalty[np.isfinite(penalty)].sum()) or 1.0


def _side_constraints_of(instance: Instance, places: Problem, with_matrices: bool) -> SideConstraints:
    orders = np.zeros(len(instance.places), _ORDER)
    allowed = np.ones((len(instance.pools), len(instance.places)), np.bool_)
    for node, customer in enumerate(instance.customers, 1):
        orders["pickup"][node] = taken_on_at(instance, node)
        if customer.pair is None:
            orders["further"][node] = _by_load(instance, customer.load_of, 0.0)
        if customer.needs or customer.vehicles:
            allowed[:, node] = [pool[0].may_serve(customer) for pool in instance.pools]
    return SideConstraints(orders, allowed, *_roads_by_profile(instance, places, with_matrices))


def _profiles_of(instance: Instance) -> dict[str | None, Travel]:
    return {vehicle.profile: instance.travel_of(vehicle) for vehicle in instance.vehicle_types}


def _roads_by_profile(instance: Instance, places: Problem, with_matrices: bool) -> tuple[Any, Any]:
    """Returns the distances and durations of each profile: arrays, or lists that must be `restricted` for a kernel."""
    profiles = _profiles_of(instance)
    if has_matrices(places) and not any(profiles):
        return places.distance[None], places.duration[None]  # These are views, and take no memory.
    points = points_of(instance.places)
    if not with_matrices:
        pairs = [lazy_matrices_of(travel, points) for travel in profiles.values()]
        return [distance for distance, _ in pairs], [duration for _, duration in pairs]
    distances = [distance_matrix(travel, points) for travel in profiles.values()]
    durations = list(map(duration_matrix, profiles.values(), distances))
    return read_only(np.stack(distances)), read_only(np.stack(durations))


def _least(matrices: Any) -> Any:
    """Returns the least entry of any profile for each leg."""
    return read_only(matrices.min(axis=0)) if isinstance(matrices, np.ndarray) else LeastMatrix(matrices)


def _by_load(instance: Instance, amount_of: Callable[[str], float], unused: float) -> list[float]:
    amounts = list(map(amount_of, instance.further_loads))
    return amounts + [unused] * (MOST_FURTHER_LOADS - len(amounts))


def _record_of(
    instance: Instance, start: RouteStart, count: float, type_index: int, profiles: list[str | None]
) -> tuple[object, ...]:
    vehicle = start.vehicle
    earliest = start.clock
    latest = min(vehicle.hours[1], NEVER)
    deadline = vehicle.deadline if start.is_out or earliest <= latest else -math.inf  # Its depot has closed.
    max_duration = vehicle.max_duration
    if start.is_out or instance.departure != "free":  # The longest duration is then one more deadline.
        latest = earliest
        departure = earliest if start.departure is None else start.departure
        deadline = min(deadline, departure + max_duration)
        max_duration = math.inf
    max_distance = vehicle.max_distance - start.distance
    max_driving = vehicle.max_driving - start.driving
    distance_cost = vehicle.distance_cost
    driving_cost = vehicle.driving_cost / 60
    travel = instance.travel_of(vehicle)
    if travel.distance is None or travel.duration is None:
        # Kilometres and minutes are then in proportion, and a search is steered by the price of kilometres.
        distance_cost += driving_cost * minutes_a_kilometre(travel) / vehicle.speed_factor
        driving_cost = 0.0
    limits = _by_load(instance, vehicle.limit_of, math.inf)
    on_board = _by_load(instance, start.load_of, 0.0)
    rest = vehicle.rest if vehicle.rest and start.owes_break else Break(0.0, -math.inf, math.inf)
    break_closes = max(rest.closes, earliest) if start.is_out else rest.closes
    return (
        count,
        start.place,
        vehicle.start,
        NOWHERE if vehicle.end is None else vehicle.end,
        vehicle.capacity + TOLERANCE,
        0.0 if start.is_out else vehicle.vehicle_cost,
        distance_cost,
        vehicle.hour_cost / 60,
        earliest,
        latest,
        *(min(limit + TOLERANCE, NEVER) for limit in (deadline, max_duration, max_distance, max_driving)),
        start.is_out,
        0.0,
        vehicle.capacity - start.goods,
        start.returns,
        [max(0.0, limit - amount) if limit < math.inf else 0.0 for limit, amount in zip(limits, on_board, strict=True)],
        _by_load(instance, lambda name: dict(start.carried).get(name, 0.0), 0.0),
        driving_cost,
        1 / vehicle.speed_factor,
        profiles.index(vehicle.profile),
        type_index,
        vehicle.max_stops - start.stops,
        0 if instance.deliveries_first else math.inf,
        [limit + TOLERANCE for limit in limits],
        rest.minutes,
        rest.opens,
        break_closes + TOLERANCE,
        False,
        min(start.overtime_from, NEVER),
        start.has_packed_goods,
        start.can_load,
    )
