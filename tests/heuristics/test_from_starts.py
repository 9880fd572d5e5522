"""The fleet search from the vehicles' present states, against brute force and against the morning's search."""

import math
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import pytest
from fleet_support import (
    cost_of_trips,
    cost_without_stops,
    everyday_rules,
    mixed_rules,
    optimum_from,
    random_starts,
    with_profiles,
)

from fuzzyvrp import Costs, Customer, Depot, FuzzyDemand, InputError, Instance, Travel, VehicleType, generate
from fuzzyvrp.core.budget import Budget
from fuzzyvrp.core.route_start import RouteStart
from fuzzyvrp.heuristics import from_starts
from fuzzyvrp.heuristics.hybrid import search as hybrid_search
from fuzzyvrp.heuristics.incumbent import Incumbent
from fuzzyvrp.heuristics.revision_vehicles import Vehicles
from fuzzyvrp.heuristics.search import search
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.kernels.fleet.starts import problem_from_starts
from fuzzyvrp.kernels.restriction import renumbered
from fuzzyvrp.kernels.tours import RELOAD, customers_in, type_index_of
from fuzzyvrp.models.fleet.obstacles import unreachable
from fuzzyvrp.models.fleet.proving import prove_for_fleet
from fuzzyvrp.models.fleet.subsets import cheapest_routes
from fuzzyvrp.models.proof import Proof


class Found(NamedTuple):
    routes: list
    cost: float


def search_from(instance, customers, starts, budget, seed=0):
    """Returns the stops of each start as nodes of the instance, and the cost; or None if no plan is found."""
    pooled = [replace(start, vehicle=instance.pools[instance.pool_of(start.vehicle)][0]) for start in starts]
    counts = Counter(pooled)
    problem = problem_from_starts(instance, customers, counts)
    best = from_starts.search_from(problem, (), instance.vehicles or len(customers), budget, seed)
    found = {start: [] for start in counts}
    for route in renumbered(best.routes, [0, *customers]):
        found[list(counts)[type_index_of(route)]].append(route[1:])
    return Found([found[start].pop(0) if found[start] else () for start in pooled], best.cost) if best.found else None


def on_several_roads(seed, size):
    return with_profiles(everyday_rules(seed, size), seed)


def true_score(instance, customers, starts, routes):
    """(customers missing, cost) of the routes, from the definitions."""
    cost = 0
    for (kind, state), stops in zip(starts, routes, strict=True):
        trips = [[]]
        for stop in stops:
            trips = [*trips, []] if stop == RELOAD else [*trips[:-1], [*trips[-1], stop]]
        may_reload_first = state.departure is not None
        assert stops[:1] != (RELOAD,) or may_reload_first
        assert instance.reloads or RELOAD not in stops[1:]
        cost += cost_of_trips(instance, kind, trips, state) if stops else cost_without_stops(instance, kind, state)
    served = [node for stops in routes for node in customers_in(stops)]
    assert len(served) == len(set(served) & set(customers))
    penalties = [instance.places[node].penalty for node in customers if node not in served]
    return penalties.count(None), cost + sum(filter(None, penalties))


@pytest.mark.parametrize("rules", [mixed_rules, everyday_rules, on_several_roads])
@pytest.mark.parametrize("seed", range(12))
def test_the_routes_from_random_states_equal_brute_force(rules, seed):
    instance = replace(rules(seed, 6), vehicles=None, partial=seed % 4 > 0)
    customers, starts = [5, 2, 6, 3], random_starts(instance, seed, 2 + seed % 2)
    missing, cost = optimum_from(instance, customers, starts)
    found = search_from(instance, customers, [state for _, state in starts], Budget(None, 4000), seed)
    assert (found is None) == (cost == math.inf)
    if found:
        assert true_score(instance, customers, starts, found.routes) == (missing, pytest.approx(cost, abs=1e-4))
        assert found.cost == pytest.approx(cost, abs=1e-4)


