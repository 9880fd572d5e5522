"""What the fleet search keeps for each stop and route, against a fresh measurement all through 6,000 random moves.

The test runs this file as a program, since bounds checking must be on before any kernel is compiled. They get the
least optimisation with which they can be cached. Every problem is put into the form for pairs, which has the code of
all forms.
"""

import math
import os
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from functools import cache, partial

import numba
import numpy as np
import pytest
from fleet_support import everyday_rules, random_starts

from fuzzyvrp.heuristics.hybrid.annealing.annealer import Annealer, Run
from fuzzyvrp.heuristics.hybrid.annealing.route_pool import empty_pool
from fuzzyvrp.heuristics.hybrid.fleet.engine import FleetEngine
from fuzzyvrp.heuristics.hybrid.fleet.timings import duration_with
from fuzzyvrp.heuristics.hybrid.parameters import Cooling
from fuzzyvrp.kernels.fleet.problem import fleet_problem_of, pair_records
from fuzzyvrp.kernels.fleet.score import orders_of
from fuzzyvrp.kernels.fleet.starts import problem_from_starts
from fuzzyvrp.kernels.rules import access, load, route as rules, segments
from fuzzyvrp.kernels.tours import RELOAD, customers_in, routes_in
from support import ROOT

INSTANCES, CHECKS_EACH, MOVES_A_CHECK, SIZE = 40, 30, 5, 14
CUSTOMERS = range(1, SIZE + 1)
HEAT = 30  # Short arcs. Nearly every move is accepted.


def entries_of(solution, route):
    entries = [2 * len(solution.routes) + route]
    while following := int(solution.stops["next"][entries[-1]]):
        entries.append(following)
    return entries


def numbers_in(problem, one):
    """Whether deliveries come first is not defined among pairs, with which that rule is refused."""
    extras = one.extras._replace(mixed=0) if problem.pairs["opened"].any() else one.extras
    return one.weight, *extras[:-1], *extras.further, *one.carried.further_peak


def is_nowhere_more(problem, one, other):
    return all(a <= b + 1e-6 for a, b in zip(numbers_in(problem, one), numbers_in(problem, other), strict=True))


def fresh_segments(problem, type_index, stops):
    """The prefix, the suffix and the leg at each point of the route."""
    vehicle = problem.vehicles[type_index]
    prefixes, suffixes = [segments.first_prefix(problem, vehicle)], [segments.last_suffix(problem, vehicle)]
    for first, last in zip(stops, reversed(stops), strict=True):
        prefixes.append(rules.extend(problem, vehicle, prefixes[-1], first))
        suffixes.insert(0, rules.prepend(problem, vehicle, last, suffixes[0]))
    legs = [access.leg(problem, vehicle, one.node, other.node) for one, other in zip(prefixes, suffixes, strict=True)]
    return prefixes, suffixes, legs


def check_route(problem, solution, route, segments_of):
    summary, entries = solution.routes[route], entries_of(solution, route)
    kept = solution.stops[entries]
    stops = tuple(entry if entry <= SIZE else RELOAD for entry in entries[1:])
    prefixes, suffixes, legs = segments_of(summary["type_index"], stops)
    assert list(map(segments.read_prefix, kept["prefix"])) == prefixes
    assert list(map(segments.read_suffix, kept["suffix"])) == suffixes
    assert kept["leg"].tolist() == legs
    assert set(kept["route"].tolist()) == {route}
    lightest, heaviest = (load.read_load(summary[bound]) for bound in ("lightest", "heaviest"))
    for prefix, suffix in zip(prefixes, suffixes, strict=True):
        trip = load.join_loads(prefix.load, suffix.load)
        assert is_nowhere_more(problem, trip, heaviest)
        assert is_nowhere_more(problem, lightest, trip)
    fresh = rules.measure(problem, summary["type_index"], np.array(stops), len(stops), solution.pieces)
    assert (summary["length"], summary["trips"]) == (len(stops), 1 + stops.count(RELOAD))
    figures = [summary["cost"] - summary["credit"], *summary["usage"].tolist()]
    assert all(map(partial(math.isclose, rel_tol=1e-5, abs_tol=1e-8), figures, [fresh.cost, *fresh.usage]))


def check_plan(problem, engine, solution, rng, segments_of):
    """Returns its routes."""
    for route in np.flatnonzero(solution.routes["length"]):
        check_route(problem, solution, route, segments_of)
    tour = np.zeros(3 * SIZE, np.int64)
    routes = routes_in(tour[: engine.write_tour(solution, tour)])
    fresh, _ = engine.solutions_of(routes, SIZE)
    totals, fresh_totals = solution.totals[0], fresh.totals[0]
    assert math.isclose(totals["cost"] - totals["penalties"], fresh_totals["cost"], abs_tol=1e-4)
    assert totals[["vehicles", "stops"]] == fresh_totals[["vehicles", "stops"]]
    assert solution.used.tolist() == fresh.used.tolist()
    assert all(len({solution.stops["route"][node] for node in order}) == 1 for order in orders_of(problem, CUSTOMERS))
    if served := customers_in(tour):
        entry, node = rng.choice(served), rng.integers(1, SIZE + 1)
        assert duration_with(problem, solution, entry, node, node) == duration_with(problem, fresh, entry, node, node)
    return routes


def changes_among_random_moves(seed):
    instance, rng = everyday_rules(seed, SIZE), np.random.default_rng(seed)
    instance = replace(instance, fleet=[replace(kind, count=3) for kind in instance.fleet])
    if seed % 4:
        problem = fleet_problem_of(instance)
    else:
        starts = Counter(state for _, state in random_starts(instance, seed, 6))
        problem = problem_from_starts(instance, CUSTOMERS, starts)
    if problem.pairs is None:
        problem = problem._replace(pairs=np.zeros(len(problem.places.sites), pair_records(instance).dtype))
    segments_of = cache(partial(fresh_segments, problem))  # Many routes come up again.
    engine, pool = FleetEngine(problem), empty_pool(SIZE)
    chain = Annealer(engine, None, rng, pool)._chain_for(Run((), SIZE, 0, Cooling(HEAT, HEAT)))
    anneal, changes, routes = engine.annealing_of(chain, pool), 0, None
    for _ in range(CHECKS_EACH):
        anneal(HEAT * engine.unit, 1.0, MOVES_A_CHECK)
        before, routes = routes, check_plan(problem, engine, chain.candidate, rng, segments_of)
        changes += routes != before
    return changes


@pytest.mark.slow
def test_every_cached_segment_stays_equal_to_a_fresh_one_with_bounds_checking_on():
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "1", "PYTHONPATH": str(ROOT / "tests")}
    done = subprocess.run([sys.executable, __file__], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) > INSTANCES * CHECKS_EACH / 2


if __name__ == "__main__":
    assert numba.config.BOUNDSCHECK
    print(sum(map(changes_among_random_moves, range(INSTANCES))))
