"""Each vehicle type as a problem of the paper's kind, so that its routes can be priced as the paper's are.

Types, depots, shifts, prices, roads, speeds, access and a longest duration from a fixed departure carry over exactly.
Further loads and the most stops go beside it, as a `Packing`. The other rules are relaxed: every feasible route stays
feasible and gets no dearer, so a bound on the relaxation is a true bound. Of a pair it keeps only which vehicles can
carry it, and the legs that it rules out.
"""

import numpy as np

from ...core import Routes
from ...kernels.fleet.problem import NOWHERE, FleetProblem, most_fleet_cost, require_depot_starts
from ...kernels.fleet.score import fleet_score
from ...kernels.lazy_matrices import read_only
from ...kernels.problem import NEVER, Problem
from ...kernels.rules.access import places_for
from ...kernels.rules.cost import duration_matters, time_price
from ...kernels.rules.time import has_free_departure
from ..proof import Proof
from ..routes.model import Model
from ..routes.packing import packing_of
from ..scaling import cost_factor_for, in_units
from .backward_labels import BY_RELOAD, Legs
from .bounds import fewest_vehicles
from .pairs import close_legs_against_pairs, close_reloads_within_pairs, stops_of_pairs
from .resources import Resource, resources_of, returns_of, side_loads, side_resources

_LONG_DAY = 8  # In the shortest legs that it has room for, for each customer.
_LENIENCE = 1e-13  # A share of each limit, since sums that are taken backwards can round differently.


def fleet_model_of(problem: FleetProblem, fleet: int, proof: Proof) -> Model:
    """For branch, cut and price, in units that suit the plan of `proof`."""
    ceiling = most_fleet_cost(problem)
    counts = problem.vehicles["count"]
    factor = cost_factor_for(min(proof.cost, ceiling))
    nothing = Resource("nothing", np.zeros(len(problem.penalty)), np.ones(1))
    tightest = max(resources_of(problem), key=lambda one: one.amounts.sum() / one.limits.max(), default=nothing)
    sides = side_resources(problem)

    def offer(routes: Routes) -> None:
        if len(routes) <= fleet:
            proof.offer(routes, fleet_score(problem, routes).cost)

    return Model(
        problems=[in_units(problem_for(problem, type_index), factor, proof.cost) for type_index in range(len(counts))],
        weight=tightest.amounts,
        capacity=float(min(tightest.limits.max(), NEVER)),
        penalty=factor * problem.penalty,
        fewest=np.r_[0 * counts, fewest_vehicles(problem)],
        most=np.r_[counts, fleet],
        cost_factor=factor,
        ceiling=factor * ceiling,
        offer=offer,
        known_routes=lambda: proof.routes,
        relaxed=relaxed_rules(problem),
        packings=[
            packing_of([(one.amounts, one.limits[type_index]) for one in sides])
            for type_index in range(len(counts))
            if sides
        ],
    )


def relaxed_rules(problem: FleetProblem) -> list[str]:
    """Those that `problem_for` does not keep exactly, by name."""
    type_indices = np.flatnonzero(problem.vehicles["count"]).tolist()
    rules = {
        "reloads": problem.reloads,
        "the free departure": any(_departure_matters(problem, type_index) for type_index in type_indices),
        "the longest distance": (problem.vehicles["max_distance"][type_indices] < NEVER).any(),
        "the longest driving": (problem.vehicles["max_driving"][type_indices] < NEVER).any(),
        "returns": returns_of(problem).any(),
        "pairs": problem.pairs is not None,
        "the break": problem.vehicles["break_minutes"][type_indices].any(),
    }
    return [name for name, is_relaxed in rules.items() if is_relaxed]


def problem_for(problem: FleetProblem, type_index: int) -> Problem:
    """Node 0 is left as the type's start and reached as its end. Distances are in money, with the hour cost in them."""
    vehicle = problem.vehicles[type_index]
    places = places_for(problem, vehicle)
    size = len(problem.penalty)
    distance, duration = (_seen_by(problem, type_index, matrix) for matrix in (places.distance, places.duration))
    sites = places.sites[:size].copy()
    windows = places.windows.copy()
    sites["service"][0] = 0
    windows[sites["first"][0]] = vehicle["earliest"], vehicle["deadline"]
    capacity = vehicle["capacity"]
    waiting_cost = time_price(problem, vehicle)
    if problem.reloads:  # Any leg may pass the depot, and then loads no longer add up.
        distance = np.minimum(distance, _by_way_of_depot(problem, type_index, places.distance))
        duration = np.minimum(duration, _by_way_of_depot(problem, type_index, places.duration))
        too_heavy = sites["weight"] > capacity
        distance[:, too_heavy] = duration[:, too_heavy] = np.inf
        sites["weight"] = 0
    if problem.reloads or _departure_matters(problem, type_index):  # A detour or a later start may replace any waiting.
        waiting_cost = 0.0
    is_barred = _barred(problem, type_index)
    distance[:, is_barred] = duration[:, is_barred] = np.inf
    duration *= vehicle["pace"]
    with np.errstate(invalid="ignore"):
        money = vehicle["distance_cost"] * distance + vehicle["minute_cost"] * (duration + sites["service"])
        money += vehicle["driving_cost"] * duration
    money[np.isinf(distance)] = np.inf
    opens, closes, vehicle_cost = vehicle[["earliest", "deadline", "vehicle_cost"]].tolist()
    prices = vehicle_cost, 1.0, float(waiting_cost), places.late_cost
    return Problem(read_only(money), read_only(duration), sites, windows, float(capacity), opens, closes, *prices)


