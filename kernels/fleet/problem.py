"""An instance with rules for fleets as flat arrays."""

import math
from typing import NamedTuple

import numpy as np

from ...core.demand import FuzzyDemand
from ...core.fleet import Pool
from ...core.instance import Instance
from ...core.limits import TOLERANCE
from ...core.places import Customer, Depot
from ..problem import NEVER, Problem, problem_of

NOWHERE = -1
"""The end of an open route."""

Vehicle = np.void
"""One record of `FleetProblem.vehicles`."""

_VEHICLE = np.dtype(
    [
        ("count", "i8"),
        ("start", "i8"),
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
    ],
    align=True,
)


class FleetProblem(NamedTuple):
    """Limits already include the tolerance.

    Attributes:
        places: Roads, windows and weights of all nodes, and the price of waiting. A depot's service is a reload.
        vehicles: One record for each type, which is a pool of the instance.
        penalty: For leaving out each customer, by node. It is infinite for one that must be served.
        reloads: Whether routes may reload.
        last_resort: In a partial plan, the price of leaving out a customer that has no penalty. It exceeds the cost of
            any plan, so that serving more always comes first. Infinite if plans may not be partial.
    """

    places: Problem
    vehicles: np.ndarray
    penalty: np.ndarray
    reloads: bool
    last_resort: float


def fleet_problem_of(instance: Instance) -> FleetProblem:
    places = problem_of(instance)
    customers = len(instance.customers)
    places.sites["service"][[0, *range(customers + 1, len(places.sites))]] = instance.reload_time
    vehicles = np.array([_record_of(instance, pool) for pool in instance.pools], _VEHICLE)
    penalty = np.array([0.0, *(math.inf if one.penalty is None else one.penalty for one in instance.customers)])
    problem = FleetProblem(places, vehicles, penalty, instance.reloads, math.inf)
    return problem._replace(last_resort=most_fleet_cost(problem)) if instance.partial else problem


def toy_fleet_problem() -> FleetProblem:
    """Two customers, to call kernels on when they are to be compiled or loaded ahead of the real work."""
    customers = [Customer(node, FuzzyDemand.around(1), x=node, y=0) for node in (1, 2)]
    return fleet_problem_of(Instance(Depot(x=0, y=0), customers, 2, reloads=True))


def most_fleet_cost(problem: FleetProblem) -> float:
    """A cost that every plan stays below, its penalties included."""
    places = problem.places
    vehicles = problem.vehicles
    penalty = problem.penalty
    kilometres, minutes = (m.max(where=np.isfinite(m), initial=0) for m in (places.distance, places.duration))
    opens = places.windows["opens"]
    waiting = opens.max(where=np.isfinite(opens), initial=0) - vehicles["earliest"].min()
    duration = max(0, waiting) + 2 * (minutes + places.sites["service"].max())
    alone = vehicles["vehicle_cost"] + 2 * vehicles["distance_cost"] * kilometres
    alone += (vehicles["minute_cost"] + places.waiting_cost) * duration
    return float(len(penalty) * alone.max() + penalty[np.isfinite(penalty)].sum()) or 1.0


def _record_of(instance: Instance, pool: Pool) -> tuple[float, ...]:
    vehicle = pool[0]
    earliest = vehicle.earliest_departure
    deadline = vehicle.deadline
    max_duration = vehicle.max_duration
    latest = min(vehicle.hours[1], NEVER)
    if instance.departure == "fixed":  # The longest duration is then one more deadline.
        latest = earliest
        deadline = min(deadline, earliest + max_duration)
        max_duration = math.inf
    return (
        min(sum(member.count for member in pool), len(instance.customers)),
        vehicle.start,
        NOWHERE if vehicle.end is None else vehicle.end,
        vehicle.capacity + TOLERANCE,
        vehicle.vehicle_cost,
        vehicle.distance_cost,
        vehicle.hour_cost / 60,
        earliest,
        latest,
        *(min(limit + TOLERANCE, NEVER) for limit in (deadline, max_duration, vehicle.max_distance)),
    )
