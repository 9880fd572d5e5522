"""The search for the least planned cost."""

from dataclasses import replace

from ..core import InfeasibleError, Instance, NoPlanFoundError, Plan
from ..core.budget import Budget
from ..core.limits import whole
from ..core.plan import CostedPlan
from ..heuristics.incumbent import Incumbent, Progress
from ..heuristics.search import search
from ..models.bounds import fleet_of
from .balance import SHARE_FOR_CHEAPEST, balanced, unbalanced
from .large import problem_for_hybrid
from .no_plan import remedies, solvable_problem
from .request import MOST_WORKERS, OnPlan
from .translation import audited, on_smallest_vehicles, starting_routes, unaudited


def find_plan(
    instance: Instance,
    algorithm: str,
    budget: Budget,
    seed: int,
    workers: int = 1,
    start: Plan | None = None,
    progress: Progress | None = None,
    on_plan: OnPlan | None = None,
) -> CostedPlan:
    """Ctrl-C is left to the caller."""
    seed = whole("seed", seed, 0)
    workers = whole("workers", workers, 1, MOST_WORKERS)
    if instance.balance is None:
        plan = _cheapest(instance, algorithm, budget, seed, workers, start, progress, on_plan)
        if plan is None:
            within = f" for a fleet of {instance.vehicles}" if instance.vehicles else ""
            advice = "allow more time, or let `exact` decide whether there is one"
            raise NoPlanFoundError(f"no plan was found{within}; {advice}\n{remedies(instance)}")
        return plan
    share = budget.part(SHARE_FOR_CHEAPEST)
    first = find_plan(unbalanced(instance), algorithm, share, seed, workers, start, progress, on_plan)
    return searched_for_balance(instance, first, budget, seed, workers)


def searched_for_balance(
    instance: Instance, cheapest: CostedPlan, budget: Budget, seed: int, workers: int
) -> CostedPlan:
    def attempt(limited: Instance, start: CostedPlan, part: Budget) -> CostedPlan | None:
        try:
            return _cheapest(limited, "hybrid", part, seed, workers, start, None)
        except InfeasibleError:
            return None

    return replace(balanced(instance, cheapest, attempt, budget).plan, history=cheapest.history)


def _cheapest(
    instance: Instance,
    algorithm: str,
    budget: Budget,
    seed: int,
    workers: int,
    start: Plan | None,
    progress: Progress | None,
    on_plan: OnPlan | None = None,
) -> CostedPlan | None:
    def improved(seconds: float, cost: float, vehicles: int) -> None:
        if progress:
            progress(seconds, cost, vehicles)
        if on_plan:
            on_plan(unaudited(instance, incumbent.routes, cost))

    routes = starting_routes(instance, start)
    problem = problem_for_hybrid(instance) if algorithm == "hybrid" else solvable_problem(instance)
    incumbent = Incumbent(problem, fleet_of(instance), budget, improved)
    search(problem, algorithm, budget, incumbent, seed, workers, routes)
    if not incumbent.found:
        return None
    return audited(instance, on_smallest_vehicles(problem, incumbent.routes), incumbent.cost, incumbent.history)
