"""The two forms of a problem, for the code that serves both: the paper's, and that with rules for fleets."""

import math
from collections.abc import Sequence

from ..core import Instance, Routes
from .fleet.problem import FleetProblem, fleet_problem_of
from .fleet.route import NO_PLAN, Score, cost_of_fleet_route, fleet_score
from .problem import Problem, problem_of
from .route import cost_of, cost_of_route

AnyProblem = Problem | FleetProblem


def any_problem_of(instance: Instance) -> AnyProblem:
    return fleet_problem_of(instance) if instance.fleet_rules else problem_of(instance)


def score_of(problem: AnyProblem, routes: Routes) -> Score:
    """For the paper's problem, the routes must serve everyone."""
    if isinstance(problem, FleetProblem):
        return fleet_score(problem, routes)
    cost = cost_of(problem, routes)
    return Score(0, cost) if cost < math.inf else NO_PLAN


def cost_of_any_route(problem: AnyProblem, route: Sequence[int]) -> float:
    return cost_of_fleet_route(problem, route) if isinstance(problem, FleetProblem) else cost_of_route(problem, route)