def legs_of(problem: FleetProblem, type_index: int) -> Legs:
    """Returns the legs for `backward_labels`, which keep reloads and the free departure."""
    vehicle = problem.vehicles[type_index]
    places = places_for(problem, vehicle)
    sites = places.sites[: len(problem.penalty)].copy()
    sites["service"][0] = 0
    ways = [_seen_by, _by_way_of_depot][: 1 + problem.reloads]
    kilometres = np.array([way(problem, type_index, places.distance) for way in ways])
    driving = np.array([way(problem, type_index, places.duration) for way in ways]) * vehicle["pace"]
    minutes = driving + sites["service"][:, None]
    minutes[BY_RELOAD:] += places.sites["service"][vehicle["depot"]]
    with np.errstate(invalid="ignore"):
        money = vehicle["distance_cost"] * kilometres + vehicle["driving_cost"] * driving
        money += vehicle["minute_cost"] * minutes
    minutes[:, :, _barred(problem, type_index)] = np.inf
    money[np.isinf(minutes)] = np.inf
    if sites["weight"].sum() <= vehicle["capacity"]:  # Loads would only multiply the labels.
        sites["weight"] = 0
    windows = places.windows.copy()
    windows["closes"] *= 1 + np.sign(windows["closes"]) * _LENIENCE
    capacity, earliest, latest, deadline = vehicle[["capacity", "earliest", "latest", "deadline"]].tolist()
    limits = capacity * (1 + _LENIENCE), earliest, latest, deadline + abs(deadline) * _LENIENCE
    shortest = minutes[:, 1:, 1:].min(where=~np.eye(len(sites) - 1, dtype=np.bool_), initial=NEVER)
    counts_stops = bool(deadline - earliest >= _LONG_DAY * len(sites) * shortest)
    return Legs(money, minutes, sites, windows, *limits, float(time_price(problem, vehicle)), counts_stops)


def _barred(problem: FleetProblem, type_index: int) -> np.ndarray:
    """By node, whether a side constraint keeps the type from serving it."""
    size = len(problem.penalty)
    rules = problem.side_constraints
    is_barred = np.zeros(size, np.bool_) if rules is None else ~rules.allowed[type_index, :size]
    for load in side_loads(problem):
        is_barred |= load.amounts > load.limits[type_index]
    if rules is not None and problem.pairs is not None:
        vehicle = problem.vehicles[type_index]
        pickups, deliveries = stops_of_pairs(problem)
        is_too_heavy = rules.orders["pickup"][pickups] > vehicle["capacity"]
        is_too_large = (problem.pairs["taken_on"][pickups] > vehicle["limits"]).any(axis=1)
        is_barred[pickups] |= is_barred[deliveries] | is_too_heavy | is_too_large
        is_barred[deliveries] = is_barred[pickups]
    return is_barred


def _departure_matters(problem: FleetProblem, type_index: int) -> bool:
    vehicle = problem.vehicles[type_index]
    return bool(has_free_departure(vehicle) and duration_matters(problem, vehicle))


def _seen_by(problem: FleetProblem, type_index: int, matrix: np.ndarray) -> np.ndarray:
    require_depot_starts(problem, "a bound")
    size = len(problem.penalty)
    (start, end) = problem.vehicles[type_index][["start", "end"]].tolist()
    own = matrix[:size, :size].copy()
    own[0] = matrix[start, :size]
    own[:, 0] = 0 if end == NOWHERE else matrix[:size, end]
    own[0, 0] = 0
    close_legs_against_pairs(problem, own)
    return own


def _by_way_of_depot(problem: FleetProblem, type_index: int, matrix: np.ndarray) -> np.ndarray:
    size = len(problem.penalty)
    depot = problem.vehicles["depot"][type_index]
    detours = matrix[:size, depot, None] + matrix[depot, :size]
    detours[0] = detours[:, 0] = np.inf
    close_reloads_within_pairs(problem, detours)
    return detours
