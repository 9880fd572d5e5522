"""The loads of segments with pairs, called as plain Python, against their definition in `fleet_support`."""

import random
from dataclasses import replace
from functools import partial, reduce
from itertools import combinations, combinations_with_replacement

import pytest
from fleet_support import everyday_rules, further_on_board, keeps_pairs, may_carry, with_pairs

from fuzzyvrp import VehicleType
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.kernels.fleet.score import orders_of
from fuzzyvrp.kernels.rules import screens
from fuzzyvrp.kernels.rules.load import join_loads, load_dominates, load_fits, load_of, no_load, open_pairs

SIZE = 7
SEEDS = range(10)


class Loads:
    """One vehicle that only its loads hold back. At α = 1 all amounts are whole, so their sums are exact."""

    def __init__(self, seed):
        instance = with_pairs(everyday_rules(seed, SIZE), seed)
        customers = [replace(one, needs=(), vehicles=()) for one in instance.customers]
        self.kind = VehicleType("van", capacity=18 + seed, limits={"volume": 8, "pallets": 3})
        self.instance = replace(instance, customers=customers, fleet=[self.kind], alpha=1.0)
        self.problem = fleet_problem_of(self.instance)
        self.vehicle = self.problem.vehicles[0]
        self.orders = orders_of(self.problem, range(1, SIZE + 1))
        self.rng = random.Random(seed)

    def of(self, stops):
        return reduce(join_loads, map(partial(load_of, self.problem), stops), no_load(self.problem))

    def trip_of(self, orders):
        """The stops of these orders at random, each pickup before its delivery."""
        waiting = {order: list(order) for order in orders}
        turns = [order for order in orders for _ in order]
        return [waiting[order].pop(0) for order in self.rng.sample(turns, len(turns))]

    def trips(self, count):
        for _ in range(count):
            yield self.trip_of(self.rng.sample(self.orders, self.rng.randint(1, len(self.orders))))

    def may_carry(self, trip):
        return may_carry(self.instance, self.kind, [trip])


def without_mixed(load):
    """That field is for the rule that deliveries come first, which cannot go with pairs."""
    return load._replace(extras=load.extras._replace(mixed=0))


@pytest.mark.parametrize("seed", SEEDS)
def test_joins_are_associative_also_where_a_segment_has_half_a_pair(seed):
    loads = Loads(seed)
    for trip in loads.trips(6):
        for first, second in combinations(range(1, len(trip)), 2):
            a, b, c = (
                reduce(join_loads, (load_of(loads.problem, stop) for stop in part))
                for part in (trip[:first], trip[first:second], trip[second:])
            )
            joins = join_loads(join_loads(a, b), c), join_loads(a, join_loads(b, c)), loads.of(trip)
            assert len(set(map(without_mixed, joins))) == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_the_load_of_a_trip_equals_its_definition(seed):
    loads = Loads(seed)
    verdicts = set()
    for trip in loads.trips(40):
        load = loads.of(trip)
        for name, peak in zip(loads.instance.further_loads, load.carried.further_peak, strict=False):
            assert peak == max(further_on_board(loads.instance, trip, served, name) for served in range(len(trip) + 1))
        assert load_fits(loads.vehicle, load) == loads.may_carry(trip)
        verdicts.add(loads.may_carry(trip))
        for end in range(len(trip) + 1):
            assert (open_pairs(loads.of(trip[:end])) == 0) == keeps_pairs(loads.instance, trip[:end])
    assert True in verdicts


@pytest.mark.parametrize("seed", SEEDS)
def test_no_screen_rejects_an_order_that_fits_somewhere(seed):
    loads = Loads(seed)
    fitting = 0
    for trip in loads.trips(15):
        for order in (order for order in loads.orders if order[0] not in trip):
            places = combinations_with_replacement(range(len(trip) + 1), 2)
            if any(loads.may_carry([*trip[:a], order[0], *trip[a:b], *order[1:], *trip[b:]]) for a, b in places):
                fitting += 1
                assert screens.has_room_for(loads.vehicle, loads.of(trip), loads.of(order))
    assert fitting


@pytest.mark.parametrize("seed", SEEDS)
def test_after_a_load_that_dominates_all_fits_that_fits_after_the_other(seed):
    loads = Loads(seed)
    for trip in loads.trips(40):
        cut = loads.rng.randint(1, len(trip))
        beginning, rest = trip[:cut], trip[cut:]
        orders = (tuple(stop for stop in order if stop in beginning) for order in loads.orders)
        rival = loads.trip_of(list(filter(None, orders)))
        if load_dominates(loads.of(rival), loads.of(beginning)):
            assert loads.may_carry(rival + rest) >= loads.may_carry(trip)
