"""A first plan under rules for fleets. Types have counts, so it keeps to the size of the fleet from the start."""

from ....core import Routes
from ....kernels.tours import RELOAD, mark_of
from ..annealing.annealer import Run
from ..context import Context
from ..fleet.engine import FleetEngine
from .construction import random_routes


def construct_for_fleet(search: Context, engine: FleetEngine, start: Routes) -> None:
    """Insert the customers that `start` lacks, and anneal until there is a plan, or settle for a partial one."""
    settings = search.parameters.construction
    incumbent = search.incumbent
    iterations = settings.iterations * search.customers
    search.workers.run_round(Run(start, incumbent.fleet, iterations, settings.cooling), settings.share)
    is_tiny = search.customers <= settings.tiny
    patience = settings.patience if engine.may_be_partial else 1
    while not incumbent.found and search.progress < patience:
        if is_tiny and search.rng.integers(2):
            routes = _with_random_vehicles(search, engine, random_routes(search))
        else:
            routes = search.workers.last_routes
            iterations = iterations if is_tiny else 2 * iterations
        run = Run(routes, incumbent.fleet, iterations, settings.cooling, until_complete=True)
        search.workers.run_round(run, patience)
    if engine.may_be_partial and (not incumbent.found or (incumbent.missing and is_tiny)):
        engine.give_up_on_serving_all()
        routes = search.workers.last_routes
        run = Run(routes, incumbent.fleet, settings.iterations * search.customers, settings.cooling)
        search.workers.run_round(run, settings.share)


def _with_random_vehicles(search: Context, engine: FleetEngine, routes: Routes) -> Routes:
    """With a reload at a random place in each, which the search drops where it is not allowed."""
    cuts = [1 + int(search.rng.integers(len(route))) for route in routes]
    return [
        (mark_of(engine.random_type(search.rng)), *route[1:cut], RELOAD, *route[cut:])
        for route, cut in zip(routes, cuts, strict=True)
    ]
