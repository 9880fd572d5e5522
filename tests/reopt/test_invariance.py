"""No policy's day depends on the clock, the units, the order or the names."""

from dataclasses import replace

import pytest

from fuzzyvrp import FuzzyDemand, Plan, generate, sample_demands, simulate, solve
from support import DISGUISES


@pytest.mark.parametrize("disguise", DISGUISES)
@pytest.mark.parametrize("seed", range(3))
def test_every_policy_drives_the_same_days(seed, disguise):
    instance = generate(10, seed=seed, spread=0).with_parameters(capacity=90, alpha=0.2)
    widened = [replace(c, demand=FuzzyDemand.around(c.demand.likely, 0.5)) for c in instance.customers]
    instance, (change, factor) = replace(instance, customers=widened), DISGUISES[disguise]
    plan, days, same = solve(instance, iterations=2000), sample_demands(instance, 30, seed=seed), change(instance)
    # A place identifies a customer through every disguise.
    was = [next(n for n, old in enumerate(instance.customers) if old.x == c.x) for c in same.customers]
    ids = {instance.customers[old].id: customer.id for old, customer in zip(was, same.customers, strict=True)}
    same_plan = Plan([[ids[stop] for stop in route] for route in plan.routes])
    before = simulate(instance, plan, demands=days).costs
    after = simulate(same, same_plan, demands=days[:, was] * same.capacity / instance.capacity).costs
    assert before["dtd"].max() > plan.cost + 1
    for policy, costs in before.items():
        assert after[policy] == pytest.approx(costs * factor, rel=1e-6), policy
