"""Search and proof under the rules for fleets, against brute force."""

from dataclasses import replace
from functools import cache

import pytest
from fleet_solving import check_against_brute_force, priced, searched
from fleet_support import mixed_rules, score

import fuzzyvrp
from fuzzyvrp import InfeasibleError, InputError, NoPlanFoundError, Travel, VehicleType, audit, solve, solve_exact
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.models.fleet.obstacles import unreachable
from support import on_a_line

CASES = [*((seed, 5) for seed in range(24)), (100, 6), (103, 6)]


@cache
def proven(seed, size, priceable):
    instance = mixed_rules(seed, size, priceable=priceable)
    return instance, score(instance, solve_exact(instance).plan)


@pytest.mark.parametrize(("seed", "size"), CASES)
def test_search_and_proof_equal_brute_force(seed, size):
    instance = mixed_rules(seed, size)
    check_against_brute_force(instance)


@pytest.mark.parametrize("seed", range(16))
def test_branch_and_price_proves_the_optimum_with_types_depots_and_penalties(seed, monkeypatch):
    instance, (_, best) = proven(seed, 8, True)
    proof = priced(instance, monkeypatch)
    assert proof.closed
    assert proof.cost == pytest.approx(best)


@pytest.mark.parametrize("seed", range(16))
def test_under_other_rules_its_bound_is_weaker_but_true(seed, monkeypatch):
    instance, (_, best) = proven(seed, 7, False)
    proof = priced(instance, monkeypatch)
    assert proof.bound <= best * (1 + 1e-9)
    assert not proof.closed or proof.cost == pytest.approx(best)


def test_the_bound_knows_that_a_reload_can_be_a_short_cut(monkeypatch):
    roads = Travel(distance=[[0, 1, 1], [1, 0, 90], [1, 90, 0]])
    assert priced(on_a_line((1, 1), (2, 1), reloads=True, travel=roads), monkeypatch).bound <= 300 + 1.5 * 4


@pytest.mark.parametrize(("limit", "needed"), [("max_distance", 20), ("max_duration", 27)])
def test_a_customer_is_out_of_reach_only_if_a_limit_is_below_its_round_trip(limit, needed):
    instance = on_a_line((10, 1), departure="free")
    instance = replace(instance, customers=[replace(instance.customers[0], service=7)])
    for allowed, lost in ((needed, []), (needed - 0.01, [1])):
        assert unreachable(fleet_problem_of(replace(instance, **{limit: allowed})), [1]) == lost


def test_a_partial_plan_gets_no_bound_unless_it_serves_all_that_any_could():
    instance = on_a_line(*((x, 4) for x in range(1, 14)), (5, 11), partial=True)
    assert solve_exact(instance).status == "optimal"  # The last customer fits no vehicle.
    certificate = solve_exact(replace(instance, vehicles=2))
    assert (certificate.status, certificate.lower_bound, len(certificate.plan.unserved)) == ("feasible", 0, 10)


def test_leaving_as_late_as_possible_is_not_always_best():
    """Leaving at 90 keeps both first windows with no wait. The latest departure, 290, waits 190 minutes."""
    instance = on_a_line((10, 1, [(100, 100), (300, 300)]), (20, 1, [(110, 110), (500, 500)]), departure="free")
    plan = solve(instance, iterations=500)
    assert (plan.cost, plan.assignments[0].departure) == (360, 90)


def test_a_plan_may_serve_nobody():
    instance = on_a_line((10, 1), (20, 1))
    instance = replace(instance, customers=[replace(customer, penalty=7) for customer in instance.customers])
    for plan in (solve(instance, iterations=200), solve_exact(instance).plan):
        assert (plan.routes, plan.unserved, plan.cost) == ((), (1, 2), 14)
        assert fuzzyvrp.simulate(instance, plan, scenarios=3).policies["dtd"].mean_cost == 14


@pytest.mark.parametrize(
    "call",
    [
        lambda instance: solve(instance, algorithm="igwo"),
        lambda instance: solve_exact(instance, formulation="paper"),
        fuzzyvrp.build_model,
        lambda instance: fuzzyvrp.run_campaign([instance], "log.jsonl", algorithms=["igwo"]),
    ],
)
def test_the_papers_methods_refuse_other_rules_by_name(call, folder):
    with pytest.raises(InputError, match="cannot plan with a free departure, reloads"):
        call(on_a_line((1, 1), reloads=True, departure="free"))


def test_with_no_plan_the_options_that_give_one_are_named():
    instance = on_a_line((10, 1, [(10, 20)]), (-10, 1, [(500, 510)]), max_duration=100, vehicles=1, departure="free")
    with pytest.raises(NoPlanFoundError, match="there is one with a longer --max-duration, or with more vehicles,"):
        solve(instance, iterations=300)
    with pytest.raises(InfeasibleError, match=r"customer 2 cannot be served: .* --departure free"):
        solve(replace(instance, departure="fixed"))


def test_one_seed_gives_one_plan_on_several_workers():
    instance = fuzzyvrp.generate(45).with_parameters(reloads=True, departure="free", max_duration=400)
    first, second = (solve(instance, iterations=3000, workers=2) for _ in range(2))
    assert first == second


@pytest.mark.parametrize("seed", range(12))
def test_a_revision_keeps_vehicles_types_and_order(seed):
    instance = replace(mixed_rules(seed, 9), partial=True)
    before = searched(instance.with_parameters(customers=7))
    after = solve(instance, start=before, keep=True, iterations=60)
    assert audit(instance, after).ok
    if len(after.unserved) >= len(before.unserved) + 2:  # Serving more would have come before keeping the order.
        assert after.routes[: len(before.routes)] == before.routes
    for old, new, route in zip(before.assignments, after.assignments, after.routes, strict=False):
        assert old.type == new.type or not route


def test_a_new_order_goes_on_a_further_trip():
    fleet = [VehicleType("bike", count=1, capacity=3), VehicleType("van", count=1)]
    instance = on_a_line((10, 8), (-10, 8), (5, 8), fleet=fleet, reloads=True)
    before = solve(instance.with_parameters(customers=2), iterations=200)
    after = solve(instance, start=before, keep=True, iterations=50)
    assert [stop for stop in after.routes[0] if stop != 3] == list(before.routes[0])
    assert (after.cost, after.assignments[0].type, len(after.assignments[0].reloads_after)) == (375, "van", 2)
