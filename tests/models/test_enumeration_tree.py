"""The proof by enumeration, against trying every route. The tests of fleets hold that to brute force."""

import math

import pytest
from fleet_solving import check_enumeration
from fleet_support import everyday_rules, mixed_rules, with_profiles

from fuzzyvrp import audit, generate, solve_exact
from fuzzyvrp.models.fleet import enumeration_tree
from fuzzyvrp.models.routes import allocation


def with_reloads_or_a_late_start(seed, size):
    instance = generate(size, seed=seed, windows=1 + seed % 4)
    instance = instance.with_parameters(capacity=70, reloads=seed % 3 > 0, reload_time=10 * (seed % 2))
    return instance.with_parameters(departure="free" if seed % 3 < 2 else "fixed", vehicle_cost=300 * (seed % 5 > 0))


def on_several_roads(seed, size):
    return with_profiles(everyday_rules(seed, size), seed)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("rules", [mixed_rules, everyday_rules, on_several_roads, with_reloads_or_a_late_start])
def test_it_proves_the_optimum_under_any_rules(rules, seed, monkeypatch):
    monkeypatch.setattr(enumeration_tree, "_FEW_LABELS", (0, 6000)[seed % 2])
    if seed % 4 < 2:  # The tables have to grow, again and again.
        monkeypatch.setattr(allocation, "FIRST_ROWS", 1)
    check_enumeration(rules(seed, 8), (1e-3, 20, math.inf)[seed % 3])


@pytest.mark.parametrize("rules", [{"reloads": True, "capacity": 80}, {"departure": "free"}])
def test_exact_proves_sixteen_customers(rules):
    instance = generate(16, seed=2).with_parameters(**rules)
    certificate = solve_exact(instance, time_limit=20)
    assert certificate.status == "optimal" and audit(instance, certificate.plan).ok
