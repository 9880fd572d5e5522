"""The search for a cheap plan."""

from ..core import InputError, Instance, Plan
from ..core.budget import Budget
from ..core.plan import CostedPlan
from ..core.storage import FilePath
from ..heuristics.incumbent import Progress
from ..heuristics.search import load_kernels
from .planned import find_plan
from .request import as_instance, check_search, looks_at_the_day, search_seconds, worker_count
from .revise import revised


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
    objective: str = "planned",
    policy: str | None = None,
    max_late: float | None = None,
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
        objective: "planned", or "expected" for the least mean cost of the real day. α is a constraint under both.
        policy: The one under which the day is driven; by default "lookahead".
        max_late: The highest chance of being served late that any customer may have, checked on fresh days.

    Returns:
        The plan. With the expected objective or `max_late` it has an `expected_cost`, and the default time limit is
        three times as long.

    Raises:
        InfeasibleError: If there provably is no plan.
        NoPlanFoundError: If none was found, as can happen under a tight fleet limit.
    """
    instance = as_instance(instance)
    check_search(algorithm, time_limit, iterations)
    if looks_at_the_day(objective, policy, max_late, {"IGWO": algorithm == "igwo", "--keep": keep}):
        from .expected.solve import solve_for_the_day

        limits = time_limit, iterations, seed, workers
        return solve_for_the_day(instance, objective, policy, max_late, *limits, start, progress).plan
    if start is not None and algorithm == "igwo":
        raise InputError("only the hybrid search can start from a plan")
    if keep and start is None:
        raise InputError("there is nothing to keep: give the plan to start from as well")
    budget = Budget(search_seconds(instance, time_limit, iterations), iterations)
    load_kernels(instance, algorithm, budget)
    with budget.cancel_on_interrupt():
        if keep and start is not None:
            return revised(instance, start, budget, seed)
        return find_plan(instance, algorithm, budget, seed, worker_count(workers, iterations), start, progress)
