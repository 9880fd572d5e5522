"""The proof that a plan is optimal, or a bound on how far from optimal it is."""

import math
from dataclasses import replace
from typing import Any

from ..core import InfeasibleError, InputError, Instance, Plan, Routes
from ..core.budget import Budget, interrupted
from ..core.instance import require_papers_problem
from ..core.limits import positive, whole
from ..core.plan import CostedPlan
from ..core.storage import FilePath
from ..heuristics.incumbent import Incumbent
from ..heuristics.search import load_kernels, search
from ..kernels.any_problem import AnyProblem
from ..kernels.fleet.problem import FleetProblem
from ..kernels.jit import compile_seconds
from ..models.bounds import fleet_of
from ..models.fleet.exhaustive import MOST_CUSTOMERS
from ..models.fleet.proving import load_fleet_proof_kernels, prove_for_fleet
from ..models.formulations import FORMULATIONS, MOST_PRICED_CUSTOMERS, load_proof_kernels, prove
from ..models.proof import Proof
from ..validation.audit import audit
from ..validation.certificate import Certificate
from .no_plan import remedies, solvable_problem
from .request import as_instance, default_seconds
from .solve import solve
from .translation import audited, starting_routes

History = list[tuple[float, float]]

_SEARCH_SHARE = 0.15  # Of the time, for a first plan,
_SEARCH_SECONDS_A_PAIR = 1e-3  # and at most this long for each pair of customers.
_SEARCH_SHARE_BEYOND_REACH = 0.9  # Where the formulation can give no more than the quick bound.
_PAPER_REACH = 40  # Customers.


def solve_exact(
    instance: Instance | FilePath,
    *,
    formulation: str = "auto",
    time_limit: float = 60.0,
    seed: int = 0,
    start: Plan | None = None,
) -> Certificate:
    """Prove a plan optimal, or bound how far from optimal it is. Ctrl-C returns what is known so far.

    Args:
        instance: What to plan, or a file or name for `read_instance`.
        formulation: "routes" (set partitioning), "paper" (Eqs. 2-17, for about ten customers) or "auto".
        time_limit: Seconds, including a short hybrid search for a first plan.
        seed: Of that search.
        start: A plan to certify. If it passes the audit, it takes the place of that search.
    """
    instance = as_instance(instance)
    if formulation not in FORMULATIONS:
        raise InputError(f"formulation must be one of {', '.join(FORMULATIONS)}, not {formulation!r}")
    if formulation == "paper":
        require_papers_problem(instance, "the paper's formulation", "the formulation `routes`")
    budget, compiled = Budget(positive("the time limit", time_limit)), compile_seconds()
    load_kernels_for_proof(instance, formulation)
    budget.excuse(compile_seconds() - compiled)
    load_kernels(instance, "hybrid", budget)
    with budget.cancel_on_interrupt():
        return certify(instance, formulation, budget, seed, start)


def solve_with_bound(
    instance: Instance, *, time_limit: float | None, iterations: int | None, **options: Any
) -> tuple[CostedPlan, Certificate | None]:
    """`solve` in one half of the time and a proof in the other. After Ctrl-C there is no proof."""
    half = None if time_limit is None else time_limit / 2
    plan = solve(instance, time_limit=half, iterations=iterations, **options)
    if interrupted():
        return plan, None
    certificate = solve_exact(instance, time_limit=half or default_seconds(instance), start=plan)
    return certificate.plan or plan, certificate


def load_kernels_for_proof(instance: Instance, formulation: str) -> None:
    if instance.fleet_rules:
        load_fleet_proof_kernels(len(instance.customers) <= MOST_CUSTOMERS)
    else:
        load_proof_kernels(formulation)


def certify(instance: Instance, formulation: str, budget: Budget, seed: int, start: Plan | None = None) -> Certificate:
    """`solve_exact` within a given budget, leaving Ctrl-C to the caller."""
    try:
        problem = solvable_problem(instance)
    except InfeasibleError as error:
        return Certificate("infeasible", None, math.inf, str(error))
    routes, history = _first_plan(instance, problem, formulation, budget, seed, start)
    if isinstance(problem, FleetProblem):
        proof = prove_for_fleet(problem, fleet_of(instance), routes, budget)
    else:
        proof = prove(problem, fleet_of(instance), formulation, routes or [], budget)
    return _certificate(instance, proof, history if proof.routes is routes else [])


def _first_plan(
    instance: Instance, problem: AnyProblem, formulation: str, budget: Budget, seed: int, start: Plan | None
) -> tuple[Routes | None, History]:
    """The start if it is feasible, or else the result of a short search, if it has one."""
    routes = starting_routes(instance, start)
    if start is not None and audit(instance, replace(start, cost=None)).ok:
        return routes, list(start.history)
    customers = len(instance.customers)
    if customers > (_PAPER_REACH if formulation == "paper" else MOST_PRICED_CUSTOMERS):
        share = budget.part(_SEARCH_SHARE_BEYOND_REACH)
    else:
        share = budget.part(_SEARCH_SHARE, _SEARCH_SECONDS_A_PAIR * customers**2)
    incumbent = Incumbent(problem, fleet_of(instance), share, None)
    search(problem, "hybrid", share, incumbent, whole("seed", seed, 0), start=routes)
    return incumbent.routes if incumbent.found else None, incumbent.history


def _certificate(instance: Instance, proof: Proof, history: History) -> Certificate:
    if proof.cost < math.inf:
        plan = audited(instance, proof.routes, proof.cost, history)
        if proof.closed:
            return Certificate("optimal", plan, proof.cost)
        return Certificate("feasible", plan, max(0.0, proof.bound), proof.note)
    if proof.closed:
        fleet = f"no {instance.vehicles} routes" if instance.vehicles else "no set of routes"
        rules = "under the rules for this fleet" if instance.fleet_rules else "within windows and capacity"
        note = f"{fleet} can serve every customer {rules}\n{remedies(instance)}"
        return Certificate("infeasible", None, math.inf, note)
    note = proof.note or "the time ran out before a plan or a proof was found"
    return Certificate("unknown", None, max(0.0, proof.bound), note)
