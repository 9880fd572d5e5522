"""The fleet search for vehicles that start from given states, in mid-route or at their depots."""

from ..core import Routes
from ..core.budget import Budget
from ..kernels.first_run import loading_kernels
from ..kernels.fleet.problem import FleetProblem, form_of
from .incumbent import Incumbent
from .search import search, warm_up


def search_from(problem: FleetProblem, start: Routes, fleet: int, budget: Budget, seed: int = 0) -> Incumbent:
    """Returns the best plan found with at most `fleet` routes, for a `problem_from_starts` that has customers.

    The search begins with the routes `start`, which may leave customers out. A vehicle that is out may reload before
    its first customer, even if the problem plans no reloads.
    """
    customers = len(problem.penalty) - 1
    with loading_kernels(budget):
        warm_up("hybrid", [form_of(problem)], customers)
    incumbent = Incumbent(problem, min(fleet, customers), budget, None)
    search(problem, "hybrid", budget, incumbent, seed, start=start)
    return incumbent
