"""What must hold, and be compiled, before a plan can be driven."""

from functools import cache
from itertools import pairwise

import numpy as np

from ..core import InputError, Instance, Plan
from ..core.errors import require
from ..core.limits import number
from ..kernels.problem import toy_problem
from .demand.observed import check_demand
from .journeys import Journey, journeys_of
from .policies import POLICIES
from .policies.by_trip import stops_of
from .policies.protocol import Setting
from .simulation.batches import drive


def prepare(instance: Instance, plan: Plan, threshold: float) -> list[Journey]:
    """The plan's routes as the policies see them, once it is clear that they can be driven."""
    require("instance", instance, Instance)
    require("plan", plan, Plan)
    journeys = journeys_of(instance, plan, number("threshold", threshold, 0, 1))
    for journey in journeys:
        _check_roads(instance, journey)
    check_demand(instance, max(demand.high for demand in instance.demands))
    return journeys


@cache
def load_policy_kernels() -> None:
    """Compile or load the kernels of every policy, so that a time limit can leave that out."""
    setting = Setting(toy_problem(), np.array([(0, 0, 0), (0.5, 1, 2), (0.5, 1, 2)]), 0.5)
    for make in POLICIES.values():
        list(drive(setting.problem, make(setting), (1, 2), np.full((1, 2), 1.5)))


def _check_roads(instance: Instance, journey: Journey) -> None:
    """Refuse a route that uses a missing road, or whose repairs might need one."""
    problem, demands, _ = journey.setting
    legs = list(pairwise((0, *stops_of(journey.trips), problem.end))) if journey.order else []
    for trip in journey.trips:
        if demands[list(trip), 2].sum() > problem.capacity:
            legs += [leg for node in trip for leg in ((0, node), (node, 0))]
    for origin, end in legs:
        if problem.distance[origin, end] == np.inf:
            ends = f"from {instance.places[journey.nodes[origin]].id} to {instance.places[journey.nodes[end]].id}"
            raise InputError(f"there is no road {ends}, which the plan or a reload on it needs")
