"""The problem of serving some customers with vehicles that start from given states."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core import InputError, Instance
from ...core.limits import MOST_WITH_MATRICES
from ...core.route_start import RouteStart
from ..lazy_matrices import longest_leg
from ..restriction import restricted_fleet
from ..rules.route import cost_of_going_home
from .problem import FleetProblem, fleet_problem_of, most_fleet_cost, pair_records, vehicle_records

NOBODY = -1
"""The owner of an order that no vehicle has."""


class OrderTerms(NamedTuple):
    """What a re-plan knows of an open order beside its customer, whose last window must stay open.

    Attributes:
        due: From when its service pays for lateness.
        owner: The index of the start whose vehicle has it now, or `NOBODY`.
        move_cost: Paid if any other vehicle serves it.
        is_on_board: Whether it is packed, and on its owner's vehicle. No other can then serve it.
        picked_up: If it delivers a pair that is on board, the amount. Its customer then has no demand and no pair,
            but the pair's further loads.
    """

    due: float
    owner: int
    move_cost: float
    is_on_board: bool
    picked_up: float | None = None


def problem_from_starts(
    instance: Instance,
    customers: Sequence[int],
    counts: Mapping[RouteStart, int],
    terms: Sequence[OrderTerms] | None = None,
) -> FleetProblem:
    """Returns the problem with one vehicle type for each start, in which customer i is the node `customers[i - 1]`.

    With `terms` for each of the customers, it is a re-plan.
    """
    if len(customers) > MOST_WITH_MATRICES:
        raise InputError(f"at most {MOST_WITH_MATRICES:,} customers can be planned from the vehicles' present states")
    whole = fleet_problem_of(instance, with_matrices=False, is_replanned=terms is not None)
    whole = whole._replace(vehicles=vehicle_records(instance, counts))
    has_pair_on_board = any(own.picked_up is not None for own in terms or ()) or any(one.carried for one in counts)
    if has_pair_on_board:  # The instance may have no whole pair.
        whole = whole._replace(pairs=pair_records(instance))
    if (rules := whole.side_constraints) is not None:
        pools = [instance.pool_of(start.vehicle) for start in counts]
        whole = whole._replace(side_constraints=rules._replace(allowed=rules.allowed[pools]))
    problem = restricted_fleet(whole, np.array([0, *customers]), whole.vehicles["count"])
    if terms is not None:
        _write_terms(problem, terms)
    for start, vehicle in zip(counts, problem.vehicles, strict=True):
        if start.is_out:
            vehicle["idle_cost"] = cost_of_going_home(problem, vehicle)
            if not math.isfinite(vehicle["idle_cost"]):
                raise InputError(f"{start.vehicle.title} has no road from {instance.places[start.place].id} to its end")
            vehicle["vehicle_cost"] -= vehicle["idle_cost"]
    if not instance.partial:
        return problem
    return problem._replace(last_resort=most_fleet_cost(problem) + _most_surcharges(problem, terms or ()))


def _write_terms(problem: FleetProblem, terms: Sequence[OrderTerms]) -> None:
    rules = problem.side_constraints
    assert rules is not None
    problem.vehicles["is_replanned"] = True
    for node, own in enumerate(terms, 1):
        order = rules.orders[node]
        for field in ("due", "owner", "move_cost", "is_on_board"):
            order[field] = getattr(own, field)
        if own.is_on_board:
            rules.allowed[:, node] = np.arange(len(problem.vehicles)) == own.owner
        if own.picked_up is not None:
            assert problem.pairs is not None
            problem.pairs["was_picked_up"][node] = True
            problem.pairs["taken_on"][node] = -order["further"]
            order["further"] = 0.0
            order["pickup"] = -own.picked_up


def _most_surcharges(problem: FleetProblem, terms: Sequence[OrderTerms]) -> float:
    """Returns a sum that those of no plan reach. No stop is later than if one vehicle made all, each after a reload."""
    places = problem.places
    vehicles = problem.vehicles
    opens = places.windows["opens"]
    begins = max(opens.max(where=np.isfinite(opens), initial=0), vehicles["earliest"].max())
    a_stop = 2 * (longest_leg(places.duration) * vehicles["pace"].max() + places.sites["service"].max())
    latest = begins + vehicles["break_minutes"].max() + (len(terms) + 1) * a_stop
    return float(2 * len(terms) * places.late_cost * latest + sum(own.move_cost for own in terms))
