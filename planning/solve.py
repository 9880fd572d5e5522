"""The search for a cheap plan."""

from collections.abc import Iterable

from ..core import InputError, Instance, NoPlanFoundError, Plan, Routes
from ..core.budget import Budget
from ..core.errors import listed, require
from ..core.limits import whole
from ..core.plan import CostedPlan, nodes_of, plan_of
from ..core.storage import FilePath
from ..heuristics.incumbent import Incumbent, Progress
from ..heuristics.search import load_kernels, search
from ..kernels.route import cost_of
from ..models.bounds import fleet_of
from ..models.obstacles import feasible_problem
from ..validation.audit import audit
from .request import MOST_WORKERS, as_instance, check_search, free_cores, search_seconds
from .revise import revised_routes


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
        algorithm: "hybrid", or the paper's "igwo".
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
    load_kernels(algorithm, budget)
    with budget.cancel_on_interrupt():
        if keep and start is not None:
            problem = feasible_problem(instance)
            routes = revised_routes(instance, problem, start, budget, seed)
            return audited(instance, routes, cost_of(problem, routes))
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
    problem = feasible_problem(instance)
    incumbent = Incumbent(problem, fleet_of(instance), budget, progress)
    search(problem, algorithm, budget, incumbent, seed, workers, routes)
    if not incumbent.routes:
        within = f" for a fleet of {instance.vehicles}" if instance.vehicles else ""
        raise NoPlanFoundError(
            f"no plan was found{within}; allow more time, or let `exact` decide whether there is one"
        )
    return audited(instance, incumbent.routes, incumbent.cost, incumbent.history)


def starting_routes(instance: Instance, start: Plan | None) -> Routes:
    if start is None:
        return []
    require("start", start, Plan)
    if gone := [stop for route in start.routes for stop in route if instance.node(stop) is None]:
        raise InputError(
            f"the plan names customers that the instance does not have: {listed(gone)}; "
            "if they are cancelled, `solve --keep` drops them"
        )
    return [route for route in nodes_of(instance, start, complete=False) if route]


def audited(instance: Instance, routes: Routes, cost: float, history: Iterable[tuple[float, float]] = ()) -> CostedPlan:
    """The plan of these routes. One that fails the audit is a defect of the solver, and never reaches the user."""
    plan = plan_of(instance, routes, cost, history)
    if violations := audit(instance, plan).violations:
        raise RuntimeError(f"a solver's plan failed the audit, which is a bug in fuzzyvrp: {violations[0]}")
    return plan
