"""The entry points: a proof by any formulation, and the Pyomo models for users to extend."""

import math
import tempfile
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core import InfeasibleError, InputError, Instance, Routes
from ..core.budget import Budget
from ..core.errors import require, warn
from ..core.instance import require_papers_problem
from ..core.limits import number
from ..core.storage import FilePath, write_atomically, writing_to
from ..kernels.plan_cost import cost_of
from ..kernels.problem import Problem, toy_problem
from ..kernels.tours import customers_in, marked
from .bounds import fleet_of, least_cost, most_vehicles
from .highs import Solved
from .large.bound import MOST_BOUNDED_CUSTOMERS, raise_large_bound
from .obstacles import feasible_problem
from .proof import MEMORY_CAP, MemoryBudget, Proof
from .reach import reach_of
from .routes.proving import load_route_kernels, model_of, prove_by_routes, slack_of
from .scaling import prove_in_suitable_units, scaled_for_proof

if TYPE_CHECKING:  # It imports Pyomo.
    from .model_data import ModelData

PYOMO_MODELS = ("paper", "compact")
FORMULATIONS = ("auto", *PYOMO_MODELS, "routes")
MOST_PRICED_CUSTOMERS = 250
_MOST_SOLVED_ARCS = 40_000
_ARCS_A_SECOND = 800
_MOST_BUILT_ARCS = 1_000_000
_SELF_CHECK = 1e-5
_TIGHTENING_SHARE = 0.5  # Of a proof's time, at most.
_TIME_POINTS_SHARE = 0.75  # Of what is left after that.
_TIGHTENING_SECONDS = 20  # For a user's model.


def prove(problem: Problem, fleet: int, formulation: str, proof: Proof, budget: Budget, workers: int = 1) -> None:
    """Raise the bound and lower the cost until they meet or the budget ends. `proof` has a plan, if one is known."""
    proof.bound = least_cost(problem)
    limited = MemoryBudget(budget)
    if formulation in PYOMO_MODELS:
        arcs = _arc_variables(problem, formulation, most_vehicles(problem, fleet, proof.cost))
        if arcs > min(_MOST_SOLVED_ARCS, _ARCS_A_SECOND * budget.left + 500):
            proof.note = f"the model `{formulation}` is too large for this time limit, so only the quick bound is given"
        else:
            prove_in_suitable_units(partial(_prove_scaled, problem, fleet, formulation, proof, limited), proof, limited)
    elif len(problem.sites) - 1 > MOST_PRICED_CUSTOMERS:
        bound_at_size(problem, proof, limited)
    else:
        proof.slack = slack_of(problem)
        prove_by_routes(partial(model_of, problem, fleet, proof), proof, limited, workers)
    if limited.out_of_memory:
        proof.note = f"stopped at the memory cap of {MEMORY_CAP // 2**30} GB"


def bound_at_size(problem: Problem | None, proof: Proof, budget: Budget) -> None:
    """Beyond the reach of branch and price. Without a `problem` of the paper's kind, the quick bound stays."""
    proof.note = "at this size only the quick bound is computed"
    if problem is None or len(problem.sites) - 1 > MOST_BOUNDED_CUSTOMERS:
        return

    def tell(bound: float) -> None:
        if bound > proof.bound:
            proof.bound = min(bound, proof.cost)
            proof.note = f"above {MOST_PRICED_CUSTOMERS} customers the bound relaxes the routes, and nothing branches"

    raise_large_bound(problem, proof.routes, proof.cost, budget, tell)


@cache
def load_proof_kernels(formulation: str) -> None:
    """Compile or load what `prove` needs, so that a time limit can leave it out."""
    reach_of(toy_problem())
    if formulation not in PYOMO_MODELS:
        load_route_kernels()


def build_model(instance: Instance, *, upper_bound: float | None = None, formulation: str = "paper") -> Any:
    """Build the paper's problem as a Pyomo model, to solve or to extend.

    Args:
        instance: The instance to model. The model numbers its nodes as `Instance` does.
        upper_bound: The cost of a known plan. It makes the model smaller, by leaving out the vehicles that no cheaper
            plan could afford, and under "compact" also such windows. Some plan must still meet it under any constraints
            that you add.
        formulation: "paper" for Eqs. 2-17, or "compact" for a smaller model of the same problem. "paper" has a copy of
            the arcs for each vehicle, so give it a fleet limit or an upper bound.

    Returns:
        A Pyomo `ConcreteModel`.

    Raises:
        InputError: If the instance has rules that the paper's problem lacks, or if the model would have more than a
            million arc variables.
        InfeasibleError: If a quick check already shows that there is no plan.
    """
    from .compact import compact_model
    from .model_data import model_data, unsafe_problem
    from .paper import paper_model

    require("instance", instance, Instance)
    if formulation not in PYOMO_MODELS:
        raise InputError(f"formulation must be {' or '.join(PYOMO_MODELS)}, not {formulation!r}")
    require_papers_problem(
        instance, "the paper's model" if formulation == "paper" else "the compact model", "the formulation `routes`"
    )
    problem = feasible_problem(instance)
    cost = math.inf if upper_bound is None else number("upper_bound", upper_bound, 0, 1e300)
    fleet = max(1, most_vehicles(problem, fleet_of(instance), cost))
    if (arcs := _arc_variables(problem, formulation, fleet)) > _MOST_BUILT_ARCS:
        raise InputError(f"the model would have {arcs:,} arc variables, more than the limit of {_MOST_BUILT_ARCS:,}")
    if reason := unsafe_problem(problem):
        warn(f"{reason}: do not trust a solver's bound on this model")
    data = model_data(problem)
    if not data.reaches_everyone:
        raise InfeasibleError("there is no plan: no route can both come to some customer and go on from it")
    if formulation == "paper":
        return paper_model(data, fleet)
    return compact_model(data, fleet, cost, Budget(_TIGHTENING_SECONDS))[0]


