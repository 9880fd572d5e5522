"""The problem of serving some customers with vehicles that start from given states."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...core import InputError, Instance
from ...core.limits import MOST_WITH_MATRICES
from ...core.route_start import RouteStart
from ..restriction import restricted_fleet
from ..rules.route import cost_of_going_home
from .problem import FleetProblem, fleet_problem_of, most_fleet_cost, vehicle_records


def problem_from_starts(instance: Instance, customers: Sequence[int], counts: Mapping[RouteStart, int]) -> FleetProblem:
    """Returns the problem with one vehicle type for each start, in which customer i is the node `customers[i - 1]`."""
    if len(customers) > MOST_WITH_MATRICES:
        raise InputError(f"at most {MOST_WITH_MATRICES:,} customers can be planned from the vehicles' present states")
    whole = fleet_problem_of(instance, with_matrices=False)
    whole = whole._replace(vehicles=vehicle_records(instance, counts))
    if (rules := whole.side_constraints) is not None:
        pools = [instance.pool_of(start.vehicle) for start in counts]
        whole = whole._replace(side_constraints=rules._replace(allowed=rules.allowed[pools]))
    problem = restricted_fleet(whole, np.array([0, *customers]), whole.vehicles["count"])
    for start, vehicle in zip(counts, problem.vehicles, strict=True):
        if start.is_out:
            vehicle["idle_cost"] = cost_of_going_home(problem, vehicle)
            if not math.isfinite(vehicle["idle_cost"]):
                raise InputError(f"{start.vehicle.title} has no road from {instance.places[start.place].id} to its end")
            vehicle["vehicle_cost"] -= vehicle["idle_cost"]
    return problem._replace(last_resort=most_fleet_cost(problem)) if instance.partial else problem
