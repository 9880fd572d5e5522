"""Days with uncertain times: against a simulation of their own, closed forms, the replay, and days without noise."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from day_support import risky_instance
from fleet_support import everyday_rules, with_spread
from scipy import stats

from fuzzyvrp import (
    Assignment,
    Decision,
    InputError,
    Plan,
    Travel,
    VehicleType,
    audit_trace,
    sample_demands,
    simulate,
    solve_exact,
    trace_day,
)
from fuzzyvrp.core.noise import Noise
from fuzzyvrp.reopt.policies.choice import POLICIES
from fuzzyvrp.reopt.route_arrays import with_reloads
from fuzzyvrp.reopt.routes import routes_of
from fuzzyvrp.uncertainty import times as draws
from fuzzyvrp.uncertainty.samples import cost_as_planned, drive_sample, sample_of
from support import on_a_line

NOISE = {"travel_noise": 0.3, "service_noise": 0.4, "time_correlation": 0.5}


def lognormal(variation):
    return stats.lognorm(math.sqrt(math.log(1 + variation**2)), scale=(1 + variation**2) ** -0.5)


def plain_day(instance, route, rng, counts, hour_cost=0):
    """The cost of one day under dtd, step by step from the specification."""
    costs, variance, share = instance.costs, math.log(1 + instance.travel_noise**2), instance.time_correlation
    own_variance = math.log(1 + instance.service_noise**2)
    common = rng.normal(0, math.sqrt(variance * share))
    here, clock, load, cost = 0, 0.0, instance.capacity, costs.vehicle

    def go(node):
        nonlocal here, clock, cost
        clock += instance.duration[here, node] * math.exp(
            common + rng.normal(-variance / 2, math.sqrt(variance * (1 - share)))
        )
        cost += costs.distance * instance.distance[here, node]
        here = node

    for node in route:
        customer = instance.customers[node - 1]
        demand = rng.triangular(*vars(customer.demand).values())
        go(node)
        if demand > load:
            go(0)
            clock, load = clock + instance.reload_time, instance.capacity
            go(node)
        start = next((max(clock, a) for a, b in customer.windows if clock <= b), None)
        if start is None:
            counts["late", node] += 1
            cost += costs.late * (clock - customer.windows[-1][1]) / 60
        else:
            counts["wait", node] += start - clock
            cost += costs.waiting * (start - clock) / 60
            clock = start
        clock += customer.service * rng.lognormal(-own_variance / 2, math.sqrt(own_variance))
        load -= demand
    go(0)
    counts["overtime"] += clock > instance.depot.closes
    return cost + costs.late * max(0, clock - instance.depot.closes) / 60 + hour_cost * clock / 60


@pytest.mark.parametrize("seed", range(4))
def test_costs_and_chances_agree_with_a_simulation_of_their_own(seed):
    hour_cost, days = 30 * (seed % 2), 4000
    rules = {"fleet": [VehicleType("van", hour_cost=hour_cost)], "reload_time": 12} if hour_cost else {}
    instance = replace(risky_instance(seed, 4, **NOISE, **rules), capacity=120)
    route = sorted(range(1, 5), key=lambda node: instance.customers[node - 1].windows[0])
    rng, counts = np.random.default_rng(seed), Counter()
    costs = [plain_day(instance, route, rng, counts, hour_cost) for _ in range(days)]
    ours = simulate(instance, Plan([route]), policies="dtd", scenarios=100_000).policies["dtd"]
    assert ours.mean_cost == pytest.approx(np.mean(costs), abs=4 * stats.sem(costs))
    shares = [(risk.late_probability, counts["late", risk.customer]) for risk in ours.customers]
    for share, count in [*shares, (ours.vehicles[0].overtime_probability, counts["overtime"])]:
        assert share == pytest.approx(count / days, abs=4 * math.sqrt(share * (1 - share) / days) + 1e-3)
    assert [risk.mean_wait for risk in ours.customers] == pytest.approx(
        [counts["wait", n] / days for n in route], abs=2
    )


def test_a_small_delay_can_cost_a_long_wait_and_is_told_apart_from_lateness():
    instance = on_a_line((100, 1, [(0, 110), (200, 210)]), travel_noise=0.4)
    (risk,) = simulate(instance, Plan([[1]]), policies="dtd", scenarios=20_000).policies["dtd"].customers
    factor = lognormal(0.4)
    assert risk.late_probability == pytest.approx(factor.sf(2.1), abs=0.004)
    assert risk.later_window_probability == pytest.approx(factor.sf(1.1) - factor.sf(2.1), abs=0.01)
    assert risk.mean_wait == pytest.approx(factor.expect(lambda x: 200 - 100 * x, lb=1.1, ub=2), abs=0.8)
    assert [risk.early, risk.median, risk.late] == pytest.approx(100 * factor.ppf([0.05, 0.5, 0.95]), rel=0.02)


def test_the_factors_have_their_distribution_and_do_not_depend_on_the_batch():
    noise = Noise(0.5, 0.2, 0.3)
    whole, part = draws.Draws(noise, 3, 0, 50_000), draws.Draws(noise, 3, 700, 5)
    keys = [(draws.TO_CUSTOMER, 1, 0), (draws.TO_CUSTOMER, 1, 1), (draws.TO_DEPOT, 1, 0), (draws.SERVICE, 1, 0)]

    def factors_of(some, days):
        with np.errstate(over="ignore"):
            *drives, service = (draws.later_stream(some.streams(kind, np.array([at])), n) for kind, at, n in keys)
        return np.array([*(some.drive_factors(days, one) for one in drives), some.service_factors(days, service)])

    factors = factors_of(whole, np.arange(50_000))
    assert (factors[:, 700:705] == factors_of(part, np.arange(5))).all()
    assert stats.kstest(factors[3], lognormal(0.2).cdf).pvalue > 0.01
    assert stats.kstest(factors[0], lognormal(0.5).cdf).pvalue > 0.01
    assert np.corrcoef(np.log(factors))[0, 1:] == pytest.approx([0.3, 0.3, 0], abs=0.015)


@cache
def planned(seed):
    instance = replace(everyday_rules(seed, 7), partial=True, alpha=0.3, shortage=["return", "partial"][seed % 2])
    roads = {name: np.minimum(getattr(instance, name), 36) for name in ("distance", "duration")}
    instance = with_spread(replace(instance, travel=replace(instance.travel, **roads)), 0.9)
    return replace(instance, correlation=0.4 * (seed % 3 == 0), **NOISE), solve_exact(instance).plan


@pytest.mark.parametrize("seed", range(16))
def test_a_day_alone_is_that_of_a_batch_and_passes_the_replay_under_all_rules(seed):
    instance, plan = planned(seed)
    for own_seed in range(3):
        days = sample_demands(instance, 4, seed=own_seed) * (1 + own_seed)
        together = simulate(instance, plan, policies=POLICIES, demands=days, seed=own_seed)
        for policy in POLICIES:
            trace = trace_day(instance, plan, days[0], policy=policy, seed=own_seed)
            assert audit_trace(instance, trace, plan).violations == ()
            assert trace.cost == pytest.approx(together.costs[policy][0])


@pytest.mark.parametrize("seed", range(6))
def test_as_the_noise_vanishes_the_days_become_those_without(seed):
    instance = risky_instance(seed, 6)
    instance = replace(instance, customers=[replace(one, x=one.x + 0.37) for one in instance.customers])
    plan, policies = Plan([[1, 2, 3], [4, 5, 6]]), ["dtd", "pr", "oprs", "restock"]
    calm, faint = (
        simulate(instance.with_parameters(travel_noise=noise), plan, policies=policies, scenarios=40)
        for noise in (0, 1e-9)
    )
    for policy in policies:
        assert faint.costs[policy] == pytest.approx(calm.costs[policy], abs=1e-4)
        figures = [
            np.array([list(vars(one).values()) for one in days.policies[policy].customers]) for days in (calm, faint)
        ]
        assert figures[1][:, [1, 5, 6, 7]] == pytest.approx(figures[0][:, [1, 5, 6, 7]], abs=1e-4)


def test_the_replay_notices_a_time_that_does_not_follow_or_has_no_noise_to_explain_it():
    instance = on_a_line((10, 1), travel_noise=0.3)
    trace = trace_day(instance, Plan([[1]]), [1])
    serve, back = trace.events[0]
    assert audit_trace(instance, trace).ok
    assert "arrival" in str(
        audit_trace(instance, replace(trace, events=((replace(serve, drive=3.0), back),))).violations
    )
    assert "the drive is stated" in str(audit_trace(instance.with_parameters(travel_noise=0), trace).violations)


def test_a_break_is_missed_only_when_a_service_overruns_and_that_chance_is_told():
    instance = on_a_line((50, 1), (150, 1), break_time=30, break_window=(120, 130), service_noise=1.0)
    instance = replace(instance, customers=[replace(instance.customers[0], service=10), instance.customers[1]])
    result = simulate(instance, Plan([[1, 2]]), policies="dtd", scenarios=40_000).policies["dtd"]
    assert result.vehicles[0].late_break_probability == result.mean_late_breaks
    assert result.mean_late_breaks == pytest.approx(lognormal(1.0).sf(8), abs=6e-4)


@pytest.mark.parametrize(("closes", "missed"), [(200, 0), (112, pytest.approx(lognormal(0.3).sf(1.2), abs=0.03))])
def test_the_break_comes_before_a_service_that_might_overrun_unless_that_makes_a_customer_late(closes, missed):
    instance = on_a_line((100, 1, [(0, closes)]), break_time=30, break_window=(105, 112), service_noise=0.3)
    instance = replace(instance, customers=[replace(instance.customers[0], service=10)])
    result = simulate(instance, Plan([[1]]), policies="dtd", scenarios=2000).policies["dtd"]
    assert (result.mean_late_customers, result.mean_late_breaks) == (0, missed)


class Spy:
    def __init__(self):
        self.states = []

    def decide(self, state):
        self.states.append(state)
        return Decision()


def with_factors(monkeypatch, factor_of):
    monkeypatch.setattr(draws.Draws, "streams", lambda _, kind, nodes: nodes.astype(np.uint64))
    with np.errstate(over="ignore"):
        nodes = {draws.later_stream(np.uint64(node), earlier): node for node in range(20) for earlier in range(9)}
    for name in ("drive_factors", "service_factors"):
        monkeypatch.setattr(draws.Draws, name, lambda _, days, streams: np.array([factor_of(nodes[streams[0]])]))


def test_a_policy_of_ones_own_is_told_the_real_clock_and_what_the_drives_suggest(monkeypatch):
    with_factors(monkeypatch, lambda node: 1.5)
    trace_day(
        on_a_line((10, 1), (20, 1), travel_noise=0.3, time_correlation=1), Plan([[1, 2]]), [1, 1], policy=(spy := Spy())
    )
    assert [(state.time, state.slowness) for state in spy.states] == [(0, 1), (15, pytest.approx(1.5))]


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("seed", range(4))
def test_no_policy_sees_a_time_or_a_demand_that_is_still_to_come(monkeypatch, policy, seed):
    instance, plan = risky_instance(seed, 6, correlation=0.6, **NOISE), Plan([range(1, 7)])
    demands = sample_demands(instance, 1, seed=seed)[0]
    with_factors(monkeypatch, lambda node: 1 + node / 10)
    (events,) = trace_day(instance, plan, demands, policy=policy).events
    for known in range(len(events) - 1):
        seen = {event.place for event in events[:known]}
        with_factors(monkeypatch, lambda node, seen=seen: 1 + node / 10 if node in seen else 2.5)
        others = [amount if node in seen else 0.3 * amount for node, amount in enumerate(demands, 1)]
        (changed,) = trace_day(instance, plan, others, policy=policy).events
        assert (changed[:known], changed[known].place) == (events[:known], events[known].place)


def test_lookahead_keeps_the_slack_that_a_cheaper_order_would_give_up():
    instance = on_a_line((20, 1), (40, 1, [(0, 52)]))
    travel = Travel(distance=[[0, 20, 49], [20, 0, 20], [40, 20, 0]], duration=instance.duration)
    instance = replace(
        instance, travel=travel, customers=[replace(instance.customers[0], service=10), instance.customers[1]]
    )
    orders = [
        [event.place for event in trace_day(own, Plan([[2, 1]]), [1, 1]).events[0][:2]]
        for own in (instance, instance.with_parameters(travel_noise=0.2, service_noise=0.2))
    ]
    assert orders == [[1, 2], [2, 1]]


@pytest.mark.parametrize("seed", range(6))
def test_the_quick_estimate_is_near_the_true_figures(seed):
    rules = [{}, {"break_time": 20, "break_window": (100, 200)}, {"reloads": True, "reload_time": 10}][seed % 3]
    instance = risky_instance(seed, 5, **NOISE, **rules)
    instance = replace(instance, capacity=500)
    route = sorted(range(1, 6), key=lambda node: instance.customers[node - 1].windows[0])
    plan = Plan([route], assignments=[Assignment(reloads_after=route[1:2] * instance.reloads)] if rules else ())
    (ready,) = routes_of(instance, plan)
    days, stops = 4096, np.array(with_reloads(ready.trips))
    sample = sample_of(instance.noise, len(ready.places), days, {})
    planned_cost = cost_as_planned(ready.problem, sample, ready.start, stops)
    mean_cost = drive_sample(ready.problem, sample, ready.start, stops, 1, days + 1, False).total / days
    true = simulate(instance, plan, policies="dtd", scenarios=20_000).policies["dtd"]
    late = sample.late[: len(stops)][stops > 0] / days
    assert late == pytest.approx([one.late_probability for one in true.customers], abs=0.03)
    assert mean_cost - planned_cost == pytest.approx(true.extra_cost, abs=0.01 * true.mean_cost)


@pytest.mark.parametrize(
    ("options", "fault"),
    [({"travel_noise": 25}, "such as 0.25"), ({"service_noise": -1}, "at least 0"), ({"time_correlation": 2}, "1")],
)
def test_bad_noise(options, fault):
    with pytest.raises(InputError, match=fault):
        on_a_line((1, 1), **options)


def test_hindsight_refuses_uncertain_times():
    with pytest.raises(InputError, match="hindsight is not worked out with uncertain times"):
        simulate(on_a_line((10, 1), travel_noise=0.1), Plan([[1]]), policies="hindsight")
