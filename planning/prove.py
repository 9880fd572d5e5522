"""The proof that a plan is optimal, or a bound on how far from optimal it is."""

import math
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial

from ..core import InfeasibleError, InputError, Instance, Plan
from ..core.budget import Budget
from ..core.errors import counted
from ..core.instance import require_papers_problem
from ..core.limits import positive, whole
from ..core.plan import CostedPlan
from ..core.storage import FilePath
from ..heuristics.search import load_kernels, warm_up
from ..kernels.any_problem import forms_of, score_of
from ..kernels.first_run import compiling_beside, loading_kernels
from ..kernels.fleet.problem import FleetProblem, fleet_form_of, fleet_problem_of
from ..models.bounds import fleet_of
from ..models.fleet.enumeration_tree import MOST_ENUMERATED_CUSTOMERS
from ..models.fleet.exhaustive import MOST_CUSTOMERS, OutOfBudget, best_plan
from ..models.fleet.proving import load_fleet_proof_kernels, prove_for_fleet
from ..models.formulations import FORMULATIONS, MOST_PRICED_CUSTOMERS, PYOMO_MODELS, load_proof_kernels, prove
from ..models.large.bound import MOST_BOUNDED_CUSTOMERS, load_large_bound_kernels
from ..models.proof import Proof
from ..models.routes.allocation import ending_without_memory
from ..validation.audit import audit
from ..validation.certificate import Certificate
from .balance import balanced, unbalanced
from .no_plan import remedies, solvable_problem
from .planned import searched_for_balance
from .plans_for_proof import Searches
from .request import as_instance, worker_count
from .translation import audited, on_smallest_vehicles, starting_routes
from .watching import ProofProgress, Watcher

History = Sequence[tuple[float, float]]

_PYOMO_REACH = 40  # Customers.
_SELF_CHECK = 1e-6
_FIRST_SHARE, _SECONDS_A_PAIR = 0.15, 2e-4  # Of the time at most, and so long for each pair of customers.
_SHARE_BEFORE_LARGE_BOUND, _SHARE_BEYOND_REACH = 0.33, 0.75  # The same where no proof is to be expected.
_SHARE_BESIDE = 0.4  # Of the time. After that, pricing has the second core to itself.
_SHARE_FOR_COST = 0.6  # Of the time, where the rest goes to a balance.
_FEWEST_FOR_MORE_SEARCH = 26  # With fewer customers the first search nearly always finds the paper's optimum.


def solve_exact(
    instance: Instance | FilePath,
    *,
    formulation: str = "auto",
    time_limit: float = 60.0,
    seed: int = 0,
    start: Plan | None = None,
    workers: int | None = None,
    progress: ProofProgress | None = None,
) -> Certificate:
    """Prove a plan optimal, or bound how far it is from the optimum.

    Ctrl-C ends the proof, which then returns what is known so far.

    Args:
        instance: The instance to solve, or a file or a name for `read_instance`.
        formulation: "paper" is the Pyomo model of Eqs. 2-17, for about eight customers. "compact" is a Pyomo model for
            about fifteen. "routes" is branch and price. "auto" tries every route for up to twelve customers, and is
            "routes" for more.
        time_limit: The seconds for the proof, including a short hybrid search for a first plan.
        seed: The seed of that search.
        start: A plan to certify. If it passes the audit, it takes the place of that search.
        workers: The number of threads, by default all cores. The proof uses up to two, and the search goes on beside
            it.
        progress: A function that is called about ten times a second, from another thread, with the seconds, the lower
            bound and the best cost.

    Returns:
        What has been proven. An instance without a plan raises no error, but gets the status "infeasible".

    Raises:
        InputError: If the formulation is unknown, or if it is a Pyomo model and the instance has rules that the paper's
            problem lacks. Also if there are more than 10,000 customers.
    """
    instance = as_instance(instance)
    if formulation not in FORMULATIONS:
        raise InputError(f"formulation must be one of {', '.join(FORMULATIONS)}, not {formulation!r}")
    if formulation in PYOMO_MODELS:
        name = "the paper's formulation" if formulation == "paper" else "the compact formulation"
        require_papers_problem(instance, name, "the formulation `routes`")
    budget = Budget(positive("the time limit", time_limit))
    workers = worker_count(workers)
    load_search = partial(warm_up, "hybrid", forms_of(instance), len(instance.customers))
    with loading_kernels(budget), compiling_beside(load_search):
        load_kernels_for_proof(instance, formulation)
    load_kernels(instance, "hybrid", budget)
    with budget.cancel_on_interrupt():
        return certify(instance, formulation, budget, seed, start, workers, progress)


def load_kernels_for_proof(instance: Instance, formulation: str) -> None:
    if len(instance.customers) > MOST_PRICED_CUSTOMERS:
        load_large_bound_kernels()
        return
    if instance.fleet_rules or _tries_every_route(instance, formulation):
        customers = len(instance.customers)
        load_fleet_proof_kernels(
            customers <= MOST_CUSTOMERS, customers <= MOST_ENUMERATED_CUSTOMERS, fleet_form_of(instance)
        )
    if not (unbalanced(instance).fleet_rules or _tries_every_route(instance, formulation)):
        load_proof_kernels(formulation)


