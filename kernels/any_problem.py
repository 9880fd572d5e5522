"""The two forms of a problem, for the code that serves both: the paper's, and that with rules for fleets."""

import math

from ..core import Routes
from .fleet.problem import FleetProblem
from .fleet.score import NO_PLAN, Score, fleet_score
from .plan_cost import cost_of
from .problem import Problem

AnyProblem = Problem | FleetProblem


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
