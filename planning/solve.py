"""The search for a cheap plan."""

from ..core import InputError, Instance, NoPlanFoundError, Plan
from ..core.budget import Budget
from ..core.limits import whole
from ..core.plan import CostedPlan
from ..core.storage import FilePath
from ..heuristics.incumbent import Incumbent, Progress
from ..heuristics.search import load_kernels, search
from ..kernels.any_problem import score_of
from ..models.bounds import fleet_of
from .no_plan import remedies, solvable_problem
from .request import MOST_WORKERS, as_instance, check_search, free_cores, search_seconds
from .revise import revised_routes
from .translation import audited, starting_routes


def solve(
    instance: Instance | FilePath,
    *,
    algorithm: str = "hybrid",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: Plan | None = None,
    progress: Progress | None = None,
    keep: bool = False,
) -> CostedPlan:
    """Search for a cheap plan. Ctrl-C ends the search and returns the best plan so far.

    Args:
        instance: What to plan, or a file or name for `read_instance`.
        algorithm: "hybrid", or the paper's "igwo", which knows no rules for fleets.
        time_limit: Seconds. With no limit of either kind, a second for every ten customers, from 1 to 300.
        iterations: Annealing iterations for each worker, or IGWO generations. One seed then always gives one plan.
        seed: Of the random numbers.
        workers: Threads of the hybrid search: all cores by default, but one with `iterations`. IGWO uses one.
        start: A plan for the hybrid search to improve. It may leave customers out or break rules.
        progress: Called with seconds, cost and vehicles at each improvement.
        keep: Revise `start` and do not plan afresh: drop the customers that the instance no longer has, fit in the
            new ones, and leave the others with their vehicle and in their order wherever possible. A vehicle that
            is left with nobody keeps its number, as an empty route.

    Raises:
        InfeasibleError: If there provably is no plan.
        NoPlanFoundError: If none was found, as can happen under a tight fleet limit.
    """
    instance = as_instance(instance)
    check_search(algorithm, time_limit, iterations)
    if start is not None and algorithm == "igwo":
        raise InputError("only the hybrid search can start from a plan")
    if keep and start is None:
        raise InputError("there is nothing to keep: give the plan to start from as well")
    if workers is None:
        workers = free_cores() if iterations is None else 1
    budget = Budget(search_seconds(instance, time_limit, iterations), iterations)
    load_kernels(instance, algorithm, budget)
    with budget.cancel_on_interrupt():
        if keep and start is not None:
            problem = solvable_problem(instance)
            routes = revised_routes(instance, problem, start, budget, seed)
            return audited(instance, routes, score_of(problem, routes).cost)
        return find_plan(instance, algorithm, budget, seed, workers, start, progress)


def find_plan(
    instance: Instance,
    algorithm: str,
    budget: Budget,
    seed: int,
    workers: int = 1,
    start: Plan | None = None,
    progress: Progress | None = None,
) -> CostedPlan:
    """`solve` within a given budget, leaving Ctrl-C to the caller."""
    seed, workers = whole("seed", seed, 0), whole("workers", workers, 1, MOST_WORKERS)
    routes = starting_routes(instance, start)
    problem = solvable_problem(instance)
    incumbent = Incumbent(problem, fleet_of(instance), budget, progress)
    search(problem, algorithm, budget, incumbent, seed, workers, routes)
    if not incumbent.found:
        within = f" for a fleet of {instance.vehicles}" if instance.vehicles else ""
        advice = "allow more time, or let `exact` decide whether there is one"
        raise NoPlanFoundError(f"no plan was found{within}; {advice}\n{remedies(instance)}")
    return audited(instance, incumbent.routes, incumbent.cost, incumbent.history)
