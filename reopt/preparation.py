"""What must hold, and be compiled, before a plan can be driven."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..core import TOLERANCE, InputError, Instance, Plan, Routes
from ..core.errors import require
from ..core.limits import number
from ..core.plan import nodes_of
from ..kernels.problem import toy_problem
from .demand.observed import check_demand
from .policies import POLICIES
from .policies.protocol import Setting, setting_of
from .simulation.batches import drive
from .vehicle_steps import Order


def prepare(instance: Instance, plan: Plan, threshold: float) -> tuple[Setting, Sequence[Order]]:
    """The policies' setting and the plan's routes, once it is clear that they can be driven."""
    require("instance", instance, Instance)
    require("plan", plan, Plan)
    routes = nodes_of(instance, plan)
    _check_roads(instance, routes)
    check_demand(instance, max(demand.high for demand in instance.demands))
    return setting_of(instance, number("threshold", threshold, 0, 1)), routes


@cache
def load_policy_kernels() -> None:
    """Compile or load the kernels of every policy, so that a time limit can leave that out."""
    setting = Setting(toy_problem(), np.array([(0, 0, 0), (0.5, 1, 2), (0.5, 1, 2)]), 0.5)
    for make in POLICIES.values():
        list(drive(setting.problem, make(setting), (1, 2), np.full((1, 2), 1.5)))


def _check_roads(instance: Instance, routes: Routes) -> None:
    """Refuse a plan that uses a missing road, or whose repairs might need one."""
    for route in routes:
        legs = list(zip((0, *route), (*route, 0), strict=True))
        if sum(instance.demands[node].high for node in route) > instance.capacity + TOLERANCE:
            legs += [leg for node in route for leg in ((0, node), (node, 0))]
        for origin, end in legs:
            if instance.distance[origin, end] == np.inf:
                ends = f"from {instance.places[origin].id} to {instance.places[end].id}"
                raise InputError(f"there is no road {ends}, which the plan or a reload on it needs")
