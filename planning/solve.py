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
    """Search for a cheap plan.

    Ctrl-C ends the search, which then returns its best plan so far.

    Args:
        instance: The instance to plan, or a file or a name for `read_instance`.
        algorithm: "hybrid", the paper's "igwo", or one of its rivals "gwo", "vnts" and "avns". Only "hybrid" knows the
            rules for fleets. The other four take settings, as in "igwo,population=50" or `IGWO(population=50)`. A
            search of your own is a function `search(instance, *, seed, time_limit, iterations)`, or the text
            "MODULE:FUNCTION", which imports that module. It returns a `Plan` or lists of customer ids, which must pass
            the audit.
        time_limit: The time to search, in seconds. If neither limit is given, the search takes a second for every ten
            customers, but at least 1 and at most 300. With the expected objective or `max_late` it takes three times as
            long.
        iterations: A limit on the work: moves for each worker of the hybrid search, generations for IGWO and GWO, or
            shakes for VNTS and AVNS. With this limit alone, one seed always gives one plan.
        seed: The seed of the random numbers.
        workers: The number of threads of the hybrid search. The default is all cores, or one with `iterations`. The
            other searches use one thread.
        start: A plan for the hybrid search to improve. It may leave customers out or break rules.
        progress: A function that is called at each improvement, with the seconds, the cost and the number of vehicles.
        keep: Whether to revise `start` instead of planning afresh. Customers that the instance no longer has are
            dropped, and new ones are fitted in. The others keep their vehicle and their order wherever possible. A
            vehicle that is left without customers keeps its number, as an empty route.
        objective: "planned" for the least planned cost, or "expected" for the least mean cost of the real day. α is a
            constraint under both.
        policy: The name of the policy under which the day is driven, by default "lookahead". It counts only with the
            expected objective or `max_late`.
        max_late: The highest chance of being served late that any customer may have, from 0 to 1. It is checked on
            fresh simulated days. Customers for whom that was not confirmed are named in a warning, and in the plan's
            `unconfirmed`.
        locked: The numbers, from 1, of the routes in `start` that stay as they are. Only the other routes are planned
            and held to `max_late`.
        stop: An event that ends the search as Ctrl-C does, once another thread sets it.
        on_plan: A function that is called with the best plan so far whenever that changes. That plan has not been
            audited yet.

    Returns:
        The best plan found, which has passed the audit. With the expected objective or `max_late`, and without locked
        routes, it has an `expected_cost`.

    Raises:
        InfeasibleError: If it is proven that there is no plan.
        NoPlanFoundError: If the search ends without a plan, as it may under a tight fleet limit or `max_late`. Also if
            a search of your own crashes, or returns a plan that fails the audit.
        InputError: If the algorithm does not know a rule of the instance, or if a locked route breaks a rule. Also if
            arguments conflict: `keep` and `locked` need a `start`; a `start`, the expected objective and `max_late`
            need the hybrid search; and `keep` goes with neither of the last two.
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
