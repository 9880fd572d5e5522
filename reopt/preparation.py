"""What must hold, and be compiled, before a plan can be driven."""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise

import numpy as np

from ..core import TOLERANCE, Customer, Depot, FuzzyDemand, InputError, Instance, Plan
from ..core.errors import require
from ..core.limits import number
from ..uncertainty.observed import check_demand
from ..uncertainty.times import Draws
from .expectation.fixed_order import FixedOrder
from .expectation.grid import ROUGH
from .journeys import Journey, journeys_of
from .policies.choice import Policies
from .policies.protocol import setting_of
from .policies.reordering import reordered
from .times.risks import Risks
from .vehicle_steps import stops_of


def prepare(instance: Instance, plan: Plan, threshold: float) -> list[Journey]:
    """The plan's routes as the policies see them, once it is clear that they can be driven."""
    require("instance", instance, Instance)
    require("plan", plan, Plan)
    journeys = journeys_of(instance, plan, setting_of(instance, number("threshold", threshold, 0, 1)))
    check_drivable(instance, journeys)
    return journeys


def check_drivable(instance: Instance, journeys: Iterable[Journey]) -> None:
    """Raises an `InputError` if a road is missing, or a demand is too large to fetch."""
    for journey in journeys:
        if road := missing_road(journey):
            raise InputError(f"there is no road {road}, which the plan or a reload on it needs")
    check_demand(instance, max(demand.high for demand in instance.demands))


def missing_road(journey: Journey) -> str:
    """The ends of one that the route uses, or that its repairs might need; or ""."""
    problem = journey.setting.problem
    demands = journey.setting.real_demands(journey.order)
    legs = list(pairwise((0, *stops_of(journey.trips), problem.end))) if journey.order else []
    for trip in journey.trips:
        if sum(demands[node].most for node in trip) > journey.loading(trip) + TOLERANCE:
            legs += [leg for node in trip for leg in ((0, node), (node, 0))]
    missing = (leg for leg in legs if problem.distance[leg] == np.inf)
    return next((f"from {journey.places[origin].id} to {journey.places[end].id}" for origin, end in missing), "")


@cache
def toy_instance() -> Instance:
    """Two customers that may not fit, to call kernels on when they are to be compiled or loaded."""
    customers = [Customer(node, FuzzyDemand(0.5, 1, 2), x=node, y=0) for node in (1, 2)]
    return Instance(Depot(x=0, y=0), customers, 2, alpha=0.5)


def load_policy_kernels(instance: Instance, policy: str) -> None:
    """Compile or load the kernels that the policy can need on plans of this instance."""
    _load_kernels_of(policy)
    if policy == "lookahead" and (instance.reloads or instance.parameters.keys() & {"distribution", "shortage"}):
        load_expectation_kernels()
    if instance.noise:
        _load_noise_kernels()


def load_dispatch_kernels(instance: Instance) -> None:
    load_policy_kernels(instance, "lookahead")
    load_expectation_kernels()


@cache
def load_expectation_kernels(with_lateness: bool = True) -> None:
    (journey,) = journeys_of(toy_instance(), Plan([[1, 2]]))
    values = FixedOrder(journey.setting.problem, journey.setting.real_demands(journey.order), ROUGH)
    values.take(0, 0.0, journey.order)
    values.values(0.0)
    if with_lateness:
        values.late_chances(0.0)


@cache
def _load_kernels_of(policy: str) -> None:
    (journey,) = journeys_of(toy_instance(), Plan([[1, 2]]))
    list(Policies(toy_instance(), policy).drive(journey, np.full((1, 2), 1.5)))
    reordered(journey.setting.problem, 0, 0.0, journey.order, 0)


@cache
def _load_noise_kernels() -> None:
    toy = toy_instance().with_parameters(travel_noise=0.1)
    (journey,) = journeys_of(toy, Plan([[1, 2]]))
    list(Policies(toy, "dtd").drive(journey, np.ones((1, 2)), Draws(toy.noise, 0, 0, 1)))
    Risks(journey, 1).of(journey.start(journey.order), journey.order)
