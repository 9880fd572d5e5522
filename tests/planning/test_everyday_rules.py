"""Search and proof under the everyday rules, mixed with those for fleets, against brute force."""

import math
from functools import cache

import pytest
from fleet_support import everyday_rules, fleet_optimum, score

from fuzzyvrp import InfeasibleError, NoPlanFoundError, solve, solve_exact
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.models.bounds import fleet_of
from fuzzyvrp.models.fleet import proving
from fuzzyvrp.models.proof import Proof

CASES = [*((seed, 5) for seed in range(30)), (100, 6), (103, 6)]


def searched(instance, **options):
    try:
        return solve(instance, iterations=20_000, **options)
    except (InfeasibleError, NoPlanFoundError):
        return None


@cache
def proven(seed, size, priceable):
    instance = everyday_rules(seed, size, priceable=priceable)
    return instance, score(instance, solve_exact(instance).plan)[1]


def priced(instance, monkeypatch):
    """The proof of branch and price alone, from no plan."""
    monkeypatch.setattr(proving, "MOST_CUSTOMERS", 0)
    proving.prove_for_fleet(fleet_problem_of(instance), fleet_of(instance), proof := Proof(), Budget(60))
    return proof


@pytest.mark.parametrize(("seed", "size"), CASES)
def test_search_and_proof_equal_brute_force(seed, size):
    instance = everyday_rules(seed, size)
    best, certificate = fleet_optimum(instance), solve_exact(instance)
    assert certificate.status == ("optimal" if best[1] < math.inf else "infeasible")
    assert score(instance, certificate.plan) == pytest.approx(best, abs=1e-4)
    assert score(instance, searched(instance)) == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("seed", range(16))
def test_branch_and_price_proves_the_optimum_with_access_further_loads_stops_and_speeds(seed, monkeypatch):
    instance, best = proven(seed, 8, True)
    proof = priced(instance, monkeypatch)
    assert proof.closed
    assert proof.cost == pytest.approx(best)


@pytest.mark.parametrize("seed", range(12))
def test_with_returns_and_breaks_its_bound_is_weaker_but_true(seed, monkeypatch):
    instance, best = proven(seed, 7, False)
    proof = priced(instance, monkeypatch)
    assert proof.bound <= best * (1 + 1e-9)
    assert not proof.closed or proof.cost == pytest.approx(best)
