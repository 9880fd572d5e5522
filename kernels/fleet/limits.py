"""A problem with rules for fleets that is only the paper's problem with limits on a route and on its loads.

That is the commonest kind, and the search for the paper's problem, which is several times as fast, can take it.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.side_constraints import MOST_FURTHER_LOADS
from ..problem import NEVER, Problem
from .problem import VEHICLE, FleetProblem


class Limits(NamedTuple):
    """What binds a route beyond the paper's rules.

    Attributes:
        stops: The most.
        vehicles: The one record of their type. The paper's problem has none.
        limits_range: Whether that has a longest distance or driving.
        loads: By node, the amount of each further load, or empty if there is none. Where deliveries come first,
            the returns are such a load, since they never share the vehicle with goods.
        comes_last: By node, whether it must follow a delivery, and precede none. It is empty unless some must.
    """

    stops: float
    vehicles: np.ndarray
    limits_range: bool
    loads: np.ndarray
    comes_last: np.ndarray


NO_LIMITS = Limits(math.inf, np.zeros(0, VEHICLE), False, np.zeros((0, MOST_FURTHER_LOADS)), np.zeros(0, np.bool_))


def has_only_limits(problem: FleetProblem) -> bool:
    """Returns whether `split_limits` loses nothing: no rule, no price and no freedom."""
    serves_all = np.isinf(problem.penalty[1:]).all() and problem.last_resort == math.inf
    has_one_depot = len(problem.places.sites) == len(problem.penalty)
    has_one_trip = not (problem.reloads or problem.places.sites["service"][0])
    has_plain_orders = problem.pairs is None and not _has_rules_for_orders(problem)
    has_plain_vehicles = len(problem.vehicles) == 1 and _is_plain(problem.vehicles[0])
    return bool(serves_all and has_one_depot and has_one_trip and has_plain_orders and has_plain_vehicles)


def split_limits(problem: FleetProblem) -> tuple[Problem, Limits]:
    """Returns the paper's problem for its vehicles, and their limits. Their longest duration is in the closing time."""
    vehicle = problem.vehicles[0]
    places = problem.places._replace(
        capacity=float(vehicle["capacity"]),
        opens=float(vehicle["earliest"]),
        closes=float(vehicle["deadline"]),
        vehicle_cost=float(vehicle["vehicle_cost"]),
        distance_cost=float(vehicle["distance_cost"]),
    )
    limits_range = bool(min(vehicle["max_distance"], vehicle["max_driving"]) < NEVER)
    limits = NO_LIMITS._replace(stops=float(vehicle["max_stops"]), vehicles=problem.vehicles, limits_range=limits_range)
    if problem.side_constraints is None:
        return places, limits
    orders = problem.side_constraints.orders
    if orders["pickup"].any():
        return places, _with_backhauls(limits, orders)
    return places, limits._replace(loads=orders["further"].copy()) if orders["further"].any() else limits


def _with_backhauls(limits: Limits, orders: np.ndarray) -> Limits:
    """Returns the limits with the returns as their only further load."""
    loads = np.zeros((len(orders), MOST_FURTHER_LOADS))
    loads[:, 0] = orders["pickup"]
    vehicles = limits.vehicles.copy()
    vehicles["limits"][:, 0] = vehicles["capacity"]
    return limits._replace(vehicles=vehicles, loads=loads, comes_last=orders["pickup"] > 0)


def _is_plain(vehicle: np.void) -> bool:
    """Returns whether it makes a round trip from the depot at a set time, and only its waiting is paid by the hour."""
    is_round_trip = vehicle["start"] == vehicle["end"] == 0 and not (vehicle["is_out"] or vehicle["is_replanned"])
    has_set_time = vehicle["latest"] == vehicle["earliest"] <= vehicle["deadline"] and vehicle["max_duration"] >= NEVER
    has_price_of_time = vehicle["minute_cost"] or vehicle["driving_cost"]
    has_break = vehicle["break_closes"] < math.inf
    return is_round_trip and has_set_time and vehicle["pace"] == 1 and not (has_price_of_time or has_break)


def _has_rules_for_orders(problem: FleetProblem) -> bool:
    rules = problem.side_constraints
    if rules is None:
        return False
    has_mixed_loads = rules.orders["pickup"].any() and not _has_only_backhauls(problem, rules.orders)
    return bool(has_mixed_loads or not rules.allowed.all())


def _has_only_backhauls(problem: FleetProblem, orders: np.ndarray) -> bool:
    """Returns whether deliveries come first, and each customer has either goods or returns, and no further load."""
    delivers = problem.places.sites["weight"][1:] > 0
    collects = orders["pickup"][1:] > 0
    deliveries_come_first = not problem.vehicles["most_mixed"].any()
    return bool(deliveries_come_first and (delivers != collects).all() and not orders["further"].any())
