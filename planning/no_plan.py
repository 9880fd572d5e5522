"""When there is no plan: which rule binds, and which option would give one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..core import InfeasibleError, Instance, VehicleType
from ..core.budget import Budget, interrupted
from ..heuristics.incumbent import Incumbent
from ..heuristics.search import search
from ..kernels.any_problem import AnyProblem
from ..kernels.fleet.problem import FleetProblem, fleet_problem_of
from ..kernels.fleet.score import cannot_be_served_alone
from ..kernels.problem import problem_of
from ..models.bounds import fleet_of
from ..models.fleet.bounds import fewest_vehicles
from ..models.fleet.obstacles import unreachable
from ..models.obstacles import named, obstacles
from ..validation.omissions import why_not_alone

_PARTIAL = "--partial serves as many customers as possible"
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
        raise InfeasibleError("\n".join([*reasons, _PARTIAL]))
    return problem


def remedies(instance: Instance) -> str:
    """Under rules for fleets, the options with which a short search does find a plan."""
    if not instance.fleet_rules:
        return f"--reloads may give one, and {_PARTIAL}" if instance.vehicles else _PARTIAL
    helpful = [option for option, looser in _looser_rules(instance) if not interrupted() and _finds_a_plan(looser)]
    return f"there is one with {', or with '.join(helpful)}, and {_PARTIAL}" if helpful else _PARTIAL


def _fleet_obstacles(instance: Instance, problem: FleetProblem) -> list[str]:
    doubtful = [node for node in cannot_be_served_alone(problem) if problem.penalty[node] == math.inf]
    if hopeless := [instance.customers[node - 1] for node in unreachable(problem, doubtful)]:
        return [f"{named(customer)} cannot be served: {why_not_alone(instance, customer)}" for customer in hopeless]
    vehicles = min(fleet_of(instance), int(problem.vehicles["count"].sum()))
    if vehicles < len(instance.customers) and fewest_vehicles(problem) > vehicles:
        load = problem.places.sites["weight"][np.flatnonzero(np.isinf(problem.penalty))].sum()
        demand = f"the demand, which counts as {load:g} at alpha = {instance.alpha:g}"
        return [f"the fleet of {vehicles} is too small for {demand}; it needs more vehicles or --reloads"]
    return []


def _looser_rules(instance: Instance) -> Iterator[tuple[str, Instance]]:
    def without(field: str, **changes: Any) -> Instance:
        unset: dict[str, Any] = {field: None}
        return replace(instance, fleet=[replace(given, **unset) for given in instance.fleet], **changes)

    looser = {
        "--reloads": replace(instance, reloads=True),
        "--departure free": replace(instance, departure="free"),
        "a longer --max-duration": without("max_duration", max_duration=math.inf),
        "a longer --max-distance": without("max_distance", max_distance=math.inf),
        "longer shifts": without("shift"),
        "more vehicles": replace(instance, fleet=list(map(_unlimited, instance.fleet)), vehicles=None),
    }
    for option, other in looser.items():
        if (other.parameters, other.fleet) != (instance.parameters, instance.fleet):
            yield option, other


def _unlimited(given: VehicleType) -> VehicleType:
    return replace(given, name=given.vehicle or given.name, vehicle=None, count=None)


def _finds_a_plan(instance: Instance) -> bool:
    problem = fleet_problem_of(instance)
    budget = Budget(_TRIAL_SECONDS, _TRIAL_ITERATIONS)
    incumbent = Incumbent(problem, fleet_of(instance), budget, lambda *_: budget.cancel())
    search(problem, "hybrid", budget, incumbent, seed=0)
    return incumbent.found
