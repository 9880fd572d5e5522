"""Reasons why an instance has no plan that can be seen without a search."""

import math

from ..core import InfeasibleError, Instance
from ..kernels.loading import fits
from ..kernels.problem import Problem, problem_of
from ..kernels.route import cost_of_route
from .bounds import fewest_vehicles
from .reach import reach_of


def feasible_problem(instance: Instance) -> Problem:
    """The instance in the solvers' form, unless it plainly has no plan."""
    problem = problem_of(instance)
    if reasons := obstacles(instance, problem):
        raise InfeasibleError("\n".join(reasons))
    return problem


def obstacles(instance: Instance, problem: Problem) -> list[str]:
    """Each is a proof of infeasibility. Finding none proves nothing."""
    doubtful = [node for node in range(1, len(problem.sites)) if cost_of_route(problem, [node]) == math.inf]
    weight, found = problem.sites["weight"], []
    if doubtful:
        earliest, latest = reach_of(problem)
        for node in doubtful:
            who = f"customer {instance.places[node].id}"
            if not fits(problem, weight[node]):
                found.append(
                    f"the demand of {who} fits no vehicle at alpha = {instance.alpha:g}: "
                    f"it counts as {weight[node]:g} against a capacity of {instance.capacity:g}"
                )
            elif earliest[node] == math.inf:
                found.append(f"{who} cannot be reached in any of its windows")
            elif earliest[node] > latest[node]:
                found.append(f"{who} cannot be served in any window that lets the vehicle return by closing time")
    if not found and instance.vehicles is not None and (needed := fewest_vehicles(problem)) > instance.vehicles:
        cause = "demand" if weight.sum() > instance.vehicles * problem.capacity else "demand and the working day"
        found.append(
            f"the fleet of {instance.vehicles} is too small for the {cause}: "
            f"at least {needed} vehicles are needed at alpha = {instance.alpha:g}"
        )
    return found