def certify(
    instance: Instance,
    formulation: str,
    budget: Budget,
    seed: int,
    start: Plan | None = None,
    workers: int = 1,
    progress: ProofProgress | None = None,
) -> Certificate:
    """`solve_exact` within a given budget, leaving Ctrl-C to the caller."""
    if instance.balance is not None:
        cheapest = certify(
            unbalanced(instance), formulation, budget.part(_SHARE_FOR_COST), seed, start, workers, progress
        )
        return _with_balance(instance, cheapest, budget, seed, workers)
    try:
        problem = solvable_problem(instance)
    except InfeasibleError as error:
        return Certificate("infeasible", None, math.inf, str(error))
    proof = Proof()
    fleet = fleet_of(instance)
    routes = starting_routes(instance, start)
    searches = Searches(problem, fleet, proof, whole("seed", seed, 0), workers)
    watcher = Watcher(proof, budget, progress)
    customers = len(instance.customers)
    reach = _PYOMO_REACH if formulation in PYOMO_MODELS else MOST_PRICED_CUSTOMERS
    has_large_bound = formulation not in PYOMO_MODELS and reach < customers <= MOST_BOUNDED_CUSTOMERS
    if start is not None and audit(instance, replace(start, cost=None)).ok:
        proof.offer(routes, score_of(problem, routes).cost)
    with watcher.watching(), ending_without_memory(proof):
        if proof.cost == math.inf:
            searches.first(routes, _first_search(customers, reach, has_large_bound, budget), watcher.found)
        fewest = MOST_CUSTOMERS + 1 if isinstance(problem, FleetProblem) else _FEWEST_FOR_MORE_SEARCH
        share_beside = 1.0 if has_large_bound else _SHARE_BESIDE
        goes_on = has_large_bound or fewest <= customers <= reach
        with searches.beside(budget, share_beside) if goes_on else nullcontext():
            if isinstance(problem, FleetProblem):
                prove_for_fleet(problem, fleet, proof, budget, workers)
            elif _tries_every_route(instance, formulation):
                prove_for_fleet(fleet_problem_of(instance), fleet, proof, budget)
            else:
                prove(problem, fleet, formulation, proof, budget, workers)
        if customers > MOST_CUSTOMERS:
            searches.last(budget)
    is_the_start = start is not None and proof.routes is routes
    proof.routes = on_smallest_vehicles(problem, proof.routes)
    return _certificate(instance, proof, start.history if start and is_the_start else watcher.costs, watcher.bounds)


def _first_search(customers: int, reach: int, has_large_bound: bool, budget: Budget) -> Budget:
    """Returns its part of the budget. The formulation can prove optima up to `reach` customers."""
    if customers <= reach:
        return budget.part(_FIRST_SHARE, _SECONDS_A_PAIR * customers**2)
    return budget.part(_SHARE_BEFORE_LARGE_BOUND if has_large_bound else _SHARE_BEYOND_REACH)


def _with_balance(instance: Instance, cheapest: Certificate, budget: Budget, seed: int, workers: int) -> Certificate:
    """The bound stays that on the cost of any plan. "optimal" then means the shortest longest route for that money."""
    if cheapest.plan is None:
        return cheapest
    note = f"the cheapest plan found costs {cheapest.plan.cost:.2f}, and the bound is on that"
    if cheapest.status == "optimal" and len(instance.customers) <= MOST_CUSTOMERS:
        with suppress(OutOfBudget, MemoryError):
            plan, is_final = balanced(instance, cheapest.plan, partial(_cheapest_of_all, budget), budget)
            if is_final:
                note += f"; no plan that costs at most {instance.balance:.1%} more has a shorter longest route"
            return replace(cheapest, status="optimal" if is_final else "feasible", plan=plan, note=note)
    plan = searched_for_balance(instance, cheapest.plan, budget, seed, workers)
    return replace(cheapest, status="feasible", plan=plan, note=f"{note}; the balance is not proven")


def _cheapest_of_all(budget: Budget, instance: Instance, *_: object) -> CostedPlan | None:
    """A step of the balance cannot be cut short without losing the proof, so each may take all the time."""
    problem = fleet_problem_of(instance)
    routes = best_plan(problem, fleet_of(instance), budget)
    if routes is None:
        return None
    return audited(instance, on_smallest_vehicles(problem, routes), score_of(problem, routes).cost)


def _tries_every_route(instance: Instance, formulation: str) -> bool:
    return formulation == "auto" and len(instance.customers) <= MOST_CUSTOMERS


def _certificate(instance: Instance, proof: Proof, costs: History, bounds: History) -> Certificate:
    if proof.cost < math.inf:
        plan = audited(instance, proof.routes, proof.cost, costs)
        if proof.bound > proof.cost * (1 + _SELF_CHECK) + proof.slack:  # The search beside the proof has beaten it.
            return Certificate(
                "feasible", plan, 0.0, "rounding errors ruled out a plan that exists, so no bound is given"
            )
        if proof.closed:
            return Certificate("optimal", plan, proof.cost, bound_history=tuple(bounds))
        return Certificate("feasible", plan, max(0.0, proof.bound), proof.note, tuple(bounds))
    if proof.closed:
        fleet = f"no set of {counted(instance.vehicles, 'route')}" if instance.vehicles else "no set of routes"
        rules = "under the rules for this fleet" if instance.fleet_rules else "within windows and capacity"
        note = f"{fleet} can serve every customer {rules}\n{remedies(instance)}"
        return Certificate("infeasible", None, math.inf, note)
    note = proof.note or "the time ran out before a plan or a proof was found"
    return Certificate("unknown", None, max(0.0, proof.bound), note, tuple(bounds))
