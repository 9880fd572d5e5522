"""Labelling, the removal of arcs and route enumeration, each against brute force under random duals and cuts."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from route_support import count_in, feasible_routes, random_subset_rows

from fuzzyvrp.core.budget import Budget
from fuzzyvrp.kernels.problem import problem_of
from fuzzyvrp.models.proof import Proof
from fuzzyvrp.models.routes import allocation, pricing
from fuzzyvrp.models.routes.columns import reduced_costs
from fuzzyvrp.models.routes.cut_bits import MOST_CUTS
from fuzzyvrp.models.routes.cuts import SetRow
from fuzzyvrp.models.routes.enumeration import enumerate_routes
from fuzzyvrp.models.routes.master import Master
from fuzzyvrp.models.routes.model import Restriction
from fuzzyvrp.models.routes.proving import model_of
from fuzzyvrp.models.routes.relaxation import Relaxation
from support import awkward_instance

SIZE = 6


@pytest.fixture(params=range(36))
def case(request, monkeypatch):
    """A pricer, duals for it, and the true and the reduced cost of every route in its units."""
    seed, budget = request.param, Budget(None)
    instance, rng = awkward_instance(seed, SIZE), np.random.default_rng(seed)
    if seed % 6 == 5:  # With no windows, the load takes the place of time.
        customers = [replace(one, windows=(), demand=instance.demands[1]) for one in instance.customers]
        instance = replace(instance, customers=customers, depot=replace(instance.depot, closes=math.inf))
    monkeypatch.setattr(pricing, "_WORK_FOR_A_THREAD", 0)
    if seed % 5 < 2:  # The tables have to grow, again and again.
        monkeypatch.setattr(pricing, "_FIRST_ROOM", 1)
        monkeypatch.setattr(allocation, "FIRST_ROWS", 1)
    if seed % 4 == 2:  # Fine buckets.
        monkeypatch.setattr(pricing, "DEAR", -1)
    with ThreadPoolExecutor(1) as helper:
        model = model_of(problem_of(instance), SIZE, Proof())
        relaxation, factor = Relaxation(model, budget, helper if seed % 2 else None), model.cost_factor
        relaxation.pricers[0]._waits_much = seed % 3 == 1
        master = Master(Restriction(relaxation.usable_arcs, model.penalty, model.fewest, model.most), budget)
        rows, inside = random_subset_rows(seed, SIZE, MOST_CUTS if seed % 4 == 0 else 4), np.arange(SIZE + 1) > 3
        master.add_cuts([SetRow(inside, -np.inf, 2), *rows])
        earned = factor * np.r_[0, rng.uniform(0, 120, SIZE)]
        charged = factor * rng.uniform(0, 80 / len(rows), len(rows)) * (rng.random(len(rows)) < 0.8)
        costs = {route: factor * cost for route, cost in feasible_routes(instance).items()}
        reduced = {
            route: cost
            - earned[list(route)].sum()
            + 7 * sum(inside[a] and inside[b] for a, b in pairwise(route))
            + charged @ [count_in(row, route) for row in rows]
            for route, cost in costs.items()
        }
        duals = master.for_pricing(np.r_[earned, 0, 0, -7, -charged])
        least = min(reduced.values(), default=0.0)
        yield SimpleNamespace(
            relaxation=relaxation,
            pricer=relaxation.pricers[0],
            arguments=(duals, relaxation.usable_arcs[0]),
            costs=costs,
            reduced=reduced,
            threshold=least + 40 * factor,
        )


def test_an_exact_pass_finds_the_least_reduced_cost(case):
    for _ in range(2):  # The second pass finds the storage used.
        columns, least = case.pricer.price(*case.arguments, pricing.EXACT, 50, case.threshold)
        assert least == pytest.approx(min(case.reduced.values(), default=case.threshold))
    assert columns.costs == pytest.approx([case.costs[route] for route in columns.routes()])
    own = [case.reduced[route] for route in columns.routes()]
    assert reduced_costs(columns, case.arguments[0]) == pytest.approx(own)


def test_no_arc_of_a_route_within_the_gap_is_removed(case):
    useful, _ = case.pricer.below(*case.arguments, case.threshold)
    needed = {
        arc for route, value in case.reduced.items() if value < case.threshold for arc in pairwise((0, *route, 0))
    }
    kept = set(map(tuple, np.argwhere(useful).tolist()))
    assert kept >= needed
    assert kept == needed or case.pricer.network.forward.waiting_cost  # The ends of routes understate their waiting.


def test_each_set_is_listed_whose_cheapest_order_is_within_the_gap(case):
    beginnings = case.pricer.beginnings(case.arguments[0], *case.pricer.below(*case.arguments, case.threshold))
    problem = case.pricer.network.forward
    routes, _ = enumerate_routes(problem, 0, beginnings, case.threshold, 1000, case.relaxation.workspace)
    listed = {frozenset(route): cost for route, cost in zip(routes.routes(), routes.costs, strict=True)}
    assert len(listed) == len(routes)
    assert all(case.reduced[route] < case.threshold for route in routes.routes())
    cheapest = {}
    for route, cost in case.costs.items():
        cheapest[frozenset(route)] = min(cost, cheapest.get(frozenset(route), math.inf))
    for route, cost in case.costs.items():
        if case.reduced[route] < case.threshold and cost < cheapest[frozenset(route)] + 1e-9:
            assert listed[frozenset(route)] == pytest.approx(cost)
