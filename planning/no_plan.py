"""When there is no plan: which rule binds, and which option would give one."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ..core import Customer, InfeasibleError, Instance
from ..core.budget import Budget, interrupted
from ..core.digits import measure_text
from ..core.limits import MOST_WITH_MATRICES
from ..heuristics.incumbent import Incumbent
from ..heuristics.search import search
from ..instances.pair_rows import named_pair
from ..instances.splitting import has_oversize_orders
from ..kernels.any_problem import AnyProblem
from ..kernels.fleet.problem import FleetProblem, fleet_problem_of
from ..kernels.fleet.score import cannot_be_served_alone
from ..kernels.problem import problem_of
from ..models.bounds import fleet_of
from ..models.fleet.bounds import fewest_for
from ..models.fleet.obstacles import unreachable
from ..models.fleet.resources import DEMAND, RETURNS, STOPS, Resource, further_load, resources_of
from ..models.obstacles import named, obstacles
from ..validation.omissions import why_not_alone

PARTIAL = "--partial serves as many customers as possible"
_SPLIT = "--split cuts an order that no vehicle can hold into parts"
MOST_CULPRITS = 10
_TRIAL_SECONDS, _TRIAL_ITERATIONS = 0.5, 5_000  # Of the search under each looser rule.


def solvable_problem(instance: Instance) -> AnyProblem:
    """The instance in the solvers' form, unless it plainly has no plan."""
    problem: AnyProblem
    if instance.fleet_rules:
        problem = fleet_problem_of(instance)
        reasons = [] if instance.partial else _fleet_obstacles(instance, problem)
    else:
        problem = problem_of(instance)
        reasons = obstacles(instance, problem)
    if reasons:
        raise InfeasibleError("\n".join([*reasons, *[_SPLIT] * has_oversize_orders(instance), PARTIAL]))
    return problem


def remedies(instance: Instance) -> str:
    """Under rules for fleets, the likely culprits, and the options with which a short search does find a plan."""
    if not instance.fleet_rules or len(instance.customers) > MOST_WITH_MATRICES:
        return f"--reloads may give one, and {PARTIAL}" if instance.vehicles else PARTIAL
    helpful = [option for option, looser in _looser_rules(instance) if not interrupted() and _finds_a_plan(looser)]
    advice = f"there is one with {', or with '.join(helpful)}, and {PARTIAL}" if helpful else PARTIAL
    doubtful = cannot_be_served_alone(fleet_problem_of(instance))
    return "\n".join([*islice(culprits(instance, doubtful), MOST_CULPRITS), advice])


def culprits(instance: Instance, doubtful: Iterable[int]) -> Iterator[str]:
    """Why no vehicle can serve these customers alone, although no proof rules out a route with others."""
    for name, customer in _required_orders(instance, doubtful).items():
        if not (instance.deliveries_first and customer.pickup):
            yield f"{name} cannot be served alone: {why_not_alone(instance, customer)}"


def _required_orders(instance: Instance, nodes: Iterable[int]) -> dict[str, Customer]:
    """Returns those without a penalty by their names in a message. The stops of a pair share one."""
    orders = {}
    for node in nodes:
        customer = instance.customers[node - 1]
        pair = instance.pair_at(node)
        if customer.penalty is None:
            orders[named_pair(instance, pair) if pair else named(customer)] = customer
    return orders


def _fleet_obstacles(instance: Instance, problem: FleetProblem) -> list[str]:
    doubtful = [node for node in cannot_be_served_alone(problem) if problem.penalty[node] == math.inf]
    if hopeless := _required_orders(instance, unreachable(problem, doubtful)):
        return [f"{name} cannot be served: {why_not_alone(instance, customer)}" for name, customer in hopeless.items()]
    check_fleet_size(instance, problem)
    return []


def check_fleet_size(instance: Instance, problem: FleetProblem) -> None:
    """It needs no matrices."""
    vehicles = min(fleet_of(instance), int(problem.vehicles["count"].sum()))
    if vehicles >= len(instance.customers):
        return
    for resource in resources_of(problem):
        if fewest_for(problem, resource) > vehicles:
            amount = resource.amounts[np.isinf(problem.penalty)].sum()
            shortfall = _shortfall(instance, resource, amount)
            raise InfeasibleError(f"the fleet of {vehicles} is too small for {shortfall}\n{PARTIAL}")


def _shortfall(instance: Instance, resource: Resource, amount: float) -> str:
    if resource.name == STOPS:
        return f"{amount:g} stops; it needs more vehicles or a higher --max-stops"
    names = {
        DEMAND: f"the demand, which counts as {measure_text(amount)} at alpha = {instance.alpha:g}",
        RETURNS: f"the returns of {amount:g}",
        **{further_load(index): f"the {name} of {amount:g}" for index, name in enumerate(instance.further_loads)},
    }
    return f"{names[resource.name]}; it needs more vehicles or --reloads"


def _looser_rules(instance: Instance) -> Iterator[tuple[str, Instance]]:
    def without(field: str, unset: Any = None, **changes: Any) -> Instance:
        return replace(instance, fleet=[replace(given, **{field: unset}) for given in instance.fleet], **changes)

    without_breaks = [replace(given, break_time=None, break_window=None) for given in instance.fleet]
    looser = {
        "--reloads": replace(instance, reloads=not instance.deliveries_first),
        "--departure free": replace(instance, departure="free"),
        "a longer --max-duration": without("max_duration", max_duration=math.inf),
        "a longer --max-distance": without("max_distance", max_distance=math.inf),
        "a longer --max-driving": without("max_driving", max_driving=math.inf),
        "longer shifts": without("shift"),
        "more stops on a route": without("max_stops", max_stops=None),
        "higher limits on the further loads": without("limits", (), limits=()),
        "no break": replace(instance, fleet=without_breaks, break_time=0.0, break_window=None),
        "more vehicles": _with_more_vehicles(instance),
    }
    for option, other in looser.items():
        if (other.parameters, other.fleet) != (instance.parameters, instance.fleet):
            yield option, other


def _with_more_vehicles(instance: Instance) -> Instance:
    """Each listed vehicle becomes a type of its own name."""
    fleet = [replace(one, name=one.vehicle or one.name, vehicle=None, count=None) for one in instance.fleet]
    customers = [
        replace(customer, vehicles=[one.name for one in instance.vehicle_types if one.is_among(customer.vehicles)])
        for customer in instance.customers
    ]
    return replace(instance, fleet=fleet, customers=customers, vehicles=None)


def _finds_a_plan(instance: Instance) -> bool:
    problem = fleet_problem_of(instance)
    budget = Budget(_TRIAL_SECONDS, _TRIAL_ITERATIONS)
    incumbent = Incumbent(problem, fleet_of(instance), budget, lambda *_: budget.cancel())
    search(problem, "hybrid", budget, incumbent, seed=0)
    return incumbent.found