@pytest.mark.parametrize("rules", [mixed_rules, everyday_rules])
@pytest.mark.parametrize("seed", range(4))
def test_starts_at_the_depots_give_the_mornings_plan(rules, seed):
    instance, size = replace(rules(seed, 15), partial=True), 15
    starts = [RouteStart.at_depot(one) for one in instance.vehicle_types for _ in range(int(min(one.count, size)))]
    found = search_from(instance, range(1, size + 1), starts, Budget(None, 1500), seed)
    problem, budget = fleet_problem_of(instance), Budget(None, 1500)
    morning = Incumbent(problem, instance.vehicles or size, budget, None)
    search(problem, "hybrid", budget, morning, seed)
    driven = [
        (instance.pool_of(start.vehicle), stops) for start, stops in zip(starts, found.routes, strict=True) if stops
    ]
    assert sorted(driven) == sorted((type_index_of(route), route[1:]) for route in morning.routes)
    assert found.cost == morning.cost


def test_districts_and_regions_keep_the_starts(monkeypatch):
    monkeypatch.setattr(hybrid_search, "DISTRICTS_ABOVE", 100)
    monkeypatch.setattr("fuzzyvrp.heuristics.hybrid.long_run.regions.Regions.count_for", lambda *_: 3)
    city = generate(150, seed=1)
    instance = replace(city, fleet=[VehicleType("van", start=city.depot.id)], partial=True)
    customers, starts = range(21, 151), random_starts(instance, 1, 25)
    found = search_from(instance, customers, [state for _, state in starts], Budget(None, 3000))
    assert true_score(instance, customers, starts, found.routes)[1] == pytest.approx(found.cost)
    assert any(stops[:1] == (RELOAD,) for stops in found.routes)


def on_a_road(**rules):
    """Customers at 10 and 20 km who take 4 each, and a van that stands at the first."""
    customers = [Customer(km, FuzzyDemand.around(4), x=km, y=0) for km in (10, 20)]
    instance = Instance(Depot(x=0, y=0), customers, 10, costs=Costs(300, 1, 0), **rules)
    return instance, RouteStart(instance.vehicle_types[0], place=1, clock=10, goods=6, departure=0, distance=10)


@pytest.mark.parametrize(("customers", "goods", "route", "cost"), [([2], 6, (2,), 30), ([2], 3, (RELOAD, 2), 50)])
def test_a_van_goes_on_or_reloads_first(customers, goods, route, cost):
    instance, van = on_a_road()
    assert search_from(instance, customers, [replace(van, goods=goods)], Budget(None, 100)) == ([route], cost)


def test_goods_that_nobody_takes_leave_less_room_for_returns():
    instance, van = on_a_road()
    instance = replace(instance, customers=[replace(one, pickup=9) for one in instance.customers])
    routes = [search_from(instance, [2], [replace(van, goods=goods)], Budget(None, 100)).routes for goods in (5, 6)]
    assert routes == [[(2,)], [(RELOAD, 2)]]


def test_a_van_that_is_past_its_limits_still_goes_home():
    instance, van = on_a_road(max_distance=15, partial=True)
    assert search_from(instance, [2], [van], Budget(None, 100)) == ([()], 10)


def test_starts_that_cannot_be_planned_from_are_refused():
    instance, van = on_a_road(vehicles=1)
    one_way = replace(instance, travel=Travel(distance=[[0, 1, 1], [math.inf, 0, 1], [1, 1, 0]]))
    with pytest.raises(InputError, match="no road from 10 to its end"):
        search_from(one_way, [2], [van], Budget(None, 1))
    with pytest.raises(InputError, match="cannot have 11 on board"):
        replace(van, returns=5)
    with pytest.raises(InputError, match="no time of departure"):
        replace(van, departure=None)


@pytest.mark.parametrize(
    "method",
    [
        lambda problem: prove_for_fleet(problem, 1, Proof(), Budget(None)),
        lambda problem: cheapest_routes(problem, 0, Budget(None)),
        lambda problem: unreachable(problem, [1]),
        lambda problem: Vehicles(problem, ()),
    ],
)
def test_proofs_and_revisions_refuse_a_vehicle_that_is_out(method):
    instance, van = on_a_road()
    with pytest.raises(InputError, match="starts in mid-route"):
        method(problem_from_starts(instance, [2], {van: 1}))
