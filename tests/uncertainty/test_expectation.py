"""Expected costs of fixed orders, against a plain dynamic programme and against driving."""

from dataclasses import replace

import numpy as np
import pytest
from day_support import risky_instance, route_valuer
from scipy import stats

from fuzzyvrp import Assignment, Costs, Plan, audit_trace, sample_demands, simulate, trace_day
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.planning.expected.departures import Departures
from fuzzyvrp.planning.expected.valuation import RouteValues
from fuzzyvrp.reopt.policies.choice import POLICIES
from support import on_a_line

RULES = [
    {},
    {"shortage": "partial"},
    {"distribution": "poisson"},
    {"distribution": "poisson", "shortage": "partial"},
]
ORDER = (1, 2, 3, 4)


def exact_value(instance, policy, stops=ORDER):
    value = RouteValues(instance, policy, 1, 0, Departures(instance, lambda _: 0.0).planned).of(
        (-1, *stops), Budget(None)
    )
    assert not value.days
    return value


@pytest.mark.parametrize("policy", ["dtd", "restock"])
@pytest.mark.parametrize("seed", range(8))
def test_exact_values_equal_the_plain_programme(seed, policy):
    instance = risky_instance(seed, 4, **RULES[seed % 4])
    if seed > 3:  # Some demands may exceed the capacity.
        instance = instance.with_parameters(capacity=52)
    if seed == 6:  # Driving is cheaper than waiting, so a reload can pay with a full load.
        instance = replace(instance, costs=Costs(0, 0.1, 30))
    # The plain programme rounds triangular demands, which lets half a unit more fit.
    roomy = instance.with_parameters(capacity=instance.capacity + 0.5 * (instance.distribution == "triangular"))
    error = 1e-8 if instance.distribution == "poisson" else 4e-3
    assert exact_value(roomy, policy).expected == pytest.approx(route_valuer(instance, policy)(ORDER), rel=error)


@pytest.mark.parametrize("policy", ["dtd", "pr", "restock"])
@pytest.mark.parametrize("seed", range(8))
def test_driving_gives_the_exact_cost_and_chances_of_lateness(seed, policy):
    instance, days = risky_instance(seed, 4, **RULES[seed % 4], reloads=seed > 3, reload_time=10 * (seed > 3)), 20_000
    plan = Plan([ORDER], assignments=[Assignment(reloads_after=[1])] * (seed > 3))
    exact = exact_value(instance, policy, (1, 0, 2, 3, 4) if seed > 3 else ORDER)
    driven = simulate(instance, plan, policies=policy, scenarios=days, seed=seed).policies[policy]
    assert driven.mean_cost == pytest.approx(exact.expected, abs=4 * driven.standard_error + 0.05)
    assert {risk.customer: risk.late_probability for risk in driven.customers} == pytest.approx(exact.late, abs=0.02)


@pytest.mark.parametrize("seed", range(8))
def test_lookahead_costs_no_more_than_restock_where_windows_do_not_bind(seed):
    instance = risky_instance(seed, 7, **RULES[1 + seed % 3])
    instance = replace(instance, customers=[replace(customer, windows=()) for customer in instance.customers])
    costs = simulate(instance, Plan([range(1, 8)]), policies=["restock", "lookahead"], scenarios=500).costs
    loss = costs["lookahead"] - costs["restock"]
    assert loss.mean() <= 2 * stats.sem(loss)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("rules", RULES)
def test_each_day_passes_the_replay_and_does_not_depend_on_the_others(rules, policy):
    instance, plan = risky_instance(3, 6, **rules).with_parameters(capacity=60), Plan([range(1, 7)])
    days = sample_demands(instance, 6) * np.array([1, 1, 1, 1, 1, 3])[:, None]
    traces = [trace_day(instance, plan, day, policy=policy) for day in days]
    assert [audit_trace(instance, trace, plan).violations for trace in traces] == [()] * len(days)
    together = simulate(instance, plan, policies=policy, demands=days).costs[policy]
    assert together == pytest.approx([trace.cost for trace in traces])


def test_partial_delivery_by_hand():
    instance, plan = on_a_line((10, 6), (20, 6, [(0, 50)]), (30, 8), shortage="partial"), Plan([[1, 2, 3]])
    trace = trace_day(instance, plan, [6, 6, 8], policy="dtd")
    # It leaves 4 with the second, is back at minute 60 with 10, and has just enough for the third.
    assert [(event.kind, event.load) for event in trace.events[0][1:5]] == [
        ("unload", 0),
        ("reload", 10),
        ("serve", 8),
        ("serve", 0),
    ]
    assert (trace.cost, trace.late_customers) == (pytest.approx(300 + 1.5 * 100 + 10), 1)
    returning = replace(instance, shortage="return")
    assert not audit_trace(returning, trace).ok
    assert not audit_trace(instance, trace_day(returning, plan, [6, 6, 8], policy="dtd")).ok


@pytest.mark.parametrize("distribution", ["triangular", "poisson"])
@pytest.mark.parametrize("correlation", [0, 0.5])
def test_draws_have_their_distribution_and_correlation(distribution, correlation):
    instance = on_a_line((1, (10, 40, 100)), (2, (0, 90, 90)), (3, 0), distribution=distribution, capacity=500)
    days = sample_demands(instance.with_parameters(correlation=correlation), 20_000)
    shapes = [stats.triang(1 / 3, 10, 90), stats.triang(1, 0, 90)]
    shapes = [stats.poisson(40), stats.poisson(90)] if distribution == "poisson" else shapes
    for column, shape in zip(days.T, shapes, strict=False):
        points = shape.ppf([0.02, 0.3, 0.5, 0.9])
        assert (column[:, None] <= points).mean(axis=0) == pytest.approx(shape.cdf(points), abs=0.012)
    assert not days[:, 2].any()
    rank_correlation = 6 / np.pi * np.arcsin(correlation / 2)  # Of a normal pair.
    assert stats.spearmanr(days[:, 0], days[:, 1]).statistic == pytest.approx(rank_correlation, abs=0.02)


def test_independent_triangular_draws_are_those_of_the_first_release():
    instance = on_a_line((1, 3), (2, (2, 3, 9)))
    expected = np.random.default_rng([7, 2]).triangular(2, 3, 9, 50)
    assert sample_demands(instance, 50, seed=7)[:, 1] == pytest.approx(expected, rel=1e-14)


def test_each_customers_risk_by_hand():
    instance = on_a_line((10, (4, 5, 6)), (20, (4, 5, 6), [(0, 30)]))
    first, second = simulate(instance, Plan([[1, 2]]), policies="dtd", scenarios=4000).policies["dtd"].customers
    assert (first.customer, first.late_probability, first.early, first.late) == (1, 0, 10, 10)
    assert (second.late_probability, second.early, second.late) == (pytest.approx(0.5, abs=0.03), 20, 60)
