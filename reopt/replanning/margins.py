"""A re-plan's problem with margins for what is uncertain, and with limits that a vehicle is already beyond."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core import TOLERANCE, FuzzyDemand
from ...kernels.fleet.problem import FleetProblem
from ...kernels.problem import NEVER
from ...kernels.rules.duration import room_for_pieces
from ...kernels.rules.route import extend, measure
from ...kernels.rules.segments import first_prefix
from ...kernels.tours import RELOAD

Present = Sequence[Sequence[int]]
"""The stops of each vehicle type, if it goes on as before."""


class Margins(NamedTuple):
    """How one search sees the day.

    Attributes:
        pace, service: The factors on all drives and on all services.
        alpha: Each trip is held to at least this credibility.
        has_hard_windows: Whether no order may be late, or later than it is going to be anyway.
    """

    pace: float = 1.0
    service: float = 1.0
    alpha: float = 0.0
    has_hard_windows: bool = False


def with_margins(
    problem: FleetProblem, demands: Sequence[FuzzyDemand], present: Present, margins: Margins
) -> FleetProblem:
    """Returns the problem that a search gets. `demands` are by node.

    An order without a penalty has a prohibitive one there, so that there always is a plan.
    """
    orders = slice(1, len(problem.penalty))
    sites = problem.places.sites.copy()
    vehicles = problem.vehicles.copy()
    vehicles["pace"] *= margins.pace
    sites["service"][orders] *= margins.service
    if margins.alpha:
        careful = np.array([demand.weight(margins.alpha) for demand in demands[orders]])
        fits = careful <= vehicles["capacity"].min()
        sites["weight"][orders] = np.maximum(sites["weight"][orders], careful * fits)
    penalty = np.minimum(problem.penalty, problem.last_resort * max(1.0, margins.pace, margins.service))
    places = problem.places._replace(sites=sites)
    padded = widened(problem._replace(places=places, vehicles=vehicles, penalty=penalty, last_resort=math.inf), present)
    return _with_hard_windows(padded, present) if margins.has_hard_windows else padded


def without_limits(problem: FleetProblem, fields: Sequence[str] = ("deadline", "max_distance")) -> FleetProblem:
    """Returns the problem with these limits of its vehicles lifted."""
    vehicles = problem.vehicles.copy()
    for field in fields:
        vehicles[field] = NEVER
    return problem._replace(vehicles=vehicles)


def widened(problem: FleetProblem, present: Present) -> FleetProblem:
    """Returns the problem in which each vehicle may overrun its shift and its distance as far as it would anyway."""
    unlimited = without_limits(problem)
    vehicles = problem.vehicles.copy()
    pieces = room_for_pieces(problem)
    for index, (vehicle, stops) in enumerate(zip(vehicles, present, strict=True)):
        measures = measure(unlimited, index, np.array(stops, np.int64), len(stops), pieces)
        if stops and measures.cost < math.inf:
            vehicle["deadline"] = max(vehicle["deadline"], vehicle["earliest"] + measures.duration + TOLERANCE)
            vehicle["max_distance"] = max(vehicle["max_distance"], measures.usage.kilometres + TOLERANCE)
    return problem._replace(vehicles=vehicles)


def _with_hard_windows(problem: FleetProblem, present: Present) -> FleetProblem:
    assert problem.side_constraints is not None
    sites = problem.places.sites
    closes = problem.side_constraints.orders["due"][: len(problem.penalty)].copy()
    for vehicle, stops in zip(problem.vehicles, present, strict=True):
        prefix = first_prefix(problem, vehicle)
        for stop in stops:
            prefix = extend(problem, vehicle, prefix, stop)
            if stop != RELOAD:
                closes[stop] = max(closes[stop], prefix.clock - sites[stop]["service"])
    windows = problem.places.windows.copy()
    windows["closes"][sites["last"][1 : len(closes)]] = np.minimum(closes[1:] + TOLERANCE, NEVER)
    return problem._replace(places=problem.places._replace(windows=windows))
