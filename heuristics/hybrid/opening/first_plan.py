"""Construction and then route elimination: of the whole instance, or of one district after another."""

from dataclasses import replace

from ....core import Routes
from ..annealing.annealer import Run
from ..context import Context
from ..fleet.engine import FleetEngine
from ..long_run.regions import Regions
from .construction import construct
from .elimination import RouteElimination
from .fleet_construction import construct_for_fleet


def open_search(search: Context, start: Routes) -> RouteElimination:
    """There may still be no incumbent after it, but then the budget is spent."""
    elimination = RouteElimination(search)
    if isinstance(search.engine, FleetEngine):
        construct_for_fleet(search, search.engine, start)
    else:
        construct(search, start)
        elimination.meet_fleet_limit()
    elimination.eliminate_while_easy()
    return elimination


def open_by_districts(whole: Context, start: Routes) -> Regions:
    """For a problem without matrices. A district is a very large region, so that it has room for a vehicle to spare."""
    regions = Regions(whole, start)
    settings = whole.parameters
    count = regions.count_for(settings.district)
    regions.visit(_insert_greedily, count, settings.construction.share)
    regions.visit(_open_district, count, settings.elimination.opening_phase)
    return regions


def _insert_greedily(search: Context, routes: Routes) -> Routes:
    search.workers.run_round(Run(routes, search.customers, 1, search.parameters.construction.cooling))
    return search.workers.fewest_routes


def _open_district(search: Context, routes: Routes) -> Routes:
    """Its budget is only that of the opening phase, so the shares are scaled up."""
    settings = search.parameters
    phase = search.parameters.elimination.opening_phase
    construction = settings.construction._replace(share=settings.construction.share / phase)
    elimination = settings.elimination._replace(
        opening_phase=1, attempt_share=settings.elimination.attempt_share / phase
    )
    search = replace(search, parameters=settings._replace(construction=construction, elimination=elimination))
    return open_search(search, routes).routes_to_go_on_from()
