"""A trial on a few neighbourhoods of a large instance, which shows what its routes are like and which α suits it."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ...core import Instance, Routes
from ...core.budget import Budget
from ...core.real_demand import real_demands
from ...kernels.fleet.problem import FleetProblem, fleet_problem_of
from ...kernels.restriction import renumbered
from ...kernels.tours import Route
from ..locking import with_only
from ..whole_orders import with_partners
from .aim import Aim
from .exploration import Explorer
from .padding import Margins
from .parameters import LARGE, PILOT, REGIONS
from .regions import Regions


class Pilot(NamedTuple):
    """The level `alpha` at which the sample did best, and its `routes` there.

    They are in the numbering of the whole instance. There are none if the sample has no plan.
    """

    alpha: float
    routes: list[Route]


def pilot_for(instance: Instance, aim: Aim, problem: FleetProblem, budget: Budget, seed: int, workers: int) -> Pilot:
    """It starts at a level at which vehicles seldom run short. Lower ones pay where a reload costs little."""
    safe = _safe_alpha(instance, aim)
    steps = min(PILOT.most_steps, round((safe - instance.alpha) / PILOT.step))
    affordable = min(budget.left / (PILOT.level_a_customer * (1 + steps)), PILOT.customers[1])
    if budget.left < math.inf:
        budget = budget.part(1, PILOT.most_a_customer * affordable * (1 + steps))
    has_choice = steps > 0 and affordable >= PILOT.fewest_to_choose
    sample = _sample_of(instance, problem, max(int(affordable) if has_choice else 0, PILOT.customers[0]))
    alpha = safe
    routes = _quick_routes(sample, safe, [])
    padded = Margins(sample).padded(sample, routes, LARGE.cautions[0]) if instance.noise else sample
    if has_choice and routes:
        alphas = np.linspace(safe, instance.alpha, 1 + steps).round(3).clip(min=instance.alpha).tolist()
        regions = Regions(sample, aim, fleet_problem_of(sample), seed, workers)
        alpha, routes = _best_level(padded, alphas, routes, regions, budget, seed, workers)
    elif instance.noise:  # A policy would take far longer on routes without room.
        routes = _quick_routes(padded, safe, routes)
    nodes = [instance.node(place.id) or 0 for place in sample.places]
    return Pilot(alpha, renumbered(routes, nodes))


def _best_level(
    sample: Instance, alphas: list[float], routes: Routes, regions: Regions, budget: Budget, seed: int, workers: int
) -> tuple[float, Routes]:
    """Returns it with its routes. `alphas` fall, and a lower one must gain more than a part of a vehicle can."""
    best = alphas[0], routes
    to_beat = math.inf
    for index, alpha in enumerate(alphas):
        share = budget.part(PILOT.planning_share / (len(alphas) - index))
        routes = Explorer(sample.with_parameters(alpha=alpha), seed, workers).plan(routes, share)
        value = regions.value_of(list(map(tuple, routes))) if routes else to_beat
        if value > to_beat * (1 + PILOT.hopeless):
            break
        if value < to_beat:
            best = alpha, routes
            to_beat = value * (1 - PILOT.least_gain / len(routes))
    return best


def _quick_routes(sample: Instance, alpha: float, start: Routes) -> Routes:
    return Explorer(sample.with_parameters(alpha=alpha), seed=0, workers=1).plan(start, Budget(None, PILOT.iterations))


def _sample_of(instance: Instance, problem: FleetProblem, size: int) -> Instance:
    """Returns about so many customers, from a few neighbourhoods."""
    nodes = np.arange(1, len(instance.customers) + 1)
    if len(nodes) <= size:
        return instance
    centres = nodes[:: math.ceil(len(nodes) / PILOT.neighbourhoods), None]
    nearest = np.argsort(problem.places.distance[centres, nodes], axis=1)[:, : size // PILOT.neighbourhoods]
    chosen = set(with_partners(instance, [instance.customers[index].id for index in np.unique(nearest)]))
    return with_only(instance, [one for one in instance.customers if str(one.id) in chosen])


def _safe_alpha(instance: Instance, aim: Aim) -> float:
    """Returns the level at which a full vehicle has room to spare on nearly all days.

    It is no lower than the instance's.
    """
    fuzzy = instance.demands[1 : len(instance.customers) + 1]
    low, likely, high = np.mean([(demand.low, demand.likely, demand.high) for demand in fuzzy], axis=0)
    if low == high or not likely:
        return instance.alpha
    demands = real_demands(instance)[1 : len(instance.customers) + 1]
    mean = float(np.mean([demand.mean for demand in demands]))
    variance = float(np.mean([_variance_of(*demand) for demand in demands]))
    stops = max(1.0, float(np.mean([vehicle.capacity for vehicle in instance.vehicle_types])) / mean)
    deviation = math.sqrt(variance * (1 / stops + instance.correlation * (1 - 1 / stops)))  # Of a load, for each stop.
    deviations = PILOT.deviations
    if aim.max_late is not None and aim.max_late < 1:
        deviations = max(deviations, -NormalDist().inv_cdf(max(REGIONS.aim * aim.max_late, PILOT.rarest)))
    alpha = np.interp(mean + deviations * deviation, [low, likely, high], [0.0, 0.5, 1.0])
    return max(instance.alpha, round(float(alpha), 3))


def _variance_of(least: float, likely: float, most: float, is_poisson: bool) -> float:
    return likely if is_poisson else ((most - least) ** 2 + (likely - least) ** 2 + (most - likely) ** 2) / 36