def write_model(path: FilePath, model: Any) -> None:
    """Write a Pyomo model for another solver, with the model's own names.

    Args:
        path: The file, with the suffix .lp or .mps.
        model: The model, as `build_model` returns it or as you have extended it.

    Raises:
        InputError: If the suffix is another, or if the file cannot be written.
    """
    if (suffix := Path(path).suffix.lower()) not in (".lp", ".mps"):
        raise InputError(f"{path}: a model is written as .lp or .mps")
    if not hasattr(model, "write"):
        raise InputError(f"model must be a Pyomo model, as build_model(instance) returns, not {type(model).__name__}")
    with writing_to(path), tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        model.write(str(draft), io_options={"symbolic_solver_labels": True})
        write_atomically(path, draft.read_bytes())


def _arc_variables(problem: Problem, formulation: str, fleet: int) -> int:
    """The compact model has three on each arc: its use, and the flows of time and load."""
    return len(problem.sites) ** 2 * (fleet if formulation == "paper" else 3)


def _prove_scaled(problem: Problem, fleet: int, formulation: str, proof: Proof, budget: Budget) -> float:
    """One attempt for `prove_in_suitable_units`."""
    scaled, factor = scaled_for_proof(problem, proof.cost)
    attempt = Proof(proof.routes, proof.cost * factor, proof.bound * factor)
    _prove_by_arcs(scaled, most_vehicles(problem, fleet, proof.cost), formulation, attempt, budget)
    found = cost_of(problem, attempt.routes) if attempt.routes else math.inf
    proof.offer(attempt.routes, found)
    # On a late clock the plan's own cost carries rounding errors, which are no gap.
    is_proven = attempt.closed and found < math.inf
    proof.bound = proof.cost if is_proven else min(proof.cost, float(attempt.bound / factor))
    proof.note = attempt.note
    return factor


def _prove_by_arcs(problem: Problem, fleet: int, formulation: str, proof: Proof, budget: Budget) -> None:
    """The cut-off lies just above the known plan, so HiGHS must accept that plan or show that it has erred."""
    from .model_data import model_data, unsafe_problem

    if reason := unsafe_problem(problem):
        proof.note = f"{reason}, so only the quick bound is given; the formulation `routes` has no such limit"
        return
    solve = _solve_paper if formulation == "paper" else _solve_compact
    data = model_data(problem)
    solved, orders = solve(data, fleet, proof, budget) if data.reaches_everyone else (Solved(None, math.inf), ())
    if solved.values is not None and sum(map(len, orders)) == len(problem.sites) - 1:
        proof.offer(marked(orders), cost_of(problem, marked(orders)))
    if solved.bound > proof.cost * (1 + _SELF_CHECK / 2):
        proof.note = "rounding errors made HiGHS rule out a plan that exists, so its bound is withheld"
        return
    proof.bound = max(proof.bound, min(solved.bound, proof.cost))
    if not proof.closed and budget.left:
        proof.note = "rounding errors keep the bound from meeting the plan"


def _solve_paper(data: "ModelData", fleet: int, proof: Proof, budget: Budget) -> tuple[Solved, Routes]:
    from .paper import paper_model, routes_in
    from .program import TIGHT, WITH_A_GOOD_PLAN, Program

    model = paper_model(data, fleet)
    options = WITH_A_GOOD_PLAN if proof.cost < math.inf else TIGHT
    solved = Program(model).solve(budget, proof.cost * (1 + _SELF_CHECK), False, **options)
    return solved, routes_in(model)


def _solve_compact(data: "ModelData", fleet: int, proof: Proof, budget: Budget) -> tuple[Solved, Routes]:
    from .compact import compact_model, routes_in, set_start
    from .program import FROM_A_GOOD_START, TIGHT, Program
    from .time_points import tighten_by_time_points

    cutoff = proof.cost * (1 + _SELF_CHECK)
    model, data = compact_model(data, fleet, proof.cost, budget.part(_TIGHTENING_SHARE))
    tightened = tighten_by_time_points(data, fleet, proof, cutoff, budget.part(_TIME_POINTS_SHARE))
    if tightened.bound >= proof.cutoff:
        return Solved(None, tightened.bound), ()
    has_start = proof.cost < math.inf and set_start(model, data, list(map(customers_in, proof.routes)))
    program = Program(model)
    program.fix_at_zero([x for arc, x in model.x.items() if arc not in tightened.arcs])
    options = FROM_A_GOOD_START if has_start else TIGHT
    cutoff = proof.cost * (1 + _SELF_CHECK)  # The tightening may have found a better plan.
    solved = program.solve(budget, cutoff, has_start, **options)
    return solved._replace(bound=max(solved.bound, tightened.bound)), routes_in(model)
