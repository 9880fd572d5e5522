"""What must hold, and be compiled, before a plan can be driven."""

from collections.abc import Collection
from functools import cache, partial
from itertools import pairwise

import numpy as np

from ..core import TOLERANCE, Customer, Depot, FuzzyDemand, InputError, Instance, Plan
from ..core.errors import require
from ..kernels.day.problem import END, leg_to
from ..kernels.first_run import compiling_beside
from ..uncertainty.expectation.fixed_order import FixedOrder
from ..uncertainty.expectation.grid import ROUGH
from ..uncertainty.observed import check_demand
from .cargo import loading
from .driving import morning
from .policies.built_in import BuiltInPolicy
from .policies.choice import USUAL_THRESHOLD, Policies
from .route_arrays import DEPOT, Order, with_reloads
from .route_pairs import broken_pair
from .routes import LOAD_RULES, DayRoute, routes_of
from .simulation.outcomes import Simulator


def prepare(instance: Instance, plan: Plan) -> list[DayRoute]:
    """Returns the plan's routes, once it is clear that they can be driven."""
    require("instance", instance, Instance)
    require("plan", plan, Plan)
    routes = routes_of(instance, plan)
    for route in routes:
        check_drivable(route)
    check_demands(instance)
    return routes


def check_drivable(route: DayRoute) -> None:
    """Raises an `InputError` if a pair is broken or a road is missing."""
    if fault := broken_pair(route.instance, ([route.nodes[visit] for visit in trip] for trip in route.trips)):
        raise InputError(f"the plan cannot be driven: {fault}")
    if road := missing_road(route):
        raise InputError(f"there is no road {road}, which the plan or a reload on it needs")


def check_demands(instance: Instance) -> None:
    """Raises an `InputError` if one is too large to fetch."""
    check_demand(instance, max(demand.high for demand in instance.demands))


def may_run_short(route: DayRoute, trip: Order) -> bool:
    """Returns whether the demands of one trip can exceed what is loaded for it."""
    most = sum(route.demands[visit].most for visit in trip)
    return bool(most > loading(route.arrays, np.array(trip), 0.0, 0.0) + TOLERANCE)


def missing_road(route: DayRoute) -> str:
    """Returns the ends of a road that is missing and that the route or its repairs might need, or else nothing."""
    if not route.order or np.isfinite(route.problem.places.distance).all():
        return ""
    legs = list(pairwise((DEPOT, *with_reloads(route.trips), END)))
    for trip in route.trips:
        if may_run_short(route, trip):
            legs += [leg for visit in trip for leg in ((DEPOT, visit), (visit, DEPOT))]
    for origin, stop in legs:
        if leg_to(route.problem, origin, stop).kilometres == np.inf:
            return f"from {route.places[origin].id} to {route.places[stop].id}"
    return ""


@cache
def toy_instance() -> Instance:
    """Returns two customers that may not fit, to call kernels on when they are to be compiled or loaded."""
    customers = [Customer(node, FuzzyDemand(0.5, 1, 2), x=node, y=0) for node in (1, 2)]
    return Instance(Depot(x=0, y=0), customers, 2, alpha=0.5)


def load_policy_kernels(instance: Instance, policy: str) -> None:
    """Compile or load the kernels that the policy can need on plans of this instance."""
    has_side_constraints = not {*LOAD_RULES, "a break"}.isdisjoint(instance.route_rules)
    _drive_toy(policy, bool(instance.noise), has_side_constraints)
    if policy == "lookahead" and _may_need_rollout(instance):
        _drive_toy("restock", False, False)


def load_policies_together(policies: Collection[str]) -> None:
    """Compile or load `oprs` and `lookahead`, if both are among these. On a first run each gets a process."""
    if "oprs" in policies and "lookahead" in policies:
        with compiling_beside(partial(_drive_toy, "lookahead", False, False)):
            _drive_toy("oprs", False, False)


def load_dispatch_kernels(instance: Instance, policy: str = "lookahead") -> None:
    """Compile or load the kernels that a dispatcher needs. `lookahead` prices the options of any policy."""
    load_policy_kernels(instance, policy)
    load_policy_kernels(instance, "lookahead")
    load_expectation_kernels(with_lateness=False)
    _price_toy_options("return")
    if _may_need_rollout(instance):
        _price_toy_options("partial")


@cache
def load_expectation_kernels(with_lateness: bool = True) -> None:
    """Compile or load the programme for a fixed order."""
    (route,) = routes_of(toy_instance(), Plan([[1, 2]]))
    programme = FixedOrder(route.problem, route.customer_demands, ROUGH)
    question = DEPOT, 0.0, route.problem.capacity, route.order, np.full(len(route.places), np.nan)
    programme.cost(*question)
    if with_lateness:
        programme.late_chances(*question)


def _may_need_rollout(instance: Instance) -> bool:
    return instance.reloads or bool(instance.parameters.keys() & {"distribution", "shortage"})


@cache
def _drive_toy(policy: str, has_noise: bool, has_side_constraints: bool) -> None:
    toy = toy_instance().with_parameters(travel_noise=0.1 if has_noise else 0)
    if has_side_constraints:
        toy = toy.with_parameters(break_time=1, break_window=(1, 2))
    Simulator(routes_of(toy, Plan([[1, 2]])), [Policies(policy)], seed=0).drive(1)


@cache
def _price_toy_options(shortage: str) -> None:
    (route,) = routes_of(toy_instance().with_parameters(shortage=shortage), Plan([[1, 2]]))
    BuiltInPolicy("lookahead", route, USUAL_THRESHOLD).costs(morning(route, 1))
