"""Search and proof under the everyday rules, mixed with those for fleets, against brute force."""

from functools import cache

import pytest
from fleet_solving import check_against_brute_force, priced
from fleet_support import everyday_rules, score

from fuzzyvrp import solve_exact

CASES = [*((seed, 5) for seed in range(30)), (100, 6), (103, 6)]


@cache
def proven(seed, size, priceable):
    instance = everyday_rules(seed, size, priceable=priceable)
    return instance, score(instance, solve_exact(instance).plan)[1]


@pytest.mark.parametrize(("seed", "size"), CASES)
def test_search_and_proof_equal_brute_force(seed, size):
    instance = everyday_rules(seed, size)
    check_against_brute_force(instance)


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
