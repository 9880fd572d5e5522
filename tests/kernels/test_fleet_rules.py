"""The rules for fleets, called as plain Python, against the brute force in `fleet_support`."""

import math
from dataclasses import replace
from functools import reduce
from itertools import groupby, permutations, product

import numpy as np
import pytest
from fleet_support import cost_of_trips, mixed_rules

from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.kernels.rules import labels, route, screens
from fuzzyvrp.kernels.rules.access import Usage
from fuzzyvrp.kernels.rules.load import Load, join_loads
from fuzzyvrp.kernels.rules.stretches import first_prefix, last_suffix
from fuzzyvrp.kernels.rules.time import Piece
from fuzzyvrp.kernels.tours import RELOAD

SIZE = 4
ORDERS = [(a, *reload, b, c) for a, b, c in permutations(range(1, SIZE + 1), 3) for reload in ([], [RELOAD])]


def one_type(seed, **changes):
    instance = mixed_rules(seed, SIZE)
    instance = replace(instance, fleet=[replace(instance.fleet[0], **changes)], reloads=True)
    problem = fleet_problem_of(instance)
    return instance, problem, problem.vehicles[0]


def true_cost(instance, stops):
    trips = [list(trip) for is_trip, trip in groupby(stops, bool) if is_trip]
    return cost_of_trips(instance, instance.fleet[0], trips)


def least_cost(problem, vehicle, label, stops):
    """Over every choice of windows for the stops that follow the label."""
    if not labels.label_fits(vehicle, label):
        return math.inf
    if not stops:
        return labels.cost_of_ending(problem, vehicle, label)
    windows = range(*labels.windows_worth_trying(problem, vehicle, label, stops[0]))
    longer = (labels.extended(problem, vehicle, label, stops[0], window) for window in windows)
    return min((least_cost(problem, vehicle, one, stops[1:]) for one in longer), default=math.inf)


@pytest.mark.parametrize("seed", range(25))
def test_two_stretches_join_wherever_a_feasible_route_is_cut_and_no_screen_objects(seed):
    instance, problem, vehicle = one_type(seed, max_duration=None, max_distance=None)
    for stops in ORDERS:
        prefixes = [first_prefix(vehicle)]
        for stop in stops:
            prefixes.append(route.extend(problem, vehicle, prefixes[-1], stop))
        is_feasible = true_cost(instance, stops) < math.inf
        for cut in range(len(stops) + 1 if is_feasible else 0):
            suffix = reduce(
                lambda rest, stop: route.prepend(problem, vehicle, stop, rest), stops[cut:][::-1], last_suffix(vehicle)
            )
            assert route.can_join(problem, vehicle, prefixes[cut], suffix)
            if cut and stops[cut - 1] != RELOAD:
                before, newcomer = prefixes[cut - 1], screens.newcomer_of(problem, stops[cut - 1])
                assert not screens.is_too_late_for(before, newcomer)
                assert screens.may_have_time(before, newcomer, suffix)
                assert screens.may_have_room(vehicle, join_loads(before.load, suffix.load), newcomer)
        if RELOAD not in stops:  # A suffix knows the load of its first trip alone.
            suffix = reduce(
                lambda rest, stop: route.prepend(problem, vehicle, stop, rest), stops[:0:-1], last_suffix(vehicle)
            )
            joins = prefixes[1].clock < math.inf and route.can_join(problem, vehicle, prefixes[1], suffix)
            assert joins == is_feasible


@pytest.mark.parametrize("seed", range(25))
def test_labels_reach_the_cost_of_the_best_departure(seed):
    instance, problem, vehicle = one_type(seed)
    for stops in ORDERS:
        found = least_cost(problem, vehicle, labels.first_label(vehicle), stops)
        assert found == pytest.approx(true_cost(instance, stops), abs=1e-4)


def random_label(rng, vehicle):
    """At customer 1. Values come from small sets, so that two labels often differ in one way only."""
    busy, waited, slack, late = rng.choice([10, 40]), rng.choice([0, 30]), rng.choice([0, 60]), rng.choice([0, 30])
    earliest = vehicle["earliest"] + 70 + late
    piece = Piece(earliest, earliest + slack, busy + waited)
    return labels.Label(1, piece, Load(rng.choice([1, 8])), Usage(rng.choice([5, 45]), busy))


@pytest.mark.parametrize("seed", range(25))
def test_a_label_that_dominates_does_at_least_as_well_however_the_route_goes_on(seed):
    _, problem, vehicle = one_type(seed, shift=None)
    rng, endings = np.random.default_rng(seed), [(), (2,), (3,), (4,), (2, 3), (4, 2), (RELOAD, 3)]
    sample = {random_label(rng, vehicle) for _ in range(60)}
    costs = {one: np.array([least_cost(problem, vehicle, one, stops) for stops in endings]) for one in sample}
    pairs = [(one, other) for one, other in product(sample, sample) if labels.dominates(problem, vehicle, one, other)]
    assert len(pairs) > len(sample)
    assert all((costs[one] <= costs[other] + 1e-6).all() for one, other in pairs)
