"""The search for a cheap plan."""

import threading
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from ..core import Instance, Plan
from ..core.budget import Budget, interrupted
from ..core.errors import warn
from ..core.limits import whole
from ..core.plan import CostedPlan
from ..core.storage import FilePath
from ..heuristics.incumbent import Progress
from ..heuristics.search import load_kernels
from ..validation.certificate import Certificate
from .locking import around_locked_routes
from .own_search import Algorithm, OwnSearch, as_search, own_plan
from .planned import find_plan
from .promise import Promise, refuse_if_out_of_reach, warn_of_doubts
from .request import OnPlan, Request, as_instance, default_seconds, search_seconds, worker_count
from .results import DrivenPlan
from .revise import revised


class Answer(NamedTuple):
    """The plan is `driven` if the search looked at the real day, and has a `certificate` if a bound was wanted.

    The `promise` is the check of `max_late` on the routes that were planned.
    """

    plan: CostedPlan
    driven: DrivenPlan | None = None
    certificate: Certificate | None = None
    promise: Promise | None = None


def solve(
    instance: Instance | FilePath,
    *,
    algorithm: Algorithm = "hybrid",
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
    locked: Collection[int] = (),
    stop: threading.Event | None = None,
    on_plan: OnPlan | None = None,
) -> CostedPlan:
    """Search for a cheap plan. Ctrl-C ends the search and returns the best plan so far.

    Args:
        instance: What to plan, or a file or name for `read_instance`.
        algorithm: "hybrid"; or the paper's "igwo" or its rivals "gwo", "vnts" and "avns", which know no rules for
            fleets. Those take settings, as in "igwo,population=50" or `IGWO(population=50)`. A search of your own is
            a function `search(instance, *, seed, time_limit, iterations)`, or the text "MODULE:FUNCTION", which
            imports that module. It returns a `Plan` or lists of customer ids, and they must pass the audit.
        time_limit: Seconds. With no limit of either kind, a second for every ten customers, from 1 to 300.
        iterations: Moves for each worker, or generations, or shakes. One seed then always gives one plan.
        seed: Of the random numbers.
        workers: Threads of the hybrid search: all cores by default, but one with `iterations`. The others use one.
        start: A plan for the hybrid search to improve. It may leave customers out or break rules.
        progress: Called with seconds, cost and vehicles at each improvement.
        keep: Revise `start` and do not plan afresh: drop the customers that the instance no longer has, fit in the
            new ones, and leave the others with their vehicle and in their order wherever possible. A vehicle that
            is left with nobody keeps its number, as an empty route.
        objective: "planned", or "expected" for the least mean cost of the real day. α is a constraint under both.
        policy: The one under which the day is driven; by default "lookahead".
        max_late: The highest chance of being served late that any customer may have, checked on fresh days.
            Those for whom there was no time to confirm that are in the plan's `unconfirmed`, and in a warning.
        locked: The numbers, from 1, of routes in `start` that stay as they are. Only the others are planned, and
            held to `max_late`.
        stop: An event that ends the search as Ctrl-C does, once another thread sets it.
        on_plan: Called with the best plan so far whenever that changes, before its audit.

    Returns:
        The plan. With the expected objective or `max_late` it has an `expected_cost`, and the default time limit is
        three times as long.

    Raises:
        InfeasibleError: If there provably is no plan.
        NoPlanFoundError: If none was found, as can happen under a tight fleet limit or `max_late`, or if a search of
            your own crashes or returns a plan that fails the audit.
    """
    instance = as_instance(instance)
    search = as_search(algorithm)
    request = Request(search, time_limit, iterations, seed, workers, start, progress, keep, objective, policy, max_late)
    found = answer(instance, replace(request, locked=locked, stop=stop, on_plan=on_plan))
    refuse_if_out_of_reach(instance, found.promise)
    warn_of_doubts(instance, found.promise)
    return found.plan


def answer(instance: Instance, request: Request) -> Answer:
    """`solve`, with all that the search has learnt about its plan. Only what the request needs is imported."""
    if request.locked:
        return _around_locked_routes(instance, request)
    if request.looks_at_the_day:
        from .expected.solve import solve_for_the_day

        driven = solve_for_the_day(instance, request)
        return Answer(driven.plan, driven=driven, promise=driven.promise)
    if request.policy is not None:
        warn("the policy changes nothing in this plan; it counts with --objective expected or --max-late")
    if instance.noise:
        warn("the noise changes nothing in this plan; it counts with --objective expected or --max-late")
    if not request.bound:
        return Answer(_cheapest_as_planned(instance, request, request.time_limit))
    half = None if request.time_limit is None else request.time_limit / 2
    plan = _cheapest_as_planned(instance, request, half)
    if interrupted():
        return Answer(plan)
    from .prove import solve_exact

    certificate = solve_exact(
        instance, time_limit=half or default_seconds(instance), start=plan, workers=request.workers
    )
    return Answer(certificate.plan or plan, certificate=certificate)


def _around_locked_routes(instance: Instance, request: Request) -> Answer:
    """Nothing is confirmed for the customers of those."""
    promise = None

    def plan_for(rest: Instance, own: Request) -> CostedPlan:
        nonlocal promise
        plan, _, _, promise = answer(rest, own)
        return plan

    plan = around_locked_routes(instance, request, plan_for)
    if request.max_late is None:
        return Answer(plan)
    locked = [stop for number in sorted(request.locked) for stop in plan.routes[number - 1]]
    unconfirmed = [*(promise.unconfirmed if promise else ()), *locked]
    return Answer(replace(plan, max_late=request.max_late, unconfirmed=unconfirmed), promise=promise)


def _cheapest_as_planned(instance: Instance, request: Request, time_limit: float | None) -> CostedPlan:
    seconds = search_seconds(instance, time_limit, request.iterations)
    if isinstance(request.algorithm, OwnSearch):
        return own_plan(instance, request.algorithm, whole("seed", request.seed, 0), seconds, request.iterations)
    budget = Budget(seconds, request.iterations, stop=request.stop)
    load_kernels(instance, request.algorithm, budget)
    with budget.cancel_on_interrupt():
        if request.keep and request.start is not None:
            return revised(instance, request.start, budget, request.seed)
        workers = worker_count(request.workers, request.iterations)
        return find_plan(
            instance, request.algorithm, budget, request.seed, workers, request.start, request.progress, request.on_plan
        )
