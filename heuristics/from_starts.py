"""The fleet search for vehicles that start from given states, in mid-route or at their depots."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..core import InputError, Instance
from ..core.budget import Budget
from ..core.route_start import RouteStart
from ..kernels.first_run import loading_kernels
from ..kernels.fleet.starts import problem_from_starts
from ..kernels.restriction import renumbered
from ..kernels.tours import Route, type_index_of
from .incumbent import Incumbent
from .search import search, warm_up


class RemainingRoutes(NamedTuple):
    """For each start its stops, as nodes of the instance and `RELOAD`; and the cost of all from those starts on.

    The cost includes penalties, and the way to its end for a vehicle that is out and has no stops.
    """

    routes: list[Route]
    cost: float


def search_from(
    instance: Instance,
    customers: Sequence[int],
    starts: Sequence[RouteStart],
    budget: Budget,
    seed: int = 0,
    workers: int = 1,
) -> RemainingRoutes | None:
    """Returns the cheapest routes found through the nodes `customers`, or None if no plan is found.

    Each start is one vehicle. One that is out may reload before its first customer, even if the instance plans no
    reloads. Customers are left out only as the instance allows, by their penalties or in a partial plan.
    """
    if not starts:
        raise InputError("there is no vehicle to plan for")
    limit = instance.vehicles or len(starts)
    if len(starts) > limit and any(start.is_out for start in starts):
        # The search limits the routes with stops, but a vehicle that is out counts even without any.
        raise InputError(f"once a vehicle is out, no more can be offered than the fleet limit of {limit}")
    # Vehicles of one pool in the same state are one type to the search.
    pooled = [replace(start, vehicle=instance.pools[instance.pool_of(start.vehicle)][0]) for start in starts]
    counts = Counter(pooled)
    problem = problem_from_starts(instance, customers, counts)
    with loading_kernels(budget):
        warm_up("hybrid", ["side constraints" if instance.route_rules else "fleet"], len(customers))
    incumbent = Incumbent(problem, min(instance.vehicles or len(customers), len(customers)), budget, None)
    if customers:
        search(problem, "hybrid", budget, incumbent, seed, workers)
    else:
        incumbent.offer(())
    if not incumbent.found:
        return None
    types = list(counts)
    found: dict[RouteStart, list[Route]] = {start: [] for start in types}
    for route in renumbered(incumbent.routes, [0, *customers]):
        found[types[type_index_of(route)]].append(route[1:])
    return RemainingRoutes([found[start].pop(0) if found[start] else () for start in pooled], incumbent.cost)
