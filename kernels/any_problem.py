"""The two forms of a problem, for the code that serves both: the paper's, and that with rules for fleets."""

import math
from typing import Literal

from ..core import Instance, Routes
from .fleet.problem import FleetForm, FleetProblem, fleet_form_of, toy_fleet_problem
from .fleet.score import NO_PLAN, Score, fleet_score
from .plan_cost import cost_of
from .problem import Problem, toy_problem

AnyProblem = Problem | FleetProblem
Form = Literal["paper"] | FleetForm
"""Kernels are compiled once for each."""


def forms_of(instance: Instance) -> tuple[Form, ...]:
    """Those in which it is searched. A balance begins with the cheapest plan, which may be the paper's problem."""
    if instance.fleet_rules == ("balance",):
        return "paper", "fleet"
    return (fleet_form_of(instance),) if instance.fleet_rules else ("paper",)


def toy_of(form: Form) -> AnyProblem:
    return toy_problem() if form == "paper" else toy_fleet_problem(form)


def places_of(problem: AnyProblem) -> Problem:
    return problem.places if isinstance(problem, FleetProblem) else problem


def customers_of(problem: AnyProblem) -> int:
    return len(problem.penalty if isinstance(problem, FleetProblem) else problem.sites) - 1


def score_of(problem: AnyProblem, routes: Routes) -> Score:
    """For the paper's problem, the routes must serve everyone."""
    if isinstance(problem, FleetProblem):
        return fleet_score(problem, routes)
    cost = cost_of(problem, routes)
    return Score(0, cost) if cost < math.inf else NO_PLAN
