"""The solvers as users call them: arguments checked, and every plan audited before it is returned."""

import math

from ..core import InfeasibleError, InputError, Instance, NoPlanFoundError, Plan, Routes
from ..core.budget import Budget
from ..core.compiled.jit import compile_seconds
from ..core.compiled.problem import problem_of
from ..core.limits import positive, whole
from ..core.plan import nodes_of, plan_of
from ..heuristics.incumbent import Incumbent, Progress
from ..heuristics.search import ALGORITHMS, free_cores, load_kernels, search
from ..models.bounds import fleet_of
from ..models.formulations import FORMULATIONS, MOST_PRICED_CUSTOMERS, load_proof_kernels, prove
from ..models.obstacles import obstacles
from .audit import audit
from .certificate import Certificate

_MOST_WORKERS = 256


def solve(
    instance: Instance,
    *,
    algorithm: str = "hybrid",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: Plan | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Search for a cheap plan. Ctrl-C ends the search and returns the best plan so far.

    Args:
        instance: What to plan.
        algorithm: "hybrid", or the paper's "igwo".
        time_limit: Seconds. With no limit of either kind, a second for every ten customers, from 1 to 300.
        iterations: Annealing steps for each worker, or IGWO generations. One seed then always gives one plan.
        seed: Of the random numbers.
        workers: Threads of the hybrid search: all cores by default, but one with `iterations`. IGWO uses one.
        start: A plan for the hybrid search to improve. It may leave customers out or break rules.
        progress: Called with seconds, cost and vehicles at each improvement.

    Raises:
        InfeasibleError: If there provably is no plan.
        NoPlanFoundError: If none was found, as can happen under a tight fleet limit.
    """
    check_search(algorithm, time_limit, iterations)
    if start is not None and algorithm == "igwo":
        raise InputError("only the hybrid search can start from a plan")
    if workers is None:
        workers = free_cores() if iterations is None else 1
    budget = Budget(default_seconds(instance) if time_limit is None and iterations is None else time_limit, iterations)
    load_kernels(algorithm, budget)
    with budget.cancel_on_interrupt():
        return find_plan(instance, algorithm, budget, seed, workers, start, progress)


def solve_exact(
    instance: Instance, *, formulation: str = "auto", time_limit: float = 60.0, seed: int = 0, start: Plan | None = None
) -> Certificate:
    """Prove a plan optimal, or bound how far from optimal it is. Ctrl-C returns what is known so far.

    Args:
        instance: What to plan.
        formulation: "routes" (set partitioning), "paper" (Eqs. 2-17, for about ten customers) or "auto".
        time_limit: Seconds, including a short hybrid search for a first plan.
        seed: Of that search.
        start: A plan to certify. If it passes the audit, it takes the place of that search.
    """
    if formulation not in FORMULATIONS:
        raise InputError(f"formulation must be one of {', '.join(FORMULATIONS)}, not {formulation!r}")
    budget, compiled = Budget(positive("the time limit", time_limit)), compile_seconds()
    load_proof_kernels(formulation)
    budget.excuse(compile_seconds() - compiled)
    load_kernels("hybrid", budget)
    with budget.cancel_on_interrupt():
        return certify(instance, formulation, budget, seed, start)


def check_search(algorithm: str, time_limit: float | None, iterations: int | None) -> None:
    if algorithm not in ALGORITHMS:
        raise InputError(f"algorithm must be one of {', '.join(ALGORITHMS)}, not {algorithm!r}")
    if time_limit is not None:
        positive("the time limit", time_limit)
    if iterations is not None:
        whole("iterations", iterations)


def default_seconds(instance: Instance) -> float:
    return min(300.0, max(1.0, len(instance.customers) / 10))


def find_plan(
    instance: Instance,
    algorithm: str,
    budget: Budget,
    seed: int,
    workers: int = 1,
    start: Plan | None = None,
    progress: Progress | None = None,
) -> Plan:
    """`solve` within a given budget, leaving Ctrl-C to the caller."""
    seed, workers = whole("seed", seed, 0), whole("workers", workers, 1, _MOST_WORKERS)
    routes = [] if start is None else [route for route in nodes_of(instance, start, complete=False) if route]
    problem = problem_of(instance)
    if reasons := obstacles(instance, problem):
        raise InfeasibleError("\n".join(reasons))
    best = Incumbent(problem, fleet_of(instance), budget, progress)
    search(problem, algorithm, budget, best, seed, workers, routes)
    if not best.routes:
        within = f" for a fleet of {instance.vehicles}" if instance.vehicles else ""
        raise NoPlanFoundError(
            f"no plan was found{within}; allow more time, or let `exact` decide whether there is one"
        )
    return audited(instance, best.routes, best.cost, best.history)


def certify(instance: Instance, formulation: str, budget: Budget, seed: int, start: Plan | None = None) -> Certificate:
    """`solve_exact` within a given budget, leaving Ctrl-C to the caller."""
    problem, customers = problem_of(instance), len(instance.customers)
    if reasons := obstacles(instance, problem):
        return Certificate("infeasible", None, math.inf, "\n".join(reasons))
    if start is None or not audit(instance, Plan(start.routes)).ok:
        hopeless = customers > (40 if formulation == "paper" else MOST_PRICED_CUSTOMERS)
        share = budget.part(0.9) if hopeless else budget.part(0.15, customers**2 / 1000)
        try:
            start = find_plan(instance, "hybrid", share, seed, start=start)
        except NoPlanFoundError:
            start = None
    routes = [] if start is None else [route for route in nodes_of(instance, start) if route]
    proof = prove(problem, fleet_of(instance), formulation, routes, budget)
    if proof.routes:
        plan = audited(instance, proof.routes, proof.cost, [*start.history] if start and proof.routes is routes else [])
        return (
            Certificate("optimal", plan, proof.cost)
            if proof.closed
            else Certificate("feasible", plan, proof.bound, proof.note)
        )
    if proof.closed:
        fleet = f"no {instance.vehicles} routes" if instance.vehicles else "no set of routes"
        return Certificate(
            "infeasible", None, math.inf, f"{fleet} can serve every customer within windows and capacity"
        )
    return Certificate(
        "unknown", None, proof.bound, proof.note or "the time ran out before a plan or a proof was found"
    )


def audited(instance: Instance, routes: Routes, cost: float, history: list[tuple[float, float]]) -> Plan:
    """The plan of these routes. One that fails the audit is a defect of the solver, and never reaches the user."""
    plan = plan_of(instance, routes, cost, history)
    if violations := audit(instance, plan).violations:
        raise RuntimeError(f"a solver's plan failed the audit, which is a bug in fuzzyvrp: {violations[0]}")
    return plan
