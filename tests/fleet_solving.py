"""The solvers on the small fleets of `fleet_support`, in the forms in which tests compare them."""

import math

import pytest
from fleet_support import fleet_optimum, score

from fuzzyvrp import InfeasibleError, NoPlanFoundError, solve, solve_exact
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.models.bounds import fleet_of
from fuzzyvrp.models.fleet import proving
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
