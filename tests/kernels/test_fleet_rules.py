"""The rules for fleets, called as plain Python, against the brute force in `fleet_support`."""

import math
from dataclasses import replace
from functools import reduce
from itertools import groupby, permutations, product

import numpy as np
import pytest
from fleet_support import cost_of_trips, everyday_rules, mixed_rules

from fuzzyvrp import Assignment, Plan, audit
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of
from fuzzyvrp.kernels.rules import labels, route, screens
from fuzzyvrp.kernels.rules.access import Usage, node_at
from fuzzyvrp.kernels.rules.duration import best_departure, room_for_pieces
from fuzzyvrp.kernels.rules.load import join_loads, load_of
from fuzzyvrp.kernels.rules.segments import first_prefix, last_suffix
from fuzzyvrp.kernels.rules.time import Piece
from fuzzyvrp.kernels.tours import RELOAD

SIZE = 4
ORDERS = [(a, *reload, b, c) for a, b, c in permutations(range(1, SIZE + 1), 3) for reload in ([], [RELOAD])]


def one_type(seed, **changes):
    instance = (everyday_rules if seed % 3 else mixed_rules)(seed, SIZE)
    customers = [replace(customer, vehicles=()) for customer in instance.customers]
    fleet = [replace(instance.fleet[0], **changes)]
    instance = replace(instance, customers=customers, fleet=fleet, reloads=True, deliveries_first=False)
    problem = fleet_problem_of(instance)
    return instance, problem, problem.vehicles[0]


@pytest.mark.parametrize("seed", range(25))
def test_a_route_measures_as_it_costs_and_leaves_when_the_audit_says(seed):
    instance, problem, _ = one_type(seed)
    pieces = room_for_pieces(problem)
    for stops in ORDERS:
        cost = true_cost(instance, stops)
        assert route.measure(problem, 0, np.array(stops), len(stops), pieces).cost == pytest.approx(cost, abs=1e-4)
        plan = Plan([list(filter(None, stops))], assignments=[Assignment(reloads_after=stops[: RELOAD in stops])])
        checked = audit(replace(instance, partial=True), plan)
        assert checked.ok == (cost < math.inf)
        if checked.ok:
            (audited,) = checked.routes
            assert audited.cost == pytest.approx(cost, abs=1e-4)
            assert audited.departure == pytest.approx(best_departure(problem, 0, np.array(stops), pieces), abs=1e-4)


def true_cost(instance, stops):
    trips = [list(trip) for is_trip, trip in groupby(stops, bool) if is_trip]
    return cost_of_trips(instance, instance.fleet[0], trips)


def least_cost(problem, vehicle, label, stops):
    """Over every choice of windows and break for the stops that follow the label."""
    if not labels.label_fits(vehicle, label):
        return math.inf
    if not stops:
        return labels.cost_of_ending(problem, vehicle, label)
    rested = [labels.resting_on_the_way(problem, vehicle, label, node_at(vehicle, stops[0]))] * label.owing
    longer = (
        labels.extended(problem, vehicle, one, stops[0], window)
        for one in (label, *rested)
        for window in range(*labels.windows_worth_trying(problem, vehicle, one, stops[0]))
    )
    return min((least_cost(problem, vehicle, one, stops[1:]) for one in longer), default=math.inf)


@pytest.mark.parametrize("seed", range(25))
def test_two_segments_join_wherever_a_feasible_route_is_cut_and_no_screen_objects(seed):
    instance, problem, vehicle = one_type(seed, max_duration=None, max_distance=None)
    for stops in ORDERS:
        prefixes = [first_prefix(problem, vehicle)]
        for stop in stops:
            prefixes.append(route.extend(problem, vehicle, prefixes[-1], stop))
        is_feasible = true_cost(instance, stops) < math.inf
        for cut in range(len(stops) + 1 if is_feasible else 0):
            suffix = reduce(
                lambda rest, stop: route.prepend(problem, vehicle, stop, rest),
                stops[cut:][::-1],
                last_suffix(problem, vehicle),
            )
            assert route.can_join(problem, vehicle, prefixes[cut], suffix)
            if cut and stops[cut - 1] != RELOAD:
                before, newcomer = prefixes[cut - 1], screens.newcomer_of(problem, stops[cut - 1])
                assert not screens.is_too_late_for(before, newcomer)
                assert screens.may_have_time(before, newcomer, suffix)
                assert screens.may_have_room(vehicle, join_loads(before.load, suffix.load), newcomer)
        if RELOAD not in stops:  # A suffix knows the load of its first trip alone.
            suffix = reduce(
                lambda rest, stop: route.prepend(problem, vehicle, stop, rest),
                stops[:0:-1],
                last_suffix(problem, vehicle),
            )
            joins = prefixes[1].clock < math.inf and route.can_join(problem, vehicle, prefixes[1], suffix)
            assert joins == is_feasible


@pytest.mark.parametrize("seed", range(25))
def test_labels_reach_the_cost_of_the_best_departure(seed):
    instance, problem, vehicle = one_type(seed)
    for stops in ORDERS:
        found = min(least_cost(problem, vehicle, one, stops) for one in labels.first_labels(problem, vehicle))
        assert found == pytest.approx(true_cost(instance, stops), abs=1e-4)


def random_label(rng, problem, vehicle):
    """At customer 1. Values come from small sets, so that two labels often differ in one way only."""
    busy, waited, slack, late = rng.choice([10, 40]), rng.choice([0, 30]), rng.choice([0, 60]), rng.choice([0, 30])
    earliest = vehicle["earliest"] + 70 + late
    piece = Piece(earliest, earliest + slack, busy + waited)
    load = reduce(join_loads, [load_of(problem, 1)] * rng.choice([1, 2]))
    owing = bool(vehicle["break_minutes"] and rng.choice(2))
    return labels.Label(1, piece, load, Usage(rng.choice([5, 45]), busy, busy - rng.choice([0, 10])), owing)


@pytest.mark.parametrize("seed", range(25))
def test_a_label_that_dominates_does_at_least_as_well_however_the_route_goes_on(seed):
    _, problem, vehicle = one_type(seed, shift=None)
    rng, endings = np.random.default_rng(seed), [(), (2,), (3,), (4,), (2, 3), (4, 2), (RELOAD, 3)]
    sample = {random_label(rng, problem, vehicle) for _ in range(90)}
    costs = {one: np.array([least_cost(problem, vehicle, one, stops) for stops in endings]) for one in sample}
    pairs = [(one, other) for one, other in product(sample, sample) if labels.dominates(problem, vehicle, one, other)]
    assert len(pairs) > len(sample)
    assert all((costs[one] <= costs[other] + 1e-6).all() for one, other in pairs)
