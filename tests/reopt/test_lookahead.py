from functools import cache
from itertools import takewhile

import numpy as np
import pytest
from scipy import stats

from fuzzyvrp import Plan, audit, generate, read_instance, sample_demands, simulate, solve, trace_day
from fuzzyvrp.reopt.policies.choice import POLICIES
from support import CASES, on_a_line


def least_expected_cost(instance):
    """The optimal policy by dynamic programming over place, clock, customers left and load, in whole units of demand.

    The instance's demands are in the tens, so that rounding them loses little.
    """
    full, costs, distance = round(instance.capacity), instance.costs, instance.distance
    chances = {}
    for node, d in enumerate(instance.demands[1:], 1):
        shape = stats.triang((d.likely - d.low) / (d.high - d.low), d.low, d.high - d.low)
        chances[node] = {n: p for n in range(full) if (p := shape.cdf(n + 0.5) - shape.cdf(n - 0.5)) > 0}

    @cache
    def value(here, clock, left, known):
        """By load."""
        home = clock + distance[here, 0]
        if not left:
            return np.full(full + 1, 1.5 * distance[here, 0] + max(0, home - instance.depot.closes))
        options = [np.full(full + 1, 1.5 * distance[here, 0] + value(0, home, left, known)[full])] if here else []
        for node in left:
            customer, arrival = instance.customers[node - 1], clock + distance[here, node]
            start = next((max(arrival, a) for a, b in customer.windows if arrival <= b), arrival)
            charge = (costs.waiting * (start - arrival) + costs.late * max(0, arrival - customer.windows[-1][1])) / 60
            others = frozenset(pair for pair in known if pair[0] != node)
            served = charge + value(node, start + customer.service, left - {node}, others)
            total = np.full(full + 1, 1.5 * distance[here, node])
            for amount, chance in ({dict(known)[node]: 1} if others != known else chances[node]).items():
                total[amount:] += chance * served[: full + 1 - amount]
                if others != known:
                    total[:amount] = np.inf
                elif here:
                    back = (
                        value(0, arrival + distance[node, 0], left, known | {(node, amount)})[full]
                        if len(known) < 1
                        else np.inf
                    )
                    total[:amount] += chance * (1.5 * distance[node, 0] + back)
            options.append(total)
        return np.min(options, axis=0)

    return costs.vehicle + value(0, instance.depot.opens, frozenset(chances), frozenset())[full]


@pytest.mark.parametrize("seed", range(8))
def test_lookahead_is_close_to_the_exact_dynamic_programme(seed):
    instance = generate(4, seed=seed, spread=0.4)
    plan = solve(instance.with_parameters(vehicle_cost=1e4), iterations=2000)
    plan = Plan([[stop for route in plan.routes for stop in route]])
    instance = instance.with_parameters(capacity=sum(d.likely for d in instance.demands) + seed - 3, vehicle_cost=0)
    result = simulate(instance, plan, policies="lookahead", scenarios=4000).policies["lookahead"]
    assert result.mean_cost == pytest.approx(least_expected_cost(instance), rel=0.02)


@pytest.mark.parametrize("policy", POLICIES)
def test_no_policy_sees_a_demand_before_arrival(policy):
    instance = generate(9, spread=0.5).with_parameters(capacity=120)
    plan, (day, other) = Plan([range(1, 10)]), sample_demands(instance, 2)
    events = trace_day(instance, plan, day, policy=policy).events[0]
    for done in range(len(events) - 1):
        seen = [event.place - 1 for event in events[:done] if event.place]
        changed = other.copy()
        changed[seen] = day[seen]
        again = trace_day(instance, plan, changed, policy=policy).events[0]
        assert again[:done] == events[:done]
        assert again[done].place == events[done].place


@pytest.mark.parametrize(("seed", "spread"), [(1, 0.25), (2, 0.5), (3, 0.9)])
def test_lookahead_is_no_worse_than_any_other_policy(seed, spread):
    instance = generate(24, seed=seed, spread=spread).with_parameters(alpha=0.3, capacity=130)
    costs = simulate(instance, solve(instance, iterations=10_000), scenarios=300).costs
    for policy in ("dtd", "pr", "oprs"):
        loss = costs["lookahead"] - costs[policy]
        assert loss.mean() <= 2 * stats.sem(loss)


def test_a_small_saving_buys_no_lateness():
    result = simulate(read_instance(CASES / "tight-window.csv"), Plan([["B", "C", "A"]]), policies="lookahead")
    assert result.policies["lookahead"].mean_late_customers == 0


def test_one_window_that_the_plan_misses_does_not_free_the_others():
    instance = on_a_line((10, 1, [(0, 10)]), (-1, 1, [(0, 0.5)]), (11, 1), (-2, 1)).with_parameters(late_cost=1)
    assert trace_day(instance, Plan([[1, 2, 3, 4]]), [1] * 4).late_customers == 1


@pytest.mark.parametrize("seed", range(12))
def test_nobody_is_late_before_a_vehicle_has_been_back_to_the_depot(seed):
    instance = generate(16, seed=seed, spread=0.5, windows=1 + seed % 3)
    instance = instance.with_parameters(alpha=0.3 + seed % 4 / 5, capacity=130, late_cost=2)
    plan = solve(instance, iterations=3000)
    assert audit(instance, plan).ok
    for day in sample_demands(instance, 8, seed=seed):
        for events in trace_day(instance, plan, day).events:
            for event in takewhile(lambda event: event.kind == "serve", events):
                assert event.arrival <= instance.customers[event.place - 1].windows[-1][1] + 1e-6
