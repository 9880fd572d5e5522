"""Annealing small groups of routes anew, on instances that count as large only here."""

from dataclasses import replace

import numpy as np
import pytest
from fleet_support import everyday_rules, mixed_rules

from fuzzyvrp import InfeasibleError, NoPlanFoundError, audit, generate, solve
from fuzzyvrp.heuristics.hybrid import context, search
from fuzzyvrp.heuristics.hybrid.long_run import regions
from fuzzyvrp.heuristics.hybrid.long_run.grouping import interwoven_groups
from fuzzyvrp.heuristics.hybrid.parameters import HybridParameters
from fuzzyvrp.heuristics.hybrid.plain.engine import PlainEngine
from fuzzyvrp.kernels.any_problem import score_of


@pytest.fixture
def reheated(monkeypatch):
    """The plan's score before and after each round of groups."""
    scores, visit, given = [], regions.Regions.visit_groups, HybridParameters()
    reheating = given.reheating._replace(after=20, smallest=8, largest=14, iterations=30)

    def noted(self, task, size):
        before = score_of(self.whole.problem, self.routes)
        visit(self, task, size)
        scores.append((before, score_of(self.whole.problem, self.routes)))

    monkeypatch.setattr(context, "LARGE_ABOVE", 10)
    monkeypatch.setattr(search, "HybridParameters", lambda: given._replace(reheating=reheating))
    monkeypatch.setattr(regions.Regions, "visit_groups", noted)
    return scores


def never_worse(scores):
    return all((after.missing, after.cost - 1e-6) <= before for before, after in scores)


def test_a_group_is_of_routes_that_serve_each_others_neighbours():
    """The first three routes take turns along one street, and the last three along another."""
    places = np.r_[0, np.arange(30), 1000 + np.arange(30)]
    near = 1 + np.argsort(np.abs(places[:, None] - places[1:]), axis=1)
    routes = [range(first, first + 30, 3) for first in (1, 2, 3, 31, 32, 33)]
    for seed in range(10):
        groups = interwoven_groups(near, routes, len(routes), 3, 25, np.random.default_rng(seed))
        assert sorted(map(sorted, groups)) == [[0, 1, 2], [3, 4, 5]]


def test_a_group_takes_the_customers_left_out_beside_it():
    """Along each of two streets, three routes serve all but the last customer."""
    places = np.r_[0, np.arange(31), 1000 + np.arange(31)]
    near = 1 + np.argsort(np.abs(places[:, None] - places[1:]), axis=1)
    routes = [range(first, first + 30, 3) for first in (1, 2, 3, 32, 33, 34)]
    for seed in range(10):
        groups = interwoven_groups(near, [*routes, [31], [62]], len(routes), 2, 25, np.random.default_rng(seed))
        assert sorted(map(sorted, groups)) == [[0, 1, 2, 6], [3, 4, 5, 7]]


@pytest.mark.parametrize("workers", [1, 2])
def test_it_improves_a_plan_and_one_seed_gives_one_result(workers, reheated):
    instance = generate(120, seed=3)
    plan = solve(instance, iterations=8000, workers=workers)
    assert never_worse(reheated)
    assert plan.cost == pytest.approx(reheated[-1][1].cost)
    assert plan.cost < reheated[0][0].cost
    assert solve(instance, iterations=8000, workers=workers).routes == plan.routes


@pytest.mark.parametrize("rules", [mixed_rules, everyday_rules])
def test_plans_keep_every_rule_for_fleets(rules, reheated):
    for seed in range(12):
        instance = rules(seed, 30)
        try:
            plan = solve(instance, iterations=3000, workers=1 + seed % 2)
        except (InfeasibleError, NoPlanFoundError):
            continue
        assert audit(instance, plan).ok
    assert len(reheated) > 10
    assert never_worse(reheated)


def test_a_group_without_the_rules_of_the_whole_needs_no_other_kernels(reheated, monkeypatch):
    """On a first run, compiling them would break the time limit."""
    first, *others = (instance := generate(60)).customers
    monkeypatch.delattr(PlainEngine, "__init__")
    solve(replace(instance, customers=[replace(first, penalty=500), *others]), iterations=5000, workers=1)
    assert reheated


def test_it_follows_a_population_too(reheated, monkeypatch):
    monkeypatch.setattr(search, "population_pays", lambda _: True)
    plan = solve(generate(40), iterations=20_000, workers=1)
    assert never_worse(reheated)
    assert plan.cost == pytest.approx(reheated[-1][1].cost)
