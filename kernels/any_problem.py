"""The two forms of a problem, for the code that serves both: the paper's, and that with rules for fleets."""

import math

from ..core import Routes
from .fleet.problem import FleetProblem
from .fleet.route import NO_PLAN, Score, fleet_score
from .problem import Problem
from .route import cost_of

AnyProblem = Problem | FleetProblem


def score_of(problem: AnyProblem, routes: Routes) -> Score:
    """For the paper's problem, the routes must serve everyone."""
    if isinstance(problem, FleetProblem):
        return fleet_score(problem, routes)
    cost = cost_of(problem, routes)
    return Score(0, cost) if cost < math.inf else NO_PLAN
