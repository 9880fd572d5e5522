"""The check of a limit on lateness: its statistics, what it says when time runs out, and the search by regions."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from fuzzyvrp import InputWarning, Instance, Plan, audit, generate, move_stop, read_plan, simulate, solve, sweep
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.planning.expected import large, regions
from fuzzyvrp.planning.expected.checks import ERROR, RouteCheck, evidence_for, evidence_needed, examine
from fuzzyvrp.planning.expected.days import CommonDays, RouteTrial
from fuzzyvrp.planning.plan_risks import risks_of
from support import on_a_line

NOISE = {"travel_noise": 0.25, "service_noise": 0.25}
TRAFFIC = {"objective": "expected", "policy": "dtd", "max_late": 0.05}


@pytest.mark.parametrize("limit", [0.05, 0.3])
def test_a_customer_at_the_limit_is_seldom_confirmed_however_often_it_is_looked_at(limit):
    """The exact chance, over all sequences of days, with a look after each."""
    open_at = np.ones(1)  # By the number of late days.
    for days in range(1, 600):
        open_at = np.convolve(open_at, [1 - limit, limit])
        open_at[evidence_for(np.arange(days + 1), days, limit) >= math.log(20)] = 0
    assert 0.01 < 1 - open_at.sum() <= 1 / 20


def test_the_errors_of_all_customers_and_attempts_add_up_to_the_stated_one():
    assert sum(70 * math.exp(-evidence_needed(70, attempt)) for attempt in range(1, 9999)) == pytest.approx(ERROR, 1e-3)


def late_with(chance):
    """One customer, whose drive of 100 minutes misses the window with this chance."""
    deviation = math.sqrt(math.log1p(0.25**2))
    closes = 100 * stats.lognorm(deviation, scale=math.exp(-(deviation**2) / 2)).isf(chance)
    return on_a_line((100, 1, [(0, float(closes))]), travel_noise=0.25)


@pytest.mark.parametrize(
    ("chance", "doubts", "most_days"), [(0.001, [], 200), (0.03, [], 5000), (0.05, [False], 40_000), (0.2, [True], 200)]
)
def test_days_are_drawn_until_the_answer_is_clear(chance, doubts, most_days):
    (trial,) = CommonDays(late_with(chance), "dtd", seed=1).trial_of(Plan([[1]])).routes
    check = RouteCheck(trial, 0.05, customers=1)
    examine([check], Budget(None), until_broken=True)
    assert [doubt.is_broken for doubt in check.doubts()] == doubts
    assert trial.days <= most_days


def test_the_page_says_that_a_promise_holds_only_where_that_is_confirmed():
    words = {}
    for chance in (0.01, 0.05, 0.2):
        instance = late_with(chance)
        words[chance] = risks_of(audit(instance, Plan([[1]])), 0.05).promise.in_words(instance)
    assert words[0.01].endswith("5% of days holds.")
    assert "is not confirmed for 1 customer" in words[0.05]
    assert "does not hold for 1 customer" in words[0.2]


def test_a_route_on_which_nothing_varies_keeps_even_a_limit_of_zero():
    plan = solve(on_a_line((10, (1, 2, 3), [(0, 10)])), policy="dtd", max_late=0, iterations=10)
    assert (plan.max_late, plan.unconfirmed) == (0, ())


def test_a_route_that_is_changed_by_hand_is_unconfirmed():
    instance = on_a_line((1, 1), (2, 1), (3, 1), (4, 1))
    plan = Plan([[1], [2], [3], [4]], max_late=0.05, unconfirmed=[4])
    assert sorted(move_stop(instance, plan, 1, 2).unconfirmed) == [1, 2, 4]


def test_days_that_the_end_of_the_budget_cuts_short_do_not_count():
    class Expiring:
        """It lasts for so many looks."""

        looks = 4

        @property
        def left(self):
            self.looks -= 1
            return float(self.looks > 0)

    instance = generate(6, seed=1).with_parameters(**NOISE)
    plan = Plan([range(1, 7)])
    (trial,) = CommonDays(instance, "lookahead", seed=3).trial_of(plan).routes
    assert (trial.drive_to(20, Expiring()), trial.days) == (False, 0)
    assert trial.drive_to(20)
    whole = simulate(instance, plan, policies="lookahead", scenarios=20, seed=3)
    assert trial.tally.days["cost"] == pytest.approx(whole.costs["lookahead"])


def test_without_time_to_drive_every_result_says_what_is_unconfirmed(run, folder, monkeypatch, untimed_sweep):
    monkeypatch.setattr(RouteTrial, "drive_to", lambda trial, days, budget=None: days == 0)
    monkeypatch.setattr("fuzzyvrp.planning.expected.confirmation.examine", lambda *_, **__: None)
    instance = generate(6).with_parameters(**NOISE)
    with pytest.warns(InputWarning, match="is not confirmed for 6 customers"):
        assert sorted(solve(instance, iterations=100, **TRAFFIC).unconfirmed) == [1, 2, 3, 4, 5, 6]
    options = "small --customers 6 --travel-noise 0.25 --policy dtd --max-late 0.05 -o plan.json"
    for command in (f"solve {options} --iterations 100", f"sweep {options} --alpha 1 --alpha 0.2 --spread 0.3"):
        result = run(command)
        assert (result.status, "is not confirmed for 6 customers" in result.out) == (0, True)
        assert "keeps each chance" not in result.out
        assert len(read_plan("plan.json").unconfirmed) == 6
        assert json.loads((folder / "plan.json").read_text())["estimated"]
    assert run("report small plan.json").status == 0
    assert "not confirmed for 6 customers" in (folder / "report.html").read_text()


def test_a_promise_that_is_out_of_reach_fails_the_command_but_leaves_the_best_plan(run, folder):
    (folder / "far.csv").write_text("id,x,y,demand,windows\ndepot,0,0,,0-900\nA,100,0,1,0-105\nB,5,0,1,0-900\n")
    options = "--time-unit minutes --capacity 9 --travel-noise 0.25 --policy dtd --max-late 0.05 --iterations 50"
    result = run(f"solve far.csv {options} -o plan.json")
    assert (result.status, "does not hold for 1 customer" in result.out) == (1, True)
    assert "A" in read_plan("plan.json").unconfirmed


@pytest.fixture
def by_regions(monkeypatch):
    """Even a small instance is searched as a large one, in several regions."""
    monkeypatch.setattr(large, "LARGE", large.LARGE._replace(above=10))
    monkeypatch.setattr(regions, "REGIONS", regions.REGIONS._replace(customers=15, customers_to_mend=15))
    monkeypatch.setattr("fuzzyvrp.planning.expected.solve._FRESH_DAYS", 300)


@pytest.mark.parametrize("rules", [{}, {"departure": "free", "reloads": True, "vehicles": 14}])
def test_a_plan_by_regions_keeps_its_promise_on_fresh_days(by_regions, rules):
    instance = generate(50, seed=5).with_parameters(capacity=110, **NOISE, **rules)
    plan = solve(instance, iterations=1500, **TRAFFIC)
    days = simulate(instance, plan, policies="dtd", scenarios=4000, seed=99).policies["dtd"]
    assert (audit(instance, plan).ok, plan.unconfirmed) == (True, ())
    assert days.worst_late_probability <= 0.05
    assert plan.expected_cost == pytest.approx(days.mean_cost, rel=0.003)


def test_routes_that_fail_the_check_are_mended(by_regions, monkeypatch):
    monkeypatch.setattr(large, "LARGE", large.LARGE._replace(cautions=(0, 0)))
    monkeypatch.setattr(regions.Regions, "improved", lambda _, routes, budget: routes)
    instance = generate(40, seed=5).with_parameters(**NOISE)
    unpadded = solve(replace(instance, travel_noise=0, service_noise=0), iterations=1500)
    plan = solve(instance, iterations=1500, **TRAFFIC)
    before, after = (simulate(instance, one, policies="dtd", scenarios=3000, seed=99) for one in (unpadded, plan))
    assert after.policies["dtd"].worst_late_probability <= 0.05 < before.policies["dtd"].worst_late_probability
    assert plan.unconfirmed == ()


def test_a_large_instance_is_planned_and_driven_without_its_matrix(by_regions, monkeypatch, untimed_sweep):
    instance = generate(40, seed=2).with_parameters(departure="free", **NOISE)
    distance = Instance.distance.func

    def of_a_part(own):
        assert len(own.customers) < 40
        return distance(own)

    monkeypatch.setattr(Instance, "distance", property(of_a_part))
    monkeypatch.setattr("fuzzyvrp.planning.large.DISTRICTS_ABOVE", 30)
    monkeypatch.setattr("fuzzyvrp.heuristics.hybrid.search.DISTRICTS_ABOVE", 30)
    monkeypatch.setattr("fuzzyvrp.planning.expected.pilot.PILOT", large.PILOT._replace(customers=(16, 16)))
    result = sweep(instance, alphas=[1], scenarios=50, workers=1, policy="dtd")
    days = simulate(instance, Plan(result.plan.routes), policies="dtd", scenarios=2)
    assert len(days.policies["dtd"].customers) == 40
