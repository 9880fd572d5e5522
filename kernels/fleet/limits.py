"""A problem with rules for fleets that is only the paper's problem with limits on a route.

That is the commonest kind, and the search for the paper's problem, which is several times as fast, can take it.
"""

import math
from typing import NamedTuple

import numpy as np

from ..problem import NEVER, Problem
from .problem import VEHICLE, FleetProblem


class Limits(NamedTuple):
    """The most `stops` of a route. `limited` has the vehicles' record if that limits the distance or the driving."""

    stops: float
    limited: np.ndarray


NO_LIMITS = Limits(math.inf, np.zeros(0, VEHICLE))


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
    is_limited = min(vehicle["max_distance"], vehicle["max_driving"]) < NEVER
    return places, Limits(float(vehicle["max_stops"]), problem.vehicles if is_limited else NO_LIMITS.limited)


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
    return bool(rules.orders["pickup"].any() or rules.orders["further"].any() or not rules.allowed.all())
