"""Planning for uncertain times: the promise on fresh days, and the optimum where all plans can be tried."""

import json
from dataclasses import replace
from itertools import permutations

import pytest
from day_support import risky_instance
from fleet_support import everyday_rules

from fuzzyvrp import Costs, FuzzyDemand, Plan, audit, generate, simulate, solve, sweep
from fuzzyvrp.planning.expected import judge
from fuzzyvrp.planning.expected.aim import Aim
from fuzzyvrp.planning.expected.search import RealDaySearch
from support import on_a_line

NOISE = {"travel_noise": 0.25, "service_noise": 0.25}
AIM = {"objective": "expected", "policy": "dtd"}


def fresh(instance, plan, policy="dtd", days=20_000):
    return simulate(instance, plan, policies=policy, scenarios=days, seed=99).policies[policy]


def certain(instance):
    customers = [replace(one, demand=FuzzyDemand.around(one.demand.likely)) for one in instance.customers]
    return replace(instance, customers=customers, spread=0)


@pytest.mark.parametrize("seed", range(3))
def test_the_least_expected_cost_of_all_orders(seed):
    instance = replace(certain(risky_instance(seed, 4, **NOISE)), capacity=999, vehicles=1, costs=Costs(late=300))
    instance = replace(instance, customers=[replace(c, windows=[*c.windows, (300, 380)]) for c in instance.customers])
    plans = [plan for order in permutations(range(1, 5)) if audit(instance, plan := Plan([order])).ok]
    least = min(fresh(instance, plan, days=4000).mean_cost for plan in plans)
    assert fresh(instance, solve(instance, iterations=2000, **AIM), days=4000).mean_cost <= least * 1.003


@pytest.mark.parametrize(("policy", "spread"), [("dtd", 0), ("dtd", 0.3), ("lookahead", 0.3)])
def test_the_limit_holds_on_fresh_days_where_the_plan_for_certain_times_breaks_it(policy, spread, monkeypatch):
    # Valuing all routes that might matter would take a minute. The limit must hold whichever are valued.
    monkeypatch.setattr(judge, "VALUING", judge.VALUING._replace(most_routes=20))
    instance = generate(15, seed=3, spread=spread).with_parameters(**NOISE, time_correlation=0.3, alpha=0.5)
    as_planned = solve(replace(instance, travel_noise=0, service_noise=0), iterations=5000)
    assert fresh(instance, as_planned).worst_late_probability > 0.09
    plan = solve(instance, iterations=3000, max_late=0.05, **AIM | {"policy": policy})
    outcome = fresh(instance, plan, policy, 4000)
    assert outcome.worst_late_probability <= 0.055
    assert plan.expected_cost == pytest.approx(outcome.mean_cost, abs=5 * outcome.standard_error + 0.5)
    assert audit(instance, plan).ok


def test_a_free_departure_leaves_early_enough():
    instance = on_a_line((50, 1, [(0, 200)]), (60, 1, [(400, 900)]), departure="free", vehicles=1, **NOISE)
    instance = replace(instance, customers=[replace(one, x=one.x, service=5) for one in instance.customers])
    cheapest = solve(replace(instance, travel_noise=0, service_noise=0), iterations=100)
    assert (cheapest.assignments[0].departure, fresh(instance, cheapest).worst_late_probability > 0.4) == (150, True)
    plan = solve(instance, iterations=500, max_late=0.05, **AIM)
    assert 80 < plan.assignments[0].departure < 130
    assert fresh(instance, plan).worst_late_probability <= 0.05
    assert audit(instance, plan).cost == pytest.approx(plan.cost)


@pytest.mark.parametrize("seed", [1, 2, 3, 5])
def test_under_all_rules_the_plan_passes_the_audit_and_does_no_worse(seed):
    instance = replace(everyday_rules(seed, 7), partial=True)
    roads = {name: getattr(instance, name).clip(max=36) for name in ("distance", "duration")}
    instance = replace(instance, travel=replace(instance.travel, **roads))
    start, noisy = solve(instance, iterations=3000), instance.with_parameters(**NOISE)
    plan = solve(noisy, iterations=2000, start=start, **AIM)
    ours, theirs = (fresh(noisy, one, days=4000) for one in (plan, start))
    assert audit(noisy, plan).ok
    assert ours.mean_cost <= theirs.mean_cost + 3 * theirs.standard_error + 1e-6


@pytest.mark.filterwarnings("error")
def test_a_sweep_of_certain_demands_weighs_the_times_alone():
    result = sweep(generate(8, spread=0).with_parameters(**NOISE), time_limit=0.5, policy="dtd", scenarios=200)
    assert [level.alpha for level in result.levels] == [1]
    assert result.outcome.standard_error > 0


def test_the_commands_say_what_they_assume(run, folder):
    noise = "--travel-noise 0.25 --service-noise 0.2 --time-correlation 0.3"
    solved = run(f"solve city --iterations 300 --speed 25 {noise} -o plan.json")  # So slow that someone is at risk.
    assert "the noise changes nothing in this plan" in solved.err
    out = run("simulate city plan.json --scenarios 50 -o days.json --trace trace.json --report days.html").out
    for text in (out, (folder / "days.html").read_text()):
        assert all(words in text for words in ("give or take 25%", "30% of a drive", "Put off", "Overtime"))
    assert {json.loads((folder / f"{name}.json").read_text())["format"] for name in ("plan", "days", "trace")} == {3}
    assert [run(line).status for line in ("audit city trace.json", "report city days.json")] == [0, 0]
    calm = "simulate city plan.json --scenarios 5 --travel-noise 0 --service-noise 0 --report days.html"
    for text in (run(calm).out, (folder / "days.html").read_text()):
        assert ("count uncertain demand alone" in text, "Put off" in text) == (True, False)


def test_the_estimate_saves_no_waiting_twice():
    """As planned the vehicle just misses the first window and waits. On most days a reload fills that time."""
    windows = [(0, 99.5), (280, 1000)]
    instance = on_a_line((90, (5, 6, 7)), (100, (3, 6, 7), windows), alpha=0.1, costs=Costs(waiting=60), **NOISE)
    plan = Plan([[1, 2]])
    estimate = RealDaySearch(instance, Aim("dtd"), [plan], seed=0, workers=1).estimate_of(plan)
    assert estimate == pytest.approx(fresh(instance, plan).mean_cost, rel=0.04)
