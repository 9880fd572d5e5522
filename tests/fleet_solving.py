"""The solvers on the small fleets of `fleet_support`, in the forms in which tests compare them."""

import math
from dataclasses import replace

import pytest
from fleet_support import fleet_optimum, score

from fuzzyvrp import InfeasibleError, NoPlanFoundError, solve, solve_exact
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.kernels.fleet.score import fleet_score
from fuzzyvrp.models.bounds import fleet_of
from fuzzyvrp.models.fleet import proving
from fuzzyvrp.models.fleet.enumeration_tree import EnumerationTree
from fuzzyvrp.models.fleet.exhaustive import best_plan
from fuzzyvrp.models.fleet.relaxation import fleet_model_of
from fuzzyvrp.models.proof import Proof


def searched(instance, **options):
    try:
        return solve(instance, iterations=20_000, **options)
    except (InfeasibleError, NoPlanFoundError):
        return None


def priced(instance, monkeypatch):
    """The proof of branch and price alone, from no plan."""
    monkeypatch.setattr(proving, "MOST_CUSTOMERS", 0)
    monkeypatch.setattr(proving, "MOST_ENUMERATED_CUSTOMERS", 0)
    proving.prove_for_fleet(fleet_problem_of(instance), fleet_of(instance), proof := Proof(), Budget(60))
    return proof


def check_against_brute_force(instance):
    best, certificate = fleet_optimum(instance), solve_exact(instance)
    assert certificate.status == ("optimal" if best[1] < math.inf else "infeasible")
    assert score(instance, certificate.plan) == pytest.approx(best, abs=1e-4)
    assert score(instance, searched(instance)) == pytest.approx(best, abs=1e-4)


def check_enumeration(instance, slack):
    """Returns the optimum. The proof is told only that there is a plan with so much `slack` above, and must find it."""
    problem, fleet = fleet_problem_of(replace(instance, partial=False)), fleet_of(instance)
    best = best_plan(problem, fleet, Budget(None))
    optimum = math.inf if best is None else fleet_score(problem, best).cost
    proof = Proof(cost=optimum + slack)
    EnumerationTree(problem, fleet_model_of(problem, fleet, proof), proof, Budget(None)).run()
    assert proof.closed and proof.cost == pytest.approx(optimum, abs=1e-5)
    return optimum
