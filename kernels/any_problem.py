"""The two forms of a problem, for the code that serves both: the paper's, and that with rules for fleets."""

import math
from typing import Literal

from ..core import Instance, Routes
from .fleet.limits import has_only_limits
from .fleet.problem import FleetForm, FleetProblem, fleet_form_of, fleet_problem_of, toy_fleet_problem
from .fleet.score import NO_PLAN, Score, costs_of_fleet_routes, fleet_score
from .plan_cost import cost_of, costs_of_routes
from .problem import Problem, toy_problem

AnyProblem = Problem | FleetProblem
Form = Literal["paper"] | FleetForm
"""Kernels are compiled once for each."""


def forms_of(instance: Instance) -> tuple[Form, ...]:
    """Returns the one in which it is searched, and after it that of its whole problem if the two differ."""
    if not instance.fleet_rules:
        return ("paper",)
    form = fleet_form_of(instance)
    return ("paper", form) if has_only_limits(fleet_problem_of(instance, with_matrices=False)) else (form,)


def toy_of(form: Form) -> AnyProblem:
    return toy_problem() if form == "paper" else toy_fleet_problem(form)


def places_of(problem: AnyProblem) -> Problem:
    return problem.places if isinstance(problem, FleetProblem) else problem


def customers_of(problem: AnyProblem) -> int:
    return len(problem.penalty if isinstance(problem, FleetProblem) else problem.sites) - 1


def route_costs(problem: AnyProblem, routes: Routes) -> list[float]:
    if isinstance(problem, FleetProblem):
        return costs_of_fleet_routes(problem, routes)
    return costs_of_routes(problem, routes)


def score_of(problem: AnyProblem, routes: Routes) -> Score:
    """For the paper's problem, the routes must serve everyone."""
    if isinstance(problem, FleetProblem):
        return fleet_score(problem, routes)
    cost = cost_of(problem, routes)
    return Score(0, cost) if cost < math.inf else NO_PLAN
