"""Reasons why an instance has no plan that can be seen without a search."""

import math

import numpy as np

from ..core import Customer, InfeasibleError, Instance
from ..core.clock import clock_text, span_text
from ..core.errors import listed
from ..kernels.loading import fits
from ..kernels.problem import Problem, problem_of
from ..kernels.route import cost_of_route
from .bounds import fewest_vehicles
from .reach import Reach, reach_of


def feasible_problem(instance: Instance) -> Problem:
    """The instance in the solvers' form, unless it plainly has no plan."""
    problem = problem_of(instance)
    if reasons := obstacles(instance, problem):
        raise InfeasibleError("\n".join(reasons))
    return problem


def obstacles(instance: Instance, problem: Problem) -> list[str]:
    """Each is a proof of infeasibility. Finding none proves nothing."""
    doubtful = [node for node in range(1, len(problem.sites)) if cost_of_route(problem, [node]) == math.inf]
    weight = problem.sites["weight"]
    found = []
    if doubtful:
        reach = reach_of(problem)
        found = [reason for node in doubtful if (reason := why_unservable(instance, problem, reach, node))]
    if not found and instance.vehicles is not None and (needed := fewest_vehicles(problem)) > instance.vehicles:
        cause = "demand" if weight.sum() > instance.vehicles * problem.capacity else "demand and the working day"
        found.append(
            f"the fleet of {instance.vehicles} is too small for the {cause}: "
            f"at least {needed} vehicles are needed at alpha = {instance.alpha:g}"
            + (", or --reloads" if cause == "demand" else "")
        )
    return found


def why_unservable(instance: Instance, problem: Problem, reach: Reach, node: int) -> str:
    """Why no route can serve a customer, with the figures; empty if one might."""
    customer = instance.customers[node - 1]
    weight = problem.sites["weight"][node]
    who = named(customer)
    windows = listed([span_text(window) for window in customer.windows])
    if not fits(problem, weight):
        return (
            f"the demand of {who} fits no vehicle at alpha = {instance.alpha:g}: "
            f"it counts as {weight:g} against a capacity of {instance.capacity:g}"
        )
    if reach.earliest[node] <= reach.latest[node]:
        return ""
    for roads, direction in ((problem.duration, "from the depot to"), (problem.duration.T, "back to the depot from")):
        if not _is_connected(roads, node):
            return f"there is no road {direction} {who}"
    if reach.earliest[node] == math.inf:
        arrivals = reach.earliest + problem.sites["service"] + problem.duration[:, node]
        earliest = (
            f"the earliest arrival is {clock_text(math.ceil(arrivals.min()))}" if arrivals.min() < math.inf else ""
        )
        cause = earliest or "every way there passes a customer who cannot be served"
        return f"{who} cannot be reached in any of its windows ({windows}): {cause}"
    start = reach.earliest[node]
    back = start + customer.service + problem.duration[node, 0]
    straight_back = f", and the vehicle is back at {clock_text(math.ceil(back))}" if back < math.inf else ""
    return (
        f"{who} cannot be served in any window that lets the vehicle return by closing time, "
        f"{clock_text(instance.depot.closes)}: its windows are {windows}, "
        f"service starts at {clock_text(start)} at the earliest{straight_back}"
    )


def named(customer: Customer) -> str:
    return f"customer {customer.id}" + (f" ({customer.name})" if customer.name not in ("", customer.id) else "")


def _is_connected(roads: np.ndarray, node: int) -> bool:
    """Whether any way leads from the depot to `node`, at whatever time."""
    reached = np.arange(len(roads)) == 0
    frontier = [0]
    while len(frontier) and not reached[node]:
        frontier = np.flatnonzero(np.isfinite(roads[frontier]).any(axis=0) & ~reached).tolist()
        reached[frontier] = True
    return bool(reached[node])
