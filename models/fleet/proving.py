"""The entry point of proofs under the rules for fleets."""

import math
from contextlib import suppress
from functools import cache, partial

import numpy as np

from ...core import Routes
from ...core.budget import Budget
from ...kernels.fleet.problem import FleetForm, FleetProblem, require_depot_starts, toy_fleet_problem
from ...kernels.fleet.score import NO_PLAN, fleet_score
from ...kernels.tours import customers_in
from ..formulations import MOST_PRICED_CUSTOMERS, bound_at_size, load_proof_kernels
from ..large.bound import MOST_BOUNDED_CUSTOMERS
from ..proof import MARGIN, MEMORY_CAP, MemoryBudget, Proof
from ..routes.allocation import ending_without_memory
from ..routes.proving import prove_by_routes
from ..scaling import prove_in_suitable_units
from .bounds import least_cost
from .enumeration_tree import MOST_ENUMERATED_CUSTOMERS, EnumerationTree
from .exhaustive import MOST_CUSTOMERS, OutOfBudget, best_plan
from .obstacles import unreachable
from .relaxation import fleet_model_of, problem_for, relaxed_rules

_SELF_CHECK = 1e-6
_FIRST_TRY = 0.05  # Of the time.


def prove_for_fleet(problem: FleetProblem, fleet: int, proof: Proof, budget: Budget, workers: int = 1) -> None:
    """Raise the bound and lower the cost until they meet or the budget ends. `proof` has a plan, if one is known."""
    require_depot_starts(problem, "a proof")
    limited = MemoryBudget(budget)
    customers = len(problem.penalty) - 1
    start = proof.routes if proof.cost < math.inf else None
    if customers <= MOST_CUSTOMERS:
        with suppress(OutOfBudget, MemoryError):
            proof.routes, proof.cost = _by_trying_all(problem, fleet, start, limited)
            proof.bound = proof.cost
            return
    if (strict := _without_partial_plans(problem, start)) is None:
        proof.bound = -math.inf
        proof.note = "it is not proven that no plan serves more customers, so there is no bound"
        return
    proof.bound = min(proof.cost, least_cost(strict))
    if customers > MOST_PRICED_CUSTOMERS:
        is_uniform = len(strict.vehicles) == 1 and np.isinf(strict.penalty[1:]).all()
        suits = is_uniform and not strict.reloads and customers <= MOST_BOUNDED_CUSTOMERS
        bound_at_size(problem_for(strict, 0) if suits else None, proof, limited)
    elif customers <= MOST_ENUMERATED_CUSTOMERS and relaxed_rules(strict):
        _by_enumeration(strict, fleet, proof, limited, workers)
    else:
        prove_by_routes(partial(fleet_model_of, strict, fleet, proof), proof, limited, workers)
    if customers > MOST_ENUMERATED_CUSTOMERS and proof.cost < math.inf and not proof.closed:
        _note_relaxed_rules(strict, proof)
    if limited.out_of_memory:
        proof.note = f"stopped at the memory cap of {MEMORY_CAP // 2**30} GB"


@cache
def load_fleet_proof_kernels(customers_are_few: bool, may_enumerate: bool, form: FleetForm) -> None:
    """Compile or load what `prove_for_fleet` needs, so that a time limit can leave it out."""
    toy = toy_fleet_problem(form)
    if customers_are_few or may_enumerate:
        best_plan(toy, 1, Budget(None))
    if customers_are_few:
        return
    load_proof_kernels("routes")
    if may_enumerate:
        EnumerationTree(toy, fleet_model_of(toy, 1, Proof()), Proof(), Budget(None)).run()


def _note_relaxed_rules(problem: FleetProblem, proof: Proof) -> None:
    """Says that more time may not close the gap, unless the note has a cause already."""
    if not proof.note and (relaxed := " and ".join(relaxed_rules(problem))):
        proof.note = f"at this size the bound relaxes {relaxed}, so it may stay well below the optimum"


def _by_enumeration(problem: FleetProblem, fleet: int, proof: Proof, budget: Budget, workers: int) -> None:
    """Branch, cut and price has a short try first, since it is quicker where the rules that it relaxes do not bind.

    With reloads it would know nothing of the loads.
    """
    model_of = partial(fleet_model_of, problem, fleet, proof)

    def attempt() -> float:
        model = model_of()
        with ending_without_memory(proof):
            EnumerationTree(problem, model, proof, budget).run()
        return model.cost_factor

    if not problem.reloads:
        prove_by_routes(model_of, proof, budget.part(_FIRST_TRY), workers)
        proof.note = ""
    prove_in_suitable_units(attempt, proof, budget)


def _by_trying_all(problem: FleetProblem, fleet: int, start: Routes | None, budget: Budget) -> tuple[Routes, float]:
    """The best plan and its cost. The known plan stays if it is as good as the best."""
    routes = best_plan(problem, fleet, budget)
    best, known = (NO_PLAN if plan is None else fleet_score(problem, plan) for plan in (routes, start))
    if (routes is not None and best == NO_PLAN) or known < (best.missing, best.cost * (1 - _SELF_CHECK) - _SELF_CHECK):
        raise RuntimeError("the exhaustive search has missed a plan, which is a bug in fuzzyvrp")
    if start is not None and known <= (best.missing, best.cost * (1 + MARGIN)):
        return start, known.cost
    return routes or (), best.cost


def _without_partial_plans(problem: FleetProblem, known: Routes | None) -> FleetProblem | None:
    """A problem with the same optimum in which no customer is missing, if the known plan serves all that any could."""
    if problem.last_resort == math.inf:
        return problem
    served = [customer for route in known or () for customer in customers_in(route)]
    missing = np.setdiff1d(np.flatnonzero(np.isinf(problem.penalty)), served).tolist()
    if known is None or unreachable(problem, missing) != missing:
        return None
    penalty = problem.penalty.copy()
    penalty[missing] = 0
    return problem._replace(penalty=penalty, last_resort=math.inf)
